//! From typed values back to the input's text.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, LargeStringBuilder};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use foldhash::HashMap;

use super::Formats;
use super::format::{ColumnFormat, Printer};
use super::spellings::SPELLINGS_COLUMNS;
use super::value_type::{Value, ValueType};
use crate::table::{Column, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// The rows to take from a join, and those to add to it.
pub(crate) type Defect = [Option<Relation>; 2];

struct Speller<'a> {
    format: &'a ColumnFormat,
    /// The commonest text of each value that is listed.
    usual: HashMap<Option<Value>, Option<String>>,
    /// The value of each text that is listed.
    values: HashMap<Option<String>, Option<Value>>,
}

pub(crate) struct Respelling<'a> {
    spellers: HashMap<&'a str, Speller<'a>>,
    respelled: Option<&'a Relation>,
    /// Whether the folder is CSV, where null is empty text.
    is_csv: bool,
}

fn damaged(column: &str) -> Error {
    let cause = format!(
        "column {} does not have the type and format that the manifest gives it",
        quoted(column)
    );
    Error::new(ErrorKind::Folder, cause)
        .remedy("restore the folder from a copy, or run normalize again")
}

/// The values of a typed array, or of their text in a CSV file. Text that is no value gives null.
fn values_of(array: &ArrayRef, format: &ColumnFormat) -> Result<Vec<Option<Value>>> {
    let value_type = format.value_type;
    let values = match array.data_type() {
        DataType::LargeUtf8 if value_type == ValueType::Text => Some(vec![None; array.len()]),
        DataType::LargeUtf8 => cast(array, &value_type.data_type())
            .ok()
            .and_then(|typed| value_type.values(&typed)),
        _ => value_type.values(array),
    };
    values.ok_or_else(|| damaged(&format.column))
}

impl<'a> Respelling<'a> {
    pub fn new(formats: &'a Formats, is_csv: bool) -> Result<Self> {
        let mut listed = HashMap::<Option<String>, [Vec<Option<String>>; 2]>::default();
        if let Some(table) = &formats.spellings {
            if table.names() != SPELLINGS_COLUMNS {
                return Err(damaged(table.column(0).name()));
            }
            let texts = table.columns().iter().map(|column| {
                let texts = column.dictionary().values().as_string_opt::<i64>();
                Ok((column.codes(), texts.ok_or_else(|| damaged(column.name()))?))
            });
            let columns: Vec<_> = texts.collect::<Result<_>>()?;
            for row in 0..table.rows() {
                let [column, value, text] = std::array::from_fn(|index| {
                    let (codes, texts) = columns[index];
                    let code = codes.get(row) as usize;
                    texts.is_valid(code).then(|| texts.value(code).to_owned())
                });
                let [values, texts] = listed.entry(column).or_default();
                values.push(value);
                texts.push(text);
            }
        }
        let speller = |format: &'a ColumnFormat| {
            let [values, texts] = listed
                .remove(&Some(format.column.clone()))
                .unwrap_or_default();
            let values = values_of(
                &(Arc::new(LargeStringArray::from(values)) as ArrayRef),
                format,
            )?;
            let pairs = || values.iter().copied().zip(texts.iter().cloned());
            let speller = Speller {
                format,
                usual: pairs().rev().collect(),
                values: pairs().map(|(value, text)| (text, value)).collect(),
            };
            Ok((&*format.column, speller))
        };
        Ok(Self {
            spellers: formats.columns.iter().map(speller).collect::<Result<_>>()?,
            respelled: formats.respelled.as_ref(),
            is_csv,
        })
    }

    /// A typed table, with each value in its commonest spelling.
    pub fn spelled(&self, table: &Relation) -> Result<Relation> {
        table.map_columns(|column| match self.spellers.get(column.name()) {
            Some(speller) => speller.spelled(column, self.is_csv),
            None => Ok(column.clone()),
        })
    }

    /// The defect that also gives back the rarer spellings. `repairs` are spelled, and row for row
    /// each other's mended and original form. If `is_repaired`, they stay mended.
    pub fn defect(&self, repairs: Defect, is_repaired: bool) -> Result<Defect> {
        let Some(respelled) = self.respelled else {
            return Ok(if is_repaired { [None, None] } else { repairs });
        };
        let usual = respelled.map_columns(|column| match self.spellers.get(column.name()) {
            Some(speller) => speller.in_usual_spellings(column),
            None => Ok(column.clone()),
        })?;
        let [mended, original] = repairs.map(|rows| rows.map_or_else(|| respelled.take(&[]), Ok));
        let (mended, original) = (mended?, original?);
        let sides = [mended, original, usual, respelled.clone()];
        let unlike = |column: &(usize, &Column)| {
            (sides.iter()).any(|side| {
                !side
                    .column(column.0)
                    .dictionary()
                    .has_type_of(column.1.dictionary())
            })
        };
        if let Some((_, column)) = respelled.columns().iter().enumerate().find(unlike) {
            return Err(damaged(column.name()));
        }
        // All four in one table, so that equal rows have equal codes.
        let all = Relation::concat(&sides)?;
        let (repairs, count) = (
            sides[0].rows().min(sides[1].rows()) as u32,
            respelled.rows() as u32,
        );
        let (first_original, first_usual) = (sides[0].rows() as u32, all.rows() as u32 - 2 * count);
        let equal = all.group_by(&Vec::from_iter(0..all.width()));
        let mut unmatched = HashMap::<u32, Vec<u32>>::default();
        for repair in (0..repairs).rev() {
            unmatched
                .entry(equal.codes().get((first_original + repair) as usize))
                .or_default()
                .push(repair);
        }
        // For each respelled row, its repair if it has one.
        let repair_of = |row: u32| unmatched.get_mut(&equal.codes().get(row as usize))?.pop();
        let pairs = Vec::from_iter(
            (first_usual..first_usual + count)
                .map(repair_of)
                .zip(first_usual..),
        );
        let mut others = Vec::from_iter(unmatched.into_values().flatten().filter(|_| !is_repaired));
        others.sort_unstable();

        let missing = pairs
            .iter()
            .map(|&(repair, usual)| repair.unwrap_or(usual))
            .chain(others.iter().copied());
        let extra = all.map_columns(|column| {
            let source = |&(repair, usual): &(Option<u32>, u32)| {
                let is_mended = |&row: &u32| {
                    column.codes().get(row as usize) != column.codes().get(usual as usize)
                };
                repair
                    .filter(|row| is_repaired && is_mended(row))
                    .unwrap_or(usual + count)
            };
            let originals = others.iter().map(|repair| first_original + repair);
            column.take(&Vec::from_iter(pairs.iter().map(source).chain(originals)))
        })?;
        Ok([Some(all.take(&Vec::from_iter(missing))?), Some(extra)])
    }
}

impl Speller<'_> {
    fn spelled(&self, column: &Column, is_csv: bool) -> Result<Column> {
        let (format, array) = (self.format, column.dictionary().values());
        let null = format.null.as_deref().or(is_csv.then_some(""));
        let written = array.as_string_opt::<i64>();
        if format.value_type == ValueType::Text {
            let written = written.ok_or_else(|| damaged(column.name()))?;
            if null == Some("") && written.null_count() == 0 {
                return Ok(column.clone());
            }
            let texts = written
                .iter()
                .map(|text| text.filter(|text| !text.is_empty()).or(null));
            return column.with_texts(texts.collect());
        }
        let printer = Printer::new(format.value_type, &format.format, format.offset);
        let printer = printer.ok_or_else(|| damaged(column.name()))?;
        let (mut texts, mut printed) = (LargeStringBuilder::new(), String::new());
        for (code, value) in values_of(array, format)?.into_iter().enumerate() {
            texts.append_option(match (value, self.usual.get(&value)) {
                (Some(_), Some(text)) => text.as_deref(),
                (Some(value), None) => {
                    printer.print(value, &mut printed);
                    Some(&*printed)
                }
                // What someone wrote into a CSV file stays, for verify to show.
                (None, _) => (written
                    .map(|texts| texts.value(code))
                    .filter(|text| !text.is_empty()))
                .or(null),
            });
        }
        column.with_texts(texts.finish())
    }

    fn in_usual_spellings(&self, column: &Column) -> Result<Column> {
        let texts = column.dictionary().values().as_string_opt::<i64>();
        let texts = texts.ok_or_else(|| damaged(column.name()))?;
        let usual = texts.iter().map(|text| {
            let usual = self
                .values
                .get(&text.map(String::from))
                .and_then(|value| self.usual.get(value));
            usual.map_or(text, Option::as_deref)
        });
        column.with_texts(usual.collect())
    }
}
