//! The join of some blocks' tuples, laid out as a dense array and compared with the table.
//!
//! Within a group of rows the join is a product, so each of its cells has a mixed-radix number.
//! A tuple's *place* is its share of that number, and a row's cell is the sum of its places.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::table::{Code, Grouping, Members, Relation, with_codes};

const RUN: usize = 4096;

/// The place of a tuple that is left out, and so the cell of its rows.
const OUTSIDE: u32 = u32::MAX;

/// Some columns, with their distinct tuples within each group of rows.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub columns: Vec<usize>,
    pub tuples: Arc<Grouping>,
    pub group_of: Arc<[u32]>,
}

impl Block {
    pub fn new(table: &Relation, groups: &Arc<Grouping>, columns: Vec<usize>) -> Self {
        let parts = columns.iter().map(|&column| table.column(column).groups());
        let tuples = Grouping::of(table.rows(), parts.chain([groups]));
        Self::from_tuples(groups, columns, tuples)
    }

    pub fn merged<'a>(
        groups: &Arc<Grouping>,
        blocks: impl Iterator<Item = &'a Self> + Clone,
    ) -> Self {
        let mut columns: Vec<usize> = blocks
            .clone()
            .flat_map(|block| block.columns.clone())
            .collect();
        columns.sort_unstable();
        let tuples = Grouping::of(groups.rows(), blocks.map(|block| &block.tuples));
        Self::from_tuples(groups, columns, tuples)
    }

    fn from_tuples(groups: &Grouping, columns: Vec<usize>, tuples: Arc<Grouping>) -> Self {
        let group_of = groups.codes().at(tuples.first_rows()).into();
        Self {
            columns,
            tuples,
            group_of,
        }
    }

    /// The sum of `per_tuple` over each group's tuples.
    pub fn totals(&self, groups: usize, per_tuple: impl Iterator<Item = u64>) -> Vec<u64> {
        let mut totals = vec![0; groups];
        (self.group_of.iter().zip(per_tuple))
            .for_each(|(&group, amount)| totals[group as usize] += amount);
        totals
    }

    /// Divides `copies` by their greatest common divisor within each group, and returns those.
    pub fn reduce(&self, groups: usize, copies: &mut [u32]) -> Vec<u32> {
        let mut divisors = vec![0; groups];
        for (&group, &count) in self.group_of.iter().zip(&*copies) {
            let divisor = &mut divisors[group as usize];
            *divisor = crate::poly::field::gcd(u64::from(count), u64::from(*divisor)) as u32;
        }
        (self.group_of.iter().zip(copies))
            .for_each(|(&group, count)| *count /= divisors[group as usize].max(1));
        divisors
    }

    /// The rows of the block's component: each tuple's first row, as often as `copies` says.
    pub fn rows(&self, copies: &[u32]) -> Vec<u32> {
        let mut rows = Vec::with_capacity(copies.len());
        for (&row, &count) in self.tuples.first_rows().iter().zip(copies) {
            rows.extend(std::iter::repeat_n(row, count as usize));
        }
        rows
    }
}

/// The number of rows in the join, where `copies` says how often each block holds each tuple.
pub(crate) fn join_size(groups: usize, blocks: &[Block], copies: &[Vec<u32>]) -> u64 {
    let mut sizes = vec![1_u64; groups];
    for (block, copies) in blocks.iter().zip(copies) {
        let totals = block.totals(groups, copies.iter().map(|&count| count.into()));
        sizes
            .iter_mut()
            .zip(totals)
            .for_each(|(size, total)| *size = size.saturating_mul(total));
    }
    sizes.into_iter().fold(0, u64::saturating_add)
}

/// How the table's rows fall on the join.
pub(crate) struct Lattice<'a> {
    blocks: &'a [Block],
    copies: &'a [Vec<u32>],
    places: Vec<Vec<u32>>,
    /// Each group's first cell, then the number of cells.
    starts: Vec<u32>,
    tally: Tally,
    extra: Vec<u32>,
}

/// The rows found in each cell, up to what the join holds.
enum Tally {
    /// No tuple has more than one copy.
    Bits(Vec<u64>),
    Counts(Vec<u32>),
}

impl<'a> Lattice<'a> {
    /// The [`join_size`] must be below `u32::MAX`.
    pub fn new(groups: usize, blocks: &'a [Block], copies: &'a [Vec<u32>]) -> Self {
        let mut spans = vec![1_u32; groups];
        let mut places: Vec<Vec<u32>> = Vec::new();
        for (block, copies) in blocks.iter().zip(copies) {
            let mut next = vec![0_u32; groups];
            let place = |(&group, &count): (&u32, &u32)| {
                let next = &mut next[group as usize];
                match count {
                    0 => OUTSIDE,
                    _ => std::mem::replace(next, next.saturating_add(spans[group as usize])),
                }
            };
            places.push(block.group_of.iter().zip(copies).map(place).collect());
            spans = next;
        }
        let mut starts = vec![0];
        for (group, span) in spans.into_iter().enumerate() {
            starts.push(starts[group] + span);
        }
        for (place, &group) in places[0].iter_mut().zip(&*blocks[0].group_of) {
            *place = place.saturating_add(starts[group as usize]);
        }
        let mut lattice = Self {
            blocks,
            copies,
            places,
            starts,
            tally: Tally::Bits(Vec::new()),
            extra: Vec::new(),
        };
        (lattice.tally, lattice.extra) = match copies.iter().flatten().all(|&count| count <= 1) {
            true => lattice.mark_rows(),
            false => lattice.count_rows(),
        };
        lattice
    }

    /// The rows that the join lacks, in order.
    pub fn extra(&self) -> &[u32] {
        &self.extra
    }

    /// The rows of the join that the table lacks: for each block, a row that holds its tuple.
    pub fn missing(&self) -> Vec<Vec<u32>> {
        let groups = self.starts.len() - 1;
        let kept_by_group = |(block, copies): (&Block, &Vec<u32>)| {
            let tuples = block.group_of.iter().copied().zip(0..);
            Members::new(
                groups,
                tuples.filter(|&(_, tuple)| copies[tuple as usize] > 0),
            )
        };
        let kept: Vec<Members> = self
            .blocks
            .iter()
            .zip(self.copies)
            .map(kept_by_group)
            .collect();
        let mut missing = vec![Vec::new(); self.blocks.len()];
        for (group, cells) in self.starts.windows(2).enumerate() {
            for cell in cells[0] as usize..cells[1] as usize {
                let found = match &self.tally {
                    Tally::Bits(bits) if bits[cell / 64] >> (cell % 64) & 1 == 1 => continue,
                    Tally::Bits(_) => 0,
                    Tally::Counts(counts) => counts[cell],
                };
                let tuples = kept.iter().scan(cell - cells[0] as usize, |rest, kept| {
                    let choices = kept.of(group);
                    Some(
                        choices[std::mem::replace(rest, *rest / choices.len()) % choices.len()]
                            as usize,
                    )
                });
                let expected: u32 = tuples
                    .clone()
                    .zip(self.copies)
                    .map(|(tuple, copies)| copies[tuple])
                    .product();
                for ((tuple, block), rows) in tuples.zip(self.blocks).zip(&mut missing) {
                    rows.extend(std::iter::repeat_n(
                        block.tuples.first_rows()[tuple],
                        (expected - found) as usize,
                    ));
                }
            }
        }
        missing
    }

    fn cell_count(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    /// For each of `rows`, combines what `by_tuple` holds for its tuple in each block.
    fn combine(
        &self,
        rows: Range<usize>,
        by_tuple: &[Vec<u32>],
        start: u32,
        operation: impl Fn(u32, u32) -> u32,
    ) -> Vec<u32> {
        let mut results = vec![start; rows.len()];
        for (block, values) in self.blocks.iter().zip(by_tuple) {
            with_codes!(block.tuples.codes(), tuples => for (result, tuple) in results.iter_mut().zip(&tuples[rows.clone()]) {
                *result = operation(*result, values[tuple.index()]);
            });
        }
        results
    }

    fn cells_of(&self, rows: Range<usize>) -> Vec<u32> {
        self.combine(rows, &self.places, 0, u32::saturating_add)
    }

    fn mark_rows(&self) -> (Tally, Vec<u32>) {
        let rows = self.blocks[0].tuples.rows();
        let mark = |part: Range<usize>| {
            let (mut bits, mut extra) = (vec![0_u64; self.cell_count().div_ceil(64)], Vec::new());
            for run in runs(part, RUN) {
                for (row, cell) in run.clone().zip(self.cells_of(run)) {
                    match bits.get_mut(cell as usize / 64) {
                        Some(word) if cell != OUTSIDE && *word >> (cell % 64) & 1 == 0 => {
                            *word |= 1 << (cell % 64)
                        }
                        _ => extra.push(row as u32),
                    }
                }
            }
            (bits, extra)
        };
        let share = rows
            .div_ceil(rayon::current_num_threads().min(8))
            .max(16 * RUN);
        let marked: Vec<_> = runs(0..rows, share)
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(mark)
            .collect();
        let disjoint_union =
            |(mut bits, mut extra): (Vec<u64>, Vec<u32>),
             (more_bits, more_extra): (Vec<u64>, Vec<u32>)| {
                extra.extend(more_extra);
                let mut words = bits.iter_mut().zip(more_bits);
                words
                    .all(|(word, more)| std::mem::replace(word, *word | more) & more == 0)
                    .then_some((bits, extra))
            };
        let mut marked = marked.into_iter();
        let union = marked
            .next()
            .and_then(|first| marked.try_fold(first, disjoint_union));
        // Where two threads marked one cell, only a single pass can tell which row is the extra one.
        let (bits, extra) = union.unwrap_or_else(|| mark(0..rows));
        (Tally::Bits(bits), extra)
    }

    fn count_rows(&self) -> (Tally, Vec<u32>) {
        let (mut counts, mut extra) = (vec![0; self.cell_count()], Vec::new());
        for run in runs(0..self.blocks[0].tuples.rows(), RUN) {
            let expected = self.combine(run.clone(), self.copies, 1, u32::saturating_mul);
            for ((row, cell), expected) in run.clone().zip(self.cells_of(run)).zip(expected) {
                match counts.get_mut(cell as usize) {
                    Some(count) if *count < expected => *count += 1,
                    _ => extra.push(row as u32),
                }
            }
        }
        (Tally::Counts(counts), extra)
    }
}

fn runs(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    (rows.clone().step_by(length)).map(move |start| start..rows.end.min(start + length))
}
