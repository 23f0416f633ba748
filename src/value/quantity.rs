//! Numbers and amounts as people write them: `$1,200.00`, `(35.10)`, `261,96`, `12%`.

use super::numeral::Numeral;

#[rustfmt::skip]
const CURRENCIES: &[&str] = &[
    "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "₫", "₱", "₦", "₴", "฿", "R$", "US$", "A$",
    "C$", "NZ$", "HK$", "S$", "kr", "kr.", "zł", "Kč", "Ft", "Rs", "Rs.", "Rp", "円", "元", "USD",
    "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "INR", "BRL", "SEK", "NOK", "DKK", "PLN", "CNY",
];

const SPACES: [char; 3] = [' ', '\u{a0}', '\u{202f}'];

/// What stands before the decimals. The other mark, a space or an apostrophe may part the thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    /// The mark that makes numbers of more of `texts`, or else the point.
    pub fn likeliest<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let lead = |text| {
            let [point, comma] = Self::BOTH.map(|mark| Quantity::read(text, mark).is_some());
            i64::from(comma) - i64::from(point)
        };
        match texts.filter(|text| text.contains(',')).map(lead).sum() {
            1_i64.. => Self::Comma,
            _ => Self::Point,
        }
    }
}

/// An exact number, and how it was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantity<'a> {
    /// The value is `digits` / 10^`decimals`. A percentage is its fraction of one.
    pub digits: i128,
    pub decimals: i32,
    /// A currency or `%`; empty for none.
    pub unit: &'a str,
    /// All that stands before and after the numeral, signs and spaces included.
    pub prefix: &'a str,
    pub suffix: &'a str,
    /// The digits before the decimal mark, with the marks between their thousands.
    pub whole: &'a str,
    pub fraction: &'a str,
    pub group_mark: Option<char>,
    pub has_exponent: bool,
}

impl<'a> Quantity<'a> {
    pub fn read(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let point = mark.character();
        let Some(first) = text.find(|c: char| c.is_ascii_digit()) else {
            return Self::accounting_zero(text);
        };
        let starts_with_point = (text[..first].strip_suffix(point))
            .is_some_and(|before| !before.ends_with(char::is_alphabetic));
        let start = first - usize::from(starts_with_point);
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        let (prefix, bare, suffix) = (&text[..start], &text[start..end], &text[end..]);
        let (is_negative, unit) = sign_and_unit(prefix, suffix)?;

        let is_group_mark = |&c: &char| c != point && (".,'’".contains(c) || SPACES.contains(&c));
        let group_mark = bare.chars().find(|c| !c.is_ascii_digit());
        let group_mark = group_mark.filter(is_group_mark);
        let numeral = match starts_with_point && mark == DecimalMark::Comma {
            true => return None,
            false => Numeral::new(bare, group_mark)?,
        };
        // Without a point or a sign in it, 12E4 is a code.
        let is_code =
            numeral.exponent.is_some() && numeral.point.is_none() && !bare.contains(['+', '-']);
        if is_code
            || !numeral.suffix.is_empty()
            || numeral.point.is_some_and(|found| found != point)
            || group_mark.is_some_and(|mark| !is_grouped(numeral.whole, mark))
        {
            return None;
        }
        let (digits, decimals) = numeral.digits()?;
        Some(Self {
            digits: if is_negative { -digits } else { digits },
            decimals: decimals + if unit == "%" { 2 } else { 0 },
            unit,
            prefix,
            suffix,
            whole: numeral.whole,
            fraction: numeral.fraction,
            group_mark,
            has_exponent: numeral.exponent.is_some(),
        })
    }

    /// Spreadsheets show an amount of zero as `$ -`.
    fn accounting_zero(text: &'a str) -> Option<Self> {
        let unit = text.trim().strip_suffix('-')?.trim();
        CURRENCIES.contains(&unit).then_some(Self {
            digits: 0,
            decimals: 0,
            unit,
            prefix: "",
            suffix: "",
            whole: "0",
            fraction: "",
            group_mark: None,
            has_exponent: false,
        })
    }

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        match self.decimals {
            // Both are exact as doubles, so their quotient is rounded once.
            0..=22 if self.digits.abs() < 1 << 53 => {
                self.digits as f64 / 10_i128.pow(self.decimals as u32) as f64
            }
            _ => (format!("{}e{}", self.digits, -self.decimals).parse()).unwrap_or(f64::NAN),
        }
    }

    /// The digits as they would be with `scale` decimals, if that loses none.
    pub fn at_scale(&self, scale: i32) -> Option<i128> {
        let factor = 10_i128.checked_pow(scale.abs_diff(self.decimals))?;
        match scale >= self.decimals {
            true => self.digits.checked_mul(factor),
            false => (self.digits % factor == 0).then(|| self.digits / factor),
        }
    }

    /// The digits from the first that is not zero to the last that is not.
    pub fn significant_digits(&self) -> u32 {
        let mut digits = self.digits.unsigned_abs();
        while digits > 0 && digits.is_multiple_of(10) {
            digits /= 10;
        }
        digits.checked_ilog10().map_or(0, |log| log + 1)
    }

    pub fn has_leading_zero(&self) -> bool {
        self.whole.len() > 1 && self.whole.starts_with('0')
    }
}

/// Whether the number is negative, and its unit. `None` if anything else stands around it.
fn sign_and_unit<'a>(prefix: &'a str, suffix: &'a str) -> Option<(bool, &'a str)> {
    if prefix.is_empty() && suffix.is_empty() {
        return Some((false, ""));
    }
    let is_minus = |c: char| matches!(c, '-' | '−');
    let is_punctuation = |c: char| c.is_whitespace() || is_minus(c) || "+()".contains(c);
    let unit = match [prefix, suffix].map(|affix| affix.trim_matches(is_punctuation)) {
        ["", unit @ ("" | "%")] => unit,
        // USD-12 is a code.
        [unit, ""]
            if unit.ends_with(char::is_alphabetic) && prefix.contains(&format!("{unit}-")) =>
        {
            return None;
        }
        [unit, ""] | ["", unit] if CURRENCIES.contains(&unit) => unit,
        _ => return None,
    };
    let signs = |affix: &str| {
        let signs = affix
            .chars()
            .filter(|&c| is_punctuation(c) && !c.is_whitespace());
        String::from_iter(signs.map(|c| if is_minus(c) { '-' } else { c }))
    };
    match (&*signs(prefix), &*signs(suffix)) {
        ("" | "+", "") => Some((false, unit)),
        ("-", "") | ("", "-") | ("(", ")") => Some((true, unit)),
        _ => None,
    }
}

/// Whether `mark` parts `whole` into threes, or into twos and a last three as in India.
fn is_grouped(whole: &str, mark: char) -> bool {
    let lengths = Vec::from_iter(whole.split(mark).map(str::len));
    let [first, middle @ .., 3] = &lengths[..] else {
        return false;
    };
    let is_in = |size: usize| (1..=size).contains(first) && middle.iter().all(|&n| n == size);
    !whole.starts_with('0') && (is_in(3) || (mark == ',' && is_in(2)))
}

/// The number in `text`, with no column to say how it is written: `1,200` is 1200, and `1,2` is 1.2.
pub(crate) fn quantity_in(text: &str) -> Option<f64> {
    let mut readings = DecimalMark::BOTH.into_iter();
    readings.find_map(|mark| Quantity::read(text, mark).map(Quantity::to_f64))
}

#[cfg(test)]
mod tests {
    #[test]
    fn amounts_are_read_and_codes_are_not() {
        let numbers = [
            ("$1,200.00", 1200.0),
            ("(35.10)", -35.1),
            (" $(4,533.75) ", -4533.75),
            (" $-   ", 0.0),
            ("1.234,5 €", 1234.5),
            ("1 234,5", 1234.5),
            ("1'234.5", 1234.5),
            ("12,34,567", 1_234_567.0),
            ("35.10-", -35.1),
            ("12.5%", 0.125),
            ("-.5", -0.5),
            ("1e-05", 0.00001),
        ];
        for (text, value) in numbers {
            assert_eq!(super::quantity_in(text), Some(value), "{text}");
        }
        for text in [
            "12E4", "1.2.3", "1,2,3", "(12", "--1", "12 kg", "USD-12", "1-2", "$1€", "5.",
        ] {
            assert_eq!(super::quantity_in(text), None, "{text}");
        }
    }
}
