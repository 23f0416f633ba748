//! Reading text that need not fit in memory, as a series of tables with the same columns.
//!
//! 1. The dialect and the header are found once, as for any file.
//! 2. The text is cut at record ends.
//! 3. Each piece is read below a copy of the header, by the rules for a whole file.
//!
//! Invariant: the pieces hold the rows that reading the whole text gives, or reading fails.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use arrow::array::{ArrayRef, StringArray};
use indexmap::IndexSet;

use super::attempt::Attempt;
use super::blocks::Blocks;
use super::dialect::Dialect;
use super::masks;
use super::records::Records;
use super::rewrite::Rewritten;
use super::table::{BLOCK_BYTES, detect_layout, read_exact, read_rows};
use crate::message::{flag, message};
use crate::read::encoding::Decoded;
use crate::read::options::ReadOptions;
use crate::read::origin::{CsvForm, Loaded, Origin};
use crate::table::{ColumnBuilder, Relation};
use crate::text::{counted, line_breaks, number};
use crate::{Error, ErrorKind, Result};

/// Each piece of a long file may have a note of its own, such as on blank lines.
const MOST_LATER_NOTES: usize = 10;

/// Cuts ordinary CSV into pieces.
struct Cutter<'a> {
    blocks: Blocks<'a>,
    delimiter: u8,
    piece_bytes: usize,
    /// The text down to the end of the header. Empty before the first piece.
    heading: Vec<u8>,
}

struct Piece<'a> {
    /// With the heading.
    text: Cow<'a, [u8]>,
    /// The line of the file at which its own records start.
    line: u64,
    is_last: bool,
}

impl Cutter<'_> {
    /// The last piece takes in a short remainder, so that a footer lies in one piece.
    fn peek(&mut self) -> Result<Piece<'_>> {
        let (line, most) = (self.blocks.line(), 2 * self.piece_bytes);
        // In steps, so that a short file takes little room.
        let mut wanted = BLOCK_BYTES;
        while self.blocks.head(wanted.min(most + 1))?.len() <= most && !self.blocks.has_ended() {
            wanted *= 2;
        }
        let text = self.blocks.head(0)?;
        let mut length = match text.len() > most {
            true => masks::whole_records(&text[..self.piece_bytes], self.delimiter),
            false => text.len(),
        };
        if length == 0 {
            length = self.blocks.whole_records(self.delimiter)?.len();
        }
        let has_ended = self.blocks.has_ended();
        let text = self.blocks.head(0)?;
        Ok(Piece {
            is_last: has_ended && length == text.len(),
            text: match self.heading.is_empty() {
                true => Cow::Borrowed(&text[..length]),
                false => Cow::Owned([&self.heading, &text[..length]].concat()),
            },
            line,
        })
    }

    /// Passes a piece of `length` bytes. The header is the `records` from offset `start` of the first.
    fn advance(&mut self, length: usize, start: usize, records: usize) -> Result<()> {
        let own = length - self.heading.len();
        if self.heading.is_empty() {
            let text = self.blocks.head(0)?;
            let mut reader = Records::new(&text[start..], self.delimiter);
            let last = (0..records).filter_map(|_| Some(reader.advance()?.span.end));
            let end = start + last.last().unwrap_or(0);
            self.heading = [&text[..end], b"\n"].concat();
        }
        self.blocks.consume(own);
        Ok(())
    }
}

/// As [`read`](super::read). `keep` gets every piece but the last, which is returned.
pub(in crate::read) fn read_in_pieces(
    mut text: Decoded,
    path: &Path,
    options: &ReadOptions,
    attempt: &mut Attempt,
    piece_bytes: usize,
    keep: &mut dyn FnMut(&Relation) -> Result<()>,
) -> Result<Option<Loaded>> {
    let (mut start, mut notes) = (Blocks::new(&mut text, BLOCK_BYTES), Vec::new());
    let Some(layout) = detect_layout(&mut start, path, options, attempt, &mut notes)? else {
        return Ok(None);
    };
    let reading = layout.reading;
    let (delimiter, dialect) = (reading.delimiter, reading.dialect);

    let (rest, line) = start.into_rest();
    let header = reading.rows.first();
    let (header_start, header_line) = header.map_or((0, line), |row| (row.start, row.line));
    let mut ordinary: Box<dyn Read + Send> = match dialect == Dialect::ORDINARY {
        true => Box::new(rest),
        false => Box::new(Rewritten::new(rest, line, delimiter, dialect)),
    };
    let mut cutter = Cutter {
        blocks: Blocks::new(&mut ordinary, BLOCK_BYTES).starting_at(line),
        delimiter,
        piece_bytes: piece_bytes.max(reading.rows.get(1).map_or(0, |row| row.start + 1)),
        heading: Vec::new(),
    };
    let read = |mut text: &[u8], line, skip_last, attempt: &mut Attempt, notes: &mut _| {
        let blocks = Blocks::new(&mut text, BLOCK_BYTES).starting_at(line);
        let options = options.clone().skip_last(skip_last);
        read_rows(blocks, &reading, &options, attempt, notes)
    };

    // The first piece's columns, and the rows of the heading: one if the file has no header.
    let (mut first, mut later_notes) = (None, IndexSet::new());
    let table = loop {
        let heading_lines = line_breaks(&cutter.heading);
        let piece = cutter.peek()?;
        let (line, length, is_last) = (piece.line, piece.text.len(), piece.is_last);
        let (skip_last, mut own_notes) = (options.skip_last * usize::from(is_last), Vec::new());
        let top = line - heading_lines;
        let outcome = read(&piece.text, top, skip_last, attempt, &mut own_notes);
        let table = match &first {
            None => outcome.inspect(|_| notes.append(&mut own_notes))?,
            Some((model, heading_rows)) => {
                let table = outcome.map_err(|error| without_other_quotes(error, attempt))?;
                own_notes.retain(|note| !notes.contains(note));
                let placed = |note| format!("from line {} on: {note}", number(line));
                later_notes.extend(own_notes.into_iter().map(placed));
                own_rows(&table, model, *heading_rows, skip_last).map_err(|e| e.at_line(line))?
            }
        };
        if is_last {
            break table;
        }
        keep(&table)?;
        cutter.advance(length, header_start, 1 + usize::from(reading.has_ruler))?;
        if first.is_none() {
            let heading = read(&cutter.heading, line, 0, attempt, &mut Vec::new())?;
            first = Some((table.take(&[])?, heading.rows()));
        }
    };
    drop(cutter);
    drop(ordinary);

    let unlisted = later_notes.len().saturating_sub(MOST_LATER_NOTES);
    notes.extend(later_notes.into_iter().take(MOST_LATER_NOTES));
    notes.extend((unlisted > 0).then(|| format!("left out {}", counted(unlisted, "such note"))));
    notes.splice(..0, text.note());
    let origin = Origin {
        csv: Some(CsvForm {
            delimiter,
            encoding: text.encoding.name(),
            skipped_lines: header_line - 1,
            suggests_excel: false,
        }),
        notes,
        ..Origin::default()
    };
    Ok(Some(Loaded { table, origin }))
}

/// A later piece cannot judge what quotes mean, since the earlier ones may have needed them.
fn without_other_quotes(error: Error, attempt: &mut Attempt) -> Error {
    let quote = attempt.used.map(|dialect| dialect.quote);
    match attempt.rival.take_if(|rival| Some(rival.quote) != quote) {
        Some(_) => error.remedy(message!(
            "say what quotes mean, with {} or {}",
            flag("quote").with("none"),
            flag("quote").with("'\"'")
        )),
        None => error,
    }
}

/// A later piece without the rows of its heading, and with the columns of `model`.
fn own_rows(
    table: &Relation,
    model: &Relation,
    heading_rows: usize,
    skip_last: usize,
) -> Result<Relation> {
    if table.width() > model.width() {
        let cause = "a column without a name has its first values below this line, too far down for an engine";
        return Err(Error::new(ErrorKind::Input, cause).remedy("name that column in the header"));
    }
    if skip_last > 0 && table.rows() <= heading_rows {
        let cause = message!(
            "{} reaches above this line, which is too far for an engine",
            flag("skip_last")
        );
        return Err(Error::new(ErrorKind::Limit, cause).remedy("cut the file short instead"));
    }
    // The reader drops a last column that has no name, if it is empty in this piece.
    let mut columns = table.columns().to_vec();
    for column in &model.columns()[table.width()..] {
        let mut empty = ColumnBuilder::new(Arc::clone(column.dictionary().field()));
        empty.push(&(Arc::new(StringArray::from(vec![""; table.rows()])) as ArrayRef))?;
        columns.push(empty.finish()?);
    }
    let table = Relation::new(columns)?;
    match heading_rows {
        0 => Ok(table),
        _ => table.take(&Vec::from_iter(heading_rows as u32..table.rows() as u32)),
    }
}

/// As [`read_exact`]. `keep` gets every piece.
pub(in crate::read) fn read_exact_in_pieces(
    mut text: impl Read + Send,
    delimiter: u8,
    piece_bytes: usize,
    keep: &mut dyn FnMut(&Relation) -> Result<()>,
) -> Result<Relation> {
    let mut cutter = Cutter {
        blocks: Blocks::new(&mut text, BLOCK_BYTES),
        delimiter,
        piece_bytes,
        heading: Vec::new(),
    };
    if cutter.blocks.head(3)?.starts_with("\u{feff}".as_bytes()) {
        cutter.blocks.consume(3);
    }
    loop {
        let piece = cutter.peek()?;
        let (table, length) = (read_exact(&*piece.text, delimiter)?.table, piece.text.len());
        keep(&table)?;
        if piece.is_last {
            return Ok(table);
        }
        cutter.advance(length, 0, 1)?;
    }
}
