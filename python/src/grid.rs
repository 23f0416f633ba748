//! The axes and gaps of a panel.

use std::path::PathBuf;

use pyo3::prelude::*;
use tabdecomp::{Exports, WriteOptions};

use crate::job;
use crate::options::{Gridding, Writing, parse};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Grid(tabdecomp::Grid);

#[pymethods]
impl Grid {
    #[new]
    fn new(py: Python<'_>, table: &Table, options: &str, threads: Option<usize>) -> PyResult<Self> {
        let options = parse::<Gridding>(options)?.options(&table.0)?;
        job::run(py, threads, |job| {
            let options = options.progress(&job.progress);
            Ok(Self(tabdecomp::grid(&table.0, &options)?))
        })
    }

    fn report(&self) -> String {
        self.0.report().to_json()
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn missing(&self, py: Python<'_>, limit: usize) -> PyResult<Table> {
        job::run(py, None, |_| Ok(Table(self.0.missing(limit)?)))
    }

    fn repeated(&self, py: Python<'_>, limit: usize) -> PyResult<Table> {
        job::run(py, None, |_| Ok(Table(self.0.repeated(limit)?)))
    }

    fn write(&self, py: Python<'_>, folder: PathBuf, options: &str) -> PyResult<String> {
        let options = parse::<Writing>(options)?.options();
        job::run(py, None, |job| {
            let options = options.progress(&job.progress);
            Ok(self.0.write(folder, &options)?.to_json())
        })
    }

    fn export(&self, py: Python<'_>, report: PathBuf, force: bool) -> PyResult<String> {
        job::run(py, None, |job| {
            let options = WriteOptions::new().force(force).progress(&job.progress);
            Ok(self
                .0
                .export(&Exports::new().report(report), &options)?
                .to_json())
        })
    }
}
