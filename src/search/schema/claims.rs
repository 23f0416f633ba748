//! The tables that may own columns, and how strongly each claims one.

use indexmap::IndexMap;

use super::dependency::{Dependency, Leniency};
use super::evidence::{Candidate, Evidence};
use super::fan_out::Base;
use super::key::Key;

/// The most that one dependency counts, in nats. Tables do hold columns that a coarser key
/// happens to determine, so no number of rows makes it certain.
const MOST_EVIDENCE: f64 = 7.0;

/// A column of few values is often tied to a key by a rule of the business, and not as its attribute.
fn most_evidence(values: usize) -> f64 {
    MOST_EVIDENCE.min(3.0 + 1.35 * (values.max(1) as f64).ln())
}

/// Where the parent's rows are all consistent, a departure is a whole row of the parent, and
/// more likely meant. So this many times fewer are taken for dirt.
const RARER_IN_PARENT: f64 = 3.0;

/// Every column is tried against every key, so this much agreement is expected of some.
pub(super) const CHANCE: f64 = 1.4;

/// What speaks for putting a column in a table.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claim {
    /// In nats, summed along the tables that lead to this one.
    pub evidence: f64,
    /// The share of that which is this table's own.
    pub own: f64,
    /// Whether it has a value for at least every other key, as a name has.
    pub is_telling: bool,
    /// The keys that have the value of another, blanks aside.
    pub repeats: usize,
    pub fills_blanks: bool,
    pub varies_without_key: bool,
    pub is_dirty: bool,
    /// Whether some departures are not evidently dirt.
    pub is_doubtful: bool,
}

/// A table that may own columns: a base, or an entity.
#[derive(Debug)]
pub(super) struct Owner {
    /// `None` for the flat table itself.
    pub key: Option<Key>,
    pub base: Option<Base>,
    /// Whether it is an entity whose key is not named as one.
    pub is_unnamed: bool,
    /// The coarsest earlier owner that determines its key.
    pub parent: Option<usize>,
    /// The columns whose names say what it is about.
    pub namesakes: Vec<usize>,
    pub claims: IndexMap<usize, Claim>,
}

impl Owner {
    pub fn is_branch(&self) -> bool {
        self.base.as_ref().is_some_and(|base| base.key.is_empty())
    }

    /// `None` if it cannot hold `column`.
    pub fn claim(&self, column: usize) -> Option<Claim> {
        let is_in_core = self
            .base
            .as_ref()
            .is_some_and(|base| base.core.contains(&column));
        self.claims
            .get(&column)
            .copied()
            .or(is_in_core.then(Claim::default))
    }

    /// The key of a lookup, which also stands in another table.
    pub fn foreign_key(&self) -> Option<&[usize]> {
        self.key
            .as_ref()
            .filter(|_| self.base.is_none())
            .map(|key| &key.columns[..])
    }
}

/// The claims of `candidate`, whose key has `repeats` among the rows of `parent`.
pub(super) fn claims(
    evidence: &Evidence,
    candidate: &Candidate,
    parent: Option<&Owner>,
    repeats: usize,
) -> IndexMap<usize, Claim> {
    let (leniency, profiles) = (evidence.leniency, evidence.profiles);
    let claim = |(&column, found): (&usize, &Dependency)| {
        let inherited = parent.and_then(|parent| parent.claims.get(&column));
        let is_exact_above = parent.is_some_and(|parent| !parent.is_branch())
            && inherited.is_some_and(|claim| !claim.is_dirty);
        let share = leniency.share / if is_exact_above { RARER_IN_PARENT } else { 1.0 };
        let weight = found.evidence(repeats, Leniency { share, ..leniency })? - CHANCE;

        let is_label = found.values > 1 && found.values >= candidate.values;
        let is_namesake = profiles[column].is_text
            && profiles[column]
                .name
                .starts_like(&profiles[candidate.key.columns[0]].name);
        let own = match is_label {
            // With a few rows in the parent, `region_name` has only its name to show.
            true if is_namesake && repeats > 0 => weight.clamp(most_evidence(1), MOST_EVIDENCE),
            true => weight.clamp(0.0, MOST_EVIDENCE),
            false => weight.clamp(0.0, most_evidence(found.values)),
        };
        let claim = Claim {
            evidence: inherited.map_or(0.0, |claim| claim.evidence) + own,
            own,
            is_telling: 2 * found.values >= candidate.values,
            repeats: found
                .filled_keys
                .min(candidate.values)
                .saturating_sub(found.values),
            varies_without_key: found.varies_without_key,
            fills_blanks: found.blanks.rows > 0.0,
            is_dirty: found.departing > 0 || found.varies_without_key,
            is_doubtful: !found.is_only_dirty(leniency),
        };
        Some((column, claim))
    };
    candidate.dependents.iter().filter_map(claim).collect()
}
