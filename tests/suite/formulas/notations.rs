//! What other tools print, what the commands print, and the limits on reading it.

use fastrand::Rng;
use serde_json::json;
use tabdecomp::ErrorKind;
use tabdecomp::poly::{Dnf, Notation, Polynomial};

use super::{conjuncts, is_set, poly, random_poly, texts, variables};
use crate::harness::{Scratch, project_path};
use crate::model::for_seeds;

fn dnf(text: &str) -> String {
    text.parse::<Dnf>().unwrap().to_string()
}

fn notes(text: &str) -> String {
    Notation::new().polynomials(text).unwrap().notes.join("\n")
}

#[test]
fn the_cases() {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/formulas"), ".");
    scratch
        .run("poly juxtaposed.anf")
        .ok()
        .says("irreducible")
        .notes("--juxtapose");
    let run = scratch.run("poly juxtaposed.anf --juxtapose").ok();
    assert_eq!(run.says("  (x0 + x1)\n* (x2 + x3)").err, "");
    scratch
        .run("dnf sympy.dnf")
        .ok()
        .says("  (a | b)\n& (c | d)");
    scratch.run("dnf unate.dnf").ok().says("  (a | b)\n& (!c)");
    scratch
        .run("dnf small.pla")
        .ok()
        .says("  (x0 | x1)\n& (x2)");
    let run = scratch.run("dnf plus-as-or.dnf").ok();
    run.says("  (p)\n& (q | !r)").notes("+ is read as an or");
}

#[test]
fn what_programmers_and_engineers_write() {
    let notes = |text| Notation::new().dnfs(text).unwrap().notes.join("\n");
    for text in [
        "p && q || p && !r",
        "p&q||p&!r",
        "p and q or p and not r",
        "p AND (q OR NOT r)",
        "not(not p or not q and r)",
        "p and(q or not # why\n r) and True",
    ] {
        assert_eq!(dnf(text), "p & q | p & !r", "{text}");
        assert_eq!(notes(text), "", "{text}");
    }
    assert_eq!(dnf("a ⊕ b + a·b"), dnf("a ^ b | a & b"));
    assert_eq!(poly("a xor b and not a"), poly("a + b + a*b"));
    for text in ["a | b && c", "not a & b"] {
        assert!(notes(text).contains("parentheses settle"), "{text}");
    }
}

#[test]
fn what_sympy_sage_and_pyeda_print() {
    for (text, expected) in [
        ("b ^ True ^ (a & b)", "a*b + b + 1"),
        ("b ⊻ (a ∧ b) ⊻ (True)", "a*b + b + 1"),
        ("~(a ^ b)", "a + b + 1"),
        ("a⋅(b + 1)", "a*b + a"),
        ("a·b ⊕ c ⊕ 1", "a*b + c + 1"),
        ("Poly(a*c + a, a, c, modulus=2)", "a*c + a"),
        ("Poly(x[0] + 1, x[0], domain='GF(2)')", "x[0] + 1"),
        ("x + 1 mod 2", "x + 1"),
        ("a*x[0, 1] + x[0,1]", "a*x[0,1] + x[0,1]"),
        ("x(10)*x(9) + x(9)", "x(9) + x(9)*x(10)"),
        ("Xor(a, And(b, b.a[1]))", "a + b*b.a[1]"),
        ("(a + b)(c + 1)", "a + a*c + b + b*c"),
        ("a & a | b", "a + a*b + b"),
    ] {
        let polynomial = poly(text);
        assert_eq!(polynomial, poly(expected), "{text}");
        assert_eq!(polynomial, poly(&polynomial.to_string()), "{text}");
    }
    assert_eq!(poly("x[0, 1]*x(2)").to_string(), "x(2)*x[0,1]");
    assert_eq!(
        dnf("Or(And(x[0], ~y[0,1]), And(x[1], ~y[0,1]))"),
        "x[0] & !y[0,1] | x[1] & !y[0,1]"
    );
    assert_eq!(dnf("(a ∨ b) ∧ ¬c"), "a & !c | b & !c");
    assert_eq!(dnf("~(a & b)"), "!a | !b");
    assert_eq!(dnf("a ^ b"), "a & !b | !a & b");
}

/// A formula in `v0` to `v5`, and its truth table.
fn random_formula(random: &mut Rng, depth: u32) -> (String, u64) {
    if depth == 0 || random.u8(..6) == 0 {
        let table = |v: u32| (0..64).map(|point: u64| (point >> v & 1) << point).sum();
        return match random.u32(..26) {
            24 => ("0".into(), 0),
            25 => ("1".into(), !0),
            v => (format!("v{}", v % 6), table(v % 6)),
        };
    }
    let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| random_formula(random, depth - 1));
    match random.u8(..14) {
        0 => (format!("~{a}"), !x),
        1 => (format!("({a} | {b} & {c})"), x | y & z),
        2 => (format!("({a} ^ {b} | {c})"), x ^ y | z),
        3 => (format!("({a} ∧ {b} ⊕ ¬{c})"), x & y ^ !z),
        4 => (format!("And({a}, {b}, {c})"), x & y & z),
        5 => (format!("Nor({a}, {b})"), !(x | y)),
        6 => (format!("Xnor({a}, {b}, {c})"), !(x ^ y ^ z)),
        7 => (format!("Equal({a}, {b}, {c})"), x & y & z | !(x | y | z)),
        8 => (format!("Implies({a}, {b})"), !x | y),
        9 => (format!("ITE({a}, {b}, {c})"), x & y | !x & z),
        10 => (format!("Not({a})"), !x),
        11 => (format!("({a} || {b} && !{c})"), x | y & !z),
        12 => (format!("(not {a} and {b} or {c})"), !x & y | z),
        _ => (format!("Nand({a}, {b})"), !(x & y)),
    }
}

#[test]
fn random_formulas_by_truth_table() {
    let accepted = std::cell::Cell::new(0);
    for_seeds(600, |random| {
        let depth = random.u32(1..4);
        let (text, table) = random_formula(random, depth);
        let tabulated = |value: &dyn Fn(u32) -> bool| {
            (0..64)
                .map(|point| u64::from(value(point)) << point)
                .sum::<u64>()
        };
        let polynomial = poly(&text);
        assert_eq!(
            tabulated(&|point| polynomial.evaluate(|name| is_set(point, name))),
            table,
            "{text}"
        );
        if let Err(error) = text.parse::<Dnf>() {
            return assert!(
                error.to_string().contains("neither monotone"),
                "{text}: {error}"
            );
        }
        accepted.set(accepted.get() + 1);
        let parts = conjuncts(&text);
        let all_hold = |point| {
            parts
                .iter()
                .all(|part| part.evaluate(|name| is_set(point, name)))
        };
        assert_eq!(tabulated(&all_hold), table, "{text}");
        // The polynomial's factors are the finest conjuncts too, but for those that are always true.
        let matters =
            |part: &&Dnf| tabulated(&|point| part.evaluate(|name| is_set(point, name))) != !0;
        if polynomial.variables().len() > 0 {
            assert_eq!(
                parts.iter().filter(matters).count(),
                super::factors(&polynomial, &[]).len(),
                "{text}"
            );
        }
    });
    assert!(accepted.get() > 300, "only {} DNFs", accepted.get());
}

#[test]
fn overlapping_factors_multiply_as_the_operator_does() {
    for_seeds(60, |random| {
        // Few variables go through a truth table, and many do not.
        let names = variables(0..random.usize(2..30));
        let factors = [(); 3].map(|()| random_poly(random, &names, 12));
        let [a, b, c] = &factors;
        assert_eq!(poly(&format!("({a})*({b})*({c})")), &(a * b) * c);
    });
    assert!(notes("x*(x + y)").contains("x*x is taken as x"));
    assert_eq!(notes("x & (x + y)"), "");
}

#[test]
fn a_caret_is_never_taken_for_the_wrong_thing() {
    let scratch = Scratch::new();
    for power in ["x0^2 + x0*x1", "x^2", "x ^ 3", "(x + y)^2", "x**2"] {
        scratch
            .pipe("poly -", power.as_bytes())
            .fails_with(&["a power", "not multilinear"]);
    }
    for unclear in ["x^1*y", "y + x^0"] {
        scratch
            .pipe("poly -", unclear.as_bytes())
            .fails_with(&["a power or an exclusive or"]);
    }
    assert_eq!(
        [poly("x*y ^ 1"), poly("x&y^1"), poly("x*y^z^z + 1")],
        [(); 3].map(|()| poly("x*y + 1"))
    );
    assert!(notes("x^1").contains("not as a power"));
}

#[test]
fn names_of_the_plain_notation_keep_their_meaning() {
    assert_eq!(poly("True*And + x0x2*Poly").variables().len(), 4);
    assert_eq!(poly("(True) * (x + y)").variables().len(), 3);
    assert_eq!(dnf("True & !False"), "!False & True");
    assert_eq!(dnf("True & ~False"), "1");
    assert_eq!(dnf("not & or | and & nota"), "and & nota | not & or");
    assert_eq!(poly("not(0)*not.a + not[x] + not").variables().len(), 4);
    let side_by_side = Notation::new().juxtapose(true).dnfs("a or b").unwrap();
    assert_eq!(side_by_side.formulas[0].value.to_string(), "a & b & o & r");
    assert!(notes("True").contains("as a variable"));
    assert!(notes("x1y1 + x2y2").contains("\"x1*y1\""));
    assert_eq!(notes("r1c1*r2c2 + x10 + sha256"), "");
}

#[test]
fn juxtaposition() {
    let read = |text| Notation::new().juxtapose(true).polynomials(text);
    for (text, expected) in [
        ("ab + x_1x_12 + 1", "a*b + x_1*x_12 + 1"),
        ("x[0]x[1] y(2)z", "x[0]*x[1]*y(2)*z"),
        ("a(b + c)d~e", "a*d*(b + c)*(e + 1)"),
        ("And(αβ, True)", "α*β"),
    ] {
        assert_eq!(read(text).unwrap().formulas[0].value, poly(expected));
    }
    assert!(read("x1x1").unwrap_err().to_string().contains("twice"));
    assert_eq!(read("a + b\nc + d").unwrap_err().line(), Some(2));
}

#[test]
fn unate_formulas() {
    assert_eq!(
        texts(&conjuncts("!a & c | b & c | !a & b & c")),
        ["!a | b", "c"]
    );
    assert_eq!(dnf("a | a & !b | b"), "a | b");
    let error = "Or(And(a, b),\n And(~a, b, c),\n d)"
        .parse::<Dnf>()
        .unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(1), Some(4)));
}

#[test]
fn all_that_the_commands_print_reads_back() {
    let scratch = Scratch::new();
    for (command, options, text) in [
        ("poly", "", "x*u + x*v + y*u + y*v"),
        ("poly", "--color always", "x[0,1]*True + True"),
        ("poly", "", "x0x1 + y"),
        ("poly", "", "0"),
        ("poly", "--shared s", "s*x*y + s + 1"),
        ("poly", "--sum", "a*x + b*y + c*z + 1"),
        ("poly", "--sum", "0"),
        ("poly", "--sum --left x", "x"),
        ("poly", "--max-defect 1", "x*u + x*v + y*u + y*v + z"),
        ("poly", "", ".i 2\n.o 2\n.ob note f:\n1- 10\n-0 11\n"),
        ("dnf", "", ".i 2\n.o 3\n.ilb 1a And(0)\n1- 100\n-0 110\n"),
        ("dnf", "", "a & b | a & !b | b & a"),
        ("dnf", "", "(x ^ y) & (u ^ v)"),
        ("dnf", "", "1"),
    ] {
        let run = scratch
            .pipe(&format!("{command} - {options}"), text.as_bytes())
            .ok();
        let json = |text: &str| {
            scratch
                .pipe(&format!("{command} - --json"), text.as_bytes())
                .ok()
                .json()
        };
        assert_eq!(json(&(run.err + &run.out)), json(text), "{text}");
    }
    let long = scratch.pipe("poly -", variables(0..101).join("+").as_bytes());
    scratch
        .pipe("poly -", long.out.as_bytes())
        .fails_with(&["no formula follows"]);
}

#[test]
fn options_take_indexed_names() {
    let run = Scratch::new().pipe(
        "poly - --sum --left x[0,1],y(2) --json",
        b"x[0, 1]*z + y(2)",
    );
    assert_eq!(run.ok().json()["left"], json!(["x[0,1]", "y(2)"]));
}

#[test]
fn limits_on_nesting_and_expansion() {
    let nested = |depth| format!("{}x{}", "~(".repeat(depth), ")".repeat(depth));
    assert_eq!(
        (poly(&nested(256)), dnf(&nested(256))),
        (poly("x"), "x".into())
    );
    let chain = |operand: &dyn Fn(usize) -> String, sign| {
        (0..60).map(operand).collect::<Vec<_>>().join(sign)
    };
    let pairs = chain(&|i| format!("(a{i} | b{i})"), "&");
    let for_both = [nested(257), "(".repeat(1_000_000), pairs];
    let mut errors = Vec::new();
    for text in &for_both {
        errors.extend([
            text.parse::<Polynomial>().unwrap_err(),
            text.parse::<Dnf>().unwrap_err(),
        ]);
    }
    errors.push(
        chain(&|i| format!("x{i}"), "|")
            .parse::<Polynomial>()
            .unwrap_err(),
    );
    errors.push(chain(&|i| format!("x{i}"), "^").parse::<Dnf>().unwrap_err());
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(
            ["limit of 256", "limit of 1,048,576"]
                .iter()
                .any(|limit| error.to_string().contains(limit))
        );
    }
}

#[test]
fn mistakes_get_a_way_out() {
    let scratch = Scratch::new();
    for (command, text, parts) in [
        ("poly", "x + y)", ["column 6", "remove it"]),
        ("poly", "()", ["column 2", "expected a variable"]),
        ("poly", "2*x", ["column 1", "modulus=2"]),
        ("poly", "x - y", ["column 3", "modulus=2"]),
        ("poly", "x[0", ["column 2", "an index"]),
        ("poly", "OneHot(a, b)", ["column 7", "the functions are"]),
        ("poly", "ITE(a, b)", ["2 arguments", "give it 3"]),
        ("dnf", "a | b + c", ["column 7", "write | for an or"]),
        ("dnf", "a ||| b", ["column 5", "expected a variable"]),
        (
            "dnf",
            "2 monomials in 2 variables: irreducible\na + b",
            ["line 1", "write ^ for each +"],
        ),
        ("dnf", "(a, b)", ["column 3", "or )"]),
    ] {
        scratch
            .pipe(&format!("{command} -"), text.as_bytes())
            .fails_with(&parts);
    }
}
