//! The names of columns: making them distinct, and finding them in a user's list.

use foldhash::{HashMap, HashSet};

use crate::table::Relation;
use crate::text::{number, quoted};

/// The name of a column that has none. `position` counts from zero.
pub(super) fn positional(position: usize) -> String {
    format!("column_{}", position + 1)
}

/// Names the empty and numbers the repeated. Notes how these differ from the names as `written`.
pub(super) fn distinct_names(
    names: &[&str],
    written: &[String],
    notes: &mut Vec<String>,
) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().map(|&name| name.into()).collect();
    let mut uses = HashMap::<&str, usize>::default();
    let mut distinct = Vec::new();
    for (position, &name) in names.iter().enumerate() {
        let count = uses.entry(name).or_insert(0);
        *count += 1;
        let numbered = |count: usize| format!("{name}_{count}");
        let mut candidate = match (name, *count) {
            ("", _) => positional(position),
            (_, 1) => {
                distinct.push(name.into());
                continue;
            }
            (_, count) => numbered(count),
        };
        while !taken.insert(candidate.clone()) {
            *count += 1;
            candidate = if name.is_empty() {
                format!("{candidate}_")
            } else {
                numbered(*count)
            };
        }
        distinct.push(candidate);
    }

    const SHOWN: usize = 12;
    let changed: Vec<_> = written
        .iter()
        .zip(&distinct)
        .filter(|(old, new)| old != new)
        .collect();
    let mut changes: Vec<String> = changed
        .iter()
        .take(SHOWN)
        .map(|(old, new)| format!("{} to {}", quoted(old), quoted(new)))
        .collect();
    changes.extend(
        (changed.len() > SHOWN).then(|| format!("and {} more", number(changed.len() - SHOWN))),
    );
    if !changes.is_empty() {
        notes.push(format!(
            "renamed columns whose names were padded, empty or repeated: {}",
            changes.join(", ")
        ));
    }
    distinct
}

/// Splits lists of names at their commas, but not at one inside the name of a column.
pub(crate) fn column_list(lists: &[String], table: &Relation) -> Vec<String> {
    let with_commas: Vec<String> = table
        .names()
        .into_iter()
        .filter(|name| name.contains(','))
        .map(|name| name.to_lowercase())
        .collect();
    let mut names = Vec::new();
    for list in lists {
        let mut pieces = &list.split(',').collect::<Vec<_>>()[..];
        while !pieces.is_empty() {
            let joined = |count: usize| pieces[..count].join(",");
            let is_column = |&count: &usize| {
                with_commas.contains(&joined(count).trim().trim_matches('"').to_lowercase())
            };
            let count = (2..=pieces.len())
                .take_while(|_| !with_commas.is_empty())
                .filter(is_column)
                .last()
                .unwrap_or(1);
            let name = joined(count);
            let is_quoted = name.len() > 1
                && name.starts_with('"')
                && name.ends_with('"')
                && table.columns().iter().all(|column| column.name() != name);
            names.push(if is_quoted {
                name[1..name.len() - 1].replace("\"\"", "\"")
            } else {
                name
            });
            pieces = &pieces[count..];
        }
    }
    names
}
