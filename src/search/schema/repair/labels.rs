//! Variants of a name that is its table's own key. Each makes a row of its own, so no majority shows them.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::verdict::{OTHER_BLANK, Ruling};
use crate::search::schema::conflict::Cause;
use crate::search::schema::facts::profile::{Profile, text_of};
use crate::search::schema::facts::spelling::{Likeness, likeness, without_punctuation};
use crate::table::{Column, Relation, positions_of};

/// A name with this many times the rows of one like it may be what that one means.
const COMMONER: u32 = 4;

/// Where more rows than one in this many have a name in another case, that is some source's habit.
const ROWS_PER_STRAY: usize = 50;

/// Misspellings are sought by comparing each rare name with each common one, up to this many pairs.
const MOST_PAIRS: usize = 1 << 22;

/// What rules out most pairs of names, at far less cost than an edit distance.
#[derive(Clone, Copy)]
struct Outline<'a> {
    folded: &'a str,
    /// A bit for each character that occurs.
    characters: u64,
    /// A hash of the digits, which no typo changes.
    digits: u64,
}

impl<'a> Outline<'a> {
    fn of(folded: &'a str) -> Self {
        let digits = folded.bytes().filter(u8::is_ascii_digit);
        Self {
            folded,
            characters: (folded.chars()).fold(0, |bits, c| bits | 1 << (c as u32 % 64)),
            digits: digits.fold(0, |hash, digit| {
                hash.wrapping_mul(31).wrapping_add(digit.into())
            }),
        }
    }

    /// Two edits add at most two characters, and take away two.
    fn may_be_like(&self, other: &Self) -> bool {
        let is_near = self.digits == other.digits
            && (self.characters ^ other.characters).count_ones() <= 4
            && self.folded.len().abs_diff(other.folded.len()) <= 2;
        is_near || other.folded.starts_with(self.folded)
    }
}

/// The values of `column` that may be another's, and agree with it in the `attributes`.
///
/// Making one thing of two is the worse mistake, so only a variant of case or spacing is a slip. It must
/// have the same words, and be one of a few rare ones, unless `may_merge`: the user has said that the column
/// names things, or the table is corrupt.
pub(super) fn label_variants(
    table: &Relation,
    profile: &Profile,
    column: usize,
    attributes: &[usize],
    settled_rows: usize,
    may_merge: impl Fn() -> bool,
) -> Vec<Ruling> {
    let values = table.column(column);
    if !profile.is_text {
        return Vec::new();
    }
    let (sizes, first_rows) = (values.groups().sizes(), values.groups().first_rows());
    let mut codes =
        Vec::from_iter((0..values.distinct() as u32).filter(|&code| !profile.is_blank(code)));
    codes.sort_by_key(|&code| std::cmp::Reverse(sizes[code as usize]));
    let mut alike = IndexMap::<String, Vec<u32>>::new();
    for code in codes {
        alike
            .entry(without_punctuation(&text_of(values, code)))
            .or_default()
            .push(code);
    }
    let compare =
        |meant: u32, found: u32| likeness(&text_of(values, meant), &text_of(values, found));
    let mut pairs = Vec::new();
    for mut class in alike.values().filter(|class| class.len() > 1).cloned() {
        // The spelling of an earlier load stands.
        class.sort_by_key(|&code| first_rows[code as usize] as usize >= settled_rows);
        for (position, &found) in class.iter().enumerate().skip(1) {
            let commoner = class[..position]
                .iter()
                .map(|&meant| (compare(meant, found), meant));
            let nearest = commoner.min_by_key(|&(likeness, _)| likeness);
            pairs.extend(nearest.map(|(likeness, meant)| (found, meant, likeness)));
        }
    }

    let heads = Vec::from_iter(
        alike
            .iter()
            .map(|(folded, class)| (Outline::of(folded), class[0])),
    );
    let common = &heads[..heads.partition_point(|&(_, code)| sizes[code as usize] >= COMMONER)];
    let rare = &heads[heads.partition_point(|&(_, code)| {
        COMMONER * sizes[code as usize] > sizes[heads[0].1 as usize]
    })..];
    for &(outline, found) in rare
        .iter()
        .filter(|_| common.len() * rare.len() <= MOST_PAIRS)
    {
        let commoner = common
            .iter()
            .take_while(|&&(_, meant)| sizes[meant as usize] >= COMMONER * sizes[found as usize]);
        let may_be_like = |(other, _): &&(Outline, u32)| outline.may_be_like(other);
        let mut near = (commoner.filter(may_be_like))
            .map(|&(_, meant)| (found, meant, compare(meant, found)))
            .filter(|&(_, meant, likeness)| match likeness {
                Likeness::Prefix | Likeness::NearMiss => (text_of(values, meant)
                    .strip_prefix(text_of(values, found).trim_end()))
                .is_some_and(|rest| rest.starts_with([' ', ','])),
                other => other == Likeness::Typo,
            });
        pairs.extend(near.next().filter(|_| near.next().is_none()));
    }

    let agree = |a: u32, b: u32| {
        let at = |column: usize, code: u32| {
            table
                .column(column)
                .codes()
                .get(first_rows[code as usize] as usize)
        };
        let is_same = |&other: &usize| {
            let [x, y] = [a, b].map(|code| text_of(table.column(other), at(other, code)));
            likeness(&x, &y) == Likeness::Case
        };
        attributes.iter().all(is_same)
    };
    pairs.retain(|&(found, meant, likeness)| likeness == Likeness::Case || agree(found, meant));
    if pairs.is_empty() {
        return Vec::new();
    }
    let mut rows = HashMap::from_iter(pairs.iter().map(|&(found, ..)| (found, Vec::new())));
    for row in 0..table.rows() {
        rows.entry(values.codes().get(row))
            .and_modify(|rows| rows.push(row as u32));
    }
    let in_other_case = pairs
        .iter()
        .filter(|&&(.., likeness)| likeness == Likeness::Case);
    let are_few = ROWS_PER_STRAY
        * in_other_case
            .map(|&(found, ..)| sizes[found as usize] as usize)
            .sum::<usize>()
        <= table.rows();
    let is_stray = |found: u32, meant: u32| {
        let [x, y] = [found, meant].map(|code| text_of(values, code).to_uppercase());
        are_few
            && COMMONER * sizes[found as usize] <= sizes[meant as usize]
            && x.split_whitespace().eq(y.split_whitespace())
    };
    let rule = |(found, meant, likeness): (u32, u32, Likeness)| {
        let (cause, why) = match likeness {
            Likeness::Case if agree(found, meant) && (is_stray(found, meant) || may_merge()) => {
                (Cause::Slip, "it differs only in case or spacing")
            }
            Likeness::Case => (
                Cause::Suspect,
                "it differs only in case or spacing, and no id says that both are one",
            ),
            Likeness::Punctuation => (
                Cause::Suspect,
                "it differs in punctuation or accents, and no id says that both are one",
            ),
            Likeness::Typo => (
                Cause::Suspect,
                "it is a letter or two away, and no id says that both are one",
            ),
            _ => (
                Cause::Suspect,
                "one starts with the other, and no id says that both are one",
            ),
        };
        Ruling {
            rows: rows.remove(&found).unwrap_or_default(),
            found,
            usual: meant,
            is_tie: sizes[found as usize] == sizes[meant as usize],
            cause,
            why: why.into(),
        }
    };
    pairs.into_iter().map(rule).collect()
}

/// The blanks of `values` that are spelt otherwise than a far commoner one.
pub(super) fn blank_variants(values: &Column, profile: &Profile) -> Vec<Ruling> {
    let rows = |code: u32| values.groups().sizes()[code as usize];
    let Some(&usual) = profile.blanks.iter().max_by_key(|&&code| rows(code)) else {
        return Vec::new();
    };
    let rule = |&found: &u32| Ruling {
        rows: positions_of((0..values.codes().len()).map(|row| values.codes().get(row) == found)),
        found,
        usual,
        is_tie: false,
        cause: Cause::Slip,
        why: OTHER_BLANK.into(),
    };
    profile
        .blanks
        .iter()
        .filter(|&&code| COMMONER * rows(code) <= rows(usual))
        .map(rule)
        .collect()
}
