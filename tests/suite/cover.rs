//! `tabdecomp cover`: what it shows, and the folder that it writes.

mod search;

use serde_json::json;
use tabdecomp::{CoverOptions, ErrorKind, Progress, Table, cover};

use crate::harness::{SQUARE, Scratch, parse_csv, project_path};

/// Two squares with a corner in common.
const OVERLAP: &str = "a,b\n1,x\n1,y\n2,x\n2,y\n2,z\n3,y\n3,z\n";

fn rules() -> Scratch {
    Scratch::with(std::fs::read(project_path("tests/cases/formulas/union-rules.csv")).unwrap())
}

/// Covers `in.csv` into `out`, checks that it comes back, and returns the manifest.
#[track_caller]
fn round_trip(scratch: &Scratch, options: &str) -> serde_json::Value {
    scratch
        .run(&format!("cover in.csv --out out --force {options}"))
        .ok();
    scratch.run("verify in.csv out").ok();
    assert_eq!(
        parse_csv(&scratch.run("join out").ok().out),
        parse_csv(&scratch.read("in.csv"))
    );
    serde_json::from_str(&scratch.read("out/manifest.json")).unwrap()
}

fn noise(rows: usize, columns: usize, values: u32) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let line = |cell: &mut dyn FnMut(usize) -> String| {
        Vec::from_iter((0..columns).map(cell)).join(",") + "\n"
    };
    let body = (0..rows).map(|_| line(&mut |_| random.u32(..values).to_string()));
    line(&mut |column| format!("c{column}")) + &body.collect::<String>()
}

#[test]
fn rules_are_shown_as_a_person_would_write_them() {
    let scratch = rules();
    (scratch.run("cover in.csv").ok())
        .says("10 rows = a union of 2 blocks")
        .says("No union has fewer blocks")
        .says("{pods, jobs, nodes} × {get, list}")
        .says("∪ {events, leases} × {create, patch}");
    scratch
        .run("cover in.csv --limit 1")
        .ok()
        .says("{pods, … 2 more} × {get, … 1 more}");
    let report = scratch.run("cover in.csv --json").ok().json();
    assert_eq!(
        (&report["rows"], &report["lower_bound"]),
        (&json!(10), &json!(2))
    );
    assert_eq!(report["blocks"][0]["rows"], 6);
    assert_eq!(
        report["blocks"][0]["factors"][1],
        json!({"columns": ["verb"], "values": [["get"], ["list"]]})
    );
}

#[test]
fn values_cannot_pass_for_the_notation_or_steer_the_terminal() {
    let scratch = Scratch::with("a,b\n\"x, y\",\n\"x, y\",\u{1b}[2J\n},\n},\u{1b}[2J\n");
    scratch
        .run("cover in.csv")
        .ok()
        .says(r#"{"x, y", "}"} × {"", \u{1b}[2J}"#);
}

#[test]
fn columns_that_go_together_stay_one_factor() {
    let scratch = Scratch::new();
    scratch
        .run("cover data/matrix.csv")
        .ok()
        .says("(os, runner) × python × arch");
    let grouped = "kind,verb,group\npods,get,core\npods,list,core\nnodes,get,core\nnodes,list,core\njobs,get,batch\njobs,list,batch\n";
    let run = scratch.pipe("cover -", grouped.as_bytes()).ok();
    run.says("{(pods, core), (nodes, core), (jobs, batch)} × {get, list}");
    // No column determines another here, yet three of them are one factor of a product.
    let parity =
        "a,b,c,d\n0,0,0,x\n0,1,1,x\n1,0,1,x\n1,1,0,x\n0,0,0,y\n0,1,1,y\n1,0,1,y\n1,1,0,y\n";
    scratch
        .pipe("cover -", parity.as_bytes())
        .ok()
        .says("8 rows = 1 block");
    // One column determines the other, and they are still multiplied.
    let run = scratch.pipe("cover -", b"a,b\n1,x\n2,x\n3,y\n4,y\n").ok();
    run.says("{1, 2} × {x}");
}

#[test]
fn a_folder_gives_each_row_of_overlapping_blocks_once() {
    let scratch = Scratch::with(OVERLAP);
    for format in ["csv", "parquet"] {
        let manifest = round_trip(&scratch, &format!("--format {format}"));
        assert_eq!(manifest["format_version"], 2);
        assert_eq!(
            manifest["union"],
            json!({"column": "block", "blocks": 2, "overlapping": true})
        );
    }
    let manifest = round_trip(&scratch, "--disjoint");
    assert_eq!(
        manifest["union"],
        json!({"column": "block", "blocks": 3, "overlapping": false})
    );
}

#[test]
fn the_number_of_a_block_takes_no_name_of_the_table() {
    let scratch = Scratch::with(OVERLAP.replace("a,b", "Block,block_2"));
    assert_eq!(round_trip(&scratch, "")["generated"], json!(["block_3"]));
}

#[test]
fn an_edited_union_is_noticed() {
    let scratch = Scratch::with(OVERLAP);
    round_trip(&scratch, "");
    scratch.edit(
        "out/manifest.json",
        "\"overlapping\": true",
        "\"overlapping\": false",
    );
    scratch.run("join out").fails_with(&["8 rows", "7 rows"]);
    scratch.edit(
        "out/manifest.json",
        "\"column\": \"block\"",
        "\"column\": \"a\"",
    );
    scratch
        .run("join out")
        .fails_with(&["not a valid manifest"]);
    round_trip(&scratch, "");
    scratch.edit("out/a.csv", "2,3", "2,4");
    scratch.run("verify in.csv out").exits(1);
}

#[test]
fn a_kept_union_still_opens() {
    let scratch = Scratch::with(std::fs::read(project_path("tests/formats/v2/union.csv")).unwrap());
    scratch.copy_in(&project_path("tests/formats/v2/union"), "out");
    scratch.run("verify in.csv out").ok();
    assert_eq!(
        parse_csv(&scratch.run("join out").ok().out),
        parse_csv(&scratch.read("in.csv"))
    );
}

#[test]
fn duplicates_need_distinct_or_disjoint() {
    let scratch = Scratch::with(format!("{SQUARE}1,y\n1,y\n"));
    scratch.run("cover in.csv --out out").fails_with(&[
        "in.csv",
        "2 duplicate rows",
        "row 5 repeats row 2",
        "--distinct",
        "--disjoint",
    ]);
    assert!(!scratch.path("out").exists());
    scratch
        .run("cover in.csv --distinct --out out")
        .ok()
        .notes("dropped 2")
        .says("4 rows = 1 block");
    scratch.run("verify in.csv out").ok();
    scratch
        .run("cover in.csv --disjoint")
        .ok()
        .says("{1} × {y}, 2 times");
    round_trip(&scratch, "--disjoint");
}

#[test]
fn a_table_without_structure_is_told_so() {
    let scratch = Scratch::with(noise(5000, 4, 100));
    (scratch.run("cover in.csv --distinct").ok())
        .says("no union of a few products")
        .says("needs more than 1,000 blocks");
    let report = scratch.run("cover in.csv --distinct --json").ok().json();
    assert_eq!(
        (&report["found"], &report["blocks"]),
        (&json!(false), &json!([]))
    );
    assert_eq!(round_trip(&scratch, "--disjoint")["format_version"], 1);

    scratch.write("in.csv", noise(60, 3, 9));
    scratch
        .run("cover in.csv --distinct")
        .ok()
        .says("saves little");
    scratch
        .run("cover in.csv --distinct --max-blocks 3")
        .ok()
        .says("more than 3 blocks");
}

#[test]
fn a_column_that_hides_a_union_is_named() {
    let scratch = Scratch::with("id,a,b\n1,p,x\n2,p,y\n3,q,x\n4,q,y\n");
    scratch
        .run("cover in.csv")
        .ok()
        .notes("no two rows agree in \"id\"");
    scratch
        .run("cover in.csv --ignore id")
        .ok()
        .says("{p, q} × {x, y}");
}

#[test]
fn a_very_wide_table_gets_an_answer() {
    let scratch = Scratch::with(noise(40, 3000, 3));
    scratch
        .run("cover in.csv --limit 0")
        .ok()
        .says("no union of a few products");
}

#[test]
fn the_smallest_tables_are_covered() {
    for table in ["a,b\n", "a,b\n1,2\n", "a\n1\n2\n", "a\n1\n1\n2\n"] {
        let scratch = Scratch::with(table);
        round_trip(&scratch, "--disjoint");
    }
}

#[test]
fn a_plain_run_hints_at_a_short_union_only() {
    rules()
        .run("in.csv")
        .ok()
        .says("union of 2 products")
        .says("tabdecomp cover in.csv");
    let scratch = Scratch::with(noise(30, 3, 5));
    for input in [
        "in.csv --distinct",
        "data/customers.csv",
        "data/sweep.csv",
        "data/rainfall.csv",
    ] {
        assert!(!scratch.run(input).ok().out.contains("cover"), "{input}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let scratch = Scratch::with(noise(150, 3, 6));
    let run = |threads| {
        scratch
            .run(&format!("cover in.csv --distinct --json -j {threads}"))
            .ok()
            .out
    };
    assert_eq!(run(1), run(3));
}

#[test]
fn a_cover_can_be_cancelled() {
    let scratch = Scratch::with(noise(3000, 2, 80));
    let (table, progress) = (
        Table::read(scratch.path("in.csv")).unwrap(),
        Progress::new(),
    );
    // With this effort the search would go on for a long time.
    let options = CoverOptions::new()
        .distinct(true)
        .effort(1000)
        .progress(&progress);
    std::thread::scope(|scope| {
        let search = scope.spawn(|| cover(&table, &options));
        while progress.stage().name != "covering" {
            std::thread::yield_now();
        }
        progress.cancel();
        assert_eq!(
            search.join().unwrap().unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    });
}
