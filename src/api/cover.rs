//! A table as a union of Cartesian products.

use std::path::Path;

use serde::Serialize;

use super::table::Table;
use crate::factor::{Fit, Product, volume};
use crate::search::cover::{self as search, Covering, DEFAULT_MOST_BLOCKS, Found};
use crate::write::{Plan, write_folder};
use crate::{Manifest, Options, Progress, Result, WriteOptions};

/// How to look for a union of products.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct CoverOptions {
    common: Options,
    disjoint: bool,
    max_blocks: Option<usize>,
}

impl CoverOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts each row, and each copy of a duplicate row, in exactly one block.
    pub fn disjoint(mut self, disjoint: bool) -> Self {
        self.disjoint = disjoint;
        self
    }

    /// Gives up on a table that needs more blocks than this. The default is 1,000.
    pub fn max_blocks(mut self, blocks: usize) -> Self {
        self.max_blocks = Some(blocks);
        self
    }

    /// As [`Options::select`].
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.select(columns);
        self
    }

    /// As [`Options::ignore`].
    pub fn ignore(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.ignore(columns);
        self
    }

    /// As [`Options::distinct`].
    pub fn distinct(mut self, distinct: bool) -> Self {
        self.common = self.common.distinct(distinct);
        self
    }

    /// As [`Options::effort`].
    pub fn effort(mut self, times: u32) -> Self {
        self.common = self.common.effort(times);
        self
    }

    /// As [`Options::progress`].
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.common = self.common.progress(progress);
        self
    }
}

/// One Cartesian product in a [`Cover`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// The tables to multiply. Every block divides the columns in the same way.
    pub factors: Vec<Table>,
    /// The rows of their product.
    pub rows: u64,
    /// How often the product has each of its rows: one factor lists each of its own that many times.
    pub copies: u64,
}

/// Cartesian products whose union is exactly the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cover {
    covering: Covering,
    input: Table,
    blocks: Vec<Block>,
    max_blocks: usize,
    notes: Vec<String>,
}

/// Writes a table as a union of as few Cartesian products as can be found.
///
/// The search is bounded by work, so its result is the same on every machine.
///
/// # Errors
/// If the options name an unknown column, or the table has duplicate rows and they have neither
/// `distinct` nor `disjoint`.
pub fn cover(table: &Table, options: &CoverOptions) -> Result<Cover> {
    let max_blocks = options.max_blocks.unwrap_or(DEFAULT_MOST_BLOCKS);
    let search = || {
        search::cover(
            &table.relation,
            &options.common,
            options.disjoint,
            max_blocks,
        )
    };
    let covering =
        (options.common.progress.run("covering", 0, search)).map_err(|error| table.blame(error))?;
    let (whole, model) = (&covering.split.table, table.without_history());
    let block = |found: &Found, product: &Product| {
        let factors = (found.factors.iter().zip(found.rows_of(product)))
            .map(|(columns, rows)| Ok(model.part(&whole.project(columns).take(&rows)?)));
        Ok(Block {
            factors: factors.collect::<Result<_>>()?,
            rows: volume(&product.sets) * u64::from(product.copies),
            copies: product.copies.into(),
        })
    };
    let blocks = (covering.found.iter())
        .flat_map(|found| found.blocks.iter().map(|product| block(found, product)));
    Ok(Cover {
        blocks: blocks.collect::<Result<_>>()?,
        input: table.part(whole),
        notes: [table.notes(), &covering.split.notes].concat(),
        max_blocks,
        covering,
    })
}

#[derive(Serialize)]
struct Report<'a> {
    rows: usize,
    columns: Vec<&'a str>,
    found: bool,
    compact: bool,
    overlapping: bool,
    lower_bound: usize,
    fewest: bool,
    blocks: Vec<BlockReport<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct BlockReport<'a> {
    rows: u64,
    copies: u64,
    factors: Vec<FactorReport<'a>>,
}

#[derive(Serialize)]
struct FactorReport<'a> {
    columns: Vec<&'a str>,
    values: Vec<Vec<Option<String>>>,
}

impl<'a> FactorReport<'a> {
    fn of(factor: &'a Table) -> Self {
        let row = |row| factor.relation.show_row(row).collect();
        Self {
            columns: factor.column_names(),
            values: (0..factor.num_rows()).map(row).collect(),
        }
    }
}

impl Cover {
    /// The table that was covered: the input after `select`, `ignore` and `distinct`.
    pub fn input(&self) -> &Table {
        &self.input
    }

    /// The blocks, the largest first; none unless [`is_found`](Self::is_found).
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Whether a union of at most [`max_blocks`](Self::max_blocks) was found.
    pub fn is_found(&self) -> bool {
        self.covering.found.is_some()
    }

    /// The limit that the search had.
    pub fn max_blocks(&self) -> usize {
        self.max_blocks
    }

    /// Whether the union is so much shorter than the table that it shows a structure.
    pub fn is_compact(&self) -> bool {
        (self.covering.found.as_ref()).is_some_and(|found| found.is_compact(&self.input.relation))
    }

    /// Whether several blocks hold a row that the table has once.
    pub fn is_overlapping(&self) -> bool {
        (self.covering.found.as_ref()).is_some_and(|found| found.fit == Fit::Overlapping)
    }

    /// No union with the same columns in its factors, and disjoint if that was asked for, has fewer blocks.
    pub fn lower_bound(&self) -> usize {
        self.covering.lower_bound
    }

    /// Whether the blocks meet the lower bound.
    pub fn is_fewest(&self) -> bool {
        self.is_found() && self.blocks.len() == self.lower_bound()
    }

    /// The values that it takes to write the blocks down.
    pub fn cells(&self) -> u64 {
        self.covering.found.as_ref().map_or(0, Found::cells)
    }

    /// What was skipped, dropped or left untried, from reading on. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What `cover --json` prints.
    pub fn to_json(&self) -> String {
        let blocks = self.blocks.iter().map(|block| BlockReport {
            rows: block.rows,
            copies: block.copies,
            factors: block.factors.iter().map(FactorReport::of).collect(),
        });
        crate::text::json(&Report {
            rows: self.input.num_rows(),
            columns: self.input.column_names(),
            found: self.is_found(),
            compact: self.is_compact(),
            overlapping: self.is_overlapping(),
            lower_bound: self.lower_bound(),
            fewest: self.is_fewest(),
            blocks: blocks.collect(),
            notes: &self.notes,
        })
    }

    /// The tables of the folder: each factor's values under the numbers of their blocks. Without
    /// blocks, the input is its own only component.
    pub fn components(&self) -> Vec<Table> {
        let (model, parts) = (self.input.without_history(), &self.covering.split.parts);
        parts.iter().map(|part| model.part(&part.table)).collect()
    }

    /// The manifest that [`write`](Self::write) would give the folder, but for its checksums.
    pub fn manifest(&self, options: &WriteOptions) -> Manifest {
        self.plan(options).manifest
    }

    /// Writes the components as a folder, whole or not at all, and returns its manifest.
    ///
    /// # Errors
    /// As [`Decomposition::write`](crate::Decomposition::write).
    pub fn write(&self, folder: impl AsRef<Path>, options: &WriteOptions) -> Result<Manifest> {
        write_folder(&self.plan(options), folder.as_ref(), options)
    }

    fn plan(&self, options: &WriteOptions) -> Plan<'_> {
        Plan::new(&self.covering.split, &self.input.origin, options.format)
    }
}
