//! `fd`: the formal-derivative algorithm with its explicit product (the paper's section 4).
//!
//! With G = F(x=0) · dF/dx, a variable y lies outside the factor of x exactly when dG/dy = 0.

use rayon::prelude::*;

use super::bits::{BitPoly, check_memory};
use super::modfd::Identity;
use crate::{Error, Result};

pub(super) struct ExplicitProduct(pub BitPoly);

impl Identity for ExplicitProduct {
    type Error = Error;

    fn test(&mut self, pivot: usize, others: &[usize], apart: &mut Vec<bool>) -> Result<()> {
        let (derivative, at_zero) = self.0.split(pivot);
        let monomials = derivative.len() as u128 * at_zero.len() as u128;
        // Two bit sets a monomial, and a word for its place in the order.
        check_memory("fd", monomials * (2 * at_zero.words() as u128 + 1))?;
        let product = at_zero.times(&derivative);
        apart.par_extend(others.par_iter().map(|&y| product.has_zero_derivative(y)));
        self.0 = derivative;
        Ok(())
    }
}
