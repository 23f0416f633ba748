//! Polynomials in few variables, by their values, where nothing needs multiplying out.

use super::allowance::{Allowance, MOST_TERMS, STEPS_PER_SYMBOL};
use crate::Result;
use crate::poly::terms::{TermList, Terms};

pub(super) const MOST_VARIABLES: usize = 24;

/// A bit for each set of variables: a coefficient, or after [`transform`](Self::transform) a value.
pub(super) struct TruthTable<'a> {
    /// In ascending order.
    variables: &'a [u32],
    words: Vec<u64>,
}

impl<'a> TruthTable<'a> {
    fn filled(word: u64, variables: &'a [u32], allowance: &mut Allowance) -> Result<Self> {
        let words = (1_usize << variables.len()).div_ceil(64);
        // For its transform.
        allowance.pay(words * variables.len() / STEPS_PER_SYMBOL)?;
        Ok(Self {
            variables,
            words: vec![word; words],
        })
    }

    /// The coefficients of the or, or the exclusive or, of `cubes`: terms of a DNF in the variables 0, 1, ...
    pub fn of_cubes(
        cubes: &TermList,
        variables: &'a [u32],
        is_exclusive: bool,
        allowance: &mut Allowance,
    ) -> Result<Self> {
        let mut table = Self::filled(0, variables, allowance)?;
        for cube in cubes.iter() {
            // Six variables choose the bit in a word, and the others choose the word.
            let mut bits = u64::MAX >> (64 - (1 << variables.len().min(6)));
            let (mut free, mut first) = (table.words.len() - 1, 0);
            for (variable, is_plain) in cube.iter().map(|literal| (literal / 2, literal % 2 == 0)) {
                match variable.checked_sub(6) {
                    None if is_plain => bits &= !lacking(variable as usize),
                    None => bits &= lacking(variable as usize),
                    Some(high) => {
                        (free, first) = (free ^ 1 << high, first | usize::from(is_plain) << high)
                    }
                }
            }
            allowance.pay((1 << free.count_ones()) / STEPS_PER_SYMBOL)?;
            for subset in
                std::iter::successors(Some(free), |subset| Some(subset.checked_sub(1)? & free))
            {
                let word = &mut table.words[first | subset];
                *word = if is_exclusive {
                    *word ^ bits
                } else {
                    *word | bits
                };
            }
        }
        table.transform();
        Ok(table)
    }

    /// The coefficients of the product of `factors`, with x·x = x.
    pub fn product(
        factors: &[Terms],
        variables: &'a [u32],
        allowance: &mut Allowance,
    ) -> Result<Self> {
        let mut product = Self::filled(u64::MAX, variables, allowance)?;
        for factor in factors {
            let mut table = Self::filled(0, variables, allowance)?;
            for monomial in factor.iter() {
                let bit = |variable| 1 << variables.partition_point(|other| other < variable);
                let set: usize = monomial.iter().map(bit).sum();
                table.words[set / 64] |= 1 << (set % 64);
            }
            table.transform();
            (product.words.iter_mut().zip(table.words)).for_each(|(all, one)| *all &= one);
        }
        product.transform();
        Ok(product)
    }

    /// The Möbius transform, which is its own inverse.
    fn transform(&mut self) {
        for bit in 0..self.variables.len().min(6) {
            let lacking = lacking(bit);
            (self.words.iter_mut()).for_each(|word| *word ^= (*word & lacking) << (1 << bit));
        }
        for bit in 0..self.variables.len().saturating_sub(6) {
            for block in self.words.chunks_mut(2 << bit) {
                let (lacking, holding) = block.split_at_mut(1 << bit);
                (holding.iter_mut().zip(lacking)).for_each(|(high, low)| *high ^= *low);
            }
        }
    }

    pub fn terms(&self, allowance: &mut Allowance) -> Result<Terms> {
        let count = (self.words.iter().map(|word| word.count_ones() as usize)).sum();
        allowance.check_terms(count, MOST_TERMS)?;
        allowance.pay(count * self.variables.len())?;
        let mut terms = TermList::default();
        for (index, word) in self
            .words
            .iter()
            .enumerate()
            .filter(|(_, word)| **word != 0)
        {
            for set in (0..64)
                .filter(|bit| word >> bit & 1 == 1)
                .map(|bit| 64 * index + bit)
            {
                let held = (0..self.variables.len())
                    .rev()
                    .filter(|bit| set >> bit & 1 == 1);
                terms.push(held.map(|bit| self.variables[bit]));
            }
        }
        Ok(terms.distinct())
    }
}

/// The bits of a word whose sets lack one of the first six variables.
fn lacking(variable: usize) -> u64 {
    u64::MAX / ((1 << (1 << variable)) + 1)
}
