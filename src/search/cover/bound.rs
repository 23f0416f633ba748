//! Lower bounds. If no two of some points fit in one block, each needs a block of its own.

use super::dice::Dice;
use super::space::Space;
use super::tally::Tally;
use crate::search::work::Work;

/// From points taken at random, stopping at `enough`. This is what dismisses a table without structure.
pub(super) fn by_sampling(space: &Space, enough: usize, dice: &mut Dice, work: &mut Work) -> usize {
    const PATIENCE: usize = 32;
    let (mut apart, mut misses) = (vec![0], 0);
    while apart.len() < enough && misses < PATIENCE && work.afford(1) {
        let point = dice.below(space.size()) as u32;
        if apart
            .iter()
            .any(|&other| space.may_share(point, other, work))
        {
            misses += 1;
        } else {
            apart.push(point);
            misses = 0;
        }
    }
    apart.len()
}

/// From a union, whose blocks can each give one point: one that no other block holds.
pub(super) fn by_blocks(space: &Space, tally: &Tally, dice: &mut Dice, work: &mut Work) -> usize {
    const ROUNDS: usize = 200;
    // A forced block holds every point that could share a block with the one that forced it.
    let forced = tally.blocks().filter(|block| block.forced_by.is_some());
    let choices: Vec<Vec<u32>> = (tally.blocks())
        .filter(|block| block.forced_by.is_none())
        .map(|block| tally.own_points(block))
        .filter(|points| !points.is_empty())
        .collect();
    let mut chosen: Vec<Option<u32>> = vec![None; choices.len()];
    for block in (0..choices.len()).cycle().take(ROUNDS * choices.len()) {
        if chosen[block].is_some() || !work.afford(1) {
            continue;
        }
        let point = dice.pick(&choices[block]);
        let mut rivals = (0..chosen.len()).filter(|&other| {
            chosen[other].is_some_and(|rival| space.may_share(point, rival, work))
        });
        // Taking the place of a single rival loses nothing, and may make room for more.
        if let (rival, None) = (rivals.next(), rivals.next()) {
            if let Some(rival) = rival {
                chosen[rival] = None;
            }
            chosen[block] = Some(point);
        }
    }
    forced.count() + chosen.iter().flatten().count()
}
