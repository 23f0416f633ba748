//! Columns from the names of Hive's `key=value` folders.

use std::sync::Arc;

use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::{DataType, Field};

use crate::read::files::{InputFile, source_column_is_taken};
use crate::read::origin::{Loaded, Origin};
use crate::table::types::exact_cast;
use crate::table::{Column, ColumnBuilder, Relation};
use crate::text::{listed, quoted};
use crate::{Error, ErrorKind, Result};

const HIVE_NULL: &str = "__HIVE_DEFAULT_PARTITION__";
const DUCKDB_NULL: &str = "NULL";

/// `table`, which stacks `parts`, with a column for each partition key that it lacks.
pub(super) fn with_partitions(
    table: Relation,
    files: &[InputFile],
    parts: &[Loaded],
    source_column: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let names = table.names();
    let is_taken = |name: &&str| {
        names
            .iter()
            .any(|other| other.to_lowercase() == name.to_lowercase())
    };
    if let Some(name) = source_column.filter(is_taken) {
        return Err(source_column_is_taken(name).in_input(&files[0].path));
    }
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
                (0..column.distinct() as u32).any(|code| match column.dictionary().show(code) {
                    Some(shown) => shown != *value && !spells(value, column, code),
                    None => value != HIVE_NULL && value != DUCKDB_NULL,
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
    let mut columns = table.columns().to_vec();
    for key in &expected {
        let values: Vec<&str> = files
            .iter()
            .map(|file| file.partitions[key].as_str())
            .collect();
        columns.push(by_file(key, &values, &parts[0].origin, notes)?.take(&file_of_row)?);
    }
    let keys = Vec::from_iter(expected.iter().filter(|key| Some(&***key) != source_column));
    notes.extend(
        (!keys.is_empty())
            .then(|| format!("took {} from the names of the folders", listed(&keys, 5))),
    );
    Relation::new(columns)
}

/// The column `key`, with one row for each file.
pub(in crate::read) fn by_file(
    key: &str,
    values: &[&str],
    origin: &Origin,
    notes: &mut Vec<String>,
) -> Result<Column> {
    let is_csv = origin.csv.is_some();
    // DuckDB before version 2 names the folder for null as others name that for the text.
    if !is_csv && values.contains(&DUCKDB_NULL) && !values.contains(&HIVE_NULL) {
        let column = typed_column(key, values, DUCKDB_NULL, false)?;
        let is_by = |writer: &str| {
            origin
                .parquet_writer
                .as_ref()
                .is_some_and(|by| by.starts_with(writer))
        };
        let is_typed = *column.dictionary().plain_type() != DataType::Utf8;
        if is_by("DuckDB version v0.")
            || is_by("DuckDB version v1.")
            || (is_typed && !is_by("parquet-mr"))
        {
            let folder = quoted(&format!("{key}={DUCKDB_NULL}"));
            notes.push(format!(
                "took the folder {folder} for null, as DuckDB writes it"
            ));
            return Ok(column);
        }
    }
    typed_column(key, values, HIVE_NULL, is_csv)
}

/// Beside Parquet, whole numbers and dates get their types.
fn typed_column(key: &str, values: &[&str], null: &str, is_csv: bool) -> Result<Column> {
    let values: StringArray = (values.iter())
        .map(|&value| (value != null).then_some(value).or(is_csv.then_some("")))
        .collect();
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

/// Whether `text` is another way to write the value with this `code`, as a time has many.
fn spells(text: &str, column: &Column, code: u32) -> bool {
    let value = column.dictionary().values().slice(code as usize, 1);
    exact_cast(&StringArray::from(vec![text]), value.data_type()).is_ok_and(|read| *read == *value)
}
