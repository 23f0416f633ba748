//! A table's files, made fit for an engine to read. Only the Python binding uses this.

use std::fmt::Write;
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arrow::datatypes::DataType;
use indexmap::IndexMap;
use serde::Serialize;

use crate::message::{Message, flag, message};
use crate::read::Origin;
use crate::read::handover::{Handed, Handover};
use crate::read::parquet::survey::Feature;
use crate::table::{Column, Relation};
use crate::write::{Encoding, ParquetStyle};
use crate::{Error, ErrorKind, Progress, ReadOptions, Result, Table};

/// Where text is copied to, as Parquet.
#[doc(hidden)]
#[derive(Debug)]
pub struct CopyFolder {
    path: PathBuf,
    piece_bytes: usize,
    copies: AtomicUsize,
}

/// Parquet files that hold a table, and what an engine must know to read them.
#[doc(hidden)]
#[derive(Debug, Serialize)]
pub struct EngineInput {
    /// The files that the user gave.
    inputs: Vec<PathBuf>,
    files: Vec<PathBuf>,
    rows: u64,
    columns: Vec<StoredColumn>,
    partitions: Vec<Partition>,
    #[serde(skip)]
    pub(super) origin: Origin,
}

#[derive(Debug, Serialize)]
struct StoredColumn {
    name: String,
    /// Its name in the copies, if the files are copies.
    copied_as: Option<String>,
    /// Each with the first file that has it.
    features: IndexMap<Feature, PathBuf>,
}

#[derive(Debug, Serialize)]
struct Partition {
    name: String,
    /// In SQL.
    kind: &'static str,
    /// One for each of the files.
    values: Vec<Option<String>>,
}

impl CopyFolder {
    /// The folder is made when the first copy is. Each holds about `piece_bytes` of text.
    pub fn new(path: PathBuf, piece_bytes: usize) -> Self {
        Self {
            path,
            piece_bytes,
            copies: AtomicUsize::new(0),
        }
    }

    /// Reads as [`Table::read_with`](crate::Table::read_with) does. With `fills_columns`, a Parquet
    /// part may lack a column that another has.
    ///
    /// # Errors
    /// Where reading in memory would fail, and if a copy cannot be written.
    pub fn take_table(
        &self,
        inputs: &[PathBuf],
        options: &ReadOptions,
        fills_columns: bool,
    ) -> Result<EngineInput> {
        let needs_memory = |option: Message| {
            let cause = message!("{} needs the table in memory", option);
            Err(Error::new(ErrorKind::Usage, cause).remedy("leave it out, or use no engine"))
        };
        if options.trim {
            return needs_memory(flag("trim").into());
        }
        if options.union_by_name {
            return needs_memory(flag("union_by_name").into());
        }
        if !options.fill_down.is_empty() {
            return needs_memory(flag("fill_down").into());
        }
        let copy = |table: &Relation| self.copy(table, &options.progress);
        let handed = options.progress.run("reading", 0, || {
            Handover::new(&copy, self.piece_bytes).table(inputs, options, fills_columns)
        })?;
        let is_copied = handed.header.origin.csv.is_some();
        if options.skip_last > 0 && !is_copied {
            return needs_memory(message!("{} on Parquet", flag("skip_last")));
        }
        Ok(EngineInput::new(handed, is_copied))
    }

    /// Reads a CSV file of an output folder.
    ///
    /// # Errors
    /// If it is damaged, or a copy cannot be written.
    pub fn take_component(
        &self,
        path: &Path,
        delimiter: u8,
        progress: &Progress,
    ) -> Result<EngineInput> {
        let copy = |table: &Relation| self.copy(table, progress);
        let handed = Handover::new(&copy, self.piece_bytes).component(path, delimiter)?;
        Ok(EngineInput::new(handed, true))
    }

    /// Writes a table for the engine to read, and returns its file.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn put(&self, table: &Table, progress: &Progress) -> Result<PathBuf> {
        self.copy(&table.relation, progress)
    }

    fn copy(&self, table: &Relation, progress: &Progress) -> Result<PathBuf> {
        progress.check()?;
        let name = format!("{}.parquet", self.copies.fetch_add(1, Relaxed));
        let path = self.path.join(name);
        let failure = |error| {
            Error::io("write this copy of the text for the engine", error)
                .remedy("free some space, or set TMPDIR to another folder")
                .in_file(&path)
        };
        let mut folder = std::fs::DirBuilder::new();
        // It lies among other users' temporary files.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.path).map_err(failure)?;

        let rename = |column: &Column| {
            Ok(column.with_dictionary(column.dictionary().renamed(&copied_name(column.name()))))
        };
        let mut out = BufWriter::new(File::create_new(&path).map_err(failure)?);
        let stream = table.map_columns(rename)?.stream();
        (Encoding::Parquet(ParquetStyle::default()).write(stream, &mut out, progress))
            .map_err(|error| error.in_file(&path))?;
        std::io::Write::flush(&mut out).map_err(failure)?;
        Ok(path)
    }
}

/// In hexadecimal, since engines match the columns of files by name, and ignore case in that.
fn copied_name(name: &str) -> String {
    name.bytes().fold("x".into(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

impl EngineInput {
    fn new(handed: Handed, is_copied: bool) -> Self {
        let Handed {
            header,
            parts,
            partitions,
        } = handed;
        let column = |name: String| {
            let column = StoredColumn {
                name: name.clone(),
                copied_as: is_copied.then(|| copied_name(&name)),
                features: IndexMap::new(),
            };
            (name, column)
        };
        let mut columns: IndexMap<_, _> = header.table.names().into_iter().map(column).collect();
        columns.truncate(columns.len() - partitions.len());
        for part in &parts {
            for (name, feature) in &part.features {
                let features = &mut columns[name].features;
                (features.entry(*feature)).or_insert_with(|| part.files[0].clone());
            }
        }
        let partition = |column: &Column| {
            let value = |at| column.dictionary().show(column.codes().get(at));
            let by_part = parts.iter().enumerate();
            Partition {
                name: column.name().into(),
                kind: match column.dictionary().plain_type() {
                    DataType::Int64 => "BIGINT",
                    DataType::Date32 => "DATE",
                    _ => "STRING",
                },
                values: (by_part.flat_map(|(at, part)| vec![value(at); part.files.len()]))
                    .collect(),
            }
        };
        Self {
            inputs: header.origin.paths.clone(),
            files: parts.iter().flat_map(|part| part.files.clone()).collect(),
            rows: parts.iter().map(|part| part.rows).sum(),
            columns: columns.into_values().collect(),
            partitions: partitions.iter().map(partition).collect(),
            origin: header.origin,
        }
    }
}
