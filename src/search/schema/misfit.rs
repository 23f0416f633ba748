//! The errors for data that does not fit its schema, each with the offending rows.

use super::conflict::Conflict;
use crate::message::{Message, flag, message};
use crate::table::Relation;
use crate::text::{counted, listed, number, printable, quoted};
use crate::{Error, ErrorKind, Options};

const MOST_COLUMNS: usize = 8;
const MOST_ROWS: usize = 5;

fn shown(value: Option<&str>) -> String {
    value.map_or("null".into(), quoted)
}

fn equations(names: &[String], values: &[Option<String>]) -> String {
    let equation = |(name, value): (&String, &Option<String>)| {
        format!("{} = {}", printable(name), shown(value.as_deref()))
    };
    let more = if names.len() > MOST_COLUMNS {
        ", …"
    } else {
        ""
    };
    Vec::from_iter(names.iter().zip(values).take(MOST_COLUMNS).map(equation)).join(", ") + more
}

/// Rows are counted in the input, after the `settled` ones.
pub(crate) fn row_place(row: usize, settled: usize) -> String {
    (row.checked_sub(settled)).map_or("an earlier load".into(), |row| {
        format!("row {}", number(row + 1))
    })
}

fn shown_row(table: &Relation, row: usize, settled: usize) -> String {
    format!(
        "{}: {}",
        row_place(row, settled),
        equations(&table.names(), &Vec::from_iter(table.show_row(row)))
    )
}

pub(crate) fn misfit(cause: &str, lines: Vec<String>, remedy: impl Into<Message>) -> Error {
    Error::new(
        ErrorKind::Misfit,
        format!("the data does not fit the schema: {cause}"),
    )
    .with_lines(lines)
    .remedy(remedy)
}

/// `date` is the column that orders the values of the first conflict's key, if one does.
pub(super) fn departures(
    conflicts: &[(String, Conflict)],
    date: Option<&str>,
    options: &Options,
) -> Error {
    let mut lines = Vec::new();
    for (_, conflict) in conflicts.iter().take(MOST_COLUMNS) {
        let (key, column) = (
            listed(&conflict.key, MOST_COLUMNS),
            quoted(&conflict.column),
        );
        lines.push(format!(
            "{column} departs from {key} in {}",
            counted(conflict.rows, "row")
        ));
        for found in conflict.examples.iter().take(MOST_ROWS) {
            let [value, usual] = found.contrasted();
            let usually = if found.tie {
                "in a tie with"
            } else {
                "usually"
            };
            lines.push(format!(
                "  {}: {} has {value}, {usually} {usual}",
                row_place(found.first_row as usize - 1, options.settled.rows),
                equations(&conflict.key, &found.key)
            ));
        }
    }
    let remedy = match options.repair {
        _ if options.is_normalizing => {
            let (table, schema) = (
                &conflicts[0].0,
                options
                    .schema
                    .as_ref()
                    .and_then(|design| design.path.as_ref()),
            );
            let table = table.split(" as ").next().unwrap_or(table);
            let (version, schema) = (
                quoted(&format!("{table}_version")),
                schema.map_or("the schema".into(), |path| path.display().to_string()),
            );
            let dating = date.map_or(String::new(), |date| {
                format!(" and dated_by = {}", quoted(date))
            });
            let rows = match options.settled.rows {
                0 => "them",
                _ => "the new rows (earlier ones never change)",
            };
            message!(
                "to keep both values, add version = {version}{dating} under [tables.{table}] in {schema}; or mend {rows} with {}, or move the column to the table above",
                flag("decisions")
            )
        }
        true => {
            message!(
                "that is more than may be repaired: raise {} or {}, or move the column to the table above",
                flag("tolerance"),
                flag("max_defect")
            )
        }
        false => {
            message!(
                "add {} to give each key its usual value, or move the column to the table above",
                flag("repair")
            )
        }
    };
    let cause = format!(
        "{} {} from a key",
        counted(conflicts.len(), "column"),
        if conflicts.len() == 1 {
            "departs"
        } else {
            "depart"
        }
    );
    misfit(&cause, lines, remedy)
}

/// The first rows in which `columns` have `values`.
fn rows_with(
    table: &Relation,
    columns: &[usize],
    values: &[Option<String>],
    options: &Options,
) -> Vec<String> {
    let code = |(&column, value): (&usize, &Option<String>)| {
        let column = table.column(column);
        (
            column.codes(),
            (0..column.distinct() as u32).find(|&code| column.dictionary().show(code) == *value),
        )
    };
    let wanted: Vec<_> = columns.iter().zip(values).map(code).collect();
    let rows = (0..table.rows()).filter(|&row| {
        wanted
            .iter()
            .all(|(codes, code)| Some(codes.get(row)) == *code)
    });
    let line = |row: usize| shown_row(table, row, options.settled.rows);
    rows.take(MOST_ROWS).map(line).collect()
}

pub(super) fn lossy_join(
    table: &Relation,
    name: &str,
    shared: &[usize],
    values: &[Option<String>],
    options: &Options,
) -> Error {
    let (name, lines) = (quoted(name), rows_with(table, shared, values, options));
    if shared.is_empty() {
        let cause = format!(
            "{name} shares no column with the other tables, and the data is not their product"
        );
        return misfit(
            &cause,
            lines,
            "add its key to the columns of the table that refers to it",
        );
    }
    let cause = format!(
        "joining {name} back would give other rows where {}",
        equations(&table.names_of(shared), values)
    );
    let remedy = match values
        .iter()
        .any(|value| value.as_deref().is_none_or(str::is_empty))
    {
        true => {
            "rows with a blank key are never repaired: list the columns that vary in them in the table above too"
        }
        false => {
            "move its columns to the table that they vary with, or let the tables share more columns"
        }
    };
    misfit(&cause, lines, remedy)
}

pub(super) fn repeated_key(
    table: &Relation,
    name: &str,
    key: &[usize],
    values: &[Option<String>],
    repeats: usize,
    options: &Options,
) -> Error {
    let cause = format!(
        "the key of {} is repeated in {}, first where {}",
        quoted(name),
        counted(repeats, "row"),
        equations(&table.names_of(key), values)
    );
    let remedy = message!(
        "if these are duplicates, drop them with {}; otherwise take out the key, or let a table without one refer to this one",
        flag("distinct")
    );
    misfit(&cause, rows_with(table, key, values, options), remedy)
}

/// For new `rows` whose `key` an earlier load has.
pub(super) fn known_keys(
    table: &Relation,
    name: &str,
    key: &[usize],
    rows: &[u32],
    settled: usize,
) -> Error {
    let cause = format!(
        "{} has the {} of {} from an earlier load",
        quoted(name),
        listed(&table.names_of(key), MOST_COLUMNS),
        counted(rows.len(), "row")
    );
    let lines = rows
        .iter()
        .take(MOST_ROWS)
        .map(|&row| shown_row(table, row as usize, settled));
    let remedy = message!(
        "{} drops only rows that are equal in all columns; to keep both, write likely_key for key in the schema",
        flag("distinct")
    );
    misfit(&cause, lines.collect(), remedy)
}
