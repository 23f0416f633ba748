//! Numbering the distinct values of Arrow arrays of any type.
//!
//! Numbers are keyed by their bits, text and binary by their bytes, and every other type by its
//! `arrow::row` encoding.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayData, ArrayRef, AsArray, LargeBinaryArray, UInt32Array, make_array,
};
use arrow::buffer::{Buffer, NullBuffer, OffsetBuffer};
use arrow::compute::{concat, take};
use arrow::datatypes::{ArrowNativeType, DataType};
use arrow::error::ArrowError;
use arrow::row::{RowConverter, SortField};

use super::types::{exact_cast, stored_type};
use crate::intern::{BytesInterner, Interner, Key};

pub(super) enum Values {
    Narrow(DataType, Interner<u64>),
    Wide(DataType, Interner<u128>),
    Bytes(BytesInterner),
    /// With the first occurrence of each value, in pieces.
    Encoded(RowConverter, BytesInterner, Vec<ArrayRef>),
}

impl Values {
    pub fn for_type(data_type: &DataType) -> Result<Self, ArrowError> {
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
                _ => {
                    let converter = RowConverter::new(vec![SortField::new(data_type.clone())])?;
                    Self::Encoded(converter, BytesInterner::default(), Vec::new())
                }
            },
        )
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(_, interner) => interner.len(),
            Self::Wide(_, interner) => interner.len(),
            Self::Bytes(interner) | Self::Encoded(_, interner, _) => interner.len(),
        }
    }

    pub fn intern(&mut self, array: &ArrayRef) -> Result<Vec<u32>, ArrowError> {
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
                let piece = take(array, &UInt32Array::from(new_rows), None)?;
                pieces.push(exact_cast(&piece, &stored_type(piece.data_type()))?);
            }
        }
        Ok(codes)
    }

    pub fn into_array(self) -> Result<ArrayRef, ArrowError> {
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
