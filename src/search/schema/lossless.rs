//! Making a proposal exact. Slips are repaired if that was asked for. A column that still departs
//! from its key gives its table versions, or else goes to the nearest table above that holds it without loss.

use super::draft::{Draft, holders};
use super::facts::key::Key;
use super::facts::profile::Kind;
use super::repair::Mender;
use crate::Result;
use crate::text::listed;

/// A table takes versions for the sake of one below it if at most one of this many keys needs a second.
const KEYS_PER_STRAY: usize = 20;

/// `drafts` have their parents first. `None` if a column has no table, as in a fan-out whose dirt
/// differs from copy to copy. Adds to `notes` what blank keys hold back.
pub(super) fn make_lossless(
    mender: &mut Mender,
    mut drafts: Vec<Draft>,
    allows_versions: bool,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<Draft>>> {
    mender.expect(&drafts);
    for index in 0..drafts.len() {
        let draft = drafts[index].clone();
        if draft.determinant().is_empty() {
            continue;
        }
        let own = draft.own_columns();
        if let [only] = draft.determinant() {
            mender.mend_key(*only, &own)?;
        }
        let key = mender.key(draft.determinant());
        let held_back = mend_where_key_is_blank(mender, &drafts, index, &key, &own)?;
        let is_doubled = is_worth_doubling(mender, &drafts, index, &key, &held_back);
        // Nothing is repaired on the word of a key that will not hold the column.
        let (staying, mut leaving): (Vec<usize>, Vec<usize>) = own
            .iter()
            .partition(|column| is_doubled || !held_back.contains(column));
        for column in mender.mend(&key, &staying)? {
            if allows_versions
                && let Some(tables) = needing_versions(mender, &drafts, index, column)
            {
                for table in tables {
                    drafts[table].changing.push(column);
                }
            } else {
                leaving.push(column);
            }
        }

        let copied = held_back.iter().filter(|column| !leaving.contains(column));
        for &column in leaving.iter().chain(copied) {
            let Some(home) = home_above(mender, &drafts, index, column) else {
                return Ok(None);
            };
            drafts[home].columns.push(column);
            if !drafts[home].holds(&draft.key) || leaving.contains(&column) {
                drafts[index].columns.retain(|&other| other != column);
            }
        }
        // Constants stay with the neighbours that have gone.
        let is_constant = |&column: &usize| mender.table.column(column).distinct() == 1;
        let parent = holders(&drafts, index).next();
        if let Some(parent) =
            parent.filter(|_| !leaving.is_empty() && drafts[index].columns.iter().all(is_constant))
        {
            let constants = std::mem::take(&mut drafts[index].columns);
            drafts[parent].columns.extend(constants);
        }
        if !held_back.is_empty() {
            let [key, columns] =
                [&draft.key, &held_back].map(|columns| listed(&mender.table.names_of(columns), 5));
            let place = if held_back
                .iter()
                .any(|column| drafts[index].columns.contains(column))
            {
                "is in both tables"
            } else {
                "stays with the parent"
            };
            notes.push(format!("rows without {key} have their own values of {columns}, and are never repaired, so each {place}"));
        }
    }
    drafts.retain(|draft| !draft.columns.is_empty());
    Ok(Some(drafts))
}

/// The tables that need versions if `drafts[index]` keeps `column`, or `None` if it cannot.
///
/// Its parent will hold the version, so a parent's key that has two needs versions too. That is worth
/// it only for a few stray rows, which should not cost a table its column.
fn needing_versions(
    mender: &Mender,
    drafts: &[Draft],
    index: usize,
    column: usize,
) -> Option<Vec<usize>> {
    let [parent] = Vec::from_iter(holders(drafts, index))[..] else {
        return None;
    };
    let (table, above) = (&mender.table, &drafts[parent]);
    if above.determines(table, column) {
        return Some(vec![index]);
    }
    if above.key.is_empty() {
        return None;
    }
    let key = mender.key(&above.key);
    let keys = key.groups.count();
    let strays = table
        .group_by(&[&above.key[..], &[column]].concat())
        .count()
        - keys;
    if strays > (keys / KEYS_PER_STRAY).max(1)
        || key.lets_vary_where_blank(table.column(column).groups())
    {
        return None;
    }
    let mut tables = needing_versions(mender, drafts, parent, column)?;
    tables.push(index);
    Some(tables)
}

/// Where `key` is blank, a key above it may still show what its columns should hold: a product without
/// a category has other rows. Returns those of `columns` that vary where `key` is blank even so.
pub(super) fn mend_where_key_is_blank(
    mender: &mut Mender,
    drafts: &[Draft],
    index: usize,
    key: &Key,
    columns: &[usize],
) -> Result<Vec<usize>> {
    let mut varying = Vec::new();
    for &column in columns {
        let mut above = index;
        if key.lets_vary_where_blank(mender.table.column(column).groups()) {
            mender.mend_blanks(column)?;
        }
        while key.lets_vary_where_blank(mender.table.column(column).groups()) {
            let parent = holders(drafts, above)
                .next()
                .filter(|&parent| mender.may_repair() && !drafts[parent].key.is_empty());
            let Some(parent) = parent else {
                varying.push(column);
                break;
            };
            let listed = mender.conflicts.len();
            mender.mend(&mender.key(&drafts[parent].key), &[column])?;
            // The column is not that table's, so what else departs from its key is no conflict.
            let found = mender.conflicts.split_off(listed);
            mender
                .conflicts
                .extend(found.into_iter().filter(|conflict| conflict.repaired));
            above = parent;
        }
    }
    Ok(varying)
}

/// Whether an identifier would lose its label, or all its columns, to the rows that lack it. Then
/// those columns stand in both tables.
fn is_worth_doubling(
    mender: &Mender,
    drafts: &[Draft],
    index: usize,
    key: &Key,
    held_back: &[usize],
) -> bool {
    let draft = &drafts[index];
    let distinct = |column: usize| mender.table.column(column).distinct();
    let is_label =
        |&column: &usize| mender.profiles[column].is_text && 10 * distinct(column) >= 9 * key.count;
    let mut left = draft
        .columns
        .iter()
        .filter(|&&column| distinct(column) > 1 && !held_back.contains(&column));
    let is_impoverished =
        left.clone().next().is_none() || (held_back.iter().any(is_label) && !left.any(is_label));
    let is_named = !draft.key.is_empty()
        && draft
            .key
            .iter()
            .all(|&column| mender.profiles[column].kind <= Kind::NamedCode);
    let holds_key = held_back
        .iter()
        .any(|column| drafts.iter().any(|other| other.key.contains(column)));
    is_named && is_impoverished && !holds_key
}

fn home_above(mender: &Mender, drafts: &[Draft], index: usize, column: usize) -> Option<usize> {
    let holds_exactly = |&other: &usize| drafts[other].determines(&mender.table, column);
    let nearest = holders(drafts, index).find(holds_exactly);
    nearest.or_else(|| {
        holders(drafts, index).find_map(|parent| home_above(mender, drafts, parent, column))
    })
}
