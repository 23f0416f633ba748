//! A Parquet footer, mended for the quirks of writers whose files other readers accept.

use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, ParquetMetaData, ParquetMetaDataOptions,
    ParquetMetaDataReader, ParquetStatisticsPolicy, RowGroupMetaData,
};
use parquet::file::reader::ChunkReader;
use parquet::schema::types::SchemaDescPtr;

use super::errors::damaged;
use crate::Result;
use crate::table::check_size;

pub(super) fn read_metadata(file: &impl ChunkReader) -> Result<ParquetMetaData> {
    let options =
        ParquetMetaDataOptions::new().with_column_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let metadata = (ParquetMetaDataReader::new()
        .with_metadata_options(Some(options))
        .parse_and_finish(file))
    .or_else(|error| without_private_fields(file).ok_or_else(|| damaged(error)))?;

    // Some writers leave the file's own row count at zero.
    let rows = metadata.row_groups().iter().try_fold(0_u64, |rows, group| {
        rows.checked_add(group.num_rows().try_into().ok()?)
    });
    let rows = rows.ok_or_else(|| damaged("a row count is out of range"))?;
    let footer = metadata.file_metadata();
    check_size(rows, footer.schema().get_fields().len())?;
    let footer = rewritten(footer, rows as i64, footer.schema_descr_ptr());

    let mut groups = metadata.into_builder().take_row_groups();
    for chunk in groups.iter_mut().flat_map(RowGroupMetaData::columns_mut) {
        // Some write zero where they mean that there is no dictionary page.
        if chunk.dictionary_page_offset() == Some(0) {
            *chunk = chunk
                .clone()
                .into_builder()
                .set_dictionary_page_offset(None)
                .build()
                .map_err(damaged)?;
        }
        if !lies_within(chunk, file.len()) {
            return Err(damaged("a column lies past its end"));
        }
    }
    Ok(ParquetMetaData::new(footer, groups))
}

/// `metadata`, under a schema that differs from its own only in annotations.
pub(super) fn with_schema(metadata: ParquetMetaData, schema: SchemaDescPtr) -> ParquetMetaData {
    let footer = metadata.file_metadata();
    let footer = rewritten(footer, footer.num_rows(), schema);
    ParquetMetaData::new(footer, metadata.into_builder().take_row_groups())
}

pub(super) fn without_rows(metadata: &ParquetMetaData) -> ParquetMetaData {
    let footer = metadata.file_metadata();
    ParquetMetaData::new(rewritten(footer, 0, footer.schema_descr_ptr()), Vec::new())
}

fn rewritten(footer: &FileMetaData, rows: i64, schema: SchemaDescPtr) -> FileMetaData {
    let writer = footer.created_by().map(String::from);
    let pairs = footer.key_value_metadata().cloned();
    FileMetaData::new(footer.version(), rows, writer, pairs, schema, None)
}

/// Whether the footer is encrypted, or names an algorithm with which columns are.
pub(super) fn is_encrypted(file: &impl ChunkReader) -> bool {
    let magic = file.get_bytes(file.len().saturating_sub(4), 4);
    magic.is_ok_and(|magic| magic == "PARE") || walk(file).is_some_and(|walker| walker.names_cipher)
}

fn lies_within(chunk: &ColumnChunkMetaData, length: u64) -> bool {
    let start = chunk
        .dictionary_page_offset()
        .unwrap_or(chunk.data_page_offset());
    start >= 0
        && chunk.compressed_size() >= 0
        && start as u64 + chunk.compressed_size() as u64 <= length
}

/// Dremio kept a list of its own in a field of the column metadata that the format has since
/// given to a number. The decoder does not check a field's type, so the list is renumbered first.
fn without_private_fields(file: &impl ChunkReader) -> Option<ParquetMetaData> {
    ParquetMetaDataReader::decode_metadata(&walk(file)?.bytes).ok()
}

fn walk(file: &impl ChunkReader) -> Option<Walker> {
    let tail = file.get_bytes(file.len().checked_sub(8)?, 8).ok()?;
    let length = u32::from_le_bytes(*tail.strip_suffix(b"PAR1")?.first_chunk()?);
    let bytes = file
        .get_bytes(
            file.len().checked_sub(8 + u64::from(length))?,
            length as usize,
        )
        .ok()?;
    let mut walker = Walker {
        bytes: bytes.to_vec(),
        ..Walker::default()
    };
    walker.skip(STRUCT)?;
    Some(walker)
}

const LIST: u8 = 9;
const STRUCT: u8 = 12;

/// Row groups, their columns, a column's metadata, and the contested field.
const PRIVATE_FIELD: [u64; 4] = [4, 1, 3, 15];

const CIPHER_FIELD: [u64; 1] = [8];

/// Steps through Thrift's compact encoding.
#[derive(Default)]
struct Walker {
    bytes: Vec<u8>,
    position: usize,
    /// The numbers of the fields that enclose the position; zero for a list.
    path: Vec<u64>,
    names_cipher: bool,
}

impl Walker {
    fn byte(&mut self) -> Option<u8> {
        self.position += 1;
        self.bytes.get(self.position - 1).copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn skip(&mut self, kind: u8) -> Option<()> {
        match kind {
            _ if self.path.len() > 32 => return None,
            1..=3 => _ = self.byte()?,
            4..=6 => _ = self.varint()?,
            7 => self.position += 8,
            8 => self.position = (self.varint()? as u32 as usize).checked_add(self.position)?,
            LIST => {
                let header = self.byte()?;
                let count = if header >> 4 == 15 {
                    self.varint()?
                } else {
                    (header >> 4).into()
                };
                self.path.push(0);
                (0..count).try_for_each(|_| {
                    self.skip(header & 15)
                        .filter(|()| self.position <= self.bytes.len())
                })?;
                self.path.pop();
            }
            STRUCT => self.skip_fields()?,
            _ => return None,
        }
        Some(())
    }

    fn skip_fields(&mut self) -> Option<()> {
        let mut number = 0;
        loop {
            let (start, header) = (self.position, self.byte()?);
            let (step, kind) = (header >> 4, header & 15);
            if header == 0 {
                return Some(());
            }
            number = if step == 0 {
                self.varint()? >> 1
            } else {
                number + u64::from(step)
            };
            self.path.push(number);
            self.names_cipher |= kind == STRUCT && self.path == CIPHER_FIELD;
            if kind == LIST
                && step > 0
                && self
                    .path
                    .iter()
                    .filter(|&&number| number > 0)
                    .eq(&PRIVATE_FIELD)
            {
                // The longest step leads past every known field.
                self.bytes[start] |= 0xf0;
            }
            // A field's header holds the value of a Boolean.
            if kind > 2 {
                self.skip(kind)?;
            }
            self.path.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_list_in_the_contested_field_is_renumbered() {
        let walked = |field: &[u8]| {
            // Field 4, a list of one struct; field 1, the same; field 3, a struct; field 13, a number.
            let bytes = [&[0x49, 0x1c, 0x19, 0x1c, 0x3c, 0xd5, 0x02], field, &[0; 4]].concat();
            let mut walker = Walker {
                bytes,
                ..Walker::default()
            };
            walker.skip(STRUCT).map(|()| walker.bytes[7])
        };
        assert_eq!(walked(&[0x29, 0x15, 0x02]), Some(0xf9));
        assert_eq!(walked(&[0x25, 0x02]), Some(0x25));
        assert_eq!(walked(&[0x19, 0x15, 0x02]), Some(0x19));
    }
}
