//! Text that names one day, one time of day or one instant, with nothing left to a guess but the
//! order of day and month.

use super::clock::DAY;
use super::moment::{Moment, Period};
use super::tokens::{Role, Token, tokens};
use super::{DateOrder, is_full_date};

const LONGEST: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// Nanoseconds since 1970, or without a date since midnight, on the local clock.
    pub local: i128,
    /// How far that clock is ahead of UTC, if the text says.
    pub offset: Option<i128>,
    pub has_date: bool,
    pub has_time: bool,
    /// The year, if it has only two digits.
    pub short_year: Option<u32>,
}

/// The readings of one text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamps {
    /// The mark between its day and its month, if their order is open.
    pub mark: Option<char>,
    /// For each of [`DateOrder::BOTH`]. At least one is there.
    pub by_order: [Option<Stamp>; 2],
}

impl Stamps {
    pub fn read(text: &str) -> Option<Self> {
        if text.len() > LONGEST || !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let mut tokens = Self::tokens(text, DateOrder::DayFirst)?;
        let day_first = Stamp::of(&tokens);
        let position = |role: Role| tokens.iter().position(|token| token.role == role);
        let stamps = match [Role::Day, Role::Month, Role::Year].map(position) {
            [Some(day), Some(month), Some(year)] if day < year => {
                (tokens[day].role, tokens[month].role) = (Role::Month, Role::Day);
                Self {
                    mark: tokens[day + 1].text.chars().next(),
                    by_order: [day_first, Stamp::of(&tokens)],
                }
            }
            _ => Self {
                mark: None,
                by_order: [day_first; 2],
            },
        };
        stamps
            .by_order
            .iter()
            .any(Option::is_some)
            .then_some(stamps)
    }

    pub fn tokens(text: &str, order: DateOrder) -> Option<Vec<Token<'_>>> {
        tokens(text.trim(), None, order.guess())
    }
}

impl Stamp {
    fn of(tokens: &[Token]) -> Option<Self> {
        let text_of = |role: Role| Some(tokens.iter().find(|token| token.role == role)?.text);
        let is_foreign = |token: &Token| {
            token.role == Role::Literal
                && !token
                    .text
                    .chars()
                    .all(|c| c.is_alphabetic() || " ,-./:".contains(c))
        };
        if tokens.first()?.role == Role::Literal || tokens.iter().any(is_foreign) {
            return None;
        }
        let moment = Moment::of(tokens, DateOrder::DayFirst.guess())?;
        let (has_date, has_time) = (is_full_date(tokens), text_of(Role::Hour).is_some());
        let is_clock = moment.period == Period::Recurring
            && text_of(Role::WeekdayName).is_none()
            && text_of(Role::Hour) != Some("24")
            && (text_of(Role::Meridiem).is_some() || text_of(Role::Minute).is_some());
        // Names such as CST stand for several zones.
        let zone = text_of(Role::Zone);
        let is_clear = |zone: &str| {
            let name = zone.split(['+', '-']).next().unwrap_or(zone);
            matches!(name.trim(), "" | "Z" | "UTC" | "GMT")
        };
        let has_two_digits = |role| text_of(role).is_none_or(|text| text.len() == 2);
        let year = text_of(Role::Year);
        let is_sound = (has_date || is_clock)
            && zone.is_none_or(is_clear)
            && [Role::Minute, Role::Second].into_iter().all(has_two_digits)
            && year != Some("0000");
        is_sound.then(|| Self {
            local: if has_date {
                moment.local
            } else {
                moment.local.rem_euclid(DAY)
            },
            offset: zone.map(|_| moment.offset),
            has_date,
            has_time,
            short_year: year
                .filter(|year| year.len() <= 2)
                .and_then(|year| year.parse().ok()),
        })
    }
}
