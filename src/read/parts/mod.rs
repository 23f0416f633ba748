//! Making the parts of a table agree on their columns and on what those mean.

mod annotations;
mod by_name;
mod fields;
mod partitions;
mod unify;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

pub(super) use self::by_name::unite_columns;
pub(super) use self::partitions::by_file as partition_column;
use self::unify::Clash;
use super::files::InputFile;
use super::origin::Loaded;
use super::parquet::metadata;
use super::source::display_name;
use crate::message::{flag, message};
use crate::table::Relation;
use crate::text::listed;
use crate::{Error, ErrorKind, Result};

/// The rows of all `parts`, one for each of `files`, as one table. `notes` follow the parts' own.
pub(super) fn stack(
    files: &[InputFile],
    mut parts: Vec<Loaded>,
    source_column: Option<&str>,
    mut notes: Vec<String>,
) -> Result<Loaded> {
    let differs = |what: &str, Clash { part, other, how }| {
        let other = display_name(&files[other].path).display();
        Error::new(
            ErrorKind::Input,
            format!("its {what} differs from that of {other}: {how}"),
        )
        .in_file(display_name(&files[part].path))
    };
    let other_schema = |clash| {
        differs("schema", clash)
            .remedy("give files with the same columns and types, or split them one at a time")
    };
    for part in 1..parts.len() {
        let table = aligned(&parts[part], &parts[0]);
        let table = table.map_err(|how| {
            let error = other_schema(Clash { part, other: 0, how });
            match parts[part].origin.format() == parts[0].origin.format() {
                true => error.remedy(message!("add {} to leave a column empty where a file lacks it, or split them one at a time", flag("union_by_name"))),
                false => error,
            }
        })?;
        parts[part].table = table;
    }
    let ordered: Vec<_> = (parts.iter().flat_map(|part| part.table.columns()))
        .filter(|column| column.dictionary().order().is_some())
        .map(|column| Arc::clone(column.dictionary().field()))
        .collect();
    let mut origin = parts[0].origin.clone();
    origin.parquet_types = unify::unify(&mut parts, other_schema)?;

    // A part without rows has no values that its metadata could give a meaning.
    let filled: Vec<usize> = (0..parts.len())
        .filter(|&part| parts[part].table.rows() > 0)
        .collect();
    if let [other, ref later @ ..] = filled[..] {
        for &part in later {
            if let Some(how) = metadata::conflict(&parts[part], &parts[other]) {
                return Err(differs("metadata", Clash { part, other, how }).remedy(
                    "write the parts anew so that they agree, or split them one at a time",
                ));
            }
        }
        let all = filled
            .iter()
            .map(|&part| &parts[part].origin.parquet_metadata);
        origin.parquet_metadata = metadata::merged(&all.collect::<Vec<_>>(), &mut notes);
    }

    let tables: Vec<Relation> = parts.iter().map(|part| part.table.clone()).collect();
    let table = partitions::with_partitions(
        Relation::concat(&tables)?,
        files,
        &parts,
        source_column,
        &mut notes,
    )?;
    let added = &table.names()[tables[0].width()..];
    metadata::add_columns(&mut origin.parquet_metadata, added, &mut notes);
    notes.extend(table.note_on_order(&ordered));

    origin.notes = merged_notes(files, &parts);
    origin.notes.append(&mut notes);
    origin.paths = files.iter().map(|file| file.path.clone()).collect();
    origin.file_rows = tables.iter().map(Relation::rows).collect();
    Ok(Loaded { table, origin })
}

/// The columns of `part` in the order of `first`, or how their names differ.
fn aligned(part: &Loaded, first: &Loaded) -> Result<Relation, String> {
    if part.origin.format() != first.origin.format() {
        return Err("one is CSV and the other Parquet".into());
    }
    let [ours, theirs] =
        [part, first].map(|loaded| loaded.table.names().into_iter().collect::<IndexSet<_>>());
    let differences = [
        ("it lacks", theirs.difference(&ours)),
        ("it adds", ours.difference(&theirs)),
    ];
    let clauses: Vec<String> = (differences.into_iter())
        .map(|(verb, names)| (verb, names.collect::<Vec<_>>()))
        .filter(|(_, names)| !names.is_empty())
        .map(|(verb, names)| format!("{verb} {}", listed(&names, 5)))
        .collect();
    if !clauses.is_empty() {
        return Err(clauses.join(", and "));
    }
    let positions = theirs.iter().filter_map(|name| ours.get_index_of(name));
    Ok(part.table.project(&positions.collect::<Vec<_>>()))
}

/// Each distinct note once, with the files that it concerns unless that is all of them.
fn merged_notes(files: &[InputFile], parts: &[Loaded]) -> Vec<String> {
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
