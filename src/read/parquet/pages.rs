//! What only a column's pages tell: its categories in order, its stored values, and which page is damaged.

use std::sync::Arc;

use arrow::array::{ArrayRef, LargeBinaryArray};
use parquet::basic::{CompressionCodec, Type as PhysicalType};
use parquet::column::page::{Page, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::DataType;
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::errors::damaged;
use crate::read::seekable::Seekable;
use crate::text::{number, quoted};
use crate::{Error, ErrorKind, Result};

pub(super) fn pages_of(
    input: &Seekable,
    group: &RowGroupMetaData,
    leaf: usize,
) -> Result<SerializedPageReader<Seekable>> {
    let (chunk, rows) = (group.column(leaf), group.num_rows() as usize);
    if chunk.compression_codec() == CompressionCodec::LZO {
        let name = quoted(&chunk.column_path().string());
        let cause = format!("column {name} is compressed with LZO, which is not supported");
        return Err(
            Error::new(ErrorKind::Input, cause).remedy("write the file anew with zstd or Snappy")
        );
    }
    SerializedPageReader::new(Arc::new(input.clone()), chunk, rows, None).map_err(damaged)
}

/// Whether every value of `leaf` passes `test`. Few are held at a time.
pub(super) fn all_values<T: DataType>(
    input: &Seekable,
    metadata: &ParquetMetaData,
    leaf: usize,
    test: impl Fn(&T::T) -> bool,
) -> Result<bool> {
    let column = metadata.file_metadata().schema_descr().column(leaf);
    for (index, group) in metadata.row_groups().iter().enumerate() {
        let pages = Box::new(pages_of(input, group, leaf)?);
        let mut reader = ColumnReaderImpl::<T>::new(Arc::clone(&column), pages);
        loop {
            let mut values = Vec::new();
            let read = reader.read_records(
                1 << 14,
                Some(&mut Vec::new()),
                Some(&mut Vec::new()),
                &mut values,
            );
            let (rows, ..) = read.map_err(|error| {
                damaged_page(input, metadata, index, leaf).unwrap_or_else(|| damaged(error))
            })?;
            if !values.iter().all(&test) {
                return Ok(false);
            }
            if rows == 0 {
                break;
            }
        }
    }
    Ok(true)
}

/// The error for the first page of `leaf` in row group `index` that cannot be unpacked, if any.
pub(super) fn damaged_page(
    input: &Seekable,
    metadata: &ParquetMetaData,
    index: usize,
    leaf: usize,
) -> Option<Error> {
    let group = metadata.row_group(index);
    let pages = match pages_of(input, group, leaf) {
        Ok(pages) => pages,
        Err(error) => return Some(error),
    };
    let (page, error) = (1_u64..)
        .zip(pages)
        .find_map(|(page, read)| Some((page, read.err()?)))?;
    let fault = match error.to_string() {
        text if text.contains("checksum") => "its checksum does not match".into(),
        text => text,
    };
    let cause = format!(
        "page {} of column {} in Parquet row group {} is damaged: {fault}",
        number(page),
        quoted(&group.column(leaf).column_path().string()),
        number(index + 1)
    );
    Some(
        Error::new(ErrorKind::Input, cause)
            .remedy("copy the file again, or write it anew from its source"),
    )
}

/// The dictionary page of each row group of a column of text or bytes. Arrow's writers put an
/// ordered column's categories there; for other types they do not.
pub(super) fn category_lists(
    input: &Seekable,
    metadata: &ParquetMetaData,
    leaf: usize,
) -> Result<Vec<ArrayRef>> {
    let mut lists: Vec<ArrayRef> = Vec::new();
    for group in metadata.row_groups() {
        if group.num_rows() > 0
            && group.column(leaf).column_type() == PhysicalType::BYTE_ARRAY
            && let Some(Page::DictionaryPage {
                buf, num_values, ..
            }) = pages_of(input, group, leaf)?
                .get_next_page()
                .map_err(damaged)?
        {
            let list = plain_values(&buf, num_values);
            lists.push(Arc::new(
                list.ok_or_else(|| damaged("a dictionary is cut short"))?,
            ));
        }
    }
    Ok(lists)
}

/// Each value is its length in four bytes, then its bytes.
pub(super) fn plain_values(mut page: &[u8], count: u32) -> Option<LargeBinaryArray> {
    let mut values = Vec::new();
    for _ in 0..count {
        let (length, rest) = page.split_first_chunk()?;
        let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        values.push(value);
        page = rest;
    }
    Some(LargeBinaryArray::from_iter_values(values))
}
