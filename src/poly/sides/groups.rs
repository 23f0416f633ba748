//! Groups of variables that seem to lie on one side.
//!
//! The *difference* of two monomials is the set of variables that only one of them holds. In G·H,
//! a difference within G recurs for every monomial of H, and one that spans both sides is rare. A
//! defect, or other products in the sum, hardly change that.
//!
//! 1. For each variable, take a monomial that holds it, and the nearest ones that do not.
//! 2. Keep the difference that recurs most often.
//! 3. Merge the variables of each difference, the most frequent first. Every set on the way is a group.

use std::cmp::Reverse;
use std::collections::VecDeque;

use foldhash::HashSet;

use crate::disjoint::DisjointSets;
use crate::poly::field::scramble;
use crate::poly::terms::{Terms, holds};

/// How many differences each variable should be in.
const ROUNDS: usize = 6;
const NEIGHBOURS: usize = 6;
const MOST_GROUPS: usize = 128;

/// The steps that seeking differences may take, besides some passes over the polynomial.
const STEPS: usize = 1 << 28;

/// A polynomial, indexed for moving variables between the sides.
pub(super) struct Index<'a> {
    pub terms: &'a Terms,
    /// For each variable, the monomials that hold it.
    pub holders: Vec<Vec<u32>>,
    /// For each monomial, the exclusive or of its variables' keys.
    pub hashes: Vec<u64>,
}

pub(super) fn key(variable: usize) -> u64 {
    scramble(variable as u64)
}

/// A fixed sequence of pseudo-random numbers, so that a search always ends the same way.
#[derive(Default)]
pub(super) struct Dice(u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 += 1;
        (scramble(!self.0) % bound as u64) as usize
    }
}

impl<'a> Index<'a> {
    /// Each of the `variables` must occur.
    pub fn new(terms: &'a Terms, variables: usize) -> Self {
        let counts = terms.occurrences(variables);
        let mut holders: Vec<_> = counts.into_iter().map(Vec::with_capacity).collect();
        let mut hashes = vec![0; terms.len()];
        for (index, monomial) in terms.iter().enumerate() {
            for &variable in monomial {
                holders[variable as usize].push(index as u32);
                hashes[index] ^= key(variable as usize);
            }
        }
        Self {
            terms,
            holders,
            hashes,
        }
    }

    /// The likeliest sides come first.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.holders.len());
        let mut members: Vec<Vec<usize>> = (0..self.holders.len()).map(|v| vec![v]).collect();
        let mut merged = VecDeque::new();
        for difference in self.differences() {
            let mut roots: Vec<usize> = difference.iter().map(|&v| sets.root(v)).collect();
            roots.sort_unstable();
            roots.dedup();
            if sets.join(&roots) == 0 {
                continue;
            }
            let parts: Vec<_> = roots
                .iter()
                .map(|&root| std::mem::take(&mut members[root]))
                .collect();
            members[sets.root(roots[0])] = parts.concat();
            parts
                .into_iter()
                .filter(|part| part.len() > 1)
                .for_each(|part| merged.push_front(part));
            merged.truncate(MOST_GROUPS);
        }
        members.retain(|set| set.len() > 1);
        members.sort_by_key(|set| Reverse(set.len()));
        members
            .into_iter()
            .take(MOST_GROUPS)
            .chain(merged)
            .collect()
    }

    /// The most frequent come first.
    fn differences(&self) -> Vec<Vec<usize>> {
        let mut dice = Dice::default();
        let present: HashSet<u64> = self.hashes.iter().copied().collect();
        let mut sample = self.hashes.clone();
        // A difference within a side recurs in about one of √M monomials.
        sample.sort_unstable();
        sample.truncate(32 * sample.len().isqrt());
        let frequency = |change: u64| {
            sample
                .iter()
                .filter(|&hash| present.contains(&(hash ^ change)))
                .count()
        };

        let mut steps = STEPS + 32 * self.terms.size();
        let mut times_covered = vec![0; self.holders.len()];
        let mut found = Vec::new();
        'rounds: for round in 1..=ROUNDS {
            for (variable, holders) in self.holders.iter().enumerate() {
                if times_covered[variable] >= round {
                    continue;
                }
                let base = holders[dice.below(holders.len())] as usize;
                let visits: usize = (self.terms.get(base).iter())
                    .map(|&v| self.holders[v as usize].len())
                    .sum();
                let Some(left) =
                    steps.checked_sub(visits + 4 * (self.terms.len() + NEIGHBOURS * sample.len()))
                else {
                    break 'rounds;
                };
                steps = left;
                let rated =
                    |other: usize| (frequency(self.hashes[base] ^ self.hashes[other]), other);
                let nearest = self.nearest_without(base, variable, &mut dice);
                if let Some((frequency, other)) =
                    nearest.into_iter().map(rated).max_by_key(|rated| rated.0)
                {
                    let difference = self.difference(base, other);
                    difference.iter().for_each(|&v| times_covered[v] += 1);
                    found.push((frequency, difference));
                }
            }
        }
        found.sort_by_key(|(frequency, difference)| (Reverse(*frequency), difference.len()));
        found
            .into_iter()
            .map(|(_, difference)| difference)
            .collect()
    }

    /// The monomials that lack `variable` and differ least from `base`. The nearest comes last.
    fn nearest_without(&self, base: usize, variable: usize, dice: &mut Dice) -> Vec<usize> {
        const EXCLUDED: i32 = i32::MAX;
        // The distance to `base`, less the length of `base`.
        let mut distances: Vec<i32> = self.terms.iter().map(|other| other.len() as i32).collect();
        for &shared in self.terms.get(base) {
            (self.holders[shared as usize].iter())
                .for_each(|&other| distances[other as usize] -= 2);
        }
        (self.holders[variable].iter()).for_each(|&other| distances[other as usize] = EXCLUDED);
        let salt = dice.below(usize::MAX) as u64;
        let mut ranked: Vec<(i32, u64, usize)> = Vec::new();
        for (other, &distance) in distances
            .iter()
            .enumerate()
            .filter(|(_, distance)| **distance != EXCLUDED)
        {
            let entry = (distance, self.hashes[other] ^ salt, other);
            if ranked.get(NEIGHBOURS - 1).is_none_or(|last| entry < *last) {
                ranked.insert(ranked.partition_point(|nearer| *nearer < entry), entry);
                ranked.truncate(NEIGHBOURS);
            }
        }
        ranked.into_iter().rev().map(|(.., other)| other).collect()
    }

    fn difference(&self, a: usize, b: usize) -> Vec<usize> {
        let only_in = |a, b| {
            self.terms
                .get(a)
                .iter()
                .filter(move |&&v| !holds(self.terms.get(b), v))
        };
        only_in(a, b)
            .chain(only_in(b, a))
            .map(|&v| v as usize)
            .collect()
    }
}
