//! Which part of a date each column of an axis holds.

use crate::value::date::Role;
use crate::value::letter_words;

const NAMES: &[(Role, &[&str])] = &[
    (
        Role::Year,
        &[
            "year", "yr", "yyyy", "yy", "fy", "fyear", "jahr", "année", "annee", "año", "ano",
            "anno", "jaar",
        ],
    ),
    (Role::Half, &["half", "semester"]),
    (
        Role::Quarter,
        &["quarter", "qtr", "q", "quartal", "trimestre"],
    ),
    (
        Role::Month,
        &[
            "month", "mon", "mo", "mth", "mnth", "monat", "mois", "mes", "mese", "maand",
        ],
    ),
    (
        Role::Week,
        &["week", "wk", "isoweek", "kw", "woche", "semaine", "semana"],
    ),
    (
        Role::Day,
        &[
            "day", "dd", "dom", "doy", "yday", "mday", "tag", "jour", "dia", "día", "giorno", "dag",
        ],
    ),
    (Role::Hour, &["hour", "hr", "hh", "stunde", "heure", "hora"]),
    (Role::Minute, &["minute", "min"]),
    (Role::Second, &["second", "sec"]),
];

const OTHER_TIMES: &[&str] = &[
    "time", "t", "date", "period", "wave", "visit", "age", "round", "session", "step", "epoch",
];

fn is_among(word: &str, names: &[&str]) -> bool {
    names.contains(&word)
        || word
            .strip_suffix('s')
            .is_some_and(|word| names.contains(&word))
}

/// The first word decides: `day_of_year` is a day.
fn part_named(name: &str) -> Option<Role> {
    let part = |word: &String| NAMES.iter().find(|(_, names)| is_among(word, names));
    let words = letter_words(name);
    let mut parts = words.iter().filter_map(part).map(|&(role, _)| role);
    match (parts.next()?, parts.next()) {
        (Role::Day, Some(Role::Week)) => None,
        (first, _) => Some(first),
    }
}

/// Whether the first name is that of a longer part of a date than the second, as `year` is to `month`.
pub(crate) fn is_coarser_part(name: &str, other: &str) -> bool {
    part_named(other).is_some_and(|fine| part_named(name).is_some_and(|coarse| coarse < fine))
}

pub(super) fn is_named_as_time(name: &str) -> bool {
    part_named(name).is_some()
        || letter_words(name)
            .iter()
            .any(|word| is_among(word, OTHER_TIMES))
}

/// The least and the greatest, if all are whole numbers.
fn range(texts: &[String]) -> Option<(u32, u32)> {
    let mut numbers = texts.iter().filter(|text| !text.is_empty());
    numbers.try_fold((u32::MAX, 0), |(least, most), text| {
        let number: u32 = text.trim().parse().ok()?;
        Some((least.min(number), most.max(number)))
    })
}

pub(super) fn are_years(texts: &[String]) -> bool {
    matches!(range(texts), Some((1700..=2200, ..=9999)))
}

/// A name tells the part; failing that, the greatest value does. A lone column has no parts.
pub(super) fn parts(names: &[&str], texts: &[Vec<String>]) -> Vec<Option<Role>> {
    if names.len() == 1 {
        return vec![None];
    }
    let by_values = |texts: &[String]| match range(texts)? {
        _ if are_years(texts) => Some(Role::Year),
        (1.., 4) => Some(Role::Quarter),
        (1.., 12) => Some(Role::Month),
        (0, 23) | (1, 24) => Some(Role::Hour),
        (1.., 28..=31 | 365 | 366) => Some(Role::Day),
        (1.., 52 | 53) => Some(Role::Week),
        _ => None,
    };
    let mut parts: Vec<_> = names.iter().map(|name| part_named(name)).collect();
    for (column, texts) in texts.iter().enumerate() {
        if parts[column].is_none() {
            parts[column] = by_values(texts).filter(|&part| !parts.contains(&Some(part)));
        }
    }
    parts
}
