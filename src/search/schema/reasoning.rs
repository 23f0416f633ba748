//! What the search weighed, kept for the explanation and for fitting the weights.

use serde::Serialize;

use super::score::placement::Placement;
use super::score::{Terms, Weights};
use crate::search::Options;
use crate::table::Relation;

/// With `--min-saving`, a lookup that something describes is drawn from this score on.
const LEAST_IF_EAGER: f64 = -8.0;

/// A table that was considered.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Assessment {
    pub key: Vec<String>,
    /// The columns that follow the key; none for a fan-out.
    pub columns: Vec<String>,
    pub terms: Terms,
    pub score: f64,
    pub is_asked_for: bool,
    pub is_drawn: bool,
}

/// The columns of one factor of the table, each with its places.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Layout {
    pub columns: Vec<String>,
    /// The columns that tell the rows of each owner apart, and whether it is a branch or the root.
    pub owners: Vec<(Vec<String>, bool)>,
    pub placements: Vec<Placement>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Reasoning {
    pub tables: Vec<Assessment>,
    /// Only if an explanation was asked for.
    pub layouts: Vec<Layout>,
    #[serde(skip)]
    pub weights: Weights,
    #[serde(skip)]
    least_if_described: f64,
}

impl Reasoning {
    pub fn new(options: &Options) -> Self {
        Self {
            weights: options.weights.clone().unwrap_or_default(),
            least_if_described: if options.min_saving.is_some() {
                LEAST_IF_EAGER
            } else {
                0.0
            },
            ..Self::default()
        }
    }

    /// Scores the table on `key`, and says whether that is enough to draw it. Nothing is recorded.
    pub fn assess(
        &self,
        table: &Relation,
        key: &[usize],
        columns: &[usize],
        terms: Terms,
    ) -> Assessment {
        let score = terms.score(&self.weights);
        Assessment {
            key: table.names_of(key),
            columns: table.names_of(columns),
            terms,
            score,
            is_asked_for: false,
            is_drawn: score
                > if columns.is_empty() {
                    0.0
                } else {
                    self.least_if_described
                },
        }
    }

    /// Keeps `assessment`, and returns whether its table is drawn.
    pub fn record(&mut self, mut assessment: Assessment, is_asked_for: bool) -> bool {
        assessment.is_asked_for = is_asked_for;
        assessment.is_drawn |= is_asked_for;
        self.tables.push(assessment);
        self.tables[self.tables.len() - 1].is_drawn
    }
}
