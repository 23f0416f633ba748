//! Where the gaps of a grid lie: along one axis, and on a map of two. Runs are counted, never walked.

use std::ops::Range;

use super::gaps::Coverage;

impl Coverage {
    /// The positions of one axis that have gaps, in runs, with the missing combinations at each position of a run.
    pub fn missing_along(&self, axis: usize) -> Vec<(Range<u128>, u128)> {
        let (stride, size) = (self.strides[axis], self.grid.axes[axis].size());
        // By how much the count changes at each position. A fall wraps around.
        let mut changes = foldhash::HashMap::<u128, u128>::default();
        let mut add = |positions: Range<u128>, count: u128| {
            if count > 0 && !positions.is_empty() {
                for (position, change) in [
                    (positions.start, count),
                    (positions.end, count.wrapping_neg()),
                ] {
                    let total = changes.entry(position).or_default();
                    *total = total.wrapping_add(change);
                }
            }
        };
        for run in self.missing_runs() {
            // The combinations below the run's end, less those below its start.
            for (bound, sign) in [(run.end, 1), (run.start, u128::MAX)] {
                let (block, part) = (bound / stride, bound % stride);
                let (rounds, position) = (block / size, block % size);
                add(0..size, (rounds * stride).wrapping_mul(sign));
                add(0..position, stride.wrapping_mul(sign));
                add(position..position + 1, part.wrapping_mul(sign));
            }
        }
        let mut changes = Vec::from_iter(changes.into_iter().filter(|&(_, change)| change != 0));
        changes.sort_unstable();
        let runs = changes.windows(2).scan(0_u128, |count, pair| {
            *count = count.wrapping_add(pair[0].1);
            Some((pair[0].0..pair[1].0, *count))
        });
        runs.filter(|&(_, count)| count > 0).collect()
    }

    /// For chosen `positions` of the axis `down`, the share that is missing in each of at most `width`
    /// equal runs of the axis `across`, or `None` where no row is expected.
    pub fn map(
        &self,
        down: usize,
        positions: &[u128],
        across: usize,
        width: usize,
    ) -> Vec<Vec<Option<f64>>> {
        let length = self.grid.axes[across].size();
        let step = length.div_ceil(width as u128);
        let (on_down, on_across) = (self.position_on(down), self.position_on(across));
        let mut expected = vec![vec![0_u128; length.div_ceil(step) as usize]; positions.len()];
        let mut present = expected.clone();
        let lines_in = |ends: (u128, u128)| {
            (0..positions.len()).filter(move |&line| (ends.0..=ends.1).contains(&positions[line]))
        };
        // Each range is a box: the whole grid, or a line along the last axis.
        for range in &self.expected {
            let (top, bottom) = (on_down(range.start), on_down(range.end - 1));
            let (left, right) = (on_across(range.start), on_across(range.end - 1));
            let depth = (range.end - range.start) / (bottom - top + 1) / (right - left + 1);
            for line in lines_in((top, bottom)) {
                for mark in left / step..=right / step {
                    let overlap = right.min(mark * step + (step - 1)) + 1 - left.max(mark * step);
                    expected[line][mark as usize] += depth * overlap;
                }
            }
        }
        for &cell in &self.present {
            let position = on_down(cell);
            lines_in((position, position))
                .for_each(|line| present[line][(on_across(cell) / step) as usize] += 1);
        }
        let share = |(&all, &present): (&u128, &u128)| {
            (all > 0).then(|| (all - present) as f64 / all as f64)
        };
        (expected.iter().zip(&present))
            .map(|(expected, present)| expected.iter().zip(present).map(share).collect())
            .collect()
    }
}
