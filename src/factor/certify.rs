//! The certificate: exact counting shows that a partition of the columns is lossless.
//!
//! 1. Number each block's distinct tuples within each group.
//! 2. Predict how often each component holds each tuple. Without duplicates that is once. With
//!    them a group is c · F1 ··· Fk, where Fi holds a block's tuple counts divided by their gcd.
//! 3. The predicted join must have as many rows as the table, and a cell for every one of them.
//!
//! Invariant: no hash and no random value takes part in the verdict.

use std::sync::Arc;

use rayon::prelude::*;

use super::lattice::{Block, Lattice, join_size};
use crate::table::{Grouping, Relation};

/// For each block of columns, the rows of the table that make up its component; or `None` if
/// their join within `groups` is not the table.
pub(super) fn certify(
    table: &Relation,
    groups: &Arc<Grouping>,
    partition: &[Vec<usize>],
) -> Option<Vec<Vec<u32>>> {
    certify_with(table, groups, partition, |_| true)
}

/// As [`certify`], where only the blocks that `may_carry` allows take a group's duplicates.
pub(super) fn certify_with(
    table: &Relation,
    groups: &Arc<Grouping>,
    partition: &[Vec<usize>],
    may_carry: impl Fn(usize) -> bool,
) -> Option<Vec<Vec<u32>>> {
    let blocks: Vec<Block> = (partition.par_iter())
        .map(|columns| Block::new(table, groups, columns.clone()))
        .collect();
    let rows = table.rows() as u64;
    let mut copies: Vec<Vec<u32>> = blocks
        .iter()
        .map(|block| vec![1; block.tuples.count()])
        .collect();
    let mut size = join_size(groups.count(), &blocks, &copies);
    if size < rows {
        copies = copies_with_duplicates(groups, &blocks, may_carry)?;
        size = join_size(groups.count(), &blocks, &copies);
    }
    let is_exact = size == rows
        && Lattice::new(groups.count(), &blocks, &copies)
            .extra()
            .is_empty();
    is_exact.then(|| {
        blocks
            .par_iter()
            .zip(&copies)
            .map(|(block, copies)| block.rows(copies))
            .collect()
    })
}

/// Each group's c goes to the one block where it adds the fewest cells.
fn copies_with_duplicates(
    groups: &Grouping,
    blocks: &[Block],
    may_carry: impl Fn(usize) -> bool,
) -> Option<Vec<Vec<u32>>> {
    let mut copies: Vec<Vec<u32>> = blocks
        .par_iter()
        .map(|block| block.tuples.sizes().to_vec())
        .collect();
    let mut multipliers = groups.sizes().to_vec();
    for (block, copies) in blocks.iter().zip(&mut copies) {
        block.reduce(groups.count(), copies);
        let totals = block.totals(groups.count(), copies.iter().map(|&count| count.into()));
        for (multiplier, total) in multipliers.iter_mut().zip(totals) {
            if !multiplier.is_multiple_of(total as u32) {
                return None;
            }
            *multiplier /= total as u32;
        }
    }
    let added_cells = |&index: &usize| {
        let tuples = blocks[index].group_of.iter().zip(&copies[index]);
        let rows: u64 = tuples
            .map(|(&group, &count)| u64::from(count * (multipliers[group as usize] - 1)))
            .sum();
        rows * blocks[index].columns.len() as u64
    };
    let carrier = (0..blocks.len())
        .filter(|&block| may_carry(block))
        .min_by_key(added_cells)?;
    for (count, &group) in copies[carrier].iter_mut().zip(&*blocks[carrier].group_of) {
        *count *= multipliers[group as usize];
    }
    Some(copies)
}
