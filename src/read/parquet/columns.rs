//! Decoding columns, a batch at a time.

use arrow::datatypes::{DataType, Field, FieldRef};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReaderBuilder};
use parquet::basic::{Encoding, Type as PhysicalType};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use super::errors::damaged;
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
    let is_all_dictionary = |chunk: &ColumnChunkMetaData| {
        let encodings = chunk
            .page_encoding_stats_mask()
            .unwrap_or(chunk.encodings_mask());
        let mut encodings = encodings
            .encodings()
            .filter(|&encoding| encoding != Encoding::RLE);
        encodings.all(|encoding| {
            matches!(
                encoding,
                Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY
            )
        })
    };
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
    let is_dictionary = metadata
        .row_groups()
        .iter()
        .all(|group| is_all_dictionary(group.column(leaf)));
    let bytes = |large: DataType| {
        if is_dictionary {
            DataType::Dictionary(Box::new(DataType::Int32), Box::new(large))
        } else {
            large
        }
    };
    let form = match (
        plain,
        metadata
            .file_metadata()
            .schema_descr()
            .column(leaf)
            .physical_type(),
    ) {
        (DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View, _) => {
            bytes(DataType::LargeUtf8)
        }
        (DataType::Binary | DataType::LargeBinary | DataType::BinaryView, _) => {
            bytes(DataType::LargeBinary)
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

/// The columns `fields`, which start at position `first`.
pub(super) fn read_columns(
    input: &Seekable,
    metadata: &ArrowReaderMetadata,
    first: usize,
    fields: &[FieldRef],
    progress: &Progress,
) -> Result<Vec<Column>> {
    let mut builders: Vec<_> = fields.iter().cloned().map(ColumnBuilder::new).collect();
    let mask = ProjectionMask::roots(metadata.parquet_schema(), first..first + fields.len());
    let leaves =
        (0..metadata.parquet_schema().num_columns()).filter(|&leaf| mask.leaf_included(leaf));
    let leaves: Vec<usize> = leaves.collect();
    let groups = metadata.metadata().row_groups().iter().enumerate();
    // A reader for each row group, since a batch that spans two would lose their dictionaries.
    for (index, group) in groups.filter(|(_, group)| group.num_rows() > 0) {
        let chunks = || leaves.iter().map(|&leaf| group.column(leaf));
        let failure = |cause: String| {
            let page = |&leaf| damaged_page(input, metadata.metadata(), index, leaf);
            leaves
                .iter()
                .find_map(page)
                .unwrap_or_else(|| damaged(cause))
        };
        let bytes = chunks().map(decoded_bytes).fold(0, u64::saturating_add);
        let row_bytes = (bytes / group.num_rows() as u64).max(1);
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(input.clone(), metadata.clone())
                .with_projection(mask.clone())
                .with_row_groups(vec![index])
                .with_batch_size((BATCH_BYTES / row_bytes).clamp(1, BATCH_ROWS) as usize);
        for batch in reader.build().map_err(|error| failure(error.to_string()))? {
            progress.check()?;
            let batch = batch.map_err(|error| failure(error.to_string()))?;
            (builders.iter_mut().zip(batch.columns()))
                .try_for_each(|(builder, array)| builder.push(array))?;
        }
        progress.advance(chunks().map(|chunk| chunk.byte_range().1).sum());
    }
    builders.into_iter().map(ColumnBuilder::finish).collect()
}

/// About what a chunk takes when decoded. Only text in a nested column is spelled out for each row.
fn decoded_bytes(chunk: &ColumnChunkMetaData) -> u64 {
    let is_nested = chunk.column_path().parts().len() > 1;
    let spelled_out = chunk
        .unencoded_byte_array_data_bytes()
        .filter(|_| is_nested);
    chunk.uncompressed_size().max(spelled_out.unwrap_or(0)) as u64
}
