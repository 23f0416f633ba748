//! What a header looks like, and doubts about the one that was read.

use super::row::Row;
use crate::table::{Column, Relation};
use crate::text::number;
use crate::value::{has_figure_shape, is_missing_mark};

/// How many distinct values of a column are compared with its name.
const SAMPLE: usize = 200;

/// A name without the white space and the stray marks around it.
pub(super) fn cleaned(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

fn values(column: &Column) -> impl Iterator<Item = &str> + Clone {
    column
        .dictionary()
        .as_text()
        .into_iter()
        .flat_map(|text| text.iter().flatten())
}

/// Notes on a header that may be data, or that comes again among the rows.
pub(super) fn doubts(header: &[String], table: &Relation) -> Option<String> {
    let pairs = || header.iter().zip(table.columns());
    let is_of_numbers = |column: &Column| {
        let mut present = values(column)
            .take(SAMPLE)
            .filter(|value| !is_missing_mark(value))
            .peekable();
        present.peek().is_some() && present.all(has_figure_shape)
    };
    let numbers: Vec<&String> = pairs()
        .filter(|(_, column)| is_of_numbers(column))
        .map(|(name, _)| name)
        .collect();
    let recurring = pairs()
        .filter(|(name, column)| {
            !name.is_empty() && values(column).take(SAMPLE).any(|value| value == *name)
        })
        .count();

    // Years or ages in a row are names, not data.
    let whole: Vec<i64> = numbers
        .iter()
        .filter_map(|name| name.trim().parse().ok())
        .collect();
    let is_series = whole.len() > 2
        && whole
            .windows(2)
            .all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    let is_years = whole.len() > 1
        && whole.len() == numbers.len()
        && whole.iter().all(|year| (1800..=2200).contains(year))
        && whole.is_sorted_by(|a, b| a < b);
    let is_data = match numbers.is_empty() {
        true => 2 * recurring > table.width(),
        false => numbers.iter().all(|name| has_figure_shape(name)) && !is_series && !is_years,
    };
    let blank_names = header[1..table.width()]
        .iter()
        .filter(|name| name.trim().is_empty());
    match repeated_header(header, table) {
        Some(row) if table.width() > 1 && (numbers.is_empty() || !is_data) => Some(format!(
            "row {} equals the header and was kept as data; if the file has no header, add --no-headers; if it is several files pasted together, give them separately",
            number(row + 1)
        )),
        _ if 2 * blank_names.count() >= table.width() => Some("most of the header is blank; if that line is a title, skip it with --skip-rows".into()),
        _ => is_data.then(|| "the first row looks like data, but was read as the header; if the file has none, add --no-headers".into()),
    }
}

fn repeated_header(header: &[String], table: &Relation) -> Option<usize> {
    let code_of = |(name, column): (&String, &Column)| {
        values(column)
            .position(|value| cleaned(value) == cleaned(name))
            .map(|code| code as u32)
    };
    let mut by_size: Vec<_> = header.iter().zip(table.columns()).collect();
    by_size.sort_by_key(|(_, column)| column.distinct());
    let codes: Vec<u32> = by_size
        .iter()
        .copied()
        .map(code_of)
        .collect::<Option<_>>()?;
    (0..table.rows()).find(|&row| {
        by_size
            .iter()
            .zip(&codes)
            .all(|((_, column), &code)| column.codes().get(row) == code)
    })
}

/// A note on rows that continue the header: units, or the further levels that pandas writes.
/// `rows` start at the header.
pub(in crate::read) fn more_header_rows(rows: &[Row], unit: &str) -> Option<String> {
    const MOST_LEVELS: usize = 4;
    let (header, body) = rows.split_first()?;
    let cell = |row: &Row, column: usize| row.cells.get(column).cloned().unwrap_or_default();
    let columns = 0..header.cells.len();

    // Words above columns that are otherwise all numbers.
    let levels = (body.iter().take(MOST_LEVELS + 1))
        .position(|row| row.cells.iter().any(|cell| has_figure_shape(cell)))
        .unwrap_or(0);
    let is_of_numbers = |&column: &usize| {
        let cells = body[levels..].iter().map(|row| cell(row, column));
        let mut present = cells.filter(|cell| !is_missing_mark(cell)).peekable();
        present.peek().is_some() && present.all(|cell| has_figure_shape(&cell))
    };
    let numbers: Vec<usize> = columns
        .clone()
        .filter(|_| levels > 0)
        .filter(is_of_numbers)
        .collect();
    let is_labelled = |&column: &usize| !is_missing_mark(&cell(&body[0], column));
    let has_words = body.len() > levels + 1 && numbers.iter().any(is_labelled);

    // Or names that repeat, which the next row tells apart.
    let named = || {
        columns
            .clone()
            .filter(|&column| !cell(header, column).trim().is_empty())
    };
    let distinct = |rows: &[Row]| {
        let key = |column| Vec::from_iter(rows.iter().map(|row| cell(row, column)));
        named().map(key).collect::<foldhash::HashSet<_>>().len()
    };
    let is_grouped = body.len() > 1
        && distinct(&rows[..1]) < named().count()
        && distinct(&rows[..2]) > distinct(&rows[..1]);
    let names_index = |row: &Row| named().skip(1).all(|column| cell(row, column).is_empty());
    let index_row = body.iter().take(MOST_LEVELS).position(names_index);
    let is_indented = |row: &Row| row.cells[0].is_empty();
    let levels = match index_row {
        Some(position) if is_grouped => position + 1,
        _ if has_words => levels,
        _ if is_grouped && is_indented(header) && is_indented(&body[0]) => 1,
        _ => return None,
    };

    let (first, last) = (body[0].line, body[levels - 1].line);
    let subject = match levels {
        1 => format!("{unit} {first} looks like more of the header, but was"),
        _ => format!("{unit}s {first} to {last} look like more of the header, but were"),
    };
    Some(format!(
        "{subject} read as data; --skip-rows {last} --no-headers leaves the whole header out"
    ))
}
