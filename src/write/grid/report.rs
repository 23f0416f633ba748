//! A grid in figures.

use serde::Serialize;

use crate::search::grid::{Coverage, Spans, Steps};
use crate::table::Relation;
use crate::write::manifest::FIRST_VERSION;

/// A grid in figures. docs/gaps.md has its JSON form.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GridReport {
    format_version: u64,
    /// Empty when there is no grid.
    pub axes: Vec<Axis>,
    /// The other columns.
    pub measures: Vec<String>,
    /// The combinations without a row; with a span, only those inside a unit's range.
    pub missing: u128,
    /// The combinations that have more than one row.
    pub repeated: usize,
    /// The rows of the table.
    pub rows: usize,
    /// The size of the grid.
    pub combinations: u128,
    /// The column that would tell the repeats apart.
    pub distinguishing_column: Option<String>,
    /// The axes that go in equal steps.
    pub steps: Vec<Steps>,
    /// With a span, what lies inside and outside the units' ranges.
    pub spans: Option<Spans>,
    /// What was skipped, renamed, guessed or not tried.
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) files: Vec<String>,
}

/// An axis of a grid.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// Its own columns, then those that it determines.
    pub columns: Vec<String>,
    /// How many of `columns` are its own: more than one for a compound axis.
    #[serde(skip_serializing_if = "is_one")]
    pub own_columns: usize,
    /// Its number of values, with the skipped steps if it is regular.
    pub size: u128,
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

impl Axis {
    /// As the options name it: `year`, or `year+month`.
    pub fn name(&self) -> String {
        self.columns[..self.own_columns].join("+")
    }
}

impl GridReport {
    /// As `grid --json` prints it.
    pub fn to_json(&self) -> String {
        crate::text::json(self)
    }

    pub(crate) fn without_grid(table: &Relation, notes: Vec<String>) -> Self {
        Self {
            format_version: FIRST_VERSION,
            axes: Vec::new(),
            measures: table.names(),
            missing: 0,
            repeated: 0,
            rows: table.rows(),
            combinations: 0,
            distinguishing_column: None,
            steps: Vec::new(),
            spans: None,
            notes,
            files: Vec::new(),
        }
    }

    pub(crate) fn new(coverage: &Coverage, tiebreaker: Option<usize>, notes: Vec<String>) -> Self {
        let grid = coverage.grid();
        let table = &grid.table;
        let axes = grid.axes.iter().map(|axis| Axis {
            columns: table.names_of(&axis.columns),
            own_columns: axis.own_columns().len(),
            size: axis.size(),
        });
        Self {
            axes: axes.collect(),
            measures: table.names_of(&grid.measures),
            missing: coverage.missing(),
            repeated: coverage.repeats.len(),
            combinations: grid.cells,
            steps: (0..grid.axes.len())
                .filter_map(|axis| Steps::of(grid, axis))
                .collect(),
            spans: Spans::of(coverage),
            distinguishing_column: tiebreaker.map(|column| table.column(column).name().into()),
            ..Self::without_grid(table, notes)
        }
    }
}
