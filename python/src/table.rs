//! Tables in memory, from files and from Arrow streams.

use std::path::PathBuf;

use arrow::array::{RecordBatchIterator, RecordBatchReader};
use arrow::datatypes::{DataType, Field, Schema};
use arrow::error::ArrowError;
use pyo3::prelude::*;
use tabdecomp::ReadOptions;

use crate::error::Failure;
use crate::folder::Folder;
use crate::job;
use crate::options::{Reading, parse};
use crate::stream::{self, Batches};

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Table(pub tabdecomp::Table);

#[pymethods]
impl Table {
    /// With `like`, the options override those that the folder's input was read with.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        options: &str,
        like: Option<&Folder>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let base = like.map_or_else(ReadOptions::new, |folder| folder.0.read_options());
        let options = parse::<Reading>(options)?.over(base)?;
        job::run(py, threads, |job| {
            let options = options.progress(&job.progress);
            Ok(Self(tabdecomp::Table::read_with(&paths, &options)?))
        })
    }

    /// A source that `is_whole` is in memory, and gives all its batches first, so that the columns make room once.
    #[staticmethod]
    fn from_arrow(
        source: &Bound<'_, PyAny>,
        is_whole: bool,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let py = source.py();
        let reader = stream::take(source)?;
        job::run(py, threads, |job| {
            let schema = reader.schema();
            let batches: Box<dyn Iterator<Item = _>> = match is_whole {
                true => Box::new(Vec::from_iter(reader).into_iter()),
                false => Box::new(reader),
            };
            let stop = || Err(ArrowError::ComputeError("interrupted".into()));
            let batches = batches.map(|batch| if job.is_stopped() { stop() } else { batch });
            let reader = RecordBatchIterator::new(batches, schema);
            Ok(Self(tabdecomp::Table::from_reader(reader)?))
        })
    }

    /// Columns of text with these names, and no rows.
    #[staticmethod]
    fn named(names: Vec<String>) -> Result<Self, Failure> {
        let fields = names
            .into_iter()
            .map(|name| Field::new(name, DataType::Utf8, true));
        let schema = Schema::new(Vec::from_iter(fields));
        Ok(Self(tabdecomp::Table::from_batches(schema.into(), [])?))
    }

    fn batches(&self, py: Python<'_>) -> PyResult<Batches> {
        job::run(py, None, |_| {
            Ok(Batches {
                schema: self.0.schema(),
                batches: self.0.to_batches()?,
            })
        })
    }

    /// The rows as text for people. Only for short tables.
    fn text_rows(&self) -> Vec<Vec<Option<String>>> {
        let width = self.0.column_names().len();
        let row = |row| (0..width).map(move |column| self.0.value_text(row, column));
        (0..self.0.num_rows()).map(|at| row(at).collect()).collect()
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }
}
