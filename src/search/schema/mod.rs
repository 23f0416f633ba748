//! The schema that a modeller would draw: entities first, then an owner for each column.
//!
//! 1. `evidence` finds what each column determines, or would but for dirt.
//! 2. `fan_out` finds the branches that a join multiplied.
//! 3. `entities` takes the keys that have the `merit` to stand for something.
//! 4. `owners` gives each column to one of them, by the `costs`.
//! 5. `wide_keys` looks for lookups on several columns in what is left.
//! 6. `settle` makes that exact, by repairing departing columns or by leaving them with a parent.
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
mod first_rows;
mod generated;
mod key;
mod key_typos;
mod keys;
mod kind;
mod mend;
mod merit;
mod misfit;
mod outcome;
mod owners;
mod parts;
mod probes;
mod propose;
mod settle;
mod spelling;
mod subsets;
mod sums;
mod votes;
mod wide_keys;

pub use self::conflict::{Conflict, Departure};
pub(super) use self::declared::split_by;
use self::draft::Draft;
use self::generated::Extraction;
use self::mend::Mender;
use self::outcome::{DEFAULT_TOLERANCE, Schema, allowance};
use self::propose::Search;
pub use self::sums::InflatedSum;
pub(crate) use self::sums::inflated_sums;
use super::options::{Amount, Options};
use super::work::Work;
use crate::Result;
use crate::factor::{Outline, factor, split_into};
use crate::table::Relation;

pub(super) fn find(table: &Relation, options: &Options) -> Result<Schema> {
    let budget = |base, passes| {
        Work::scaled(base, passes, table.cells(), options.effort).watched_by(&options.progress)
    };
    find_within(table, options, [budget(1 << 29, 60), budget(1 << 28, 8)])
}

/// `work` is for keys of one column, and for wider ones.
pub(super) fn find_within(input: &Relation, options: &Options, work: [Work; 2]) -> Result<Schema> {
    let Extraction {
        table,
        ids,
        lookups,
    } = Extraction::new(input, &options.extract)?;
    let table = &table;
    let id_columns = table.find_columns(&ids, "--extract")?;
    let shared = table.find_columns(&options.shared, "--shared")?;
    let profiles = kind::profiles(table);
    let product = (options.auto && shared.is_empty())
        .then(|| factor(table, &[], options.algorithm))
        .transpose()?;
    let allowance = allowance(options, table.rows(), Amount::Percent(DEFAULT_TOLERANCE));

    // Dirt that is left alone can spoil a fan-out, and then the lookups are still worth having.
    let mut attempts = [true, false]
        .into_iter()
        .filter(|_| options.auto && table.rows() > 1);
    loop {
        options.progress.check()?;
        let mut mender = Mender::new(table, &profiles, allowance);
        mender.fixed.clone_from(&id_columns);
        let (drafts, mut notes) = match attempts.next() {
            Some(allows_fan_outs) => {
                let [single_work, wide_work] = work.clone();
                let mut search = Search {
                    options,
                    shared: &shared,
                    ids: &ids,
                    allows_fan_outs,
                    single_work,
                    wide_work,
                    notes: Vec::new(),
                };
                (
                    search.propose(table, &profiles, product.as_ref())?,
                    search.notes,
                )
            }
            None => (
                vec![Draft {
                    columns: Vec::from_iter(0..table.width()),
                    ..Draft::default()
                }],
                Vec::new(),
            ),
        };
        let Some(drafts) = settle::settle(&mut mender, drafts, &mut notes)? else {
            continue;
        };
        let outline = |draft: &Draft| Outline {
            columns: draft.all_columns(),
            key: draft.key.clone(),
        };
        if let Ok(tables) = split_into(&mender.table, &Vec::from_iter(drafts.iter().map(outline)))?
        {
            let finish = parts::Finish {
                input: table,
                profiles: &mender.profiles,
                options,
                ids: &id_columns,
            };
            let parts = finish.parts(&drafts, &tables, lookups);
            return Schema::new(input, mender, parts, ids, notes);
        }
    }
}
