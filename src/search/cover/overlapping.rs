//! Covering the points with few blocks that may overlap.

use super::dice::Dice;
use super::grow::Grower;
use super::space::{Sets, Space};
use super::tally::Tally;
use crate::search::work::Work;

/// The latest blocks, by which the rest of a greedy search is foretold.
const RECENT: usize = 32;
/// The fruitless moves that end a climb.
const CLIMB: usize = 6;
/// The exchanges for each block that may go by without a smaller union.
const EXCHANGES: usize = 40;

/// Adds the best block that it can grow until all is covered. `None` once that looks like taking
/// more than `most` blocks, or if the work runs out.
pub(super) fn greedy(
    space: &Space,
    most: usize,
    dice: &mut Dice,
    work: &mut Work,
) -> Option<Tally> {
    let (mut tally, mut gains) = (Tally::new(space), Vec::new());
    while !tally.uncovered().is_empty() {
        let left = tally.uncovered().len();
        let pace = (gains.last_chunk::<RECENT>()).and_then(|recent| recent.iter().copied().max());
        if left > (most - gains.len()).saturating_mul(pace.unwrap_or(left)) {
            return None;
        }
        let block = Grower {
            space,
            tally: &tally,
            dice,
            work,
        }
        .best_block(0)?;
        tally.add(block);
        gains.push(left - tally.uncovered().len());
    }
    tally.drop_needless();
    Some(tally)
}

/// Looks for a union with fewer blocks than that of `tally`, down to `fewest`.
///
/// It takes one block out, and then keeps exchanging the block that is missed least for a new one.
/// Points gain weight while they are uncovered, which leads the search out of dead ends.
pub(super) fn improve(
    space: &Space,
    mut tally: Tally,
    fewest: usize,
    dice: &mut Dice,
    work: &mut Work,
) -> Vec<Sets> {
    let mut best = tally.sets();
    let (mut newest, mut fruitless) = (None, 0);
    while best.len() > fewest && fruitless < EXCHANGES * best.len() {
        if !work.afford((tally.uncovered().len() / 4 + best.len()) as u64) {
            break;
        }
        // Room for one more block in a union that is smaller than the best.
        while tally.count() + 2 > best.len() {
            let Some(slot) = tally.cheapest(newest).or_else(|| tally.cheapest(None)) else {
                return best;
            };
            tally.remove(slot);
        }
        if !tally.uncovered().is_empty() {
            let Some(block) = (Grower {
                space,
                tally: &tally,
                dice,
                work,
            })
            .best_block(CLIMB) else {
                break;
            };
            newest = Some(tally.add(block));
        }
        tally.drop_needless();
        tally.stress_uncovered();
        fruitless += 1;
        if tally.uncovered().is_empty() {
            (best, fruitless) = (tally.sets(), 0);
        }
    }
    best
}
