//! Keys that are misspelt, blank or misplaced. No majority within a key shows them.
//!
//! A label that only one common key has gives them away: the row's key should be that one. Two
//! namesakes look the same, so the row's key is a slip only if it is malformed, if it is one of few
//! blanks and all else agrees, or if the table is corrupt at large.

use std::cell::LazyCell;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::verdict::Ruling;
use crate::search::schema::conflict::Cause;
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::{Profile, text_of};
use crate::search::schema::facts::spelling::{edits_between, is_spelt_like, without_case};
use crate::search::schema::facts::votes::Votes;
use crate::table::Relation;

/// A common key has at least this many rows, and this many times those of its typo.
const COMMON: u32 = 4;

/// If more than one row in this many has a blank key, blanks are meant.
const ROWS_PER_BLANK: usize = 20;

/// A column of the key's table, with each key's usual code.
struct Attribute {
    column: usize,
    usual: Vec<u32>,
    /// If it is a label: for each value that one common key has, that key.
    bearers: Option<HashMap<u32, u32>>,
}

/// The rows of one key that have the label of another.
struct Stray {
    label: usize,
    group: u32,
    meant: u32,
    rows: Vec<u32>,
}

/// The rulings on a key of one column, by the label that gives them away.
pub(super) fn key_slips(
    table: &Relation,
    profiles: &[Profile],
    key: &Key,
    columns: &[usize],
    is_corrupt: impl Fn() -> bool,
) -> IndexMap<usize, Vec<Ruling>> {
    let (sizes, keys) = (key.groups.sizes(), table.column(key.columns[0]));
    let mut rulings = IndexMap::<usize, Vec<Ruling>>::new();
    let common = Vec::from_iter(
        (0..sizes.len() as u32)
            .filter(|&group| !key.is_blank(group) && sizes[group as usize] >= COMMON),
    );
    let common_rows: usize = common
        .iter()
        .map(|&group| sizes[group as usize] as usize)
        .sum();
    // A label that has a value for each key gives none of them away.
    let may_stray =
        |&column: &usize| profiles[column].is_text && table.column(column).codes() != keys.codes();
    if 2 * common_rows < key.rows || !columns.iter().any(may_stray) {
        return rulings;
    }
    let attribute = |&column: &usize| {
        let (values, profile) = (table.column(column).groups(), &profiles[column]);
        let usual = Votes::count(key, values, &profile.blanks, usize::MAX)?.usual;
        let varies = common
            .iter()
            .any(|&group| usual[group as usize] != usual[common[0] as usize]);
        let bearers = profile
            .is_text
            .then(|| bearers(&usual, &common, profile))
            .flatten();
        varies.then_some(Attribute {
            column,
            usual,
            bearers,
        })
    };
    let attributes: Vec<Attribute> = columns.par_iter().filter_map(attribute).collect();
    let agreeing = |row: u32, group: u32| {
        let agrees = |own: &&Attribute| {
            table.column(own.column).codes().get(row as usize) == own.usual[group as usize]
        };
        attributes.iter().filter(agrees).count()
    };
    let strays = strays(table, key, &attributes);
    if strays.is_empty() {
        return rulings;
    }

    let text = |group: u32| text_of(keys, group);
    let shapes =
        LazyCell::new(|| HashSet::from_iter(common.iter().map(|&group| shape(&text(group)))));
    let are_blanks_rare =
        ROWS_PER_BLANK * (table.rows() - key.rows) <= table.rows().max(ROWS_PER_BLANK);
    let members = LazyCell::new(|| key.groups.members());
    for Stray {
        label,
        group,
        meant,
        mut rows,
    } in strays
    {
        let (found, usual) = (text(group), text(meant));
        let least_agreeing = rows
            .iter()
            .map(|&row| agreeing(row, meant))
            .min()
            .unwrap_or(0);
        let is_whole = rows.len() == sizes[group as usize] as usize
            && COMMON * sizes[group as usize] <= sizes[meant as usize];
        let is_same_thing = least_agreeing == attributes.len();
        // Ids may differ in case alone.
        let is_in_other_case = without_case(&found) == without_case(&usual);
        let is_malformed = || !is_in_other_case && !shapes.contains(&shape(&found));
        let is_unique = || !is_told_apart(table, key, rows[0], members.of(meant as usize));
        let (cause, why) = if key.is_blank(group)
            && is_same_thing
            && are_blanks_rare
            && attributes.len() > 1
            && is_unique()
        {
            (
                Cause::Slip,
                "it is blank, and the other columns are those of this key",
            )
        } else if is_whole
            && !key.is_blank(group)
            && 2 * least_agreeing >= attributes.len()
            && is_spelt_like(&found, &usual)
            && is_malformed()
            && is_unique()
        {
            (
                Cause::Slip,
                "it is malformed, spelt like this key, and has its name",
            )
        } else if is_corrupt() {
            // A row that is as like its own key has a foreign value in the label, and not in the key.
            let is_rare = key.is_blank(group) || sizes[group as usize] < COMMON;
            let is_odd = key.is_blank(group) || is_malformed() || is_spelt_like(&found, &usual);
            rows.retain(|&row| match is_rare {
                true => {
                    2 * agreeing(row, meant) >= attributes.len()
                        && (is_odd || agreeing(row, meant) > 1)
                }
                false => agreeing(row, meant) > agreeing(row, group) + 1,
            });
            (
                Cause::Slip,
                "the other columns are those of this key, and stray values run through the whole table",
            )
        } else if is_same_thing && key.is_blank(group) && are_blanks_rare {
            (
                Cause::Suspect,
                "it is blank, and the name has this key elsewhere",
            )
        } else if is_same_thing
            && is_whole
            && (is_in_other_case || (attributes.len() > 1 && edits_between(&found, &usual) == 1))
            && is_unique()
        {
            (
                Cause::Suspect,
                "it is spelt nearly as this key and alike in all else, but may be a key of its own",
            )
        } else {
            continue;
        };
        if !rows.is_empty() {
            let ruling = Ruling {
                rows,
                found: group,
                usual: meant,
                is_tie: false,
                cause,
                why: why.into(),
            };
            rulings.entry(label).or_default().push(ruling);
        }
    }
    rulings
}

fn strays(table: &Relation, key: &Key, attributes: &[Attribute]) -> Vec<Stray> {
    let labels = Vec::from_iter(
        attributes
            .iter()
            .filter_map(|own| Some((own.column, own.bearers.as_ref()?))),
    );
    let named = |row: u32| {
        let bearer = |&(label, bearers): &(usize, &HashMap<u32, u32>)| {
            Some((
                label,
                *bearers.get(&table.column(label).codes().get(row as usize))?,
            ))
        };
        let mut named = labels.iter().filter_map(bearer);
        let (label, meant) = named
            .next()
            .filter(|&(_, meant)| meant != key.group_of(row))?;
        named
            .all(|(_, other)| other == meant)
            .then_some(((label, key.group_of(row), meant), row))
    };
    let found: Vec<_> = (0..table.rows() as u32)
        .into_par_iter()
        .filter_map(named)
        .collect();
    let mut strays = IndexMap::<_, Vec<u32>>::new();
    found
        .into_iter()
        .for_each(|(stray, row)| strays.entry(stray).or_default().push(row));
    Vec::from_iter(
        strays
            .into_iter()
            .map(|((label, group, meant), rows)| Stray {
                label,
                group,
                meant,
                rows,
            }),
    )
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
fn bearers(usual: &[u32], common: &[u32], profile: &Profile) -> Option<HashMap<u32, u32>> {
    let mut bearers = HashMap::<u32, Option<u32>>::default();
    for &group in common
        .iter()
        .filter(|&&group| !profile.is_blank(usual[group as usize]))
    {
        bearers
            .entry(usual[group as usize])
            .and_modify(|bearer| *bearer = None)
            .or_insert(Some(group));
    }
    let only: HashMap<u32, u32> = bearers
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
