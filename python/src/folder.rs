//! Output folders: joining one back, and comparing it with a table.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::Deserialize;
use tabdecomp::{Format, JoinOptions, VerifyOptions, verify};

use crate::error::Failure;
use crate::job;
use crate::memory;
use crate::options::{delimiter, parse, set};
use crate::stream::Batches;
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Folder(pub Arc<tabdecomp::Folder>);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Joining {
    format: Option<Format>,
    delimiter: Option<String>,
    no_headers: bool,
    repaired: bool,
    force: bool,
}

#[pymethods]
impl Folder {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let folder = py.detach(|| tabdecomp::Folder::open(path));
        Ok(Self(Arc::new(folder.map_err(Failure::from)?)))
    }

    fn manifest(&self) -> String {
        self.0.manifest().to_json()
    }

    fn edited_files(&self, py: Python<'_>) -> Result<Vec<String>, Failure> {
        Ok(py.detach(|| self.0.edited_files())?)
    }

    fn join(&self, py: Python<'_>, repaired: bool) -> PyResult<Batches> {
        let folder = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let reader = match repaired {
                true => folder.join_repaired()?,
                false => folder.join()?,
            };
            let schema = reader.schema();
            memory::check_room(&schema, folder.manifest().rows)?;
            let batches = reader.take_while(|_| !job.is_stopped());
            let batches = batches.collect::<Result<_, _>>()?;
            Ok(Batches { schema, batches })
        })
    }

    /// Returns notes on what the file could not keep.
    fn join_to_file(&self, py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Vec<String>> {
        let given: Joining = parse(options)?;
        let mut options = JoinOptions::new()
            .no_headers(given.no_headers)
            .repaired(given.repaired)
            .force(given.force);
        options = set(options, given.format, JoinOptions::format);
        options = set(options, delimiter(given.delimiter)?, JoinOptions::delimiter);
        let folder = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            Ok(folder.join_to_file(path, &options.progress(&job.progress))?)
        })
    }

    fn verify(&self, py: Python<'_>, table: &Table, limit: usize) -> PyResult<String> {
        let folder = Arc::clone(&self.0);
        let table = table.0.clone();
        job::run(py, None, move |job| {
            let options = VerifyOptions::new().examples(limit).progress(&job.progress);
            Ok(verify(&table, &folder, &options)?.to_json())
        })
    }
}
