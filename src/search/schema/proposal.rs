//! From the finest split on a key to the split worth making.
//!
//! The finest split may separate an earlier key, or have components that cost more cells than
//! they save. Both are merged back, and the coarser split is certified in its turn.

use super::judge::Judge;
use crate::disjoint::DisjointSets;
use crate::factor::{Factoring, Piece, cells, certified_pieces};
use crate::table::Relation;

pub(super) struct Proposal {
    pub key: Vec<usize>,
    pub pieces: Vec<Piece>,
    pub cells: u64,
    pub groups: usize,
}

/// A block of columns, and its rows in each group.
struct Branch {
    columns: Vec<usize>,
    sizes: Vec<u32>,
}

impl Proposal {
    pub fn new(table: &Relation, mut finest: Factoring, judge: &Judge) -> Option<Self> {
        if finest.shared.is_empty() && finest.blocks.is_empty() {
            return None;
        }
        let mut kept_back = judge.partial_dependents(table, &finest);
        let mut together = DisjointSets::new(table.width());
        together.join(&kept_back);
        for block in &finest.blocks {
            together.join(&block.columns);
        }
        for used in &judge.used_keys {
            let outside: Vec<usize> = used
                .iter()
                .copied()
                .filter(|column| !finest.shared.contains(column))
                .collect();
            together.join(&outside);
        }
        let anchors: Vec<usize> = (finest.blocks.iter().map(|block| block.columns[0]))
            .chain(kept_back.first().copied())
            .map(|column| together.root(column))
            .collect();
        kept_back = finest
            .determined
            .extract_if(.., |column| anchors.contains(&together.root(*column)))
            .collect();

        let mut partition = vec![Vec::new()];
        let mut main_rows = table.rows() as u64;
        if finest.blocks.len() > 1 {
            (partition, main_rows) = peel(table, &finest, &mut together, judge);
        } else if let Some(only) = finest.blocks.first() {
            partition[0].clone_from(&only.columns);
        }
        for column in kept_back {
            let home = partition.iter().position(|block| {
                block
                    .iter()
                    .any(|&other| together.root(other) == together.root(column))
            });
            partition[home.unwrap_or(0)].push(column);
        }
        let fans_out = partition.len() > 1;
        if finest.determined.is_empty()
            || !judge.accepts_lookup(table, &finest, main_rows, fans_out)
        {
            partition[0].append(&mut finest.determined);
            if !fans_out {
                return None;
            }
        }

        partition.iter_mut().for_each(|block| block.sort_unstable());
        let is_finest = partition.len() == finest.blocks.len()
            && finest
                .blocks
                .iter()
                .all(|block| partition.contains(&block.columns));
        if !is_finest {
            finest.blocks = certified_pieces(table, &finest.groups, partition)?;
        }
        let (key, groups) = (finest.shared.clone(), finest.groups.count());
        let pieces = finest.into_pieces();
        let cells = cells(table, key.len(), &pieces);
        let saving = table.cells().saturating_sub(cells);
        (saving >= judge.least_saving(table) && judge.accepts_key(&key, saving)).then_some(Self {
            key,
            pieces,
            cells,
            groups,
        })
    }

    /// Lower is better. A lookup taken first can hide a fan-out, by moving its key away, and so
    /// can a fan-out on a finer key; the reverse never happens.
    pub fn priority(&self, table: &Relation) -> (usize, u64) {
        let sheds_rows = self
            .pieces
            .iter()
            .all(|piece| piece.row_count(table) * 5 <= table.rows() * 4);
        (
            if sheds_rows { self.groups } else { usize::MAX },
            self.cells,
        )
    }
}

/// Takes from the table, one by one, the blocks that save cells. Returns what stays, followed by
/// those blocks, and the number of rows that stay.
fn peel(
    table: &Relation,
    finest: &Factoring,
    together: &mut DisjointSets,
    judge: &Judge,
) -> (Vec<Vec<usize>>, u64) {
    let mut branches = indexmap::IndexMap::<usize, Branch>::new();
    for block in &finest.blocks {
        let mut sizes = vec![0; finest.groups.count()];
        block
            .rows
            .iter()
            .flatten()
            .for_each(|&row| sizes[finest.groups.codes().get(row as usize) as usize] += 1);
        let branch = branches
            .entry(together.root(block.columns[0]))
            .or_insert_with(|| Branch {
                columns: Vec::new(),
                sizes: vec![1; sizes.len()],
            });
        branch.columns.extend(&block.columns);
        branch
            .sizes
            .iter_mut()
            .zip(sizes)
            .for_each(|(size, factor)| *size *= factor);
    }
    let rows = |sizes: &[u32]| sizes.iter().map(|&size| u64::from(size)).sum::<u64>();
    let cells =
        |sizes: &[u32], columns: usize| rows(sizes) * (finest.shared.len() + columns) as u64;
    let mut branches: Vec<Branch> = branches.into_values().collect();
    branches
        .sort_by_cached_key(|branch| std::cmp::Reverse(cells(&branch.sizes, branch.columns.len())));

    let mut sizes = finest.groups.sizes().to_vec();
    let mut width: usize = branches.iter().map(|branch| branch.columns.len()).sum();
    let mut partition = vec![branches.remove(0).columns];
    for branch in branches {
        let left: Vec<u32> = sizes
            .iter()
            .zip(&branch.sizes)
            .map(|(size, factor)| size / factor)
            .collect();
        let apart =
            cells(&left, width - branch.columns.len()) + cells(&branch.sizes, branch.columns.len());
        if apart + judge.least_branch_saving(table, cells(&sizes, width)) <= cells(&sizes, width) {
            (sizes, width) = (left, width - branch.columns.len());
            partition.push(branch.columns);
        } else {
            partition[0].extend(branch.columns);
        }
    }
    (partition, rows(&sizes))
}
