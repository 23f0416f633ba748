//! One parser for both notations, since both are sums of products of names.

use super::terms::TermList;
use crate::intern::BytesInterner;
use crate::text::{natural_order, quoted};
use crate::{Error, ErrorKind, Result};

pub(super) struct Notation {
    sum: u8,
    product: u8,
    /// Whether `!` negates a variable, and a literal may stand twice in a term.
    boolean: bool,
    example: &'static str,
}

pub(super) const POLYNOMIAL: Notation = Notation {
    sum: b'+',
    product: b'*',
    boolean: false,
    example: "write a sum of products without parentheses or powers, such as: x*u + x*v + 1",
};

pub(super) const DNF: Notation = Notation {
    sum: b'|',
    product: b'&',
    boolean: true,
    example: "write terms joined by | without parentheses, such as: x & !y | !x & y",
};

pub(super) struct Parsed {
    /// In natural order.
    pub names: Vec<String>,
    /// In a DNF, variable v gives the literals 2v and, negated, 2v + 1.
    pub terms: TermList,
    /// Where each term starts in the text.
    pub starts: Vec<usize>,
}

/// Whether a byte is an ASCII letter, a digit or an underscore.
const IS_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

struct Parser<'a> {
    text: &'a str,
    position: usize,
    notation: &'a Notation,
    names: BytesInterner,
    /// For each literal, where the last term that held it starts, plus one.
    last_term: Vec<usize>,
}

pub(super) fn parse(text: &str, notation: &Notation) -> Result<Parsed> {
    let mut parser = Parser {
        text,
        position: 0,
        notation,
        names: BytesInterner::default(),
        last_term: Vec::new(),
    };
    let (mut terms, mut starts, mut literals) = (TermList::default(), Vec::new(), Vec::new());
    loop {
        parser.peek();
        let start = parser.position;
        literals.clear();
        if parser.term(&mut literals)? {
            terms.push(literals.iter().copied());
            starts.push(start);
        }
        match parser.peek() {
            None => break,
            Some(byte) if byte == notation.sum => parser.position += 1,
            Some(_) => {
                let (product, sum) = (notation.product as char, notation.sum as char);
                return Err(parser.unexpected(&format!("{product} or {sum}")));
            }
        }
    }

    let name = |number: u32| String::from_utf8_lossy(parser.names.get(number));
    let mut order: Vec<u32> = (0..parser.names.len() as u32).collect();
    order.sort_by(|&a, &b| natural_order(&name(a), &name(b)));
    let signs = 1 + u32::from(notation.boolean);
    let mut numbers = vec![0; order.len() * signs as usize];
    for (rank, &variable) in (0..).zip(&order) {
        (0..signs)
            .for_each(|sign| numbers[(variable * signs + sign) as usize] = rank * signs + sign);
    }
    Ok(Parsed {
        names: order
            .iter()
            .map(|&number| name(number).into_owned())
            .collect(),
        terms: terms.renumbered(&numbers),
        starts,
    })
}

impl Parser<'_> {
    /// Reads one product. Returns false if it holds the constant 0.
    fn term(&mut self, literals: &mut Vec<u32>) -> Result<bool> {
        let (stamp, boolean) = (self.position + 1, self.notation.boolean);
        let mut is_nonzero = true;
        loop {
            let mut negated = false;
            while self.peek() == Some(b'!') && boolean {
                negated = !negated;
                self.position += 1;
            }
            let (start, end) = (self.position, self.word_end());
            match &self.text.as_bytes()[start..end] {
                [digit @ (b'0' | b'1')] => is_nonzero &= (*digit == b'1') != negated,
                [] | [b'0'..=b'9', ..] => return Err(self.unexpected("a variable, 0 or 1")),
                _ => {
                    let variable = self.names.intern(self.text.as_bytes(), (start, end));
                    let literal = (variable << u32::from(boolean)) + u32::from(negated);
                    if literal as usize >= self.last_term.len() {
                        self.last_term.resize(literal as usize + 1, 0);
                    }
                    if std::mem::replace(&mut self.last_term[literal as usize], stamp) != stamp {
                        literals.push(literal);
                    } else if !boolean {
                        let name = quoted(&self.text[start..end]);
                        let cause = format!(
                            "{name} occurs twice in one monomial, which is not multilinear"
                        );
                        return Err(error_at(self.text, start, cause)
                            .remedy("if x*x means x, write it once"));
                    }
                }
            }
            self.position = end;
            if self.peek() != Some(self.notation.product) {
                return Ok(is_nonzero);
            }
            self.position += 1;
        }
    }

    #[inline]
    fn word_end(&self) -> usize {
        let bytes = self.text.as_bytes();
        let mut end = self.position;
        while end < bytes.len() && IS_WORD[bytes[end] as usize] {
            end += 1;
        }
        if bytes.get(end).is_some_and(|byte| !byte.is_ascii()) {
            let rest = &self.text[end..];
            end += rest
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len());
        }
        end
    }

    /// Moves past white space and comments, and returns the next byte.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        match self.text.as_bytes().get(self.position) {
            Some(&byte) if byte.is_ascii_graphic() && byte != b'#' => Some(byte),
            _ => self.skip_blanks(),
        }
    }

    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            let rest = (self.text[self.position..])
                .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.position = self.text.len() - rest.len();
            if !rest.starts_with('#') {
                return rest.bytes().next();
            }
            self.position += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match (
            &self.text[self.position..self.word_end()],
            self.text[self.position..].chars().next(),
        ) {
            (_, None) => "the end of the text".into(),
            ("", Some(character)) => quoted(&character.to_string()),
            (word, _) => quoted(word),
        };
        let mut position = self.position;
        if position == self.text.len() {
            position = self.text.trim_end().len();
        }
        error_at(
            self.text,
            position,
            format!("expected {expected}, found {found}"),
        )
        .remedy(self.notation.example)
    }
}

/// An error with the line and column of byte `position`.
pub(super) fn error_at(text: &str, position: usize, cause: String) -> Error {
    let before = &text[..position];
    let line = 1 + crate::text::line_breaks(before.as_bytes());
    let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let column = 1 + before[line_start..].chars().count() as u64;
    Error::new(ErrorKind::Input, cause)
        .at_line(line)
        .at_column(column)
}
