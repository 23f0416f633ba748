//! The column chunk of an ordered categorical.
//!
//! Readers take the order of the categories from the dictionary page, which the `parquet` crate can
//! only fill in order of appearance. So these pages are made here.

use arrow::array::{Array, AsArray};
use arrow::datatypes::DataType;
use bytes::Bytes;
use parquet::basic::{Compression, Encoding, PageType, ZstdLevel};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::{ColumnChunkMetaData, PageEncodingStats};
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use crate::table::types::exact_cast;
use crate::table::{Codes, Order};

const PAGE_ROWS: usize = 1 << 16;

/// The pages for the rows `codes`, and their description.
pub(super) fn encode(
    order: &Order,
    codes: &Codes,
    column: ColumnDescPtr,
) -> Result<(Bytes, ColumnCloseResult)> {
    let mut sink = TrackedWrite::new(Vec::new());
    let mut pages = SerializedPageWriter::new(&mut sink);
    let mut unpacked_bytes = 0;
    let mut write = |plain: Vec<u8>, page: &dyn Fn(Bytes) -> Page| -> Result<u64> {
        let packed = zstd::bulk::compress(&plain, ZstdLevel::default().compression_level())?;
        let written = pages.write_page(CompressedPage::new(page(packed.into()), plain.len()))?;
        unpacked_bytes += written.uncompressed_size;
        Ok(written.bytes_written)
    };

    let count = order.categories().len() as u32;
    let dictionary_bytes = write(plain_values(order.categories())?, &|buf| {
        Page::DictionaryPage {
            buf,
            num_values: count,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        }
    })?;
    let mut batch = Vec::new();
    for start in (0..codes.len()).step_by(PAGE_ROWS) {
        codes.read(start..codes.len().min(start + PAGE_ROWS), &mut batch);
        let ranks: Vec<Option<u32>> = batch.iter().map(|&code| order.rank(code)).collect();
        write(
            data_page(&ranks, count, column.max_def_level() > 0),
            &|buf| Page::DataPage {
                buf,
                num_values: ranks.len() as u32,
                encoding: Encoding::RLE_DICTIONARY,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            },
        )?;
    }

    let bytes = Bytes::from(sink.into_inner()?);
    let kinds = [
        (PageType::DICTIONARY_PAGE, Encoding::PLAIN, 1),
        (
            PageType::DATA_PAGE,
            Encoding::RLE_DICTIONARY,
            codes.len().div_ceil(PAGE_ROWS) as i32,
        ),
    ];
    let kinds = kinds.map(|(page_type, encoding, count)| PageEncodingStats {
        page_type,
        encoding,
        count,
    });
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_encodings(vec![
            Encoding::PLAIN,
            Encoding::RLE,
            Encoding::RLE_DICTIONARY,
        ])
        .set_page_encoding_stats(kinds.into())
        .set_num_values(codes.len() as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(unpacked_bytes as i64)
        .set_dictionary_page_offset(Some(0))
        .set_data_page_offset(dictionary_bytes as i64);
    let description = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: codes.len() as u64,
        metadata: metadata.build()?,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes, description))
}

/// Each value is its length in four bytes, then its bytes.
fn plain_values(categories: &dyn Array) -> Result<Vec<u8>> {
    let mut page = Vec::new();
    for value in exact_cast(categories, &DataType::LargeBinary)?
        .as_binary::<i64>()
        .iter()
        .flatten()
    {
        page.extend((value.len() as u32).to_le_bytes());
        page.extend(value);
    }
    Ok(page)
}

/// Which rows have a value, if that is in question; then the positions of those values among `count`.
fn data_page(ranks: &[Option<u32>], count: u32, is_optional: bool) -> Vec<u8> {
    let mut page = Vec::new();
    if is_optional {
        let levels = bit_packed(
            &Vec::from_iter(ranks.iter().map(|rank| u32::from(rank.is_some()))),
            1,
        );
        page.extend((levels.len() as u32).to_le_bytes());
        page.extend(levels);
    }
    let width = (u32::BITS - (count - 1).leading_zeros()).max(1);
    page.push(width as u8);
    page.extend(bit_packed(
        &Vec::from_iter(ranks.iter().flatten().copied()),
        width,
    ));
    page
}

/// Parquet's hybrid encoding, in runs of groups of eight values, each run with a header of one byte.
fn bit_packed(values: &[u32], width: u32) -> Vec<u8> {
    const MOST_GROUPS: usize = 63;
    let mut bytes = Vec::new();
    for run in values.chunks(8 * MOST_GROUPS) {
        let groups = run.len().div_ceil(8);
        bytes.push((groups << 1 | 1) as u8);
        let (mut pending, mut bits) = (0_u64, 0);
        for &value in run.iter().chain(std::iter::repeat(&0)).take(8 * groups) {
            pending |= u64::from(value) << bits;
            bits += width;
            while bits >= 8 {
                bytes.push(pending as u8);
                (pending, bits) = (pending >> 8, bits - 8);
            }
        }
    }
    bytes
}
