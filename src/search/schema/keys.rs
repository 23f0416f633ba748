//! The key that identifies the rows of a finished table.

use super::judge::Judge;
use crate::factor::Part;
use crate::search::profile::Kind;
use crate::table::Relation;

/// A pair of columns with more combinations than this for each row may be unique by chance.
const MOST_COMBINATIONS_PER_ROW: usize = 12;

/// In a shorter table any column may be unique by chance.
const ROWS_BEYOND_CHANCE: usize = 24;

const MOST_PAIRS: usize = 24;

pub(super) fn with_key_first(table: &Relation, judge: &Judge) -> Part {
    let key = find_key(table, judge).unwrap_or_default();
    let others = (0..table.width()).filter(|column| !key.contains(column));
    Part {
        table: table.project(&key.iter().copied().chain(others).collect::<Vec<_>>()),
        key: table.names_of(&key),
    }
}

fn find_key(table: &Relation, judge: &Judge) -> Option<Vec<usize>> {
    if table.rows() < 2 {
        return None;
    }
    let distinct = |column: usize| table.column(column).distinct();
    let combinations = |key: &[usize]| {
        key.iter().fold(1_usize, |product, &column| {
            product.saturating_mul(distinct(column))
        })
    };
    let is_unique =
        |key: &Vec<usize>| combinations(key) >= table.rows() && table.group_by(key).is_unique();
    let mut used = judge.used_keys.clone();
    used.sort_by_key(Vec::len);
    if let Some(key) = used.into_iter().find(is_unique) {
        return Some(key);
    }

    let kind = |column: usize| judge.ranks[column].kind;
    let mut columns: Vec<usize> = (0..table.width())
        .filter(|&column| !judge.barred[column])
        .collect();
    columns.sort_by_key(|&column| (!judge.is_in_used_key(column), judge.ranks[column]));
    let is_single_key =
        |&&column: &&usize| distinct(column) == table.rows() && kind(column) < Kind::Number;
    let single = columns
        .iter()
        .find(is_single_key)
        .map(|&column| vec![column]);
    if single
        .as_ref()
        .is_some_and(|key| kind(key[0]) == Kind::Identifier || table.rows() >= ROWS_BEYOND_CHANCE)
    {
        return single;
    }

    columns.truncate(2 * MOST_PAIRS);
    let pairs = columns.iter().enumerate().flat_map(|(index, &a)| {
        columns[index + 1..]
            .iter()
            .map(move |&b| vec![a.min(b), a.max(b)])
    });
    // Two columns that fill their product are the axes of a panel, whatever they look like.
    let is_plausible = |pair: &Vec<usize>| match combinations(pair).checked_sub(table.rows()) {
        Some(unused) if 9 * unused <= table.rows() => true,
        Some(unused) => {
            single.is_none()
                && unused < MOST_COMBINATIONS_PER_ROW * table.rows()
                && pair.iter().all(|&column| kind(column) < Kind::Number)
        }
        None => false,
    };
    let mut pairs: Vec<Vec<usize>> = pairs.filter(is_plausible).collect();
    pairs.sort_by_key(|pair| combinations(pair));
    let pair = pairs
        .into_iter()
        .take(MOST_PAIRS)
        .find(|pair| !repeats_early(table, pair) && is_unique(pair));
    pair.or(single)
}

/// Most pairs that are not unique show it within their first rows.
fn repeats_early(table: &Relation, pair: &[usize]) -> bool {
    let mut seen = foldhash::HashSet::default();
    !(0..table.rows().min(1 << 14)).all(|row| {
        seen.insert([pair[0], pair[1]].map(|column| table.column(column).codes().get(row)))
    })
}
