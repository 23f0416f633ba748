//! The hot loops, through the public API: `cargo bench`.

// `criterion_group!` makes a public function without documentation.
#![allow(missing_docs)]

use std::fmt::Write;
use std::sync::Arc;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use tabdecomp::arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use tabdecomp::poly::Polynomial;
use tabdecomp::{Algorithm, Amount, Options, Table, WriteOptions, decompose, join};

const ROWS: u32 = 500_000;

/// A shuffled product of 100 × 50 × 100, two columns to a factor.
fn product_rows() -> Vec<[u32; 6]> {
    let row = |n: u32| {
        [
            n % 100,
            n % 100 / 7,
            n / 100 % 50,
            n / 100 % 50 * 31,
            n / 5000,
            n / 5000 % 7,
        ]
    };
    let mut rows: Vec<_> = (0..ROWS).map(row).collect();
    Rng::with_seed(1).shuffle(&mut rows);
    rows
}

fn batch_of<const WIDTH: usize>(rows: &[[u32; WIDTH]]) -> RecordBatch {
    let column = |index: usize| {
        Arc::new(UInt32Array::from_iter_values(
            rows.iter().map(|row| row[index]),
        )) as ArrayRef
    };
    RecordBatch::try_from_iter((0..WIDTH).map(|index| (format!("c{index}"), column(index))))
        .unwrap()
}

fn table_of(batch: &RecordBatch) -> Table {
    Table::from_batches(batch.schema(), [batch.clone()]).unwrap()
}

fn loading(criterion: &mut Criterion) {
    let (rows, folder) = (product_rows(), tempfile::tempdir().unwrap());
    let mut group = criterion.benchmark_group("load");
    group.throughput(Throughput::Elements(6 * u64::from(ROWS)));
    for (name, quote) in [("csv", ""), ("quoted csv", "\"")] {
        let mut text = String::from("a,b,c,d,e,f\n");
        for row in &rows {
            writeln!(
                text,
                "{}",
                row.map(|value| format!("{quote}value {value}{quote}"))
                    .join(",")
            )
            .unwrap();
        }
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        group.bench_function(name, |bencher| bencher.iter(|| Table::read(&path).unwrap()));
    }
    let batch = batch_of(&rows);
    group.bench_function("arrow", |bencher| bencher.iter(|| table_of(&batch)));
}

fn splitting(criterion: &mut Criterion) {
    let rows = product_rows();
    let fan_out: Vec<[u32; 3]> = (0..ROWS)
        .map(|n| [n / 10, n / 5, n / 10 * 5 + n % 5])
        .collect();
    let cases = [
        ("product", table_of(&batch_of(&rows)), Options::new()),
        (
            "gaps",
            table_of(&batch_of(&rows[500..])),
            Options::new().max_defect(Amount::Percent(1.0)),
        ),
        (
            "shared",
            table_of(&batch_of(&fan_out)),
            Options::new().shared(["c0"]),
        ),
        (
            "auto",
            table_of(&batch_of(&fan_out)),
            Options::new().auto(true),
        ),
    ];
    let mut group = criterion.benchmark_group("split");
    group.throughput(Throughput::Elements(ROWS.into()));
    for (name, table, options) in &cases {
        group.bench_function(*name, |bencher| {
            bencher.iter(|| decompose(table, options).unwrap())
        });
    }
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    decompose(&cases[0].1, &cases[0].2)
        .unwrap()
        .write(&out, &WriteOptions::new())
        .unwrap();
    group.bench_function("join back", |bencher| {
        bencher.iter(|| join(&out).unwrap().count())
    });
}

fn polynomials(criterion: &mut Criterion) {
    let mut random = Rng::with_seed(2);
    let mut factor = |prefix: char| {
        let mut monomial = || {
            (0..50)
                .filter(|_| random.bool())
                .map(|index| format!("{prefix}{index}"))
                .collect::<Vec<_>>()
                .join("*")
        };
        (0..30)
            .map(|_| monomial())
            .collect::<Vec<_>>()
            .join(" + ")
            .parse::<Polynomial>()
            .unwrap()
    };
    let product = &factor('x') * &factor('y');
    let text = product.to_string();
    let mut group = criterion.benchmark_group("polynomial");
    group.bench_function("parse", |bencher| {
        bencher.iter(|| text.parse::<Polynomial>().unwrap())
    });
    for algorithm in [
        Algorithm::ModFd,
        Algorithm::ModFdRecursive,
        Algorithm::Fd,
        Algorithm::Gcd,
    ] {
        group.bench_function(format!("{algorithm:?}"), |bencher| {
            bencher.iter(|| product.factor(algorithm).unwrap())
        });
    }
}

criterion_group! {
    name = kernels;
    config = Criterion::default().sample_size(20);
    targets = loading, splitting, polynomials
}
criterion_main!(kernels);
