//! An output folder whose tables another program writes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use arrow::datatypes::{DataType, TimeUnit};
use parquet::file::metadata::ParquetMetaDataReader;

use super::atomic::Staging;
use super::manifest::{Entry, Manifest, SECOND_VERSION};
use super::plan::{Plan, join_entries, repeats};
use super::{WriteOptions, write_descriptions};
use crate::factor::{Part, Shape, join_tree};
use crate::normalize::Layout;
use crate::read::parquet::{int96, read_header, tree};
use crate::search::Split;
use crate::table::Column;
use crate::table::nested::map_leaves;
use crate::text::{counted, natural_order};
use crate::{Error, ErrorKind, Result};

impl Plan<'_> {
    /// For a split without its rows: those of the table, of each of its parts, and of each table that the program writes.
    pub(crate) fn with_rows(mut self, whole: u64, parts: &[u64], written: &[u64]) -> Self {
        let manifest = &mut self.manifest;
        manifest.rows = whole;
        for (entry, &rows) in manifest.entries_with_rows_mut().zip(written) {
            entry.rows = rows;
            entry.repeats = entry.repeats.map(|_| repeats(whole, rows));
        }
        let shape = |(part, &rows): (&Part, &u64)| Shape {
            rows,
            ..part.shape()
        };
        let shapes = Vec::from_iter(self.split.parts.iter().zip(parts).map(shape));
        self.links = join_tree(&shapes).expect("the parts were planned as a tree");
        manifest.joins = join_entries(&manifest.components, &self.layout.joins(&self.links));
        self.has_rows = false;
        self
    }
}

/// Writes the folder, whole or not at all. `fill` makes a folder of Parquet files for the entry at a position.
/// `check` sees all the tables before the folder is put in place.
pub(crate) fn write_external<E: From<Error>>(
    plan: &Plan,
    path: &Path,
    inputs: &[PathBuf],
    options: &WriteOptions,
    mut fill: impl FnMut(usize, &Path) -> Result<(), E>,
    check: impl FnOnce(&Path, &Manifest) -> Result<(), E>,
) -> Result<Manifest, E> {
    let mut manifest = plan.manifest.clone();
    let staging = Staging::begin(path, options.force, inputs, &options.progress)?;
    manifest.notes.extend(staging.note.clone());
    let mut checksums = Vec::new();
    for (position, entry) in manifest.entries_with_rows_mut().enumerate() {
        options.progress.check()?;
        // No table's file has this name.
        let incoming = staging.path().join("incoming");
        fill(position, &incoming)?;
        take_parts(&incoming, &staging.path(), entry)
            .map_err(|error| error.in_file(path.join(&entry.file)))?;
        for file in entry.files() {
            checksums.push((file.clone(), staging.adopt(&file)?));
        }
    }
    let spellings = plan
        .steps
        .and_then(|steps| steps.formats.spellings.as_ref());
    if let Some((entry, table)) = manifest.spellings.as_ref().zip(spellings) {
        let checksum = staging.write(&entry.file, |out| {
            (plan.encoding()).write(table.stream(), out, &options.progress)
        })?;
        checksums.push((entry.file.clone(), checksum));
    }
    manifest.checksums = checksums.into_iter().collect();
    if manifest.entries().any(|entry| !entry.parts.is_empty()) {
        manifest.format_version = manifest.format_version.max(SECOND_VERSION);
    }
    check(&staging.path(), &manifest)?;
    let (split, layout) = as_written(plan, &manifest, &staging.path())?;
    let plan = Plan {
        split: &split,
        layout,
        links: plan.links.clone(),
        manifest: manifest.clone(),
        ..*plan
    };
    let tables = Vec::from_iter(plan.tables().cloned());
    write_descriptions(&staging, &plan, &mut manifest, &tables, options)?;
    staging.commit()?;
    Ok(manifest)
}

/// The plan's tables, with the types that their columns have in the files. A program may store a type as another.
fn as_written(plan: &Plan, manifest: &Manifest, folder: &Path) -> Result<(Split, Layout)> {
    let mut written = foldhash::HashMap::default();
    for entry in &manifest.components {
        let header = read_header(&folder.join(&entry.files()[0]))?;
        for column in header.table.columns() {
            // The engines write and read an INT96 in microseconds, and it has no zone.
            let stored = tree::leaves(&header.origin.parquet_types[column.name()]);
            let field = map_leaves(column.dictionary().field(), |index, leaf| {
                match stored.get(index) {
                    Some(stored) if int96::is_int96(stored) => {
                        leaf.with_data_type(DataType::Timestamp(TimeUnit::Microsecond, None))
                    }
                    _ => leaf,
                }
            });
            let values = column.dictionary().converted(field, |_, leaf| Ok(leaf))?;
            written.insert(column.name().to_owned(), column.with_dictionary(values));
        }
        for (stored, own) in entry.roles.iter().flat_map(|role| &role.columns) {
            written.insert(own.clone(), written[stored].renamed(own));
        }
    }
    let column = |column: &Column| Ok(written.get(column.name()).unwrap_or(column).clone());
    let (mut split, mut layout) = (plan.split.clone(), plan.layout.clone());
    let stored = layout.tables.iter_mut().map(|table| &mut table.part);
    let parts = split.parts.iter_mut().chain(stored);
    for table in parts.map(|part| &mut part.table).chain([&mut split.table]) {
        *table = table.map_columns(column)?;
    }
    Ok((split, layout))
}

/// Moves the Parquet files of `incoming` to the entry's place, as a file if there is only one.
fn take_parts(incoming: &Path, folder: &Path, entry: &mut Entry) -> Result<()> {
    let failure = |error| Error::io("write it", error);
    let mut names = Vec::new();
    for found in incoming.read_dir().map_err(failure)? {
        names.extend(found.map_err(failure)?.file_name().into_string());
    }
    names.retain(|name| name.ends_with(".parquet") && !name.starts_with(['.', '_']));
    names.sort_by(|a, b| natural_order(a, b));
    let rows = names.iter().map(|name| rows_in(&incoming.join(name)));
    let rows = rows.sum::<Result<u64>>()?;
    if names.is_empty() || rows != entry.rows {
        let cause = format!(
            "the engine wrote {} here, but had counted {}",
            counted(rows, "row"),
            counted(entry.rows, "row")
        );
        return Err(Error::new(ErrorKind::Output, cause).remedy(
            "the table must not change while it is split, and every worker must see this folder",
        ));
    }
    if names.len() > 1 {
        entry.parts = Vec::from_iter((0..names.len()).map(|at| format!("part-{at}.parquet")));
        fs::create_dir(folder.join(&entry.file)).map_err(failure)?;
    }
    for (name, file) in names.iter().zip(entry.files()) {
        fs::rename(incoming.join(name), folder.join(file)).map_err(failure)?;
    }
    fs::remove_dir_all(incoming).map_err(failure)
}

fn rows_in(path: &Path) -> Result<u64> {
    let file = File::open(path).map_err(|error| Error::io("read it", error))?;
    let footer = (ParquetMetaDataReader::new().parse_and_finish(&file)).map_err(|error| {
        let cause = format!("the engine wrote a file that is not Parquet: {error}");
        Error::new(ErrorKind::Output, cause)
    })?;
    Ok(footer.file_metadata().num_rows().try_into().unwrap_or(0))
}
