//! Recognising the parts of a date, which are a formula and no entity.

use chrono::{Datelike, NaiveDate};
use foldhash::HashMap;

use crate::table::Column;

const SAMPLE: usize = 512;

/// Among fewer, anything may follow the weekday by chance.
const FEWEST_DATES: usize = 20;

/// The year, the two other fields of the date in their written order, and the hour.
pub(super) fn date_fields(text: &str) -> Option<[u32; 4]> {
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let mut runs = text.split(['-', '/', '.', ' ', 'T', ':']);
    let (a, b, c) = (runs.next()?, runs.next()?, runs.next()?);
    let hour = runs.next().and_then(|hour| hour.parse().ok()).unwrap_or(0);
    let has_short_year = c.len() == 2 && text.contains('/');
    let (year, first, second) = match (a.len(), c.len()) {
        (4, ..=2) => (a, b, c),
        (..=2, length) if length == 4 || has_short_year => (c, a, b),
        _ => return None,
    };
    let (year, first, second): (u32, u32, u32) = (
        year.parse().ok()?,
        first.parse().ok()?,
        second.parse().ok()?,
    );
    let is_date = (1..=12).contains(&first.min(second)) && first.max(second) <= 31;
    is_date.then_some([year, first, second, hour])
}

fn weekday(year: u32, month: u32, day: u32) -> u32 {
    NaiveDate::from_ymd_opt(year as i32, month, day).map_or(7, |date| date.weekday() as u32)
}

/// Whether `column` follows from the year, month, day, weekday or hour of `dates`.
pub(super) fn is_part_of(column: &Column, dates: &Column) -> bool {
    let rows = dates
        .groups()
        .first_rows()
        .iter()
        .enumerate()
        .step_by((dates.distinct() / SAMPLE) | 1);
    let sample: Vec<([u32; 4], u32)> = rows
        .filter_map(|(code, &row)| {
            let fields = date_fields(&dates.dictionary().show(code as u32)?)?;
            Some((fields, column.codes().get(row as usize)))
        })
        .collect();
    if sample.len() < FEWEST_DATES {
        return false;
    }
    // Day and month may stand in either order, so both are tried.
    let parts: [fn([u32; 4]) -> u32; 9] = [
        |[year, ..]| year,
        |[_, first, ..]| first,
        |[_, _, second, _]| second,
        |[.., hour]| hour,
        |[year, first, ..]| year * 32 + first,
        |[year, _, second, _]| year * 32 + second,
        |[year, first, second, _]| weekday(year, first, second),
        |[year, first, second, _]| weekday(year, second, first),
        |[year, first, second, _]| (year * 32 + first) * 32 + second,
    ];
    let departures = |part: fn([u32; 4]) -> u32| {
        let mut counts = HashMap::<u32, HashMap<u32, usize>>::default();
        for &(fields, code) in &sample {
            *counts
                .entry(part(fields))
                .or_default()
                .entry(code)
                .or_default() += 1;
        }
        let agreeing: usize = counts
            .values()
            .filter_map(|counts| counts.values().max())
            .sum();
        (2 * counts.len() <= sample.len()).then(|| sample.len() - agreeing)
    };
    let could_depart = departures(|_| 0).unwrap_or(0);
    parts
        .into_iter()
        .filter_map(departures)
        .any(|departing| 10 * departing < could_depart)
}
