//! A file's key-value metadata, some of which changes how other programs read its values.
//!
//! It is read from each part, merged into that of the table, and shared out to each file written.

pub(super) mod calendar;
mod geo;
mod pandas;
mod spark;

use arrow::datatypes::{Field, Schema};
use indexmap::{IndexMap, IndexSet};
use parquet::arrow::ARROW_SCHEMA_META_KEY;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

use crate::read::origin::Loaded;
use crate::text::listed;

pub(crate) type Metadata = IndexMap<String, String>;

/// Keys that describe all the columns or rows in a form that is not taken apart here.
const WHOLE_TABLE_KEYS: &[&str] = &[
    "r",
    "parquet.avro.schema",
    "avro.schema",
    "iceberg.schema",
    "huggingface",
];

/// Some writers put metadata only in the footer, and others only in the Arrow `schema`.
pub(super) fn of_file(footer: &FileMetaData, schema: &Schema, notes: &mut Vec<String>) -> Metadata {
    let pairs = footer.key_value_metadata().into_iter().flatten();
    let mut metadata: Metadata = pairs
        .map(|pair| (pair.key.clone(), pair.value.clone().unwrap_or_default()))
        .collect();
    for (key, value) in schema.metadata() {
        metadata.entry(key.clone()).or_insert_with(|| value.clone());
    }
    metadata.shift_remove(ARROW_SCHEMA_META_KEY);
    if let Some(text) = metadata.get_mut(pandas::KEY)
        && let Some(changed) = edited(text, |pandas| pandas::drop_range_index(pandas, notes))
    {
        *text = changed;
    }
    metadata
}

/// The JSON `text` after `edit`, and unchanged to the byte if that changes nothing.
fn edited(text: &str, edit: impl FnOnce(&mut Value) -> Option<()>) -> Option<String> {
    let before: Value = serde_json::from_str(text).ok()?;
    let mut after = before.clone();
    edit(&mut after)?;
    Some(if after == before {
        text.into()
    } else {
        after.to_string()
    })
}

/// What `metadata` says that is true of a file of `fields`. `is_whole` if that is all of the table.
pub(crate) fn share(metadata: &Metadata, fields: &[Field], is_whole: bool) -> Metadata {
    let by_name: IndexMap<&str, &Field> = fields
        .iter()
        .map(|field| (field.name().as_str(), field))
        .collect();
    let share = |(key, text): (&String, &String)| {
        let as_it_is = || is_whole.then(|| text.clone());
        let share = match key.as_str() {
            pandas::KEY => edited(text, |pandas| pandas::share(pandas, &by_name)).or_else(as_it_is),
            spark::KEY => edited(text, |spark| spark::share(spark, fields)),
            geo::KEY => edited(text, |geo| geo::share(geo, &by_name)).or_else(as_it_is),
            key if WHOLE_TABLE_KEYS.contains(&key) => as_it_is(),
            _ => Some(text.clone()),
        };
        Some((key.clone(), share?))
    };
    metadata.iter().filter_map(share).collect()
}

/// How the metadata of `part` gives its values another meaning than that of `other` would, if it does.
pub(in crate::read) fn conflict(part: &Loaded, other: &Loaded) -> Option<String> {
    let both = [part, other].map(|loaded| &loaded.origin.parquet_metadata);
    if both[0] == both[1] {
        return None;
    }
    let json = |key: &str| {
        let parsed = |metadata: &Metadata| serde_json::from_str(metadata.get(key)?).ok();
        both.map(|metadata| parsed(metadata).unwrap_or(Value::Null))
    };
    calendar::conflict([part, other])
        .or_else(|| geo::conflict(&json(geo::KEY)))
        .or_else(|| spark::conflict(&json(spark::KEY)))
}

/// The metadata of a table from that of its parts, which are not in [`conflict`].
pub(in crate::read) fn merged(parts: &[&Metadata], notes: &mut Vec<String>) -> Metadata {
    let keys: IndexSet<&String> = parts.iter().flat_map(|metadata| metadata.keys()).collect();
    let (mut merged, mut dropped) = (Metadata::new(), Vec::new());
    for key in keys {
        let texts: IndexSet<Option<&String>> =
            parts.iter().map(|metadata| metadata.get(key)).collect();
        let combined = |merge: fn(&mut Value, &Value)| {
            let mut texts = texts.iter().flatten();
            edited(texts.next()?, |all| {
                texts.try_for_each(|text| {
                    serde_json::from_str(text)
                        .ok()
                        .map(|next| merge(all, &next))
                })
            })
        };
        let text = match key.as_str() {
            // The first part's calendar serves for all, and must not be mixed with another's.
            key if texts.len() == 1 || calendar::KEYS.contains(&key) => {
                merged.extend(texts[0].map(|text| (key.into(), text.clone())));
                continue;
            }
            pandas::KEY => combined(pandas::merge),
            spark::KEY => combined(spark::merge),
            geo::KEY => combined(geo::merge),
            _ => None,
        };
        match text {
            Some(text) => drop(merged.insert(key.clone(), text)),
            None => dropped.push(key),
        }
    }
    notes.extend((!dropped.is_empty()).then(|| {
        format!(
            "the parts differ in their metadata {}, which is left out",
            listed(&dropped, 5)
        )
    }));
    merged
}

/// Takes out what describes the types of the columns.
pub(crate) fn forget_types(metadata: &mut Metadata) {
    metadata.retain(|key, _| ![pandas::KEY, spark::KEY, geo::KEY].contains(&key.as_str()));
}

/// Takes out what would misdescribe a table that has gained the columns `added`.
pub(in crate::read) fn add_columns(
    metadata: &mut Metadata,
    added: &[String],
    notes: &mut Vec<String>,
) {
    if added.is_empty() {
        return;
    }
    if let Some(text) = metadata.get_mut(pandas::KEY)
        && let Some(changed) = edited(text, |pandas| {
            pandas::retain(pandas, |name| !added.iter().any(|added| added == name))
        })
    {
        *text = changed;
    }
    let mut dropped = WHOLE_TABLE_KEYS.to_vec();
    dropped.retain(|key| metadata.shift_remove(*key).is_some());
    notes.extend((!dropped.is_empty()).then(|| {
        format!(
            "the metadata {} does not describe the partition columns, and is left out",
            listed(&dropped, 5)
        )
    }));
}
