//! A cell's value as text: numbers with every digit, and dates and times in ISO order.

use calamine::{DataRef, ExcelDateTime};

const DAY_MILLISECONDS: f64 = 86_400_000.0;

/// The day after 9999-12-31, from which on a spreadsheet shows no date.
const END_OF_DATES: f64 = 2_958_466.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Plain,
    /// Midnight, written without a time.
    Date,
    DateTime,
    Error,
    /// A formula whose result the file does not hold.
    Uncomputed,
}

/// Appends the text of `value` to `out`.
pub(super) fn write(value: &DataRef, out: &mut String) -> Kind {
    let (text, kind) = match value {
        DataRef::Empty => return Kind::Plain,
        DataRef::SharedString(text) => {
            out.push_str(text);
            return Kind::Plain;
        }
        DataRef::String(text) => (text.clone(), Kind::Plain),
        DataRef::Int(whole) => (whole.to_string(), Kind::Plain),
        DataRef::Float(float) => (number(*float), Kind::Plain),
        DataRef::Bool(truth) => (truth.to_string(), Kind::Plain),
        DataRef::Error(error) => (error.to_string(), Kind::Error),
        DataRef::DateTime(serial) => of_serial(serial),
        DataRef::DateTimeIso(text) => of_iso_date(text),
        DataRef::DurationIso(text) => (
            iso_milliseconds(text).map_or_else(|| text.clone(), clock),
            Kind::Plain,
        ),
    };
    out.push_str(&text);
    kind
}

/// The shortest digits that give the number back, with an exponent only at the extremes.
fn number(float: f64) -> String {
    if float == 0.0 || (1e-9..1e21).contains(&float.abs()) {
        float.to_string()
    } else {
        format!("{float:e}")
    }
}

/// A time of day, or a duration, whose hours may pass 24. Spreadsheets count in milliseconds.
fn clock(milliseconds: f64) -> String {
    let sign = if milliseconds.round() < 0.0 { "-" } else { "" };
    let total = milliseconds.abs().round() as u64;
    let (hours, minutes, seconds) = (total / 3_600_000, total / 60_000 % 60, total / 1000 % 60);
    match total % 1000 {
        0 => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}"),
        rest => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}.{rest:03}"),
    }
}

fn of_serial(serial: &ExcelDateTime) -> (String, Kind) {
    let days = serial.as_f64();
    if days.abs() < END_OF_DATES && (serial.is_duration() || (0.0..1.0).contains(&days)) {
        return (clock(days * DAY_MILLISECONDS), Kind::Plain);
    }
    if !(1.0..END_OF_DATES).contains(&days) {
        return (number(days), Kind::Plain);
    }
    let (year, month, day, hour, minute, second, millisecond) = serial.to_ymd_hms_milli();
    let seconds = (f64::from(hour) * 60.0 + f64::from(minute)) * 60.0 + f64::from(second);
    dated(
        &format!("{year:04}-{month:02}-{day:02}"),
        seconds * 1000.0 + f64::from(millisecond),
    )
}

fn dated(date: &str, milliseconds: f64) -> (String, Kind) {
    if milliseconds.round() == 0.0 {
        (date.into(), Kind::Date)
    } else {
        (format!("{date} {}", clock(milliseconds)), Kind::DateTime)
    }
}

/// From `2024-01-31` or `2024-01-31T13:45:00`. What is not so, such as a time with a zone, stays.
fn of_iso_date(text: &str) -> (String, Kind) {
    let (date, time) = text.split_once('T').unwrap_or((text, "0"));
    let add =
        |total: f64, (part, unit): (&str, f64)| Some(total + part.parse::<f64>().ok()? * unit);
    let milliseconds = (time.split(':').zip([3_600_000.0, 60_000.0, 1000.0])).try_fold(0.0, add);
    match milliseconds {
        Some(milliseconds) if !date.contains(':') && milliseconds.round() < DAY_MILLISECONDS => {
            dated(date, milliseconds)
        }
        _ => (text.into(), Kind::Plain),
    }
}

/// The length of a duration such as `PT13H45M00S` or `-P1DT2H`.
fn iso_milliseconds(text: &str) -> Option<f64> {
    let (sign, text) = text
        .strip_prefix('-')
        .map_or((1.0, text), |rest| (-1.0, rest));
    let (days, time) = text.strip_prefix('P')?.split_once('T')?;
    let mut total = match days {
        "" => 0.0,
        _ => days.strip_suffix('D')?.parse::<f64>().ok()? * DAY_MILLISECONDS,
    };
    let mut rest = time;
    for (letter, unit) in [('H', 3_600_000.0), ('M', 60_000.0), ('S', 1000.0)] {
        if let Some((amount, after)) = rest.split_once(letter) {
            total += amount.parse::<f64>().ok()? * unit;
            rest = after;
        }
    }
    rest.is_empty().then_some(sign * total)
}
