//! A grid's steps and spans, as plain data.

use serde::Serialize;

use super::axis::Place;
use super::gaps::Coverage;
use super::shape::Grid;

/// The runs of skipped steps that are spelt out.
const MOST_RUNS: usize = 20;

/// The equal steps of an axis.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Steps {
    /// The axis's name.
    pub axis: String,
    /// One step for people to read, such as `0.25` or `15 minutes`.
    pub step: String,
    /// The steps between the first value and the last that no row has.
    pub skipped: u128,
    /// The first twenty runs of them.
    pub runs: Vec<Skipped>,
    /// Whether they count as missing.
    pub counted: bool,
    /// The values that are on no step.
    pub off_step: usize,
}

/// Consecutive steps that no row has.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The first, spelt as its neighbours are.
    pub first: String,
    /// The last.
    pub last: String,
    /// How many they are.
    pub steps: u128,
}

/// The ranges of the units on one axis. A unit is a combination of the other axes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Spans {
    /// The axis's name.
    pub axis: String,
    /// The combinations inside the ranges.
    pub within: u128,
    /// The units that have a row.
    pub units: usize,
    /// Those that start after the axis does.
    pub late_starts: usize,
    /// The combinations before their starts.
    pub before: u128,
    /// The units that end before the axis does.
    pub early_ends: usize,
    /// The combinations after their ends.
    pub after: u128,
    /// The units that have no row, and so no range.
    pub absent_units: u128,
}

impl Steps {
    /// For an axis that is plainly regular, or was said to be.
    pub(crate) fn of(grid: &Grid, index: usize) -> Option<Self> {
        let axis = &grid.axes[index];
        let scale = axis
            .scale
            .as_ref()
            .filter(|scale| axis.is_regular || scale.is_evident())?;
        let text = |step| {
            axis.text_at(&grid.table, Place::Skipped(step))
                .unwrap_or_default()
        };
        let runs = scale.skipped_runs().take(MOST_RUNS).map(|run| Skipped {
            first: text(run.start),
            last: text(run.end - 1),
            steps: run.end - run.start,
        });
        Some(Self {
            axis: grid.name(index),
            step: scale.step_name()?,
            skipped: scale.skipped(),
            runs: runs.collect(),
            counted: axis.is_regular,
            off_step: axis.strays().count(),
        })
    }
}

impl Spans {
    pub(crate) fn of(coverage: &Coverage) -> Option<Self> {
        let (grid, outside) = (coverage.grid(), &coverage.outside);
        let axis = grid.span?;
        Some(Self {
            axis: grid.name(axis),
            within: coverage.expected(),
            units: outside.units,
            late_starts: outside.late_starts.len(),
            before: outside.before,
            early_ends: outside.early_ends.len(),
            after: outside.after,
            absent_units: grid.cells / grid.axes[axis].size().max(1) - outside.units as u128,
        })
    }
}
