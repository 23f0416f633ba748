//! The types that text can be given. A value of any of them is held as one integer.

use std::fmt;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, PrimitiveArray};
use arrow::datatypes::{
    ArrowPrimitiveType, DataType, Date32Type, Decimal128Type, Float64Type, Int64Type,
    Time64MicrosecondType, TimeUnit, TimestampMicrosecondType,
};
use serde::{Deserialize, Serialize};

/// A decimal without its point, the bits of a double, days or microseconds since 1970, or 0 and 1.
pub(super) type Value = i128;

pub(super) const MOST_DECIMAL_DIGITS: u8 = 38;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) enum ValueType {
    Text,
    Boolean,
    Integer,
    Decimal {
        precision: u8,
        scale: u8,
    },
    Double,
    Date,
    Time,
    Timestamp,
    /// A timestamp with a zone, held in UTC.
    Instant,
}

const NAMES: [(ValueType, &str); 8] = [
    (ValueType::Text, "text"),
    (ValueType::Boolean, "boolean"),
    (ValueType::Integer, "integer"),
    (ValueType::Double, "double"),
    (ValueType::Date, "date"),
    (ValueType::Time, "time"),
    (ValueType::Timestamp, "timestamp"),
    (ValueType::Instant, "timestamptz"),
];

impl ValueType {
    /// The type that holds its values as Arrow's `data_type` does, if there is one.
    pub fn of(data_type: &DataType) -> Option<Self> {
        match *data_type {
            _ if data_type.is_string() => Some(Self::Text),
            DataType::Decimal128(precision, scale @ 0..) => Some(Self::Decimal {
                precision,
                scale: scale as u8,
            }),
            _ => NAMES
                .into_iter()
                .map(|(known, _)| known)
                .find(|known| known.data_type() == *data_type),
        }
    }

    pub fn data_type(self) -> DataType {
        match self {
            Self::Text => DataType::Utf8,
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int64,
            Self::Decimal { precision, scale } => DataType::Decimal128(precision, scale as i8),
            Self::Double => DataType::Float64,
            Self::Date => DataType::Date32,
            Self::Time => DataType::Time64(TimeUnit::Microsecond),
            Self::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, None),
            Self::Instant => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
        }
    }

    /// Not for text.
    pub(super) fn array(self, values: &[Option<Value>]) -> ArrayRef {
        fn of<T: ArrowPrimitiveType>(
            value_type: ValueType,
            values: &[Option<Value>],
            native: impl Fn(Value) -> T::Native,
        ) -> ArrayRef {
            let array =
                PrimitiveArray::<T>::from_iter(values.iter().map(|value| value.map(&native)));
            Arc::new(array.with_data_type(value_type.data_type()))
        }
        match self {
            Self::Text | Self::Boolean => {
                let truths = values.iter().map(|value| value.map(|value| value == 1));
                Arc::new(BooleanArray::from_iter(truths))
            }
            Self::Integer => of::<Int64Type>(self, values, |value| value as i64),
            Self::Decimal { .. } => of::<Decimal128Type>(self, values, |value| value),
            Self::Double => of::<Float64Type>(self, values, |bits| f64::from_bits(bits as u64)),
            Self::Date => of::<Date32Type>(self, values, |days| days as i32),
            Self::Time => of::<Time64MicrosecondType>(self, values, |micros| micros as i64),
            Self::Timestamp | Self::Instant => {
                of::<TimestampMicrosecondType>(self, values, |micros| micros as i64)
            }
        }
    }

    /// The reverse of [`array`](Self::array). `None` if the array has another type.
    pub(super) fn values(self, array: &dyn Array) -> Option<Vec<Option<Value>>> {
        fn of<T: ArrowPrimitiveType>(
            array: &dyn Array,
            value: impl Fn(T::Native) -> Value,
        ) -> Vec<Option<Value>> {
            Vec::from_iter(
                array
                    .as_primitive::<T>()
                    .iter()
                    .map(|native| native.map(&value)),
            )
        }
        if *array.data_type() != self.data_type() {
            return None;
        }
        Some(match self {
            Self::Text => return None,
            Self::Boolean => {
                Vec::from_iter(array.as_boolean().iter().map(|is| is.map(Value::from)))
            }
            Self::Integer => of::<Int64Type>(array, Value::from),
            Self::Decimal { .. } => of::<Decimal128Type>(array, Value::from),
            Self::Double => of::<Float64Type>(array, |real| real.to_bits().into()),
            Self::Date => of::<Date32Type>(array, Value::from),
            Self::Time => of::<Time64MicrosecondType>(array, Value::from),
            Self::Timestamp | Self::Instant => of::<TimestampMicrosecondType>(array, Value::from),
        })
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Decimal { precision, scale } = self {
            return write!(f, "decimal({precision},{scale})");
        }
        let named = NAMES.iter().find(|(known, _)| known == self);
        f.write_str(named.map_or("", |(_, name)| name))
    }
}

impl From<ValueType> for String {
    fn from(value_type: ValueType) -> Self {
        value_type.to_string()
    }
}

impl TryFrom<String> for ValueType {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let decimal = || {
            let (precision, scale) =
                (name.strip_prefix("decimal(")?.strip_suffix(')')?).split_once(',')?;
            let (precision, scale) = (precision.trim().parse().ok()?, scale.trim().parse().ok()?);
            ((1..=MOST_DECIMAL_DIGITS).contains(&precision) && scale <= precision)
                .then_some(Self::Decimal { precision, scale })
        };
        let named = NAMES.iter().find(|(_, known)| *known == name);
        (named.map(|&(value_type, _)| value_type).or_else(decimal))
            .ok_or_else(|| format!("there is no type {}", crate::text::quoted(&name)))
    }
}
