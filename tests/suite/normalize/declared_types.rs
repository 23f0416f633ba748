//! With its own schema, every run has the same files, columns and types, or stops.

use serde_json::Value;

use super::{case, csv_of};
use crate::harness::{Run, Scratch, project_path};

/// `day1.csv` has been normalized into `first` by `day.toml`, which has `rest = true` and no types.
fn daily() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/loads/daily"), ".");
    scratch
        .run("normalize day1.csv --schema day.toml --out first")
        .ok();
    scratch
}

fn by_first(scratch: &Scratch, input: &str) -> Run {
    scratch.run(&format!(
        "normalize {input} --schema first/schema.toml --out next --force --json"
    ))
}

/// The files with their columns, and the type of each column.
fn shape(scratch: &Scratch, folder: &str) -> (Vec<String>, Vec<Value>) {
    let manifest: Value =
        serde_json::from_str(&scratch.read(&format!("{folder}/manifest.json"))).unwrap();
    let fields = |list: &str, names: [&'static str; 2]| {
        let entries = manifest[list].as_array().unwrap().iter();
        Vec::from_iter(entries.flat_map(|entry| names.map(|name| entry[name].clone())))
    };
    (
        scratch.list(folder),
        [
            fields("components", ["file", "columns"]),
            fields("types", ["column", "type"]),
        ]
        .concat(),
    )
}

#[test]
fn another_order_another_case_and_no_rows_give_the_same_tables() {
    let scratch = daily();
    let header = "order_id,qty,note,country,name,rate";
    scratch.write("empty.csv", format!("{header}\n"));
    scratch.write(
        "upper.csv",
        scratch
            .read("day1.csv")
            .replace(header, &header.to_uppercase()),
    );
    for input in ["day2_order.csv", "upper.csv", "empty.csv"] {
        by_first(&scratch, input).ok();
        assert_eq!(shape(&scratch, "next"), shape(&scratch, "first"), "{input}");
        scratch.run(&format!("verify {input} next")).ok();
    }
}

#[test]
fn a_retyped_or_missing_column_stops_the_run() {
    let scratch = daily();
    by_first(&scratch, "day2_decimal.csv")
        .exits(1)
        .notes("row 3: qty = \"2.5\"");
    by_first(&scratch, "day2_missing.csv")
        .exits(1)
        .notes("it lacks \"qty\"");
    assert!(!scratch.path("next").exists());

    scratch.edit(
        "first/schema.toml",
        "qty = \"integer\"",
        "qty = \"decimal(9,1)\"",
    );
    by_first(&scratch, "day2_decimal.csv").ok();
    assert!(scratch.read("next/orders.csv").contains("\n1,2.0,"));
    scratch.edit("first/schema.toml", "decimal(9,1)", "money");
    by_first(&scratch, "day1.csv").fails_with(&["schema.toml, line", "no type \"money\""]);
}

#[test]
fn a_new_column_goes_to_the_rest_or_stops_the_run() {
    let scratch = daily();
    let wider = scratch.read("day1.csv").replace('\n', ",x\n");
    scratch.write("wider.csv", wider.replacen(",x\n", ",gift\n", 1));
    by_first(&scratch, "wider.csv")
        .ok()
        .notes("does not name \"gift\"");
    assert!(
        scratch
            .read("next/schema.toml")
            .contains("\ngift = \"text\"")
    );

    scratch.run("normalize day1.csv --out first --force").ok();
    by_first(&scratch, "wider.csv")
        .exits(1)
        .notes("\"gift\" is new, with values such as \"x\"");
}

#[test]
fn what_the_first_file_showed_of_dates_and_numbers_holds_for_the_next() {
    let file =
        |rows: &[[&str; 3]]| csv_of("day,amount,remark", rows.iter().map(|row| row.to_vec()));
    let scratch = Scratch::with(file(&[
        ["25/03/2024", "12,5", "NA"],
        ["26/03/2024", "NA", "late"],
    ]));
    scratch.run("normalize in.csv --out first").ok();
    scratch.write("in.csv", file(&[["01/04/2024", "1.200", "NA"]]));
    by_first(&scratch, "in.csv").ok();
    assert_eq!(
        scratch.read("next/record.csv"),
        "day,amount,remark\n2024-04-01,1200.0,\n"
    );

    scratch.write("in.csv", file(&[["04/25/2024", "1", ""]]));
    by_first(&scratch, "in.csv")
        .exits(1)
        .notes("day = \"04/25/2024\"");
}

#[test]
fn a_typed_file_keeps_to_the_types_of_the_first() {
    let scratch = daily();
    for name in ["day1", "day2_order", "day2_decimal"] {
        scratch.run(&format!("{name}.csv --out {name} -q")).ok();
        scratch
            .run(&format!("join {name} --out {name}.parquet"))
            .ok();
    }
    scratch
        .run("normalize day1.parquet --out first --force")
        .ok();
    by_first(&scratch, "day2_order.parquet").ok();
    by_first(&scratch, "day2_decimal.parquet")
        .exits(1)
        .notes("qty = \"2.5\"");
}

#[test]
fn a_list_keeps_its_columns_whatever_its_cells() {
    let scratch = case("steps/menu");
    scratch.run("normalize in.csv --out first").ok();
    let text = scratch.read("in.csv");
    scratch.write("empty.csv", format!("{}\n", text.lines().next().unwrap()));
    by_first(&scratch, "empty.csv").ok();
    assert_eq!(shape(&scratch, "next").1, shape(&scratch, "first").1);
}

#[test]
fn a_code_among_codes_is_no_blank_key() {
    let scratch = daily();
    let run = scratch
        .run("day2_na_typo.csv --schema day.toml --repair --json")
        .ok();
    assert_eq!(
        run.json()["conflicts"][0]["examples"][0]["usual"],
        "Namibia"
    );
    assert_eq!(run.repaired_rows(), 1);
}
