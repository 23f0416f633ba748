//! The names of months, weekdays and zones.

use super::clock::{HOUR, MINUTE};

pub(super) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub(super) const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];

/// Standard time, summer time, and the hours by which the first is ahead of UTC.
const ZONES: [(&str, &str, i128); 13] = [
    ("GMT", "BST", 0),
    ("WET", "WEST", 0),
    ("CET", "CEST", 1),
    ("MEZ", "MESZ", 1),
    ("EET", "EEST", 2),
    ("AEST", "AEDT", 10),
    ("NZST", "NZDT", 12),
    ("AST", "ADT", -4),
    ("EST", "EDT", -5),
    ("CST", "CDT", -6),
    ("MST", "MDT", -7),
    ("PST", "PDT", -8),
    ("AKST", "AKDT", -9),
];

/// The name that `word` is, or abbreviates to three letters or more.
pub(super) fn position_in(names: &[&str], word: &str) -> Option<usize> {
    let starts = |name: &&str| {
        name.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    names.iter().position(starts).filter(|_| word.len() >= 3)
}

/// `word` in upper or lower case, if `model` is.
pub(super) fn cased_like(word: &str, model: &str) -> String {
    if !model.contains(char::is_lowercase) {
        word.to_uppercase()
    } else if !model.contains(char::is_uppercase) {
        word.to_lowercase()
    } else {
        word.into()
    }
}

/// How far a zone is ahead of UTC. Only changes matter, so an unknown name counts as UTC.
pub(super) fn zone_offset(zone: &str) -> Option<i128> {
    let rest = zone.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let (name, rest) = (&zone[..zone.len() - rest.len()], rest.trim());
    let Some(offset) = rest.strip_prefix(['+', '-']) else {
        let hours = ZONES.iter().find_map(|&(standard, summer, hours)| {
            (name == standard || name == summer).then_some(hours + i128::from(name == summer))
        });
        return rest.is_empty().then_some(hours.unwrap_or(0) * HOUR);
    };
    let offset = offset.split([' ', '[']).next()?;
    let (hours, minutes) = (offset.split_once(':'))
        .or(offset.split_at_checked(2).filter(|_| offset.len() == 4))
        .unwrap_or((offset, "0"));
    let part = |digits: &str, limit: u8| {
        digits
            .parse::<u8>()
            .ok()
            .filter(|&n| n < limit)
            .map(i128::from)
    };
    let ahead = part(hours, 24)? * HOUR + part(minutes, 60)? * MINUTE;
    Some(if rest.starts_with('-') { -ahead } else { ahead })
}
