//! Nothing is lost when things go wrong, and users' names stay text.

use crate::harness::{SQUARE, Scratch, parse_csv};

fn with_output() -> Scratch {
    let scratch = Scratch::with(SQUARE);
    scratch.run("in.csv --out out").ok();
    scratch
}

#[test]
fn nothing_is_overwritten_without_force() {
    let scratch = with_output();
    let before = scratch.snapshot("out");
    scratch
        .run("data/paper.csv --out out")
        .fails_with(&["not empty", "--force"]);
    scratch
        .run("data/paper.csv --out in.csv --force")
        .fails_with(&["this is a file"]);
    scratch
        .run("data/paper.csv --out . --force")
        .fails_with(&["current folder"]);
    scratch
        .run("join out --out in.csv")
        .fails_with(&["--force"]);
    scratch
        .run("join out --out out/a.csv --force")
        .fails_with(&["part of the folder"]);
    assert_eq!(
        (scratch.snapshot("out"), scratch.read("in.csv")),
        (before, SQUARE.into())
    );
}

#[test]
fn empty_and_nested_targets_are_fine() {
    let scratch = Scratch::with(SQUARE);
    std::fs::create_dir(scratch.path("empty")).unwrap();
    for target in ["empty", "new/deep/er/"] {
        scratch.run(&format!("in.csv --out {target}")).ok();
        scratch.run(&format!("verify in.csv {target}")).ok();
    }
}

#[test]
fn force_removes_only_what_the_manifest_lists() {
    let scratch = with_output();
    scratch.write("out/notes.txt", "mine");
    scratch.write("out/sub/deep.txt", "also mine");
    scratch.edit(
        "out/manifest.json",
        "\"rebuild.sql\"",
        "\"../in.csv\", \"sub\"",
    );
    scratch.run("data/shirts.csv --out out --force").ok();
    assert_eq!(
        scratch.list("out"),
        [
            "colour_hex.csv",
            "manifest.json",
            "notes.txt",
            "rebuild.sql",
            "size_chest_cm.csv",
            "sub"
        ]
    );
    assert_eq!(scratch.read("out/sub/deep.txt"), "also mine");
    assert_eq!(scratch.list(""), ["data", "in.csv", "out"]);
}

#[test]
fn force_spares_the_input_and_unlisted_files() {
    let scratch = with_output();
    scratch.write("out/colour_hex.csv", "mine");
    let before = scratch.snapshot("out");
    scratch
        .run("out/a.csv --out out --force")
        .fails_with(&["delete the input"]);
    scratch
        .run("data/shirts.csv --out out --force")
        .fails_with(&["colour_hex.csv", "in the way"]);
    assert_eq!(scratch.snapshot("out"), before);
    scratch.write("app/manifest.json", "{\"name\": \"another program's\"}");
    scratch
        .run("in.csv --out app --force")
        .fails_with(&["not a manifest"]);
}

#[cfg(unix)]
#[test]
fn a_failed_write_or_a_kill_leaves_the_old_folder() {
    let scratch = with_output();
    let before = scratch.snapshot("out");
    scratch.write(
        "big.csv",
        (0..20_000).fold("a,b\n".to_owned(), |text, row| {
            text + &format!("{row},{}\n", row * 7919)
        }),
    );
    // Past the limit on file size, a write fails as on a full disk, or else the process is killed.
    for format in ["csv", "parquet"] {
        let line = format!(
            "trap '' XFSZ; ulimit -f 8; tabdecomp big.csv --out out --force --format {format}"
        );
        scratch
            .shell(&line)
            .fails_with(&["cannot write", "free some space"]);
    }
    assert_eq!(scratch.list(""), ["big.csv", "data", "in.csv", "out"]);
    assert_eq!(
        scratch
            .shell("ulimit -f 8 -c 0; exec tabdecomp big.csv --out out --force")
            .code,
        None
    );
    assert_eq!(scratch.snapshot("out"), before);

    assert_eq!(scratch.list("").len(), 5);
    scratch.run("big.csv --out out --force").ok();
    assert_eq!(scratch.list(""), ["big.csv", "data", "in.csv", "out"]);
}

#[cfg(unix)]
#[test]
fn a_read_only_folder_is_refused() {
    let scratch = with_output();
    scratch.shell("chmod a-w out; tabdecomp data/paper.csv --out out --force; code=$?; chmod u+w out; exit $code").fails_with(&["read-only"]);
    scratch.run("verify in.csv out").ok();
}

#[test]
fn hostile_column_names_give_safe_distinct_files() {
    let long = "é".repeat(300);
    let names = [
        "../x",
        "CON",
        "manifest",
        &long,
        &format!("{long}2"),
        "Name",
        "name",
        "*?",
        "missing",
    ];
    let row = |bits: usize| {
        (0..names.len())
            .map(|column| (bits >> column & 1).to_string())
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    };
    let text = names.join(",") + "\n" + &(0..1 << names.len()).map(row).collect::<String>();
    let scratch = Scratch::with(&text);
    assert_eq!(scratch.round_trip("").1, parse_csv(&text));
    let (short, files) = ("é".repeat(32), scratch.list("out"));
    let expected = [
        "CON_table",
        "Name",
        "manifest_table",
        "missing_table",
        "name_2",
        "table",
        "x",
        &short,
        &format!("{short}_2"),
    ];
    assert_eq!(
        files
            .iter()
            .filter_map(|file| file.strip_suffix(".csv"))
            .collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn names_stay_text_in_the_diagram() {
    let scratch = Scratch::new();
    scratch.write(
        "in.csv",
        scratch
            .read("data/sales.csv")
            .replacen("store_id", "\"a\"\"}\n%%<b> id\"", 1),
    );
    scratch.run("in.csv --auto --out out").ok();
    let diagram = scratch.read("out/schema.mmd");
    assert!(
        diagram.contains("text a______b__id PK \"a#34;#125;#10;#37;#37;#60;b#62; id\""),
        "{diagram}"
    );
}

#[test]
fn overlapping_runs_leave_one_whole_output_and_the_users_files() {
    let scratch = with_output();
    scratch.write("out/notes.txt", "mine");
    let inputs = [
        "data/paper.csv",
        "data/shirts.csv",
        "data/sales.csv",
        "in.csv",
    ];
    for _ in 0..5 {
        let start = |input| {
            scratch
                .binary()
                .args([input, "--out", "out", "--force"])
                .spawn()
                .unwrap()
        };
        for run in inputs.map(start) {
            let output = run.wait_with_output().unwrap();
            assert!(output.status.success(), "{output:?}");
        }
        let manifest = scratch.read("out/manifest.json");
        let mut unlisted = scratch.list("out");
        unlisted.retain(|name| !manifest.contains(&format!("\"{name}\"")));
        assert_eq!(unlisted, ["manifest.json", "notes.txt"]);
        scratch.run("join out").ok();
        assert_eq!(scratch.list(""), ["data", "in.csv", "out"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_swap_keeps_the_owner_group_mode_and_acls() {
    use std::os::unix::fs::{MetadataExt, chown};

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    // Version 2, then the entries of owner, user 4321, group, mask and others.
    let entries: [(u16, u16, u32); 5] = [
        (1, 7, !0),
        (2, 5, 4321),
        (4, 5, !0),
        (16, 5, !0),
        (32, 0, !0),
    ];
    let mut acl = 2_u32.to_le_bytes().to_vec();
    for (tag, rights, id) in entries {
        acl.extend(
            [
                &tag.to_le_bytes()[..],
                &rights.to_le_bytes(),
                &id.to_le_bytes(),
            ]
            .concat(),
        );
    }
    let scratch = with_output();
    let out = scratch.path("out");
    scratch.shell("chmod 2750 out").ok();
    // Only root may give a folder away, and not every file system has ACLs.
    let _ = chown(&out, Some(1234), Some(5678));
    let names = ["system.posix_acl_access", "system.posix_acl_default"];
    for name in names {
        let _ = setxattr(&out, name, &acl, XattrFlags::empty());
    }
    let access = || {
        let acls = names.map(|name| {
            let mut value = [0; 64];
            getxattr(&out, name, &mut value).ok().map(|_| value)
        });
        let folder = out.metadata().unwrap();
        (folder.uid(), folder.gid(), folder.mode(), acls)
    };
    let before = access();
    assert_eq!(scratch.run("data/paper.csv --out out --force").ok().err, "");
    assert_eq!(access(), before);
    assert_eq!(
        scratch.path("out/A.csv").metadata().unwrap().gid(),
        before.1
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_parent_that_cannot_be_written_is_named() {
    Scratch::with(SQUARE)
        .run("in.csv --out /proc/parts")
        .fails_with(&["/proc: cannot write in this folder", "\"parts\""]);
}

#[test]
fn the_diagram_keeps_names_in_any_script() {
    let scratch = Scratch::new();
    let sales = scratch
        .read("data/sales.csv")
        .replacen("store_name", "Größe", 1);
    scratch.write(
        "in.csv",
        sales
            .replacen("postcode", "郵便番号", 1)
            .replacen("category", "ukázka", 1),
    );
    scratch.run("in.csv --auto --out out").ok();
    let diagram = scratch.read("out/schema.mmd");
    for line in [
        "text Größe\n",
        "text 郵便番号\n",
        "text _ukázka \"ukázka\"\n",
    ] {
        assert!(diagram.contains(line), "{diagram}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error() {
    // Distinct values of 200 bytes without end, under a limit of 400 MB.
    let line = "seq -f %0200.0f inf | (ulimit -v 400000; tabdecomp - -j 2 --out out)";
    let scratch = Scratch::new();
    scratch.shell(line).fails_with(&["out of memory", "help: "]);
    assert_eq!(scratch.list(""), ["data"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_write_is_tidied_up() {
    use std::os::unix::process::ExitStatusExt;

    // A product of 10^12 rows, which is still being written whenever the signal comes.
    let scratch = Scratch::new();
    let mut components = Vec::new();
    for name in ["a", "b", "c"] {
        let values: String = (0..10_000).map(|value| format!("{value}\n")).collect();
        scratch.write(&format!("out/{name}.csv"), format!("{name}\n{values}"));
        components.push(
            serde_json::json!({"file": format!("{name}.csv"), "columns": [name], "rows": 10_000}),
        );
    }
    let manifest = serde_json::json!({"format_version": 1, "columns": ["a", "b", "c"], "rows": 10_u64.pow(12), "csv": {"delimiter": ","}, "components": components});
    scratch.write("out/manifest.json", manifest.to_string());

    let mut run = scratch
        .binary()
        .args(["join", "out", "--out", "all.csv"])
        .spawn()
        .unwrap();
    while scratch.list("").len() < 3 {
        assert!(
            run.try_wait().unwrap().is_none(),
            "{:?}",
            run.wait_with_output()
        );
        std::thread::yield_now();
    }
    // TERM stands for INT, which a test run in the background inherits as ignored.
    scratch.shell(&format!("kill -TERM {}", run.id())).ok();
    assert_eq!(run.wait().unwrap().signal(), Some(15));
    assert_eq!(scratch.list(""), ["data", "out"]);
}
