//! Rows on their way out: batches of codes beside one set of dictionaries.

use std::sync::Arc;

use arrow::array::{Array, AsArray, RecordBatch};
use arrow::datatypes::{Schema, SchemaRef};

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

/// How many rows make a batch of a few megabytes.
pub(crate) fn batch_rows(dictionaries: &[Dictionary]) -> usize {
    let value_bytes = |values: &Dictionary| {
        let bytes = values
            .values()
            .to_data()
            .get_slice_memory_size()
            .unwrap_or(0);
        let text = values
            .values()
            .as_string_opt::<i64>()
            .map(|text| text.offsets());
        let offsets = text.or(values
            .values()
            .as_binary_opt::<i64>()
            .map(|binary| binary.offsets()));
        // The longest value may also be the commonest.
        let longest = offsets
            .and_then(|offsets| offsets.lengths().max())
            .unwrap_or(0);
        4 + (bytes / values.len().max(1)).max(longest / 4)
    };
    ((4 << 20) / dictionaries.iter().map(value_bytes).sum::<usize>()).clamp(16, 1 << 16)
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
