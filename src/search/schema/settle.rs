//! Making a proposal exact. A column that departs from its key is repaired if that was asked for,
//! and otherwise goes to the nearest table above that holds it without loss.

use super::draft::{Draft, holders};
use super::kind::Kind;
use super::mend::{Fit, Mender};
use crate::Result;
use crate::text::{listed, quoted};

/// `drafts` have their parents first. `None` if a column has no table, as in a fan-out whose dirt
/// differs from copy to copy. Adds to `notes` what blank keys hold back.
pub(super) fn settle(
    mender: &mut Mender,
    mut drafts: Vec<Draft>,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<Draft>>> {
    for index in 0..drafts.len() {
        let draft = drafts[index].clone();
        if draft.determinant().is_empty() {
            continue;
        }
        if let [key] = draft.key[..] {
            mender.mend_key(key, &draft.columns)?;
        }
        let key = mender.key(draft.determinant());
        let mut held_back = Vec::new();
        for &column in draft
            .columns
            .iter()
            .filter(|column| !draft.determinant().contains(column))
        {
            let mut fit = mender.mend(&key, column)?;
            if fit == Fit::VariesWithoutKey && mender.may_repair() {
                fit = mend_from_above(mender, &drafts, index, column)?;
            }
            if fit == Fit::Exact {
                continue;
            }
            let Some(home) = home_above(mender, &drafts, index, column) else {
                return Ok(None);
            };
            drafts[index].columns.retain(|&other| other != column);
            drafts[home].columns.push(column);
            let is_key = drafts.iter().any(|other| other.key.contains(&column));
            if fit == Fit::VariesWithoutKey {
                held_back.push((column, !is_key && drafts[home].holds(&draft.key)));
            }
        }
        let is_constant = |&column: &usize| mender.table.column(column).distinct() == 1;
        let (left, parent) = (&drafts[index].columns, holders(&drafts, index).next());
        // Constants stay with the neighbours that have gone.
        if let Some(parent) =
            parent.filter(|_| left.len() < draft.columns.len() && left.iter().all(is_constant))
        {
            let constants = std::mem::take(&mut drafts[index].columns);
            drafts[parent].columns.extend(constants);
        }
        if held_back.is_empty() {
            continue;
        }
        // An identifier keeps its table even so, with the columns in both.
        let is_named = draft
            .key
            .iter()
            .all(|&column| mender.profiles[column].kind <= Kind::NamedCode);
        let is_doubled = drafts[index].columns.is_empty() && is_named;
        if is_doubled {
            drafts[index].columns.extend(
                held_back
                    .iter()
                    .filter(|(_, is_near)| *is_near)
                    .map(|(column, _)| column),
            );
        }
        let names = mender
            .table
            .names_of(&Vec::from_iter(held_back.iter().map(|(column, _)| *column)));
        let key = mender
            .table
            .names_of(&draft.key)
            .iter()
            .map(|name| quoted(name))
            .collect::<Vec<_>>()
            .join(" and ");
        let place = if is_doubled {
            "is in both tables"
        } else {
            "stays with the parent"
        };
        notes.push(format!("rows without {key} have their own values of {}, and are never repaired, so each {place}", listed(&names, 5)));
    }
    drafts.retain(|draft| !draft.columns.is_empty());
    Ok(Some(drafts))
}

/// A product without a category is still a product, and its other rows show what this one should hold.
pub(super) fn mend_from_above(
    mender: &mut Mender,
    drafts: &[Draft],
    index: usize,
    column: usize,
) -> Result<Fit> {
    let own = mender.key(&drafts[index].key);
    let mut above = index;
    while let Some(parent) = holders(drafts, above)
        .next()
        .filter(|&parent| !drafts[parent].key.is_empty())
    {
        mender.mend(&mender.key(&drafts[parent].key), column)?;
        if own.groups.determines(mender.table.column(column).groups()) {
            return Ok(Fit::Exact);
        }
        above = parent;
    }
    Ok(Fit::VariesWithoutKey)
}

fn home_above(mender: &Mender, drafts: &[Draft], index: usize, column: usize) -> Option<usize> {
    let holds_exactly = |&other: &usize| match drafts[other].determinant() {
        [] => true,
        columns => mender
            .table
            .group_by(columns)
            .determines(mender.table.column(column).groups()),
    };
    let nearest = holders(drafts, index).find(holds_exactly);
    nearest.or_else(|| {
        holders(drafts, index).find_map(|parent| home_above(mender, drafts, parent, column))
    })
}
