//! What in a Parquet file other programs may read differently, or not at all.
//!
//! The footer tells most of it. Only a column of times whose values decide is scanned.

use arrow::datatypes::{DataType, Field, TimeUnit};
use foldhash::HashSet;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit as StoredUnit};
use parquet::data_type::{Int32Type, Int64Type, Int96, Int96Type};
use parquet::file::metadata::ParquetMetaData;
use serde::Serialize;

use super::metadata::calendar::{self, Kind};
use super::pages::all_values;
use super::{footer, guarded, int96, read_table, tree};
use crate::Result;
use crate::progress::Progress;
use crate::read::origin::Loaded;
use crate::read::seekable::Seekable;
use crate::table::nested::{children, leaves};
use crate::table::types::{is_uuid, plain_type};

/// Something that a column holds, at any depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Feature {
    Int96,
    /// A timestamp with a zone, other than an INT96.
    Zoned,
    /// A timestamp that is stored as a count of nanoseconds.
    Nanoseconds,
    /// INT96 values with digits below the microsecond.
    FineInt96,
    /// The same, in a timestamp with a zone.
    FineZoned,
    /// Values that the file's calendar and the Gregorian one place differently.
    LegacyCalendar,
    TimeOfDay,
    Duration,
    Interval,
    Uuid,
    Float16,
    /// Of over 38 digits.
    WideDecimal,
    /// An Arrow extension type without which the stored values mean something else.
    Extension,
    /// A struct with two names that differ only in case.
    FieldsAlike,
}

pub(in crate::read) struct Survey {
    /// Without rows.
    pub header: Loaded,
    pub rows: u64,
    pub features: Vec<(String, Feature)>,
}

pub(in crate::read) fn survey(input: &Seekable, progress: &Progress) -> Result<Survey> {
    guarded(input, || {
        let metadata = footer::read_metadata(input)?;
        let header = read_table(input, footer::without_rows(&metadata), progress)?;
        let file = File {
            input,
            metadata: &metadata,
            header: &header,
        };
        let (mut features, mut leaf) = (Vec::new(), 0);
        for column in header.table.columns() {
            let (field, mut found) = (column.dictionary().field(), Vec::new());
            of_nodes(field, &mut found);
            for field in leaves(field) {
                progress.check()?;
                file.of_leaf(leaf, field, &mut found)?;
                leaf += 1;
            }
            features.extend(found.into_iter().map(|found| (column.name().into(), found)));
        }
        Ok(Survey {
            rows: metadata.file_metadata().num_rows() as u64,
            header,
            features,
        })
    })
}

fn of_nodes(field: &Field, found: &mut Vec<Feature>) {
    let extension = field.extension_type_name().unwrap_or_default();
    if extension.starts_with("pandas.") || extension == "arrow.bool8" {
        found.push(Feature::Extension);
    }
    let fields = children(field.data_type());
    let names = HashSet::from_iter(fields.iter().map(|field| field.name().to_lowercase()));
    found.extend((names.len() < fields.len()).then_some(Feature::FieldsAlike));
    fields.iter().for_each(|field| of_nodes(field, found));
}

struct File<'a> {
    input: &'a Seekable,
    metadata: &'a ParquetMetaData,
    header: &'a Loaded,
}

impl File<'_> {
    fn of_leaf(&self, leaf: usize, field: &Field, found: &mut Vec<Feature>) -> Result<()> {
        let (input, metadata) = (self.input, self.metadata);
        let column = metadata.file_metadata().schema_descr().column(leaf);
        let declared = column.self_type();
        let safe_from = |kind| calendar::first_safe_day(&self.header.origin.parquet_metadata, kind);
        let mut add = |feature, is_present: bool| found.extend(is_present.then_some(feature));
        // By the annotation, since Arrow's type may have another unit than the stored numbers.
        let unit = match (tree::annotation(declared), tree::converted_type(declared)) {
            (Some(LogicalType::Timestamp(time)), _) if time.unit == StoredUnit::NANOS => {
                Some(TimeUnit::Nanosecond)
            }
            (_, ConvertedType::TIMESTAMP_MICROS) => Some(TimeUnit::Microsecond),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Some(TimeUnit::Millisecond),
            _ => None,
        };
        if int96::is_int96(declared) {
            let all = |test: &dyn Fn(&Int96) -> bool| {
                all_values::<Int96Type>(input, metadata, leaf, test)
            };
            let is_coarse = all(&|time| int96::survives(time, TimeUnit::Microsecond))?;
            add(Feature::Int96, true);
            add(Feature::FineInt96, !is_coarse);
            if let Some(day) = safe_from(Kind::Int96) {
                let first = day * int96::day_length(TimeUnit::Second);
                let is_recent = all(&|time| time.to_seconds() >= first)?;
                add(Feature::LegacyCalendar, !is_recent);
            }
        } else if let Some(unit) = unit {
            let all =
                |test: &dyn Fn(&i64) -> bool| all_values::<Int64Type>(input, metadata, leaf, test);
            let is_zoned = matches!(
                plain_type(field.data_type()),
                DataType::Timestamp(_, Some(_))
            );
            add(Feature::Zoned, is_zoned);
            if unit == TimeUnit::Nanosecond {
                let is_fine = is_zoned && !all(&|time| time % 1000 == 0)?;
                add(Feature::Nanoseconds, true);
                add(Feature::FineZoned, is_fine);
            }
            if let Some(day) = safe_from(Kind::Timestamp) {
                let first = day * int96::day_length(unit);
                add(Feature::LegacyCalendar, !all(&|&time| time >= first)?);
            }
        } else if tree::converted_type(declared) == ConvertedType::DATE
            && let Some(first) = safe_from(Kind::Date)
        {
            let is_recent = |day: &i32| i64::from(*day) >= first;
            let are_recent = all_values::<Int32Type>(input, metadata, leaf, is_recent)?;
            add(Feature::LegacyCalendar, !are_recent);
        } else {
            found.extend(of_type(field));
        }
        Ok(())
    }
}

fn of_type(leaf: &Field) -> Option<Feature> {
    Some(match plain_type(leaf.data_type()) {
        DataType::Time32(_) | DataType::Time64(_) => Feature::TimeOfDay,
        DataType::Duration(_) => Feature::Duration,
        DataType::Interval(_) => Feature::Interval,
        DataType::Float16 => Feature::Float16,
        DataType::Decimal256(39.., _) => Feature::WideDecimal,
        _ if is_uuid(leaf) => Feature::Uuid,
        _ => return None,
    })
}
