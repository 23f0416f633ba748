//! The results of `poly` and `dnf` as JSON.

use std::borrow::Cow;

use serde::Serialize;

use crate::poly::{Dnf, Polynomial};
use crate::text::printable;

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Terms<'a> {
    Monomials(Vec<Vec<&'a str>>),
    Literals(Vec<Vec<String>>),
}

#[derive(Serialize)]
pub(super) struct Factor<'a> {
    variables: Vec<&'a str>,
    terms: Terms<'a>,
}

#[derive(Serialize)]
pub(super) struct Product<'a> {
    pub left: Terms<'a>,
    pub right: Terms<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Report<'a> {
    Factors {
        factors: Vec<Factor<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        defect: Option<Terms<'a>>,
    },
    Sum {
        left: &'a [String],
        right: &'a [String],
        products: Vec<Product<'a>>,
    },
}

#[derive(Serialize)]
struct Output<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    report: Report<'a>,
}

#[derive(Serialize)]
struct Outputs<'a> {
    outputs: Vec<Output<'a>>,
}

impl<'a> From<&'a Polynomial> for Terms<'a> {
    fn from(polynomial: &'a Polynomial) -> Self {
        Self::Monomials(polynomial.terms().collect())
    }
}

impl<'a> From<&'a Polynomial> for Factor<'a> {
    fn from(factor: &'a Polynomial) -> Self {
        Self {
            variables: factor.variables().collect(),
            terms: factor.into(),
        }
    }
}

impl<'a> From<&'a Dnf> for Factor<'a> {
    fn from(conjunct: &'a Dnf) -> Self {
        let spelled = conjunct
            .terms()
            .map(|term| term.iter().map(ToString::to_string).collect());
        Self {
            variables: conjunct.variables().collect(),
            terms: Terms::Literals(spelled.collect()),
        }
    }
}

/// On one line: factors can have millions of symbols.
pub(super) fn line<'a>(reports: impl Iterator<Item = (Option<&'a str>, Report<'a>)>) -> String {
    let outputs: Vec<_> = reports
        .map(|(name, report)| Output { name, report })
        .collect();
    // Variables are always safe to print, but the name of an output is any text.
    let steers_terminal = |text: &str| matches!(printable(text), Cow::Owned(_));
    let is_safe = !outputs
        .iter()
        .filter_map(|output| output.name)
        .any(steers_terminal);
    let line = match &outputs[..] {
        [only] => serde_json::to_string(only),
        _ => serde_json::to_string(&Outputs { outputs }),
    };
    let line = line.expect("reports have string keys only");
    if is_safe {
        return line;
    }
    let escaped = |character: char| match character.to_string() {
        text if steers_terminal(&text) => format!("\\u{:04x}", u32::from(character)),
        text => text,
    };
    line.chars().map(escaped).collect()
}
