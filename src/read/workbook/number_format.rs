//! Whether a number format shows a number, a date or a duration.
//!
//! Excel stores all three as numbers, so only the format tells them apart. calamine takes any
//! letter of a date code for a date, even that of a unit such as `0.00 EUR`. Here a section that
//! has a digit placeholder shows a number, unless date codes clearly lead it.

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shown {
    Number,
    /// Or a time of day.
    Date,
    Duration,
}

/// Such as `[>=100]`: the orderings that it accepts, and the bound.
type Condition = (String, f64);

/// A part of a format between semicolons.
struct Section {
    condition: Option<Condition>,
    /// `None` if it is all literal text.
    shown: Option<Shown>,
}

pub(super) struct NumberFormat(Vec<Section>);

/// Stands for quoted or escaped text, and for a bracket, so that it parts the codes around it.
const LITERAL: char = ' ';

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        let mut characters = code.chars().peekable();
        let mut sections = Vec::new();
        while characters.peek().is_some() {
            sections.push(Section::parse(&mut characters));
        }
        // Without conditions, the others are for negative numbers, zero and text.
        if sections.iter().all(|section| section.condition.is_none()) {
            sections.truncate(1);
        }
        Self(sections)
    }

    fn shown(&self, number: f64) -> Shown {
        let applied = self.0.iter().find(|section| section.applies_to(number));
        let shown = applied
            .into_iter()
            .chain(&self.0)
            .find_map(|section| section.shown);
        shown.unwrap_or(Shown::Number)
    }

    /// `value` as this format types it, whatever calamine took it for.
    pub fn apply<'a>(&self, value: DataRef<'a>, is_1904: bool) -> DataRef<'a> {
        let number = match value {
            DataRef::Int(whole) => whole as f64,
            DataRef::Float(float) => float,
            DataRef::DateTime(serial) => serial.as_f64(),
            other => return other,
        };
        let kind = match self.shown(number) {
            Shown::Number => return DataRef::Float(number),
            Shown::Date => ExcelDateTimeType::DateTime,
            Shown::Duration => ExcelDateTimeType::TimeDelta,
        };
        DataRef::DateTime(ExcelDateTime::new(number, kind, is_1904))
    }
}

impl Section {
    /// Takes `characters` up to and with the next semicolon.
    fn parse(characters: &mut impl Iterator<Item = char>) -> Self {
        let (mut codes, mut condition, mut is_elapsed) = (String::new(), None, false);
        while let Some(character) = characters.next() {
            let mut up_to = |end| String::from_iter(characters.by_ref().take_while(|&c| c != end));
            match character {
                ';' => break,
                '"' => drop(up_to('"')),
                '[' => {
                    let bracket = up_to(']').to_ascii_lowercase();
                    is_elapsed |= is_run(&bracket, "hms");
                    condition = condition.or(parse_condition(&bracket));
                }
                // These escape the next character, leave room for it, or fill the cell with it.
                '\\' | '_' | '*' => drop(characters.next()),
                code => {
                    codes.push(code.to_ascii_lowercase());
                    continue;
                }
            }
            codes.push(LITERAL);
        }
        let shown = if is_elapsed {
            Some(Shown::Duration)
        } else {
            shown_by(&codes)
        };
        Self { condition, shown }
    }

    fn applies_to(&self, number: f64) -> bool {
        self.condition.as_ref().is_none_or(|(signs, bound)| {
            (number < *bound && signs.contains('<'))
                || (number == *bound && signs.contains('='))
                || (number > *bound && signs.contains('>'))
        })
    }
}

fn parse_condition(bracket: &str) -> Option<Condition> {
    let bound = bracket.trim_start_matches(['<', '=', '>']);
    let signs = &bracket[..bracket.len() - bound.len()];
    Some((signs.into(), bound.trim().parse().ok()?)).filter(|_| !signs.is_empty())
}

/// Whether `word` is one of `letters`, once or repeated.
fn is_run(word: &str, letters: &str) -> bool {
    !word.is_empty() && (letters.chars()).any(|letter| word.chars().all(|c| c == letter))
}

fn is_made_of(word: &str, letters: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| letters.contains(c))
}

/// Runs of Latin letters. Other scripts stand beside date codes without a space.
fn words(codes: &str) -> impl Iterator<Item = &str> + Clone {
    (codes.split(|c: char| !c.is_alphabetic() || c > 'ɏ')).filter(|word| !word.is_empty())
}

/// `e`, `g` and `b` are eras and their years, `aaa` is a weekday, and ISO 8601 adds `T` and `Z`.
fn is_date_code(word: &str) -> bool {
    (is_made_of(word, "ymdhsegbtz") && word.contains(['y', 'm', 'd', 'h', 's']))
        || is_made_of(word, "egb")
        || word.contains("aaa")
}

/// What a section shows, from its `codes` in lower case and without literals.
fn shown_by(codes: &str) -> Option<Shown> {
    // No unit is spelled so.
    if codes.contains("yy") {
        return Some(Shown::Date);
    }
    // East Asian versions of Excel spell General as `G/` and a word.
    let is_general = codes.contains("general")
        || (codes.split_once("g/"))
            .is_some_and(|(_, word)| word.starts_with(|c: char| !c.is_ascii()));
    if is_general || codes.contains(['#', '?', '@']) {
        return Some(Shown::Number);
    }
    if codes.contains("am/pm") || codes.contains("a/p") {
        return Some(Shown::Date);
    }
    let Some((before, _)) = codes.split_once('0') else {
        return match words(codes).any(is_date_code) {
            true => Some(Shown::Date),
            false => words(codes).next().map(|_| Shown::Number),
        };
    };
    // In a date, zeros are fractions of a second, or literal as in `hh:00`.
    let runs = words(before).filter(|word| is_run(word, "mdhs"));
    let ends_in_time = words(before).last().is_some_and(|last| {
        let separator = before.rsplit(last).next().unwrap_or_default().trim();
        is_made_of(last, "hms")
            && (separator == ":" || (last.ends_with('s') && matches!(separator, "." | ",")))
    });
    let is_date =
        ends_in_time || (runs.clone().count() > 1 && runs.clone().any(|run| run.len() > 1));
    Some(if is_date { Shown::Date } else { Shown::Number })
}

#[cfg(test)]
mod tests {
    use super::{NumberFormat, Shown};

    /// `codes` are parted by bars and line breaks.
    fn assert_all(codes: &str, expected: Shown) {
        for code in codes.split(['|', '\n']) {
            assert_eq!(
                NumberFormat::parse(code.trim()).shown(5.0),
                expected,
                "{code}"
            );
        }
    }

    #[test]
    fn units_and_currencies_are_no_dates() {
        assert_all(
            r#"0.00 EUR|#,##0 kg|0 days|0.0 m/s|0 h|0 mm|USD 0.00|DM #,##0|Rs.0.00|m/s 0.0|0 h 00 m
            # ?/? in|General kg|GENERAL|Standard|Estándar|G/標準|G/通用格式|@|@ m|0.00E+00|0%||;;;
            0.0" ymd"|0\d|0_m|0*y|"C:\"0|"a;d"0|[$EUR] 0|[$-409]0|[$kr.-406] 0|[Red]0;[Magenta]-0 d
            [DBNum1]General|[>=1000]0.0,k;0 g|[<1]h:mm;0.00|000-00-0000|0;yyyy|"unclosed d|[Red"#,
            Shown::Number,
        );
    }

    #[test]
    fn dates_and_times() {
        assert_all(
            r#"yyyy-mm-dd|D-MMM-YY|mmmm|d|h:mm AM/PM|hAM/PM|mm:ss.0|mmss.0|ss.00|s,000|hh:mm:00|h:00
            yyyy-mm-ddThh:mm:ss.000Z|dd/mm/yyyy 00:00|dd.mm. 0:00|20yy|yy?m?|h\:mm\:ss\.000|m/d/yy;@|TT.MM.JJJJ
            [$-F800]dddd\,\ mmmm\ dd|[$-411]ggge"年"m"月"|yyyy年m月d日|m月d日|[$-404]e|bbbb|aaa|B1yyyy
            [Blue]"No. 0 #"d|*-yyyy|[=0]"-";dd/mm/yy|[>0]yyyy;General|[<1]0.00;d mmm|yyyy;0;0"#,
            Shown::Date,
        );
    }

    #[test]
    fn elapsed_time() {
        assert_all(
            r#"[h]:mm:ss|[HH]:MM|[mm]:ss.0|[s].000|[Red][h]:mm;-[h]:mm|[>=1][h]" h";0|[=5]\-;[m]"#,
            Shown::Duration,
        );
    }

    #[test]
    fn a_condition_chooses_the_section() {
        let format = NumberFormat::parse("[<1]h:mm;[<>7]0.00;[h]");
        assert_eq!(
            [0.5, 1.0, 7.0].map(|number| format.shown(number)),
            [Shown::Date, Shown::Number, Shown::Duration]
        );
    }
}
