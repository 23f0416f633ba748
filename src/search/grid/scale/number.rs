//! Numbers as exact decimals, and new numbers spelt as a column spells its own.

use super::ruler::majority;
use crate::text::number;

/// Keys of this many digits can be subtracted without overflow.
const MOST_DIGITS: u32 = 36;
const MOST_DECIMALS: i32 = 18;

/// A fraction with more digits than this is a float's rounding error, as in 0.30000000000000004.
const EXACT_DIGITS: usize = 15;

/// A number as it is written: `-12.50`, `1e+05`, `wave 07`.
struct Written<'a> {
    prefix: &'a str,
    sign: &'a str,
    whole: &'a str,
    point: Option<char>,
    fraction: &'a str,
    exponent: Option<i32>,
    suffix: &'a str,
}

fn split_while(text: &str, is_kept: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !is_kept(c)).unwrap_or(text.len()))
}

impl<'a> Written<'a> {
    fn new(text: &'a str, has_thousands: bool) -> Option<Self> {
        let is_digit = |c: char| c.is_ascii_digit();
        let text = text.trim();
        let (sign, rest) = text.split_at(usize::from(text.starts_with(['-', '+'])));
        let (prefix, rest) = match rest.strip_prefix('.') {
            Some(fraction) if fraction.starts_with(is_digit) => ("", rest),
            _ => split_while(rest, |c| !is_digit(c)),
        };
        let (whole, rest) = split_while(rest, |c| is_digit(c) || (has_thousands && c == ','));
        let (point, (fraction, rest)) = match rest.strip_prefix(['.', ',']) {
            Some(after) if after.starts_with(is_digit) => {
                (rest.chars().next(), split_while(after, is_digit))
            }
            _ => (None, ("", rest)),
        };
        let exponent = (rest.strip_prefix(['e', 'E'])).and_then(|power| power.parse::<i16>().ok());
        let suffix = if exponent.is_some() { "" } else { rest };
        (whole.len() + fraction.len() > 0 && !suffix.contains(is_digit)).then_some(Self {
            prefix,
            sign,
            whole,
            point,
            fraction,
            exponent: exponent.map(i32::from),
            suffix,
        })
    }

    /// The digits, and how many of them are decimals; negative for zeros that are left off.
    fn value(&self) -> Option<(i128, i32)> {
        let digits = self.whole.chars().chain(self.fraction.chars());
        let mut digits = digits.filter_map(|digit| digit.to_digit(10));
        let mut value = digits.try_fold(0_i128, |value, digit| {
            value.checked_mul(10)?.checked_add(digit.into())
        })?;
        let mut decimals = self.fraction.len() as i32 - self.exponent.unwrap_or(0);
        let length = value.checked_ilog10().map_or(0, |log| log as usize + 1);
        if length > EXACT_DIGITS && decimals - length as i32 >= 12 {
            // What is left of a sum that should be zero.
            value = 0;
        } else if length > EXACT_DIGITS {
            // The error of a sum is that of its terms, so it may reach a few digits further.
            let noise = ((length - EXACT_DIGITS + 3) as i32).min(decimals.max(0));
            let unit = 10_i128.pow(noise as u32);
            let rounded = value.checked_add(unit / 2)? / unit;
            if noise < decimals && rounded % 1000 == 0 {
                (value, decimals) = (rounded, decimals - noise);
            }
        }
        while decimals > 0 && value % 10 == 0 {
            (value, decimals) = (value / 10, decimals - 1);
        }
        (decimals <= MOST_DECIMALS)
            .then_some((if self.sign == "-" { -value } else { value }, decimals))
    }
}

/// Whether commas set thousands apart, as in `12,500`, and are not decimal commas.
fn has_thousands(texts: &[String]) -> bool {
    let is_grouped = |text: &String| {
        let digits = text.trim_start_matches(|c: char| !c.is_ascii_digit());
        let (whole, _) = split_while(digits, |c| c.is_ascii_digit() || c == ',');
        (whole.replace(',', "").parse::<u128>()).is_ok_and(|value| number(value) == whole)
    };
    let mut with_commas = texts.iter().filter(|text| text.contains(',')).peekable();
    with_commas.peek().is_some() && with_commas.all(is_grouped)
}

#[derive(Clone, Debug)]
pub(super) struct NumberStyle {
    prefix: String,
    suffix: String,
    has_plus: bool,
    has_thousands: bool,
    /// The digits before the point, with leading zeros.
    width: usize,
    point: char,
    least_decimals: usize,
    /// The decimals of a key.
    decimals: usize,
}

impl NumberStyle {
    /// The style of `texts`, and the key of each that is a number in that style.
    pub fn read(texts: &[String]) -> Option<(Self, Vec<Option<i128>>)> {
        let has_thousands = has_thousands(texts);
        let mut numbers: Vec<_> = (texts.iter())
            .map(|text| Written::new(text, has_thousands))
            .collect();
        let affixes = numbers.iter().flatten().map(|n| (n.prefix, n.suffix));
        let (prefix, suffix) = majority(affixes)?;
        for number in &mut numbers {
            number.take_if(|number| (number.prefix, number.suffix) != (prefix, suffix));
        }
        let values: Vec<_> = numbers.iter().map(|n| n.as_ref()?.value()).collect();
        let decimals = values.iter().flatten().map(|value| value.1).max()?.max(0);
        let key = |(value, own): (i128, i32)| {
            let key = value.checked_mul(10_i128.checked_pow((decimals - own) as u32)?)?;
            (key.abs() < 10_i128.pow(MOST_DIGITS)).then_some(key)
        };
        let plain = || numbers.iter().flatten().filter(|n| n.exponent.is_none());
        let padded = plain().find(|n| n.whole.is_empty() || n.whole.starts_with('0'));
        let style = Self {
            prefix: prefix.into(),
            suffix: suffix.into(),
            has_plus: plain().any(|number| number.sign == "+"),
            has_thousands,
            width: padded.map_or(1, |number| number.whole.len()),
            point: plain().find_map(|number| number.point).unwrap_or('.'),
            least_decimals: plain().map(|n| n.fraction.len()).min().unwrap_or(0),
            decimals: decimals as usize,
        };
        Some((style, values.into_iter().map(|value| key(value?)).collect()))
    }

    /// Whether the numbers are part of a name, as in `S12`.
    pub fn is_label(&self) -> bool {
        self.prefix.contains(char::is_alphabetic)
    }

    /// The digits before the point, and those after it without trailing zeros.
    fn parts(&self, key: i128) -> (u128, String) {
        let (unit, width) = (10_u128.pow(self.decimals as u32), self.decimals);
        let fraction = format!("{:0width$}", key.unsigned_abs() % unit);
        (
            key.unsigned_abs() / unit,
            fraction.trim_end_matches('0').into(),
        )
    }

    /// The difference between two keys, as a plain number.
    pub fn distance(&self, keys: i128) -> String {
        match self.parts(keys) {
            (whole, fraction) if fraction.is_empty() => whole.to_string(),
            (whole, fraction) => format!("{whole}.{fraction}"),
        }
    }

    pub fn spell(&self, key: i128) -> String {
        let zeros = |digits: &str, width: usize| "0".repeat(width.saturating_sub(digits.len()));
        let (whole, mut fraction) = self.parts(key);
        fraction += &zeros(&fraction, self.least_decimals);
        let whole = match whole {
            0 if self.width == 0 && !fraction.is_empty() => String::new(),
            _ if self.has_thousands => number(whole),
            _ => whole.to_string(),
        };
        let sign = match key {
            ..0 => "-",
            0 => "",
            _ if self.has_plus => "+",
            _ => "",
        };
        if !fraction.is_empty() {
            fraction.insert(0, self.point);
        }
        let (prefix, padding, suffix) = (&self.prefix, zeros(&whole, self.width), &self.suffix);
        format!("{sign}{prefix}{padding}{whole}{fraction}{suffix}")
    }
}
