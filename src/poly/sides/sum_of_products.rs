//! F = Σ Gk(X)·Hk(Y).

use std::cmp::Reverse;

use super::matrix::{Cut, Matrix};
use super::rank::{Product, fewest_products, multiply_back, shorten};
use super::search::{Candidate, Cost, WORST, best_sides};
use crate::message::{flag, message};
use crate::poly::factor::{Algorithm, irreducible_factors};
use crate::poly::polynomial::Polynomial;
use crate::poly::terms::Terms;
use crate::text::number;
use crate::{Error, ErrorKind, Result};

/// The most operations on words that the elimination may take.
const MOST_STEPS: usize = 1 << 31;

/// The most monomials and variables in a result, besides twice those of the polynomial.
const MOST_SYMBOLS: usize = 1 << 27;

const SHORTENING_STEPS: usize = 1 << 25;

/// A polynomial as a sum of products, each of a polynomial in the left variables and one in the
/// right variables. No sum over these two sides has fewer products.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SumOfProducts {
    /// The left variables.
    pub left: Vec<String>,
    /// All other variables.
    pub right: Vec<String>,
    /// The left and the right factor of each product. Zero has no products.
    pub products: Vec<(Polynomial, Polynomial)>,
}

impl Polynomial {
    /// The fewest products that sum to this polynomial, with the variables `left` on one side.
    ///
    /// Without `left` it chooses the sides: those of one product if there is one, and otherwise
    /// those of the shortest sum that a search finds.
    ///
    /// ```
    /// use tabdecomp::poly::Polynomial;
    ///
    /// let polynomial: Polynomial = "(a + b)*(x + y) + c*z".parse()?;
    /// let sum = polynomial.sum_of_products(Some(&["a", "b", "c"]))?;
    /// assert_eq!(sum.products.len(), 2);
    /// assert_eq!(sum.products[0].1.to_string(), "x + y");
    /// # Ok::<(), tabdecomp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a variable of `left` does not occur, or if the elimination or its result would pass
    /// their limits, which takes a rank in the thousands.
    pub fn sum_of_products(&self, left: Option<&[&str]>) -> Result<SumOfProducts> {
        let is_left = match left {
            Some(left) => self.marked(self.numbers_of(left)?),
            None => self.chosen_sides()?,
        };
        let cut = Cut::new(&self.terms, &is_left);
        let mut products = (fewest_products(&cut.matrix, &mut { MOST_STEPS }))
            .ok_or_else(|| too_tangled(MOST_STEPS, "steps"))?;
        shorten(&mut products, SHORTENING_STEPS);
        assert!(
            multiply_back(&products, &cut.matrix),
            "the products must sum to the polynomial"
        );

        let mut symbols_left = MOST_SYMBOLS + 2 * self.terms.size();
        let mut halves = Vec::new();
        for product in products {
            let (left, right) = (
                cut.rows.sum(product.rows.ones()),
                cut.columns.sum(product.columns.ones()),
            );
            symbols_left = (symbols_left.checked_sub(left.size() + right.size()))
                .ok_or_else(|| too_tangled(MOST_SYMBOLS, "symbols"))?;
            halves.push((left, right));
        }
        halves.sort_by_cached_key(|(left, right)| {
            (Reverse(left.len() * right.len()), left.lowest_variable())
        });
        let named = |terms| Self::new(&self.names, terms);
        let side = |side: bool| {
            let names = self
                .names
                .iter()
                .zip(&is_left)
                .filter(|(_, is_left)| **is_left == side);
            names.map(|(name, _)| name.clone()).collect()
        };
        Ok(SumOfProducts {
            left: side(true),
            right: side(false),
            products: halves
                .into_iter()
                .map(|(left, right)| (named(left), named(right)))
                .collect(),
        })
    }

    fn marked(&self, variables: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut marks = vec![false; self.names.len()];
        variables
            .into_iter()
            .for_each(|variable| marks[variable as usize] = true);
        marks
    }

    fn chosen_sides(&self) -> Result<Vec<bool>> {
        let variables = self.names.len();
        if variables < 2 {
            return Ok(vec![true; variables]);
        }
        let factors = irreducible_factors(&self.terms, variables, Algorithm::default())?;
        if factors.len() == 1 {
            return Ok(best_sides(&self.terms, variables, length_of_sum));
        }
        let is_left = self.marked(
            half_of(factors)
                .iter()
                .flat_map(|factor| factor.iter().flatten().copied()),
        );
        Ok(is_left.iter().map(|&side| side == is_left[0]).collect())
    }
}

/// Some of `factors`, whose product is about as long as that of the others.
fn half_of(mut factors: Vec<Terms>) -> Vec<Terms> {
    factors.sort_by_key(|factor| Reverse(factor.len()));
    let mut sides = [(1, Vec::new()), (1, Vec::new())];
    for factor in factors {
        sides.sort_by_key(|(monomials, factors)| (*monomials, factors.len()));
        sides[0].0 *= factor.len();
        sides[0].1.push(factor);
    }
    let [(_, half), _] = sides;
    half
}

/// The number of products alone would not do: any single variable x gives two, x·A + B.
fn length_of_sum(candidate: Candidate) -> (Cost, usize) {
    let matrix: &Matrix = candidate.matrix;
    // Sides that take longer than this have a high rank, and so a long sum.
    let allowed = 64 * matrix.ones() + (1 << 16);
    let mut steps = allowed;
    let cost = fewest_products(matrix, &mut steps).map_or(WORST, |mut products| {
        shorten(&mut products, matrix.ones() + (1 << 9));
        let monomials: usize = products.iter().map(Product::monomials).sum();
        (monomials + products.len(), products.len())
    });
    (cost, 2 * matrix.height() + (allowed - steps) / 8)
}

fn too_tangled(limit: usize, unit: &str) -> Error {
    let cause = format!(
        "the fewest products for these sides would pass the limit of {} {unit}",
        number(limit)
    );
    Error::new(ErrorKind::Limit, cause).remedy(message!(
        "name fewer variables in {}: k of them give at most 2^k products",
        flag("left")
    ))
}
