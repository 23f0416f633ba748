//! The moment that the tokens of a date or a time stand for.

use chrono::{Days, NaiveDate, Weekday};

use super::clock::{DAY, HOUR, MINUTE, SECOND, midnight};
use super::tokens::{Guess, ROLES, Role, Token};
use super::words::{MONTHS, WEEKDAYS, position_in, zone_offset};

/// For values without a year. It starts on a Monday, and neither it nor the next is a leap year.
const PLAIN_YEAR: u32 = 2001;
const LEAP_YEAR: u32 = 2004;

/// What a value names. Those of one axis must agree: a year among quarters is their total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Period {
    Months(u32),
    Week,
    /// A date, with or without a time.
    Day,
    /// A weekday or a time of day, with no date.
    Recurring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    /// Its start, on the local clock.
    pub local: i128,
    /// How far that clock is ahead of UTC.
    pub offset: i128,
    pub period: Period,
    /// The time after which the same text comes round again, if it has no year.
    pub cycle: Option<i128>,
}

struct Fields([Option<u32>; ROLES]);

impl Fields {
    /// Fails if two tokens disagree.
    fn new(tokens: &[Token]) -> Option<Self> {
        let mut fields = [None; ROLES];
        for &Token { text, role } in tokens {
            let (role, value) = match role {
                Role::Literal | Role::Ordinal | Role::Zone => continue,
                Role::MonthName => (Role::Month, position_in(&MONTHS, text)? as u32 + 1),
                Role::WeekdayName => (role, position_in(&WEEKDAYS, text)? as u32),
                Role::Meridiem => (role, 12 * u32::from(text.eq_ignore_ascii_case("pm"))),
                Role::Fraction => (
                    role,
                    format!("{text:0<9}")
                        .parse()
                        .ok()
                        .filter(|_| text.len() <= 9)?,
                ),
                // From 1950 to 2049.
                Role::Year if text.len() <= 2 => {
                    (role, 1950 + (text.parse::<u32>().ok()? + 50) % 100)
                }
                _ => (role, text.parse().ok()?),
            };
            if fields[role as usize]
                .replace(value)
                .is_some_and(|old| old != value)
            {
                return None;
            }
        }
        Some(Self(fields))
    }

    fn get(&self, role: Role) -> Option<u32> {
        self.0[role as usize]
    }

    fn date(&self, year: i32) -> Option<(NaiveDate, Period)> {
        let weekday = self.get(Role::WeekdayName);
        let nth = |count: u32, months: u32| {
            let start = NaiveDate::from_ymd_opt(year, count.checked_sub(1)? * months + 1, 1)?;
            weekday.is_none().then_some((start, Period::Months(months)))
        };
        let after = |date: NaiveDate| date.checked_add_days(Days::new(weekday.unwrap_or(0).into()));
        let has_year = self.get(Role::Year).is_some();
        let roles = [
            Role::Day,
            Role::Month,
            Role::Week,
            Role::Quarter,
            Role::Half,
        ];
        match roles.map(|role| self.get(role)) {
            [Some(day), Some(month), ..] => {
                Some((NaiveDate::from_ymd_opt(year, month, day)?, Period::Day))
            }
            [Some(day), None, None, None, None] => {
                Some((NaiveDate::from_yo_opt(year, day)?, Period::Day))
            }
            [None, Some(month), None, ..] => nth(month, 1),
            [None, None, Some(week), ..] if has_year => {
                let monday = NaiveDate::from_isoywd_opt(year, week, Weekday::Mon)?;
                Some((
                    after(monday)?,
                    weekday.map_or(Period::Week, |_| Period::Day),
                ))
            }
            [None, None, None, Some(quarter), _] => nth(quarter, 3),
            [None, None, None, None, Some(half)] if has_year => nth(half, 6),
            [None, None, None, None, None] if has_year => nth(1, 12),
            [None, None, None, None, None] if weekday.or(self.get(Role::Hour)).is_some() => Some((
                after(NaiveDate::from_yo_opt(PLAIN_YEAR as i32, 1)?)?,
                Period::Recurring,
            )),
            _ => None,
        }
    }

    /// 24:00 is the end of the day.
    fn time(&self) -> Option<i128> {
        let hour = match (self.get(Role::Hour), self.get(Role::Meridiem)) {
            (Some(hour @ 1..=12), Some(noon)) => hour % 12 + noon,
            (Some(hour), None) => hour,
            (None, None) if self.get(Role::Minute).is_none() => 0,
            _ => return None,
        };
        let [minute, second, fraction] = [Role::Minute, Role::Second, Role::Fraction]
            .map(|role| i128::from(self.get(role).unwrap_or(0)));
        let time = i128::from(hour) * HOUR + minute * MINUTE + second * SECOND + fraction;
        (minute < 60 && second < 60 && time <= DAY).then_some(time)
    }
}

impl Moment {
    pub fn of(tokens: &[Token], guess: Guess) -> Option<Self> {
        let fields = Fields::new(tokens)?;
        let year = fields.get(Role::Year).unwrap_or(match guess {
            Guess::LeapYear => LEAP_YEAR,
            _ => PLAIN_YEAR,
        });
        let (date, period) = fields.date(year as i32)?;
        let is_next = |next: u32| next == year + 1 || next == (year + 1) % 100;
        let can_have_time = matches!(period, Period::Day | Period::Recurring);
        if !fields.get(Role::NextYear).is_none_or(is_next)
            || (fields.get(Role::Hour).is_some() && !can_have_time)
        {
            return None;
        }
        let zone = tokens.iter().find(|token| token.role == Role::Zone);
        Some(Self {
            local: midnight(date) + fields.time()?,
            offset: zone.map_or(Some(0), |zone| zone_offset(zone.text))?,
            period,
            cycle: match period {
                Period::Recurring if fields.get(Role::WeekdayName).is_some() => Some(7 * DAY),
                Period::Recurring => Some(DAY),
                _ => (fields.get(Role::Year).is_none() && year == PLAIN_YEAR).then_some(365 * DAY),
            },
        })
    }
}
