//! Combinations of a grid as tables.

use std::sync::Arc;

use arrow::array::{ArrayRef, UInt64Array};
use arrow::datatypes::{DataType, Field};

use super::gaps::Coverage;
use crate::message::{flag, message};
use crate::table::{Column, ColumnBuilder, Relation};
use crate::text::number;
use crate::{Error, ErrorKind, Result};

/// The longest list of missing combinations.
const MOST_LISTED: u128 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum List {
    Missing,
    /// With the number of rows of each.
    Repeated,
    LateStarts,
    EarlyEnds,
}

impl Coverage {
    /// The first `most` combinations of a list, with the columns that the axes determine.
    pub fn list(&self, list: List, most: usize) -> Result<Relation> {
        let cells: Vec<u128> = match list {
            List::Missing if self.missing().min(most as u128) > MOST_LISTED => {
                return Err(self.too_many());
            }
            List::Missing => self.missing_runs().flatten().take(most).collect(),
            List::Repeated => self
                .repeats
                .iter()
                .map(|repeat| repeat.cell)
                .take(most)
                .collect(),
            List::LateStarts => self
                .outside
                .late_starts
                .iter()
                .copied()
                .take(most)
                .collect(),
            List::EarlyEnds => self.outside.early_ends.iter().copied().take(most).collect(),
        };
        let mut columns = Vec::new();
        for (index, axis) in self.grid.axes.iter().enumerate() {
            let position = self.position_on(index);
            let places = cells.iter().map(|&cell| axis.place(position(cell)));
            columns.extend(axis.columns_at(&self.grid.table, places)?);
        }
        if list == List::Repeated {
            let counts = self.repeats.iter().take(most).map(|repeat| repeat.rows);
            columns.push(row_counts(counts, &columns)?);
        }
        Relation::new(columns)
    }

    fn too_many(&self) -> Error {
        let cause = format!(
            "{} missing combinations are more than the {} that a list may hold",
            number(self.missing()),
            number(MOST_LISTED)
        );
        let way_out = match self.grid.axes.iter().any(|axis| axis.is_regular) {
            true => message!(
                "look for a stray value at either end of a {} axis",
                flag("regular")
            ),
            false => message!("name fewer {}", flag("axes")),
        };
        Error::new(ErrorKind::Limit, cause).remedy(message!(
            "do without the lists, as the counts and the summary need none, or {}",
            way_out
        ))
    }
}

fn row_counts(counts: impl Iterator<Item = u64>, others: &[Column]) -> Result<Column> {
    let mut name = String::from("rows");
    while others
        .iter()
        .any(|column| column.name().eq_ignore_ascii_case(&name))
    {
        name.insert(0, '_');
    }
    let mut column = ColumnBuilder::new(Arc::new(Field::new(name, DataType::UInt64, false)));
    column.push(&(Arc::new(UInt64Array::from_iter_values(counts)) as ArrayRef))?;
    column.finish()
}
