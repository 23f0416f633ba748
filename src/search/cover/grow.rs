//! Growing one block that covers much of what is still uncovered.
//!
//! 1. Look along every axis from some uncovered points. Any block around a point lies within the
//!    product of these lines, so if that product is in the table, there is no better block.
//! 2. Otherwise grow blocks from the points with the shortest lines, which are in the fewest
//!    blocks: one axis at a time, as far as the table allows, or first towards other uncovered points.
//! 3. Climb from the best: force one more value in, drop those that stand in its way, and grow again.

use super::dice::Dice;
use super::space::{Sets, Space};
use super::tally::{Block, Tally};
use crate::factor::volume;
use crate::search::work::Work;

/// The uncovered points that are looked at for one block.
const SAMPLE: usize = 16;
/// The blocks that are grown, of which the best is kept.
const TRIES: usize = 4;

pub(super) struct Grower<'a> {
    pub space: &'a Space,
    pub tally: &'a Tally,
    pub dice: &'a mut Dice,
    pub work: &'a mut Work,
}

impl Grower<'_> {
    /// The climb ends after `patience` moves in a row that gain nothing. Some point must be uncovered.
    /// `None` if the work has run out.
    pub fn best_block(&mut self, patience: usize) -> Option<Block> {
        let (space, uncovered) = (self.space, self.tally.uncovered());
        // Each look along one axis passes over all the others, which counts in a wide table.
        let looks = (SAMPLE * space.width()) as u64;
        self.work
            .afford(looks * space.width() as u64)
            .then_some(())?;
        let mut seeds = Vec::new();
        for _ in 0..SAMPLE.min(uncovered.len()) {
            let seed = self.dice.pick(uncovered);
            let lines = (0..space.width()).map(|axis| space.line(seed, axis, self.work));
            let lines: Sets = lines.collect();
            seeds.push((volume(&lines), seed));
            if let Some(block) = Block::new(space, lines, self.work) {
                return Some(Block {
                    forced_by: Some(seed),
                    ..block
                });
            }
        }
        seeds.sort_unstable();

        let mut best = None;
        for attempt in 0..TRIES {
            let seed = seeds[attempt / 2 % seeds.len()].1;
            let mut sets = space.hull(&[seed]);
            if attempt % 2 == 1 {
                self.reach_out(&mut sets, seed);
            }
            let order = self.dice.order(space.width());
            let grown = self.grown(sets, seed, order);
            self.keep_better(&mut best, grown);
        }
        let mut failures = 0;
        while failures < patience && self.work.afford(1) {
            let moved = self.neighbour(&best.as_ref()?.1);
            failures = if self.keep_better(&mut best, moved) {
                0
            } else {
                failures + 1
            };
        }
        Some(best?.1)
    }

    fn keep_better(&self, best: &mut Option<(u64, Block)>, block: Option<Block>) -> bool {
        let Some(block) = block else { return false };
        let gain = self.tally.gain(&block);
        let is_better = best
            .as_ref()
            .is_none_or(|(most, other)| (gain, block.points.len()) > (*most, other.points.len()));
        if is_better {
            *best = Some((gain, block));
        }
        is_better
    }

    /// `sets`, which hold `point`, grown along each axis of `order` as far as the table allows.
    fn grown(&mut self, mut sets: Sets, point: u32, order: Vec<usize>) -> Option<Block> {
        let space = self.space;
        for axis in order {
            let mut line = space.line(point, axis, self.work);
            if line.len() > sets[axis].len() {
                let section = space.section(&sets, axis, self.work);
                line.retain(|value| {
                    sets[axis].binary_search(value).is_ok()
                        || space.fits(&section, axis, *value, self.work)
                });
                sets[axis] = line;
            }
        }
        Block::new(space, sets, self.work)
    }

    /// Widens the block around `seed` to such other uncovered points as it can hold.
    fn reach_out(&mut self, sets: &mut Sets, seed: u32) {
        let (space, uncovered) = (self.space, self.tally.uncovered());
        for _ in 0..2 * SAMPLE.min(uncovered.len()) {
            let point = self.dice.pick(uncovered);
            if !space.may_share(seed, point, self.work) {
                continue;
            }
            let mut wider = sets.clone();
            let fits = (0..space.width()).all(|axis| {
                let value = space.value(point, axis);
                let Err(place) = wider[axis].binary_search(&value) else {
                    return true;
                };
                wider[axis].insert(place, value);
                let section = space.section(&wider, axis, self.work);
                space.fits(&section, axis, value, self.work)
            });
            if fits {
                *sets = wider;
            }
        }
    }

    /// A maximal block that has one value more than `block` on one axis, and fewer on another.
    fn neighbour(&mut self, block: &Block) -> Option<Block> {
        let space = self.space;
        let (point, order) = (
            self.dice.pick(&block.points),
            self.dice.order(space.width()),
        );
        let &[wider, narrower, ..] = &order[..] else {
            return None;
        };
        let mut outside = space.line(point, wider, self.work);
        outside.retain(|value| block.sets[wider].binary_search(value).is_err());
        if outside.is_empty() {
            return None;
        }
        let mut sets = block.sets.clone();
        sets[wider] = vec![self.dice.pick(&outside)];
        let section = space.section(&sets, narrower, self.work);
        sets[narrower].retain(|&value| space.fits(&section, narrower, value, self.work));
        sets[narrower]
            .binary_search(&space.value(point, narrower))
            .ok()?;
        // Growing along `wider` comes first, and finds the new value again.
        sets[wider].clone_from(&block.sets[wider]);
        self.grown(sets, point, order)
    }
}
