//! Which combinations of a grid are missing or repeated.
//!
//! Each combination has a mixed-radix number, in reading order, but with the axis of the spans last.
//! So the combinations that should have a row are ranges of numbers: one in all, or one a unit.
//! Only the numbers of the rows are stored, and a very sparse grid costs no more than a full one.

use std::ops::Range;

use rayon::prelude::*;

use super::shape::Grid;

#[derive(Debug)]
pub(crate) struct Repeat {
    pub(super) cell: u128,
    pub(super) rows: u64,
}

/// What lies outside the spans.
#[derive(Debug, Default)]
pub(crate) struct Outside {
    /// The first combination of each unit that starts late.
    pub late_starts: Vec<u128>,
    /// The last of each that ends early.
    pub early_ends: Vec<u128>,
    /// The combinations before the starts, and after the ends.
    pub before: u128,
    pub after: u128,
    /// The units that have a row.
    pub units: usize,
}

#[derive(Debug)]
pub(crate) struct Coverage {
    pub(super) grid: Grid,
    /// What one position of each axis adds to a number.
    pub(super) strides: Vec<u128>,
    /// Sorted and distinct.
    pub(super) present: Vec<u128>,
    /// Sorted and apart. They hold all that are present.
    pub(super) expected: Vec<Range<u128>>,
    pub repeats: Vec<Repeat>,
    pub outside: Outside,
}

impl Coverage {
    pub fn new(grid: Grid) -> Self {
        let (mut strides, mut stride) = (vec![0; grid.axes.len()], 1_u128);
        let others = (0..grid.axes.len())
            .rev()
            .filter(|&axis| Some(axis) != grid.span);
        for axis in grid.span.into_iter().chain(others) {
            strides[axis] = stride;
            stride *= grid.axes[axis].size();
        }
        let number = |row| {
            let digits = grid.axes.iter().zip(&strides);
            digits
                .map(|(axis, stride)| axis.position_of_row(row) * stride)
                .sum()
        };
        let mut present: Vec<u128> = (0..grid.table.rows())
            .into_par_iter()
            .with_min_len(1 << 14)
            .map(number)
            .collect();
        present.par_sort_unstable();
        let runs = present.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
        let repeats = runs
            .map(|run| Repeat {
                cell: run[0],
                rows: run.len() as u64,
            })
            .collect();
        present.dedup();
        let (expected, outside) = match grid.span.map(|span| &grid.axes[span]) {
            Some(axis) => spans(&present, axis.size(), axis.ordered()),
            None => (Vec::from_iter(Some(0..grid.cells)), Outside::default()),
        };
        Self {
            grid,
            strides,
            present,
            expected,
            repeats,
            outside,
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The combinations that should have a row.
    pub fn expected(&self) -> u128 {
        self.expected
            .iter()
            .map(|range| range.end - range.start)
            .sum()
    }

    pub fn missing(&self) -> u128 {
        self.expected() - self.present.len() as u128
    }

    /// The rows that repeat an earlier combination.
    pub fn surplus_rows(&self) -> usize {
        self.grid.table.rows() - self.present.len()
    }

    /// From a combination's number to its position on one axis.
    pub(super) fn position_on(&self, axis: usize) -> impl Fn(u128) -> u128 + use<> {
        let (stride, size) = (self.strides[axis], self.grid.axes[axis].size());
        move |cell| cell / stride % size
    }

    /// The missing combinations, in at most one run for each row, and one more.
    pub(super) fn missing_runs(&self) -> impl Iterator<Item = Range<u128>> {
        let mut rest = &self.present[..];
        let runs = self.expected.iter().flat_map(move |range| {
            let inside;
            (inside, rest) = rest.split_at(rest.partition_point(|&cell| cell < range.end));
            let starts = [range.start]
                .into_iter()
                .chain(inside.iter().map(|cell| cell + 1));
            starts.zip(inside.iter().copied().chain([range.end]))
        });
        runs.map(|(start, end)| start..end)
            .filter(|run| !run.is_empty())
    }
}

/// Each unit's range on the last axis, of whose `size` positions the first `ordered` are in order.
fn spans(present: &[u128], size: u128, ordered: u128) -> (Vec<Range<u128>>, Outside) {
    let (mut ranges, mut outside, mut rest) = (Vec::new(), Outside::default(), present);
    while let Some(&cell) = rest.first() {
        let origin = cell - cell % size;
        let unit;
        (unit, rest) = rest.split_at(rest.partition_point(|&cell| cell < origin + size));
        let (timed, untimed) = unit.split_at(unit.partition_point(|&cell| cell < origin + ordered));
        if let (Some(&first), Some(&last)) = (timed.first(), timed.last()) {
            let (before, after) = (first - origin, origin + ordered - 1 - last);
            ranges.push(first..last + 1);
            outside.late_starts.extend((before > 0).then_some(first));
            outside.early_ends.extend((after > 0).then_some(last));
            outside.before += before;
            outside.after += after;
        }
        ranges.extend(untimed.iter().map(|&cell| cell..cell + 1));
        outside.units += 1;
    }
    (ranges, outside)
}
