//! What the engines need of the library: a table's files, and the folder for a split that they certified.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use tabdecomp::{Amount, TableFiles};

use crate::error::{Failure, Result};
use crate::options::{Splitting, Writing, parse};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct ExternalSplit(tabdecomp::ExternalSplit);

#[pymethods]
impl ExternalSplit {
    #[new]
    fn new(header: &Table, options: &str, findings: &str) -> Result<Self> {
        let options = parse::<Splitting>(options)?.options(&header.0)?;
        let split = tabdecomp::ExternalSplit::new(&header.0, &options, parse(findings)?)?;
        Ok(Self(split))
    }

    fn manifest(&self) -> String {
        self.0.manifest().to_json()
    }

    /// `fill` runs on this thread, where the engine hears of Ctrl-C.
    fn write(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        options: &str,
        inputs: Vec<PathBuf>,
        fill: Py<PyAny>,
    ) -> Result<String> {
        let options = parse::<Writing>(options)?.options();
        let fill = |position: usize, place: &Path| {
            Python::attach(|py| fill.call1(py, (position, place)).map(drop))
                .map_err(Failure::Raised)
        };
        py.detach(|| Ok(self.0.write(folder, &inputs, &options, fill)?.to_json()))
    }
}

/// The files, the partition columns, and notes.
#[pyfunction]
pub fn list_files(inputs: Vec<PathBuf>) -> Result<(Vec<PathBuf>, Vec<String>, Vec<String>)> {
    let files = TableFiles::list(&inputs).map_err(Failure::from)?;
    Ok((files.paths, files.partition_columns, files.notes))
}

/// Fails now, before the long work, if `folder` would be refused as the output.
#[pyfunction]
pub fn check_output(folder: PathBuf, options: &str, inputs: Vec<PathBuf>) -> Result<()> {
    Ok(parse::<Writing>(options)?
        .options()
        .check(folder, &inputs)?)
}

/// How many a count or a percentage is, out of `whole`.
#[pyfunction]
pub fn amount(text: &str, whole: u64) -> Result<u64> {
    Ok(text.parse::<Amount>()?.of(whole))
}
