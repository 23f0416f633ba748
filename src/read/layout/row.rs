//! One of the first rows of a text file or a sheet.

use crate::value::{has_figure_shape, is_missing_mark};

/// How many rows show the layout.
pub(in crate::read) const SAMPLE_ROWS: usize = 300;

/// A record of the sample that has some content.
pub(in crate::read) struct Row {
    /// Its offset in the text.
    pub start: usize,
    /// Its line, or its row in a sheet, counted from 1.
    pub line: u64,
    pub cells: Vec<String>,
    /// Whether a blank line, or a row of only delimiters, comes just before.
    pub follows_gap: bool,
}

impl Row {
    /// The number of cells up to the last that is not blank.
    pub fn extent(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.trim().is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#')
    }

    pub fn is_phrase(&self) -> bool {
        self.cells[0].trim().contains(' ')
    }

    /// Whether its first delimiter reads as punctuation: "Sales, 2026" or "Date:,today".
    pub fn is_punctuated(&self) -> bool {
        self.cells[0].ends_with(':') || self.cells.get(1).is_some_and(|cell| cell.starts_with(' '))
    }

    pub fn is_all_names(&self) -> bool {
        let cells = &self.cells[..self.extent()];
        cells.iter().all(|cell| !has_figure_shape(cell))
            && cells.iter().skip(1).all(|cell| !is_missing_mark(cell))
    }
}
