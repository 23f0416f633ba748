//! Reading Parquet, with the columns spread over the threads.

mod footer;
pub(crate) mod int96;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow::datatypes::{DataType, Field, FieldRef, Schema};
use indexmap::IndexMap;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask};
use parquet::basic::{Encoding, Type as PhysicalType};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};
use rayon::prelude::*;

pub(super) use self::int96::agree_on_int96;
use super::Loaded;
use super::names::distinct_names;
use super::origin::Origin;
use super::seekable::Seekable;
use crate::progress::Progress;
use crate::table::{Column, ColumnBuilder, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

const BATCH_ROWS: usize = 1 << 14;

/// Each reader costs a pass over the schema, so the columns of a wide file share readers.
const MOST_READERS: usize = 128;

pub(super) fn read(input: &Seekable, progress: &Progress) -> Result<Loaded> {
    // Bytes in memory were counted as they came in.
    let uncounted = Progress::default();
    let progress = if input.is_in_memory() {
        &uncounted
    } else {
        progress
    };
    // The decoders trust parts of a file, and may panic on a damaged one.
    let outcome = catch_unwind(AssertUnwindSafe(|| read_table(input, progress)));
    outcome.unwrap_or_else(|_| Err(damaged("its data does not match its description")))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("the Parquet file is cut short, damaged or of an unsupported kind ({cause})"),
    )
    .remedy("copy the file again, or write it anew without encryption")
}

fn read_table(input: &Seekable, progress: &Progress) -> Result<Loaded> {
    let metadata = Arc::new(footer::read_metadata(input)?);
    let descriptor = metadata.file_metadata().schema_descr();
    let mut notes = Vec::new();
    let describe =
        |options| ArrowReaderMetadata::try_new(Arc::clone(&metadata), options).map_err(damaged);
    let declared = describe(ArrowReaderOptions::new()).or_else(|_| {
        notes.push("the file's Arrow schema has a type that is not supported, so its columns keep only their Parquet types".into());
        describe(ArrowReaderOptions::new().with_skip_arrow_metadata(true))
    })?;
    notes.extend(Relation::notes_on(declared.schema().fields()));
    let fields =
        int96::widen_where_needed(declared.schema().fields(), &metadata, input, &mut notes)?;

    let mut first_leaves = vec![0; fields.len()];
    (0..descriptor.num_columns())
        .rev()
        .for_each(|leaf| first_leaves[descriptor.get_column_root_idx(leaf)] = leaf);
    let hints: Vec<Field> = fields
        .iter()
        .zip(first_leaves)
        .map(|(field, leaf)| quickest_form(field, &metadata, leaf))
        .collect();
    let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(hints)));
    let hinted = describe(options)?;

    let written: Vec<String> = fields.iter().map(|field| field.name().clone()).collect();
    let names = distinct_names(
        &written.iter().map(String::as_str).collect::<Vec<_>>(),
        &written,
        &mut notes,
    );
    let fields: Vec<FieldRef> = fields
        .iter()
        .zip(&names)
        .map(|(field, name)| Arc::new(field.as_ref().clone().with_name(name)))
        .collect();
    let share = fields.len().div_ceil(MOST_READERS).max(1);
    let read_share = |(index, fields): (usize, &[FieldRef])| {
        read_columns(input, &hinted, index * share, fields, progress)
    };
    let shares: Vec<_> = fields
        .par_chunks(share)
        .with_max_len(1)
        .enumerate()
        .map(read_share)
        .collect();
    let columns = shares.into_iter().collect::<Result<Vec<_>>>()?.concat();
    if columns
        .iter()
        .any(|column| column.codes().len() as i64 != metadata.file_metadata().num_rows())
    {
        return Err(damaged("its columns differ in length"));
    }

    let pairs = metadata
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten()
        .filter(|pair| pair.key != ARROW_SCHEMA_META_KEY);
    let mut parquet_metadata: IndexMap<String, String> = pairs
        .map(|pair| (pair.key.clone(), pair.value.clone().unwrap_or_default()))
        .collect();
    if let Some(pandas) = parquet_metadata.get_mut("pandas") {
        drop_range_index(pandas, &mut notes);
    }
    let origin = Origin {
        parquet_types: names
            .into_iter()
            .zip(descriptor.root_schema().get_fields().iter().cloned())
            .collect(),
        parquet_metadata,
        notes,
        ..Origin::default()
    };
    Ok(Loaded {
        table: Relation::new(columns)?,
        origin,
    })
}

/// pandas stores an index of consecutive numbers as a range in its metadata. That describes the
/// order of the rows, which is not kept.
fn drop_range_index(pandas: &mut String, notes: &mut Vec<String>) {
    let mut metadata: serde_json::Value = serde_json::from_str(pandas).unwrap_or_default();
    let Some(indexes) = metadata
        .get_mut("index_columns")
        .and_then(serde_json::Value::as_array_mut)
    else {
        return;
    };
    for range in indexes.extract_if(.., |index| index.is_object()) {
        notes.extend(range["name"].as_str().map(|name| format!("the pandas index {} is not stored as a column, and is left out; save the file with index=True to keep it", quoted(name))));
    }
    *pandas = metadata.to_string();
}

/// The form in which a column decodes with the least work. Only its distinct values are converted back.
fn quickest_form(field: &Field, metadata: &ParquetMetaData, leaf: usize) -> Field {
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
    let plain = match field.data_type() {
        DataType::Dictionary(_, values) => values.as_ref(),
        other => other,
    };
    if plain.is_nested() {
        return field.clone();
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
fn read_columns(
    input: &Seekable,
    metadata: &ArrowReaderMetadata,
    first: usize,
    fields: &[FieldRef],
    progress: &Progress,
) -> Result<Vec<Column>> {
    let mut builders: Vec<_> = fields.iter().cloned().map(ColumnBuilder::new).collect();
    let mask = ProjectionMask::roots(metadata.parquet_schema(), first..first + fields.len());
    // A reader for each row group, since a batch that spans two would lose their dictionaries.
    for (index, group) in metadata
        .metadata()
        .row_groups()
        .iter()
        .enumerate()
        .filter(|(_, group)| group.num_rows() > 0)
    {
        let reader =
            ParquetRecordBatchReaderBuilder::new_with_metadata(input.clone(), metadata.clone())
                .with_projection(mask.clone())
                .with_row_groups(vec![index])
                .with_batch_size(BATCH_ROWS);
        for batch in reader.build().map_err(damaged)? {
            let batch = batch.map_err(damaged)?;
            if batch.num_columns() != builders.len() {
                return Err(damaged("a column has no leaves"));
            }
            builders
                .iter_mut()
                .zip(batch.columns())
                .try_for_each(|(builder, array)| builder.push(array))?;
        }
        let chunks = group
            .columns()
            .iter()
            .enumerate()
            .filter(|&(leaf, _)| mask.leaf_included(leaf));
        progress.advance(chunks.map(|(_, chunk)| chunk.byte_range().1).sum());
    }
    builders.into_iter().map(ColumnBuilder::finish).collect()
}
