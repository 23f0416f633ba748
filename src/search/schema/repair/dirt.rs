//! Whether a table is corrupt at large, and how much.
//!
//! Real files have slips in a column or two. Corruption, as from a bad scan or a bad transfer, strikes
//! all columns at about one rate. Only then may an odd digit or a foreign value be taken for a mistake.

use super::verdict::{Comparison, Difference, departures};
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::probes::probes;
use crate::search::schema::facts::profile::{Kind, Profile, text_of};
use crate::search::schema::facts::spelling::{Likeness, likeness};
use crate::table::Relation;

/// Corruption shows in at least this many columns, and this share of those in which its rate predicts it.
const FEWEST_COLUMNS: usize = 3;
const LEAST_SPREAD: f64 = 0.7;

/// Where too few columns are text for their misspellings to show it, it takes this many stray cells.
const FEWEST_STRAYS: f64 = 12.0;

/// A column may have this many times the departures that the rate predicts, since not all dirt is evident.
const ROOM: f64 = 4.0;

/// From this share of misspelt cells on, two slips meet in one row by chance.
const HEAVY: f64 = 0.005;

/// The share of cells with each kind of corruption; zero unless the table has it at large.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dirt {
    misspelt: f64,
    foreign: f64,
    /// Misspelt, blank or a character off.
    stray: f64,
}

/// The kinds of departure that the table's dirt accounts for in one column.
#[derive(Default)]
pub(super) struct Explained {
    blanks: bool,
    near_misses: bool,
    foreign: bool,
    is_heavy: bool,
}

fn rows_where(comparisons: &[Comparison], test: impl Fn(&Comparison) -> bool) -> f64 {
    let found = comparisons
        .iter()
        .filter(|found| (found.is_rare() || found.variant.rows == 1) && test(found));
    found.map(|found| f64::from(found.variant.rows)).sum()
}

fn is_foreign(found: &Comparison) -> bool {
    found.difference.is_foreign() && found.is_rare()
}

/// Each column has its corrupt cells and those that could be. The worst column does not count towards the rate.
fn rate_at_large(columns: &[(f64, f64)]) -> f64 {
    let worst = columns
        .iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .copied()
        .unwrap_or_default();
    let (count, cells) = (columns.iter()).fold((-worst.0, -worst.1), |sum, column| {
        (sum.0 + column.0, sum.1 + column.1)
    });
    let rate = count / cells.max(1.0);
    let is_affected = |&&(count, cells): &&(f64, f64)| count > rate * cells / ROOM;
    let affected = columns.iter().filter(is_affected).count();
    let expected: f64 = columns
        .iter()
        .map(|(_, cells)| 1.0 - (-rate * cells).exp())
        .sum();
    let is_wide =
        affected >= FEWEST_COLUMNS || (affected == columns.len() && count >= FEWEST_COLUMNS as f64);
    if is_wide && affected as f64 >= LEAST_SPREAD * expected {
        rate
    } else {
        0.0
    }
}

impl Dirt {
    /// `tables` are each a key and its columns.
    pub fn of(table: &Relation, profiles: &[Profile], tables: &[(Vec<usize>, Vec<usize>)]) -> Self {
        let (mut misspelt, mut foreign, mut stray) = (Vec::new(), Vec::new(), Vec::new());
        let mut misspelt_columns = 0;
        for (key, columns) in tables {
            let key = Key::new(table, profiles, key);
            let departing = departures(table, profiles, &key, columns, false, 0);
            for &column in columns
                .iter()
                .filter(|&&column| table.column(column).distinct() > 1)
            {
                let found = departing.iter().find(|found| found.column == column);
                let (found, cells) = (
                    found.map_or(&[][..], |found| &found.comparisons),
                    key.repeats() as f64,
                );
                // Dirt falls on one row at a time. A spelling that a source keeps to is counted once.
                let is_misspelt =
                    |found: &&Comparison| found.is_rare() && found.difference.is_misspelling();
                if profiles[column].is_text {
                    let is_slip = |found: &Comparison| found.difference.is_misspelling();
                    misspelt_columns += usize::from(rows_where(found, is_slip) > 0.0);
                    misspelt.push((found.iter().filter(is_misspelt).count() as f64, cells));
                }
                let is_stray =
                    |found: &Comparison| !found.difference.is_foreign() && !found.has_company;
                stray.push((rows_where(found, is_stray), cells));
                foreign.push((
                    rows_where(found, |found| is_foreign(found) && !found.has_company),
                    cells,
                ));
            }
        }
        let strays: f64 = stray.iter().map(|(count, _)| count).sum();
        let misspelt = rate_at_large(&misspelt);
        let is_evident = misspelt > 0.0 || (misspelt_columns > 1 && strays >= FEWEST_STRAYS);
        Self {
            misspelt,
            stray: if is_evident {
                rate_at_large(&stray)
            } else {
                0.0
            },
            foreign: if misspelt > 0.0 {
                rate_at_large(&foreign)
            } else {
                0.0
            },
        }
    }

    pub fn is_at_large(&self) -> bool {
        self.misspelt + self.stray > 0.0
    }

    pub fn is_heavy(&self) -> bool {
        self.misspelt >= HEAVY
    }

    /// `comparisons` are those of a column whose key has `repeats`.
    pub fn explained(&self, comparisons: &[Comparison], repeats: usize) -> Explained {
        let predicts = |rate: f64, rows: f64| {
            let expected = ROOM * rate * repeats as f64;
            rate > 0.0 && rows <= expected + 2.0 * expected.sqrt() + 1.0
        };
        let rows = |difference| rows_where(comparisons, |found| found.difference == difference);
        let all = (self.misspelt + self.foreign).max(self.stray / 2.0);
        Explained {
            blanks: predicts(all, rows(Difference::Blank)),
            near_misses: predicts(all, rows(Difference::Spelling(Likeness::NearMiss))),
            foreign: self.is_heavy() && predicts(self.foreign, rows_where(comparisons, is_foreign)),
            is_heavy: self.is_heavy(),
        }
    }
}

impl Explained {
    pub fn covers(&self, found: &Comparison) -> bool {
        // Slips meet in a row now and then, but not in several, and only heavy dirt brings foreign values.
        let is_by_chance = !found.has_company
            || (found.variant.rows == 1 && (self.is_heavy || !found.has_foreign_company));
        let is_odd = found.is_rare() || (found.has_lost_tie && found.variant.rows <= 2);
        is_by_chance
            && match found.difference {
                Difference::Blank => self.blanks,
                Difference::Spelling(Likeness::Case) => self.near_misses,
                Difference::Spelling(likeness) if likeness <= Likeness::NearMiss => {
                    self.near_misses && is_odd
                }
                Difference::Spelling(_) | Difference::Filled => self.foreign && found.is_rare(),
            }
    }
}

/// The share of cells that heavy corruption has struck, from a few pairs of rows; zero if it has not.
///
/// The search needs this before it can tell which columns follow a key.
pub(in crate::search::schema) fn noise(
    table: &Relation,
    profiles: &[Profile],
    may_be_key: &[bool],
) -> f64 {
    const MOST_KEYS: usize = 8;
    const MOST_COLUMNS: usize = 64;
    const FEWEST_PAIRS: usize = 30;
    const FEWEST_LETTERS: usize = 5;
    let repeats =
        |&column: &usize| (2..=table.rows() / 2).contains(&table.column(column).distinct());
    let mut keys = Vec::from_iter(
        (0..table.width())
            .filter(|&column| may_be_key[column])
            .filter(repeats),
    );
    keys.retain(|&column| profiles[column].kind <= Kind::Label);
    keys.sort_by_key(|&column| profiles[column].kind);
    keys.truncate(MOST_KEYS);
    let pairs = Vec::from_iter(
        keys.iter()
            .map(|&key| (key, probes(&Key::new(table, profiles, &[key])))),
    );

    // For each column of text that mostly follows a key: the share of pairs that differ, and whether slips make much of it.
    let mut followers = Vec::new();
    for column in (0..table.width())
        .filter(|&column| profiles[column].is_text)
        .take(MOST_COLUMNS)
    {
        let values = table.column(column);
        let differing = |(_, pairs): &(usize, Vec<(u32, u32)>)| {
            let codes = pairs
                .iter()
                .map(|&(a, b)| [a, b].map(|row| values.codes().get(row as usize)));
            let differing = Vec::from_iter(codes.filter(|[a, b]| a != b));
            (differing.len() as f64 / pairs.len() as f64, differing)
        };
        let usable = pairs
            .iter()
            .filter(|(key, pairs)| *key != column && pairs.len() >= FEWEST_PAIRS);
        let best = usable.map(differing).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((share, differing)) = best.filter(|(share, _)| *share < 0.5) {
            let is_slip = |&&[a, b]: &&[u32; 2]| {
                likeness(&text_of(values, a), &text_of(values, b)) <= Likeness::Typo
            };
            let slips = differing.iter().filter(is_slip).count();
            let is_dirty = slips >= 2 && 6 * slips >= differing.len();
            // A typo in a code or a number looks like another one, so such a column says nothing against dirt.
            let is_wordy = |pair: &&[u32; 2]| {
                pair.iter().any(|&code| {
                    text_of(values, code).matches(char::is_alphabetic).count() >= FEWEST_LETTERS
                })
            };
            if is_dirty || 2 * differing.iter().filter(is_wordy).count() >= differing.len() {
                followers.push((share, is_dirty));
            }
        }
    }
    let mut shares = Vec::from_iter(
        followers
            .iter()
            .filter(|(_, is_dirty)| *is_dirty)
            .map(|&(share, _)| share),
    );
    shares.sort_by(f64::total_cmp);
    // Either row of a pair may be the dirty one.
    match shares.len() >= 2 && 2 * shares.len() >= followers.len() {
        true => shares[shares.len() / 2] / 2.0,
        false => 0.0,
    }
}
