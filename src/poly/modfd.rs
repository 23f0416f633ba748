//! ModFD's partition loop, and the identity test by evaluation. Tables and polynomials share both.
//!
//! 1. Take a pivot x. With A = dF/dx and B = F(x=0), a variable y lies outside the pivot's
//!    factor exactly when AD = BC, where C = dA/dy and D = dB/dy.
//! 2. The variables that fail this identity form the pivot's factor.
//! 3. Repeat on the others.
//!
//! [`Evaluation`] decides the identity at one point. A monomial's weight is the product of its
//! variables' values; S sums all weights, Sx those of monomials holding x, and so on. Then
//! AD = BC becomes Sxy·S = Sx·Sy.
//!
//! Invariant: evaluation never joins variables of different factors. It can, with tiny
//! probability, part variables of one factor, so its callers certify the result.

use std::convert::Infallible;

use super::field::Residue;

/// A way to decide AD = BC.
pub(crate) trait Identity {
    type Error;

    /// Pushes onto `apart`, for each of `others`, whether it lies outside the factor of `pivot`.
    /// The next call's variables are those that this call sets apart, in the same order.
    fn test(
        &mut self,
        pivot: usize,
        others: &[usize],
        apart: &mut Vec<bool>,
    ) -> Result<(), Self::Error>;
}

/// The partition loop, with buffers that serve many small polynomials in turn.
#[derive(Default)]
pub(crate) struct Partitioner {
    remaining: Vec<usize>,
    factor: Vec<usize>,
    apart: Vec<bool>,
}

impl Partitioner {
    /// Calls `found` with the `variables` of each irreducible factor. Pivots are taken in the
    /// order given. None of the variables may be a trivial divisor.
    pub fn run<I: Identity>(
        &mut self,
        variables: &[usize],
        identity: &mut I,
        mut found: impl FnMut(&[usize]),
    ) -> Result<(), I::Error> {
        self.remaining.clear();
        self.remaining.extend(variables);
        while !self.remaining.is_empty() {
            let pivot = self.remaining.remove(0);
            self.factor.clear();
            self.factor.push(pivot);
            if !self.remaining.is_empty() {
                self.apart.clear();
                identity.test(pivot, &self.remaining, &mut self.apart)?;
                let mut apart = self.apart.iter();
                self.remaining.retain(|&variable| {
                    let stays = apart.next() == Some(&true);
                    if !stays {
                        self.factor.push(variable);
                    }
                    stays
                });
            }
            found(&self.factor);
        }
        Ok(())
    }
}

/// Monomials that can be weighed at a fixed point.
pub(crate) trait Monomials {
    /// Drops the monomials that do not hold `variable`.
    fn keep_holding(&mut self, variable: usize);

    /// Returns the total weight, and pushes onto `sums` the weight of the monomials that hold
    /// each of `variables`.
    fn weigh(&mut self, variables: &[usize], sums: &mut Vec<Residue>) -> Residue;
}

/// Buffers for [`Evaluation`], kept between polynomials.
#[derive(Default)]
pub(crate) struct Sums {
    alone: Vec<Residue>,
    with_pivot: Vec<Residue>,
}

/// Decides AD = BC by evaluation.
///
/// The monomials that hold the pivot still carry all the other factors, so each round goes on
/// with those alone, and its Sx and Sxy are the next round's S and Sy.
pub(crate) struct Evaluation<'a, M> {
    monomials: M,
    sums: &'a mut Sums,
    total: Option<Residue>,
}

impl<'a, M: Monomials> Evaluation<'a, M> {
    pub fn new(monomials: M, sums: &'a mut Sums) -> Self {
        Self {
            monomials,
            sums,
            total: None,
        }
    }
}

impl<M: Monomials> Identity for Evaluation<'_, M> {
    type Error = Infallible;

    fn test(
        &mut self,
        pivot: usize,
        others: &[usize],
        apart: &mut Vec<bool>,
    ) -> Result<(), Infallible> {
        let Sums { alone, with_pivot } = &mut *self.sums;
        let s = self.total.unwrap_or_else(|| {
            alone.clear();
            self.monomials.weigh(others, alone)
        });
        self.monomials.keep_holding(pivot);
        with_pivot.clear();
        let sx = self.monomials.weigh(others, with_pivot);
        apart.extend((alone.iter().zip(&*with_pivot)).map(|(&sy, &sxy)| sxy * s == sx * sy));

        // The first variable set apart is the next pivot, which needs no sum of its own.
        let set_apart = with_pivot.iter().zip(&*apart).filter(|(_, apart)| **apart);
        alone.clear();
        alone.extend(set_apart.skip(1).map(|(&sxy, _)| sxy));
        self.total = Some(sx);
        Ok(())
    }
}
