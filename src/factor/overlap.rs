//! Giving each row of a union once, though several blocks hold it.
//!
//! A row belongs to the first block that has its tuple in every component. That can be told from
//! the components alone, so the rows that have gone by need not be remembered.

use crate::table::{Members, Relation};

/// One component of a union.
pub(super) struct Membership {
    block_of_row: Vec<u32>,
    tuple_of_row: Vec<u32>,
    /// For each tuple, the blocks that have it, in order.
    blocks_by_tuple: Members,
}

impl Membership {
    /// `column` names the block, and `numbers` gives each of its codes a number that all components share.
    pub fn new(table: &Relation, column: usize, numbers: &[u32]) -> Self {
        let others: Vec<usize> = (0..table.width()).filter(|&at| at != column).collect();
        let (tuples, blocks) = (table.group_by(&others), table.column(column).codes());
        let block_of_row: Vec<u32> = (0..table.rows())
            .map(|row| numbers[blocks.get(row) as usize])
            .collect();
        let mut tuple_of_row = Vec::new();
        tuples.codes().read(0..table.rows(), &mut tuple_of_row);
        let mut pairs: Vec<(u32, u32)> = (tuple_of_row.iter().copied())
            .zip(block_of_row.iter().copied())
            .collect();
        pairs.sort_unstable();
        Self {
            blocks_by_tuple: Members::new(tuples.count(), pairs.iter().copied()),
            block_of_row,
            tuple_of_row,
        }
    }

    fn blocks_like(&self, row: u32) -> &[u32] {
        self.blocks_by_tuple
            .of(self.tuple_of_row[row as usize] as usize)
    }
}

/// Whether no earlier block holds the joined row that is made of `rows`, one of each component.
pub(super) fn is_first(components: &[Membership], rows: &[u32]) -> bool {
    let block = components[0].block_of_row[rows[0] as usize];
    let lists =
        || (components.iter().zip(rows)).map(|(component, &row)| component.blocks_like(row));
    let shortest = lists().min_by_key(|list| list.len()).unwrap_or_default();
    !(shortest.iter().take_while(|&&other| other < block))
        .any(|earlier| lists().all(|list| list.binary_search(earlier).is_ok()))
}
