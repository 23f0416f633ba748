//! `--span`

use serde_json::json;

use super::cases;
use crate::harness::Scratch;

/// Six units, each with six years of its own. `u2` lacks 2008.
fn staggered() -> Scratch {
    let rows = (0..6).flat_map(|unit| (0..6).map(move |age| (unit, 2000 + 3 * unit + age)));
    let lines = rows
        .filter(|&row| row != (2, 2008))
        .map(|(unit, year)| format!("{},u{unit},{year}\n", 31 * year * (unit + 1) % 97));
    Scratch::with(format!("v,unit,year\n{}", lines.collect::<String>()))
}

#[test]
fn late_starts_and_early_ends_are_reported_apart() {
    let scratch = cases();
    scratch
        .run("grid staggered-panel.csv --axes unit,year")
        .ok()
        .says("8 missing")
        .notes("7 of the 8 missing")
        .notes("--span year");
    let command = "grid staggered-panel.csv --axes unit,year --span year --check";
    let report = scratch
        .run(&format!("{command} --json --out out"))
        .exits(1)
        .json();
    assert_eq!(report["missing"], 1);
    assert_eq!(
        report["spans"],
        json!({"axis": "year", "within": 8, "units": 3, "late_starts": 2, "before": 5,
            "early_ends": 1, "after": 2, "absent_units": 0})
    );
    assert_eq!(scratch.read("out/missing.csv"), "unit,year\nb,2004\n");
    assert_eq!(
        scratch.read("out/late_starts.csv"),
        "unit,year\nb,2003\nc,2004\n"
    );
    assert_eq!(scratch.read("out/early_ends.csv"), "unit,year\na,2003\n");
    scratch
        .run(command)
        .exits(1)
        .says("2 late starts (5 combinations), 1 early end")
        .says("b    ·█·\n");

    scratch
        .run("grid staggered-panel.csv --axes unit,year --out out --force")
        .ok();
    assert_eq!(
        scratch.list("out"),
        ["manifest.json", "missing.csv", "repeated.csv"]
    );
    scratch.edit("staggered-panel.csv", "b,2005", "b,2004");
    scratch.run(command).ok().says("complete");
}

#[test]
fn the_units_are_found() {
    let scratch = staggered();
    scratch
        .run("grid in.csv")
        .ok()
        .says("No grid")
        .notes("--axes unit,year --span year");
    scratch
        .run("grid in.csv --span year")
        .ok()
        .says("unit × year: 6 × 21")
        .says("36 within the spans, 1 missing");
    scratch
        .run("grid in.csv --span year --max-missing 0")
        .ok()
        .says("see it with --max-missing 3%");
    // No other unit has 2001.
    scratch.edit("in.csv", ",u0,2001", ",u2,2008");
    scratch
        .run("grid in.csv --span year --check")
        .ok()
        .notes("skips \"2001\"");
    scratch
        .run("grid in.csv --span year --regular year --check")
        .exits(1)
        .says("1 missing");
}

#[test]
fn gaps_inside_the_spans_do_not_suggest_it() {
    assert_eq!(Scratch::new().run("grid data/rainfall.csv").ok().err, "");
}

#[test]
fn a_unit_is_a_combination_of_the_other_axes() {
    let scratch = Scratch::with(
        "day,shop,item\n31/01/2024,a,x\n02/02/2024,a,x\n01/02/2024,a,y\n02/02/2024,b,x\n,b,x\n",
    );
    scratch
        .run("grid in.csv --axes day,shop,item --span day --out out")
        .ok()
        .says("1 unit with no row");
    assert_eq!(
        scratch.read("out/missing.csv"),
        "day,shop,item\n01/02/2024,a,x\n"
    );
}

#[test]
fn the_order_of_words_is_said_to_be_a_guess() {
    let scratch = Scratch::with("id,visit\na,first\na,middle\na,last\nb,first\nb,last\nc,last\n");
    scratch
        .run("grid in.csv --axes id,visit --span visit")
        .ok()
        .says("1 missing")
        .notes("from \"first\" to \"last\"");
    scratch
        .run("grid in.csv --axes id --span visit")
        .fails_with(&["--span", "not an axis"]);
}
