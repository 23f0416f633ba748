//! Interning Arrow arrays into a column. An Arrow dictionary is translated once for each entry in use.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, DictionaryArray, UInt32Array, new_empty_array};
use arrow::compute::take;
use arrow::datatypes::{Field, FieldRef, Int32Type};

use super::codes::Codes;
use super::column::Column;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use super::nested::map_leaves;
use super::order::with_keys_for;
use super::types::{column_error, exact_cast, plain_type, stored_type};
use super::values::Values;
use crate::Result;

const UNSEEN: u32 = u32::MAX;

/// A dictionary of another's making, and the code of each entry that has been used.
pub(crate) struct Translation {
    entries: ArrayRef,
    /// Null acts as one more entry.
    codes: Vec<u32>,
    unseen: usize,
}

impl Translation {
    pub fn new(entries: ArrayRef) -> Self {
        Self {
            codes: vec![UNSEEN; entries.len() + 1],
            unseen: entries.len() + 1,
            entries,
        }
    }

    /// The index that stands for null.
    pub fn null(&self) -> u32 {
        self.entries.len() as u32
    }

    /// Those of `indices` that are new, in order of first appearance.
    fn discover(&mut self, indices: &[u32]) -> Vec<u32> {
        let (null, mut found) = (self.null(), Vec::new());
        let lacks_only_null = self.unseen == 1 && self.codes[null as usize] == UNSEEN;
        if self.unseen == 0 || (lacks_only_null && !indices.contains(&null)) {
            return found;
        }
        for &index in indices {
            if self.codes[index as usize] == UNSEEN {
                self.codes[index as usize] = 0;
                found.push(index);
            }
        }
        self.unseen -= found.len();
        found
    }
}

pub(crate) struct ColumnBuilder {
    field: FieldRef,
    /// Chosen by the first array, which may be of a narrower type than the field.
    values: Option<Values>,
    codes: Codes,
    /// Of the last Arrow dictionary seen.
    translation: Option<Translation>,
}

impl ColumnBuilder {
    pub fn new(field: FieldRef) -> Self {
        Self {
            field,
            values: None,
            codes: Codes::default(),
            translation: None,
        }
    }

    /// Says how many rows there will be. It is best said once the first have shown the codes' width.
    pub fn expect(&mut self, rows: usize) {
        self.codes.reserve(rows);
    }

    /// Adds rows.
    pub fn push(&mut self, array: &ArrayRef) -> Result<()> {
        match array.as_dictionary_opt::<Int32Type>() {
            Some(array) if array.null_count() < array.len() => self.push_dictionary(array),
            _ => self.intern(array).map(|codes| self.push_codes(&codes)),
        }
    }

    /// Adds rows, as positions among the entries of `translation`, which serves this builder alone.
    pub fn push_indices(&mut self, translation: &mut Translation, indices: &[u32]) -> Result<()> {
        let (found, null) = (translation.discover(indices), translation.null());
        if !found.is_empty() {
            let positions = found.iter().map(|&index| (index != null).then_some(index));
            let values = take(
                &translation.entries,
                &UInt32Array::from_iter(positions),
                None,
            );
            let values = values.map_err(|error| column_error(self.field.name(), error))?;
            for (index, code) in found.into_iter().zip(self.intern(&values)?) {
                translation.codes[index as usize] = code;
            }
        }
        let known = &translation.codes[..];
        let codes = indices.iter().map(|&index| known[index as usize]);
        self.codes
            .extend_with(codes, self.values.as_ref().map_or(0, Values::len));
        Ok(())
    }

    /// Adds the rows of a finished column.
    pub fn push_column(&mut self, column: &Column) -> Result<()> {
        let translation = self.intern(column.dictionary.values())?;
        let mut codes = Vec::new();
        column.codes().read(0..column.groups.rows(), &mut codes);
        codes
            .iter_mut()
            .for_each(|code| *code = translation[*code as usize]);
        self.push_codes(&codes);
        Ok(())
    }

    fn push_codes(&mut self, codes: &[u32]) {
        self.codes
            .extend(codes, self.values.as_ref().map_or(0, Values::len));
    }

    /// The code of each value, without adding rows.
    fn intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>> {
        let mut intern = || {
            let values = match &mut self.values {
                Some(values) => values,
                empty => empty.insert(Values::for_type(plain_type(array.data_type()))?),
            };
            values.intern(&exact_cast(array, plain_type(array.data_type()))?)
        };
        intern().map_err(|error| column_error(self.field.name(), error))
    }

    fn push_dictionary(&mut self, array: &DictionaryArray<Int32Type>) -> Result<()> {
        let is_same = |last: &Translation| last.entries.to_data().ptr_eq(&array.values().to_data());
        let mut translation = (self.translation.take().filter(is_same))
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
