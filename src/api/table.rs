//! Tables, from files and from Arrow.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow::datatypes::SchemaRef;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::read::{CsvForm, Origin, RecordedReading, read_table};
use crate::table::Relation;
use crate::text::quoted;
use crate::{Error, ErrorKind, ReadOptions, Result};

/// A table in memory: an input, or a component of one. Cloning it copies no rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    pub(super) relation: Relation,
    pub(super) origin: Arc<Origin>,
    /// The first path that it was read from, which errors name.
    source: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct History {
    source: Option<String>,
    csv: Option<(u8, String, u64, bool)>,
    metadata: IndexMap<String, String>,
    notes: Vec<String>,
    files: Vec<(String, usize)>,
    reading: RecordedReading,
}

impl Table {
    /// Reads a CSV or Parquet file, a workbook or a folder of parts, detecting how it is written.
    ///
    /// # Errors
    /// If the input cannot be read, is malformed or ambiguous, or passes a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with([path], &ReadOptions::new())
    }

    /// Reads files and folders with the same columns as one table. `-` is standard input.
    ///
    /// # Errors
    /// As [`read`](Self::read), and if the files differ in columns or types.
    pub fn read_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let loaded = options.progress.run("reading", 0, || {
            read_table(&paths, options, &options.progress)
        })?;
        Ok(Self {
            relation: loaded.table,
            origin: Arc::new(loaded.origin),
            source: paths.into_iter().next(),
        })
    }

    /// Takes in Arrow batches, one at a time.
    ///
    /// # Errors
    /// If the schema has no columns or a name twice, or a batch has other columns than the schema.
    pub fn from_batches(
        schema: SchemaRef,
        batches: impl IntoIterator<Item = RecordBatch>,
    ) -> Result<Self> {
        Self::from_reader(RecordBatchIterator::new(
            batches.into_iter().map(Ok),
            schema,
        ))
    }

    /// Takes in a stream of Arrow batches.
    ///
    /// # Errors
    /// As [`from_batches`](Self::from_batches), and if the reader fails.
    pub fn from_reader(reader: impl RecordBatchReader) -> Result<Self> {
        let schema = reader.schema();
        let mut names = foldhash::HashSet::default();
        if let Some(field) = schema
            .fields()
            .iter()
            .find(|field| !names.insert(field.name()))
        {
            return Err(Error::new(
                ErrorKind::Input,
                format!("two columns are named {}", quoted(field.name())),
            )
            .remedy("rename one of them"));
        }
        let batches = reader.map(|batch| {
            batch.map_err(|error| {
                Error::new(ErrorKind::Input, format!("cannot read a batch: {error}"))
            })
        });
        let relation = Relation::from_batches(&schema, batches)?;
        Ok(Self {
            source: None,
            origin: Arc::new(Origin {
                notes: relation
                    .note_on_order(schema.fields())
                    .into_iter()
                    .collect(),
                ..Origin::default()
            }),
            relation,
        })
    }

    /// The names and types of the columns. Those of a CSV file are all text.
    pub fn schema(&self) -> SchemaRef {
        self.relation.schema()
    }

    /// The names of the columns.
    pub fn column_names(&self) -> Vec<&str> {
        self.relation
            .columns()
            .iter()
            .map(|column| column.name())
            .collect()
    }

    /// Splits lists such as `a,b` at their commas, but not at one inside the name of a column.
    pub fn split_names(&self, lists: &[String]) -> Vec<String> {
        crate::read::column_list(lists, &self.relation)
    }

    /// The number of rows, duplicates included.
    pub fn num_rows(&self) -> usize {
        self.relation.rows()
    }

    /// One value as text for people, or `None` for null or for a place outside the table.
    pub fn value_text(&self, row: usize, column: usize) -> Option<String> {
        let column = self
            .relation
            .columns()
            .get(column)
            .filter(|_| row < self.num_rows())?;
        column.dictionary().show(column.codes().get(row))
    }

    /// What was skipped, renamed or guessed in reading the table. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// The rows, as Arrow batches of a few megabytes each.
    ///
    /// # Errors
    /// If a batch's values do not fit their declared type, such as 2 GiB of `Utf8`.
    pub fn to_batches(&self) -> Result<Vec<RecordBatch>> {
        self.relation.stream().into_record_batches().collect()
    }

    /// What it knows besides its values and types, for a copy that is made from its batches.
    #[doc(hidden)]
    pub fn history(&self) -> String {
        let origin = &self.origin;
        crate::text::json(&History {
            source: self
                .source
                .as_ref()
                .map(|path| path.to_string_lossy().into()),
            csv: origin.csv.as_ref().map(|csv| {
                (
                    csv.delimiter,
                    csv.encoding.into(),
                    csv.skipped_lines,
                    csv.suggests_excel,
                )
            }),
            metadata: origin.parquet_metadata.clone(),
            notes: origin.notes.clone(),
            files: origin
                .paths
                .iter()
                .map(|path| path.to_string_lossy().into())
                .zip(origin.file_rows.iter().copied())
                .collect(),
            reading: (&origin.options).into(),
        })
    }

    /// `None` unless `history` is what [`history`](Self::history) gave.
    #[doc(hidden)]
    pub fn with_history(&self, history: &str) -> Option<Self> {
        let history: History = serde_json::from_str(history).ok()?;
        let form =
            |(delimiter, encoding, skipped_lines, suggests_excel): (u8, String, u64, bool)| {
                CsvForm {
                    delimiter,
                    encoding: encoding_rs::Encoding::for_label(encoding.as_bytes())
                        .map_or("UTF-8", |known| known.name()),
                    skipped_lines,
                    suggests_excel,
                }
            };
        let (paths, file_rows) = history
            .files
            .into_iter()
            .map(|(path, rows)| (PathBuf::from(path), rows))
            .unzip();
        Some(Self {
            relation: self.relation.clone(),
            source: history.source.map(PathBuf::from),
            origin: Arc::new(Origin {
                csv: history.csv.map(form),
                parquet_metadata: history.metadata,
                notes: history.notes,
                options: history.reading.options(),
                paths,
                file_rows,
                ..Origin::default()
            }),
        })
    }

    /// Some of this table's rows or columns. It is written in this table's format and types.
    pub(super) fn part(&self, relation: &Relation) -> Self {
        Self {
            relation: relation.clone(),
            origin: Arc::clone(&self.origin),
            source: None,
        }
    }

    /// Without what concerns only the files that it came from, for its parts to share.
    pub(super) fn without_history(&self) -> Self {
        let origin = Origin {
            notes: Vec::new(),
            options: ReadOptions::new(),
            parquet_metadata: Default::default(),
            ..Origin::clone(&self.origin)
        };
        Self {
            origin: Arc::new(origin),
            ..self.part(&self.relation)
        }
    }

    /// For parts whose values no longer are the file's text.
    pub(super) fn as_typed(&self) -> Self {
        Self {
            origin: Arc::default(),
            ..self.clone()
        }
    }

    /// The name of the file or folder that it was read from, without extensions; empty if there is none.
    pub(super) fn file_stem(&self) -> String {
        let name = self.source.as_ref().and_then(|path| path.file_prefix());
        name.unwrap_or_default().to_string_lossy().into()
    }

    /// Rows that no file holds.
    pub(super) fn of(relation: Relation) -> Self {
        Self {
            relation,
            origin: Arc::default(),
            source: None,
        }
    }

    /// `error`, naming the table's file.
    pub(super) fn blame(&self, error: Error) -> Error {
        match &self.source {
            Some(path) if error.kind() != ErrorKind::Cancelled => error.in_input(path),
            _ => error,
        }
    }
}

/// Reads a whole text file, such as a formula, in any encoding or compression that a table could
/// have. `-` is standard input.
///
/// # Errors
/// If the file cannot be read, or is not text.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    crate::read::read_text(path.as_ref())
}
