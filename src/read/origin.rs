//! What a table's files said besides its values, for the output to follow and to record.

use std::path::PathBuf;

use indexmap::IndexMap;
use parquet::schema::types::TypePtr;

use super::options::{Format, ReadOptions};
use crate::table::Relation;

/// A table, and what is known of the files that it came from.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub table: Relation,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// `None` for typed input: Parquet, or Arrow batches.
    pub csv: Option<CsvForm>,
    /// Each column's type as Parquet declares it, which can say more than its Arrow type.
    pub parquet_types: IndexMap<String, TypePtr>,
    pub parquet_metadata: IndexMap<String, String>,
    /// The program that wrote the Parquet file, or the first of several.
    pub parquet_writer: Option<String>,
    /// What was skipped, renamed or guessed.
    pub notes: Vec<String>,
    pub paths: Vec<PathBuf>,
    /// The rows of each of the `paths`.
    pub file_rows: Vec<usize>,
    pub options: ReadOptions,
}

#[derive(Clone, Debug)]
pub(crate) struct CsvForm {
    pub delimiter: u8,
    pub encoding: &'static str,
    /// The lines above the header.
    pub skipped_lines: u64,
    /// Whether the file looks like Excel's, which needs a byte-order mark to read UTF-8.
    pub suggests_excel: bool,
}

impl Origin {
    pub fn format(&self) -> Format {
        if self.csv.is_some() {
            Format::Csv
        } else {
            Format::Parquet
        }
    }
}
