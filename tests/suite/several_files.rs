//! Files that are read as one table.

use crate::harness::Scratch;

#[test]
fn a_source_column_tells_the_files_apart() {
    let scratch = Scratch::new();
    for name in ["2025/q1.csv", "2026/q1.csv"] {
        scratch.write(&format!("years/{name}"), "a\n1\n2\n");
    }
    let run = scratch
        .run("years --source-column file --out out --json")
        .ok();
    assert_eq!(run.components(), ["a:2", "file:2"]);
    assert_eq!(
        scratch.read("out/file.csv"),
        "file\n2025/q1.csv\n2026/q1.csv\n"
    );
    scratch
        .run("verify ./years/2025 years/2026/q1.csv out")
        .ok();
    scratch
        .run("grid years --source-column file --axes a,file --check")
        .ok();
    scratch
        .run("years --source-column A")
        .fails_with(&["--source-column", "already has a column"]);
}

#[test]
fn files_with_other_columns_are_united_by_name_on_request() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "id,size\n1,S\n");
    scratch.write("b.csv", "note,ID\nnew,2\n");
    scratch
        .run("a.csv b.csv")
        .fails_with(&["b.csv", "--union-by-name"]);
    for name in ["a", "b"] {
        scratch.run(&format!("{name}.csv --out {name}")).ok();
        scratch
            .run(&format!("join {name} --out {name}.parquet"))
            .ok();
    }
    for inputs in ["a.csv b.csv", "a.parquet b.parquet"] {
        let run = scratch
            .run(&format!("{inputs} --union-by-name --out out --force"))
            .ok();
        run.notes("some parts lack \"note\", \"size\"")
            .notes("in another case");
        assert_eq!(
            scratch.run("join out").ok().out,
            "id,size,note\n1,S,\n2,,new\n"
        );
        scratch.run(&format!("verify {inputs} out")).ok();
    }
}
