//! The reading options as a manifest holds them, so that `verify` can read the input the same way.

use serde::{Deserialize, Serialize};

use super::options::{Ragged, ReadOptions};

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RecordedReading {
    #[serde(skip_serializing_if = "is_default")]
    delimiter: Option<char>,
    #[serde(skip_serializing_if = "is_default")]
    encoding: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    no_headers: bool,
    #[serde(skip_serializing_if = "is_default")]
    skip_rows: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    skip_last: usize,
    #[serde(skip_serializing_if = "is_default")]
    ragged: Ragged,
    #[serde(skip_serializing_if = "is_default")]
    keep_empty_rows: bool,
    #[serde(skip_serializing_if = "is_default")]
    trim: bool,
}

impl From<&ReadOptions> for RecordedReading {
    fn from(read: &ReadOptions) -> Self {
        Self {
            delimiter: read.delimiter.map(char::from),
            encoding: read.encoding.clone(),
            no_headers: read.no_headers,
            skip_rows: read.skip_rows,
            skip_last: read.skip_last,
            ragged: read.ragged,
            keep_empty_rows: read.keep_empty_rows,
            trim: read.trim,
        }
    }
}

impl RecordedReading {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            delimiter: self
                .delimiter
                .map(|delimiter| u8::try_from(delimiter).unwrap_or(u8::MAX)),
            encoding: self.encoding.clone(),
            no_headers: self.no_headers,
            skip_rows: self.skip_rows,
            skip_last: self.skip_last,
            ragged: self.ragged,
            keep_empty_rows: self.keep_empty_rows,
            trim: self.trim,
            ..ReadOptions::default()
        }
    }
}
