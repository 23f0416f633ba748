//! Whether a split, though exact, is one that a person would make.

use crate::factor::Factoring;
use crate::search::options::Amount;
use crate::search::profile::{Kind, Rank, in_reading_order};
use crate::table::{Column, Relation};

const DEFAULT_SAVING: Amount = Amount::Percent(2.0);

/// What a lookup must save of its table when it has little else to recommend it.
const DOUBTFUL_SAVING: Amount = Amount::Percent(12.5);

/// A split that saves this much of the whole input is made whatever its key looks like.
const DECISIVE_SAVING: Amount = Amount::Percent(10.0);

/// Less than this much of the whole input is not worth a table, unless its key looks like one.
const VISIBLE_SAVING: Amount = Amount::Percent(1.0);

/// A smaller lookup is a recoded flag, not an entity.
const FEWEST_ROWS: usize = 3;

/// What is known about the columns of one table, and what the user asked for.
pub(super) struct Judge {
    pub ranks: Vec<Rank>,
    pub barred: Vec<bool>,
    /// The earlier keys that lie within this table.
    pub used_keys: Vec<Vec<usize>>,
    pub min_saving: Option<Amount>,
    /// Without the constant columns.
    pub input_cells: u64,
    pub constant_cells: u64,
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
        // The first split is credited with the constant columns too, as --shared would count them.
        let is_first = self.used_keys.is_empty() && saving >= VISIBLE_SAVING.of(self.input_cells);
        let with_constants = is_first
            && saving + self.constant_cells
                >= DECISIVE_SAVING.of(self.input_cells + self.constant_cells);
        key.len() == 1 && (with_constants || saving >= DECISIVE_SAVING.of(self.input_cells))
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
        let is_decisive = self.is_decisive(key, saving);
        let is_wanted = is_identified
            || is_decisive
            || self.min_saving.is_some()
            || self.is_natural(table, split, saving);

        // The more keys and columns there are to try, the more of them match by chance.
        let tries = (table.width() as f64).ln() * (key.len() + 1) as f64;
        let needed = match (is_identified && key.len() == 1, is_decisive) {
            (true, _) => 2.0,
            (false, true) => tries + 2.0,
            (false, false) => tries + 8.0,
        };
        is_wanted && is_surprising(table, split, needed)
    }

    /// Whether a lookup looks like an entity, though its key is not named as an identifier.
    fn is_natural(&self, table: &Relation, split: &Factoring, saving: u64) -> bool {
        let (key, dependents, rows) = (&split.shared, &split.determined, split.groups.count());
        let is_label = |&column: &usize| {
            table.column(column).distinct() == rows && self.ranks[column].kind <= Kind::Label
        };
        let has_label = dependents.iter().any(is_label);
        let is_rich = has_label || dependents.len() > 1 || self.is_in_used_key(dependents[0]);
        let is_large = saving >= DOUBTFUL_SAVING.of(table.cells());
        let is_visible = saving >= VISIBLE_SAVING.of(self.input_cells);
        let &[only] = &key[..] else {
            return is_visible && (is_large || (is_rich && 4 * rows <= table.rows()));
        };
        let is_code = self.ranks[only].kind == Kind::Code;
        let is_attribute =
            || is_code && !is_computed(table.column(only), table.column(dependents[0]));
        let is_entity = (is_rich && rows >= FEWEST_ROWS)
            || (rows > FEWEST_ROWS && (is_large || is_attribute()));
        is_entity && (is_visible || has_label || is_code)
    }
}

/// Whether `dependent` is a banding of `key`, as a status is of a date, or a piece of its text, as
/// the minute is of a time. That is a formula, not a fact to look up.
fn is_computed(key: &Column, dependent: &Column) -> bool {
    let dependent_of = |code: u32| {
        dependent
            .codes()
            .get(key.groups().first_rows()[code as usize] as usize)
    };
    let is_piece = |code: u32| {
        let [whole, piece] = [(key, code), (dependent, dependent_of(code))]
            .map(|(column, code)| column.dictionary().show(code).unwrap_or_default());
        whole.contains(&piece)
    };
    let bands = || {
        in_reading_order(key)
            .chunk_by(|&a, &b| dependent_of(a) == dependent_of(b))
            .count()
    };
    (0..key.distinct().min(200) as u32).all(is_piece) || bands() == dependent.distinct()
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
