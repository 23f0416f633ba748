//! Regular axes in CSV: the steps that are noted, and `--regular`.

use serde_json::json;

use super::cases;
use crate::harness::Scratch;

/// Two units, each with a row at all of `values`, which `|` separates.
pub fn panel(values: &str) -> Scratch {
    let rows = ["a", "b"].map(|unit| {
        values
            .split('|')
            .map(|value| format!("{unit},\"{value}\"\n"))
            .collect::<String>()
    });
    Scratch::with(format!("unit,x\n{}", rows.concat()))
}

#[test]
fn a_skipped_year_is_noted_and_counts_only_on_request() {
    let scratch = cases();
    let run = scratch
        .run("grid year-absent.csv --check")
        .ok()
        .says("complete");
    run.notes("skips \"2003\"").notes("--regular year");
    let report = scratch
        .run("grid year-absent.csv --regular year --check --json --out out")
        .exits(1)
        .json();
    assert_eq!(
        scratch.read("out/missing.csv"),
        "unit,year\na,2003\nb,2003\nc,2003\n"
    );
    assert_eq!(
        (&report["missing"], &report["combinations"]),
        (&json!(3), &json!(15))
    );
    assert_eq!(
        report["steps"],
        json!([{"axis": "year", "step": "1", "skipped": 1, "counted": true, "off_step": 0,
            "runs": [{"first": "2003", "last": "2003", "steps": 1}]}])
    );
    scratch
        .run("grid year-absent.csv --regular year")
        .ok()
        .says("a  ··█··");
}

#[test]
fn day_and_month_that_cannot_be_told_apart() {
    let scratch = panel("01/11/2023|01/12/2023|01/02/2024");
    let doubt = "day and month cannot be told apart";
    scratch
        .run("grid in.csv")
        .ok()
        .notes(doubt)
        .notes("skips \"01/01/2024\"");
    scratch
        .run("grid in.csv --regular x")
        .ok()
        .notes(doubt)
        .notes("day first")
        .says("2 missing");
    let told = scratch
        .run("grid in.csv --regular x --month-first --json")
        .ok();
    assert_eq!(told.json()["steps"][0]["step"], "1 day");
    assert!(!told.err.contains(doubt));
    panel("11/01/2023|12/01/2023|02/01/2024")
        .run("grid in.csv")
        .ok()
        .notes("month first; --day-first");
    assert_eq!(
        panel("11/01/2023|12/01/2023|13/01/2023")
            .run("grid in.csv")
            .ok()
            .err,
        ""
    );
}

#[test]
fn uneven_values_are_not_said_to_skip() {
    for values in [
        "16|32|64",
        "0.001|0.01|0.1",
        "1|2|5|10|20",
        "S1|S2|S4",
        "1.2.10|1.2.11|1.2.13",
        "0|2|4|6|8|10|11",
    ] {
        assert_eq!(
            panel(values).run("grid in.csv --check").ok().err,
            "",
            "{values}"
        );
    }
}

#[test]
fn values_off_the_steps_stay_as_typed() {
    let scratch =
        panel("2024-01-01|2024-02-01|2024-02-17|2024-03-01|2024-05-01|2024-06-01|2024-07-01||n/a");
    let run = scratch
        .run("grid in.csv --regular x --out out")
        .ok()
        .says("2 × 10");
    run.notes("3 values off its steps of 1 month, kept as typed: \"2024-02-17\", \"\", \"n/a\"");
    assert_eq!(
        scratch.read("out/missing.csv"),
        "unit,x\na,2024-04-01\nb,2024-04-01\n"
    );
}

#[test]
fn two_spellings_of_an_instant_are_one_step() {
    let scratch = Scratch::with(
        "unit,x\na,2024-01-01T10:00Z\na,2024-01-01T11:00Z\nb,2024-01-01T11:00+01:00\nb,2024-01-01T12:00+01:00\n",
    );
    scratch
        .run("grid in.csv --axes unit,x")
        .ok()
        .says("4 missing");
    scratch
        .run("grid in.csv --axes unit,x --regular x --check")
        .ok()
        .notes("2 other spellings");
}

#[test]
fn a_lone_series_and_what_a_skipped_step_determines() {
    Scratch::with("day,v\n2024-01-01,5\n2024-01-02,6\n2024-01-04,7\n")
        .run("grid in.csv --regular day --check")
        .exits(1)
        .says("2024-01-03");
    let scratch =
        Scratch::with("unit,code,year\na,10,2001\na,20,2002\na,30,2004\nb,10,2001\nb,20,2002\n");
    scratch
        .run("grid in.csv --axes unit,year --regular year --out out")
        .ok();
    assert_eq!(
        scratch.read("out/missing.csv"),
        "unit,year,code\na,2003,\nb,2003,\nb,2004,30\n"
    );
    scratch
        .run("grid in.csv --axes unit,year --regular year --out typed --format parquet")
        .ok();
    scratch
        .run("grid typed/missing.parquet --axes unit,year")
        .ok()
        .says("2004");
}

/// Listing or even walking the steps would outlast any test.
#[test]
fn a_stray_date_a_thousand_years_away_is_counted_not_walked() {
    let scratch =
        panel("2024-01-01 00:00:00.000001|2024-01-01 00:00:00.000002|2024-01-01 00:00:00.000003");
    scratch.write(
        "in.csv",
        scratch.read("in.csv") + "a,3024-01-01 00:00:00.000001\n",
    );
    let between: u64 = 365_242 * 86_400 * 1_000_000 - 3;
    let run = |options: &str| scratch.run(&format!("grid in.csv --axes unit,x {options}"));
    let report = run("--json").ok().json();
    assert_eq!(
        (&report["missing"], &report["steps"][0]["skipped"]),
        (&json!(1), &json!(between))
    );
    assert_eq!(
        run("--regular x --json").ok().json()["missing"],
        2 * between + 1
    );
    assert_eq!(
        run("--regular x --span x --json").ok().json()["missing"],
        between
    );
    run("--regular x").ok().says("00:00:00.000004").says("Map");
    run("--regular x --span x").ok().says("Map");
    run("--regular x --out out").fails_with(&["10,000,000", "stray value"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn an_axis_without_steps_is_refused() {
    let scratch = cases();
    scratch
        .run("grid year-absent.csv --regular unit")
        .fails_with(&["year-absent.csv", "\"unit\" has no step"]);
    scratch
        .run("grid year-absent.csv --axes unit,year --regular v")
        .fails_with(&["\"v\" is not an axis"]);
    scratch
        .run("grid year-absent.csv --regular yaer")
        .fails_with(&["--regular", "did you mean \"year\""]);
    panel("0.137|2.71|31.4159")
        .run("grid in.csv --regular x")
        .fails_with(&["not evenly spaced"]);
    panel("2024-01-01")
        .run("grid in.csv --axes unit,x --regular x --span x --check")
        .ok();
    Scratch::with("a,b\n")
        .run("grid in.csv --axes a,b --regular b --span b --out out")
        .ok();
}
