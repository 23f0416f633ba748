//! Interning Arrow arrays into a column. An Arrow dictionary is translated once for each entry in use.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, DictionaryArray, new_empty_array};
use arrow::datatypes::{Field, FieldRef, Int32Type};
use arrow::error::ArrowError;

use super::codes::Codes;
use super::column::Column;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use super::nested::map_leaves;
use super::order::with_keys_for;
use super::translation::Translation;
use super::types::{column_error, exact_cast, plain_type, stored_type};
use super::values::Values;
use super::views::Views;
use crate::Result;

/// Rows interned at a time, few enough for their codes to stay in cache.
const RUN: usize = 1 << 14;

/// A damaged footer may claim any number of rows, so room is made ahead for no more than these.
const TRUSTED_ROWS: usize = 1 << 26;

pub(crate) struct ColumnBuilder {
    field: FieldRef,
    /// Chosen by the first array, which may be of a narrower type than the field.
    values: Option<Values>,
    codes: Codes,
    expected_rows: usize,
    /// Of the last Arrow dictionary seen.
    translation: Option<Translation>,
}

impl ColumnBuilder {
    pub fn new(field: FieldRef) -> Self {
        Self {
            field,
            values: None,
            codes: Codes::default(),
            expected_rows: 0,
            translation: None,
        }
    }

    /// Says about how many rows there will be.
    pub fn expect(&mut self, rows: usize) {
        self.expected_rows = rows.min(TRUSTED_ROWS);
    }

    /// Adds rows.
    pub fn push(&mut self, array: &ArrayRef) -> Result<()> {
        match array.as_dictionary_opt::<Int32Type>() {
            Some(array) if array.null_count() < array.len() => return self.push_dictionary(array),
            // A part of a nested array would be cast with all its children.
            _ if array.data_type().is_nested()
                || array.data_type() != plain_type(array.data_type()) =>
            {
                return self
                    .intern(array)
                    .map(|codes| self.push_codes(codes.into_iter()));
            }
            _ => {}
        }
        let mut views = Views::of(array);
        for start in (0..array.len()).step_by(RUN) {
            let rows = start..array.len().min(start + RUN);
            let known = match &mut views {
                Some(views) => views.codes(rows.clone(), |values| self.try_intern(values)),
                None => Ok(None),
            };
            let codes = match known.map_err(|error| column_error(self.field.name(), error))? {
                Some(codes) => codes,
                None => self.intern(&array.slice(start, rows.len()))?,
            };
            self.push_codes(codes.into_iter());
        }
        Ok(())
    }

    /// Adds rows, as positions among the entries of `translation`, which serves this builder alone.
    pub fn push_indices(&mut self, translation: &mut Translation, indices: &[u32]) -> Result<()> {
        let known = translation.covering(indices, |values| self.try_intern(values));
        let known = known.map_err(|error| column_error(self.field.name(), error))?;
        self.push_codes(indices.iter().map(|&index| known[index as usize]));
        Ok(())
    }

    /// Adds the rows of a finished column.
    pub fn push_column(&mut self, column: &Column) -> Result<()> {
        let translation = self.intern(column.dictionary.values())?;
        let mut codes = Vec::new();
        column.codes().read(0..column.groups.rows(), &mut codes);
        self.push_codes(codes.into_iter().map(|code| translation[code as usize]));
        Ok(())
    }

    fn push_codes(&mut self, codes: impl Iterator<Item = u32>) {
        self.codes
            .extend_with(codes, self.values.as_ref().map_or(0, Values::len));
        // Afterwards, when the first rows have shown how wide the codes are.
        self.codes.reserve(self.expected_rows);
    }

    /// The code of each value, without adding rows.
    fn intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>> {
        self.try_intern(array)
            .map_err(|error| column_error(self.field.name(), error))
    }

    fn try_intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>, ArrowError> {
        let values = match &mut self.values {
            Some(values) => values,
            empty => empty.insert(Values::for_type(plain_type(array.data_type()))?),
        };
        values.intern(&exact_cast(array, plain_type(array.data_type()))?)
    }

    fn push_dictionary(&mut self, array: &DictionaryArray<Int32Type>) -> Result<()> {
        let mut translation = (self
            .translation
            .take()
            .filter(|last| last.is_of(array.values())))
        .unwrap_or_else(|| Translation::new(Arc::clone(array.values())));
        let mut indices = Vec::from_iter(array.keys().values().iter().map(|&key| key as u32));
        if let Some(nulls) = array.nulls() {
            let null = translation.null();
            (!nulls.inner())
                .set_indices()
                .for_each(|row| indices[row] = null);
        }
        self.push_indices(&mut translation, &indices)?;
        self.translation = Some(translation);
        Ok(())
    }

    pub fn finish(self) -> Result<Column> {
        let stored = stored_type(self.field.data_type());
        let values = match self.values {
            Some(values) if values.len() > 0 => values
                .into_array()
                .and_then(|array| exact_cast(&array, &stored)),
            _ => Ok(new_empty_array(&stored)),
        };
        let values = values.map_err(|error| column_error(self.field.name(), error))?;
        Ok(Column {
            groups: Grouping::new(self.codes, values.len()),
            dictionary: Dictionary::new(truthful(&self.field, values.len()), values),
        })
    }
}

/// An Arrow dictionary type needs keys wide enough for all `distinct` values, and cannot claim
/// an order once its entries are in order of appearance.
fn truthful(field: &Field, distinct: usize) -> FieldRef {
    let unordered = map_leaves(field, |_, leaf| leaf.with_dict_is_ordered(false));
    Arc::new(with_keys_for(distinct, unordered))
}

impl Dictionary {
    /// These values followed by the new ones of `other`, and the codes of `other` among them.
    pub fn union(&self, other: &Self) -> Result<(Self, Vec<u32>)> {
        let nullable = self.field().is_nullable() || other.field().is_nullable();
        let mut builder = ColumnBuilder::new(Arc::new(
            self.field().as_ref().clone().with_nullable(nullable),
        ));
        builder.intern(self.values())?;
        let theirs = exact_cast(other.values(), self.values().data_type());
        let codes = builder.intern(&theirs.map_err(|error| self.error(error))?)?;
        let all = builder.finish()?.dictionary;
        Ok((all.ordered_by(&Self::category_lists([self, other]))?, codes))
    }
}
