//! Small tables, each with a trap for `--auto`.

use serde_json::json;

use crate::harness::{Run, Scratch, project_path, sorted};

pub fn case(name: &str) -> Scratch {
    Scratch::with(std::fs::read(project_path(&format!("tests/cases/schema/{name}.csv"))).unwrap())
}

/// Each component as "key -> other columns", sorted.
pub fn tables(run: &Run) -> Vec<String> {
    let describe = |entry: &serde_json::Value| {
        let list = |field: &str| -> Vec<String> {
            serde_json::from_value(entry[field].clone()).unwrap_or_default()
        };
        let key = Some(list("optional_key"))
            .filter(|key| !key.is_empty())
            .unwrap_or(list("key"));
        format!(
            "{} -> {}",
            key.join(","),
            list("columns")[key.len()..].join(",")
        )
    };
    sorted(
        run.json()["components"]
            .as_array()
            .unwrap()
            .iter()
            .map(describe),
    )
}

fn found(name: &str, options: &str) -> Vec<String> {
    tables(&case(name).round_trip(&format!("--auto {options}")).0)
}

#[test]
fn a_typo_does_not_steal_the_key() {
    let scratch = case("typo-steals-key");
    let run = scratch.round_trip("--auto").0;
    assert_eq!(
        tables(&run),
        [
            "customer_id -> city,tier",
            "order_id -> customer_id,customer_name"
        ]
    );
    let example = json!({"key": ["2"], "usual": "Bo Park", "found": "Bo Prak", "rows": 1, "first_row": 8,
 "verdict": "slip", "why": "it is a rare spelling, a letter or two away"});
    let conflict = json!({"key": ["customer_id"], "column": "customer_name", "rows": 1, "slips": 1, "keys": 1, "repaired": false, "examples": [example]});
    assert_eq!(
        (&run.json()["conflicts"], &run.json()["extra"]),
        (&json!([conflict]), &json!(null))
    );
    scratch
        .run("in.csv --auto")
        .ok()
        .says("customer_id determines customer_name except in 1 row: \"Bo Prak\", usually \"Bo Park\"")
        .says("tabdecomp in.csv --auto --repair --tolerance 1");

    let run = scratch.round_trip("--auto --repair --tolerance 1").0;
    assert_eq!(run.components()[1], "customer_id,customer_name,city,tier:3");
    assert!(
        scratch
            .read("out/conflicts.csv")
            .contains("\ncustomer_id,2,customer_name,Bo Park,Bo Prak,1,8,false,true,slip,")
    );
    assert_eq!(
        scratch.run("join out --repaired").ok().out,
        scratch.read("in.csv").replace("Prak", "Park")
    );
}

#[test]
fn a_mild_fan_out_is_split_and_its_sums_are_given() {
    // Two repeated rows do not show where a column of two values belongs.
    let tables = found("mild-fanout", "").join("; ").replace("status,", "");
    assert_eq!(
        tables,
        "order_id -> order_amount; payment_id -> order_id,payment_amount"
    );
    case("mild-fanout")
        .run("in.csv --auto")
        .ok()
        .says("order_amount: 394 in the flat table, 214 in order");
}

#[test]
fn a_measurement_is_no_key() {
    let expected = [
        " -> Site,VisitDate,Crew,Pass,Length",
        "Site,VisitDate,Pass -> Effort",
    ];
    assert_eq!(found("measure-as-key", "--max-key 3"), expected);
    assert!(
        !case("measure-as-key")
            .run("in.csv")
            .ok()
            .out
            .contains("key Effort")
    );
}

#[test]
fn of_equivalent_columns_the_likeliest_is_the_key() {
    assert_eq!(
        found("null-key-row", ""),
        ["album -> artist,year", "track_id -> album"]
    );
    let expected = [
        "dest -> dest_name,dest_country",
        "flight_id -> origin,dest",
        "origin -> origin_name,origin_country",
    ];
    assert_eq!(found("same-entity-twice", ""), expected);
    assert_eq!(found("code-label-missed", "")[1], "inventory -> inv_year");
}

#[test]
fn a_blank_key_is_an_optional_relationship() {
    let run = case("null-key-blocks")
        .round_trip("--auto --repair --tolerance 100%")
        .0;
    assert_eq!(
        tables(&run),
        ["album_id -> album", "track_id -> album_id,artist"]
    );
    assert_eq!(
        run.json()["components"][1]["optional_key"],
        json!(["album_id"])
    );
    assert_eq!(run.json()["extra"], json!(null));
}

#[test]
fn values_in_a_groups_first_row_only_get_a_hint_that_works() {
    case("first-row-only")
        .run("in.csv --auto")
        .ok()
        .notes("--fill-down Status,Total");
    assert!(
        found("first-row-only", "--fill-down Status,Total")
            .contains(&"Name -> Email,Created,Status,Total".into())
    );
}

#[test]
fn a_total_is_pointed_out_and_is_no_entity() {
    let run = case("total-auto")
        .round_trip("--auto")
        .0
        .notes("looks like a total");
    assert!(
        tables(&run)
            .iter()
            .all(|table| !table.starts_with("shop") || table.contains("town"))
    );
}

#[test]
fn parts_of_a_date_copies_and_constants_make_no_tables() {
    let row = |n: u32| {
        let (month, shop) = (1 + n % 12, n % 7);
        let name = [
            "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
        ][month as usize - 1];
        format!(
            "{n},2025-{month:02}-{:02},{month},{name},{1},{1},{shop},Shop {2},NO,{3}\n",
            1 + n / 12 % 9,
            n % 11,
            ["A", "B", "C", "D", "E", "F", "G"][shop as usize],
            n * 37 % 101
        )
    };
    let header = "sale_id,sold,m,label,till_id,till_id_1,shop_id,shop_name,country,takings\n";
    let run = Scratch::with(header.to_owned() + &(0..600).map(row).collect::<String>())
        .round_trip("--auto")
        .0;
    assert_eq!(
        tables(&run),
        [
            "sale_id -> sold,m,label,till_id,till_id_1,shop_id,country,takings",
            "shop_id -> shop_name"
        ]
    );
}

#[test]
fn the_tree_shows_every_name_key_and_column_at_any_width() {
    let scratch = Scratch::new();
    let header = scratch.read("data/sales.csv");
    for width in [20, 40, 120] {
        let run = Run::of(
            scratch
                .binary()
                .env("COLUMNS", width.to_string())
                .args(["data/sales.csv", "--auto"]),
            b"",
        )
        .ok();
        let tree = run.out.split("\n\n").nth(1).unwrap();
        assert!(
            tree.lines().all(|line| line.chars().count() <= width),
            "{tree}"
        );
        let words: Vec<&str> = tree.split([' ', ',', '\n']).collect();
        for name in header
            .lines()
            .next()
            .unwrap()
            .split(',')
            .chain(["order", "store", "key"])
        {
            assert!(words.contains(&name), "no {name} in {tree}");
        }
    }
}

#[test]
fn a_plain_run_leads_with_the_tree_and_not_with_rows() {
    let shown = Scratch::new()
        .run("data/sales.csv")
        .ok()
        .says("It is a join of 4 tables")
        .says("data/sales.csv --auto")
        .out;
    assert!(
        !shown.contains('┌') && !shown.contains("_etc.csv"),
        "{shown}"
    );
}
