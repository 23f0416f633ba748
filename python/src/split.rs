//! Splitting a table in memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use tabdecomp::{Decomposition, Exports, WriteOptions, decompose};

use crate::job;
use crate::options::{Splitting, Writing, parse, set};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Split(pub Decomposition);

#[pymethods]
impl Split {
    #[new]
    fn new(py: Python<'_>, table: &Table, options: &str, threads: Option<usize>) -> PyResult<Self> {
        let options = parse::<Splitting>(options)?.options(&table.0)?;
        job::run(py, threads, |job| {
            Ok(Self(decompose(&table.0, &options.progress(&job.progress))?))
        })
    }

    fn components(&self) -> Vec<Table> {
        self.0.components().iter().cloned().map(Table).collect()
    }

    fn missing(&self) -> Option<Table> {
        self.0.missing().cloned().map(Table)
    }

    fn extra(&self) -> Option<Table> {
        self.0.extra().cloned().map(Table)
    }

    fn manifest(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.manifest(&WriteOptions::new()).to_json())
    }

    /// With every departure, where the manifest has a few.
    fn conflicts(&self) -> String {
        serde_json::json!(self.0.conflicts()).to_string()
    }

    fn write(&self, py: Python<'_>, folder: PathBuf, options: &str) -> PyResult<String> {
        let options = parse::<Writing>(options)?.options();
        job::run(py, None, |job| {
            let options = options.progress(&job.progress);
            Ok(self.0.write_and_describe(folder, &options)?.to_json())
        })
    }

    fn export(
        &self,
        py: Python<'_>,
        sqlite: Option<PathBuf>,
        xlsx: Option<PathBuf>,
        report: Option<PathBuf>,
        force: bool,
    ) -> PyResult<String> {
        let mut exports = set(Exports::new(), sqlite, Exports::sqlite);
        exports = set(exports, xlsx, Exports::xlsx);
        exports = set(exports, report, Exports::report);
        job::run(py, None, |job| {
            let options = WriteOptions::new().force(force).progress(&job.progress);
            Ok(self.0.export(&exports, &options)?.to_json())
        })
    }
}
