//! A table as a union of as few Cartesian products, or blocks, as can be found.
//!
//! 1. `factors` keeps together the columns that go together, and `space` indexes the rows over them.
//! 2. `overlapping` covers the rows with blocks that `grow` proposes, and then exchanges blocks for fewer.
//! 3. `bound` says how few there could be, which often ends the search; `exhaustive` settles small tables.
//! 4. `disjoint` takes the overlaps out, if that is asked for.
//!
//! Invariant: the search makes the same choices on every run, and `found` holds only what is certified.

mod bound;
mod dice;
mod disjoint;
mod exhaustive;
mod factors;
mod found;
mod grow;
mod overlapping;
mod solve;
mod space;
mod tally;

use std::sync::Arc;

use self::factors::Factors;
pub(crate) use self::found::Found;
use self::solve::Solver;
use super::decompose::{Split, prepare};
use super::total::{TOTAL_NOTE, TotalSigns};
use super::work::Work;
use crate::factor::{Part, Product, factor};
use crate::message::{flag, message};
use crate::table::{Column, Grouping, Relation};
use crate::text::{counted, listed, number};
use crate::{Algorithm, Error, ErrorKind, Options, Progress, Result};

pub(crate) const DEFAULT_MOST_BLOCKS: usize = 1000;
/// The most blocks that still count as a few, for a hint.
const FEW_BLOCKS: usize = 20;
const STEPS: u64 = 1 << 25;
const HINT_STEPS: u64 = 1 << 21;

#[derive(Clone, Debug)]
pub(crate) struct Covering {
    /// The union as components. Without one, the table is its own only component.
    pub split: Split,
    pub found: Option<Found>,
    pub lower_bound: usize,
}

pub(crate) fn cover(
    input: &Relation,
    options: &Options,
    is_disjoint: bool,
    most_blocks: usize,
) -> Result<Covering> {
    let (mut notes, progress) = (Vec::new(), &options.progress);
    let (table, options) = prepare(input, options, &mut notes)?;
    notes.extend(TotalSigns::of(input).is_clear().then(|| TOTAL_NOTE.into()));
    let equal_rows = equal_rows(&table);
    if !is_disjoint && !equal_rows.is_unique() {
        return Err(duplicates_error(&equal_rows));
    }
    let mut work = Work::scaled(STEPS, 4, table.cells(), options.effort).watched_by(progress);
    let factors =
        factors::dependent(&table, &mut work).unwrap_or_else(|| factors::equivalent(&table));
    let tuples = tuples(&table, &factors);
    let steps = STEPS * u64::from(options.effort.unwrap_or(1));
    let mut solver = Solver::new(most_blocks, steps, table.rows(), progress);
    let outcome = solver.solve(&tuples, &equal_rows, is_disjoint);
    progress.check()?;

    let mut lower_bound = outcome.lower_bound;
    let mut found = (outcome.blocks)
        .map(|blocks| Found::certified(factors, tuples, &equal_rows, blocks))
        .transpose()?;
    if found.as_ref().is_none_or(|found| found.blocks.len() > 1)
        && most_blocks > 0
        && let Some(product) = as_one_product(&table, &equal_rows)?
        && found
            .as_ref()
            .is_none_or(|found| product.cells() <= found.cells())
    {
        (found, lower_bound) = (Some(product), 1);
    }
    let count = found
        .as_ref()
        .map_or(most_blocks.saturating_add(1), |found| found.blocks.len());
    if solver.ran_out() && count > lower_bound {
        notes.push(
            "the search for fewer blocks stopped at its limit of work; --effort 10 tries more"
                .into(),
        );
    }
    if !found.as_ref().is_some_and(|found| found.is_compact(&table)) {
        notes.extend(note_on_keys(&table));
    }
    Ok(Covering {
        split: split(table, options, found.as_ref(), notes)?,
        found,
        lower_bound,
    })
}

/// A compact union of a few blocks, if a quick look finds one.
pub(super) fn glimpse(table: &Relation, progress: &Progress) -> Option<Found> {
    // Indexing a row costs about as much as this many looks at a cell.
    const INDEX_STEPS: u64 = 32;
    let mut work = Work::for_hint(table.cells()).watched_by(progress);
    work.afford(INDEX_STEPS * table.rows() as u64 + 2 * table.cells())
        .then_some(())?;
    let factors = factors::dependent(table, &mut work)?;
    let equal_rows = Some(equal_rows(table)).filter(|groups| groups.is_unique())?;
    let tuples = tuples(table, &factors);
    let mut solver = Solver::new(FEW_BLOCKS, HINT_STEPS, table.rows(), progress);
    let blocks = solver.solve(&tuples, &equal_rows, false).blocks?;
    let found = Found::certified(factors, tuples, &equal_rows, blocks).ok()?;
    (found.blocks.len() > 1 && found.is_compact(table)).then_some(found)
}

fn equal_rows(table: &Relation) -> Arc<Grouping> {
    Grouping::of(table.rows(), table.columns().iter().map(Column::groups))
}

fn tuples(table: &Relation, factors: &Factors) -> Vec<Arc<Grouping>> {
    factors
        .iter()
        .map(|columns| table.group_by(columns))
        .collect()
}

/// Names the columns that keep rows from sharing a block, if there are others.
fn note_on_keys(table: &Relation) -> Option<String> {
    let keys = (table.columns().iter()).filter(|column| column.groups().is_unique());
    let keys: Vec<&str> = keys.map(Column::name).collect();
    (1..table.width()).contains(&keys.len()).then(|| {
        let keys = listed(&keys, 5);
        format!("no two rows agree in {keys}, which can hide a union; --ignore leaves columns out")
    })
}

fn duplicates_error(equal_rows: &Grouping) -> Error {
    let (codes, first_rows) = (equal_rows.codes(), equal_rows.first_rows());
    let first_like = |row: usize| first_rows[codes.get(row) as usize] as usize;
    let repeat = (0..equal_rows.rows())
        .find(|&row| first_like(row) != row)
        .unwrap_or(0);
    let cause = format!(
        "the table has {} (row {} repeats row {}), which blocks that may overlap cannot count",
        counted(equal_rows.rows() - equal_rows.count(), "duplicate row"),
        number(repeat + 1),
        number(first_like(repeat) + 1),
    );
    Error::new(ErrorKind::Usage, cause).remedy(message!(
        "drop them with {}, or keep them with {}",
        flag("distinct"),
        flag("disjoint")
    ))
}

/// The table as a single block, if it is a product of factors whose columns are tied in any way.
fn as_one_product(table: &Relation, equal_rows: &Grouping) -> Result<Option<Found>> {
    if !equal_rows.is_unique() {
        return Ok(None);
    }
    let exact = factor(table, &[], Algorithm::ModFd)?;
    if exact.blocks.len() < 2 {
        return Ok(None);
    }
    let mut factors: Factors = exact
        .into_pieces()
        .iter()
        .map(|piece| piece.all_columns(&[]))
        .collect();
    factors.sort_unstable();
    let tuples = tuples(table, &factors);
    let block = Product {
        sets: tuples
            .iter()
            .map(|tuples| (0..tuples.count() as u32).collect())
            .collect(),
        copies: 1,
    };
    Found::certified(factors, tuples, equal_rows, vec![block]).map(Some)
}

fn split(
    table: Relation,
    options: Options,
    found: Option<&Found>,
    notes: Vec<String>,
) -> Result<Split> {
    let (parts, union) = match found.filter(|found| !found.blocks.is_empty()) {
        Some(found) => found
            .parts(&table)
            .map(|(parts, union)| (parts, Some(union)))?,
        None => {
            let whole = Part {
                table: table.clone(),
                key: Vec::new(),
                optional_key: Vec::new(),
                name: None,
            };
            (vec![whole], None)
        }
    };
    Ok(Split {
        reasoning: Default::default(),
        versions: Vec::new(),
        generated: union.iter().map(|union| union.column.clone()).collect(),
        missing: None,
        extra: None,
        conflicts: Vec::new(),
        table,
        options,
        parts,
        union,
        notes,
    })
}
