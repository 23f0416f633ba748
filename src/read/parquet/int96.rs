//! INT96 timestamps, as Spark, Hive and Impala write them: a Julian day and nanoseconds within it.
//!
//! Arrow reads them as 64-bit nanoseconds, which silently wrap outside the years 1677 to 2262.
//! So such columns are checked first, and read as microseconds where that is what keeps them whole.

use std::sync::Arc;

use arrow::datatypes::{DataType, FieldRef, Fields, TimeUnit};
use parquet::basic::Type as PhysicalType;
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{Int96, Int96Type};
use parquet::file::metadata::ParquetMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::Type;

use super::damaged;
use crate::read::Loaded;
use crate::read::seekable::Seekable;
use crate::table::Column;
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

const EPOCH_DAY: i64 = 2_440_588;
const DAY_NANOS: i64 = 86_400_000_000_000;
const DAY_MICROS: i64 = DAY_NANOS / 1000;

/// The INT96 form of a time since 1970, in microseconds or else in nanoseconds.
pub(crate) fn encode(time: i64, unit: TimeUnit) -> Int96 {
    let (day, nanos) = if unit == TimeUnit::Microsecond {
        // Spark's own arithmetic, which wraps for the most distant years.
        let julian = time.wrapping_add(EPOCH_DAY * DAY_MICROS);
        (julian / DAY_MICROS, julian % DAY_MICROS * 1000)
    } else {
        (
            time.div_euclid(DAY_NANOS) + EPOCH_DAY,
            time.rem_euclid(DAY_NANOS),
        )
    };
    Int96::from(vec![nanos as u32, (nanos >> 32) as u32, day as u32])
}

pub(crate) fn is_int96(declared: &Type) -> bool {
    declared.is_primitive() && declared.get_physical_type() == PhysicalType::INT96
}

fn exact_nanos(value: &Int96) -> i128 {
    let words = value.data();
    let nanos = i64::from(words[1]) << 32 | i64::from(words[0]);
    i128::from(i64::from(words[2] as i32) - EPOCH_DAY) * i128::from(DAY_NANOS) + i128::from(nanos)
}

fn too_wide(name: &str) -> Error {
    let cause = format!(
        "column {} has INT96 timestamps that need both nanoseconds and years outside 1677 to 2262",
        quoted(name)
    );
    Error::new(ErrorKind::Input, cause)
        .remedy("write the file anew with timestamps in microseconds")
}

/// `fields`, with microseconds for each INT96 column that nanoseconds cannot hold.
pub(super) fn widen_where_needed(
    fields: &Fields,
    metadata: &ParquetMetaData,
    input: &Seekable,
    notes: &mut Vec<String>,
) -> Result<Vec<FieldRef>> {
    let descriptor = metadata.file_metadata().schema_descr();
    let mut is_widened = vec![false; descriptor.num_columns()];
    for (leaf, column) in descriptor
        .columns()
        .iter()
        .enumerate()
        .filter(|(_, column)| is_int96(column.self_type()))
    {
        let (mut fits_nanos, mut fits_micros) = (true, true);
        for group in metadata.row_groups() {
            let pages = SerializedPageReader::new(
                Arc::new(input.clone()),
                group.column(leaf),
                group.num_rows() as usize,
                None,
            )
            .map_err(damaged)?;
            let mut reader =
                ColumnReaderImpl::<Int96Type>::new(Arc::clone(column), Box::new(pages));
            let mut values = Vec::new();
            while reader
                .read_records(
                    1 << 14,
                    Some(&mut Vec::new()),
                    Some(&mut Vec::new()),
                    &mut values,
                )
                .map_err(damaged)?
                .0
                > 0
            {
                for value in values.drain(..) {
                    fits_nanos &= i64::try_from(exact_nanos(&value)).is_ok();
                    fits_micros &= exact_nanos(&encode(value.to_micros(), TimeUnit::Microsecond))
                        == exact_nanos(&value);
                }
            }
        }
        let name = column.path().string();
        if !fits_nanos && !fits_micros {
            return Err(too_wide(&name));
        }
        is_widened[leaf] = !fits_nanos;
        notes.extend((!fits_nanos).then(|| {
            format!(
                "read the INT96 column {} in microseconds, since its years do not fit nanoseconds",
                quoted(&name)
            )
        }));
    }
    let mut leaves = is_widened.into_iter();
    Ok(fields
        .iter()
        .map(|field| widened(field, &mut leaves))
        .collect())
}

fn widened(field: &FieldRef, leaves: &mut impl Iterator<Item = bool>) -> FieldRef {
    let data_type = match field.data_type() {
        DataType::Struct(children) => DataType::Struct(
            children
                .iter()
                .map(|child| widened(child, leaves))
                .collect(),
        ),
        DataType::List(item) => DataType::List(widened(item, leaves)),
        DataType::LargeList(item) => DataType::LargeList(widened(item, leaves)),
        DataType::ListView(item) => DataType::ListView(widened(item, leaves)),
        DataType::LargeListView(item) => DataType::LargeListView(widened(item, leaves)),
        DataType::FixedSizeList(item, length) => {
            DataType::FixedSizeList(widened(item, leaves), *length)
        }
        DataType::Map(entries, sorted) => DataType::Map(widened(entries, leaves), *sorted),
        leaf => match (leaves.next(), leaf) {
            (Some(true), DataType::Timestamp(TimeUnit::Nanosecond, zone)) => {
                DataType::Timestamp(TimeUnit::Microsecond, zone.clone())
            }
            _ => leaf.clone(),
        },
    };
    Arc::new(field.as_ref().clone().with_data_type(data_type))
}

/// Where one part needed microseconds for an INT96 column, gives them to all parts.
pub(in crate::read) fn agree_on_int96(parts: &mut [Loaded]) -> Result<()> {
    let has_unit = |part: &Loaded, column: &Column, wanted: TimeUnit| {
        part.origin
            .parquet_types
            .get(column.name())
            .is_some_and(|declared| is_int96(declared))
            && matches!(column.dictionary().plain_type(), DataType::Timestamp(unit, _) if *unit == wanted)
    };
    let mut in_micros = foldhash::HashMap::default();
    for part in &*parts {
        let widened = part
            .table
            .columns()
            .iter()
            .filter(|column| has_unit(part, column, TimeUnit::Microsecond));
        in_micros.extend(widened.map(|column| {
            (
                column.name().to_owned(),
                column.dictionary().plain_type().clone(),
            )
        }));
    }
    for part in parts.iter_mut().filter(|_| !in_micros.is_empty()) {
        part.table = part
            .table
            .map_columns(|column| match in_micros.get(column.name()) {
                Some(target) if has_unit(part, column, TimeUnit::Nanosecond) => Ok(column
                    .with_dictionary(
                        column
                            .dictionary()
                            .cast_exactly(target)
                            .ok_or_else(|| too_wide(column.name()))?,
                    )),
                _ => Ok(column.clone()),
            })?;
    }
    Ok(())
}
