//! `join` and `verify`, on good folders, damaged ones, and those of every format version.

use crate::harness::{SQUARE, Scratch, parse_csv, project_path};

fn edited(file: &str, old: &str, new: &str) -> Scratch {
    let scratch = Scratch::with(SQUARE);
    scratch.run("in.csv --out out").ok();
    scratch.edit(file, old, new);
    scratch
}

#[test]
fn folders_of_format_version_1_open_whole() {
    let root = project_path("tests/formats/v1");
    for name in ["product", "shared", "auto", "defect"] {
        let scratch = Scratch::new();
        scratch.copy_in(&root.join(name), "out");
        let table = std::fs::read_to_string(root.join(format!("{name}.csv"))).unwrap();
        scratch.pipe("verify - out", table.as_bytes()).ok();
        assert_eq!(
            parse_csv(&scratch.run("join out").ok().out),
            parse_csv(&table),
            "{name}"
        );
    }
}

#[test]
fn a_folder_with_generated_columns_opens_whole() {
    let (root, scratch) = (project_path("tests/formats/v2"), Scratch::new());
    scratch.copy_in(&root.join("generated"), "out");
    let table = std::fs::read_to_string(root.join("generated.csv")).unwrap();
    scratch.pipe("verify - out", table.as_bytes()).ok();
    assert_eq!(
        parse_csv(&scratch.run("join out").ok().out),
        parse_csv(&table)
    );
    assert!(!scratch.run("join out --repaired").ok().out.contains("Prak"));
}

#[test]
fn a_manifest_needs_only_its_core_fields() {
    let scratch = Scratch::with(SQUARE);
    scratch.write("out/a.csv", "a\n1\n2\n");
    scratch.write("out/b.csv", "b\nx\ny\n");
    let components = r#"[{"file": "a.csv", "columns": ["a"], "rows": 2}, {"file": "b.csv", "columns": ["b"], "rows": 2}]"#;
    scratch.write("out/manifest.json", format!(r#"{{"format_version": 1, "columns": ["a", "b"], "rows": 4, "csv": {{"delimiter": ","}}, "components": {components}, "missing": null, "extra": null}}"#));
    assert_eq!(scratch.run("join out").ok().out, SQUARE);
    scratch.write("out/b.csv", "b\nx\n");
    scratch.run("join out").fails_with(&["b.csv", "1 row"]);
}

#[test]
fn verify_shows_the_rows_that_differ() {
    let scratch = edited("in.csv", "2,y", "2,z");
    scratch
        .run("verify in.csv out")
        .exits(1)
        .says("1 row only in the input")
        .says("│ 2 ┆ z │")
        .says("│ 2 ┆ y │");
    assert_eq!(
        scratch.run("verify in.csv out --json").exits(1).json()["only_in_folder"]["examples"][0][1],
        "y"
    );
    edited("in.csv", "2,y", "2,y\n2,y")
        .run("verify in.csv out")
        .exits(1)
        .says("1 row only in the input");
    edited("in.csv", "a,b", "b,a")
        .run("verify in.csv out")
        .exits(1)
        .says("has the columns");
}

#[test]
fn a_cut_or_edited_component_is_noticed() {
    for (old, new) in [("y\n", ""), ("y", "z"), ("\n", "\r\n")] {
        let scratch = edited("out/b.csv", old, new);
        scratch
            .run("join out")
            .fails_with(&["b.csv", "cut or edited"]);
        scratch
            .run("verify in.csv out")
            .exits(1)
            .says("cut or edited");
    }
}

#[test]
fn a_bad_manifest_is_refused() {
    let cases = [
        (
            "\"format_version\": 1",
            "\"format_version\": 4",
            "newer tabdecomp",
        ),
        ("\"a.csv\"", "\"../in.csv\"", "outside the folder"),
        ("\"a.csv\"", "\"/in.csv\"", "outside the folder"),
        ("\"a.csv\"", "\"gone.csv\"", "gone"),
        ("\"a\",", "\"c\",", "exactly its columns"),
        ("\"rows\": 4", "\"rows\": -4", "line"),
    ];
    for (old, new, expected) in cases {
        let scratch = edited("out/manifest.json", old, new);
        scratch.run("join out").fails_with(&[expected]);
        scratch.run("verify in.csv out").fails_with(&[expected]);
    }
    Scratch::new()
        .run("join data")
        .fails_with(&["no manifest.json"]);
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_folder_is_refused() {
    let scratch = Scratch::with(SQUARE);
    scratch.shell("tabdecomp in.csv -qo out && mv out/a.csv . && ln -s ../a.csv out/ && tabdecomp join out").fails_with(&["outside the folder"]);
}

#[test]
fn components_are_read_by_the_manifest_not_by_guessing() {
    let text = "\"sep=,\";\"x|y\"\n1,5;a|b\n1,5;\n2,5;a|b\n2,5;\n";
    let (run, rows) = Scratch::with(text).round_trip("-d ;");
    assert_eq!(run.components().len(), 2);
    assert_eq!(
        rows,
        parse_csv("\"sep=,\",x|y\n\"1,5\",a|b\n\"1,5\",\n\"2,5\",a|b\n\"2,5\",\n")
    );
}

#[test]
fn join_writes_either_format() {
    let scratch = Scratch::new();
    scratch.run("data/sales.csv --auto --out out").ok();
    for file in ["back.csv", "back.tsv", "back.parquet"] {
        scratch.run(&format!("join out --out {file}")).ok();
        scratch.run(&format!("verify {file} out")).ok();
    }
    assert!(scratch.read("back.tsv").starts_with("order_id\tline\t"));
    assert!(
        scratch
            .run("join out --no-headers")
            .ok()
            .out
            .starts_with("9001,")
    );
}
