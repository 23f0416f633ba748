//! GeoParquet's metadata: which columns are geometries, and in which coordinates.

use arrow::datatypes::Field;
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use crate::text::quoted;

pub(super) const KEY: &str = "geo";

/// Fails if none of `fields` is a geometry.
pub(super) fn share(geo: &mut Value, fields: &IndexMap<&str, &Field>) -> Option<()> {
    let is_here = |name: &Value| name.as_str().is_some_and(|name| fields.contains_key(name));
    let columns = geo.get_mut("columns")?.as_object_mut()?;
    columns.retain(|name, _| fields.contains_key(name.as_str()));
    for column in columns.values_mut().filter_map(Value::as_object_mut) {
        // A covering names another column, which holds each row's bounding box.
        column.retain(|key, value| key != "covering" || is_here(&value["bbox"]["xmin"][0]));
    }
    let first = columns.keys().next()?.clone();
    if !is_here(&geo["primary_column"]) {
        geo["primary_column"] = first.into();
    }
    Some(())
}

/// What decides where on Earth the numbers of a column lie, with the defaults filled in.
fn meaning(column: &Value) -> [(&'static str, Value); 4] {
    let system = match column.get("crs") {
        None => "OGC:CRS84".into(),
        Some(Value::Null) => "unknown".into(),
        Some(crs) => match (&crs["id"]["authority"], &crs["id"]["code"]) {
            (Value::String(authority), code) => format!("{authority}:{}", shown(code)).into(),
            _ => crs.clone(),
        },
    };
    // GeoParquet always has longitude first, which is all that these two differ in.
    let system = if system == "EPSG:4326" {
        "OGC:CRS84".into()
    } else {
        system
    };
    [
        ("coordinate system (CRS)", system),
        ("encoding", column["encoding"].clone()),
        (
            "edges",
            column.get("edges").cloned().unwrap_or(json!("planar")),
        ),
        ("epoch", column["epoch"].as_f64().into()),
    ]
}

fn shown(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), String::from)
}

pub(super) fn conflict(both: &[Value; 2]) -> Option<String> {
    let mut names = both
        .iter()
        .filter_map(|geo| geo["columns"].as_object())
        .flat_map(Map::keys);
    names.find_map(|name| {
        let [Some(ours), Some(theirs)] = both.each_ref().map(|geo| geo["columns"].get(name)) else {
            return Some(format!(
                "only one of them says that column {} is a geometry",
                quoted(name)
            ));
        };
        let mut pairs = meaning(ours).into_iter().zip(meaning(theirs));
        let ((property, here), (_, there)) = pairs.find(|(ours, theirs)| ours != theirs)?;
        Some(format!(
            "column {} has the {property} {} here and {} there",
            quoted(name),
            quoted(&shown(&here)),
            quoted(&shown(&there))
        ))
    })
}

/// What each part says of its own rows is widened to both, or else dropped.
pub(super) fn merge(all: &mut Value, part: &Value) {
    for (name, ours) in all
        .get_mut("columns")
        .and_then(Value::as_object_mut)
        .into_iter()
        .flatten()
    {
        let Some(ours) = ours.as_object_mut() else {
            continue;
        };
        ours.retain(|key, ours| {
            let theirs = &part["columns"][name][key];
            match key.as_str() {
                "bbox" => box_around(ours, theirs).map(|both| *ours = both).is_some(),
                "geometry_types" => {
                    *ours = types_of_both(ours, theirs).unwrap_or_default().into();
                    true
                }
                "orientation" | "covering" => ours == theirs,
                _ => true,
            }
        });
    }
}

/// `None` unless both have the same axes, and neither wraps around the globe.
fn box_around(ours: &Value, theirs: &Value) -> Option<Value> {
    let bounds = |bbox: &Value| {
        bbox.as_array()?
            .iter()
            .map(Value::as_f64)
            .collect::<Option<Vec<_>>>()
    };
    let (ours, theirs) = (bounds(ours)?, bounds(theirs)?);
    let axes = ours.len() / 2;
    let is_plain = |bounds: &[f64]| {
        bounds.len() == 2 * axes && (0..axes).all(|axis| bounds[axis] <= bounds[axes + axis])
    };
    let bound = |index: usize| match index < axes {
        true => ours[index].min(theirs[index]),
        false => ours[index].max(theirs[index]),
    };
    (is_plain(&ours) && is_plain(&theirs)).then(|| (0..2 * axes).map(bound).collect())
}

/// An empty list stands for any type.
fn types_of_both(ours: &Value, theirs: &Value) -> Option<Vec<Value>> {
    let (ours, theirs) = (ours.as_array()?, theirs.as_array()?);
    let added = theirs.iter().filter(|kind| !ours.contains(kind));
    (!ours.is_empty() && !theirs.is_empty()).then(|| ours.iter().chain(added).cloned().collect())
}
