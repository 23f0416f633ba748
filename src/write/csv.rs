//! Writing CSV. Each distinct value is examined once; a row is then a series of short copies.

use std::io::Write;

use arrow::array::{AsArray, LargeStringArray};
use arrow::buffer::{Buffer, OffsetBuffer};
use rayon::prelude::*;

use super::write_error;
use crate::Result;
use crate::intern::{Span, prefetch};
use crate::progress::Progress;
use crate::table::{Batch, Column, Dictionary, Relation, Stream};
use crate::text::listed;

/// Values up to this long are copied as one block of this size, which is quicker than an exact copy.
const BLOCK: usize = 32;

/// Rows whose values are fetched together.
const RUN: usize = 64;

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

/// A column's values, as CSV holds them.
struct Cells {
    bytes: Buffer,
    offsets: OffsetBuffer<i64>,
    /// Which values still need quotes. `None` if none does.
    needs_quotes: Option<Vec<bool>>,
    separator: u8,
}

impl Cells {
    fn new(values: LargeStringArray, delimiter: u8, position: usize, width: usize) -> Self {
        let has_mark = |bytes: &[u8]| {
            (bytes.iter()).fold(false, |found, &byte| {
                found | (byte == delimiter) | matches!(byte, b'"' | b'\n' | b'\r')
            })
        };
        let may_have_marks = values.value_data().chunks(1 << 12).any(has_mark);
        let needs_quotes = |value: Option<&str>| {
            let value = value.unwrap_or_default();
            // Readers skip a line of only white space, and take these two openings for instructions.
            (may_have_marks && has_mark(value.as_bytes()))
                || (width == 1 && value.trim().is_empty())
                || (position == 0 && (value.starts_with('\u{feff}') || value.starts_with("sep=")))
        };
        let needs_any = (may_have_marks || position == 0) && values.iter().any(needs_quotes);
        let needs_quotes = needs_any.then(|| Vec::from_iter(values.iter().map(needs_quotes)));
        let (offsets, mut bytes, _) = values.into_parts();
        // A few short values would all lie within a block of the end, and be copied the slow way.
        if bytes.len() < 1 << 16 {
            bytes = [&bytes[..], &[0; BLOCK]].concat().into();
        }
        Self {
            bytes,
            offsets,
            needs_quotes,
            separator: if position + 1 == width {
                b'\n'
            } else {
                delimiter
            },
        }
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
        let values = text.values().as_string().clone();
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
                vec![values.name()].into(),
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
            .values()
            .as_string_opt::<i64>()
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
    /// Where each value of a run of rows lies in its column.
    spans: Vec<Span>,
}

impl Text {
    fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    fn render(&mut self, columns: &[Cells], batch: &Batch) {
        // Looked up column by column, where the cache misses overlap.
        let rows = batch[0].len();
        let mut len = 0;
        for first in (0..rows).step_by(RUN) {
            let run = first..rows.min(first + RUN);
            let mut most = 2 * run.len() + BLOCK;
            self.spans.resize(run.len() * columns.len(), (0, 0));
            for (position, (column, codes)) in columns.iter().zip(batch).enumerate() {
                let (offsets, bytes) = (&column.offsets[..], &column.bytes[..]);
                for (spans, &code) in self
                    .spans
                    .chunks_exact_mut(columns.len())
                    .zip(&codes[run.clone()])
                {
                    let (start, end) = (
                        offsets[code as usize] as usize,
                        offsets[code as usize + 1] as usize,
                    );
                    spans[position] = (start, end);
                    bytes.get(start).inspect(|byte| prefetch(*byte));
                    most += 2 * (end - start) + 3;
                }
            }
            if self.bytes.len() < len + most {
                self.bytes.resize(len + most, 0);
            }
            for (row, spans) in run.zip(self.spans.chunks_exact(columns.len())) {
                len += render_row(&mut self.bytes[len..], columns, spans, |position| {
                    batch[position][row]
                });
            }
        }
        self.len = len;
    }
}

/// Returns the length of the row. `code` gives the code in the column at a position.
#[inline(always)]
fn render_row(
    out: &mut [u8],
    columns: &[Cells],
    spans: &[Span],
    code: impl Fn(usize) -> u32,
) -> usize {
    let mut len = 0;
    for (position, (column, &(start, end))) in columns.iter().zip(spans).enumerate() {
        let bytes = &column.bytes[..];
        if (column.needs_quotes.as_ref()).is_some_and(|flags| flags[code(position) as usize]) {
            len += render_quoted(&mut out[len..], &bytes[start..end]);
        } else {
            match bytes
                .get(start..start + BLOCK)
                .filter(|_| end - start <= BLOCK)
            {
                Some(block) => out[len..len + BLOCK].copy_from_slice(block),
                None => out[len..len + end - start].copy_from_slice(&bytes[start..end]),
            }
            len += end - start;
        }
        out[len] = column.separator;
        len += 1;
    }
    // Readers may skip a row of only delimiters, so its first value is quoted.
    if len == columns.len() {
        out.copy_within(..len, 2);
        out[..2].fill(b'"');
        len += 2;
    }
    len
}

fn render_quoted(out: &mut [u8], value: &[u8]) -> usize {
    out[0] = b'"';
    let (mut len, mut start) = (1, 0);
    // Each piece ends in a quote: the second of a pair, or the closing one.
    for end in memchr::memchr_iter(b'"', value)
        .map(|quote| quote + 1)
        .chain([value.len()])
    {
        out[len..len + end - start].copy_from_slice(&value[start..end]);
        len += end - start + 1;
        out[len - 1] = b'"';
        start = end;
    }
    len
}
