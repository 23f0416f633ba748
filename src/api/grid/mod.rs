//! Panels and sweeps: their axes, and the combinations that they lack or repeat.

mod options;

use std::ops::Range;
use std::path::Path;

pub use self::options::GridOptions;
use super::table::Table;
use crate::message::{flag, message};
use crate::search::grid::{Coverage, DEFAULT_MISSING, List, Request, notes_on, notes_without_grid};
pub use crate::search::grid::{Skipped, Spans, Steps};
use crate::search::{TOTAL_NOTE, TotalSigns, prepare};
use crate::write::{grid_files, grid_page, write_grid};
use crate::{Amount, Error, ErrorKind, Exports, GridReport, Result, WriteOptions};

/// A table seen as a grid. It has no axes if none were found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Grid {
    table: Table,
    coverage: Option<Coverage>,
    /// The column that best tells repeats apart, and the rows that still repeat with it.
    tiebreaker: Option<(usize, usize)>,
    request: Request,
    report: GridReport,
}

/// A run of positions on an axis that lack equally many combinations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gaps {
    /// Counted from zero, in the axis's order.
    pub positions: Range<u128>,
    /// The missing combinations at each.
    pub missing: u128,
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
/// If the options name an unknown column or axis, a regular axis has no step, or the axes have more
/// than 10^38 combinations.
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
    let found = options.request.grid(&table, common)?;
    if found.was_cut_short {
        notes.push("the table is too wide to try every set of columns as axes; --effort 10 tries more, and --axes names them".into());
    }
    let coverage = found.grid.map(Coverage::new);
    match &coverage {
        Some(coverage) => notes.extend(notes_on(coverage)),
        None => notes.extend(notes_without_grid(&table, &options.request)),
    }
    let mut grid = Grid::new(input.part(&table), coverage, &options.request, notes);
    if !grid.is_complete() && TotalSigns::of(&input.relation).is_likely() {
        grid.report.notes.push(TOTAL_NOTE.into());
    }
    Ok(grid)
}

impl Grid {
    fn new(
        table: Table,
        coverage: Option<Coverage>,
        request: &Request,
        notes: Vec<String>,
    ) -> Self {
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
            request: request.clone(),
            report,
        }
    }

    fn coverage(&self) -> Result<&Coverage> {
        self.coverage.as_ref().ok_or_else(|| {
            Error::new(ErrorKind::Usage, "no grid was found, so there are no lists")
                .remedy(message!("name the axes with {}", flag("axes")))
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
        self.request.max_missing.unwrap_or(DEFAULT_MISSING)
    }

    /// A grid with up to 40% missing, if a quick look finds one. It looks for no compound axes, and counts no skipped steps.
    pub fn nearest(&self) -> Option<Self> {
        let coverage = Coverage::new(self.request.nearest(&self.table.relation)?);
        Some(Self::new(
            self.table.clone(),
            Some(coverage),
            &self.request,
            Vec::new(),
        ))
    }

    fn list(&self, list: List, most: usize) -> Result<Table> {
        let list = self.coverage()?.list(list, most)?;
        Ok(self.table.without_history().part(&list))
    }

    /// The first `most` missing combinations, with the columns that the axes determine.
    ///
    /// # Errors
    /// If there is no grid, or that would be more than 10,000,000.
    pub fn missing(&self, most: usize) -> Result<Table> {
        self.list(List::Missing, most)
    }

    /// The first `most` repeated combinations, each with its number of rows.
    ///
    /// # Errors
    /// If there is no grid.
    pub fn repeated(&self, most: usize) -> Result<Table> {
        self.list(List::Repeated, most)
    }

    /// With a span, the first combination of each unit that starts late, up to `most`.
    ///
    /// # Errors
    /// If there is no grid.
    pub fn late_starts(&self, most: usize) -> Result<Table> {
        self.list(List::LateStarts, most)
    }

    /// With a span, the last combination of each unit that ends early, up to `most`.
    ///
    /// # Errors
    /// If there is no grid.
    pub fn early_ends(&self, most: usize) -> Result<Table> {
        self.list(List::EarlyEnds, most)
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
    pub fn value_text(&self, axis: usize, position: u128) -> Option<String> {
        self.coverage.as_ref()?.grid().text_at(axis, position)
    }

    /// Where on an axis the missing combinations lie, in order; empty if there is no such axis.
    pub fn missing_along(&self, axis: usize) -> Vec<Gaps> {
        let coverage = self
            .coverage
            .as_ref()
            .filter(|_| axis < self.report.axes.len());
        let runs = coverage
            .into_iter()
            .flat_map(|coverage| coverage.missing_along(axis));
        runs.map(|(positions, missing)| Gaps { positions, missing })
            .collect()
    }

    /// A map of the gaps. The axis `across` is cut into at most `width` runs, of its size divided by
    /// `width` and rounded up. For chosen `positions` of the axis `down`, the map has the share that is
    /// missing in each run, or `None` outside the spans. Empty unless those are two axes with values.
    pub fn map(
        &self,
        down: usize,
        positions: &[u128],
        across: usize,
        width: usize,
    ) -> Vec<Vec<Option<f64>>> {
        let is_valid = down != across
            && down.max(across) < self.report.axes.len()
            && self.report.combinations > 0;
        let coverage = self.coverage.as_ref().filter(|_| is_valid);
        coverage.map_or(Vec::new(), |coverage| {
            coverage.map(down, positions, across, width.max(1))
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

    /// Writes the folder and the page of `exports`, and returns the report with the notes on them.
    /// With no grid there is no folder, and the page says so.
    ///
    /// # Errors
    /// As [`Exports::check`] and [`write`](Self::write), and if `exports` has a database or a workbook.
    pub fn export(&self, exports: &Exports, options: &WriteOptions) -> Result<GridReport> {
        if exports.sqlite.is_some() || exports.xlsx.is_some() {
            return Err(Error::new(
                ErrorKind::Usage,
                message!(
                    "a grid has no tables for {} or {}",
                    flag("sqlite"),
                    flag("xlsx")
                ),
            )
            .remedy(message!("write its folder or its {}", flag("report"))));
        }
        let (origin, coverage) = (&self.table.origin, self.coverage.as_ref());
        exports.check_with(&origin.paths, &grid_files(), options)?;
        let page = exports.stage_page(|| grid_page(&self.report, coverage, origin), options)?;
        options.progress.check()?;
        let mut report = match (&exports.folder, coverage) {
            (Some(folder), Some(_)) => self.write(folder, options)?,
            _ => self.report.clone(),
        };
        if exports.folder.is_some() && coverage.is_none() {
            report
                .notes
                .push("with no grid there are no lists, so nothing was written".into());
        }
        if let Some(page) = page {
            report.notes.extend(page.note.clone());
            page.commit()?;
        }
        Ok(report)
    }
}
