//! Interning Arrow arrays of any type into a column.
//!
//! Numbers are keyed by their bits, text and binary by their bytes, and every other type by its
//! `arrow::row` encoding. An Arrow dictionary is translated once for each entry in use.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayData, ArrayRef, AsArray, DictionaryArray, LargeBinaryArray, UInt32Array,
    make_array, new_empty_array,
};
use arrow::buffer::{Buffer, NullBuffer, OffsetBuffer};
use arrow::compute::{concat, take};
use arrow::datatypes::{ArrowNativeType, DataType, Field, FieldRef, Int32Type};
use arrow::error::ArrowError;
use arrow::row::{RowConverter, SortField};

use super::codes::Codes;
use super::dictionary::{Dictionary, column_error, exact_cast, plain_type, stored_type};
use super::grouping::Grouping;
use super::relation::Column;
use crate::Result;
use crate::intern::{BytesInterner, Interner, Key};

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
    pub(super) fn intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>> {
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
            dictionary: Dictionary::new(truthful(self.field, values.len()), values),
        })
    }
}

/// An Arrow dictionary type needs keys wide enough for all `distinct` values, and cannot claim
/// an order once its entries are in order of appearance.
fn truthful(field: FieldRef, distinct: usize) -> FieldRef {
    let DataType::Dictionary(keys, values) = field.data_type() else {
        return field;
    };
    let bits =
        8 * keys.primitive_width().unwrap_or(4).min(4) - usize::from(keys.is_signed_integer());
    let keys = if distinct as u64 > 1 << bits {
        Box::new(DataType::Int32)
    } else {
        keys.clone()
    };
    Arc::new(
        field
            .as_ref()
            .clone()
            .with_data_type(DataType::Dictionary(keys, values.clone()))
            .with_dict_is_ordered(false),
    )
}

/// A column of UTF-8 text that a reader has interned itself.
pub(crate) fn text_column(name: &str, values: BytesInterner, codes: Codes) -> Result<Column> {
    let mut builder = ColumnBuilder::new(Arc::new(Field::new(name, DataType::Utf8, true)));
    builder.values = Some(Values::Bytes(values));
    builder.codes = codes;
    builder.finish()
}

enum Values {
    Narrow(DataType, Interner<u64>),
    Wide(DataType, Interner<u128>),
    Bytes(BytesInterner),
    /// With the first occurrence of each value, in pieces.
    Encoded(RowConverter, BytesInterner, Vec<ArrayRef>),
}

impl Values {
    fn for_type(data_type: &DataType) -> Result<Self, ArrowError> {
        Ok(
            match (stored_type(data_type), data_type.primitive_width()) {
                (DataType::LargeUtf8 | DataType::LargeBinary, _) => {
                    Self::Bytes(BytesInterner::default())
                }
                (DataType::Boolean, _) => Self::Narrow(DataType::UInt8, Interner::default()),
                // Intervals are structs, whose buffers are not aligned as integers of their width.
                (other, Some(1..=8)) if !matches!(other, DataType::Interval(_)) => {
                    Self::Narrow(other, Interner::default())
                }
                (other @ DataType::Decimal128(..), _) => Self::Wide(other, Interner::default()),
                (other, _) => {
                    let converter = RowConverter::new(vec![SortField::new(other)])?;
                    Self::Encoded(converter, BytesInterner::default(), Vec::new())
                }
            },
        )
    }

    fn len(&self) -> usize {
        match self {
            Self::Narrow(_, interner) => interner.len(),
            Self::Wide(_, interner) => interner.len(),
            Self::Bytes(interner) | Self::Encoded(_, interner, _) => interner.len(),
        }
    }

    fn intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>, ArrowError> {
        let mut codes = Vec::with_capacity(array.len());
        match self {
            Self::Narrow(data_type, interner) => {
                let data = exact_cast(array, data_type)?.to_data();
                match data_type.primitive_width() {
                    Some(1) => intern_bits(interner, &data, |bits: u8| bits.into(), &mut codes),
                    Some(2) => intern_bits(interner, &data, |bits: u16| bits.into(), &mut codes),
                    Some(4) => intern_bits(interner, &data, |bits: u32| bits.into(), &mut codes),
                    _ => intern_bits(interner, &data, |bits: u64| bits, &mut codes),
                }
            }
            Self::Wide(_, interner) => intern_bits(
                interner,
                &array.to_data(),
                |bits: i128| bits as u128,
                &mut codes,
            ),
            Self::Bytes(interner) => {
                let array = exact_cast(array, &DataType::LargeBinary)?;
                let array = array.as_binary::<i64>();
                let spans = array
                    .value_offsets()
                    .windows(2)
                    .map(|ends| (ends[0] as usize, ends[1] as usize));
                match array.nulls().filter(|nulls| nulls.null_count() > 0) {
                    None => interner.intern_all(array.value_data(), spans, &mut codes),
                    Some(nulls) => {
                        codes.extend(spans.zip(nulls).map(|(span, is_valid)| match is_valid {
                            true => interner.intern(array.value_data(), span),
                            false => interner.intern_null(),
                        }))
                    }
                }
            }
            Self::Encoded(converter, interner, pieces) => {
                let mut new_rows = Vec::new();
                for (position, row) in (0..).zip(&converter.convert_columns(&[Arc::clone(array)])?)
                {
                    let before = interner.len();
                    codes.push(interner.intern(row.data(), (0, row.data().len())));
                    new_rows.extend((interner.len() > before).then_some(position));
                }
                pieces.push(take(array, &UInt32Array::from(new_rows), None)?);
            }
        }
        Ok(codes)
    }

    fn into_array(self) -> Result<ArrayRef, ArrowError> {
        let len = self.len();
        let nulls = |null: Option<u32>| {
            null.map(|null| {
                (0..len as u32)
                    .map(|code| code != null)
                    .collect::<NullBuffer>()
            })
        };
        let primitive = |data_type, bits, null| {
            let data = ArrayData::builder(data_type)
                .len(len)
                .add_buffer(bits)
                .nulls(nulls(null));
            data.build().map(make_array)
        };
        match self {
            Self::Narrow(data_type, interner) => {
                let (keys, null) = interner.into_parts();
                let bits = match data_type.primitive_width() {
                    Some(1) => keys.iter().map(|&key| key as u8).collect(),
                    Some(2) => keys.iter().map(|&key| key as u16).collect(),
                    Some(4) => keys.iter().map(|&key| key as u32).collect(),
                    _ => Buffer::from_vec(keys),
                };
                primitive(data_type, bits, null)
            }
            Self::Wide(data_type, interner) => {
                let (keys, null) = interner.into_parts();
                primitive(
                    data_type,
                    keys.into_iter().map(|key| key as i128).collect(),
                    null,
                )
            }
            Self::Bytes(interner) => {
                let (bytes, offsets, null) = interner.into_parts();
                let offsets = OffsetBuffer::new(offsets.into());
                Ok(Arc::new(LargeBinaryArray::try_new(
                    offsets,
                    bytes.into(),
                    nulls(null),
                )?))
            }
            Self::Encoded(_, _, pieces) => {
                concat(&pieces.iter().map(AsRef::as_ref).collect::<Vec<_>>())
            }
        }
    }
}

fn intern_bits<T: ArrowNativeType, K: Key>(
    interner: &mut Interner<K>,
    data: &ArrayData,
    key: impl Fn(T) -> K,
    codes: &mut Vec<u32>,
) {
    let keys = data.buffer::<T>(0)[..data.len()]
        .iter()
        .map(|&bits| key(bits));
    match data.nulls().filter(|nulls| nulls.null_count() > 0) {
        None => interner.intern_all(keys, codes),
        Some(nulls) => codes.extend(keys.zip(nulls).map(|(key, is_valid)| match is_valid {
            true => interner.intern(key),
            false => interner.intern_null(),
        })),
    }
}
