//! Axes of several columns.

use serde_json::{Value, json};

use super::{axis, cases, scratch_with};
use crate::harness::{Scratch, sorted};
use crate::model::{Model, for_seeds};

fn axes(report: &Value) -> Vec<String> {
    let columns = |axis: &Value| {
        Vec::from_iter(
            axis["columns"]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| name.as_str().unwrap()),
        )
        .join("+")
    };
    sorted(report["axes"].as_array().unwrap().iter().map(columns))
}

#[test]
fn a_year_and_a_month_are_named_or_found() {
    let scratch = cases();
    for options in [
        "",
        "--axes store,year+month",
        "--regular year+month",
        "--regular month",
        "--span year+month",
    ] {
        let report = scratch
            .run(&format!(
                "grid two-column-axis.csv --json --out out --force {options}"
            ))
            .ok()
            .json();
        assert_eq!(
            report["axes"],
            json!([{"columns": ["store"], "size": 2}, {"columns": ["year", "month"], "own_columns": 2, "size": 14}]),
            "{options}"
        );
        assert_eq!(
            scratch.read("out/missing.csv"),
            "store,year,month\nb,2022,4\n"
        );
    }
    scratch
        .run("grid two-column-axis.csv")
        .ok()
        .says("store × year+month: 2 × 14 = 28 combinations, 1 missing");
    scratch
        .run("grid two-column-axis.csv --axes store,year,month")
        .ok()
        .says("21 missing")
        .notes("--axes store,year+month");
}

#[test]
fn a_calendar_in_parts_has_steps() {
    for (header, rows, missing) in [
        ("year,month", "2023,11|2023,12|2024,2", "2024,1"),
        ("month,year", "11,2023|12,2023|02,2024", "01,2024"),
        ("year,month", "2023,Nov|2023,Dec|2024,Feb", "2024,Jan"),
        ("rok,miesiac", "2023,11|2023,12|2024,2", "2024,1"),
        ("Year,Quarter", "2023,Q3|2023,Q4|2024,Q2", "2024,Q1"),
        ("yr,wk", "2020,51|2020,52|2021,1", "2020,53"),
        (
            "year,month,day",
            "2024,2,27|2024,2,28|2024,3,1",
            "2024,2,29",
        ),
        ("year,day_of_year", "2024,364|2024,365|2025,1", "2024,366"),
        ("month,day", "5,30|5,31|6,2", "6,1"),
        (
            "date,hour",
            "2024-01-31,22|2024-01-31,23|2024-02-01,1",
            "2024-02-01,0",
        ),
        (
            "date,hour",
            "2024-01-30,24|2024-01-31,1|2024-01-30,23|2024-01-31,3",
            "2024-01-31,2",
        ),
        (
            "date,time",
            "31/01/2024,23:00|31/01/2024,23:30|01/02/2024,00:30",
            "01/02/2024,00:00",
        ),
    ] {
        let scratch = Scratch::with(format!("{header}\n{}\n", rows.replace('|', "\n")));
        scratch
            .run(&format!(
                "grid in.csv --regular {} --out out",
                header.replace(',', "+")
            ))
            .ok();
        assert_eq!(
            scratch.read("out/missing.csv"),
            format!("{header}\n{missing}\n")
        );
    }
}

#[test]
fn a_month_that_no_store_has_is_noted() {
    let scratch = cases();
    scratch.edit("two-column-axis.csv", "a,2022,4,491\n", "");
    scratch
        .run("grid two-column-axis.csv --check")
        .ok()
        .notes("skips \"2022 4\"; --regular year+month");
}

/// A pair of columns with about half of their combinations.
fn ragged(random: &mut fastrand::Rng, names: [&str; 2]) -> Model {
    let size = random.u32(4..8);
    let mut pairs = axis(names[0], size).join(&axis(names[1], size));
    pairs.rows.retain(|row| row[0] <= row[1]);
    pairs
}

#[test]
fn planted_factors_are_found_among_measurements() {
    for_seeds(30, |random| {
        let mut factors = vec![ragged(random, ["lat", "lon"])];
        let shape = random.usize(..3);
        factors.extend((shape != 0).then(|| ragged(random, ["from", "to"])));
        factors.extend((shape != 1).then(|| axis("run", random.u32(4..9))));
        let expected = sorted(factors.iter().map(|factor| factor.names.join("+")));
        let mut model = Model::join_all(factors);
        random.shuffle(&mut model.rows);
        let gaps = random.usize(..=model.rows.len() / 25);
        model.rows.truncate(model.rows.len() - gaps);
        model
            .names
            .splice(0..0, ["fine", "coarse"].map(String::from));
        for row in &mut model.rows {
            row.splice(0..0, [random.u32(..100_000), random.u32(..3)]);
        }
        let report = scratch_with(&model).run("grid in.csv --json").ok().json();
        assert_eq!(
            (axes(&report), &report["missing"]),
            (expected, &json!(gaps))
        );
    });
}

#[test]
fn single_columns_come_first_and_the_compound_is_suggested() {
    let mut panel = axis("store", 3)
        .join(&axis("year", 4))
        .join(&axis("month", 12));
    panel.rows.retain(|row| (row[1], row[2]) >= (0, 2));
    let run = scratch_with(&panel).run("grid in.csv --check").exits(1);
    run.says("store × year × month")
        .says("6 missing")
        .notes("--axes store,year+month");
}

#[test]
fn a_plus_in_a_name_joins_nothing() {
    let scratch = Scratch::with("a,b,a+b,C++\n1,1,x,p\n1,2,y,p\n2,1,x,q\n");
    let named = |list: &str| {
        let report = scratch
            .run(&format!("grid in.csv --json --axes {list}"))
            .ok()
            .json();
        (
            report["axes"][0]["columns"][0].clone(),
            report["axes"][0]["size"].clone(),
        )
    };
    assert_eq!(named("a+b,C++"), (json!("a+b"), json!(2)));
    assert_eq!(named("b+a"), (json!("b"), json!(3)));
    assert_eq!(named("c+++a+b"), (json!("C++"), json!(3)));
    scratch
        .run("grid in.csv --axes b+a,a")
        .fails_with(&["\"a\" is in two axes"]);
    scratch
        .run("grid in.csv --axes b+z")
        .fails_with(&["no column \"z\""]);
    scratch
        .run("grid in.csv --axes b+a --regular b+a")
        .fails_with(&["do not make dates"]);
}

#[test]
fn a_month_is_read_with_the_year_that_it_determines() {
    let rows = ["a", "b"].map(|store| {
        ["2023,11", "2023,12", "2024,1", "2024,3"]
            .map(|month| format!("{store},{month}\n"))
            .concat()
    });
    let scratch = Scratch::with(format!("store,year,month\n{}", rows.concat()));
    scratch
        .run("grid in.csv --check")
        .ok()
        .notes("skips \"2\";");
    scratch.run("grid in.csv --regular month --out out").ok();
    assert_eq!(
        scratch.read("out/missing.csv"),
        "store,month,year\na,2,2024\nb,2,2024\n"
    );
}
