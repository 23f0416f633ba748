//! Writing CSV. Each distinct value is quoted once; a row is then a series of short copies.

use std::io::Write;

use rayon::prelude::*;

use super::write_error;
use crate::Result;
use crate::progress::Progress;
use crate::table::{Batch, Column, Dictionary, Relation, Stream};
use crate::text::listed;

/// Values up to this long are copied as one block of this size, which is quicker than an exact copy.
const BLOCK: usize = 32;

pub(crate) struct Dialect {
    delimiter: u8,
    has_mark: bool,
    pub has_header: bool,
}

impl Dialect {
    pub fn new(delimiter: u8, has_mark: bool) -> Self {
        Self {
            delimiter,
            has_mark,
            has_header: true,
        }
    }
}

/// A column's values as they are written, each followed by its separator.
struct Cells {
    bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl Cells {
    fn new<'a>(
        values: impl Iterator<Item = &'a str>,
        delimiter: u8,
        position: usize,
        width: usize,
    ) -> Self {
        let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
        offsets.reserve(values.size_hint().0);
        for value in values {
            let has_mark = value.bytes().fold(false, |found, byte| {
                found | (byte == delimiter) | matches!(byte, b'"' | b'\n' | b'\r')
            });
            // Readers skip a line of only white space, and take these two openings for instructions.
            let is_misleading = (width == 1 && value.trim().is_empty())
                || (position == 0 && (value.starts_with('\u{feff}') || value.starts_with("sep=")));
            if has_mark || is_misleading {
                bytes.push(b'"');
                for piece in value.split_inclusive('"') {
                    bytes.extend_from_slice(piece.as_bytes());
                    bytes.extend(piece.ends_with('"').then_some(b'"'));
                }
                bytes.push(b'"');
            } else {
                bytes.extend_from_slice(value.as_bytes());
            }
            bytes.push(if position + 1 == width {
                b'\n'
            } else {
                delimiter
            });
            offsets.push(bytes.len());
        }
        bytes.extend([0; BLOCK]);
        Self { bytes, offsets }
    }
}

pub(super) fn write(
    mut stream: Stream,
    dialect: &Dialect,
    out: &mut (dyn Write + Send),
    progress: &Progress,
) -> Result<()> {
    let width = stream.dictionaries.len();
    let cells = |(position, values): (usize, &Dictionary)| {
        let text = values.to_text()?;
        let values = text
            .as_text()
            .into_iter()
            .flat_map(|text| text.iter().flatten());
        Ok(Cells::new(values, dialect.delimiter, position, width))
    };
    let columns: Vec<_> = stream
        .dictionaries
        .par_iter()
        .enumerate()
        .map(cells)
        .collect();
    let columns: Vec<Cells> = columns.into_iter().collect::<Result<_>>()?;

    let first_name = stream.dictionaries[0].name();
    if dialect.has_mark && !(dialect.has_header && needs_its_quote(first_name, dialect.delimiter)) {
        out.write_all("\u{feff}".as_bytes()).map_err(write_error)?;
    }
    if dialect.has_header {
        let name = |(position, values): (usize, &Dictionary)| {
            Cells::new(
                [values.name()].into_iter(),
                dialect.delimiter,
                position,
                width,
            )
        };
        let names: Vec<Cells> = stream.dictionaries.iter().enumerate().map(name).collect();
        let mut header = Text::default();
        header.render(&names, &vec![vec![0]; width]);
        out.write_all(header.as_bytes()).map_err(write_error)?;
    }

    // One round of batches is rendered while the round before is written.
    let round = || {
        (0..rayon::current_num_threads().min(8) + 1)
            .map(|_| Text::default())
            .collect::<Vec<_>>()
    };
    let (mut ready, mut next) = (round(), round());
    loop {
        let write = || {
            ready
                .iter()
                .try_for_each(|text| out.write_all(text.as_bytes()))
        };
        let render = || {
            next.iter_mut().for_each(|text| text.len = 0);
            let batches: Vec<Batch> = stream.batches.by_ref().take(next.len()).collect();
            next.par_iter_mut()
                .zip(&batches)
                .for_each(|(text, batch)| text.render(&columns, batch));
            batches.iter().map(|batch| batch[0].len() as u64).sum()
        };
        let (rows, written): (u64, _) = rayon::join(render, write);
        written.map_err(write_error)?;
        if rows == 0 {
            return out.flush().map_err(write_error);
        }
        progress.advance(rows);
        std::mem::swap(&mut ready, &mut next);
    }
}

/// For files that are meant for Excel: a note on the columns with text that it would run.
pub(super) fn note_on_formulas(table: &Relation) -> Option<String> {
    let is_figure = |text: &str| {
        text.chars()
            .all(|c| c.is_ascii_digit() || ".,%eE ".contains(c))
    };
    let is_formula = |text: &str| match text.split_at_checked(1) {
        Some(("=" | "@", rest)) => !rest.is_empty(),
        Some(("+" | "-", rest)) => !is_figure(rest) && rest.parse::<f64>().is_err(),
        _ => false,
    };
    let has_formula = |column: &&Column| {
        let mut values = column
            .dictionary()
            .as_text()
            .into_iter()
            .flatten()
            .flatten();
        is_formula(column.name()) || values.any(is_formula)
    };
    let names = Vec::from_iter(table.columns().iter().filter(has_formula).map(Column::name));
    (!names.is_empty()).then(|| {
        let names = listed(&names, 8);
        format!("Excel would take some text of the CSV files for formulas, in {names}; --xlsx writes a workbook where it stays text")
    })
}

/// Whether a reader that misses the quote before `name` also misses the end of the header. DuckDB
/// misses a quote that follows a byte-order mark, and then adds or drops rows.
fn needs_its_quote(name: &str, delimiter: u8) -> bool {
    let mut later_fields = name.split(char::from(delimiter)).skip(1);
    name.contains(['\n', '\r'])
        || later_fields.any(|field| field.trim().is_empty() || field.contains('"'))
}

/// Rendered rows, in a vector that keeps room for a whole block after them.
#[derive(Default)]
struct Text {
    bytes: Vec<u8>,
    len: usize,
}

impl Text {
    fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    fn render(&mut self, columns: &[Cells], batch: &Batch) {
        let mut len = 0;
        for row in 0..batch[0].len() {
            let row_start = len;
            for (column, codes) in columns.iter().zip(batch) {
                let code = codes[row] as usize;
                let (start, length) = (
                    column.offsets[code],
                    column.offsets[code + 1] - column.offsets[code],
                );
                if self.bytes.len() < len + length + BLOCK {
                    self.bytes.resize(2 * (len + length + BLOCK), 0);
                }
                if length <= BLOCK {
                    self.bytes[len..len + BLOCK]
                        .copy_from_slice(&column.bytes[start..start + BLOCK]);
                } else {
                    self.bytes[len..len + length]
                        .copy_from_slice(&column.bytes[start..start + length]);
                }
                len += length;
            }
            // Readers may skip a row of only delimiters, so its first value is quoted.
            if len - row_start == columns.len() {
                self.bytes.copy_within(row_start..len, row_start + 2);
                self.bytes[row_start..row_start + 2].fill(b'"');
                len += 2;
            }
        }
        self.len = len;
    }
}
