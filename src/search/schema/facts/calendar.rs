//! Recognising the parts of a date, which are a formula and no entity.

use chrono::Datelike;
use foldhash::HashMap;

use crate::table::Column;
use crate::value::date::{DAY, DateOrder, HOUR, date_in, date_of};

const SAMPLE: usize = 512;

/// Among fewer, anything may follow the weekday by chance.
const FEWEST_DATES: usize = 20;

/// Whether `column` follows from the year, month, day, weekday or hour of `dates`.
pub(crate) fn is_part_of(column: &Column, dates: &Column) -> bool {
    let rows = dates
        .groups()
        .first_rows()
        .iter()
        .enumerate()
        .step_by((dates.distinct() / SAMPLE) | 1);
    let shown = |(code, &row): (usize, &u32)| {
        Some((
            dates.dictionary().show(code as u32)?,
            column.codes().get(row as usize),
        ))
    };
    let texts = Vec::from_iter(rows.filter_map(shown));
    let order = DateOrder::likeliest(texts.iter().map(|(text, _)| &**text));
    let sample = Vec::from_iter(
        texts
            .iter()
            .filter_map(|(text, code)| Some((date_in(text, order)?, *code))),
    );
    if sample.len() < FEWEST_DATES {
        return false;
    }
    let parts: [fn(i128) -> u32; 7] = [
        |time| date_of(time).year() as u32,
        |time| date_of(time).month(),
        |time| date_of(time).day(),
        |time| (time.rem_euclid(DAY) / HOUR) as u32,
        |time| date_of(time).year() as u32 * 12 + date_of(time).month0(),
        |time| date_of(time).weekday() as u32,
        |time| time.div_euclid(DAY) as u32,
    ];
    let departures = |part: fn(i128) -> u32| {
        let mut counts = HashMap::<u32, HashMap<u32, usize>>::default();
        for &(time, code) in &sample {
            *counts
                .entry(part(time))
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
