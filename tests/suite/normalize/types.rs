//! What text is typed as, and what stays text.

use super::csv_of;
use crate::harness::{Run, Scratch};

/// The run on one column, its type, and its values in the folder. The lists are parted by `|`.
#[track_caller]
fn typed(name: &str, texts: &str, options: &str) -> (Run, String, String) {
    let rows = texts
        .split('|')
        .zip('a'..)
        .map(|(text, label)| vec![format!("line {label}"), text.into()]);
    let scratch = Scratch::with(csv_of(&format!("remark,{name}"), rows));
    scratch.write("one.toml", "[tables.t]\nrest = true");
    let run = scratch.normalized(&format!("--schema one.toml {options}"));
    let file = scratch.read("out/t.csv");
    let values = file
        .lines()
        .skip(1)
        .map(|line| line.split_once(',').unwrap().1.trim_matches('"'));
    let kind = run.json()["types"][1]["type"].as_str().unwrap().into();
    (run, kind, Vec::from_iter(values).join("|"))
}

#[test]
fn numbers_dates_and_nulls_are_read_from_their_spellings() {
    let cases = [
        (
            "price",
            "$1,200.00|($35.10)|$7.00",
            "decimal(18,2)",
            "1200.00|-35.10|7.00",
        ),
        (
            "sales",
            "261,96|1.204,5|3",
            "decimal(18,2)",
            "261.96|1204.50|3.00",
        ),
        (
            "price",
            "240|12.5|9.99|NA",
            "decimal(18,2)",
            "240.00|12.50|9.99|",
        ),
        ("share", "12%|7.5%|0", "decimal(18,3)", "0.120|0.075|0.000"),
        (
            "people",
            "1,200|950|12,345,678",
            "integer",
            "1200|950|12345678",
        ),
        (
            "ratio",
            "0.30000000000000004|1e-12|2",
            "double",
            "0.30000000000000004|1e-12|2.0",
        ),
        ("customer_id", "17850.0|12.0|", "integer", "17850|12|"),
        (
            "sold",
            "08.11.2019|01.02.2020",
            "date",
            "2019-11-08|2020-02-01",
        ),
        (
            "sold",
            "2/24/2003 0:00|1/6/2003 13:05",
            "timestamp",
            "2003-02-24T00:00:00|2003-01-06T13:05:00",
        ),
        (
            "sold",
            "13/01/2024|01/02/2024|-",
            "date",
            "2024-01-13|2024-02-01|",
        ),
        (
            "sold",
            "Jan 5, 2024|17-MAR-21",
            "date",
            "2024-01-05|2021-03-17",
        ),
        (
            "order_date",
            "20240131|20231201",
            "date",
            "2024-01-31|2023-12-01",
        ),
        (
            "at",
            "2024-01-01T00:30:00+01:00|2024-07-01T12:00:00Z",
            "timestamptz",
            "2023-12-31T23:30:00Z|2024-07-01T12:00:00Z",
        ),
        ("start", "9:30 PM|12:05 AM", "time", "21:30:00|00:05:00"),
        ("paid", "TRUE|False", "boolean", "true|false"),
    ];
    for (name, texts, kind, values) in cases {
        let (_, found_kind, found) = typed(name, texts, "");
        assert_eq!((&*found_kind, &*found), (kind, values), "{texts}");
    }
}

#[test]
fn what_a_type_would_change_stays_text_with_a_note() {
    let cases = [
        ("area", "00601|10001", "identifiers"),
        ("zip", "10001|94110", "identifiers"),
        ("contact", "+4915112345678|+4930123456", "identifiers"),
        ("card", "4111111111111111|5500005555555559", "identifiers"),
        ("version", "1.2|2.5", "identifiers"),
        ("python", "3.9|3.10|3.11", "identifiers"),
        ("item_id", "1|1.0|2", "identifiers"),
        (
            "sold",
            "01/02/2024|03/04/2024",
            "--day-first or --month-first",
        ),
        (
            "weight",
            "1,204|3,456",
            "--decimal-point or --decimal-comma",
        ),
        ("born", "1/15/24|3/20/98", "century"),
        ("price", "$5|€7", "not of one kind"),
        ("share", "12%|15", "not of one kind"),
        ("price", "1.5|2.5|3|ask us", "\"ask us\""),
        ("sold", "2024-01-31|2024-02-29|2023-02-29", "\"2023-02-29\""),
    ];
    for (name, texts, note) in cases {
        let (run, kind, values) = typed(name, texts, "");
        assert_eq!((&*kind, &*values), ("text", texts));
        run.notes(note);
    }
    assert_eq!(typed("length", "3:45|12:10", "").1, "text");
}

#[test]
fn options_settle_what_the_values_leave_open() {
    assert_eq!(
        typed("sold", "01/02/2024|03/04/2024", "--day-first").2,
        "2024-02-01|2024-04-03"
    );
    assert_eq!(
        typed("sold", "01/02/2024|03/04/2024", "--month-first").2,
        "2024-01-02|2024-03-04"
    );
    assert_eq!(
        typed("weight", "1,204|3,456", "--decimal-comma").2,
        "1.204|3.456"
    );
    assert_eq!(
        typed("weight", "1,204|3,456", "--decimal-point").2,
        "1204|3456"
    );
    assert_eq!(typed("price", "1.50|NA", "--text price").2, "1.50|NA");
    Scratch::new()
        .run("normalize data/sales.csv --text prise")
        .fails_with(&["no column \"prise\""]);
}

#[test]
fn other_columns_settle_it_too() {
    let scratch = Scratch::with(
        "ordered,shipped,kg,eur,country,remark,n\n01/02/2024,13/02/2024,\"1,204\",\"2,5\",NA,NA,NA\n03/04/2024,05/04/2024,\"3,456\",7,DE,late,1\n",
    );
    scratch.write("one.toml", "[tables.t]\nrest = true");
    scratch
        .normalized("--schema one.toml")
        .notes("\"01/02/2024\" as 2024-02-01 in ordered");
    // NA is null among numbers and words, but Namibia among codes.
    assert!(
        scratch
            .read("out/t.csv")
            .contains("\n2024-02-01,2024-02-13,1.204,2.5,NA,,\n")
    );
}

#[test]
fn the_folder_is_of_version_3_and_its_files_are_named_after_their_tables() {
    let scratch = Scratch::new();
    let run = scratch
        .run("normalize data/sales.csv --out out --json")
        .ok();
    assert_eq!(run.json()["format_version"], 3);
    let tables = ["order.csv", "order_line.csv", "product.csv", "store.csv"];
    assert!(
        tables
            .iter()
            .all(|file| scratch.list("out").contains(&file.to_string()))
    );
    scratch.edit("out/product.csv", ".", "1.");
    let verdict = scratch.run("verify data/sales.csv out").exits(1);
    verdict.says("\"product.csv\" was cut or edited");
}
