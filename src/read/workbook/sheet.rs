//! The cells of a sheet that hold something, as text.

use std::ops::Range;

use calamine::DataRef;

use super::value::{self, Kind};
use crate::message::{flag, message};
use crate::read::archive::Allowance;
use crate::text::{number, quoted};
use crate::{Error, ErrorKind, Result};

/// The most cells in the rectangle around a sheet's values, blank ones included.
const MOST_CELLS: u64 = 50_000_000;

/// No spreadsheet has more.
pub(super) const MOST_ROWS: u64 = 1 << 20;
pub(super) const MOST_COLUMNS: u64 = 1 << 14;

/// A row and a column, from zero.
pub(super) type Position = (u32, u32);

pub(super) struct Cell {
    pub position: Position,
    pub kind: Kind,
    span: Range<u32>,
}

/// A row of the sheet, which may be empty.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub row: u32,
    pub cells: &'a [Cell],
}

pub(super) struct Sheet {
    pub name: String,
    /// The formulas whose saved results may never have been computed.
    pub stale: Vec<Position>,
    cells: Vec<Cell>,
    text: String,
    corner: Position,
    allowance: Allowance,
}

/// From least to most like a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Empty,
    OneCell,
    /// One row or one column, as notes often are.
    List,
    Table,
}

/// A position as spreadsheets write it: `B3`.
pub(super) fn address((row, column): Position) -> String {
    let mut letters = String::new();
    let mut rest = u64::from(column) + 1;
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{}", u64::from(row) + 1)
}

/// Fails if a sheet's values reach too far: over this many rows and columns.
pub(super) fn check_extent(sheet: &str, rows: u64, columns: u64) -> Result<()> {
    if rows <= MOST_ROWS && columns <= MOST_COLUMNS && rows * columns <= MOST_CELLS {
        return Ok(());
    }
    let cause = format!(
        "the sheet {} reaches row {} and column {}; the limit is {} cells, in {} rows and {} columns",
        quoted(sheet),
        number(rows),
        number(columns),
        number(MOST_CELLS),
        number(MOST_ROWS),
        number(MOST_COLUMNS)
    );
    Err(Error::new(ErrorKind::Limit, cause)
        .remedy(message!("delete any stray cell far from the table, save the sheet as CSV, or choose another with {}", flag("sheet"))))
}

impl Sheet {
    pub fn new(name: &str, allowance: Allowance) -> Self {
        Self {
            name: name.into(),
            stale: Vec::new(),
            cells: Vec::new(),
            text: String::new(),
            corner: (0, 0),
            allowance,
        }
    }

    pub fn push(&mut self, position: Position, value: &DataRef, has_formula: bool) -> Result<()> {
        let start = self.text.len();
        let kind = match value {
            DataRef::Empty if has_formula => Kind::Uncomputed,
            _ => value::write(value, &mut self.text),
        };
        if self.text.len() == start && kind != Kind::Uncomputed {
            return Ok(());
        }
        self.corner = (self.corner.0.max(position.0), self.corner.1.max(position.1));
        check_extent(
            &self.name,
            u64::from(self.corner.0) + 1,
            u64::from(self.corner.1) + 1,
        )?;
        // One shared string can stand in any number of cells. The allowance also keeps offsets within 32 bits.
        self.allowance.check(self.text.len() as u64 + 1)?;
        self.cells.push(Cell {
            position,
            kind,
            span: start as u32..self.text.len() as u32,
        });
        Ok(())
    }

    /// Puts the cells in reading order, which a file need not.
    pub fn sorted(mut self) -> Self {
        self.cells.sort_by_key(|cell| cell.position);
        self
    }

    pub fn text(&self, cell: &Cell) -> &str {
        &self.text[cell.span.start as usize..cell.span.end as usize]
    }

    /// The cells of each row that has any.
    pub fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunk_by(|a, b| a.position.0 == b.position.0)
    }

    pub fn shape(&self) -> Shape {
        match self.cells.len() {
            0 => Shape::Empty,
            1 => Shape::OneCell,
            _ if self.rows().filter(|row| row.len() > 1).nth(1).is_some() => Shape::Table,
            _ => Shape::List,
        }
    }
}
