//! Notes on the columns whose values `rebuild.sql` must compare, but DuckDB cannot tell apart.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Int64Array};
use arrow::datatypes::{
    DataType, Decimal256Type, Int64Type, IntervalMonthDayNano, IntervalMonthDayNanoType,
    IntervalUnit, TimeUnit,
};

use crate::factor::Link;
use crate::search::Split;
use crate::table::nested::{Converted, children, leaf_arrays, map_leaves};
use crate::table::types::{exact_cast, plain_type};
use crate::table::{Column, Dictionary};
use crate::text::quoted;

const WIDE_INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);

pub(in crate::write) fn caveats(split: &Split, links: &[Link]) -> Vec<String> {
    // Taking out the missing rows, or those that blocks have in common, compares every column.
    let compares_all = split.missing.is_some() || split.overlaps();
    let is_compared = |column: &&Column| {
        compares_all
            || links
                .iter()
                .flat_map(|link| &link.on)
                .any(|name| name == column.name())
    };
    let note = |column: &Column| {
        let values = column.dictionary();
        let zeros_count = compares_all || values.plain_type().is_nested();
        Some(format!(
            "{} holds {}: rebuild the table with tabdecomp join, not rebuild.sql",
            quoted(column.name()),
            confusion(values, zeros_count)?
        ))
    };
    split
        .table
        .columns()
        .iter()
        .filter(is_compared)
        .filter_map(note)
        .collect()
}

/// What DuckDB may take for equal among `values`.
fn confusion(values: &Dictionary, zeros_count: bool) -> Option<&'static str> {
    let arrays = leaf_arrays(values.values());
    let has = |test: fn(&DataType) -> bool| arrays.iter().any(|array| test(array.data_type()));
    // DuckDB rounds an INT96 down, and other times towards zero.
    let roundings: [fn(i64) -> i64; 2] = [|nanos| nanos.div_euclid(1000), |nanos| nanos / 1000];
    if values.has_floats_alike(zeros_count) {
        Some("zeros or NaNs with different bits, which SQL takes for equal")
    } else if has(is_in_nanos)
        && roundings
            .iter()
            .any(|&round| merge(values, |leaf| in_micros(leaf, round)))
    {
        Some("times within one microsecond, which DuckDB may read as one")
    } else if has(|leaf| matches!(leaf, DataType::Interval(_))) && merge(values, normalized) {
        Some("intervals of the same length, such as 1 month and 30 days, which SQL takes for equal")
    } else if values.len() > 1 && arrays.iter().any(has_inexact_decimals) {
        Some("decimals of a type with more than 38 digits, which DuckDB reads as floats")
    } else if values.len() > 1 && has_variant(values.plain_type()) {
        Some("variants, which SQL compares by value and not by their bytes")
    } else {
        None
    }
}

/// Whether two of `values` become one when their leaves go through `coarsen`.
fn merge(values: &Dictionary, coarsen: impl Fn(ArrayRef) -> Converted) -> bool {
    let field = map_leaves(values.field(), |_, leaf| {
        match plain_type(leaf.data_type()) {
            DataType::Interval(_) => leaf.with_data_type(WIDE_INTERVAL),
            _ => leaf,
        }
    });
    let coarse = values.converted(field, |_, leaf| coarsen(leaf));
    let distinct = coarse.and_then(|coarse| coarse.union(&coarse.nulls(0)));
    distinct.is_ok_and(|(distinct, _)| distinct.len() < values.len())
}

fn is_in_nanos(leaf: &DataType) -> bool {
    matches!(
        leaf,
        DataType::Timestamp(TimeUnit::Nanosecond, _) | DataType::Time64(TimeUnit::Nanosecond)
    )
}

fn in_micros(leaf: ArrayRef, round: fn(i64) -> i64) -> Converted {
    if !is_in_nanos(leaf.data_type()) {
        return Ok(leaf);
    }
    let micros: Int64Array = exact_cast(&leaf, &DataType::Int64)?
        .as_primitive::<Int64Type>()
        .unary(round);
    Ok(Arc::new(micros))
}

/// SQL compares intervals as if a month had 30 days, and a day 24 hours.
fn normalized(leaf: ArrayRef) -> Converted {
    const DAY_NANOS: i64 = 86_400_000_000_000;
    if !matches!(leaf.data_type(), DataType::Interval(_)) {
        return Ok(leaf);
    }
    let normalize = |value: IntervalMonthDayNano| {
        let days =
            30 * i64::from(value.months) + i64::from(value.days) + value.nanoseconds / DAY_NANOS;
        IntervalMonthDayNano::new(
            (days / 30) as i32,
            (days % 30) as i32,
            value.nanoseconds % DAY_NANOS,
        )
    };
    let intervals = exact_cast(&leaf, &WIDE_INTERVAL)?;
    let intervals = intervals.as_primitive::<IntervalMonthDayNanoType>();
    Ok(Arc::new(
        intervals.unary::<_, IntervalMonthDayNanoType>(normalize),
    ))
}

/// A double tells apart all decimals of up to 15 digits.
fn has_inexact_decimals(leaf: &ArrayRef) -> bool {
    matches!(leaf.data_type(), DataType::Decimal256(39.., _))
        && leaf
            .as_primitive::<Decimal256Type>()
            .validate_decimal_precision(15)
            .is_err()
}

/// A variant is a struct with the bytes `metadata`, and a `value` or a `typed_value`.
fn has_variant(data_type: &DataType) -> bool {
    let fields = children(data_type);
    let has = |name: &str| fields.iter().any(|field| field.name() == name);
    (has("metadata") && (has("value") || has("typed_value")))
        || fields.iter().any(|field| has_variant(field.data_type()))
}
