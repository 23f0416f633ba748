//! One type for columns that are stored as one, though each was typed by its own values.
//!
//! Invariant: a widened column holds the same values, so [`narrowed`] gives what its format prints.

use arrow::array::AsArray;
use arrow::datatypes::DataType;

use super::rows::{column, with_nulls};
use super::types::{ColumnFormat, ValueType};
use crate::Result;
use crate::search::Split;
use crate::table::{Column, Relation};

const MOST_DIGITS: u8 = 38;

/// Gives the columns `names` one type, in every table of `split`, and adds those that change to
/// `widened`. False if they have none in common; only what was read from text can change its type.
pub(super) fn widen(
    split: &mut Split,
    names: &[String],
    formats: &[ColumnFormat],
    widened: &mut Vec<String>,
) -> Result<bool> {
    if names.len() < 2 {
        return Ok(true);
    }
    let columns = names.iter().map(|name| column(&split.table, name).cloned());
    let columns: Vec<Column> = columns.collect::<Result<_>>()?;
    let is_like_first = |other: &Column| other.dictionary().has_type_of(columns[0].dictionary());
    if columns.iter().all(is_like_first) {
        return Ok(true);
    }
    let format_of = |name: &str| formats.iter().find(|format| format.column == name);
    let survives = |wider: &DataType, column: &Column| {
        let back = converted(column, wider).ok().and_then(|wide| {
            let narrow = narrowed(&wide, format_of(column.name())?).ok()?;
            converted(&narrow, column.dictionary().plain_type()).ok()
        });
        is_empty(column)
            || back.is_some_and(|back| back.dictionary().values() == column.dictionary().values())
    };
    if names.iter().any(|name| format_of(name).is_none()) {
        return Ok(false);
    }
    let mut candidates = common_type(&columns).into_iter().chain([DataType::Utf8]);
    let Some(wider) = candidates.find(|wider| columns.iter().all(|column| survives(wider, column)))
    else {
        return Ok(false);
    };
    let changes = |column: &Column| {
        names.iter().any(|name| name == column.name()) && *column.dictionary().plain_type() != wider
    };
    let changed = columns.iter().filter(|column| changes(column));
    let changed = Vec::from_iter(changed.map(|column| column.name().to_owned()));
    widened.retain(|name| !changed.contains(name));
    widened.extend(changed);
    for table in split.tables_mut() {
        *table = table.map_columns(|column| match changes(column) {
            true => converted(column, &wider),
            false => Ok(column.clone()),
        })?;
    }
    Ok(true)
}

fn is_empty(column: &Column) -> bool {
    column.distinct() == usize::from(column.dictionary().null_code().is_some())
}

/// The one type of the columns, or a number that holds all their numbers. Text without values goes with any.
fn common_type(columns: &[Column]) -> Option<DataType> {
    let has_say =
        |column: &&Column| !(is_empty(column) && column.dictionary().plain_type().is_string());
    let types = Vec::from_iter(
        columns
            .iter()
            .filter(has_say)
            .map(|column| column.dictionary().plain_type()),
    );
    if types.iter().all(|other| *other == types[0]) {
        return types.first().copied().cloned();
    }
    let scale = |found: &&DataType| match **found {
        DataType::Decimal128(_, scale) => scale,
        _ => 0,
    };
    // By the types alone, so that other values give the same one.
    types.iter().all(|found| found.is_numeric()).then(|| {
        match types.iter().any(|found| found.is_floating()) {
            true => DataType::Float64,
            false => DataType::Decimal128(MOST_DIGITS, types.iter().map(scale).max().unwrap_or(0)),
        }
    })
}

fn converted(column: &Column, target: &DataType) -> Result<Column> {
    let text = column.with_dictionary(column.dictionary().to_text()?);
    match target {
        DataType::Utf8 => with_nulls(&text),
        typed => text.typed_as(Some(typed)),
    }
}

/// A widened column as text that reads as the type of its `format`.
fn narrowed(column: &Column, format: &ColumnFormat) -> Result<Column> {
    let text = column.dictionary().to_text()?;
    let texts = text.values().as_string::<i64>().iter().flatten();
    let narrow = texts.map(|text| match text.split_once('.') {
        Some((whole, zeros))
            if format.value_type == ValueType::Integer && zeros.bytes().all(|b| b == b'0') =>
        {
            Some(whole)
        }
        _ => Some(text),
    });
    column.with_texts(narrow.collect())
}

/// Undoes [`widen`], for a table whose values are about to be printed by their `formats`.
pub(crate) fn narrow(
    table: &Relation,
    widened: &[String],
    formats: &[ColumnFormat],
) -> Result<Relation> {
    table.map_columns(|column| {
        let mut formats = formats
            .iter()
            .filter(|format| format.column == column.name());
        match formats.find(|format| widened.contains(&format.column)) {
            Some(format) => narrowed(column, format),
            None => Ok(column.clone()),
        }
    })
}
