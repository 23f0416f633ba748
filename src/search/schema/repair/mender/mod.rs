//! Changing cells, and keeping the list of all that depart. A row is never changed on the word of a blank key.

mod decided;
mod earlier;

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::dirt::Dirt;
use super::first_rows::{ONLY_ON_FIRST_ROW, filled_only_at_first};
use super::key_typos::key_slips;
use super::labels::{blank_variants, label_variants};
use super::verdict::{Judge, Ruling, departures};
use crate::Result;
use crate::search::schema::conflict::{Cause, Conflict, Departure};
use crate::search::schema::draft::Draft;
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::{Kind, Profile, profiles};
use crate::search::schema::facts::timeline::Timeline;
use crate::search::schema::facts::votes::Variant;
use crate::search::{Amount, Options};
use crate::table::{Column, Relation};

/// The percentage of rows in which `--auto --repair` mends a column, unless the table is corrupt at large.
const DEFAULT_TOLERANCE: f64 = 5.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    Report,
    Slips,
    /// The user has said what the keys are, so each gets its commonest value.
    Vote,
}

type KeyAndColumns = (Vec<usize>, Vec<usize>);

#[derive(Clone)]
pub(in crate::search::schema) struct Mender<'a> {
    pub table: Relation,
    pub profiles: Vec<Profile>,
    unmended: Relation,
    options: &'a Options,
    policy: Policy,
    /// Columns that are neither repaired nor reported.
    pub fixed: Vec<usize>,
    /// The table before the present drafts were mended, and their keys with their columns.
    drafted: (Relation, Vec<Profile>, Vec<KeyAndColumns>),
    dirt: OnceLock<Dirt>,
    /// If the table is an excerpt, the rows outside it that repeat a key and agree with it.
    unseen_repeats: usize,
    timeline: Arc<Timeline>,
    /// For a key whose values change, the date that orders them.
    pub dated_by: HashMap<Vec<usize>, usize>,
    /// By the column's name, the cells that a person has said to leave, by row.
    spared: HashMap<String, HashSet<u32>>,
    changed: HashSet<u32>,
    pub conflicts: Vec<Conflict>,
}

impl<'a> Mender<'a> {
    pub fn new(table: &Relation, options: &'a Options) -> Self {
        let profiles = profiles(table);
        Self {
            policy: match (
                options.repair,
                options.schema.is_some() && !options.is_normalizing,
            ) {
                (false, _) => Policy::Report,
                (true, false) => Policy::Slips,
                (true, true) => Policy::Vote,
            },
            fixed: Vec::new(),
            drafted: (table.clone(), Vec::new(), Vec::new()),
            dirt: OnceLock::new(),
            unseen_repeats: 0,
            timeline: Arc::new(Timeline::new(table, &profiles)),
            dated_by: HashMap::default(),
            spared: HashMap::default(),
            changed: HashSet::default(),
            conflicts: Vec::new(),
            table: table.clone(),
            unmended: table.clone(),
            profiles,
            options,
        }
    }

    /// Goes on with other columns of the same rows.
    pub fn continued_on(self, table: &Relation) -> Self {
        Self {
            spared: self.spared,
            changed: self.changed,
            conflicts: self.conflicts,
            ..Self::new(table, self.options)
        }
    }

    /// Goes on with other rows, which are mostly dirty. The dirt is still measured in the present ones.
    pub fn turned_to(self, excerpt: &Relation, unseen_repeats: usize) -> Self {
        Self {
            drafted: self.drafted,
            unseen_repeats,
            ..Self::new(excerpt, self.options)
        }
    }

    /// Says which tables are about to be mended, for the dirt to be measured in.
    pub fn expect(&mut self, drafts: &[Draft]) {
        let keyed = drafts
            .iter()
            .filter(|draft| !draft.determinant().is_empty());
        let tables = keyed
            .map(|draft| (draft.determinant().to_vec(), draft.own_columns()))
            .collect();
        self.drafted = (self.table.clone(), self.profiles.clone(), tables);
        // What an earlier round has mended must not make the table look clean.
        if !self.has_found_corruption() {
            self.dirt = OnceLock::new();
        }
    }

    /// Whether some verdict has found the table corrupt at large.
    pub fn has_found_corruption(&self) -> bool {
        self.dirt.get().is_some_and(Dirt::is_at_large)
    }

    pub fn changed_row_count(&self) -> usize {
        self.changed.len()
    }

    fn dirt(&self) -> &Dirt {
        let (table, profiles, tables) = &self.drafted;
        self.dirt.get_or_init(|| Dirt::of(table, profiles, tables))
    }

    pub fn may_repair(&self) -> bool {
        self.policy != Policy::Report
    }

    pub fn key(&self, columns: &[usize]) -> Key {
        Key::new(&self.table, &self.profiles, columns)
    }

    pub fn changed_rows(&self) -> Vec<u32> {
        let mut rows = Vec::from_iter(self.changed.iter().copied());
        rows.sort_unstable();
        rows
    }

    /// Records where `columns` depart from `key`, and repairs what it may. Returns those that
    /// still depart from the key, where that is not blank.
    pub fn mend(&mut self, key: &Key, columns: &[usize]) -> Result<Vec<usize>> {
        let mut left = Vec::new();
        for departing in departures(
            &self.table,
            &self.profiles,
            key,
            columns,
            self.policy != Policy::Vote,
            self.options.settled.rows,
        ) {
            let column = departing.column;
            let judge = Judge::new(
                &self.table,
                &self.profiles[column],
                &self.timeline,
                key,
                &departing,
                self.unseen_repeats,
            );
            let (date, mut rulings) = (judge.date, judge.rulings(|| self.dirt()));
            self.doubt_lasting_slips(key, column, &mut rulings);
            if self.policy == Policy::Vote {
                for (ruling, variant) in rulings.iter_mut().zip(&departing.votes.variants) {
                    (ruling.usual, ruling.is_tie) = (
                        departing.votes.usual[variant.group as usize],
                        variant.is_tie,
                    );
                }
            }
            let has_changes = rulings.iter().any(|ruling| ruling.cause == Cause::Change);
            if let Some(date) = date.filter(|_| has_changes) {
                self.dated_by.entry(key.columns.clone()).or_insert(date);
            }
            let is_usual = |(ruling, variant): (&Ruling, &Variant)| {
                ruling.usual == departing.votes.usual[variant.group as usize]
            };
            let would_agree = rulings.iter().zip(&departing.votes.variants).all(is_usual);
            if !(self.apply(&key.columns, column, rulings, self.policy)? && would_agree) {
                left.push(column);
            }
        }
        Ok(left)
    }

    /// As [`mend`](Self::mend) for a table that keeps its changes as versions, where no vote is taken.
    pub fn mend_slips(&mut self, key: &Key, columns: &[usize]) -> Result<Vec<usize>> {
        let policy = self.policy;
        self.policy = if policy == Policy::Vote {
            Policy::Slips
        } else {
            policy
        };
        let left = self.mend(key, columns);
        self.policy = policy;
        left
    }

    /// Records the values of `key` that should be others, and repairs what it may.
    pub fn mend_key(&mut self, key: usize, attributes: &[usize]) -> Result<()> {
        let is_corrupt = || self.dirt().is_heavy();
        let slips = key_slips(
            &self.table,
            &self.profiles,
            &self.key(&[key]),
            attributes,
            is_corrupt,
        );
        // A repair renumbers the codes, so they are found again through rows.
        let before = self.table.clone();
        for (label, mut rulings) in slips {
            let (first_rows, values) = (
                before.column(key).groups().first_rows(),
                self.table.column(key),
            );
            let members = before.column(key).groups().members();
            let stable = |code: u32| {
                let mut rows = members
                    .of(code as usize)
                    .iter()
                    .filter(|row| !self.changed.contains(row));
                values
                    .codes()
                    .get(*rows.next().unwrap_or(&first_rows[code as usize]) as usize)
            };
            for ruling in &mut rulings {
                (ruling.found, ruling.usual) = (
                    values.codes().get(ruling.rows[0] as usize),
                    stable(ruling.usual),
                );
            }
            self.apply(&[label], key, rulings, self.policy_for_keys())?;
        }
        match self.profiles[key].kind == Kind::Label
            && self.policy != Policy::Vote
            && !attributes.is_empty()
        {
            true => self.mend_label(key, attributes),
            false => Ok(()),
        }
    }

    /// Records the variants of a name that has no id, and repairs what it may. One that the user
    /// has extracted has no `attributes`.
    pub fn mend_label(&mut self, column: usize, attributes: &[usize]) -> Result<()> {
        let may_merge = || attributes.is_empty() || self.dirt().is_heavy();
        let rulings = label_variants(
            &self.table,
            &self.profiles[column],
            column,
            attributes,
            self.options.settled.rows,
            may_merge,
        );
        self.apply(&[column], column, rulings, self.policy_for_keys())
            .map(drop)
    }

    fn policy_for_keys(&self) -> Policy {
        match self.options.is_sample {
            true => Policy::Report,
            false => self.policy,
        }
    }

    /// In a table that is corrupt at large, gives the rare blanks of `column` its usual spelling of one.
    pub fn mend_blanks(&mut self, column: usize) -> Result<()> {
        let rulings = blank_variants(self.table.column(column), &self.profiles[column]);
        if self.policy == Policy::Slips && !rulings.is_empty() && self.dirt().is_at_large() {
            self.apply(&[column], column, rulings, self.policy)?;
        }
        Ok(())
    }

    /// Gives the fields that stand only on a key's first row to its other rows.
    pub fn fill_from_first_rows(&mut self) -> Result<()> {
        let settled = &self.options.settled;
        let found = match settled.rows {
            0 => filled_only_at_first(&self.table, &self.profiles),
            first => {
                let new = self
                    .table
                    .take(&Vec::from_iter(first as u32..self.table.rows() as u32))?;
                let pairs = self.profiles.iter().zip(new.columns());
                filled_only_at_first(
                    &new,
                    &Vec::from_iter(pairs.map(|(profile, column)| profile.for_codes_of(column))),
                )
            }
        };
        for (key, columns) in found.into_iter().chain(self.filled_in_earlier_loads()) {
            let members = self.table.column(key).groups().members();
            for column in columns {
                let code = |row: u32| self.table.column(column).codes().get(row as usize);
                let is_blank = |&row: &u32| self.profiles[column].is_blank(code(row));
                let is_open = |rows: &&[u32]| {
                    rows.len() > 1
                        && !settled.holds(rows[0])
                        && !is_blank(&rows[0])
                        && rows[1..].iter().all(is_blank)
                };
                let ruling = |rows: &[u32]| Ruling {
                    rows: rows[1..].into(),
                    found: code(rows[1]),
                    usual: code(rows[0]),
                    is_tie: false,
                    cause: Cause::Slip,
                    why: ONLY_ON_FIRST_ROW.into(),
                };
                let rulings = members.iter().filter(is_open).map(ruling).collect();
                self.apply(&[key], column, rulings, self.policy)?;
            }
        }
        Ok(())
    }

    /// Lists the `rulings`, and carries out those that `policy` and the limits allow. Returns whether that was all.
    fn apply(
        &mut self,
        key: &[usize],
        column: usize,
        rulings: Vec<Ruling>,
        policy: Policy,
    ) -> Result<bool> {
        if self.fixed.contains(&column) {
            return Ok(false);
        }
        let values = self.table.column(column).clone();
        let (mut due, mut kept) = (Vec::new(), Vec::new());
        for mut ruling in rulings {
            let is_spared =
                (self.spared.get(values.name())).is_some_and(|rows| rows.contains(&ruling.rows[0]));
            if is_spared && ruling.cause == Cause::Slip {
                ruling.why += ", but --decisions keeps it";
            }
            let is_settled = ruling
                .rows
                .iter()
                .any(|&row| self.options.settled.holds(row));
            if is_settled && !is_spared && ruling.cause == Cause::Slip {
                ruling.why += ", but an earlier load has kept it";
            }
            let is_due =
                policy == Policy::Vote || (policy == Policy::Slips && ruling.cause == Cause::Slip);
            if is_due && !is_spared && !is_settled {
                &mut due
            } else {
                &mut kept
            }
            .push(ruling);
        }
        if !self.allows(&due) {
            kept.append(&mut due);
        }
        self.record(key, &values, &due, true);
        self.record(key, &values, &kept, false);
        self.change(column, &values, cells_of(&due))?;
        Ok(kept.is_empty())
    }

    /// Whether repairing these stays within the limits on rows. A repaired row is both missing and extra.
    fn allows(&self, rulings: &[Ruling]) -> bool {
        let (options, all) = (self.options, self.table.rows() as u64);
        let rows = rulings.iter().flat_map(|ruling| &ruling.rows);
        let count = rows.clone().count() as u64;
        let is_tolerated = match options.tolerance {
            Some(most) => count <= most.of(all),
            None if options.is_normalizing || options.schema.is_some() => true,
            None => count <= Amount::Percent(DEFAULT_TOLERANCE).of(all) || self.dirt().is_heavy(),
        };
        let in_all = self.changed.len() + rows.filter(|row| !self.changed.contains(row)).count();
        is_tolerated && (options.max_defect).is_none_or(|most| 2 * in_all as u64 <= most.of(all))
    }

    fn record(&mut self, key: &[usize], values: &Column, rulings: &[Ruling], repaired: bool) {
        if rulings.is_empty() {
            return;
        }
        let key_values = self.table.project(key);
        let is_own_key = key_values.names() == [values.name()];
        let mut listed = Vec::from_iter(rulings);
        listed.sort_by_key(|ruling| ruling.rows[0]);
        if !self.options.lists_conflicts() {
            listed.truncate(2 * Conflict::FEW_EXAMPLES);
        }
        let example = |ruling: &Ruling| Departure {
            key: match is_own_key {
                true => vec![values.dictionary().show(ruling.usual)],
                false => key_values.show_row(ruling.rows[0] as usize).collect(),
            },
            usual: values.dictionary().show(ruling.usual),
            found: values.dictionary().show(ruling.found),
            rows: ruling.rows.len() as u64,
            first_row: u64::from(ruling.rows[0]) + 1,
            tie: ruling.is_tie,
            verdict: Some(ruling.cause),
            why: ruling.why.clone(),
        };
        let key_of = |ruling: &Ruling| match is_own_key {
            true => vec![ruling.usual],
            false => Vec::from_iter(
                key_values
                    .columns()
                    .iter()
                    .map(|column| column.codes().get(ruling.rows[0] as usize)),
            ),
        };
        let rows = |only_slips: bool| {
            let counted = rulings
                .iter()
                .filter(|ruling| !only_slips || ruling.cause == Cause::Slip);
            counted.map(|ruling| ruling.rows.len() as u64).sum()
        };
        self.conflicts.push(Conflict {
            key: key_values.names(),
            column: values.name().into(),
            rows: rows(false),
            slips: rows(true),
            keys: HashSet::from_iter(rulings.iter().map(key_of)).len() as u64,
            repaired,
            examples: listed.into_iter().map(example).collect(),
        });
    }

    /// Gives each row of `cells` its code in `values`, which has the column's rows and may have more below them.
    fn change(
        &mut self,
        column: usize,
        values: &Column,
        cells: impl Iterator<Item = (u32, u32)>,
    ) -> Result<()> {
        let mut cells = cells.peekable();
        if cells.peek().is_none() {
            return Ok(());
        }
        let mut sources = Vec::from_iter(0..self.table.rows() as u32);
        for (row, code) in cells {
            sources[row as usize] = values.groups().first_rows()[code as usize];
            self.changed.insert(row);
        }
        let mut columns = self.table.columns().to_vec();
        columns[column] = values.take(&sources)?;
        self.profiles[column] = self.profiles[column].for_codes_of(&columns[column]);
        self.table = Relation::new(columns)?;
        Ok(())
    }
}

fn cells_of(rulings: &[Ruling]) -> impl Iterator<Item = (u32, u32)> {
    rulings
        .iter()
        .flat_map(|ruling| ruling.rows.iter().map(|&row| (row, ruling.usual)))
}
