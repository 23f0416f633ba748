//! Components that are folders of parts, and folders whose tables another program writes.

use std::fs;

use tabdecomp::{
    Error, ErrorKind, ExternalSplit, Findings, FoundTable, Options, Table, WriteOptions,
};

use crate::harness::{SQUARE, Scratch, parse_csv, project_path};

const LARGE: &str = "line_customer.parquet";
const PART: &str = "out/line_customer.parquet/part-1.parquet";

/// A copy of the kept folder, as `out`, and of its table.
fn kept() -> Scratch {
    let root = project_path("tests/formats/v2");
    let scratch = Scratch::with(fs::read(root.join("parts.csv")).unwrap());
    fs::create_dir_all(scratch.path("out").join(LARGE)).unwrap();
    let folder = tabdecomp::Folder::open(root.join("parts")).unwrap();
    let tables = folder.manifest().entries().flat_map(|entry| entry.files());
    for file in tables.chain(["manifest.json".into(), "rebuild.sql".into()]) {
        fs::copy(
            root.join("parts").join(&file),
            scratch.path("out").join(&file),
        )
        .unwrap();
    }
    scratch
}

#[test]
fn a_folder_of_parts_opens_whole() {
    let scratch = kept();
    scratch.run("verify in.csv out").ok();
    let joined = scratch.run("join out").ok().out;
    assert_eq!(parse_csv(&joined), parse_csv(&scratch.read("in.csv")));
}

#[test]
fn a_part_that_is_edited_gone_or_outside_is_named() {
    let scratch = kept();
    fs::copy(scratch.path(&PART.replace('1', "0")), scratch.path(PART)).unwrap();
    scratch
        .run("join out")
        .fails_with(&["part-1.parquet", "edited"]);
    fs::remove_file(scratch.path(PART)).unwrap();
    scratch
        .run("join out")
        .fails_with(&["part-1.parquet", "gone"]);
    scratch.edit(
        "out/manifest.json",
        "\"part-1.parquet\"",
        "\"../../in.csv\"",
    );
    scratch.run("join out").fails_with(&["outside"]);
}

#[test]
fn force_replaces_parts_but_never_an_input_or_a_stranger() {
    let scratch = kept();
    scratch.write("square.csv", SQUARE);
    scratch
        .run(&format!("{PART} --out out --force"))
        .fails_with(&["would delete the input"]);
    let stranger = format!("out/{LARGE}/mine.txt");
    scratch.write(&stranger, "mine");
    scratch
        .run("square.csv --out out --force")
        .fails_with(&["mine.txt"]);
    fs::remove_file(scratch.path(&stranger)).unwrap();
    scratch.run("square.csv --out out --force").ok();
    assert_eq!(
        scratch.list("out"),
        ["a.csv", "b.csv", "manifest.json", "rebuild.sql"]
    );
}

#[test]
fn another_program_must_write_what_it_counted() {
    let scratch = kept();
    let part = Table::read(scratch.path(PART)).unwrap();
    let write = |columns: &[&str], rows| {
        let mut found = FoundTable::default();
        (found.columns, found.rows) = (columns.iter().map(|&name| name.into()).collect(), rows);
        let mut findings = Findings::default();
        (findings.rows, findings.components) = (rows, vec![found]);
        let split = ExternalSplit::new(&part, &Options::new(), findings)?;
        split.write(
            scratch.path("new"),
            &[],
            &WriteOptions::new(),
            |_, place| {
                fs::create_dir(place).unwrap();
                fs::copy(scratch.path(PART), place.join("any.parquet")).unwrap();
                Ok::<_, Error>(())
            },
        )
    };
    assert_eq!(write(&["line"], 6).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(
        write(&["line", "customer"], 7).unwrap_err().kind(),
        ErrorKind::Output
    );
    assert!(!scratch.path("new").exists());
    assert_eq!(write(&["line", "customer"], 6).unwrap().format_version, 1);
    scratch.run(&format!("verify {PART} new")).ok();
}
