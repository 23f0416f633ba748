//! PLA files.

use serde_json::json;
use tabdecomp::poly::{Dnf, Notation};

use super::poly;
use crate::harness::Scratch;
use crate::model::for_seeds;

const TWO_OUTPUTS: &[u8] = b"# made up\r\n.i 3\r\n.o 2\r\n.ilb a b<0> c\r\n.ob f g\r\n.p 3\r\n1-1 1~\r\n-11|10 # x\r\n0--\r\n 01\r\n.e\r\n";

#[test]
fn each_output_by_itself() {
    let scratch = Scratch::new();
    let g = json!({"name": "g", "factors": [{"variables": ["a"], "terms": [["!a"]]}]});
    let outputs = &scratch.pipe("dnf - --json", TWO_OUTPUTS).ok().json()["outputs"];
    assert_eq!(outputs[0]["factors"][0]["terms"], json!([["a"], ["b<0>"]]));
    assert_eq!(outputs[1], g);
    assert_eq!(
        scratch.pipe("dnf - --json --output g", TWO_OUTPUTS).json(),
        g
    );
    scratch
        .pipe("dnf - --check", TWO_OUTPUTS)
        .exits(1)
        .says("f: 2 terms")
        .says("\n\ng: 1 term");
    scratch.pipe("dnf - --check --output f", TWO_OUTPUTS).ok();
    scratch
        .pipe("dnf - --output h", TWO_OUTPUTS)
        .fails_with(&["no output \"h\"", "\"f\", \"g\""]);
    scratch
        .pipe("poly - --sum --left c", TWO_OUTPUTS)
        .ok()
        .says("{c} and {a, b<0>}")
        .says("{} and {a}");
    scratch
        .pipe("poly - --sum --left d", TWO_OUTPUTS)
        .fails_with(&["no variable \"d\""]);
    assert!(str::from_utf8(TWO_OUTPUTS).unwrap().parse::<Dnf>().is_err());
}

#[test]
fn an_output_that_dnf_refuses_is_named_and_poly_takes_it() {
    let (scratch, pla) = (Scratch::new(), b".i 4\n.o 2\n11-1 11\n0-11 01\n");
    scratch
        .pipe("dnf -", pla)
        .fails_with(&["line 3", "output \"y1\"", "--output"]);
    scratch.pipe("dnf - --output y0", pla).ok();
    scratch
        .pipe("poly - --output y1", pla)
        .ok()
        .says("(x0*x1 + x0*x2 + x2)\n* (x3)");
}

#[test]
fn random_covers_by_truth_table() {
    for_seeds(100, |random| {
        let kind = random.choice(["f", "fr", "r", "esop"]).unwrap();
        let mut marks = |count, from: &str| {
            String::from_iter(
                (0..count).map(|_| from.as_bytes()[random.usize(..from.len())] as char),
            )
        };
        let rows: Vec<(String, String)> =
            (0..6).map(|_| (marks(7, "01--"), marks(2, "01"))).collect();
        let body: Vec<String> = rows
            .iter()
            .map(|(cube, outputs)| format!("{cube} {outputs}"))
            .collect();
        let text = format!(".i 7\n.o 2\n.type {kind}\n{}", body.join("\n"));
        for (index, output) in Notation::new()
            .polynomials(&text)
            .unwrap()
            .formulas
            .iter()
            .enumerate()
        {
            for point in 0..128 {
                let covers = |cube: &str| {
                    (0..)
                        .zip(cube.bytes())
                        .all(|(v, mark)| mark == b'-' || u32::from(mark - b'0') == point >> v & 1)
                };
                let marked = |mark| {
                    rows.iter()
                        .filter(|(cube, outputs)| covers(cube) && outputs.as_bytes()[index] == mark)
                        .count()
                };
                let expected = match kind {
                    "r" => marked(b'0') == 0,
                    "esop" => marked(b'1') % 2 == 1,
                    _ => marked(b'1') > 0,
                };
                assert_eq!(
                    output.value.evaluate(|name| super::is_set(point, name)),
                    expected,
                    "{text}"
                );
            }
        }
    });
}

#[test]
fn more_inputs_than_a_truth_table_takes() {
    let (ones, names) = (
        "1".repeat(28),
        super::variables(2..30).join("*").replace('v', "x"),
    );
    let text = format!(".i 30\n.o 1\n0-{ones} 1\n-1{ones} 1\n");
    assert_eq!(poly(&text), poly(&format!("(~x0 | x1)*{names}")));
}

#[test]
fn what_is_not_used_or_is_respelled_gets_a_note() {
    let scratch = Scratch::new();
    scratch
        .pipe("dnf -", b".i 2\n.o 1\n11 1\n00 -\n")
        .ok()
        .notes("don't-cares")
        .says("(x0)\n& (x1)");
    scratch
        .pipe("dnf -", b".i 1\n.o 1\n.p 2\n1 1\n.e")
        .ok()
        .notes(".p counts 2 rows");
    let hostile = ".i 1\n.o 1\n.ilb 1+\x1b\n.ob \x1b[2J\u{202e}\n1 1".as_bytes();
    let run = scratch.pipe("dnf -", hostile).ok().notes("as \"_1__\"");
    let json = scratch.pipe("dnf - --json", hostile);
    assert_eq!(json.json()["name"], "\x1b[2J\u{202e}");
    assert!(!(run.out + &run.err + &json.out).contains(['\x1b', '\u{202e}']));
    assert_eq!(
        [poly(".i 2\n.o 1\n.e"), poly(".i 2\n.o 1\n-- 1")],
        [poly("0"), poly("1")]
    );
}

#[test]
fn damaged_files() {
    let scratch = Scratch::new();
    for (text, parts) in [
        (".i 2\n11 1", ["line 2", ".i and .o"]),
        (".i 2\n.o 1\n111 1", ["line 3", "2 inputs and 1 output"]),
        (".i 2\n.o 1\n1 1\n11 1", ["line 3", "2 inputs and 1 output"]),
        (".i 2\n.o 1\n11", ["line 3", "2 inputs and 1 output"]),
        (".i 2\n.o 1\n1x 1", ["line 3, column 2", "\"x\""]),
        (".i 2\n.o 1\n.p 2\n11 1", ["line 3", "cut short"]),
        (".i 2\n.o 1\n.ilb a", ["line 3", "1 name"]),
        (".i 2\n.o 1\n.ilb a a", ["line 3", "twice"]),
        (".i 2\n.o 1\n11 1\n.i 3", ["line 4", "twice"]),
        (".i 99999999999\n.o 1", ["line 1", "65,536"]),
        (".mv 3 2 4", ["\".mv\"", "not supported"]),
        (".i 1\n.o 1\n.phase 0", ["\".phase\"", "not supported"]),
        (".i 1\n.o 1\n.e\n1 1", ["line 4", "after .e"]),
    ] {
        scratch.pipe("dnf -", text.as_bytes()).fails_with(&parts);
    }
}
