//! The schema that a modeller would draw: entities first, then an owner for each column.
//!
//! 1. `evidence` finds what each column determines, or would but for dirt.
//! 2. `fan_out` finds the branches that a join multiplied.
//! 3. `entities` takes the keys that have the `merit` to stand for something.
//! 4. `owners` gives each column to one of them, by the `costs`.
//! 5. `wide_keys` looks for lookups on several columns in what is left.
//! 6. `settle` makes that exact, with `repair`: slips are mended, and what else departs from its
//!    key becomes a version or stays with a parent.
//!
//! Invariant: these only propose. The tables are certified on all rows, as any other split is.

mod calendar;
mod claims;
mod conflict;
mod costs;
mod declared;
mod dependency;
mod derived;
mod draft;
mod entities;
mod evidence;
mod fan_out;
mod generated;
mod history;
mod key;
mod keys;
mod kind;
mod merit;
mod misfit;
mod outcome;
mod owners;
mod parts;
mod probes;
mod propose;
mod repair;
mod settle;
mod spelling;
mod subsets;
mod sums;
mod timeline;
mod votes;
mod wide_keys;

use foldhash::HashSet;

pub use self::conflict::{Cause, Conflict, Departure};
pub(super) use self::declared::split_by;
use self::draft::Draft;
use self::generated::Extraction;
use self::outcome::Schema;
use self::propose::Search;
pub use self::repair::Decisions;
pub(crate) use self::repair::Version;
use self::repair::{Mender, VersionNames, add_versions};
pub use self::sums::InflatedSum;
pub(crate) use self::sums::inflated_sums;
use super::options::Options;
use super::work::Work;
use crate::Result;
use crate::factor::{Outline, factor, split_into};
use crate::table::Relation;

/// A table that is corrupt at large is searched and mended this often before its schema is drawn.
const CLEANING_ROUNDS: usize = 2;

pub(super) fn find(table: &Relation, options: &Options) -> Result<Schema> {
    let budget = |base, passes| {
        Work::scaled(base, passes, table.cells(), options.effort).watched_by(&options.progress)
    };
    find_within(table, options, [budget(1 << 29, 60), budget(1 << 28, 8)])
}

/// What `normalize` mends before it knows the keys. Returns notes.
fn mend_before_keys(mender: &mut Mender, options: &Options) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    if let Some(decisions) = &options.decisions {
        notes.extend(mender.follow(decisions)?);
    }
    if options.is_normalizing && options.repair {
        mender.fill_from_first_rows()?;
    }
    for list in options.extract.iter().filter(|_| options.is_normalizing) {
        for column in mender.table.find_columns(list, "--extract")? {
            mender.mend_label(column, &[])?;
        }
    }
    Ok(notes)
}

/// `work` is for keys of one column, and for wider ones.
pub(super) fn find_within(input: &Relation, options: &Options, work: [Work; 2]) -> Result<Schema> {
    let mut start = Mender::new(input, options);
    let first_notes = mend_before_keys(&mut start, options)?;
    let prepared = start.table.clone();
    let Extraction {
        table,
        ids,
        lookups,
    } = Extraction::new(&prepared, &options.extract)?;
    if !ids.is_empty() {
        start = start.continued_on(&table);
    }
    start.fixed = table.find_columns(&ids, "--extract")?;
    let shared = table.find_columns(&options.shared, "--shared")?;

    // Dirt that is left alone can spoil a fan-out, and then the lookups are still worth having.
    let mut attempts = vec![false, true];
    attempts.retain(|_| options.auto && table.rows() > 1);
    let mut rounds = 0..if options.repair { CLEANING_ROUNDS } else { 0 };
    loop {
        options.progress.check()?;
        let mut mender = start.clone();
        let [single_work, wide_work] = work.clone();
        let mut search = Search {
            options,
            shared: &shared,
            ids: &ids,
            allows_fan_outs: attempts.last() == Some(&true),
            single_work,
            wide_work,
            is_noisy: false,
            notes: first_notes.clone(),
        };
        let drafts = if attempts.is_empty() {
            vec![Draft {
                columns: Vec::from_iter(0..table.width()),
                ..Draft::default()
            }]
        } else {
            let product = shared
                .is_empty()
                .then(|| factor(&mender.table, &[], options.algorithm));
            search.propose(
                &mender.table,
                &mender.profiles,
                product.transpose()?.as_ref(),
            )?
        };
        let mut notes = search.notes;
        let settled = settle::settle(&mut mender, drafts, options.is_normalizing, &mut notes)?;
        if search.is_noisy && rounds.next().is_some() {
            mender.conflicts.retain(|conflict| conflict.repaired);
            start = mender;
            continue;
        }
        attempts.pop();
        let Some(mut drafts) = settled else {
            continue;
        };

        let (mut whole, mut profiles) = (mender.table.clone(), mender.profiles.clone());
        let name = |draft: &Draft| {
            (!draft.changing.is_empty()).then(|| VersionNames {
                version: parts::name_of(
                    &whole.names_of(&draft.key),
                    &whole.names_of(&draft.columns),
                    true,
                ) + "_version",
                date: mender.dated_by.get(&draft.key).copied(),
            })
        };
        let names = drafts.iter().map(name).collect();
        let mut taken = HashSet::from_iter(
            input
                .names()
                .iter()
                .chain(&ids)
                .map(|name| name.to_lowercase()),
        );
        let versions = add_versions(&mut whole, &mut profiles, &mut drafts, names, &mut taken)?;
        let outline = |draft: &Draft| Outline {
            columns: draft.all_columns(),
            key: draft.key.clone(),
        };
        if let Ok(tables) = split_into(&whole, &Vec::from_iter(drafts.iter().map(outline)))? {
            let finish = parts::Finish {
                input: &whole,
                profiles: &profiles,
                options,
                ids: &mender.fixed,
                first_version: table.width(),
            };
            let parts = finish.parts(&drafts, &tables, lookups);
            return Schema::new([input, &prepared], mender, parts, ids, versions, notes);
        }
    }
}
