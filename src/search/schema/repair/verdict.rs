//! Whether a departure is a mistake.
//!
//! That a key nearly determines a column does not make the odd value wrong: in published files most
//! are true. So a value is a slip only on evidence of its own, or where the whole table is corrupt.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::dirt::Dirt;
use crate::search::schema::conflict::Cause;
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::{Profile, text_of};
use crate::search::schema::facts::spelling::{Likeness, likeness};
use crate::search::schema::facts::timeline::{Placing, Timeline};
use crate::search::schema::facts::votes::{Variant, Votes};
use crate::table::Relation;

/// A misspelling is a slip if the right spelling has this many times its rows, or two to its one.
const RARER_THAN_USUAL: u32 = 3;

/// A single row against this many is worth a look, whatever it holds.
const OVERWHELMING: u32 = 10;

/// A column that is blank in more of the rows that could be is optional, and its blanks are meant.
const MOST_BLANK_SHARE: f64 = 0.1;

/// How a variant differs from the value that its key otherwise has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Difference {
    /// It is blank.
    Blank,
    /// The key's other rows are blank.
    Filled,
    Spelling(Likeness),
}

impl Difference {
    pub fn is_misspelling(self) -> bool {
        matches!(self, Self::Spelling(likeness) if likeness <= Likeness::Typo)
    }
}

/// A variant, beside the value of its key that it is most like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison {
    pub variant: Variant,
    pub meant: u32,
    pub meant_rows: u32,
    pub difference: Difference,
    /// Whether other columns of the table really differ in the same rows.
    pub has_company: bool,
}

/// A column that departs from its key.
pub(super) struct Departing {
    pub column: usize,
    pub votes: Votes,
    pub comparisons: Vec<Comparison>,
}

/// A departure with its verdict.
pub(super) struct Ruling {
    pub rows: Vec<u32>,
    pub found: u32,
    /// The code that a repair gives the rows.
    pub usual: u32,
    pub is_tie: bool,
    pub cause: Cause,
    pub why: String,
}

impl Comparison {
    /// Whether its rows are few beside those of the value that it is like.
    pub fn is_rare(&self) -> bool {
        let rows = self.variant.rows;
        RARER_THAN_USUAL * rows <= self.meant_rows || (rows == 1 && self.meant_rows > 1)
    }

    fn is_substantial(&self) -> bool {
        match self.difference {
            Difference::Blank => false,
            Difference::Filled => true,
            Difference::Spelling(likeness) => likeness >= Likeness::Typo,
        }
    }
}

impl Departing {
    /// The rows of each variant.
    fn rows(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.votes.departing[..];
        (self.votes.variants.iter())
            .map(move |variant| rest.split_off(..variant.rows as usize).unwrap_or_default())
    }
}

/// Those of `columns` that depart from `key`.
pub(super) fn departures(
    table: &Relation,
    profiles: &[Profile],
    key: &Key,
    columns: &[usize],
) -> Vec<Departing> {
    let compare = |&column: &usize| {
        let (values, blanks) = (table.column(column).groups(), &profiles[column].blanks);
        let votes = Votes::count(key, values, blanks, usize::MAX)
            .filter(|votes| !votes.departing.is_empty())?;
        let by_key = votes.variants.chunk_by(|a, b| a.group == b.group);
        let comparisons = by_key.flat_map(|variants| {
            let group = variants[0].group as usize;
            let departing: u32 = variants.iter().map(|variant| variant.rows).sum();
            let usual = (votes.usual[group], key.groups.sizes()[group] - departing);
            compare(table, &profiles[column], column, usual, variants)
        });
        Some(Departing {
            column,
            comparisons: comparisons.collect(),
            votes,
        })
    };
    let mut all: Vec<Departing> = columns.par_iter().filter_map(compare).collect();

    let mut differing = HashMap::<u32, u32>::default();
    for departing in &all {
        for (_, rows) in departing
            .comparisons
            .iter()
            .zip(departing.rows())
            .filter(|(found, _)| found.is_substantial())
        {
            rows.iter()
                .for_each(|&row| *differing.entry(row).or_default() += 1);
        }
    }
    for departing in &mut all {
        let has_company = |(found, rows): (&Comparison, &[u32])| {
            let own = u32::from(found.is_substantial());
            rows.iter()
                .all(|row| differing.get(row).is_some_and(|&columns| columns > own))
        };
        let company = Vec::from_iter(
            departing
                .comparisons
                .iter()
                .zip(departing.rows())
                .map(has_company),
        );
        (departing.comparisons.iter_mut().zip(company))
            .for_each(|(found, has)| found.has_company = has);
    }
    all
}

/// The `variants` of one key, whose `usual` code comes with its rows.
fn compare(
    table: &Relation,
    profile: &Profile,
    column: usize,
    usual: (u32, u32),
    variants: &[Variant],
) -> Vec<Comparison> {
    const MOST_RIVALS: usize = 4;
    let values = table.column(column);
    let mut commoner = Vec::from_iter(variants.iter().map(|variant| (variant.found, variant.rows)));
    commoner.retain(|&(code, rows)| rows > 1 && !profile.is_blank(code));
    commoner.sort_by_key(|&(_, rows)| std::cmp::Reverse(rows));
    commoner.truncate(MOST_RIVALS);
    let comparison = |&variant: &Variant| {
        let found = text_of(values, variant.found);
        let beside = |(meant, meant_rows): (u32, u32)| Comparison {
            variant,
            meant,
            meant_rows,
            difference: match (profile.is_blank(meant), profile.is_blank(variant.found)) {
                (true, true) => Difference::Spelling(Likeness::Case),
                (false, true) => Difference::Blank,
                (true, false) => Difference::Filled,
                (false, false) => Difference::Spelling(likeness(&text_of(values, meant), &found)),
            },
            has_company: false,
        };
        // After a change, a misspelling may be of the newer value.
        let is_misspelling = |found: &Comparison| found.difference.is_misspelling();
        let rivals = commoner
            .iter()
            .copied()
            .filter(|&(_, rows)| rows > variant.rows);
        let first = beside(usual);
        (std::iter::once(first).chain(rivals.map(beside)))
            .find(is_misspelling)
            .unwrap_or(first)
    };
    variants.iter().map(comparison).collect()
}

/// What is known of a column's departures as a whole.
pub(super) struct Judge<'a> {
    table: &'a Relation,
    departing: &'a Departing,
    /// The date that orders them best, and where each lies in it.
    pub date: Option<usize>,
    placings: Vec<Placing>,
    /// Whether nearly all are changes that last, as in a register of renamings.
    is_register: bool,
    has_changes: bool,
    are_blanks_rare: bool,
    /// The values that are some key's usual one.
    established: HashSet<u32>,
    /// The keys with a second value on several rows.
    divided: HashSet<u32>,
    repeats: usize,
}

impl<'a> Judge<'a> {
    pub fn new(
        table: &'a Relation,
        profile: &Profile,
        timeline: &Timeline,
        key: &Key,
        departing: &'a Departing,
    ) -> Self {
        let (votes, comparisons) = (&departing.votes, &departing.comparisons);
        let (date, placings) = timeline.order(key, table, departing.column, votes).unzip();
        let placings = placings.unwrap_or_else(|| vec![Placing::default(); comparisons.len()]);
        let ordered = placings.iter().filter(|placing| placing.is_ordered);
        let lasting = ordered.clone().filter(|placing| placing.lasts).count();
        let groups = (0..).zip(votes.usual.iter().zip(key.groups.sizes()));
        let filled =
            groups.filter(|&(group, (&code, _))| !key.is_blank(group) && !profile.is_blank(code));
        let could_be_blank: u32 = filled.clone().map(|(_, (_, size))| size - 1).sum();
        let rows_where = |difference| -> u32 {
            let found = comparisons
                .iter()
                .filter(|found| found.difference == difference);
            found.map(|found| found.variant.rows).sum()
        };
        let sparse = rows_where(Difference::Blank) + rows_where(Difference::Filled);
        let is_second_value = |found: &&Comparison| found.is_substantial() && !found.is_rare();
        Self {
            is_register: lasting >= 2 && 5 * ordered.count() >= 4 * placings.len(),
            has_changes: lasting > 0,
            are_blanks_rare: f64::from(sparse)
                <= (MOST_BLANK_SHARE * f64::from(could_be_blank)).max(1.0),
            established: filled
                .filter(|(_, (_, size))| **size > 2)
                .map(|(_, (&code, _))| code)
                .collect(),
            divided: comparisons
                .iter()
                .filter(is_second_value)
                .map(|found| found.variant.group)
                .collect(),
            repeats: key.repeats(),
            table,
            departing,
            date,
            placings,
        }
    }

    /// `dirt` is asked for only if a verdict depends on it.
    pub fn rulings<'d>(&self, dirt: impl Fn() -> &'d Dirt) -> Vec<Ruling> {
        let comparisons = &self.departing.comparisons;
        let explained = std::cell::OnceCell::new();
        let values = self.table.column(self.departing.column);
        let rule = |((found, placing), rows): ((&Comparison, &Placing), &[u32])| {
            let (mut cause, mut why) = self.on_its_own(found, *placing);
            let is_steady = placing.is_ordered && (placing.lasts || self.is_register);
            if cause != Cause::Slip && !is_steady {
                let explained =
                    explained.get_or_init(|| dirt().explained(comparisons, self.repeats));
                let uses = |code: u32| values.groups().sizes()[code as usize];
                if explained.covers(found, uses(found.variant.found) < uses(found.meant)) {
                    (cause, why) = (
                        Cause::Slip,
                        "stray values like it run through the whole table".into(),
                    );
                }
            }
            Ruling {
                rows: rows.into(),
                found: found.variant.found,
                usual: found.meant,
                is_tie: found.variant.rows == found.meant_rows,
                cause,
                why,
            }
        };
        (comparisons
            .iter()
            .zip(&self.placings)
            .zip(self.departing.rows()))
        .map(rule)
        .collect()
    }

    fn on_its_own(&self, found: &Comparison, placing: Placing) -> (Cause, String) {
        use Difference::{Blank, Filled, Spelling};
        let date = || self.date.map_or("", |date| self.table.column(date).name());
        let change = || {
            let when = if placing.is_newest {
                "later"
            } else {
                "earlier"
            };
            (
                Cause::Change,
                format!("it is the {when} value, by {}", date()),
            )
        };
        let suspect = |why: &str| (Cause::Suspect, why.to_owned());
        let slip = |why: &str| (Cause::Slip, why.to_owned());
        let variant = found.variant;
        let may_be_slip = found.difference == Blank || found.difference.is_misspelling();
        if placing.is_ordered
            && (placing.lasts || self.is_register || found.has_company || !may_be_slip)
        {
            return change();
        }
        match found.difference {
            _ if found.has_company => {
                (Cause::Clash, "other columns differ in the same rows".into())
            }
            _ if may_be_slip && placing.lasts => {
                suspect("it looks like a slip, but it lasts for a while")
            }
            Spelling(Likeness::Typo) if placing.is_newest && self.has_changes => {
                suspect("it looks like a slip, but it is the newest value in a column that changes")
            }
            Blank if self.divided.contains(&variant.group) => {
                suspect("it is blank, but its key has several values")
            }
            Blank if !self.are_blanks_rare => suspect("it is blank, but so are many others"),
            Blank if !found.is_rare() => suspect("it is blank, but about as often as not"),
            Blank => slip("it is blank, and its key's other rows are not"),
            Filled => suspect("its key's other rows are blank"),
            Spelling(Likeness::Case) => slip("it differs only in case or spacing"),
            Spelling(Likeness::Punctuation) => slip("it differs only in punctuation or accents"),
            Spelling(Likeness::Typo) if self.established.contains(&variant.found) => {
                suspect("it looks like a typo, but it is the usual value of another key")
            }
            Spelling(Likeness::Typo) if !found.is_rare() => {
                suspect("it looks like a typo, but it is nearly as common")
            }
            Spelling(Likeness::Typo) => slip("it is a rare spelling, a letter or two away"),
            Spelling(Likeness::Prefix) if found.is_rare() => suspect("one starts with the other"),
            Spelling(Likeness::NearMiss) if found.is_rare() => {
                suspect("it is nearly the same, but what differs may tell things apart")
            }
            Spelling(_) if variant.rows == 1 && found.meant_rows >= OVERWHELMING => {
                suspect("it is one row against many")
            }
            Spelling(_) => (
                Cause::Clash,
                "the values are unlike, and no date puts them in order".into(),
            ),
        }
    }
}
