//! Syntax errors, each with the way out that suits what was probably meant.

use std::ops::Range;

use super::names::is_word;
use super::scan::{Scanner, error_at, located};
use super::sum::Form;
use crate::message::{flag, message};
use crate::text::quoted;
use crate::{Error, ErrorKind};

const REDUCE: &str = "over GF(2) the coefficients are 0 and 1, and - is +: reduce it first, as SymPy's Poly(f, modulus=2) does";

fn example(form: Form) -> &'static str {
    match form {
        Form::Polynomial => "write sums and products, such as: x*u + (x + y)*v + 1",
        Form::Dnf => "write terms joined by |, such as: x & !y | !x & y",
    }
}

pub(super) fn power(text: &str, position: usize) -> Error {
    error_at(text, position, "this is a power, which is not multilinear")
        .remedy("if x*x means x, leave the power out; in Sage, work in a BooleanPolynomialRing")
}

pub(super) fn repeated(text: &str, name: Range<usize>) -> Error {
    let cause = format!(
        "{} occurs twice in one monomial, which is not multilinear",
        quoted(&text[name.clone()])
    );
    error_at(text, name.start, cause).remedy("if x*x means x, write it once")
}

pub(super) fn too_deep(text: &str, position: usize, limit: usize) -> Error {
    let cause = format!("parentheses are nested deeper than the limit of {limit}");
    located(Error::new(ErrorKind::Limit, cause), text, position)
        .remedy("write the formula flatter, for example multiplied out")
}

/// A factor should start here.
pub(super) fn no_factor(scanner: &Scanner, form: Form) -> Error {
    let Scanner { text, position } = *scanner;
    if scanner.rest().starts_with('*') && text[..position].ends_with('*') {
        return power(text, position - 1);
    }
    let is_coefficient = scanner.rest().starts_with('-') || scanner.word().parse::<u128>().is_ok();
    scanner.unexpected("a variable, 0 or 1").remedy(match form {
        Form::Polynomial if is_coefficient => REDUCE,
        _ => example(form),
    })
}

/// An operator should follow here, or the parenthesis that closes the one at `open`.
pub(super) fn no_operator(scanner: &Scanner, form: Form, open: Option<usize>) -> Error {
    let (text, rest) = (scanner.text, scanner.rest());
    if let Some(open) = open.filter(|_| rest.is_empty()) {
        return error_at(text, open, "this parenthesis is never closed").remedy("add a )");
    }
    let signs = match form {
        Form::Polynomial => "* or +",
        Form::Dnf => "& or |",
    };
    let remedy = match (rest.chars().next(), form) {
        (Some(')'), _) => "remove it, or add the ( that it closes".into(),
        (Some('-'), Form::Polynomial) => REDUCE.into(),
        (Some('[' | '<'), _) => "an index follows its name at once, as in x[0] or x[0,1]".into(),
        (Some('('), _) if text[..scanner.position].ends_with(is_word) => {
            message!(
                "the functions are And, Or, Xor, Not, Nand, Nor, Xnor, Equal, Unequal, Equivalent, Implies, ITE and Poly; for a product, write its sign or use {}",
                flag("juxtapose")
            )
        }
        (Some(next), _) if next.is_alphabetic() || next == '(' => {
            message!(
                "write the sign between them; {} reads neighbours on one line as a product",
                flag("juxtapose")
            )
        }
        _ => example(form).into(),
    };
    let closing = if open.is_some() { " or )" } else { "" };
    scanner
        .unexpected(&format!("{signs}{closing}"))
        .remedy(remedy)
}
