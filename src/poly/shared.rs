//! Factors that may all use some shared variables.
//!
//! 1. Restrict the polynomial to each assignment of the shared variables.
//! 2. Factor each restriction, and merge the partitions of the other variables.
//! 3. Project each restriction onto each part, and interpolate over the assignments.
//!
//! The product of the results, with x·x = x, is the polynomial.

use rayon::prelude::*;

use super::Algorithm;
use super::factor::irreducible_factors;
use super::terms::{TermList, Terms};
use crate::disjoint::DisjointSets;
use crate::message::{flag, message};
use crate::text::number;
use crate::{Error, ErrorKind, Result};

const MOST_SHARED: usize = 16;

/// The most that the polynomial's length, times the number of assignments, may be.
const MOST_SYMBOLS: usize = 1 << 28;

/// `shared` is sorted, without repeats.
pub(super) fn factors(
    terms: &Terms,
    variables: usize,
    shared: &[u32],
    algorithm: Algorithm,
) -> Result<Vec<Terms>> {
    check_limits(terms, shared.len())?;
    let bit_of = |variable: u32| shared.binary_search(&variable).ok();
    let mut coefficients = vec![TermList::default(); 1 << shared.len()];
    for monomial in terms.iter() {
        let set: usize = monomial
            .iter()
            .filter_map(|&v| bit_of(v))
            .map(|bit| 1 << bit)
            .sum();
        coefficients[set].push(monomial.iter().copied().filter(|&v| bit_of(v).is_none()));
    }
    let restrictions = sum_over_subsets(coefficients.into_iter().map(TermList::distinct).collect());

    let mut sets = DisjointSets::new(variables);
    for restriction in restrictions.iter().filter(|terms| !terms.is_empty()) {
        for factor in irreducible_factors(restriction, variables, algorithm)? {
            let together: Vec<usize> = factor.iter().flatten().map(|&v| v as usize).collect();
            sets.join(&together);
        }
    }
    let parts = sets.sets((0..variables).filter(|&v| bit_of(v as u32).is_none()));
    if parts.len() < 2 {
        return Ok(vec![terms.clone()]);
    }
    let interpolate = |part: &Vec<usize>| {
        let project = |terms: &Terms| terms.project(|v| part.binary_search(&(v as usize)).is_ok());
        assemble(
            &sum_over_subsets(restrictions.iter().map(project).collect()),
            shared,
        )
    };
    Ok(parts.par_iter().map(interpolate).collect())
}

fn check_limits(terms: &Terms, shared: usize) -> Result<()> {
    let fitting = (MOST_SYMBOLS / terms.size().max(1)).max(1).ilog2() as usize;
    let most = fitting.min(MOST_SHARED);
    if shared <= most {
        return Ok(());
    }
    let scope = if most < MOST_SHARED {
        " for a polynomial of this length"
    } else {
        ""
    };
    let cause = format!(
        "{} shared variables are more than the limit of {most}{scope}: each one doubles the work",
        number(shared)
    );
    Err(Error::new(ErrorKind::Limit, cause)
        .remedy(message!("name fewer variables in {}", flag("shared"))))
}

/// Turns coefficients into values, and values into coefficients: over GF(2) the Möbius
/// transform is its own inverse.
fn sum_over_subsets(mut by_set: Vec<Terms>) -> Vec<Terms> {
    for bit in 0..by_set.len().ilog2() {
        for set in (0..by_set.len()).filter(|set| set >> bit & 1 == 1) {
            by_set[set] = by_set[set].plus(&by_set[set ^ 1 << bit]);
        }
    }
    by_set
}

/// The sum of each coefficient times its set of shared variables.
fn assemble(coefficients: &[Terms], shared: &[u32]) -> Terms {
    let mut sum = TermList::default();
    for (set, coefficient) in coefficients.iter().enumerate() {
        let chosen = (0..shared.len())
            .filter(|bit| set >> bit & 1 == 1)
            .map(|bit| shared[bit]);
        for monomial in coefficient.iter() {
            let mut variables: Vec<u32> = monomial.iter().copied().chain(chosen.clone()).collect();
            variables.sort_unstable_by(|a, b| b.cmp(a));
            sum.push(variables);
        }
    }
    sum.distinct()
}
