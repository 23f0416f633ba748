//! Splitting a table into given tables, with proof that their join is the table.
//!
//! 1. Take an *ear*: a table that shares with all the others only columns that one of them holds.
//!    Tables form a tree just if ears can be taken until one is left.
//! 2. If the shared columns determine the ear, it is a lookup, and the rest keeps its rows.
//! 3. Otherwise certify the ear against the rest, which then has fewer rows.
//!
//! Invariant: the tables taken so far, joined with the rest, are the table with its duplicates.

use std::sync::Arc;

use rayon::prelude::*;

use super::certify::certify_with;
use super::lattice::Block;
use crate::Result;
use crate::table::{Grouping, Relation};

/// A table to split off, as positions of columns.
pub(crate) struct Outline {
    pub columns: Vec<usize>,
    /// Columns that should identify its rows, so that duplicates go elsewhere if they can.
    pub key: Vec<usize>,
}

/// Why the tables are no lossless split.
pub(crate) enum Obstacle {
    /// These tables join in a cycle.
    Cycle(Vec<usize>),
    /// Joining this table to the rest on `shared` would give other rows than the input has.
    Lossy {
        outline: usize,
        shared: Vec<usize>,
        /// Values of `shared` for which that is so.
        values: Vec<Option<String>>,
    },
}

/// The order in which to take the tables off, each with the columns that it shares with those left.
pub(crate) fn peeling_order(outlines: &[Outline]) -> Result<Vec<(usize, Vec<usize>)>, Obstacle> {
    let width = outlines
        .iter()
        .flat_map(|outline| &outline.columns)
        .max()
        .map_or(0, |last| last + 1);
    let mut holders = vec![0; width];
    outlines
        .iter()
        .flat_map(|outline| &outline.columns)
        .for_each(|&column| holders[column] += 1);
    let (mut left, mut order) = (Vec::from_iter(0..outlines.len()), Vec::new());
    while !left.is_empty() {
        let ear = |&index: &usize| {
            let shared: Vec<usize> = outlines[index]
                .columns
                .iter()
                .copied()
                .filter(|&column| holders[column] > 1)
                .collect();
            let holds_all = |&other: &usize| {
                other != index
                    && shared
                        .iter()
                        .all(|column| outlines[other].columns.contains(column))
            };
            (shared.is_empty() || left.iter().any(holds_all)).then_some((index, shared))
        };
        // Lookups first: they are the cheapest, and leave the duplicates to the others.
        let ears = left.iter().rev().filter_map(ear);
        let Some((index, shared)) =
            ears.min_by_key(|(index, shared)| !outlines[*index].is_lookup_on(shared))
        else {
            return Err(Obstacle::Cycle(left));
        };
        left.retain(|&other| other != index);
        outlines[index]
            .columns
            .iter()
            .for_each(|&column| holders[column] -= 1);
        order.push((index, shared));
    }
    Ok(order)
}

impl Outline {
    fn is_lookup_on(&self, shared: &[usize]) -> bool {
        !self.key.is_empty() && self.key.iter().all(|column| shared.contains(column))
    }
}

/// The tables of `outlines`, which together hold every column, each with its columns in the table's order.
pub(crate) fn split_into(
    table: &Relation,
    outlines: &[Outline],
) -> Result<Result<Vec<Relation>, Obstacle>> {
    let order = match peeling_order(outlines) {
        Ok(order) => order,
        Err(obstacle) => return Ok(Err(obstacle)),
    };
    // The columns that are left, and the position of each in `table`.
    let (mut rest, mut positions) = (table.clone(), Vec::from_iter(0..table.width()));
    let mut taken: Vec<(usize, Relation, Option<Vec<u32>>)> = Vec::new();
    for (step, (index, shared)) in order.iter().enumerate() {
        let (outline, later) = (&outlines[*index], &order[step + 1..]);
        let in_rest = |columns: &[usize]| {
            let mut found: Vec<usize> = columns
                .iter()
                .filter_map(|column| positions.binary_search(column).ok())
                .collect();
            found.sort_unstable();
            found
        };
        let (all, on) = (in_rest(&outline.columns), in_rest(shared));
        let ear = rest.project(&all);
        if later.is_empty() {
            taken.push((*index, ear, None));
            break;
        }
        let own: Vec<usize> = all
            .iter()
            .copied()
            .filter(|column| !on.contains(column))
            .collect();
        let kept: Vec<usize> = (0..rest.width())
            .filter(|column| own.binary_search(column).is_err())
            .collect();
        let groups = rest.group_by(&on);
        let is_determined = || {
            own.par_iter()
                .all(|&column| groups.determines(rest.column(column).groups()))
        };
        if outline.is_lookup_on(shared) && is_determined() {
            taken.push((
                *index,
                ear,
                (!groups.is_unique()).then(|| groups.first_rows().to_vec()),
            ));
            rest = rest.project(&kept);
        } else {
            let partition = [
                own,
                kept.iter()
                    .copied()
                    .filter(|column| !on.contains(column))
                    .collect(),
            ];
            let may_repeat = [
                outline.key.is_empty(),
                later
                    .iter()
                    .any(|(other, _)| outlines[*other].key.is_empty()),
            ];
            let may_carry = |block: usize| may_repeat[block] || may_repeat == [false; 2];
            let Some([ours, theirs]) = certify_with(&rest, &groups, &partition, may_carry)
                .and_then(|rows| <[_; 2]>::try_from(rows).ok())
            else {
                let row = uneven_group(&rest, &groups, partition);
                let values = on
                    .iter()
                    .map(|&column| {
                        rest.column(column)
                            .dictionary()
                            .show(rest.column(column).codes().get(row))
                    })
                    .collect();
                let shared = on.iter().map(|&column| positions[column]).collect();
                return Ok(Err(Obstacle::Lossy {
                    outline: *index,
                    shared,
                    values,
                }));
            };
            taken.push((*index, ear, Some(ours)));
            rest = rest.project(&kept).take(&theirs)?;
        }
        positions = kept.into_iter().map(|column| positions[column]).collect();
    }
    taken.sort_by_key(|(index, ..)| *index);
    let extract = |(_, ear, rows): (usize, Relation, Option<Vec<u32>>)| {
        rows.map_or(Ok(ear.clone()), |rows| ear.take(&rows))
    };
    taken
        .into_par_iter()
        .map(extract)
        .collect::<Result<_>>()
        .map(Ok)
}

/// A row of the first group in which the two blocks are not independent.
fn uneven_group(table: &Relation, groups: &Arc<Grouping>, partition: [Vec<usize>; 2]) -> usize {
    let [a, b] = partition.map(|columns| Block::new(table, groups, columns));
    let both = Block::merged(groups, [&a, &b].into_iter());
    let count = |grouping: &Grouping, row: usize| {
        u64::from(grouping.sizes()[grouping.codes().get(row) as usize])
    };
    let is_uneven = |&row: &usize| {
        count(&both.tuples, row) * count(groups, row)
            != count(&a.tuples, row) * count(&b.tuples, row)
    };
    (0..table.rows()).find(is_uneven).unwrap_or(0)
}
