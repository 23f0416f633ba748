//! Reading all the files of a table, where one may explain another.

use std::path::PathBuf;

use rayon::prelude::*;

use super::csv::empty_file;
use super::file::{self, Part};
use super::files::InputFile;
use super::handover::Handover;
use super::options::ReadOptions;
use super::origin::Loaded;
use super::source::display_name;
use crate::Result;
use crate::progress::Progress;
use crate::text::listed;

/// One table for each of `files`, from which the empty parts are removed. The user named `inputs`.
pub(super) fn read(
    files: &mut Vec<InputFile>,
    inputs: &[PathBuf],
    options: &ReadOptions,
    handover: Option<&Handover>,
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Vec<Loaded>> {
    let read = |file: &InputFile, dialect| {
        file::read(&file.path, options, dialect, handover, progress)
            .map_err(|error| error.in_file(display_name(&file.path)))
    };
    // Collected first, so that the error is that of the first file on any thread count.
    let parts: Vec<Result<Part>> = files.par_iter().map(|file| read(file, None)).collect();
    let mut parts: Vec<Part> = parts.into_iter().collect::<Result<_>>()?;

    // One program wrote the files of a folder, and those that a pattern such as `part-*` names.
    let name = |file: &InputFile| {
        file.path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    let named: foldhash::HashSet<&PathBuf> = inputs.iter().collect();
    let is_sibling =
        |file: &InputFile| !named.contains(&file.path) || name(file).starts_with("part-");
    let delimiter = |part: &Part| Some(part.loaded.as_ref()?.origin.csv.as_ref()?.delimiter);

    // A part without `\"` does not show that its `\\` is one backslash, but its siblings do.
    let shown = |part: &Part| {
        part.dialect
            .filter(|dialect| dialect.is_of_a_writer(options))
    };
    let model = (files
        .iter()
        .zip(&parts)
        .filter(|(file, _)| is_sibling(file)))
    .find_map(|(_, part)| Some((shown(part)?, delimiter(part)?)));
    if let Some((dialect, model_delimiter)) = model {
        files.par_iter().zip(&mut parts).for_each(|(file, part)| {
            if is_sibling(file)
                && shown(part).is_none()
                && delimiter(part) == Some(model_delimiter)
                && let Ok(again) = read(file, Some(dialect))
            {
                *part = again;
            }
        });
    }

    // Spark writes an empty file for a part without rows. Parquet is never empty, unless cut short.
    let has_text = parts.iter().any(|part| part.dialect.is_some());
    let (mut tables, mut empty) = (Vec::new(), Vec::new());
    for (file, part) in std::mem::take(files).into_iter().zip(parts) {
        match part.loaded {
            Some(table) => {
                tables.push(table);
                files.push(file);
            }
            None if has_text && (options.no_headers || is_sibling(&file)) => {
                empty.push(name(&file))
            }
            None => return Err(empty_file().in_file(display_name(&file.path))),
        }
    }
    notes.extend(
        (!empty.is_empty()).then(|| format!("passed over the empty {}", listed(&empty, 5))),
    );
    Ok(tables)
}
