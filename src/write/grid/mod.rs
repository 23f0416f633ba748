//! A grid's report, and the folder with its full lists.

mod report;

use std::path::Path;

pub use self::report::{Axis, GridReport};
use super::Encoding;
use super::atomic::Staging;
use super::csv::Dialect;
use super::parquet_style::ParquetStyle;
use crate::output_files::{MANIFEST_FILE, MISSING_STEM, REPEATED_STEM};
use crate::read::{Format, Origin};
use crate::search::grid::{Coverage, List};
use crate::table::Column;
use crate::{Result, WriteOptions};

const LATE_STEM: &str = "late_starts";
const EARLY_STEM: &str = "early_ends";

/// Every file that a grid's folder can have.
pub(crate) fn grid_files() -> Vec<String> {
    let formats = |stem| {
        [Format::Csv, Format::Parquet].map(|format| format!("{stem}.{}", format.extension()))
    };
    let lists = [MISSING_STEM, REPEATED_STEM, LATE_STEM, EARLY_STEM]
        .into_iter()
        .flat_map(formats);
    lists.chain([MANIFEST_FILE.into()]).collect()
}

/// Writes the lists and the report, which gains their names.
pub(crate) fn write_grid(
    report: &mut GridReport,
    coverage: &Coverage,
    origin: &Origin,
    path: &Path,
    options: &WriteOptions,
) -> Result<()> {
    let mut lists = vec![
        (MISSING_STEM, List::Missing),
        (REPEATED_STEM, List::Repeated),
    ];
    if report.spans.is_some() {
        lists.extend([(LATE_STEM, List::LateStarts), (EARLY_STEM, List::EarlyEnds)]);
    }
    let lists: Vec<_> = (lists.into_iter())
        .map(|(stem, list)| Ok((stem, coverage.list(list, usize::MAX)?)))
        .collect::<Result<_>>()?;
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
    for (stem, list) in lists {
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
