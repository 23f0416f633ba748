//! Seeded mutation of good input: whatever comes of it, no parser may panic or hang.
//!
//! `FUZZ_ROUNDS=1000000 cargo test --release fuzz` runs it for longer.

use fastrand::Rng;
use tabdecomp::poly::{Dnf, Polynomial};
use tabdecomp::{
    Algorithm, Format, Options, Ragged, ReadOptions, Table, WriteOptions, decompose, join,
};

use crate::harness::Scratch;
use crate::saved_files::{case, unzip, zip};

/// Calls `accepts` with mutants of the `samples`. Some must pass and some fail, or little was tested.
fn fuzz(samples: &[Vec<u8>], tokens: &[&[u8]], accepts: impl Fn(&[u8], &mut Rng) -> bool) {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(600, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..rounds {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..6) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..12));
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1 => drop(bytes.drain(start..end)),
                2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
                3 | 4 => bytes
                    .get_mut(start)
                    .into_iter()
                    .for_each(|byte| *byte ^= 1 << random.u8(..8)),
                _ => drop(bytes.splice(
                    start..start,
                    tokens[random.usize(..tokens.len())].iter().copied(),
                )),
            }
        }
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| accepts(&bytes, random)));
        accepted +=
            u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}: {}", bytes.escape_ascii())));
    }
    assert!(
        0 < accepted && accepted < rounds,
        "{accepted} of {rounds} accepted"
    );
}

#[test]
fn csv_sniffing() {
    let scratch = Scratch::new();
    let texts = [
        "a,b\n1,x\n1,y\n2,x\n2,y\n",
        "sep=;\r\nA title;;\r\n;;\r\na;b;\r\n\"1\n\";2,5;\r\n3;é;\r\n",
        "# x, y\n\na\tb\n1\t2\n",
        "a\n\n",
        "\"a\", \"b\"\n\"5\\\" x\", \"y, z\"\n",
        "+---+---+\n| a | b |\n+---+---+\n| 1 | 2 |\n+---+---+\n1 row in set\n",
        "a,b\n-,-\n1,2\n\n(1 row affected)\n\na,c,d\n1,2,3\n",
        "a   b\n--- --\n1   é\n",
        ",v,v\n,min,max\nk,,\nx,1,2\ny,3,4\n",
    ];
    let mut samples: Vec<Vec<u8>> = texts.map(Vec::from).into();
    samples.push(
        format!("\u{feff}{}", texts[0])
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    );
    samples.push(crate::saved_files::gzip(texts[0].as_bytes()));
    let tokens: [&[u8]; 15] = [
        b",",
        b";",
        b"\t",
        b"|",
        b"\"",
        b"\n",
        b"\r",
        b" ",
        b"\0",
        b"\xe9",
        b"\xef\xbb\xbf",
        b"sep=",
        b"\\",
        b"'",
        b"#",
    ];
    fuzz(&samples, &tokens, |bytes, random| {
        scratch.write("in.csv", bytes);
        let mut options = ReadOptions::new()
            .no_headers(random.u8(..4) == 0)
            .keep_empty_rows(random.bool())
            .trim(random.bool());
        options = options.ragged([Ragged::Error, Ragged::Pad, Ragged::Skip][random.usize(..3)]);
        if random.u8(..5) == 0 {
            options = options.skip_rows(random.usize(..3));
        }
        options = match random.u8(..12) {
            0 => options.quote(None),
            1 => options.escape(Some(b'\\')),
            2 => options.comment(Some(b'#')),
            3 | 4 => options.skip_last(random.usize(..4)),
            _ => options,
        };
        let Ok(table) = Table::read_with([scratch.path("in.csv")], &options) else {
            return false;
        };
        decompose(&table, &Options::new())
            .unwrap()
            .write(scratch.path("out"), &WriteOptions::new().force(true))
            .unwrap();
        assert_eq!(
            join(scratch.path("out"))
                .unwrap()
                .map(|batch| batch.unwrap().num_rows())
                .sum::<usize>(),
            table.num_rows()
        );
        true
    });
}

#[test]
fn workbooks() {
    let scratch = Scratch::new();
    let reads = |bytes: &[u8], random: &mut Rng| {
        scratch.write("in", bytes);
        let options = ReadOptions::new()
            .no_headers(random.bool())
            .keep_empty_rows(random.bool())
            .skip_last(random.usize(..9));
        Table::read_with([scratch.path("in")], &options).is_ok()
    };
    fuzz(&[case("report.xls"), case("values.xls")], &[b""], reads);
    // The XML inside is mutated, since the archive's checksum would stop anything else.
    for (name, member) in [
        ("report.xlsx", "xl/worksheets/sheet2.xml"),
        ("report.ods", "content.xml"),
    ] {
        let book = case(name);
        fuzz(
            &[unzip(&book)[member].clone()],
            &[b"9", b"99999", b"Z", b"0"],
            |xml, random| {
                let mut members = unzip(&book);
                members.insert(member.into(), xml.into());
                reads(&zip(members), random)
            },
        );
    }
}

#[test]
fn polynomials() {
    let samples = [
        "x*u + x*v + y*u + y*v # note\n",
        "1 + w + y + w*y + x*y + 0",
    ]
    .map(Vec::from);
    fuzz(
        &samples,
        &[
            b"+",
            b"*",
            b"+x",
            b"*z",
            b"1",
            b"#",
            b"\r",
            "é".as_bytes(),
            "\u{a0}".as_bytes(),
        ],
        |bytes, _| {
            let Ok(whole) = String::from_utf8_lossy(bytes).parse::<Polynomial>() else {
                return false;
            };
            assert_eq!(whole.to_string().parse::<Polynomial>().unwrap(), whole);
            let product = whole
                .factor(Algorithm::default())
                .unwrap()
                .into_iter()
                .reduce(|a, b| &a * &b);
            assert_eq!(product, Some(whole));
            true
        },
    );
}

#[test]
fn dnfs() {
    let samples = [
        "x & u | x & v | y & u | y & v | x & u & v",
        "x & !y | !x & y # xor",
    ]
    .map(Vec::from);
    fuzz(
        &samples,
        &[b"|", b"&", b"!", b"|x", b"&z", b"|1", b"&0", b"\n"],
        |bytes, random| {
            let Ok(whole) = String::from_utf8_lossy(bytes).parse::<Dnf>() else {
                return false;
            };
            let truths: Vec<&str> = whole.variables().filter(|_| random.bool()).collect();
            let value = |formula: &Dnf| formula.evaluate(|name| truths.contains(&name));
            assert_eq!(
                whole
                    .decompose(Algorithm::default())
                    .unwrap()
                    .iter()
                    .all(value),
                value(&whole)
            );
            true
        },
    );
}

#[test]
fn manifests() {
    let scratch = Scratch::new();
    for options in ["data/sweep.csv --max-defect 3", "data/customers.csv --auto"] {
        scratch.run(&format!("{options} --out out --force")).ok();
        let tokens: [&[u8]; 9] = [
            b"\"",
            b",",
            b"0",
            b"99999999999",
            b"null",
            b"[]",
            b"../",
            b" ",
            b"\"kind\",",
        ];
        fuzz(
            &[scratch.read("out/manifest.json").into()],
            &tokens,
            |bytes, _| {
                scratch.write("out/manifest.json", bytes);
                join(scratch.path("out"))
                    .is_ok_and(|mut batches| batches.all(|batch| batch.is_ok()))
            },
        );
        std::fs::remove_dir_all(scratch.path("out")).unwrap();
    }
}

#[test]
fn parquet() {
    let scratch = Scratch::new();
    let table = Table::read(scratch.path("data/sales.csv")).unwrap();
    let result = decompose(
        &table,
        &Options::new().select(["date", "product", "unit_price"]),
    )
    .unwrap();
    result
        .write(
            scratch.path("out"),
            &WriteOptions::new().format(Format::Parquet),
        )
        .unwrap();
    fuzz(
        &[std::fs::read(scratch.path("out/date_product_unit_price.parquet")).unwrap()],
        &[b""],
        |bytes, _| {
            scratch.write("in.parquet", bytes);
            Table::read(scratch.path("in.parquet"))
                .is_ok_and(|table| decompose(&table, &Options::new()).is_ok())
        },
    );
}
