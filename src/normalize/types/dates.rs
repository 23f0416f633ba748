//! Reading a column as dates, times of day or timestamps.
//!
//! Whether the day or the month comes first is settled for each mark between the parts by itself:
//! a spreadsheet that takes some of `12-04-2019` for dates writes those back as `12/4/2019`.

use indexmap::IndexMap;

use super::Choices;
use super::reading::{Conventions, Doubt, Reading, Texts, Typed, Unfit, all_or_strays, unanimous};
use super::value_type::{Value, ValueType};
use crate::value::commonest;
use crate::value::date::{DAY, DateOrder, Habits, SECOND, Stamp, Stamps};

const NANOS_IN_MICRO: i128 = 1000;

/// Years of two digits are taken to lie from 1970 to 2039. One of these shows that they may not.
const UNCLEAR_YEARS: std::ops::Range<u32> = 40..70;

/// The order that a sample of the values shows, for each mark.
pub(super) fn evident_orders(texts: &Texts) -> Vec<(char, DateOrder)> {
    let stamps: Option<Vec<Stamps>> = texts.spaced().map(|(_, text)| Stamps::read(text)).collect();
    let orders = readable_counts(stamps.iter().flatten()).into_iter();
    Vec::from_iter(orders.filter_map(|(mark, counts)| Some((mark, only_order(counts)?))))
}

/// For each mark, how many values only day-first reads, and how many only month-first.
fn readable_counts<'a>(stamps: impl Iterator<Item = &'a Stamps>) -> IndexMap<char, [usize; 2]> {
    let mut counts = IndexMap::<char, [usize; 2]>::new();
    for stamps in stamps {
        if let Some(mark) = stamps.mark {
            let [day_first, month_first] = stamps.by_order.map(|stamp| stamp.is_some());
            let counts = counts.entry(mark).or_default();
            counts[0] += usize::from(!month_first);
            counts[1] += usize::from(!day_first);
        }
    }
    counts
}

fn only_order(counts: [usize; 2]) -> Option<DateOrder> {
    match counts {
        [0, 0] => None,
        [_, 0] => Some(DateOrder::DayFirst),
        [0, _] => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// `None` unless most values are dates or times.
pub(super) fn read(texts: &Texts, conventions: &Conventions) -> Option<Reading> {
    let name = &texts.name;
    let read = |text: &str| {
        let is_compact = text.trim().bytes().all(|byte| byte.is_ascii_digit());
        (!is_compact || name.is_date()).then(|| Stamps::read(text))?
    };
    if name.is_version() || !texts.mostly(|text| read(text).is_some()) {
        return None;
    }
    let all = Vec::from_iter(texts.filled.iter().map(|text| read(text)));
    let doubt = |doubt: fn(String) -> Doubt, position: usize| {
        Some(Reading::Doubtful(doubt(texts.filled[position].into())))
    };

    let orders = match Orders::choose(&all, None, &Choices::default(), conventions) {
        Ok(orders) => orders,
        Err(position) => return doubt(Doubt::DateOrder, position),
    };
    let stamp = |stamps: &Option<Stamps>| orders.stamp(stamps.as_ref()?);
    let Some(stamps) = all.iter().map(stamp).collect::<Option<Vec<Stamp>>>() else {
        let strays = (0..all.len()).filter(|&position| stamp(&all[position]).is_none());
        // Numerals that are not all dates may still be numbers.
        let is_compact = |text: &&str| text.bytes().all(|byte| byte.is_ascii_digit());
        return (!texts.filled.iter().all(is_compact)).then(|| texts.with_strays("dates", strays));
    };

    let form = |stamp: &Stamp| (stamp.has_date, stamp.offset.is_some());
    if let Some(other) = stamps
        .iter()
        .position(|stamp| form(stamp) != form(&stamps[0]))
    {
        let pair = [0, other].map(|position| texts.filled[position].to_owned());
        return Some(Reading::Doubtful(Doubt::Mixed(pair)));
    }
    let is_unclear = |stamp: &Stamp| {
        (stamp.short_year).is_some_and(|year| UNCLEAR_YEARS.contains(&year) || name.is_birth())
    };
    if let Some(position) = stamps.iter().position(is_unclear) {
        return doubt(Doubt::Century, position);
    }
    if conventions.given_order.is_none() && may_start_with_year(texts, &all, &stamps) {
        return doubt(Doubt::DateOrder, 0);
    }
    let value_type = match form(&stamps[0]) {
        (true, true) => ValueType::Instant,
        (true, false) if stamps.iter().any(|stamp| stamp.has_time) => ValueType::Timestamp,
        (true, false) => ValueType::Date,
        (false, false) if is_time_of_day(texts) => ValueType::Time,
        (false, _) => return Some(Reading::Text),
    };
    typed(texts, &all, &orders, &stamps, value_type).map(Reading::Typed)
}

/// As [`read`], where a schema has declared the type and perhaps the order.
pub(super) fn read_as(
    texts: &Texts,
    value_type: ValueType,
    order: Option<DateOrder>,
    earlier: &Choices,
    conventions: &Conventions,
) -> Result<Typed, Unfit> {
    let all = Vec::from_iter(texts.filled.iter().map(|text| Stamps::read(text)));
    let orders = Orders::choose(&all, order, earlier, conventions)
        .map_err(|position| Unfit::Open(position, "order = \"day-first\""))?;
    let fits = |stamp: &Stamp| {
        stamp.has_date == (value_type != ValueType::Time)
            && stamp.offset.is_some() == (value_type == ValueType::Instant)
            && (value_type != ValueType::Date || stamp.local % DAY == 0)
            && stamp
                .short_year
                .is_none_or(|year| !UNCLEAR_YEARS.contains(&year))
    };
    let stamps = all_or_strays(
        all.iter()
            .map(|stamps| orders.stamp(stamps.as_ref()?).filter(fits)),
    )?;
    let without_values = || Typed {
        choices: Choices::default(),
        value_type,
        format: if value_type == ValueType::Time {
            "%H:%M:%S"
        } else {
            "%Y-%m-%d"
        }
        .into(),
        offset: 0,
        values: Vec::new(),
        is_plain: true,
    };
    Ok(typed(texts, &all, &orders, &stamps, value_type).unwrap_or_else(without_values))
}

/// Whether the day or the month comes first, for each mark.
struct Orders(IndexMap<char, DateOrder>);

impl Orders {
    /// The `earlier` orders stay. With none, a `declared` one holds for the commonest mark.
    /// The error is the position of a text that stays open.
    fn choose(
        all: &[Option<Stamps>],
        declared: Option<DateOrder>,
        earlier: &Choices,
        conventions: &Conventions,
    ) -> Result<Self, usize> {
        let mut orders = IndexMap::from_iter(earlier.orders());
        let usual_mark = (declared.filter(|_| orders.is_empty()))
            .and_then(|_| commonest(all.iter().flatten().filter_map(|stamps| stamps.mark)));
        for (mark, counts) in readable_counts(all.iter().flatten()) {
            let others = conventions
                .orders
                .iter()
                .filter(|(other, _)| *other == mark);
            let order = match counts {
                _ if orders.contains_key(&mark) => continue,
                _ if usual_mark == Some(mark) => declared,
                // No country writes the month first with dots.
                [0, 0] => (conventions.given_order)
                    .or(unanimous(others.map(|&(_, order)| order)))
                    .or((mark == '.').then_some(DateOrder::DayFirst))
                    .or(declared),
                [day_first, month_first] => {
                    Some(DateOrder::BOTH[usize::from(month_first > day_first)])
                }
            };
            let differs = |stamps: &Option<Stamps>| {
                stamps.is_some_and(|found| {
                    found.mark == Some(mark) && found.by_order[0] != found.by_order[1]
                })
            };
            if let (None, Some(position)) = (order, all.iter().position(differs)) {
                return Err(position);
            }
            orders.extend(order.map(|order| (mark, order)));
        }
        Ok(Self(orders))
    }

    fn of(&self, stamps: &Stamps) -> DateOrder {
        let order = stamps.mark.and_then(|mark| self.0.get(&mark));
        order.copied().unwrap_or(DateOrder::MonthFirst)
    }

    fn stamp(&self, stamps: &Stamps) -> Option<Stamp> {
        stamps.by_order[self.of(stamps) as usize].filter(|stamp| stamp.local % NANOS_IN_MICRO == 0)
    }
}

/// `None` if there are no values to learn a format from.
fn typed(
    texts: &Texts,
    all: &[Option<Stamps>],
    orders: &Orders,
    stamps: &[Stamp],
    value_type: ValueType,
) -> Option<Typed> {
    let value = |stamp: &Stamp| -> Value {
        match value_type {
            ValueType::Date => stamp.local.div_euclid(DAY),
            _ => (stamp.local - stamp.offset.unwrap_or(0)) / NANOS_IN_MICRO,
        }
    };

    let mut habits = Habits::default();
    let tokens_at = |(position, text): (usize, _)| {
        let tokens = Stamps::tokens(text, orders.of(all[position].as_ref()?))?;
        habits.learn(&tokens);
        Some((tokens, stamps[position].offset.unwrap_or(0)))
    };
    let sample = Vec::from_iter(texts.spaced().filter_map(tokens_at));
    let (format, offset) = commonest(
        sample
            .iter()
            .map(|(tokens, offset)| (habits.strftime(tokens), *offset)),
    )?;
    Some(Typed {
        choices: Choices::of_dates(orders.0.iter().map(|(&mark, &order)| (mark, order))),
        value_type,
        is_plain: format.starts_with("%Y-%m-%d") || (format.starts_with("%H:%M") && offset == 0),
        format,
        offset: (offset / SECOND) as i32,
        values: stamps.iter().map(value).collect(),
    })
}

/// Whether `24-01-15` is as well read with its year first: its first part varies less than its last.
fn may_start_with_year(texts: &Texts, all: &[Option<Stamps>], stamps: &[Stamp]) -> bool {
    let is_open = |(stamps, stamp): (&Option<Stamps>, &Stamp)| {
        stamps.is_some_and(|found| found.mark.is_some() && found.by_order[0].is_some())
            && stamp
                .short_year
                .is_some_and(|year| (1..=31).contains(&year))
    };
    let distinct = |range: std::ops::Range<usize>| {
        let parts = texts
            .filled
            .iter()
            .map(|text| text.trim().get(range.clone()));
        foldhash::HashSet::from_iter(parts).len()
    };
    all.iter().zip(stamps).all(is_open) && distinct(0..2) < distinct(6..8)
}

/// `3:45` may be minutes and seconds, unless its name or its padding makes it a clock's.
fn is_time_of_day(texts: &Texts) -> bool {
    let is_clock = |text: &&str| {
        let text = text.trim();
        text.matches(':').count() > 1 || text.ends_with(['m', 'M'])
    };
    let has_padding = texts
        .filled
        .iter()
        .any(|text| text.starts_with('0') && text.find(':') == Some(2));
    !texts.name.is_duration()
        && (texts.filled.iter().all(is_clock) || has_padding || texts.name.is_time())
}
