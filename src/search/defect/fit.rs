//! For one partition of the columns, the components whose join is nearest to the table.
//!
//! With the other components fixed, a tuple is worth one more copy when most of the rows which
//! that copy adds to the join are in the table. Sweep over the blocks until nothing changes.

use std::cell::OnceCell;
use std::sync::Arc;

use super::NearProduct;
use super::start::{common_tuples, copies_along_lines, copies_by_frequency, copies_by_proportion};
use crate::factor::{Block, Factoring, Lattice, join_size};
use crate::search::work::Work;
use crate::table::{Code, Grouping, Relation, with_codes};

const MOST_SWEEPS: usize = 8;

/// Fits partitions, and keeps the best.
pub(super) struct Fitter<'a> {
    table: &'a Relation,
    groups: &'a Arc<Grouping>,
    shared: usize,
    exact_blocks: usize,
    budget: u64,
    /// The sets of equal rows, or `None` if all rows differ.
    duplicates: OnceCell<Option<Arc<Grouping>>>,
    fewest_cells: u64,
    best: Option<NearProduct>,
}

impl<'a> Fitter<'a> {
    pub fn new(table: &'a Relation, exact: &'a Factoring, budget: u64, exact_cells: u64) -> Self {
        Self {
            table,
            groups: &exact.groups,
            shared: exact.shared.len(),
            exact_blocks: exact.piece_count(),
            // A defect as large as the table saves nothing.
            budget: budget.min(table.rows() as u64),
            duplicates: OnceCell::new(),
            fewest_cells: exact_cells,
            best: None,
        }
    }

    pub fn fewest_cells(&self) -> u64 {
        self.fewest_cells
    }

    pub fn best_block_count(&self) -> usize {
        self.best.as_ref().map_or(0, |best| best.blocks.len())
    }

    pub fn into_best(self) -> Option<NearProduct> {
        self.best
    }

    pub fn try_blocks(&mut self, blocks: Vec<Block>, work: &mut Work) {
        self.try_below(blocks, self.fewest_cells, work);
    }

    /// The cells of the fit, if it is within the budget and has fewer than `ceiling`.
    pub fn try_below(&mut self, blocks: Vec<Block>, ceiling: u64, work: &mut Work) -> Option<u64> {
        // A tuple is either kept, or its rows are extra, which costs no less.
        let least_cells: usize = blocks
            .iter()
            .map(|block| block.tuples.count() * block.columns.len())
            .sum();
        if least_cells as u64 >= ceiling {
            return None;
        }
        let mut near = self.fit(blocks, work)?;
        let is_lookup =
            |copies: &Vec<u32>| copies.iter().sum::<u32>() as usize == self.groups.count();
        let (lookups, others): (Vec<_>, Vec<_>) = near
            .blocks
            .iter()
            .zip(&near.copies)
            .partition(|(_, copies)| is_lookup(copies));
        // One lookup reads better than several, unless that undoes part of the exact split.
        if lookups.len() > 1 && others.len() + 1 >= self.exact_blocks.max(2) {
            let lookup = Block::merged(self.groups, lookups.iter().map(|&(block, _)| block));
            let blocks = others
                .iter()
                .map(|&(block, _)| block.clone())
                .chain([lookup])
                .collect();
            near = self
                .fit(blocks, work)
                .filter(|merged| merged.cells <= near.cells)
                .unwrap_or(near);
        }
        let cells = near.cells;
        if cells < self.fewest_cells {
            (self.fewest_cells, self.best) = (cells, Some(near));
        }
        (cells < ceiling).then_some(cells)
    }

    fn fit(&self, mut blocks: Vec<Block>, work: &mut Work) -> Option<NearProduct> {
        // The last block takes the duplicates of whole groups: a small one, but not a lookup.
        blocks.sort_by_key(|block| {
            (
                block.tuples.count() > self.groups.count(),
                std::cmp::Reverse(block.tuples.count() * block.columns.len()),
            )
        });
        let common: Vec<Vec<u32>> = blocks
            .iter()
            .map(|block| common_tuples(self.groups, block))
            .collect();
        let rows = self.table.rows() as u64;
        if join_size(self.groups.count(), &blocks, &common) > 4 * (rows + self.budget)
            || !work.afford(rows * blocks.len() as u64)
        {
            return None;
        }
        let duplicates = self
            .duplicates
            .get_or_init(|| self.find_duplicates(&blocks));
        let mut starts = vec![common];
        if let Some(duplicates) = duplicates {
            starts.push(
                blocks
                    .iter()
                    .map(|block| copies_by_frequency(self.groups, block))
                    .collect(),
            );
            if self.groups.count() == 1 {
                starts.push(blocks.iter().map(copies_by_proportion).collect());
            }
            starts.extend([false, true].map(|prefer_late| {
                copies_along_lines(self.groups, &blocks, duplicates, prefer_late)
            }));
        }
        let fits = starts.into_iter().filter_map(|mut copies| {
            self.improve(&blocks, &mut copies, duplicates.as_deref());
            self.measure(blocks.clone(), copies)
        });
        fits.min_by_key(|near| near.cells)
    }

    fn find_duplicates(&self, blocks: &[Block]) -> Option<Arc<Grouping>> {
        // Marking cells is much quicker than numbering rows, where there are not too many.
        let all: Vec<Vec<u32>> = blocks
            .iter()
            .map(|block| vec![1; block.tuples.count()])
            .collect();
        let is_small = join_size(self.groups.count(), blocks, &all)
            < (32 * self.table.rows() as u64).min(u32::MAX.into());
        if is_small
            && Lattice::new(self.groups.count(), blocks, &all)
                .extra()
                .is_empty()
        {
            return None;
        }
        Some(Grouping::of(
            self.table.rows(),
            blocks.iter().map(|block| &block.tuples),
        ))
        .filter(|rows| !rows.is_unique())
    }

    fn improve(&self, blocks: &[Block], copies: &mut [Vec<u32>], duplicates: Option<&Grouping>) {
        for _ in 0..MOST_SWEEPS {
            let mut changed = false;
            // The last block goes first, so that it is the one to take up a common factor.
            for index in (0..blocks.len()).rev() {
                let mut best = self.best_copies(blocks, copies, index, duplicates);
                if index + 1 < blocks.len() && duplicates.is_some() {
                    let divisors = blocks[index].reduce(self.groups.count(), &mut best);
                    let last = blocks.len() - 1;
                    for (count, &group) in copies[last].iter_mut().zip(&*blocks[last].group_of) {
                        *count = count.saturating_mul(divisors[group as usize]);
                    }
                }
                changed |= best != copies[index];
                copies[index] = best;
            }
            if !changed {
                return;
            }
        }
    }

    /// The best copies for one block while the others stay as they are. No group is left empty.
    fn best_copies(
        &self,
        blocks: &[Block],
        copies: &[Vec<u32>],
        index: usize,
        duplicates: Option<&Grouping>,
    ) -> Vec<u32> {
        let block = &blocks[index];
        let others = || {
            blocks
                .iter()
                .zip(copies)
                .enumerate()
                .filter(|(other, _)| *other != index)
                .map(|(_, pair)| pair)
        };
        let mut partners = vec![1_u64; self.groups.count()];
        for (other, copies) in others() {
            let totals = other.totals(
                self.groups.count(),
                copies.iter().map(|&count| count.into()),
            );
            partners
                .iter_mut()
                .zip(totals)
                .for_each(|(product, total)| *product = product.saturating_mul(total));
        }
        let is_worth_a_copy = |tuple: usize, present: u32| {
            2 * u64::from(present) > partners[block.group_of[tuple] as usize]
        };

        let (mut best, present) = match duplicates {
            None => {
                let present = rows_among_kept(block, others());
                (
                    present
                        .iter()
                        .enumerate()
                        .map(|(tuple, &rows)| is_worth_a_copy(tuple, rows).into())
                        .collect(),
                    present,
                )
            }
            Some(duplicates) => copies_by_layers(block, others(), duplicates, is_worth_a_copy),
        };
        let totals = block.totals(self.groups.count(), best.iter().map(|&count| count.into()));
        let mut fallback = vec![None; self.groups.count()];
        for (tuple, &group) in block
            .group_of
            .iter()
            .enumerate()
            .filter(|&(_, &group)| totals[group as usize] == 0)
        {
            fallback[group as usize] =
                fallback[group as usize].max(Some((present[tuple], std::cmp::Reverse(tuple))));
        }
        fallback
            .into_iter()
            .flatten()
            .for_each(|(_, tuple)| best[tuple.0] = 1);
        best
    }

    fn measure(&self, blocks: Vec<Block>, copies: Vec<Vec<u32>>) -> Option<NearProduct> {
        let (rows, joined) = (
            self.table.rows() as u64,
            join_size(self.groups.count(), &blocks, &copies),
        );
        if joined.abs_diff(rows) > self.budget {
            return None;
        }
        let extra = Lattice::new(self.groups.count(), &blocks, &copies)
            .extra()
            .len() as u64;
        let missing = joined - (rows - extra);
        let component_cells = |(block, copies): (&Block, &Vec<u32>)| {
            u64::from(copies.iter().sum::<u32>()) * (self.shared + block.columns.len()) as u64
        };
        (missing + extra <= self.budget).then(|| NearProduct {
            cells: blocks.iter().zip(&copies).map(component_cells).sum::<u64>()
                + (missing + extra) * self.table.width() as u64,
            groups: Arc::clone(self.groups),
            blocks,
            copies,
            missing,
            extra,
        })
    }
}

/// For each tuple of `block`, its rows whose tuples in the other blocks are all kept.
fn rows_among_kept<'a>(
    block: &Block,
    others: impl Iterator<Item = (&'a Block, &'a Vec<u32>)>,
) -> Vec<u32> {
    let mut present = block.tuples.sizes().to_vec();
    let mut is_out = Vec::new();
    for (other, copies) in others.filter(|(_, copies)| copies.contains(&0)) {
        is_out.resize(block.tuples.rows(), false);
        with_codes!(other.tuples.codes(), tuples => for (row, tuple) in tuples.iter().enumerate() {
            if copies[tuple.index()] == 0 && !std::mem::replace(&mut is_out[row], true) {
                present[block.tuples.codes().get(row) as usize] -= 1;
            }
        });
    }
    present
}

/// Adds one copy after another while it is worth it. Returns the copies of each tuple, and the
/// rows that its first copy accounts for.
fn copies_by_layers<'a>(
    block: &Block,
    others: impl Iterator<Item = (&'a Block, &'a Vec<u32>)>,
    duplicates: &Grouping,
    is_worth_a_copy: impl Fn(usize, u32) -> bool,
) -> (Vec<u32>, Vec<u32>) {
    struct Cell {
        tuple: u32,
        unexplained: u32,
        per_copy: u32,
    }
    let mut per_copy = vec![1_u32; duplicates.count()];
    for (other, copies) in others {
        let tuples = other.tuples.codes().at(duplicates.first_rows());
        per_copy
            .iter_mut()
            .zip(tuples)
            .for_each(|(product, tuple)| *product = product.saturating_mul(copies[tuple as usize]));
    }
    let tuples = block.tuples.codes().at(duplicates.first_rows());
    let cells = tuples.into_iter().zip(duplicates.sizes()).zip(per_copy);
    let mut cells: Vec<Cell> = cells
        .map(|((tuple, &unexplained), per_copy)| Cell {
            tuple,
            unexplained,
            per_copy,
        })
        .collect();

    let (mut copies, mut present) = (vec![0; block.tuples.count()], vec![0; block.tuples.count()]);
    let mut first_layer = None;
    for layer in 1.. {
        cells
            .iter()
            .for_each(|cell| present[cell.tuple as usize] = 0);
        cells
            .iter()
            .for_each(|cell| present[cell.tuple as usize] += cell.unexplained.min(cell.per_copy));
        first_layer.get_or_insert_with(|| present.clone());
        cells.retain_mut(|cell| {
            let tuple = cell.tuple as usize;
            cell.unexplained = cell.unexplained.saturating_sub(cell.per_copy);
            if is_worth_a_copy(tuple, present[tuple]) {
                copies[tuple] = layer;
            }
            copies[tuple] == layer && cell.unexplained > 0 && cell.per_copy > 0
        });
        if cells.is_empty() {
            break;
        }
    }
    (copies, first_layer.unwrap_or_default())
}
