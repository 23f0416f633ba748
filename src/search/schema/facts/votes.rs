//! Each key's usual value in a column, and the rows that depart from it.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::key::Key;
use crate::table::{Code, Grouping, Members, positions_of, with_codes};

/// Rows between two looks at the count.
const RUN: usize = 2048;

/// A value that some rows of a group hold in place of the usual one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub group: u32,
    pub found: u32,
    pub rows: u32,
    /// Whether the usual value has no more rows than this one.
    pub is_tie: bool,
}

/// Whether the first code should win against the second, given the rows that each has.
type Preference<'a> = &'a dyn Fn(u32, u32, u32) -> bool;

pub(crate) struct Votes {
    /// Each group's commonest code. Of equals, the first that is not blank.
    pub usual: Vec<u32>,
    /// The rows that hold another, in groups that are not blank.
    pub departing: Vec<u32>,
    pub variants: Vec<Variant>,
    /// The rows that hold another where the key is blank. All blanks count as one value there.
    pub departing_without_key: usize,
}

impl Votes {
    /// The commonest of the first few variants of the same key, if it has more rows than `variant`.
    pub fn commoner_than(&self, variant: &Variant) -> Option<u32> {
        const FEW: usize = 16;
        let first = self
            .variants
            .partition_point(|other| other.group < variant.group);
        let others = self.variants[first..].iter().take(FEW);
        others
            .filter(|other| other.group == variant.group && other.rows > variant.rows)
            .max_by_key(|other| other.rows)
            .map(|other| other.found)
    }

    /// `None` once more than `most` rows with a key depart. Those without may do as they like.
    pub fn count(key: &Key, values: &Grouping, blanks: &[u32], most: usize) -> Option<Self> {
        Self::count_with(key, values, blanks, most, &|_, _, _| false, 0)
    }

    /// As [`count`](Self::count), where a later code wins a tie if `prefers` says so, and a key
    /// that is among the first `settled` rows has the usual value of those.
    pub fn count_with(
        key: &Key,
        values: &Grouping,
        blanks: &[u32],
        most: usize,
        prefers: Preference,
        settled: usize,
    ) -> Option<Self> {
        let groups = &*key.groups;
        if groups.determines(values) {
            let usual = values.codes().at(groups.first_rows());
            return Some(Self {
                usual,
                departing: Vec::new(),
                variants: Vec::new(),
                departing_without_key: 0,
            });
        }
        let (mut usual, mut departing) = match values.rows_apart_from_commonest() {
            Some((commonest, rows)) => {
                let with_key = rows
                    .iter()
                    .copied()
                    .filter(|&row| !key.is_blank(key.group_of(row)));
                (vec![commonest; groups.count()], with_key.collect())
            }
            None => {
                let usual = if groups.count().saturating_mul(values.count()) <= groups.rows() {
                    pluralities(key, values, most)?
                } else {
                    majorities(
                        groups,
                        values,
                        most.saturating_add(groups.rows() - key.rows),
                    )?
                };
                let departing = departures(key, values, &usual);
                (usual, departing)
            }
        };
        let mut tally = Tally::new(values, blanks, prefers);
        settle_pluralities(groups, &mut tally, &mut departing, &mut usual, settled);
        if departing.len() > most {
            return None;
        }
        let mut departing_without_key = 0;
        for rows in key.blank_groups().iter() {
            let (code, agreeing) = tally.commonest(rows);
            usual[key.group_of(rows[0]) as usize] = code;
            let is_filled = |&&row: &&u32| !blanks.contains(&values.codes().get(row as usize));
            departing_without_key += match blanks.contains(&code) {
                true => rows.iter().filter(is_filled).count(),
                false => rows.len() - agreeing,
            };
        }
        // A radix sort, by group and within it by value.
        for by in [values, groups] {
            let member = |&row: &u32| (by.codes().get(row as usize), row);
            departing = Members::new(by.count(), departing.iter().map(member)).into_items();
        }
        let cell = |row: &u32| (key.group_of(*row), values.codes().get(*row as usize));
        let mut variants = Vec::new();
        for rows in departing.chunk_by(|a, b| cell(a).0 == cell(b).0) {
            let group = key.group_of(rows[0]);
            let agreeing = groups.sizes()[group as usize] as usize - rows.len();
            variants.extend(rows.chunk_by(|a, b| cell(a) == cell(b)).map(|run| Variant {
                group,
                found: cell(&run[0]).1,
                rows: run.len() as u32,
                is_tie: run.len() == agreeing,
            }));
        }
        Some(Self {
            usual,
            departing_without_key,
            departing,
            variants,
        })
    }
}

/// Each group's commonest value, from a count of every pair. `None` if over `most` rows with a key depart.
fn pluralities(key: &Key, values: &Grouping, most: usize) -> Option<Vec<u32>> {
    let width = values.count();
    let mut counts = vec![0_u32; key.groups.count() * width];
    with_codes!(key.groups.codes(), groups => with_codes!(values.codes(), values => {
        for (group, value) in groups.iter().zip(values) {
            counts[group.index() * width + value.index()] += 1;
        }
    }));
    let (mut usual, mut departing) = (Vec::new(), key.rows);
    for (group, counts) in (0..).zip(counts.chunks(width)) {
        let (code, &rows) = (0..).zip(counts).max_by_key(|&(_, &rows)| rows)?;
        usual.push(code);
        if !key.is_blank(group) {
            departing -= rows as usize;
        }
    }
    (departing <= most).then_some(usual)
}

/// Each group's majority if it has one, by Boyer and Moore's vote. `None` if over `most` rows must depart.
fn majorities(groups: &Grouping, values: &Grouping, most: usize) -> Option<Vec<u32>> {
    let (mut leaders, mut cancelled) = (vec![(0_u32, 0_u32); groups.count()], 0);
    with_codes!(groups.codes(), groups => with_codes!(values.codes(), values => {
        for (groups, values) in groups.chunks(RUN).zip(values.chunks(RUN)) {
            for (group, value) in groups.iter().zip(values) {
                let (leader, lead) = leaders[group.index()];
                let leader = select_unpredictable(lead == 0, value.wide(), leader);
                let is_against = leader != value.wide();
                leaders[group.index()] = (leader, lead + 1 - 2 * u32::from(is_against));
                cancelled += usize::from(is_against);
            }
            // Each cancelled vote pairs two rows that differ, and no row is in two pairs.
            if cancelled > most {
                return None;
            }
        }
    }));
    Some(leaders.into_iter().map(|(leader, _)| leader).collect())
}

/// The rows with a key that do not hold their group's `usual` value.
fn departures(key: &Key, values: &Grouping, usual: &[u32]) -> Vec<u32> {
    const ANY: u32 = u32::MAX;
    let expected = (0..)
        .zip(usual)
        .map(|(group, &code)| if key.is_blank(group) { ANY } else { code });
    let expected = Vec::from_iter(expected);
    with_codes!(key.groups.codes(), groups => with_codes!(values.codes(), values => {
        positions_of(groups.iter().zip(values).map(|(group, value)| {
            let expected = expected[group.index()];
            (expected != value.wide()) & (expected != ANY)
        }))
    }))
}

/// Counts the groups without a majority in full, since `usual` may have their rarest value.
fn settle_pluralities(
    groups: &Grouping,
    tally: &mut Tally,
    departing: &mut Vec<u32>,
    usual: &mut [u32],
    settled: usize,
) {
    let group_of = |row: u32| groups.codes().get(row as usize) as usize;
    let mut against = vec![0; groups.count()];
    departing
        .iter()
        .for_each(|&row| against[group_of(row)] += 2);
    let is_open = Vec::from_iter(
        against
            .iter()
            .zip(groups.sizes())
            .map(|(&against, &size)| against >= size || (against > 0 && settled > 0)),
    );
    if !is_open.contains(&true) {
        return;
    }
    departing.retain(|&row| !is_open[group_of(row)]);
    for rows in groups.members_where(&is_open).iter() {
        let earlier = &rows[..rows.partition_point(|&row| (row as usize) < settled)];
        let (code, _) = tally.commonest(if earlier.is_empty() { rows } else { earlier });
        usual[group_of(rows[0])] = code;
        departing.extend(
            rows.iter()
                .filter(|&&row| tally.values.codes().get(row as usize) != code),
        );
    }
}

/// Counts a column's values in one group after another.
struct Tally<'a> {
    values: &'a Grouping,
    blanks: &'a [u32],
    prefers: Preference<'a>,
    counts: Vec<u32>,
    seen: Vec<u32>,
}

impl<'a> Tally<'a> {
    fn new(values: &'a Grouping, blanks: &'a [u32], prefers: Preference<'a>) -> Self {
        Self {
            values,
            blanks,
            prefers,
            counts: vec![0; values.count()],
            seen: Vec::new(),
        }
    }

    /// The usual code among `rows`, and how many of them hold it.
    fn commonest(&mut self, rows: &[u32]) -> (u32, usize) {
        with_codes!(self.values.codes(), codes => for code in rows.iter().map(|&row| codes[row as usize]) {
            if self.counts[code.index()] == 0 {
                self.seen.push(code.wide());
            }
            self.counts[code.index()] += 1;
        });
        let counted = (self.seen.drain(..)).map(|code| {
            (
                code,
                std::mem::take(&mut self.counts[code as usize]) as usize,
            )
        });
        let rank = |&(code, count): &(u32, usize)| (count, !self.blanks.contains(&code));
        let best = counted.reduce(|best, next| match rank(&next).cmp(&rank(&best)) {
            Ordering::Greater => next,
            Ordering::Equal if (self.prefers)(next.0, best.0, next.1 as u32) => next,
            _ => best,
        });
        best.unwrap_or_default()
    }
}
