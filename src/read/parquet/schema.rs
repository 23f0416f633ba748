//! From a Parquet schema to Arrow fields that hold every value whole.
//!
//! The `parquet` crate's own mapping loses an interval's months, and the zone of a timestamp that
//! was stored in another unit; it takes an ENUM for bytes, and forgets what is a UUID. So each
//! column is decoded in a form that loses nothing, and its distinct values are then refined.

use std::sync::Arc;

use arrow::datatypes::{DataType, Field, FieldRef, IntervalUnit, Schema, TimeUnit};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, parquet_to_arrow_schema};
use parquet::basic::{ConvertedType, LogicalType};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor, Type, TypePtr};

use super::errors::{damaged, unsupported};
use super::interval;
use super::tree::{self, annotation, bare_leaf, converted_type, storage};
use crate::Result;
use crate::table::Column;
use crate::table::nested::{leaves, map_leaves};
use crate::table::types::{
    EXTENSION_KEY, UUID_EXTENSION, plain_type, reversible_cast, with_plain_type,
};
use crate::text::{listed, quoted};

/// In the embedded Arrow schema, the unit of a leaf that had to be stored in another.
pub(crate) const UNIT_KEY: &str = "tabdecomp:unit";
pub(crate) const SECONDS: &str = "second";
pub(crate) const MONTH_DAY_NANO: &str = "month_day_nano";

/// The most digits of an Arrow decimal.
const MOST_DIGITS: i32 = 76;

pub(super) struct Description {
    /// The file's schema, with other annotations where the decoder would misread the real ones.
    pub decodable: Arc<SchemaDescriptor>,
    /// What the decoder gives for that.
    pub decoded: Schema,
    /// For each column, what the writer's Arrow schema says of its leaves, if there is one.
    hints: Option<Schema>,
    root: TypePtr,
}

impl Description {
    pub fn new(
        root: TypePtr,
        pairs: Option<&Vec<KeyValue>>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let descriptor = SchemaDescriptor::new(Arc::clone(&root));
        check_types(&descriptor, notes)?;
        let decodable = Arc::new(decodable(&root).map_err(damaged)?);
        let has_hints = pairs
            .into_iter()
            .flatten()
            .any(|pair| pair.key == ARROW_SCHEMA_META_KEY);
        let (decoded, hints) = match parquet_to_arrow_schema(&decodable, pairs) {
            Ok(decoded) => (decoded, has_hints.then(|| hints(&root, pairs)).flatten()),
            Err(_) => {
                let decoded = parquet_to_arrow_schema(&decodable, None);
                let decoded =
                    decoded.map_err(|error| unmapped(&descriptor).unwrap_or(damaged(error)))?;
                notes.push("the file's Arrow schema has a type that is not supported, such as Polars' Int128, so all its columns keep only their Parquet types; cast that column to keep the categories, durations and time zones of the others".into());
                (decoded, None)
            }
        };
        Ok(Self {
            decodable,
            decoded,
            hints,
            root,
        })
    }

    /// The column at `position`, from the form in which it was decoded to its own type.
    pub fn refine(&self, position: usize, column: Column) -> Result<Column> {
        let values = column.dictionary();
        let convert = |field: Field| {
            let targets: Vec<DataType> = (leaves(&field).iter())
                .map(|leaf| plain_type(leaf.data_type()).clone())
                .collect();
            values.converted(field, |leaf, array| match &targets[leaf] {
                DataType::Interval(unit) => interval::decode(&array, *unit),
                seconds @ (DataType::Timestamp(TimeUnit::Second, _) | DataType::Time32(_)) => {
                    reversible_cast(&array, seconds)
                }
                _ => Ok(array),
            })
        };
        let field = self.refined(position, values.field(), true);
        if field == **values.field() {
            return Ok(column);
        }
        let refined =
            convert(field).or_else(|_| convert(self.refined(position, values.field(), false)));
        Ok(column.with_dictionary(refined?))
    }

    /// The writer's units are followed only if `trusts_units`: they may be too narrow for the values.
    fn refined(&self, position: usize, decoded: &Field, trusts_units: bool) -> Field {
        let declared = tree::leaves(&self.root.get_fields()[position]);
        let hints = (self.hints.as_ref()).map(|hints| leaves(hints.field(position)));
        map_leaves(decoded, |index, mut leaf| {
            let hint = hints
                .as_ref()
                .map(|hints| plain_type(hints[index].data_type()));
            let unit = leaf.metadata_mut().remove(UNIT_KEY);
            let is_seconds = trusts_units && unit.as_deref() == Some(SECONDS);
            let refined = match (plain_type(leaf.data_type()).clone(), hint) {
                (_, hint) if converted_type(declared[index]) == ConvertedType::INTERVAL => {
                    match hint {
                        Some(narrow @ DataType::Interval(_)) if trusts_units && unit.is_none() => {
                            narrow.clone()
                        }
                        _ => DataType::Interval(IntervalUnit::MonthDayNano),
                    }
                }
                (DataType::Timestamp(_, zone), _) if is_seconds => {
                    DataType::Timestamp(TimeUnit::Second, zone)
                }
                (DataType::Time32(_), _) if is_seconds => DataType::Time32(TimeUnit::Second),
                (
                    DataType::Timestamp(unit, Some(_)),
                    Some(DataType::Timestamp(_, zone @ Some(_))),
                ) => DataType::Timestamp(unit, zone.clone()),
                // The decoder goes by the width of the storage, and other readers by the digits.
                (DataType::Decimal256(digits @ ..=38, scale), hint)
                    if !matches!(hint, Some(DataType::Decimal256(..)))
                        || storage(declared[index]).1 > 16 =>
                {
                    DataType::Decimal128(digits, scale)
                }
                (other, _) => other,
            };
            if annotation(declared[index]) == Some(&LogicalType::Uuid)
                && leaf.extension_type_name().is_none()
            {
                leaf.metadata_mut().insert(EXTENSION_KEY, UUID_EXTENSION);
            }
            with_plain_type(leaf, refined)
        })
    }
}

/// Whether a file with the schema `root` is read as `fields` without an Arrow schema to help.
pub(crate) fn implies(root: &TypePtr, fields: &[FieldRef]) -> bool {
    // Polars does not know the annotation of a column that is always null.
    let is_untyped = |leaf: &&TypePtr| annotation(leaf) == Some(&LogicalType::Unknown);
    !tree::leaves(root).iter().any(is_untyped)
        && Description::new(Arc::clone(root), None, &mut Vec::new()).is_ok_and(|description| {
            let decoded = description.decoded.fields().iter().enumerate();
            let implied =
                decoded.map(|(position, field)| description.refined(position, field, true));
            implied.map(Arc::new).eq(fields.iter().cloned())
        })
}

fn decodable(root: &TypePtr) -> Result<SchemaDescriptor, ParquetError> {
    let root = tree::map_leaves(root, |_, leaf| {
        let bare = bare_leaf(leaf, storage(leaf));
        match converted_type(leaf) {
            ConvertedType::INTERVAL => Some(bare.build()),
            ConvertedType::ENUM => Some(bare.with_logical_type(Some(LogicalType::String)).build()),
            _ => None,
        }
    });
    root.map(SchemaDescriptor::new)
}

/// The crate follows a hint for a timestamp only if the units agree, or the leaf has no annotation.
fn hints(root: &TypePtr, pairs: Option<&Vec<KeyValue>>) -> Option<Schema> {
    let root = tree::map_leaves(root, |_, leaf| {
        let is_timestamp = matches!(annotation(leaf), Some(LogicalType::Timestamp(_)))
            || matches!(
                converted_type(leaf),
                ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS
            );
        is_timestamp.then(|| bare_leaf(leaf, storage(leaf)).build())
    });
    parquet_to_arrow_schema(&SchemaDescriptor::new(root.ok()?), pairs).ok()
}

/// Refuses what the decoder would pass over or misread, and notes what cannot be written again.
fn check_types(descriptor: &SchemaDescriptor, notes: &mut Vec<String>) -> Result<()> {
    let mut unknown = Vec::new();
    for column in descriptor.root_schema().get_fields() {
        if tree::any(column, |node| {
            node.is_group() && node.get_fields().is_empty()
        }) {
            return Err(unsupported(
                column.name(),
                "has a group without fields, which holds no values",
            ));
        }
        if tree::any(column, |node| {
            matches!(annotation(node), Some(LogicalType::_Unknown { .. }))
        }) {
            unknown.push(column.name());
        }
    }
    for leaf in descriptor.columns() {
        if leaf.converted_type() == ConvertedType::DECIMAL && leaf.type_precision() > MOST_DIGITS {
            let fault = format!(
                "is a DECIMAL of {} digits, and the limit is {MOST_DIGITS}",
                leaf.type_precision()
            );
            return Err(unsupported(&leaf.path().string(), fault));
        }
    }
    notes.extend((!unknown.is_empty()).then(|| {
        format!(
            "the Parquet annotation of {} is unknown to this release: the values are kept as stored, without it",
            listed(&unknown, 5)
        )
    }));
    Ok(())
}

/// The error for the first leaf that has no Arrow type.
fn unmapped(descriptor: &SchemaDescriptor) -> Option<crate::Error> {
    let is_unmapped = |leaf: &&ColumnDescPtr| {
        let root = Type::group_type_builder("alone")
            .with_fields(vec![leaf.self_type_ptr()])
            .build();
        root.and_then(|root| parquet_to_arrow_schema(&SchemaDescriptor::new(Arc::new(root)), None))
            .is_err()
    };
    let leaf = descriptor.columns().iter().find(is_unmapped)?;
    let annotation = match leaf.logical_type_ref() {
        Some(LogicalType::_Unknown { .. }) => "an unknown annotation".into(),
        Some(known) => quoted(&format!("{known:?}")),
        None => leaf.converted_type().to_string(),
    };
    let fault = format!(
        "is {} with {annotation}, which is not supported",
        leaf.physical_type()
    );
    Some(unsupported(&leaf.path().string(), fault))
}
