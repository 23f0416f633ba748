//! A column's type as a schema declares it, with what it takes to read tomorrow's text as today's.

use std::fmt;
use std::str::FromStr;

use arrow::datatypes::DataType;

use super::{ColumnFormat, ValueType};
use crate::Error;
use crate::normalize::rows::{bare, type_text};
use crate::search::{misfit, row_place};
use crate::table::Column;
use crate::text::{counted, printable, quoted};
use crate::value::date::DateOrder;
use crate::value::{DecimalMark, NumberPattern};

const MOST_SHOWN: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeName {
    Value(ValueType),
    /// One that only a typed file can have.
    Arrow(DataType),
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnType {
    pub column: String,
    pub name: TypeName,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    /// The words that are null in a column of text.
    pub nulls: Vec<String>,
}

impl TypeName {
    pub fn of(column: &Column) -> Self {
        let data_type = column.dictionary().plain_type();
        match ValueType::of(data_type) {
            Some(value_type) => Self::Value(value_type),
            None => Self::Arrow(data_type.clone()),
        }
    }

    /// Whether `column` has this type. Programs differ in what they call the items of a list.
    pub fn is_that_of(&self, column: &Column) -> bool {
        match (self, Self::of(column)) {
            (Self::Arrow(ours), Self::Arrow(theirs)) => bare(ours, true) == bare(&theirs, true),
            (ours, theirs) => ours.to_string() == theirs.to_string(),
        }
    }

    pub fn data_type(&self) -> DataType {
        match self {
            Self::Value(value_type) => value_type.data_type(),
            Self::Arrow(data_type) => data_type.clone(),
        }
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value_type) => value_type.fmt(f),
            Self::Arrow(data_type) => f.write_str(&type_text(data_type)),
        }
    }
}

impl FromStr for TypeName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let arrow = |cause| name.parse().map(Self::Arrow).map_err(|_| cause);
        ValueType::try_from(name.trim().to_lowercase())
            .map(Self::Value)
            .or_else(arrow)
    }
}

impl ColumnType {
    pub fn new(column: &str, name: TypeName) -> Self {
        Self {
            column: column.into(),
            name,
            date_order: None,
            decimal_mark: None,
            nulls: Vec::new(),
        }
    }

    /// The declaration that reads a column as it was read when it got this `format`.
    pub fn of(format: &ColumnFormat) -> Self {
        let mut declared = Self::new(&format.column, TypeName::Value(format.value_type));
        match format.value_type {
            ValueType::Text => declared.nulls.clone_from(&format.null_words),
            ValueType::Integer | ValueType::Decimal { .. } | ValueType::Double => {
                let marks = NumberPattern::parse(&format.format)
                    .map(|pattern| (pattern.decimal_mark, pattern.group_mark));
                declared.decimal_mark = match marks {
                    Some((',', _) | (_, Some('.'))) => Some(DecimalMark::Comma),
                    Some((_, Some(','))) => Some(DecimalMark::Point),
                    _ => (format.choices.decimal_mark()).filter(|&mark| mark == DecimalMark::Comma),
                };
            }
            _ => {
                let pattern = format.format.replace("%-", "%");
                let [day, month, year] = ["%d", "%m", "%Y"].map(|field| pattern.find(field));
                let is_open = day.is_some() && month.is_some() && year != Some(0);
                declared.date_order = is_open
                    .then(|| DateOrder::BOTH[usize::from(month < day)])
                    .or(format.choices.orders().next().map(|(_, order)| order));
            }
        }
        declared
    }

    /// The error for the values of `column` with these `codes`. Its first `earlier` rows are those of earlier loads.
    pub(in crate::normalize) fn misfit(
        &self,
        column: &Column,
        codes: &[u32],
        earlier: usize,
        remedy: &str,
    ) -> Error {
        let groups = column.groups();
        let rows: u64 = codes
            .iter()
            .map(|&code| u64::from(groups.sizes()[code as usize]))
            .sum();
        let (name, declared, found) = (
            quoted(&self.column),
            self.name.to_string(),
            TypeName::of(column),
        );
        let cause = match found == TypeName::Value(ValueType::Text) {
            true => format!("{name} is not {declared} in {}", counted(rows, "row")),
            false => format!("{name} is {found}, and not {declared}"),
        };
        let line = |&code: &u32| {
            let place = row_place(groups.first_rows()[code as usize] as usize, earlier);
            let value = column
                .dictionary()
                .show(code)
                .map_or("null".into(), |text| quoted(&text));
            format!("{place}: {} = {value}", printable(&self.column))
        };
        misfit(
            &cause,
            codes.iter().take(MOST_SHOWN).map(line).collect(),
            remedy,
        )
    }
}
