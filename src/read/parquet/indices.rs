//! Dictionary-encoded pages, whose indices are codes already: only the dictionary is interned.
//!
//! Invariant: at anything unusual or damaged this stops, and the `parquet` crate's reader goes on
//! from that row. So it words no errors, and need not know every encoding.

use std::sync::Arc;

use arrow::array::{ArrayData, ArrayRef, Decimal128Array, LargeStringArray, make_array};
use arrow::buffer::Buffer;
use arrow::datatypes::DataType;
use parquet::basic::{Encoding, Type as PhysicalType};
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::RowGroupMetaData;
use parquet::schema::types::ColumnDescriptor;

use super::hybrid::Hybrid;
use super::pages::{pages_of, plain_values};
use crate::Result;
use crate::progress::Progress;
use crate::read::seekable::Seekable;
use crate::table::{ColumnBuilder, Translation};

/// Few enough for their indices to stay in the fastest cache.
const BATCH_ROWS: usize = 4096;

/// Gives `builder` as many of the first rows of `leaf` as it can, as values of `form`, and says how many.
pub(super) fn read_indexed(
    input: &Seekable,
    group: &RowGroupMetaData,
    leaf: usize,
    form: &DataType,
    builder: &mut ColumnBuilder,
    progress: &Progress,
) -> Result<usize> {
    let column = group.column(leaf).column_descr();
    let (Some(decode), Ok(mut pages)) = (decoder(column, form), pages_of(input, group, leaf))
    else {
        return Ok(0);
    };
    let Some(entries) = dictionary_of(&mut pages).and_then(|(bytes, count)| decode(&bytes, count))
    else {
        return Ok(0);
    };
    let (mut translation, mut rows) = (Translation::new(entries), 0);
    let mut with_nulls = Vec::new();
    while let Ok(Some(page)) = pages.get_next_page() {
        let count = page.num_values() as usize;
        let fits = rows + count <= group.num_rows() as usize;
        let Some(mut page) = Indices::of(&page, column.max_def_level() > 0).filter(|_| fits) else {
            break;
        };
        for start in (0..count).step_by(BATCH_ROWS) {
            progress.check()?;
            let length = BATCH_ROWS.min(count - start);
            let Some(indices) = page.take(length, translation.null(), &mut with_nulls) else {
                return Ok(rows);
            };
            builder.push_indices(&mut translation, indices)?;
            rows += length;
        }
    }
    Ok(rows)
}

fn dictionary_of(pages: &mut impl PageReader) -> Option<(bytes::Bytes, u32)> {
    pages.peek_next_page().ok()?.filter(|page| page.is_dict)?;
    match pages.get_next_page().ok()?? {
        Page::DictionaryPage {
            buf,
            num_values,
            encoding: Encoding::PLAIN | Encoding::PLAIN_DICTIONARY,
            ..
        } if num_values > 0 => Some((buf, num_values)),
        _ => None,
    }
}

/// How a dictionary page with some number of values becomes an array of `form`, if that is simple.
fn decoder<'a>(
    column: &'a ColumnDescriptor,
    form: &'a DataType,
) -> Option<impl Fn(&[u8], u32) -> Option<ArrayRef> + 'a> {
    let width = match (column.physical_type(), form) {
        _ if form.is_nested() || column.max_rep_level() > 0 || column.max_def_level() > 1 => {
            return None;
        }
        (PhysicalType::BYTE_ARRAY, DataType::LargeUtf8 | DataType::LargeBinary) => 0,
        (PhysicalType::FIXED_LEN_BYTE_ARRAY, DataType::Decimal128(..)) => {
            Some(column.type_length() as usize).filter(|width| (1..=16).contains(width))?
        }
        (PhysicalType::INT32 | PhysicalType::FLOAT, _) if form.primitive_width() == Some(4) => 4,
        (PhysicalType::INT64 | PhysicalType::DOUBLE, _) if form.primitive_width() == Some(8) => 8,
        _ => return None,
    };
    let decode = move |page: &[u8], count: u32| -> Option<ArrayRef> {
        let fixed = page.get(..width * count as usize)?;
        Some(match form {
            DataType::LargeBinary => Arc::new(plain_values(page, count)?),
            DataType::LargeUtf8 => {
                Arc::new(LargeStringArray::try_from_binary(plain_values(page, count)?).ok()?)
            }
            DataType::Decimal128(..) => {
                let numbers = fixed.chunks_exact(width).map(signed_big_endian);
                Arc::new(Decimal128Array::from_iter_values(numbers).with_data_type(form.clone()))
            }
            _ => {
                let data = ArrayData::builder(form.clone()).len(count as usize);
                make_array(
                    data.add_buffer(Buffer::from_slice_ref(fixed))
                        .build()
                        .ok()?,
                )
            }
        })
    };
    cfg!(target_endian = "little").then_some(decode)
}

fn signed_big_endian(bytes: &[u8]) -> i128 {
    let sign = i128::from(bytes[0] as i8 >> 7);
    bytes
        .iter()
        .fold(sign, |high, &byte| high << 8 | i128::from(byte))
}

/// A data page: which rows have a value, unless all do, and the index of each value.
struct Indices<'a> {
    levels: Option<Hybrid<'a>>,
    indices: Hybrid<'a>,
}

impl<'a> Indices<'a> {
    fn of(page: &'a Page, is_optional: bool) -> Option<Self> {
        if !matches!(
            page.encoding(),
            Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY
        ) {
            return None;
        }
        let (levels, values) = match page {
            Page::DataPage { buf, .. } if !is_optional => (&[][..], &buf[..]),
            Page::DataPage {
                buf,
                def_level_encoding: Encoding::RLE,
                ..
            } => {
                let (length, rest) = buf.split_first_chunk()?;
                rest.split_at_checked(u32::from_le_bytes(*length) as usize)?
            }
            Page::DataPageV2 {
                buf,
                def_levels_byte_len,
                rep_levels_byte_len: 0,
                ..
            } => buf.split_at_checked(*def_levels_byte_len as usize)?,
            _ => return None,
        };
        let (&width, indices) = values.split_first()?;
        let mut levels = Hybrid::new(levels, 1)?;
        let may_have_nulls = is_optional && !levels.starts_with(1, page.num_values() as usize);
        Some(Self {
            levels: may_have_nulls.then_some(levels),
            indices: Hybrid::new(indices, width.into())?,
        })
    }

    /// The indices of the next `rows`, each below `null`, or `null` itself where a row has no value.
    fn take<'b>(
        &'b mut self,
        rows: usize,
        null: u32,
        spread: &'b mut Vec<u32>,
    ) -> Option<&'b [u32]> {
        let levels = match &mut self.levels {
            Some(levels) => Some(levels.take(rows).filter(|levels| are_below(levels, 2))?),
            None => None,
        };
        let count = levels.map_or(rows, |levels| levels.iter().sum::<u32>() as usize);
        let indices = self
            .indices
            .take(count)
            .filter(|indices| are_below(indices, null))?;
        let Some(levels) = levels.filter(|_| count < rows) else {
            return Some(indices);
        };
        let mut next = 0;
        spread.clear();
        spread.extend(levels.iter().map(|&level| {
            let index = indices.get(next).copied().unwrap_or(null);
            next += level as usize;
            if level == 1 { index } else { null }
        }));
        Some(spread)
    }
}

fn are_below(numbers: &[u32], limit: u32) -> bool {
    numbers
        .iter()
        .fold(true, |all, &number| all & (number < limit))
}
