//! What the user says about the input, where detection is not wanted or not enough.

use serde::{Deserialize, Serialize};

use crate::message::{Message, flag, message};
use crate::progress::Progress;
use crate::{Error, ErrorKind, Result};

/// A file format for tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Delimited text.
    Csv,
    /// Apache Parquet.
    Parquet,
}

impl Format {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
    }
}

/// What to do with a CSV row that has more or fewer fields than the header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ragged {
    /// Stop, and name the line.
    #[default]
    Error,
    /// Fill a short row with empty values. A long row may only lose empty fields.
    Pad,
    /// Leave the row out.
    Skip,
}

/// How to read the input. By default everything is detected.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct ReadOptions {
    pub(crate) delimiter: Option<u8>,
    /// For these three, `None` is to detect and `Some(None)` is to have none.
    pub(crate) quote: Option<Option<u8>>,
    pub(crate) escape: Option<Option<u8>>,
    pub(crate) comment: Option<Option<u8>>,
    pub(crate) encoding: Option<String>,
    pub(crate) no_headers: bool,
    pub(crate) skip_rows: Option<usize>,
    pub(crate) skip_last: usize,
    pub(crate) ragged: Ragged,
    /// Whether [`Ragged::Error`] was asked for, so that no file's short rows are padded.
    pub(crate) is_ragged_given: bool,
    pub(crate) keep_empty_rows: bool,
    pub(crate) trim: bool,
    pub(crate) sheet: Option<String>,
    pub(crate) fill_down: Vec<String>,
    pub(crate) source_column: Option<String>,
    pub(crate) union_by_name: bool,
    pub(crate) progress: Progress,
}

impl ReadOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The ASCII character between fields.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// The ASCII character around values that hold a delimiter. With `None`, quotes are data.
    pub fn quote(mut self, quote: Option<u8>) -> Self {
        self.quote = Some(quote);
        self
    }

    /// The ASCII character that makes the next quote, delimiter, line break or escape part of the
    /// value. With `None`, a quote is only escaped by writing it twice.
    pub fn escape(mut self, escape: Option<u8>) -> Self {
        self.escape = Some(escape);
        self
    }

    /// The ASCII character that starts a line to skip. With `None`, no line below the header is
    /// taken for a comment, a ruler or a count of rows.
    pub fn comment(mut self, comment: Option<u8>) -> Self {
        self.comment = Some(comment);
        self
    }

    /// The text encoding, by a name such as `windows-1252`, `utf-16le` or `shift_jis`.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// Reads the first row as data, and names the columns `column_1`, `column_2` and so on.
    pub fn no_headers(mut self, no_headers: bool) -> Self {
        self.no_headers = no_headers;
        self
    }

    /// Skips exactly this many lines above the header, instead of detecting titles.
    pub fn skip_rows(mut self, lines: usize) -> Self {
        self.skip_rows = Some(lines);
        self
    }

    /// Leaves out this many rows at the end of each file, such as a total.
    pub fn skip_last(mut self, rows: usize) -> Self {
        self.skip_last = rows;
        self
    }

    /// What to do with a row of the wrong length. Without this it is an error, except that short
    /// rows are padded, with a note, in a file where they are common.
    pub fn ragged(mut self, ragged: Ragged) -> Self {
        self.ragged = ragged;
        self.is_ragged_given = true;
        self
    }

    /// Keeps rows of only delimiters, and in a table of one column blank lines, as empty values.
    pub fn keep_empty_rows(mut self, keep: bool) -> Self {
        self.keep_empty_rows = keep;
        self
    }

    /// Removes white space around text values.
    pub fn trim(mut self, trim: bool) -> Self {
        self.trim = trim;
        self
    }

    /// The sheet of a workbook. By default, the only one with a table.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// Gives each blank in these columns the value above it in the same file. An item may list
    /// several columns, with commas between them.
    pub fn fill_down(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.fill_down = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Adds a last column of this name, with the name of each row's file.
    pub fn source_column(mut self, name: impl Into<String>) -> Self {
        self.source_column = Some(name.into());
        self
    }

    /// Takes files whose columns differ. A column is empty in the rows of a file that lacks it.
    pub fn union_by_name(mut self, union_by_name: bool) -> Self {
        self.union_by_name = union_by_name;
        self
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Whether an option is set that only text can use.
    pub(crate) fn has_text_options(&self) -> bool {
        self.delimiter.is_some()
            || self.quote.is_some()
            || self.escape.is_some()
            || self.encoding.is_some()
            || self.ragged != Ragged::Error
    }

    /// Whether an option is set that text or a sheet can use.
    pub(crate) fn has_layout_options(&self) -> bool {
        self.comment.is_some()
            || self.no_headers
            || self.skip_rows.is_some()
            || self.keep_empty_rows
    }

    /// Fails if an option can suit no file. Reading checks this too.
    pub fn check(&self) -> Result<()> {
        let usage =
            |cause: Message, remedy| Err(Error::new(ErrorKind::Usage, cause).remedy(remedy));
        if self.delimiter.is_some_and(|byte| !Self::is_delimiter(byte)) {
            return usage(
                "a delimiter must be one ASCII character other than a quote or a line break".into(),
                "give a character such as ';', or 'tab'",
            );
        }
        if self
            .source_column
            .as_ref()
            .is_some_and(|name| name.trim().is_empty())
        {
            return usage(
                message!("{} needs a name", flag("source_column")),
                "give one such as file",
            );
        }
        let quote = self.quote.unwrap_or(Some(b'"'));
        let marks = [
            (flag("delimiter"), self.delimiter),
            (flag("quote"), quote),
            // A quote that escapes itself is the ordinary doubling.
            (
                flag("escape"),
                self.escape.flatten().filter(|&byte| Some(byte) != quote),
            ),
            (flag("comment"), self.comment.flatten()),
        ];
        for (position, (option, mark)) in marks.iter().enumerate().skip(1) {
            let Some(byte) = *mark else { continue };
            if !byte.is_ascii_graphic() {
                let cause = message!("{} must be one visible ASCII character", option.clone());
                return usage(cause, "give such a character, or 'none'");
            }
            if let Some((other, _)) = marks[..position].iter().find(|(_, other)| other == mark) {
                let cause = message!(
                    "{} and {} are the same character",
                    other.clone(),
                    option.clone()
                );
                return usage(cause, "give each its own");
            }
        }
        Ok(())
    }

    pub(crate) fn is_delimiter(byte: u8) -> bool {
        byte.is_ascii() && !matches!(byte, 0 | b'"' | b'\n' | b'\r')
    }
}
