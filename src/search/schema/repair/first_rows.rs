//! Exports that give an order's fields only on its first line, and leave them blank below.

use crate::search::schema::facts::profile::{Kind, Profile};
use crate::table::Relation;

/// Fewer blank rows may be so by chance.
const FEWEST_REPEATS: usize = 4;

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
