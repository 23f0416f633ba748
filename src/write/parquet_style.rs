//! Carrying over what a Parquet input declares beyond its Arrow types: annotations such as UUID,
//! JSON or GEOMETRY, INT96, and the file's metadata.

use std::sync::Arc;

use arrow::datatypes::TimeUnit::{Microsecond, Nanosecond};
use arrow::datatypes::{DataType, FieldRef, Schema};
use indexmap::IndexMap;
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::{ConvertedType, LogicalType, Type as PhysicalType};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::schema::types::{Type, TypePtr};

use crate::read::Origin;
use crate::read::parquet::int96;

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

    /// The Parquet schema for `schema`, with what the input declared.
    pub(super) fn schema(&self, schema: &Schema) -> Result<TypePtr, ParquetError> {
        let converted = ArrowSchemaConverter::new().convert(schema)?;
        let restore = |(ours, field): (&TypePtr, &FieldRef)| match self.types.get(ours.name()) {
            Some(theirs)
                if int96::is_int96(theirs)
                    && matches!(
                        field.data_type(),
                        DataType::Timestamp(Nanosecond | Microsecond, _)
                    ) =>
            {
                annotated_like(ours, theirs)
            }
            Some(theirs) => restored(ours, theirs),
            None => Ok(Arc::clone(ours)),
        };
        let fields = converted
            .root_schema()
            .get_fields()
            .iter()
            .zip(schema.fields())
            .map(restore);
        Ok(Arc::new(
            Type::group_type_builder(converted.name())
                .with_fields(fields.collect::<Result<_, _>>()?)
                .build()?,
        ))
    }

    pub(super) fn key_values(&self, schema: &Schema) -> Vec<KeyValue> {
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

/// How a leaf's values are stored.
fn storage(node: &Type) -> Option<(PhysicalType, i32)> {
    match *node {
        Type::PrimitiveType {
            physical_type: fixed @ PhysicalType::FIXED_LEN_BYTE_ARRAY,
            type_length,
            ..
        } => Some((fixed, type_length)),
        Type::PrimitiveType { physical_type, .. } => Some((physical_type, -1)),
        Type::GroupType { .. } => None,
    }
}

/// `ours`, with the annotations of `theirs` wherever the two store their values alike.
fn restored(ours: &TypePtr, theirs: &Type) -> Result<TypePtr, ParquetError> {
    let annotation = theirs.get_basic_info().logical_type_ref();
    if ours.is_primitive() || theirs.is_primitive() {
        let is_writable = match annotation {
            Some(LogicalType::_Unknown { .. }) => false,
            Some(_) => true,
            None => theirs.get_basic_info().converted_type() != ConvertedType::NONE,
        };
        return if is_writable && storage(ours) == storage(theirs) {
            annotated_like(ours, theirs)
        } else {
            Ok(Arc::clone(ours))
        };
    }
    if ours.get_fields().len() != theirs.get_fields().len() {
        return Ok(Arc::clone(ours));
    }
    let info = ours.get_basic_info();
    let fields = ours
        .get_fields()
        .iter()
        .zip(theirs.get_fields())
        .map(|(ours, theirs)| restored(ours, theirs));
    let variant = annotation.filter(|annotation| matches!(annotation, LogicalType::Variant(_)));
    let group = Type::group_type_builder(ours.name())
        .with_repetition(info.repetition())
        .with_converted_type(info.converted_type())
        .with_logical_type(variant.or(info.logical_type_ref()).cloned())
        .with_id(info.has_id().then(|| info.id()))
        .with_fields(fields.collect::<Result<_, _>>()?);
    Ok(Arc::new(group.build()?))
}

/// The leaf `theirs`, under the name and repetition of `ours`.
fn annotated_like(ours: &Type, theirs: &Type) -> Result<TypePtr, ParquetError> {
    let (info, declared) = (ours.get_basic_info(), theirs.get_basic_info());
    let leaf = Type::primitive_type_builder(ours.name(), theirs.get_physical_type())
        .with_repetition(info.repetition())
        .with_id(info.has_id().then(|| info.id()))
        .with_length(storage(theirs).map_or(-1, |(_, length)| length))
        .with_converted_type(declared.converted_type())
        .with_logical_type(declared.logical_type_ref().cloned())
        .with_precision(theirs.get_precision())
        .with_scale(theirs.get_scale());
    Ok(Arc::new(leaf.build()?))
}
