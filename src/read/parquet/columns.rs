//! Decoding columns, a batch at a time.

use std::ops::Range;

use arrow::datatypes::{DataType, Field, FieldRef};
use indexmap::IndexMap;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReaderBuilder};
use parquet::basic::Type as PhysicalType;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use super::errors::damaged;
use super::indices::read_indexed;
use super::pages::damaged_page;
use crate::Result;
use crate::progress::Progress;
use crate::read::seekable::Seekable;
use crate::table::nested::map_leaves;
use crate::table::types::{plain_type, stored_type};
use crate::table::{Column, ColumnBuilder};

/// A batch has at most this many rows, and fewer if they would take more than this many bytes.
const BATCH_ROWS: u64 = 1 << 14;
const BATCH_BYTES: u64 = 64 << 20;

/// The form in which a column decodes with the least work. Only its distinct values are converted back.
pub(super) fn quickest_form(field: &Field, metadata: &ParquetMetaData, leaf: usize) -> Field {
    let plain = plain_type(field.data_type());
    if plain.is_nested() {
        // With 64-bit offsets, since the text of one batch may pass 2 GiB.
        return map_leaves(field, |_, leaf| {
            let form = match plain_type(leaf.data_type()) {
                sized @ DataType::FixedSizeBinary(_) => sized.clone(),
                other => stored_type(other),
            };
            leaf.with_data_type(form)
        });
    }
    let form = match (
        plain,
        metadata
            .file_metadata()
            .schema_descr()
            .column(leaf)
            .physical_type(),
    ) {
        (DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View, _) => DataType::LargeUtf8,
        (DataType::Binary | DataType::LargeBinary | DataType::BinaryView, _) => {
            DataType::LargeBinary
        }
        (&DataType::Decimal128(precision @ ..=9, scale), PhysicalType::INT32) => {
            DataType::Decimal32(precision, scale)
        }
        (&DataType::Decimal128(precision @ ..=18, scale), PhysicalType::INT64) => {
            DataType::Decimal64(precision, scale)
        }
        _ => plain.clone(),
    };
    field.clone().with_data_type(form)
}

/// The columns `fields`, which start at position `first`. `leaves` has the leaves of every column.
pub(super) fn read_columns(
    input: &Seekable,
    metadata: &ArrowReaderMetadata,
    first: usize,
    fields: &[FieldRef],
    leaves: &[Range<usize>],
    progress: &Progress,
) -> Result<Vec<Column>> {
    let mut builders: Vec<_> = fields.iter().cloned().map(ColumnBuilder::new).collect();
    let rows = metadata.metadata().file_metadata().num_rows() as usize;
    builders.iter_mut().for_each(|builder| builder.expect(rows));
    let groups = metadata.metadata().row_groups().iter().enumerate();
    for (index, group) in groups.filter(|(_, group)| group.num_rows() > 0) {
        // By the rows that are done, since the columns that go on from one row can share a reader.
        let mut unfinished: IndexMap<usize, Vec<_>> = IndexMap::new();
        let mut bytes = 0;
        for (column, builder) in (first..).zip(&mut builders) {
            let (own, form) = (
                leaves[column].clone(),
                metadata.schema().field(column).data_type(),
            );
            let done = match own.len() {
                1 => read_indexed(input, group, own.start, form, builder, progress)?,
                _ => 0,
            };
            if done < group.num_rows() as usize {
                unfinished
                    .entry(done)
                    .or_default()
                    .push((own.clone(), builder));
            }
            bytes += own
                .map(|leaf| group.column(leaf).byte_range().1)
                .sum::<u64>();
        }
        for (done, columns) in unfinished {
            read_values(input, metadata, index, done, columns, progress)?;
        }
        progress.advance(bytes);
    }
    builders.into_iter().map(ColumnBuilder::finish).collect()
}

/// Decodes row group `index` from `first_row` on. Each column is its leaves and its builder.
fn read_values(
    input: &Seekable,
    metadata: &ArrowReaderMetadata,
    index: usize,
    first_row: usize,
    mut columns: Vec<(Range<usize>, &mut ColumnBuilder)>,
    progress: &Progress,
) -> Result<()> {
    let group = metadata.metadata().row_group(index);
    let leaves = Vec::from_iter(columns.iter().flat_map(|(leaves, _)| leaves.clone()));
    let failure = |cause: String| {
        let page = |&leaf| damaged_page(input, metadata.metadata(), index, leaf);
        leaves
            .iter()
            .find_map(page)
            .unwrap_or_else(|| damaged(cause))
    };
    let bytes = leaves.iter().map(|&leaf| decoded_bytes(group.column(leaf)));
    let row_bytes = (bytes.fold(0, u64::saturating_add) / group.num_rows() as u64).max(1);
    let mask = ProjectionMask::leaves(metadata.parquet_schema(), leaves.iter().copied());
    let mut reader =
        ParquetRecordBatchReaderBuilder::new_with_metadata(input.clone(), metadata.clone())
            .with_projection(mask)
            .with_row_groups(vec![index])
            .with_batch_size((BATCH_BYTES / row_bytes).clamp(1, BATCH_ROWS) as usize);
    if first_row > 0 {
        reader = reader.with_offset(first_row);
    }
    for batch in reader.build().map_err(|error| failure(error.to_string()))? {
        progress.check()?;
        let batch = batch.map_err(|error| failure(error.to_string()))?;
        (columns.iter_mut().zip(batch.columns()))
            .try_for_each(|((_, builder), array)| builder.push(array))?;
    }
    Ok(())
}

/// About what a chunk takes when decoded. Only text in a nested column is spelled out for each row.
fn decoded_bytes(chunk: &ColumnChunkMetaData) -> u64 {
    let is_nested = chunk.column_path().parts().len() > 1;
    let spelled_out = chunk
        .unencoded_byte_array_data_bytes()
        .filter(|_| is_nested);
    chunk.uncompressed_size().max(spelled_out.unwrap_or(0)) as u64
}
