//! Holding the input's columns against the `[types]` of a schema, so that every run has the same ones.

use arrow::array::new_null_array;
use arrow::datatypes::DataType;

use super::rows::from_array;
use crate::message::{flag, message};
use crate::table::{Column, Relation};
use crate::text::{listed, quoted};
use crate::{Design, Error, ErrorKind, Result};

const MOST_NAMED: usize = 8;
const MOST_VALUES: u32 = 3;

/// The position of the column `name`. Case and padding do not matter where that is unambiguous.
pub(crate) fn position_of(table: &Relation, name: &str) -> Option<usize> {
    Some(table.find_columns(&[name.into()], "").ok()?[0])
}

/// `input` with the declared columns first, in the schema's order and spelling.
pub(super) fn conformed(
    input: &Relation,
    design: &Design,
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let declared = &design.types[0].columns;
    if declared.is_empty() {
        return Ok(input.clone());
    }
    let mut is_taken = vec![false; input.width()];
    let (mut columns, mut lacking) = (Vec::new(), Vec::new());
    for own in declared {
        // An exact name has the first claim to its column.
        let is_free = |&at: &usize| {
            !is_taken[at]
                && design.types[0]
                    .get(input.column(at).name())
                    .is_none_or(|other| other.column == own.column)
        };
        let Some(at) = position_of(input, &own.column).filter(is_free) else {
            lacking.push(&own.column);
            continue;
        };
        is_taken[at] = true;
        columns.push(match input.column(at).dictionary().plain_type() {
            // A frame gives no type to a column that has no values.
            DataType::Null => from_array(
                &own.column,
                &new_null_array(&own.name.data_type(), input.rows()),
            )?,
            _ => input.column(at).renamed(&own.column),
        });
    }
    let others = Vec::from_iter(
        (0..input.width())
            .filter(|&at| !is_taken[at])
            .map(|at| input.column(at)),
    );
    let new = Vec::from_iter(
        others
            .iter()
            .copied()
            .filter(|column| !design.places(column.name())),
    );
    let new_names = listed(
        &Vec::from_iter(new.iter().map(|column| column.name())),
        MOST_NAMED,
    );
    let misfit = |cause: String| {
        let lines = new
            .iter()
            .take(MOST_NAMED)
            .map(|column| with_values(column));
        Error::new(
            ErrorKind::Misfit,
            format!("the data does not fit the schema: {cause}"),
        )
        .with_lines(lines.collect())
    };
    if !lacking.is_empty() {
        let cause = format!("it lacks {}", listed(&lacking, MOST_NAMED));
        return Err(misfit(cause).remedy(
            "correct the input, or take the column out of the schema's tables and [types]",
        ));
    }
    if !new.is_empty() && !design.has_rest() {
        let remedy = message!(
            "add it to a table's columns, give one table rest = true, or leave it out with {}",
            flag("ignore")
        );
        return Err(misfit(format!("no table holds {new_names}")).remedy(remedy));
    }
    notes.extend((!new.is_empty()).then(|| {
        format!("the schema does not name {new_names}, so the table with rest = true takes each")
    }));
    columns.extend(others.into_iter().cloned());
    let table = Relation::new(columns)?;
    if table.names() != input.names() {
        notes.push("the columns have the order and the spelling of the schema's [types], and not those of the input".into());
    }
    Ok(table)
}

fn with_values(column: &Column) -> String {
    let codes = 0..MOST_VALUES.min(column.distinct() as u32);
    let values = Vec::from_iter(codes.filter_map(|code| column.dictionary().show(code)));
    match values.is_empty() {
        true => format!("{} is new", quoted(column.name())),
        false => format!(
            "{} is new, with values such as {}",
            quoted(column.name()),
            listed(&values, values.len())
        ),
    }
}
