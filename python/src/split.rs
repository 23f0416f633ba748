//! Splitting a table in memory.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use tabdecomp::{Decomposition, Exports, WriteOptions, decompose, normalize};

use crate::job;
use crate::options::{Normalizing, Splitting, Writing, parse, set};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Split(pub Arc<Decomposition>);

#[pymethods]
impl Split {
    #[new]
    fn new(py: Python<'_>, table: &Table, options: &str, threads: Option<usize>) -> PyResult<Self> {
        let options = parse::<Splitting>(options)?.options(&table.0)?;
        let table = table.0.clone();
        job::run(py, threads, move |job| {
            Ok(Self(Arc::new(decompose(
                &table,
                &options.progress(&job.progress),
            )?)))
        })
    }

    #[staticmethod]
    fn normalized(
        py: Python<'_>,
        table: &Table,
        options: &str,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let options = parse::<Normalizing>(options)?.options(&table.0)?;
        let table = table.0.clone();
        job::run(py, threads, move |job| {
            Ok(Self(Arc::new(normalize(
                &table,
                &options.progress(&job.progress),
            )?)))
        })
    }

    fn schema(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.0.schema_text())
    }

    fn is_substantial(&self) -> bool {
        self.0.is_substantial()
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

    fn description(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.description().to_string())
    }

    /// With every departure, where the manifest has a few.
    fn conflicts(&self) -> String {
        serde_json::json!(self.0.conflicts()).to_string()
    }

    fn write(&self, py: Python<'_>, folder: PathBuf, options: &str) -> PyResult<String> {
        let options = parse::<Writing>(options)?.options();
        let split = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let options = options.progress(&job.progress);
            Ok(split.write_and_describe(folder, &options)?.to_json())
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
        let split = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let options = WriteOptions::new().force(force).progress(&job.progress);
            Ok(split.export(&exports, &options)?.to_json())
        })
    }
}
