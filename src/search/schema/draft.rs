//! The tables of a schema, before they are checked.

use super::candidates::owner::Owner;
use super::facts::derived::is_copy;
use super::facts::evidence::Evidence;
use super::score::placement::Placement;
use crate::search::Amount;
use crate::table::Relation;

#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    /// The columns that identify its rows and stand in another table too. Empty for the rows
    /// themselves, and for a branch of a fan-out.
    pub key: Vec<usize>,
    /// Its other columns.
    pub columns: Vec<usize>,
    /// For a branch, the columns that tell its rows apart.
    pub core: Vec<usize>,
    /// The columns, its own or of a table below, in which a key has several values, each a version.
    pub changing: Vec<usize>,
}

impl Draft {
    pub fn all_columns(&self) -> Vec<usize> {
        [&self.key[..], &self.columns].concat()
    }

    pub fn holds(&self, columns: &[usize]) -> bool {
        columns
            .iter()
            .all(|column| self.key.contains(column) || self.columns.contains(column))
    }

    /// The columns that determine all others; none if it has a row for each of the input's.
    pub fn determinant(&self) -> &[usize] {
        if self.key.is_empty() {
            &self.core
        } else {
            &self.key
        }
    }

    /// Its columns besides the determinant.
    pub fn own_columns(&self) -> Vec<usize> {
        let columns = self.columns.iter().copied();
        Vec::from_iter(columns.filter(|column| !self.determinant().contains(column)))
    }

    /// Whether it could hold `column` with no more rows than it has.
    pub fn determines(&self, table: &Relation, column: usize) -> bool {
        let identity = [self.determinant(), &self.changing].concat();
        identity.is_empty()
            || table
                .group_by(&identity)
                .determines(table.column(column).groups())
    }

    pub fn rows(&self, table: &Relation) -> usize {
        match self.determinant() {
            [] => table.rows(),
            columns => table.group_by(columns).count(),
        }
    }

    /// The same table, with each column replaced by its entry in `positions`.
    pub fn moved_to(self, positions: &[usize]) -> Self {
        let moved = |columns: Vec<usize>| {
            columns
                .into_iter()
                .map(|column| positions[column])
                .collect()
        };
        Self {
            key: moved(self.key),
            columns: moved(self.columns),
            core: moved(self.core),
            changing: moved(self.changing),
        }
    }
}

/// The other tables that hold the key of `drafts[index]`.
pub(super) fn holders(drafts: &[Draft], index: usize) -> impl Iterator<Item = usize> {
    let key = &drafts[index].key;
    (0..index).filter(move |&other| !key.is_empty() && drafts[other].holds(key))
}

/// Each table after one that holds its key.
pub(super) fn parents_first(mut waiting: Vec<Draft>) -> Vec<Draft> {
    let mut placed: Vec<Draft> = Vec::new();
    while !waiting.is_empty() {
        let is_ready = |draft: &Draft| {
            draft.key.is_empty() || placed.iter().any(|parent| parent.holds(&draft.key))
        };
        placed.push(waiting.remove(waiting.iter().position(is_ready).unwrap_or(0)));
    }
    placed
}

pub(super) fn from_placement(
    evidence: &Evidence,
    owners: &[Owner],
    placements: &[Placement],
) -> Vec<Draft> {
    let choices = Vec::from_iter(
        placements
            .iter()
            .map(|placement| &placement.places[placement.chosen]),
    );
    // A hub is in all its branches.
    let is_hub = |column: usize| {
        owners
            .iter()
            .flat_map(|owner| &owner.base)
            .any(|base| base.hubs.contains(&column))
    };
    let draft = |(index, owner): (usize, &Owner)| {
        let base = owner.base.as_ref();
        let key = owner
            .foreign_key()
            .or(base.map(|base| &base.key[..]))
            .unwrap_or(&[])
            .to_vec();
        let hubs = base
            .into_iter()
            .flat_map(|base| &base.hubs)
            .filter(|hub| !key.contains(hub));
        let owned =
            (0..choices.len()).filter(|&column| choices[column].owner == index && !is_hub(column));
        Draft {
            columns: hubs.copied().chain(owned).collect(),
            core: base.map_or(Vec::new(), |base| base.core.clone()),
            changing: Vec::new(),
            key,
        }
    };
    let mut drafts: Vec<Draft> = owners.iter().enumerate().map(draft).collect();
    drafts.retain(|draft| !draft.columns.is_empty());
    let mut drafts = parents_first(drafts);
    for index in (0..drafts.len()).rev() {
        if drafts[index].key.len() == 1 && only_repeats_its_key(evidence, &drafts, index) {
            fold(&mut drafts, index);
        }
    }
    hand_hubs_down(evidence.table, &mut drafts);
    drafts
}

/// Gives a table's columns back to the one that holds its key.
fn fold(drafts: &mut Vec<Draft>, index: usize) {
    let parent = holders(drafts, index).next();
    if let Some(parent) = parent {
        let columns = drafts.remove(index).columns;
        drafts[parent].columns.extend(columns);
    }
}

/// Moves `column` up until it is in no lookup, unless it is a key.
pub(super) fn take_out_of_lookups(drafts: &mut Vec<Draft>, column: usize) {
    if drafts.iter().any(|draft| draft.key.contains(&column)) {
        return;
    }
    for index in (0..drafts.len()).rev() {
        let parent = holders(drafts, index).next();
        if let Some(parent) = parent.filter(|_| drafts[index].holds(&[column])) {
            for at in [index, parent] {
                drafts[at].columns.retain(|&own| own != column);
            }
            drafts[parent].columns.push(column);
            if drafts[index].columns.is_empty() {
                drafts.remove(index);
            }
        }
    }
}

/// Whether the table holds nothing but copies of its key, or another table's key for the same thing.
fn only_repeats_its_key(evidence: &Evidence, drafts: &[Draft], index: usize) -> bool {
    let (table, key) = (evidence.table, drafts[index].key[0]);
    let repeats_key = |&column: &usize| {
        let is_twin = table.column(column).codes() == table.column(key).codes();
        is_copy(table, evidence.profiles, key, column)
            || (is_twin && drafts.iter().any(|other| other.key == [column]))
    };
    let mut varying = drafts[index]
        .columns
        .iter()
        .filter(|&&column| table.column(column).distinct() > 1)
        .peekable();
    let is_own_constant = |&column: &usize| {
        let [own, key] = [column, key].map(|column| &evidence.profiles[column].name);
        table.column(column).distinct() == 1 && own.starts_like(key)
    };
    varying.peek().is_some()
        && varying.all(repeats_key)
        && !drafts[index].columns.iter().any(is_own_constant)
}

/// Moves the hubs of a branch into a lookup whose key determines them. If a customer fans out to
/// order lines, it then joins the orders.
fn hand_hubs_down(table: &Relation, drafts: &mut [Draft]) {
    for index in 0..drafts.len() {
        let [key] = drafts[index].key[..] else {
            continue;
        };
        let [parent] = Vec::from_iter(holders(drafts, index))[..] else {
            continue;
        };
        let is_hub = |column: &usize| {
            let mut holding = drafts.iter().filter(|draft| draft.holds(&[*column]));
            holding
                .clone()
                .any(|draft| draft.key.is_empty() && !std::ptr::eq(draft, &drafts[parent]))
                && holding.all(|draft| draft.key.len() <= 1)
        };
        let follows = |column: &usize| {
            *column != key
                && table
                    .column(key)
                    .groups()
                    .determines(table.column(*column).groups())
        };
        let shared: Vec<usize> = drafts[parent]
            .columns
            .iter()
            .copied()
            .filter(is_hub)
            .collect();
        if shared.iter().all(follows) {
            drafts[parent]
                .columns
                .retain(|column| !shared.contains(column));
            drafts[index].columns.extend(shared);
        }
    }
}

/// Folds the lookups that save less than `least` of the table that they would leave. `kept` stays.
pub(super) fn fold_small_savings(
    table: &Relation,
    drafts: &mut Vec<Draft>,
    least: Amount,
    kept: &[usize],
) {
    for index in (0..drafts.len()).rev() {
        let Some(parent) = holders(drafts, index)
            .next()
            .filter(|_| drafts[index].key != kept)
        else {
            continue;
        };
        let (draft, rows) = (&drafts[index], drafts[parent].rows(table) as u64);
        let moved = rows * draft.columns.len() as u64;
        let saving = moved.saturating_sub((draft.rows(table) * draft.all_columns().len()) as u64);
        if saving < least.of(moved + rows * drafts[parent].all_columns().len() as u64) {
            fold(drafts, index);
        }
    }
}
