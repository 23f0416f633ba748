//! Spark and Hive record in which calendar and zone a file's dates and times are to be read.
//!
//! Their older calendar is Julian before October 1582, and has other zone offsets before 1900.
//! Later values mean the same in both, so parts that hold only those may differ.

use arrow::array::{Array, AsArray};
use arrow::datatypes::{DataType, Int64Type, TimeUnit};
use indexmap::IndexMap;

use crate::read::origin::Loaded;
use crate::read::parquet::{int96, tree};
use crate::table::Column;
use crate::table::nested::leaf_arrays;
use crate::table::types::exact_cast;
use crate::text::quoted;

const SPARK_VERSION: &str = "org.apache.spark.version";
const SPARK_OLD_DATES: &str = "org.apache.spark.legacyDateTime";
const SPARK_OLD_INT96: &str = "org.apache.spark.legacyINT96";
const SPARK_ZONE: &str = "org.apache.spark.timeZone";
const HIVE_PROLEPTIC: &str = "writer.date.proleptic";
const HIVE_OLD_ZONES: &str = "writer.zone.conversion.legacy";
const HIVE_ZONE: &str = "writer.time.zone";

pub(super) const KEYS: [&str; 7] = [
    SPARK_VERSION,
    SPARK_OLD_DATES,
    SPARK_OLD_INT96,
    SPARK_ZONE,
    HIVE_PROLEPTIC,
    HIVE_OLD_ZONES,
    HIVE_ZONE,
];

/// 15 October 1582 and 1 January 1900, in days since 1970.
const FIRST_GREGORIAN_DAY: i64 = -141_427;
const FIRST_DAY_OF_1900: i64 = -25_567;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read::parquet) enum Kind {
    Date,
    Timestamp,
    Int96,
}

/// The calendar in which a file with `metadata` holds its old values of one kind, in words.
fn calendar(metadata: &IndexMap<String, String>, kind: Kind) -> String {
    let (marker, changed_in) = match kind {
        Kind::Int96 => (SPARK_OLD_INT96, "3.1.0"),
        _ => (SPARK_OLD_DATES, "3.0.0"),
    };
    // Spark, too, compares its versions as text.
    let is_old = metadata
        .get(SPARK_VERSION)
        .is_some_and(|version| version.as_str() < changed_in)
        || metadata.contains_key(marker)
        || metadata
            .get(HIVE_PROLEPTIC)
            .is_some_and(|is_proleptic| is_proleptic == "false");
    let zone = metadata
        .get(SPARK_ZONE)
        .filter(|_| is_old && kind != Kind::Date);
    let zone = zone.map_or(String::new(), |zone| {
        format!(" of the zone {}", quoted(zone))
    });
    let has_old_zones = kind != Kind::Date
        && metadata
            .get(HIVE_OLD_ZONES)
            .is_some_and(|is_old| is_old == "true");
    format!(
        "the {} calendar{zone}{}",
        if is_old { "legacy Julian" } else { "Gregorian" },
        if has_old_zones {
            " with legacy offsets"
        } else {
            ""
        }
    )
}

/// The first day on which the calendars agree.
fn safe_from(kind: Kind) -> i64 {
    match kind {
        Kind::Date => FIRST_GREGORIAN_DAY,
        _ => FIRST_DAY_OF_1900,
    }
}

/// The first day that means the same without `metadata`, or `None` if all do.
pub(in crate::read::parquet) fn first_safe_day(
    metadata: &IndexMap<String, String>,
    kind: Kind,
) -> Option<i64> {
    (calendar(metadata, kind) != calendar(&IndexMap::new(), kind)).then(|| safe_from(kind))
}

/// For each leaf of `column` that holds dates or times, their kind and the earliest day.
fn earliest_days(part: &Loaded, column: &Column) -> Vec<(Kind, i64)> {
    let declared = part
        .origin
        .parquet_types
        .get(column.name())
        .map(tree::leaves);
    let arrays = leaf_arrays(column.dictionary().values())
        .into_iter()
        .enumerate();
    let earliest = arrays.filter_map(|(leaf, array)| {
        let is_int96 = || Some(int96::is_int96(declared.as_ref()?.get(leaf)?));
        let (kind, day_length) = match *array.data_type() {
            DataType::Date32 => (Kind::Date, 1),
            DataType::Date64 => (Kind::Date, int96::day_length(TimeUnit::Millisecond)),
            DataType::Timestamp(unit, _) if is_int96()? => (Kind::Int96, int96::day_length(unit)),
            DataType::Timestamp(unit, _) => (Kind::Timestamp, int96::day_length(unit)),
            _ => return None,
        };
        let times = exact_cast(&array, &DataType::Int64).ok()?;
        let first = times.as_primitive::<Int64Type>().iter().flatten().min()?;
        Some((kind, first.div_euclid(day_length)))
    });
    earliest.collect()
}

/// How the values of the first part would be misread under the metadata of the second.
pub(super) fn conflict(both: [&Loaded; 2]) -> Option<String> {
    let [ours, theirs] = both.map(|part| &part.origin.parquet_metadata);
    if KEYS.iter().all(|&key| ours.get(key) == theirs.get(key)) {
        return None;
    }
    for column in both[0].table.columns() {
        let name = quoted(column.name());
        for (kind, day) in earliest_days(both[0], column) {
            let [here, there] = [ours, theirs].map(|metadata| calendar(metadata, kind));
            if here != there && day < safe_from(kind) {
                return Some(format!(
                    "column {name} has old dates in {here} here, and {there} is used there"
                ));
            }
            if kind == Kind::Int96 && ours.get(HIVE_ZONE) != theirs.get(HIVE_ZONE) {
                let [here, there] = [ours, theirs].map(|metadata| {
                    metadata
                        .get(HIVE_ZONE)
                        .map_or("none".into(), |zone| quoted(zone))
                });
                return Some(format!(
                    "Hive's time zone for column {name} is {here} here and {there} there"
                ));
            }
        }
    }
    None
}
