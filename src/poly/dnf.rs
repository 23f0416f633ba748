//! AND-decomposition of unate and full DNFs.
//!
//! Each literal becomes a variable and each term a monomial. For these two kinds of formula the
//! terms are determined by the function, so its conjuncts are the polynomial's factors.

use std::fmt;
use std::sync::Arc;

use super::absorb::{MOST_COMPARISONS, without_absorbed};
use super::factor::{Algorithm, irreducible_factors};
use super::parse::{Parsed, error_at, too_many_comparisons};
use super::polynomial::write_sum;
use super::terms::{TermList, Terms, holds};
use crate::Result;
use crate::message::{flag, message};
use crate::text::quoted;

/// A formula in disjunctive normal form that is *unate* (no variable stands both plain and
/// negated) or *full* (every term holds every variable).
///
/// It parses from text such as `x & !y | !x & y`, or any other [`Notation`](super::Notation).
/// Parsing drops repeated and absorbed terms, and refuses any other kind of DNF.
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

impl Dnf {
    /// Refuses a formula that is neither unate nor full. `output` names it, if it is one of several.
    pub(super) fn from_parsed(text: &str, parsed: Parsed, output: Option<&str>) -> Result<Self> {
        let (written, literals) = (parsed.terms.len(), 2 * parsed.names.len());
        let (mut is_full, mut fault) = (false, None);
        if let Some(binate) = binate_variable(&parsed.terms, literals) {
            check_consistent(text, &parsed)?;
            fault = check_full(text, &parsed, binate, output).err();
            is_full = fault.is_none();
        }
        let mut terms = parsed.terms.distinct();
        if !parsed.is_minimal && !is_full {
            let mut comparisons = if parsed.is_expanded {
                MOST_COMPARISONS
            } else {
                usize::MAX
            };
            terms = without_absorbed(&terms, literals, &mut comparisons)
                .ok_or_else(|| too_many_comparisons(text, parsed.starts[0]))?;
        }
        // The terms at fault may all have been absorbed.
        if let Some(fault) = fault
            && binate_variable(&terms, literals).is_some()
        {
            return Err(fault);
        }
        Ok(Self {
            names: parsed.names.into(),
            redundant_terms: written - terms.len(),
            terms,
        })
    }
}

/// A variable that occurs both plain and negated.
fn binate_variable(terms: &TermList, literals: usize) -> Option<usize> {
    if terms.iter().flatten().all(|literal| literal % 2 == 0) {
        return None;
    }
    (terms.occurrences(literals).chunks(2)).position(|signs| signs[0] > 0 && signs[1] > 0)
}

fn check_consistent(text: &str, parsed: &Parsed) -> Result<()> {
    for (term, &start) in parsed.terms.iter().zip(&parsed.starts) {
        if let Some(pair) = term.windows(2).find(|pair| pair[0] / 2 == pair[1] / 2) {
            let cause = format!(
                "the DNF is neither monotone, unate nor full: this term holds both {} and its negation",
                quoted(&parsed.names[pair[0] as usize / 2])
            );
            return Err(error_at(text, start, cause).remedy("remove the term, which is never true"));
        }
    }
    Ok(())
}

fn check_full(text: &str, parsed: &Parsed, binate: usize, output: Option<&str>) -> Result<()> {
    let counts = parsed.terms.occurrences(2 * parsed.names.len());
    let occurring = (0..)
        .zip(counts.chunks(2))
        .filter(|(_, signs)| *signs != [0, 0]);
    let occurring: Vec<u32> = occurring.map(|(variable, _)| variable).collect();
    for (term, &start) in parsed.terms.iter().zip(&parsed.starts) {
        if term.len() < occurring.len()
            && let Some(&lacking) =
                (occurring.iter()).find(|&v| !holds(term, 2 * v) && !holds(term, 2 * v + 1))
        {
            let (subject, others) = match output {
                Some(name) => (
                    format!("output {}", quoted(name)),
                    message!("; {} takes another output alone", flag("output")),
                ),
                None => ("the DNF".into(), "".into()),
            };
            let cause = format!(
                "{subject} is neither monotone nor unate ({} stands both plain and negated) nor full ({} lacks {})",
                quoted(&parsed.names[binate]),
                if parsed.is_expanded {
                    "multiplied out, a term here"
                } else {
                    "this term"
                },
                quoted(&parsed.names[lacking as usize])
            );
            return Err(error_at(text, start, cause).remedy(message!(
                "its terms need not show how it decomposes: use `tabdecomp poly`, which takes any formula, or give every term every variable{}", others
            )));
        }
    }
    Ok(())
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
