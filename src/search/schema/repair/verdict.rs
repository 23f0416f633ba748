//! Whether a departure is a mistake.
//!
//! That a key nearly determines a column does not make the odd value wrong: in published files most
//! are true. So a value is a slip only on evidence of its own, or where the whole table is corrupt.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::dirt::Dirt;
use super::ties::Plausibility;
use crate::search::schema::conflict::{Cause, Departure};
use crate::search::schema::facts::key::Key;
use crate::search::schema::facts::profile::{Kind, Profile, text_of};
use crate::search::schema::facts::spelling::{Likeness, edits_between, likeness, own_word};
use crate::search::schema::facts::timeline::{Placing, Timeline};
use crate::search::schema::facts::votes::{Variant, Votes};
use crate::table::Relation;
use crate::value::is_placeholder;

/// A misspelling is a slip if the right spelling has this many times its rows, or two to its one.
const RARER_THAN_USUAL: u32 = 3;

/// A single row against this many is worth a look, whatever it holds.
const OVERWHELMING: u32 = 10;

/// A column that is blank in more of the rows that could be is optional, and its blanks are meant.
const MOST_BLANK_SHARE: f64 = 0.1;

pub(super) const OTHER_BLANK: &str = "it is another way to write a blank";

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

    /// Whether no slip of the hand or the scanner makes one value of the other.
    pub fn is_foreign(self) -> bool {
        self == Self::Filled
            || matches!(self, Self::Spelling(likeness) if likeness > Likeness::NearMiss)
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
    /// Whether some of them hold foreign values there.
    pub has_foreign_company: bool,
    /// Whether it ties with the value meant, and the rest of the column speaks against it.
    pub has_lost_tie: bool,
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

fn is_rare(rows: u64, usual_rows: u64) -> bool {
    u64::from(RARER_THAN_USUAL) * rows <= usual_rows || (rows == 1 && usual_rows > 1)
}

impl Departure {
    /// Whether its spelling and its rarity make it a slip. For an engine, whose other columns are out of reach.
    #[doc(hidden)]
    pub fn looks_like_slip(&self, usual_rows: u64) -> bool {
        let [usual, found] = [&self.usual, &self.found].map(|text| text.as_deref().unwrap_or(""));
        match likeness(usual, found) {
            _ if is_placeholder(usual) => is_placeholder(found),
            _ if is_placeholder(found) => is_rare(self.rows, usual_rows),
            Likeness::Typo => is_rare(self.rows, usual_rows),
            other => other < Likeness::Typo,
        }
    }
}

impl Comparison {
    /// Whether its rows are few beside those of the value that it is like.
    pub fn is_rare(&self) -> bool {
        is_rare(self.variant.rows.into(), self.meant_rows.into())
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

/// Those of `columns` that depart from `key`. With `breaks_ties` the likelier value wins a tie, and otherwise the first.
pub(super) fn departures(
    table: &Relation,
    profiles: &[Profile],
    key: &Key,
    columns: &[usize],
    breaks_ties: bool,
    settled_rows: usize,
) -> Vec<Departing> {
    let compare = |&column: &usize| {
        let (values, blanks) = (table.column(column).groups(), &profiles[column].blanks);
        let plausibility = Plausibility::new(table.column(column));
        let prefers = |code, other, rows| breaks_ties && plausibility.prefers(code, other, rows);
        let votes = Votes::count_with(key, values, blanks, usize::MAX, &prefers, settled_rows)
            .filter(|votes| !votes.departing.is_empty())?;
        let by_key = votes.variants.chunk_by(|a, b| a.group == b.group);
        let comparisons = by_key.flat_map(|variants| {
            let group = variants[0].group as usize;
            let departing: u32 = variants.iter().map(|variant| variant.rows).sum();
            let usual = (votes.usual[group], key.groups.sizes()[group] - departing);
            compare(table, &profiles[column], column, usual, variants)
        });
        let with_tie = |found: Comparison| Comparison {
            has_lost_tie: found.variant.rows == found.meant_rows
                && prefers(found.meant, found.variant.found, found.meant_rows),
            ..found
        };
        Some(Departing {
            column,
            comparisons: comparisons.map(with_tie).collect(),
            votes,
        })
    };
    let mut all: Vec<Departing> = columns.par_iter().filter_map(compare).collect();

    let company = in_company(&all, Comparison::is_substantial);
    let foreign = in_company(&all, |found| found.difference.is_foreign());
    let comparisons = all
        .iter_mut()
        .flat_map(|departing| &mut departing.comparisons);
    for (found, has) in comparisons.zip(company.into_iter().zip(foreign)) {
        (found.has_company, found.has_foreign_company) = has;
    }
    all
}

/// For each comparison of `all`, whether in each of its rows another column has one that `counts`.
fn in_company(all: &[Departing], counts: impl Fn(&Comparison) -> bool) -> Vec<bool> {
    let each = || {
        all.iter()
            .flat_map(|departing| departing.comparisons.iter().zip(departing.rows()))
    };
    let mut differing = HashMap::<u32, u32>::default();
    for &row in each()
        .filter(|(found, _)| counts(found))
        .flat_map(|(_, rows)| rows)
    {
        *differing.entry(row).or_default() += 1;
    }
    let has_company = |(found, rows): (&Comparison, &[u32])| {
        let own = u32::from(counts(found));
        rows.iter()
            .all(|row| differing.get(row).is_some_and(|&columns| columns > own))
    };
    each().map(has_company).collect()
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
    let is_slip = |code: u32, rows: u32| {
        is_rare(rows.into(), usual.1.into())
            && edits_between(&text_of(values, usual.0), &text_of(values, code)) == 1
    };
    commoner.retain(|&(code, rows)| rows > 1 && !profile.is_blank(code) && !is_slip(code, rows));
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
                // `NA` may be a code, and be mistyped as any other.
                (true, false) if is_mistyped_blank(&text_of(values, meant), &found) => {
                    Difference::Spelling(Likeness::NearMiss)
                }
                (true, false) => Difference::Filled,
                (false, false) => Difference::Spelling(likeness(&text_of(values, meant), &found)),
            },
            has_company: false,
            has_foreign_company: false,
            has_lost_tie: false,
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

fn is_mistyped_blank(blank: &str, found: &str) -> bool {
    blank.chars().count() == found.chars().count() && edits_between(blank, found) == 1
}

/// What is known of a column's departures as a whole.
pub(super) struct Judge<'a> {
    table: &'a Relation,
    profile: &'a Profile,
    departing: &'a Departing,
    /// The date that orders them best, and where each lies in it.
    pub date: Option<usize>,
    placings: Vec<Placing>,
    /// Whether nearly all are changes that last, as in a register of renamings.
    is_register: bool,
    has_changes: bool,
    are_blanks_rare: bool,
    /// Whether the column holds dates or measurements.
    is_event: bool,
    /// The values that are some key's usual one.
    established: HashSet<u32>,
    /// The keys with a second value on several rows.
    divided: HashSet<u32>,
    repeats: usize,
}

impl<'a> Judge<'a> {
    pub fn new(
        table: &'a Relation,
        profile: &'a Profile,
        timeline: &Timeline,
        key: &Key,
        departing: &'a Departing,
        unseen_repeats: usize,
    ) -> Self {
        let (votes, comparisons) = (&departing.votes, &departing.comparisons);
        let (date, placings) = timeline.order(key, table, departing.column, votes).unzip();
        let placings = placings.unwrap_or_else(|| vec![Placing::default(); comparisons.len()]);
        let ordered = placings.iter().filter(|placing| placing.is_ordered);
        let lasting = ordered.clone().filter(|placing| placing.lasts).count();
        let groups = (0..).zip(votes.usual.iter().zip(key.groups.sizes()));
        let filled =
            groups.filter(|&(group, (&code, _))| !key.is_blank(group) && !profile.is_blank(code));
        let seen: u32 = filled.clone().map(|(_, (_, size))| size - 1).sum();
        let could_be_blank = f64::from(seen) + unseen_repeats as f64;
        let rows_where = |difference| -> u32 {
            let found = comparisons
                .iter()
                .filter(|found| found.difference == difference);
            found.map(|found| found.variant.rows).sum()
        };
        let sparse = rows_where(Difference::Blank) + rows_where(Difference::Filled);
        let is_second_value = |found: &&Comparison| found.is_substantial() && !found.is_rare();
        let is_new_value = |(found, placing): (&Comparison, &Placing)| {
            placing.is_newest && found.difference.is_foreign()
        };
        Self {
            is_register: lasting >= 2 && 5 * ordered.count() >= 4 * placings.len(),
            has_changes: lasting > 0 || comparisons.iter().zip(&placings).any(is_new_value),
            is_event: matches!(profile.kind, Kind::Date | Kind::Measurement),
            are_blanks_rare: f64::from(sparse) <= (MOST_BLANK_SHARE * could_be_blank).max(1.0),
            established: filled
                .filter(|(_, (_, size))| **size > 2)
                .map(|(_, (&code, _))| code)
                .collect(),
            divided: comparisons
                .iter()
                .filter(is_second_value)
                .map(|found| found.variant.group)
                .collect(),
            repeats: key.repeats() + unseen_repeats,
            table,
            profile,
            departing,
            date,
            placings,
        }
    }

    /// `dirt` is asked for only if a verdict depends on it.
    pub fn rulings<'d>(&self, dirt: impl Fn() -> &'d Dirt) -> Vec<Ruling> {
        let comparisons = &self.departing.comparisons;
        let explained = std::cell::OnceCell::new();
        let rule = |((found, placing), rows): ((&Comparison, &Placing), &[u32])| {
            let (mut cause, mut why) = self.on_its_own(found, *placing);
            // Two stray blanks may be a key's first or last rows by chance.
            let may_be_chance = found.difference == Difference::Blank && rows.len() <= 2;
            let is_steady =
                placing.is_ordered && ((placing.lasts && !may_be_chance) || self.is_register);
            let explained =
                || explained.get_or_init(|| dirt().explained(comparisons, self.repeats));
            if cause != Cause::Slip && !is_steady && explained().covers(found) {
                (cause, why) = (
                    Cause::Slip,
                    "stray values like it run through the whole table".into(),
                );
            }
            if let Some(source) = (cause == Cause::Slip)
                .then(|| self.source_of(found, rows[0]))
                .flatten()
            {
                (cause, why) = (
                    Cause::Clash,
                    format!("what differs is the row's own {source}"),
                );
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

    /// Another column that has, in `row`, the word by which the variant differs. A slip would not hit on it.
    fn source_of(&self, found: &Comparison, row: u32) -> Option<&str> {
        let values = self.table.column(self.departing.column);
        let word = own_word(
            &text_of(values, found.meant),
            &text_of(values, found.variant.found),
        )?;
        let mut columns = self.table.columns().iter();
        let source = columns
            .find(|other| text_of(other, other.codes().get(row as usize)).to_uppercase() == word);
        Some(source?.name())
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
        if [found.meant, variant.found]
            .iter()
            .all(|&code| self.profile.is_blank(code))
            && found.is_rare()
        {
            return slip(OTHER_BLANK);
        }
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
            // A date or an amount is often filled in later.
            Blank if !found.is_rare() && (variant.rows > 1 || self.is_event) => {
                suspect("it is blank, but about as often as not")
            }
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
                "no date puts the values in order, and nothing speaks against either".into(),
            ),
        }
    }
}
