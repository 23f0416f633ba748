//! pandas' metadata: which columns are the index, and the type that each column had in pandas.

use arrow::datatypes::Field;
use indexmap::IndexMap;
use serde_json::Value;

use crate::text::quoted;

pub(super) const KEY: &str = "pandas";

/// pandas stores an index of consecutive numbers as a range in its metadata. That describes the
/// order of the rows, which is not kept.
pub(super) fn drop_range_index(pandas: &mut Value, notes: &mut Vec<String>) -> Option<()> {
    let indexes = pandas.get_mut("index_columns")?.as_array_mut()?;
    for range in indexes.extract_if(.., |index| index.is_object()) {
        notes.extend(range["name"].as_str().map(|name| format!("the pandas index {} is not stored as a column, and is left out; save the file with index=True to keep it", quoted(name))));
    }
    Some(())
}

/// Older files have only the name in pandas, which is then that of the field.
fn field_name(column: &Value) -> Option<&str> {
    column["field_name"].as_str().or(column["name"].as_str())
}

fn columns(pandas: &mut Value) -> impl Iterator<Item = &mut Value> {
    pandas
        .get_mut("columns")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
}

/// Keeps what concerns the fields for which `is_kept` holds.
pub(super) fn retain(pandas: &mut Value, is_kept: impl Fn(&str) -> bool) -> Option<()> {
    let indexes = pandas.get_mut("index_columns")?.as_array_mut()?;
    indexes.retain(|index| index.as_str().is_some_and(&is_kept));
    if let Some(columns) = pandas.get_mut("columns").and_then(Value::as_array_mut) {
        columns.retain(|column| field_name(column).is_some_and(&is_kept));
    }
    Some(())
}

pub(super) fn share(pandas: &mut Value, fields: &IndexMap<&str, &Field>) -> Option<()> {
    retain(pandas, |name| fields.contains_key(name))?;
    for column in columns(pandas) {
        let is_ordered = fields[field_name(column)?].dict_is_ordered() == Some(true);
        if let Some(mark) = column
            .pointer_mut("/metadata/ordered")
            .filter(|_| !is_ordered)
        {
            *mark = false.into();
        }
    }
    Some(())
}

/// Each column gets the type that holds the most: `Int64` holds the values of `int64`, and null.
pub(super) fn merge(all: &mut Value, part: &Value) {
    let reach = |column: &Value| {
        let numpy = column["numpy_type"].as_str().unwrap_or_default();
        let has_nulls = numpy.starts_with(char::is_uppercase)
            || numpy == "boolean"
            || numpy.ends_with("[pyarrow]");
        (column["pandas_type"] != "empty", has_nulls)
    };
    let theirs = part["columns"].as_array().into_iter().flatten();
    let theirs: IndexMap<_, _> = theirs.map(|column| (field_name(column), column)).collect();
    for ours in columns(all) {
        if let Some(&theirs) = theirs
            .get(&field_name(ours))
            .filter(|theirs| reach(theirs) > reach(ours))
        {
            ours.clone_from(theirs);
        }
    }
}
