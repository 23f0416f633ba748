//! Listing possible keys, and refuting most of them on a sample of whole groups.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::judge::Judge;
use crate::factor::{Merger, Rows};
use crate::poly::field::Point;
use crate::search::profile::Kind;
use crate::search::work::Work;
use crate::table::{Members, Relation};

const SAMPLE_ROWS: usize = 2048;

/// Keys probed between two looks at the budget. Fixed, so that threads do not change the answer.
const ROUND: usize = 32;

/// A key that the sample did not refute.
pub(super) struct Candidate {
    pub key: Vec<usize>,
    /// The fewest cells that its split could have: exact for one column, estimated for more.
    pub least_cells: u64,
    /// The cost of factoring on it.
    pub steps: u64,
}

pub(super) struct Screen {
    /// Fewest cells first.
    pub promising: Vec<Candidate>,
    pub untried: u128,
}

pub(super) fn screen(table: &Relation, judge: &Judge, size: usize, work: &mut Work) -> Screen {
    let columns = key_columns(table, judge, size);
    let mut keys = combinations(columns.len(), size).map(|choice| {
        choice
            .iter()
            .map(|&index| columns[index])
            .collect::<Vec<_>>()
    });
    let mut untried = (0..size as u128).fold(1_u128, |count, taken| {
        count.saturating_mul((columns.len() as u128).saturating_sub(taken)) / (taken + 1)
    });
    let mut samples: Vec<Option<Members>> = (0..table.width()).map(|_| None).collect();
    let mut promising = Vec::new();
    while untried > 0 && work.afford(1) {
        let round: Vec<Vec<usize>> = keys.by_ref().take(ROUND).collect();
        untried -= round.len() as u128;
        let leads: Vec<usize> = round.iter().map(|key| lead(table, key)).collect();
        let unsampled: Vec<_> = samples
            .iter_mut()
            .enumerate()
            .filter(|(column, sample)| sample.is_none() && leads.contains(column))
            .collect();
        work.charge((unsampled.len() * table.rows()) as u64 / 4);
        unsampled.into_par_iter().for_each(|(column, sample)| {
            *sample = Some(table.column(column).groups().sample(SAMPLE_ROWS))
        });

        let probe = |(key, lead): (Vec<usize>, usize)| {
            samples[lead]
                .as_ref()
                .map(|sample| probe(table, judge, key, lead, sample))
        };
        for (candidate, steps) in round
            .into_par_iter()
            .zip(leads)
            .filter_map(probe)
            .collect::<Vec<_>>()
        {
            work.charge(steps);
            promising.extend(candidate);
        }
        if size == 1 {
            samples.fill_with(|| None);
        }
    }
    promising.sort_by_key(|candidate| candidate.least_cells);
    Screen { promising, untried }
}

/// The columns that may be in a key, best first. Of interchangeable columns only the best is listed.
fn key_columns(table: &Relation, judge: &Judge, size: usize) -> Vec<usize> {
    let can_save = |&column: &usize| {
        let distinct = table.column(column).distinct();
        distinct > 1 && distinct * table.width() < table.rows() * (table.width() - 1)
    };
    let is_allowed = |&column: &usize| {
        !judge.barred[column] && (size == 1 || judge.ranks[column].kind != Kind::Measurement)
    };
    let mut columns: Vec<usize> = (0..table.width())
        .filter(can_save)
        .filter(is_allowed)
        .collect();
    columns.sort_by_key(|&column| (!judge.is_in_used_key(column), judge.ranks[column]));
    table.without_equivalents(columns)
}

/// All increasing lists of `size` numbers below `count`, those of small numbers first.
fn combinations(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(
        (size <= count).then(|| (0..size).collect::<Vec<_>>()),
        move |last| {
            let step = (0..size)
                .find(|&index| last[index] + 1 < last.get(index + 1).copied().unwrap_or(count))?;
            Some(
                (0..step)
                    .chain([last[step] + 1])
                    .chain(last[step + 1..].iter().copied())
                    .collect(),
            )
        },
    )
}

/// The column of `key` with the smallest groups. Its whole groups are made of whole groups of the key.
fn lead(table: &Relation, key: &[usize]) -> usize {
    key.iter()
        .copied()
        .min_by_key(|&column| Reverse(table.column(column).distinct()))
        .unwrap_or(0)
}

/// The candidate, unless the sample refutes it, and the steps taken.
fn probe(
    table: &Relation,
    judge: &Judge,
    mut key: Vec<usize>,
    lead: usize,
    sample: &Members,
) -> (Option<Candidate>, u64) {
    key.sort_unstable();
    let others: Vec<usize> = (0..table.width())
        .filter(|column| !key.contains(column))
        .collect();
    let mut merger = Merger::new(table, &others, Point::first());
    let key_of = |row: u32| {
        key.iter()
            .filter(|&&column| column != lead)
            .map(move |&column| table.column(column).codes().get(row as usize))
    };
    let (mut rows, mut lead_groups, mut groups, mut steps) = (Vec::new(), 0, 0, 0);
    for lead_group in sample.iter().filter(|rows| !rows.is_empty()) {
        rows.clear();
        rows.extend_from_slice(lead_group);
        if key.len() > 1 {
            rows.sort_by_cached_key(|&row| {
                key_of(row).fold(0_u128, |packed, code| {
                    packed.rotate_left(32) ^ u128::from(code)
                })
            });
            steps += 8 * rows.len() as u64;
        }
        lead_groups += 1;
        for group in rows.chunk_by(|&a, &b| key_of(a).eq(key_of(b))) {
            groups += 1;
            merger.absorb(Rows::Listed(group));
            if merger.is_settled() {
                return (None, steps + merger.steps());
            }
        }
    }
    steps += merger.steps();
    if key.len() > 1
        && groups == lead_groups
        && key.iter().all(|&column| {
            table
                .column(lead)
                .groups()
                .may_determine(table.column(column).groups())
        })
    {
        return (None, steps);
    }

    let follows_from = |column: usize, part: usize| {
        table
            .column(part)
            .groups()
            .may_determine(table.column(column).groups())
    };
    let is_dependent = |&&column: &&usize| match key[..] {
        [only] => follows_from(column, only),
        _ => !key.iter().any(|&part| follows_from(column, part)),
    };
    let dependents = merger.steady().iter().filter(is_dependent).count();
    let group_count = match key[..] {
        [only] => table.column(only).distinct() as u64,
        _ => (groups * table.rows() / sample.total().max(1)) as u64 * 3 / 4,
    };
    // A column that was steady in the sample alone may be a block of its own.
    let may_fan_out = match key.len() {
        1 => {
            merger.has_blocks_apart()
                || (dependents < merger.steady().len() && sample.total() * 8 > table.rows())
        }
        _ => merger.has_blocks_apart() && merger.saw_product(),
    };
    let fact_cells = (table.rows() * (table.width() - dependents)) as u64;
    let least_cells = if may_fan_out {
        0
    } else {
        fact_cells + group_count * (key.len() + dependents) as u64
    };
    let is_promising = least_cells + judge.least_saving(table) <= table.cells();
    let passes = if may_fan_out {
        2 * table.width()
    } else {
        4 * key.len() - 3 + dependents
    };
    let candidate = Candidate {
        key,
        least_cells,
        steps: (passes * table.rows()) as u64,
    };
    (is_promising.then_some(candidate), steps)
}

#[cfg(test)]
mod tests {
    #[test]
    fn combinations_use_up_small_numbers_first() {
        let pairs: Vec<_> = super::combinations(4, 2).collect();
        assert_eq!(pairs, [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]]);
        assert_eq!(super::combinations(1, 2).count(), 0);
    }
}
