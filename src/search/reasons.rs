//! Why a table does not split.

use std::sync::Arc;

use super::decompose::Split;
use super::work::Work;
use crate::factor::{Block, factor};
use crate::message::flag;
use crate::table::{Column, Grouping, Relation};
use crate::{Algorithm, Result};

/// Why a table does not split.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It has no rows.
    NoRows,
    /// It has one row.
    OneRow,
    /// It has one column.
    OneColumn,
    /// Every column is shared.
    AllShared,
    /// The shared columns determine all others; with none shared, every column is constant.
    #[non_exhaustive]
    AllDetermined {
        /// The rows that repeat an earlier one.
        duplicates: usize,
    },
    /// Only one column varies among rows with the same shared values.
    #[non_exhaustive]
    OneVaries {
        /// That column.
        column: String,
    },
    /// Some columns differ in every row, and a product would repeat each value.
    #[non_exhaustive]
    UniqueColumns {
        /// Those columns.
        columns: Vec<String>,
        /// Whether the table splits without them.
        others_split: bool,
    },
    /// It would split without its duplicate rows.
    #[non_exhaustive]
    Duplicates {
        /// The rows that repeat an earlier one.
        rows: usize,
    },
    /// It would split without the white space around some values.
    WhiteSpace,
    /// Two values each occur, but never in one row.
    #[non_exhaustive]
    NeverTogether {
        /// The two values.
        pair: [Cell; 2],
        /// The shared values of the group where that is so.
        within: Vec<Cell>,
    },
    /// Some combinations are absent or too frequent, though no pair of values shows it.
    Uneven,
}

/// A value in a column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// The column's name.
    pub column: String,
    /// The value as text, or `None` for null.
    pub value: Option<String>,
}

/// The most useful reason, for a table whose columns that vary form one block.
pub(crate) fn reason(split: &Split) -> Result<Reason> {
    let table = &split.table;
    let shared = table.find_columns(&split.options.shared, flag("shared"))?;
    let exact = factor(table, &shared, Algorithm::ModFd)?;
    let free: Vec<usize> = exact
        .blocks
        .iter()
        .flat_map(|block| block.columns.clone())
        .collect();
    Ok(match (table.rows(), table.width(), &free[..]) {
        (0, _, _) => Reason::NoRows,
        (_, 1, _) => Reason::OneColumn,
        (_, width, _) if width == shared.len() => Reason::AllShared,
        (1, _, _) => Reason::OneRow,
        (rows, _, []) => Reason::AllDetermined {
            duplicates: rows - exact.groups.count(),
        },
        (_, _, &[only]) => Reason::OneVaries {
            column: table.column(only).name().into(),
        },
        _ => obstacle(table, &shared, &exact.groups, &free)?,
    })
}

fn obstacle(
    table: &Relation,
    shared: &[usize],
    groups: &Arc<Grouping>,
    free: &[usize],
) -> Result<Reason> {
    let shared_names = table.names_of(shared);
    let unique: Vec<usize> = free
        .iter()
        .copied()
        .filter(|&column| table.column(column).groups().is_unique())
        .collect();
    if !unique.is_empty() {
        let rest: Vec<usize> = (0..table.width())
            .filter(|column| !unique.contains(column))
            .collect();
        return Ok(Reason::UniqueColumns {
            columns: table.names_of(&unique),
            others_split: rest.len() > shared.len() + 1
                && splits(&table.project(&rest), &shared_names)?,
        });
    }
    let distinct = table.distinct()?;
    if distinct.rows() < table.rows() && splits(&distinct, &shared_names)? {
        return Ok(Reason::Duplicates {
            rows: table.rows() - distinct.rows(),
        });
    }
    let trimmed = table.map_columns(Column::trimmed)?;
    let merges_values = trimmed
        .columns()
        .iter()
        .zip(table.columns())
        .any(|(after, before)| after.distinct() < before.distinct());
    if merges_values && splits(&trimmed, &shared_names)? {
        return Ok(Reason::WhiteSpace);
    }
    Ok(absent_pair(table, shared, groups, free).unwrap_or(Reason::Uneven))
}

fn splits(table: &Relation, shared: &[String]) -> Result<bool> {
    Ok(factor(
        table,
        &table.find_columns(shared, flag("shared"))?,
        Algorithm::ModFd,
    )?
    .blocks
    .len()
        > 1)
}

/// Two values that never meet, from the pair of columns that is nearest to a product: that is
/// the pair which the table's owner most likely expected to be one.
fn absent_pair(
    table: &Relation,
    shared: &[usize],
    groups: &Arc<Grouping>,
    free: &[usize],
) -> Option<Reason> {
    let mut work = Work::scaled(1 << 24, 2, table.cells(), None);
    let mut blocks: Vec<Block> = Vec::new();
    let mut linked = crate::disjoint::DisjointSets::new(free.len());
    let mut pairs = Vec::new();
    // Columns with few values give the examples that are easiest to read, and the cheapest to find.
    let mut free = free.to_vec();
    free.sort_by_key(|&column| table.column(column).distinct());
    for &column in &free {
        let block = Block::new(table, groups, vec![column]);
        if !work.afford(
            blocks
                .iter()
                .map(|other| other.tuples.meeting_steps(&block.tuples))
                .sum(),
        ) {
            break;
        }
        let widths = |block: &Block| block.totals(groups.count(), std::iter::repeat(1));
        for (index, other) in blocks.iter().enumerate() {
            let possible: u64 = widths(&block)
                .iter()
                .zip(widths(other))
                .map(|(a, b)| a * b)
                .sum();
            let mut present = 0;
            other
                .tuples
                .for_each_meeting(&block.tuples, |_, _, _| present += 1);
            if present < possible {
                pairs.push((present as f64 / possible as f64, index, blocks.len()));
                linked.join(&[index, blocks.len()]);
            }
        }
        blocks.push(block);
    }
    // Pairs explain the answer only if they tie all the columns together.
    let &(_, a, b) = pairs
        .iter()
        .rev()
        .max_by(|x, y| x.0.total_cmp(&y.0))
        .filter(|_| linked.sets(0..blocks.len()).len() == 1)?;
    let (a, b) = if free[a] < free[b] { (a, b) } else { (b, a) };
    let (row_a, row_b) = never_together(groups, &blocks[a], &blocks[b])?;
    let cell = |column: usize, row: u32| {
        let column = table.column(column);
        Cell {
            column: column.name().into(),
            value: column.dictionary().show(column.codes().get(row as usize)),
        }
    };
    Some(Reason::NeverTogether {
        pair: [cell(free[a], row_a), cell(free[b], row_b)],
        within: shared.iter().map(|&column| cell(column, row_a)).collect(),
    })
}

/// A row with a tuple of `a` and a row with a tuple of `b`, in one group, that no row combines.
fn never_together(groups: &Grouping, a: &Block, b: &Block) -> Option<(u32, u32)> {
    let widths = b.totals(groups.count(), std::iter::repeat(1));
    let mut partners = vec![0; a.tuples.count()];
    a.tuples
        .for_each_meeting(&b.tuples, |in_a, _, _| partners[in_a] += 1);
    let lonely =
        (0..partners.len()).find(|&tuple| partners[tuple] < widths[a.group_of[tuple] as usize])?;
    let mut met = vec![false; b.tuples.count()];
    a.tuples
        .for_each_meeting(&b.tuples, |in_a, in_b, _| met[in_b] |= in_a == lonely);
    let stranger =
        (0..met.len()).find(|&tuple| !met[tuple] && b.group_of[tuple] == a.group_of[lonely])?;
    Some((
        a.tuples.first_rows()[lonely],
        b.tuples.first_rows()[stranger],
    ))
}
