//! From a split to an output folder: components, manifest, SQL and diagram; and to the other exports.

mod atomic;
mod checksum;
mod conflicts;
mod csv;
mod database;
mod diagram;
mod earlier;
mod exports;
mod external;
mod field;
mod grid;
pub(crate) mod manifest;
mod names;
mod options;
mod parquet;
mod parquet_style;
mod plan;
mod report;
mod schema_file;
mod sql;
#[cfg(feature = "workbooks")]
mod workbook;

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use self::atomic::Staging;
pub(crate) use self::atomic::write_file;
pub(crate) use self::checksum::{checksum_of, checksum_of_bytes};
pub(crate) use self::conflicts::repairs_in;
pub(crate) use self::csv::Dialect;
pub(crate) use self::earlier::EarlierFolder;
pub use self::exports::Exports;
pub(crate) use self::exports::write_exports;
pub(crate) use self::external::write_external;
pub use self::grid::{Axis, GridReport};
pub(crate) use self::grid::{grid_files, write_grid};
pub use self::manifest::{Entry, JoinEntry, Manifest};
pub use self::options::{SqlDialect, WriteOptions};
pub(crate) use self::parquet_style::ParquetStyle;
pub(crate) use self::plan::Plan;
pub(crate) use self::report::grid_page;
pub(crate) use self::schema_file::schema_text;
use crate::output_files::{
    CONFLICTS_FILE, DIAGRAM_FILE, LOAD_FILE, MANIFEST_FILE, SCHEMA_FILE, SQL_FILE,
};
use crate::progress::Progress;
use crate::table::{Relation, Stream};
use crate::{Error, ErrorKind, Result};

/// Said whenever typed values are written as CSV.
pub(crate) const UNTYPED_NOTE: &str =
    "CSV holds no types: values are written as text, and nulls as empty fields";

/// A file format with its particulars.
pub(crate) enum Encoding {
    Csv(Dialect),
    Parquet(ParquetStyle),
}

impl Encoding {
    pub fn write(
        &self,
        stream: Stream,
        out: &mut (dyn Write + Send),
        progress: &Progress,
    ) -> Result<()> {
        match self {
            Self::Csv(dialect) => csv::write(stream, dialect, out, progress),
            Self::Parquet(style) => parquet::write(stream, style, out, progress),
        }
    }
}

fn write_error(error: std::io::Error) -> Error {
    Error::io("write it", error)
}

/// A writer that fails once its job is cancelled.
pub(crate) struct Cancellable<'a, W>(pub W, pub &'a Progress);

impl<W: Write> Write for Cancellable<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.1.check().map_err(std::io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

/// Writes the folder, whole or not at all, and returns its manifest.
pub(crate) fn write_folder(plan: &Plan, path: &Path, options: &WriteOptions) -> Result<Manifest> {
    let (force, progress) = (options.replaces_folder(path), &options.progress);
    let mut manifest = plan.manifest.clone();
    let tables = [plan.converted_tables()?, plan.text_tables()?].concat();
    progress.start(
        "writing",
        tables.iter().map(|table| table.rows() as u64).sum(),
    );
    let staging = Staging::begin(path, force, &plan.origin.paths, progress)?;
    options.check_is_current(&staging, path)?;
    manifest.notes.extend(staging.note.clone());
    let encoding = plan.encoding();
    let files: Vec<String> = manifest
        .stored_entries()
        .map(|entry| entry.file.clone())
        .collect();
    let checksums: Vec<_> = (files.par_iter().zip(&tables))
        .map(|(file, table)| {
            staging.write(file, |out| encoding.write(table.stream(), out, progress))
        })
        .collect();
    manifest.checksums = files
        .into_iter()
        .zip(checksums)
        .map(|(file, checksum)| Ok((file, checksum?)))
        .collect::<Result<_>>()?;

    if manifest.csv.as_ref().is_some_and(|csv| csv.bom) {
        manifest
            .notes
            .extend(csv::note_on_formulas(&plan.split.table));
    }
    write_descriptions(&staging, plan, &mut manifest, &tables, options)?;
    staging.commit()?;
    Ok(manifest)
}

/// Writes the folder's files besides its tables. The manifest gains the notes on them.
fn write_descriptions(
    staging: &Staging,
    plan: &Plan,
    manifest: &mut Manifest,
    tables: &[Relation],
    options: &WriteOptions,
) -> Result<()> {
    if plan.steps.is_none() {
        staging.write_text(SQL_FILE, &sql::rebuild_query(manifest, &plan.links, tables))?;
    }
    if manifest.files.iter().any(|file| file == DIAGRAM_FILE) {
        let typed = Vec::from_iter(plan.tables().cloned());
        staging.write_text(
            DIAGRAM_FILE,
            &diagram::er_diagram(
                manifest,
                plan,
                if plan.steps.is_some() { &typed } else { tables },
            ),
        )?;
    }
    let kept = schema_file::keep_earlier(staging, plan.split)?;
    manifest.notes.extend(kept);
    if manifest.files.iter().any(|file| file == SCHEMA_FILE) {
        schema_file::write(staging, plan, manifest)?;
    }
    if manifest.files.iter().any(|file| file == CONFLICTS_FILE) {
        let table = conflicts::conflict_table(&plan.split.conflicts)?;
        let (delimiter, bom) = manifest
            .csv
            .as_ref()
            .map_or((',', false), |csv| (csv.delimiter, csv.bom));
        let encoding = Encoding::Csv(Dialect::new(delimiter as u8, bom));
        staging.write(CONFLICTS_FILE, |out| {
            encoding.write(table.stream(), out, &Progress::new())
        })?;
    }
    if manifest.files.iter().any(|file| file == LOAD_FILE) {
        write_load_file(staging, plan, manifest, tables, options)?;
    }
    staging.write_text(MANIFEST_FILE, &(manifest.to_json() + "\n"))
}

/// Writes `load.sql`. If nobody asked for it, a table that DuckDB cannot hold does not stop the split.
fn write_load_file(
    staging: &Staging,
    plan: &Plan,
    manifest: &mut Manifest,
    tables: &[Relation],
    options: &WriteOptions,
) -> Result<()> {
    let (dialect, progress) = (options.dialect.unwrap_or_default(), &options.progress);
    let mut notes = Vec::new();
    let written = staging.write(LOAD_FILE, |out| {
        notes = database::write_load_script(plan, manifest, tables, dialect, out, progress)?;
        Ok(())
    });
    match written {
        Ok(_) => manifest.notes.append(&mut notes),
        Err(refusal) if options.dialect.is_none() && refusal.kind() == ErrorKind::Output => {
            std::fs::remove_file(staging.path().join(LOAD_FILE)).map_err(write_error)?;
            manifest.files.retain(|file| file != LOAD_FILE);
            let note = format!("there is no {LOAD_FILE}: {}", refusal.reason());
            manifest.notes.push(note);
        }
        Err(error) => return Err(error),
    }
    Ok(())
}
