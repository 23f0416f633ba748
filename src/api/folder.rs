//! Output folders: joining one back, and comparing it with a table.

use std::io::Write;
use std::path::Path;

use arrow::array::{RecordBatchIterator, RecordBatchReader};
use arrow::error::ArrowError;

use super::table::Table;
use crate::{JoinOptions, Manifest, Progress, ReadOptions, Result, Verdict, rebuild};

/// An output folder whose manifest has been read and checked.
#[non_exhaustive]
pub struct Folder(pub(super) rebuild::Folder);

impl std::fmt::Debug for Folder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Folder").field(self.manifest()).finish()
    }
}

impl Folder {
    /// Opens a folder, or the folder of a `manifest.json`.
    ///
    /// # Errors
    /// If the folder is damaged, or comes from a newer release.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        rebuild::Folder::open(path.as_ref()).map(Self)
    }

    /// What the folder holds.
    pub fn manifest(&self) -> &Manifest {
        &self.0.manifest
    }

    /// The options with which its input was read, to read it the same way for [`verify`].
    pub fn read_options(&self) -> ReadOptions {
        let options = self.0.manifest.options.read.options();
        // The inputs of several loads may differ in their columns.
        let union_by_name = options.union_by_name || self.0.manifest.loads.len() > 1;
        options.union_by_name(union_by_name)
    }

    /// Its files that were cut or edited after they were written. Joining checks this too.
    ///
    /// # Errors
    /// If a file cannot be read.
    pub fn edited_files(&self) -> Result<Vec<String>> {
        self.0.changed_files()
    }

    /// Streams the table. Only the components are held in memory.
    ///
    /// # Errors
    /// If a file was cut or edited.
    pub fn join(&self) -> Result<Box<dyn RecordBatchReader + Send>> {
        self.batches(false)
    }

    /// Streams the join of the components alone: after a repair, the mended table.
    ///
    /// # Errors
    /// As [`join`](Self::join).
    pub fn join_repaired(&self) -> Result<Box<dyn RecordBatchReader + Send>> {
        self.batches(true)
    }

    fn batches(&self, is_repaired: bool) -> Result<Box<dyn RecordBatchReader + Send>> {
        let (stream, _) = self.0.stream(is_repaired)?;
        let schema = stream.schema();
        let batches = stream
            .into_record_batches()
            .map(|batch| batch.map_err(|error| ArrowError::ExternalError(Box::new(error))));
        Ok(Box::new(RecordBatchIterator::new(batches, schema)))
    }

    /// Writes the table as one file, whole or not at all, and returns notes on what it could not keep.
    ///
    /// # Errors
    /// As [`join`](Self::join), and if the file exists, CSV would merge two values, or a write fails.
    pub fn join_to_file(
        &self,
        path: impl AsRef<Path>,
        options: &JoinOptions,
    ) -> Result<Vec<String>> {
        rebuild::join_to_file(&self.0, path.as_ref(), options)
    }

    /// As [`join_to_file`](Self::join_to_file), into any writer.
    ///
    /// # Errors
    /// As [`join_to_file`](Self::join_to_file).
    pub fn join_to_writer(
        &self,
        mut out: impl Write + Send,
        options: &JoinOptions,
    ) -> Result<Vec<String>> {
        rebuild::join_to_writer(&self.0, &mut out, options)
    }
}

/// Streams the table back from an output folder. Only the components are held in memory.
///
/// # Errors
/// If the folder is damaged or edited, or comes from a newer release.
pub fn join(folder: impl AsRef<Path>) -> Result<Box<dyn RecordBatchReader + Send>> {
    Folder::open(folder)?.join()
}

/// How to compare a folder with a table.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct VerifyOptions {
    examples: Option<usize>,
    progress: Progress,
}

impl VerifyOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many differing rows to keep from each side. The default is 5.
    pub fn examples(mut self, rows: usize) -> Self {
        self.examples = Some(rows);
        self
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }
}

/// Joins a folder's files and ticks off each row against `table`, without the factorizer. The
/// folder's `select`, `ignore` and `distinct` are applied to the table first.
///
/// # Errors
/// If a file cannot be read. A difference is no error: the verdict has it.
pub fn verify(table: &Table, folder: &Folder, options: &VerifyOptions) -> Result<Verdict> {
    let (examples, progress) = (options.examples.unwrap_or(5), &options.progress);
    progress.run("comparing", 0, || {
        rebuild::verify(
            &table.relation,
            &table.origin,
            &folder.0,
            examples,
            progress,
        )
    })
}
