//! A column's type and format, as the manifest records them, and the printing of values by them.
//!
//! Folders rest on this printing: what a format gives for a value must never change.

use std::fmt::Write;

use chrono::DateTime;
use chrono::format::{Item, StrftimeItems};
use serde::{Deserialize, Serialize};

use super::Choices;
use super::value_type::{Value, ValueType};
use crate::read::is_default;
use crate::value::NumberPattern;

const MICROS_IN_SECOND: Value = 1_000_000;
const MICROS_IN_DAY: Value = 86_400 * MICROS_IN_SECOND;

/// How the input wrote a column's values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ColumnFormat {
    pub column: String,
    #[serde(rename = "type")]
    pub value_type: ValueType,
    /// A [`NumberPattern`], a pattern of `strftime`, or the words for true and false around a `/`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub format: String,
    /// The seconds by which the times that the format prints are ahead of UTC.
    #[serde(default, skip_serializing_if = "is_default")]
    pub offset: i32,
    /// The text for null. `None` if the input has null itself.
    pub null: Option<String>,
    /// In a column of text, the words that would be read as null.
    #[serde(default, skip_serializing_if = "is_default")]
    pub null_words: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) choices: Choices,
}

pub(super) enum Printer {
    Number(NumberPattern, usize),
    Double(NumberPattern),
    /// With the microseconds in a value's unit, and those to add.
    Time(Vec<Item<'static>>, Value, Value),
    Boolean([String; 2]),
}

impl Printer {
    /// `None` for text, and for a format that does not suit its type.
    pub fn new(value_type: ValueType, format: &str, offset: i32) -> Option<Self> {
        let time = |unit| {
            let items = StrftimeItems::new(format).parse_to_owned().ok()?;
            Some(Self::Time(
                items,
                unit,
                Value::from(offset) * MICROS_IN_SECOND,
            ))
        };
        match value_type {
            ValueType::Text => None,
            ValueType::Boolean => {
                let (yes, no) = format.split_once('/')?;
                Some(Self::Boolean([no.into(), yes.into()]))
            }
            ValueType::Integer => Some(Self::Number(NumberPattern::parse(format)?, 0)),
            ValueType::Decimal { scale, .. } => {
                Some(Self::Number(NumberPattern::parse(format)?, scale.into()))
            }
            ValueType::Double => NumberPattern::parse(format).map(Self::Double),
            ValueType::Date => time(MICROS_IN_DAY),
            ValueType::Time | ValueType::Timestamp | ValueType::Instant => time(1),
        }
    }

    /// Replaces `out` with the text of `value`, or with nothing for one that has none.
    pub fn print(&self, value: Value, out: &mut String) {
        out.clear();
        match self {
            Self::Number(pattern, scale) => {
                pattern.write(value < 0, &value.unsigned_abs().to_string(), *scale, out);
            }
            Self::Double(pattern) => {
                let real = f64::from_bits(value as u64);
                let shortest = real.abs().to_string();
                let (whole, fraction) = shortest.split_once('.').unwrap_or((&shortest, ""));
                pattern.write(real < 0.0, &[whole, fraction].concat(), fraction.len(), out);
            }
            Self::Time(items, unit, offset) => {
                let micros = i64::try_from(value * unit + offset).ok();
                let time = micros.and_then(DateTime::from_timestamp_micros);
                let text = time.map(|time| time.naive_utc().format_with_items(items.iter()));
                if text.is_some_and(|text| write!(out, "{text}").is_err()) {
                    out.clear();
                }
            }
            Self::Boolean(words) => out.push_str(&words[usize::from(value == 1)]),
        }
    }
}
