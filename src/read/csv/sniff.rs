//! Finding the delimiter, the dialect and the header in the first lines.
//!
//! Each candidate delimiter gives one reading of a sample. The best reading has a header of two
//! or more columns, discards least, and has the most rows that agree with its header.

use std::path::Path;

use super::blocks::Blocks;
use super::dialect::{Dialect, spelled};
use super::other_dialects::Contest;
use super::reading::{Reading, Sample};
use super::{frame, masks, preamble};
use crate::message::{flag, message};
use crate::read::foreign;
use crate::read::options::ReadOptions;
use crate::table::check_size;
use crate::text::{counted, line_breaks, quoted};
use crate::{Error, ErrorKind, Result};

const CANDIDATES: [u8; 4] = [b',', b'\t', b';', b'|'];
const SAMPLE_BYTES: usize = 128 << 10;

pub(super) struct Layout {
    /// Its offsets count from where `blocks` is left, once that is rewritten.
    pub reading: Reading,
    pub has_sep_line: bool,
}

/// `None` if the file is empty. With a `dialect`, no other is considered.
pub(super) fn sniff(
    blocks: &mut Blocks,
    path: &Path,
    options: &ReadOptions,
    dialect: Option<Dialect>,
    notes: &mut Vec<String>,
) -> Result<Option<Layout>> {
    let head = blocks.head(512)?;
    foreign::check_opening(head)?;
    if head.is_empty() {
        return Ok(None);
    }
    let declared = preamble::skip(blocks, options, notes)?;
    let given = options.delimiter.or(declared);
    let wanted = preamble::first_line(blocks)?.1 + SAMPLE_BYTES;
    let may_be_drawn = dialect.is_none()
        && given.is_none_or(|delimiter| delimiter == frame::DELIMITER)
        && options.quote.is_none()
        && options.comment != Some(None);
    let drawn = frame::find(blocks.head(wanted)?).filter(|_| may_be_drawn);
    if let Some((offset, _, has_titles)) = drawn {
        let above = &blocks.head(0)?[..offset];
        notes.extend(has_titles.then(|| titles_note(above, line_breaks(above))));
        blocks.consume(offset);
    }

    let (line, is_whole) = (blocks.line(), blocks.has_ended());
    let sample = Sample {
        text: blocks.head(0)?,
        line,
        is_whole,
    };
    let base = dialect.unwrap_or(Dialect {
        frame: drawn.map(|(_, frame, _)| frame),
        ..Dialect::given(options)
    });
    let read = |delimiter: u8| {
        check_size(0, masks::fields_in_first_record(sample.text, delimiter))
            .map_err(|error| error.at_line(line))?;
        let contest = Contest {
            options,
            delimiter,
            width: None,
            is_whole,
        };
        let is_open = dialect.is_none() && drawn.is_none();
        let winner = is_open.then(|| contest.winner(sample.text, base)).flatten();
        Ok(Reading::new(
            &sample,
            delimiter,
            winner.unwrap_or(base),
            options,
        ))
    };
    let reading = match given.or(base.frame.map(|_| frame::DELIMITER)) {
        Some(delimiter) => read(delimiter)?,
        None => {
            let readings = candidates(sample.text, base).map(read);
            choose(readings.collect::<Result<_>>()?, path, notes)?
        }
    };
    match reading.rows.first() {
        None if is_whole => return Ok(None),
        Some(header) if header.start > 0 => {
            notes.push(titles_note(sample.text, header.line - line))
        }
        _ => {}
    }
    Ok(Some(Layout {
        reading,
        has_sep_line: declared.is_some(),
    }))
}

fn candidates(text: &[u8], dialect: Dialect) -> impl Iterator<Item = u8> {
    // R's `write.table` parts quoted names by spaces.
    let first_line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_spaced =
        first_line.starts_with(b"\"") && first_line.windows(3).any(|bytes| bytes == b"\" \"");
    let taken = [dialect.quote, dialect.escape, dialect.comment];
    let candidates = CANDIDATES.into_iter().chain(is_spaced.then_some(b' '));
    candidates.filter(move |&delimiter| !taken.contains(&Some(delimiter)))
}

fn titles_note(text: &[u8], lines: u64) -> String {
    let first = text.split(|byte| matches!(byte, b'\n' | b'\r')).next();
    format!(
        "skipped {} above the header, starting with {}; --skip-rows sets how many",
        counted(lines, "line"),
        quoted(&String::from_utf8_lossy(first.unwrap_or_default()))
    )
}

/// Drops the readings that fit well only by discarding what another can read: the lines that they
/// take for titles, or the quotes around values.
fn keep_least_wasteful(readings: &mut Vec<Reading>) {
    let cuts_quotes = |reading: &Reading| 2 * reading.cut_quotes > reading.rows.len();
    if !readings.iter().all(cuts_quotes) {
        readings.retain(|reading| !cuts_quotes(reading));
    }
    let splits_every_row = |reading: &&Reading| {
        reading.rows.len() > 1
            && reading.rows.iter().all(|row| row.cells.len() > 1)
            && !reading.has_only_literal_commas(true)
    };
    let fewest = (readings.iter().filter(splits_every_row))
        .map(|reading| reading.titles)
        .min();
    readings.retain(|reading| fewest.is_none_or(|fewest| reading.titles <= fewest));
}

fn choose(mut readings: Vec<Reading>, path: &Path, notes: &mut Vec<String>) -> Result<Reading> {
    if readings.iter().all(|reading| reading.width() < 2) {
        let has_decimal_commas = readings[0].agreement() < 1000
            && readings[0].rows.iter().all(|row| row.cells.len() <= 2)
            && readings[0].has_only_literal_commas(false);
        if has_decimal_commas
            || readings[0].rows.first().is_some_and(|header| {
                header.cells[0]
                    .trim()
                    .contains([' ', ':', '\u{1}', '~', '^'])
            })
        {
            notes.push(
                "found no delimiter in the header, and read one column; --delimiter names one"
                    .into(),
            );
        }
        let other = readings
            .iter()
            .position(|reading| reading.delimiter == b';');
        return Ok(readings.swap_remove(other.filter(|_| has_decimal_commas).unwrap_or(0)));
    }
    readings.retain(|reading| reading.width() > 1);
    keep_least_wasteful(&mut readings);
    let score = |reading: &Reading| {
        (
            reading.agreement(),
            std::cmp::Reverse((reading.titles, reading.stray_quotes())),
        )
    };
    let best = readings.iter().map(score).max();
    readings.retain(|reading| Some(score(reading)) == best);

    let rivals: Vec<u8> = readings.iter().map(|reading| reading.delimiter).collect();
    let is_tsv = path.to_string_lossy().to_ascii_lowercase().contains(".tsv");
    let preference = |reading: &Reading| {
        let is_tab = reading.delimiter == b'\t';
        (
            is_tab && is_tsv,
            !reading.has_only_literal_commas(true),
            is_tab,
            reading.width(),
        )
    };
    readings.sort_by_key(|reading| std::cmp::Reverse(preference(reading)));
    if readings.len() > 1 && preference(&readings[0]) == preference(&readings[1]) {
        let cause = format!(
            "the delimiter could be {} or {}: both give every row as many fields",
            spelled(readings[0].delimiter),
            spelled(readings[1].delimiter)
        );
        let remedy = message!(
            "say which, as in {}",
            flag("delimiter").with(spelled(readings[0].delimiter))
        );
        return Err(Error::new(ErrorKind::Input, cause).remedy(remedy));
    }
    let chosen = readings.swap_remove(0);
    match rivals.iter().find(|&&rival| rival != chosen.delimiter) {
        Some(&rival) => notes.push(format!(
            "guessed the delimiter {}, though {} also fits; --delimiter settles it",
            spelled(chosen.delimiter),
            spelled(rival)
        )),
        None if chosen.delimiter != b',' => notes.push(format!(
            "detected the delimiter {}",
            spelled(chosen.delimiter)
        )),
        None => {}
    }
    Ok(chosen)
}
