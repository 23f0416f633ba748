//! Whether the second values that some keys hold are their history, and no sign that the key is wrong.
//!
//! A customer who moved has a new address in any number of rows. So these count once for each
//! value, where other departures count once for each row.

use super::dependency::Dependency;
use super::key::Key;
use super::profile::{Kind, Profile};
use super::timeline::Timeline;
use super::votes::Votes;
use crate::table::Relation;

/// The share of rows that may hold a second value: of a column with about a value for each key, and of another.
const MOST_ROWS_IF_TELLING: f64 = 0.6;
const MOST_ROWS: f64 = 0.15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum History {
    /// A date puts the values in order.
    Dated,
    Undated,
}

/// The sampled variants that do not look like slips.
#[derive(Default)]
pub(crate) struct SecondValues {
    /// Their positions among the variants.
    pub positions: Vec<usize>,
    /// About how many keys have such a value.
    pub keys: usize,
}

/// The share of rows in which `column` may depart from `key` as its history. Only an identifier has one.
pub(crate) fn room_for_history(
    table: &Relation,
    profiles: &[Profile],
    key: &Key,
    column: usize,
) -> f64 {
    let distinct = table.column(column).distinct();
    match key.columns[..] {
        [only] if profiles[only].kind <= Kind::Code && key.count > 1 && distinct > 2 => {
            if 2 * distinct >= key.count {
                MOST_ROWS_IF_TELLING
            } else {
                MOST_ROWS
            }
        }
        _ => 0.0,
    }
}

/// `None` unless the second values are few beside the keys, or follow each other in time.
pub(crate) fn history(
    profiles: &[Profile],
    key: &Key,
    column: usize,
    votes: &Votes,
    found: &Dependency,
    second: &SecondValues,
    is_dated: impl FnOnce() -> bool,
) -> Option<History> {
    let (profile, keys) = (&profiles[column], second.keys);
    let is_named = profiles[key.columns[0]].kind <= Kind::NamedCode;
    let is_telling = 2 * found.values >= key.count;
    if 4 * votes.variants.len() > key.repeats() {
        return None;
    }
    let are_few = 4 * keys <= key.count || (keys == 1 && key.count > 2);
    let needs_no_date = are_few
        && profile.is_text
        && (is_telling || (is_named && 10 * found.departing <= key.repeats()));
    // Where the prices of most products change, the price belongs to the sale.
    let may_be_many = profile.is_text && profile.kind > Kind::NamedCode;
    let may_be_dated = needs_no_date || (is_named && (may_be_many || 2 * keys <= key.count));
    if may_be_dated && is_dated() {
        Some(History::Dated)
    } else {
        needs_no_date.then_some(History::Undated)
    }
}

/// Whether a date puts the second values one after another, and most of them last. Slips fall anywhere in time.
pub(crate) fn is_dated(
    table: &Relation,
    timeline: &Timeline,
    key: &Key,
    column: usize,
    votes: &Votes,
    second: &SecondValues,
) -> bool {
    timeline
        .order(key, table, column, votes)
        .is_some_and(|(_, placings)| {
            let placings = second.positions.iter().map(|&at| placings[at]);
            let ordered = placings.clone().filter(|placing| placing.is_ordered);
            let lasting = ordered.clone().filter(|placing| placing.lasts).count();
            10 * ordered.count() >= 9 * placings.len() && 2 * lasting >= placings.len()
        })
}

/// Where two things share a key, whatever else differs between them is history too.
pub(crate) fn share_history<'a>(dependents: impl Iterator<Item = &'a mut Dependency>) {
    let (known, others): (Vec<_>, Vec<_>) = dependents.partition(|found| found.is_history);
    for found in others.into_iter().filter(|found| found.departing > 0) {
        found.is_history = known.iter().any(|label| {
            let is_shared = |group| label.departing_keys.binary_search(group).is_ok();
            found.departing <= label.departing && found.departing_keys.iter().all(is_shared)
        });
    }
}
