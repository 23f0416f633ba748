//! From the names in `--axes`, `--regular` and `--span` to columns.

use crate::message::Flag;
use crate::table::Relation;
use crate::text::{listed, quoted};
use crate::{Error, ErrorKind, Result};

/// The columns of one axis, such as `year+month`. A `+` in a column's own name joins nothing.
pub(super) fn columns_of(table: &Relation, name: &str, option: Flag) -> Result<Vec<usize>> {
    let find = |pieces: &[&str]| {
        Ok::<_, Error>(table.find_columns(&[pieces.join("+")], option.clone())?[0])
    };
    let (pieces, mut columns) = (name.split('+').collect::<Vec<_>>(), Vec::new());
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let longest = (2..=rest.len())
            .rev()
            .find(|&count| find(&rest[..count]).is_ok());
        let (taken, after) = rest.split_at(longest.unwrap_or(1));
        let column = find(taken)?;
        if !columns.contains(&column) {
            columns.push(column);
        }
        rest = after;
    }
    Ok(columns)
}

/// The axis that has all of `columns`.
pub(super) fn axis_with(axes: &[Vec<usize>], columns: &[usize]) -> Option<usize> {
    axes.iter()
        .position(|axis| columns.iter().all(|column| axis.contains(column)))
}

/// Each axis once. No column may be in two.
pub(super) fn without_repeats(table: &Relation, named: Vec<Vec<usize>>) -> Result<Vec<Vec<usize>>> {
    let mut axes: Vec<Vec<usize>> = Vec::new();
    for axis in named {
        let shared = axis
            .iter()
            .find_map(|&column| Some((column, axis_with(&axes, &[column])?)));
        match shared {
            None => axes.push(axis),
            Some((_, earlier))
                if axes[earlier].len() == axis.len() && axis_with(&axes, &axis).is_some() => {}
            Some((column, earlier)) => {
                let cause = format!(
                    "column {} is in two axes: {}",
                    quoted(table.column(column).name()),
                    listed(&[name_of(table, &axes[earlier]), name_of(table, &axis)], 2)
                );
                return Err(Error::new(ErrorKind::Usage, cause).remedy("leave it out of one"));
            }
        }
    }
    Ok(axes)
}

pub(super) fn name_of(table: &Relation, columns: &[usize]) -> String {
    table.names_of(columns).join("+")
}

/// `option` with its value, as a message suggests it: in quotes, unless it is a plain word.
pub(super) fn suggested(option: &str, value: &str) -> String {
    let is_plain = value.starts_with(char::is_alphabetic)
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "_.+,".contains(c));
    format!(
        "{option} {}",
        if is_plain {
            value.into()
        } else {
            quoted(value)
        }
    )
}
