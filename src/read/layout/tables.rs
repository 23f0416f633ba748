//! Noticing that a file holds two tables, one below the other.

use super::row::Row;
use super::titles::names_above_numbers;
use crate::message::{Message, flag, message};
use crate::value::{has_figure_shape, is_missing_mark};
use crate::{Error, ErrorKind};

pub(in crate::read) struct SecondTable {
    /// The position of the first row after the first table.
    pub after_first: usize,
    /// The line of the second table's header.
    pub line: u64,
    pub is_certain: bool,
}

/// `last_rows` is the `--skip-last` that leaves only the first table, if that is known.
pub(in crate::read) fn two_tables(line: u64, last_rows: Option<usize>, unit: &str) -> Error {
    let cause = format!("there are two tables, and the second starts on {unit} {line}");
    Error::new(ErrorKind::Input, cause).remedy(how_to_choose(line, last_rows))
}

fn how_to_choose(line: u64, last_rows: Option<usize>) -> Message {
    let first = match last_rows {
        Some(rows) => message!("the first with {}", flag("skip_last").with(rows)),
        None => "save the first by itself".into(),
    };
    message!(
        "read the second with {}, or {}",
        flag("skip_rows").with(line - 1),
        first
    )
}

impl SecondTable {
    /// `header` is the position of the row that would be the header.
    pub fn find(rows: &[Row], header: usize) -> Option<Self> {
        Self::below_titles(rows, header).or_else(|| Self::among_data(rows, header))
    }

    /// An error if it is certain, else a note.
    pub fn report(&self, last_rows: Option<usize>, unit: &str) -> Result<String, Error> {
        if self.is_certain {
            return Err(two_tables(self.line, last_rows, unit));
        }
        Ok(format!(
            "{unit} {} looks like the header of a second table, but was read as data; {}",
            self.line,
            how_to_choose(self.line, last_rows).for_command
        ))
    }

    /// What would be skipped as titles is itself a table.
    fn below_titles(rows: &[Row], header: usize) -> Option<Self> {
        let second = rows.get(header)?;
        let mut start = 0;
        while start < header {
            let run = run_at(&rows[start..header]);
            if is_table(run, second) {
                return Some(Self {
                    after_first: start + run.len(),
                    line: second.line,
                    is_certain: true,
                });
            }
            start += run.len().max(1);
        }
        None
    }

    /// After a gap, and perhaps a title, comes another header.
    fn among_data(rows: &[Row], header: usize) -> Option<Self> {
        let first = rows.get(header)?;
        let gaps = (header + 2..rows.len()).filter(|&position| rows[position].follows_gap);
        if 2 * gaps.clone().count() >= rows.len() - header {
            return None;
        }
        gaps.into_iter().find_map(|after_first| {
            let titles = rows[after_first..]
                .iter()
                .take_while(|row| row.extent() < 2);
            let run = run_at(&rows[after_first + titles.count()..]);
            let [second, _, ..] = run else { return None };
            let extent = second.extent();
            if !second.is_all_names() || second.cells == first.cells {
                return None;
            }
            // Rows of one table may stop short, but not all those after a gap and none before it.
            let has_own_shape = extent != first.extent()
                && run.len() > 2
                && run.iter().all(|row| row.extent() == extent)
                && (rows[header..after_first].iter()).all(|row| row.extent() == first.extent());
            // A word or two may stand for missing numbers, but not a different one in each column.
            let words: foldhash::HashSet<&String> = names_above_numbers(run).collect();
            let is_certain =
                shares_a_name(first, second) || words.len() > usize::from(!has_own_shape);
            (is_certain || has_own_shape || !words.is_empty()).then_some(Self {
                after_first,
                line: second.line,
                is_certain,
            })
        })
    }
}

/// The rows at the start of `rows` that stand together and have several cells.
fn run_at(rows: &[Row]) -> &[Row] {
    let belongs = |&(position, row): &(usize, &Row)| {
        row.extent() > 1
            && row.cells.len() == rows[0].cells.len()
            && (position == 0 || !row.follows_gap)
    };
    &rows[..rows.iter().enumerate().take_while(belongs).count()]
}

fn shares_a_name(a: &Row, b: &Row) -> bool {
    (a.cells.iter()).any(|name| !is_missing_mark(name) && b.cells.contains(name))
}

/// As opposed to a list of settings, which has two columns and values of mixed kinds.
fn is_table(run: &[Row], other_header: &Row) -> bool {
    let [header, body @ ..] = run else {
        return false;
    };
    let is_text = |row: &Row| row.is_comment() || row.is_punctuated();
    if body.is_empty() || !header.is_all_names() || is_text(header) || body.iter().all(is_text) {
        return false;
    }
    let numbers = body
        .iter()
        .filter(|row| has_figure_shape(&row.cells[1]))
        .count();
    shares_a_name(header, other_header)
        || header.extent() > 2
        || (body.len() > 1 && (numbers == 0 || numbers == body.len()))
}
