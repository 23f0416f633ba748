//! Values as text, and text as typed values. Neither direction may lose anything.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field};
use arrow::error::ArrowError;
use rayon::prelude::*;

use super::builder::ColumnBuilder;
use super::column::Column;
use super::dictionary::Dictionary;
use super::print::{print, spell};
use super::relation::Relation;
use super::types::exact_cast;
use crate::message::{flag, message};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

const PIECE: usize = 1 << 12;

impl Dictionary {
    /// The values, if they are text without nulls, as from a CSV file.
    pub fn as_text(&self) -> Option<&LargeStringArray> {
        self.values()
            .as_string_opt()
            .filter(|text| text.null_count() == 0)
    }

    /// One value for people to read, or `None` for null.
    pub fn show(&self, code: u32) -> Option<String> {
        let value = self.values().slice(code as usize, 1);
        let text = || {
            spell(&value, self.field(), false)
                .map_or_else(|_| "?".into(), |text| text.value(0).into())
        };
        (value.logical_null_count() == 0).then(text)
    }

    /// Each value as a whole number, be it held as one or as text; `None` where it is none.
    pub fn integers(&self) -> Result<Vec<Option<i64>>> {
        Ok(Vec::from_iter(
            self.spelled(false)?.iter().map(|text| text?.parse().ok()),
        ))
    }

    /// The values as text, also those that CSV would refuse. Null is empty.
    pub fn spelled(&self, quotes_inner_text: bool) -> Result<LargeStringArray> {
        spell(self.values(), self.field(), quotes_inner_text).map_err(|error| self.error(error))
    }

    /// The values as CSV holds them, with null as empty text. Refused if two would become one.
    pub fn to_text(&self) -> Result<Self> {
        let text = match self.as_text() {
            Some(text) => text.clone(),
            None => self.printed_distinctly()?,
        };
        Ok(Self::new(
            Arc::new(Field::new(self.name(), DataType::Utf8, true)),
            Arc::new(text),
        ))
    }

    fn printed_distinctly(&self) -> Result<LargeStringArray> {
        let refusal = |cause: String| {
            Error::new(
                ErrorKind::Output,
                format!(
                    "column {} cannot be written as CSV: {cause}",
                    quoted(self.name())
                ),
            )
            .remedy(message!(
                "write Parquet instead ({})",
                flag("format").with("parquet")
            ))
        };
        let text =
            print(self.values(), self.field()).map_err(|error| refusal(error.to_string()))?;
        let mut seen = foldhash::HashSet::default();
        match text.iter().flatten().find(|value| !seen.insert(*value)) {
            None => Ok(text),
            Some("") => Err(refusal(
                "it holds both null and an empty value, which CSV would merge".into(),
            )),
            Some(value) => Err(refusal(format!(
                "two different values would both become {}",
                quoted(value)
            ))),
        }
    }

    /// Whether two values differ only in the bits of a NaN or, if `zeros_count`, in the sign of a zero.
    pub fn has_floats_alike(&self, zeros_count: bool) -> bool {
        let may_hold_floats = self.plain_type().is_floating() || self.plain_type().is_nested();
        let Some(text) = may_hold_floats
            .then(|| print(self.values(), self.field()).ok())
            .flatten()
        else {
            return false;
        };
        let unsigned = |value: &str| -> String {
            let words = value.split_inclusive([',', ' ', '[', ']', '{', '}']);
            words
                .map(|word| {
                    word.strip_prefix('-')
                        .filter(|rest| {
                            zeros_count
                                && matches!(rest.trim_end_matches([',', ']', '}']), "0.0" | "0")
                        })
                        .unwrap_or(word)
                })
                .collect()
        };
        let mut seen = foldhash::HashSet::default();
        let mut suspects = text
            .iter()
            .flatten()
            .filter(|value| value.contains("NaN") || value.contains('0'));
        suspects.any(|value| !seen.insert(unsigned(value)))
    }

    /// The type in which every text value prints back unchanged, with empty text as null.
    pub fn exact_type(&self) -> Option<DataType> {
        let text = self.as_text()?;
        let mut values = text.iter().flatten().filter(|value| !value.is_empty());
        let scale = values
            .clone()
            .next()?
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len());
        let longest = values.clone().map(str::len).max()?;
        // Programs agree on how to print a float only while it needs no exponent.
        let is_plain = values.all(|value| {
            value
                .bytes()
                .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'))
        });
        let mut candidates = vec![DataType::Boolean];
        if is_plain {
            candidates.push(DataType::Int64);
            if (1..18).contains(&scale) {
                candidates.push(DataType::Decimal128(
                    if longest <= 18 { 18 } else { 38 },
                    scale as i8,
                ));
            }
            candidates.push(DataType::Float64);
            candidates.extend((longest == "2000-01-01".len()).then_some(DataType::Date32));
        }
        let prints_back = |text: &LargeStringArray, candidate: &DataType| {
            parse(text, candidate)
                .and_then(|typed| print(&typed, self.field()))
                .is_ok_and(|printed| printed == *text)
        };
        // In pieces, so that no copy of the whole is made. A short one refutes most types.
        let piece = |start: usize, most: usize| text.slice(start, most.min(text.len() - start));
        candidates.into_iter().find(|candidate| {
            let starts = (0..text.len()).into_par_iter().step_by(PIECE);
            prints_back(&piece(0, 16), candidate)
                && starts.all(|start| prints_back(&piece(start, PIECE), candidate))
        })
    }

    /// Each text value changed for display. The results need not be distinct.
    pub fn map_text(&self, change: impl Fn(&str) -> std::borrow::Cow<str>) -> Self {
        let values = self
            .as_text()
            .into_iter()
            .flat_map(|text| text.iter())
            .map(|value| value.map(&change));
        Self::new(
            Arc::clone(self.field()),
            Arc::new(values.collect::<LargeStringArray>()),
        )
    }

    /// Text values as `target`, which [`exact_type`](Self::exact_type) gave for a superset of them.
    pub fn typed_as(&self, target: Option<&DataType>) -> Result<Self> {
        let Some(target) = target else {
            return Ok(self.clone());
        };
        let values = parse(self.values().as_string(), target).map_err(|error| self.error(error))?;
        Ok(Self::new(
            Arc::new(Field::new(self.name(), target.clone(), true)),
            values,
        ))
    }
}

impl Relation {
    /// A table of text, from each column's name and rows.
    pub fn from_texts<'a>(
        columns: impl Iterator<Item = (&'a str, LargeStringArray)>,
    ) -> Result<Self> {
        let column = |(name, texts)| {
            let mut builder = ColumnBuilder::new(Arc::new(Field::new(name, DataType::Utf8, true)));
            builder.push(&(Arc::new(texts) as ArrayRef))?;
            builder.finish()
        };
        Self::new(columns.map(column).collect::<Result<_>>()?)
    }

    pub fn to_text(&self) -> Result<Self> {
        self.map_columns(|column| Ok(column.with_dictionary(column.dictionary.to_text()?)))
    }

    pub fn show_row(&self, row: usize) -> impl Iterator<Item = Option<String>> {
        self.columns()
            .iter()
            .map(move |column| column.dictionary.show(column.codes().get(row)))
    }
}

impl Column {
    pub fn typed_as(&self, target: Option<&DataType>) -> Result<Self> {
        Ok(self.with_dictionary(self.dictionary.typed_as(target)?))
    }

    /// The same rows with `texts` for values, by code. Equal texts become one value.
    pub fn with_texts(&self, texts: LargeStringArray) -> Result<Self> {
        let values = self.dictionary.with_values(DataType::Utf8, Arc::new(texts));
        let mut builder = ColumnBuilder::new(Arc::clone(values.field()));
        builder.push_column(&self.with_dictionary(values))?;
        builder.finish()
    }

    /// The same rows, with each value of `from` replaced by the one that has its code in `to`, and any other by null.
    pub fn translated(&self, from: &Dictionary, to: &Dictionary) -> Result<Self> {
        if Arc::ptr_eq(self.dictionary.values(), from.values()) {
            return Ok(self.with_dictionary(to.renamed(self.name())));
        }
        let codes = from.union(&self.dictionary)?.1.into_iter();
        let known =
            UInt32Array::from_iter(codes.map(|code| ((code as usize) < to.len()).then_some(code)));
        let values = take(to.values(), &known, None).map_err(|error| to.error(error))?;
        Ok(self.with_dictionary(
            self.dictionary
                .with_values(to.field().data_type().clone(), values),
        ))
    }

    /// Text without white space around it. Values that differed only in that become one.
    pub fn trimmed(&self) -> Result<Self> {
        let Some(text) = self.dictionary.values().as_string_opt::<i64>() else {
            return Ok(self.clone());
        };
        let trim = |text: &LargeStringArray| -> LargeStringArray {
            text.iter().map(|value| value.map(str::trim)).collect()
        };
        let trimmed = trim(text);
        if trimmed == *text {
            return Ok(self.clone());
        }
        let field = self.dictionary.field();
        let mut builder = ColumnBuilder::new(Arc::clone(field));
        builder.push_column(
            &self.with_dictionary(Dictionary::new(Arc::clone(field), Arc::new(trimmed))),
        )?;
        let categories = self.dictionary.order().map(|order| order.categories());
        let list = categories.map(|list| Arc::new(trim(list.as_string())) as ArrayRef);
        builder.finish()?.ordered_by(list.as_slice())
    }
}

fn parse(text: &LargeStringArray, target: &DataType) -> Result<ArrayRef, ArrowError> {
    let with_nulls: LargeStringArray = text
        .iter()
        .map(|value| value.filter(|value| !value.is_empty()))
        .collect();
    exact_cast(&with_nulls, target)
}
