//! One Arrow field for the same column in two parts, where they differ only in layout.

use std::sync::Arc;

use arrow::datatypes::{DataType, Field, IntervalUnit};
use parquet::arrow::PARQUET_FIELD_ID_META_KEY;

use crate::table::nested::{children, with_children};
use crate::table::types::{UUID_EXTENSION, digits, plain_type, stored_type, with_plain_type};
use crate::text::quoted;

const UTC_NAMES: [&str; 12] = [
    "UTC",
    "UCT",
    "GMT",
    "GMT0",
    "Greenwich",
    "Universal",
    "Zulu",
    "Z",
    "+00",
    "+0000",
    "+00:00",
    "-00:00",
];

/// Extension types that only say more of the same text or bytes.
const DESCRIPTIVE_EXTENSIONS: [&str; 2] = [UUID_EXTENSION, "arrow.json"];

/// A field that holds the values of both with the same meaning, as like `ours` as can be.
pub(super) fn merged(ours: &Field, theirs: &Field) -> Option<Field> {
    // A part in which a column is all null may declare no type for it.
    match (plain_type(ours.data_type()), plain_type(theirs.data_type())) {
        (_, DataType::Null) => return Some(ours.clone().with_nullable(true)),
        (DataType::Null, _) => {
            return Some(theirs.clone().with_name(ours.name()).with_nullable(true));
        }
        _ if extension(ours) != extension(theirs) => return None,
        _ => {}
    }
    let plain = merged_type(plain_type(ours.data_type()), plain_type(theirs.data_type()))?;
    let mut field = with_plain_type(ours.clone(), plain);
    field.set_nullable(ours.is_nullable() || theirs.is_nullable());
    field.metadata_mut().retain(|key, value| {
        key == PARQUET_FIELD_ID_META_KEY
            || key.starts_with("ARROW:extension:") && extension(ours).is_some()
            || theirs.metadata().get(key) == Some(&*value)
    });
    Some(field)
}

/// The extension type that gives the values their meaning, such as the length of a pandas period.
fn extension(field: &Field) -> Option<(&str, serde_json::Value)> {
    let name = field
        .extension_type_name()
        .filter(|name| !DESCRIPTIVE_EXTENSIONS.contains(name))?;
    let details = field.extension_type_metadata().unwrap_or_default();
    Some((
        name,
        serde_json::from_str(details).unwrap_or_else(|_| details.into()),
    ))
}

/// A field's type for a message, with any extension types in it.
pub(super) fn described(field: &Field) -> String {
    let plain = plain_type(field.data_type());
    match extension(field) {
        Some((name, details)) => format!("{plain} as {} {details}", quoted(name)),
        None => plain.to_string(),
    }
}

fn merged_type(ours: &DataType, theirs: &DataType) -> Option<DataType> {
    use DataType::{Date32, Date64, FixedSizeBinary, Interval, Map, Struct, Timestamp};
    let is_utc = |zone: &str| {
        UTC_NAMES
            .iter()
            .any(|name| name.eq_ignore_ascii_case(zone.trim_start_matches("Etc/")))
    };
    let merged_children = |ours: &DataType, theirs: &DataType| {
        let pairs = children(ours).iter().zip(children(theirs));
        let fields = pairs.map(|(ours, theirs)| merged(ours, theirs).map(Arc::new));
        Some(with_children(ours, fields.collect::<Option<_>>()?))
    };
    match (ours, theirs) {
        _ if ours == theirs => Some(ours.clone()),
        (Struct(a), Struct(b)) => {
            let is_same = a
                .iter()
                .map(|field| field.name())
                .eq(b.iter().map(|field| field.name()));
            merged_children(ours, theirs).filter(|_| is_same)
        }
        // Writers differ in what they call a map's key and value.
        (Map(a, is_sorted), Map(b, is_too)) => {
            let entries = merged_children(a.data_type(), b.data_type())?;
            Some(Map(
                Arc::new(a.as_ref().clone().with_data_type(entries)),
                *is_sorted && *is_too,
            ))
        }
        _ if is_list(ours) && is_list(theirs) => {
            let list = merged_children(ours, theirs)?;
            let item = Arc::clone(&children(&list)[0]);
            let is_same_layout = with_children(theirs, vec![Arc::clone(&item)]) == list;
            Some(match list {
                DataType::FixedSizeList(..) if !is_same_layout => DataType::List(item),
                list => list,
            })
        }
        (Timestamp(a, Some(here)), Timestamp(b, Some(there))) => {
            (a == b && is_utc(here) && is_utc(there)).then(|| ours.clone())
        }
        (Date32 | Date64, Date32 | Date64) => Some(Date64),
        (Interval(_), Interval(_)) => Some(Interval(IntervalUnit::MonthDayNano)),
        (FixedSizeBinary(_), _) | (_, FixedSizeBinary(_)) => None,
        _ if ours.is_decimal() => (digits(ours) == digits(theirs)).then(|| ours.clone()),
        _ => (stored_type(ours) == stored_type(theirs)).then(|| ours.clone()),
    }
}

fn is_list(data_type: &DataType) -> bool {
    !children(data_type).is_empty() && !matches!(data_type, DataType::Struct(_) | DataType::Map(..))
}
