//! How a text is written, which settles the spellings that tools disagree on: `True`, `x^1`, `x0x2`, `+`.

use super::mistakes;
use super::names::numbered_letters;
use super::scan::{Scanner, error_at};
use super::sum::{Form, Sum};
use crate::Result;
use crate::text::quoted;

#[derive(Default)]
pub(super) struct Conventions {
    /// Whether it uses `+` or `*`.
    has_arithmetic: bool,
    /// Whether it uses a sign or a function that the command itself never prints.
    pub has_other_logic: bool,
    /// Whether x*x was taken as x.
    pub has_squares: bool,
    /// Whether it has a sign or a word that can only be an or.
    pub has_or: bool,
    /// The first `+` of a DNF.
    plus_as_or: Option<usize>,
    /// Whether it has `&&`, `and` or `not`, which C and Python bind looser than `&`, `^` and `|`.
    has_logical_operator: bool,
    has_bitwise_operator: bool,
    /// The first `^0` or `^1`.
    small_power: Option<usize>,
}

impl Conventions {
    pub fn see_sign(&mut self, sign: &str, position: usize, form: Form) {
        self.has_arithmetic |= matches!(sign, "+" | "*");
        self.has_other_logic |= match form {
            Form::Polynomial => !matches!(sign, "+" | "*"),
            Form::Dnf => !matches!(sign, "|" | "&" | "!"),
        };
        self.has_logical_operator |= matches!(sign, "&&" | "and" | "AND" | "not" | "NOT");
        self.has_bitwise_operator |= matches!(sign, "&" | "^" | "|");
        if (sign, form) == ("+", Form::Dnf) {
            self.plus_as_or.get_or_insert(position);
        }
    }

    /// Accounts for the signs between terms that were read without the grammar.
    pub fn see_plain_terms(&mut self, form: Form) {
        match form {
            Form::Polynomial => self.has_arithmetic = true,
            Form::Dnf => (self.has_or, self.has_bitwise_operator) = (true, true),
        }
    }

    /// Looks at the `^` that comes next, which is a power in Sage and an exclusive or elsewhere.
    pub fn see_caret(&mut self, scanner: &Scanner) -> Result<()> {
        let Scanner { text, position } = *scanner;
        let mut after = Scanner {
            text,
            position: position + 1,
        };
        if after.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            if !matches!(after.word(), "0" | "1") {
                return Err(mistakes::power(text, position));
            }
            if after.position == position + 1 {
                self.small_power.get_or_insert(position);
            }
        }
        Ok(())
    }

    /// Whether some of `names` are SymPy's constants. In the commands' own notation they are names.
    pub fn means_truth_words(&self, names: &[String]) -> bool {
        self.has_other_logic && truth_word(names).is_some()
    }

    /// Notes what may have been meant otherwise, and refuses what is as likely to have been.
    pub fn review(
        &self,
        text: &str,
        names: &[String],
        sum: &Sum,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        if let Some(position) = self.small_power {
            if self.has_arithmetic {
                let cause = "beside + or *, this ^ could be a power or an exclusive or";
                return Err(error_at(text, position, cause)
                    .remedy("leave the power out, or write + for an exclusive or"));
            }
            notes.push("^ is read as an exclusive or, not as a power".into());
        }
        if let Some(position) = self.plus_as_or {
            if self.has_or {
                let cause = "beside another sign for or, this + could be an exclusive or";
                return Err(error_at(text, position, cause)
                    .remedy("write | for an or, and ^ for an exclusive or"));
            }
            notes.push("+ is read as an or; for an exclusive or, write ^".into());
        }
        if self.has_logical_operator && self.has_bitwise_operator {
            notes.push("\"not\", \"and\" and && bind as tightly as ! and &, unlike in C and Python; parentheses settle the order".into());
        }
        if self.has_squares {
            notes.push("a variable stands in two factors of a product: x*x is taken as x".into());
        }
        if let Some(word) = truth_word(names) {
            notes.push(format!(
                "{} is read as a variable; the constants are 0 and 1",
                quoted(word)
            ));
        }
        // Among products that are written out, a name such as r1c2 is meant as a name.
        let has_products = || sum.terms.iter().any(|term| term.len() > 1);
        let mut suspects = (names.iter())
            .filter_map(|name| Some((name, numbered_letters(name)?)))
            .peekable();
        let is_flat = suspects.peek().is_some() && !has_products();
        let repeats_letter = |parts: &[&str]| parts[0].chars().next() == parts[1].chars().next();
        if let Some((name, parts)) = suspects.find(|(_, parts)| is_flat || repeats_letter(parts)) {
            notes.push(format!(
                "{} is read as one name; --juxtapose reads it as the product {}",
                quoted(name),
                quoted(&parts.join("*"))
            ));
        }
        Ok(())
    }
}

fn truth_word(names: &[String]) -> Option<&String> {
    names
        .iter()
        .find(|name| matches!(name.as_str(), "True" | "False"))
}
