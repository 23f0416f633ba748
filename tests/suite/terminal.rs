//! What people read: reasons, hints, and users' text kept as text.

use crate::harness::{Run, Scratch};

#[test]
fn a_table_that_does_not_split_says_why() {
    let says = |text: &str, options: &str, reason: &str| {
        drop(
            Scratch::with(text)
                .run(&format!("in.csv {options}"))
                .ok()
                .says(reason),
        )
    };
    says(
        "a,b\n1,x\n1,y\n2,x\n",
        "",
        "a = \"2\" and b = \"y\" each occur, but never together",
    );
    says(
        "k,a,b\n7,1,x\n7,1,y\n7,2,x\n8,1,x\n",
        "--shared k",
        "each occur where k = \"7\", but never together",
    );
    says(
        "a,b,c\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n",
        "",
        "Some combinations",
    );
    says(
        "a,b,c\n1,x,0\n1,y,0\n2,x,0\n",
        "",
        "Only constant columns come apart",
    );
    says("a,b\n1,x\n1,y\n2,x \n2,y\n", "", "Add --trim");
    says("a,b\n", "", "no rows");
    says(
        "a,b\n1,x\n2,x\n",
        "--shared a",
        "No two rows have the same \"a\"",
    );
}

#[cfg(unix)]
#[test]
fn each_hint_ends_in_a_command_that_works() {
    let scratch = Scratch::new();
    scratch.write(
        "it's odd.csv",
        scratch
            .read("data/customers.csv")
            .replacen("customer", "-$(id) `x`\x1b", 1),
    );
    let cases = [
        ("data/sweep.csv", "2 missing + 1 extra"),
        ("data/rainfall.csv --ignore region", "6 missing"),
        ("\"it's odd.csv\"", "10 ⋈ 14 ⋈ 5"),
    ];
    for (arguments, expected) in cases {
        let shown = scratch.shell(&format!("tabdecomp {arguments}")).ok().out;
        scratch
            .shell(shown.lines().last().unwrap())
            .ok()
            .says(expected);
    }
}

#[test]
fn a_total_that_spoils_a_split_is_pointed_out() {
    for last in ["Total,,", "TOTAL:,all,60", ",,60"] {
        let scratch = Scratch::with(format!(
            "shop,item,price\nA,tea,10\nA,jam,20\nB,tea,10\nB,jam,20\n{last}\n"
        ));
        scratch.run("in.csv").ok().notes("looks like a total");
        assert_eq!(
            scratch.round_trip("--skip-last 1").0.components(),
            ["shop:2", "item,price:2"]
        );
    }
    assert_eq!(
        Scratch::with("brand,fuel\nShell,petrol\nShell,diesel\nTotal,petrol\nTotal,diesel\n")
            .run("in.csv")
            .ok()
            .err,
        ""
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let scratch = Scratch::with(
        "a\x1b[2J,b\u{9b}\n\x1b]0;x\x07,\"1\r\n\"\n\x1b]0;x\x07,\u{202e}\n\u{9b}m,\u{202e}\n",
    );
    scratch
        .run("in.csv --out out")
        .ok()
        .says("\\u{1b}]0;x\\u{7}");
    scratch.write("other.csv", scratch.read("in.csv") + "\x1b,\x1b\n");
    for arguments in [
        "in.csv",
        "in.csv --json",
        "in.csv --auto",
        "in.csv --shared \x1b",
        "grid in.csv --max-missing 1",
        "grid in.csv --axes a\x1b[2J,b\u{9b}",
        "verify other.csv out",
    ] {
        let run = scratch.run(arguments);
        assert!(
            !(run.out + &run.err).contains(['\x1b', '\x07', '\r', '\u{9b}', '\u{202e}']),
            "{arguments}"
        );
    }
}

#[test]
fn previews_fit_the_terminal() {
    let line = |row: usize| {
        (0..30)
            .map(|column| format!("{}{row}", "表x".repeat(column)))
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    };
    let scratch = Scratch::with((0..9).map(line).collect::<String>());
    for columns in [30, 80] {
        let run = Run::of(
            scratch
                .binary()
                .env("COLUMNS", columns.to_string())
                .arg("in.csv"),
            b"",
        )
        .ok()
        .says("more columns");
        let width = |line: &str| line.chars().count() + line.matches('表').count();
        assert!(
            run.out
                .lines()
                .filter(|line| line.starts_with('│'))
                .all(|line| width(line) <= columns),
            "{}",
            run.out
        );
    }
}

#[test]
fn colour_is_off_unless_asked_for() {
    let scratch = Scratch::new();
    assert!(!scratch.run("data/paper.csv").ok().out.contains('\x1b'));
    scratch
        .run("data/paper.csv --color always")
        .ok()
        .says("\x1b[1m");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let rows = (0..90_000).map(|row| format!("{},{}\n", row / 300, row % 300));
    let scratch = Scratch::with("a,b\n".to_owned() + &rows.collect::<String>());
    scratch.run("in.csv --out out").ok();
    for arguments in [&["join", "out"][..], &["in.csv"], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Run::of(scratch.binary().args(arguments).stdout(writer), b"")
                .ok()
                .err,
            ""
        );
    }
}
