//! The public polynomial type: named variables over [`Terms`].

use std::fmt;
use std::ops::{Add, Mul};

use super::factor::{Algorithm, irreducible_factors, take_trivial_divisors};
use super::terms::Terms;
use crate::text::{natural_order, quoted, suggestion};
use crate::{Error, ErrorKind, Result};

/// A sparse multilinear polynomial over GF(2), in any number of named variables.
///
/// It parses from text such as `x*u + x*v + 1`, where equal monomials cancel, or from any other
/// [`Notation`](super::Notation). `&p + &q` adds, and `&p * &q` multiplies with x·x = x.
/// The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Polynomial {
    /// In natural order, and each one occurs, so that equal polynomials compare equal.
    pub(super) names: Vec<String>,
    pub(super) terms: Terms,
}

impl Polynomial {
    pub(super) fn new(names: &[String], terms: Terms) -> Self {
        // A lone variable of a long list should not cost a pass over that list.
        let mut occurring: Vec<u32> = if terms.size() < names.len() {
            terms.iter().flatten().copied().collect()
        } else {
            let counts = terms.occurrences(names.len());
            (0..)
                .zip(counts)
                .filter(|&(_, count)| count > 0)
                .map(|(v, _)| v)
                .collect()
        };
        occurring.sort_unstable();
        occurring.dedup();
        Self {
            names: occurring
                .iter()
                .map(|&v| names[v as usize].clone())
                .collect(),
            terms: if occurring.len() == names.len() {
                terms
            } else {
                terms.renamed(|v| occurring.partition_point(|&other| other < v) as u32)
            },
        }
    }

    /// The variables that occur, sorted by name with numbers in numeric order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// The monomials, as they are printed. The constant 1 is the empty one.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Vec<&str>> {
        let named = |term: &[u32]| {
            term.iter()
                .rev()
                .map(|&v| self.names[v as usize].as_str())
                .collect()
        };
        self.terms.in_reading_order().into_iter().map(named)
    }

    /// The number of monomials, which is zero for the zero polynomial.
    pub fn num_terms(&self) -> usize {
        self.terms.len()
    }

    /// The polynomial's value when each variable has the value that `value_of` gives.
    pub fn evaluate(&self, value_of: impl FnMut(&str) -> bool) -> bool {
        let values: Vec<bool> = self.variables().map(value_of).collect();
        let ones = self
            .terms
            .iter()
            .filter(|term| term.iter().all(|&v| values[v as usize]));
        ones.count() % 2 == 1
    }

    /// The polynomial with one variable set to 0 or 1.
    pub fn substitute(&self, variable: &str, value: bool) -> Self {
        let Some(variable) = self.number_of(variable) else {
            return self.clone();
        };
        let mut terms = self.terms.at_zero(variable);
        if value {
            terms = terms.plus(&self.terms.derivative(variable));
        }
        Self::new(&self.names, terms)
    }

    /// The formal derivative, F(x=0) + F(x=1).
    pub fn derivative(&self, variable: &str) -> Self {
        let derivative = |variable| Self::new(&self.names, self.terms.derivative(variable));
        self.number_of(variable)
            .map_or_else(Self::default, derivative)
    }

    /// The sum of the distinct monomials that are left when only `variables` are kept.
    pub fn project(&self, variables: &[&str]) -> Self {
        let mut kept = vec![false; self.names.len()];
        for variable in variables.iter().filter_map(|name| self.number_of(name)) {
            kept[variable as usize] = true;
        }
        Self::new(&self.names, self.terms.project(|v| kept[v as usize]))
    }

    /// The divisors of the form x and x + 1. Zero is given none.
    pub fn trivial_divisors(&self) -> Vec<Self> {
        self.named(take_trivial_divisors(&self.terms, self.names.len()).0)
    }

    /// The irreducible factors, ordered by their variables. A constant is its own only factor.
    ///
    /// # Errors
    /// If an algorithm other than the default would pass its memory limit.
    pub fn factor(&self, algorithm: Algorithm) -> Result<Vec<Self>> {
        if self.names.is_empty() {
            return Ok(vec![self.clone()]);
        }
        Ok(self.named(irreducible_factors(
            &self.terms,
            self.names.len(),
            algorithm,
        )?))
    }

    /// The finest factors that have only `shared` variables in common. Their product, with
    /// x·x = x, is this polynomial.
    ///
    /// # Errors
    /// If a shared variable does not occur, if there are more than 16, or if the polynomial's
    /// length, doubled for each of them, passes 2^28. Also as [`factor`](Self::factor).
    pub fn factor_shared(&self, shared: &[&str], algorithm: Algorithm) -> Result<Vec<Self>> {
        if shared.is_empty() {
            return self.factor(algorithm);
        }
        let shared = self.numbers_of(shared)?;
        Ok(self.named(super::shared::factors(
            &self.terms,
            self.names.len(),
            &shared,
            algorithm,
        )?))
    }

    /// The numbers of the variables with these names: sorted, without repeats.
    pub(super) fn numbers_of(&self, names: &[&str]) -> Result<Vec<u32>> {
        let known = |name: &&str| {
            self.number_of(name).ok_or_else(|| {
                let cause = format!("the polynomial has no variable {}", quoted(name));
                Error::new(ErrorKind::Usage, cause).remedy(suggestion(
                    name,
                    &self.names,
                    "variable",
                ))
            })
        };
        let mut numbers = names.iter().map(known).collect::<Result<Vec<u32>>>()?;
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }

    fn named(&self, mut factors: Vec<Terms>) -> Vec<Self> {
        factors.sort_by_cached_key(Terms::lowest_variable);
        factors
            .into_iter()
            .map(|terms| Self::new(&self.names, terms))
            .collect()
    }

    fn number_of(&self, name: &str) -> Option<u32> {
        let found = self
            .names
            .binary_search_by(|other| natural_order(other, name));
        found.ok().map(|number| number as u32)
    }

    fn combine(&self, other: &Self, operation: fn(&Terms, &Terms) -> Terms) -> Self {
        let mut names = [&self.names[..], &other.names[..]].concat();
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        let [left, right] = [self, other].map(|side| {
            let place = |name: &String| {
                names.partition_point(|other| natural_order(other, name).is_lt()) as u32
            };
            let numbers: Vec<u32> = side.names.iter().map(place).collect();
            side.terms.renamed(|v| numbers[v as usize])
        });
        Self::new(&names, operation(&left, &right))
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_sum(f, self.terms(), " + ", "*")
    }
}

/// Writes a sum of products, with 0 and 1 for the empty ones.
pub(super) fn write_sum<T: fmt::Display>(
    f: &mut fmt::Formatter<'_>,
    terms: impl ExactSizeIterator<Item = Vec<T>>,
    plus: &str,
    times: &str,
) -> fmt::Result {
    if terms.len() == 0 {
        return f.write_str("0");
    }
    for (index, term) in terms.enumerate() {
        f.write_str(if index == 0 { "" } else { plus })?;
        f.write_str(if term.is_empty() { "1" } else { "" })?;
        for (index, factor) in term.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { times })?;
            factor.fmt(f)?;
        }
    }
    Ok(())
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.combine(other, Terms::plus)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        self.combine(other, Terms::times)
    }
}
