//! Ways to count along an axis: evenly, in weekdays, or in months.
//!
//! A *key* is a value as a whole number: a decimal without its point, or nanoseconds since 1970.
//! A ruler numbers some of the keys with consecutive *ticks*.

use chrono::{Datelike, NaiveDate};

use crate::value::date::{DAY, date_of, midnight};
use crate::value::majority;

/// From the Monday before 1970 to its first day.
const DAYS_AFTER_MONDAY: i128 = 3;

/// The day that stands for its month.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    /// Or the last day of a shorter month.
    Day(u32),
    FirstWeekday,
    LastWeekday,
}

pub(super) const MONTH_END: Anchor = Anchor::Day(31);

impl Anchor {
    /// `month` counts from the year 0.
    fn date_in(self, month: i128) -> NaiveDate {
        let (year, month) = (month.div_euclid(12) as i32, month.rem_euclid(12) as u32 + 1);
        let on = |day| NaiveDate::from_ymd_opt(year, month, day);
        let is_weekday = |date: &NaiveDate| date.weekday().num_days_from_monday() < 5;
        match self {
            Self::Day(day) => (1..=day).rev().find_map(on),
            Self::FirstWeekday => (1..=31).filter_map(on).find(is_weekday),
            Self::LastWeekday => (1..=31).rev().filter_map(on).find(is_weekday),
        }
        .expect("every month has such a day")
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ruler {
    Even,
    /// Monday to Friday, at one time of day.
    Weekdays {
        time: i128,
    },
    Months {
        anchor: Anchor,
        time: i128,
    },
}

impl Ruler {
    /// The rulers that dates may follow. Of two that fit equally well, the earlier is meant.
    pub fn for_dates(keys: &[i128]) -> Vec<Self> {
        let time = majority(keys.iter().map(|key| key.rem_euclid(DAY))).unwrap_or(0);
        let day = majority(keys.iter().map(|&key| date_of(key).day())).unwrap_or(1);
        let months = |anchor| Self::Months { anchor, time };
        vec![
            months(MONTH_END),
            months(Anchor::Day(day)),
            Self::Even,
            months(Anchor::LastWeekday),
            months(Anchor::FirstWeekday),
            Self::Weekdays { time },
        ]
    }

    pub fn tick(self, key: i128) -> Option<i128> {
        let tick = match self {
            Self::Even => return Some(key),
            Self::Weekdays { .. } => {
                let days = key.div_euclid(DAY) + DAYS_AFTER_MONDAY;
                5 * days.div_euclid(7) + days.rem_euclid(7)
            }
            Self::Months { .. } => {
                let date = date_of(key);
                12 * i128::from(date.year()) + i128::from(date.month0())
            }
        };
        (self.key(tick) == key).then_some(tick)
    }

    pub fn key(self, tick: i128) -> i128 {
        match self {
            Self::Even => tick,
            Self::Weekdays { time } => {
                (7 * tick.div_euclid(5) + tick.rem_euclid(5) - DAYS_AFTER_MONDAY) * DAY + time
            }
            Self::Months { anchor, time } => midnight(anchor.date_in(tick)) + time,
        }
    }
}
