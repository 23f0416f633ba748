//! What a header looks like, and doubts about the one that was read.

use crate::table::{Column, Relation};
use crate::text::number;

/// How many distinct values of a column are compared with its name.
const SAMPLE: usize = 200;

/// A name without the white space and the stray marks around it.
pub(super) fn cleaned(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

pub(super) fn is_missing(cell: &str) -> bool {
    ["", "na", "n/a", "nan", "null", "none", "-", "?", "."]
        .iter()
        .any(|mark| cell.trim().eq_ignore_ascii_case(mark))
}

/// A number, an amount, a date or a time, in any common spelling.
pub(super) fn is_numeric(cell: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || " +-.,:/%$€£TZeE".contains(c);
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().all(is_part)
        && !cell.trim().starts_with(char::is_alphabetic)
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
            .filter(|value| !is_missing(value))
            .peekable();
        present.peek().is_some() && present.all(is_numeric)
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
        false => numbers.iter().all(|name| is_numeric(name)) && !is_series && !is_years,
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
