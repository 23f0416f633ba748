//! Any spelling comes back, whatever else happens to its row.

use fastrand::Rng;

use super::csv_of;
use crate::harness::{Scratch, parse_csv, project_path};
use crate::model::for_seeds;

/// The `n`-th value of a column of `kind`, in one of the ways that people write it.
fn spelling(random: &mut Rng, kind: usize, n: u32) -> String {
    let (month, day, cents) = (n % 12 + 1, n * 7 % 28 + 1, n * 25 % 100);
    let whole = n * n * 131 % 9000;
    let grouped = |mark: char| match whole {
        1000.. => format!("{}{mark}{:03}", whole / 1000, whole % 1000),
        _ => whole.to_string(),
    };
    let ways = match kind {
        0 => vec![
            format!("${}.{cents:02}", grouped(',')),
            format!("{whole}.{cents}"),
            format!("(${whole}.00)"),
            format!(" {whole} "),
        ],
        1 => vec![
            format!("{},{cents:02} €", grouped('.')),
            format!("-{whole},5"),
            format!("{whole},{cents}0"),
        ],
        2 => vec![format!("{whole}%"), format!("{whole}.0 %"), "-0%".into()],
        3 => vec![
            format!("{whole}.{cents}e-9"),
            format!("{}", f64::from(n) / 7.0),
            "-0.0".into(),
        ],
        4 => vec![
            format!("{month}/{day}/2024"),
            format!("{month:02}/{day:02}/2024 0:00"),
            format!("2024-{month:02}-{day:02}"),
        ],
        5 => vec![
            format!("{day} MAR 1999"),
            format!("March {day}th, 1999"),
            format!("{day:02}.03.1999"),
        ],
        6 => vec![
            format!("2024-03-{day:02}T10:00:00.{cents:02}+02:00"),
            format!("2024-03-{day:02} 08:00:00Z"),
        ],
        7 => vec!["true".into(), "TRUE".into(), "False".into()],
        _ => vec![format!("word {n}"), format!("Word {n}"), "NULL".into()],
    };
    match random.u32(..20) {
        0 => random.choice(["", "NA", "n/a", " ", "-"]).unwrap().into(),
        1..4 => random.choice(ways).unwrap(),
        _ => ways[0].clone(),
    }
}

#[test]
fn any_spelling_comes_back_from_csv_and_parquet() {
    for_seeds(25, |random| {
        let kinds: [usize; 4] = std::array::from_fn(|_| random.usize(..9));
        let rows = Vec::from_iter((0..random.u32(1..90)).map(|_| {
            let (thing, other) = (random.u32(..6), random.u32(..40));
            let name = if random.u32(..15) == 0 {
                "THING"
            } else {
                "Thing"
            };
            let cells =
                (0..4).map(|at| spelling(random, kinds[at], if at < 2 { thing } else { other }));
            [
                vec![format!("T{thing}"), format!("{name} {thing}")],
                cells.collect(),
            ]
            .concat()
        }));
        let scratch = Scratch::with(csv_of("thing_id,thing_name,a,b,c,d", rows));
        let format = random.choice(["csv", "parquet"]).unwrap();
        let run = scratch.normalized(&format!("--format {format}"));

        // The mended table differs from the input in the repaired rows alone.
        let mut left = parse_csv(&scratch.run("join out --repaired").ok().out);
        for row in parse_csv(&scratch.read("in.csv")) {
            left.iter()
                .position(|mended| *mended == row)
                .map(|found| left.remove(found));
        }
        assert!(left.len() as u64 <= run.repaired_rows());

        scratch.write("one.toml", "[tables.t]\nrest = true");
        scratch
            .run("in.csv --schema one.toml --format parquet --out typed")
            .ok();
        scratch.run("normalize typed/t.parquet --out again").ok();
        scratch.run("verify typed/t.parquet again").ok();
    });
}

#[test]
fn folders_of_format_version_3_open_whole() {
    let root = project_path("tests/formats/v3");
    let table = std::fs::read_to_string(root.join("shop.csv")).unwrap();
    for name in ["csv", "parquet"] {
        let scratch = Scratch::new();
        scratch.copy_in(&root.join(name), "out");
        scratch.pipe("verify - out", table.as_bytes()).ok();
        assert_eq!(
            parse_csv(&scratch.run("join out").ok().out),
            parse_csv(&table),
            "{name}"
        );
        let repaired = scratch.run("join out --repaired").ok().out;
        assert_eq!(
            parse_csv(&repaired),
            parse_csv(
                &table
                    .replace("Prak", "Park")
                    .replace("WOOL RUG", "Wool rug")
            ),
            "{name}"
        );
    }
}

#[test]
fn a_damaged_format_is_an_error() {
    for (old, new) in [
        ("\"%Y-%m-%d\"", "\"%\""),
        ("\"date\",\n      \"format", "\"moment\",\n      \"format"),
        ("\"0.00\"", "\"x\""),
    ] {
        let scratch = Scratch::new();
        scratch.run("normalize data/sales.csv --out out").ok();
        scratch.edit("out/manifest.json", old, new);
        scratch.run("join out").fails_with(&["out", "restore"]);
    }
}
