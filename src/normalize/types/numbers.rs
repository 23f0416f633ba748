//! Reading a column as numbers.
//!
//! 1. Choose the decimal mark: by the values, or else by the user's word or the other columns.
//! 2. Leave numerals that identify as text.
//! 3. Choose a type that holds every value exactly, and the pattern that prints most of them back.

use super::Choices;
use super::format::Printer;
use super::reading::{Conventions, Doubt, Reading, Texts, Typed, Unfit, all_or_strays, unanimous};
use super::value_type::{MOST_DECIMAL_DIGITS, Value, ValueType};
use crate::value::{DecimalMark, Meaning, NumberPattern, Quantity, commonest, quantity_in};

/// A double tells apart any two decimals of the first length, and is told by one of the second.
const EXACT_DIGITS: u32 = 15;
const DOUBLE_DIGITS: u32 = 17;

/// The digits of a decimal that fits 64 bits.
const SHORT_PRECISION: u8 = 18;

/// Values that run to more decimals than this, each to its own number, were computed and not written.
const MOST_WRITTEN_DECIMALS: i32 = 9;

/// From this many digits, numerals that all have one length are codes.
const SHORTEST_CODE: usize = 5;
const SHORTEST_PHONE: usize = 7;

/// The mark that a sample of the values shows.
pub(super) fn evident_mark(texts: &Texts) -> Option<DecimalMark> {
    let readable = |mark| move |(_, text): (usize, &str)| Quantity::read(text, mark).is_some();
    match DecimalMark::BOTH.map(|mark| texts.spaced().all(readable(mark))) {
        [true, false] if !texts.name.is_version() => Some(DecimalMark::Point),
        [false, true] => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// `None` unless most values are numbers.
pub(super) fn read(texts: &Texts, conventions: &Conventions) -> Option<Reading> {
    if !texts.mostly(|text| quantity_in(text).is_some()) {
        return None;
    }
    let mark = match choose_mark(texts, conventions) {
        Ok(mark) => mark,
        Err(_) if names_identifier(texts) => return Some(Reading::Doubtful(Doubt::Identifier)),
        Err(example) => return Some(Reading::Doubtful(Doubt::DecimalMark(example.into()))),
    };
    let read = |text: &&'_ str| Quantity::read(text, mark).is_none();
    let numbers: Option<Vec<Quantity>> =
        (texts.filled.iter().map(|text| Quantity::read(text, mark))).collect();
    let Some(numbers) = numbers else {
        let strays = (0..texts.filled.len()).filter(|&position| read(&texts.filled[position]));
        return Some(match names_identifier(texts) {
            true => Reading::Text,
            false => texts.with_strays("numbers", strays),
        });
    };
    if is_identifier(texts, &numbers) {
        return Some(Reading::Doubtful(Doubt::Identifier));
    }
    if let Some(pair) = unlike_units(&numbers) {
        let pair = pair.map(|position| texts.filled[position].to_owned());
        return Some(Reading::Doubtful(Doubt::Mixed(pair)));
    }
    let Some((value_type, values)) = exact_values(texts, &numbers) else {
        return Some(Reading::Doubtful(Doubt::Identifier));
    };
    Some(Reading::Typed(typed(
        texts,
        &numbers,
        mark,
        conventions.given_mark,
        value_type,
        values,
    )))
}

/// As [`read`], where a schema has declared the type and perhaps the mark.
pub(super) fn read_as(
    texts: &Texts,
    value_type: ValueType,
    mark: Option<DecimalMark>,
    conventions: &Conventions,
) -> Result<Typed, Unfit> {
    let given = mark.or(conventions.given_mark);
    let mark = match given {
        Some(mark) => mark,
        None if value_type != ValueType::Integer => DecimalMark::Point,
        None => choose_mark(texts, conventions).map_err(|example| {
            let position = texts.filled.iter().position(|text| *text == example);
            Unfit::Open(position.unwrap_or(0), "decimal_mark = \".\"")
        })?,
    };
    let is_identifier = names_identifier(texts);
    let number = |text: &&'_ str| {
        let number = Quantity::read(text, mark)
            .filter(|number| !(is_identifier && number.has_leading_zero()))?;
        value_as(&number, value_type)
    };
    let values = all_or_strays(texts.filled.iter().map(number))?;
    let numbers = Vec::from_iter(
        texts
            .filled
            .iter()
            .filter_map(|text| Quantity::read(text, mark)),
    );
    match unlike_units(&numbers) {
        Some([_, other]) => Err(Unfit::Strays(vec![other])),
        None => Ok(typed(texts, &numbers, mark, given, value_type, values)),
    }
}

/// `None` unless the type holds the number exactly.
fn value_as(number: &Quantity, value_type: ValueType) -> Option<Value> {
    match value_type {
        ValueType::Decimal { precision, scale } => (number.at_scale(scale.into()))
            .filter(|value| value.unsigned_abs() < 10_u128.pow(precision.into())),
        ValueType::Double => {
            let real = number.to_f64();
            let fits = (real.is_normal() || number.digits == 0)
                && number.significant_digits() <= DOUBLE_DIGITS;
            fits.then(|| real.to_bits().into())
        }
        _ => number
            .at_scale(0)
            .filter(|&value| i64::try_from(value).is_ok()),
    }
}

fn typed(
    texts: &Texts,
    numbers: &[Quantity],
    mark: DecimalMark,
    given: Option<DecimalMark>,
    value_type: ValueType,
    values: Vec<Value>,
) -> Typed {
    let is_used = texts.filled.iter().any(|text| text.contains([',', '.']));
    let pattern = best_pattern(texts, numbers, mark, value_type, &values);
    Typed {
        choices: Choices::of_number(is_used.then_some(mark).or(given)),
        value_type,
        format: pattern.to_string(),
        offset: 0,
        values,
        is_plain: pattern.is_plain(),
    }
}

/// The error is a value that has two readings.
fn choose_mark<'a>(texts: &Texts<'a>, conventions: &Conventions) -> Result<DecimalMark, &'a str> {
    use DecimalMark::{Comma, Point};
    let marked = texts
        .filled
        .iter()
        .copied()
        .filter(|text| text.contains([',', '.']));
    let Some(example) = marked.clone().next() else {
        return Ok(Point);
    };
    let reads = |mark| {
        marked
            .clone()
            .all(|text| Quantity::read(text, mark).is_some())
    };
    let shown = unanimous(conventions.marks.iter().copied());
    match (reads(Point), reads(Comma)) {
        (true, true) => {}
        // Beside columns with decimal points, 1,2 is more often a list.
        (false, true) if conventions.marks.contains(&Point) && conventions.given_mark.is_none() => {
            let has_unit = |text| Quantity::read(text, Comma).is_some_and(|n| !n.unit.is_empty());
            let has_cents =
                |text| Quantity::read(text, Comma).is_some_and(|n| n.fraction.len() == 2);
            let is_number = texts.name.is_quantity()
                || marked.clone().any(has_unit)
                || marked.clone().all(has_cents);
            return is_number.then_some(Comma).ok_or(example);
        }
        (false, true) => return Ok(Comma),
        (true, false) => return Ok(Point),
        (false, false) => return Ok(DecimalMark::likeliest(marked)),
    }
    if let Some(mark) = conventions.given_mark.or(shown) {
        return Ok(mark);
    }
    // Each value has one mark and three digits after it. No format writes both 950 and 1.200 as decimals.
    let is_round = |text: &str| {
        text.trim_end_matches(|c: char| !c.is_ascii_digit())
            .ends_with('0')
    };
    let has_thousands = marked.clone().count() < texts.filled.len() && marked.clone().any(is_round);
    let unit = Quantity::read(example, Point).map_or("", |number| number.unit);
    let has_comma = example.contains(',');
    match has_comma {
        _ if conventions.has_semicolons => Err(example),
        true if has_thousands || matches!(unit, "$" | "£") => Ok(Point),
        false if !has_thousands && unit != "€" => Ok(Point),
        _ => Err(example),
    }
}

fn names_identifier(texts: &Texts) -> bool {
    let name = &texts.name;
    let is_key = matches!(
        name.meaning,
        Meaning::Identifier | Meaning::Code | Meaning::Contact
    );
    (is_key && !name.is_quantity()) || name.is_version()
}

/// Whether the numerals name things, so that arithmetic or another spelling would do them harm.
fn is_identifier(texts: &Texts, numbers: &[Quantity]) -> bool {
    let (name, all) = (&texts.name, |test: fn(&Quantity) -> bool| {
        numbers.iter().all(test)
    });
    if numbers.iter().any(Quantity::has_leading_zero) {
        return true;
    }
    if name.is_quantity() || !all(|number| number.unit.is_empty()) {
        return false;
    }
    let are_whole = all(|number| number.fraction.is_empty() && !number.has_exponent);
    let one_width = unanimous(numbers.iter().map(|number| number.whole.len()));
    if !names_identifier(texts) {
        let is_phone =
            |number: &Quantity| number.prefix == "+" && number.whole.len() >= SHORTEST_PHONE;
        let is_in_blocks = |number: &Quantity| {
            number
                .group_mark
                .is_some_and(|mark| mark != ',' && number.whole.matches(mark).count() > 1)
        };
        return match are_whole {
            true => {
                numbers
                    .iter()
                    .any(|n| is_phone(n) || n.digits.abs() >= 10_i128.pow(EXACT_DIGITS))
                    || (one_width.is_some() && numbers.len() > 2 && all(is_in_blocks))
            }
            false => are_versions(numbers),
        };
    }
    // A program that made floats of whole numbers wrote 17850.0, and then wrote all of them so.
    let are_bare =
        all(|n| matches!(n.prefix, "" | "-") && n.suffix.is_empty() && n.group_mark.is_none());
    let were_floats =
        all(|number| number.fraction == "0" && !number.has_exponent) && !name.is_version();
    let is_long = numbers
        .iter()
        .any(|number| number.whole.len() > EXACT_DIGITS as usize);
    let is_code = match name.meaning {
        Meaning::Contact => !all(|number| number.whole.len() < 3),
        Meaning::Code => one_width >= Some(SHORTEST_CODE),
        _ => false,
    };
    let is_negative_zero = |number: &Quantity| number.digits == 0 && number.prefix == "-";
    !are_bare
        || !(are_whole || were_floats)
        || is_long
        || is_code
        || numbers.iter().any(is_negative_zero)
}

/// 3.9 beside 3.10: a decimal has either all its trailing zeros or none, and some have a leading one.
fn are_versions(numbers: &[Quantity]) -> bool {
    let is_release = |number: &Quantity| {
        (number.prefix, number.suffix, number.group_mark) == ("", "", None)
            && (1..=2).contains(&number.fraction.len())
            && !(number.fraction.len() == 2 && number.fraction.starts_with('0'))
    };
    let fractions = || numbers.iter().map(|number| number.fraction);
    numbers.iter().all(is_release)
        && fractions().any(|fraction| fraction.len() == 1)
        && fractions().any(|fraction| fraction.len() == 2 && fraction.ends_with('0'))
}

/// Two positions whose units differ. A currency may be left off, but 12 is not plainly 12%.
fn unlike_units(numbers: &[Quantity]) -> Option<[usize; 2]> {
    let first = numbers.iter().position(|number| !number.unit.is_empty())?;
    let unit = numbers[first].unit;
    let differs = |number: &Quantity| {
        number.unit != unit && (!number.unit.is_empty() || (unit == "%" && number.digits != 0))
    };
    Some([first, numbers.iter().position(differs)?])
}

/// `None` if no type holds them all.
fn exact_values(texts: &Texts, numbers: &[Quantity]) -> Option<(ValueType, Vec<Value>)> {
    let at_scale =
        |scale| -> Option<Vec<Value>> { numbers.iter().map(|n| n.at_scale(scale)).collect() };
    let is_money = numbers
        .iter()
        .any(|number| !matches!(number.unit, "" | "%"));
    let scale = numbers.iter().map(|number| number.decimals).max()?;
    let scale = scale.max(if is_money { 2 } else { 0 });
    let counts = names_identifier(texts) || texts.name.meaning == Meaning::Calendar;
    let all_as = |value_type| {
        let values = numbers.iter().map(|number| value_as(number, value_type));
        Some((value_type, values.collect::<Option<_>>()?))
    };
    if (scale == 0 || (scale == 1 && counts))
        && let Some(integers) = all_as(ValueType::Integer)
    {
        return Some(integers);
    }

    let longest = numbers.iter().map(Quantity::significant_digits).max()?;
    let is_fixed = numbers
        .iter()
        .all(|n| n.decimals == scale && !n.has_exponent);
    let were_doubles =
        !is_fixed && scale > 0 && (scale > MOST_WRITTEN_DECIMALS || longest > EXACT_DIGITS);
    let decimal = || {
        let values = at_scale(scale)?;
        let digits = values
            .iter()
            .map(|value| value.unsigned_abs())
            .max()?
            .checked_ilog10();
        let needed = (digits.unwrap_or(0) as i32).max(scale) + 1;
        let mut precisions = [SHORT_PRECISION, MOST_DECIMAL_DIGITS].into_iter();
        let precision = precisions.find(|&precision| needed <= precision.into())?;
        Some((
            ValueType::Decimal {
                precision,
                scale: scale as u8,
            },
            values,
        ))
    };
    let double = || all_as(ValueType::Double);
    let has_cents = scale <= 4;
    match were_doubles && !has_cents {
        true => double().or_else(decimal),
        false => decimal().or_else(double),
    }
}

fn best_pattern(
    texts: &Texts,
    numbers: &[Quantity],
    mark: DecimalMark,
    value_type: ValueType,
    values: &[Value],
) -> NumberPattern {
    let sample = || texts.spaced().map(|(position, _)| &numbers[position]);
    let affixes = |is_negative: bool| {
        let signed = numbers
            .iter()
            .filter(|number| number.digits.signum() == 1 - 2 * i128::from(is_negative));
        let (prefix, suffix) =
            commonest(signed.take(64).map(|number| (number.prefix, number.suffix)))?;
        Some((prefix.to_owned(), suffix.to_owned()))
    };
    let positive = affixes(false).unwrap_or_default();
    let negative = affixes(true).unwrap_or_else(|| NumberPattern::with_minus(&positive));
    let decimals = || sample().map(|number| number.fraction.len());
    let most_decimals = numbers.iter().map(|number| number.fraction.len()).max();
    let pattern = |least_decimals: usize, group_mark| NumberPattern {
        affixes: [positive.clone(), negative.clone()],
        group_mark,
        decimal_mark: if most_decimals > Some(0) {
            mark.character()
        } else {
            '.'
        },
        omits_zero: group_mark.is_none() && numbers.iter().any(|number| number.whole.is_empty()),
        least_decimals,
        has_more_decimals: most_decimals > Some(least_decimals),
    };
    let printed_back = |pattern: &NumberPattern| {
        let (printer, mut out) = (
            Printer::new(value_type, &pattern.to_string(), 0)?,
            String::new(),
        );
        let is_printed = |&(position, text): &(usize, &str)| {
            printer.print(values[position], &mut out);
            out == text
        };
        Some(texts.spaced().filter(is_printed).count())
    };
    let group_mark = numbers.iter().find_map(|number| number.group_mark);
    let lengths = [commonest(decimals()), decimals().min()].map(Option::unwrap_or_default);
    let candidates = lengths
        .into_iter()
        .flat_map(|least| [None, group_mark].map(|mark| pattern(least, mark)));
    candidates
        .max_by_key(printed_back)
        .expect("there are candidates")
}
