//! Telling a file whose rows leave out their empty last fields from one that is damaged.

use crate::read::layout::{Row, header_position};
use crate::read::options::{Ragged, ReadOptions};
use crate::value::has_figure_shape;

/// Short rows are a habit of the file if at least one row in this many is short.
const ONE_IN: usize = 10;

/// Whether short rows may be padded without being asked for.
pub(super) fn are_allowed(options: &ReadOptions) -> bool {
    options.ragged == Ragged::Error && !options.is_ragged_given
}

/// The number of title rows above a table of short rows, whose ragged edge hides its header.
pub(super) fn titles_above(rows: &[Row]) -> Option<usize> {
    let width = rows.iter().map(|row| row.cells.len()).max()?;
    let is_short = |row: &Row| (2..width).contains(&row.cells.len());
    rows.iter().find(|row| is_short(row))?;
    let padded = rows.iter().map(|row| {
        let mut cells = row.cells.clone();
        if is_short(row) {
            cells.resize(width, String::new());
        }
        Row { cells, ..*row }
    });
    let table = &rows[header_position(&Vec::from_iter(padded), true)..];
    let is_header = table[0].is_all_names() && !table[0].is_punctuated();
    (is_header && are_habitual(table)).then_some(rows.len() - table.len())
}

/// Whether the first `rows`, from the header on, show that short rows are to be padded.
pub(super) fn are_habitual(rows: &[Row]) -> bool {
    let Some((header, body)) = rows.split_first() else {
        return false;
    };
    let width = header.cells.len();
    let (short, full): (Vec<&Row>, Vec<&Row>) =
        body.iter().partition(|row| row.cells.len() < width);
    // A line without a delimiter may be a heading or a comment. In two columns, every short row is such.
    let is_evidence = |row: &&&Row| {
        let is_value = || !row.cells[0].starts_with(|c: char| c.is_ascii_punctuation());
        row.cells.len() > 1 || (width == 2 && !full.is_empty() && is_value())
    };
    let count = short.iter().filter(is_evidence).count();
    count >= body.len().div_ceil(ONE_IN).max(2)
        && full.iter().all(|row| row.cells.len() == width)
        // A title with commas of its own can be wider than the table.
        && !(full.is_empty() && header.is_punctuated())
        && !may_be_footer(body, width)
        && !are_broken_rows(body, width)
        && 2 * shifted_rows(&short, &full, width) <= short.len()
}

/// Whether the short rows at the end are set off by a blank line, or are the only ones.
fn may_be_footer(body: &[Row], width: usize) -> bool {
    let is_short = |row: &Row| row.cells.len() < width;
    let last_full = body.iter().rposition(|row| !is_short(row));
    let (above, end) = body.split_at(last_full.map_or(0, |position| position + 1));
    let is_set_off =
        end.iter().any(|row| row.follows_gap) && !body.iter().all(|row| row.follows_gap);
    !are_numbered(body) && (is_set_off || (above.len() > end.len() && !above.iter().any(is_short)))
}

/// Rows that all start with a number or a date are all data.
fn are_numbered(rows: &[Row]) -> bool {
    rows.iter().all(|row| has_figure_shape(&row.cells[0]))
}

/// Whether all short rows add up to whole ones, as when a value has a line break but no quotes.
fn are_broken_rows(body: &[Row], width: usize) -> bool {
    if are_numbered(body) {
        return false;
    }
    // The fields so far of a row that goes on in the next line.
    let mut open = 0_usize;
    for row in body {
        open = match open.saturating_sub(1) + row.cells.len() {
            fields if fields > width || (open > 0 && row.cells.len() == width) => return false,
            fields => fields % width,
        };
    }
    open == 0
}

/// The short rows that have a word where the full ones have numbers, so lack a field in the middle.
fn shifted_rows(short: &[&Row], full: &[&Row], width: usize) -> usize {
    let is_of_numbers = |&column: &usize| {
        full.len() > 1 && full.iter().all(|row| has_figure_shape(&row.cells[column]))
    };
    let numbers: Vec<usize> = (0..width).filter(is_of_numbers).collect();
    let is_word = |cell: &String| !cell.trim().is_empty() && !has_figure_shape(cell);
    let is_shifted =
        |row: &&&Row| (numbers.iter()).any(|&column| row.cells.get(column).is_some_and(is_word));
    short.iter().filter(is_shifted).count()
}
