//! What the user says about the output.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::EarlierFolder;
use super::atomic::Target;
use crate::{Format, Progress, Result};

/// The database that `load.sql` is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SqlDialect {
    /// DuckDB.
    #[default]
    DuckDb,
    /// PostgreSQL, through psql.
    Postgres,
}

/// How to write an output folder, and the other [`Exports`](crate::Exports).
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct WriteOptions {
    pub(crate) format: Option<Format>,
    pub(crate) force: bool,
    pub(crate) dialect: Option<SqlDialect>,
    pub(crate) earlier: Option<Arc<EarlierFolder>>,
    pub(crate) progress: Progress,
}

impl WriteOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format of the components. The default is that of the input, and Parquet for Arrow batches.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// The database that `load.sql` is for. A schema always has that file; with this, any split does.
    pub fn dialect(mut self, dialect: SqlDialect) -> Self {
        self.dialect = Some(dialect);
        self
    }

    /// Replaces an exported file, or an earlier output in the folder. Files that its manifest does not list stay.
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Fails now, before the long work, if `folder` would be refused as the output for `inputs`.
    ///
    /// # Errors
    /// If the folder is not empty, cannot be swapped, or holds an input that would be replaced.
    pub fn check(&self, folder: impl AsRef<Path>, inputs: &[PathBuf]) -> Result<()> {
        Target::check(
            folder.as_ref(),
            self.replaces_folder(folder.as_ref()),
            inputs,
        )
        .map(drop)
    }
}
