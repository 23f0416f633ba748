//! How a column is stored: as the input stored it, or else so that other programs know its type.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray};
use arrow::datatypes::{
    DataType, Date64Type, Decimal64Type, Decimal128Type, Decimal256Type, Field, IntervalUnit,
    Schema, TimeUnit, i256,
};
use arrow::error::ArrowError;
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::{ConvertedType, Type as PhysicalType};
use parquet::schema::types::{Type, TypePtr};

use super::annotate::{annotated_groups, annotated_leaf};
use super::failure::failure;
use crate::Result;
use crate::read::parquet::schema::{MONTH_DAY_NANO, SECONDS, UNIT_KEY};
use crate::read::parquet::tree::{
    self, TWELVE_BYTES, annotation, bare_leaf, converted_type, storage,
};
use crate::read::parquet::{int96, interval};
use crate::table::nested::{leaf_arrays, leaves, map_leaves};
use crate::table::types::{plain_type, stored_type, with_plain_type};
use crate::table::{Dictionary, batch_rows};

pub(super) struct Layout {
    /// The values in the types that the encoder takes, under their old codes.
    pub values: Dictionary,
    /// How many rows to give the encoder at a time.
    pub batch_rows: usize,
    /// The column's type in the file.
    pub declared: TypePtr,
    /// The same for the encoder, which has no INT96. Twelve plain bytes are encoded alike.
    pub encoded: TypePtr,
    /// The column in the Arrow schema that the file carries.
    pub embedded: Field,
}

/// What becomes of a leaf's values.
#[derive(Clone, Copy)]
enum Form {
    AsTheyAre,
    Int96(TimeUnit),
    Interval,
    /// Parquet has no annotation for seconds, nor for dates in milliseconds.
    Milliseconds,
    Days,
}

impl Form {
    fn of(values: &ArrayRef, model: Option<&Type>) -> Self {
        let is_bare = model.is_some_and(|leaf| {
            annotation(leaf).is_none() && converted_type(leaf) == ConvertedType::NONE
        });
        let is_day = |millis: i64| {
            let day = int96::day_length(TimeUnit::Millisecond);
            millis % day == 0 && i32::try_from(millis / day).is_ok()
        };
        match *values.data_type() {
            DataType::Timestamp(unit, _) if model.is_some_and(int96::is_int96) => Self::Int96(unit),
            DataType::Interval(IntervalUnit::MonthDayNano) => Self::Interval,
            _ if is_bare => Self::AsTheyAre,
            DataType::Timestamp(TimeUnit::Second, _) | DataType::Time32(TimeUnit::Second) => {
                Self::Milliseconds
            }
            DataType::Date64
                if values
                    .as_primitive::<Date64Type>()
                    .iter()
                    .flatten()
                    .all(is_day) =>
            {
                Self::Days
            }
            _ => Self::AsTheyAre,
        }
    }

    fn encoded_type(self, leaf: &Field) -> DataType {
        match (self, plain_type(leaf.data_type())) {
            (Self::AsTheyAre, plain) => plain.clone(),
            (Self::Int96(_) | Self::Interval, _) => DataType::FixedSizeBinary(12),
            (Self::Milliseconds, DataType::Timestamp(_, zone)) => {
                DataType::Timestamp(TimeUnit::Millisecond, zone.clone())
            }
            (Self::Milliseconds, _) => DataType::Time32(TimeUnit::Millisecond),
            (Self::Days, _) => DataType::Date32,
        }
    }

    /// Arrow's readers cannot all follow a type that differs from the stored one, so a mark tells ours.
    fn embedded(self, leaf: Field) -> Field {
        let unit = match self {
            Self::Interval => MONTH_DAY_NANO,
            Self::Milliseconds => SECONDS,
            _ => return leaf,
        };
        let stored = self.encoded_type(&leaf);
        let mut leaf = with_plain_type(leaf, stored);
        leaf.metadata_mut().insert(UNIT_KEY, unit);
        leaf
    }
}

impl Layout {
    /// `model` is the column's type in the input, if that was Parquet.
    pub fn new(values: &Dictionary, model: Option<&TypePtr>) -> Result<Self> {
        let field = match values.plain_type() {
            nested if nested.is_nested() => values
                .field()
                .as_ref()
                .clone()
                .with_data_type(nested.clone()),
            _ => values.field().as_ref().clone(),
        };
        let (fields, arrays) = (leaves(&field), leaf_arrays(values.values()));
        let models = model
            .map(tree::leaves)
            .filter(|models| models.len() == fields.len());
        let model_of = |leaf: usize| models.as_ref().map(|models| &**models[leaf]);
        let form = |leaf: usize| match fields.len() == arrays.len() {
            true => Form::of(&arrays[leaf], model_of(leaf)),
            false => Form::AsTheyAre,
        };
        let forms: Vec<Form> = (0..fields.len()).map(form).collect();

        let encoded_field = map_leaves(&field, |index, leaf| {
            let data_type = forms[index].encoded_type(&leaf);
            leaf.with_data_type(data_type)
        });
        let converted =
            ArrowSchemaConverter::new().convert(&Schema::new(vec![encoded_field.clone()]));
        let converted = Arc::clone(&converted.map_err(failure)?.root_schema().get_fields()[0]);
        let encoded = tree::map_leaves(&converted, |index, leaf| match forms.get(index)? {
            Form::Interval => Some(
                bare_leaf(leaf, TWELVE_BYTES)
                    .with_converted_type(ConvertedType::INTERVAL)
                    .build(),
            ),
            _ => annotated_leaf(leaf, model_of(index), fields[index]),
        });
        let encoded = encoded
            .and_then(|encoded| annotated_groups(encoded, model))
            .map_err(failure)?;
        let declared = tree::map_leaves(&encoded, |index, leaf| {
            matches!(forms.get(index)?, Form::Int96(_))
                .then(|| bare_leaf(leaf, (PhysicalType::INT96, -1)).build())
        });

        let stored = tree::leaves(&encoded);
        let encoded_values =
            values.converted(encoded_field, |leaf, array| match forms.get(leaf) {
                Some(&Form::Int96(unit)) => int96::encode(&array, unit),
                Some(Form::Interval) => interval::encode(&array),
                _ => check_decimals_fit(&array, stored[leaf]).map(|()| array),
            })?;
        let is_ordered = has_storable_order(values)
            || (values.len() == 0 && field.dict_is_ordered() == Some(true));
        Ok(Self {
            batch_rows: batch_rows(std::slice::from_ref(&encoded_values)),
            values: encoded_values,
            declared: declared.map_err(failure)?,
            encoded,
            embedded: map_leaves(&field, |index, leaf| forms[index].embedded(leaf))
                .with_dict_is_ordered(is_ordered),
        })
    }
}

/// Parquet's readers take the order of categories from a dictionary page of text or bytes.
pub(super) fn has_storable_order(values: &Dictionary) -> bool {
    values
        .order()
        .is_some_and(|order| !order.categories().is_empty())
        && matches!(
            stored_type(values.plain_type()),
            DataType::LargeUtf8 | DataType::LargeBinary
        )
        && !matches!(values.plain_type(), DataType::FixedSizeBinary(_))
}

/// The encoder would silently cut a decimal that has more digits than its type allows for.
fn check_decimals_fit(values: &ArrayRef, leaf: &Type) -> Result<(), ArrowError> {
    let bytes = match storage(leaf) {
        (PhysicalType::INT32, _) => 4,
        (PhysicalType::INT64, _) => 8,
        (_, length) => length.clamp(1, 32),
    };
    let fits = |value: i256| matches!((value >> (8 * bytes - 1) as u8).to_i128(), Some(0 | -1));
    let all_fit = match values.data_type() {
        DataType::Decimal64(..) => values
            .as_primitive::<Decimal64Type>()
            .iter()
            .flatten()
            .map(i256::from)
            .all(fits),
        DataType::Decimal128(..) => values
            .as_primitive::<Decimal128Type>()
            .iter()
            .flatten()
            .map(i256::from_i128)
            .all(fits),
        DataType::Decimal256(..) => values
            .as_primitive::<Decimal256Type>()
            .iter()
            .flatten()
            .all(fits),
        _ => true,
    };
    match all_fit {
        true => Ok(()),
        false => Err(ArrowError::CastError(format!(
            "a value has more digits than {} allows",
            values.data_type()
        ))),
    }
}
