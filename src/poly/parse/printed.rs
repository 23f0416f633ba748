//! What the commands print: notes, then a summary line and a formula for each output.

use std::ops::Range;

use super::scan::{Scanner, error_at};
use super::sum::Form;
use crate::Result;

/// The name of each formula, and where it stands. Any other text is one formula without a name.
pub(super) fn sections(text: &str, form: Form) -> Result<Vec<(Option<String>, Range<usize>)>> {
    let mut scanner = Scanner { text, position: 0 };
    scanner.peek();
    while summary(scanner.rest()).is_none() {
        if !scanner.rest().starts_with("note: ") {
            return Ok(vec![(None, 0..text.len())]);
        }
        scanner.take_line();
        scanner.peek();
    }
    let mut sections = Vec::new();
    while let Some((name, printed_form)) = summary(scanner.rest()) {
        let heading = scanner.position;
        scanner.take_line();
        scanner.peek();
        let start = scanner.position;
        while scanner.peek().is_some() && summary(scanner.rest()).is_none() {
            scanner.take_line();
        }
        if scanner.position == start {
            return Err(
                error_at(text, heading, "no formula follows this summary").remedy(
                    "a long formula that does not split is not printed again: use the original",
                ),
            );
        }
        if printed_form != form && form == Form::Dnf && has_plus(&text[start..scanner.position]) {
            let cause = "this is a polynomial, whose + is an exclusive or";
            return Err(error_at(text, heading, cause)
                .remedy("write ^ for each +, or read it with `tabdecomp poly`"));
        }
        sections.push((name.map(String::from), start..scanner.position));
    }
    Ok(sections)
}

/// Whether there is a `+` outside the comments.
fn has_plus(formula: &str) -> bool {
    (formula.split(['\n', '\r']))
        .any(|line| line.chars().take_while(|&c| c != '#').any(|c| c == '+'))
}

/// If `text` starts like `carry: 3 terms in 3 variables:`, the name, which is optional, and the form.
fn summary(text: &str) -> Option<(Option<&str>, Form)> {
    // A formula can be one line of many megabytes.
    const LONGEST: usize = 1024;
    let head = text[..text.floor_char_boundary(LONGEST)]
        .split(['\n', '\r', '#'])
        .next()?;
    let mut words = head.trim_start_matches("\x1b[1m").split(' ').peekable();
    let name = words.next_if(|word| word.ends_with(':'));
    let is_count = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && word
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b',')
    };
    let count = words.next()?;
    let form = match words.next()? {
        "monomial" | "monomials" => Form::Polynomial,
        "term" | "terms" => Form::Dnf,
        _ => return None,
    };
    let is_summary = is_count(count)
        && words.next()? == "in"
        && is_count(words.next()?)
        && matches!(words.next()?, "variable:" | "variables:");
    is_summary.then(|| (name.and_then(|name| name.strip_suffix(':')), form))
}
