//! Encoding one column of a row group.

use std::io::Write;
use std::sync::Arc;

use bytes::Bytes;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, compute_leaves};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::SerializedRowGroupWriter;
use parquet::schema::types::ColumnDescPtr;

use super::categories;
use super::failure::failure;
use super::layout::{Layout, has_storable_order};
use crate::Result;
use crate::read::parquet::int96;
use crate::table::{Codes, Dictionary};

/// The pages of one leaf.
pub(super) enum Chunk {
    Encoded(ArrowColumnChunk),
    Categories(Bytes, ColumnCloseResult),
}

impl Chunk {
    pub fn append_to<W: Write + Send>(self, group: &mut SerializedRowGroupWriter<W>) -> Result<()> {
        let appended = match self {
            Self::Encoded(chunk) => chunk.append_to_row_group(group),
            Self::Categories(pages, description) => group.append_column(&pages, description),
        };
        appended.map_err(failure)
    }
}

/// The rows `codes` of `values`. `leaves` has an encoder for each leaf, and the leaf as the file declares it.
pub(super) fn encode(
    values: &Dictionary,
    layout: &Layout,
    codes: &Codes,
    mut leaves: Vec<(ArrowColumnWriter, ColumnDescPtr)>,
) -> Result<Vec<Chunk>> {
    if let Some(order) = values.order().filter(|_| has_storable_order(values)) {
        let (pages, description) =
            categories::encode(order, codes, Arc::clone(&leaves[0].1)).map_err(failure)?;
        return Ok(vec![Chunk::Categories(pages, description)]);
    }
    let (field, mut batch) = (layout.values.field(), Vec::new());
    for start in (0..codes.len()).step_by(layout.batch_rows) {
        codes.read(
            start..codes.len().min(start + layout.batch_rows),
            &mut batch,
        );
        let arrays = compute_leaves(field, &layout.values.decode(&batch, field.data_type())?);
        for ((writer, _), array) in leaves.iter_mut().zip(arrays.map_err(failure)?) {
            writer.write(&array).map_err(failure)?;
        }
    }
    let close = |(writer, leaf): (ArrowColumnWriter, _)| {
        let mut chunk = writer.close()?;
        redescribe(chunk.close_mut(), leaf)?;
        Ok(Chunk::Encoded(chunk))
    };
    leaves
        .into_iter()
        .map(close)
        .collect::<Result<_, _>>()
        .map_err(failure)
}

/// Declares the bytes of an INT96 as what they are, and drops statistics that would mislead:
/// those of such bytes, and a least and greatest float that say nothing of a NaN.
fn redescribe(chunk: &mut ColumnCloseResult, leaf: ColumnDescPtr) -> Result<(), ParquetError> {
    let old = &chunk.metadata;
    let nans = old.statistics().and_then(Statistics::nan_count_opt);
    if !int96::is_int96(leaf.self_type()) && nans.unwrap_or(0) == 0 {
        return Ok(());
    }
    chunk.metadata = ColumnChunkMetaData::builder(leaf)
        .set_compression_codec(old.compression_codec())
        .set_encodings_mask(*old.encodings_mask())
        .set_num_values(old.num_values())
        .set_total_compressed_size(old.compressed_size())
        .set_total_uncompressed_size(old.uncompressed_size())
        .set_dictionary_page_offset(old.dictionary_page_offset())
        .set_data_page_offset(old.data_page_offset())
        .build()?;
    chunk.column_index = None;
    Ok(())
}
