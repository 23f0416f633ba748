//! `tabdecomp grid`

mod compound;
mod counts;
mod forms;
mod spans;
mod steps;
mod typed;

use serde_json::json;

use crate::harness::{Scratch, project_path};
use crate::model::{Model, for_seeds};

fn scratch_with(model: &Model) -> Scratch {
    let lines = model
        .rows
        .iter()
        .map(|row| row.iter().map(u32::to_string).collect::<Vec<_>>().join(",") + "\n");
    Scratch::with(model.names.join(",") + "\n" + &lines.collect::<String>())
}

/// A folder with the files of `tests/cases/grid`.
fn cases() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/grid"), ".");
    scratch
}

fn axis(name: &str, size: u32) -> Model {
    Model::new(&[name], (0..size).map(|value| vec![value]).collect())
}

#[test]
fn a_panel_with_gaps() {
    let scratch = Scratch::new();
    let report = scratch
        .run("grid data/rainfall.csv --json --out out")
        .ok()
        .json();
    assert_eq!(
        report["axes"],
        json!([{"columns": ["station", "region"], "size": 6}, {"columns": ["year"], "size": 12}])
    );
    assert_eq!(
        (&report["measures"], &report["missing"], &report["repeated"]),
        (&json!(["rain_mm"]), &json!(6), &json!(0))
    );
    let missing = "station,region,year\nBirch Hill,north,2020\nDry Lake,south,2014\nDry Lake,south,2015\nDry Lake,south,2016\nFox Island,coast,2020\nFox Island,coast,2021\n";
    assert_eq!(scratch.read("out/missing.csv"), missing);
    scratch
        .run("grid data/rainfall.csv --check --out out --force --format parquet")
        .exits(1)
        .says("Dry Lake     ███·········");
    assert_eq!(
        scratch.list("out"),
        ["manifest.json", "missing.parquet", "repeated.parquet"]
    );
    scratch
        .run("grid data/shirts.csv --check")
        .ok()
        .says("complete");
}

#[test]
fn planted_axes_are_found_among_measurements() {
    for_seeds(25, |random| {
        let count = random.usize(2..=7);
        let axes: Vec<Model> = (0..count)
            .map(|index| {
                axis(
                    &format!("axis{index}"),
                    if count < 4 {
                        random.u32(5..12)
                    } else {
                        random.u32(2..4)
                    },
                )
            })
            .collect();
        let mut model = Model::join_all(axes).shuffled(random);
        let gaps = random.usize(..=model.rows.len() / 10);
        model.rows.truncate(model.rows.len() - gaps);
        model.names.extend(["fine", "coarse"].map(String::from));
        model
            .rows
            .iter_mut()
            .for_each(|row| row.extend([random.u32(..100_000), random.u32(..4)]));
        let report = scratch_with(&model).run("grid in.csv --json").ok().json();
        assert_eq!(
            (&report["measures"], &report["missing"]),
            (&json!(["fine", "coarse"]), &json!(gaps))
        );
    });
}

#[test]
fn no_grid_is_invented_from_noise() {
    for_seeds(25, |random| {
        let (rows, values) = (random.usize(30..200), random.u32(2..15));
        let mut model = Model::random(random, "noise", 5, rows, values);
        (0..)
            .zip(&mut model.rows)
            .for_each(|(number, row)| row[0] = number);
        let run = scratch_with(&model)
            .run("grid in.csv --json --check")
            .exits(1);
        assert_eq!(run.json()["axes"], json!([]));
    });
}

#[test]
fn no_grid_is_invented_from_a_lucky_few_of_many_columns() {
    let model = Model::random(&mut fastrand::Rng::with_seed(0), "noise", 60, 12, 3);
    assert_eq!(
        scratch_with(&model).run("grid in.csv --json").ok().json()["axes"],
        json!([])
    );
}

#[test]
fn too_few_axes_give_repeats_and_the_column_that_tells_them_apart() {
    let mut trade = axis("exporter", 5)
        .join(&axis("importer", 5))
        .join(&axis("year", 3));
    trade.rows.retain(|row| row[0] != row[1]);
    trade.names.insert(0, "value".into());
    (0..)
        .zip(&mut trade.rows)
        .for_each(|(number, row)| row.insert(0, 7 * number));
    let scratch = scratch_with(&trade);
    scratch
        .run("grid in.csv")
        .ok()
        .says("nearest is exporter × importer × year, with 20% missing");
    scratch
        .run("grid in.csv --axes exporter,importer --out out")
        .ok()
        .says("5 missing (20%), 20 repeated")
        .says("\"year\" would tell the repeats apart");
    assert!(
        scratch
            .read("out/repeated.csv")
            .starts_with("exporter,importer,rows\n0,1,3\n")
    );
}

#[test]
fn a_few_repeated_rows_do_not_hide_the_grid() {
    let scratch = Scratch::new();
    scratch.write(
        "in.csv",
        scratch.read("data/rainfall.csv") + "Dry Lake,south,2020,1.5\n",
    );
    assert_eq!(scratch.run("grid in.csv --json").ok().json()["repeated"], 1);
}

#[test]
fn a_very_sparse_grid_is_counted_but_not_listed() {
    let scratch = scratch_with(&Model::new(
        &["a", "b", "c", "d"],
        (0..1000).map(|value| vec![value; 4]).collect(),
    ));
    scratch
        .run("grid in.csv --axes a,b,c,d")
        .ok()
        .says("999,999,999,000 missing");
    scratch
        .run("grid in.csv --axes a,b,c,d --out out")
        .fails_with(&["10,000,000"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn tables_without_rows_or_with_one_axis() {
    Scratch::with("a,b\n")
        .run("grid in.csv")
        .ok()
        .says("No grid");
    Scratch::with("a,b\n")
        .run("grid in.csv --axes a,b --out out")
        .ok()
        .says("0 combinations");
    Scratch::with("a,b\n1,x\n1,y\n")
        .run("grid in.csv --axes a")
        .ok()
        .says("1 repeated");
}
