//! The account of the odd rows of a block or a file.

use super::rules::{Rules, is_plain_comment, spans_whole_rows};
use crate::message::{flag, message};
use crate::read::options::Ragged;
use crate::table::Column;
use crate::text::counted;
use crate::{Error, ErrorKind, Result};

/// How often something happened, and on which line first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Count {
    times: u64,
    first_line: u64,
}

#[derive(Debug, Default)]
pub(super) struct Tally {
    pub blank: Count,
    pub empty: Count,
    pub ragged: Count,
    pub text_after_quote: Count,
    pub comments: Count,
    /// Those of the comments that could be rows of the wrong length.
    pub unclear_comments: Count,
    pub row_counts: Count,
    /// The last count of rows that the text itself gives.
    pub stated_rows: u64,
    /// Records whose lines each look like a row.
    joined: Count,
    /// Whether a value spans lines that do not, which shows that quotes are no accident.
    pub has_wrapped_value: bool,
}

impl Count {
    pub fn add(&mut self, times: u64, line: impl FnOnce() -> u64) {
        if self.times == 0 && times > 0 {
            self.first_line = line();
        }
        self.times += times;
    }

    pub fn first_line(self) -> Option<u64> {
        (self.times > 0).then_some(self.first_line)
    }

    fn note(self, verb: &str, noun: &str, rest: &str) -> Option<String> {
        let first = if self.times > 1 { "the first on " } else { "" };
        let (things, line) = (counted(self.times, noun), self.first_line()?);
        Some(format!("{verb} {things} ({first}line {line}){rest}"))
    }
}

impl Tally {
    fn counts(&mut self) -> [&mut Count; 8] {
        [
            &mut self.blank,
            &mut self.empty,
            &mut self.ragged,
            &mut self.text_after_quote,
            &mut self.comments,
            &mut self.unclear_comments,
            &mut self.row_counts,
            &mut self.joined,
        ]
    }

    pub fn add_block(&mut self, mut block: Self, first_line: u64) {
        self.has_wrapped_value |= block.has_wrapped_value;
        if block.row_counts.times > 0 {
            self.stated_rows = block.stated_rows;
        }
        for (ours, theirs) in self.counts().into_iter().zip(block.counts()) {
            ours.add(theirs.times, || first_line + theirs.first_line);
        }
    }

    /// Looks at a record that may span lines.
    pub fn add_quoted(&mut self, record: &[u8], rules: &Rules, line: impl FnOnce() -> u64) {
        match spans_whole_rows(record, rules.delimiter, rules.width) {
            Some(true) if rules.doubts_quotes => self.joined.add(1, line),
            Some(_) => self.has_wrapped_value = true,
            None => {}
        }
    }

    fn joined(&self) -> Count {
        if self.has_wrapped_value {
            Count::default()
        } else {
            self.joined
        }
    }

    /// The first line that another dialect might read better.
    pub fn first_doubt(&self) -> Option<u64> {
        let doubts = [self.ragged, self.text_after_quote, self.joined()];
        doubts.into_iter().filter_map(Count::first_line).min()
    }

    /// Fails if a line was skipped for its `#`, though values of the `first` column start so too.
    pub fn check_comments(&self, first: &Column) -> Result<()> {
        let mut values = first.dictionary().as_text().into_iter().flatten().flatten();
        let is_hashed = |value: &str| value.starts_with('#') && !is_plain_comment(value.as_bytes());
        match self.unclear_comments.first_line() {
            Some(line) if values.any(is_hashed) => {
                let cause = "this line has the wrong number of fields, and may be no comment, since rows start with # too";
                Err(Error::new(ErrorKind::Input, cause).at_line(line).remedy(
                    message!("leave such lines out with {}, or fill short ones with {}; if every line that starts with # is a comment, give {}", flag("ragged").with("skip"), flag("ragged").with("pad"), flag("comment").with("'#'")),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Fails if the text counts its own rows, and not as `rows` were read. A console wraps long
    /// values over lines, and prints one result after another.
    pub fn check_stated_rows(&self, rows: u64, rules: &Rules, no_headers: bool) -> Result<()> {
        let read = rows + self.empty.times;
        // A console prints a null in a table of one column as a blank line.
        let most = read
            + if rules.width == 1 {
                self.blank.times
            } else {
                0
            };
        let agrees = (read.saturating_sub(no_headers.into())..=most).contains(&self.stated_rows);
        match self.row_counts.first_line() {
            Some(line) if !agrees && rules.ragged == Ragged::Error && rules.skip_last == 0 => {
                let cause = format!(
                    "the file counts {}, but has {}",
                    counted(self.stated_rows, "row"),
                    counted(read, "row")
                );
                Err(Error::new(ErrorKind::Input, cause).at_line(line).remedy(
                    message!("export one result, as CSV; to take each line for a row all the same, give {}", flag("skip_last").with(1)),
                ))
            }
            _ => Ok(()),
        }
    }

    pub fn notes(&self, ragged: Ragged) -> Vec<String> {
        let misfits = " with the wrong number of fields";
        let (verb, misfits) = match ragged {
            Ragged::Error => (
                "padded",
                " with empty last fields, as short rows are common here; --ragged error refuses them",
            ),
            Ragged::Pad => ("padded", misfits),
            Ragged::Skip => ("skipped", misfits),
        };
        let notes = [
            self.blank.note("skipped", "blank line", ""),
            self.empty.note(
                "skipped",
                "row",
                " of only delimiters; --keep-empty-rows keeps such rows",
            ),
            self.comments.note("skipped", "comment", ""),
            self.row_counts.note("skipped", "row count", ""),
            self.ragged.note(verb, "row", misfits),
            self.text_after_quote.note(
                "found text after a closing quote in",
                "row",
                "; the value is both parts, without the quotes",
            ),
            self.joined().note(
                "quotes join lines that each look like a row into",
                "row",
                "; if quotes are data, give --quote none",
            ),
        ];
        notes.into_iter().flatten().collect()
    }
}
