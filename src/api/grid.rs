//! Panels and sweeps: their axes, and the combinations that they lack or repeat.

use std::path::Path;

use super::table::Table;
use crate::search::grid::{self as found, Coverage, DEFAULT_MISSING};
use crate::search::{TOTAL_NOTE, TotalSigns, owned, prepare};
use crate::write::write_grid;
use crate::{Amount, Error, ErrorKind, GridReport, Options, Progress, Result, WriteOptions};

/// How to look for a grid.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct GridOptions {
    common: Options,
    axes: Vec<String>,
    max_missing: Option<Amount>,
}

impl GridOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the axes, instead of finding them.
    pub fn axes(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.axes = owned(columns);
        self
    }

    /// The combinations that a found grid may lack. The default is 10%.
    pub fn max_missing(mut self, combinations: Amount) -> Self {
        self.max_missing = Some(combinations);
        self
    }

    /// As [`Options::select`].
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.select(columns);
        self
    }

    /// As [`Options::ignore`].
    pub fn ignore(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.ignore(columns);
        self
    }

    /// As [`Options::distinct`].
    pub fn distinct(mut self, distinct: bool) -> Self {
        self.common = self.common.distinct(distinct);
        self
    }

    /// As [`Options::effort`].
    pub fn effort(mut self, times: u32) -> Self {
        self.common = self.common.effort(times);
        self
    }

    /// As [`Options::progress`].
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.common = self.common.progress(progress);
        self
    }
}

/// A table seen as a grid. It has no axes if none were found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Grid {
    table: Table,
    coverage: Option<Coverage>,
    /// The column that best tells repeats apart, and the rows that still repeat with it.
    tiebreaker: Option<(usize, usize)>,
    max_missing: Amount,
    report: GridReport,
}

/// Why combinations repeat.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// Another column, perhaps an axis, tells most of the rows apart.
    #[non_exhaustive]
    Column {
        /// That column.
        name: String,
        /// The rows that repeat an earlier combination.
        surplus: usize,
        /// Those that still do with the column.
        left: usize,
    },
    /// The rows are exact duplicates.
    Duplicates,
    /// No single column tells them apart.
    Unexplained,
}

/// Finds the axes of a panel or sweep, and counts its missing and repeated combinations.
///
/// # Errors
/// If the options name an unknown column, or the axes have more than 10^38 combinations.
pub fn grid(table: &Table, options: &GridOptions) -> Result<Grid> {
    let found = options
        .common
        .progress
        .run("searching", 0, || find(table, options));
    found.map_err(|error| table.blame(error))
}

fn find(input: &Table, options: &GridOptions) -> Result<Grid> {
    let (common, mut notes) = (&options.common, input.notes().to_vec());
    let (table, _) = prepare(&input.relation, common, &mut notes)?;
    let max_missing = options.max_missing.unwrap_or(DEFAULT_MISSING);
    let axes = if options.axes.is_empty() {
        let found = found::Grid::find(&table, max_missing, common.effort, &common.progress);
        if found.was_cut_short {
            notes.push("the table is too wide to try every set of columns as axes; --effort 10 tries more, and --axes names them".into());
        }
        found.grid
    } else {
        Some(found::Grid::with_axes(&table, &options.axes)?)
    };
    let mut grid = Grid::new(input.part(&table), axes, max_missing, notes);
    if !grid.is_complete() && TotalSigns::of(&input.relation).is_likely() {
        grid.report.notes.push(TOTAL_NOTE.into());
    }
    Ok(grid)
}

impl Grid {
    fn new(
        table: Table,
        axes: Option<found::Grid>,
        max_missing: Amount,
        notes: Vec<String>,
    ) -> Self {
        let coverage = axes.map(Coverage::new);
        let repeating = coverage
            .as_ref()
            .filter(|coverage| !coverage.repeats.is_empty());
        let tiebreaker = repeating.and_then(|coverage| coverage.grid().tiebreaker());
        let report = match &coverage {
            Some(coverage) => {
                GridReport::new(coverage, tiebreaker.map(|(column, _)| column), notes)
            }
            None => GridReport::without_grid(&table.relation, notes),
        };
        Self {
            table,
            coverage,
            tiebreaker,
            max_missing,
            report,
        }
    }

    fn coverage(&self) -> Result<&Coverage> {
        self.coverage.as_ref().ok_or_else(|| {
            Error::new(ErrorKind::Usage, "no grid was found, so there are no lists")
                .remedy("name the axes with --axes")
        })
    }

    /// The axes and the counts.
    pub fn report(&self) -> &GridReport {
        &self.report
    }

    /// Whether there is a grid, with nothing missing or repeated.
    pub fn is_complete(&self) -> bool {
        self.coverage.is_some() && self.report.missing == 0 && self.report.repeated == 0
    }

    /// The combinations that the search allowed a grid to lack.
    pub fn max_missing(&self) -> Amount {
        self.max_missing
    }

    /// A grid with up to 40% missing, if a quick look finds one.
    pub fn nearest(&self) -> Option<Self> {
        let axes = found::Grid::nearest(&self.table.relation)?;
        Some(Self::new(
            self.table.clone(),
            Some(axes),
            self.max_missing,
            Vec::new(),
        ))
    }

    /// The first `most` missing combinations, with the columns that the axes determine.
    ///
    /// # Errors
    /// If there is no grid.
    pub fn missing(&self, most: usize) -> Result<Table> {
        Ok(self
            .table
            .without_history()
            .part(&self.coverage()?.missing_table(most)?))
    }

    /// The first `most` repeated combinations, each with its number of rows.
    ///
    /// # Errors
    /// If there is no grid.
    pub fn repeated(&self, most: usize) -> Result<Table> {
        Ok(self
            .table
            .without_history()
            .part(&self.coverage()?.repeated_table(most)?))
    }

    /// Why combinations repeat, if any do.
    pub fn repeats(&self) -> Option<Repeats> {
        let (table, surplus) = (&self.table.relation, self.coverage.as_ref()?.surplus_rows());
        let duplicates =
            || table.rows() - table.group_by(&Vec::from_iter(0..table.width())).count();
        (surplus > 0).then(|| match self.tiebreaker {
            Some((column, left)) => Repeats::Column {
                name: table.column(column).name().into(),
                surplus,
                left,
            },
            None if duplicates() == surplus => Repeats::Duplicates,
            None => Repeats::Unexplained,
        })
    }

    /// The value at a position of an axis, as text. `None` for null, or for a place outside the grid.
    pub fn value_text(&self, axis: usize, position: usize) -> Option<String> {
        let grid = self.coverage.as_ref()?.grid();
        let code = *grid.axes.get(axis)?.values.get(position)?;
        grid.lead(axis).dictionary().show(code)
    }

    /// The missing combinations at each position of an axis; empty if there is no such axis.
    pub fn missing_along(&self, axis: usize) -> Vec<u128> {
        let coverage = self
            .coverage
            .as_ref()
            .filter(|_| axis < self.report.axes.len());
        coverage.map_or(Vec::new(), |coverage| coverage.missing_along(axis))
    }

    /// A map of the gaps. For chosen `positions` of the axis `down`, it has the share that is
    /// missing in each run of `step` positions of the axis `across`. Empty unless those are two axes with values.
    pub fn map(
        &self,
        down: usize,
        positions: &[usize],
        across: usize,
        step: usize,
    ) -> Vec<Vec<f64>> {
        let is_valid = down != across
            && down.max(across) < self.report.axes.len()
            && self.report.combinations > 0;
        let coverage = self.coverage.as_ref().filter(|_| is_valid);
        coverage.map_or(Vec::new(), |coverage| {
            coverage.map(down, positions, across, step.max(1))
        })
    }

    /// Writes the full lists as a folder, whole or not at all, and returns the report that is its manifest.
    ///
    /// # Errors
    /// If there is no grid, a list is too long, the folder is not empty, or a write fails.
    pub fn write(&self, folder: impl AsRef<Path>, options: &WriteOptions) -> Result<GridReport> {
        let mut report = self.report.clone();
        options.progress.start("writing", 0);
        write_grid(
            &mut report,
            self.coverage()?,
            &self.table.origin,
            folder.as_ref(),
            options,
        )?;
        Ok(report)
    }
}
