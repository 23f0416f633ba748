//! What a column looks like, from its name and a sample of its values.

use arrow::array::{Array, AsArray};
use foldhash::HashSet;
use rayon::prelude::*;

use crate::table::{Column, Relation};
use crate::value::date::{DateOrder, date_in};
use crate::value::{Meaning, Name, is_code_among, is_placeholder, quantity_in};

const SAMPLE: usize = 96;

/// More times of day than this are measured, and no timetable.
const MOST_TIME_SLOTS: usize = 300;

/// Ordered from the best key to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// Named as an identifier: `order_id`.
    Identifier,
    /// Named as a code: `InvoiceNo`.
    NamedCode,
    /// Whole numbers that fill much of their range.
    Serial,
    /// Short text with digits or in capitals, or long numbers of one width.
    Code,
    /// Other text.
    Label,
    /// A postcode or a telephone number.
    Contact,
    Date,
    /// A year, a month, a weekday.
    CalendarPart,
    /// Any other number. It is never a key.
    Measurement,
}

#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub name: Name,
    pub kind: Kind,
    pub is_numeric: bool,
    /// Whether its values hold letters.
    pub is_text: bool,
    /// The codes of null and of the placeholders.
    pub blanks: Vec<u32>,
}

pub(crate) fn profiles(table: &Relation) -> Vec<Profile> {
    let mut profiles: Vec<Profile> = table.columns().par_iter().map(Profile::of).collect();
    // `class` beside `class_name` is a code, though its own name does not say so.
    let named = HashSet::from_iter(
        profiles
            .iter()
            .filter_map(|profile| profile.name.label_of()),
    );
    for profile in &mut profiles {
        if matches!(profile.kind, Kind::Serial | Kind::Code | Kind::Measurement)
            && named.contains(&profile.name.spaced())
        {
            profile.kind = Kind::NamedCode;
        }
    }
    profiles
}

pub(crate) fn text_of(column: &Column, code: u32) -> String {
    match column.dictionary().as_text() {
        Some(text) => text.value(code as usize).into(),
        None => column.dictionary().show(code).unwrap_or_default(),
    }
}

impl Profile {
    pub fn of(column: &Column) -> Self {
        let (name, blanks) = (Name::new(column.name()), blank_codes(column));
        let values = sample(column, &blanks);
        // Four in five, so that dirt changes nothing.
        let mostly = |test: &dyn Fn(&str) -> bool| {
            !values.is_empty()
                && 5 * values.iter().filter(|value| test(value)).count() >= 4 * values.len()
        };
        let is_numeric = mostly(&|value| quantity_in(value).is_some());
        let reads_as_date = |value: &str| {
            DateOrder::BOTH
                .iter()
                .any(|&order| date_in(value, order).is_some())
        };
        let is_date = !is_numeric && mostly(&reads_as_date);
        let is_code = |value: &str| {
            !value.contains([' ', '@'])
                && value.len() <= 40
                && (value.len() <= 3
                    || value.contains(|c: char| c.is_ascii_digit())
                    || !value.contains(|c: char| c.is_alphabetic() && !c.is_uppercase()))
        };
        let is_whole = |value: &str| {
            !value.contains(['$', '€', '£', '¥', '%'])
                && quantity_in(value).is_none_or(|number| number.fract() == 0.0)
        };
        let kind = match name.meaning {
            Meaning::Identifier if mostly(&is_whole) => Kind::Identifier,
            _ if is_numeric && !values.iter().all(|value| is_whole(value)) => Kind::Measurement,
            Meaning::Identifier => Kind::Identifier,
            Meaning::Code => Kind::NamedCode,
            Meaning::Contact => Kind::Contact,
            _ if is_date => Kind::Date,
            _ if column.distinct() > MOST_TIME_SLOTS && mostly(&is_duration) => Kind::Measurement,
            Meaning::Calendar => Kind::CalendarPart,
            Meaning::Amount | Meaning::Rate if is_numeric => Kind::Measurement,
            _ if is_numeric => kind_of_whole_numbers(&values, column.distinct()),
            _ if mostly(&is_code) => Kind::Code,
            _ => Kind::Label,
        };
        let is_text =
            !is_numeric && !is_date && mostly(&|value| value.contains(char::is_alphabetic));
        Self {
            name,
            kind,
            is_numeric,
            is_text,
            blanks,
        }
    }

    /// The same profile for some of the column's rows, whose codes differ.
    pub fn for_codes_of(&self, column: &Column) -> Self {
        Self {
            blanks: blank_codes(column),
            ..self.clone()
        }
    }

    pub fn blank_rows(&self, column: &Column) -> usize {
        self.blanks
            .iter()
            .map(|&code| column.groups().sizes()[code as usize] as usize)
            .sum()
    }

    pub fn is_key_named(&self) -> bool {
        self.kind <= Kind::NamedCode
    }

    pub fn is_blank(&self, code: u32) -> bool {
        self.blanks.contains(&code)
    }
}

fn is_duration(text: &str) -> bool {
    text.contains(':')
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || ":.+".contains(c))
}

fn kind_of_whole_numbers(values: &[String], distinct: usize) -> Kind {
    let mut numbers: Vec<f64> = values
        .iter()
        .filter_map(|value| quantity_in(value))
        .collect();
    numbers.sort_by(f64::total_cmp);
    // The middle of the range, since a typo may lie far outside it.
    let trimmed = numbers.len() / 20;
    let (least, most) = (numbers[trimmed], numbers[numbers.len() - 1 - trimmed]);
    // A few numbers lie close together by chance, unless they leave hardly a gap.
    let mut seen = numbers.clone();
    seen.dedup();
    let count = if 4 * seen.len() < numbers.len() {
        seen.len()
    } else {
        distinct
    } as f64;
    let widest = if count < 8.0 { 2.0 } else { 8.0 } * count;
    let width = values[0].len();
    let is_padded = values
        .iter()
        .any(|value| value.len() > 1 && value.starts_with('0') && !value.contains('.'));
    let is_round = numbers.iter().all(|number| number % 10.0 == 0.0);
    let has_one_width = !is_round
        && width >= 5
        && values
            .iter()
            .all(|value| value.len() == width && !value.contains('.'));
    if least >= 1800.0 && most <= 2100.0 && numbers[0] >= 1700.0 {
        Kind::CalendarPart
    } else if least < 0.0 {
        Kind::Measurement
    } else if most - least < widest {
        Kind::Serial
    } else if is_padded || has_one_width {
        Kind::Code
    } else {
        Kind::Measurement
    }
}

/// The values of evenly spaced rows, where dirt is as rare as in the table. If those are few,
/// the first distinct values too.
fn sample(column: &Column, blanks: &[u32]) -> Vec<String> {
    let rows = column.codes().len();
    let spaced = (0..rows)
        .step_by((rows / SAMPLE) | 1)
        .map(|row| column.codes().get(row));
    let mut codes: Vec<u32> = spaced.filter(|code| !blanks.contains(code)).collect();
    if codes.iter().all(|code| *code == codes[0]) {
        codes.extend((0..column.distinct().min(8) as u32).filter(|code| !blanks.contains(code)));
    }
    let mut texts = foldhash::HashMap::default();
    let text = |code| {
        texts
            .entry(code)
            .or_insert_with(|| text_of(column, code).trim().to_owned())
            .clone()
    };
    codes.into_iter().map(text).collect()
}

pub(crate) fn blank_codes(column: &Column) -> Vec<u32> {
    let values = column.dictionary().values();
    let mut blanks = Vec::from_iter(column.dictionary().null_code());
    if let Some(text) = values.as_string_opt::<i64>() {
        let short = (0..)
            .zip(text.offsets().lengths())
            .filter(|&(_, length)| length <= 4);
        let is_blank = |&code: &u32| {
            let value = text.value(code as usize);
            text.is_valid(code as usize)
                && is_placeholder(value)
                && !is_code_among(value, text.iter().flatten())
        };
        blanks.extend(short.map(|(code, _)| code).filter(is_blank));
    }
    blanks
}
