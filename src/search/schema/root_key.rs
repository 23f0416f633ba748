//! The key that identifies the rows of a table which no other refers to.

use super::candidates::subsets::combinations;
use super::facts::key::Key;
use super::facts::profile::{Kind, Profile};
use crate::table::Relation;

/// Columns with more combinations than this for each row may be unique by chance.
const MOST_COMBINATIONS_PER_ROW: usize = 12;

/// In a shorter table any column may be unique by chance.
const ROWS_BEYOND_CHANCE: usize = 24;

const MOST_COLUMNS: usize = 32;
const MOST_TRIES: usize = 32;

pub(super) struct KeySearch<'a> {
    pub table: &'a Relation,
    pub profiles: &'a [Profile],
    pub is_barred: &'a [bool],
    /// Whether each column stands in another table too.
    pub is_foreign: &'a [bool],
    pub max_key: usize,
}

impl KeySearch<'_> {
    /// A named identifier may be blank in some rows, as after an outer join.
    pub fn find(&self) -> Option<Vec<usize>> {
        let (table, kind) = (self.table, |column: usize| self.profiles[column].kind);
        if table.rows() < 2 {
            return None;
        }
        let mut columns: Vec<usize> = (0..table.width())
            .filter(|&column| !self.is_barred[column] && table.column(column).distinct() > 1)
            .collect();
        columns.sort_by_key(|&column| kind(column));
        let is_unique = |&&column: &&usize| {
            let is_padded =
                kind(column) == Kind::Identifier && self.is_foreign.contains(&true) && {
                    let key = Key::new(table, self.profiles, &[column]);
                    key.repeats() == 0 && 2 * key.rows >= table.rows()
                };
            let may_have_blanks =
                kind(column) <= Kind::NamedCode || table.rows() >= ROWS_BEYOND_CHANCE;
            kind(column) < Kind::Measurement
                && (may_have_blanks || self.profiles[column].blanks.is_empty())
                && (table.column(column).groups().is_unique() || is_padded)
        };
        let single = columns.iter().find(is_unique).map(|&column| vec![column]);
        let is_sure = |key: &Vec<usize>| {
            kind(key[0]) <= Kind::NamedCode
                || (kind(key[0]) <= Kind::Code && table.rows() >= ROWS_BEYOND_CHANCE)
        };
        if single.as_ref().is_some_and(is_sure) {
            return single;
        }
        columns.sort_by_key(|&column| !self.is_foreign[column]);
        columns.truncate(MOST_COLUMNS);
        let wider = (2..=self.max_key.max(2))
            .find_map(|size| self.of_size(&columns, size, single.is_some()));
        wider.or(single)
    }

    fn of_size(&self, columns: &[usize], size: usize, has_single: bool) -> Option<Vec<usize>> {
        let table = self.table;
        let cells = |key: &[usize]| {
            key.iter().fold(1_usize, |cells, &column| {
                cells.saturating_mul(table.column(column).distinct())
            })
        };
        let refers = |&column: &usize| {
            self.is_foreign[column] || self.profiles[column].kind <= Kind::NamedCode
        };
        let is_plausible = |key: &Vec<usize>| {
            let is_minimal = key
                .iter()
                .all(|&column| !table.column(column).groups().is_unique());
            let no_measurement = key
                .iter()
                .all(|&column| self.profiles[column].kind < Kind::Measurement);
            is_minimal
                && cells(key).checked_sub(table.rows()).is_some_and(|unused| {
                    // Columns that fill their product are the axes of a panel.
                    let is_dense = 9 * unused <= table.rows()
                        || (!has_single && unused < MOST_COMBINATIONS_PER_ROW * table.rows());
                    no_measurement && (is_dense || key.iter().all(refers))
                })
        };
        let mut keys: Vec<Vec<usize>> = combinations(columns, size)
            .take(1 << 14)
            .filter(is_plausible)
            .collect();
        // A key tends to come first, as an order's number and its line do.
        let is_first = |key: &[usize]| key.iter().any(refers) && key.iter().copied().eq(0..size);
        keys.sort_by_key(|key| {
            (
                !is_first(key),
                key.iter().filter(|column| !refers(column)).count(),
                cells(key),
            )
        });
        keys.into_iter()
            .filter(|key| !repeats_early(table, key))
            .take(MOST_TRIES)
            .find(|key| table.group_by(key).is_unique())
    }
}

/// Most sets of columns that are not unique show it within their first rows.
fn repeats_early(table: &Relation, key: &[usize]) -> bool {
    let mut seen = foldhash::HashSet::default();
    !(0..table.rows().min(1 << 14)).all(|row| {
        let digest = key.iter().fold(0_u128, |digest, &column| {
            digest.rotate_left(32) ^ u128::from(table.column(column).codes().get(row))
        });
        seen.insert(digest)
    })
}
