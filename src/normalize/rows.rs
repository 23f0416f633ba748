//! What the steps do to whole tables, with columns by name: choose, rename, look up and append.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Int64Array};
use arrow::datatypes::{DataType, Field, FieldRef};

use crate::table::nested::{children, with_children};
use crate::table::types::{column_error, exact_cast};
use crate::table::{Column, ColumnBuilder, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

pub(crate) fn find<'a>(table: &'a Relation, name: &str) -> Option<&'a Column> {
    table.columns().iter().find(|column| column.name() == name)
}

pub(super) fn column<'a>(table: &'a Relation, name: &str) -> Result<&'a Column> {
    find(table, name).ok_or_else(|| lacking(name))
}

/// Only a damaged manifest names a column that is not there.
fn lacking(name: &str) -> Error {
    damaged(format!("a table lacks the column {}", quoted(name)))
}

pub(super) fn damaged(cause: String) -> Error {
    Error::new(ErrorKind::Folder, cause)
        .remedy("restore the folder from a copy, or run normalize again")
}

pub(crate) fn select(table: &Relation, names: &[String]) -> Result<Relation> {
    let named =
        foldhash::HashMap::from_iter(table.columns().iter().map(|column| (column.name(), column)));
    let columns = names.iter().map(|name| {
        named
            .get(&**name)
            .map(|&column| column.clone())
            .ok_or_else(|| lacking(name))
    });
    Relation::new(columns.collect::<Result<_>>()?)
}

/// `table` with the columns that `keeps`, and then `added`.
pub(super) fn rebuilt(
    table: &Relation,
    keeps: impl Fn(&str) -> bool,
    added: impl IntoIterator<Item = Column>,
) -> Result<Relation> {
    let kept = table.columns().iter().filter(|column| keeps(column.name()));
    Relation::new(kept.cloned().chain(added).collect())
}

pub(super) fn from_array(name: &str, values: &ArrayRef) -> Result<Column> {
    let field = Field::new(name, values.data_type().clone(), true);
    let mut builder = ColumnBuilder::new(Arc::new(field));
    builder.push(values)?;
    builder.finish()
}

/// As [`from_array`], with the values cast to `declared`.
pub(crate) fn from_typed(name: &str, values: &dyn Array, declared: &DataType) -> Result<Column> {
    from_array(
        name,
        &exact_cast(values, declared).map_err(|error| column_error(name, error))?,
    )
}

/// A type as a manifest holds it. Its text could not be read back with the metadata of its fields.
pub(super) fn type_text(data_type: &DataType) -> String {
    bare(data_type, false).to_string()
}

/// Without the metadata of its fields, and if asked with one name for the items of all lists.
pub(super) fn bare(data_type: &DataType, renames_items: bool) -> DataType {
    let is_renamed = renames_items && !matches!(data_type, DataType::Struct(_));
    let field = |child: &FieldRef| {
        let name = if is_renamed { "item" } else { child.name() };
        Arc::new(Field::new(
            name,
            bare(child.data_type(), renames_items),
            child.is_nullable(),
        ))
    };
    with_children(data_type, children(data_type).iter().map(field).collect())
}

pub(crate) fn integers(name: &str, values: impl Into<Int64Array>) -> Result<Column> {
    from_array(name, &(Arc::new(values.into()) as ArrayRef))
}

/// The chosen rows of `column`, with null where there is none.
pub(super) fn take_or_null(column: &Column, rows: &[Option<u32>]) -> Result<Column> {
    let end = column.groups().rows() as u32;
    let chosen = Vec::from_iter(rows.iter().map(|row| row.unwrap_or(end)));
    if !rows.contains(&None) {
        return column.take(&chosen);
    }
    let alone = Relation::new(vec![column.clone()])?;
    let both = Relation::concat(&[alone.clone(), null_row(&alone)?])?;
    both.column(0).take(&chosen)
}

/// One row, null in every column of `table`.
pub(super) fn null_row(table: &Relation) -> Result<Relation> {
    table.map_columns(|column| column.blank(1, false))
}

/// For each row, how many of its cells are null.
pub(super) fn null_counts(table: &Relation) -> Vec<usize> {
    let mut counts = vec![0; table.rows()];
    for column in table.columns() {
        if let Some(null) = column.dictionary().null_code() {
            for (row, count) in counts.iter_mut().enumerate() {
                *count += usize::from(column.codes().get(row) == null);
            }
        }
    }
    counts
}

/// The rows that are not null throughout.
pub(super) fn filled_rows(table: &Relation) -> Vec<u32> {
    let counts = null_counts(table).into_iter().zip(0..);
    Vec::from_iter(counts.filter_map(|(nulls, row)| (nulls < table.width()).then_some(row)))
}

pub(super) fn is_unique(table: &Relation) -> bool {
    table
        .group_by(&Vec::from_iter(0..table.width()))
        .is_unique()
}

/// Whether a database can take the values for a key as they are. It would make null of empty text.
pub(super) fn can_be_key(column: &Column) -> bool {
    let values = column.dictionary().values();
    let has_empty = (values.as_string_opt::<i64>())
        .is_some_and(|texts| texts.iter().any(|text| text == Some("")));
    !has_empty && !values.data_type().is_nested()
}

/// The rows of `tables` in turn, under the names of the first. Their types must be the same.
pub(super) fn stacked(tables: &[Relation]) -> Result<Relation> {
    for table in &tables[1..] {
        let mut pairs = tables[0].columns().iter().zip(table.columns());
        if let Some((column, _)) = pairs.find(|(a, b)| !a.dictionary().has_type_of(b.dictionary()))
        {
            let name = quoted(column.name());
            return Err(damaged(format!("column {name} has two types")));
        }
    }
    Relation::concat(tables)
}

/// For each row of `wanted`, the first equal row of `known`. Null equals null.
pub(super) fn matches(wanted: &Relation, known: &Relation) -> Result<Vec<Option<u32>>> {
    let both = stacked(&[known.clone(), wanted.clone()])?;
    let groups = both.group_by(&Vec::from_iter(0..both.width()));
    let first = |row: usize| groups.first_rows()[groups.codes().get(row) as usize];
    let found = (known.rows()..both.rows()).map(first);
    Ok(Vec::from_iter(
        found.map(|row| (row < known.rows() as u32).then_some(row)),
    ))
}

/// A left join: `table`, followed by the columns of `lookup` that it lacks.
pub(crate) fn attached(table: &Relation, lookup: &Relation, on: &[String]) -> Result<Relation> {
    let rows = matches(&select(table, on)?, &select(lookup, on)?)?;
    let new = (lookup.columns().iter()).filter(|column| find(table, column.name()).is_none());
    let added: Result<Vec<_>> = new.map(|column| take_or_null(column, &rows)).collect();
    rebuilt(table, |_| true, added?)
}

/// The column with null for empty text, as a CSV file means it.
pub(crate) fn with_nulls(column: &Column) -> Result<Column> {
    let Some(texts) = column.dictionary().values().as_string_opt::<i64>() else {
        return Ok(column.clone());
    };
    let filled = texts
        .iter()
        .map(|text| text.filter(|text| !text.is_empty()));
    column.with_texts(filled.collect())
}
