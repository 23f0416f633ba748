//! `manifest.json`. Every field that version 1 may lack has a default, and unknown ones are ignored.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::read::{Format, ReadOptions, RecordedReading, is_default};
use crate::search::Options;

pub(crate) const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format_version: u64,
    pub columns: Vec<String>,
    pub rows: u64,
    pub csv: Option<CsvEntry>,
    pub components: Vec<Entry>,
    pub missing: Option<Entry>,
    pub extra: Option<Entry>,
    #[serde(default)]
    pub joins: Vec<JoinEntry>,
    #[serde(default)]
    pub options: RecordedOptions,
    #[serde(default)]
    pub input: InputEntry,
    #[serde(default)]
    pub notes: Vec<String>,
    /// The folder's files besides the tables and the manifest.
    #[serde(default)]
    pub files: Vec<String>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub checksums: IndexMap<String, String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CsvEntry {
    pub delimiter: char,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bom: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub file: String,
    pub columns: Vec<String>,
    pub rows: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub key: Vec<String>,
    /// How often the flat table repeats each of its rows, on average.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeats: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct JoinEntry {
    pub left: String,
    pub right: String,
    pub on: Vec<String>,
    pub kind: String,
}

/// What the user asked for, so that `verify` can ask the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RecordedOptions {
    pub select: Vec<String>,
    pub ignore: Vec<String>,
    pub distinct: bool,
    pub shared: Vec<String>,
    pub auto: bool,
    pub max_defect: Option<String>,
    #[serde(flatten)]
    pub read: RecordedReading,
}

/// How the input was found to be written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct InputEntry {
    pub format: Option<Format>,
    #[serde(skip_serializing_if = "is_default")]
    pub delimiter: Option<char>,
    #[serde(skip_serializing_if = "is_default")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub skipped_lines: u64,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub parquet_metadata: IndexMap<String, String>,
}

impl Manifest {
    /// The components, then the missing and the extra rows.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.components
            .iter()
            .chain(&self.missing)
            .chain(&self.extra)
    }
}

impl RecordedOptions {
    pub fn new(split: &Options, read: &ReadOptions) -> Self {
        Self {
            select: split.select.clone(),
            ignore: split.ignore.clone(),
            distinct: split.distinct,
            shared: split.shared.clone(),
            auto: split.auto,
            max_defect: split.max_defect.map(|amount| amount.to_string()),
            read: read.into(),
        }
    }
}

/// Whether `name` is a file directly inside a folder, on any system.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..") && !name.contains(['/', '\\', ':', '\0'])
}
