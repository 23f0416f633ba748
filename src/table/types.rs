//! The Arrow types that a column declares, and those in which its values are stored.

use arrow::array::{Array, ArrayRef};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType;
use arrow::error::ArrowError;

use crate::text::quoted;
use crate::{Error, ErrorKind};

/// The type of the values behind an Arrow dictionary type, or the type itself.
pub(super) fn plain_type(declared: &DataType) -> &DataType {
    match declared {
        DataType::Dictionary(_, values) => plain_type(values),
        DataType::RunEndEncoded(_, values) => plain_type(values.data_type()),
        other => other,
    }
}

/// All text has one layout, and so has all binary data, each able to pass 2 GiB.
pub(super) fn stored_type(declared: &DataType) -> DataType {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary, LargeUtf8, Utf8, Utf8View};
    match plain_type(declared) {
        Utf8 | Utf8View => LargeUtf8,
        Binary | BinaryView | FixedSizeBinary(_) => LargeBinary,
        other => other.clone(),
    }
}

/// A cast that fails where Arrow's default would quietly give null.
pub(super) fn exact_cast(array: &dyn Array, target: &DataType) -> Result<ArrayRef, ArrowError> {
    let options = CastOptions {
        safe: false,
        ..CastOptions::default()
    };
    cast_with_options(array, target, &options)
}

pub(super) fn column_error(name: &str, error: ArrowError) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("column {}: {error}", quoted(name)),
    )
    .remedy("rewrite the column in a simpler type, or export the table without it")
}
