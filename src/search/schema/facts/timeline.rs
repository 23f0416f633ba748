//! Whether a date puts the values of a key in order, as it does those of something that changed.

use std::sync::OnceLock;

use super::key::Key;
use super::profile::{Kind, Profile, text_of};
use super::votes::Votes;
use crate::table::{Column, Grouping, Relation};
use crate::value::date::{DateOrder, date_in};

const MOST_COLUMNS: usize = 6;
const SAMPLE: u32 = 64;

/// A column of dates or years, whose values are read when they are first asked for.
pub(crate) struct Dates {
    pub position: usize,
    pub column: Column,
    order: OnceLock<DateOrder>,
    times: OnceLock<Vec<OnceLock<Option<i64>>>>,
}

/// A table's columns of dates, then those of years.
pub(crate) struct Timeline(Vec<Dates>);

/// Where the rows of a variant lie among those of its key.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placing {
    /// Each other value of the key ends before it starts, or starts after it ends.
    pub is_ordered: bool,
    /// It has several dates, and the key has no other value between them.
    pub lasts: bool,
    pub is_newest: bool,
}

impl Dates {
    pub fn new(table: &Relation, position: usize) -> Self {
        Self {
            position,
            column: table.column(position).clone(),
            order: OnceLock::new(),
            times: OnceLock::new(),
        }
    }

    /// A number that orders the rows in time.
    pub fn at(&self, row: u32) -> Option<i64> {
        let column = &self.column;
        let read = |code| {
            let order = self.order.get_or_init(|| {
                let codes =
                    (0..column.distinct() as u32).step_by(column.distinct() / SAMPLE as usize + 1);
                let sample = Vec::from_iter(codes.map(|code| text_of(column, code)));
                DateOrder::likeliest(sample.iter().map(String::as_str))
            });
            let text = text_of(column, code);
            let micros = date_in(&text, *order).map(|nanos| (nanos / 1000) as i64);
            micros.or_else(|| text.trim().parse().ok())
        };
        let times = self
            .times
            .get_or_init(|| vec![OnceLock::new(); column.distinct()]);
        let code = column.codes().get(row as usize);
        *times[code as usize].get_or_init(|| read(code))
    }

    /// For each variant of `votes`. `rows` are those of each key that has one.
    fn placings<'a>(
        &self,
        values: &Grouping,
        votes: &Votes,
        rows: impl Iterator<Item = &'a [u32]>,
    ) -> Vec<Placing> {
        let mut placings = Vec::with_capacity(votes.variants.len());
        for (variants, rows) in votes.variants.chunk_by(|a, b| a.group == b.group).zip(rows) {
            let event = |&row: &u32| Some((values.codes().get(row as usize), self.at(row)?));
            let mut events = Vec::from_iter(rows.iter().filter_map(event));
            events.sort_unstable();
            let histories = Vec::from_iter(events.chunk_by(|a, b| a.0 == b.0));
            // A lone row may be a slip, which says nothing of the order of the others.
            let usual = votes.usual[variants[0].group as usize];
            let steady = Vec::from_iter(
                histories
                    .iter()
                    .filter(|own| own.len() > 1 || own[0].0 == usual),
            );
            placings.extend(variants.iter().map(|variant| {
                let Ok(position) = histories.binary_search_by_key(&variant.found, |own| own[0].0)
                else {
                    return Placing::default();
                };
                let own = histories[position];
                let (first, last) = (own[0].1, own[own.len() - 1].1);
                let others = || steady.iter().filter(|other| other[0].0 != variant.found);
                let is_before = |other: &&&[(u32, i64)]| other[other.len() - 1].1 < first;
                let stays_out = |other: &&&[(u32, i64)]| {
                    let next = other.partition_point(|&(_, time)| time < first);
                    other.get(next).is_none_or(|&(_, time)| time > last)
                };
                let has_others = others().next().is_some();
                Placing {
                    is_ordered: has_others
                        && others().all(|other| is_before(other) || other[0].1 > last),
                    lasts: first < last && others().all(stays_out),
                    is_newest: has_others && others().all(is_before),
                }
            }));
        }
        placings
    }
}

impl Timeline {
    pub fn new(table: &Relation, profiles: &[Profile]) -> Self {
        let is_year = |column: &Column| {
            let mut texts =
                (0..SAMPLE.min(column.distinct() as u32)).map(|code| text_of(column, code));
            texts.all(|text| text.is_empty() || matches!(text.parse(), Ok(1000..=2200)))
        };
        let is_time = |&position: &usize| match profiles[position].kind {
            _ if table.column(position).distinct() < 2 => false,
            Kind::Date => !profiles[position].name.is_birth(),
            Kind::CalendarPart => is_year(table.column(position)),
            _ => false,
        };
        let mut positions = Vec::from_iter((0..table.width()).filter(is_time));
        positions.sort_by_key(|&position| profiles[position].kind);
        positions.truncate(MOST_COLUMNS);
        Self(
            positions
                .into_iter()
                .map(|position| Dates::new(table, position))
                .collect(),
        )
    }

    pub fn columns(&self) -> Vec<usize> {
        self.0.iter().map(|dates| dates.position).collect()
    }

    /// The date that best orders the variants of `column`, with a placing for each.
    pub fn order(
        &self,
        key: &Key,
        table: &Relation,
        column: usize,
        votes: &Votes,
    ) -> Option<(usize, Vec<Placing>)> {
        let dates = Vec::from_iter(self.0.iter().filter(|dates| dates.position != column));
        if dates.is_empty() {
            return None;
        }
        let mut varies = vec![false; key.groups.count()];
        (votes.variants.iter()).for_each(|variant| varies[variant.group as usize] = true);
        let (members, values) = (
            key.groups.members_where(&varies),
            table.column(column).groups(),
        );
        let placed = dates.iter().rev().map(|dates| {
            (
                dates.position,
                dates.placings(values, votes, members.iter()),
            )
        });
        placed.max_by_key(|(_, placings)| {
            let ordered = placings.iter().filter(|placing| placing.is_ordered);
            (
                ordered.clone().filter(|placing| placing.lasts).count(),
                ordered.count(),
            )
        })
    }
}
