//! Holding the input's columns against the `[types]` of a schema, so that every run has the same ones.

use arrow::array::new_null_array;
use arrow::datatypes::{DataType, TimeUnit};

use super::rows::from_array;
use crate::message::{flag, message};
use crate::search::misfit;
use crate::table::{Column, Relation};
use crate::text::{listed, quoted};
use crate::{Design, Result};

const MOST_NAMED: usize = 8;
const MOST_VALUES: u32 = 3;

/// The position of the column `name`. Case and padding do not matter where that is unambiguous.
pub(crate) fn position_of(table: &Relation, name: &str) -> Option<usize> {
    Some(table.find_columns(&[name.into()], "").ok()?[0])
}

/// Whether Arrow can make nulls of a type. It panics on some that it parses.
fn can_hold_nulls(data_type: &DataType) -> bool {
    match data_type {
        DataType::List(item) | DataType::LargeList(item) => can_hold_nulls(item.data_type()),
        DataType::Struct(fields) => fields.iter().all(|field| can_hold_nulls(field.data_type())),
        DataType::Time32(unit) => matches!(unit, TimeUnit::Second | TimeUnit::Millisecond),
        DataType::Time64(unit) => matches!(unit, TimeUnit::Microsecond | TimeUnit::Nanosecond),
        DataType::Boolean | DataType::Binary | DataType::LargeBinary => true,
        other => other.is_primitive() || other.is_string(),
    }
}

/// `input` with the declared columns that it lacks, and nothing in them.
pub(super) fn with_lacking_columns(
    input: &Relation,
    design: &Design,
    is_csv: bool,
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let declared = design.types[0].columns.iter().map(|own| &own.column);
    let lacking = Vec::from_iter(declared.filter(|name| position_of(input, name).is_none()));
    let mut columns = input.columns().to_vec();
    for name in &lacking {
        let data_type = if is_csv {
            DataType::LargeUtf8
        } else {
            DataType::Null
        };
        columns
            .push(from_array(name, &new_null_array(&data_type, 0))?.blank(input.rows(), is_csv)?);
    }
    notes.extend((!lacking.is_empty()).then(|| {
        format!(
            "the new rows lack {}, and have nulls there",
            listed(&lacking, MOST_NAMED)
        )
    }));
    Relation::new(columns)
}

/// `input` with the declared columns first, in the schema's order and spelling.
pub(super) fn conformed(
    input: &Relation,
    design: &Design,
    is_appended: bool,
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
            DataType::Null if can_hold_nulls(&own.name.data_type()) => from_array(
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
    let lines = || {
        Vec::from_iter(
            new.iter()
                .take(MOST_NAMED)
                .map(|column| with_values(column)),
        )
    };
    if !lacking.is_empty() {
        let cause = format!("it lacks {}", listed(&lacking, MOST_NAMED));
        let remedy = if is_appended {
            message!(
                "correct the input, or leave the column empty with {}",
                flag("union_by_name")
            )
        } else {
            "correct the input, or take the column out of the schema's tables and [types]".into()
        };
        return Err(misfit(&cause, lines(), remedy));
    }
    if !new.is_empty() && !design.has_rest() {
        let remedy = message!(
            "add it to a table's columns, give one table rest = true, or leave it out with {}",
            flag("ignore")
        );
        return Err(misfit(
            &format!("no table holds {new_names}"),
            lines(),
            remedy,
        ));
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
