//! The schema that a modeller would draw: entities first, then an owner for each column.
//!
//! 1. `evidence` finds what each column determines, or would but for dirt.
//! 2. `fan_out` finds the branches that a join multiplied.
//! 3. `entities` decides which keys stand for something.
//! 4. `owners` gives each column to one of them.
//! 5. `wide_keys` looks for lookups on several columns in what is left.
//! 6. `settle` makes that exact, by repairing departing columns or by leaving them with a parent.
//!
//! Invariant: these only propose. The tables are certified on all rows, as any other split is.

mod calendar;
mod conflict;
mod costs;
mod dependency;
mod derived;
mod draft;
mod entities;
mod evidence;
mod fan_out;
mod first_rows;
mod key_typos;
mod keys;
mod kind;
mod mend;
mod names;
mod owners;
mod parts;
mod propose;
mod settle;
mod subsets;
mod sums;
mod votes;
mod wide_keys;

pub use self::conflict::{Conflict, Departure};
use self::draft::Draft;
use self::mend::{Allowance, Mender};
use self::propose::Search;
pub use self::sums::InflatedSum;
pub(crate) use self::sums::inflated_sums;
use super::options::{Amount, Options};
use super::work::Work;
use crate::Result;
use crate::factor::{Outline, Part, factor, split_into};
use crate::table::Relation;

/// The percentage of rows in which a column may depart from its key.
const DEFAULT_TOLERANCE: f64 = 5.0;

/// Invariant: the input is the join of `parts`, less `missing`, plus `extra`.
pub(super) struct Schema {
    pub parts: Vec<Part>,
    /// The repaired rows, and the same rows as the input has them.
    pub missing: Option<Relation>,
    pub extra: Option<Relation>,
    pub conflicts: Vec<Conflict>,
    pub notes: Vec<String>,
}

impl Schema {
    fn new(input: &Relation, mender: Mender, parts: Vec<Part>, notes: Vec<String>) -> Result<Self> {
        let rows = mender.changed_rows();
        let changed = |table: &Relation| (!rows.is_empty()).then(|| table.take(&rows)).transpose();
        Ok(Self {
            parts,
            missing: changed(&mender.table)?,
            extra: changed(input)?,
            conflicts: mender.conflicts,
            notes,
        })
    }
}

/// What `options` allow to be repaired. A repaired row is both missing and extra.
fn allowance(options: &Options, rows: usize, default: Amount) -> Option<Allowance> {
    options.repair.then(|| Allowance {
        per_column: options.tolerance.unwrap_or(default).of(rows as u64) as usize,
        in_all: options
            .max_defect
            .map_or(usize::MAX, |most| most.of(rows as u64) as usize / 2),
    })
}

pub(super) fn find(table: &Relation, options: &Options) -> Result<Schema> {
    let budget = |base, passes| {
        Work::scaled(base, passes, table.cells(), options.effort).watched_by(&options.progress)
    };
    find_within(table, options, [budget(1 << 29, 60), budget(1 << 28, 8)])
}

/// `work` is for keys of one column, and for wider ones.
pub(super) fn find_within(table: &Relation, options: &Options, work: [Work; 2]) -> Result<Schema> {
    let shared = table.find_columns(&options.shared, "--shared")?;
    let profiles = kind::profiles(table);
    let is_barred: Vec<bool> = table
        .names()
        .iter()
        .map(|name| options.not_keys.contains(name))
        .collect();
    let product = shared
        .is_empty()
        .then(|| factor(table, &[], options.algorithm))
        .transpose()?;
    let allowance = allowance(options, table.rows(), Amount::Percent(DEFAULT_TOLERANCE));

    // Dirt that is left alone can spoil a fan-out, and then the lookups are still worth having.
    let mut attempts = [true, false].into_iter().filter(|_| table.rows() > 1);
    loop {
        options.progress.check()?;
        let mut mender = Mender::new(table, &profiles, allowance);
        let (drafts, mut notes) = match attempts.next() {
            Some(allows_fan_outs) => {
                let [single_work, wide_work] = work.clone();
                let mut search = Search {
                    options,
                    shared: &shared,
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
            let parts = parts::finish(
                table,
                &mender.profiles,
                &is_barred,
                &drafts,
                &tables,
                options.widest_key(),
            );
            return Schema::new(table, mender, parts, notes);
        }
    }
}
