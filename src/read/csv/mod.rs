//! Reading delimited text.
//!
//! 1. `sniff` finds the delimiter and the header from the first lines.
//! 2. `blocks` cuts the stream at record ends, following quotes exactly.
//! 3. `scan` finds a regular block's fields with vector instructions; any other block goes
//!    through the `csv` crate in `records`, which also reports faults.
//! 4. `load` interns the fields, on all threads.
//!
//! Invariant: the values are those that the `csv` crate reads, at any block size or thread count.

mod blocks;
mod header;
mod load;
mod masks;
mod records;
mod scan;
mod sniff;
#[cfg(test)]
mod tests;
mod titles;
mod turns;

use std::io::Read;
use std::path::Path;

use encoding_rs::UTF_8;

use self::blocks::Blocks;
use self::records::{Records, Rules};
use super::Loaded;
use super::encoding::Decoded;
use super::names::{distinct_names, positional};
use super::options::{Ragged, ReadOptions};
use super::origin::{CsvForm, Origin};
use crate::table::{Column, Relation, check_size};
use crate::text::{counted, quoted};
use crate::{Error, ErrorKind, Result};

/// With its field offsets, a block of this size stays in a core's own cache.
const BLOCK_BYTES: usize = 512 << 10;

pub(super) fn read(mut text: Decoded, path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let mut blocks = Blocks::new(&mut text, BLOCK_BYTES);
    let mut notes = Vec::new();
    let layout = sniff::sniff(&mut blocks, path, options, &mut notes)?;
    let skipped_lines = blocks.line() - 1;
    let mut header = first_record(&mut blocks, layout.delimiter, !options.no_headers)?;
    if options.no_headers {
        header.fill(String::new());
    }
    header.resize(layout.width.unwrap_or(header.len()), String::new());
    let rules = Rules {
        delimiter: layout.delimiter,
        width: header.len(),
        ragged: options.ragged,
        keep_empty_rows: options.keep_empty_rows,
    };
    blocks.footer_records = options.skip_last;
    let (mut columns, tally) = load::load(&mut blocks, &rules)?;
    notes.extend((blocks.dropped_records > 0).then(|| {
        format!(
            "skipped the last {}",
            counted(blocks.dropped_records, "row")
        )
    }));
    notes.extend(tally.notes(options.ragged));

    let is_empty = |column: &Column| {
        column
            .dictionary()
            .as_text()
            .is_some_and(|text| text.value_data().is_empty())
    };
    let kept = 1
        + (1..columns.len())
            .rfind(|&index| !header[index].trim().is_empty() || !is_empty(&columns[index]))
            .unwrap_or(0);
    if kept < columns.len() {
        notes.push(format!(
            "dropped {} at the end, without name or values",
            counted(columns.len() - kept, "empty column")
        ));
        columns.truncate(kept);
    }
    let names = match options.no_headers {
        true => (0..kept).map(positional).collect(),
        false => distinct_names(
            &header[..kept]
                .iter()
                .map(|name| header::cleaned(name))
                .collect::<Vec<_>>(),
            &header,
            &mut notes,
        ),
    };
    let table = named(&columns, &names)?;
    if !options.no_headers {
        notes.extend(header::doubts(&header, &table));
    }
    if text.is_guessed {
        notes.insert(
            0,
            format!(
                "guessed the encoding {}; if letters look wrong, name another with --encoding",
                text.encoding.name()
            ),
        );
    } else if text.encoding != UTF_8 && text.has_mark {
        notes.insert(
            0,
            format!(
                "read the file as {}, as its byte-order mark says",
                text.encoding.name()
            ),
        );
    }
    let csv = CsvForm {
        delimiter: layout.delimiter,
        encoding: text.encoding.name(),
        skipped_lines,
        suggests_excel: text.has_mark || text.encoding != UTF_8 || layout.has_sep_line,
    };
    Ok(Loaded {
        table,
        origin: Origin {
            csv: Some(csv),
            notes,
            ..Origin::default()
        },
    })
}

/// Reads UTF-8 with a header, taking every name and row as it stands.
pub(super) fn read_exact(mut text: impl Read + Send, delimiter: u8) -> Result<Loaded> {
    let mut blocks = Blocks::new(&mut text, BLOCK_BYTES);
    if blocks.head(3)?.starts_with("\u{feff}".as_bytes()) {
        blocks.consume(3);
    }
    let header = first_record(&mut blocks, delimiter, true)?;
    let rules = Rules {
        delimiter,
        width: header.len(),
        ragged: Ragged::Error,
        keep_empty_rows: true,
    };
    Ok(Loaded {
        table: named(&load::load(&mut blocks, &rules)?.0, &header)?,
        origin: Origin::default(),
    })
}

fn named(columns: &[Column], names: &[String]) -> Result<Relation> {
    Relation::new(
        columns
            .iter()
            .zip(names)
            .map(|(column, name)| column.with_dictionary(column.dictionary().renamed(name)))
            .collect(),
    )
}

fn empty_file() -> Error {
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

/// A delimiter as messages and `--delimiter` spell it.
fn spelled(delimiter: u8) -> String {
    if delimiter == b'\t' {
        "tab".into()
    } else {
        quoted(&(delimiter as char).to_string())
    }
}
