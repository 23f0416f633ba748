//! The fewest blocks for a small table, by branch and bound. A set of points is the bits of a number.
//!
//! Some block must hold the uncovered point that has the fewest possible companions, so each such
//! block is tried in turn. A branch ends when points that share no block outnumber the blocks left.

use std::cmp::Reverse;

use super::space::{Sets, Space};
use crate::search::work::Work;

type Points = u128;

fn members(mut points: Points) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (points != 0).then(|| points.trailing_zeros() as usize)?;
        points &= points - 1;
        Some(first)
    })
}

struct Search<'a> {
    /// For each axis and point, the points with the same value.
    alike: Vec<Vec<Points>>,
    /// For each point, those that may share a block with it.
    companions: Vec<Points>,
    all: Points,
    is_disjoint: bool,
    chosen: Vec<Points>,
    best: Option<Vec<Points>>,
    to_beat: usize,
    work: &'a mut Work,
}

/// Replaces `blocks` if there is a union of fewer. Returns whether they are now proved the fewest.
pub(super) fn minimize(
    space: &Space,
    blocks: &mut Vec<Sets>,
    is_disjoint: bool,
    work: &mut Work,
) -> bool {
    let size = space.size() as u32;
    if size > Points::BITS || !work.afford(u64::from(size * size) * space.width() as u64) {
        return false;
    }
    let related = |is_related: &mut dyn FnMut(u32, u32) -> bool| -> Vec<Points> {
        (0..size)
            .map(|a| {
                (0..size)
                    .filter(|&b| is_related(a, b))
                    .map(|b| 1 << b)
                    .sum()
            })
            .collect()
    };
    let mut search = Search {
        alike: (0..space.width())
            .map(|axis| related(&mut |a, b| space.value(a, axis) == space.value(b, axis)))
            .collect(),
        companions: related(&mut |a, b| space.may_share(a, b, work)),
        all: Points::MAX >> (Points::BITS - size),
        is_disjoint,
        chosen: Vec::new(),
        best: None,
        to_beat: blocks.len(),
        work,
    };
    let is_complete = search.cover(search.all).is_some();
    if let Some(best) = search.best {
        let sets = |block| space.hull(&Vec::from_iter(members(block).map(|point| point as u32)));
        *blocks = best.into_iter().map(sets).collect();
    }
    is_complete
}

impl Search<'_> {
    /// `None` if the work runs out.
    fn cover(&mut self, uncovered: Points) -> Option<()> {
        self.work
            .afford(u64::from(uncovered.count_ones()) + 8)
            .then_some(())?;
        let mut loneliest: Vec<usize> = members(uncovered).collect();
        loneliest.sort_by_cached_key(|&point| (self.companions[point] & uncovered).count_ones());
        let (mut needed, mut apart) = (self.chosen.len(), uncovered);
        for &point in &loneliest {
            if apart >> point & 1 == 1 {
                needed += 1;
                apart &= !self.companions[point];
            }
        }
        if needed >= self.to_beat {
            return Some(());
        }
        let Some(&seed) = loneliest.first() else {
            (self.to_beat, self.best) = (needed, Some(self.chosen.clone()));
            return Some(());
        };
        let mut blocks = Vec::new();
        self.list_blocks(
            1 << seed,
            self.companions[seed] & uncovered,
            0,
            uncovered,
            &mut blocks,
        )?;
        blocks.sort_by_key(|block| Reverse((block & uncovered).count_ones()));
        for block in blocks {
            self.chosen.push(block);
            self.cover(uncovered & !block)?;
            self.chosen.pop();
        }
        Some(())
    }

    /// Lists, once each, the blocks that `block` becomes by taking in some `candidates` and none
    /// that are `barred`. Where blocks may overlap, only those that can take in no more are of use.
    fn list_blocks(
        &mut self,
        block: Points,
        candidates: Points,
        mut barred: Points,
        uncovered: Points,
        found: &mut Vec<Points>,
    ) -> Option<()> {
        let allowed = if self.is_disjoint {
            uncovered
        } else {
            self.all
        };
        let mut is_maximal = true;
        for point in members(candidates & !block) {
            self.work
                .afford(2 * self.alike.len() as u64)
                .then_some(())?;
            let Some(wider) = self.hull(block | 1 << point, allowed) else {
                continue;
            };
            is_maximal = false;
            if wider & barred == 0 {
                let candidates = candidates & self.companions[point];
                self.list_blocks(wider, candidates, barred, uncovered, found)?;
            }
            barred |= 1 << point;
        }
        if is_maximal || self.is_disjoint {
            found.push(block);
        }
        Some(())
    }

    /// The smallest block around `points`, if it lies within `allowed`.
    fn hull(&self, points: Points, allowed: Points) -> Option<Points> {
        let (mut hull, mut volume) = (allowed, 1_u32);
        for alike in &self.alike {
            let (mut span, mut values) = (0, 0);
            while let Some(point) = members(points & !span).next() {
                span |= alike[point];
                values += 1;
            }
            hull &= span;
            volume = volume.saturating_mul(values);
        }
        (hull.count_ones() == volume).then_some(hull)
    }
}
