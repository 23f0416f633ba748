//! Lists, numbered columns and structs, as rows and columns of their own.

use std::sync::Arc;

use fastrand::Rng;
use serde_json::{Value, json};
use tabdecomp::arrow::array::{ArrayRef, DictionaryArray, RecordBatch, StringArray, UInt8Array};
use tabdecomp::{ErrorKind, NormalizeOptions, Table, normalize};

use crate::harness::{Scratch, parse_csv};
use crate::model::for_seeds;
use crate::roles::{case, having, normalized, normalized_twice, survives_damage, table};

const FOODS: [&str; 6] = ["tacos", "soup", "tea", "juice", "rice", "pie"];

fn replaced(components: &[Value]) -> Vec<&Value> {
    Vec::from_iter(
        having(components, "child_of")
            .into_iter()
            .map(|entry| &entry["child_of"]["columns"]),
    )
}

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

/// One to three foods, which take turns to come first.
fn foods(row: usize) -> Vec<&'static str> {
    Vec::from_iter((0..=row % 3).map(|item| FOODS[(row / 3 + item) % 6]))
}

fn with_cells(cell: impl Fn(usize) -> String) -> Scratch {
    table(
        "stall_id,foods",
        (0..36).map(|row| format!("{row},{}", quoted(&cell(row)))),
    )
}

#[test]
fn a_list_becomes_rows() {
    let scratch = case("menu.csv");
    let components = normalized_twice(&scratch, "");
    let child = having(&components, "child_of")[0];
    assert_eq!(
        child["columns"],
        json!(["permit_no", "menu_position", "menu_item"])
    );
    let rows = scratch.read(&format!("out/{}", child["file"].as_str().unwrap()));
    assert!(
        rows.contains("P100,1,tacos\nP100,2,juice\nP100,3,tea\n"),
        "{rows}"
    );

    let components = normalized_twice(&scratch, "--extract menu");
    assert_eq!(having(&components, "lookup_of")[0]["rows"], 8);
    assert!(replaced(&normalized(&scratch, "--no-list menu")).is_empty());
}

#[test]
fn repeated_headers_become_rows() {
    let manifest = case("repeated-headers.csv")
        .run("normalize in.csv --json")
        .ok()
        .json();
    let expected = [
        json!(["Sprint", "Sprint_2", "Sprint_3"]),
        json!(["Labels", "Labels_2"]),
    ];
    assert_eq!(
        replaced(manifest["components"].as_array().unwrap()),
        expected.each_ref()
    );
}

#[test]
fn slots_of_several_columns_become_lines_with_a_lookup() {
    let components = normalized_twice(&case("item-slots.csv"), "");
    assert_eq!(components.len(), 3);
    assert_eq!(replaced(&components)[0].as_array().unwrap().len(), 12);
    let products = having(&components, "lookup_of")[0];
    assert_eq!(
        products["columns"],
        json!(["item_sku", "item_name", "item_price"])
    );
    assert_eq!(products["rows"], 5);
}

#[test]
fn a_struct_becomes_columns_and_a_parquet_list_rows() {
    let scratch = case("nested.parquet");
    std::fs::rename(scratch.path("in.csv"), scratch.path("in.parquet")).unwrap();
    for format in ["csv", "parquet"] {
        let run = scratch.run(&format!(
            "normalize in.parquet --out out --force --json --format {format}"
        ));
        let run = run.ok();
        assert!(
            run.components()
                .contains(&"contact_id,contact_name,contact_email:7".into()),
            "{}",
            run.out
        );
        assert_eq!(
            replaced(run.json()["components"].as_array().unwrap()),
            [&json!(["tags"])]
        );
        scratch.run("verify in.parquet out").ok();
    }
    survives_damage(&scratch);
}

#[test]
fn lists_in_brackets_lose_their_quotes() {
    for [open, between, close] in [
        ["[\"", "\", \"", "\"]"],
        ["['", "', '", "']"],
        ["{", ",", "}"],
    ] {
        let scratch = with_cells(|row| format!("{open}{}{close}", foods(row).join(between)));
        let components = normalized_twice(&scratch, "");
        assert_eq!(components[0]["columns"], json!(["stall_id"]));
        let rows = scratch.read(&format!("out/{}", components[1]["file"].as_str().unwrap()));
        assert!(
            rows.starts_with("stall_id,food_position,food\n0,1,tacos\n1,1,tacos\n1,2,soup\n"),
            "{rows}"
        );
    }
}

#[test]
fn an_irregular_cell_is_kept_as_it_was_written() {
    let scratch = with_cells(|row| {
        if row == 5 {
            "tea;;tea ;".into()
        } else {
            foods(row).join("; ")
        }
    });
    let components = normalized_twice(&scratch, "");
    assert_eq!(
        components[0]["columns"],
        json!(["stall_id", "foods_as_written"])
    );
    let rows = scratch.read(&format!("out/{}", components[1]["file"].as_str().unwrap()));
    assert!(rows.contains("5,1,tea\n5,2,tea\n6,"), "{rows}");
}

#[test]
fn a_lookup_gets_the_child_of_its_own_column() {
    let row = |sale: usize| {
        format!(
            "{sale},{0},Stall {0},{1}",
            sale % 18,
            foods(sale % 18).join("|")
        )
    };
    let components = normalized_twice(
        &table("sale_id,stall_id,stall_name,stall_foods", (0..90).map(row)),
        "",
    );
    let child = having(&components, "child_of")[0];
    assert_eq!(
        (&child["child_of"]["on"], &child["rows"]),
        (&json!(["stall_id"]), &json!(36))
    );
}

#[test]
fn rows_without_a_key_get_an_id() {
    let scratch = table("foods", (0..40).map(|row| foods(row % 20).join("|")));
    let components = normalized_twice(&scratch, "");
    assert_eq!(components[0]["key"], components[1]["child_of"]["on"]);
}

#[test]
fn years_are_positions() {
    let row = |plant: usize| format!("{plant},{}.5,{},{}.25", plant * 3, plant * 7, plant * 11);
    let scratch = table(
        "plant_id,output_2019,output_2020,output_2021",
        (1..20).map(row),
    );
    let components = normalized_twice(&scratch, "");
    let rows = scratch.read(&format!("out/{}", components[1]["file"].as_str().unwrap()));
    assert!(
        rows.starts_with("plant_id,output_year,output\n1,2019,3.50\n1,2020,7.00\n"),
        "{rows}"
    );
}

#[test]
fn names_addresses_and_answers_are_no_lists() {
    let (towns, answers) = (["Leeds", "York", "Hull"], ["yes", "no", "maybe"]);
    let row = |row: usize| {
        let (town, flat) = (
            towns[row % 3],
            if row.is_multiple_of(4) {
                format!("Flat {row}")
            } else {
                String::new()
            },
        );
        let full = format!(
            "{row} Mill Lane, {town}{}",
            if row.is_multiple_of(2) { ", UK" } else { "" }
        );
        let answer = |question: usize| {
            if question < 2 + row % 3 {
                answers[(row / (question + 1) + row / 7) % 3]
            } else {
                ""
            }
        };
        format!(
            "{row},\"Ash{}, Kim{}\",{},{row} Mill Lane,{flat},{}",
            row % 7,
            row % 5,
            quoted(&full),
            [0, 1, 2, 3].map(answer).join(",")
        )
    };
    let scratch = table(
        "id,name,full,address1,address2,q1,q2,q3,q4",
        (0..60).map(row),
    );
    assert!(replaced(&normalized(&scratch, "")).is_empty());
    let asked = normalized_twice(&scratch, "--list q --list full");
    assert_eq!(
        replaced(&asked),
        [&json!(["q1", "q2", "q3", "q4"]), &json!(["full"])]
    );
}

#[test]
fn a_doubtful_list_is_offered() {
    let scratch = with_cells(|row| {
        format!(
            "a{row}{}",
            if row % 2 == 0 {
                format!("|b{row}")
            } else {
                String::new()
            }
        )
    });
    scratch
        .run("normalize in.csv")
        .ok()
        .notes("\"foods\" may hold lists");
    scratch
        .run("normalize in.csv --list fods")
        .fails_with(&["--list", "\"foods\""]);
    scratch
        .run("normalize in.csv --list foods --no-list foods")
        .fails_with(&["both"]);
}

#[test]
fn a_list_past_the_limit_on_rows_is_refused() {
    let cell = Arc::new(StringArray::from(vec!["a|".repeat(70_000)]));
    let column: ArrayRef = Arc::new(DictionaryArray::new(UInt8Array::from(vec![0; 100]), cell));
    let batch = RecordBatch::try_from_iter([("tags", column)]).unwrap();
    let table = Table::from_batches(batch.schema(), vec![batch; 300]).unwrap();
    let error = normalize(&table, &NormalizeOptions::new().list(["tags"])).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains("\"tags\""), "{error}");
}

#[test]
fn mistakes_in_a_schema_are_named() {
    let scratch = with_cells(|row| foods(row).join("|"));
    let schema = "[tables.stall]\nkey = \"stall_id\"\n[tables.menu]\nchild_of = \"stall\"\nlists.food = \"foods\"\n";
    let mistakes = [
        ("\"stall\"", "\"stal\"", "there is no table \"stal\""),
        ("\"foods\"", "\"meals\"", "there is no column \"meals\""),
        ("lists.food", "lists.stall_id", "there already is a column"),
        ("lists.food = \"foods\"", "", "needs either lists or slots"),
        ("child_of = \"stall\"", "", "but no parent"),
    ];
    for (old, new, message) in mistakes {
        scratch.write("menu.toml", schema.replace(old, new));
        scratch
            .run("normalize in.csv --schema menu.toml")
            .fails_with(&["menu.toml", "line", message]);
    }
    scratch.write("menu.toml", schema);
    assert_eq!(normalized(&scratch, "--schema menu.toml")[1]["rows"], 72);
}

#[test]
fn a_damaged_manifest_is_refused() {
    let scratch = case("item-slots.csv");
    normalized(&scratch, "");
    survives_damage(&scratch);
}

/// Two roles with a list each, and a list and slots of the rows' own; with slips, changes, blanks and odd spellings.
#[test]
fn any_table_comes_back_through_any_mix_of_steps() {
    let odd = [
        "",
        " ",
        "NA",
        "|",
        "a||b",
        " a |b",
        "[]",
        "[\"a\\\"\", 'b']",
        "1.0",
        "01",
        "1,5",
        "x\ny",
    ];
    for_seeds(30, |random: &mut Rng| {
        let (dirt, has_key) = (random.usize(20..200), random.bool());
        let mut rows = Vec::new();
        for row in 0..random.usize(1..80) {
            let mut cells = vec![if has_key { row.to_string() } else { "1".into() }];
            for team in [random.usize(..9), random.usize(..9)] {
                let own = [
                    format!("T{team}"),
                    format!("{} United", FOODS[team % 6]),
                    foods(2 * team).join("|"),
                ];
                cells.extend(own.map(|cell| if team == 8 { String::new() } else { cell }));
            }
            cells.push(foods(random.usize(..18)).join("; "));
            let filled = random.usize(..4);
            cells.extend((0..3).map(|slot| {
                if slot < filled {
                    random.u8(..9).to_string()
                } else {
                    String::new()
                }
            }));
            for cell in &mut cells[1..] {
                if random.usize(..dirt) == 0 {
                    *cell = odd[random.usize(..odd.len())].into();
                }
            }
            rows.push(Vec::from_iter(cells.iter().map(|cell| quoted(cell))).join(","));
        }
        let header = "match_id,home_id,home_name,home_foods,away_id,away_name,away_foods,tags,code1,code2,code3";
        let scratch = table(header, rows.into_iter());
        let options = [
            "--list tags",
            "--list code",
            "--list home_foods",
            "--no-repair",
            "--format parquet",
        ];
        let options = Vec::from_iter(options.into_iter().filter(|_| random.bool())).join(" ");
        // A list that rows with a blank key are joined on has to stay where it is.
        let trial = scratch.run(format!("normalize in.csv {options}").trim_end());
        if trial.err.contains("several tables hold its columns")
            && options.contains("--list home_foods")
        {
            return;
        }
        normalized(&scratch, &options);
        let repaired = scratch.run("join out --repaired").ok().out;
        assert_eq!(
            parse_csv(&repaired).len(),
            parse_csv(&scratch.read("in.csv")).len()
        );
    });
}
