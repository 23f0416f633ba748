//! Telling title rows from the header.
//!
//! Skipping a row that belongs to the table is the worse mistake, so each skip needs evidence.
//! Without it the first row is the header, and a title then ends in an error about a ragged row.

use super::header::{is_missing, is_numeric};

/// The most rows that may stand above the header.
const MOST_TITLES: usize = 100;

/// A record of the sample that has some content.
pub(super) struct Row {
    pub start: usize,
    pub cells: Vec<String>,
    /// Whether a blank line, or a row of only delimiters, comes just before.
    pub follows_gap: bool,
}

impl Row {
    /// The number of cells up to the last that is not blank.
    fn extent(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.trim().is_empty())
            .map_or(0, |last| last + 1)
    }

    fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#')
    }
}

/// The number of title rows.
pub(super) fn header_position(rows: &[Row], has_header: bool) -> usize {
    let mut counts = indexmap::IndexMap::<usize, usize>::new();
    rows.iter()
        .for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    // A long preamble may outnumber a short table, but a table has more than one column.
    let widths = counts.iter().filter(|&(&width, &count)| {
        width > 1 && (count > 1 || rows[rows.len() - 1].cells.len() == width)
    });
    let Some((&width, _)) = widths.max_by_key(|&(width, count)| (count, width)) else {
        return 0;
    };
    let of_width = || rows.iter().filter(|row| row.cells.len() == width);
    let extent = of_width()
        .skip(of_width().count() / 2)
        .map(Row::extent)
        .max()
        .unwrap_or(width);
    let is_full =
        |row: &Row| row.extent() >= extent && (row.cells.len() == width || !row.is_comment());
    let Some(first_full) = rows.iter().take(MOST_TITLES).position(is_full) else {
        return 0;
    };
    if !has_header {
        return if rows[..first_full].iter().all(|row| row.cells.len() == 1) {
            first_full
        } else {
            0
        };
    }

    // Gaps mean nothing in a file that has one after every row.
    let has_few_gaps = 2 * rows.iter().filter(|row| row.follows_gap).count() < rows.len();
    let is_set_off = |position: usize| has_few_gaps && rows[position].follows_gap;
    // A title with commas of its own can be as wide as the table.
    let below_wide_title = (first_full + 1..rows.len().min(first_full + 4)).find(|&position| {
        let is_odd = |row: &Row| row.cells.len() != width && row.extent() != extent;
        let contrasts = names_numbers(&rows[position..]);
        let is_misfit = rows[..position].iter().all(is_odd);
        rows[position].cells.len() == width
            && is_full(&rows[position])
            && is_all_names(&rows[position])
            && ((is_set_off(position) && (contrasts || is_misfit)) || (contrasts && is_misfit))
    });
    if let Some(position) = below_wide_title {
        return position;
    }

    // A row of headings over groups of columns is mostly blank, but may reach the last column.
    let filled = rows[first_full]
        .cells
        .iter()
        .filter(|cell| !cell.trim().is_empty())
        .count();
    if let [_, below @ ..] = &rows[first_full..]
        && 2 * filled <= extent
        && extent > 2
        && below
            .first()
            .is_some_and(|row| row.extent() == extent && is_all_names(row) && names_numbers(below))
    {
        return first_full + 1;
    }

    let (titles, table) = rows.split_at(first_full);
    let header = &table[0];
    let is_prose = |row: &Row| row.cells[0].trim().contains(' ');
    let is_lone = |row: &Row| row.cells.len() == 1 || row.is_comment();
    // One column of "Smith, John" is not a title above two.
    let is_list_of_names = titles.len() == 1
        && !is_prose(&titles[0])
        && !is_set_off(first_full)
        && width == 2
        && header.cells[1].starts_with(' ');
    let is_header = if titles.iter().all(is_lone)
        || (is_set_off(first_full)
            && titles
                .iter()
                .all(|row| row.cells.len() != width || row.extent() == 1))
    {
        // Headers of years are common under a title.
        !is_numeric(&header.cells[0]) && !is_list_of_names && 2 * of_width().count() > table.len()
    } else {
        let reads_as_title = titles
            .iter()
            .all(|row| is_prose(row) && (row.extent() == 1 || row.cells[1].starts_with(' ')));
        is_all_names(header)
            && (is_set_off(first_full)
                || names_numbers(table)
                || (reads_as_title && !recurs(table)))
    };
    if is_header { first_full } else { 0 }
}

fn is_all_names(row: &Row) -> bool {
    let cells = &row.cells[..row.extent()];
    cells.iter().all(|cell| !is_numeric(cell)) && cells.iter().skip(1).all(|cell| !is_missing(cell))
}

/// Whether the first row has a word above a column of numbers.
fn names_numbers(rows: &[Row]) -> bool {
    rows[0].cells.iter().enumerate().any(|(index, name)| {
        let mut below = rows[1..]
            .iter()
            .filter_map(|row| row.cells.get(index))
            .filter(|cell| !is_missing(cell))
            .peekable();
        !is_numeric(name)
            && !is_missing(name)
            && below.peek().is_some()
            && below.all(|cell| is_numeric(cell))
    })
}

/// Whether a cell of the first row occurs again below it.
fn recurs(rows: &[Row]) -> bool {
    rows[1..].iter().any(|row| {
        row.cells
            .iter()
            .zip(&rows[0].cells)
            .any(|(cell, name)| cell == name && !name.is_empty())
    })
}
