//! Spark's schema. Spark trusts it over the file's own, and does not see a column that it omits.

use arrow::datatypes::{DataType, Field};
use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::table::types::plain_type;
use crate::text::quoted;

pub(super) const KEY: &str = "org.apache.spark.sql.parquet.row.metadata";

fn entries(spark: &Value) -> IndexMap<&str, &Value> {
    let entries = spark["fields"].as_array().into_iter().flatten();
    entries
        .filter_map(|entry| Some((entry["name"].as_str()?, entry)))
        .collect()
}

/// Fails if a field has no entry and none can be made. Spark then goes by the Parquet types.
pub(super) fn share(spark: &mut Value, fields: &[Field]) -> Option<()> {
    let known = entries(spark);
    let entry = |field: &Field| {
        let mut entry = match known.get(field.name().as_str()) {
            Some(&entry) => entry.clone(),
            None => {
                json!({"name": field.name(), "type": type_name(field)?, "nullable": true, "metadata": {}})
            }
        };
        if field.is_nullable() {
            entry["nullable"] = true.into();
        }
        Some(entry)
    };
    let shared = fields.iter().map(entry).collect::<Option<Value>>()?;
    *spark.get_mut("fields")? = shared;
    Some(())
}

/// For the types of columns that are added to a table: partitions, ids and counts.
fn type_name(field: &Field) -> Option<&'static str> {
    Some(match plain_type(field.data_type()) {
        DataType::Int32 => "integer",
        DataType::Int64 => "long",
        DataType::Date32 => "date",
        DataType::Utf8 | DataType::LargeUtf8 => "string",
        _ => return None,
    })
}

/// A type without what Spark ignores in a file: where null may occur, and comments.
fn essence(spark_type: &Value) -> Value {
    const IGNORED: [&str; 4] = ["nullable", "containsNull", "valueContainsNull", "metadata"];
    match spark_type {
        Value::Array(items) => items.iter().map(essence).collect(),
        Value::Object(members) => (members.iter())
            .filter(|(key, _)| !IGNORED.contains(&key.as_str()))
            .map(|(key, member)| (key.clone(), essence(member)))
            .collect(),
        other => other.clone(),
    }
}

/// Whether some part of a type was left open, for lack of any value.
fn has_void(spark_type: &Value) -> bool {
    match spark_type {
        Value::Array(items) => items.iter().any(has_void),
        Value::Object(members) => members
            .iter()
            .any(|(key, member)| key != "name" && has_void(member)),
        other => other == "void",
    }
}

/// The same stored number is a count in one Spark type, and a span of time in another.
pub(super) fn conflict([ours, theirs]: &[Value; 2]) -> Option<String> {
    let theirs = entries(theirs);
    entries(ours).into_iter().find_map(|(name, entry)| {
        let both = [entry, theirs.get(name)?].map(|entry| essence(&entry["type"]));
        (both[0] != both[1] && !both.iter().any(has_void)).then(|| {
            let [here, there] = both
                .map(|kind| quoted(&kind.as_str().map_or_else(|| kind.to_string(), String::from)));
            format!(
                "Spark reads column {} as {here} here and as {there} there",
                quoted(name)
            )
        })
    })
}

pub(super) fn merge(all: &mut Value, part: &Value) {
    let theirs = entries(part);
    for ours in all
        .get_mut("fields")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
    {
        if has_void(&ours["type"])
            && let Some(&theirs) = ours["name"].as_str().and_then(|name| theirs.get(name))
        {
            ours.clone_from(theirs);
        }
    }
}
