//! A column's name, type and distinct values.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, UInt32Array, new_null_array};
use arrow::compute::{CastOptions, cast_with_options, take};
use arrow::datatypes::{DataType, FieldRef};
use arrow::error::ArrowError;

use super::builder::ColumnBuilder;
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// Distinct values by code; at most one is null.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary {
    field: FieldRef,
    /// Of the field's [`stored_type`].
    values: ArrayRef,
}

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

impl Dictionary {
    pub(super) fn new(field: FieldRef, values: ArrayRef) -> Self {
        Self { field, values }
    }

    pub fn field(&self) -> &FieldRef {
        &self.field
    }

    pub fn name(&self) -> &str {
        self.field.name()
    }

    /// The column's type, seen through any Arrow dictionary.
    pub fn plain_type(&self) -> &DataType {
        plain_type(self.field.data_type())
    }

    /// Whether the two hold the same kind of value, whatever their layout in memory.
    pub fn has_type_of(&self, other: &Self) -> bool {
        let is_sized = |values: &Self| matches!(values.plain_type(), DataType::FixedSizeBinary(_));
        match is_sized(self) || is_sized(other) {
            true => self.plain_type() == other.plain_type(),
            false => self.values.data_type() == other.values.data_type(),
        }
    }

    pub fn values(&self) -> &ArrayRef {
        &self.values
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// No value or one null, of this column's type.
    pub fn nulls(&self, count: usize) -> Self {
        let field = self.field.as_ref().clone().with_nullable(true);
        Self::new(
            Arc::new(field),
            new_null_array(self.values.data_type(), count),
        )
    }

    pub fn renamed(&self, name: &str) -> Self {
        let field = self.field.as_ref().clone().with_name(name);
        Self::new(Arc::new(field), Arc::clone(&self.values))
    }

    /// The values of `codes`, as an array of type `target`.
    pub fn decode(&self, codes: &[u32], target: &DataType) -> Result<ArrayRef> {
        let plain = exact_cast(&self.subset(codes)?.values, plain_type(target));
        (plain.and_then(|plain| exact_cast(&plain, target))).map_err(|error| self.error(error))
    }

    pub(super) fn subset(&self, codes: &[u32]) -> Result<Self> {
        let values = take(&self.values, &UInt32Array::from(codes.to_vec()), None);
        Ok(Self::new(
            Arc::clone(&self.field),
            values.map_err(|error| self.error(error))?,
        ))
    }

    /// These values followed by the new ones of `other`, and the codes of `other` among them.
    pub fn union(&self, other: &Self) -> Result<(Self, Vec<u32>)> {
        let nullable = self.field.is_nullable() || other.field.is_nullable();
        let mut builder = ColumnBuilder::new(Arc::new(
            self.field.as_ref().clone().with_nullable(nullable),
        ));
        builder.intern(&self.values)?;
        let codes = builder.intern(&other.values)?;
        Ok((builder.finish()?.dictionary, codes))
    }

    pub(super) fn error(&self, error: ArrowError) -> Error {
        column_error(self.name(), error)
    }
}
