//! Which columns must stay together, learnt from one group of rows after another.
//!
//! 1. Columns that are constant in a group are its trivial divisors, and say nothing.
//! 2. If a value's count is coprime to the group's size, the group is irreducible.
//! 3. Otherwise factor the group, and merge the columns of each factor.
//!
//! Invariant: merged columns are together in every lossless split. So the partition is never too
//! coarse, and it is the finest one as soon as it is certified.

use std::cmp::Reverse;

use indexmap::IndexSet;

use super::weigh::{Buffers, RowMonomials, Rows};
use crate::disjoint::DisjointSets;
use crate::poly::field::{Point, gcd};
use crate::poly::modfd::{Evaluation, Partitioner, Sums};
use crate::poly::{TermList, group_by_factor};
use crate::table::Relation;
use crate::{Algorithm, Result};

/// How many columns the quick refusal counts.
const QUICK_TRIES: usize = 3;

pub(crate) struct Merger<'a> {
    table: &'a Relation,
    point: Point,
    /// Most distinct values first: such a pivot leaves the fewest rows.
    columns: Vec<usize>,
    /// The columns that have been constant in every group.
    steady: Vec<usize>,
    sets: DisjointSets,
    set_count: usize,
    saw_product: bool,
    steps: u64,
    varying: Vec<usize>,
    partitioner: Partitioner,
    sums: Sums,
    buffers: Buffers,
}

impl<'a> Merger<'a> {
    pub fn new(table: &'a Relation, columns: &[usize], point: Point) -> Self {
        let mut columns = columns.to_vec();
        columns.sort_by_key(|&column| Reverse(table.column(column).distinct()));
        Self {
            table,
            point,
            steady: columns.clone(),
            sets: DisjointSets::new(table.width()),
            set_count: columns.len(),
            saw_product: false,
            steps: 8 * table.width() as u64,
            columns,
            varying: Vec::new(),
            partitioner: Partitioner::default(),
            sums: Sums::default(),
            buffers: Buffers::default(),
        }
    }

    /// Whether nothing is left to merge.
    pub fn is_settled(&self) -> bool {
        self.set_count <= 1 && self.saw_all_vary()
    }

    /// Whether every column has varied in some group.
    pub fn saw_all_vary(&self) -> bool {
        self.steady.is_empty()
    }

    /// Whether columns that have varied are still apart.
    pub fn has_blocks_apart(&self) -> bool {
        self.set_count > self.steady.len() + 1
    }

    /// Whether some group had two factors of more than one row.
    pub fn saw_product(&self) -> bool {
        self.saw_product
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn blocks(&mut self) -> Vec<Vec<usize>> {
        let mut columns = self.columns.clone();
        columns.sort_unstable();
        self.sets.sets(columns)
    }

    /// Learns from one whole group, by evaluation.
    pub fn absorb(&mut self, rows: Rows) {
        if self.needs_factoring(&rows) {
            self.evaluate(rows);
        }
    }

    /// Learns from one whole group, by any algorithm.
    pub fn absorb_by(&mut self, algorithm: Algorithm, rows: Rows) -> Result<()> {
        if algorithm == Algorithm::ModFd {
            self.absorb(rows);
        } else if self.needs_factoring(&rows) {
            let (terms, variables) = self.polynomial(&rows);
            let tested: Vec<usize> = (0..self.varying.len()).collect();
            for factor in group_by_factor(algorithm, &terms, variables, &tested, self.point)? {
                let columns: Vec<usize> = factor
                    .iter()
                    .map(|&variable| self.varying[variable])
                    .collect();
                self.set_count -= self.sets.join(&columns);
            }
            // GF(2) cannot count duplicates, which may tie together factors of the distinct rows.
            if terms.len() < rows.len() {
                self.evaluate(rows);
            }
        }
        Ok(())
    }

    /// Finds the columns that vary in `rows`, and settles the group if that is easy.
    fn needs_factoring(&mut self, rows: &Rows) -> bool {
        if rows.len() < 2 {
            return false;
        }
        let (table, blocks_were_apart) = (self.table, self.has_blocks_apart());
        let mut steps = 0;
        let mut varies = |column: &usize| {
            let change = rows.first_change(table.column(*column).codes());
            steps += 4 + change.unwrap_or(rows.len()) as u64;
            change.is_some()
        };
        let steady_before = self.steady.len();
        self.steady.retain(|column| !varies(column));
        self.varying.clear();
        if blocks_were_apart || self.steady.len() < steady_before {
            self.varying
                .extend(self.columns.iter().copied().filter(&mut varies));
        }
        self.steps += steps;

        let mut roots = self.varying.iter().map(|&column| self.sets.root(column));
        let first_root = roots.next();
        if roots.all(|root| Some(root) == first_root) {
            return false;
        }
        self.steps += (QUICK_TRIES * rows.len()) as u64;
        let is_coprime = |&column: &usize| {
            gcd(
                rows.count_like_first(table.column(column).codes()).into(),
                rows.len() as u64,
            ) == 1
        };
        if self.varying.iter().take(QUICK_TRIES).any(is_coprime) {
            self.set_count -= self.sets.join(&self.varying);
            return false;
        }
        true
    }

    fn evaluate(&mut self, rows: Rows) {
        self.steps += 3 * (rows.len() * self.varying.len()) as u64;
        let monomials = RowMonomials::new(
            self.table,
            &self.varying,
            rows,
            self.point,
            &mut self.buffers,
        );
        let mut factors = 0;
        let Ok(()) = self.partitioner.run(
            &self.varying,
            &mut Evaluation::new(monomials, &mut self.sums),
            |factor| {
                self.set_count -= self.sets.join(factor);
                factors += 1;
            },
        );
        self.saw_product |= factors > 1;
    }

    /// The distinct rows as monomials, and the number of variables. The first row's come first.
    fn polynomial(&self, rows: &Rows) -> (TermList, usize) {
        let mut variables = IndexSet::new();
        let mut terms = TermList::default();
        let mut monomial = Vec::new();
        for row in (0..rows.len()).map(|index| rows.get(index)) {
            monomial.extend(self.varying.iter().map(|&column| {
                variables
                    .insert_full((column, self.table.column(column).codes().get(row)))
                    .0 as u32
            }));
            monomial.sort_unstable_by_key(|&variable| Reverse(variable));
            terms.push(monomial.drain(..));
        }
        (terms.distinct().into_list(), variables.len())
    }
}
