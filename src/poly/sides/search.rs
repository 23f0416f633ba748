//! The search for the two sides whose matrix costs least.
//!
//! 1. If there are few ways to halve the variables, try them all.
//! 2. Otherwise try each [group](super::groups) as a side.
//! 3. From the best of these, and then from random sides, move groups and single variables across
//!    while the cost falls.
//!
//! Invariant: the search only proposes. It tells monomials apart by their hashes, so its callers
//! build the exact matrix of the sides that it returns.

use foldhash::HashMap;

use super::groups::{Dice, Index, key};
use super::matrix::Matrix;
use crate::poly::terms::Terms;

/// A step is about the work of placing one monomial in a matrix.
const STEPS: usize = 1 << 24;

/// How many matrices the search may build besides, however long the polynomial is.
const LEAST_TRIES: usize = 64;

const GROUP_STARTS: usize = 4;
const RANDOM_STARTS: usize = 64;

/// What is minimised, and then what breaks a tie.
pub(super) type Cost = (usize, usize);

pub(super) const WORST: Cost = (usize::MAX, usize::MAX);

/// A matrix, with the numbers of the row and the column that stand for the monomial 1.
pub(super) struct Candidate<'a> {
    pub matrix: &'a Matrix,
    pub constants: [Option<u32>; 2],
}

struct Search<'a, F> {
    index: Index<'a>,
    /// Gives the cost, and the steps that it took.
    judge: F,
    is_left: Vec<bool>,
    /// For each monomial, the hash of its left half.
    left_hashes: Vec<u64>,
    /// The hashes of the set of right variables and of the set of left ones.
    side_hashes: [u64; 2],
    costs: HashMap<u64, Cost>,
    numbers: [HashMap<u64, u32>; 2],
    steps_left: usize,
    best: (Cost, Vec<bool>),
}

/// Whether each variable is on the left, where the first one is. There must be two or more, and
/// each side gets some.
pub(super) fn best_sides(
    terms: &Terms,
    variables: usize,
    judge: impl FnMut(Candidate) -> (Cost, usize),
) -> Vec<bool> {
    let mut search = Search {
        index: Index::new(terms, variables),
        judge,
        is_left: vec![false; variables],
        left_hashes: vec![0; terms.len()],
        side_hashes: [(0..variables).fold(0, |hash, v| hash ^ key(v)), 0],
        costs: HashMap::default(),
        numbers: Default::default(),
        steps_left: STEPS + LEAST_TRIES * terms.len(),
        best: (WORST, (0..variables).map(|v| v == 0).collect()),
    };
    // Even the smallest matrix costs some allocations.
    if variables <= 1 + (STEPS / 4 / (terms.len() + 64)).max(1).ilog2() as usize {
        search.try_all();
    } else {
        search.descend_from_many();
    }
    let is_left = search.best.1;
    is_left.iter().map(|&side| side == is_left[0]).collect()
}

impl<F: FnMut(Candidate) -> (Cost, usize)> Search<'_, F> {
    /// In the order of a Gray code, which moves one variable at a time.
    fn try_all(&mut self) {
        for count in 1..1_usize << (self.is_left.len() - 1) {
            self.flip(&[count.trailing_zeros() as usize]);
            self.cost();
        }
    }

    fn descend_from_many(&mut self) {
        let groups = self.index.groups();
        let reserved = self.steps_left / 2;
        let mut starts = Vec::new();
        for group in &groups {
            if self.steps_left > reserved {
                self.start_from(group);
                starts.push((self.cost(), group));
            }
        }
        starts.sort_by_key(|start| start.0);
        for (_, group) in starts.into_iter().take(GROUP_STARTS) {
            self.start_from(group);
            self.descend(&groups);
        }
        let mut dice = Dice::default();
        for _ in 0..RANDOM_STARTS {
            if self.steps_left > 0 {
                let left: Vec<usize> = (0..self.is_left.len())
                    .filter(|_| dice.below(2) == 0)
                    .collect();
                self.start_from(&left);
                self.descend(&groups);
            }
        }
    }

    fn start_from(&mut self, left: &[usize]) {
        let mut differs = self.is_left.clone();
        left.iter().for_each(|&variable| differs[variable] ^= true);
        self.flip(&Vec::from_iter(
            (0..differs.len()).filter(|&variable| differs[variable]),
        ));
    }

    fn descend(&mut self, groups: &[Vec<usize>]) {
        let singles: Vec<usize> = (0..self.is_left.len()).collect();
        let mut cost = self.cost();
        let mut has_improved = true;
        while std::mem::take(&mut has_improved) {
            for group in groups.iter().map(Vec::as_slice).chain(singles.chunks(1)) {
                for side in [true, false] {
                    if self.steps_left == 0 {
                        return;
                    }
                    let moved: Vec<usize> = group
                        .iter()
                        .copied()
                        .filter(|&v| self.is_left[v] != side)
                        .collect();
                    self.flip(&moved);
                    let new_cost = self.cost();
                    if new_cost < cost {
                        (cost, has_improved) = (new_cost, true);
                    } else {
                        self.flip(&moved);
                    }
                }
            }
        }
    }

    fn flip(&mut self, variables: &[usize]) {
        let mut touched = 0;
        for &variable in variables {
            let (key, holders) = (key(variable), &self.index.holders[variable]);
            self.is_left[variable] ^= true;
            self.side_hashes = self.side_hashes.map(|hash| hash ^ key);
            holders
                .iter()
                .for_each(|&monomial| self.left_hashes[monomial as usize] ^= key);
            touched += holders.len();
        }
        self.spend(1 + touched / 64);
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    /// The cost of the present sides, which are kept if they are the best so far.
    fn cost(&mut self) -> Cost {
        let hash = self.side_hashes[0].min(self.side_hashes[1]);
        if hash == 0 {
            return WORST;
        }
        if let Some(&cost) = self.costs.get(&hash) {
            return cost;
        }
        let matrix = self.matrix();
        let constants = self
            .numbers
            .each_ref()
            .map(|numbers| numbers.get(&0).copied());
        let (cost, steps) = (self.judge)(Candidate {
            matrix: &matrix,
            constants,
        });
        self.spend(matrix.ones() + steps);
        self.costs.insert(hash, cost);
        if cost < self.best.0 {
            self.best = (cost, self.is_left.clone());
        }
        cost
    }

    fn matrix(&mut self) -> Matrix {
        let number = |numbers: &mut HashMap<u64, u32>, hash| {
            let next = numbers.len() as u32;
            *numbers.entry(hash).or_insert(next)
        };
        self.numbers.iter_mut().for_each(HashMap::clear);
        let [rows, columns] = &mut self.numbers;
        let ones: Vec<_> = (self.left_hashes.iter().zip(&self.index.hashes))
            .map(|(&left, &whole)| (number(rows, left), number(columns, left ^ whole)))
            .collect();
        Matrix::new(&ones, rows.len(), columns.len())
    }
}
