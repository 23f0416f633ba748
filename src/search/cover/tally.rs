//! A set of blocks under change, and which points they cover.

use super::space::{Sets, Space};
use crate::search::work::Work;

/// A block that lies within the table.
#[derive(Clone)]
pub(super) struct Block {
    pub sets: Sets,
    pub points: Vec<u32>,
    /// A point of it that no other maximal block holds, so that some best union has this block.
    pub forced_by: Option<u32>,
}

impl Block {
    pub fn new(space: &Space, sets: Sets, work: &mut Work) -> Option<Self> {
        Some(Self {
            points: space.points_in(&sets, work)?,
            forced_by: None,
            sets,
        })
    }
}

#[derive(Clone, Copy)]
struct Point {
    /// The number of blocks that hold it.
    holders: u32,
    /// The XOR of their slots, which names the holder when there is one.
    slots: u32,
    weight: u32,
    /// Its place among the uncovered points, if it is one.
    place: u32,
}

pub(super) struct Tally {
    points: Vec<Point>,
    uncovered: Vec<u32>,
    slots: Vec<Option<Block>>,
    free_slots: Vec<usize>,
    /// For each slot, the weight of the points that its block alone holds.
    losses: Vec<u64>,
}

impl Tally {
    pub fn new(space: &Space) -> Self {
        let point = |place| Point {
            holders: 0,
            slots: 0,
            weight: 1,
            place,
        };
        Self {
            points: (0..space.size() as u32).map(point).collect(),
            uncovered: (0..space.size() as u32).collect(),
            slots: Vec::new(),
            free_slots: Vec::new(),
            losses: Vec::new(),
        }
    }

    /// With `blocks`, less those that the others make needless.
    pub fn of(space: &Space, blocks: Vec<Sets>, work: &mut Work) -> Self {
        let mut tally = Self::new(space);
        for block in blocks
            .into_iter()
            .filter_map(|sets| Block::new(space, sets, work))
        {
            tally.add(block);
        }
        tally.drop_needless();
        tally
    }

    pub fn uncovered(&self) -> &[u32] {
        &self.uncovered
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.slots.iter().flatten()
    }

    pub fn count(&self) -> usize {
        self.slots.len() - self.free_slots.len()
    }

    pub fn sets(&self) -> Vec<Sets> {
        self.blocks().map(|block| block.sets.clone()).collect()
    }

    /// The weight of the uncovered points in `block`.
    pub fn gain(&self, block: &Block) -> u64 {
        let points = block
            .points
            .iter()
            .map(|&point| self.points[point as usize]);
        let uncovered = points.filter(|point| point.holders == 0);
        uncovered.map(|point| u64::from(point.weight)).sum()
    }

    /// The points that one of the blocks alone holds.
    pub fn own_points(&self, block: &Block) -> Vec<u32> {
        let is_own = |&point: &u32| self.points[point as usize].holders == 1;
        block.points.iter().copied().filter(is_own).collect()
    }

    /// Returns the block's slot.
    pub fn add(&mut self, block: Block) -> usize {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.losses.push(0);
            self.slots.len() - 1
        });
        for &index in &block.points {
            let point = &mut self.points[index as usize];
            let before = *point;
            point.holders += 1;
            point.slots ^= slot as u32;
            if before.holders == 1 {
                self.losses[before.slots as usize] -= u64::from(before.weight);
            } else if before.holders == 0 {
                self.losses[slot] += u64::from(before.weight);
                self.uncovered.swap_remove(before.place as usize);
                if let Some(&moved) = self.uncovered.get(before.place as usize) {
                    self.points[moved as usize].place = before.place;
                }
            }
        }
        self.slots[slot] = Some(block);
        slot
    }

    pub fn remove(&mut self, slot: usize) {
        self.losses[slot] = 0;
        self.free_slots.push(slot);
        for index in self.slots[slot]
            .take()
            .into_iter()
            .flat_map(|block| block.points)
        {
            let point = &mut self.points[index as usize];
            point.holders -= 1;
            point.slots ^= slot as u32;
            if point.holders == 1 {
                self.losses[point.slots as usize] += u64::from(point.weight);
            } else if point.holders == 0 {
                point.place = self.uncovered.len() as u32;
                self.uncovered.push(index);
            }
        }
    }

    /// The slot of the block that would be missed least, besides forced ones and `spared`.
    pub fn cheapest(&self, spared: Option<usize>) -> Option<usize> {
        let cost = |(slot, block): (usize, &Option<Block>)| {
            let block = block.as_ref()?;
            let may_go = block.forced_by.is_none() && Some(slot) != spared;
            may_go.then_some((self.losses[slot], block.points.len(), slot))
        };
        Some(self.slots.iter().enumerate().filter_map(cost).min()?.2)
    }

    pub fn drop_needless(&mut self) {
        while let Some(slot) = self.cheapest(None).filter(|&slot| self.losses[slot] == 0) {
            self.remove(slot);
        }
    }

    /// Makes the uncovered points count for more from now on.
    pub fn stress_uncovered(&mut self) {
        for &point in &self.uncovered {
            let weight = &mut self.points[point as usize].weight;
            *weight = weight.saturating_add(1);
        }
    }

    /// The blocks without the values that add no point to the union. Small blocks give way to large.
    pub fn into_trimmed(mut self, space: &Space) -> Vec<Sets> {
        let mut blocks: Vec<Block> = self.slots.drain(..).flatten().collect();
        blocks.sort_by_key(|block| block.points.len());
        let trim = |block: Block| {
            let own = self.own_points(&block);
            if own.len() == block.points.len() {
                return Some(block.sets);
            }
            let sets = space.hull(&own);
            for axis in (0..sets.len()).filter(|&axis| sets[axis] != block.sets[axis]) {
                let has = |point, axis: usize| {
                    sets[axis].binary_search(&space.value(point, axis)).is_ok()
                };
                // A point leaves at the first axis that has lost its value.
                for &point in &block.points {
                    if !has(point, axis) && (0..axis).all(|earlier| has(point, earlier)) {
                        self.points[point as usize].holders -= 1;
                    }
                }
            }
            (!own.is_empty()).then_some(sets)
        };
        blocks.into_iter().filter_map(trim).collect()
    }
}
