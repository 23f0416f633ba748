//! Arithmetic modulo the Mersenne prime 2^61 - 1, and random points at which to evaluate.

use std::iter::Sum;
use std::ops::{Add, Mul};

const PRIME: u64 = (1 << 61) - 1;

/// An integer modulo 2^61 - 1. The representative is below 2^62 but not unique, which
/// spares multiplication its final comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Residue(u64);

impl Residue {
    pub const ONE: Self = Self(1);

    /// Reduces a number below 2^125.
    #[inline]
    pub fn reduce(wide: u128) -> Self {
        let folded = (wide as u64 & PRIME) + (wide >> 61) as u64;
        Self((folded & PRIME) + (folded >> 61))
    }

    /// A representative below 2^62, for summing many residues before one [`Self::reduce`].
    #[inline]
    pub fn representative(self) -> u64 {
        self.0
    }
}

impl PartialEq for Residue {
    fn eq(&self, other: &Self) -> bool {
        self.0 % PRIME == other.0 % PRIME
    }
}

impl Add for Residue {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::reduce(u128::from(self.0 + other.0))
    }
}

impl Mul for Residue {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::reduce(u128::from(self.0) * u128::from(other.0))
    }
}

impl Sum for Residue {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self::reduce(terms.map(|term| u128::from(term.0)).sum())
    }
}

/// A pseudo-random value for every variable, computed on demand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    seed: u64,
    mask: u64,
}

impl Point {
    /// The points to try in turn, until a certificate accepts the result. The answer does
    /// not depend on them, so they are fixed.
    pub fn sequence() -> impl Iterator<Item = Self> {
        (1..).map(Self::numbered)
    }

    pub fn first() -> Self {
        Self::numbered(1)
    }

    fn numbered(attempt: u64) -> Self {
        Self {
            seed: scramble(attempt),
            mask: PRIME,
        }
    }

    /// The point where every variable is zero, so that every identity seems to hold.
    #[cfg(test)]
    pub const ORIGIN: Self = Self { seed: 0, mask: 0 };

    #[inline]
    pub fn value(self, variable: u64) -> Residue {
        Residue(scramble(variable ^ self.seed) & self.mask)
    }
}

/// The SplitMix64 output function of Steele, Lea and Flood.
#[inline]
pub(crate) fn scramble(value: u64) -> u64 {
    let mut mixed = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_matches_the_remainder_operator() {
        let edges = [0, 1, PRIME - 1, PRIME, PRIME + 7, (1 << 62) - 1];
        let values: Vec<u64> = (0..40).map(|i| scramble(i) >> 2).chain(edges).collect();
        let remainder = |wide: u128| Residue((wide % u128::from(PRIME)) as u64);
        for &a in &values {
            for &b in &values {
                let (wide_a, wide_b) = (u128::from(a), u128::from(b));
                assert_eq!(Residue(a) * Residue(b), remainder(wide_a * wide_b));
                assert_eq!(Residue(a) + Residue(b), remainder(wide_a + wide_b));
                assert!((Residue(a) * Residue(b)).0 < 1 << 62);
            }
        }
    }
}
