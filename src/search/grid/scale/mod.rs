//! The scale of an axis: what its values mean, and the steps between them.
//!
//! 1. The values are read as text in every way that they allow: as numbers, and as dates with
//!    either the day or the month first. Typed values are printed first, so there is one reader.
//! 2. Equal steps are fitted to each reading, and the best fit wins.
//! 3. A step that no value has is spelt on demand, after its nearest neighbour.
//!
//! Time and memory follow the number of values, never the number of steps.

mod calendar;
mod number;
mod parts;
mod ruler;
mod steps;

use std::cmp::Reverse;

use arrow::array::timezone::Tz;

use self::calendar::{Calendar, distinct_guesses, is_in_living_memory, step_name};
use self::number::NumberStyle;
pub(super) use self::parts::is_coarser_part;
use self::ruler::Ruler;
use self::steps::{Steps, VALUES_PER_STRAY};
use crate::table::Column;
use crate::value::date::{DateOrder, Guess};

#[derive(Clone, Debug)]
enum Style {
    Number(NumberStyle),
    Calendar(Calendar),
}

/// One way to understand the values.
#[derive(Debug)]
struct Reading {
    style: Style,
    /// By value; none for one that cannot be read so.
    keys: Vec<Option<i128>>,
    steps: Option<Steps>,
    is_geometric: bool,
}

impl Reading {
    fn new(style: Style, keys: Vec<Option<i128>>) -> Self {
        let mut sorted: Vec<i128> = keys.iter().flatten().copied().collect();
        sorted.sort_unstable();
        sorted.dedup();
        let has_one_ratio = |three: &[i128]| {
            (three[1].checked_pow(2))
                .is_some_and(|square| Some(square) == three[0].checked_mul(three[2]))
        };
        Self {
            steps: match &style {
                Style::Number(_) => Steps::fit(Ruler::Even, &sorted),
                Style::Calendar(calendar) => calendar.fit(&sorted),
            },
            is_geometric: sorted.len() > 2 && sorted.windows(3).all(has_one_ratio),
            style,
            keys,
        }
    }

    fn date_order(&self) -> Option<DateOrder> {
        match &self.style {
            Style::Calendar(calendar) if calendar.guess == Guess::MonthFirst => {
                Some(DateOrder::MonthFirst)
            }
            Style::Calendar(_) => Some(DateOrder::DayFirst),
            Style::Number(_) => None,
        }
    }

    fn merit(&self) -> impl Ord {
        // With no steps to go by, times are in the order in which they happened.
        let is_instant = matches!(&self.style, Style::Calendar(calendar) if calendar.is_utc());
        (
            (self.steps.as_ref()).map(|steps| (steps.merit(), Reverse(steps.count))),
            self.steps.is_none() && is_instant,
        )
    }
}

/// Where a value lies among the steps.
pub(super) struct Footing {
    pub steps_before: u128,
    pub is_on_step: bool,
}

#[derive(Debug)]
pub(super) struct Scale {
    /// By column, then by value.
    texts: Vec<Vec<String>>,
    zone: Option<Tz>,
    reading: Reading,
    /// Each step that has a value, with the first such value.
    taken: Vec<(u128, u32)>,
    /// The order that was chosen, if the other would also make dates of all the values.
    pub guessed_order: Option<DateOrder>,
    /// Whether units may come and go along it.
    pub is_time: bool,
}

fn readable<T>(values: &[Option<T>]) -> usize {
    values.iter().flatten().count()
}

impl Scale {
    /// `None` unless nearly all the values are numbers, or dates and times.
    pub fn new(
        names: &[&str],
        texts: Vec<Vec<String>>,
        zone: Option<Tz>,
        order: Option<DateOrder>,
    ) -> Option<Self> {
        let values = texts[0].len();
        let is_blank = |&value: &usize| texts.iter().any(|texts| texts[value].trim().is_empty());
        let filled = values - (0..values).filter(is_blank).count();
        let least = (filled - filled / VALUES_PER_STRAY)
            .min(filled.saturating_sub(1))
            .max(filled.min(2))
            .max(1);

        let numbers = match &texts[..] {
            [only] => NumberStyle::read(only).filter(|(_, keys)| readable(keys) >= least),
            _ => None,
        };
        let parts = parts::parts(names, &texts);
        let guesses = match order {
            None => &[
                Guess::DayFirst,
                Guess::MonthFirst,
                Guess::Seasons,
                Guess::LeapYear,
            ][..],
            Some(DateOrder::DayFirst) => &[Guess::DayFirst, Guess::Seasons, Guess::LeapYear],
            Some(DateOrder::MonthFirst) => &[Guess::MonthFirst, Guess::Seasons, Guess::LeapYear],
        };
        let mut calendars: Vec<_> = (distinct_guesses(&texts, &parts, guesses).into_iter())
            .filter_map(|guess| Calendar::read(&texts, &parts, guess))
            .filter(|(_, moments)| numbers.is_none() || is_in_living_memory(moments))
            .collect();
        let most = calendars
            .iter()
            .map(|(_, moments)| readable(moments))
            .fold(least, usize::max);
        calendars.retain(|(_, moments)| readable(moments) == most);
        // 2010-11 and 2011-12 are seasons before they are months.
        calendars.sort_by_key(|(calendar, _)| calendar.guess != Guess::Seasons);
        let is_open = [Guess::DayFirst, Guess::MonthFirst].iter().all(|&guess| {
            calendars
                .iter()
                .any(|(calendar, _)| calendar.guess == guess)
        });

        let readings = (calendars.into_iter())
            .flat_map(|(calendar, moments)| calendar.on_each_clock(&moments))
            .map(|(calendar, keys)| Reading::new(Style::Calendar(calendar), keys))
            .chain(numbers.map(|(style, keys)| Reading::new(Style::Number(style), keys)));
        let reading = readings.reduce(|best, next| {
            if next.merit() > best.merit() {
                next
            } else {
                best
            }
        })?;

        let step_of = |(value, key): (u32, &Option<i128>)| {
            Some((reading.steps.as_ref()?.step_of((*key)?)?, value))
        };
        let mut taken: Vec<(u128, u32)> = (0..).zip(&reading.keys).filter_map(step_of).collect();
        taken.sort_unstable();
        taken.dedup_by_key(|(step, _)| *step);
        Some(Self {
            guessed_order: reading.date_order().filter(|_| is_open),
            is_time: matches!(reading.style, Style::Calendar(_))
                || parts::is_named_as_time(names[0])
                || parts::are_years(&texts[0]),
            texts,
            zone,
            reading,
            taken,
        })
    }

    /// A number that orders the values, and is equal for two spellings of one.
    pub fn key(&self, value: u32) -> Option<i128> {
        self.reading.keys[value as usize]
    }

    pub fn is_calendar(&self) -> bool {
        matches!(self.reading.style, Style::Calendar(_))
    }

    pub fn has_steps(&self) -> bool {
        self.reading.steps.is_some()
    }

    /// Whether the steps are plain to see. Doses of 1, 2 and 4 do not skip 3, nor do the names S1, S2 and S4.
    pub fn is_evident(&self) -> bool {
        let is_label = matches!(&self.reading.style, Style::Number(style) if style.is_label());
        self.reading.steps.as_ref().is_some_and(Steps::are_evident)
            && (self.is_time || !(is_label || self.reading.is_geometric))
    }

    /// One step, in words.
    pub fn step_name(&self) -> Option<String> {
        let steps = self.reading.steps.as_ref()?;
        Some(match &self.reading.style {
            Style::Number(style) => style.distance(steps.length),
            Style::Calendar(_) => step_name(steps),
        })
    }

    pub fn footing(&self, value: u32) -> Option<Footing> {
        let (steps, key) = (self.reading.steps.as_ref()?, self.key(value)?);
        let step = steps.step_of(key);
        Some(Footing {
            steps_before: step.unwrap_or_else(|| steps.before(key)),
            is_on_step: step.is_some(),
        })
    }

    /// The number of steps that no value has.
    pub fn skipped(&self) -> u128 {
        self.reading.steps.as_ref().map_or(0, Steps::skipped)
    }

    /// Those steps, in runs.
    pub fn skipped_runs(&self) -> impl Iterator<Item = std::ops::Range<u128>> {
        let between = self.taken.windows(2).map(|pair| pair[0].0 + 1..pair[1].0);
        between.filter(|run| !run.is_empty())
    }

    /// The text of each column at a skipped step.
    pub fn spell(&self, step: u128) -> Vec<String> {
        let key = self
            .reading
            .steps
            .as_ref()
            .expect("a step is skipped")
            .key(step);
        match &self.reading.style {
            Style::Number(style) => vec![style.spell(key)],
            Style::Calendar(calendar) => {
                let next = self.taken.partition_point(|&(taken, _)| taken < step);
                let (before, after) = (self.taken[next - 1], self.taken[next]);
                let nearest = if step - before.0 <= after.0 - step {
                    before
                } else {
                    after
                };
                calendar.spell(key, &self.texts, nearest.1 as usize, self.zone)
            }
        }
    }
}

/// Whether the name or the first value of a column suggests that it holds times, or a part of them.
pub(super) fn is_time_like(column: &Column) -> bool {
    let first = (column.distinct() > 0).then(|| column.dictionary().show(0));
    let texts = [Vec::from_iter(first.flatten())];
    parts::is_named_as_time(column.name())
        || parts::are_years(&texts[0])
        || !distinct_guesses(&texts, &[None], &[Guess::DayFirst, Guess::MonthFirst]).is_empty()
}
