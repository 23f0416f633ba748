//! Time as a whole number: nanoseconds since 1970.

use chrono::NaiveDate;

pub(crate) const SECOND: i128 = 1_000_000_000;
pub(crate) const MINUTE: i128 = 60 * SECOND;
pub(crate) const HOUR: i128 = 60 * MINUTE;
pub(crate) const DAY: i128 = 24 * HOUR;

pub(crate) fn date_of(key: i128) -> NaiveDate {
    NaiveDate::from_epoch_days(key.div_euclid(DAY) as i32).expect("years have four digits")
}

pub(crate) fn midnight(date: NaiveDate) -> i128 {
    i128::from(date.to_epoch_days()) * DAY
}
