//! Finding the delimiter and the header in the first lines.
//!
//! Each candidate delimiter gives one reading of a sample. The best reading has a header of two
//! or more columns, and the most rows that agree with it.

use std::path::Path;

use super::blocks::{Blocks, MOST_RECORD_BYTES};
use super::records::{Fault, Records};
use super::titles::{Row, header_position};
use super::{empty_file, masks, spelled};
use crate::read::options::ReadOptions;
use crate::table::check_size;
use crate::text::{counted, line_breaks, quoted};
use crate::{Error, ErrorKind, Result};

const CANDIDATES: [u8; 4] = [b',', b'\t', b';', b'|'];
const SAMPLE_BYTES: usize = 128 << 10;
const SAMPLE_ROWS: usize = 300;

pub(super) struct Layout {
    pub delimiter: u8,
    /// The fields of a data row, where only the header or only the data ends in a delimiter.
    pub width: Option<usize>,
    pub has_sep_line: bool,
}

struct Reading {
    delimiter: u8,
    /// From the header on.
    rows: Vec<Row>,
    titles: usize,
}

/// Leaves `blocks` at the header.
pub(super) fn sniff(
    blocks: &mut Blocks,
    path: &Path,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Layout> {
    let mut to_skip = options.skip_rows.unwrap_or(0);
    let declared = match first_line(blocks)? {
        (line, length) if sep_line(line).is_some() => {
            let delimiter = sep_line(line);
            blocks.consume(length);
            to_skip = to_skip.saturating_sub(1);
            delimiter
        }
        _ => None,
    };
    notes.extend(declared.map(|delimiter| {
        format!(
            "skipped the line sep=, which gives the delimiter {}",
            spelled(delimiter)
        )
    }));
    skip_lines(blocks, to_skip, notes)?;
    skip_blank_lines(blocks, notes)?;

    let (line, first_length) = (blocks.line(), first_line(blocks)?.1);
    blocks.head(first_length + SAMPLE_BYTES)?;
    let (is_whole, sample) = (blocks.has_ended(), blocks.head(0)?);
    let given = options.delimiter.or(declared);
    let mut readings = Vec::new();
    for &delimiter in given.as_ref().map_or(&CANDIDATES[..], std::slice::from_ref) {
        check_size(0, masks::fields_in_first_record(sample, delimiter))
            .map_err(|error| error.at_line(line))?;
        readings.push(Reading::new(sample, is_whole, delimiter, options));
    }
    let reading = if given.is_some() {
        readings.remove(0)
    } else {
        choose(readings, path, notes)?
    };

    let above = &sample[..reading.rows.first().map_or(0, |header| header.start)];
    if reading.rows.is_empty() && is_whole {
        return Err(empty_file());
    }
    if !above.is_empty() {
        let first = String::from_utf8_lossy(
            above
                .split(|byte| matches!(byte, b'\n' | b'\r'))
                .next()
                .unwrap_or_default(),
        );
        notes.push(format!(
            "skipped {} above the header, starting with {}; --skip-rows sets how many",
            counted(line_breaks(above), "line"),
            quoted(&first)
        ));
    }
    let length = above.len();
    blocks.consume(length);
    let width = reading.data_width();
    if width.is_some_and(|width| width < reading.width()) {
        notes.push("ignored the delimiter at the end of the header".into());
    }
    Ok(Layout {
        delimiter: reading.delimiter,
        width,
        has_sep_line: declared.is_some(),
    })
}

/// The next line, and its length with its line break.
fn first_line<'a>(blocks: &'a mut Blocks) -> Result<(&'a [u8], usize)> {
    let mut wanted = 4096;
    let end = loop {
        let head = blocks.head(wanted)?;
        let (found, length) = (memchr::memchr2(b'\n', b'\r', head), head.len());
        match found {
            Some(end) if end + 1 < length => break end,
            _ if blocks.has_ended() => break found.unwrap_or(length),
            _ if length > MOST_RECORD_BYTES => {
                return Err(Fault::record_too_long().into_error(blocks.line()));
            }
            _ => wanted = (2 * length).min(MOST_RECORD_BYTES + 2),
        }
    };
    let head = blocks.head(0)?;
    Ok((
        &head[..end],
        head.len()
            .min(end + 1 + usize::from(head[end..].starts_with(b"\r\n"))),
    ))
}

/// The delimiter that Excel's `sep=;` declares.
fn sep_line(line: &[u8]) -> Option<u8> {
    let line = line
        .strip_prefix(b"\"")
        .and_then(|line| line.strip_suffix(b"\""))
        .unwrap_or(line);
    let (prefix, rest) = line.split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let is_padding = padding
        .iter()
        .all(|&byte| byte == delimiter || byte == b' ');
    (prefix.eq_ignore_ascii_case(b"sep=")
        && is_padding
        && ReadOptions::is_delimiter(delimiter)
        && !delimiter.is_ascii_alphanumeric())
    .then_some(delimiter)
}

fn skip_lines(blocks: &mut Blocks, lines: usize, notes: &mut Vec<String>) -> Result<()> {
    for _ in 0..lines {
        match first_line(blocks)?.1 {
            0 => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "--skip-rows skips more lines than the file has",
                )
                .remedy("give the number of lines above the header"));
            }
            length => blocks.consume(length),
        }
    }
    notes.extend(
        (lines > 0).then(|| format!("skipped {} above the header", counted(lines, "line"))),
    );
    Ok(())
}

fn skip_blank_lines(blocks: &mut Blocks, notes: &mut Vec<String>) -> Result<()> {
    let before = blocks.line();
    loop {
        let head = blocks.head(4096)?;
        let blank = &head[..head
            .iter()
            .take_while(|byte| matches!(byte, b'\n' | b'\r' | b' '))
            .count()];
        // A final CR may be half of a CRLF.
        let blank = if blank.len() == head.len() {
            blank.strip_suffix(b"\r").unwrap_or(blank)
        } else {
            blank
        };
        match memchr::memrchr2(b'\n', b'\r', blank) {
            Some(last) => blocks.consume(last + 1),
            None => break,
        }
    }
    notes.extend((blocks.line() > before).then(|| {
        format!(
            "skipped {} at the top",
            counted(blocks.line() - before, "blank line")
        )
    }));
    Ok(())
}

impl Reading {
    fn new(sample: &[u8], is_whole: bool, delimiter: u8, options: &ReadOptions) -> Self {
        let sample = if is_whole {
            sample
        } else {
            &sample[..masks::whole_records(sample, delimiter)]
        };
        let mut records = Records::new(sample, delimiter);
        let (mut rows, mut follows_gap) = (Vec::new(), false);
        while let Some(record) = records.advance().filter(|_| rows.len() < SAMPLE_ROWS) {
            follows_gap |= record.blank_lines_before > 0;
            let is_empty = sample[record.span.clone()]
                .iter()
                .all(|&byte| byte == delimiter || byte == b' ');
            if is_empty
                && !(options.keep_empty_rows && records.fields().len() > 1)
                && !(rows.is_empty() && options.skip_rows.is_some())
            {
                follows_gap = true;
                continue;
            }
            rows.push(Row {
                start: record.span.start,
                cells: records
                    .fields()
                    .iter()
                    .map(|field| String::from_utf8_lossy(field).into_owned())
                    .collect(),
                follows_gap: std::mem::take(&mut follows_gap),
            });
        }
        let titles = if options.skip_rows.is_some() {
            0
        } else {
            header_position(&rows, !options.no_headers)
        };
        rows.drain(..titles);
        Self {
            delimiter,
            rows,
            titles,
        }
    }

    fn width(&self) -> usize {
        self.rows.first().map_or(0, |header| header.cells.len())
    }

    /// The data's number of fields, if it differs from the header's only by delimiters at the end.
    fn data_width(&self) -> Option<usize> {
        let width = self.rows.get(1)?.cells.len();
        let common = width.min(self.width());
        let agrees = |(index, row): (usize, &Row)| {
            (index == 0 || row.cells.len() == width)
                && row.cells[common..]
                    .iter()
                    .all(|cell| cell.trim().is_empty())
        };
        (width != self.width() && self.rows.iter().enumerate().all(agrees)).then_some(width)
    }

    /// In thousandths, the rows that have as many fields as the header.
    fn agreement(&self) -> usize {
        let agreeing = self
            .rows
            .iter()
            .filter(|row| row.cells.len() == self.width())
            .count();
        if self.data_width().is_some() {
            1000
        } else {
            1000 * agreeing / self.rows.len().max(1)
        }
    }

    /// Values with quotes left in them, as when the wrong delimiter cuts through quoted fields.
    fn stray_quotes(&self) -> usize {
        self.rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| cell.matches('"').count() % 2 == 1)
            .count()
    }

    /// Whether every comma of the data could be a decimal comma, or punctuation before a space.
    fn has_only_literal_commas(&self, allow_prose: bool) -> bool {
        let is_literal = |pair: &[String]| {
            let is_decimal = pair[0].ends_with(|c: char| c.is_ascii_digit())
                && pair[1].starts_with(|c: char| c.is_ascii_digit());
            is_decimal || (allow_prose && pair[1].starts_with(' '))
        };
        self.delimiter == b','
            && self.rows.len() > 1
            && self.rows[1..]
                .iter()
                .all(|row| row.cells.windows(2).all(is_literal))
    }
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
        return Ok(readings.swap_remove(if has_decimal_commas { 2 } else { 0 }));
    }
    readings.retain(|reading| reading.width() > 1);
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
        return Err(Error::new(ErrorKind::Input, cause).remedy("say which with --delimiter"));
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
