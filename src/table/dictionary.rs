//! A column's name, type and distinct values.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, UInt32Array, new_null_array};
use arrow::compute::take;
use arrow::datatypes::{DataType, FieldRef};
use arrow::error::ArrowError;

use super::types::{column_error, exact_cast, plain_type};
use crate::{Error, Result};

/// Distinct values by code; at most one is null.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary {
    field: FieldRef,
    /// Of the field's [`stored_type`](super::types::stored_type).
    values: ArrayRef,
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

    pub(super) fn error(&self, error: ArrowError) -> Error {
        column_error(self.name(), error)
    }
}
