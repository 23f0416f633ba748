//! From a column's values to a scale, and from a scale's text back to values of the column's type.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, new_null_array};
use arrow::compute::{CastOptions, cast, cast_with_options};
use arrow::datatypes::{DataType, Int64Type};
use arrow::error::ArrowError;

use super::scale::{Scale, is_coarser_part};
use crate::message::{flag, message};
use crate::table::{Column, Grouping, Relation};
use crate::text::quoted;
use crate::value::date::DateOrder;
use crate::{Error, ErrorKind, Result};

/// The scale of the axis whose `own` columns group the rows as `groups`, and the columns that it is read from.
///
/// Those may be more: the months 11, 12, 1, 2 skip nothing if they determine a year that says so.
pub(super) fn scale_of(
    table: &Relation,
    own: &[usize],
    groups: &Grouping,
    dates: Option<DateOrder>,
) -> (Option<Scale>, Vec<usize>) {
    let read = |columns: &[usize]| {
        let columns = || columns.iter().map(|&column| table.column(column));
        let zone = columns().find_map(|column| match column.dictionary().plain_type() {
            DataType::Timestamp(_, Some(zone)) => zone.parse().ok(),
            _ => None,
        });
        let texts = columns().map(|column| texts(column, &column.codes().at(groups.first_rows())));
        Scale::new(
            &Vec::from_iter(columns().map(Column::name)),
            texts.collect(),
            zone,
            dates,
        )
    };
    let scale = read(own);
    if let (Some(alone), &[only]) = (scale.as_ref().filter(|scale| !scale.is_calendar()), own) {
        let is_above = |&column: &usize| {
            let column = table.column(column);
            is_coarser_part(column.name(), table.column(only).name())
                && column.distinct() > 1
                && groups.determines(column.groups())
        };
        let columns = Vec::from_iter(
            [only]
                .into_iter()
                .chain((0..table.width()).filter(is_above)),
        );
        let is_better = |whole: &Scale| {
            let is_read = |value| whole.key(value).is_some() || alone.key(value).is_none();
            whole.has_steps()
                && whole.skipped() <= alone.skipped()
                && (0..groups.count() as u32).all(is_read)
        };
        if let Some(whole) = (columns.len() > 1)
            .then(|| read(&columns))
            .flatten()
            .filter(is_better)
        {
            return (Some(whole), columns);
        }
    }
    (scale, own.to_vec())
}

/// The values of `codes` as text. A duration is its count of units.
fn texts(column: &Column, codes: &[u32]) -> Vec<String> {
    let values = column.dictionary();
    if matches!(values.plain_type(), DataType::Duration(_))
        && let Ok(counts) = values.decode(codes, &DataType::Int64)
    {
        let text = |count: Option<i64>| count.map_or(String::new(), |count| count.to_string());
        return counts
            .as_primitive::<Int64Type>()
            .iter()
            .map(text)
            .collect();
    }
    match values.as_text() {
        Some(text) => codes
            .iter()
            .map(|&code| text.value(code as usize).into())
            .collect(),
        None => codes
            .iter()
            .map(|&code| values.show(code).unwrap_or_default())
            .collect(),
    }
}

/// The reverse of [`texts`].
pub(super) fn typed<'a>(
    column: &Column,
    texts: impl Iterator<Item = &'a String>,
) -> Result<ArrayRef> {
    let (texts, target) = (
        LargeStringArray::from_iter_values(texts),
        column.dictionary().values().data_type(),
    );
    let strict = CastOptions {
        safe: false,
        ..CastOptions::default()
    };
    let typed = match target {
        DataType::Duration(_) => cast_with_options(&texts, &DataType::Int64, &strict)
            .and_then(|counts| cast(&counts, target)),
        _ => cast_with_options(&texts, target, &strict),
    };
    typed.map_err(|error: ArrowError| {
        let cause = format!(
            "column {} cannot hold a step that it skips: {error}",
            quoted(column.name())
        );
        Error::new(ErrorKind::Input, cause).remedy(message!("leave it out of {}", flag("regular")))
    })
}

/// What a skipped step determines. CSV cannot hold both null and empty text.
pub(super) fn unknown(column: &Column, count: usize) -> ArrayRef {
    let values = column.dictionary();
    match values
        .as_text()
        .is_some_and(|text| text.iter().flatten().any(str::is_empty))
    {
        true => Arc::new(LargeStringArray::from(vec![""; count])),
        false => new_null_array(values.values().data_type(), count),
    }
}
