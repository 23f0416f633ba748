//! Writing Parquet with zstd, a row group at a time and its columns in parallel.

use std::io::Write;
use std::sync::Arc;

use arrow::array::AsArray;
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, Int64Type, Schema};
use indexmap::IndexMap;
use parquet::arrow::arrow_writer::{
    ArrowColumnChunk, ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves,
};
use parquet::arrow::{ArrowSchemaConverter, add_encoded_arrow_schema_to_metadata};
use parquet::basic::{Compression, LogicalType, ZstdLevel};
use parquet::data_type::{Int96, Int96Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::{ColumnPath, Type, TypePtr};
use rayon::prelude::*;

use super::write_error;
use crate::progress::Progress;
use crate::read::Origin;
use crate::read::parquet::int96;
use crate::table::{Codes, Dictionary, Stream, batch_rows};
use crate::{Error, ErrorKind, Result};

/// A row group ends after this many rows, or this many batches of a few megabytes.
const GROUP_ROWS: usize = 1 << 19;
const GROUP_BATCHES: usize = 64;

/// Metadata that describes all the columns or rows of the input, and would misdescribe a part.
const WHOLE_TABLE_KEYS: &[&str] = &[
    "pandas",
    "r",
    "org.apache.spark.sql.parquet.row.metadata",
    "parquet.avro.schema",
    "avro.schema",
    "iceberg.schema",
    "huggingface",
];

/// What a Parquet input declared beyond its Arrow types.
#[derive(Default)]
pub(crate) struct ParquetStyle {
    pub types: IndexMap<String, TypePtr>,
    pub metadata: IndexMap<String, String>,
}

impl ParquetStyle {
    pub fn for_part(origin: &Origin) -> Self {
        let mut metadata = origin.parquet_metadata.clone();
        metadata.retain(|key, _| !WHOLE_TABLE_KEYS.contains(&key.as_str()));
        Self {
            types: origin.parquet_types.clone(),
            metadata,
        }
    }

    fn key_values(&self, schema: &Schema) -> Vec<KeyValue> {
        let for_schema = |(key, value): (&String, &String)| {
            Some(KeyValue::new(
                key.clone(),
                if key == "geo" {
                    geo_for(value, schema)?
                } else {
                    value.clone()
                },
            ))
        };
        self.metadata.iter().filter_map(for_schema).collect()
    }
}

/// GeoParquet's metadata for the geometry columns of `schema`, if it has any.
fn geo_for(whole: &str, schema: &Schema) -> Option<String> {
    let mut geo: serde_json::Value = serde_json::from_str(whole).ok()?;
    let columns = geo.get_mut("columns")?.as_object_mut()?;
    let before = columns.len();
    columns.retain(|name, _| schema.index_of(name).is_ok());
    let first = columns.keys().next()?.clone();
    if columns.len() == before {
        return Some(whole.into());
    }
    if geo["primary_column"]
        .as_str()
        .is_none_or(|primary| schema.index_of(primary).is_err())
    {
        geo["primary_column"] = first.into();
    }
    Some(geo.to_string())
}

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
    let declared = stream.schema();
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
    let root = parquet_schema(&plain, style).map_err(failure)?;
    let mut properties = properties(&stream, style.key_values(&plain));
    add_encoded_arrow_schema_to_metadata(&declared, &mut properties);
    let mut file =
        SerializedFileWriter::new(out, Arc::clone(&root), Arc::new(properties)).map_err(failure)?;
    let factory =
        ArrowRowGroupWriterFactory::try_new(&file, Arc::clone(&plain)).map_err(failure)?;
    let step = batch_rows(&stream.dictionaries);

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
                step,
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
    for batch in stream.batches.by_ref().take(GROUP_BATCHES) {
        for ((all, codes), values) in group.iter_mut().zip(&batch).zip(&stream.dictionaries) {
            all.extend(codes, values.len());
        }
        if group[0].len() >= GROUP_ROWS {
            break;
        }
    }
    group
}

fn encode_column(
    values: &Dictionary,
    field: &Field,
    codes: &Codes,
    step: usize,
    mut writers: Vec<ArrowColumnWriter>,
) -> Result<Vec<ArrowColumnChunk>> {
    let mut batch = Vec::new();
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

fn parquet_schema(schema: &Schema, style: &ParquetStyle) -> Result<TypePtr, ParquetError> {
    let converted = ArrowSchemaConverter::new().convert(schema)?;
    let restore = |(ours, field): (&TypePtr, &Arc<Field>)| {
        let Some(theirs) = style.types.get(ours.name()) else {
            return Ok(Arc::clone(ours));
        };
        use arrow::datatypes::TimeUnit::{Microsecond, Nanosecond};
        if int96::is_int96(theirs)
            && matches!(
                field.data_type(),
                DataType::Timestamp(Nanosecond | Microsecond, _)
            )
        {
            return annotated_like(ours, theirs);
        }
        restored(ours, theirs)
    };
    let fields = converted
        .root_schema()
        .get_fields()
        .iter()
        .zip(schema.fields())
        .map(restore)
        .collect::<Result<_, _>>()?;
    Ok(Arc::new(
        Type::group_type_builder(converted.name())
            .with_fields(fields)
            .build()?,
    ))
}

/// `ours`, with the annotations of `theirs` that Arrow has no type for.
fn restored(ours: &TypePtr, theirs: &Type) -> Result<TypePtr, ParquetError> {
    use LogicalType::{Bson, Enum, Geography, Geometry, Json, Time, Uuid, Variant};
    let annotation = theirs.get_basic_info().logical_type_ref();
    if ours.is_primitive() && theirs.is_primitive() {
        let is_lost = matches!(
            annotation,
            Some(Bson | Enum | Geography(_) | Geometry(_) | Json | Time(_) | Uuid)
        );
        return if is_lost && ours.get_physical_type() == theirs.get_physical_type() {
            annotated_like(ours, theirs)
        } else {
            Ok(Arc::clone(ours))
        };
    }
    if ours.is_primitive()
        || theirs.is_primitive()
        || ours.get_fields().len() != theirs.get_fields().len()
    {
        return Ok(Arc::clone(ours));
    }
    let info = ours.get_basic_info();
    let fields = ours
        .get_fields()
        .iter()
        .zip(theirs.get_fields())
        .map(|(ours, theirs)| restored(ours, theirs));
    let group = Type::group_type_builder(ours.name())
        .with_repetition(info.repetition())
        .with_converted_type(info.converted_type())
        .with_logical_type(
            annotation
                .filter(|annotation| matches!(annotation, Variant(_)))
                .or(info.logical_type_ref())
                .cloned(),
        )
        .with_id(info.has_id().then(|| info.id()))
        .with_fields(fields.collect::<Result<_, _>>()?);
    Ok(Arc::new(group.build()?))
}

fn annotated_like(ours: &Type, theirs: &Type) -> Result<TypePtr, ParquetError> {
    let (info, &Type::PrimitiveType { type_length, .. }) = (ours.get_basic_info(), theirs) else {
        unreachable!("only leaves are annotated");
    };
    let leaf = Type::primitive_type_builder(ours.name(), theirs.get_physical_type())
        .with_repetition(info.repetition())
        .with_length(type_length)
        .with_logical_type(theirs.get_basic_info().logical_type_ref().cloned())
        .with_id(info.has_id().then(|| info.id()));
    Ok(Arc::new(leaf.build()?))
}
