//! The first rows of a file, as one delimiter and dialect read them.

use super::dialect::Dialect;
use super::records::{Records, check_quotes};
use super::rewrite::rewritten;
use super::rules::{Rules, SKIPPED_LINE, row_count};
use super::{masks, short_rows};
use crate::Result;
use crate::read::layout::{Row, SAMPLE_ROWS, SecondTable, header_position};
use crate::read::options::{Ragged, ReadOptions};
use crate::text::line_breaks;

/// The start of a file, up to the end of a line.
pub(super) struct Sample<'a> {
    pub text: &'a [u8],
    pub line: u64,
    pub is_whole: bool,
}

pub(super) struct Reading {
    pub delimiter: u8,
    pub dialect: Dialect,
    /// From the header on, without the lines that are no rows.
    pub rows: Vec<Row>,
    pub titles: usize,
    /// The rows whose quotes the delimiter does not fit.
    pub cut_quotes: usize,
    pub header_is_quoted: bool,
    /// Whether a line of dashes stands under the header.
    pub has_ruler: bool,
    /// Whether the header has no name for the first column. One is then inserted in `rows`.
    pub has_row_names: bool,
    /// The error or the note about a second table.
    pub second_table: Option<Result<String>>,
}

impl Reading {
    pub fn new(sample: &Sample, delimiter: u8, dialect: Dialect, options: &ReadOptions) -> Self {
        let text = rewritten(sample.text, sample.is_whole, delimiter, dialect);
        let rules = Rules {
            keep_empty_rows: options.keep_empty_rows,
            has_skipped_lines: dialect != Dialect::ORDINARY,
            ..Rules::exact(delimiter, 2)
        };
        let mut end = text.len();
        if !sample.is_whole {
            end = masks::whole_records(&text, delimiter);
        } else if options.skip_last > 0 {
            let starts = rules.row_starts(&text);
            let kept = starts.len().saturating_sub(options.skip_last).max(1);
            end = starts.get(kept).copied().unwrap_or(end);
        }
        let (rows, cut_quotes) = rows_of(&text[..end], sample.line, &rules, options);
        let detects_titles = options.skip_rows.is_none() && dialect.frame.is_none();
        let titles = if detects_titles {
            match header_position(&rows, !options.no_headers) {
                0 if short_rows::are_allowed(options) && !options.no_headers => {
                    short_rows::titles_above(&rows).unwrap_or(0)
                }
                titles => titles,
            }
        } else {
            0
        };

        let second_table = SecondTable::find(&rows, titles).filter(|second| {
            let is_in_titles = second.after_first <= titles;
            let is_asked_for = options.skip_rows == Some(0) || options.ragged == Ragged::Skip;
            !options.no_headers && (is_in_titles || !is_asked_for)
        });
        let second_table = second_table.map(|second| {
            let rest = &text[rows[second.after_first].start..];
            second.report(
                sample.is_whole.then(|| rules.row_starts(rest).len()),
                "line",
            )
        });
        let is_quoted = |row: &Row| text[row.start] == b'"';
        let mut reading = Self {
            delimiter,
            dialect,
            header_is_quoted: rows.get(titles).is_some_and(is_quoted),
            rows,
            titles,
            cut_quotes,
            has_ruler: false,
            has_row_names: false,
            second_table,
        };
        reading.rows.drain(..titles);
        if options.comment != Some(None) {
            let mut last_lines = text.rsplit(|&byte| byte == b'\n').take(6);
            let has_count = last_lines.any(|line| row_count(line).is_some());
            if !options.no_headers
                && dialect.frame.is_none()
                && reading.starts_with_ruler(has_count)
            {
                reading.has_ruler = true;
                reading.rows.remove(1);
            }
            let width = reading.width();
            let is_aside =
                |row: &Row| row.is_comment() || row_count(row.cells[0].as_bytes()).is_some();
            (reading.rows).retain(|row| row.cells.len() == width || !is_aside(row));
        }
        if !options.no_headers && dialect.frame.is_none() && options.ragged == Ragged::Error {
            reading.has_row_names = reading.lacks_first_name(reading.rows.iter().all(is_quoted));
        }
        if reading.has_row_names {
            reading.rows[0].cells.insert(0, String::new());
        }
        reading
    }

    /// sqlcmd underlines each name. Single dashes may be missing values, unless a row count follows.
    fn starts_with_ruler(&self, has_count: bool) -> bool {
        let [header, ruler, ..] = &self.rows[..] else {
            return false;
        };
        let is_dashes = |cell: &String| !cell.is_empty() && cell.bytes().all(|byte| byte == b'-');
        let is_underlined =
            |(name, dashes): (&String, &String)| name.chars().count().max(1) == dashes.len();
        let underlines = ruler.cells.iter().any(|dashes| dashes.len() > 1)
            && header.cells.iter().zip(&ruler.cells).all(is_underlined);
        !ruler.follows_gap
            && ruler.cells.len() == self.width()
            && ruler.cells.iter().all(is_dashes)
            && (underlines || has_count)
    }

    /// R writes no name above its row names, which are distinct. Among tabs nothing else looks so.
    /// Other delimiters may stand bare inside a value, so the names must be quoted or be 1, 2, 3.
    fn lacks_first_name(&self, are_quoted: bool) -> bool {
        let Some((_, body)) = self.rows.split_first() else {
            return false;
        };
        let names = || body.iter().map(|row| &row.cells[0]);
        let is_numbered = names()
            .zip(1..)
            .all(|(name, number): (_, u32)| *name == number.to_string());
        let is_clear = are_quoted
            || self.delimiter == b'\t'
            || (is_numbered
                && self.width() > 1
                && !body.iter().all(|row| {
                    row.cells
                        .windows(2)
                        .any(|pair| is_literal_comma(pair, true))
                }));
        body.len() > usize::from(!is_numbered || !(are_quoted || self.delimiter == b'\t'))
            && body.iter().all(|row| row.cells.len() == self.width() + 1)
            && self.data_width().is_none()
            && names().collect::<foldhash::HashSet<_>>().len() == body.len()
            && is_clear
    }

    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, |header| header.cells.len())
    }

    /// The data's number of fields, if it differs from the header's only by delimiters at the end.
    pub fn data_width(&self) -> Option<usize> {
        let width = self.rows.get(1)?.cells.len();
        let common = width.min(self.width());
        let agrees = |(index, row): (usize, &Row)| {
            (index == 0 || row.cells.len() == width)
                && row.cells[common..]
                    .iter()
                    .all(|cell| cell.trim().is_empty())
        };
        (width != self.width() && self.rows.iter().enumerate().all(agrees)).then_some(width)
    }

    /// In thousandths, the rows that have as many fields as the header.
    pub fn agreement(&self) -> usize {
        let agreeing = self
            .rows
            .iter()
            .filter(|row| row.cells.len() == self.width())
            .count();
        if self.data_width().is_some() {
            1000
        } else {
            1000 * agreeing / self.rows.len().max(1)
        }
    }

    /// Values with quotes left in them, as when the wrong delimiter cuts through quoted fields.
    pub fn stray_quotes(&self) -> usize {
        self.rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| cell.matches('"').count() % 2 == 1)
            .count()
    }

    /// Whether every comma of the data could be a decimal comma, or punctuation before a space.
    pub fn has_only_literal_commas(&self, allow_prose: bool) -> bool {
        self.delimiter == b','
            && self.rows.len() > 1
            && self.rows[1..].iter().all(|row| {
                row.cells
                    .windows(2)
                    .all(|pair| is_literal_comma(pair, allow_prose))
            })
    }
}

/// Whether the comma between two cells could be a decimal comma, or punctuation before a space.
fn is_literal_comma(pair: &[String], allow_prose: bool) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    (pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit))
        || (allow_prose && pair[1].starts_with(' '))
}

/// The first records that have some content, and how many of them have a broken quote.
fn rows_of(text: &[u8], mut line: u64, rules: &Rules, options: &ReadOptions) -> (Vec<Row>, usize) {
    let mut records = Records::new(text, rules.delimiter);
    let (mut rows, mut follows_gap, mut cut_quotes) = (Vec::<Row>::new(), false, 0);
    while let Some(record) = records.advance().filter(|_| rows.len() < SAMPLE_ROWS) {
        follows_gap |= record.blank_lines_before > 0;
        let raw = &text[record.span.clone()];
        if rules.has_skipped_lines && raw == SKIPPED_LINE {
            continue;
        }
        let is_empty = raw
            .iter()
            .all(|&byte| byte == rules.delimiter || byte == b' ');
        if is_empty
            && !(options.keep_empty_rows && records.fields().len() > 1)
            && !(rows.is_empty() && options.skip_rows.is_some())
        {
            follows_gap = true;
            continue;
        }
        cut_quotes += usize::from(!matches!(
            check_quotes(text, &record.span, rules.delimiter),
            Ok(None)
        ));
        line += line_breaks(&text[rows.last().map_or(0, |row| row.start)..record.span.start]);
        let cells = records.fields().iter().map(String::from_utf8_lossy);
        rows.push(Row {
            start: record.span.start,
            line,
            cells: cells.map(String::from).collect(),
            follows_gap: std::mem::take(&mut follows_gap),
        });
    }
    (rows, cut_quotes)
}
