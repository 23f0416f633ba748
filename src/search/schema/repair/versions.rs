//! Versions: a slowly changing dimension, for a key whose values change or clash.
//!
//! The key gains a generated column that numbers its sets of values 1, 2, 3, in order of date or else
//! of frequency. The table that refers to it holds that column too, so the join stays exact.
//! A number that an earlier load gave out stays, and new versions follow it.

use std::cmp::Reverse;
use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array, UInt32Array};
use arrow::compute::take;
use foldhash::HashSet;

use crate::Result;
use crate::search::schema::draft::{Draft, holders};
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::Profile;
use crate::search::schema::facts::timeline::Dates;
use crate::search::schema::generated::by_group;
use crate::search::schema::naming::untaken;
use crate::search::schema::settled::{Settled, renumbered};
use crate::table::Relation;
use crate::table::types::column_error;

/// The generated columns of a table that has versions.
#[derive(Clone, Debug, serde::Deserialize)]
pub(crate) struct Version {
    pub column: String,
    /// The input's date that orders the versions, then the columns with its first and last value in each.
    pub dates: Option<[String; 3]>,
}

/// What a table's generated columns are to be called, and the date that orders its versions.
pub(in crate::search::schema) struct VersionNames {
    pub version: String,
    pub date: Option<usize>,
    /// A role's new versions get their numbers among those of all roles. Until then they are below zero.
    pub is_role: bool,
}

impl Version {
    pub fn generated(&self) -> impl Iterator<Item = &String> {
        [&self.column]
            .into_iter()
            .chain(self.dates.iter().flat_map(|names| &names[1..]))
    }
}

/// Gives versions to each draft that has `names`. The generated columns follow those of `table`.
pub(in crate::search::schema) fn add_versions(
    table: &mut Relation,
    profiles: &mut Vec<Profile>,
    drafts: &mut [Draft],
    names: Vec<Option<VersionNames>>,
    taken: &mut HashSet<String>,
    settled: &Settled,
) -> Result<Vec<Version>> {
    let mut versions = Vec::new();
    // Children first, since a child's new version may make one of its parent.
    for (index, names) in names.into_iter().enumerate().rev() {
        let Some(VersionNames {
            version,
            date,
            is_role,
        }) = names
        else {
            continue;
        };
        let key = Key::new(table, profiles, &drafts[index].key);
        let groups = table.group_by(&drafts[index].all_columns());
        let dates = date.map(|date| Dates::new(table, date));
        // For each version, its rows with the first and the last date.
        let mut ends = vec![None::<[(i64, u32); 2]>; groups.count()];
        for row in (0..table.rows() as u32).filter(|&row| !key.is_blank(key.group_of(row))) {
            if let Some(time) = dates.as_ref().and_then(|dates| dates.at(row)) {
                let ends =
                    ends[groups.codes().get(row as usize) as usize].get_or_insert([(time, row); 2]);
                *ends = [ends[0].min((time, row)), ends[1].max((time, row))];
            }
        }
        let key_of = |group: usize| key.group_of(groups.first_rows()[group]);
        let mut order =
            Vec::from_iter((0..groups.count()).filter(|&group| !key.is_blank(key_of(group))));
        let is_new = |group: usize| !settled.holds(groups.first_rows()[group]);
        order.sort_by_key(|&group| {
            (
                key_of(group),
                is_new(group),
                ends[group].map_or(i64::MAX, |ends| ends[0].0),
                Reverse(groups.sizes()[group]),
            )
        });
        let mut numbers = settled.given(&version, &groups)?;
        for of_one_key in order.chunk_by(|&a, &b| key_of(a) == key_of(b)) {
            let given = Vec::from_iter(of_one_key.iter().filter_map(|&group| numbers[group]));
            if HashSet::from_iter(&given).len() < given.len() {
                return Err(renumbered(&version));
            }
            let mut last = given.into_iter().max().unwrap_or(0);
            for &group in of_one_key {
                numbers[group].get_or_insert_with(|| {
                    last += 1;
                    if is_role && is_new(group) {
                        -last
                    } else {
                        last
                    }
                });
            }
        }

        let mut columns = vec![by_group(
            &untaken(&version, taken),
            Arc::new(Int64Array::from(numbers)),
            &groups,
        )?];
        let subject = version
            .strip_suffix("version")
            .map_or_else(|| format!("{version}_"), String::from);
        for (end, word) in ["first", "last"].into_iter().enumerate() {
            let Some(Dates { column, .. }) = &dates else {
                break;
            };
            let codes = UInt32Array::from_iter(
                ends.iter()
                    .map(|ends| Some(column.codes().get((*ends)?[end].1 as usize))),
            );
            let values: ArrayRef = take(column.dictionary().values(), &codes, None)
                .map_err(|error| column_error(column.name(), error))?;
            columns.push(by_group(
                &untaken(&format!("{subject}{word}_date"), taken),
                values,
                &groups,
            )?);
        }
        let (first, name) = (table.width(), |index: usize| {
            columns[index].name().to_owned()
        });
        versions.push(Version {
            column: name(0),
            dates: dates.map(|dates| [dates.column.name().into(), name(1), name(2)]),
        });
        for holder in Vec::from_iter(holders(drafts, index)) {
            drafts[holder].columns.push(first);
        }
        drafts[index].key.push(first);
        drafts[index]
            .columns
            .extend(first + 1..first + columns.len());
        profiles.extend(columns.iter().map(Profile::of));
        *table = Relation::new([table.columns(), &columns].concat())?;
    }
    versions.reverse();
    Ok(versions)
}
