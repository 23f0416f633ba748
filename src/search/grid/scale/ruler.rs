//! Ways to count along an axis: evenly, in weekdays, or in months.
//!
//! A *key* is a value as a whole number: a decimal without its point, or nanoseconds since 1970.
//! A ruler numbers some of the keys with consecutive *ticks*.

use chrono::{Datelike, NaiveDate};

pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const MINUTE: i128 = 60 * SECOND;
pub(super) const HOUR: i128 = 60 * MINUTE;
pub(super) const DAY: i128 = 24 * HOUR;

/// From the Monday before 1970 to its first day.
const DAYS_AFTER_MONDAY: i128 = 3;

pub(super) fn date_of(key: i128) -> NaiveDate {
    NaiveDate::from_epoch_days(key.div_euclid(DAY) as i32).expect("years have four digits")
}

pub(super) fn midnight(date: NaiveDate) -> i128 {
    i128::from(date.to_epoch_days()) * DAY
}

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

/// The item that makes up more than half of `items`, if one does; otherwise any of them.
pub(super) fn majority<T: PartialEq>(items: impl Iterator<Item = T>) -> Option<T> {
    let (mut leader, mut lead) = (None, 0_usize);
    for item in items {
        if lead == 0 {
            (leader, lead) = (Some(item), 1);
        } else if leader.as_ref() == Some(&item) {
            lead += 1;
        } else {
            lead -= 1;
        }
    }
    leader
}
