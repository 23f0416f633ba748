//! Unions in which each point is in one block: by folding the rows, or by carving up blocks that overlap.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::dice::Dice;
use super::space::{Sets, Space};
use crate::factor::volume;
use crate::search::work::Work;

type Map<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

/// The steps that it costs to copy or hash a set, besides those for its values.
const SET_STEPS: u64 = 4;

fn steps(sets: &Sets) -> u64 {
    sets.iter()
        .map(|set| SET_STEPS + set.len() as u64 / 4)
        .sum()
}

/// Unites blocks that differ on one axis only, taking the axes in `order`, until there are none.
fn merged(mut blocks: Vec<Sets>, order: &[usize], work: &mut Work) -> Vec<Sets> {
    let mut unchanged = 0;
    for &axis in order.iter().cycle() {
        let before = blocks.len();
        if unchanged == order.len() || before < 2 || !work.afford(blocks.iter().map(steps).sum()) {
            break;
        }
        let mut alike = Map::<Sets, Vec<u32>>::default();
        for mut sets in blocks {
            let own = std::mem::take(&mut sets[axis]);
            alike.entry(sets).or_default().extend(own);
        }
        let whole = |(mut sets, mut own): (Sets, Vec<u32>)| {
            own.sort_unstable();
            sets[axis] = own;
            sets
        };
        blocks = alike.into_iter().map(whole).collect();
        unchanged = if blocks.len() < before {
            1
        } else {
            unchanged + 1
        };
    }
    blocks
}

/// Groups the points by all axes but one, and merges the groups: the best over each first axis.
pub(super) fn folded(space: &Space, dice: &mut Dice, work: &mut Work) -> Option<Vec<Sets>> {
    let fold = |first: usize| {
        if !work.afford(space.size() as u64 * space.width() as u64 * SET_STEPS) {
            return None;
        }
        let mut lines = Map::<u64, Sets>::default();
        for point in 0..space.size() as u32 {
            (lines.entry(space.line_key(point, first)))
                .and_modify(|sets| sets[first].push(space.value(point, first)))
                .or_insert_with(|| {
                    (0..space.width())
                        .map(|axis| vec![space.value(point, axis)])
                        .collect()
                });
        }
        lines
            .values_mut()
            .for_each(|sets| sets[first].sort_unstable());
        Some(merged(
            lines.into_values().collect(),
            &dice.order(space.width()),
            work,
        ))
    };
    (0..space.width()).filter_map(fold).min_by_key(Vec::len)
}

/// Adds to `pieces` what is left of `sets` without `taken`: at most one block for each axis.
fn subtract(mut sets: Sets, taken: &Sets, order: &[usize], pieces: &mut Vec<Sets>) {
    let is_taken = |axis: usize, value: &u32| taken[axis].binary_search(value).is_ok();
    if !(order.iter()).all(|&axis| sets[axis].iter().any(|value| is_taken(axis, value))) {
        return pieces.push(sets);
    }
    for &axis in order {
        let (inside, outside): (Vec<u32>, Vec<u32>) =
            sets[axis].iter().partition(|value| is_taken(axis, value));
        if !outside.is_empty() {
            sets[axis] = outside;
            pieces.push(sets.clone());
        }
        sets[axis] = inside;
    }
}

/// Each block, cut along its axes in the order given, less the blocks before it.
fn carve(turns: &[(&Sets, Vec<usize>)], work: &mut Work) -> Option<Vec<Sets>> {
    let mut all = Vec::new();
    for (turn, (sets, order)) in turns.iter().enumerate() {
        let mut pieces = vec![Sets::clone(sets)];
        for (taken, _) in &turns[..turn] {
            if !work.afford(pieces.iter().map(steps).sum()) {
                return None;
            }
            for piece in std::mem::take(&mut pieces) {
                subtract(piece, taken, order, &mut pieces);
            }
        }
        all.extend(merged(pieces, order, work));
    }
    Some(merged(all, &turns.first()?.1, work))
}

/// The same union without overlaps. The order of the blocks, and of each one's cuts, is changed a
/// little at a time while that gives no more pieces.
pub(super) fn carved(blocks: &[Sets], dice: &mut Dice, work: &mut Work) -> Option<Vec<Sets>> {
    const CHANGES: usize = 30;
    let width = blocks.first()?.len();
    let mut turns: Vec<_> = blocks
        .iter()
        .map(|sets| (sets, dice.order(width)))
        .collect();
    turns.sort_by_key(|(sets, _)| Reverse(volume(sets)));
    let mut best = carve(&turns, work)?;
    let mut fruitless = 0;
    while best.len() > blocks.len() && fruitless < CHANGES * blocks.len() {
        let mut changed = turns.clone();
        let (sets, _) = changed.remove(dice.below(turns.len()));
        changed.insert(dice.below(turns.len()), (sets, dice.order(width)));
        let Some(pieces) = carve(&changed, work) else {
            break;
        };
        fruitless = if pieces.len() < best.len() {
            0
        } else {
            fruitless + 1
        };
        if pieces.len() <= best.len() {
            (turns, best) = (changed, pieces);
        }
    }
    Some(best)
}
