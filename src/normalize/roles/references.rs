//! Columns that only refer to a table, such as a manager's id: foreign keys that no join follows.

use crate::Result;
use crate::normalize::layout::{Layout, Reference, StoredTable};
use crate::normalize::names::{has_token, tokens};
use crate::normalize::rows::{can_be_key, find, matches};
use crate::search::{DeclaredReference, Split};
use crate::table::{Column, Relation};
use crate::text::quoted;
use crate::value::{Meaning, Name};

/// Words for another row of the same table.
const KIN: &[&str] = &[
    "manager",
    "mgr",
    "supervisor",
    "boss",
    "reports",
    "mentor",
    "parent",
    "father",
    "mother",
    "spouse",
    "previous",
    "prev",
    "next",
    "predecessor",
    "successor",
    "referrer",
    "referred",
    "reply",
];

const REMEDY: &str = "correct the data, or remove the reference";

/// Fewer values than this may all be among a table's keys by chance.
const TELLING_VALUES: usize = 5;

/// The key of `table`, if it is one column that a database can refer to.
fn single_key(table: &StoredTable) -> Option<&Column> {
    let [name] = table.part.identifier() else {
        return None;
    };
    find(&table.part.table, name).filter(|key| can_be_key(key) && key.groups().is_unique())
}

/// For each value of `column` but null, its row in `key`.
fn rows_in(column: &Column, key: &Column) -> Result<Vec<(u32, Option<u32>)>> {
    let null = column.dictionary().null_code();
    let distinct = Relation::new(vec![column.take(column.groups().first_rows())?])?;
    let found = matches(&distinct, &Relation::new(vec![key.clone()])?)?;
    Ok((0..)
        .zip(found)
        .filter(|&(code, _)| Some(code) != null)
        .collect())
}

/// Whether the name of `column` speaks of what `key` identifies, or the key is no mere count
/// and both are named as codes of one kind.
fn is_named_for(column: &Column, key: &Column, is_same_table: bool) -> bool {
    let (ours, theirs) = (Name::new(column.name()), Name::new(key.name()));
    let is_code = |name: &Name| matches!(name.meaning, Meaning::Identifier | Meaning::Code);
    let (is_number, subject) = (key.dictionary().plain_type().is_numeric(), theirs.subject());
    let ends_alike = tokens(key.name())
        .last()
        .is_some_and(|last| has_token(column.name(), last));
    let has_subject = !subject.is_empty()
        && tokens(&subject)
            .iter()
            .all(|word| has_token(column.name(), word));
    let is_kin = is_same_table && KIN.iter().any(|word| has_token(column.name(), word));
    let is_telling = !is_number
        && is_code(&ours)
        && is_code(&theirs)
        && ends_alike
        && column.distinct() > TELLING_VALUES;
    !ours.is_quantity()
        && !key.dictionary().plain_type().is_temporal()
        && (is_telling
            || (is_kin && is_code(&theirs))
            || (has_subject && (!is_number || (is_code(&ours) && ends_alike))))
}

pub(in crate::normalize) fn find_references(layout: &mut Layout, split: &Split) -> Result<()> {
    let joins = layout.joins(&split.links()).into_iter();
    let joined = Vec::from_iter(joins.flat_map(|join| [join.link.on, join.part_columns].concat()));
    let generated = [&split.generated[..], &layout.generated].concat();
    for holder in 0..layout.tables.len() {
        let (table, mut found) = (&layout.tables[holder], Vec::new());
        let is_free = |column: &&Column| {
            let name = column.name().to_owned();
            column.distinct() > 1
                && !joined.contains(&name)
                && !generated.contains(&name)
                && table.part.identifier() != [name]
        };
        for column in table.part.table.columns().iter().filter(is_free) {
            let mut targets = Vec::new();
            for (index, target) in layout.tables.iter().enumerate() {
                let key = single_key(target).filter(|key| {
                    !generated.iter().any(|name| name == key.name())
                        && key.distinct() + 1 >= column.distinct()
                        && key.dictionary().has_type_of(column.dictionary())
                        && is_named_for(column, key, index == holder)
                });
                let Some(key) = key else { continue };
                // A second name for the table's own key refers to nothing.
                let is_copy = index == holder
                    && column.groups().is_unique()
                    && column.distinct() == key.distinct();
                if !is_copy
                    && can_be_key(column)
                    && rows_in(column, key)?.iter().all(|(_, row)| row.is_some())
                {
                    targets.push(target.name());
                }
            }
            if let [only] = targets[..] {
                found.push(Reference {
                    column: column.name().into(),
                    table: only.into(),
                });
            }
        }
        layout.tables[holder].references = found;
    }
    Ok(())
}

pub(in crate::normalize) fn add_declared_references(
    layout: &mut Layout,
    declared: &[DeclaredReference],
) -> Result<()> {
    for reference in declared {
        let [holder, name, target] =
            [&reference.holder, &reference.column, &reference.table].map(|name| quoted(name));
        let position = layout.position(&reference.holder);
        let column =
            position.and_then(|holder| find(&layout.tables[holder].part.table, &reference.column));
        let (Some(position), Some(column)) = (position, column) else {
            return Err(reference.place.mistake(
                format!("{holder} has no column {name}"),
                "add it to the table's columns",
            ));
        };
        let Some(key) = layout
            .position(&reference.table)
            .and_then(|target| single_key(&layout.tables[target]))
        else {
            return Err(reference.place.mistake(
                format!("{target} is not a table with a key of one column"),
                "name such a table, without versions",
            ));
        };
        if !key.dictionary().has_type_of(column.dictionary()) || !can_be_key(column) {
            return Err(reference.place.misfit(
                format!("{name} does not have the type of the key of {target}"),
                REMEDY,
            ));
        }
        if let Some((code, _)) = rows_in(column, key)?
            .into_iter()
            .find(|(_, row)| row.is_none())
        {
            let value = quoted(&column.dictionary().show(code).unwrap_or_default());
            return Err(reference.place.misfit(
                format!("{name} has {value}, which is no key of {target}"),
                REMEDY,
            ));
        }
        layout.tables[position].references.push(Reference {
            column: reference.column.clone(),
            table: reference.table.clone(),
        });
    }
    Ok(())
}
