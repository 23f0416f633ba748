//! Typos in a key. No majority shows them, since each makes a group of its own.
//!
//! A rare key is a typo of a common one if it is spelt much like it, has the label that only that
//! key has, and agrees with it on most attributes. Two namesakes may pass all three tests. So a key
//! that is well formed must also be one edit away and agree on everything, where rare keys are unusual.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::key::Key;
use super::kind::{Profile, text_of};
use super::spelling::{is_one_edit_from, is_same_but_for_case, is_spelt_like};
use super::votes::Votes;
use crate::table::Relation;

/// A common key has at least this many rows, and this many times those of its typo.
const COMMON: u32 = 4;

pub(super) struct Typo {
    /// The first row of the rare key.
    pub row: u32,
    /// A row of the key that was meant.
    pub meant_row: u32,
}

/// The typos, by the label that gives them away.
pub(super) fn find_typos(
    table: &Relation,
    profiles: &[Profile],
    key: &Key,
    attributes: &[usize],
) -> IndexMap<usize, Vec<Typo>> {
    let (sizes, first_rows) = (key.groups.sizes(), key.groups.first_rows());
    let keys = table.column(key.columns[0]);
    let mut typos = IndexMap::<usize, Vec<Typo>>::new();
    // A label that has a value for each key gives none of them away.
    let may_repeat =
        |&column: &usize| profiles[column].is_text && table.column(column).codes() != keys.codes();
    if 2 * key.repeats() < COMMON as usize * key.count || !attributes.iter().any(may_repeat) {
        return typos;
    }
    let (common, rare): (Vec<usize>, Vec<usize>) = (0..sizes.len())
        .filter(|&group| !key.is_blank(group as u32))
        .partition(|&group| sizes[group] >= COMMON);
    if rare.is_empty() {
        return typos;
    }
    let usual = |&column: &usize| {
        let usual = Votes::count(
            key,
            table.column(column).groups(),
            &profiles[column].blanks,
            usize::MAX,
        )?
        .usual;
        let varies = common.iter().any(|&group| usual[group] != usual[common[0]]);
        varies.then_some((column, usual))
    };
    let attributes: Vec<(usize, Vec<u32>)> = attributes.par_iter().filter_map(usual).collect();
    let labels: Vec<(usize, &[u32], HashMap<u32, usize>)> = attributes
        .iter()
        .filter(|(column, _)| profiles[*column].is_text)
        .filter_map(|(column, usual)| {
            Some((
                *column,
                &usual[..],
                bearers(usual, &common, &profiles[*column])?,
            ))
        })
        .collect();

    let text = |group: usize| text_of(keys, group as u32);
    let meant = |&group: &usize| {
        let mut named = labels
            .iter()
            .filter_map(|(label, usual, bearers)| Some((*label, *bearers.get(&usual[group])?)));
        let (label, meant) = named.next()?;
        let agreeing = attributes
            .iter()
            .filter(|(_, usual)| usual[group] == usual[meant])
            .count();
        let is_clear = named.all(|(_, other)| other == meant)
            && 2 * agreeing >= attributes.len()
            && sizes[meant] >= COMMON * sizes[group];
        (is_clear && is_spelt_like(&text(group), &text(meant))).then_some((label, group, meant))
    };
    let mut found: Vec<(usize, usize, usize)> = rare.iter().filter_map(meant).collect();
    if !found.is_empty() {
        let shapes: HashSet<String> = common.iter().map(|&group| shape(&text(group))).collect();
        let are_rare_keys_unusual = 2 * found.len() > rare.len();
        found.retain(|&(_, group, meant)| {
            let (found, usual) = (text(group), text(meant));
            let is_malformed =
                !shapes.contains(&shape(&found)) || is_same_but_for_case(&found, &usual);
            let is_same_thing = attributes.len() > 1
                && attributes
                    .iter()
                    .all(|(_, values)| values[group] == values[meant]);
            is_malformed
                || (are_rare_keys_unusual && is_same_thing && is_one_edit_from(&usual, &found))
        });
    }
    if !found.is_empty() {
        let members = key.groups.members();
        found.retain(|&(_, group, meant)| {
            !is_told_apart(table, key, first_rows[group], members.of(meant))
        });
    }
    for (label, group, meant) in found {
        typos.entry(label).or_default().push(Typo {
            row: first_rows[group],
            meant_row: first_rows[meant],
        });
    }
    typos
}

/// Whether `row` has a well-known value in a column that all the `others` agree on, as a twin in another state has.
fn is_told_apart(table: &Relation, key: &Key, row: u32, others: &[u32]) -> bool {
    let differs = |column: usize| {
        let (column, others) = (table.column(column), &others[..others.len().min(64)]);
        let (own, mut codes) = (column.codes().get(row as usize), column.codes().at(others));
        codes.sort_unstable();
        let usual = codes[codes.len() / 2];
        let agreeing = codes.iter().filter(|&&code| code == usual).count();
        5 * agreeing >= 4 * codes.len()
            && !codes.contains(&own)
            && column.groups().sizes()[own as usize] >= COMMON
    };
    (0..table.width())
        .filter(|column| !key.columns.contains(column))
        .any(differs)
}

/// For each value that one common key has, that key; or `None` if the values do not tell the keys apart.
fn bearers(usual: &[u32], common: &[usize], profile: &Profile) -> Option<HashMap<u32, usize>> {
    let mut bearers = HashMap::<u32, Option<usize>>::default();
    for &group in common
        .iter()
        .filter(|&&group| !profile.is_blank(usual[group]))
    {
        bearers
            .entry(usual[group])
            .and_modify(|bearer| *bearer = None)
            .or_insert(Some(group));
    }
    let only: HashMap<u32, usize> = bearers
        .into_iter()
        .filter_map(|(value, bearer)| Some((value, bearer?)))
        .collect();
    (10 * only.len() >= 9 * common.len()).then_some(only)
}

/// `AB-123` and `C-4` are both `A-9`.
fn shape(text: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_uppercase() => 'A',
        _ if c.is_alphabetic() => 'a',
        other => other,
    };
    let mut classes: Vec<char> = text.chars().map(class).collect();
    classes.dedup();
    classes.into_iter().collect()
}
