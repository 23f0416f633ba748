//! Regular axes in CSV: the steps that are noted, and `--regular`.

use serde_json::json;

use super::cases;
use crate::harness::Scratch;

/// Two units, each with a row at all of `values`, which `|` separates.
fn panel(values: &str) -> Scratch {
    let rows = ["a", "b"].map(|unit| {
        values
            .split('|')
            .map(|value| format!("{unit},\"{value}\"\n"))
            .collect::<String>()
    });
    Scratch::with(format!("unit,x\n{}", rows.concat()))
}

/// Each form is a step, and values of which those in brackets are left out and must be found missing.
#[track_caller]
fn finds(forms: &[(&str, &str)]) {
    for (step, values) in forms {
        let (absent, present): (Vec<&str>, Vec<&str>) =
            values.split('|').partition(|value| value.starts_with('['));
        let absent: Vec<&str> = absent
            .iter()
            .map(|value| &value[1..value.len() - 1])
            .collect();
        let scratch = panel(&present.join("|"));
        let run = scratch
            .run("grid in.csv --axes unit,x --regular x --out out --json")
            .ok();
        let list = scratch.read("out/missing.csv");
        let listed: Vec<&str> = list
            .lines()
            .filter_map(|line| Some(line.strip_prefix("a,")?.trim_matches('"')))
            .collect();
        assert_eq!(listed, absent, "{values}");
        assert_eq!(run.json()["missing"], 2 * absent.len(), "{values}");
        assert_eq!(run.json()["steps"][0]["step"], *step, "{values}");
    }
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
fn numbers() {
    finds(&[
        ("5", "1990|1995|[2000]|2005"),
        ("1", "2000|[2001]|2002|[2003]|[2004]|2005"),
        ("1", "008|[009]|010|011"),
        ("1", "-2|-1|[0]|+1|[+2]|+3"),
        ("0.1", "0.1|0.2|[0.3]|0.4"),
        ("0.25", "0.50|0.75|[1.00]|1.25"),
        ("0.25", "-0.25|0|0.25|[0.5]|0.75|[1]|1.25"),
        ("0.5", "0,5|1,0|[1,5]|2,0"),
        ("500", "500|1,000|[1,500]|2,000"),
        (
            "0.1",
            "0.1|0.2|0.30000000000000004|[0.4]|0.5|0.6000000000000001",
        ),
        (
            "0.1",
            "-0.1|-2.220446049250313e-16|0.09999999999999964|[0.2]|0.3",
        ),
        ("50000", "50000|1e+05|[150000]|2e+05"),
        (
            "1",
            "9007199254740992|[9007199254740993]|9007199254740994|9007199254740995",
        ),
        ("10", "10%|20%|[30%]|40%"),
        ("1", "wave 8|wave 9|[wave 10]|wave 11"),
        ("1", "100111|100112|[100113]|100114"),
    ]);
}

#[test]
fn days_in_their_usual_spellings() {
    finds(&[
        ("1 day", "2023-12-30|2023-12-31|[2024-01-01]|2024-01-02"),
        ("1 day", "2023/9/29|2023/9/30|[2023/10/1]|2023/10/2"),
        ("1 day", "20231230|20231231|[20240101]|20240102"),
        ("1 day", "30.12.2023|31.12.2023|[01.01.2024]|02.01.2024"),
        ("1 day", "12/30/2023|12/31/2023|[1/1/2024]|1/2/2024"),
        ("1 day", "30/12/99|31/12/99|[01/01/00]|02/01/00"),
        ("1 day", "30-APR-24|[01-MAY-24]|02-MAY-24|03-MAY-24"),
        (
            "1 day",
            "March 30, 2024|[March 31, 2024]|April 1, 2024|April 2, 2024",
        ),
        (
            "1 day",
            "Tue 30th Jan 2024|[Wed 31st Jan 2024]|Thu 1st Feb 2024|Fri 2nd Feb 2024",
        ),
        (
            "1 day",
            "2024年1月30日|2024年1月31日|[2024年2月1日]|2024年2月2日",
        ),
        ("1 day", "2023-364|2023-365|[2024-001]|2024-002"),
        (
            "1 day",
            "2024-01-01 00:00:00|2024-01-02 00:00:00|[2024-01-03 00:00:00]|2024-01-04 00:00:00",
        ),
    ]);
}

#[test]
fn leap_days() {
    finds(&[
        ("1 day", "2024-02-27|2024-02-28|[2024-02-29]|2024-03-01"),
        ("1 day", "2023-02-27|2023-02-28|2023-03-01"),
        ("1 day", "1900-02-27|1900-02-28|1900-03-01"),
        ("1 day", "2000-02-27|2000-02-28|[2000-02-29]|2000-03-01"),
        ("1 day", "Feb 27|[Feb 28]|Feb 29|Mar 1"),
        ("1 day", "Feb 27|Feb 28|Mar 1"),
        (
            "1 month (month ends)",
            "2023-12-31|2024-01-31|[2024-02-29]|2024-03-31|2024-04-30",
        ),
        ("1 month", "2022-12-30|2023-01-30|[2023-02-28]|2023-03-30"),
    ]);
}

#[test]
fn weekdays_and_weeks() {
    finds(&[
        (
            "1 weekday",
            "2024-01-04|2024-01-05|2024-01-08|[2024-01-09]|2024-01-10",
        ),
        (
            "1 weekday",
            "2024-01-04|2024-01-05|2024-01-08|2024-01-09|2024-01-10|2024-01-11|[2024-01-12]|2024-01-15",
        ),
        (
            "1 day",
            "2024-01-04|2024-01-05|[2024-01-06]|2024-01-07|2024-01-08|2024-01-09|2024-01-10",
        ),
        ("1 week", "2024-02-15|2024-02-22|[2024-02-29]|2024-03-07"),
        ("2 weeks", "2024-01-01|2024-01-15|[2024-01-29]|2024-02-12"),
        ("1 week", "2020-W51|2020-W52|[2020-W53]|2021-W01"),
        ("1 week", "2024-W51|2024-W52|[2025-W01]|2025-W02"),
        ("1 day", "Sun|Mon|[Tue]|Wed|Thu|Fri|Sat"),
    ]);
}

#[test]
fn months_quarters_and_years() {
    finds(&[
        ("1 month", "2023-11-01|2023-12-01|[2024-01-01]|2024-02-01"),
        ("1 month", "2023-11-15|2023-12-15|[2024-01-15]|2024-02-15"),
        (
            "1 month (last weekdays)",
            "2024-02-29|2024-03-29|2024-04-30|2024-05-31|[2024-06-28]|2024-07-31",
        ),
        ("1 month", "2023-11|2023-12|[2024-01]|2024-02"),
        ("1 month", "202311|202312|[202401]|202402"),
        ("1 month", "2023M11|2023M12|[2024M01]|2024M02"),
        ("1 month", "11/2023|12/2023|[01/2024]|02/2024"),
        ("1 month", "Nov-23|Dec-23|[Jan-24]|Feb-24"),
        ("1 month", "April 2024|May 2024|[June 2024]|July 2024"),
        ("1 month", "Nov|Dec|[Jan]|Feb|Mar"),
        (
            "1 month",
            "Jan|Feb|Mar|Apr|May|[Jun]|Jul|Aug|Sep|Oct|Nov|Dec",
        ),
        ("1 quarter", "2023Q3|2023Q4|[2024Q1]|2024Q2"),
        ("1 quarter", "Q3 2023|Q4 2023|[Q1 2024]|Q2 2024"),
        ("1 quarter", "3Q23|4Q23|[1Q24]|2Q24"),
        ("1 quarter", "2023-07-01|2023-10-01|[2024-01-01]|2024-04-01"),
        (
            "1 quarter (month ends)",
            "2023-06-30|2023-09-30|[2023-12-31]|2024-03-31",
        ),
        ("2 quarters", "2023-H1|2023-H2|[2024-H1]|2024-H2"),
        ("1 year", "2021-01-01|2022-01-01|[2023-01-01]|2024-01-01"),
        ("1 year", "FY21|FY22|[FY23]|FY24"),
        ("1 year", "2008-09|2009-10|[2010-11]|2011-12"),
        ("1 year", "1997/98|1998/99|[1999/00]|2000/01"),
    ]);
}

#[test]
fn hours_and_minutes() {
    finds(&[
        (
            "1 hour",
            "2024-01-01 22:00|2024-01-01 23:00|[2024-01-02 00:00]|2024-01-02 01:00",
        ),
        (
            "15 minutes",
            "2024-01-01T09:30:00Z|2024-01-01T09:45:00Z|[2024-01-01T10:00:00Z]|2024-01-01T10:15:00Z",
        ),
        (
            "1 hour",
            "1/13/2024 10:00 AM|1/13/2024 11:00 AM|[1/13/2024 12:00 PM]|1/13/2024 1:00 PM",
        ),
        (
            "1 hour",
            "20240101T2200Z|20240101T2300Z|[20240102T0000Z]|20240102T0100Z",
        ),
        (
            "12 hours",
            "2024-01-01 12:00|2024-01-02|[2024-01-02 12:00]|2024-01-03",
        ),
        ("30 minutes", "8:30|9:00|[9:30]|10:00"),
        ("1 hour", "22:00|23:00|[00:00]|01:00|02:00"),
        (
            "250 milliseconds",
            "10:00:00.500|10:00:00.750|[10:00:01.000]|10:00:01.250",
        ),
        (
            "1 hour",
            "2024-01-01 09:00+05:30|2024-01-01 10:00+05:30|[2024-01-01 11:00+05:30]|2024-01-01 12:00+05:30",
        ),
    ]);
}

#[test]
fn a_change_of_clocks() {
    finds(&[
        (
            "1 hour",
            "2024-03-31T00:00+01:00|2024-03-31T01:00+01:00|2024-03-31T03:00+02:00|[2024-03-31T04:00+02:00]|2024-03-31T05:00+02:00",
        ),
        (
            "1 hour",
            "2024-10-27T01:00+02:00|2024-10-27T02:00+02:00|2024-10-27T02:00+01:00|2024-10-27T03:00+01:00",
        ),
        // The hour that autumn repeats is lost, though the wall clock shows no gap.
        (
            "1 hour",
            "2024-10-27T00:00+02:00|2024-10-27T01:00+02:00|[2024-10-27T02:00+02:00]|2024-10-27T02:00+01:00|2024-10-27T03:00+01:00",
        ),
        (
            "1 hour",
            "2024-03-10 00:00 EST|2024-03-10 01:00 EST|2024-03-10 03:00 EDT|[2024-03-10 04:00 EDT]|2024-03-10 05:00 EDT",
        ),
        (
            "1 day",
            "2024-03-30 00:00:00+01|2024-03-31 00:00:00+01|2024-04-01 00:00:00+02|[2024-04-02 00:00:00+02]|2024-04-03 00:00:00+02",
        ),
        (
            "6 hours",
            "2024-03-30T18:00+0100|2024-03-31T00:00+0100|2024-03-31T06:00+0200|[2024-03-31T12:00+0200]|2024-03-31T18:00+0200",
        ),
    ]);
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
