//! Which keys stand for something that deserves a table.
//!
//! Keys are judged from the finest to the coarsest, each in the table that would hold it:
//!
//! - A column named as an identifier is an entity.
//! - Any other needs dependents that chance does not explain and that are no formula of it.
//! - If an entity determines it, it may be just an attribute, as a customer's city is. Then it also
//!   needs a second column that names the same thing, as a country's code has the country's name.

use indexmap::IndexMap;

use super::calendar::is_part_of;
use super::dependency::{Dependency, Leniency, may_follow, probes};
use super::derived::{is_computed, is_copy};
use super::evidence::{Candidate, Evidence};
use super::fan_out::Base;
use super::kind::Kind;
use super::votes::Key;
use crate::search::work::Work;

/// The most that one dependency counts, in nats. Tables do hold columns that a coarser key
/// happens to determine, so no number of rows makes it certain.
const MOST_EVIDENCE: f64 = 7.0;

/// A column of few values is often tied to a key by a rule of the business, and not as its attribute.
pub(super) fn most_evidence(values: usize) -> f64 {
    MOST_EVIDENCE.min(3.0 + 1.35 * (values.max(1) as f64).ln())
}

/// Where the parent's rows are all consistent, a departure is a whole row of the parent, and
/// more likely meant. So this many times fewer are taken for dirt.
const RARER_IN_PARENT: f64 = 3.0;

/// Every column is tried against every key, so this much agreement is expected of some.
const CHANCE: f64 = 1.4;

/// What speaks for putting a column in a table.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claim {
    /// In nats, summed along the tables that lead to this one.
    pub evidence: f64,
    /// The share of that which is this table's own.
    pub own: f64,
    /// Whether it has about a value for each key, as a name has.
    pub is_telling: bool,
    /// The keys that have the value of another, blanks aside.
    repeats: usize,
    fills_blanks: bool,
    varies_without_key: bool,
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

pub(super) struct Entities<'a> {
    evidence: &'a Evidence<'a>,
    /// Lifts the bars that keep doubtful lookups out.
    is_eager: bool,
    owners: Vec<Owner>,
}

impl<'a> Entities<'a> {
    /// The bases, then the entities from the finest to the coarsest. `shared` is an entity in any case.
    pub fn find(
        evidence: &'a Evidence<'a>,
        bases: Vec<Base>,
        shared: &[usize],
        is_eager: bool,
    ) -> Vec<Owner> {
        let mut entities = Self {
            evidence,
            is_eager,
            owners: Vec::new(),
        };
        if bases.is_empty() {
            entities.owners.push(Owner {
                key: None,
                base: Some(Base {
                    core: Vec::new(),
                    hubs: Vec::new(),
                    key: Vec::new(),
                }),
                parent: None,
                namesakes: Vec::new(),
                claims: (0..evidence.table.width())
                    .map(|column| (column, Claim::default()))
                    .collect(),
            });
        }
        bases.into_iter().for_each(|base| entities.add_base(base));
        let is_hub = |owners: &[Owner], key: &[usize]| {
            owners
                .iter()
                .flat_map(|owner| &owner.base)
                .any(|base| base.key == key)
        };
        if shared.len() > 1 && !is_hub(&entities.owners, shared) {
            entities.consider(&entities.examine(shared), true);
        }
        for candidate in &evidence.candidates {
            if !is_hub(&entities.owners, &candidate.key.columns) {
                entities.consider(candidate, candidate.key.columns == shared);
            }
        }
        entities.keep_references_optional();
        entities.owners
    }

    /// An employee without a department is not in need of one, whatever others with that job have.
    fn keep_references_optional(&mut self) {
        let is_labelled = |owner: &&Owner| {
            owner
                .claims
                .values()
                .any(|claim| claim.is_telling && claim.own > 0.0 && !claim.varies_without_key)
        };
        let keys: Vec<usize> = self
            .owners
            .iter()
            .filter(is_labelled)
            .filter_map(Owner::foreign_key)
            .flatten()
            .copied()
            .collect();
        for owner in self.owners.iter_mut().filter(|owner| owner.base.is_none()) {
            owner
                .claims
                .retain(|column, claim| !claim.fills_blanks || !keys.contains(column));
        }
    }

    fn examine(&self, columns: &[usize]) -> Candidate {
        let evidence = self.evidence;
        let key = Key::new(evidence.table, evidence.profiles, columns);
        let all = Vec::from_iter(0..evidence.table.width());
        evidence
            .examine(vec![key], &all, &mut Work::new(u64::MAX))
            .0
            .remove(0)
    }

    fn add_base(&mut self, base: Base) {
        let is_branch = base.key.is_empty();
        let mut candidate = self.examine(if is_branch { &base.core } else { &base.key });
        let holds_hub = |owner: &Owner| {
            !is_branch
                && owner
                    .base
                    .as_ref()
                    .is_some_and(|other| other.hubs.contains(&base.key[0]))
        };
        let parent = self.owners.iter().position(holds_hub);
        let repeats = parent.map_or(0, |parent| self.repeats_in(parent, &candidate.key));
        // A branch has a row for a hub without partners, whatever is blank in it.
        let table = self.evidence.table;
        let exact = (0..table.width()).filter(|&column| {
            is_branch
                && candidate
                    .key
                    .groups
                    .determines(table.column(column).groups())
        });
        let exact: Vec<usize> = exact.collect();
        candidate.dependents.retain(|_, found| {
            !found.varies_without_key || found.is_only_dirty(self.evidence.leniency)
        });
        let mut claims = self.claims(&candidate, parent, repeats);
        claims.retain(|column, _| {
            !is_branch
                || !candidate.dependents[column].varies_without_key
                || exact.contains(column)
                || candidate.dependents[column].departing > 0
        });
        claims.extend(exact.into_iter().map(|column| (column, Claim::default())));
        self.owners.push(Owner {
            key: Some(candidate.key),
            namesakes: base.key.clone(),
            base: Some(base),
            parent,
            claims,
        });
    }

    fn rows_of(&self, owner: usize) -> usize {
        self.owners[owner]
            .key
            .as_ref()
            .map_or(self.evidence.table.rows(), |key| key.groups.count())
    }

    /// How often `key` repeats among the rows of `owner`.
    fn repeats_in(&self, owner: usize, key: &Key) -> usize {
        let Some(rows) = &self.owners[owner].key else {
            return self.evidence.flat_repeats(key);
        };
        let mut is_seen = vec![false; key.groups.count()];
        let groups = rows
            .groups
            .first_rows()
            .iter()
            .map(|&row| key.group_of(row));
        groups
            .filter(|&group| {
                !key.is_blank(group) && std::mem::replace(&mut is_seen[group as usize], true)
            })
            .count()
    }

    fn claims(
        &self,
        candidate: &Candidate,
        parent: Option<usize>,
        repeats: usize,
    ) -> IndexMap<usize, Claim> {
        let leniency = self.evidence.leniency;
        let claim = |(&column, found): (&usize, &Dependency)| {
            let parent = parent.map(|parent| &self.owners[parent]);
            let inherited = parent.and_then(|parent| parent.claims.get(&column));
            let is_exact_above = parent.is_some_and(|parent| !parent.is_branch())
                && inherited.is_some_and(|claim| !claim.is_dirty);
            let share = leniency.share / if is_exact_above { RARER_IN_PARENT } else { 1.0 };
            let is_label = found.values > 1 && found.values >= candidate.values;
            let most = if is_label {
                MOST_EVIDENCE
            } else {
                most_evidence(found.values)
            };
            let own = (found.evidence(repeats, Leniency { share, ..leniency })? - CHANCE)
                .clamp(0.0, most);
            // With a few rows in the parent, a column such as `region_name` has only its name to show.
            let profiles = self.evidence.profiles;
            let is_namesake = is_label
                && repeats > 0
                && profiles[column].is_text
                && profiles[column]
                    .name
                    .starts_like(&profiles[candidate.key.columns[0]].name);
            let own = if is_namesake {
                own.max(most_evidence(1))
            } else {
                own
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

    fn consider(&mut self, candidate: &Candidate, is_asked_for: bool) {
        let (evidence, key) = (self.evidence, &candidate.key);
        let (table, profiles, column) = (evidence.table, evidence.profiles, key.columns[0]);
        let holds_key = |&owner: &usize| {
            let owner = &self.owners[owner];
            let is_sure =
                |claim: &Claim| owner.base.is_some() || claim.evidence >= MOST_EVIDENCE / 3.0;
            key.columns
                .iter()
                .all(|column| owner.claims.get(column).is_some_and(is_sure))
        };
        let holders = (0..self.owners.len()).filter(holds_key);
        let Some(parent) = holders.min_by_key(|&owner| self.rows_of(owner)) else {
            return;
        };
        let above = &self.owners[parent];
        let repeats = match above.claims.get(&column).filter(|claim| claim.is_dirty) {
            // Typos make a column repeat, or not, where the parent's usual values tell the truth.
            Some(_)
                if above
                    .namesakes
                    .iter()
                    .any(|&other| is_copy(table, profiles, other, column)) =>
            {
                0
            }
            Some(claim) => claim.repeats,
            None => self.repeats_in(parent, key),
        };
        let kind = profiles[column].kind;
        let repeats = if key.count > 1 { repeats } else { 0 };
        let is_table = match repeats {
            0 => self.is_twin_table(candidate, parent),
            _ => is_asked_for || self.is_entity(candidate, parent, repeats),
        };
        if !is_table {
            // The parent's own key, or a copy of it, says what the parent is about.
            let namesakes = &mut self.owners[parent].namesakes;
            let is_key = |&other: &usize| is_copy(table, profiles, other, column);
            if repeats == 0
                && kind <= Kind::Code
                && (namesakes.is_empty() || namesakes.iter().any(is_key))
            {
                namesakes.push(column);
            }
            return;
        }
        let mut claims = self.claims(candidate, Some(parent), repeats);
        // An earlier owner's key stays above this one, so the result is a tree.
        for earlier in &self.owners {
            let pinned = earlier
                .base
                .as_ref()
                .map(|base| &base.hubs[..])
                .or(earlier.foreign_key());
            claims.retain(|column, _| pinned.is_none_or(|pinned| !pinned.contains(column)));
        }
        self.owners.push(Owner {
            key: Some(key.clone()),
            base: None,
            parent: Some(parent),
            namesakes: key.columns.clone(),
            claims,
        });
    }

    /// An identifier that is constant, or one to one with its parent, has no evidence but the names
    /// of the columns that speak of it.
    fn is_twin_table(&self, candidate: &Candidate, parent: usize) -> bool {
        let (table, profiles, key) = (self.evidence.table, self.evidence.profiles, &candidate.key);
        let (column, namesakes) = (key.columns[0], &self.owners[parent].namesakes);
        let starts_like =
            |other: usize, key: usize| profiles[other].name.starts_like(&profiles[key].name);
        let speaks_of_it = |&other: &usize| {
            let is_own =
                starts_like(other, column) && namesakes.iter().all(|&key| !starts_like(other, key));
            is_own && profiles[other].kind != Kind::Identifier
        };
        let is_copy = namesakes
            .iter()
            .any(|&other| is_copy(table, profiles, other, column));
        profiles[column].kind == Kind::Identifier
            && key.count > 0
            && key.repeats() > 0
            && !is_copy
            && (key.count == 1 || !namesakes.is_empty())
            && candidate.dependents.keys().any(speaks_of_it)
    }

    fn is_entity(&self, candidate: &Candidate, parent: usize, repeats: usize) -> bool {
        let (evidence, key) = (self.evidence, &candidate.key);
        let (table, profiles, column) = (evidence.table, evidence.profiles, key.columns[0]);
        let kind = profiles[column].kind;
        if kind == Kind::Identifier {
            return true;
        }
        let is_named = kind <= Kind::NamedCode;
        let is_inside_entity = !self.owners[parent].is_branch();
        let telling = |(&other, found): (&usize, &Dependency)| {
            let weight = found.evidence(repeats, evidence.leniency)? - CHANCE;
            // Small numbers may be a count or an age, which many things nearly follow.
            if kind == Kind::Serial && !found.is_only_dirty(evidence.leniency) {
                return None;
            }
            let is_formula =
                || !is_named && !self.is_eager && is_computed(table, profiles, column, other);
            (weight > 0.0
                && found.values > 1
                && !is_copy(table, profiles, column, other)
                && !is_formula())
            .then_some((other, weight, found.values))
        };
        let dependents: Vec<(usize, f64, usize)> =
            candidate.dependents.iter().filter_map(telling).collect();
        let is_code = kind <= Kind::Code;
        let names_it = |&(other, _, values): &(usize, f64, usize)| match profiles[other].is_text {
            // People and places share names, which is why they get codes.
            true if is_code => 3 * values >= 2 * candidate.values,
            is_text => {
                10 * values >= 9 * candidate.values
                    && (is_text || kind <= Kind::Serial || profiles[other].kind == Kind::Identifier)
            }
        };
        let has_label = dependents.iter().any(names_it);
        let total: f64 = dependents.iter().map(|&(_, weight, _)| weight).sum();
        let tries = (table.width() as f64).ln();
        let is_beyond_chance = total
            >= if is_named || (is_code && has_label) {
                tries + 1.0
            } else {
                2.0 * tries + 3.0
            };
        if !is_beyond_chance || self.is_eager {
            return is_beyond_chance;
        }
        // Two values with another spelling are a recoded flag.
        let is_flag = key.count < 3 && !is_named && dependents.len() < 2;
        // Text and dates that hardly repeat are the rows' own.
        let is_attribute =
            kind >= Kind::Label && repeats < key.count && !(has_label && dependents.len() > 2);
        let is_part_of_date = |dates: usize| {
            let follows = || {
                may_follow(
                    table,
                    column,
                    &probes(&Key::new(table, profiles, &[dates])),
                    evidence.leniency.share,
                )
                .0
            };
            dates != column
                && profiles[dates].kind == Kind::Date
                && follows()
                && is_part_of(table.column(column), table.column(dates))
        };
        let is_calendar = || {
            (kind == Kind::CalendarPart && is_inside_entity)
                || (!is_named && (0..table.width()).any(is_part_of_date))
        };
        let is_own_calendar = kind == Kind::CalendarPart
            && dependents
                .iter()
                .all(|&(other, ..)| profiles[other].kind == Kind::CalendarPart);
        !is_flag
            && !is_attribute
            && !is_own_calendar
            && (!is_inside_entity || has_label)
            && !is_calendar()
    }
}
