//! The schema that a modeller would draw.
//!
//! 1. `facts` finds what each column looks like and what it determines, or would but for dirt.
//! 2. `candidates` lists the tables that there could be: fan-outs, lookups and composite keys.
//! 3. One `score` draws some of them, and gives each column to one. `explain` puts it in words.
//! 4. `lossless` makes that exact, with `repair`: slips are mended, and what else departs from its
//!    key becomes a version or stays with a parent.
//!
//! Invariant: these only propose. The tables are certified on all rows, as any other split is.

mod candidates;
mod conflict;
mod declared;
mod draft;
pub(crate) mod explain;
mod facts;
mod generated;
mod lossless;
mod misfit;
mod naming;
mod outcome;
mod parts;
mod propose;
mod reasoning;
mod repair;
mod root_key;
mod score;
mod settled;
mod sums;

use foldhash::HashSet;

pub use self::conflict::{Cause, Conflict, Departure};
pub(super) use self::declared::split_by;
use self::draft::Draft;
use self::generated::Extraction;
pub(crate) use self::misfit::{misfit, row_place};
use self::outcome::Schema;
use self::propose::Search;
pub(crate) use self::reasoning::Reasoning;
pub use self::repair::Decisions;
pub(crate) use self::repair::{Excerpt, Version, dates_in};
use self::repair::{Mender, VersionNames, add_versions, filled_once_per_key};
pub(crate) use self::score::Weights;
pub(crate) use self::settled::{Settled, renumbered};
pub use self::sums::InflatedSum;
pub(crate) use self::sums::inflated_sums;
use super::options::Options;
use super::work::Work;
use crate::Result;
use crate::factor::{Outline, Part, factor, split_into};
use crate::message::flag;
use crate::table::Relation;
use crate::text::listed;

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
    mender.restore_settled()?;
    if let Some(decisions) = &options.decisions {
        notes.extend(mender.follow(decisions)?);
    }
    mender.follow(&Decisions::made_in(&options.settled.conflicts))?;
    if options.is_normalizing && options.repair {
        match options.is_sample {
            true => notes.extend(note_on_first_rows(mender)),
            false => mender.fill_from_first_rows()?,
        }
    }
    for list in options.extract.iter().filter(|_| options.is_normalizing) {
        for column in mender.table.find_columns(list, flag("extract"))? {
            mender.mend_label(column, &[])?;
        }
    }
    Ok(notes)
}

fn note_on_first_rows(mender: &Mender) -> Option<String> {
    let columns = filled_once_per_key(&mender.table, &mender.profiles);
    (!columns.is_empty()).then(|| {
        format!(
            "a sample shows {} on only one row of each group, but an engine does not fill in the others",
            listed(&mender.table.names_of(&columns), 5)
        )
    })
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
    } = Extraction::new(&prepared, options)?;
    if !ids.is_empty() {
        start = start.continued_on(&table);
    }
    start.fixed = table.find_columns(&ids, flag("extract"))?;
    let shared = table.find_columns(&options.shared, flag("shared"))?;

    // Dirt that is left alone can spoil a fan-out, and then the lookups are still worth having.
    let all_attempts = &[false, true][..if options.auto && table.rows() > 1 {
        2
    } else {
        0
    }];
    let mut attempts = all_attempts.to_vec();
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
            reasoning: Reasoning::new(options),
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
        let (mut notes, reasoning) = (search.notes, search.reasoning);
        let settled =
            lossless::make_lossless(&mut mender, drafts, options.is_normalizing, &mut notes)?;
        // The dirt may have hidden tables, unless this round found little more of it.
        let has_cleaned = settled.is_some()
            && mender.has_found_corruption()
            && mender.changed_row_count() > 2 * start.changed_row_count();
        if (search.is_noisy || has_cleaned) && rounds.next().is_some() {
            mender.conflicts.retain(|conflict| conflict.repaired);
            (start, attempts) = (mender, all_attempts.to_vec());
            continue;
        }
        attempts.pop();
        let Some(mut drafts) = settled else {
            continue;
        };

        let (mut whole, mut profiles) = (mender.table.clone(), mender.profiles.clone());
        let name = |draft: &Draft| {
            let columns = whole.names_of(&draft.columns);
            let label = || naming::label_of(&whole, &draft.key, &columns);
            (!draft.changing.is_empty()).then(|| VersionNames {
                version: naming::lookup_name(&whole.names_of(&draft.key), &columns, label())
                    + "_version",
                date: mender.dated_by.get(&draft.key).copied(),
                is_role: false,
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
        let versions = add_versions(
            &mut whole,
            &mut profiles,
            &mut drafts,
            names,
            &mut taken,
            &options.settled,
        )?;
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
            notes.extend(notes_on_tables_not_drawn(options, &parts));
            let schema = Schema::new([input, &prepared], mender, parts, ids, versions, notes)?;
            return Ok(Schema {
                reasoning,
                ..schema
            });
        }
    }
}

fn notes_on_tables_not_drawn<'a>(
    options: &'a Options,
    parts: &'a [Part],
) -> impl Iterator<Item = String> {
    let is_drawn = |key: &Vec<String>| {
        parts
            .iter()
            .any(|part| key.iter().all(|column| part.identifier().contains(column)))
    };
    (options.tables.iter().filter(move |key| !is_drawn(key))).map(|key| {
        format!(
            "no column follows {} alone, so it has no table; --extract makes one of its values",
            listed(key, 8)
        )
    })
}
