//! The finest lossless split on given shared columns. With none, that is a Cartesian product.
//!
//! 1. Group the rows by the shared columns, and set aside the columns that these determine.
//! 2. Partition the others, from a sample of whole groups, or a slice of the only one.
//! 3. Certify the partition on all rows. If that fails, learn from all groups, and then at other
//!    points, until it holds.

use std::sync::Arc;

use rayon::prelude::*;

use super::certify::certify;
use super::partition::Merger;
use super::slice::slice;
use super::weigh::Rows;
use crate::disjoint::DisjointSets;
use crate::poly::field::Point;
use crate::table::{Grouping, Members, Relation};
use crate::{Algorithm, Result};

const SAMPLE_ROWS: usize = 1 << 14;

/// A component to be: its columns besides the shared ones, and its rows in the table.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub columns: Vec<usize>,
    /// `None` for all rows.
    pub rows: Option<Vec<u32>>,
}

impl Piece {
    pub fn row_count(&self, table: &Relation) -> usize {
        self.rows.as_ref().map_or(table.rows(), Vec::len)
    }

    /// Its columns and the shared ones, in the table's order.
    pub fn all_columns(&self, shared: &[usize]) -> Vec<usize> {
        let mut columns = [shared, &self.columns].concat();
        columns.sort_unstable();
        columns
    }

    pub fn extract(&self, table: &Relation, shared: &[usize]) -> Result<Relation> {
        let projection = table.project(&self.all_columns(shared));
        match &self.rows {
            Some(rows) => projection.take(rows),
            None => Ok(projection),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Factoring {
    pub shared: Vec<usize>,
    pub groups: Arc<Grouping>,
    /// The columns that are constant within every group.
    pub determined: Vec<usize>,
    /// The others, ordered by their first column.
    pub blocks: Vec<Piece>,
}

impl Factoring {
    /// The lookup of the determined columns, with one row for each group.
    pub fn lookup(&self) -> Piece {
        Piece {
            columns: self.determined.clone(),
            rows: (!self.groups.is_unique()).then(|| self.groups.first_rows().to_vec()),
        }
    }

    /// The blocks, and the lookup if there is one.
    pub fn piece_count(&self) -> usize {
        self.blocks.len() + usize::from(!self.determined.is_empty())
    }

    /// All components, the lookup last.
    pub fn into_pieces(mut self) -> Vec<Piece> {
        if self.blocks.is_empty() {
            // Nothing else can hold the duplicates.
            self.blocks.push(Piece {
                columns: self.determined,
                rows: None,
            });
        } else if !self.determined.is_empty() {
            self.blocks.push(self.lookup());
        }
        self.blocks
    }
}

/// The cells of all `pieces`.
pub(crate) fn cells(table: &Relation, shared: usize, pieces: &[Piece]) -> u64 {
    pieces
        .iter()
        .map(|piece| piece.row_count(table) as u64 * (shared + piece.columns.len()) as u64)
        .sum()
}

pub(crate) fn factor(
    table: &Relation,
    shared: &[usize],
    algorithm: Algorithm,
) -> Result<Factoring> {
    factor_at(table, shared, algorithm, Point::sequence())
}

fn factor_at(
    table: &Relation,
    shared: &[usize],
    algorithm: Algorithm,
    mut points: impl Iterator<Item = Point>,
) -> Result<Factoring> {
    let groups = table.group_by(shared);
    let (determined, free): (Vec<usize>, Vec<usize>) = (0..table.width())
        .into_par_iter()
        .filter(|column| !shared.contains(column))
        .partition(|&column| groups.determines(table.column(column).groups()));

    let mut members = (groups.count() > 1 && free.len() > 1).then(|| groups.sample(SAMPLE_ROWS));
    // The other algorithms are there to be compared, so they see the whole table.
    let is_worth_slicing = groups.count() == 1 && free.len() > 1 && algorithm == Algorithm::ModFd;
    let mut sliced = is_worth_slicing.then(|| slice(table, &free)).flatten();
    let blocks = loop {
        let point = points.next().expect("the points do not end");
        let partition = match &members {
            Some(members) => partition_groups(table, &free, members, algorithm, point)?,
            None => {
                let mut merger = Merger::new(table, &free, point);
                let rows = sliced
                    .take()
                    .inspect(|rows| merger.absorb(Rows::Listed(rows)));
                if rows.is_none() || !merger.saw_all_vary() {
                    merger.absorb_by(algorithm, Rows::Run(0..table.rows()))?;
                }
                merger.blocks()
            }
        };
        if let Some(blocks) = certified_pieces(table, &groups, partition) {
            break blocks;
        }
        if members
            .as_ref()
            .is_some_and(|members| members.total() < table.rows())
        {
            members = Some(groups.members());
        }
    };
    Ok(Factoring {
        shared: shared.to_vec(),
        groups,
        determined,
        blocks,
    })
}

/// The components of `partition`, if their join within `groups` is the table.
fn certified_pieces(
    table: &Relation,
    groups: &Arc<Grouping>,
    partition: Vec<Vec<usize>>,
) -> Option<Vec<Piece>> {
    let rows: Vec<Option<Vec<u32>>> = match partition.len() {
        0 | 1 => vec![None],
        _ => certify(table, groups, &partition)?
            .into_iter()
            .map(Some)
            .collect(),
    };
    Some(
        partition
            .into_iter()
            .zip(rows)
            .map(|(columns, rows)| Piece { columns, rows })
            .collect(),
    )
}

fn partition_groups(
    table: &Relation,
    free: &[usize],
    members: &Members,
    algorithm: Algorithm,
    point: Point,
) -> Result<Vec<Vec<usize>>> {
    let tasks = rayon::current_num_threads();
    let learn = |task: usize| {
        let mut merger = Merger::new(table, free, point);
        for group in (task * members.groups() / tasks)..((task + 1) * members.groups() / tasks) {
            merger.absorb_by(algorithm, Rows::Listed(members.of(group)))?;
            if merger.is_settled() {
                break;
            }
        }
        Ok(merger.blocks())
    };
    let partitions: Vec<Vec<Vec<usize>>> = (0..tasks)
        .into_par_iter()
        .map(learn)
        .collect::<Result<_>>()?;
    let mut sets = DisjointSets::new(table.width());
    for block in partitions.iter().flatten() {
        sets.join(block);
    }
    Ok(sets.sets(free.iter().copied()))
}

#[cfg(test)]
mod tests {
    use arrow::array::{ArrayRef, Int32Array, RecordBatch};

    use super::*;

    #[test]
    fn the_certificate_rejects_a_false_identity() {
        // Twice the rows of c = a xor b: as many as the full product has, and independent in pairs.
        let column = |bits: [i32; 4]| Arc::new(Int32Array::from(bits.repeat(2))) as ArrayRef;
        let columns = [
            ("a", column([0, 0, 1, 1])),
            ("b", column([0, 1, 0, 1])),
            ("c", column([0, 1, 1, 0])),
        ];
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        let table =
            Relation::from_batches(&batch.schema(), [Ok(batch.clone())].into_iter()).unwrap();

        let mut fooled = Merger::new(&table, &[0, 1, 2], Point::ORIGIN);
        fooled.absorb(Rows::Run(0..8));
        assert_eq!(fooled.blocks(), [[0], [1], [2]]);
        assert_eq!(certify(&table, &Grouping::whole(8), &fooled.blocks()), None);

        let points = [Point::ORIGIN].into_iter().chain(Point::sequence());
        let factoring = factor_at(&table, &[], Algorithm::ModFd, points).unwrap();
        assert_eq!(factoring.blocks.len(), 1);
    }
}
