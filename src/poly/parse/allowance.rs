//! The limits on multiplying out.

use super::scan::located;
use crate::poly::absorb::{MOST_COMPARISONS, without_absorbed};
use crate::poly::terms::Terms;
use crate::text::number;
use crate::{Error, ErrorKind, Result};

/// The most terms in a product, unless one of its factors has more.
pub(super) const MOST_TERMS: usize = 1 << 20;

/// The most terms and literals that are handled in all, besides four for each byte of the text.
const MOST_SYMBOLS: usize = 1 << 27;

/// How many plain steps on machine words cost as much as one symbol.
pub(super) const STEPS_PER_SYMBOL: usize = 16;

/// The work that a text may still cause.
pub(super) struct Allowance<'a> {
    text: &'a str,
    /// Where the expression that is being expanded starts.
    pub start: usize,
    symbols: usize,
    comparisons: usize,
}

impl<'a> Allowance<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            start: 0,
            symbols: MOST_SYMBOLS + 4 * text.len(),
            comparisons: MOST_COMPARISONS,
        }
    }

    /// Pays for handling `symbols` of the expression at `start`.
    pub fn pay_at(&mut self, symbols: usize, start: usize) -> Result<()> {
        self.start = start;
        self.pay(symbols)
    }

    pub fn pay(&mut self, symbols: usize) -> Result<()> {
        let limit = || format!("{} symbols", number(MOST_SYMBOLS));
        let left = self.symbols.checked_sub(symbols);
        self.symbols = left.ok_or_else(|| too_long(self.text, self.start, &limit()))?;
        Ok(())
    }

    pub fn check_terms(&self, terms: usize, most: usize) -> Result<()> {
        if terms > most {
            let limit = format!("{} terms", number(MOST_TERMS));
            return Err(too_long(self.text, self.start, &limit));
        }
        Ok(())
    }

    pub fn without_absorbed(&mut self, terms: &Terms, literals: usize) -> Result<Terms> {
        without_absorbed(terms, literals, &mut self.comparisons)
            .ok_or_else(|| too_many_comparisons(self.text, self.start))
    }
}

pub(in crate::poly) fn too_many_comparisons(text: &str, start: usize) -> Error {
    too_long(
        text,
        start,
        &format!("{} comparisons of terms", number(MOST_COMPARISONS)),
    )
}

/// The refusal to multiply out the expression at `start`.
fn too_long(text: &str, start: usize, limit: &str) -> Error {
    let cause = format!("multiplying this out would pass the expansion limit of {limit}");
    located(Error::new(ErrorKind::Limit, cause), text, start)
        .remedy("take it in parts: factors without a common variable can be given one at a time")
}
