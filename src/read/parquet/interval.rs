//! INTERVAL: months, days and milliseconds, in four bytes each.
//!
//! The `parquet` crate decodes at most eight of the twelve, so they are read and written as bytes.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, FixedSizeBinaryArray, IntervalDayTimeArray,
    IntervalMonthDayNanoArray, IntervalYearMonthArray,
};
use arrow::datatypes::{
    DataType, IntervalDayTime, IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit,
};
use arrow::error::ArrowError;

use crate::table::nested::Converted;
use crate::table::types::exact_cast;

const MILLI_NANOS: i64 = 1_000_000;

/// Fails if `unit` lacks a part that some value has.
pub(super) fn decode(bytes: &dyn Array, unit: IntervalUnit) -> Converted {
    let bytes = exact_cast(bytes, &DataType::FixedSizeBinary(12))?;
    let words = |value: &[u8]| -> [i32; 3] {
        std::array::from_fn(|word| i32::from_le_bytes(value.as_chunks().0[word]))
    };
    let values = || {
        bytes
            .as_fixed_size_binary()
            .iter()
            .map(|value| value.map(words))
    };
    Ok(match unit {
        IntervalUnit::MonthDayNano => {
            let whole = |[months, days, millis]: [i32; 3]| {
                IntervalMonthDayNano::new(months, days, i64::from(millis as u32) * MILLI_NANOS)
            };
            Arc::new(IntervalMonthDayNanoArray::from_iter(
                values().map(|value| value.map(whole)),
            ))
        }
        IntervalUnit::DayTime if values().flatten().all(|[months, ..]| months == 0) => {
            let day_time = |[_, days, millis]: [i32; 3]| IntervalDayTime::new(days, millis);
            Arc::new(IntervalDayTimeArray::from_iter(
                values().map(|value| value.map(day_time)),
            ))
        }
        IntervalUnit::YearMonth if values().flatten().all(|[_, rest @ ..]| rest == [0; 2]) => {
            Arc::new(IntervalYearMonthArray::from_iter(
                values().map(|value| Some(value?[0])),
            ))
        }
        _ => return Err(ArrowError::CastError(format!("an INTERVAL is no {unit:?}"))),
    })
}

/// The bytes of intervals in months, days and nanoseconds.
pub(crate) fn encode(intervals: &ArrayRef) -> Converted {
    let bytes = |value: IntervalMonthDayNano| {
        let millis = u32::try_from(value.nanoseconds / MILLI_NANOS).ok();
        let millis = millis
            .filter(|_| value.nanoseconds % MILLI_NANOS == 0)
            .ok_or_else(|| {
                let cause =
                    "Parquet's INTERVAL holds a time only in whole milliseconds, from 0 to 49 days";
                ArrowError::CastError(cause.into())
            })?;
        Ok([
            value.months.to_le_bytes(),
            value.days.to_le_bytes(),
            millis.to_le_bytes(),
        ]
        .concat())
    };
    let values = intervals.as_primitive::<IntervalMonthDayNanoType>().iter();
    let values = values.map(|value| value.map(bytes).transpose());
    let values = values.collect::<Result<Vec<_>, ArrowError>>()?;
    Ok(Arc::new(
        FixedSizeBinaryArray::try_from_sparse_iter_with_size(values.into_iter(), 12)?,
    ))
}
