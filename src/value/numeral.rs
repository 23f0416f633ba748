//! The parts of a number as it is written.

const MOST_DECIMALS: i32 = 18;

/// A fraction with more digits than this is a float's rounding error, as in 0.30000000000000004.
const EXACT_DIGITS: usize = 15;

/// A number as it is written: `-12.50`, `1e+05`, `wave 07`.
pub(crate) struct Numeral<'a> {
    pub prefix: &'a str,
    pub sign: &'a str,
    pub whole: &'a str,
    pub point: Option<char>,
    pub fraction: &'a str,
    pub exponent: Option<i32>,
    pub suffix: &'a str,
}

fn split_while(text: &str, is_kept: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !is_kept(c)).unwrap_or(text.len()))
}

impl<'a> Numeral<'a> {
    /// `group` is the mark that may stand between thousands.
    pub fn new(text: &'a str, group: Option<char>) -> Option<Self> {
        let is_digit = |c: char| c.is_ascii_digit();
        let text = text.trim();
        let (sign, rest) = text.split_at(usize::from(text.starts_with(['-', '+'])));
        let (prefix, rest) = match rest.strip_prefix('.') {
            Some(fraction) if fraction.starts_with(is_digit) => ("", rest),
            _ => split_while(rest, |c| !is_digit(c)),
        };
        let (whole, rest) = split_while(rest, |c| is_digit(c) || Some(c) == group);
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

    /// The digits without their sign, and how many are decimals; negative for zeros that are left off.
    pub fn digits(&self) -> Option<(i128, i32)> {
        let digits = self.whole.chars().chain(self.fraction.chars());
        let mut digits = digits.filter_map(|digit| digit.to_digit(10));
        let value = digits.try_fold(0_i128, |value, digit| {
            value.checked_mul(10)?.checked_add(digit.into())
        })?;
        Some((
            value,
            self.fraction.len() as i32 - self.exponent.unwrap_or(0),
        ))
    }

    /// As [`digits`](Self::digits), with the sign, and without a float's rounding error or trailing zeros.
    pub fn rounded(&self) -> Option<(i128, i32)> {
        let (mut value, mut decimals) = self.digits()?;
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

/// A number with no unit and no marks between its thousands. A comma is a decimal comma.
pub(crate) fn bare_number(text: &str) -> Option<f64> {
    let number: f64 = text.trim().replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

/// Whether `text` has only the characters of a number, an amount, a date or a time. No heading does.
pub(crate) fn has_figure_shape(text: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || " +-.,:/%$€£TZeE".contains(c);
    text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(is_part)
        && !text.trim().starts_with(char::is_alphabetic)
}
