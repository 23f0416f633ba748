//! Which tables are drawn, what they are called, and how that is explained and changed.

use serde_json::json;

use super::case;
use crate::harness::Scratch;

#[test]
fn lookups_on_names_and_on_pairs_are_drawn() {
    let run = case("lookups/hotel-city").normalized("");
    let hotels = run.table("hotel_city");
    assert_eq!(
        (&hotels["key"], &hotels["rows"]),
        (&json!(["hotel", "city"]), &json!(6))
    );
    case("lookups/roster-6").normalized("").table("pupil");
    let run = case("lookups/roster").normalized("");
    assert_eq!(
        run.table("pupil")["columns"],
        json!(["Pupil Name", "Pupil Email"])
    );
    assert_eq!(
        run.table("tutor")["columns"],
        json!(["Tutor Name", "Tutor Email"])
    );
}

#[test]
fn what_narrowly_loses_is_offered_and_can_be_drawn() {
    let scratch = case("lookups/date-parts");
    assert!(
        scratch.normalized("").table("product")["columns"]
            .to_string()
            .contains("Unit Cost")
    );
    scratch.run("normalize in.csv").ok().says("--table Date");
    assert!(
        scratch
            .read("out/schema.toml")
            .contains("\n# key = [\"Date\"]\n")
    );
    let run = scratch.normalized("--table date");
    assert!(
        run.table("date")["columns"].to_string().contains("Year")
            && run.table("product")["key"] == json!(["Product"])
    );
    scratch
        .run("in.csv --auto --table Date")
        .ok()
        .says("key Date");
    scratch
        .normalized("--table Units")
        .notes("no column follows \"Units\"");
    scratch
        .run("normalize in.csv --table Dat")
        .fails_with(&["did you mean \"Date\""]);
}

#[test]
fn an_extracted_lookup_has_a_short_name_and_no_row_for_a_blank() {
    let run = case("lookups/date-parts")
        .run("normalize in.csv --json --extract Date,Year")
        .ok();
    assert_eq!(run.table("date")["key"], json!(["date_id"]));
    let scratch = case("lookups/blank-extract");
    assert_eq!(
        scratch.normalized("--extract country").table("country")["optional_key"],
        json!(["country_id"])
    );
    assert!(
        scratch
            .read("out/country.csv")
            .lines()
            .all(|line| line.starts_with("\"\"") || !line.ends_with(','))
    );
}

#[test]
fn tables_are_named_after_what_they_hold() {
    let scratch = case("lookups/table-name");
    assert_eq!(
        scratch.normalized("").table("entity")["key"],
        json!(["guid"])
    );
    scratch.write(
        "museum_specimens_2024.csv",
        "guid,species,mass\nM1,Lepus,4\nM2,Lepus,5\nM3,Myotis,4\n",
    );
    scratch
        .run("normalize museum_specimens_2024.csv --json")
        .ok()
        .table("specimen");
    let row = |n: usize| format!("{n},{},Customer {},{}\n", n % 6, n % 6, n * n % 17);
    let scratch = Scratch::with(
        "index,c_custkey,c_name,total\n".to_owned() + &String::from_iter((0..60).map(row)),
    );
    scratch.normalized("").table("customer");
}

#[test]
fn the_explanation_has_every_table_and_column_in_the_terminal_and_the_report() {
    let scratch = Scratch::new();
    for command in ["normalize data/sales.csv", "data/sales.csv --auto"] {
        let run = scratch
            .run(&format!("{command} --explain --report r.html --force"))
            .ok();
        let report = scratch.read("r.html");
        for start in [
            "Why order_line: ",
            "Why store: ",
            "columns follow its key",
            "postcode: ",
            "unit_price: ",
            "(next: ",
        ] {
            assert!(
                run.out.contains(start) && report.contains(start),
                "{start}: {}",
                run.out
            );
        }
        assert!(!scratch.run(command).ok().out.contains("Why "));
    }
}
