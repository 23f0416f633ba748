//! A certified union, and the components that store it.

use std::cmp::Reverse;
use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array};
use arrow::datatypes::{DataType, Field};

use super::factors::Factors;
use crate::factor::{Fit, Part, Product, certify_union, volume};
use crate::search::decompose::Union;
use crate::table::{ColumnBuilder, Grouping, Relation};
use crate::{Error, ErrorKind, Result};

/// Invariant: the table is the union of `blocks`, which are in order of size.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub factors: Factors,
    /// The table's rows by the tuples of each factor.
    tuples: Vec<Arc<Grouping>>,
    pub blocks: Vec<Product>,
    pub fit: Fit,
}

impl Found {
    pub(super) fn certified(
        factors: Factors,
        tuples: Vec<Arc<Grouping>>,
        equal_rows: &Grouping,
        mut blocks: Vec<Product>,
    ) -> Result<Self> {
        blocks.sort_by_cached_key(|block| (Reverse(volume(&block.sets)), block.sets.clone()));
        let Some(fit) = certify_union(&tuples, equal_rows, &blocks) else {
            let cause = "the blocks that were found do not add up to the table";
            return Err(Error::new(ErrorKind::Limit, cause).remedy(
                "this is a bug in tabdecomp; please report it, with the input if you can",
            ));
        };
        Ok(Self {
            factors,
            tuples,
            blocks,
            fit,
        })
    }

    /// The values that it takes to write the blocks down.
    pub fn cells(&self) -> u64 {
        let sets = (self.blocks.iter()).flat_map(|block| block.sets.iter().zip(&self.factors));
        sets.map(|(set, columns)| (set.len() * columns.len()) as u64)
            .sum()
    }

    /// Whether the union says something of the table's shape. Grouping by the other columns writes
    /// any table in little more than a value a row, so it must do better than that, or else halve
    /// the table with blocks that are fewer than their rows.
    pub fn is_compact(&self, table: &Relation) -> bool {
        let (cells, rows) = (self.cells(), table.rows() as u64);
        let are_few = (self.blocks.len() as u64).pow(2) <= rows;
        self.factors.len() > 1 && (cells <= rows || (are_few && 2 * cells <= table.cells()))
    }

    /// For each factor of `block`, a row of the table for each of its tuples. The block's copies
    /// go to the factor where they add the fewest cells.
    pub fn rows_of(&self, block: &Product) -> Vec<Vec<u32>> {
        let cells = |&factor: &usize| block.sets[factor].len() * self.factors[factor].len();
        let carrier = (0..self.factors.len()).min_by_key(cells);
        let rows = |factor: usize| {
            let copies = if Some(factor) == carrier {
                block.copies
            } else {
                1
            };
            let first_rows = self.tuples[factor].first_rows();
            (block.sets[factor].iter())
                .flat_map(|&tuple| std::iter::repeat_n(first_rows[tuple as usize], copies as usize))
                .collect()
        };
        (0..self.factors.len()).map(rows).collect()
    }

    /// A component for each factor, with its tuples under the numbers of their blocks.
    pub(super) fn parts(&self, table: &Relation) -> Result<(Vec<Part>, Union)> {
        let taken: Vec<String> = table
            .names()
            .iter()
            .map(|name| name.to_lowercase())
            .collect();
        let numbered = (2_u64..).map(|number| format!("block_{number}"));
        let column = (std::iter::once("block".to_owned()).chain(numbered))
            .find(|name| !taken.contains(name))
            .unwrap_or_default();
        let rows: Vec<_> = self
            .blocks
            .iter()
            .map(|block| self.rows_of(block))
            .collect();
        let part = |(factor, columns): (usize, &Vec<usize>)| {
            let (numbers, rows): (Vec<i64>, Vec<u32>) = ((1..).zip(&rows))
                .flat_map(|(number, rows)| rows[factor].iter().map(move |&row| (number, row)))
                .unzip();
            let field = Field::new(&column, DataType::Int64, false);
            let mut blocks = ColumnBuilder::new(Arc::new(field));
            blocks.push(&(Arc::new(Int64Array::from(numbers)) as ArrayRef))?;
            let tuples = table.project(columns).take(&rows)?;
            Ok(Part {
                table: Relation::new([&[blocks.finish()?], tuples.columns()].concat())?,
                key: Vec::new(),
                optional_key: Vec::new(),
                name: Some(tuples.names().join("_")),
            })
        };
        let parts = self
            .factors
            .iter()
            .enumerate()
            .map(part)
            .collect::<Result<_>>()?;
        let union = Union {
            column,
            blocks: self.blocks.len() as u64,
            overlapping: self.fit == Fit::Overlapping,
        };
        Ok((parts, union))
    }
}
