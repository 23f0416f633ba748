//! The stages of the search in order, each with work of its own, until the lower bound is met.

use std::sync::Arc;

use super::dice::Dice;
use super::space::{Sets, Space};
use super::tally::Tally;
use super::{bound, disjoint, exhaustive, overlapping};
use crate::Progress;
use crate::factor::Product;
use crate::search::work::Work;
use crate::table::Grouping;

/// The blocks by which a first union may pass even a small limit.
const SLACK: usize = 16;

/// What a search found.
pub(super) struct Outcome {
    /// `None` if it found no union within the limit.
    pub blocks: Option<Vec<Product>>,
    /// No union of these factors has fewer blocks.
    pub lower_bound: usize,
}

/// A step of work here is about one lookup of a point.
pub(super) struct Solver {
    most_blocks: usize,
    dice: Dice,
    covering: Work,
    bounding: Work,
    folding: Work,
    improving: Work,
    carving: Work,
    proving: Work,
}

impl Solver {
    /// `steps` is what each stage may take. The first union may take more in a long table.
    pub fn new(most_blocks: usize, steps: u64, rows: usize, progress: &Progress) -> Self {
        let work = |steps: u64| Work::new(steps).watched_by(progress);
        Self {
            most_blocks,
            dice: Dice::default(),
            covering: work(steps.saturating_mul(2 + (rows as u64 >> 19))),
            bounding: work(steps / 4),
            folding: work(steps / 2),
            improving: work(steps),
            carving: work(steps),
            proving: work(steps / 4),
        }
    }

    /// Whether more work might have found a union, or a smaller one.
    pub fn ran_out(&self) -> bool {
        [&self.covering, &self.improving, &self.carving]
            .into_iter()
            .any(Work::ran_out)
    }

    /// A union of the table that has no duplicates, or whose blocks must be disjoint.
    pub fn solve(
        &mut self,
        factors: &[Arc<Grouping>],
        equal_rows: &Grouping,
        is_disjoint: bool,
    ) -> Outcome {
        if equal_rows.rows() == 0 {
            return Outcome {
                blocks: Some(Vec::new()),
                lower_bound: 0,
            };
        }
        let space = Space::new(factors, equal_rows.first_rows());
        let (mut blocks, mut lower_bound) = self.overlapping(&space);
        if !equal_rows.is_unique() {
            let whole = self.disjoint(&space, blocks, lower_bound).0;
            let blocks = self.with_duplicates(factors, equal_rows, products(&space, whole, 1));
            return Outcome {
                blocks,
                lower_bound,
            };
        }
        if is_disjoint {
            (blocks, lower_bound) = self.disjoint(&space, blocks, lower_bound);
        }
        Outcome {
            blocks: products(&space, blocks, 1).filter(|blocks| blocks.len() <= self.most_blocks),
            lower_bound,
        }
    }

    /// The smallest union found, and a lower bound.
    fn overlapping(&mut self, space: &Space) -> (Option<Vec<Sets>>, usize) {
        let (dice, most) = (&mut self.dice, self.most_blocks);
        let mut fewest =
            bound::by_sampling(space, most.saturating_add(1), dice, &mut self.bounding);
        if fewest > most {
            return (None, fewest);
        }
        // The later stages may still bring a longer union within the limit.
        let promising = most.saturating_mul(2).saturating_add(SLACK);
        let mut tally = overlapping::greedy(space, promising, dice, &mut self.covering);
        if let Some(tally) = &tally {
            fewest = fewest.max(bound::by_blocks(space, tally, dice, &mut self.bounding));
        }
        let count = tally.as_ref().map_or(promising, Tally::count);
        if count > fewest
            && let Some(folded) = disjoint::folded(space, dice, &mut self.folding)
            && folded.len() < count
        {
            tally = Some(Tally::of(space, folded, &mut self.covering));
        }
        let Some(mut tally) = tally.filter(|_| fewest <= most) else {
            return (None, fewest);
        };
        if tally.count() > fewest {
            let mut blocks = overlapping::improve(space, tally, fewest, dice, &mut self.improving);
            if blocks.len() > fewest
                && exhaustive::minimize(space, &mut blocks, false, &mut self.proving)
            {
                fewest = blocks.len();
            }
            tally = Tally::of(space, blocks, &mut self.covering);
            if tally.count() > fewest {
                fewest = fewest.max(bound::by_blocks(space, &tally, dice, &mut self.bounding));
            }
        }
        (Some(tally.into_trimmed(space)), fewest)
    }

    /// As [`overlapping`](Self::overlapping), from what that gave.
    fn disjoint(
        &mut self,
        space: &Space,
        union: Option<Vec<Sets>>,
        fewest: usize,
    ) -> (Option<Vec<Sets>>, usize) {
        let Some(union) = union else {
            return (None, fewest);
        };
        let mut best = disjoint::carved(&union, &mut self.dice, &mut self.carving);
        if best.as_ref().is_none_or(|blocks| blocks.len() > fewest) {
            let folded = disjoint::folded(space, &mut self.dice, &mut self.folding);
            best = best.into_iter().chain(folded).min_by_key(Vec::len);
        }
        let Some(mut blocks) = best else {
            return (None, fewest);
        };
        let is_proved = blocks.len() > fewest
            && exhaustive::minimize(space, &mut blocks, true, &mut self.proving);
        let fewest = if is_proved { blocks.len() } else { fewest };
        (Some(blocks), fewest)
    }

    /// Blocks that hold each row as often as the table does, given some that hold each `once`.
    ///
    /// Rows with equally many copies are covered together, or else all rows with at least so many
    /// are, in layers. The way with fewer blocks is taken.
    fn with_duplicates(
        &mut self,
        factors: &[Arc<Grouping>],
        equal_rows: &Grouping,
        once: Option<Vec<Product>>,
    ) -> Option<Vec<Product>> {
        let mut levels = equal_rows.sizes().to_vec();
        levels.sort_unstable();
        levels.dedup();
        let layered = once.and_then(|mut blocks| {
            blocks.iter_mut().for_each(|block| block.copies = levels[0]);
            for pair in levels.windows(2) {
                let layer = self.layer(factors, equal_rows, pair[1]..=u32::MAX, pair[1] - pair[0]);
                blocks = self.within_limit(blocks, layer?)?;
            }
            self.within_limit(blocks, Vec::new())
        });
        if levels.len() == 1 {
            return layered;
        }
        let apart = levels.iter().try_fold(Vec::new(), |blocks, &copies| {
            let layer = self.layer(factors, equal_rows, copies..=copies, copies);
            self.within_limit(blocks, layer?)
        });
        layered.into_iter().chain(apart).min_by_key(Vec::len)
    }

    fn within_limit(&self, mut blocks: Vec<Product>, more: Vec<Product>) -> Option<Vec<Product>> {
        blocks.extend(more);
        (blocks.len() <= self.most_blocks).then_some(blocks)
    }

    /// Disjoint blocks that hold `copies` of each row that the table has `times` times.
    fn layer(
        &mut self,
        factors: &[Arc<Grouping>],
        equal_rows: &Grouping,
        times: std::ops::RangeInclusive<u32>,
        copies: u32,
    ) -> Option<Vec<Product>> {
        self.covering
            .afford(equal_rows.count() as u64)
            .then_some(())?;
        let rows = equal_rows.first_rows().iter().zip(equal_rows.sizes());
        let rows = rows.filter(|(_, size)| times.contains(size));
        let space = Space::new(factors, &Vec::from_iter(rows.map(|(&row, _)| row)));
        let (union, fewest) = self.overlapping(&space);
        products(&space, self.disjoint(&space, union, fewest).0, copies)
    }
}

fn products(space: &Space, blocks: Option<Vec<Sets>>, copies: u32) -> Option<Vec<Product>> {
    let product = |sets| Product {
        sets: space.with_twins(sets),
        copies,
    };
    Some(blocks.as_ref()?.iter().map(product).collect())
}
