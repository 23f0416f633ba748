//! The functions that SymPy and PyEDA print.

use super::expand::Gate;
use super::names::is_word;
use super::scan::{Scanner, error_at};
use crate::Result;
use crate::text::{counted, quoted};

/// SymPy's `Poly(x*y + 1, x, y, modulus=2)`, which stands for its first argument.
pub(super) const POLY: &str = "Poly";

pub(super) fn is_known(name: &str) -> bool {
    name == POLY || gate(name).is_some()
}

/// The gate that a function computes, and whether it negates the result.
pub(super) fn gate(name: &str) -> Option<(Gate, bool)> {
    Some(match name {
        "And" => (Gate::And, false),
        "Nand" => (Gate::And, true),
        "Or" => (Gate::Or, false),
        "Nor" => (Gate::Or, true),
        "Xor" => (Gate::Xor, false),
        "Xnor" => (Gate::Xor, true),
        "Equal" | "Equivalent" => (Gate::Equal, false),
        "Unequal" => (Gate::Equal, true),
        "Not" => (Gate::Not, false),
        "Implies" => (Gate::Implies, false),
        "ITE" => (Gate::IfThenElse, false),
        _ => return None,
    })
}

pub(super) fn check_arity(name: &str, given: usize, text: &str, start: usize) -> Result<()> {
    let wanted = match gate(name) {
        Some((Gate::Not, _)) => 1,
        Some((Gate::Implies, _)) => 2,
        Some((Gate::IfThenElse, _)) => 3,
        _ => given,
    };
    if wanted == given {
        return Ok(());
    }
    let cause = format!("{} has {}", quoted(name), counted(given, "argument"));
    Err(error_at(text, start, cause).remedy(format!("give it {wanted}")))
}

/// Moves past the generators and the domain of a [`POLY`]. They cannot matter, since only 0 and 1
/// are read as coefficients.
pub(super) fn skip_ring(scanner: &mut Scanner) {
    if scanner.peek() != Some(b',') {
        return;
    }
    let mut depth = 0;
    for character in scanner.rest().chars() {
        match character {
            '(' => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if is_word(character) || character.is_whitespace() || ",='[]".contains(character) => {
            }
            _ => return,
        }
        scanner.position += character.len_utf8();
    }
}
