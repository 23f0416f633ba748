//! Lookups whose key has several columns, as the weather has an airport and an hour.
//!
//! They are sought in each table, among the columns that no single key has taken. There are many such
//! keys to try, so only evident dirt may depart from one.

use rayon::prelude::*;

use super::subsets::{Sampler, combinations, count_combinations};
use crate::Result;
use crate::search::schema::draft::{Draft, parents_first};
use crate::search::schema::facts::dependency::{Dependency, Leniency};
use crate::search::schema::facts::derived::is_arithmetic;
use crate::search::schema::facts::evidence::Evidence;
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::probes::{may_follow, probes};
use crate::search::schema::facts::profile::{Kind, Profile};
use crate::search::schema::reasoning::{Assessment, Reasoning};
use crate::search::schema::score::{Term, Terms, share};
use crate::search::work::Work;
use crate::table::{Column, Relation};

/// A key is counted on all rows only if it could score this much.
const LEAST_HOPE: f64 = -2.5;

/// This many dependents are tested for arithmetic.
const MOST_FORMULAS: usize = 4;

/// From this many rows on, a second sample is much cheaper than a count on all.
const LARGE: usize = 1 << 15;

pub(crate) struct CompositeKeys<'a> {
    pub evidence: &'a Evidence<'a>,
    pub max_key: usize,
    pub reasoning: &'a mut Reasoning,
    pub work: &'a mut Work,
    /// The keys that the budget left out.
    pub untried: u128,
}

/// One table of the schema, with one row for each of its own.
struct Scope {
    table: Relation,
    profiles: Vec<Profile>,
    /// Each column's position in the input.
    positions: Vec<usize>,
    /// The columns that may be in a key, best first, each with those that follow from it alone.
    parts: Vec<(usize, Vec<usize>)>,
    /// Whether the table is itself a lookup.
    is_nested: bool,
}

impl CompositeKeys<'_> {
    pub fn extract(&mut self, mut drafts: Vec<Draft>) -> Result<Vec<Draft>> {
        let mut index = 0;
        while index < drafts.len() {
            match self.best_lookup(&drafts, index)? {
                Some(lookup) => {
                    drafts[index]
                        .columns
                        .retain(|column| !lookup.columns.contains(column));
                    drafts.push(lookup);
                }
                None => index += 1,
            }
        }
        Ok(parents_first(drafts))
    }

    fn best_lookup(&mut self, drafts: &[Draft], index: usize) -> Result<Option<Draft>> {
        let Some(scope) = self.scope(drafts, index)? else {
            return Ok(None);
        };
        let draft = &drafts[index];
        // What a key of several columns, or several tables, hold cannot move by itself.
        let is_free = |&column: &usize| {
            let position = scope.positions[column];
            let is_tied = |other: &Draft| match other.key.len() {
                0 | 1 => !std::ptr::eq(other, draft) && other.columns.contains(&position),
                _ => other.key.contains(&position),
            };
            !draft.key.contains(&position)
                && !drafts.iter().any(is_tied)
                && scope.table.column(column).distinct() > 1
        };
        let free: Vec<usize> = (0..scope.table.width()).filter(is_free).collect();
        let parts: Vec<usize> = scope.parts.iter().map(|(part, _)| *part).collect();
        let mut sampler = Sampler::new(&scope.table);
        for size in 2..=self.max_key {
            let (mut found, mut left) = (Vec::new(), count_combinations(parts.len(), size));
            for key in combinations(&parts, size) {
                let Some(lookup) = self.try_key(&scope, &key, &free, &mut sampler) else {
                    break;
                };
                found.extend(lookup);
                left -= 1;
            }
            found.retain(|(lookup, _)| {
                !lookup.holds(&scope.all_of(&draft.key)) || draft.key.is_empty()
            });
            // Those that fit equally well mostly hold the same columns, so the others are only recorded if none is drawn.
            found.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
            if let Some(leftmost) = scope.leftmost_alike(&found) {
                let (lookup, assessment) = &mut found[0];
                lookup.columns.append(&mut lookup.key);
                lookup.columns.retain(|column| !leftmost.contains(column));
                lookup.columns.sort_unstable();
                (assessment.key, assessment.columns) = (
                    scope.table.names_of(&leftmost),
                    scope.table.names_of(&lookup.columns),
                );
                lookup.key = leftmost;
            }
            for (mut lookup, assessment) in found {
                if self.reasoning.record(assessment, false) {
                    // Constants stay with their neighbours.
                    let span = lookup.columns[0]..lookup.columns[lookup.columns.len() - 1];
                    let is_run = span.len() <= 2 * lookup.columns.len();
                    let constants =
                        span.filter(|&column| is_run && scope.table.column(column).distinct() == 1);
                    lookup.columns.extend(
                        constants.filter(|&column| !draft.key.contains(&scope.positions[column])),
                    );
                    // What follows a part of the key that has no table of its own stays beside that part.
                    let next = lookup
                        .key
                        .iter()
                        .max()
                        .map(|last| last + 1)
                        .filter(|next| free.contains(next));
                    let follows = |&next: &usize| {
                        let is_beside = scope.positions[next - 1] + 1 == scope.positions[next];
                        is_beside
                            && !lookup.holds(&[next])
                            && scope
                                .table
                                .group_by(&lookup.key)
                                .determines(scope.table.column(next).groups())
                    };
                    let next = next.filter(follows);
                    lookup.columns.extend(next);
                    return Ok(Some(lookup.moved_to(&scope.positions)));
                }
            }
            self.untried = self.untried.saturating_add(left);
        }
        Ok(None)
    }

    /// `None` if the table has too few columns that could form a key.
    fn scope(&mut self, drafts: &[Draft], index: usize) -> Result<Option<Scope>> {
        let (evidence, draft) = (self.evidence, &drafts[index]);
        let mut positions = draft.all_columns();
        positions.sort_unstable();
        let identifies = |&position: &usize| {
            evidence.profiles[position].kind <= Kind::NamedCode
                || drafts.iter().any(|other| other.key == [position])
        };
        // An entity's attributes go together in many ways, none of which is a table.
        let may_be_part = |position: usize| {
            let is_time = matches!(
                evidence.profiles[position].kind,
                Kind::Date | Kind::CalendarPart
            );
            let fits = draft.key.len() != 1
                || (draft.key[0] != position && (is_time || identifies(&position)));
            fits && evidence.may_be_key[position] && evidence.table.column(position).distinct() > 1
        };
        let mut parts: Vec<usize> = (0..positions.len())
            .filter(|&column| may_be_part(positions[column]))
            .collect();
        if parts.len() < 2 || positions.len() < 4 {
            return Ok(None);
        }
        let mut table = evidence.table.project(&positions);
        if !draft.determinant().is_empty() {
            table = table.take(evidence.table.group_by(draft.determinant()).first_rows())?;
        }
        let profile = |(column, &position): (usize, &usize)| {
            evidence.profiles[position].for_codes_of(table.column(column))
        };
        let profiles: Vec<Profile> = positions.iter().enumerate().map(profile).collect();
        parts.retain(|&part| 2 * table.column(part).distinct() <= table.rows());
        parts.sort_by_key(|&part| profiles[part].kind);
        let followers = |part: usize| {
            let probes = probes(&Key::new(&table, &profiles, &[part]));
            let follows = |&column: &usize| {
                may_follow(&table, column, &probes, evidence.leniency.dirt).0
                    && (probes.len() > 64
                        || table
                            .column(part)
                            .groups()
                            .determines(table.column(column).groups()))
            };
            (part, (0..table.width()).filter(follows).collect())
        };
        let parts = table
            .without_equivalents(parts)
            .into_par_iter()
            .map(followers)
            .collect();
        Ok(Some(Scope {
            table,
            profiles,
            positions,
            parts,
            is_nested: !draft.key.is_empty(),
        }))
    }

    /// The lookup on `key` with its score, if there is one. `None` once the budget is spent.
    fn try_key(
        &mut self,
        scope: &Scope,
        key: &[usize],
        free: &[usize],
        sampler: &mut Sampler,
    ) -> Option<Option<(Draft, Assessment)>> {
        let (table, leniency) = (&scope.table, self.evidence.leniency);
        let own = scope.parts.iter().filter(|(part, _)| key.contains(part));
        let is_partial = |column: &usize| {
            own.clone()
                .any(|(part, followers)| part != column && followers.contains(column))
        };
        let is_time =
            |&part: &usize| matches!(scope.profiles[part].kind, Kind::Date | Kind::CalendarPart);
        if key.iter().any(is_partial) || key.iter().all(is_time) {
            return Some(None);
        }
        let sample = sampler.rows_of_groups(key, self.work)?;
        let pairs = sample
            .iter()
            .flat_map(|rows| rows.windows(2))
            .map(|pair| (pair[0], pair[1]));
        let repeats = sample.total() - sample.groups();
        let pairs: Vec<(u32, u32)> = pairs.step_by((repeats / 192) | 1).collect();
        if repeats < (sample.total() / 8).min(64) {
            return Some(None);
        }
        let mut steps = 0;
        let may_depend = |&column: &usize| {
            let share = if scope.profiles[column].is_text {
                leniency.share
            } else {
                2.0 * leniency.dirt
            };
            let (may, seen) = may_follow(table, column, &pairs, share);
            steps += 4 * seen as u64;
            may && !key.contains(&column) && !is_partial(&column)
        };
        let mut open: Vec<usize> = free.iter().copied().filter(may_depend).collect();
        self.work.charge(steps);
        if !self.has_hope(scope, key, &open) {
            return Some(None);
        }
        if table.rows() > LARGE {
            let rows = sampler.many_rows(key);
            self.work
                .charge((table.rows() + 16 * (key.len() + open.len()) * rows.len()) as u64);
            open = holding_in(scope, key, open, &rows, leniency);
            if !self.has_hope(scope, key, &open) {
                return Some(None);
            }
        }
        let passes = 8 * key.len() + open.len();
        self.work
            .afford((passes * table.rows()) as u64)
            .then(|| self.count(scope, key, open, leniency))
    }

    fn has_hope(&self, scope: &Scope, key: &[usize], dependents: &[usize]) -> bool {
        let at_best = || scope.terms(key, dependents, 0.0);
        !dependents.is_empty() && at_best().score(&self.reasoning.weights) > LEAST_HOPE
    }

    fn count(
        &self,
        scope: &Scope,
        columns: &[usize],
        open: Vec<usize>,
        leniency: Leniency,
    ) -> Option<(Draft, Assessment)> {
        let (table, profiles) = (&scope.table, &scope.profiles[..]);
        let key = Key::new(table, profiles, columns);
        let without = |left_out: usize| {
            Key::new(
                table,
                profiles,
                &[&columns[..left_out], &columns[left_out + 1..]].concat(),
            )
        };
        let smaller: Vec<Key> = (0..columns.len()).into_par_iter().map(without).collect();
        let dependency = |key: &Key, column: usize| {
            Dependency::count(table, profiles, key, column, leniency.share, None)
                .filter(|found| found.is_only_dirty(leniency))
        };
        let weigh = |column: usize| {
            let found = dependency(&key, column)?;
            let holds = smaller
                .iter()
                .all(|part| dependency(part, column).is_none());
            Some((
                column,
                found.evidence(key.repeats(), leniency).filter(|_| holds)?,
            ))
        };
        // The more keys and columns there are to try, the more of them fit by chance.
        let chance = (columns.len() + 1) as f64 * (table.width() as f64).ln() + 2.0;
        let dependents = open
            .into_par_iter()
            .filter_map(weigh)
            .filter(|&(_, evidence)| evidence >= chance);
        let dependents: Vec<usize> = dependents.map(|(column, _)| column).collect();
        // Duplicate rows repeat a key too, and then it determines everything.
        let varying = table
            .columns()
            .iter()
            .filter(|column| column.distinct() > 1)
            .count();
        (!dependents.is_empty() && columns.len() + dependents.len() < varying).then(|| {
            let terms = scope.terms(columns, &dependents, share(key.count, key.rows));
            let assessment = self.reasoning.assess(table, columns, &dependents, terms);
            (
                Draft {
                    key: columns.to_vec(),
                    columns: dependents,
                    ..Draft::default()
                },
                assessment,
            )
        })
    }
}

/// Those of `open` that follow `key` in `rows`, but for dirt.
fn holding_in(
    scope: &Scope,
    key: &[usize],
    open: Vec<usize>,
    rows: &[u32],
    leniency: Leniency,
) -> Vec<usize> {
    let columns = [key, &open].concat();
    let Ok(sample) = scope.table.project(&columns).take(rows) else {
        return open;
    };
    let profile =
        |(&column, values): (&usize, &Column)| scope.profiles[column].for_codes_of(values);
    let profiles: Vec<Profile> = columns.iter().zip(sample.columns()).map(profile).collect();
    let groups = Key::new(&sample, &profiles, &Vec::from_iter(0..key.len()));
    // Twice the usual room, since a sample may hold more than its share of the dirt.
    let lenient = Leniency {
        share: 2.0 * leniency.share,
        dirt: 2.0 * leniency.dirt,
        ..leniency
    };
    let holds = |&index: &usize| {
        Dependency::count(&sample, &profiles, &groups, index, lenient.share, None)
            .is_some_and(|found| found.is_only_dirty(lenient))
    };
    (key.len()..columns.len())
        .into_par_iter()
        .filter(holds)
        .map(|index| columns[index])
        .collect()
}

impl Scope {
    /// `keys_per_row` is 1 for a key that never repeats.
    fn terms(&self, key: &[usize], dependents: &[usize], keys_per_row: f64) -> Terms {
        let (table, profiles) = (&self.table, &self.profiles);
        let are_adjacent = |a: usize, b: usize| self.positions[a].abs_diff(self.positions[b]) == 1;
        let is_time =
            |&part: &usize| matches!(profiles[part].kind, Kind::Date | Kind::CalendarPart);
        let all = || key.iter().chain(dependents);
        let blank_rows = all().map(|&column| profiles[column].blank_rows(table.column(column)));
        let is_beside_key = |&column: &usize| key.iter().any(|&part| are_adjacent(part, column));
        Terms::default()
            .with(Term::Composite, 1.0)
            .with(Term::CompositeRareRepeats, keys_per_row)
            .with(Term::CompositeTime, key.iter().any(is_time))
            .with(
                Term::CompositeTogether,
                (f64::from(are_adjacent(key[0], key[1]))
                    + f64::from(dependents.iter().any(is_beside_key)))
                    / 2.0,
            )
            .with(
                Term::CompositeRun,
                dependents
                    .windows(2)
                    .any(|pair| are_adjacent(pair[0], pair[1])),
            )
            .with(
                Term::CompositeArithmetic,
                dependents
                    .iter()
                    .take(MOST_FORMULAS)
                    .all(|&column| is_arithmetic(table, profiles, key, column)),
            )
            .with(
                Term::CompositeLeads,
                key.iter().max() < dependents.iter().min(),
            )
            .with(
                Term::CompositeDistinct,
                dependents.iter().any(|&column| {
                    share(table.column(column).distinct(), table.rows()) >= 0.75 * keys_per_row
                }),
            )
            .with(Term::CompositeNested, self.is_nested)
            .with(
                Term::CompositeBlank,
                share(blank_rows.max().unwrap_or(0), table.rows()),
            )
            .with(
                Term::CompositeFlags,
                dependents
                    .iter()
                    .all(|&column| table.column(column).distinct() <= 3),
            )
    }

    /// Of the keys within the first of `found` that are interchangeable with its own, the leftmost, if that is another.
    fn leftmost_alike(&self, found: &[(Draft, Assessment)]) -> Option<Vec<usize>> {
        let (best, _) = found.first()?;
        let (held, groups) = (best.all_columns(), self.table.group_by(&best.key));
        let is_alike = |key: &&Vec<usize>| {
            key.iter().all(|part| {
                held.contains(part) && groups.determines(self.table.column(*part).groups())
            }) && self.table.group_by(key).count() == groups.count()
        };
        let keys = found.iter().map(|(other, _)| &other.key);
        let earlier = keys.filter(|key| key.iter().max() < best.key.iter().max());
        earlier.filter(is_alike).min().cloned()
    }

    /// The columns that stand at these positions of the input.
    fn all_of(&self, positions: &[usize]) -> Vec<usize> {
        positions
            .iter()
            .filter_map(|position| self.positions.binary_search(position).ok())
            .collect()
    }
}
