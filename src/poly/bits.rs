//! Polynomials as sorted lists of bit sets: the paper's representation, used by its algorithms.

use super::terms::TermList;
use crate::text::number;
use crate::{Error, ErrorKind, Result};

/// The most that one polynomial or product may take.
const MEMORY_LIMIT: u128 = 1 << 30;

/// Refuses work that needs `words` 64-bit words at once, if that is too many.
pub(super) fn check_memory(algorithm: &str, words: u128) -> Result<()> {
    if words * 8 <= MEMORY_LIMIT {
        return Ok(());
    }
    let (needed, limit) = (number((words * 8) >> 20), number(MEMORY_LIMIT >> 20));
    let cause =
        format!("{algorithm} would need {needed} MiB for this input, and its limit is {limit} MiB");
    Err(Error::new(ErrorKind::Limit, cause)
        .remedy("use --algorithm modfd, which gives the same answer"))
}

/// Distinct monomials in increasing order, `words` words each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct BitPoly {
    words: usize,
    bits: Vec<u64>,
}

impl BitPoly {
    pub fn words_for(variables: usize) -> usize {
        variables.div_ceil(64).max(1)
    }

    /// The monomials must be distinct.
    pub fn new(terms: &TermList, variables: usize) -> Self {
        let words = Self::words_for(variables);
        let mut bits = vec![0; words * terms.len()];
        for (set, monomial) in bits.chunks_exact_mut(words).zip(terms.iter()) {
            for &variable in monomial {
                set[variable as usize / 64] |= 1 << (variable % 64);
            }
        }
        Self { words, bits }.sorted()
    }

    fn sorted(&self) -> Self {
        let mut monomials: Vec<&[u64]> = self.monomials().collect();
        monomials.sort_unstable();
        self.with_bits(monomials.concat())
    }

    fn with_bits(&self, bits: Vec<u64>) -> Self {
        Self {
            words: self.words,
            bits,
        }
    }

    /// The polynomial of one monomial.
    pub fn monomial(bits: Vec<u64>) -> Self {
        Self {
            words: bits.len(),
            bits,
        }
    }

    pub fn words(&self) -> usize {
        self.words
    }

    pub fn len(&self) -> usize {
        self.bits.len() / self.words
    }

    pub fn is_zero(&self) -> bool {
        self.bits.is_empty()
    }

    pub fn is_one(&self) -> bool {
        self.len() == 1 && self.bits.iter().all(|&word| word == 0)
    }

    pub fn monomials(&self) -> impl Iterator<Item = &[u64]> + Clone {
        self.bits.chunks_exact(self.words)
    }

    /// The variables that occur.
    pub fn variables(&self) -> Vec<u64> {
        self.fold(0, |a, b| a | b)
    }

    /// The variables that divide the polynomial, which must not be zero.
    pub fn divisors(&self) -> Vec<u64> {
        self.fold(u64::MAX, |a, b| a & b)
    }

    fn fold(&self, start: u64, combine: impl Fn(u64, u64) -> u64) -> Vec<u64> {
        let mut set = vec![start; self.words];
        for monomial in self.monomials() {
            set.iter_mut()
                .zip(monomial)
                .for_each(|(a, &b)| *a = combine(*a, b));
        }
        set
    }

    /// Divides by the variables that divide the polynomial, and returns them.
    pub fn take_divisors(&mut self) -> Vec<u64> {
        let divisors = self.divisors();
        for monomial in self.bits.chunks_exact_mut(self.words) {
            monomial
                .iter_mut()
                .zip(&divisors)
                .for_each(|(a, b)| *a &= !b);
        }
        divisors
    }

    pub fn occurrences(&self, variable: usize) -> usize {
        self.monomials()
            .filter(|monomial| contains(monomial, variable))
            .count()
    }

    /// The derivative by `variable`, and the polynomial with `variable` set to zero.
    pub fn split(&self, variable: usize) -> (Self, Self) {
        let (mut derivative, mut at_zero) = (Vec::new(), Vec::new());
        for monomial in self.monomials() {
            if contains(monomial, variable) {
                let start = derivative.len();
                derivative.extend_from_slice(monomial);
                derivative[start + variable / 64] ^= 1 << (variable % 64);
            } else {
                at_zero.extend_from_slice(monomial);
            }
        }
        (self.with_bits(derivative), self.with_bits(at_zero))
    }

    /// The product with a polynomial in other variables.
    pub fn times_disjoint(&self, other: &Self) -> Self {
        let mut bits = Vec::with_capacity(self.bits.len() * other.len());
        for a in self.monomials() {
            for b in other.monomials() {
                bits.extend(a.iter().zip(b).map(|(a, b)| a | b));
            }
        }
        self.with_bits(bits).sorted()
    }

    /// The exact quotient, if `divisor`, which must not be zero, divides the polynomial.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        if !self.len().is_multiple_of(divisor.len()) {
            return None;
        }
        // A quotient shares no variable with the divisor, so any one of the divisor's
        // monomials has the whole quotient as its coefficient.
        let (inside, lead) = (divisor.variables(), divisor.monomials().next()?);
        let mut bits = Vec::new();
        for monomial in self.monomials() {
            if (monomial.iter().zip(&inside).map(|(a, b)| a & b)).eq(lead.iter().copied()) {
                bits.extend(monomial.iter().zip(&inside).map(|(a, b)| a & !b));
            }
        }
        let quotient = self.with_bits(bits);
        (quotient.len() * divisor.len() == self.len() && quotient.times_disjoint(divisor) == *self)
            .then_some(quotient)
    }

    /// The ordinary product, which may hold squares. Each of its monomials is two bit sets:
    /// the variables of degree one, then those of degree two.
    pub fn times(&self, other: &Self) -> Product {
        let width = 2 * self.words;
        let mut bits = Vec::with_capacity(width * self.len() * other.len());
        for a in self.monomials() {
            for b in other.monomials() {
                bits.extend(a.iter().zip(b).map(|(a, b)| a ^ b));
                bits.extend(a.iter().zip(b).map(|(a, b)| a & b));
            }
        }
        let monomial = |index: &u32| &bits[*index as usize * width..][..width];
        let mut order: Vec<u32> = (0..(bits.len() / width) as u32).collect();
        order.sort_unstable_by_key(monomial);
        let runs = order.chunk_by(|a, b| monomial(a) == monomial(b));
        let surviving = runs
            .filter(|run| run.len() % 2 == 1)
            .map(|run| run[0])
            .collect();
        Product {
            width,
            bits,
            surviving,
        }
    }
}

/// The product of two multilinear polynomials, after cancellation.
pub(super) struct Product {
    width: usize,
    bits: Vec<u64>,
    surviving: Vec<u32>,
}

impl Product {
    fn monomials(&self) -> impl Iterator<Item = &[u64]> {
        (self.surviving.iter())
            .map(|&index| &self.bits[index as usize * self.width..][..self.width])
    }

    /// Whether the derivative by `variable` vanishes. That of a square does, over GF(2).
    pub fn has_zero_derivative(&self, variable: usize) -> bool {
        !self
            .monomials()
            .any(|monomial| contains(monomial, variable))
    }
}

impl PartialEq for Product {
    fn eq(&self, other: &Self) -> bool {
        self.monomials().eq(other.monomials())
    }
}

pub(super) fn contains(set: &[u64], variable: usize) -> bool {
    set[variable / 64] >> (variable % 64) & 1 == 1
}

pub(super) fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        (rests.take_while(|&rest| rest != 0))
            .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
    })
}
