//! For tables that stay in another program, such as a database, which certifies and writes their split.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::handover::EngineInput;
use super::table::Table;
use crate::factor::{Part, Shape, join_tree};
use crate::message::{flag, message};
use crate::normalize::Steps;
use crate::read::Origin;
use crate::search::{self, Split};
use crate::table::Relation;
use crate::write::{Plan, schema_text, write_external};
use crate::{Conflict, Error, ErrorKind, Format, Manifest, Options, Result, WriteOptions};

/// What another program has counted on all rows of a table.
#[derive(Clone, Debug, Default, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// The rows of the table.
    pub rows: u64,
    /// The tables whose join it is, once repaired.
    pub components: Vec<FoundTable>,
    /// The rows that a repair changed. Each is both missing and extra.
    pub repaired_rows: u64,
    /// The columns that depart from their keys.
    pub conflicts: Vec<Conflict>,
    /// What was dropped or not tried.
    pub notes: Vec<String>,
}

/// A component in [`Findings`]. Its fields are those of an [`Entry`](crate::Entry).
#[derive(Clone, Debug, Default, Deserialize)]
#[non_exhaustive]
pub struct FoundTable {
    /// Its name, in a schema.
    pub name: Option<String>,
    /// Its columns. In a schema the key comes first.
    pub columns: Vec<String>,
    /// Its rows.
    pub rows: u64,
    /// Columns that identify its rows.
    pub key: Vec<String>,
    /// A key that is blank in some rows, and identifies the others.
    pub optional_key: Vec<String>,
}

/// A split whose rows are in another program. This crate takes its findings on trust, and describes them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExternalSplit {
    /// Without rows.
    pub(super) split: Split,
    pub(super) steps: Option<Steps>,
    pub(super) origin: Origin,
    pub(super) rows: u64,
    pub(super) part_rows: Vec<u64>,
    /// Of each table that the program writes.
    pub(super) entry_rows: Vec<u64>,
}

impl FoundTable {
    /// With the columns of `header`, and no rows.
    pub(super) fn part(&self, header: &Relation) -> Result<Part> {
        Ok(Part {
            table: header.project(&header.find_columns(&self.columns, "a component")?),
            key: self.key.clone(),
            optional_key: self.optional_key.clone(),
            name: self.name.clone(),
        })
    }
}

impl ExternalSplit {
    /// `header` has the input's columns, and needs no rows. `options` are those that the program followed.
    ///
    /// # Errors
    /// If the options are wrong, or the components do not hold the table's columns as a tree.
    pub fn new(header: &Table, options: &Options, findings: Findings) -> Result<Self> {
        let split = search::decompose(&header.relation.take(&[])?, options)?;
        let columns = split.table.clone();
        Self::with_parts(split, &columns, findings)
    }

    /// `header` has the columns of `split`, and any that were generated.
    pub(super) fn with_parts(
        mut split: Split,
        header: &Relation,
        findings: Findings,
    ) -> Result<Self> {
        let shape = |found: &FoundTable| Shape {
            columns: found.columns.clone(),
            rows: found.rows,
            key: found.key.clone(),
        };
        let shapes = Vec::from_iter(findings.components.iter().map(shape));
        let is_held = |name: &String| shapes.iter().any(|shape| shape.columns.contains(name));
        let is_sound = |found: &FoundTable| {
            let mut keys = found.key.iter().chain(&found.optional_key);
            !found.columns.is_empty() && keys.all(|name| found.columns.contains(name))
        };
        if !(findings.components.iter().all(is_sound)
            && split.table.names().iter().all(is_held)
            && split.generated.is_empty()
            && join_tree(&shapes).is_some())
        {
            let cause = "the components must hold the table's columns and their own keys, and join as a tree";
            return Err(Error::new(ErrorKind::Usage, cause));
        }
        let part_rows = Vec::from_iter(shapes.iter().map(|shape| shape.rows));
        let parts = findings.components.iter().map(|found| found.part(header));
        split.parts = parts.collect::<Result<_>>()?;
        split.missing = (findings.repaired_rows > 0).then(|| split.table.clone());
        split.extra.clone_from(&split.missing);
        (split.conflicts, split.notes) = (findings.conflicts, findings.notes);
        Ok(Self {
            split,
            steps: None,
            origin: Origin::default(),
            rows: findings.rows,
            entry_rows: [&part_rows[..], &[findings.repaired_rows; 2]].concat(),
            part_rows,
        })
    }

    /// Records how the table's files were read, for the manifest.
    #[doc(hidden)]
    #[must_use]
    pub fn read_from(mut self, input: &EngineInput) -> Self {
        self.origin.notes.clone_from(&input.origin.notes);
        self.origin.options.clone_from(&input.origin.options);
        self
    }

    /// The manifest that [`write`](Self::write) would give the folder, but for its checksums and parts.
    pub fn manifest(&self) -> Manifest {
        self.plan().manifest
    }

    /// The result in words.
    pub fn description(&self) -> crate::Description {
        crate::Description::new(&self.plan())
    }

    /// As [`Decomposition::schema_text`](crate::Decomposition::schema_text).
    pub fn schema_text(&self) -> Option<String> {
        (self.split.options.wants_schema()).then(|| schema_text(&self.plan()))
    }

    /// Writes the usual folder as Parquet, whole or not at all, and never over one of `inputs`.
    ///
    /// `fill` is called for each of the manifest's [`entries`](Manifest::entries), with its position and
    /// a path. It must make a folder there, with the table's rows in one or more `*.parquet` files.
    ///
    /// # Errors
    /// If the folder is not empty, a write or `fill` fails, or a table has other rows than were counted.
    pub fn write<E: From<Error>>(
        &self,
        folder: impl AsRef<Path>,
        inputs: &[PathBuf],
        options: &WriteOptions,
        fill: impl FnMut(usize, &Path) -> Result<(), E>,
    ) -> Result<Manifest, E> {
        self.write_checked(folder.as_ref(), inputs, options, fill, |_, _| Ok(()))
    }

    /// As [`write`](Self::write). `check` gets the folder with all its tables before it is put in
    /// place, and may refuse it.
    #[doc(hidden)]
    pub fn write_checked<E: From<Error>>(
        &self,
        folder: &Path,
        inputs: &[PathBuf],
        options: &WriteOptions,
        fill: impl FnMut(usize, &Path) -> Result<(), E>,
        check: impl FnOnce(&Path, &Manifest) -> Result<(), E>,
    ) -> Result<Manifest, E> {
        if options.format == Some(Format::Csv) || options.dialect.is_some() {
            let cause = message!(
                "{} and {} need the table in memory",
                flag("format").with("csv"),
                flag("dialect")
            );
            return Err(Error::new(ErrorKind::Usage, cause)
                .remedy("leave them out, or use no engine")
                .into());
        }
        write_external(&self.plan(), folder, inputs, options, fill, check)
    }

    fn plan(&self) -> Plan<'_> {
        let mut plan = Plan::new(&self.split, &self.origin, Some(Format::Parquet));
        self.steps.iter().for_each(|steps| plan.add_steps(steps));
        plan.with_rows(self.rows, &self.part_rows, &self.entry_rows)
    }
}

/// The files of a table, for another program to read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableFiles {
    /// In reading order.
    pub paths: Vec<PathBuf>,
    /// The columns that folders named `key=value` give.
    pub partition_columns: Vec<String>,
    /// What was passed over.
    pub notes: Vec<String>,
}

impl TableFiles {
    /// The files that [`Table::read_with`] would read.
    ///
    /// # Errors
    /// If a folder has no table, is an output folder, or is in a format whose log must be read.
    pub fn list(inputs: &[PathBuf]) -> Result<Self> {
        let (files, notes) = crate::read::list_files(inputs)?;
        let first = files.first().map(|file| file.partitions.keys().cloned());
        Ok(Self {
            partition_columns: first.into_iter().flatten().collect(),
            paths: files.into_iter().map(|file| file.path).collect(),
            notes,
        })
    }
}
