//! `gcd`: the GCD algorithm (the paper's section 3).
//!
//! For F = x·F1 + F0, the content G = gcd(F0, F1) is the product of the factors without x, so
//! F / G is the irreducible factor that holds x. No general polynomial GCD is needed: the GCD of
//! two multilinear polynomials is made of those factors of the smaller that divide the larger.
//!
//! Invariant: the smaller of F0 and F1 has at most half of F's monomials, so the depth is logarithmic.

use super::bits::{BitPoly, members};

/// The irreducible factors of a polynomial that no variable divides.
pub(super) fn factors(mut polynomial: BitPoly) -> Vec<BitPoly> {
    let mut factors = Vec::new();
    while let Some(x) = { members(&polynomial.variables()).next() } {
        let (derivative, at_zero) = polynomial.split(x);
        let content = gcd(derivative, at_zero);
        factors.push(
            polynomial
                .divided_by(&content)
                .expect("a content divides its polynomial"),
        );
        polynomial = content;
    }
    factors
}

/// Neither argument is zero, and no variable divides both.
fn gcd(p: BitPoly, q: BitPoly) -> BitPoly {
    let (mut smaller, mut larger) = if p.len() <= q.len() { (p, q) } else { (q, p) };
    smaller.take_divisors();
    let mut common = BitPoly::monomial(vec![0; smaller.words()]);
    for factor in factors(smaller) {
        if let Some(quotient) = larger.divided_by(&factor) {
            larger = quotient;
            common = common.times_disjoint(&factor);
        }
    }
    common
}
