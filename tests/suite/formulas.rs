//! Polynomials and DNFs: the paper's examples, truth tables, and the two commands.

mod notations;
mod pla;
mod sides;

use fastrand::Rng;
use serde_json::json;
use tabdecomp::poly::{Dnf, Polynomial};
use tabdecomp::{Algorithm, ErrorKind};

use crate::harness::{Scratch, sorted};
use crate::model::for_seeds;
use crate::product::ALGORITHMS;

fn poly(text: &str) -> Polynomial {
    text.parse().unwrap()
}

fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

/// The factors, on which all algorithms agree.
#[track_caller]
fn factors(polynomial: &Polynomial, shared: &[&str]) -> Vec<Polynomial> {
    let [first, others @ ..] =
        ALGORITHMS.map(|algorithm| polynomial.factor_shared(shared, algorithm).unwrap());
    assert!(others.iter().all(|other| *other == first), "{polynomial}");
    assert_eq!(
        first
            .iter()
            .fold(poly("1"), |product, factor| &product * factor),
        *polynomial
    );
    first
}

#[track_caller]
fn conjuncts(text: &str) -> Vec<Dnf> {
    let [first, others @ ..] =
        ALGORITHMS.map(|algorithm| text.parse::<Dnf>().unwrap().decompose(algorithm).unwrap());
    assert!(
        others.iter().all(|other| texts(other) == texts(&first)),
        "{text}"
    );
    first
}

fn random_terms(random: &mut Rng, variables: &[String], terms: usize) -> Vec<Vec<String>> {
    (0..terms)
        .map(|_| {
            variables
                .iter()
                .filter(|_| random.bool())
                .cloned()
                .collect()
        })
        .collect()
}

fn written(terms: &[Vec<String>], plus: &str, times: &str) -> String {
    terms
        .iter()
        .map(|term| {
            if term.is_empty() {
                "1".into()
            } else {
                term.join(times)
            }
        })
        .collect::<Vec<_>>()
        .join(plus)
}

fn variables(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(|index| format!("v{index}")).collect()
}

fn random_poly(random: &mut Rng, variables: &[String], terms: usize) -> Polynomial {
    poly(&written(&random_terms(random, variables, terms), "+", "*"))
}

fn is_set(assignment: u32, variable: &str) -> bool {
    assignment >> variable[1..].parse::<u32>().unwrap() & 1 == 1
}

#[test]
fn the_papers_monotone_dnf_and_its_polynomial() {
    assert_eq!(
        texts(&conjuncts("x&u | x&v | y&u | y&v | x&u&v")),
        ["u | v", "x | y"]
    );
    assert_eq!(
        texts(&factors(&poly("x*u + x*v + y*u + y*v"), &[])),
        ["u + v", "x + y"]
    );
}

#[test]
fn the_papers_full_dnf_and_its_polynomial() {
    assert_eq!(
        texts(&conjuncts("x&!y&u&!v | x&!y&!u&v | !x&y&u&!v | !x&y&!u&v")),
        ["u & !v | !u & v", "x & !y | !x & y"]
    );
    let found = factors(&poly("x*ny*u*nv + x*ny*nu*v + nx*y*u*nv + nx*y*nu*v"), &[]);
    assert_eq!(found, [poly("u*nv + nu*v"), poly("x*ny + nx*y")]);
}

#[test]
fn the_papers_table_as_a_polynomial() {
    let table = poly(
        "zB*q*u*xA*yC + yB*q*u*xA*yC + yB*r*v*xA*zC + zB*r*v*xA*zC + yB*p*u*xA*xC + zB*p*u*xA*xC",
    );
    assert_eq!(
        factors(&table, &[]),
        [
            poly("q*u*yC + r*v*zC + p*u*xC"),
            poly("xA"),
            poly("yB + zB")
        ]
    );
}

#[test]
fn the_polynomial_that_the_printed_is_equal_gets_wrong() {
    assert_eq!(factors(&poly("1 + w + y + w*y + x*y"), &[]).len(), 1);
}

#[test]
fn operations() {
    let f = poly("x*y + x*z + z + y*x + 1 + 0*q");
    assert_eq!(f.to_string(), "x*z + z + 1");
    assert_eq!(f.derivative("x"), poly("z"));
    assert_eq!(f.derivative("absent"), Polynomial::default());
    assert_eq!(
        [f.substitute("x", false), f.substitute("x", true)],
        [poly("z + 1"), poly("1")]
    );
    assert_eq!(f.project(&["z"]), poly("z + 1"));
    assert_eq!(&f + &poly("z + w"), poly("x*z + w + 1"));
    assert_eq!(&poly("x + 1") * &poly("x"), poly("0"));
    assert_eq!(
        [f.evaluate(|_| true), f.evaluate(|name| name == "z")],
        [true, false]
    );
    assert_eq!(
        texts(&poly("a*b*c + a*c + a*b*d + a*d").trivial_divisors()),
        ["a", "b + 1"]
    );
    assert_eq!(
        poly("x10 + x9 + größe").variables().collect::<Vec<_>>(),
        ["größe", "x9", "x10"]
    );
    assert_eq!(
        [factors(&poly("x + x"), &[]), factors(&poly("1"), &[])],
        [[poly("0")], [poly("1")]]
    );
}

#[test]
fn random_products_and_near_products() {
    for_seeds(60, |random| {
        let mut all = variables(0..random.usize(6..90));
        random.shuffle(&mut all);
        let parts: Vec<Polynomial> = all
            .chunks(all.len().div_ceil(3))
            .map(|part| random_poly(random, part, 5))
            .collect();
        let product = parts
            .iter()
            .fold(poly("1"), |product, part| &product * part);
        let expected = parts
            .iter()
            .flat_map(|part| factors(part, &[]))
            .filter(|factor| factor.variables().len() > 0);
        assert_eq!(
            sorted(texts(&factors(&product, &[]))),
            sorted(expected.map(|factor| factor.to_string()))
        );
        // Two monomials, so that the quick refusal does not settle them all.
        factors(&(&product + &random_poly(random, &all, 2)), &[]);
    });
}

#[test]
fn shared_variables_by_truth_table() {
    for_seeds(100, |random| {
        let side = |random: &mut Rng, own| {
            random_poly(random, &[variables(0..2), variables(own)].concat(), 6)
        };
        let product = &side(random, 2..5) * &side(random, 5..8);
        let shared: Vec<&str> = product.variables().filter(|&name| name < "v2").collect();
        let found = factors(&product, &shared);
        for assignment in 0..1 << 8 {
            let value =
                |polynomial: &Polynomial| polynomial.evaluate(|name| is_set(assignment, name));
            assert_eq!(found.iter().all(value), value(&product));
        }
        let spans_both = |factor: &Polynomial| {
            ["v2".."v5", "v5".."v8"]
                .iter()
                .all(|side| factor.variables().any(|name| side.contains(&name)))
        };
        assert!(!found.iter().any(spans_both));
    });
}

#[test]
fn dnfs_by_truth_table() {
    for_seeds(150, |random| {
        let is_full = random.bool();
        let mut side = |names: Vec<String>| {
            let count = random.usize(1..6);
            let full = |term: Vec<String>| {
                names
                    .iter()
                    .map(|name| format!("{}{name}", if term.contains(name) { "" } else { "!" }))
                    .collect()
            };
            random_terms(random, &names, count)
                .into_iter()
                .map(|term| if is_full { full(term) } else { term })
                .collect::<Vec<Vec<String>>>()
        };
        let (left, right) = (side(variables(0..4)), side(variables(4..7)));
        let terms: Vec<Vec<String>> = left
            .iter()
            .flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()))
            .collect();
        let found = conjuncts(&written(&terms, "|", "&"));
        for assignment in 0..1 << 7 {
            let holds = |literal: &String| {
                is_set(assignment, literal.trim_start_matches('!')) != literal.starts_with('!')
            };
            let expected = terms.iter().any(|term| term.iter().all(holds));
            assert_eq!(
                found
                    .iter()
                    .all(|part| part.evaluate(|name| is_set(assignment, name))),
                expected
            );
        }
        assert!(
            found
                .iter()
                .all(|part| part.variables().all(|name| name < "v4")
                    || part.variables().all(|name| name >= "v4"))
        );
    });
}

#[test]
fn limits_are_refusals() {
    let names = variables(0..18);
    let shared: Vec<&str> = names[..17].iter().map(String::as_str).collect();
    let error = poly(&names.join("+"))
        .factor_shared(&shared, Algorithm::ModFd)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains("limit of 16"));
}

#[test]
fn the_commands_print_json_and_text() {
    let scratch = Scratch::new();
    let expected = json!({"factors": [{"variables": ["x"], "terms": [["x"], []]}, {"variables": ["y", "z"], "terms": [["y"], ["z"]]}]});
    assert_eq!(
        scratch
            .pipe(
                "poly - --json --algorithm gcd",
                b"x*y + x*z # comment\r\n + y + z"
            )
            .ok()
            .json(),
        expected
    );
    assert_eq!(
        scratch.run("dnf data/xor.dnf --json").ok().json()["factors"][1]["terms"],
        json!([["x", "!y"], ["!x", "y"]])
    );
    scratch
        .pipe("poly - --shared s", b"s*x*y + s + 1")
        .ok()
        .says("2 factors that share s");
    scratch
        .pipe("poly - --check", b"x + y")
        .exits(1)
        .says("irreducible");
    scratch
        .pipe("dnf -", b"x | x & y")
        .ok()
        .notes("dropped 1 term");
}

#[test]
fn errors_give_line_and_column() {
    let scratch = Scratch::new();
    scratch
        .pipe("poly -", b"x*y +\n  z * (a + b")
        .fails_with(&["standard input, line 2, column 7", "never closed"]);
    scratch
        .pipe("poly -", b"x*y +\n")
        .fails_with(&["line 1, column 6", "the end of the text"]);
    scratch
        .pipe("poly -", b"x y")
        .fails_with(&["column 3", "expected * or +"]);
    scratch
        .pipe("poly -", b"x*y*x")
        .fails_with(&["column 5", "multilinear"]);
    scratch
        .pipe("poly - --shared yy", b"x*y")
        .fails_with(&["did you mean \"y\""]);
    scratch.pipe("dnf -", b"x & !y |\n z & x & y").fails_with(&[
        "line 1, column 1",
        "neither monotone",
        "lacks \"z\"",
    ]);
    scratch
        .pipe("dnf -", b"x & !x")
        .fails_with(&["its negation"]);
}
