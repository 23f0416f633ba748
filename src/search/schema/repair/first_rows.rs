//! Exports that give an order's fields only on its first line, and leave them blank below.

use foldhash::HashSet;

use crate::search::schema::facts::profile::{Kind, Profile};
use crate::table::Relation;

pub(super) const ONLY_ON_FIRST_ROW: &str = "the value stands only on the first row of its key";

/// Fewer blank rows may be so by chance.
const FEWEST_REPEATS: usize = 4;

/// In no order of rows, a pattern shows only if chance would have broken it this often.
const FEWEST_EXPECTED_PAIRS: f64 = 8.0;

/// The columns that vary, and are filled in at most one row of each value of some key.
/// A sample has no order of rows, so this is all that it can show of such an export.
pub(in crate::search::schema) fn filled_once_per_key(
    table: &Relation,
    profiles: &[Profile],
) -> Vec<usize> {
    let may_group =
        |&key: &usize| profiles[key].kind <= Kind::Label && profiles[key].blanks.is_empty();
    let keys = Vec::from_iter((0..table.width()).filter(may_group));
    let is_filled_once = |&column: &usize| {
        let (values, profile) = (table.column(column), &profiles[column]);
        if profile.blanks.is_empty() || values.distinct() <= profile.blanks.len() + 1 {
            return false;
        }
        let share = 1.0 - profile.blank_rows(values) as f64 / table.rows() as f64;
        keys.iter().map(|&key| table.column(key)).any(|key| {
            let mut seen = HashSet::default();
            let mut filled =
                (0..table.rows()).filter(|&row| !profile.is_blank(values.codes().get(row)));
            let pairs = |&rows: &u32| f64::from(rows) * f64::from(rows - 1) / 2.0;
            filled.all(|row| seen.insert(key.codes().get(row)))
                && key.groups().sizes().iter().map(pairs).sum::<f64>() * share * share
                    >= FEWEST_EXPECTED_PAIRS
        })
    };
    (0..table.width()).filter(is_filled_once).collect()
}

/// Each key whose rows lie together, with the columns that are filled only in its first rows.
pub(in crate::search::schema) fn filled_only_at_first(
    table: &Relation,
    profiles: &[Profile],
) -> Vec<(usize, Vec<usize>)> {
    let filled_rows =
        |column: usize| table.rows() - profiles[column].blank_rows(table.column(column));
    let mut sparse =
        Vec::from_iter((0..table.width()).filter(|&column| !profiles[column].blanks.is_empty()));
    sparse.retain(|&column| {
        (1..=table.rows().saturating_sub(FEWEST_REPEATS)).contains(&filled_rows(column))
    });
    let may_group = |&key: &usize| {
        let (values, profile) = (table.column(key), &profiles[key]);
        let lies_together =
            || (1..table.rows()).all(|row| values.codes().get(row) >= values.codes().get(row - 1));
        profile.kind <= Kind::Label
            && profile.blanks.is_empty()
            && values.distinct() > 1
            && sparse
                .iter()
                .any(|&column| filled_rows(column) == values.distinct())
            && lies_together()
    };
    let mut keys = Vec::from_iter((0..table.width()).filter(may_group));
    keys.sort_by_key(|&key| profiles[key].kind);
    let mut found = Vec::new();
    for key in keys {
        let first_rows = table.column(key).groups().first_rows();
        let is_only_at_first = |&column: &usize| {
            let is_filled = |&&row: &&u32| {
                !profiles[column].is_blank(table.column(column).codes().get(row as usize))
            };
            first_rows.iter().filter(is_filled).count() == filled_rows(column)
        };
        let is_complete = |column: usize| filled_rows(column) == first_rows.len();
        let varies =
            |column: usize| table.column(column).distinct() > profiles[column].blanks.len() + 1;
        // A flag that marks some first rows is the row's own. One column must vary, and be on them all.
        let mut columns = Vec::from_iter(sparse.iter().copied().filter(is_only_at_first));
        if columns
            .iter()
            .any(|&column| is_complete(column) && varies(column))
        {
            let is_beyond_chance =
                |column: usize| filled_rows(column) >= FEWEST_REPEATS && varies(column);
            columns.retain(|&column| is_complete(column) || is_beyond_chance(column));
            sparse.retain(|column| !columns.contains(column));
            found.push((key, columns));
        }
    }
    found
}
