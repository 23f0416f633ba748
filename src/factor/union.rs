//! The certificate of a union: counting shows that some Cartesian products add up to a table.
//!
//! 1. Give each tuple of each factor a bit for every block that has it. The AND of a row's bits
//!    is then the blocks that hold the row.
//! 2. A block lies within the table if it holds as many distinct rows as its product has.
//! 3. Every row must be in a block, or in as many as the table has copies of it.
//!
//! Invariant: no product is built, and no hash or random value takes part in the verdict.

use std::sync::Arc;

use crate::table::Grouping;

/// One block of a union.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    /// For each factor, the codes of its tuples, each once.
    pub sets: Vec<Vec<u32>>,
    /// How often it holds each of its rows.
    pub copies: u32,
}

/// The rows in the product of `sets`, or the largest number if there are more.
pub(crate) fn volume(sets: &[Vec<u32>]) -> u64 {
    (sets.iter()).fold(1, |rows, set| rows.saturating_mul(set.len() as u64))
}

/// How some blocks make up a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    /// Each row, and each copy of one, is in exactly one block.
    Disjoint,
    /// The table has no duplicates, and is the blocks' rows, each taken once.
    Overlapping,
}

/// `factors` group a table's rows by each set of a partition of its columns, and `equal_rows` by
/// all of them. `None` unless the table is the union of `blocks`.
pub(crate) fn certify_union(
    factors: &[Arc<Grouping>],
    equal_rows: &Grouping,
    blocks: &[Product],
) -> Option<Fit> {
    let rows = equal_rows.first_rows();
    let mut held = vec![0_u64; rows.len()];
    for blocks in blocks.chunks(u64::BITS as usize) {
        let mut holders = vec![u64::MAX; rows.len()];
        for (index, factor) in factors.iter().enumerate() {
            let mut bits = vec![0_u64; factor.count()];
            for (bit, block) in blocks.iter().enumerate() {
                for &tuple in block.sets.get(index)? {
                    *bits.get_mut(tuple as usize)? |= 1 << bit;
                }
            }
            for (holders, &row) in holders.iter_mut().zip(rows) {
                *holders &= bits[factor.codes().get(row as usize) as usize];
            }
        }
        let mut found = vec![0; blocks.len()];
        for (mut holders, held) in holders.into_iter().zip(&mut held) {
            while holders != 0 {
                let bit = holders.trailing_zeros() as usize;
                found[bit] += 1;
                *held += u64::from(blocks[bit].copies);
                holders &= holders - 1;
            }
        }
        if !(blocks.iter().map(|block| volume(&block.sets))).eq(found) {
            return None;
        }
    }
    let copies = equal_rows.sizes().iter().map(|&copies| u64::from(copies));
    if copies.eq(held.iter().copied()) {
        return Some(Fit::Disjoint);
    }
    let is_set = equal_rows.is_unique() && blocks.iter().all(|block| block.copies == 1);
    (is_set && !held.contains(&0)).then_some(Fit::Overlapping)
}

#[cfg(test)]
mod tests {
    use arrow::array::{ArrayRef, RecordBatch, UInt32Array};

    use super::*;
    use crate::table::Relation;

    /// Values must first appear in increasing order, so that they are their own codes.
    fn fit(rows: &[[u32; 2]], blocks: &[(&[u32], &[u32], u32)]) -> Option<Fit> {
        let column = |at: usize| -> ArrayRef {
            Arc::new(UInt32Array::from_iter_values(
                rows.iter().map(|row| row[at]),
            ))
        };
        let batch = RecordBatch::try_from_iter([("a", column(0)), ("b", column(1))]).unwrap();
        let table = Relation::from_batches(&batch.schema(), [Ok(batch)].into_iter()).unwrap();
        let product = |&(a, b, copies): &(&[u32], &[u32], u32)| Product {
            sets: vec![a.into(), b.into()],
            copies,
        };
        certify_union(
            &[table.group_by(&[0]), table.group_by(&[1])],
            &table.group_by(&[0, 1]),
            &blocks.iter().map(product).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn only_a_true_union_is_certified() {
        let corner = [[0, 0], [0, 1], [1, 0]];
        let top: (&[u32], &[u32], u32) = (&[0], &[0, 1], 1);
        assert_eq!(fit(&corner, &[top, (&[1], &[0], 1)]), Some(Fit::Disjoint));
        assert_eq!(
            fit(&corner, &[top, (&[0, 1], &[0], 1)]),
            Some(Fit::Overlapping)
        );
        assert_eq!(fit(&corner, &[top]), None);
        assert_eq!(fit(&corner, &[(&[0, 1], &[0, 1], 1)]), None);
        assert_eq!(fit(&corner, &[top, (&[1, 1], &[0], 1)]), None);
        assert_eq!(fit(&corner, &[top, (&[1], &[0], 2)]), None);

        let repeated = [[0, 0], [0, 1], [0, 0], [0, 0]];
        assert_eq!(fit(&repeated, &[top, (&[0], &[0], 2)]), Some(Fit::Disjoint));
        assert_eq!(fit(&repeated, &[top, (&[0], &[0], 1)]), None);
    }
}
