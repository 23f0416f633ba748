//! Folders whose files are not all rows of the table. Delta Lake, Iceberg, Hudi and Spark's streaming
//! sink keep old and unfinished files beside the live ones, and only a log tells which is which.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

struct TableFormat {
    /// With its article.
    name: &'static str,
    is_marked: fn(&Path) -> bool,
    /// The one folder that holds its files, if they do not lie all over it.
    data_folder: Option<&'static str>,
    reader: &'static str,
}

const FORMATS: &[TableFormat] = &[
    TableFormat {
        name: "a Delta Lake table",
        is_marked: |folder| folder.join("_delta_log").is_dir(),
        data_folder: None,
        reader: "DuckDB's delta_scan or Spark",
    },
    TableFormat {
        name: "an Iceberg table",
        is_marked: has_iceberg_metadata,
        data_folder: Some("data"),
        reader: "DuckDB's iceberg_scan or Spark",
    },
    TableFormat {
        name: "a Hudi table",
        is_marked: |folder| {
            let markers = [
                ".hoodie",
                ".hoodie_partition_metadata",
                ".hoodie_partition_metadata.parquet",
            ];
            markers.iter().any(|marker| folder.join(marker).exists())
        },
        data_folder: None,
        reader: "Spark's hudi format",
    },
    TableFormat {
        name: "the output of a Spark stream",
        is_marked: |folder| folder.join("_spark_metadata").is_dir(),
        data_folder: None,
        reader: "spark.read on its top folder",
    },
];

/// Iceberg numbers its snapshots' files: `v3.metadata.json`, or `00003-UUID.metadata.json`.
fn has_iceberg_metadata(folder: &Path) -> bool {
    let mut entries = folder
        .join("metadata")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    entries.any(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_numbered = name
            .trim_start_matches('v')
            .starts_with(|next: char| next.is_ascii_digit());
        name == "version-hint.text"
            || (is_numbered && name.trim_end_matches(".gz").ends_with(".metadata.json"))
    })
}

fn refusal(folder: &Path, what: String, format: &TableFormat) -> Error {
    let cause = format!("this is {what}, whose folder may hold files that are not part of it now");
    Error::new(ErrorKind::Input, cause).in_file(folder).remedy(format!(
        "read it with {} and export a snapshot as Parquet, or name the files that its log lists",
        format.reader
    ))
}

/// Refuses a folder that is such a table.
pub(super) fn check(folder: &Path) -> Result<()> {
    match FORMATS.iter().find(|format| (format.is_marked)(folder)) {
        Some(format) => Err(refusal(folder, format.name.into(), format)),
        None => Ok(()),
    }
}

/// Refuses a folder that lies in such a table.
pub(super) fn check_above(folder: &Path) -> Result<()> {
    match table_around(folder) {
        Some((top, format)) => Err(refusal(
            folder,
            format!("part of {}", placed(&top, format)),
            format,
        )),
        None => Ok(()),
    }
}

/// Files that are named one by one are read, since the user may have them from the log.
pub(super) fn note_on_files<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Option<String> {
    let folders: IndexSet<PathBuf> = files.map(|file| file.with_file_name(".")).collect();
    let (top, format) = folders.iter().find_map(|folder| {
        table_around(folder).or_else(|| {
            let format = FORMATS
                .iter()
                .find(|format| format.data_folder.is_none() && (format.is_marked)(folder))?;
            Some((folder.canonicalize().ok()?, format))
        })
    })?;
    Some(format!(
        "the input has files of {}, whose log was not read: they may hold rows that are not in that table now",
        placed(&top, format)
    ))
}

fn placed(top: &Path, format: &TableFormat) -> String {
    let name = top.file_name().unwrap_or(top.as_os_str()).to_string_lossy();
    format!("{} ({})", format.name, quoted(&name))
}

/// The nearest table above `folder`, wherever links lead.
fn table_around(folder: &Path) -> Option<(PathBuf, &'static TableFormat)> {
    let folder = folder.canonicalize().ok()?;
    folder.ancestors().skip(1).find_map(|top| {
        let holds_it = |format: &&TableFormat| {
            format
                .data_folder
                .is_none_or(|data| folder.starts_with(top.join(data)))
                && (format.is_marked)(top)
        };
        Some((top.into(), FORMATS.iter().find(holds_it)?))
    })
}
