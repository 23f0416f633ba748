//! The conflicts as a table for people: one row for each value that departs from a key's usual one.

use arrow::array::LargeStringArray;

use crate::search::Split;
use crate::table::Relation;
use crate::{Conflict, Departure, Result};

type Field = fn(&Conflict, &Departure) -> String;

const FIELDS: [(&str, Field); 11] = [
    ("key", |conflict, _| conflict.key.join(", ")),
    ("key_value", |_, found| {
        Vec::from_iter(found.key.iter().map(|value| value.as_deref().unwrap_or(""))).join(", ")
    }),
    ("column", |conflict, _| conflict.column.clone()),
    ("usual", |_, found| shown(&found.usual, &found.found)),
    ("found", |_, found| shown(&found.found, &found.usual)),
    ("rows", |_, found| found.rows.to_string()),
    ("first_row", |_, found| found.first_row.to_string()),
    ("tie", |_, found| found.tie.to_string()),
    ("repaired", |conflict, _| conflict.repaired.to_string()),
    ("verdict", |_, found| {
        found
            .verdict
            .map(|cause| cause.to_string())
            .unwrap_or_default()
    }),
    ("why", |_, found| found.why.clone()),
];

/// A null is an empty field, unless the value that it departs from is empty text.
fn shown(value: &Option<String>, other: &Option<String>) -> String {
    match (value, other.as_deref()) {
        (None, Some("")) => "(null)".into(),
        _ => value.clone().unwrap_or_default(),
    }
}

/// All its values are text.
pub(crate) fn conflict_table(conflicts: &[Conflict]) -> Result<Relation> {
    let column = |(name, field): (&'static str, Field)| {
        let values = conflicts
            .iter()
            .flat_map(|conflict| conflict.examples.iter().map(|found| field(conflict, found)));
        (
            name,
            LargeStringArray::from_iter_values(values.collect::<Vec<_>>()),
        )
    };
    Relation::from_texts(FIELDS.into_iter().map(column))
}

/// Whether a database or a workbook gets the table. With a repair it always does, as a folder does.
#[cfg(any(feature = "sqlite", feature = "workbooks"))]
pub(super) fn are_wanted(split: &Split) -> bool {
    split.options.lists_conflicts() || !split.conflicts.is_empty()
}

pub(super) fn note_if_partial(split: &Split) -> Option<String> {
    let listed = |conflict: &Conflict| {
        conflict
            .examples
            .iter()
            .map(|found| found.rows)
            .sum::<u64>()
    };
    let is_partial = split
        .conflicts
        .iter()
        .any(|conflict| listed(conflict) < conflict.rows);
    is_partial.then(|| {
        "the table of conflicts has only the first few of each column; with --repair it has all"
            .into()
    })
}
