//! A grid's report, and the folder with its full lists.

use std::path::Path;

use serde::Serialize;

use super::Encoding;
use super::atomic::Staging;
use super::csv::Dialect;
use super::manifest::FORMAT_VERSION;
use super::parquet_style::ParquetStyle;
use crate::output_files::{MANIFEST_FILE, MISSING_STEM, REPEATED_STEM};
use crate::read::{Format, Origin};
use crate::search::grid::Coverage;
use crate::table::{Column, Relation};
use crate::text::number;
use crate::{Error, ErrorKind, Result, WriteOptions};

/// The longest list of missing combinations.
const MOST_LISTED: u128 = 10_000_000;

/// A grid in figures. docs/gaps.md has its JSON form.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GridReport {
    format_version: u64,
    /// Empty when there is no grid.
    pub axes: Vec<Axis>,
    /// The other columns.
    pub measures: Vec<String>,
    /// The combinations without a row.
    pub missing: u128,
    /// The combinations that have more than one row.
    pub repeated: usize,
    /// The rows of the table.
    pub rows: usize,
    /// The size of the grid.
    pub combinations: u128,
    /// The column that would tell the repeats apart.
    pub distinguishing_column: Option<String>,
    /// What was skipped, renamed, guessed or not tried.
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    files: Vec<String>,
}

/// An axis of a grid.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// Its own column, then those that it determines.
    pub columns: Vec<String>,
    /// Its number of values.
    pub size: usize,
}

impl GridReport {
    /// As `grid --json` prints it.
    pub fn to_json(&self) -> String {
        crate::text::json(self)
    }

    pub(crate) fn without_grid(table: &Relation, notes: Vec<String>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            axes: Vec::new(),
            measures: table.names(),
            missing: 0,
            repeated: 0,
            rows: table.rows(),
            combinations: 0,
            distinguishing_column: None,
            notes,
            files: Vec::new(),
        }
    }

    pub(crate) fn new(coverage: &Coverage, tiebreaker: Option<usize>, notes: Vec<String>) -> Self {
        let grid = coverage.grid();
        let table = &grid.table;
        let axes = grid.axes.iter().map(|axis| Axis {
            columns: table.names_of(&axis.columns),
            size: axis.values.len(),
        });
        Self {
            axes: axes.collect(),
            measures: table.names_of(&grid.measures),
            missing: coverage.missing(),
            repeated: coverage.repeats.len(),
            combinations: grid.cells(),
            distinguishing_column: tiebreaker.map(|column| table.column(column).name().into()),
            ..Self::without_grid(table, notes)
        }
    }
}

/// Writes `missing`, `repeated` and the report, which gains their names.
pub(crate) fn write_grid(
    report: &mut GridReport,
    coverage: &Coverage,
    origin: &Origin,
    path: &Path,
    options: &WriteOptions,
) -> Result<()> {
    if report.missing > MOST_LISTED {
        let cause = format!(
            "{} missing combinations are more than the {} that a list may hold",
            number(report.missing),
            number(MOST_LISTED)
        );
        return Err(Error::new(ErrorKind::Limit, cause).remedy(
            "do without the lists, as the counts and the summary need none, or name fewer --axes",
        ));
    }
    let format = options.format.unwrap_or(origin.format());
    let encoding = match (format, &origin.csv) {
        (Format::Csv, Some(csv)) => Encoding::Csv(Dialect::new(csv.delimiter, csv.suggests_excel)),
        (Format::Csv, None) => Encoding::Csv(Dialect::new(b',', false)),
        (Format::Parquet, _) => Encoding::Parquet(ParquetStyle::for_part(origin)),
    };
    // A column's type follows from all its values in the input, not from the few in a list.
    let converted = |column: &Column| {
        let Some(whole) = coverage
            .grid()
            .table
            .columns()
            .iter()
            .find(|whole| whole.name() == column.name())
        else {
            return Ok(column.clone());
        };
        match (origin.format(), format) {
            (Format::Parquet, Format::Csv) => whole.dictionary().to_text().map(|_| column.clone()),
            (Format::Csv, Format::Parquet) => {
                column.typed_as(whole.dictionary().exact_type().as_ref())
            }
            _ => Ok(column.clone()),
        }
    };
    let staging = Staging::begin(path, options.force, &origin.paths, &options.progress)?;
    report.notes.extend(staging.note.clone());
    for (stem, list) in [
        (MISSING_STEM, coverage.missing_table(usize::MAX)?),
        (REPEATED_STEM, coverage.repeated_table(usize::MAX)?),
    ] {
        let (name, list) = (
            format!("{stem}.{}", format.extension()),
            list.map_columns(converted)?,
        );
        staging.write(&name, |out| {
            encoding.write(list.stream(), out, &options.progress)
        })?;
        report.files.push(name);
    }
    staging.write_text(MANIFEST_FILE, &(report.to_json() + "\n"))?;
    staging.commit()
}
