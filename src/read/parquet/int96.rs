//! INT96 timestamps, as Spark, Hive and Impala write them: a Julian day and nanoseconds within it.
//!
//! Arrow reads them as 64-bit nanoseconds, which silently wrap outside the years 1677 to 2262, or in
//! the unit that the writer names, which silently drops digits. So such columns are checked first,
//! and read in a unit that keeps them whole.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, FixedSizeBinaryArray};
use arrow::datatypes::TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
use arrow::datatypes::{DataType, Field, Int64Type, TimeUnit};
use parquet::basic::Type as PhysicalType;
use parquet::data_type::{Int96, Int96Type};
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::Type;

use super::pages::all_values;
use crate::read::seekable::Seekable;
use crate::table::nested::Converted;
use crate::table::types::{exact_cast, plain_type, with_plain_type};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

const EPOCH_DAY: i64 = 2_440_588;
const DAY_SECONDS: i64 = 86_400;
const DAY_NANOS: i64 = DAY_SECONDS * 1_000_000_000;

/// How many of `unit` make a day.
pub(crate) fn day_length(unit: TimeUnit) -> i64 {
    DAY_SECONDS
        * match unit {
            Second => 1,
            Millisecond => 1_000,
            Microsecond => 1_000_000,
            Nanosecond => 1_000_000_000,
        }
}

/// The Julian day of a time since 1970, and the nanoseconds within that day.
fn day_and_nanos(time: i64, unit: TimeUnit) -> (i32, i64) {
    let length = day_length(unit);
    let (day, rest) = if unit == Microsecond {
        // Spark's own arithmetic, which wraps for the most distant years.
        let julian = time.wrapping_add(EPOCH_DAY * length);
        (julian / length, julian % length)
    } else {
        (time.div_euclid(length) + EPOCH_DAY, time.rem_euclid(length))
    };
    (day as i32, rest * (DAY_NANOS / length))
}

/// The twelve bytes of each timestamp.
pub(crate) fn encode(times: &ArrayRef, unit: TimeUnit) -> Converted {
    let bytes = |time| {
        let (day, nanos) = day_and_nanos(time, unit);
        let mut bytes = [0; 12];
        bytes[..8].copy_from_slice(&nanos.to_le_bytes());
        bytes[8..].copy_from_slice(&day.to_le_bytes());
        bytes
    };
    let times = exact_cast(times, &DataType::Int64)?;
    let values = times
        .as_primitive::<Int64Type>()
        .iter()
        .map(|time| time.map(bytes));
    Ok(Arc::new(
        FixedSizeBinaryArray::try_from_sparse_iter_with_size(values, 12)?,
    ))
}

pub(crate) fn is_int96(leaf: &Type) -> bool {
    leaf.get_physical_type() == PhysicalType::INT96
}

/// Whether `value` is the same instant after it is read in `unit` and written again.
pub(super) fn survives(value: &Int96, unit: TimeUnit) -> bool {
    let instant =
        |(day, nanos): (i32, i64)| i128::from(day) * i128::from(DAY_NANOS) + i128::from(nanos);
    let time = match unit {
        Second => value.to_seconds(),
        Millisecond => value.to_millis(),
        Microsecond => value.to_micros(),
        Nanosecond => value.to_nanos(),
    };
    let words = value.data();
    let stored = (
        words[2] as i32,
        i64::from(words[1]) << 32 | i64::from(words[0]),
    );
    instant(day_and_nanos(time, unit)) == instant(stored)
}

pub(in crate::read) fn too_wide(name: &str) -> Error {
    let cause = format!(
        "column {} has INT96 timestamps that need both nanoseconds and years outside 1677 to 2262",
        quoted(name)
    );
    Error::new(ErrorKind::Input, cause)
        .remedy("write the file anew with timestamps in microseconds")
}

pub(in crate::read) fn unit_of(leaf: &Field) -> Option<TimeUnit> {
    match plain_type(leaf.data_type()) {
        DataType::Timestamp(unit, _) => Some(*unit),
        _ => None,
    }
}

pub(in crate::read) fn in_unit(leaf: Field, unit: TimeUnit) -> Field {
    match plain_type(leaf.data_type()).clone() {
        DataType::Timestamp(_, zone) => with_plain_type(leaf, DataType::Timestamp(unit, zone)),
        _ => leaf,
    }
}

/// The unit in which to read the INT96 column `leaf`: `named`, if that keeps every value.
pub(super) fn exact_unit(
    input: &Seekable,
    metadata: &ParquetMetaData,
    leaf: usize,
    named: TimeUnit,
    notes: &mut Vec<String>,
) -> Result<TimeUnit> {
    let name = metadata
        .file_metadata()
        .schema_descr()
        .column(leaf)
        .path()
        .string();
    let all_survive =
        |unit| all_values::<Int96Type>(input, metadata, leaf, |time| survives(time, unit));
    if all_survive(named)? {
        Ok(named)
    } else if named != Nanosecond && all_survive(Nanosecond)? {
        Ok(Nanosecond)
    } else if all_survive(Microsecond)? {
        notes.push(format!(
            "read the INT96 column {} in microseconds, since its years do not fit nanoseconds",
            quoted(&name)
        ));
        Ok(Microsecond)
    } else {
        Err(too_wide(&name))
    }
}
