//! Giving departing cells their key's usual value.
//!
//! Invariant: no cell changes unless that was asked for, and every change is in a conflict. A row
//! is never changed on the word of a blank key.

use foldhash::HashSet;
use rayon::prelude::*;

use super::conflict::{Conflict, Departure};
use super::key::Key;
use super::key_typos::find_typos;
use super::kind::Profile;
use super::votes::{Variant, Votes};
use crate::Result;
use crate::table::Relation;

/// How much may be repaired, in rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub per_column: usize,
    pub in_all: usize,
}

pub(super) struct Mender {
    pub table: Relation,
    pub profiles: Vec<Profile>,
    /// `None` if nothing may be repaired.
    allowance: Option<Allowance>,
    /// Columns that are neither repaired nor reported.
    pub fixed: Vec<usize>,
    changed: HashSet<u32>,
    pub conflicts: Vec<Conflict>,
}

impl Mender {
    pub fn new(table: &Relation, profiles: &[Profile], allowance: Option<Allowance>) -> Self {
        Self {
            table: table.clone(),
            profiles: profiles.to_vec(),
            allowance,
            fixed: Vec::new(),
            changed: HashSet::default(),
            conflicts: Vec::new(),
        }
    }

    pub fn may_repair(&self) -> bool {
        self.allowance.is_some()
    }

    pub fn key(&self, columns: &[usize]) -> Key {
        Key::new(&self.table, &self.profiles, columns)
    }

    pub fn changed_rows(&self) -> Vec<u32> {
        let mut rows = Vec::from_iter(self.changed.iter().copied());
        rows.sort_unstable();
        rows
    }

    /// Records where `columns` depart from `key`, and repairs that if it may. Returns those that
    /// still depart from the key, where that is not blank.
    pub fn mend(&mut self, key: &Key, columns: &[usize]) -> Result<Vec<usize>> {
        let count = |&column: &usize| {
            let (values, blanks) = (
                self.table.column(column).groups(),
                &self.profiles[column].blanks,
            );
            Votes::count(key, values, blanks, usize::MAX)
                .filter(|votes| !votes.departing.is_empty())
        };
        let (all_votes, mut departing) = (
            Vec::from_par_iter(columns.par_iter().map(count)),
            Vec::new(),
        );
        for (&column, votes) in columns.iter().zip(all_votes) {
            let Some(votes) = votes else { continue };
            let changes: Vec<(u32, u32)> = votes
                .departing
                .iter()
                .map(|&row| (row, votes.usual[key.group_of(row) as usize]))
                .collect();
            let departures = votes
                .variants
                .iter()
                .map(|variant| (*variant, votes.usual[variant.group as usize]));
            if !self.apply(&key.columns, column, departures.collect(), &changes)? {
                departing.push(column);
            }
        }
        Ok(departing)
    }

    /// Records the rare values of `key` that are typos of common ones, and repairs them if it may.
    pub fn mend_key(&mut self, key: usize, attributes: &[usize]) -> Result<()> {
        let groups = self.key(&[key]);
        for (label, typos) in find_typos(&self.table, &self.profiles, &groups, attributes) {
            let column = self.table.column(key);
            // An earlier repair renumbers the codes, so they are found again through rows.
            let code_at = |row: u32| column.codes().get(row as usize);
            let meant: foldhash::HashMap<u32, u32> = typos
                .iter()
                .map(|typo| (code_at(typo.row), code_at(typo.meant_row)))
                .collect();
            let rows = 0..self.table.rows() as u32;
            let changes: Vec<(u32, u32)> = rows
                .filter_map(|row| Some((row, *meant.get(&code_at(row))?)))
                .collect();
            let departures = typos.iter().map(|typo| {
                let (found, usual) = (code_at(typo.row), code_at(typo.meant_row));
                let rows = column.groups().sizes()[found as usize];
                (
                    Variant {
                        group: usual,
                        found,
                        rows,
                        first_row: typo.row,
                        is_tie: false,
                    },
                    usual,
                )
            });
            self.apply(&[label], key, departures.collect(), &changes)?;
        }
        Ok(())
    }

    /// Each departure comes with its usual code. Each change is a row
    /// and its new code. Returns whether the changes were made.
    fn apply(
        &mut self,
        key: &[usize],
        column: usize,
        mut departures: Vec<(Variant, u32)>,
        changes: &[(u32, u32)],
    ) -> Result<bool> {
        if self.fixed.contains(&column) {
            return Ok(false);
        }
        let repaired = self.allowance.is_some_and(|allowance| {
            let newly_changed = changes
                .iter()
                .filter(|(row, _)| !self.changed.contains(row))
                .count();
            changes.len() <= allowance.per_column
                && self.changed.len() + newly_changed <= allowance.in_all
        });
        let keys = departures
            .iter()
            .map(|(variant, ..)| variant.group)
            .collect::<HashSet<_>>()
            .len();
        departures.sort_by_key(|(variant, ..)| variant.first_row);
        if !self.may_repair() {
            departures.truncate(2 * Conflict::FEW_EXAMPLES);
        }
        let (values, key_values) = (self.table.column(column), self.table.project(key));
        let example = |(variant, usual): (Variant, u32)| Departure {
            key: key_values.show_row(variant.first_row as usize).collect(),
            usual: values.dictionary().show(usual),
            found: values.dictionary().show(variant.found),
            rows: variant.rows.into(),
            first_row: u64::from(variant.first_row) + 1,
            tie: variant.is_tie,
        };
        self.conflicts.push(Conflict {
            key: key_values.names(),
            column: values.name().into(),
            rows: changes.len() as u64,
            keys: keys as u64,
            repaired,
            examples: departures.into_iter().map(example).collect(),
        });
        if repaired {
            let mut sources = Vec::from_iter(0..self.table.rows() as u32);
            for &(row, code) in changes {
                sources[row as usize] = values.groups().first_rows()[code as usize];
                self.changed.insert(row);
            }
            let mut columns = self.table.columns().to_vec();
            columns[column] = values.take(&sources)?;
            self.profiles[column] = self.profiles[column].for_codes_of(&columns[column]);
            self.table = Relation::new(columns)?;
        }
        Ok(repaired)
    }
}
