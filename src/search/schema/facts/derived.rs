//! Columns that are computed from another, or copied. They follow a key without describing it.

use super::calendar::is_part_of;
use super::profile::{Kind, Profile, text_of};
use crate::table::{Column, Relation};
use crate::value::date::{DateOrder, date_in};
use crate::value::quantity_in;

const SAMPLE: usize = 128;

/// Up to this many consecutive numbers may be a scale, such as of ages.
const MOST_GRADES: usize = 366;

/// Pairs of a value of `key` and the value of `column` in its first row, blanks left out.
fn pairs(
    table: &Relation,
    profiles: &[Profile],
    key: usize,
    column: usize,
) -> Vec<(String, String)> {
    let (keys, values): (&Column, &Column) = (table.column(key), table.column(column));
    let rows = (0..)
        .zip(keys.groups().first_rows())
        .step_by((keys.distinct() / SAMPLE) | 1);
    rows.map(|(code, &row)| (code, values.codes().get(row as usize)))
        .filter(|&(code, value)| !profiles[key].is_blank(code) && !profiles[column].is_blank(value))
        .map(|(code, value)| (text_of(keys, code), text_of(values, value)))
        .collect()
}

/// Whether two columns hold the same values in nearly all rows, as an order's address and its customer's do.
pub(crate) fn is_copy(table: &Relation, profiles: &[Profile], a: usize, b: usize) -> bool {
    let sizes = [a, b].map(|column| table.column(column).distinct());
    if sizes.contains(&1) || profiles[a].is_numeric != profiles[b].is_numeric {
        return false;
    }
    let is_same = |x: &str, y: &str| {
        x.trim().to_lowercase() == y.trim().to_lowercase()
            || (profiles[a].is_numeric && quantity_in(x) == quantity_in(y))
    };
    let (mut seen, mut same, mut first, mut varies) = (0, 0, None, false);
    for row in (0..table.rows()).step_by((table.rows() / SAMPLE) | 1) {
        let [x, y] = [a, b].map(|column| table.column(column).codes().get(row));
        if profiles[a].is_blank(x) && profiles[b].is_blank(y) {
            continue;
        }
        seen += 1;
        if is_same(&text_of(table.column(a), x), &text_of(table.column(b), y)) {
            same += 1;
            varies |= *first.get_or_insert(x) != x;
        } else if seen - same > 4 + seen / 5 {
            return false;
        }
    }
    varies && 5 * same >= 4 * seen
}

/// Whether `column` is a formula of `key`: a piece of its text, as the minute is of a time; a
/// band of it, as an age group is; the same in other units; or a part of a date.
pub(crate) fn is_computed(
    table: &Relation,
    profiles: &[Profile],
    key: usize,
    column: usize,
) -> bool {
    let is_date = profiles[key].kind == Kind::Date;
    if is_date
        && (profiles[column].kind == Kind::CalendarPart
            || is_part_of(table.column(column), table.column(key)))
    {
        return true;
    }
    let pairs = pairs(table, profiles, key, column);
    // A day or an hour in another time zone follows no field of the date, but its range tells.
    let is_on_a_dial =
        |(_, value): &(String, String)| value.parse::<u8>().is_ok_and(|number| number <= 60);
    if is_date && pairs.iter().all(is_on_a_dial) && pairs.iter().any(|(key, _)| key.contains(':')) {
        return true;
    }
    if pairs
        .iter()
        .all(|(key, value)| key.contains(value.as_str()))
    {
        return true;
    }
    let is_renaming = table.column(column).distinct() == table.column(key).distinct();
    // Ids are given out in order, so whatever changes with time lies in bands of them.
    let is_id = profiles[key].kind == Kind::Serial && table.column(key).distinct() > MOST_GRADES;
    let is_ordered = is_date || (profiles[key].is_numeric && !is_id);
    is_ordered
        && (!is_renaming || is_date || profiles[column].is_numeric)
        && is_banded(&pairs, is_renaming)
}

/// Whether `column` is the sum, difference, product or ratio of the two parts of `key`, in most rows.
pub(crate) fn is_arithmetic(
    table: &Relation,
    profiles: &[Profile],
    key: &[usize],
    column: usize,
) -> bool {
    let &[a, b] = key else { return false };
    if ![a, b, column]
        .iter()
        .all(|&column| profiles[column].is_numeric)
    {
        return false;
    }
    let rows = (0..table.rows()).step_by((table.rows() / SAMPLE) | 1);
    let numbers = |row: usize| {
        let number = |column| {
            quantity_in(&text_of(
                table.column(column),
                table.column(column).codes().get(row),
            ))
        };
        Some([number(a)?, number(b)?, number(column)?])
    };
    let (sample, mut fits) = (Vec::from_iter(rows.filter_map(numbers)), [0; 6]);
    for &[a, b, found] in &sample {
        for (fits, value) in fits
            .iter_mut()
            .zip([a + b, a - b, b - a, a * b, a / b, b / a])
        {
            // The result may be rounded.
            *fits += usize::from((value - found).abs() <= 0.01 + 0.001 * found.abs());
        }
    }
    fits.iter().any(|fits| 2 * fits > sample.len())
}

/// Whether, in the order of the keys, each value is one run; or, of distinct values, whether they are in order too.
fn is_banded(pairs: &[(String, String)], is_renaming: bool) -> bool {
    let place = |text: &str, order: DateOrder| match date_in(text, order) {
        Some(time) => time as f64,
        None => quantity_in(text).unwrap_or(f64::NAN),
    };
    DateOrder::BOTH.into_iter().any(|order| {
        let mut sorted: Vec<(f64, &str)> = pairs
            .iter()
            .map(|(key, value)| (place(key, order), value.as_str()))
            .collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut runs: Vec<&str> = sorted.into_iter().map(|(_, value)| value).collect();
        if is_renaming {
            let places: Vec<f64> = runs.iter().map(|value| place(value, order)).collect();
            return places.is_sorted() || places.iter().rev().is_sorted();
        }
        runs.dedup();
        // With about as many values as keys, any assignment looks like runs.
        4 * runs.len() <= 3 * pairs.len()
            && runs.iter().collect::<foldhash::HashSet<_>>().len() == runs.len()
    })
}
