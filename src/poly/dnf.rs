//! AND-decomposition of monotone and full DNFs.
//!
//! Each literal becomes a variable and each term a monomial. For these two kinds of formula the
//! terms are determined by the function, so its conjuncts are the polynomial's factors.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::factor::{Algorithm, irreducible_factors};
use super::parse::{DNF, Parsed, error_at, parse};
use super::polynomial::write_sum;
use super::terms::{TermList, Terms, holds};
use crate::text::quoted;
use crate::{Error, Result};

/// A formula in disjunctive normal form that is *monotone* (nothing is negated) or *full*
/// (every term holds every variable).
///
/// It parses from text such as `x & !y | !x & y`. Parsing drops repeated and absorbed terms, and
/// refuses any other kind of DNF.
///
/// ```
/// use tabdecomp::{Algorithm, poly::Dnf};
///
/// let formula: Dnf = "x & u | x & v | y & u | y & v | x & u & v".parse()?;
/// let conjuncts = formula.decompose(Algorithm::default())?;
/// assert_eq!(conjuncts[0].to_string(), "u | v");
/// assert_eq!(conjuncts[1].to_string(), "x | y");
/// # Ok::<(), tabdecomp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dnf {
    names: Arc<[String]>,
    /// Variable v gives the literals 2v and, negated, 2v + 1.
    terms: Terms,
    redundant_terms: usize,
}

/// A variable or its negation, printed as `x` or `!x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Literal<'a> {
    /// The variable's name.
    pub variable: &'a str,
    /// Whether the literal is true when the variable is false.
    pub negated: bool,
}

impl Dnf {
    /// The variables that occur, sorted by name with numbers in numeric order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        let mut occurring: Vec<u32> = self
            .terms
            .iter()
            .flatten()
            .map(|literal| literal / 2)
            .collect();
        occurring.sort_unstable();
        occurring.dedup();
        occurring
            .into_iter()
            .map(|variable| self.names[variable as usize].as_str())
    }

    /// The terms, as they are printed. The constant true is the empty one.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Vec<Literal<'_>>> {
        let literal = |&literal: &u32| Literal {
            variable: &self.names[literal as usize / 2],
            negated: literal % 2 == 1,
        };
        (self.terms.in_reading_order().into_iter())
            .map(move |term| term.iter().rev().map(literal).collect())
    }

    /// The number of terms, which is zero for the constant false.
    pub fn num_terms(&self) -> usize {
        self.terms.len()
    }

    /// How many terms were dropped in parsing, because others repeat or absorb them.
    pub fn redundant_terms(&self) -> usize {
        self.redundant_terms
    }

    /// The formula's value when each variable has the value that `value_of` gives.
    pub fn evaluate(&self, mut value_of: impl FnMut(&str) -> bool) -> bool {
        let mut is_true =
            |&literal: &u32| value_of(&self.names[literal as usize / 2]) == (literal % 2 == 0);
        self.terms.iter().any(|term| term.iter().all(&mut is_true))
    }

    /// The finest formulas in disjoint variables whose conjunction is this one.
    ///
    /// # Errors
    /// If an algorithm other than the default would pass its memory limit.
    pub fn decompose(&self, algorithm: Algorithm) -> Result<Vec<Self>> {
        if self.terms.lowest_variable().is_none() {
            return Ok(vec![self.clone()]);
        }
        let mut factors = irreducible_factors(&self.terms, 2 * self.names.len(), algorithm)?;
        factors.sort_by_cached_key(Terms::lowest_variable);
        let conjunct = |terms| Self {
            names: Arc::clone(&self.names),
            terms,
            redundant_terms: 0,
        };
        Ok(factors.into_iter().map(conjunct).collect())
    }
}

impl FromStr for Dnf {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = parse(text, &DNF)?;
        let written = parsed.terms.len();
        let negation = parsed
            .terms
            .iter()
            .flatten()
            .copied()
            .find(|literal| literal % 2 == 1);
        let terms = match negation {
            None => without_absorbed(&parsed.terms.distinct(), 2 * parsed.names.len()),
            Some(negation) => {
                check_full(text, &parsed, negation / 2)?;
                parsed.terms.distinct()
            }
        };
        Ok(Self {
            names: parsed.names.into(),
            redundant_terms: written - terms.len(),
            terms,
        })
    }
}

fn check_full(text: &str, parsed: &Parsed, negated: u32) -> Result<()> {
    let name = |variable: u32| quoted(&parsed.names[variable as usize]);
    for (term, &start) in parsed.terms.iter().zip(&parsed.starts) {
        if let Some(pair) = term.windows(2).find(|pair| pair[0] / 2 == pair[1] / 2) {
            let cause = format!(
                "the DNF is neither monotone nor full: this term holds both {} and its negation",
                name(pair[0] / 2)
            );
            return Err(error_at(text, start, cause).remedy("remove the term, which is never true"));
        }
        if term.len() < parsed.names.len() {
            let lacking = (0..).find(|v| !holds(term, 2 * v) && !holds(term, 2 * v + 1));
            let cause = format!(
                "the DNF is neither monotone ({} is negated) nor full (this term lacks {})",
                name(negated),
                name(lacking.unwrap_or_default())
            );
            return Err(error_at(text, start, cause).remedy(
                "give every term every variable, or use no negation: other DNFs can decompose in ways that their terms do not show",
            ));
        }
    }
    Ok(())
}

/// Drops each term that holds all the literals of another.
fn without_absorbed(terms: &Terms, literals: usize) -> Terms {
    let counts = terms.occurrences(literals);
    let signature = |term: &[u32]| {
        term.iter()
            .fold(0_u64, |bits, literal| bits | 1 << (literal / 2 % 64))
    };
    let mut by_length: Vec<&[u32]> = terms.iter().collect();
    by_length.sort_by_key(|term| term.len());

    let mut kept = TermList::default();
    // A term can only absorb those that hold its rarest literal.
    let mut by_rarest = vec![Vec::<(u64, &[u32])>::new(); literals];
    for same_length in by_length.chunk_by(|a, b| a.len() == b.len()) {
        let is_absorbed = |term: &[u32]| {
            let outside = !signature(term);
            let mut shorter = term
                .iter()
                .flat_map(|&literal| &by_rarest[literal as usize]);
            shorter.any(|&(bits, other)| {
                bits & outside == 0 && other.iter().all(|&literal| holds(term, literal))
            })
        };
        let survivors: Vec<&[u32]> = same_length
            .iter()
            .copied()
            .filter(|term| !is_absorbed(term))
            .collect();
        for term in survivors {
            kept.push(term.iter().copied());
            match term.iter().min_by_key(|&&literal| counts[literal as usize]) {
                Some(&rarest) => by_rarest[rarest as usize].push((signature(term), term)),
                // The constant true absorbs everything.
                None => return kept.distinct(),
            }
        }
    }
    kept.distinct()
}

impl fmt::Display for Dnf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_sum(f, self.terms(), " | ", " & ")
    }
}

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.negated { "!" } else { "" },
            self.variable
        )
    }
}
