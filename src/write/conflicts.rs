//! The conflicts as a table for people: one row for each value that departs from a key's usual one.

use arrow::array::LargeStringArray;
use indexmap::IndexMap;

use crate::search::Split;
use crate::table::Relation;
use crate::{Cause, Conflict, Departure, Result};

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

/// Reads the repairs back from such a `table`. `briefs` are the manifest's summaries of them.
pub(crate) fn repairs_in(table: &Relation, briefs: &[Conflict]) -> Result<Vec<Conflict>> {
    let names = FIELDS.map(|(name, _)| name.to_owned());
    let columns = table.project(&table.find_columns(&names, "reading the earlier repairs")?);
    let mut repairs = IndexMap::<[String; 2], Conflict>::new();
    for row in 0..columns.rows() {
        let mut cells = columns.show_row(row).map(Option::unwrap_or_default);
        let [
            key,
            key_value,
            column,
            usual,
            found,
            rows,
            first_row,
            tie,
            repaired,
            verdict,
            why,
        ] = std::array::from_fn(|_| cells.next().unwrap_or_default());
        let is_it = |brief: &&Conflict| {
            brief.repaired && brief.column == column && brief.key.join(", ") == key
        };
        let Some(brief) = briefs.iter().find(is_it).filter(|_| {
            repaired.eq_ignore_ascii_case("true") && verdict == Cause::Slip.to_string()
        }) else {
            continue;
        };
        let departure = Departure {
            key: Vec::from_iter(
                key_value
                    .splitn(brief.key.len(), ", ")
                    .map(|value| Some(value.into())),
            ),
            usual: Some(usual),
            found: Some(found),
            rows: rows.parse().unwrap_or(1),
            first_row: first_row.parse().unwrap_or(1),
            tie: tie.eq_ignore_ascii_case("true"),
            verdict: Some(Cause::Slip),
            why,
        };
        let conflict = repairs.entry([key, column]).or_insert_with(|| Conflict {
            examples: Vec::new(),
            ..brief.clone()
        });
        conflict.examples.push(departure);
    }
    for conflict in repairs.values_mut() {
        conflict.rows = conflict.examples.iter().map(|found| found.rows).sum();
        conflict.slips = conflict.rows;
        conflict.keys =
            foldhash::HashSet::from_iter(conflict.examples.iter().map(|found| &found.key)).len()
                as u64;
    }
    Ok(repairs.into_values().collect())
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
