//! Spelling a new date or time after a model: one that the column has.

use chrono::Datelike;

use super::clock::{DAY, HOUR, MINUTE, SECOND, date_of};
use super::tokens::{ROLES, Role, Token};
use super::words::{MONTHS, WEEKDAYS, cased_like};

/// What a single model cannot show: `10/12` does not say whether its column writes `09` or `9`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Habits {
    is_padded: [Option<bool>; ROLES],
    is_in_full: [bool; ROLES],
    has_hour_24: bool,
}

/// The shortest time that `tokens` can express, up to a day.
pub(crate) fn resolution(tokens: &[Token]) -> i128 {
    let of = |token: &Token| match token.role {
        Role::Hour => HOUR,
        Role::Minute => MINUTE,
        Role::Second => SECOND,
        Role::Fraction => SECOND / 10_i128.pow(token.text.len() as u32),
        _ => DAY,
    };
    tokens.iter().map(of).min().unwrap_or(DAY)
}

impl Habits {
    pub fn learn(&mut self, tokens: &[Token]) {
        for &Token { text, role } in tokens {
            if text.len() == 1 || text.starts_with('0') {
                self.is_padded[role as usize].get_or_insert(text.len() > 1);
            }
            let names: &[&str] = match role {
                Role::MonthName => &MONTHS,
                Role::WeekdayName => &WEEKDAYS,
                _ => &[],
            };
            self.is_in_full[role as usize] |=
                text.len() > 3 && names.iter().any(|name| name.eq_ignore_ascii_case(text));
            self.has_hour_24 |= role == Role::Hour && text == "24";
        }
    }

    /// The pattern of `strftime` that comes nearest to writing times as `tokens` do.
    pub fn strftime(&self, tokens: &[Token]) -> String {
        let has_meridiem = tokens.iter().any(|token| token.role == Role::Meridiem);
        let piece = |&Token { text, role }: &Token| {
            let number = |letter: char, alike: Role| {
                let is_padded = self.is_padded[role as usize].or(self.is_padded[alike as usize]);
                format!(
                    "%{}{letter}",
                    if is_padded == Some(false) { "-" } else { "" }
                )
            };
            let either = |is_first: bool, first: &str, second: &str| {
                String::from(if is_first { first } else { second })
            };
            match role {
                Role::Year => either(text.len() <= 2, "%y", "%Y"),
                Role::Month => number('m', Role::Day),
                Role::Day => number('d', Role::Month),
                Role::Hour => number(if has_meridiem { 'I' } else { 'H' }, role),
                Role::Minute => "%M".into(),
                Role::Second => "%S".into(),
                Role::Fraction if text.len().is_multiple_of(3) => format!("%{}f", text.len()),
                // Shorter fractions are mostly zeros, which stand for themselves.
                Role::Fraction => "0".repeat(text.len()),
                Role::MonthName => either(self.is_in_full[role as usize], "%B", "%b"),
                Role::WeekdayName => either(self.is_in_full[role as usize], "%A", "%a"),
                Role::Meridiem => either(text.contains(char::is_lowercase), "%P", "%p"),
                _ => text.replace('%', "%%"),
            }
        };
        tokens.iter().map(piece).collect()
    }

    /// The text of one `column` for the time `local`. `whole` has the tokens of all the columns.
    pub fn spell(&self, column: &[Token], whole: &[Token], local: i128) -> String {
        let has = |role: Role| whole.iter().any(|token| token.role == role);
        let ends_day = self.has_hour_24 && local.rem_euclid(DAY) == 0;
        let date = date_of(local - i128::from(ends_day));
        let time = if ends_day { DAY } else { local.rem_euclid(DAY) };
        let has_month = has(Role::Month) || has(Role::MonthName);
        let year = match has(Role::Week) && !has_month {
            true => date.iso_week().year(),
            false => date.year(),
        };
        let is_wordy = column.len() == 1 || has(Role::MonthName) || has(Role::Meridiem);
        let spell = |&Token { text, role }: &Token| {
            let fixed = |value: i128| {
                let width = text.len();
                format!("{:0width$}", value % 10_i128.pow(width as u32))
            };
            let padded = |value: i128, width: usize| {
                let alike = match role {
                    Role::Month => self.is_padded[Role::Day as usize],
                    Role::Day => self.is_padded[Role::Month as usize],
                    Role::Minute | Role::Second if column.len() > 1 => Some(true),
                    _ => None,
                };
                match self.is_padded[role as usize].or(alike).unwrap_or(!is_wordy) {
                    true => format!("{value:0width$}"),
                    false => value.to_string(),
                }
            };
            let named = |name: &str| match self.is_in_full[role as usize] {
                true => cased_like(name, text),
                false => cased_like(&name[..3], text),
            };
            match role {
                Role::Year if text.len() <= 2 => padded((year % 100).into(), 2),
                Role::Year => fixed(year.into()),
                Role::NextYear => fixed((year + 1).into()),
                Role::Half => fixed((date.month0() / 6 + 1).into()),
                Role::Quarter => fixed((date.month0() / 3 + 1).into()),
                Role::Month => padded(date.month().into(), 2),
                Role::Week => padded(date.iso_week().week().into(), 2),
                Role::Day if has_month => padded(date.day().into(), 2),
                Role::Day => padded(date.ordinal().into(), 3),
                Role::Hour if has(Role::Meridiem) => padded((time / HOUR + 11) % 12 + 1, 2),
                Role::Hour => padded(time / HOUR, 2),
                Role::Minute => padded(time % HOUR / MINUTE, 2),
                Role::Second => padded(time % MINUTE / SECOND, 2),
                Role::Fraction => fixed(time % SECOND / resolution(whole)),
                Role::MonthName => named(MONTHS[date.month0() as usize]),
                Role::WeekdayName => named(WEEKDAYS[date.weekday() as usize]),
                Role::Meridiem => cased_like(if time < 12 * HOUR { "AM" } else { "PM" }, text),
                Role::Ordinal => cased_like(ordinal(date.day()), text),
                Role::Zone | Role::Literal | Role::Digits | Role::Word => text.into(),
            }
        };
        column.iter().map(spell).collect()
    }
}

fn ordinal(day: u32) -> &'static str {
    match day {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    }
}
