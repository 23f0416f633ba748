//! A column as the exports see it: one type, and one meaning of blank, in every table that holds it.

use arrow::array::{Array, AsArray, LargeStringArray};
use arrow::datatypes::DataType;
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::Plan;
use crate::Result;
use crate::disjoint::DisjointSets;
use crate::normalize::may_be_typed;
use crate::table::types::{is_uuid, stored_type};
use crate::table::{Column, Relation};
use crate::text::listed;

pub(super) struct Field {
    /// With every value that it has in any table.
    pub whole: Column,
    /// For text input, the type in which every value prints back unchanged.
    pub data_type: DataType,
    /// Whether it was read as text, which has no null.
    pub is_from_text: bool,
    /// Whether a view must print its values as the input does, even where it then gives text.
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code, reason = "only SQLite asks"))]
    pub keeps_spelling: bool,
    /// Whether it has empty text and no null, so that the one can stand for the other.
    pub blank_is_empty: bool,
    /// Whether that empty text is written as null.
    pub empty_is_null: bool,
    /// Whether other fields hold values of its kind, so that all have the same `whole`.
    pub is_shared: bool,
    /// Whether its nested values print alike without quotes around their text.
    needs_quotes: bool,
}

impl Field {
    /// The input's columns, then the generated ones, then those that only a stored table has.
    pub fn all(plan: &Plan) -> Result<Vec<Self>> {
        let split = plan.split;
        let generated = split.generated.iter().filter_map(|name| {
            let columns = split.parts.iter().flat_map(|part| part.table.columns());
            columns
                .filter(|column| column.name() == name)
                .max_by_key(|column| column.distinct())
        });
        let mut columns = IndexMap::<&str, Column>::new();
        let stored = plan
            .layout
            .tables
            .iter()
            .flat_map(|table| table.part.table.columns());
        for column in split.table.columns().iter().chain(generated).chain(stored) {
            columns
                .entry(column.name())
                .or_insert_with(|| column.clone());
        }
        // A column that a child table replaces may be in no table, and still link two that are.
        let (pairs, mut names) = (
            plan.layout.alike_columns(),
            IndexSet::<&str>::from_iter(columns.keys().copied()),
        );
        let pairs = Vec::from_iter(
            pairs
                .into_iter()
                .map(|pair| pair.map(|name| names.insert_full(name).0)),
        );
        let mut alike = DisjointSets::new(names.len());
        for pair in pairs {
            alike.join(&pair);
        }
        let mut columns = Vec::from_iter(columns.into_values().map(|column| (column, false)));
        for set in alike
            .sets(0..columns.len())
            .iter()
            .filter(|set| set.len() > 1)
        {
            let values = |&index: &usize| Relation::new(vec![columns[index].0.clone()])?.distinct();
            let all = Relation::concat(&set.iter().map(values).collect::<Result<Vec<_>>>()?)?;
            for &index in set {
                columns[index] = (all.column(0).renamed(columns[index].0.name()), true);
            }
        }
        let is_from_text = plan.is_from_text();
        let field = |(column, is_shared): (Column, bool)| {
            let exact = is_from_text.then(|| column.dictionary().exact_type());
            Self {
                keeps_spelling: plan.steps.is_none(),
                is_shared,
                ..Self::new(&column, exact.flatten(), is_from_text)
            }
        };
        Ok(columns.into_par_iter().map(field).collect())
    }

    /// The columns of a [`conflict_table`](super::conflicts::conflict_table).
    pub fn of_conflicts(table: &Relation) -> Vec<Self> {
        let field = |column: &Column| {
            let data_type = match column.name() {
                "rows" | "first_row" => DataType::Int64,
                "tie" | "repaired" => DataType::Boolean,
                _ => DataType::Utf8,
            };
            Self::new(column, Some(data_type), true)
        };
        table.columns().iter().map(field).collect()
    }

    fn new(whole: &Column, data_type: Option<DataType>, is_from_text: bool) -> Self {
        let blank_is_empty =
            empty_code(whole).is_some() && whole.dictionary().null_code().is_none();
        Self {
            whole: whole.clone(),
            data_type: data_type.unwrap_or_else(|| whole.dictionary().plain_type().clone()),
            is_from_text,
            keeps_spelling: true,
            is_shared: false,
            blank_is_empty,
            empty_is_null: blank_is_empty && is_from_text,
            needs_quotes: whole.dictionary().plain_type().is_nested()
                && whole.dictionary().to_text().is_err(),
        }
    }

    pub fn name(&self) -> &str {
        self.whole.name()
    }

    pub fn is_text(&self) -> bool {
        stored_type(&self.data_type) == DataType::LargeUtf8
    }

    pub fn is_uuid(&self) -> bool {
        is_uuid(self.whole.dictionary().field())
    }

    pub fn is_binary(&self) -> bool {
        stored_type(&self.data_type) == DataType::LargeBinary && !self.is_uuid()
    }

    /// The code of the blank value in `column`, which holds some of this field's values.
    pub fn blank_code(&self, column: &Column) -> Option<u32> {
        match self.blank_is_empty {
            true => empty_code(column),
            false => column.dictionary().null_code(),
        }
    }

    /// The distinct values of `column` as text, by code. Two NaNs print alike.
    pub fn texts(&self, column: &Column) -> LargeStringArray {
        let values = column.dictionary();
        let text = (values.values().as_string_opt().cloned())
            .or_else(|| values.spelled(self.needs_quotes).ok())
            .unwrap_or_else(|| {
                (0..values.len() as u32)
                    .map(|code| values.show(code))
                    .collect()
            });
        let null = match self.empty_is_null {
            true => empty_code(column),
            false => column.dictionary().null_code(),
        };
        let nulls = null.map(|null| (0..text.len() as u32).map(|code| code != null).collect());
        let (offsets, bytes, _) = text.into_parts();
        LargeStringArray::new(offsets, bytes, nulls)
    }

    /// Whether every value but null passes `test`, as text.
    pub fn all_values(&self, test: impl Fn(&str) -> bool) -> bool {
        self.texts(&self.whole).iter().flatten().all(test)
    }

    /// Whether every whole number or decimal can be told from the nearest double.
    #[cfg(any(feature = "sqlite", feature = "workbooks"))]
    pub fn fits_doubles(&self) -> bool {
        const DOUBLE_DIGITS: usize = 15;
        self.all_values(|value| {
            let is_padded = !self.keeps_spelling && value.contains('.');
            let value = if is_padded {
                value.trim_end_matches('0')
            } else {
                value
            };
            let digits = value.trim_start_matches(['-', '0', '.']).bytes();
            digits.filter(u8::is_ascii_digit).count() <= DOUBLE_DIGITS
        })
    }

    /// Whether no time has a part of a microsecond.
    pub fn fits_micros(&self) -> bool {
        self.all_values(|value| {
            let fraction = value.split_once('.').map_or("", |(_, fraction)| fraction);
            fraction.bytes().take_while(u8::is_ascii_digit).count() <= 6
        })
    }

    /// A number of this field from its text. A narrow float is widened, not read again.
    #[cfg(any(feature = "sqlite", feature = "workbooks"))]
    pub fn double(&self, text: &str) -> Option<f64> {
        match self.data_type {
            DataType::Float16 | DataType::Float32 => text.parse::<f32>().ok().map(f64::from),
            _ => text.parse().ok(),
        }
    }

    /// Whether two values differ only in the sign of a zero or the bits of a NaN.
    pub fn has_floats_alike(&self) -> bool {
        let is_typed_here = self.is_from_text && self.data_type.is_floating();
        let has = |zero: &str| !self.all_values(|value| value != zero);
        match is_typed_here {
            true => has("-0.0") && has("0.0"),
            false => self.whole.dictionary().has_floats_alike(true),
        }
    }
}

/// A note on the columns of numbers or dates that go into a database or a workbook as text.
pub(super) fn note_on_untyped(plan: &Plan) -> Option<String> {
    let is_untyped = |column: &&Column| {
        may_be_typed(column) && !(plan.is_from_text() && column.dictionary().exact_type().is_some())
    };
    let columns = plan
        .split
        .table
        .columns()
        .par_iter()
        .filter(|_| plan.steps.is_none());
    let names: Vec<&str> = columns.filter(is_untyped).map(Column::name).collect();
    (!names.is_empty()).then(|| {
        let names = listed(&names, 8);
        format!("to keep their spelling, numbers or dates are exported as text, in {names}; tabdecomp normalize gives them types")
    })
}

pub(super) fn empty_code(column: &Column) -> Option<u32> {
    let text = column.dictionary().values().as_string_opt::<i64>()?;
    let position = text.iter().position(|value| value == Some(""))?;
    Some(position as u32)
}
