//! The library's public face for tables: thin wrappers that keep the inner types free to change.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow::datatypes::SchemaRef;
use arrow::error::ArrowError;

use crate::progress::Progress;
use crate::read::{Origin, read_table};
use crate::rebuild::Folder;
use crate::search::{self, Split};
use crate::table::Relation;
use crate::text::quoted;
use crate::write::{Plan, write_folder};
use crate::{Error, ErrorKind, Options, ReadOptions, Result, WriteOptions};

/// A table in memory: an input, or a component of one. Cloning it copies no rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    relation: Relation,
    origin: Arc<Origin>,
}

impl Table {
    /// Reads a CSV or Parquet file, or a folder of parts, detecting how it is written.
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
        let loaded = read_table(&paths, options, &Progress::default())?;
        Ok(Self {
            relation: loaded.table,
            origin: Arc::new(loaded.origin),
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
        Ok(Self {
            relation: Relation::from_batches(&schema, batches)?,
            origin: Arc::new(Origin {
                notes: Relation::notes_on(schema.fields()).into_iter().collect(),
                ..Origin::default()
            }),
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

    /// The number of rows, duplicates included.
    pub fn num_rows(&self) -> usize {
        self.relation.rows()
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
}

/// Tables whose natural join, less [`missing`](Self::missing), plus [`extra`](Self::extra), is the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    split: Split,
    origin: Arc<Origin>,
    components: Vec<Table>,
    missing: Option<Table>,
    extra: Option<Table>,
}

/// Splits a table into its finest components. One that does not split is its own only component.
///
/// The work runs on rayon's current thread pool, and the result does not depend on its size.
///
/// # Errors
/// If the options name an unknown column or contradict each other, or if an algorithm other than
/// the default would pass its memory limit.
pub fn decompose(table: &Table, options: &Options) -> Result<Decomposition> {
    let split = search::decompose(&table.relation, options)?;
    // A component that is split in its turn is written in the input's format and types.
    let origin = Arc::new(Origin {
        notes: Vec::new(),
        options: ReadOptions::new(),
        parquet_metadata: Default::default(),
        ..Origin::clone(&table.origin)
    });
    let component = |relation: &Relation| Table {
        relation: relation.clone(),
        origin: Arc::clone(&origin),
    };
    Ok(Decomposition {
        origin: Arc::clone(&table.origin),
        components: split
            .parts
            .iter()
            .map(|part| component(&part.table))
            .collect(),
        missing: split.missing.as_ref().map(component),
        extra: split.extra.as_ref().map(component),
        split,
    })
}

impl Decomposition {
    /// One or more tables. Columns of equal name join, and null equals null.
    pub fn components(&self) -> &[Table] {
        &self.components
    }

    /// The rows of the join that the input lacks, if a defect was allowed and there are any.
    pub fn missing(&self) -> Option<&Table> {
        self.missing.as_ref()
    }

    /// The rows of the input that the join lacks, if a defect was allowed and there are any.
    pub fn extra(&self) -> Option<&Table> {
        self.extra.as_ref()
    }

    /// What was dropped, and what a search left untried. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.split.notes
    }

    /// Writes the components, `manifest.json` and `rebuild.sql` as a folder, whole or not at all.
    ///
    /// # Errors
    /// If the folder is not empty, a conversion would merge two values, or a write fails.
    pub fn write(&self, folder: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        let plan = Plan::new(&self.split, &self.origin, options.format);
        write_folder(&plan, folder.as_ref(), options.force, &Progress::default()).map(drop)
    }
}

/// Streams the table back from an output folder. Only the components are held in memory.
///
/// # Errors
/// If the folder is damaged or edited, or comes from a newer release.
pub fn join(folder: impl AsRef<Path>) -> Result<Box<dyn RecordBatchReader + Send>> {
    let (stream, _) = Folder::open(folder.as_ref())?.stream()?;
    let schema = stream.schema();
    let batches = stream
        .into_record_batches()
        .map(|batch| batch.map_err(|error| ArrowError::ExternalError(Box::new(error))));
    Ok(Box::new(RecordBatchIterator::new(batches, schema)))
}
