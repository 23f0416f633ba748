//! How a column writes its numbers, in a notation like a spreadsheet's: `$#,##0.00;($#,##0.00)`.
//!
//! A pattern has a section for numbers from zero up, and may have a second for negative ones. In a
//! section, `#,##0` groups thousands by the mark that it shows, `0` does not, and `#` also leaves
//! out the zero before a fraction. Then come the decimal mark, a `0` for each decimal that is always
//! written, and a `#` if more may follow. The text around that is copied, and `%` multiplies by 100.

use std::fmt::{self, Write};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NumberPattern {
    /// The text before and after a number from zero up, and a negative one.
    pub affixes: [(String, String); 2],
    pub group_mark: Option<char>,
    pub decimal_mark: char,
    pub omits_zero: bool,
    pub least_decimals: usize,
    pub has_more_decimals: bool,
}

impl NumberPattern {
    pub fn parse(pattern: &str) -> Option<Self> {
        fn section(text: &str) -> Option<((String, String), &str)> {
            let (start, end) = (text.find(['#', '0'])?, text.rfind(['#', '0'])? + 1);
            Some((
                (text[..start].into(), text[end..].into()),
                &text[start..end],
            ))
        }
        let mut sections = pattern.split(';').map(section);
        let (positive, digits) = sections.next()??;
        let negative = match sections.next() {
            Some(section) => section?.0,
            None => Self::with_minus(&positive),
        };
        let (group_mark, rest) = match digits.split_once("##0") {
            Some((before, rest)) => (Some(before.chars().nth(1)?), rest),
            None => (None, &digits[1..]),
        };
        Some(Self {
            affixes: [positive, negative],
            group_mark,
            decimal_mark: rest.chars().next().unwrap_or('.'),
            omits_zero: group_mark.is_none() && digits.starts_with('#'),
            least_decimals: rest.matches('0').count(),
            has_more_decimals: rest.ends_with('#'),
        })
    }

    /// The affixes of a negative number, unless a second section gives others.
    pub fn with_minus((prefix, suffix): &(String, String)) -> (String, String) {
        (format!("-{prefix}"), suffix.clone())
    }

    /// Whether programs read numbers that are written so.
    pub fn is_plain(&self) -> bool {
        let is_bare = |(prefix, suffix): &(String, String)| {
            matches!(prefix.trim(), "" | "-" | "+") && suffix.trim().is_empty()
        };
        self.affixes.iter().all(is_bare) && self.group_mark.is_none() && self.decimal_mark == '.'
    }

    /// Appends the number whose decimal `digits`, with no sign, end in `scale` decimals.
    pub fn write(&self, is_negative: bool, digits: &str, scale: usize, out: &mut String) {
        let (prefix, suffix) = &self.affixes[usize::from(is_negative)];
        let shift = if suffix.contains('%') { 2 } else { 0 };
        let padded;
        let (digits, scale) = match scale.checked_sub(shift) {
            Some(scale) if scale <= digits.len() => (digits, scale),
            Some(scale) => {
                padded = format!("{digits:0>scale$}");
                (&*padded, scale)
            }
            None => {
                padded = digits.to_owned() + &"0".repeat(shift - scale);
                (&*padded, 0)
            }
        };
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        let decimals = fraction.len().max(self.least_decimals);
        out.push_str(prefix);
        if whole.is_empty() && !(self.omits_zero && decimals > 0) {
            out.push('0');
        }
        for (position, digit) in whole.chars().enumerate() {
            let starts_group = position > 0 && (whole.len() - position).is_multiple_of(3);
            out.extend(self.group_mark.filter(|_| starts_group));
            out.push(digit);
        }
        if decimals > 0 {
            out.push(self.decimal_mark);
            out.push_str(fraction);
            out.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        }
        out.push_str(suffix);
    }
}

impl fmt::Display for NumberPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = match self.group_mark {
            Some(mark) => format!("#{mark}##0"),
            None => if self.omits_zero { "#" } else { "0" }.into(),
        };
        if self.least_decimals > 0 || self.has_more_decimals {
            digits.push(self.decimal_mark);
            digits += &"0".repeat(self.least_decimals);
            digits.extend(self.has_more_decimals.then_some('#'));
        }
        let [positive, negative] = &self.affixes;
        write!(f, "{}{digits}{}", positive.0, positive.1)?;
        if *negative != Self::with_minus(positive) {
            f.write_char(';')?;
            write!(f, "{}{digits}{}", negative.0, negative.1)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::NumberPattern;

    #[test]
    fn patterns_print_as_a_spreadsheet_would() {
        let cases = [
            ("$#,##0.00;($#,##0.00)", true, "120000", 2, "($1,200.00)"),
            ("#.##0,# €", false, "12345", 1, "1.234,5 €"),
            ("0.#%", false, "125", 3, "12.5%"),
            ("0%", false, "5", 1, "50%"),
            ("#.#", true, "61", 2, "-.61"),
            ("0.0#", false, "0", 3, "0.0"),
        ];
        for (text, is_negative, digits, scale, expected) in cases {
            let (pattern, mut out) = (NumberPattern::parse(text).unwrap(), String::new());
            pattern.write(is_negative, digits, scale, &mut out);
            assert_eq!((&*pattern.to_string(), &*out), (text, expected));
        }
    }
}
