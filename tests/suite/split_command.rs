//! The main job on the command line, and its edges.

use serde_json::json;

use crate::harness::{Run, SQUARE, Scratch, parse_csv};

#[test]
fn the_papers_table() {
    let scratch = Scratch::new();
    scratch
        .run("data/paper.csv --out out")
        .ok()
        .says("6 rows = 2 × 3 × 1  (30 cells → 12");
    assert_eq!(
        scratch.list("out"),
        [
            "A.csv",
            "B.csv",
            "E_D_C.csv",
            "manifest.json",
            "rebuild.sql"
        ]
    );
    assert_eq!(
        scratch.read("out/E_D_C.csv"),
        "E,D,C\nq,u,y\nr,v,z\np,u,x\n"
    );
    let manifest: serde_json::Value =
        serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
    let expected = json!({
        "format_version": 1, "columns": ["B", "E", "D", "A", "C"], "rows": 6, "csv": {"delimiter": ","},
        "components": [
            {"file": "B.csv", "columns": ["B"], "rows": 2},
            {"file": "E_D_C.csv", "columns": ["E", "D", "C"], "rows": 3},
            {"file": "A.csv", "columns": ["A"], "rows": 1}
        ],
        "missing": null, "extra": null
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(manifest.get(key), Some(value)));
    for algorithm in ["modfd-recursive", "fd", "gcd"] {
        scratch
            .run(&format!(
                "data/paper.csv --out {algorithm} --algorithm {algorithm}"
            ))
            .ok();
        assert_eq!(scratch.snapshot(algorithm), scratch.snapshot("out"));
    }
}

#[test]
fn edges_split_as_expected_and_join_back() {
    let cases: [(&str, &str, &[&str]); 11] = [
        ("a,b\n", "", &["a,b:0"]),
        ("a,b\n", "--shared a --max-defect 1", &["a,b:0"]),
        ("a,b\n", "--auto --format parquet", &["a,b:0"]),
        ("a,b\n1,2\n", "", &["a,b:1"]),
        ("a\n1\n2\n1\n", "", &["a:3"]),
        ("a,b\n1,2\n1,2\n1,2\n", "", &["a,b:3"]),
        (SQUARE, "--shared a,b", &["a,b:4"]),
        ("id,x,y\n1,p,q\n2,p,r\n", "--shared id", &["id,x,y:2"]),
        ("a,b\n1,\n2,\n", "", &["a:2", "b:1"]),
        ("a,b\n1, \n2, \n1,\n2,\n", "", &["a:2", "b:2"]),
        (
            "zip,n\n00601,1\n00601,1.0\n601,1\n601,1.0\n",
            "--format parquet",
            &["zip:2", "n:2"],
        ),
    ];
    for (text, options, expected) in cases {
        let (run, rows) = Scratch::with(text).round_trip(options);
        assert_eq!(run.components(), expected, "{text:?}");
        assert_eq!(rows, parse_csv(text));
    }
}

#[test]
fn duplicates_are_kept_unless_dropped() {
    let scratch = Scratch::with(format!("{SQUARE}1,x\n"));
    scratch
        .run("in.csv --check")
        .exits(1)
        .says("Only duplicates stand in the way");
    let (run, rows) = scratch.round_trip("--distinct --check");
    assert_eq!(rows, parse_csv(SQUARE));
    run.notes("dropped 1 duplicate row");
}

#[test]
fn selection_is_recorded_and_applied_again() {
    let scratch = Scratch::with("id,a,B\n1,1,x\n2,1,y\n3,2,x\n4,2,y\n");
    scratch
        .run("in.csv")
        .ok()
        .says("\"id\" is different in every row")
        .says("with --ignore");
    assert_eq!(
        scratch.round_trip("--ignore ID").0.components(),
        ["a:2", "B:2"]
    );
    assert_eq!(scratch.round_trip("--select b,a").1[0], ["B", "a"]);
    scratch
        .run("in.csv --ignore id,a,b")
        .fails_with(&["no column"]);
    scratch
        .run("in.csv --ignore a --shared a")
        .fails_with(&["left out"]);
}

#[test]
fn column_names_in_options() {
    let scratch = Scratch::with("Customer,\"last, first\",n,N\n1,2,3,4\n");
    scratch.run("in.csv --shared custmer").fails_with(&[
        "in.csv",
        "did you mean \"Customer\"",
        "\"last, first\", \"n\", \"N\"",
    ]);
    let run = Run::of(
        scratch
            .binary()
            .args(["in.csv", "--json", "--select", " CUSTOMER ,last, first,N"]),
        b"",
    )
    .ok();
    assert_eq!(
        run.json()["columns"],
        json!(["Customer", "last, first", "N"])
    );
    Scratch::with("Ab,aB\n1,2\n")
        .run("in.csv --shared ab")
        .fails_with(&["could mean"]);
}

#[test]
fn several_files_are_one_table() {
    let scratch = Scratch::with("a,b\n1,x\n1,y\n");
    scratch.write("more.csv", "b;a\nx;2\ny;2\n");
    let run = scratch
        .run("in.csv more.csv --out out --json")
        .ok()
        .notes("\"more.csv\": detected the delimiter");
    assert_eq!(run.components(), ["a:2", "b:2"]);
    scratch.run("verify in.csv more.csv out").ok();
    scratch.write("other.csv", "a,c\n1,2\n");
    scratch
        .run("in.csv other.csv")
        .fails_with(&["other.csv", "lacks \"b\"", "adds \"c\""]);
    scratch.run("out").fails_with(&["tabdecomp join"]);
}

#[test]
fn the_same_bytes_at_any_thread_count() {
    let rows = (0..60_000_u32)
        .map(|row| row * 7919 % 60_000)
        .map(|n| format!("c{},\"{}\n\",{}\n", n / 12, n / 3, n / 12 * 3 + n % 3));
    let scratch = Scratch::with("key,a,b\n".to_owned() + &rows.collect::<String>());
    for (index, options) in ["--shared key", "--auto --format parquet"]
        .iter()
        .enumerate()
    {
        for threads in [1, 5] {
            let run = scratch
                .run(&format!(
                    "in.csv {options} --json -j {threads} -o out{index}{threads}"
                ))
                .ok();
            assert_eq!(run.components().len(), 2);
        }
        assert!(
            scratch.snapshot(&format!("out{index}1")) == scratch.snapshot(&format!("out{index}5"))
        );
    }
}

#[test]
fn quiet_json_and_completions() {
    let scratch = Scratch::with("a;b\n1;2\n");
    let quiet = scratch.run("in.csv --quiet").ok();
    assert_eq!((quiet.out, quiet.err), (String::new(), String::new()));
    assert_eq!(
        scratch.run("in.csv --json -q").ok().json()["components"][0]["file"],
        "a_b.csv"
    );
    assert_eq!(scratch.list(""), ["data", "in.csv"]);
    scratch.run("completions bash").ok().says("--max-defect");
    scratch.run("--help").ok().says("Examples:");
    scratch
        .run("--json grid in.csv")
        .fails_with(&["before the command"]);
}

#[test]
fn an_engine_is_said_to_need_the_python_package() {
    let scratch = Scratch::with("a,b\n1,2\n");
    for arguments in ["in.csv --engine duckdb", "join out --memory-limit=1GB"] {
        scratch.run(arguments).fails_with(&["pip install"]);
    }
}
