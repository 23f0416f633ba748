//! The tables that may own columns: the bases, then the entities from the finest to the coarsest.
//!
//! Each key is judged in the coarsest table before it that determines it, so that a customer's city
//! counts once for each customer, and not once for each of their orders.

use super::claims::{Claim, Owner, claims};
use super::derived::is_copy;
use super::evidence::{Candidate, Evidence};
use super::fan_out::Base;
use super::key::Key;
use super::kind::Kind;
use super::merit::Merit;
use crate::search::work::Work;

/// With less evidence than this, an entity may determine a key by chance, and does not hold it.
const SURE: f64 = 2.3;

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
                is_unnamed: false,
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
        let (table, leniency) = (self.evidence.table, self.evidence.leniency);
        // Where a base's key is blank, only dirt that a repair elsewhere would find may vary.
        candidate.dependents.retain(|_, found| {
            !found.varies_without_key
                || (found.is_only_dirty(leniency) && (!is_branch || found.departing > 0))
        });
        let mut claims = claims(
            self.evidence,
            &candidate,
            parent.map(|parent| &self.owners[parent]),
            repeats,
        );
        if is_branch {
            // A branch keeps its blank rows apart, as it has one for each hub without partners.
            let is_exact = |&column: &usize| {
                candidate
                    .key
                    .groups
                    .determines(table.column(column).groups())
            };
            claims.extend(
                (0..table.width())
                    .filter(is_exact)
                    .map(|column| (column, Claim::default())),
            );
        }
        self.owners.push(Owner {
            key: Some(candidate.key),
            is_unnamed: false,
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

    fn consider(&mut self, candidate: &Candidate, is_asked_for: bool) {
        let (evidence, key) = (self.evidence, &candidate.key);
        let (table, profiles, column) = (evidence.table, evidence.profiles, key.columns[0]);
        let holds_key = |&owner: &usize| {
            let owner = &self.owners[owner];
            // A name that goes one to one with an identifier does not hold it, however many more rows have it.
            let is_outranked = owner.is_unnamed && profiles[column].kind == Kind::Identifier;
            let is_sure = |claim: &Claim| {
                owner.base.is_some()
                    || (claim.evidence >= SURE && !(is_outranked && claim.repeats == 0))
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
        let repeats = if key.count > 1 { repeats } else { 0 };
        let merit = Merit {
            evidence,
            candidate,
            parent: above,
            repeats,
        };
        let is_table = match repeats {
            0 => merit.is_twin_table(),
            _ => is_asked_for || merit.is_entity(self.is_eager),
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
        let mut claims = claims(evidence, candidate, Some(above), repeats);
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
            is_unnamed: kind > Kind::NamedCode && !is_asked_for,
            base: None,
            parent: Some(parent),
            namesakes: key.columns.clone(),
            claims,
        });
    }
}
