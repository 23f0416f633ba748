//! `modfd-recursive`: the paper's `IsEqual`, corrected (its section 5).
//!
//! To decide AD = BC, write each argument as Q = z·Q1 + Q0 for some variable z.
//!
//! 1. Settle zeros, divide out variables, and settle equal or small arguments directly.
//! 2. Arrange that D is the largest argument, and pick a z of A that splits D evenly.
//! 3. The identity holds exactly when A1·D1 = B1·C1, A0·D0 = B0·C0, and either
//!    A1·B0 = A0·B1 or A1·C0 = A0·C1. D takes no part in the last two.
//!
//! Invariant: the larger of the first two tests is a loop, and every other test has at most two
//! thirds of the monomials. So the depth is logarithmic, however many variables there are.

use std::convert::Infallible;

use rayon::prelude::*;

use super::bits::{BitPoly, contains, members};
use super::modfd::Identity;

/// Sides with at most this many monomials, before cancellation, are multiplied out.
const SMALL_PRODUCT: usize = 64;

/// How many variables of A are tried for an even split.
const CANDIDATES: usize = 16;

pub(super) struct Recursion(pub BitPoly);

impl Identity for Recursion {
    type Error = Infallible;

    fn test(
        &mut self,
        pivot: usize,
        others: &[usize],
        apart: &mut Vec<bool>,
    ) -> Result<(), Infallible> {
        let (a, b) = self.0.split(pivot);
        let beside_pivot = a.variables();
        apart.par_extend(others.par_iter().map(|&y| {
            // Variables that never occur together lie in one factor (section 6).
            contains(&beside_pivot, y)
                && is_equal(
                    [a.clone(), b.split(y).0, b.clone(), a.split(y).0],
                    SMALL_PRODUCT,
                )
        }));
        self.0 = a;
        Ok(())
    }
}

/// Whether AD = BC, for arguments in the paper's order A, D, B, C.
fn is_equal(mut arguments: [BitPoly; 4], small_product: usize) -> bool {
    loop {
        if let Some(answer) = settle(&mut arguments, small_product) {
            return answer;
        }
        let z = balancing_variable(&arguments[0], &arguments[1]);
        let [(a1, a0), (d1, d0), (b1, b0), (c1, c0)] = arguments.map(|argument| argument.split(z));
        let with_b = [a1.clone(), b0.clone(), a0.clone(), b1.clone()];
        let with_c = [a1.clone(), c0.clone(), a0.clone(), c1.clone()];
        let mut halves = [[a1, d1, b1, c1], [a0, d0, b0, c0]];
        halves.sort_by_key(|half| half.iter().map(BitPoly::len).sum::<usize>());
        let [smaller, larger] = halves;
        let holds = |arguments| is_equal(arguments, small_product);
        if !(holds(smaller) && (holds(with_b) || holds(with_c))) {
            return false;
        }
        arguments = larger;
    }
}

/// The paper's lines 1 to 9. Without an answer, D is left the largest and A not constant.
fn settle(arguments: &mut [BitPoly; 4], small_product: usize) -> Option<bool> {
    let [a, d, b, c] = arguments;
    let (left_is_zero, right_is_zero) = (a.is_zero() || d.is_zero(), b.is_zero() || c.is_zero());
    if left_is_zero || right_is_zero {
        return Some(left_is_zero == right_is_zero);
    }
    // First correction: a variable must divide both sides equally *often*.
    if take_powers(a, d) != take_powers(b, c) {
        return Some(false);
    }
    if b.len().max(c.len()) > a.len().max(d.len()) {
        std::mem::swap(a, b);
        std::mem::swap(d, c);
    }
    if a.len() > d.len() {
        std::mem::swap(a, d);
    }
    if a == b || d == c {
        return Some(a == b && d == c);
    }
    if a == c || d == b {
        return Some(a == c && d == b);
    }
    // Second correction: z must occur in A without dividing it. If A = 1 there is no such z,
    // but the question is then just whether D / B = C.
    if a.is_one() {
        return Some(d.divided_by(b).as_ref() == Some(c));
    }
    let is_small = (a.len() * d.len()).max(b.len() * c.len()) <= small_product;
    is_small.then(|| a.times(d) == b.times(c))
}

/// Divides out variables, and returns those that divided exactly one and those that divided both.
fn take_powers(p: &mut BitPoly, q: &mut BitPoly) -> Vec<(u64, u64)> {
    let divisors = p.take_divisors().into_iter().zip(q.take_divisors());
    divisors.map(|(p, q)| (p ^ q, p & q)).collect()
}

fn balancing_variable(a: &BitPoly, d: &BitPoly) -> usize {
    let imbalance = |p: &BitPoly, z| (2 * p.occurrences(z)).abs_diff(p.len());
    members(&a.variables())
        .take(CANDIDATES)
        .min_by_key(|&z| imbalance(d, z) + imbalance(a, z))
        .expect("a polynomial other than 0 and 1 has a variable")
}

#[cfg(test)]
mod tests {
    use super::super::terms::TermList;
    use super::*;

    /// Bit m of `monomials` stands for the monomial whose variables are the bits of m.
    fn poly(monomials: u32) -> BitPoly {
        let mut terms = TermList::default();
        for monomial in (0..32).filter(|monomial| monomials >> monomial & 1 == 1) {
            terms.push(
                (0..5)
                    .rev()
                    .filter(|variable| monomial >> variable & 1 == 1),
            );
        }
        BitPoly::new(&terms, 5)
    }

    const ONE: u32 = 1;
    const Y: u32 = 1 << 0b01;
    const YZ: u32 = 1 << 0b11;

    #[test]
    fn y_is_not_y_squared() {
        assert!(!is_equal([ONE, Y, Y, Y].map(poly), 0));
    }

    #[test]
    fn a_constant_first_argument_does_not_hide_a_difference() {
        assert!(!is_equal([ONE, ONE | Y, ONE | YZ, ONE].map(poly), 0));
    }

    #[test]
    fn recursion_alone_matches_multiplication_on_all_arguments_in_two_variables() {
        for all in 0..1 << 16 {
            let [a, d, b, c] = [0, 4, 8, 12].map(|shift| poly(all >> shift & 15));
            let expected = a.times(&d) == b.times(&c);
            assert_eq!(is_equal([a, d, b, c], 0), expected, "{all:#x}");
        }
    }

    #[test]
    fn recursion_alone_matches_multiplication_on_the_questions_that_modfd_asks() {
        for monomials in 0..1 << 16 {
            let (a, b) = poly(monomials).split(0);
            let (c, d) = (a.split(1).0, b.split(1).0);
            let expected = a.times(&d) == b.times(&c);
            assert_eq!(is_equal([a, d, b, c], 0), expected, "{monomials:#x}");
        }
    }

    #[test]
    fn thousands_of_lopsided_splits_fit_a_small_stack() {
        const VARIABLES: u32 = 1500;
        let sum = |variables: std::ops::Range<u32>| {
            let mut terms = TermList::default();
            variables.for_each(|variable| terms.push([variable]));
            BitPoly::new(&terms, VARIABLES as usize + 4)
        };
        let (long, p, q) = (sum(4..VARIABLES + 4), sum(0..2), sum(2..4));
        let arguments = [
            long.clone(),
            p.times_disjoint(&q),
            long.times_disjoint(&p),
            q,
        ];
        let thread = std::thread::Builder::new().stack_size(96 << 10);
        assert!(
            thread
                .spawn(|| is_equal(arguments, 0))
                .unwrap()
                .join()
                .unwrap()
        );
    }
}
