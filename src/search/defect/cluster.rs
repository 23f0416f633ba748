//! Grouping columns by how far their joint distribution is from the product of their marginals.
//!
//! The distance is total variation. It stays small under a few gaps or strays, which counts of
//! distinct values do not: changing a share d of the rows of a product moves it by about 3d at most.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use crate::factor::{Block, Factoring};
use crate::search::work::Work;
use crate::table::{Grouping, Relation};

/// Blocks further apart than this many times the budget's share of the rows cannot be parted.
const CERTAIN: f64 = 4.0;

#[derive(Clone, Copy)]
struct Distance {
    /// The share of rows that would have to move for two blocks to be independent in every group.
    share: f64,
    /// The tuples that they would have as one block.
    tuples: usize,
}

/// A partition that refines the exact one, and coarsens towards it.
pub(super) struct Clusters {
    groups: Arc<Grouping>,
    blocks: Vec<Block>,
    /// For each column, the block of the exact split that holds it.
    family_of: Vec<usize>,
    family_count: usize,
    /// By the first columns of two blocks.
    distances: foldhash::HashMap<(usize, usize), Distance>,
}

impl Clusters {
    pub fn gather(table: &Relation, exact: &Factoring, budget: u64, work: &mut Work) -> Self {
        let mut clusters = Self {
            groups: Arc::clone(&exact.groups),
            blocks: Vec::new(),
            family_of: vec![exact.blocks.len(); table.width()],
            family_count: exact.piece_count(),
            distances: foldhash::HashMap::default(),
        };
        let block = |columns: Vec<usize>| Block::new(table, &exact.groups, columns);
        let threshold = CERTAIN * budget as f64 / table.rows() as f64;
        for (family, piece) in exact.blocks.iter().enumerate() {
            piece
                .columns
                .iter()
                .for_each(|&column| clusters.family_of[column] = family);
            let mut waiting: Vec<Block> = piece
                .columns
                .par_iter()
                .map(|&column| block(vec![column]))
                .collect();
            waiting.sort_by_key(|block| Reverse(block.tuples.count()));
            while !waiting.is_empty() {
                let seed = waiting.remove(0);
                let grown = clusters.grow(seed, &mut waiting, threshold, work);
                clusters.blocks.push(grown);
            }
        }
        clusters
            .blocks
            .extend((!exact.determined.is_empty()).then(|| block(exact.determined.clone())));
        clusters
    }

    /// `seed` with all the blocks that certainly belong with it.
    fn grow(
        &self,
        mut seed: Block,
        waiting: &mut Vec<Block>,
        threshold: f64,
        work: &mut Work,
    ) -> Block {
        while !waiting.is_empty() && threshold < 1.0 {
            let is_close: Vec<bool> = match work.afford(
                waiting
                    .iter()
                    .map(|other| seed.tuples.meeting_steps(&other.tuples))
                    .sum(),
            ) {
                true => waiting
                    .par_iter()
                    .map(|other| self.distance(&seed, other).share > threshold)
                    .collect(),
                // Merging is always safe: it can only hide a split.
                false => vec![true; waiting.len()],
            };
            let mut is_close = is_close.into_iter();
            let close: Vec<Block> = waiting
                .extract_if(.., |_| is_close.next() == Some(true))
                .collect();
            let tuples_before = seed.tuples.count();
            seed = Block::merged(&self.groups, close.iter().chain([&seed]));
            if seed.tuples.count() == tuples_before {
                break;
            }
        }
        seed
    }

    fn distance(&self, a: &Block, b: &Block) -> Distance {
        let (a_sizes, b_sizes, group_sizes) =
            (a.tuples.sizes(), b.tuples.sizes(), self.groups.sizes());
        let (mut excess, mut tuples) = (0.0, 0);
        a.tuples.for_each_meeting(&b.tuples, |in_a, in_b, rows| {
            let expected = f64::from(a_sizes[in_a]) * f64::from(b_sizes[in_b])
                / f64::from(group_sizes[a.group_of[in_a] as usize]);
            excess += (f64::from(rows) - expected).max(0.0);
            tuples += 1;
        });
        Distance {
            share: excess / self.groups.rows() as f64,
            tuples,
        }
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn is_exact(&self) -> bool {
        self.blocks.len() == self.family_count
    }

    /// The blocks, by the block of the exact split that holds them.
    pub fn families(&self) -> Vec<Vec<Block>> {
        let mut families = vec![Vec::new(); self.family_count];
        self.blocks
            .iter()
            .for_each(|block| families[self.family_of[block.columns[0]]].push(block.clone()));
        families
    }

    /// Merges the most dependent two blocks of one family. Returns false if that would give the
    /// exact split, or a block of `most_cells` or more, or if it is too much work.
    pub fn merge_closest(&mut self, most_cells: u64, work: &mut Work) -> bool {
        if self.blocks.len() <= self.family_count + 1
            || !work.afford(16 * self.blocks.len().pow(2) as u64)
        {
            return false;
        }
        let name = |&(a, b): &(usize, usize)| {
            let (a, b) = (self.blocks[a].columns[0], self.blocks[b].columns[0]);
            (a.min(b), a.max(b))
        };
        let all_pairs = (0..self.blocks.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let pairs =
            all_pairs.filter(|pair| self.family_of[name(pair).0] == self.family_of[name(pair).1]);
        let unknown = pairs
            .clone()
            .filter(|pair| !self.distances.contains_key(&name(pair)));
        if !work.afford(
            unknown
                .clone()
                .map(|(a, b)| self.blocks[a].tuples.meeting_steps(&self.blocks[b].tuples))
                .sum(),
        ) {
            return false;
        }
        let measure = |pair: (usize, usize)| {
            (
                name(&pair),
                self.distance(&self.blocks[pair.0], &self.blocks[pair.1]),
            )
        };
        let measured: Vec<_> = unknown
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(measure)
            .collect();
        self.distances.extend(measured);
        let distance = |pair: &(usize, usize)| self.distances[&name(pair)].share;
        let Some((a, b)) = pairs.max_by(|x, y| distance(x).total_cmp(&distance(y))) else {
            return false;
        };
        let width = self.blocks[a].columns.len() + self.blocks[b].columns.len();
        if (self.distances[&name(&(a, b))].tuples * width) as u64 >= most_cells {
            return false;
        }
        let absorbed = self.blocks.remove(b);
        self.blocks[a] = Block::merged(&self.groups, [&self.blocks[a], &absorbed].into_iter());
        let changed = self.blocks[a].columns[0];
        self.distances
            .retain(|&(a, b), _| a != changed && b != changed);
        true
    }
}
