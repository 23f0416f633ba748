//! Complete factorization, by any of the four algorithms.
//!
//! 1. Take out the trivial divisors x and x + 1.
//! 2. Stop if some variable's count of monomials is coprime to their number (section 6).
//! 3. Partition the variables, and project the polynomial onto each part.
//! 4. Certify: the polynomial lies within the product of its projections, so it equals that
//!    product exactly when their numbers of monomials multiply to its own.

use std::borrow::Cow;

use rayon::prelude::*;

use super::bits::{self, BitPoly};
use super::fd::ExplicitProduct;
use super::field::{Point, Residue, gcd};
use super::is_equal::Recursion;
use super::modfd::{Evaluation, Identity, Monomials, Partitioner, Sums};
use super::terms::{TermList, Terms, holds};
use crate::Result;

/// How to find the factors. All give the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// ModFD with its identity decided by evaluation, then certified: linear time.
    #[default]
    ModFd,
    /// ModFD with the paper's recursive `IsEqual`.
    ModFdRecursive,
    /// The formal-derivative algorithm, which builds a product of two polynomials.
    Fd,
    /// The greatest-common-divisor algorithm.
    Gcd,
}

/// The irreducible factors of a polynomial other than zero, whose variables are below `variables`.
pub(super) fn irreducible_factors(
    terms: &Terms,
    variables: usize,
    algorithm: Algorithm,
) -> Result<Vec<Terms>> {
    let (mut factors, rest, counts) = take_trivial_divisors(terms, variables);
    let occurring: Vec<usize> = (0..variables).filter(|&v| counts[v] > 0).collect();
    if occurring.is_empty() {
        return Ok(factors);
    }
    if (occurring.iter()).any(|&v| gcd(counts[v] as u64, rest.len() as u64) == 1) {
        factors.push(rest.into_owned());
        return Ok(factors);
    }
    for point in Point::sequence() {
        let parts = group_by_factor(algorithm, &rest, variables, &occurring, point)?;
        if let Some(projections) = certified_projections(&rest, variables, &parts) {
            factors.extend(projections);
            break;
        }
        assert_eq!(algorithm, Algorithm::ModFd, "only evaluation can err");
    }
    Ok(factors)
}

/// The divisors x and x + 1, the quotient by them, and how often each variable occurs in it.
pub(super) fn take_trivial_divisors(
    terms: &Terms,
    variables: usize,
) -> (Vec<Terms>, Cow<'_, Terms>, Vec<usize>) {
    let mut counts = terms.occurrences(variables);
    let mut divisors = Vec::new();
    let mut trivial = vec![false; variables];
    for (variable, &count) in (0..).zip(&counts).filter(|(_, count)| **count > 0) {
        let plus_one = 2 * count == terms.len() && terms.has_divisor_plus_one(variable);
        if plus_one || count == terms.len() {
            let mut divisor = TermList::default();
            divisor.push([variable]);
            if plus_one {
                divisor.push([]);
            }
            divisors.push(divisor.distinct());
            trivial[variable as usize] = true;
        }
    }
    let mut rest = Cow::Borrowed(terms);
    if !divisors.is_empty() {
        rest = Cow::Owned(terms.project(|variable| !trivial[variable as usize]));
        counts = rest.occurrences(variables);
    }
    (divisors, rest, counts)
}

/// Groups the `tested` variables by the irreducible factor that holds them. The monomials must
/// be distinct, and no variable may be in all of them.
pub(crate) fn group_by_factor(
    algorithm: Algorithm,
    terms: &TermList,
    variables: usize,
    tested: &[usize],
    point: Point,
) -> Result<Vec<Vec<usize>>> {
    let bit_sets = |name| {
        bits::check_memory(
            name,
            terms.len() as u128 * BitPoly::words_for(variables) as u128,
        )?;
        Result::Ok(BitPoly::new(terms, variables))
    };
    match algorithm {
        Algorithm::ModFd => {
            let mut sums = Sums::default();
            let Ok(parts) = partition(
                tested,
                Evaluation::new(Weighted::new(terms, variables, point), &mut sums),
            );
            Ok(parts)
        }
        Algorithm::ModFdRecursive => {
            let Ok(parts) = partition(tested, Recursion(bit_sets("modfd-recursive")?));
            Ok(parts)
        }
        Algorithm::Fd => partition(tested, ExplicitProduct(bit_sets("fd")?)),
        Algorithm::Gcd => {
            let factors = super::gcd::factors(bit_sets("gcd")?);
            let tested_in = |set: Vec<u64>| {
                tested
                    .iter()
                    .copied()
                    .filter(|&v| bits::contains(&set, v))
                    .collect()
            };
            Ok(factors
                .iter()
                .map(BitPoly::variables)
                .map(tested_in)
                .collect())
        }
    }
}

fn partition<I: Identity>(
    variables: &[usize],
    mut identity: I,
) -> Result<Vec<Vec<usize>>, I::Error> {
    let mut parts = Vec::new();
    Partitioner::default().run(variables, &mut identity, |part| parts.push(part.to_vec()))?;
    Ok(parts)
}

fn certified_projections(
    terms: &Terms,
    variables: usize,
    parts: &[Vec<usize>],
) -> Option<Vec<Terms>> {
    if parts.len() == 1 {
        return Some(vec![terms.clone()]);
    }
    let mut part_of = vec![usize::MAX; variables];
    for (index, part) in parts.iter().enumerate() {
        part.iter().for_each(|&variable| part_of[variable] = index);
    }
    let projections: Vec<Terms> = (0..parts.len())
        .into_par_iter()
        .map(|index| terms.project(|variable| part_of[variable as usize] == index))
        .collect();
    let product =
        (projections.iter()).try_fold(1_usize, |product, part| product.checked_mul(part.len()));
    (product == Some(terms.len())).then_some(projections)
}

/// A polynomial's monomials with their weights at a point.
struct Weighted<'a> {
    monomials: Vec<(&'a [u32], Residue)>,
    variables: usize,
}

impl<'a> Weighted<'a> {
    fn new(terms: &'a TermList, variables: usize, point: Point) -> Self {
        let values: Vec<Residue> = (0..variables as u64).map(|v| point.value(v)).collect();
        let weight = |monomial: &[u32]| {
            // Four running products, since each multiplication waits for the one before.
            let mut lanes = [Residue::ONE; 4];
            for run in monomial.chunks(4) {
                (lanes.iter_mut().zip(run))
                    .for_each(|(lane, &v)| *lane = *lane * values[v as usize]);
            }
            lanes[0] * lanes[1] * lanes[2] * lanes[3]
        };
        let monomials = (0..terms.len())
            .into_par_iter()
            .with_min_len(1024)
            .map(|index| terms.get(index));
        Self {
            monomials: monomials
                .map(|monomial| (monomial, weight(monomial)))
                .collect(),
            variables,
        }
    }
}

impl Monomials for Weighted<'_> {
    fn keep_holding(&mut self, variable: usize) {
        self.monomials
            .retain(|(monomial, _)| holds(monomial, variable as u32));
    }

    fn weigh(&mut self, variables: &[usize], sums: &mut Vec<Residue>) -> Residue {
        let mut wide = vec![0_u128; self.variables];
        for &(monomial, weight) in &self.monomials {
            for &variable in monomial {
                wide[variable as usize] += u128::from(weight.representative());
            }
        }
        sums.extend(
            variables
                .iter()
                .map(|&variable| Residue::reduce(wide[variable])),
        );
        self.monomials.iter().map(|&(_, weight)| weight).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Algorithm; 4] = [
        Algorithm::ModFd,
        Algorithm::ModFdRecursive,
        Algorithm::Fd,
        Algorithm::Gcd,
    ];

    fn terms(monomials: &[u32]) -> Terms {
        let mut terms = TermList::default();
        for monomial in monomials {
            terms.push(
                (0..4)
                    .rev()
                    .filter(|variable| monomial >> variable & 1 == 1),
            );
        }
        terms.distinct()
    }

    /// The variables of each factor: the smallest sets that split off.
    fn brute_force(monomials: &[u32], occurring: &[usize]) -> Vec<Vec<usize>> {
        let distinct = |set: u32| {
            monomials
                .iter()
                .fold(0_u32, |seen, m| seen | 1 << (m & set))
                .count_ones()
        };
        let splits =
            (0..16).filter(|&set| distinct(set) * distinct(!set) == monomials.len() as u32);
        let mut parts: Vec<Vec<usize>> = (occurring.iter())
            .map(|v| {
                splits
                    .clone()
                    .filter(|set| set >> v & 1 == 1)
                    .fold(15, |all, set| all & set)
            })
            .map(|set| (0..4).filter(|v| set >> v & 1 == 1).collect())
            .collect();
        parts.sort();
        parts.dedup();
        parts
    }

    /// This goes past the quick refusal, which would hide most cases from the algorithms.
    #[test]
    fn every_algorithm_matches_brute_force_on_all_polynomials_in_four_variables() {
        let point = Point::first();
        for polynomial in 1..1_u32 << 16 {
            let monomials: Vec<u32> = (0..16).filter(|m| polynomial >> m & 1 == 1).collect();
            let terms = terms(&monomials);
            let counts = terms.occurrences(4);
            let occurring: Vec<usize> = (0..4).filter(|&v| counts[v] > 0).collect();
            let expected = brute_force(&monomials, &occurring);
            for algorithm in ALL {
                let factors = irreducible_factors(&terms, 4, algorithm).unwrap();
                assert_eq!(
                    factors.len(),
                    expected.len(),
                    "{algorithm:?} {polynomial:#x}"
                );
                let product = factors
                    .iter()
                    .fold(self::terms(&[0]), |product, f| product.times(f));
                assert_eq!(product, terms, "{algorithm:?} {polynomial:#x}");
                if !counts.contains(&terms.len()) {
                    let mut parts =
                        group_by_factor(algorithm, &terms, 4, &occurring, point).unwrap();
                    parts.sort();
                    assert_eq!(parts, expected, "{algorithm:?} {polynomial:#x}");
                }
            }
        }
    }

    #[test]
    fn the_certificate_rejects_a_false_identity() {
        let irreducible = terms(&[0b0011, 0b0110, 0b1100, 0b1000]);
        let parts = group_by_factor(
            Algorithm::ModFd,
            &irreducible,
            4,
            &[0, 1, 2, 3],
            Point::ORIGIN,
        )
        .unwrap();
        assert_eq!(parts.len(), 4);
        assert_eq!(certified_projections(&irreducible, 4, &parts), None);
    }
}
