//! A table that may hold columns, and what the data says of each column that it could hold.

use indexmap::IndexMap;

use super::fan_out::Base;
use crate::search::schema::facts::dependency::{Dependency, Leniency};
use crate::search::schema::facts::evidence::{Candidate, Evidence};
use crate::search::schema::facts::key::Key;
use crate::search::schema::score::diminished;
use crate::search::schema::score::tables::MOST_EVIDENCE;

/// Where the parent's rows are all consistent, a departure is a whole row of the parent, and
/// more likely meant. So this many times fewer are taken for dirt.
const RARER_IN_PARENT: f64 = 3.0;

/// Every column is tried against every key, so this many nats of agreement are expected of some.
const CHANCE: f64 = 1.4;

/// In a corrupt table a row also departs if its key was struck, and the rate is only an estimate.
const NOISE_ROOM: f64 = 4.0;

/// With this many nats, a dependency is as likely to be real as not.
const EVEN_ODDS: f64 = 3.0;

/// How a table determines a column.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Claim {
    /// The evidence in nats, among the rows of the table above.
    pub own: f64,
    /// Summed along the tables that lead to this one: the logarithm of that evidence, and the chance that it is real.
    pub follows: f64,
    pub follows_surely: f64,
    /// Its distinct values, and the keys that have the value of another.
    pub values: usize,
    pub repeats: usize,
    /// Whether it is text with about a value for each key, as a name is.
    pub is_label: bool,
    pub fills_blanks: bool,
    pub varies_without_key: bool,
    pub is_dirty: bool,
    /// The share of the rows that could depart which do.
    pub departing: f64,
    /// Whether the table above is a lookup from whose key it never departs.
    pub is_exact_above: bool,
    /// Whether some departures are not evidently dirt.
    pub is_doubtful: bool,
    /// Whether they are the history of a few keys, and whether a date orders it.
    pub is_history: bool,
    pub is_dated: bool,
}

/// A base, or a lookup.
#[derive(Debug)]
pub(crate) struct Owner {
    /// `None` for the flat table itself.
    pub key: Option<Key>,
    pub base: Option<Base>,
    /// The coarsest earlier owner that determines its key, and how often the key repeats there.
    pub parent: Option<usize>,
    pub repeats: usize,
    /// The columns whose names say what it is about.
    pub namesakes: Vec<usize>,
    pub claims: IndexMap<usize, Claim>,
    /// How many columns follow its key beyond chance.
    pub dependents: usize,
    pub is_asked_for: bool,
}

impl Owner {
    /// `candidate` as a lookup of `owners[parent]`, among whose rows its key has `repeats`.
    pub fn new(
        evidence: &Evidence,
        candidate: &Candidate,
        owners: &[Self],
        parent: Option<usize>,
        repeats: usize,
    ) -> Self {
        let (leniency, above) = (evidence.leniency, parent.map(|parent| &owners[parent]));
        let claim = |(&column, found): (&usize, &Dependency)| {
            let inherited = above.and_then(|parent| parent.claims.get(&column));
            let is_exact_above = above.is_some_and(|parent| !parent.is_branch())
                && inherited.is_some_and(|claim| !claim.is_dirty);
            let share = leniency.share / if is_exact_above { RARER_IN_PARENT } else { 1.0 };
            let own = (found.evidence(repeats, Leniency { share, ..leniency })? - CHANCE)
                .clamp(0.0, MOST_EVIDENCE);
            let own = if found.values > 1 { own } else { 0.0 };
            let inherited = inherited.copied().unwrap_or_default();
            let claim = Claim {
                own,
                follows: inherited.follows + diminished(own),
                follows_surely: inherited.follows_surely + own / (own + EVEN_ODDS),
                values: found.values,
                repeats: found
                    .filled_keys
                    .min(candidate.values)
                    .saturating_sub(found.values),
                // People and places share names, which is why they get codes.
                is_label: evidence.profiles[column].is_text
                    && found.values > 1
                    && 4 * found.values >= 3 * candidate.values,
                // In a corrupt table, blank keys are dirt too.
                varies_without_key: found.varies_without_key && leniency.noise == 0.0,
                fills_blanks: found.blanks.rows > 0.0,
                is_dirty: found.departing > 0 || found.varies_without_key,
                departing: found.departing_share(),
                is_exact_above,
                is_doubtful: !found.is_only_dirty(leniency)
                    && found.departing_share() > NOISE_ROOM * leniency.noise,
                is_history: found.is_history,
                is_dated: found.is_dated,
            };
            Some((column, claim))
        };
        let claims = IndexMap::from_iter(candidate.dependents.iter().filter_map(claim));
        Self {
            dependents: claims.values().filter(|claim| claim.own > 0.0).count(),
            key: Some(candidate.key.clone()),
            base: None,
            parent,
            repeats,
            namesakes: candidate.key.columns.clone(),
            claims,
            is_asked_for: false,
        }
    }

    /// The flat table itself, which can hold any column.
    pub fn root(width: usize) -> Self {
        Self {
            key: None,
            base: Some(Base::default()),
            parent: None,
            repeats: 0,
            namesakes: Vec::new(),
            dependents: 0,
            claims: (0..width)
                .map(|column| (column, Claim::default()))
                .collect(),
            is_asked_for: false,
        }
    }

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

    /// The columns that tell its rows apart; none for the flat table itself.
    pub fn determinant(&self) -> &[usize] {
        self.key.as_ref().map_or(&[], |key| &key.columns)
    }
}
