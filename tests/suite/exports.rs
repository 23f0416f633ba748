//! Where `--sqlite`, `--xlsx` and `--report` may write. tests/peers opens them in other programs.

use tabdecomp::{ErrorKind, Exports, Options, Progress, Table, WriteOptions, decompose};

use crate::harness::{SQUARE, Scratch, project_path};

const FLAGS: [&str; 3] = ["--sqlite", "--xlsx", "--report"];
const ALL: &str =
    "data/orders.csv --auto --repair --sqlite o/a.db --xlsx o/a.xlsx --report o/a.html";

#[test]
fn a_file_is_replaced_only_with_force_and_an_input_never() {
    for flag in FLAGS {
        let scratch = Scratch::with(SQUARE);
        scratch.write("old", "mine");
        scratch.write("schema.toml", "[tables.t]\nrest = true");
        let run = |rest: &str| scratch.run(&format!("in.csv {flag} {rest}"));
        run("old --out parts").fails_with(&["old: the file exists", "--force"]);
        run("data/../in.csv --force").fails_with(&["an input"]);
        run("schema.toml --schema schema.toml --force").fails_with(&["an input"]);
        run("data --force").fails_with(&["a folder"]);
        run("-").fails_with(&["a pipe"]);
        scratch
            .run(&format!("absent.csv {flag} old"))
            .fails_with(&["the file exists"]);
        assert_eq!(scratch.read("old"), "mine");
        run("old --force").ok().says("Wrote old");
        assert!(std::fs::metadata(scratch.path("old")).unwrap().len() > 1000);
        assert_eq!(scratch.list(""), ["data", "in.csv", "old", "schema.toml"]);
    }
}

#[test]
fn no_output_takes_the_place_of_another() {
    let scratch = Scratch::with(SQUARE);
    for outputs in [
        "in.csv --sqlite x --xlsx ./x",
        "in.csv --sqlite x --report x/y",
        "in.csv --report x --out x",
        "in.csv --report x --out x/y",
        "in.csv --report x/manifest.json --out x",
        "in.csv --sqlite x/A.csv --out x",
        "grid in.csv --report x/missing.csv --out x",
    ] {
        scratch
            .run(&format!("{outputs} --force"))
            .fails_with(&["name"]);
        assert_eq!(scratch.list(""), ["data", "in.csv"], "{outputs}");
    }
}

#[test]
fn exports_may_lie_in_the_folder_and_have_the_same_bytes_each_time() {
    let scratch = Scratch::new();
    scratch.run(&format!("{ALL} --out o -j 1")).ok();
    let first = scratch.snapshot("o");
    assert_eq!(scratch.list("o")[..3], ["a.db", "a.html", "a.xlsx"]);
    scratch.write("o/a.db", "stale");
    scratch.run(&format!("{ALL} --out o --force -j 3")).ok();
    assert!(first == scratch.snapshot("o"));
    scratch.run("verify data/orders.csv o").ok();
    scratch
        .run("grid data/rainfall.csv --out g --report g/deep/map.html")
        .ok();
    assert!(scratch.read("g/deep/map.html").contains("class=\"map\""));
    assert_eq!(scratch.list(""), ["data", "g", "o"]);
}

#[test]
fn a_folder_that_fails_leaves_no_export() {
    let scratch = Scratch::with(SQUARE);
    scratch.write("o/a.csv", "mine");
    scratch
        .run("in.csv --out o --force --sqlite a.db --report o/a.html")
        .fails_with(&["in the way"]);
    assert_eq!(scratch.list(""), ["data", "in.csv", "o"]);
    assert_eq!(scratch.list("o"), ["a.csv"]);
}

#[test]
fn a_database_in_use_is_not_replaced() {
    let scratch = Scratch::with(SQUARE);
    scratch.write("a.db", "old");
    scratch.write("a.db-wal", "pages");
    scratch
        .run("in.csv --sqlite a.db --force")
        .fails_with(&["a.db-wal", "open"]);
}

#[test]
fn a_table_too_wide_for_an_engine_is_refused() {
    let header = Vec::from_iter((0..2001).map(|column| format!("c{column}"))).join(",");
    let scratch = Scratch::with(format!(
        "{header}\n{}1\n{}2\n",
        "1,".repeat(2000),
        "2,".repeat(2000)
    ));
    scratch
        .run("in.csv --sqlite a.db")
        .fails_with(&["a.db", "2,001 columns", "--select"]);
    scratch
        .run("in.csv --out o --dialect postgres")
        .fails_with(&["1,600"]);
    assert_eq!(scratch.list(""), ["data", "in.csv"]);
}

#[test]
fn csv_for_excel_with_formulas_points_to_the_workbook() {
    let has_note = |text: &str| {
        let run = Scratch::with(text).run("in.csv --out o").ok();
        run.err.contains("--xlsx")
    };
    assert!(has_note("\u{feff}a,b\n=1+1,x\n2,y\n"));
    assert!(!has_note("a,b\n=1+1,x\n2,y\n"));
    assert!(!has_note("\u{feff}a,b\n-1.5e-3,-\n+2,y\n"));
}

#[test]
fn the_library_exports_and_can_be_cancelled() {
    let scratch = Scratch::new();
    let table = Table::read(scratch.path("data/sales.csv")).unwrap();
    let result = decompose(&table, &Options::new().auto(true)).unwrap();
    let exports = Exports::new()
        .sqlite(scratch.path("a.db"))
        .xlsx(scratch.path("a.xlsx"));
    let progress = Progress::new();
    progress.cancel();
    let cancelled = result.export(&exports, &WriteOptions::new().progress(&progress));
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(scratch.list(""), ["data"]);
    result.export(&exports, &WriteOptions::new()).unwrap();
    assert_eq!(scratch.list(""), ["a.db", "a.xlsx", "data"]);
}

#[test]
fn numbers_that_go_in_as_text_point_to_normalize() {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/exports"), ".");
    for export in [
        "--sqlite a.db",
        "--xlsx a.xlsx",
        "--out o --dialect postgres",
    ] {
        scratch
            .run(&format!("prices.xlsx --auto {export}"))
            .ok()
            .notes("\"price\"; tabdecomp normalize");
    }
    scratch
        .run("data/orders.csv --auto --sqlite b.db")
        .ok()
        .notes("views give text for");
    scratch.write("long.csv", "id,x\n1,0.30000000000000004\n2,1.5\n");
    scratch
        .run("long.csv --xlsx b.xlsx")
        .ok()
        .notes("go in as text, in \"x\"");
}

#[test]
fn a_sum_reads_thousands_and_leaves_out_what_was_filled_down() {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/exports"), ".");
    scratch
        .run("thousands.csv --auto")
        .ok()
        .says("total: 191,409 in the flat table, 63,803 in order");
    assert!(
        !scratch
            .run("thousands.csv --auto --fill-down total")
            .ok()
            .out
            .contains("191,409")
    );
}
