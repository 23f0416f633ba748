//! Opening an output folder, trusting nothing in it.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use rayon::prelude::*;

use super::parts::{parts, shapes};
use crate::factor::{Join, Link, join_tree};
use crate::message::{Message, flag, message};
use crate::normalize::{Formats, Respelling, narrow, packed};
use crate::output_files::MANIFEST_FILE;
use crate::read::parquet::metadata::forget_types;
use crate::read::{Loaded, ReadOptions, read_parts};
use crate::table::{Column, Relation, Stream};
use crate::text::{counted, quoted};
use crate::write::manifest::{Entry, Manifest, NEWEST_VERSION, is_plain_name};
use crate::write::{ParquetStyle, checksum_of, checksum_of_bytes};
use crate::{Error, ErrorKind, Result};

const REDO: &str = "restore the folder from a copy, or split the table again";

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// Of the manifest's file.
    pub checksum: String,
    pub(super) links: Vec<Link>,
}

/// A folder's tables with the steps of `normalize` undone, as far as single tables allow.
pub(super) struct Spelled {
    /// The stored entries as they are.
    pub loaded: Vec<Loaded>,
    pub parts: Vec<Relation>,
    /// The missing and the extra rows.
    pub defect: [Option<Relation>; 2],
}

/// A folder's tables, ready to join.
pub(crate) struct Contents {
    pub join: Join,
    pub style: ParquetStyle,
}

/// The longest join that is worth comparing with `rows`. An edit can make one astronomically long.
pub(super) fn longest_plausible(rows: u64) -> u64 {
    rows.saturating_add(1 << 16).saturating_mul(16)
}

pub(super) fn damaged(path: &Path, cause: impl Into<Message>) -> Error {
    Error::new(ErrorKind::Folder, cause)
        .in_file(path)
        .remedy(REDO)
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let is_manifest = path.is_file() && path.ends_with(MANIFEST_FILE);
        let path = if is_manifest {
            path.parent()
                .filter(|parent| *parent != "")
                .unwrap_or(Path::new("."))
        } else {
            path
        };
        let manifest_path = path.join(MANIFEST_FILE);
        path.metadata()
            .map_err(|error| Error::io("open it", error).in_file(path))?;
        if !manifest_path.is_file() {
            return Err(damaged(
                path,
                format!("this is not an output folder: it has no {MANIFEST_FILE}"),
            )
            .remedy(message!("name the folder that {} wrote", flag("out"))));
        }
        let text = std::fs::read(&manifest_path)
            .map_err(|error| Error::io("read it", error).in_file(&manifest_path))?;
        let (manifest, links) = parse_manifest(&text, &manifest_path)?;
        let folder = Self {
            path: path.into(),
            manifest,
            checksum: checksum_of_bytes(&text),
            links,
        };
        folder.manifest.stored_entries().try_for_each(|entry| {
            let mut files = entry.files().into_iter();
            files.try_for_each(|file| folder.check_is_inside(entry, &file))
        })?;
        Ok(folder)
    }

    fn check_is_inside(&self, entry: &Entry, file: &str) -> Result<()> {
        let outside = || {
            damaged(
                &self.path.join(MANIFEST_FILE),
                format!("it names {}, which lies outside the folder", quoted(file)),
            )
        };
        if !is_plain_name(&entry.file) || !entry.parts.iter().all(|part| is_plain_name(part)) {
            return Err(outside());
        }
        let path = self.path.join(file);
        if !path.is_file() {
            return Err(damaged(
                &path,
                "the manifest lists this file, but it is gone",
            ));
        }
        let resolve = |path: &Path| {
            path.canonicalize()
                .map_err(|error| Error::io("open it", error).in_file(path))
        };
        if resolve(&path)?.starts_with(resolve(&self.path)?) {
            Ok(())
        } else {
            Err(outside())
        }
    }

    /// Whether `path` is one of the folder's own files.
    pub fn owns(&self, path: &Path) -> bool {
        let names = self
            .manifest
            .stored_entries()
            .flat_map(Entry::files)
            .chain(self.manifest.files.iter().cloned());
        let Ok(path) = path.canonicalize() else {
            return false;
        };
        names.chain([MANIFEST_FILE.into()]).any(|name| {
            self.path
                .join(name)
                .canonicalize()
                .is_ok_and(|own| own == path)
        })
    }

    /// The files whose bytes are not those that were written.
    pub fn changed_files(&self) -> Result<Vec<String>> {
        let mut changed = Vec::new();
        for file in self.manifest.stored_entries().flat_map(Entry::files) {
            let path = self.path.join(&file);
            if let Some(recorded) = self.manifest.checksums.get(&file)
                && checksum_of(&path).map_err(|error| Error::io("read it", error).in_file(&path))?
                    != *recorded
            {
                changed.push(file);
            }
        }
        Ok(changed)
    }

    /// The table as a stream, if the folder is as it was written. `is_repaired` leaves the
    /// missing rows in and the extra rows out.
    pub fn stream(&self, is_repaired: bool) -> Result<(Stream, ParquetStyle)> {
        self.check_is_unchanged()?;
        let Contents { mut join, style } = self.load(true, is_repaired)?;
        self.check_rows(&join)?;
        if is_repaired && self.manifest.types.is_empty() {
            join.forget_defect();
        }
        Ok((join.into_stream(), style))
    }

    pub(super) fn check_is_unchanged(&self) -> Result<()> {
        if let Some(file) = self.changed_files()?.first() {
            return Err(damaged(
                &self.path.join(file),
                "this file was cut or edited after it was written",
            )
            .remedy(
                "restore it, or split the table again; tabdecomp verify shows the rows that differ",
            ));
        }
        Ok(())
    }

    pub(super) fn check_rows(&self, join: &Join) -> Result<()> {
        if join.rows() != self.manifest.rows {
            let (found, recorded) = (
                counted(join.rows(), "row"),
                counted(self.manifest.rows, "row"),
            );
            return Err(damaged(
                &self.path,
                format!("its tables join to {found}, but the manifest says {recorded}"),
            ));
        }
        Ok(())
    }

    /// A typed folder's defect also holds spellings, so its repairs can only be left out here.
    pub(super) fn spelled(&self, check_rows: bool, is_repaired: bool) -> Result<Spelled> {
        let manifest = &self.manifest;
        let entries: Vec<&Entry> = manifest.stored_entries().collect();
        let loaded: Vec<_> = entries
            .par_iter()
            .map(|entry| self.load_entry(entry, check_rows))
            .collect();
        let loaded: Vec<Loaded> = loaded.into_iter().collect::<Result<_>>()?;
        let mut tables = loaded.iter().map(|loaded| loaded.table.clone());
        let stored = Vec::from_iter(tables.by_ref().take(manifest.components.len()));
        let mut parts = parts(manifest, &stored).map_err(|error| error.in_file(&self.path))?;
        let [missing, extra, spellings, respelled] = [
            &manifest.missing,
            &manifest.extra,
            &manifest.spellings,
            &manifest.respelled,
        ]
        .map(|entry| entry.as_ref().and_then(|_| tables.next()));
        let mut defect = [missing, extra];
        if !manifest.types.is_empty() {
            let formats = Formats {
                columns: manifest.types.clone(),
                spellings,
                respelled,
            };
            let respell = || {
                let respelling = Respelling::new(&formats, manifest.csv.is_some())?;
                for table in parts.iter_mut().chain(defect.iter_mut().flatten()) {
                    *table =
                        respelling.spelled(&narrow(table, &manifest.widened, &manifest.types)?)?;
                }
                respelling.defect(defect, is_repaired)
            };
            defect = respell().map_err(|error| error.in_file(&self.path))?;
        }
        Ok(Spelled {
            loaded,
            parts,
            defect,
        })
    }

    pub fn load(&self, check_rows: bool, is_repaired: bool) -> Result<Contents> {
        let (
            manifest,
            Spelled {
                loaded,
                parts,
                defect,
            },
        ) = (&self.manifest, self.spelled(check_rows, is_repaired)?);
        let [missing, extra] = defect.each_ref().map(Option::as_ref);
        let mut join = Join::new(
            &manifest.joined_columns(),
            &parts,
            &self.links,
            missing,
            extra,
        )
        .map_err(|error| error.in_file(&self.path))?;
        if let Some(column) = manifest.overlapping_blocks() {
            join.unite_blocks(column, longest_plausible(manifest.rows))
                .map_err(|error| error.in_file(&self.path))?;
        }

        if !manifest.structs.is_empty() {
            if is_repaired && manifest.types.is_empty() {
                join.forget_defect();
            }
            join = self
                .with_structs(join)
                .map_err(|error| error.in_file(&self.path))?;
        }

        let mut origin = loaded[0].origin.clone();
        origin.parquet_types = loaded[..manifest.entries().count()]
            .iter()
            .flat_map(|loaded| loaded.origin.parquet_types.clone())
            .filter(|(name, _)| manifest.types.iter().all(|format| format.column != *name))
            .collect();
        origin
            .parquet_metadata
            .clone_from(&manifest.input.parquet_metadata);
        if manifest.csv.is_some() {
            // The input's types are gone, so what it said of them no longer holds.
            forget_types(&mut origin.parquet_metadata);
        }
        let mut style = ParquetStyle::for_part(&origin);
        style.is_whole = manifest.options.select.is_empty()
            && manifest.options.ignore.is_empty()
            && manifest.csv.is_none();
        Ok(Contents { join, style })
    }

    /// A struct's values are known only once its fields are joined, so this join is held in memory.
    fn with_structs(&self, join: Join) -> Result<Join> {
        let manifest = &self.manifest;
        if join.rows() > longest_plausible(manifest.rows) {
            return Err(damaged(
                &self.path,
                format!("its tables join to {}", counted(join.rows(), "row")),
            ));
        }
        let stream = join.into_stream();
        let table = Relation::from_batches(&stream.schema(), stream.into_record_batches())?;
        let table = packed(&table, &manifest.structs, manifest.csv.is_some())?;
        let root = Link {
            part: 0,
            ..self.links[0].clone()
        };
        Join::new(&manifest.columns, &[table], &[root], None, None)
    }

    fn load_entry(&self, entry: &Entry, check_rows: bool) -> Result<Loaded> {
        let path = self.path.join(&entry.file);
        let loaded = read_parts(
            &Vec::from_iter(entry.files().iter().map(|file| self.path.join(file))),
            self.manifest.csv.as_ref().map(|csv| csv.delimiter as u8),
        )
        .map_err(|error| error.remedy(REDO))?;
        if !loaded
            .table
            .columns()
            .iter()
            .map(Column::name)
            .eq(&entry.columns)
        {
            return Err(damaged(
                &path,
                "its columns are not those that the manifest lists",
            ));
        }
        if check_rows && loaded.table.rows() as u64 != entry.rows {
            return Err(damaged(
                &path,
                format!(
                    "it has {}, but the manifest says {}",
                    counted(loaded.table.rows(), "row"),
                    entry.rows
                ),
            ));
        }
        Ok(loaded)
    }
}

fn parse_manifest(text: &[u8], path: &Path) -> Result<(Manifest, Vec<Link>)> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let malformed =
        |error: serde_json::Error| damaged(path, format!("this is not a valid manifest: {error}"));
    // The version comes first, since a newer format may have any other shape.
    let outline: serde_json::Value = serde_json::from_slice(text).map_err(malformed)?;
    match outline["format_version"].as_u64() {
        Some(version) if version > NEWEST_VERSION => {
            return Err(damaged(
                path,
                format!(
                    "its format version is {version}, and this release reads up to {NEWEST_VERSION}"
                ),
            )
            .remedy("install a newer tabdecomp"));
        }
        Some(1) if outline["axes"].is_array() => {
            return Err(damaged(
                path,
                "this folder holds the lists of a grid, not the parts of a table",
            )
            .remedy("name the folder of a split"));
        }
        Some(1..) => {}
        _ => {
            return Err(damaged(
                path,
                "this is not a valid manifest: it has no format version",
            ));
        }
    }
    let manifest: Manifest = serde_json::from_slice(text).map_err(malformed)?;

    let is_set = |names: &[String]| {
        !names.is_empty() && names.iter().collect::<HashSet<_>>().len() == names.len()
    };
    let shapes = shapes(&manifest);
    let held: HashSet<&String> = shapes.iter().flat_map(|shape| &shape.columns).collect();
    let inconsistent = |how| {
        Err(damaged(
            path,
            format!("this is not a valid manifest: {how}"),
        ))
    };
    let joined = manifest.joined_columns();
    let all = [&joined[..], &manifest.generated].concat();
    let packed = manifest.structs.iter().map(|found| found.column.clone());
    if !is_set(&manifest.columns)
        || !is_set(&Vec::from_iter(packed.chain(joined.iter().cloned())))
        || !is_set(&all)
        || !manifest.entries().all(|entry| is_set(&entry.columns))
        || !shapes.iter().all(|shape| is_set(&shape.columns))
    {
        return inconsistent("a list of columns is empty, or has a name twice");
    }
    // A stored table may have generated columns that none of its parts has.
    let stored = manifest.components.iter().flat_map(|entry| &entry.columns);
    let generated = stored.filter(|name| manifest.generated.contains(name));
    if held
        .iter()
        .copied()
        .chain(generated)
        .collect::<HashSet<_>>()
        != all.iter().collect()
        || joined.iter().any(|name| !held.contains(name))
        || manifest
            .missing
            .iter()
            .chain(&manifest.extra)
            .chain(&manifest.respelled)
            .any(|entry| entry.columns != joined)
    {
        return inconsistent("its tables do not hold exactly its columns");
    }
    if manifest
        .csv
        .as_ref()
        .is_some_and(|csv| !u8::try_from(csv.delimiter).is_ok_and(ReadOptions::is_delimiter))
    {
        return inconsistent("its delimiter cannot be one");
    }
    if let Some(union) = &manifest.union {
        let has_it = |entry: &Entry| entry.columns.contains(&union.column);
        if manifest.generated != [union.column.as_str()] || !manifest.components.iter().all(has_it)
        {
            return inconsistent("the blocks of its union are not numbered in every table");
        }
    }
    match join_tree(&shapes) {
        Some(links) => Ok((manifest, links)),
        None => inconsistent("its tables join in a cycle"),
    }
}
