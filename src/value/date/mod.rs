//! Dates and times, in any common spelling.
//!
//! 1. `tokens` cuts the text into parts, and tells what each stands for.
//! 2. `moment` works out the time that they name.
//! 3. `stamp` is a stricter reading, for text that is to become a typed value.
//! 4. `spelling` writes another time in the same way.

mod clock;
mod moment;
mod spelling;
mod stamp;
mod tokens;
mod words;

pub(crate) use self::clock::{DAY, HOUR, MINUTE, SECOND, date_of, midnight};
pub(crate) use self::moment::{Moment, Period};
pub(crate) use self::spelling::{Habits, resolution};
pub(crate) use self::stamp::{Stamp, Stamps};
pub(crate) use self::tokens::{Guess, Role, Token, tokens};

/// How to read 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    pub fn guess(self) -> Guess {
        match self {
            Self::DayFirst => Guess::DayFirst,
            Self::MonthFirst => Guess::MonthFirst,
        }
    }

    /// The order that makes dates of more of `texts`.
    pub fn likeliest<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Self {
        let dates = |order| {
            texts
                .clone()
                .filter_map(|text| date_in(text, order))
                .count()
        };
        match dates(Self::DayFirst) > dates(Self::MonthFirst) {
            true => Self::DayFirst,
            false => Self::MonthFirst,
        }
    }
}

/// The local time, if `text` has a year, a month and a day with something between them.
pub(crate) fn date_in(text: &str, order: DateOrder) -> Option<i128> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let stamp = Stamps::read(text)?.by_order[order as usize]?;
    stamp.has_date.then_some(stamp.local)
}

/// Whether the tokens are a year, a month and a day, and at most a time besides.
fn is_full_date(tokens: &[Token]) -> bool {
    let has = |role: Role| tokens.iter().any(|token| token.role == role);
    has(Role::Year) && has(Role::Day) && (has(Role::Month) || has(Role::MonthName))
}
