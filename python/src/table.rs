//! Tables in memory, from files and from Arrow streams.

use std::path::PathBuf;

use arrow::array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow::datatypes::{DataType, Field, Schema};
use arrow::error::ArrowError;
use pyo3::prelude::*;
use tabdecomp::ReadOptions;

use crate::error::Failure;
use crate::folder::Folder;
use crate::job;
use crate::memory;
use crate::options::{Reading, parse};
use crate::stream::{self, Batches};

/// A job can only be stopped between two batches, and a frame is often one.
const SLICE_ROWS: usize = 1 << 18;

/// Each slice of a nested or dictionary column would cost as much as the whole, so those stay whole.
fn slices(batch: Result<RecordBatch, ArrowError>) -> Vec<Result<RecordBatch, ArrowError>> {
    let is_flat = |kind: &DataType| !kind.is_nested() && !matches!(kind, DataType::Dictionary(..));
    match batch {
        Ok(whole)
            if whole
                .columns()
                .iter()
                .all(|column| is_flat(column.data_type())) =>
        {
            let rows = whole.num_rows();
            let slice = |start| Ok(whole.slice(start, SLICE_ROWS.min(rows - start)));
            (0..rows).step_by(SLICE_ROWS).map(slice).collect()
        }
        other => vec![other],
    }
}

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
        job::run(py, threads, move |job| {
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
        job::run(py, threads, move |job| {
            let schema = reader.schema();
            let batches: Box<dyn Iterator<Item = _>> = match is_whole {
                true => Box::new(Vec::from_iter(reader.flat_map(slices)).into_iter()),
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
        let table = self.0.clone();
        job::run(py, None, move |_| {
            memory::check_room(&table.schema(), table.num_rows() as u64)?;
            Ok(Batches {
                schema: table.schema(),
                batches: table.to_batches()?,
            })
        })
    }

    fn history(&self) -> String {
        self.0.history()
    }

    fn with_history(&self, history: &str) -> Result<Self, Failure> {
        let damaged = || Failure::Input("this pickle is damaged, or of another release".into());
        self.0.with_history(history).map(Self).ok_or_else(damaged)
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
