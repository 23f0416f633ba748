//! What the user says about the input, where detection is not wanted or not enough.

use serde::{Deserialize, Serialize};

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
    pub(crate) encoding: Option<String>,
    pub(crate) no_headers: bool,
    pub(crate) skip_rows: Option<usize>,
    pub(crate) skip_last: usize,
    pub(crate) ragged: Ragged,
    pub(crate) keep_empty_rows: bool,
    pub(crate) trim: bool,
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

    /// What to do with a row of the wrong length.
    pub fn ragged(mut self, ragged: Ragged) -> Self {
        self.ragged = ragged;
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

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    pub(crate) fn has_csv_options(&self) -> bool {
        self.delimiter.is_some()
            || self.encoding.is_some()
            || self.no_headers
            || self.skip_rows.is_some()
            || self.ragged != Ragged::Error
            || self.keep_empty_rows
    }

    /// Fails if an option can suit no file. Reading checks this too.
    pub fn check(&self) -> Result<()> {
        match self.delimiter {
            Some(delimiter) if !Self::is_delimiter(delimiter) => Err(Error::new(
                ErrorKind::Usage,
                "a delimiter must be one ASCII character other than a quote or a line break",
            )
            .remedy("give a character such as ';', or 'tab'")),
            _ => Ok(()),
        }
    }

    pub(crate) fn is_delimiter(byte: u8) -> bool {
        byte.is_ascii() && !matches!(byte, 0 | b'"' | b'\n' | b'\r')
    }
}
