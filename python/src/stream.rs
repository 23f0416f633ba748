//! The Arrow PyCapsule interface, in both directions.

use std::ffi::CStr;

use arrow::array::{AsArray, RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow::compute::filter_record_batch;
use arrow::datatypes::SchemaRef;
use arrow::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::{Failure, Result};
use crate::table::Table;

const CAPSULE_NAME: &CStr = c"arrow_array_stream";

/// Takes the stream out of the capsule that `source` offers.
#[allow(unsafe_code)]
pub fn take(source: &Bound<'_, PyAny>) -> PyResult<RecordBatchStreamReader> {
    let capsule = source.call_method0("__arrow_c_stream__")?;
    let pointer = (capsule.cast::<PyCapsule>()?).pointer_checked(Some(CAPSULE_NAME))?;
    // SAFETY: by the interface, a capsule of this name holds an `ArrowArrayStream`, and there is no
    // safe way to reach it. The capsule is alive, and is left a released stream to free.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    Ok(RecordBatchStreamReader::try_new(stream).map_err(Failure::from)?)
}

/// Rows in Arrow's layout, for any library that reads the interface.
#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Batches {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
}

#[pymethods]
impl Batches {
    #[new]
    fn new(source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let reader = take(source)?;
        let schema = reader.schema();
        let batches = source.py().detach(|| reader.collect::<Result<_, _>>());
        Ok(Self {
            schema,
            batches: batches.map_err(Failure::from)?,
        })
    }

    /// The first `width` columns, of the rows in which the Boolean column at `flag` is true.
    fn table(&self, py: Python<'_>, width: usize, flag: Option<usize>) -> PyResult<Table> {
        let columns = Vec::from_iter(0..width);
        let schema = self.schema.project(&columns).map_err(Failure::from)?;
        let chosen = move |batch: &RecordBatch| match flag {
            Some(flag) => {
                filter_record_batch(&batch.project(&columns)?, batch.column(flag).as_boolean())
            }
            None => batch.project(&columns),
        };
        let batches = self.batches.clone();
        crate::job::run(py, None, move |_| {
            let reader = RecordBatchIterator::new(batches.iter().map(chosen), schema.into());
            Ok(Table(tabdecomp::Table::from_reader(reader)?))
        })
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The interface lets a producer leave the cast to the consumer.
        drop(requested_schema);
        let batches = self.batches.clone().into_iter().map(Ok);
        let reader = RecordBatchIterator::new(batches, self.schema.clone());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(reader)),
            CAPSULE_NAME,
        )
    }

    fn __len__(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }
}
