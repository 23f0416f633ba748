//! The axes and gaps of a panel.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use tabdecomp::{Exports, WriteOptions};

use crate::job;
use crate::options::{Gridding, Writing, parse};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Grid(Arc<tabdecomp::Grid>);

#[pymethods]
impl Grid {
    #[new]
    fn new(py: Python<'_>, table: &Table, options: &str, threads: Option<usize>) -> PyResult<Self> {
        let options = parse::<Gridding>(options)?.options(&table.0)?;
        let table = table.0.clone();
        job::run(py, threads, move |job| {
            let options = options.progress(&job.progress);
            Ok(Self(Arc::new(tabdecomp::grid(&table, &options)?)))
        })
    }

    fn report(&self) -> String {
        self.0.report().to_json()
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn missing(&self, py: Python<'_>, limit: usize) -> PyResult<Table> {
        let grid = Arc::clone(&self.0);
        job::run(py, None, move |_| Ok(Table(grid.missing(limit)?)))
    }

    fn repeated(&self, py: Python<'_>, limit: usize) -> PyResult<Table> {
        let grid = Arc::clone(&self.0);
        job::run(py, None, move |_| Ok(Table(grid.repeated(limit)?)))
    }

    fn write(&self, py: Python<'_>, folder: PathBuf, options: &str) -> PyResult<String> {
        let options = parse::<Writing>(options)?.options();
        let grid = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let options = options.progress(&job.progress);
            Ok(grid.write(folder, &options)?.to_json())
        })
    }

    fn export(&self, py: Python<'_>, report: PathBuf, force: bool) -> PyResult<String> {
        let grid = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let options = WriteOptions::new().force(force).progress(&job.progress);
            Ok(grid
                .export(&Exports::new().report(report), &options)?
                .to_json())
        })
    }
}
