//! One grammar for all notations. From the loosest binding to the tightest:
//!
//! ```text
//! or      = xor { | xor }
//! xor     = product { (+ or ^) product }
//! product = factor { (* or &) factor }
//! factor  = { ~ } (name, constant, "(" or ")", or Function "(" or { , or } ")")
//! ```
//!
//! In a DNF, `+` is an or. `||`, `&&` and the operators' names stand for their signs.
//!
//! No tree is built. Each rule appends its terms to the sum of its caller, so a flat sum of
//! products goes straight into its list, and only parentheses cost more.

use std::ops::Range;

use super::conventions::Conventions;
use super::expand::{Expander, Gate};
use super::literals::Literals;
use super::names::{is_word, letter_end, suffix_end};
use super::scan::{Operator, Scanner};
use super::sum::{Form, Parsed, Sum};
use super::{function, mistakes};
use crate::Result;

const MOST_NESTING: usize = 256;

struct Parser<'a, 'e> {
    scanner: Scanner<'a>,
    expander: &'e mut Expander<'a>,
    form: Form,
    juxtapose: bool,
    /// Whether `True` and `False` are constants.
    truth_words: bool,
    conventions: Conventions,
    depth: usize,
    literals: Literals,
}

/// A product that is being read.
struct Product {
    number: usize,
    /// Its factors other than bare literals.
    groups: Vec<Sum>,
    is_zero: bool,
    /// Whether it is an AND, where a variable may stand twice.
    is_logical: bool,
}

/// Reads the formula in `range` of the expander's text.
pub(super) fn parse(
    range: Range<usize>,
    juxtapose: bool,
    expander: &mut Expander,
    notes: &mut Vec<String>,
) -> Result<Parsed> {
    let mut truth_words = juxtapose;
    loop {
        expander.has_expanded = false;
        let mut parser = Parser {
            scanner: Scanner {
                text: &expander.text[..range.end],
                position: range.start,
            },
            form: expander.form,
            expander,
            juxtapose,
            truth_words,
            conventions: Conventions::default(),
            depth: 0,
            literals: Literals::default(),
        };
        let sum = parser.whole();
        let names = parser.literals.names();
        if !truth_words && parser.conventions.means_truth_words(&names) {
            truth_words = true;
            continue;
        }
        let (sum, conventions) = (sum?, parser.conventions);
        conventions.review(expander.text, &names, &sum, notes)?;
        return Ok(Parsed::new(
            sum,
            names,
            expander.form,
            expander.has_expanded,
        ));
    }
}

impl<'a> Parser<'a, '_> {
    fn whole(&mut self) -> Result<Sum> {
        let mut sum = Sum::default();
        self.chain(Gate::Or, &mut sum)?;
        match self.scanner.peek() {
            None => Ok(sum),
            Some(_) => Err(mistakes::no_operator(&self.scanner, self.form, None)),
        }
    }

    /// Reads the operands of an `Or` or an `Xor`, and appends its terms to `sum`.
    fn chain(&mut self, gate: Gate, sum: &mut Sum) -> Result<()> {
        self.scanner.peek();
        let (start, first) = (self.scanner.position, sum.terms.len());
        self.operand(gate, sum)?;
        let mut operands = Vec::new();
        while self.take_sign_of(gate)? {
            if gate == self.expander.sum_gate() {
                self.operand(gate, sum)?;
            } else {
                let mut operand = Sum::default();
                self.operand(gate, &mut operand)?;
                operands.push(operand);
            }
        }
        if !operands.is_empty() {
            operands.insert(0, sum.split_off(first));
            sum.append(self.expander.apply(gate, operands, start)?);
        }
        Ok(())
    }

    fn operand(&mut self, gate: Gate, sum: &mut Sum) -> Result<()> {
        if gate == self.expander.sum_gate() && !self.truth_words {
            let before = sum.terms.len();
            self.literals
                .take_plain_terms(&mut self.scanner, self.form, sum);
            if sum.terms.len() > before {
                self.conventions.see_plain_terms(self.form);
            }
        }
        match gate {
            Gate::Or => self.chain(Gate::Xor, sum),
            _ => self.product(sum),
        }
    }

    fn take_sign_of(&mut self, gate: Gate) -> Result<bool> {
        let sign = match (gate, self.infix()) {
            (Gate::Or, Some((Operator::Or, sign))) | (Gate::Xor, Some((Operator::Xor, sign))) => {
                self.conventions.has_or |= gate == Gate::Or;
                sign
            }
            (_, Some((Operator::Plus, sign))) if gate == self.expander.sum_gate() => sign,
            _ => return Ok(false),
        };
        if sign == "^" {
            self.conventions.see_caret(&self.scanner)?;
        }
        self.take_sign(sign);
        Ok(true)
    }

    /// The operator that follows an operand. Side by side, the letters of a word are variables.
    fn infix(&mut self) -> Option<(Operator, &'a str)> {
        match self.scanner.operator() {
            None if !self.juxtapose => self.scanner.infix_word(),
            sign => sign,
        }
    }

    fn prefix(&mut self) -> Option<(Operator, &'a str)> {
        match self.scanner.operator() {
            None if !self.juxtapose => self.scanner.not_word(),
            sign => sign,
        }
    }

    fn take_sign(&mut self, sign: &str) {
        self.conventions
            .see_sign(sign, self.scanner.position, self.form);
        self.scanner.position += sign.len();
    }

    fn product(&mut self, sum: &mut Sum) -> Result<()> {
        self.scanner.peek();
        let (start, first) = (self.scanner.position, self.literals.open.len());
        let mut product = Product {
            number: self.literals.begin_product(),
            groups: Vec::new(),
            is_zero: false,
            is_logical: self.form == Form::Dnf,
        };
        self.factor(&mut product)?;
        while self.take_times(&mut product) {
            self.factor(&mut product)?;
        }
        let (literals, mut groups) = (self.literals.open.drain(first..), product.groups);
        if product.is_zero {
            return Ok(());
        }
        if groups.is_empty() {
            sum.push(literals, start);
            return Ok(());
        }
        if literals.len() > 0 {
            groups.push(Sum::of_term(literals, start));
        }
        if groups.len() == 1 {
            sum.append(groups.remove(0));
            return Ok(());
        }
        sum.append(self.expander.apply(Gate::And, groups, start)?);
        self.conventions.has_squares |= self.expander.factors_overlapped && !product.is_logical;
        Ok(())
    }

    /// Whether the product goes on after the factor that has just been read.
    fn take_times(&mut self, product: &mut Product) -> bool {
        let end = self.scanner.position;
        match self.infix() {
            Some((operator @ (Operator::Times | Operator::And), sign)) => {
                product.is_logical |= operator == Operator::And;
                self.take_sign(sign);
                true
            }
            Some((Operator::Not, _)) | None => {
                let Scanner { text, position } = self.scanner;
                let starts_factor = |c| is_word(c) && !c.is_ascii_digit() || "(!~¬".contains(c);
                // Formulas on lines of their own are not meant as a product.
                let is_beside = || !text[end..position].contains(['\n', '\r']);
                text.as_bytes()[end - 1..].starts_with(b")(")
                    || self.juxtapose && text[position..].starts_with(starts_factor) && is_beside()
            }
            _ => false,
        }
    }

    /// Whether their number is odd.
    fn take_negations(&mut self) -> bool {
        let mut negated = false;
        while let Some((Operator::Not, sign)) = self.prefix() {
            self.take_sign(sign);
            negated = !negated;
        }
        negated
    }

    fn factor(&mut self, product: &mut Product) -> Result<()> {
        let mut negated = self.take_negations();
        let (text, start) = (self.scanner.text, self.scanner.position);
        // Side by side, the letters of a long word are factors: its end must not be sought for each.
        let is_inside_word = self.juxtapose && text[..start].ends_with(is_word);
        let word = match self.scanner.rest().chars().next() {
            Some(letter) if is_inside_word && is_word(letter) => {
                &text[start..letter_end(text, start)]
            }
            _ => self.scanner.word(),
        };
        let after = &text[start + word.len()..];
        if after.starts_with('(') && (word.is_empty() || function::is_known(word)) {
            let sum = self.call(word, &mut negated)?;
            product.groups.push(self.negate_if(negated, sum, start)?);
            return Ok(());
        }
        let is_truth_word = self.truth_words && matches!(word, "True" | "False");
        if matches!(word, "0" | "1") || is_truth_word && suffix_end(after, 0) == 0 {
            product.is_zero |= matches!(word, "1" | "True") == negated;
            // This is how SymPy prints the elements of GF(2).
            let after = after.strip_prefix(" mod 2").unwrap_or(after);
            self.scanner.position = text.len() - after.len();
            return Ok(());
        }
        if word.is_empty() || word.as_bytes()[0].is_ascii_digit() {
            return Err(mistakes::no_factor(&self.scanner, self.form));
        }
        let stem = if self.juxtapose {
            letter_end(text, start)
        } else {
            start + word.len()
        };
        let end = suffix_end(text, stem);
        let variable = if text[stem..end].contains(' ') {
            let name = text[start..end].replace(' ', "");
            self.literals.names.intern(name.as_bytes(), (0, name.len()))
        } else {
            self.literals.names.intern(text.as_bytes(), (start, end))
        };
        self.scanner.position = end;
        if negated && self.form == Form::Polynomial {
            product
                .groups
                .push(self.negate_if(true, Sum::of_term([variable], start), start)?);
            return Ok(());
        }
        let literal = variable * self.form.signs() + u32::from(negated);
        if !self.literals.add(literal, product.number) && !product.is_logical {
            return Err(mistakes::repeated(text, start..end));
        }
        Ok(())
    }

    fn negate_if(&mut self, negated: bool, sum: Sum, start: usize) -> Result<Sum> {
        if negated {
            self.expander.apply(Gate::Not, vec![sum], start)
        } else {
            Ok(sum)
        }
    }

    /// Reads `name(...)`, or plain parentheses if the name is empty.
    fn call(&mut self, name: &str, negated: &mut bool) -> Result<Sum> {
        let (text, start) = (self.scanner.text, self.scanner.position);
        if self.depth == MOST_NESTING {
            return Err(mistakes::too_deep(text, start, MOST_NESTING));
        }
        self.depth += 1;
        self.scanner.position += name.len() + 1;
        let gate = function::gate(name);
        self.conventions.has_other_logic |= gate.is_some();
        let mut operands = Vec::new();
        while operands.is_empty() || gate.is_some() && self.scanner.take(b',') {
            let mut operand = Sum::default();
            self.chain(Gate::Or, &mut operand)?;
            // Each level of parentheses may copy what they hold.
            self.expander
                .allowance
                .pay_at(operand.terms.size() / 4, start)?;
            operands.push(operand);
        }
        if name == function::POLY {
            function::skip_ring(&mut self.scanner);
        }
        if !self.scanner.take(b')') {
            return Err(mistakes::no_operator(
                &self.scanner,
                self.form,
                Some(start + name.len()),
            ));
        }
        self.depth -= 1;
        let Some((gate, is_inverted)) = gate else {
            return Ok(operands.remove(0));
        };
        function::check_arity(name, operands.len(), text, start)?;
        *negated ^= is_inverted;
        self.expander.apply(gate, operands, start)
    }
}
