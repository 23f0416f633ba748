//! Everything that the data says about one table's columns: their kinds, and what each key determines.

use std::cmp::Reverse;
use std::sync::OnceLock;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::dependency::{Dependency, Leniency};
use super::history::{room_for_history, share_history};
use super::key::Key;
use super::probes::{may_follow, probes};
use super::profile::{Kind, Profile};
use super::timeline::Timeline;
use crate::search::schema::repair::noise;
use crate::search::work::Work;
use crate::table::Relation;

/// Keys examined between two looks at the budget. Fixed, so that threads do not change the answer.
const ROUND: usize = 32;

/// A key, and the columns that it determines or nearly does.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub key: Key,
    /// Its values, less those that are typos of others.
    pub values: usize,
    pub dependents: IndexMap<usize, Dependency>,
}

pub(crate) struct Evidence<'a> {
    pub table: &'a Relation,
    pub profiles: &'a [Profile],
    pub may_be_key: &'a [bool],
    pub leniency: Leniency,
    /// Keys of one column: those with most values first, and of interchangeable ones the best first.
    pub candidates: Vec<Candidate>,
    pub untried: usize,
    timeline: Timeline,
    distinct_rows: OnceLock<usize>,
}

impl<'a> Evidence<'a> {
    /// `may_be_key` has an entry for each column. The `shared` columns come before their equals.
    pub fn gather(
        table: &'a Relation,
        profiles: &'a [Profile],
        may_be_key: &'a [bool],
        shared: &[usize],
        share: f64,
        work: &mut Work,
    ) -> Self {
        let noise = Some(noise(table, profiles, may_be_key))
            .filter(|&noise| 2.0 * noise > share)
            .unwrap_or(0.0);
        let mut evidence = Self {
            table,
            profiles,
            may_be_key,
            leniency: Leniency {
                share: share.max(2.5 * noise).min(0.5),
                dirt: 0.0,
                noise,
            },
            candidates: Vec::new(),
            untried: 0,
            timeline: Timeline::new(table, profiles),
            distinct_rows: OnceLock::new(),
        };
        let mut columns: Vec<usize> = (0..table.width())
            .filter(|&column| may_be_key[column])
            .collect();
        columns.sort_by_key(|column| (!shared.contains(column), profiles[*column].kind));
        let mut waiting = &columns[..];
        while let Some(&first) = waiting.first() {
            let is_alike = |column: &&usize| profiles[**column].kind == profiles[first].kind;
            let (round, rest) =
                waiting.split_at(waiting.iter().take(ROUND).take_while(is_alike).count());
            waiting = rest;
            let round: Vec<usize> = round
                .iter()
                .copied()
                .filter(|&column| evidence.is_worth_trying(column))
                .collect();
            if !work.afford((round.len() * table.rows()) as u64) {
                evidence.untried += round.len();
                continue;
            }
            let keys = round
                .par_iter()
                .map(|&column| Key::new(table, profiles, &[column]))
                .collect();
            let (found, untried) = evidence.examine(keys, &Vec::from_iter(0..table.width()), work);
            evidence.candidates.extend(found);
            evidence.untried += untried;
        }
        evidence.leniency.dirt = evidence.misspelt_share();
        evidence.sort_candidates(shared);
        if noise > 0.0 {
            evidence.put_identifiers_first();
        }
        evidence
    }

    /// A column that a better key determines, and that has about as many values, only names that key.
    fn is_worth_trying(&self, column: usize) -> bool {
        let (values, kind) = (self.table.column(column), self.profiles[column].kind);
        let names = |other: &Candidate| {
            let dependency = other.dependents.get(&column);
            other.key.repeats() >= other.key.count
                && dependency.is_some_and(|found| {
                    found.values == other.key.count && found.different.rows == 0.0
                })
        };
        kind == Kind::Identifier || (values.distinct() > 1 && !self.candidates.iter().any(names))
    }

    /// What each of `keys` determines among `columns`, and how many keys the budget left out.
    pub fn examine(
        &self,
        keys: Vec<Key>,
        columns: &[usize],
        work: &mut Work,
    ) -> (Vec<Candidate>, usize) {
        let (table, share) = (self.table, self.leniency.share);
        let screen = |key: Key| {
            let (probes, mut steps) = (probes(&key), 0);
            let may_follow = |column: &usize| {
                if key.columns.contains(column) {
                    return false;
                }
                // Rows that are near each other seldom lie on two sides of a change.
                let room = room_for_history(table, self.profiles, &key, *column) / 5.0;
                let (may, seen) = may_follow(table, *column, &probes, share.max(room));
                steps += 4 * seen as u64;
                may
            };
            // A key that never repeats determines everything, and shows nothing.
            let is_telling = key.repeats() > 0 || key.rows < table.rows();
            let open: Vec<usize> = columns
                .iter()
                .copied()
                .filter(|_| is_telling)
                .filter(may_follow)
                .collect();
            (key, open, steps)
        };
        let mut screened: Vec<_> = keys.into_par_iter().map(screen).collect();
        let all = screened.len();
        screened.retain(|(_, open, steps)| {
            work.charge(*steps);
            let varying = open
                .iter()
                .filter(|&&column| table.column(column).distinct() > 1);
            work.afford((varying.count() * table.rows()) as u64)
        });
        let untried = all - screened.len();
        let count = |(key, open, _): (Key, Vec<usize>, u64)| {
            let dependency = |column: usize| {
                Some((
                    column,
                    Dependency::count(
                        table,
                        self.profiles,
                        &key,
                        column,
                        share,
                        Some(&self.timeline),
                    )?,
                ))
            };
            let mut dependents: Vec<_> = open.into_par_iter().filter_map(dependency).collect();
            share_history(dependents.iter_mut().map(|(_, found)| found));
            dependents.retain(|(_, found)| found.is_history || !found.is_beyond_share);
            Candidate {
                values: key.count,
                key,
                dependents: dependents.into_iter().collect(),
            }
        };
        (screened.into_par_iter().map(count).collect(), untried)
    }

    /// Among the text columns that some key determines, the share of misspelt cells.
    fn misspelt_share(&self) -> f64 {
        let (mut misspelt, mut cells) = (0.0, 0);
        for column in (0..self.table.width()).filter(|&column| self.profiles[column].is_text) {
            let dependencies = self
                .candidates
                .iter()
                .filter_map(|candidate| candidate.dependents.get(&column));
            let plausible =
                dependencies.filter(|found| found.different.rows <= found.misspelt.rows);
            if let Some(best) = plausible.max_by_key(|found| found.repeats) {
                misspelt += best.misspelt.rows;
                cells += best.repeats;
            }
        }
        misspelt / cells.max(1) as f64
    }

    /// Typos add values to a column, which must not put it before the key that it only names.
    fn sort_candidates(&mut self, shared: &[usize]) {
        let order = |candidate: &Candidate| {
            let column = candidate.key.columns[0];
            let kind = self.profiles[column].kind;
            let without_dirt = |other: &Candidate| {
                let found = other.dependents.get(&column)?;
                let is_named_by_it = self.profiles[other.key.columns[0]].kind <= Kind::NamedCode
                    && kind > Kind::NamedCode
                    && 10 * found.values >= 9 * other.key.count;
                let is_better = self.profiles[other.key.columns[0]].kind < kind;
                let holds = found.evidence(found.repeats, self.leniency).is_some();
                (holds
                    && (is_named_by_it
                        || other.key.rows as f64
                            >= (1.0 - self.leniency.share) * candidate.key.rows as f64)
                    && (is_better || found.is_only_dirty(self.leniency)))
                .then(|| {
                    // Columns that determine each other are equally fine.
                    let back = candidate
                        .dependents
                        .get(&other.key.columns[0])
                        .filter(|back| back.is_only_dirty(self.leniency));
                    back.map_or(found.values, |back| back.values.min(found.values))
                })
            };
            let values = self
                .candidates
                .iter()
                .filter_map(without_dirt)
                .fold(candidate.key.count, usize::min);
            // Of interchangeable keys, `parent_account_id` is the one that only refers to something.
            let is_role = |other: &Profile| {
                other.kind == Kind::Identifier && self.profiles[column].name.is_role_of(&other.name)
            };
            (
                Reverse(values),
                !shared.contains(&column),
                kind,
                self.profiles.iter().any(is_role),
                Reverse(candidate.key.rows),
                candidate.key.count,
                column,
            )
        };
        let orders: Vec<_> = self.candidates.par_iter().map(order).collect();
        let mut ordered: Vec<_> = orders
            .into_iter()
            .zip(std::mem::take(&mut self.candidates))
            .collect();
        ordered.sort_by_key(|(order, _)| *order);
        self.candidates = ordered
            .into_iter()
            .map(|((Reverse(values), ..), candidate)| Candidate {
                values,
                ..candidate
            })
            .collect();
    }

    /// Heavy dirt blurs the counts of values, so an identifier moves before the other columns that it determines.
    fn put_identifiers_first(&mut self) {
        let kind = |candidate: &Candidate| self.profiles[candidate.key.columns[0]].kind;
        for at in 0..self.candidates.len() {
            let own = &self.candidates[at];
            let follows = |other: &Candidate| {
                let found = own.dependents.get(&other.key.columns[0]);
                kind(own) < kind(other)
                    && found.is_some_and(|found| found.is_only_dirty(self.leniency))
            };
            if let Some(first) = self.candidates[..at].iter().position(follows) {
                self.candidates[first..=at].rotate_right(1);
            }
        }
    }

    /// The repeats of `key` in the flat table. A minority of duplicate rows is an accident of the
    /// export, and no evidence of anything.
    pub fn flat_repeats(&self, key: &Key) -> usize {
        if key.repeats() > key.count {
            return key.repeats();
        }
        let all = || {
            self.table
                .group_by(&Vec::from_iter(0..self.table.width()))
                .count()
        };
        let duplicates = self.table.rows() - self.distinct_rows.get_or_init(all);
        key.repeats().saturating_sub(duplicates)
    }
}
