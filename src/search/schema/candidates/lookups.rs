//! The tables that may hold columns: the bases, then the lookups from the finest to the coarsest.
//!
//! Each key is judged in the coarsest table before it that determines it, so that a customer's city
//! counts once for each customer, and not once for each of their orders.

use super::fan_out::Base;
use super::owner::{Claim, Owner};
use crate::search::schema::facts::derived::is_copy;
use crate::search::schema::facts::evidence::{Candidate, Evidence};
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::Kind;
use crate::search::schema::reasoning::Reasoning;
use crate::search::schema::score::tables::{export_likeness, lookup_terms};
use crate::search::work::Work;

/// A table holds a key if it is at least this likely to determine it by more than chance.
const SURE: f64 = 0.4;

/// A repeated identifier is a duplicate while there are this many keys for each repeat.
const KEYS_PER_DUPLICATE: usize = 30;

pub(crate) struct Lookups<'a> {
    evidence: &'a Evidence<'a>,
    reasoning: &'a mut Reasoning,
    export: f64,
    owners: Vec<Owner>,
}

impl<'a> Lookups<'a> {
    /// Each of the `asked` keys gets its table, whatever it scores.
    pub fn find(
        evidence: &'a Evidence<'a>,
        bases: Vec<Base>,
        asked: &[Vec<usize>],
        reasoning: &'a mut Reasoning,
    ) -> Vec<Owner> {
        let owners = Vec::from_iter(
            bases
                .is_empty()
                .then(|| Owner::root(evidence.table.width())),
        );
        let mut lookups = Self {
            evidence,
            reasoning,
            export: export_likeness(evidence),
            owners,
        };
        bases.into_iter().for_each(|base| lookups.add_base(base));
        let is_unlisted = |key: &&Vec<usize>| {
            evidence
                .candidates
                .iter()
                .all(|candidate| candidate.key.columns != **key)
        };
        let unlisted = Vec::from_iter(
            asked
                .iter()
                .filter(is_unlisted)
                .map(|key| lookups.examine(key)),
        );
        let mut candidates = Vec::from_iter(&evidence.candidates);
        for candidate in &unlisted {
            let place = candidates.partition_point(|other| other.values > candidate.values);
            candidates.insert(place, candidate);
        }
        for candidate in candidates {
            let key = &candidate.key.columns;
            if lookups
                .owners
                .iter()
                .flat_map(|owner| &owner.base)
                .all(|base| base.key != *key)
            {
                lookups.consider(candidate, asked.contains(key));
            }
        }
        lookups.owners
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
        let (table, leniency) = (self.evidence.table, self.evidence.leniency);
        // Where a base's key is blank, only dirt that a repair elsewhere would find may vary.
        candidate.dependents.retain(|_, found| {
            !found.varies_without_key
                || (found.is_only_dirty(leniency) && (!is_branch || found.departing > 0))
        });
        let mut owner = Owner::new(self.evidence, &candidate, &self.owners, parent, repeats);
        if is_branch {
            // A branch keeps its blank rows apart, as it has one for each hub without partners.
            let is_exact = |&column: &usize| {
                candidate
                    .key
                    .groups
                    .determines(table.column(column).groups())
            };
            owner.claims.extend(
                (0..table.width())
                    .filter(is_exact)
                    .map(|column| (column, Claim::default())),
            );
        }
        self.owners.push(Owner {
            namesakes: base.key.clone(),
            base: Some(base),
            ..owner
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

    fn consider(&mut self, candidate: &Candidate, is_asked_for: bool) {
        let (evidence, key) = (self.evidence, &candidate.key);
        let (table, profiles, column) = (evidence.table, evidence.profiles, key.columns[0]);
        let holds_key = |&owner: &usize| {
            let owner = &self.owners[owner];
            // A name that goes one to one with an identifier does not hold it, however many more rows have it.
            let is_named = |&key: &usize| profiles[key].is_key_named();
            let is_outranked = !owner.determinant().iter().all(is_named)
                && !owner.is_asked_for
                && profiles[column].kind == Kind::Identifier;
            let is_sure = |claim: &Claim| {
                owner.base.is_some()
                    || (claim.follows_surely >= SURE && !(is_outranked && claim.repeats == 0))
            };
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
        // A few rows of a lookup that share an identifier are duplicates, and no sign of another table.
        let are_duplicates =
            !above.is_branch() && kind <= Kind::Code && KEYS_PER_DUPLICATE * repeats < key.count;
        let repeats = if key.count > 1 && !are_duplicates {
            repeats
        } else {
            0
        };
        let mut owner = Owner::new(evidence, candidate, &self.owners, Some(parent), repeats);
        owner.is_asked_for = is_asked_for;
        // An earlier owner's key stays above this one, so the result is a tree.
        for earlier in &self.owners {
            let pinned = earlier
                .base
                .as_ref()
                .map(|base| &base.hubs[..])
                .or(earlier.foreign_key());
            owner
                .claims
                .retain(|column, _| pinned.is_none_or(|pinned| !pinned.contains(column)));
        }
        // A key that never repeats in its parent is that table's own, or a copy of it, unless it has one already.
        let is_own_key = repeats == 0
            && ((above.namesakes.is_empty() && key.count > 1)
                || above
                    .namesakes
                    .iter()
                    .any(|&other| is_copy(table, profiles, other, column)));
        let is_candidate =
            repeats > 0 || (kind == Kind::Identifier && key.repeats() > 0 && !is_own_key);
        if is_candidate || (is_asked_for && key.repeats() > 0) {
            let (terms, columns) =
                lookup_terms(evidence, candidate, &owner, &self.owners, self.export);
            let assessment = self.reasoning.assess(table, &key.columns, &columns, terms);
            let has_something =
                !columns.is_empty() || (kind <= Kind::NamedCode && !owner.claims.is_empty());
            if (has_something || is_asked_for) && self.reasoning.record(assessment, is_asked_for) {
                return self.owners.push(owner);
            }
        }
        if is_own_key && kind <= Kind::Code {
            self.owners[parent].namesakes.push(column);
        }
    }
}
