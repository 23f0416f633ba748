//! Making the parts of a table agree on their columns.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::files::{self, InputFile};
use super::{Loaded, display_name, parquet};
use crate::table::{Column, Relation};
use crate::text::{listed, quoted};
use crate::{Error, ErrorKind, Result};

/// The rows of all `parts`, one for each of `files`, as one table. `notes` follow the parts' own.
pub(super) fn stack(
    files: &[InputFile],
    mut parts: Vec<Loaded>,
    mut notes: Vec<String>,
) -> Result<Loaded> {
    parquet::agree_on_int96(&mut parts)?;
    type_null_columns(&mut parts)?;

    let mut tables = Vec::new();
    for (file, part) in files.iter().zip(&parts) {
        let aligned = aligned(part, &parts[0], &files[0].path);
        tables.push(aligned.map_err(|error| error.in_file(display_name(&file.path)))?);
    }
    let table = files::with_partitions(Relation::concat(&tables)?, files, &parts, &mut notes)?;

    let mut origin = parts[0].origin.clone();
    origin.notes = files::merged_notes(files, &parts);
    origin.notes.append(&mut notes);
    origin.paths = files.iter().map(|file| file.path.clone()).collect();
    Ok(Loaded { table, origin })
}

/// A part in which a column is all null may declare no type for it. It gets that of the others.
fn type_null_columns(parts: &mut [Loaded]) -> Result<()> {
    let is_untyped = |column: &Column| column.dictionary().plain_type().is_null();
    if !parts
        .iter()
        .any(|part| part.table.columns().iter().any(is_untyped))
    {
        return Ok(());
    }
    let mut typed = IndexMap::new();
    for part in parts.iter().rev() {
        for column in part
            .table
            .columns()
            .iter()
            .filter(|column| !is_untyped(column))
        {
            typed.insert(
                column.name().to_owned(),
                (
                    column.dictionary().clone(),
                    part.origin.parquet_types.get(column.name()).cloned(),
                ),
            );
        }
    }
    for part in parts {
        let model = |column: &Column| typed.get(column.name()).filter(|_| is_untyped(column));
        let declared =
            |column: &Column| Some((column.name().to_owned(), model(column)?.1.clone()?));
        part.origin
            .parquet_types
            .extend(part.table.columns().iter().filter_map(declared));
        part.table = part.table.map_columns(|column| match model(column) {
            Some((values, _)) => Ok(column.with_dictionary(values.nulls(column.distinct()))),
            None => Ok(column.clone()),
        })?;
    }
    Ok(())
}

/// The columns of `part` in the order of `first`, if the two agree on names and types.
fn aligned(part: &Loaded, first: &Loaded, first_path: &Path) -> Result<Relation> {
    let differs = |how: String| {
        Error::new(
            ErrorKind::Input,
            format!(
                "its schema differs from that of {}: {how}",
                display_name(first_path).display()
            ),
        )
        .remedy("give files with the same columns and types, or split them one at a time")
    };
    if part.origin.format() != first.origin.format() {
        return Err(differs("one is CSV and the other Parquet".into()));
    }
    let [ours, theirs] =
        [part, first].map(|loaded| loaded.table.names().into_iter().collect::<IndexSet<_>>());
    let (lacking, added): (Vec<_>, Vec<_>) = (
        theirs.difference(&ours).collect(),
        ours.difference(&theirs).collect(),
    );
    if !lacking.is_empty() || !added.is_empty() {
        let clauses = [("it lacks", lacking), ("it adds", added)]
            .into_iter()
            .filter(|(_, names)| !names.is_empty());
        return Err(differs(
            clauses
                .map(|(verb, names)| format!("{verb} {}", listed(&names, 5)))
                .collect::<Vec<_>>()
                .join(", and "),
        ));
    }
    let table = part.table.project(
        &theirs
            .iter()
            .filter_map(|name| ours.get_index_of(name))
            .collect::<Vec<_>>(),
    );
    for (ours, theirs) in table.columns().iter().zip(first.table.columns()) {
        if !ours.dictionary().has_type_of(theirs.dictionary()) {
            let (here, there) = (
                ours.dictionary().plain_type(),
                theirs.dictionary().plain_type(),
            );
            return Err(differs(format!(
                "column {} is {here} here and {there} there",
                quoted(ours.name())
            )));
        }
    }
    Ok(table)
}
