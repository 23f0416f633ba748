//! What must hold for any text.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::poly::{Algorithm, Dnf, Notation, Polynomial};
use crate::{Error, ErrorKind};

/// Longer results only slow the fuzzer down.
const MOST_TERMS: usize = 200;

/// Reads `text` both ways. Errors must have a place, and results must read back and agree.
pub fn check(text: &str, juxtapose: bool) {
    let notation = Notation::new().juxtapose(juxtapose);
    let polynomials = notation.polynomials(text).map_err(check_error);
    let dnfs = notation.dnfs(text).map_err(check_error);
    for formula in polynomials.iter().flat_map(|reading| &reading.formulas) {
        if formula.value.num_terms() <= MOST_TERMS {
            check_polynomial(&formula.value);
        }
    }
    for formula in dnfs.iter().flat_map(|reading| &reading.formulas) {
        if formula.value.num_terms() <= MOST_TERMS {
            check_dnf(&formula.value);
        }
    }
    // Whether these are constants depends on the command.
    let has_truth_words = text.contains("True") || text.contains("False");
    if let (Ok(polynomials), Ok(dnfs), false) = (polynomials, dnfs, has_truth_words) {
        for (polynomial, dnf) in polynomials.formulas.iter().zip(&dnfs.formulas) {
            for point in points() {
                assert_eq!(polynomial.value.evaluate(point), dnf.value.evaluate(point));
            }
        }
    }
}

fn check_error(error: Error) {
    assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit));
    assert!(error.line().is_some() && error.to_string().contains("help: "));
}

fn check_polynomial(whole: &Polynomial) {
    let factors = whole.factor(Algorithm::default()).unwrap();
    let printed: Vec<String> = factors.iter().map(|factor| format!("({factor})")).collect();
    assert_eq!(&printed.join(" * ").parse::<Polynomial>().unwrap(), whole);

    let left: Vec<&str> = whole.variables().step_by(2).collect();
    let products = whole.sum_of_products(Some(&left)).unwrap().products;
    let sum = (products.iter()).fold(Polynomial::default(), |sum, (g, h)| &sum + &(g * h));
    assert_eq!(&sum, whole);
}

fn check_dnf(whole: &Dnf) {
    let conjuncts = whole.decompose(Algorithm::default()).unwrap();
    let printed: Vec<String> = conjuncts.iter().map(|part| format!("({part})")).collect();
    let again: Dnf = printed.join(" & ").parse().unwrap();
    for point in points() {
        assert_eq!(again.evaluate(point), whole.evaluate(point));
    }
}

/// Some assignments of values to names.
fn points() -> impl Iterator<Item = impl Fn(&str) -> bool + Copy> {
    (0..4).map(|seed| {
        move |name: &str| {
            let mut hasher = DefaultHasher::new();
            (seed, name).hash(&mut hasher);
            hasher.finish() % 2 == 1
        }
    })
}
