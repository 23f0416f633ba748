//! Values as text: as Arrow prints them, but for UUIDs, which get their dashes.

use std::fmt::Write;

use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, LargeStringBuilder};
use arrow::datatypes::Field;
use arrow::error::ArrowError;
use arrow::util::display::{
    ArrayFormatter, ArrayFormatterFactory, DisplayIndex, FormatOptions, FormatResult,
};

use super::types::is_uuid;

/// Null inside a list or struct needs a mark; null itself is empty.
const INNER_NULL: &str = "null";

pub(super) fn print(values: &ArrayRef, field: &Field) -> Result<LargeStringArray, ArrowError> {
    let options = FormatOptions::new()
        .with_null(INNER_NULL)
        .with_display_error(false)
        .with_formatter_factory(Some(&Uuids));
    let formatter = match Uuids.create_array_formatter(values, &options, Some(field))? {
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
struct Uuids;

impl ArrayFormatterFactory for Uuids {
    fn create_array_formatter<'a>(
        &self,
        array: &'a dyn Array,
        _: &FormatOptions<'a>,
        field: Option<&'a Field>,
    ) -> Result<Option<ArrayFormatter<'a>>, ArrowError> {
        let dashed = || ArrayFormatter::new(Box::new(Dashed(array)), false);
        Ok(field.is_some_and(is_uuid).then(dashed))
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
