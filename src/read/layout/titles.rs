//! Telling title rows from the header.
//!
//! Skipping a row that belongs to the table is the worse mistake, so each skip needs evidence:
//! the rows above must not fit the table, and the row below them must look like a header. Without
//! it the first row is the header, and a title ends in an error or a note that names `--skip-rows`.

use super::row::Row;
use crate::value::{has_figure_shape, is_missing_mark};

/// The most rows that may stand above the header.
const MOST_TITLES: usize = 100;

/// The most titles that may be as wide as the table.
const MOST_WIDE_TITLES: usize = 8;

/// The first rows of a file, and the shape that most of them have.
struct Sample<'a> {
    rows: &'a [Row],
    width: usize,
    /// The width without columns that are always blank.
    extent: usize,
    /// Gaps mean nothing in a file that has one after every row.
    has_few_gaps: bool,
}

/// The number of title rows.
pub(in crate::read) fn header_position(rows: &[Row], has_header: bool) -> usize {
    let Some(sample) = Sample::new(rows) else {
        return 0;
    };
    let Some(first_full) = rows
        .iter()
        .take(MOST_TITLES)
        .position(|row| sample.is_full(row))
    else {
        return 0;
    };
    if !has_header {
        return if rows[..first_full].iter().all(|row| row.cells.len() == 1) {
            first_full
        } else {
            0
        };
    }
    let mut later = first_full + 1..rows.len().min(first_full + 1 + MOST_WIDE_TITLES);
    (later.find(|&position| sample.is_below_wide_titles(position)))
        .or_else(|| {
            sample
                .is_below_narrow_titles(first_full)
                .then_some(first_full)
        })
        .unwrap_or(0)
}

impl<'a> Sample<'a> {
    fn new(rows: &'a [Row]) -> Option<Self> {
        let mut counts = indexmap::IndexMap::<usize, usize>::new();
        rows.iter()
            .for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
        // A long preamble may outnumber a short table, but a table has more than one column.
        let last_width = rows.last()?.cells.len();
        let widths = counts
            .into_iter()
            .filter(|&(width, count)| width > 1 && (count > 1 || width == last_width));
        let (width, count) = widths.max_by_key(|&(width, count)| (count, width))?;
        let lower_half = rows
            .iter()
            .filter(|row| row.cells.len() == width)
            .skip(count / 2);
        Some(Self {
            rows,
            width,
            extent: lower_half.map(Row::extent).max()?,
            has_few_gaps: 2 * rows.iter().filter(|row| row.follows_gap).count() < rows.len(),
        })
    }

    /// Whether `row` reaches the last column in use.
    fn is_full(&self, row: &Row) -> bool {
        row.extent() >= self.extent && (row.cells.len() == self.width || !row.is_comment())
    }

    fn is_set_off(&self, position: usize) -> bool {
        self.has_few_gaps && self.rows[position].follows_gap
    }

    /// For a title with delimiters of its own, which can be as wide as the table, or wider.
    fn is_below_wide_titles(&self, position: usize) -> bool {
        let (titles, table) = self.rows.split_at(position);
        let header = &table[0];
        if header.cells.len() != self.width || !self.is_full(header) || !header.is_all_names() {
            return false;
        }
        let mut wide = titles.iter().filter(|row| self.is_full(row));
        let is_misfit = |row: &Row| row.cells.len() != self.width && row.extent() != self.extent;
        let is_text =
            |row: &Row| is_misfit(row) || (row.is_punctuated() && !header.is_punctuated());
        // Headings over groups of columns leave most cells blank.
        let is_sparse = |row: &Row| {
            self.extent > 2
                && 2 * row
                    .cells
                    .iter()
                    .filter(|cell| !cell.trim().is_empty())
                    .count()
                    <= self.extent
        };
        match (self.is_set_off(position), names_numbers(table)) {
            (true, true) => wide.clone().count() == 1 || wide.all(is_text),
            (true, false) => wide.all(is_text),
            (false, true) => {
                wide.all(|row| is_text(row) || is_sparse(row) || row.cells[0].starts_with("# "))
            }
            (false, false) => wide.all(|row| {
                is_text(row) && (row.is_comment() || (row.is_phrase() && stands_out(table)))
            }),
        }
    }

    /// For titles that stop short of the last column.
    fn is_below_narrow_titles(&self, position: usize) -> bool {
        let (titles, table) = self.rows.split_at(position);
        let (header, is_set_off) = (&table[0], self.is_set_off(position));
        let is_regular = 2 * table
            .iter()
            .filter(|row| row.cells.len() == self.width)
            .count()
            > table.len();
        let is_lone = |row: &Row| row.cells.len() == 1 || row.is_comment();
        // One word above two columns may be the header of one column of "Smith, John".
        let may_be_header =
            matches!(titles, [only] if !only.is_phrase() && !only.is_comment()) && self.width == 2;
        let is_apart = |row: &Row| row.cells.len() != self.width || row.extent() == 1;
        if (titles.iter().all(is_lone) && !may_be_header)
            || (is_set_off && titles.iter().all(is_apart))
        {
            // The header need not be all names: one of years is common under a title.
            return is_regular && !has_figure_shape(&header.cells[0]);
        }
        let reads_as_title = |row: &Row| {
            row.is_phrase() && self.extent > 2 && (row.extent() == 1 || row.is_punctuated())
        };
        let is_short = |row: &Row| row.extent() == 1 || row.is_punctuated();
        header.is_all_names()
            && (is_set_off
                || names_numbers(table)
                || (titles.iter().all(is_short) && stands_out(table))
                || (titles.iter().all(reads_as_title) && !recurs(table)))
    }
}

fn column_below(rows: &[Row], index: usize) -> impl Iterator<Item = &String> + Clone {
    rows[1..]
        .iter()
        .filter_map(move |row| row.cells.get(index))
        .filter(|cell| !is_missing_mark(cell))
}

/// Whether the first row has a word above a column of numbers.
fn names_numbers(rows: &[Row]) -> bool {
    names_above_numbers(rows).next().is_some()
}

pub(super) fn names_above_numbers(rows: &[Row]) -> impl Iterator<Item = &String> {
    let is_one = |&(index, name): &(usize, &String)| {
        let mut below = column_below(rows, index).peekable();
        !has_figure_shape(name)
            && !is_missing_mark(name)
            && below.peek().is_some()
            && below.all(|cell| has_figure_shape(cell))
    };
    rows[0]
        .cells
        .iter()
        .enumerate()
        .filter(is_one)
        .map(|(_, name)| name)
}

/// Whether a cell of the first row occurs again below it.
fn recurs(rows: &[Row]) -> bool {
    (rows[0].cells.iter().enumerate())
        .any(|(index, name)| column_below(rows, index).any(|cell| cell == name))
}

/// Whether the first row's cells occur once, though in some column every other value repeats.
fn stands_out(rows: &[Row]) -> bool {
    let always_repeats = |index: usize| {
        let mut counts = foldhash::HashMap::<&String, usize>::default();
        column_below(rows, index).for_each(|cell| *counts.entry(cell).or_default() += 1);
        !counts.is_empty() && counts.values().all(|&count| count > 1)
    };
    !recurs(rows) && (0..rows[0].cells.len()).any(always_repeats)
}
