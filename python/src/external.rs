//! What the engines need of the library: a table's files, and the folder for a split that they certified.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;
use tabdecomp::{Amount, CopyFolder, Departure, Manifest, ReadOptions};

use crate::error::{Failure, Result};
use crate::folder::Folder;
use crate::job;
use crate::options::{Reading, Splitting, Writing, parse};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct ExternalSplit(pub tabdecomp::ExternalSplit);

#[pymethods]
impl ExternalSplit {
    #[new]
    fn new(
        header: &Table,
        options: &str,
        findings: &str,
        input: Option<&EngineInput>,
    ) -> Result<Self> {
        let options = parse::<Splitting>(options)?.options(&header.0)?;
        let split = tabdecomp::ExternalSplit::new(&header.0, &options, parse(findings)?)?;
        Ok(Self(match input {
            Some(input) => split.read_from(&input.0),
            None => split,
        }))
    }

    fn manifest(&self) -> String {
        self.0.manifest().to_json()
    }

    fn description(&self) -> String {
        self.0.description().to_string()
    }

    fn schema(&self) -> Option<String> {
        self.0.schema_text()
    }

    /// `fill` and `check` run on this thread, where the engine hears of Ctrl-C.
    fn write(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        options: &str,
        inputs: Vec<PathBuf>,
        fill: Py<PyAny>,
        check: Py<PyAny>,
    ) -> Result<String> {
        let options = parse::<Writing>(options)?.options();
        let fill = |position: usize, place: &Path| {
            Python::attach(|py| fill.call1(py, (position, place)).map(drop))
                .map_err(Failure::Raised)
        };
        let check = |place: &Path, manifest: &Manifest| {
            Python::attach(|py| check.call1(py, (place, manifest.to_json())).map(drop))
                .map_err(Failure::Raised)
        };
        let write = || {
            self.0
                .write_checked(&folder, &inputs, &options, fill, check)
        };
        Ok(py.detach(write)?.to_json())
    }
}

/// Files as an engine is to read them.
#[pyclass(frozen, module = "tabdecomp._native")]
pub struct EngineInput(pub tabdecomp::EngineInput);

#[pymethods]
impl EngineInput {
    fn description(&self) -> Result<String> {
        // Only a path that is not Unicode fails.
        serde_json::to_string(&self.0).map_err(|error| {
            Failure::Input(format!(
                "an engine cannot read these files: {error}\n  help: rename them"
            ))
        })
    }
}

/// Reads files for an engine, and copies text to a folder as Parquet.
#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Copier(Arc<CopyFolder>);

#[pymethods]
impl Copier {
    #[new]
    fn new(folder: PathBuf, piece_bytes: usize) -> Self {
        Self(Arc::new(CopyFolder::new(folder, piece_bytes)))
    }

    /// With `like`, the options override those that the folder's input was read with.
    fn table(
        &self,
        py: Python<'_>,
        paths: Vec<PathBuf>,
        options: &str,
        like: Option<&Folder>,
        fills_columns: bool,
        threads: Option<usize>,
    ) -> PyResult<EngineInput> {
        let base = like.map_or_else(ReadOptions::new, |folder| folder.0.read_options());
        let (options, copies) = (parse::<Reading>(options)?.over(base)?, Arc::clone(&self.0));
        job::run(py, threads, move |job| {
            let options = options.progress(&job.progress);
            Ok(EngineInput(copies.take_table(
                &paths,
                &options,
                fills_columns,
            )?))
        })
    }

    fn put(&self, py: Python<'_>, table: &Table) -> PyResult<PathBuf> {
        let (copies, table) = (Arc::clone(&self.0), table.0.clone());
        job::run(py, None, move |job| Ok(copies.put(&table, &job.progress)?))
    }

    /// A CSV file of an output folder.
    fn component(&self, py: Python<'_>, path: PathBuf, delimiter: u8) -> PyResult<EngineInput> {
        let copies = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            Ok(EngineInput(copies.take_component(
                &path,
                delimiter,
                &job.progress,
            )?))
        })
    }
}

/// Fails now, before the long work, if `folder` would be refused as the output.
#[pyfunction]
pub fn check_output(folder: PathBuf, options: &str, inputs: Vec<PathBuf>) -> Result<()> {
    Ok(parse::<Writing>(options)?
        .options()
        .check(folder, &inputs)?)
}

/// Whether each departure looks like a slip. Each comes with the rows of its usual value.
#[pyfunction]
pub fn are_slips(departures: &str) -> Result<bool> {
    let departures: Vec<(Departure, u64)> = parse(departures)?;
    Ok((departures.iter()).all(|(found, usual_rows)| found.looks_like_slip(*usual_rows)))
}

/// How many a count or a percentage is, out of `whole`.
#[pyfunction]
pub fn amount(text: &str, whole: u64) -> Result<u64> {
    Ok(text.parse::<Amount>()?.of(whole))
}
