//! A place in a text: white space, comments, operators, and errors that point there.

use super::names::{is_word, suffix_end, word_end};
use crate::message::Message;
use crate::text::{line_breaks, quoted};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Not,
    /// The product of polynomials, where a repeated variable would be a power.
    Times,
    And,
    Plus,
    Xor,
    Or,
}

pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub position: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Moves past white space and comments, and returns the next byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        match self.text.as_bytes().get(self.position) {
            Some(&byte) if byte.is_ascii_graphic() && byte != b'#' => Some(byte),
            _ => self.skip_blanks(),
        }
    }

    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            let rest =
                (self.rest()).trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.position = self.text.len() - rest.len();
            if !rest.starts_with('#') {
                return rest.bytes().next();
            }
            self.take_line();
        }
    }

    /// Moves to the end of the line, and returns what it passed.
    pub fn take_line(&mut self) -> &'a str {
        let rest = self.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Moves past `byte` if it comes next.
    pub fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.position += usize::from(is_next);
        is_next
    }

    /// The operator that comes next, and its sign.
    pub fn operator(&mut self) -> Option<(Operator, &'a str)> {
        self.peek();
        let rest = self.rest();
        let sign = rest.chars().next()?;
        let operator = match sign {
            '!' | '~' | '¬' => Operator::Not,
            '*' | '·' | '⋅' => Operator::Times,
            '&' | '∧' => Operator::And,
            '+' => Operator::Plus,
            '^' | '⊕' | '⊻' => Operator::Xor,
            '|' | '∨' => Operator::Or,
            _ => return None,
        };
        let is_doubled = matches!(rest.as_bytes(), [b'&', b'&', ..] | [b'|', b'|', ..]);
        Some((operator, &rest[..sign.len_utf8() + usize::from(is_doubled)]))
    }

    /// The word that comes next, if it is an operator when it stands between two operands.
    pub fn infix_word(&self) -> Option<(Operator, &'a str)> {
        let word = self.word();
        let operator = match word {
            "and" | "AND" => Operator::And,
            "xor" | "XOR" => Operator::Xor,
            "or" | "OR" => Operator::Or,
            _ => return None,
        };
        Some((operator, word))
    }

    /// The `not` that comes next, if an operand follows it. Otherwise it is a variable's name.
    pub fn not_word(&self) -> Option<(Operator, &'a str)> {
        let word = self.rest().get(..3)?;
        let end = self.position + word.len();
        if !matches!(word, "not" | "NOT") || self.word() != word || suffix_end(self.text, end) > end
        {
            return None;
        }
        let mut after = Scanner {
            text: self.text,
            position: end,
        };
        after.peek();
        let has_operand = after
            .rest()
            .starts_with(|c| is_word(c) || "(!~¬".contains(c));
        has_operand.then_some((Operator::Not, word))
    }

    /// The letters and digits that come next.
    pub fn word(&self) -> &'a str {
        &self.text[self.position..word_end(self.text, self.position)]
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let (found, position) = match (self.word(), self.rest().chars().next()) {
            (_, None) => ("the end of the text".into(), self.text.trim_end().len()),
            ("", Some(character)) => (quoted(&character.to_string()), self.position),
            (word, _) => (quoted(word), self.position),
        };
        let cause = format!("expected {expected}, found {found}");
        error_at(self.text, position, cause)
    }
}

/// An error in the input, with the line and column of byte `position`.
pub(in crate::poly) fn error_at(text: &str, position: usize, cause: impl Into<Message>) -> Error {
    located(Error::new(ErrorKind::Input, cause), text, position)
}

pub(super) fn located(error: Error, text: &str, position: usize) -> Error {
    let before = &text[..position];
    let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    error
        .at_line(1 + line_breaks(before.as_bytes()))
        .at_column(1 + before[line_start..].chars().count() as u64)
}
