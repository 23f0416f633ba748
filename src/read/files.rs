//! From the paths that the user gives to a list of files, with their Hive partitions.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::{DataType, Field};
use indexmap::IndexMap;
use percent_encoding::percent_decode_str;

use super::Loaded;
use super::source::is_standard_input;
use crate::output_files::is_output;
use crate::table::{Column, ColumnBuilder, Relation};
use crate::text::{listed, natural_order, quoted};
use crate::{Error, ErrorKind, Result};

const HIVE_NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// Deeper than this, a folder is taken to link to itself.
const MOST_DEPTH: usize = 32;

/// Files that lie beside the parts of a table without being one.
const COMPANIONS: &[&str] = &["crc", "md", "json", "sql", "log", "yml", "yaml", "html"];

pub(super) struct InputFile {
    pub path: PathBuf,
    pub bytes: u64,
    /// From the folders named `key=value` above it.
    partitions: IndexMap<String, String>,
}

/// The files in reading order, and notes on what was passed over.
pub(super) fn list(inputs: &[PathBuf]) -> Result<(Vec<InputFile>, Vec<String>)> {
    let (mut paths, mut passed_over) = (Vec::new(), Vec::new());
    let mut files = Vec::new();
    for input in inputs {
        let is_folder = !is_standard_input(input) && input.is_dir();
        if is_folder {
            check_is_not_output(input)?;
            walk(input, 0, &mut paths, &mut passed_over)?;
            if paths.is_empty() {
                return Err(Error::new(
                    ErrorKind::Input,
                    "the folder holds no CSV or Parquet file",
                )
                .in_file(input)
                .remedy("name a file, or a folder of parts"));
            }
        } else {
            paths.push(input.clone());
        }
        files.extend(paths.drain(..).map(|path| InputFile {
            bytes: path.metadata().map_or(0, |file| file.len()),
            partitions: partitions_in(&path),
            path,
        }));
    }
    let Some(first) = files.first().map(|file| file.partitions.clone()) else {
        return Err(
            Error::new(ErrorKind::Usage, "no input is given").remedy("name a CSV or Parquet file")
        );
    };
    if inputs
        .iter()
        .filter(|input| is_standard_input(input))
        .count()
        > 1
    {
        return Err(
            Error::new(ErrorKind::Usage, "standard input can be read only once")
                .remedy("give - once"),
        );
    }
    // A folder at or above what the user named is a partition only if it tells files apart.
    for (key, value) in &first {
        let is_named = inputs
            .iter()
            .any(|input| partitions_in(&input.join("_")).contains_key(key));
        if is_named
            && files
                .iter()
                .all(|file| file.partitions.get(key) == Some(value))
        {
            files
                .iter_mut()
                .for_each(|file| drop(file.partitions.shift_remove(key)));
        }
    }
    let notes = (!passed_over.is_empty())
        .then(|| format!("passed over {} in the folder", listed(&passed_over, 5)));
    Ok((files, notes.into_iter().collect()))
}

fn check_is_not_output(folder: &Path) -> Result<()> {
    let refusal = |cause, remedy| {
        Err(Error::new(ErrorKind::Input, cause)
            .in_file(folder)
            .remedy(remedy))
    };
    if is_output(folder) {
        return refusal(
            "this is an output folder, whose files are not parts of one table",
            "to get the table back, run tabdecomp join on it",
        );
    }
    if folder.join("_delta_log").is_dir() {
        return refusal(
            "this is a Delta Lake table, whose folder may hold files that are no longer part of it",
            "export a snapshot as Parquet, or name the files",
        );
    }
    Ok(())
}

fn walk(
    folder: &Path,
    depth: usize,
    paths: &mut Vec<PathBuf>,
    passed_over: &mut Vec<String>,
) -> Result<()> {
    if depth > MOST_DEPTH {
        return Err(Error::new(ErrorKind::Input, "the folders nest without end")
            .in_file(folder)
            .remedy("remove the link that leads back up"));
    }
    let entries = folder
        .read_dir()
        .and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let entries = entries.map_err(|error| Error::io("list it", error).in_file(folder))?;
    let mut entries: Vec<(String, PathBuf)> = entries
        .iter()
        .map(|entry| (entry.file_name().to_string_lossy().into(), entry.path()))
        .collect();
    entries.sort_by(|a, b| natural_order(&a.0, &b.0));
    for (name, path) in entries {
        let is_companion = path.extension().is_some_and(|extension| {
            COMPANIONS
                .iter()
                .any(|other| extension.eq_ignore_ascii_case(other))
        });
        if name.starts_with('.') || (name.starts_with('_') && !name.contains('=')) {
            let is_table = path
                .extension()
                .is_some_and(|extension| extension == "csv" || extension == "parquet");
            passed_over.extend((is_table && name.starts_with('_')).then_some(name));
        } else if is_output(&path) {
            passed_over.push(name);
        } else if path.is_dir() {
            walk(&path, depth + 1, paths, passed_over)?;
        } else if is_companion
            || name.to_ascii_lowercase().starts_with("readme")
            || name.ends_with("$folder$")
        {
            passed_over.push(name);
        } else {
            paths.push(path);
        }
    }
    Ok(())
}

fn partitions_in(path: &Path) -> IndexMap<String, String> {
    let decoded = |text: &str| {
        percent_decode_str(text)
            .decode_utf8()
            .map_or_else(|_| text.into(), String::from)
    };
    let folders = path
        .parent()
        .into_iter()
        .flatten()
        .filter_map(|folder| folder.to_str()?.split_once('='));
    folders
        .filter(|(key, _)| !key.is_empty())
        .map(|(key, value)| (decoded(key), decoded(value)))
        .collect()
}

/// `table`, which stacks `parts`, with a column for each partition key that it lacks.
pub(super) fn with_partitions(
    table: Relation,
    files: &[InputFile],
    parts: &[Loaded],
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let names = table.names();
    let keys = |file: &InputFile| {
        file.partitions
            .keys()
            .filter(|key| !names.contains(key))
            .cloned()
            .collect::<indexmap::IndexSet<_>>()
    };
    let contradicted = |(file, part): (&InputFile, &Loaded)| {
        let differs = |column: &&Column| {
            file.partitions.get(column.name()).is_some_and(|value| {
                (0..column.distinct() as u32).any(|code| {
                    column
                        .dictionary()
                        .show(code)
                        .as_deref()
                        .unwrap_or(HIVE_NULL)
                        != value
                })
            })
        };
        part.table
            .columns()
            .iter()
            .find(differs)
            .map(|column| quoted(column.name()))
    };
    notes.extend(files.iter().zip(parts).find_map(contradicted).map(|name| {
        format!(
            "the column {name} differs from the folder names that give it too; the column was kept"
        )
    }));
    let expected = keys(&files[0]);
    if let Some(odd) = files.iter().find(|file| keys(file) != expected) {
        let cause = format!(
            "its key=value folders differ from those of {}",
            files[0].path.display()
        );
        return Err(Error::new(ErrorKind::Input, cause)
            .in_file(&odd.path)
            .remedy("move it to its partition, or name the files to read"));
    }
    if expected.is_empty() {
        return Ok(table);
    }
    let file_of_row: Vec<u32> = (0..)
        .zip(parts)
        .flat_map(|(file, part)| std::iter::repeat_n(file, part.table.rows()))
        .collect();
    let is_csv = parts[0].origin.csv.is_some();
    let mut columns = table.columns().to_vec();
    for key in &expected {
        let null = is_csv.then_some("");
        let values = files.iter().map(|file| {
            Some(file.partitions[key].as_str())
                .filter(|&value| value != HIVE_NULL)
                .or(null)
        });
        columns.push(partition_column(key, values.collect(), is_csv)?.take(&file_of_row)?);
    }
    notes.push(format!(
        "took {} from the names of the folders",
        listed(&Vec::from_iter(expected), 5)
    ));
    Relation::new(columns)
}

/// One row for each file. Beside Parquet, whole numbers and dates get their types.
fn partition_column(key: &str, values: StringArray, is_csv: bool) -> Result<Column> {
    let has_empty_text = values.iter().any(|value| value == Some(""));
    let mut builder = ColumnBuilder::new(Arc::new(Field::new(key, DataType::Utf8, true)));
    builder.push(&(Arc::new(values) as ArrayRef))?;
    let column = builder.finish()?;
    if is_csv || has_empty_text {
        return Ok(column);
    }
    let text = column.dictionary().to_text()?;
    match text.exact_type() {
        Some(exact @ (DataType::Int64 | DataType::Date32)) => {
            Ok(column.with_dictionary(text.typed_as(Some(&exact))?))
        }
        _ => Ok(column),
    }
}

/// Each distinct note once, with the files that it concerns unless that is all of them.
pub(super) fn merged_notes(files: &[InputFile], parts: &[Loaded]) -> Vec<String> {
    let mut files_by_note = IndexMap::<&str, Vec<String>>::new();
    for (file, part) in files.iter().zip(parts) {
        for note in &part.origin.notes {
            files_by_note.entry(note).or_default().push(
                file.path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into(),
            );
        }
    }
    let merged = |(note, names): (&str, Vec<String>)| {
        if names.len() == files.len() {
            note.into()
        } else {
            format!("{}: {note}", listed(&names, 3))
        }
    };
    files_by_note.into_iter().map(merged).collect()
}
