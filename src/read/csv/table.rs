//! From a stream of text to a table.

use std::io::Read;
use std::path::Path;

use super::attempt::Attempt;
use super::blocks::Blocks;
use super::dialect::Dialect;
use super::load::{Stop, load};
use super::other_dialects::Contest;
use super::reading::Reading;
use super::records::{self, Records};
use super::rewrite::Rewritten;
use super::rules::Rules;
use super::sniff::{Layout, sniff};
use super::{masks, preamble, short_rows};
use crate::read::encoding::Decoded;
use crate::read::layout;
use crate::read::options::ReadOptions;
use crate::read::origin::{CsvForm, Loaded, Origin};
use crate::table::{Relation, check_size};
use crate::text::counted;
use crate::{Error, ErrorKind, Result};

/// With its field offsets, a block of this size stays in a core's own cache.
pub(super) const BLOCK_BYTES: usize = 512 << 10;

/// `None` if the text is empty.
pub(in crate::read) fn read(
    mut text: Decoded,
    path: &Path,
    options: &ReadOptions,
    attempt: &mut Attempt,
) -> Result<Option<Loaded>> {
    let mut blocks = Blocks::new(&mut text, BLOCK_BYTES);
    let mut notes = Vec::new();
    let Some(Layout {
        reading,
        has_sep_line,
    }) = detect_layout(&mut blocks, path, options, attempt, &mut notes)?
    else {
        return Ok(None);
    };
    let (delimiter, dialect) = (reading.delimiter, reading.dialect);
    let skipped_lines = reading
        .rows
        .first()
        .map_or(blocks.line(), |header| header.line)
        - 1;
    let table = if dialect == Dialect::ORDINARY {
        read_rows(blocks, &reading, options, attempt, &mut notes)?
    } else {
        let (rest, line) = blocks.into_rest();
        let mut ordinary = Rewritten::new(rest, line, delimiter, dialect);
        let blocks = Blocks::new(&mut ordinary, BLOCK_BYTES).starting_at(line);
        read_rows(blocks, &reading, options, attempt, &mut notes)?
    };
    notes.splice(..0, text.note());
    let csv = CsvForm {
        delimiter,
        encoding: text.encoding.name(),
        skipped_lines,
        suggests_excel: text.has_mark || text.encoding != encoding_rs::UTF_8 || has_sep_line,
    };
    let origin = Origin {
        csv: Some(csv),
        notes,
        ..Origin::default()
    };
    Ok(Some(Loaded { table, origin }))
}

/// Detects the layout, and records it in `attempt` and `notes`. `None` if the text is empty.
pub(super) fn detect_layout(
    blocks: &mut Blocks,
    path: &Path,
    options: &ReadOptions,
    attempt: &mut Attempt,
    notes: &mut Vec<String>,
) -> Result<Option<Layout>> {
    let Some(mut layout) = sniff(blocks, path, options, attempt.forced, notes)? else {
        return Ok(None);
    };
    let dialect = layout.reading.dialect;
    attempt.used = Some(dialect);
    notes.extend(dialect.notes(&Dialect::given(options)));
    notes.extend(layout.reading.second_table.take().transpose()?);
    Ok(Some(layout))
}

/// `blocks` are ordinary CSV, from the titles on.
pub(super) fn read_rows(
    mut blocks: Blocks,
    reading: &Reading,
    options: &ReadOptions,
    attempt: &mut Attempt,
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let header = read_header(&mut blocks, reading, options, notes)?;
    let (delimiter, dialect) = (reading.delimiter, reading.dialect);
    let is_printed = reading.has_ruler || dialect.frame.is_some();
    let rules = Rules {
        delimiter,
        width: header.len(),
        ragged: options.ragged,
        pads_short_rows: short_rows::are_allowed(options)
            && !is_printed
            && reading.data_width().is_none()
            && short_rows::are_habitual(&reading.rows),
        keep_empty_rows: options.keep_empty_rows,
        skip_last: options.skip_last,
        has_skipped_lines: dialect.comment.is_some() || dialect.frame.is_some(),
        detects_asides: options.comment != Some(None),
        is_printed,
        doubts_quotes: options.quote.is_none()
            && !reading.header_is_quoted
            && dialect.escape.is_none(),
        doubts_backslashes: options.escape.is_none() && dialect.escape.is_none(),
    };
    let given = Dialect::given(options);
    // Rewriting keeps all that a rival could read otherwise, so long as it leaves quoting alone.
    let is_open = attempt.forced.is_none()
        && dialect
            == Dialect {
                comment: given.comment,
                ..Dialect::ORDINARY
            };
    let contest = Contest {
        options,
        delimiter,
        width: Some(rules.width),
        is_whole: true,
    };
    let referee = |text: &[u8]| {
        let rival = is_open.then(|| contest.winner(text, dialect))??;
        (rival.quote == dialect.quote || rules.doubts_quotes).then_some(rival)
    };
    let (columns, tally) = load(&mut blocks, &rules, &referee).map_err(|stop| match stop {
        Stop::Failed(error) => error,
        Stop::Rival(rival, line) => {
            attempt.rival = Some(rival);
            let (cause, remedy) = rival.found_too_late(&given);
            Error::new(ErrorKind::Input, cause)
                .at_line(line)
                .remedy(remedy)
        }
    })?;
    tally.check_comments(&columns[0])?;
    tally.check_stated_rows(columns[0].codes().len() as u64, &rules, options.no_headers)?;
    if blocks.dropped_records > 0 {
        notes.push(format!(
            "skipped the last {}",
            counted(blocks.dropped_records, "row")
        ));
    }
    notes.extend(tally.notes(options.ragged));
    let table = layout::finish(columns, &header, options.no_headers, notes)?;
    notes.extend(doubts(reading, &table, options));
    Ok(table)
}

/// One name for each field of a row. Leaves `blocks` at the first row.
fn read_header(
    blocks: &mut Blocks,
    reading: &Reading,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let titles_length = reading.rows.first().map_or(0, |header| header.start);
    blocks.head(titles_length)?;
    blocks.consume(titles_length);
    let mut header = first_record(blocks, reading.delimiter, !options.no_headers)?;
    if options.no_headers {
        header.fill(String::new());
    }
    if reading.has_ruler {
        notes.push(format!(
            "skipped the ruler under the header (line {})",
            blocks.line()
        ));
        let length = preamble::first_line(blocks)?.1;
        blocks.consume(length);
    }
    if reading.has_row_names {
        notes.push("the header is one name short, so the first column was read as row names, as R writes them".into());
        header.insert(0, String::new());
    }
    if let Some(width) = reading.data_width() {
        notes.extend(
            (width < header.len()).then(|| "ignored the delimiter at the end of the header".into()),
        );
        header.resize(width, String::new());
    }
    Ok(header)
}

/// Notes on what was read as data, but may not be.
fn doubts(reading: &Reading, table: &Relation, options: &ReadOptions) -> Vec<String> {
    let mut notes = Vec::new();
    if !options.no_headers {
        notes.extend(layout::more_header_rows(&reading.rows, "line"));
    }
    let is_spaced = |row: &layout::Row| row.cells[1..].iter().all(|cell| cell.starts_with(' '));
    if reading.width() > 1
        && reading.rows.len() > 1
        && reading.rows.iter().all(is_spaced)
        && !options.trim
    {
        notes.push(
            "a space follows every delimiter, and was kept in the values; --trim removes it".into(),
        );
    }
    let first = table.column(0);
    let values = first.dictionary().as_text();
    let values = values.filter(|values| memchr::memchr(b'#', values.value_data()).is_some());
    let comments = (values.into_iter().flatten().flatten()).filter(|value| value.starts_with("# "));
    if options.comment.is_none() && (1..first.distinct()).contains(&comments.count()) {
        notes.push("lines that start with \"# \" and fit the table were read as rows; --comment '#' skips them".into());
    }
    notes
}

/// Reads UTF-8 with a header, taking every name and row as it stands.
pub(in crate::read) fn read_exact(mut text: impl Read + Send, delimiter: u8) -> Result<Loaded> {
    let mut blocks = Blocks::new(&mut text, BLOCK_BYTES);
    if blocks.head(3)?.starts_with("\u{feff}".as_bytes()) {
        blocks.consume(3);
    }
    let header = first_record(&mut blocks, delimiter, true)?;
    let columns = match load(&mut blocks, &Rules::exact(delimiter, header.len()), &|_| {
        None
    }) {
        Ok((columns, _)) => columns,
        Err(Stop::Failed(error)) => return Err(error),
        Err(Stop::Rival(..)) => unreachable!("no rival is ever named"),
    };
    Ok(Loaded {
        table: layout::named(&columns, &header)?,
        origin: Origin::default(),
    })
}

pub(in crate::read) fn empty_file() -> Error {
    Error::new(
        ErrorKind::Input,
        "the file is empty: it has no header and no rows",
    )
    .remedy("check the export that made it")
}

/// The fields of the next record, which is taken from the stream if `consume` is set.
fn first_record(blocks: &mut Blocks, delimiter: u8, consume: bool) -> Result<Vec<String>> {
    let line = blocks.line();
    let text = blocks.whole_records(delimiter)?;
    check_size(0, masks::fields_in_first_record(text, delimiter))
        .map_err(|error| error.at_line(line))?;
    let mut records = Records::new(text, delimiter);
    let span = records.advance().ok_or_else(empty_file)?.span;
    let fault = records::check_text(&text[..span.end])
        .and_then(|()| records::check_quotes(text, &span, delimiter));
    fault.map_err(|fault| fault.into_error(line))?;
    let fields = records
        .fields()
        .iter()
        .map(|field| String::from_utf8_lossy(field).into_owned())
        .collect();
    if consume {
        let line_end = if text[span.end..].starts_with(b"\r\n") {
            2
        } else {
            1
        };
        let length = text.len().min(span.end + line_end);
        blocks.consume(length);
    }
    Ok(fields)
}
