//! Interning Arrow arrays into a column. An Arrow dictionary is translated once for each entry in use.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayData, ArrayRef, AsArray, DictionaryArray, UInt32Array, new_empty_array,
};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field, FieldRef, Int32Type};

use super::codes::Codes;
use super::column::Column;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use super::nested::map_leaves;
use super::order::with_keys_for;
use super::types::{column_error, exact_cast, plain_type, stored_type};
use super::values::Values;
use crate::Result;
use crate::intern::BytesInterner;

const UNSEEN: u32 = u32::MAX;

pub(crate) struct ColumnBuilder {
    field: FieldRef,
    /// Chosen by the first array, which may be of a narrower type than the field.
    values: Option<Values>,
    codes: Codes,
    /// The last Arrow dictionary seen, and the code of each of its entries.
    translation: Option<(ArrayData, Vec<u32>)>,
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

    /// Adds rows.
    pub fn push(&mut self, array: &ArrayRef) -> Result<()> {
        let codes = match array.as_dictionary_opt::<Int32Type>() {
            Some(array) if array.null_count() < array.len() => self.translate(array)?,
            _ => self.intern(array)?,
        };
        self.push_codes(&codes);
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

    fn translate(&mut self, array: &DictionaryArray<Int32Type>) -> Result<Vec<u32>> {
        let entries = array.values().to_data();
        let mut known = match self.translation.take() {
            Some((last, known)) if last.ptr_eq(&entries) => known,
            _ => vec![UNSEEN; entries.len() + 1],
        };
        // Null acts as one more entry.
        let null = entries.len() as u32;
        let mut codes: Vec<u32> = array
            .keys()
            .values()
            .iter()
            .map(|&key| key as u32)
            .collect();
        if let Some(nulls) = array.nulls() {
            (!nulls.inner())
                .set_indices()
                .for_each(|row| codes[row] = null);
        }
        let mut unseen = Vec::new();
        if known[..entries.len() + usize::from(array.null_count() > 0)].contains(&UNSEEN) {
            for &entry in &codes {
                if known[entry as usize] == UNSEEN {
                    known[entry as usize] = 0;
                    unseen.push(entry);
                }
            }
        }
        if !unseen.is_empty() {
            let positions: UInt32Array = unseen
                .iter()
                .map(|&entry| (entry != null).then_some(entry))
                .collect();
            let values = take(array.values(), &positions, None);
            let values = values.map_err(|error| column_error(self.field.name(), error))?;
            for (entry, code) in unseen.into_iter().zip(self.intern(&values)?) {
                known[entry as usize] = code;
            }
        }
        codes
            .iter_mut()
            .for_each(|code| *code = known[*code as usize]);
        self.translation = Some((entries, known));
        Ok(codes)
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

/// A column of UTF-8 text that a reader has interned itself.
pub(crate) fn text_column(name: &str, values: BytesInterner, codes: Codes) -> Result<Column> {
    let mut builder = ColumnBuilder::new(Arc::new(Field::new(name, DataType::Utf8, true)));
    builder.values = Some(Values::Bytes(values));
    builder.codes = codes;
    builder.finish()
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
