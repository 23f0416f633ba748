//! The variables of a text, and the hot loop: terms that are nothing but names and signs.

use super::names::{ascii_word_end, word_end};
use super::scan::Scanner;
use super::sum::{Form, Sum};
use crate::intern::BytesInterner;

#[derive(Default)]
pub(super) struct Literals {
    pub names: BytesInterner,
    /// The bare literals of the products that are open, innermost last.
    pub open: Vec<u32>,
    /// For each literal, the number of the last product that held it.
    last_product: Vec<usize>,
    products: usize,
}

impl Literals {
    /// In order of first appearance.
    pub fn names(&self) -> Vec<String> {
        let name = |number| String::from_utf8_lossy(self.names.get(number)).into_owned();
        (0..self.names.len() as u32).map(name).collect()
    }

    /// A number for a new product.
    pub fn begin_product(&mut self) -> usize {
        self.products += 1;
        self.products
    }

    /// Adds `literal` to an open product, and returns false if that has it already.
    #[inline(always)]
    pub fn add(&mut self, literal: u32, product: usize) -> bool {
        if literal as usize >= self.last_product.len() {
            self.last_product.resize(literal as usize + 1, 0);
        }
        let is_new =
            std::mem::replace(&mut self.last_product[literal as usize], product) != product;
        if is_new {
            self.open.push(literal);
        }
        is_new
    }

    /// Appends terms such as `x*y +` or `x & !y |` to `sum`, and stops before the first other one.
    /// It is a shortcut: the grammar would read them the same.
    pub fn take_plain_terms(&mut self, scanner: &mut Scanner, form: Form, sum: &mut Sum) {
        let first = self.open.len();
        loop {
            scanner.peek();
            let end = match form {
                Form::Polynomial => self.plain_term::<b'*', b'+'>(scanner.text, scanner.position),
                Form::Dnf => self.plain_term::<b'&', b'|'>(scanner.text, scanner.position),
            };
            let Some(end) = end else {
                return self.open.truncate(first);
            };
            sum.push(self.open[first..].iter().copied(), scanner.position);
            self.open.truncate(first);
            scanner.position = end;
        }
    }

    /// The place after the term at `start` and its `PLUS`, if it is plain.
    #[inline(always)]
    fn plain_term<const TIMES: u8, const PLUS: u8>(
        &mut self,
        text: &str,
        mut start: usize,
    ) -> Option<usize> {
        let (bytes, product, is_dnf) = (text.as_bytes(), self.begin_product(), PLUS == b'|');
        let after_blanks = |mut position| {
            while bytes.get(position).is_some_and(u8::is_ascii_whitespace) {
                position += 1;
            }
            position
        };
        loop {
            let mut negated = false;
            if !bytes.get(start)?.is_ascii_alphabetic() {
                start = after_blanks(start);
                negated = is_dnf && *bytes.get(start)? == b'!';
                start += usize::from(negated);
                let first = *bytes.get(start)?;
                // What is not ASCII is checked with the rest of the word.
                if !first.is_ascii_alphabetic() && first != b'_' && first.is_ascii() {
                    return None;
                }
            }
            let mut end = ascii_word_end(bytes, start);
            let mut sign = end;
            if *bytes.get(sign)? != TIMES {
                end = word_end(text, end);
                sign = after_blanks(end);
                if end == start || ![TIMES, PLUS].contains(bytes.get(sign)?) {
                    return None;
                }
            }
            let variable = self.names.intern(bytes, (start, end));
            if !self.add(
                (variable << u32::from(is_dnf)) + u32::from(negated),
                product,
            ) {
                return None;
            }
            start = sign + 1;
            if bytes[sign] == PLUS {
                // `||` is left to the grammar.
                return (!is_dnf || bytes.get(start) != Some(&PLUS)).then_some(start);
            }
        }
    }
}
