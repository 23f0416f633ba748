//! The numbers of an axis as exact decimals, and new numbers spelt as it spells its own.

use crate::text::number;
use crate::value::{Numeral, majority};

/// Keys of this many digits can be subtracted without overflow.
const MOST_DIGITS: u32 = 36;

/// Whether commas set thousands apart, as in `12,500`, and are not decimal commas.
fn has_thousands(texts: &[String]) -> bool {
    let is_grouped = |text: &String| {
        let digits = text.trim_start_matches(|c: char| !c.is_ascii_digit());
        let mut runs = digits.split(|c: char| !c.is_ascii_digit() && c != ',');
        let whole = runs.next().unwrap_or_default();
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
            .map(|text| Numeral::new(text, has_thousands.then_some(',')))
            .collect();
        let affixes = numbers.iter().flatten().map(|n| (n.prefix, n.suffix));
        let (prefix, suffix) = majority(affixes)?;
        for number in &mut numbers {
            number.take_if(|number| (number.prefix, number.suffix) != (prefix, suffix));
        }
        let values: Vec<_> = numbers.iter().map(|n| n.as_ref()?.rounded()).collect();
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
