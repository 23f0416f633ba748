//! A column's name, type and distinct values.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, DictionaryArray, UInt32Array, new_null_array};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field, FieldRef, IntervalUnit};
use arrow::error::ArrowError;
use indexmap::IndexSet;

use super::nested::{Converted, convert};
use super::order::{Order, with_keys_for};
use super::types::{column_error, digits, exact_cast, plain_type, stored_type};
use crate::{Error, Result};

/// Distinct values by code; at most one is null.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary {
    field: FieldRef,
    /// Of the field's [`stored_type`](super::types::stored_type).
    values: ArrayRef,
    /// For an ordered categorical.
    order: Option<Order>,
}

impl Dictionary {
    pub(super) fn new(field: FieldRef, values: ArrayRef) -> Self {
        Self {
            field,
            values,
            order: None,
        }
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

    /// The code of null, if it is among the values.
    pub fn null_code(&self) -> Option<u32> {
        let nulls = self.values.logical_nulls()?;
        let position = nulls.iter().position(|is_valid| !is_valid)?;
        Some(position as u32)
    }

    /// Whether the two hold the same kind of value, whatever their layout in memory.
    pub fn has_type_of(&self, other: &Self) -> bool {
        use DataType::{FixedSizeBinary, Interval};
        match (self.plain_type(), other.plain_type()) {
            (FixedSizeBinary(_), _) | (_, FixedSizeBinary(_)) => {
                self.plain_type() == other.plain_type()
            }
            // The widest interval holds the others, which the first release wrote in its place.
            (Interval(IntervalUnit::MonthDayNano), Interval(_)) => true,
            (ours, theirs) if ours.is_decimal() => digits(ours) == digits(theirs),
            _ => self.values.data_type() == other.values.data_type(),
        }
    }

    /// The order of the categories, if the column has one.
    pub fn order(&self) -> Option<&Order> {
        self.order.as_ref()
    }

    /// These values as an ordered categorical, if `lists` of categories give them exactly one order.
    pub fn ordered_by(self, lists: &[ArrayRef]) -> Result<Self> {
        if lists.is_empty() || !matches!(self.field.data_type(), DataType::Dictionary(..)) {
            return Ok(self);
        }
        let order = Order::new(lists, &self.values).map_err(|error| self.error(error))?;
        let count = order.as_ref().map_or(0, |order| order.categories().len());
        let field = with_keys_for(count, self.field.as_ref().clone());
        Ok(Self {
            field: Arc::new(field.with_dict_is_ordered(order.is_some())),
            values: self.values,
            order,
        })
    }

    /// The values as those of `field`, with each leaf first put through `change`, which also gets
    /// its number. The results need not be distinct, and have no order.
    pub fn converted(
        &self,
        field: Field,
        mut change: impl FnMut(usize, ArrayRef) -> Converted,
    ) -> Result<Self> {
        let mut count = 0;
        let values = convert(&self.values, &stored_type(field.data_type()), &mut |leaf| {
            count += 1;
            change(count - 1, leaf)
        });
        let values = values.map_err(|error| self.error(error))?;
        Ok(Self::new(
            Arc::new(field.with_dict_is_ordered(false)),
            values,
        ))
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
        let field = field.with_dict_is_ordered(false);
        Self::new(
            Arc::new(field),
            new_null_array(self.values.data_type(), count),
        )
    }

    /// Other `values` under the same name. They are of the stored type of `data_type`.
    pub fn with_values(&self, data_type: DataType, values: ArrayRef) -> Self {
        Self::new(Arc::new(Field::new(self.name(), data_type, true)), values)
    }

    pub fn renamed(&self, name: &str) -> Self {
        let field = self.field.as_ref().clone().with_name(name);
        Self {
            field: Arc::new(field),
            ..self.clone()
        }
    }

    /// The values of `codes`, as an array of type `target`.
    pub fn decode(&self, codes: &[u32], target: &DataType) -> Result<ArrayRef> {
        if let (Some(order), DataType::Dictionary(..)) = (&self.order, target) {
            return order
                .decode(codes, target)
                .map_err(|error| self.error(error));
        }
        let plain = exact_cast(&self.subset(codes)?.values, plain_type(target));
        let decoded = plain.and_then(|plain| exact_cast(&plain, target));
        match target {
            DataType::Dictionary(..) if decoded.is_err() => self.packed(codes, target),
            _ => decoded,
        }
        .map_err(|error| self.error(error))
    }

    /// Arrow's cast makes no dictionary of some types, such as Booleans and durations.
    fn packed(&self, codes: &[u32], target: &DataType) -> Converted {
        let (null, mut used) = (self.null_code(), IndexSet::new());
        let key = |&code: &u32| (Some(code) != null).then(|| used.insert_full(code).0 as u32);
        let keys = UInt32Array::from_iter(codes.iter().map(key));
        let values = take(&self.values, &UInt32Array::from_iter_values(used), None)?;
        let values = exact_cast(&values, plain_type(target))?;
        exact_cast(&DictionaryArray::try_new(keys, values)?, target)
    }

    pub(super) fn subset(&self, codes: &[u32]) -> Result<Self> {
        let values = take(&self.values, &UInt32Array::from(codes.to_vec()), None);
        Ok(Self {
            field: Arc::clone(&self.field),
            values: values.map_err(|error| self.error(error))?,
            order: self.order.as_ref().map(|order| order.subset(codes)),
        })
    }

    /// The lists of categories of `all`, or none unless each that has a value is ordered.
    pub fn category_lists<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<ArrayRef> {
        let mut lists = Vec::new();
        for values in all {
            match &values.order {
                Some(order) => lists.push(Arc::clone(order.categories())),
                None if values.values.logical_null_count() == values.len() => {}
                None => return Vec::new(),
            }
        }
        lists
    }

    pub(super) fn error(&self, error: ArrowError) -> Error {
        column_error(self.name(), error)
    }
}
