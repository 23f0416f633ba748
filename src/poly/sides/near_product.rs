//! F = G(X)·H(Y) + D, with few monomials in D.
//!
//! For given sides this is the nearest matrix of rank one, which is hard in general. But for a
//! given H the best G is plain: the rows that hold more than half of H. So:
//!
//! 1. Start from a few rows as H, and a few columns as G; in a tiny matrix, from every set of rows.
//! 2. Choose the best G for H, and the best H for G, until the defect stops falling.
//!
//! Invariant: neither G nor H is constant, and D is computed from them, so the equation is exact.

use super::matrix::{Cut, Matrix};
use super::search::{Candidate, WORST, best_sides};
use crate::Result;
use crate::poly::factor::Algorithm;
use crate::poly::polynomial::Polynomial;
use crate::poly::terms::Terms;
use crate::text::natural_order;

/// Up to this many variables the answer is exact: the shorter side has at most eight lines, and
/// every set of them is tried.
const MOST_EXACT_VARIABLES: usize = 7;

/// How many rows, and how many columns, to start from in the search, and for the sides it finds.
const SEARCH_STARTS: usize = 2;
const FINAL_STARTS: usize = 16;

/// A polynomial as the product of some factors, plus a defect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearProduct {
    /// Irreducible, in disjoint variables, and ordered by them.
    pub factors: Vec<Polynomial>,
    /// What is left. It may use any variable.
    pub defect: Polynomial,
}

impl Polynomial {
    /// A product of two or more factors that differs from this polynomial in at most `max_defect`
    /// monomials: the shortest that a search finds, where a monomial of the defect counts twice.
    /// If it finds none, the polynomial is its own only factor, and the defect is zero.
    ///
    /// ```
    /// use tabdecomp::{Algorithm, poly::Polynomial};
    ///
    /// let polynomial: Polynomial = "(a + b + c)*(x + y) + z".parse()?;
    /// let near = polynomial.near_product(2, Algorithm::default())?;
    /// assert_eq!(near.factors[0].to_string(), "a + b + c");
    /// assert_eq!(near.defect.to_string(), "z");
    /// # Ok::<(), tabdecomp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`factor`](Self::factor).
    pub fn near_product(&self, max_defect: usize, algorithm: Algorithm) -> Result<NearProduct> {
        let mut factors = self.factor(algorithm)?;
        let mut defect = Self::default();
        // A common variable must not hide a near product, so the longest factor is searched too.
        factors.sort_by_key(Self::num_terms);
        let longest = factors.pop().unwrap_or_default();
        let copies: usize = factors.iter().map(Self::num_terms).product();
        let is_gain = |near: &Halves| {
            factors.is_empty()
                || length(near.g.len(), near.h.len(), near.defect * copies) < longest.num_terms()
        };
        match longest.halves(max_defect / copies).filter(is_gain) {
            None => factors.push(longest),
            Some(near) => {
                for half in [near.g, near.h] {
                    factors.extend(Self::new(&longest.names, half).factor(algorithm)?);
                }
                defect = self + &product_of(&factors);
                let expected = near.defect * copies;
                assert_eq!(
                    defect.num_terms(),
                    expected,
                    "multiplying back must leave the defect"
                );
            }
        }
        factors.sort_by(|a, b| natural_order(&a.names[0], &b.names[0]));
        Ok(NearProduct { factors, defect })
    }

    /// For an irreducible polynomial.
    fn halves(&self, max_defect: usize) -> Option<Halves> {
        if max_defect == 0 || self.names.len() < 2 {
            return None;
        }
        let is_tiny = self.names.len() <= MOST_EXACT_VARIABLES;
        let is_left = best_sides(&self.terms, self.names.len(), |candidate| {
            let (fit, passes) = Fitter::new(&candidate, is_tiny).nearest(SEARCH_STARTS);
            let cost = fit.map_or(
                WORST,
                |Fit {
                     chosen: [g, h],
                     defect,
                 }| {
                    (
                        defect.saturating_sub(max_defect),
                        length(g.len(), h.len(), defect),
                    )
                },
            );
            (cost, passes * (4 + candidate.matrix.ones() / 8))
        });
        let cut = Cut::new(&self.terms, &is_left);
        let candidate = Candidate {
            matrix: &cut.matrix,
            constants: [cut.rows.constant(), cut.columns.constant()],
        };
        let Fit {
            chosen: [g, h],
            defect,
        } = Fitter::new(&candidate, is_tiny).nearest(FINAL_STARTS).0?;
        (defect <= max_defect).then(|| Halves {
            g: cut.rows.sum(g),
            h: cut.columns.sum(h),
            defect,
        })
    }
}

/// What is minimised. The defect alone would favour x·A + B, for any x that few monomials lack.
fn length(g: usize, h: usize, defect: usize) -> usize {
    g + h + 2 * defect
}

/// By halves, so that many single variables are not each multiplied into a long product.
fn product_of(factors: &[Polynomial]) -> Polynomial {
    match factors.split_at(factors.len() / 2) {
        ([], only) => only[0].clone(),
        (some, others) => &product_of(some) * &product_of(others),
    }
}

struct Halves {
    g: Terms,
    h: Terms,
    /// The number of monomials by which G·H is off.
    defect: usize,
}

struct Fit {
    /// The rows of G and the columns of H.
    chosen: [Vec<u32>; 2],
    defect: usize,
}

/// Everything comes in pairs: for the rows, and for the columns.
struct Fitter<'a> {
    matrix: &'a Matrix,
    transposed: Matrix,
    constants: [Option<u32>; 2],
    is_tiny: bool,
}

impl<'a> Fitter<'a> {
    fn new(candidate: &Candidate<'a>, is_tiny: bool) -> Self {
        Self {
            matrix: candidate.matrix,
            transposed: candidate.matrix.transposed(),
            constants: candidate.constants,
            is_tiny,
        }
    }

    fn lines(&self, side: usize) -> &Matrix {
        [self.matrix, &self.transposed][side]
    }

    /// The best fit, and how many passes over the matrix it took.
    fn nearest(&self, starts: usize) -> (Option<Fit>, usize) {
        let (mut best, mut passes): (Option<Fit>, _) = (None, 0);
        for (mut side, mut chosen) in self.starts(starts) {
            let mut defect = usize::MAX;
            while self.is_variable(side, &chosen) {
                passes += 1;
                let (partner, new_defect) = self.best_partner(side, &chosen);
                if new_defect >= defect {
                    break;
                }
                defect = new_defect;
                if best.as_ref().is_none_or(|best| defect < best.defect) {
                    let mut chosen = [chosen, partner.clone()];
                    chosen.rotate_left(side);
                    best = Some(Fit { chosen, defect });
                }
                (side, chosen) = (1 - side, partner);
            }
        }
        (best, passes)
    }

    /// Sets of rows (0) and of columns (1).
    fn starts(&self, count: usize) -> Vec<(usize, Vec<u32>)> {
        if self.is_tiny {
            let shorter = usize::from(self.matrix.width() < self.matrix.height());
            let height = self.lines(shorter).height() as u32;
            let members = |set: u32| (0..height).filter(|line| set >> line & 1 == 1).collect();
            return (1..1 << height)
                .map(|set| (shorter, members(set)))
                .collect();
        }
        let mut starts = Vec::new();
        for side in 0..2 {
            let lines = self.lines(side);
            let mut order: Vec<usize> = (0..lines.height()).collect();
            order.sort_by_key(|&line| std::cmp::Reverse(lines.row(line).len()));
            let heaviest = order.into_iter().map(|line| lines.row(line));
            let usable = heaviest.filter(|line| self.is_variable(1 - side, line));
            starts.extend(usable.take(count).map(|line| (1 - side, line.to_vec())));
        }
        starts
    }

    /// Whether these lines sum to more than a constant.
    fn is_variable(&self, side: usize, chosen: &[u32]) -> bool {
        chosen
            .iter()
            .any(|&line| Some(line) != self.constants[side])
    }

    /// The lines of the other side that leave the least defect with `chosen`, and that defect.
    fn best_partner(&self, side: usize, chosen: &[u32]) -> (Vec<u32>, usize) {
        let lines = self.lines(side);
        // Taking a line mends the ones that it has among `chosen`, and spoils the zeros.
        let mut gains = vec![-(chosen.len() as isize); lines.width()];
        for &line in chosen {
            lines
                .row(line as usize)
                .iter()
                .for_each(|&other| gains[other as usize] += 2);
        }
        let all = 0..lines.width() as u32;
        let mut partner: Vec<u32> = all
            .clone()
            .filter(|&other| gains[other as usize] > 0)
            .collect();
        if !self.is_variable(1 - side, &partner) {
            let variable = all.filter(|&other| Some(other) != self.constants[1 - side]);
            partner.extend(variable.max_by_key(|&other| gains[other as usize]));
        }
        let gain: isize = partner.iter().map(|&other| gains[other as usize]).sum();
        (partner, (lines.ones() as isize - gain) as usize)
    }
}
