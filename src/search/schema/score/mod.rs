//! One score: a sum of named `terms`, each times its weight from `weights.tsv`.
//!
//! A table's score is the log-odds that a modeller would draw it. A column's score in a table is
//! that of a conditional random field over the columns, in their order. `benches/schemas/fit.py`
//! fits the weights to labelled files; they are not edited by hand.

pub(super) mod placement;
pub(super) mod tables;
mod terms;

use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use serde::{Serialize, Serializer};

use self::terms::TERMS;
pub(crate) use self::terms::Term;
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// A weight for each [`Term`].
#[derive(Clone, Debug)]
pub(crate) struct Weights(Arc<[f64]>);

impl Default for Weights {
    fn default() -> Self {
        static FITTED: LazyLock<Weights> = LazyLock::new(|| {
            include_str!("weights.tsv")
                .parse()
                .expect("the weights name terms")
        });
        FITTED.clone()
    }
}

/// Each line has a term's name and its weight. A term without a line weighs nothing.
impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut weights = vec![0.0; TERMS.len()];
        for line in text
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            let entry = line.split_once('\t').and_then(|(name, weight)| {
                let weight = weight
                    .trim()
                    .parse()
                    .ok()
                    .filter(|weight: &f64| weight.is_finite())?;
                Some((TERMS.iter().position(|(known, _)| *known == name)?, weight))
            });
            let Some((term, weight)) = entry else {
                let cause = format!("{} is not a term, a tab and a weight", quoted(line));
                return Err(Error::new(ErrorKind::Usage, cause));
            };
            weights[term] = weight;
        }
        Ok(Self(weights.into()))
    }
}

/// How far each term holds of one candidate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms(Vec<(Term, f64)>);

impl Terms {
    #[must_use]
    pub fn with(mut self, term: Term, value: impl Into<f64>) -> Self {
        let value = value.into();
        self.0.extend((value != 0.0).then_some((term, value)));
        self
    }

    pub fn has(&self, term: Term) -> bool {
        self.0.iter().any(|&(own, _)| own == term)
    }

    pub fn score(&self, weights: &Weights) -> f64 {
        self.0
            .iter()
            .map(|&(term, value)| weights.0[term as usize] * value)
            .sum()
    }

    /// These terms and those of `other`, times `factor`.
    #[must_use]
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        for &(term, value) in &other.0 {
            match self.0.iter_mut().find(|(own, _)| *own == term) {
                Some((_, own)) => *own += factor * value,
                None => self.0.push((term, factor * value)),
            }
        }
        self
    }

    /// The words of each term with its value and what it adds to the score, the greatest first.
    pub fn reasons(&self, weights: &Weights) -> Vec<(&'static str, f64, f64)> {
        let reason = |&(term, value): &(Term, f64)| {
            (
                TERMS[term as usize].1,
                value,
                weights.0[term as usize] * value,
            )
        };
        let mut reasons = Vec::from_iter(
            self.0
                .iter()
                .map(reason)
                .filter(|(words, ..)| !words.is_empty()),
        );
        reasons.sort_by(|a, b| b.2.total_cmp(&a.2));
        reasons
    }
}

impl Serialize for Terms {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.0
                .iter()
                .map(|&(term, value)| (TERMS[term as usize].0, value)),
        )
    }
}

/// The natural logarithm of one more than `amount`, so that much more of a thing counts a little more.
pub(crate) fn diminished(amount: f64) -> f64 {
    amount.max(0.0).ln_1p()
}

pub(crate) fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}
