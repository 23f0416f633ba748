//! The Arrow types that a column declares, and those in which its values are stored.

use std::sync::Arc;

use arrow::array::Array;
use arrow::datatypes::{DataType, Field, FieldRef};
use arrow::error::ArrowError;

use super::nested::{Converted, children, convert, with_children};
use crate::text::quoted;
use crate::{Error, ErrorKind};

/// The key of a field's metadata that names its extension type.
pub(crate) const EXTENSION_KEY: &str = "ARROW:extension:name";
pub(crate) const UUID_EXTENSION: &str = "arrow.uuid";

/// The type of the values behind an Arrow dictionary type, or the type itself.
pub(crate) fn plain_type(declared: &DataType) -> &DataType {
    match declared {
        DataType::Dictionary(_, values) => plain_type(values),
        DataType::RunEndEncoded(_, values) => plain_type(values.data_type()),
        other => other,
    }
}

/// `field` with values of the type `plain`, behind the same Arrow dictionary if it has one.
pub(crate) fn with_plain_type(field: Field, plain: DataType) -> Field {
    let data_type = match field.data_type() {
        DataType::Dictionary(keys, _) => DataType::Dictionary(keys.clone(), Box::new(plain)),
        _ => plain,
    };
    field.with_data_type(data_type)
}

/// All text has one layout, and so have all binary data and all lists, each able to pass 2 GiB.
pub(crate) fn stored_type(declared: &DataType) -> DataType {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary, LargeUtf8, Utf8, Utf8View};
    use DataType::{LargeList, LargeListView, List, ListView};
    match plain_type(declared) {
        Utf8 | Utf8View => LargeUtf8,
        Binary | BinaryView | FixedSizeBinary(_) => LargeBinary,
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) => {
            LargeList(stored_child("item", item, true))
        }
        DataType::FixedSizeList(item, size) => {
            DataType::FixedSizeList(stored_child("item", item, true), *size)
        }
        DataType::Map(entries, _) => {
            let pair = [("key", false), ("value", true)].into_iter();
            let pair = (pair.zip(children(entries.data_type())))
                .map(|((name, nullable), child)| stored_child(name, child, nullable));
            let entries = Field::new("entries", DataType::Struct(pair.collect()), false);
            DataType::Map(Arc::new(entries), false)
        }
        other => {
            let stored = |child: &FieldRef| stored_child(child.name(), child, true);
            with_children(other, children(other).iter().map(stored).collect())
        }
    }
}

/// Of a child's metadata only the mark of a UUID is stored, since it decides how the value prints.
fn stored_child(name: &str, child: &Field, nullable: bool) -> FieldRef {
    let data_type = match plain_type(child.data_type()) {
        sized @ DataType::FixedSizeBinary(_) => sized.clone(),
        other => stored_type(other),
    };
    let field = Field::new(name, data_type, nullable);
    Arc::new(match is_uuid(child) {
        true => field.with_metadata([(EXTENSION_KEY, UUID_EXTENSION)]),
        false => field,
    })
}

pub(crate) fn is_uuid(field: &Field) -> bool {
    field.extension_type_name() == Some(UUID_EXTENSION)
        && *plain_type(field.data_type()) == DataType::FixedSizeBinary(16)
}

/// A decimal's precision and scale.
pub(crate) fn digits(data_type: &DataType) -> Option<(u8, i8)> {
    use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};
    match *data_type {
        Decimal32(precision, scale)
        | Decimal64(precision, scale)
        | Decimal128(precision, scale)
        | Decimal256(precision, scale) => Some((precision, scale)),
        _ => None,
    }
}

/// A cast that fails where Arrow's default would quietly give null.
pub(crate) fn exact_cast(array: &dyn Array, target: &DataType) -> Converted {
    convert(array, target, &mut Ok)
}

/// A cast that also fails unless the values convert back unchanged.
pub(crate) fn reversible_cast(array: &dyn Array, target: &DataType) -> Converted {
    let cast = exact_cast(array, target)?;
    match exact_cast(&cast, array.data_type())?.to_data() == array.to_data() {
        true => Ok(cast),
        false => Err(ArrowError::CastError(format!(
            "{target} cannot hold its values"
        ))),
    }
}

pub(crate) fn column_error(name: &str, error: ArrowError) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("column {}: {error}", quoted(name)),
    )
    .remedy("rewrite the column in a simpler type, or export the table without it")
}
