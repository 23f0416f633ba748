//! From the paths that the user gives to a list of files, with their Hive partitions.

mod table_formats;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;

use super::options::ReadOptions;
use super::source::is_standard_input;
use crate::message::{flag, message};
use crate::output_files::is_output;
use crate::text::{listed, natural_order, quoted};
use crate::{Error, ErrorKind, Result};

/// Deeper than this, a folder is taken to link to itself.
const MOST_DEPTH: usize = 32;

/// Files that lie beside the parts of a table without being one.
const COMPANIONS: &[&str] = &["crc", "md", "json", "sql", "log", "yml", "yaml", "html"];

pub(crate) struct InputFile {
    pub path: PathBuf,
    pub bytes: u64,
    /// From the folders named `key=value` above it.
    pub partitions: IndexMap<String, String>,
}

/// The files in reading order, and notes on what was passed over.
pub(crate) fn list(inputs: &[PathBuf]) -> Result<(Vec<InputFile>, Vec<String>)> {
    let (mut paths, mut passed_over) = (Vec::new(), Vec::new());
    let mut files = Vec::new();
    for input in inputs {
        let is_folder = !is_standard_input(input) && input.is_dir();
        if is_folder {
            check_is_not_output(input)?;
            table_formats::check_above(input)?;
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
    let named = inputs
        .iter()
        .filter(|input| !is_standard_input(input) && input.is_file());
    let mut notes = Vec::from_iter(table_formats::note_on_files(named));
    notes.extend(
        (!passed_over.is_empty())
            .then(|| format!("passed over {} in the folder", listed(&passed_over, 5))),
    );
    Ok((files, notes))
}

/// As [`list`]. The column of the files' names, if `options` have one, is a partition like any other.
pub(super) fn list_for(
    inputs: &[PathBuf],
    options: &ReadOptions,
) -> Result<(Vec<InputFile>, Vec<String>)> {
    let (mut files, notes) = list(inputs)?;
    if let Some(column) = &options.source_column {
        for (name, file) in telling_names(&files).into_iter().zip(&mut files) {
            if file.partitions.insert(column.clone(), name).is_some() {
                return Err(source_column_is_taken(column).in_file(&file.path));
            }
        }
    }
    Ok((files, notes))
}

pub(super) fn source_column_is_taken(name: &str) -> Error {
    let cause = message!(
        "{}: the table already has a column {}",
        flag("source_column"),
        quoted(name)
    );
    Error::new(ErrorKind::Usage, cause).remedy("choose another name")
}

/// Each file's name, after as many of its folders as it takes to tell the files apart.
fn telling_names(files: &[InputFile]) -> Vec<String> {
    let steps = |file: &InputFile| {
        Vec::from_iter(
            file.path
                .iter()
                .map(|step| step.to_string_lossy().into_owned()),
        )
    };
    let paths = Vec::from_iter(files.iter().map(steps));
    let last = |count: usize| {
        Vec::from_iter(
            paths
                .iter()
                .map(|steps| steps[steps.len().saturating_sub(count)..].join("/")),
        )
    };
    let distinct = |names: &Vec<String>| foldhash::HashSet::from_iter(names).len();
    let whole = last(usize::MAX);
    (1..)
        .map(last)
        .find(|names| distinct(names) == distinct(&whole))
        .unwrap_or(whole)
}

fn check_is_not_output(folder: &Path) -> Result<()> {
    if !is_output(folder) {
        return Ok(());
    }
    let cause = "this is an output folder, whose files are not parts of one table";
    Err(Error::new(ErrorKind::Input, cause)
        .in_file(folder)
        .remedy("to get the table back, run tabdecomp join on it"))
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
    table_formats::check(folder)?;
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
            if path.is_symlink() {
                table_formats::check_above(&path)?;
            }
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
