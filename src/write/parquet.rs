//! Writing Parquet with zstd, a row group at a time and its columns in parallel.

use std::io::Write;
use std::sync::Arc;

use arrow::array::AsArray;
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, Int64Type, Schema};
use parquet::arrow::add_encoded_arrow_schema_to_metadata;
use parquet::arrow::arrow_writer::{
    ArrowColumnChunk, ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves,
};
use parquet::basic::{Compression, ZstdLevel};
use parquet::data_type::{Int96, Int96Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::ColumnPath;
use rayon::prelude::*;

use super::parquet_style::ParquetStyle;
use super::write_error;
use crate::progress::Progress;
use crate::read::parquet::int96;
use crate::table::{Codes, Dictionary, Stream, batch_rows};
use crate::{Error, ErrorKind, Result};

/// A row group ends after this many rows, or this many cells.
const GROUP_ROWS: usize = 1 << 19;
const GROUP_CELLS: usize = 1 << 25;

fn failure(error: ParquetError) -> Error {
    let cause = match error {
        ParquetError::External(source) => match source.downcast::<std::io::Error>() {
            Ok(error) => return write_error(*error),
            Err(other) => other.to_string(),
        },
        other => other.to_string(),
    };
    Error::new(
        ErrorKind::Output,
        format!("cannot write it as Parquet: {cause}"),
    )
    .remedy("leave the column at fault out with --ignore")
}

pub(super) fn write(
    mut stream: Stream,
    style: &ParquetStyle,
    out: &mut (dyn Write + Send),
    progress: &Progress,
) -> Result<()> {
    let plain_field = |values: &Dictionary| {
        values
            .field()
            .as_ref()
            .clone()
            .with_data_type(values.plain_type().clone())
    };
    let plain = Arc::new(Schema::new(
        stream
            .dictionaries
            .iter()
            .map(plain_field)
            .collect::<Vec<_>>(),
    ));
    let root = style.schema(&plain).map_err(failure)?;
    let metadata = style.key_values(&plain);
    // Arrow's readers look for metadata in the embedded schema, and others in the footer.
    let pairs = metadata
        .iter()
        .map(|pair| (pair.key.clone(), pair.value.clone().unwrap_or_default()));
    let declared = stream
        .schema()
        .as_ref()
        .clone()
        .with_metadata(pairs.collect::<std::collections::HashMap<_, _>>());
    let mut properties = properties(&stream, metadata);
    add_encoded_arrow_schema_to_metadata(&declared, &mut properties);
    let mut file =
        SerializedFileWriter::new(out, Arc::clone(&root), Arc::new(properties)).map_err(failure)?;
    let factory =
        ArrowRowGroupWriterFactory::try_new(&file, Arc::clone(&plain)).map_err(failure)?;

    for index in 0.. {
        let codes = next_group(&mut stream);
        if codes[0].len() == 0 {
            break;
        }
        let mut writers: Vec<Vec<ArrowColumnWriter>> = codes.iter().map(|_| Vec::new()).collect();
        for (leaf, writer) in factory
            .create_column_writers(index)
            .map_err(failure)?
            .into_iter()
            .enumerate()
        {
            writers[file.schema_descr().get_column_root_idx(leaf)].push(writer);
        }
        let encode = |(column, writers): (usize, Vec<ArrowColumnWriter>)| match int96::is_int96(
            &root.get_fields()[column],
        ) {
            true => Ok(None),
            false => encode_column(
                &stream.dictionaries[column],
                plain.field(column),
                &codes[column],
                writers,
            )
            .map(Some),
        };
        let chunks: Vec<_> = writers
            .into_par_iter()
            .with_max_len(1)
            .enumerate()
            .map(encode)
            .collect::<Result<_>>()?;
        let mut group = file.next_row_group().map_err(failure)?;
        for (column, chunks) in chunks.into_iter().enumerate() {
            let appended = match chunks {
                Some(chunks) => chunks
                    .into_iter()
                    .try_for_each(|chunk| chunk.append_to_row_group(&mut group)),
                None => write_int96(&stream.dictionaries[column], &codes[column], &mut group),
            };
            appended.map_err(failure)?;
        }
        group.close().map_err(failure)?;
        progress.advance(codes[0].len() as u64);
    }
    file.close().map(drop).map_err(failure)
}

fn properties(stream: &Stream, metadata: Vec<KeyValue>) -> WriterProperties {
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_key_value_metadata(Some(metadata));
    // A dictionary only costs time where values hardly repeat.
    for values in stream
        .dictionaries
        .iter()
        .filter(|values| values.len() as u64 > (stream.rows / 2).min(1 << 16))
    {
        builder = builder.set_column_dictionary_enabled(ColumnPath::from(values.name()), false);
    }
    builder.build()
}

fn next_group(stream: &mut Stream) -> Vec<Codes> {
    let mut group = vec![Codes::default(); stream.dictionaries.len()];
    for batch in stream.batches.by_ref() {
        for ((all, codes), values) in group.iter_mut().zip(&batch).zip(&stream.dictionaries) {
            all.extend(codes, values.len());
        }
        if group[0].len() >= GROUP_ROWS.min(GROUP_CELLS / group.len()) {
            break;
        }
    }
    group
}

fn encode_column(
    values: &Dictionary,
    field: &Field,
    codes: &Codes,
    mut writers: Vec<ArrowColumnWriter>,
) -> Result<Vec<ArrowColumnChunk>> {
    let (mut batch, step) = (Vec::new(), batch_rows(std::slice::from_ref(values)));
    for start in (0..codes.len()).step_by(step) {
        codes.read(start..codes.len().min(start + step), &mut batch);
        let leaves =
            compute_leaves(field, &values.decode(&batch, field.data_type())?).map_err(failure)?;
        writers
            .iter_mut()
            .zip(leaves)
            .try_for_each(|(writer, leaf)| writer.write(&leaf))
            .map_err(failure)?;
    }
    writers
        .into_iter()
        .map(|writer| writer.close().map_err(failure))
        .collect()
}

/// Arrow's writer has no INT96, and other programs read 64-bit nanoseconds as another type.
fn write_int96<W: Write + Send>(
    values: &Dictionary,
    codes: &Codes,
    group: &mut SerializedRowGroupWriter<W>,
) -> Result<(), ParquetError> {
    let (&DataType::Timestamp(unit, _), Some(mut column)) =
        (values.plain_type(), group.next_column()?)
    else {
        return Err(ParquetError::General(
            "an INT96 column is not a timestamp".into(),
        ));
    };
    let times = cast(values.values(), &DataType::Int64)?;
    let encoded: Vec<Option<Int96>> = times
        .as_primitive::<Int64Type>()
        .iter()
        .map(|time| Some(int96::encode(time?, unit)))
        .collect();
    let rows = (0..codes.len()).map(|row| encoded[codes.get(row) as usize]);
    let levels: Vec<i16> = rows.clone().map(|value| value.is_some().into()).collect();
    column.typed::<Int96Type>().write_batch(
        &rows.flatten().collect::<Vec<_>>(),
        Some(&levels),
        None,
    )?;
    column.close()
}
