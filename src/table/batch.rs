//! Rows on their way out: batches of codes beside one set of dictionaries.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, RecordBatch};
use arrow::datatypes::{DataType, Schema, SchemaRef};

use super::dictionary::Dictionary;
use super::relation::Relation;
use crate::{Error, ErrorKind, Result};

/// The codes of some rows, by column.
pub(crate) type Batch = Vec<Vec<u32>>;

/// A table that need not fit in memory.
pub(crate) struct Stream {
    pub dictionaries: Vec<Dictionary>,
    pub rows: u64,
    pub batches: Box<dyn Iterator<Item = Batch> + Send>,
}

/// How many rows make a batch of about two megabytes.
pub(crate) fn batch_rows(dictionaries: &[Dictionary]) -> usize {
    let value_bytes = |values: &Dictionary| {
        let bytes = values
            .values()
            .to_data()
            .get_slice_memory_size()
            .unwrap_or(0);
        // The longest value may also be the commonest.
        let longest = longest_value(values.values());
        4 + (bytes / values.len().max(1)).max(longest / 4)
    };
    ((2 << 20) / dictionaries.iter().map(value_bytes).sum::<usize>()).clamp(16, 1 << 16)
}

/// The bytes of the longest value, where values differ in length.
fn longest_value(values: &ArrayRef) -> usize {
    let longest = match values.data_type() {
        DataType::LargeUtf8 => values.as_string::<i64>().offsets().lengths().max(),
        DataType::LargeBinary => values.as_binary::<i64>().offsets().lengths().max(),
        nested if nested.is_nested() => (0..values.len())
            .map(|index| bytes_in(values, index..index + 1))
            .max(),
        _ => None,
    };
    longest.unwrap_or(0)
}

/// About how many bytes some rows of a stored array take.
fn bytes_in(array: &dyn Array, Range { start, end }: Range<usize>) -> usize {
    let span = |offsets: &[i64]| offsets[start] as usize..offsets[end] as usize;
    match array.data_type() {
        DataType::LargeUtf8 => 8 * (end - start) + span(array.as_string().value_offsets()).len(),
        DataType::LargeBinary => 8 * (end - start) + span(array.as_binary().value_offsets()).len(),
        DataType::LargeList(_) => bytes_in(
            array.as_list::<i64>().values(),
            span(array.as_list().value_offsets()),
        ),
        &DataType::FixedSizeList(_, size) => {
            let items = start * size as usize..end * size as usize;
            bytes_in(array.as_fixed_size_list().values(), items)
        }
        DataType::Map(..) => {
            let (entries, offsets) = (array.as_map().entries(), array.as_map().value_offsets());
            bytes_in(entries, offsets[start] as usize..offsets[end] as usize)
        }
        DataType::Struct(_) => (array.as_struct().columns().iter())
            .map(|child| bytes_in(child, start..end))
            .sum(),
        &DataType::FixedSizeBinary(size) => (end - start) * size as usize,
        other => (end - start) * other.primitive_width().unwrap_or(1),
    }
}

impl Stream {
    pub fn schema(&self) -> SchemaRef {
        let fields = self
            .dictionaries
            .iter()
            .map(|values| Arc::clone(values.field()));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    pub fn into_record_batches(self) -> impl Iterator<Item = Result<RecordBatch>> + Send {
        let schema = self.schema();
        self.batches.map(move |batch| {
            let arrays = (self.dictionaries.iter().zip(&batch))
                .map(|(values, codes)| values.decode(codes, values.field().data_type()));
            RecordBatch::try_new(Arc::clone(&schema), arrays.collect::<Result<_>>()?)
                .map_err(|error| Error::new(ErrorKind::Input, error.to_string()))
        })
    }
}

impl Relation {
    pub fn stream(&self) -> Stream {
        let dictionaries: Vec<_> = self
            .columns()
            .iter()
            .map(|column| column.dictionary().clone())
            .collect();
        let (table, rows, step) = (self.clone(), self.rows(), batch_rows(&dictionaries));
        let batches = (0..rows).step_by(step).map(move |start| {
            let mut batch = vec![Vec::new(); table.width()];
            for (column, codes) in table.columns().iter().zip(&mut batch) {
                column.codes().read(start..rows.min(start + step), codes);
            }
            batch
        });
        Stream {
            dictionaries,
            rows: rows as u64,
            batches: Box::new(batches),
        }
    }
}
