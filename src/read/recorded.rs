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
    quote: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    escape: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    comment: Option<String>,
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
    #[serde(skip_serializing_if = "is_default")]
    sheet: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    fill_down: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    source_column: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    union_by_name: bool,
}

impl From<&ReadOptions> for RecordedReading {
    fn from(read: &ReadOptions) -> Self {
        Self {
            delimiter: read.delimiter.map(char::from),
            quote: read.quote.map(spelled),
            escape: read.escape.map(spelled),
            comment: read.comment.map(spelled),
            encoding: read.encoding.clone(),
            no_headers: read.no_headers,
            skip_rows: read.skip_rows,
            skip_last: read.skip_last,
            ragged: read.ragged,
            keep_empty_rows: read.keep_empty_rows,
            trim: read.trim,
            sheet: read.sheet.clone(),
            fill_down: read.fill_down.clone(),
            source_column: read.source_column.clone(),
            union_by_name: read.union_by_name,
        }
    }
}

impl RecordedReading {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            delimiter: self
                .delimiter
                .map(|delimiter| u8::try_from(delimiter).unwrap_or(u8::MAX)),
            quote: self.quote.as_deref().map(parsed),
            escape: self.escape.as_deref().map(parsed),
            comment: self.comment.as_deref().map(parsed),
            encoding: self.encoding.clone(),
            no_headers: self.no_headers,
            skip_rows: self.skip_rows,
            skip_last: self.skip_last,
            ragged: self.ragged,
            keep_empty_rows: self.keep_empty_rows,
            trim: self.trim,
            sheet: self.sheet.clone(),
            fill_down: self.fill_down.clone(),
            source_column: self.source_column.clone(),
            union_by_name: self.union_by_name,
            ..ReadOptions::default()
        }
    }
}

fn spelled(mark: Option<u8>) -> String {
    mark.map_or("none".into(), |byte| char::from(byte).into())
}

/// Anything but one byte or "none" becomes a byte that the options' check refuses.
fn parsed(text: &str) -> Option<u8> {
    match text.as_bytes() {
        b"none" => None,
        &[byte] => Some(byte),
        _ => Some(u8::MAX),
    }
}
