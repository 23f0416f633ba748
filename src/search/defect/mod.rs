//! Near products: input = join - missing + extra, within a budget of rows, in few cells.
//!
//! 1. Gather the columns that are too dependent for any split within the budget to part them.
//! 2. From those blocks, merge the most dependent pair again and again, fitting each partition.
//! 3. Where there are few blocks, also try every way to halve one, which finds columns that
//!    depend on each other only in threes or more.
//! 4. Keep the fit with the fewest cells, if it beats the exact split.
//!
//! Invariant: the search is heuristic, but the defect is counted exactly, and every partition
//! tried refines the exact one.

mod cluster;
mod fit;
mod start;

use std::sync::Arc;

use self::cluster::Clusters;
use self::fit::Fitter;
use super::work::Work;
use crate::Result;
use crate::factor::{Block, Factoring, Lattice, Piece, cells};
use crate::table::{Column, Grouping, Relation};

/// The steps that trying every halving may take.
const HALVING_STEPS: u64 = 1 << 27;
const MOST_HALVED_BLOCKS: usize = 12;

/// Components whose join is the table but for some missing and extra rows.
pub(super) struct NearProduct {
    groups: Arc<Grouping>,
    blocks: Vec<Block>,
    /// How often each component holds each tuple of its block.
    copies: Vec<Vec<u32>>,
    pub missing: u64,
    pub extra: u64,
    pub cells: u64,
}

/// The best split found within `budget` rows, if it has fewer cells than `exact`.
pub(super) fn search(
    table: &Relation,
    exact: &Factoring,
    budget: u64,
    work: &mut Work,
) -> Option<NearProduct> {
    if budget == 0 || exact.blocks.iter().all(|block| block.columns.len() < 2) {
        return None;
    }
    let exact_cells = cells(table, exact.shared.len(), &exact.clone().into_pieces());
    let mut fitter = Fitter::new(table, exact, budget, exact_cells);
    let mut clusters = Clusters::gather(table, exact, budget, work);
    if clusters.is_exact() {
        return None;
    }
    let finest = clusters.blocks().len();
    let mut few_blocks = None;
    loop {
        let count = clusters.blocks().len();
        let halving_steps = (table.rows() as u64 * count as u64) << count.min(MOST_HALVED_BLOCKS);
        if few_blocks.is_none() && count <= MOST_HALVED_BLOCKS && halving_steps <= HALVING_STEPS {
            few_blocks = Some((clusters.families(), halving_steps));
        }
        fitter.try_blocks(clusters.blocks().to_vec(), work);
        if !clusters.merge_closest(fitter.fewest_cells(), work) {
            break;
        }
    }
    if let Some((families, steps)) = few_blocks
        && fitter.best_block_count() < finest
        && work.afford(steps)
    {
        halve_repeatedly(families, &exact.groups, &mut fitter);
    }
    fitter.into_best()
}

/// Starting from the exact split, keeps halving the block whose halving fits best.
fn halve_repeatedly(mut families: Vec<Vec<Block>>, groups: &Arc<Grouping>, fitter: &mut Fitter) {
    let mut unbounded = Work::new(u64::MAX);
    loop {
        let current: Vec<Block> = families
            .iter()
            .map(|family| Block::merged(groups, family.iter()))
            .collect();
        let mut best: Option<(u64, usize, [Vec<Block>; 2])> = None;
        for (index, family) in families.iter().enumerate() {
            for choice in 1..1_usize << (family.len() - 1) {
                let side = |bit| {
                    (0..family.len())
                        .filter(|member| choice >> member & 1 == bit)
                        .map(|member| family[member].clone())
                        .collect()
                };
                let halves: [Vec<Block>; 2] = [side(0), side(1)];
                let mut blocks = current.clone();
                blocks.splice(
                    index..=index,
                    halves.iter().map(|half| Block::merged(groups, half.iter())),
                );
                let ceiling = best.as_ref().map_or(u64::MAX, |best| best.0);
                if let Some(cells) = fitter.try_below(blocks, ceiling, &mut unbounded) {
                    best = Some((cells, index, halves));
                }
            }
        }
        let Some((_, index, halves)) = best else {
            return;
        };
        families.splice(index..=index, halves);
    }
}

impl NearProduct {
    /// The rows of each component.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes: Vec<_> = (self.blocks.iter().zip(&self.copies))
            .map(|(block, copies)| (block.columns[0], copies.iter().sum::<u32>() as usize))
            .collect();
        sizes.sort_unstable();
        sizes.into_iter().map(|(_, rows)| rows).collect()
    }

    /// The missing rows and the extra rows, where there are any.
    pub fn defect_tables(&self, table: &Relation) -> Result<(Option<Relation>, Option<Relation>)> {
        let lattice = Lattice::new(self.groups.count(), &self.blocks, &self.copies);
        let extra = (self.extra > 0)
            .then(|| table.take(lattice.extra()))
            .transpose()?;
        if self.missing == 0 {
            return Ok((None, extra));
        }
        let rows = lattice.missing();
        let mut block_of = vec![0; table.width()];
        for (index, block) in self.blocks.iter().enumerate() {
            block
                .columns
                .iter()
                .for_each(|&column| block_of[column] = index);
        }
        let columns = table
            .columns()
            .iter()
            .zip(block_of)
            .map(|(column, block)| column.take(&rows[block]));
        Ok((
            Some(Relation::new(columns.collect::<Result<Vec<Column>>>()?)?),
            extra,
        ))
    }

    /// The components, ordered by their first column, the lookup last.
    pub fn into_pieces(self) -> Vec<Piece> {
        let piece = |(block, copies): (&Block, &Vec<u32>)| Piece {
            columns: block.columns.clone(),
            rows: Some(block.rows(copies)),
        };
        let mut pieces: Vec<Piece> = self.blocks.iter().zip(&self.copies).map(piece).collect();
        pieces.sort_by_key(|piece| {
            (
                piece.rows.as_ref().map(Vec::len) == Some(self.groups.count()),
                piece.columns[0],
            )
        });
        pieces
    }
}
