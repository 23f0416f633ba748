//! Fitting equal steps to the values of an axis.
//!
//! The best steps are those on which most neighbours are exactly one step apart. That ignores how
//! long a gap is, so a stray value far away cannot change the choice. Steps are never listed.

use super::ruler::Ruler;
use crate::value::majority;

/// At most one value in this many may lie off the steps.
pub(super) const VALUES_PER_STRAY: usize = 6;

/// Values that are usually further apart than this many steps, and never one, have no step.
const WIDEST_USUAL_GAP: i128 = 10;

#[derive(Clone, Debug)]
pub(super) struct Steps {
    pub ruler: Ruler,
    first: i128,
    /// In ticks.
    pub length: i128,
    /// From the first value on a step to the last.
    pub count: u128,
    /// The steps that have a value.
    taken: usize,
    /// The pairs of values that are one step apart.
    adjacent: usize,
}

impl Steps {
    /// `keys` are sorted and distinct.
    pub fn fit(ruler: Ruler, keys: &[i128]) -> Option<Self> {
        let least = keys.len() - keys.len() / VALUES_PER_STRAY;
        let mut ticks = Vec::new();
        for (seen, &key) in keys.iter().enumerate() {
            if seen - ticks.len() > keys.len() - least {
                return None;
            }
            ticks.extend(ruler.tick(key));
        }
        if ticks.len() < least.max(2) {
            return None;
        }
        let gaps = sorted_gaps(&ticks);
        let commonest = gaps
            .chunk_by(|a, b| a == b)
            .rev()
            .max_by_key(|run| run.len())?[0];
        let divisor = gaps.iter().fold(0, |divisor, &gap| gcd(divisor, gap));
        let mut lengths = match ruler {
            Ruler::Weekdays { .. } => vec![1],
            _ => vec![commonest, divisor],
        };
        lengths.dedup();
        (lengths.into_iter())
            .filter_map(|length| Self::of_length(ruler, &ticks, length))
            .filter(|steps| steps.taken >= least)
            .max_by_key(Self::merit)
    }

    fn of_length(ruler: Ruler, ticks: &[i128], length: i128) -> Option<Self> {
        let phase = majority(ticks.iter().map(|tick| tick.rem_euclid(length)))?;
        let mut ticks = ticks.to_vec();
        ticks.retain(|tick| tick.rem_euclid(length) == phase);
        let gaps = sorted_gaps(&ticks);
        let adjacent = gaps.partition_point(|&gap| gap == length);
        let usual_gap = gaps.get(gaps.len().checked_sub(1)? / 2)? / length;
        (adjacent > 0 || usual_gap <= WIDEST_USUAL_GAP).then(|| Self {
            ruler,
            first: ticks[0],
            length,
            count: ((ticks[ticks.len() - 1] - ticks[0]) / length + 1) as u128,
            taken: ticks.len(),
            adjacent,
        })
    }

    /// Greater is a better fit.
    pub fn merit(&self) -> (usize, usize) {
        (self.adjacent, self.taken)
    }

    /// Whether anyone would see these steps: half the neighbours are a step apart, or most steps are taken.
    pub fn are_evident(&self) -> bool {
        2 * self.adjacent + 1 >= self.taken || 2 * self.taken as u128 > self.count
    }

    pub fn skipped(&self) -> u128 {
        self.count - self.taken as u128
    }

    pub fn key(&self, step: u128) -> i128 {
        self.ruler.key(self.first + step as i128 * self.length)
    }

    /// The step that one of the fitted keys is on.
    pub fn step_of(&self, key: i128) -> Option<u128> {
        let ticks = self.ruler.tick(key)? - self.first;
        (ticks % self.length == 0).then(|| (ticks / self.length) as u128)
    }

    /// How many steps are less than `key`.
    pub fn before(&self, key: i128) -> u128 {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            if self.key(middle) < key {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}

fn sorted_gaps(ticks: &[i128]) -> Vec<i128> {
    let mut gaps: Vec<i128> = ticks.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable();
    gaps
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
