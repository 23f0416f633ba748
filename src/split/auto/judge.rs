//! Whether a split, though exact, is one that a person would make.

use crate::split::factor::Factoring;
use crate::split::kind::{Kind, Rank};
use crate::split::options::Amount;
use crate::table::Relation;

const DEFAULT_SAVING: Amount = Amount::Percent(2.0);

/// What a lookup must save of its table when it has little else to recommend it.
const DOUBTFUL_SAVING: Amount = Amount::Percent(12.5);

/// A split that saves this much of the whole input is made whatever its key looks like.
const DECISIVE_SAVING: Amount = Amount::Percent(10.0);

/// What is known about the columns of one table, and what the user asked for.
pub(super) struct Judge {
    pub ranks: Vec<Rank>,
    pub barred: Vec<bool>,
    /// The earlier keys that lie within this table.
    pub used_keys: Vec<Vec<usize>>,
    pub min_saving: Option<Amount>,
    pub input_cells: u64,
}

impl Judge {
    pub fn is_in_used_key(&self, column: usize) -> bool {
        self.used_keys.iter().any(|key| key.contains(&column))
    }

    pub fn least_saving(&self, table: &Relation) -> u64 {
        self.min_saving
            .unwrap_or(DEFAULT_SAVING)
            .of(table.cells())
            .max(1)
    }

    /// What one more branch of a fan-out must save, out of the `cells` that it is taken from.
    pub fn least_branch_saving(&self, table: &Relation, cells: u64) -> u64 {
        DEFAULT_SAVING.of(cells).clamp(1, self.least_saving(table))
    }

    fn is_decisive(&self, key: &[usize], saving: u64) -> bool {
        key.len() == 1 && saving >= DECISIVE_SAVING.of(self.input_cells)
    }

    pub fn accepts_key(&self, key: &[usize], saving: u64) -> bool {
        self.is_decisive(key, saving)
            || key
                .iter()
                .all(|&column| self.ranks[column].kind != Kind::Measurement)
    }

    /// The determined columns that only part of the key determines. They belong to that part.
    pub fn partial_dependents(&self, table: &Relation, split: &Factoring) -> Vec<usize> {
        if split.shared.len() < 2 || split.determined.is_empty() {
            return Vec::new();
        }
        let without = |left_out: usize| {
            table.group_by(&[&split.shared[..left_out], &split.shared[left_out + 1..]].concat())
        };
        let parts: Vec<_> = (0..split.shared.len()).map(without).collect();
        let is_partial = |&column: &usize| {
            parts
                .iter()
                .any(|part| part.determines(table.column(column).groups()))
        };
        split
            .determined
            .iter()
            .copied()
            .filter(is_partial)
            .collect()
    }

    /// Whether the determined columns deserve a table, if the alternative is to repeat them over `rows`.
    pub fn accepts_lookup(
        &self,
        table: &Relation,
        split: &Factoring,
        rows: u64,
        fans_out: bool,
    ) -> bool {
        let (key, dependents) = (&split.shared, &split.determined);
        let own_cells = (split.groups.count() * (key.len() + dependents.len())) as u64;
        let saving = (rows * dependents.len() as u64).saturating_sub(own_cells);
        if saving == 0 || fans_out || key.is_empty() {
            return saving > 0;
        }
        let is_identified = key.iter().all(|&column| {
            self.ranks[column].kind == Kind::Identifier || self.is_in_used_key(column)
        });
        let is_label = |&column: &usize| {
            table.column(column).distinct() == split.groups.count()
                && self.ranks[column].kind <= Kind::Label
        };
        let is_natural = is_identified
            || dependents.len() > 1
            || dependents
                .iter()
                .any(|column| is_label(column) || self.is_in_used_key(*column));
        let is_decisive = self.is_decisive(key, saving);
        let saves_enough = is_natural
            || is_decisive
            || self.min_saving.is_some()
            || saving >= DOUBTFUL_SAVING.of(table.cells());

        // The more keys and columns there are to try, the more of them match by chance.
        let tries = (table.width() as f64).ln() * (key.len() + 1) as f64;
        let needed = match (is_identified && key.len() == 1, is_decisive) {
            (true, _) => 2.0,
            (false, true) => tries + 2.0,
            (false, false) => tries + 8.0,
        };
        saves_enough && is_surprising(table, split, needed)
    }
}

/// Whether shuffled columns would follow the key with a probability below e^-`needed`.
fn is_surprising(table: &Relation, split: &Factoring, needed: f64) -> bool {
    let mut surprise = 0.0;
    for &column in &split.determined {
        let values = table.column(column).groups();
        for (&row, &size) in split.groups.first_rows().iter().zip(split.groups.sizes()) {
            let frequency = f64::from(values.sizes()[values.codes().get(row as usize) as usize])
                / table.rows() as f64;
            surprise -= f64::from(size - 1) * frequency.ln();
            if surprise >= needed {
                return true;
            }
        }
    }
    false
}
