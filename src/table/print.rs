//! Values as text: as Arrow prints them, but for UUIDs, which get their dashes, and times that it cannot print.

use std::fmt::Write;

use arrow::array::{Array, ArrayRef, AsArray, Int64Array, LargeStringArray, LargeStringBuilder};
use arrow::datatypes::{DataType, Field, Int64Type, TimeUnit};
use arrow::error::ArrowError;
use arrow::util::display::{
    ArrayFormatter, ArrayFormatterFactory, DisplayIndex, FormatOptions, FormatResult,
};

use super::types::{exact_cast, is_uuid};

/// Null inside a list or struct needs a mark; null itself is empty.
const INNER_NULL: &str = "null";

const DAY_SECONDS: i64 = 86_400;

/// Fails on a date or time that lies outside the calendar or the clock.
pub(super) fn print(values: &ArrayRef, field: &Field) -> Result<LargeStringArray, ArrowError> {
    print_with(values, field, &Printers { spells_all: false }, false)
}

/// As [`print`], but every time has a spelling. Text inside a nested value gets quotes if `is_quoted`.
pub(super) fn spell(
    values: &ArrayRef,
    field: &Field,
    is_quoted: bool,
) -> Result<LargeStringArray, ArrowError> {
    print_with(values, field, &Printers { spells_all: true }, is_quoted)
}

fn print_with(
    values: &ArrayRef,
    field: &Field,
    printers: &Printers,
    is_quoted: bool,
) -> Result<LargeStringArray, ArrowError> {
    let options = FormatOptions::new()
        .with_null(INNER_NULL)
        .with_display_error(false)
        .with_quoted_strings(is_quoted)
        .with_formatter_factory(Some(printers));
    let formatter = match printers.create_array_formatter(values, &options, Some(field))? {
        Some(formatter) => formatter,
        None => ArrayFormatter::try_new(values, &options)?,
    };
    let nulls = values.logical_nulls();
    let mut text = LargeStringBuilder::new();
    for index in 0..values.len() {
        if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(index)) {
            formatter.value(index).write(&mut text as &mut dyn Write)?;
        }
        text.append_value("");
    }
    Ok(text.finish())
}

#[derive(Debug)]
struct Printers {
    spells_all: bool,
}

impl ArrayFormatterFactory for Printers {
    fn create_array_formatter<'a>(
        &self,
        array: &'a dyn Array,
        options: &FormatOptions<'a>,
        field: Option<&'a Field>,
    ) -> Result<Option<ArrayFormatter<'a>>, ArrowError> {
        use DataType::{Date32, Date64, Time32, Time64, Timestamp};
        let printer: Box<dyn DisplayIndex> = match array.data_type() {
            _ if field.is_some_and(is_uuid) => Box::new(Dashed(array)),
            Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(..) if self.spells_all => {
                Box::new(AnyTime {
                    usual: ArrayFormatter::try_new(array, options)?,
                    counts: exact_cast(array, &DataType::Int64)?
                        .as_primitive::<Int64Type>()
                        .clone(),
                    data_type: array.data_type(),
                })
            }
            _ => return Ok(None),
        };
        Ok(Some(ArrayFormatter::new(printer, false)))
    }
}

/// Spells the infinities and the end of the day as DuckDB and PostgreSQL do, and the rest as a count.
struct AnyTime<'a> {
    usual: ArrayFormatter<'a>,
    counts: Int64Array,
    data_type: &'a DataType,
}

impl DisplayIndex for AnyTime<'_> {
    fn write(&self, index: usize, out: &mut dyn Write) -> FormatResult {
        if let Ok(text) = self.usual.value(index).try_to_string() {
            return Ok(out.write_str(&text)?);
        }
        let count = self.counts.value(index);
        let (unit, in_a_day) = match self.data_type {
            DataType::Date32 => ("days", 1),
            DataType::Time32(unit) | DataType::Time64(unit) | DataType::Timestamp(unit, _) => {
                ticks(*unit)
            }
            _ => ticks(TimeUnit::Millisecond),
        };
        let infinity = if in_a_day == 1 {
            i32::MAX.into()
        } else {
            i64::MAX
        };
        Ok(match self.data_type {
            DataType::Time32(_) | DataType::Time64(_) if count == in_a_day => {
                out.write_str("24:00:00")
            }
            DataType::Time32(_) | DataType::Time64(_) => write!(out, "{count:+} {unit}"),
            _ if count == infinity => out.write_str("infinity"),
            _ if count == -infinity => out.write_str("-infinity"),
            _ => write!(out, "{count:+} {unit} from 1970"),
        }?)
    }
}

/// The name of a unit, and how many make a day.
fn ticks(unit: TimeUnit) -> (&'static str, i64) {
    match unit {
        TimeUnit::Second => ("s", DAY_SECONDS),
        TimeUnit::Millisecond => ("ms", DAY_SECONDS * 1_000),
        TimeUnit::Microsecond => ("us", DAY_SECONDS * 1_000_000),
        TimeUnit::Nanosecond => ("ns", DAY_SECONDS * 1_000_000_000),
    }
}

struct Dashed<'a>(&'a dyn Array);

impl DisplayIndex for Dashed<'_> {
    fn write(&self, index: usize, out: &mut dyn Write) -> FormatResult {
        if self.0.is_null(index) {
            return Ok(out.write_str(INNER_NULL)?);
        }
        let bytes = match self.0.as_fixed_size_binary_opt() {
            Some(nested) => nested.value(index),
            None => self.0.as_binary::<i64>().value(index),
        };
        for (position, byte) in bytes.iter().enumerate() {
            let dash = if matches!(position, 4 | 6 | 8 | 10) {
                "-"
            } else {
                ""
            };
            write!(out, "{dash}{byte:02x}")?;
        }
        Ok(())
    }
}
