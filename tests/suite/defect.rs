//! `--max-defect` on planted products with gaps and strays.

use fastrand::Rng;
use tabdecomp::{Amount, Decomposition, Options, Table, WriteOptions};

use crate::harness::{Scratch, sorted};
use crate::model::{Model, column_sets, for_seeds, planted_sets, rows_of};

/// A key, and up to two columns that it determines.
fn factor(random: &mut Rng, prefix: &str) -> Model {
    let (columns, rows) = (random.usize(1..=3), random.usize(4..=9));
    let mut model = Model::random(random, prefix, columns, rows, 3);
    for (key, row) in (0..).zip(&mut model.rows) {
        row[0] = key;
        // No attribute is constant.
        if key < 2 {
            row.fill(key);
        }
    }
    model
}

/// Removes some rows and adds some with a mistyped value. Returns how many in all.
fn spoil(random: &mut Rng, model: &mut Model, spared: &str) -> usize {
    let most = (model.rows.len() / 25).max(1);
    let (gaps, strays) = (random.usize(1..=most), random.usize(..=most.min(3)));
    model.rows.truncate(model.rows.len() - gaps);
    for stray in 0..strays {
        let mut row = model.rows[stray].clone();
        let columns: Vec<usize> = (0..row.len())
            .filter(|&column| model.names[column] != spared)
            .collect();
        row[columns[random.usize(..columns.len())]] = 1000 + stray as u32;
        model.rows.push(row);
    }
    gaps + strays
}

fn defect(result: &Decomposition) -> usize {
    result
        .missing()
        .into_iter()
        .chain(result.extra())
        .map(Table::num_rows)
        .sum()
}

#[track_caller]
fn assert_recovered(random: &mut Rng, parts: &[Model], options: Options) {
    let mut model = Model::join_all(parts.to_vec()).shuffled(random);
    let planted = spoil(random, &mut model, "key");
    let budget = planted as u64 * random.u64(1..4);
    let result = model.decompose(&options.max_defect(Amount::Count(budget)));
    assert_eq!(
        column_sets(&result),
        planted_sets(parts),
        "{planted} spoiled of {parts:?}"
    );
    assert!(
        defect(&result) <= planted,
        "{} > {planted}",
        defect(&result)
    );

    let scratch = tempfile::tempdir().unwrap();
    result
        .write(scratch.path().join("out"), &WriteOptions::new())
        .unwrap();
    let joined = tabdecomp::join(scratch.path().join("out"))
        .unwrap()
        .map(Result::unwrap);
    assert!(sorted(rows_of(joined)) == sorted(model.rows));
}

#[test]
fn planted_products_come_back() {
    for_seeds(150, |random| {
        let parts: Vec<Model> = ["a", "b", "c"].map(|prefix| factor(random, prefix)).into();
        assert_recovered(random, &parts, Options::new());
    });
}

#[test]
fn planted_products_with_duplicates_come_back() {
    for_seeds(100, |random| {
        let mut parts: Vec<Model> = ["a", "b", "c"].map(|prefix| factor(random, prefix)).into();
        for part in &mut parts {
            let repeated = part.rows[..random.usize(..4)].to_vec();
            part.rows.extend(repeated);
        }
        assert_recovered(random, &parts, Options::new());
    });
}

#[test]
fn factors_of_few_tuples_with_many_copies_come_back() {
    let repeated = |name, copies: [usize; 4]| {
        Model::new(
            &[name],
            (0..)
                .zip(copies)
                .flat_map(|(value, copies)| vec![vec![value]; copies])
                .collect(),
        )
    };
    let parts = [
        repeated("a", [97, 104, 89, 110]),
        repeated("b", [61, 58, 70, 63]),
    ];
    let mut model = Model::join_all(parts.to_vec()).shuffled(&mut Rng::with_seed(0));
    model.rows.truncate(model.rows.len() - 100);
    let result = model.decompose(&Options::new().max_defect(Amount::Percent(1.0)));
    assert_eq!(
        (column_sets(&result), defect(&result)),
        (planted_sets(&parts), 100)
    );
}

#[test]
fn planted_joins_come_back() {
    for_seeds(60, |random| {
        let mut parts = vec![Model::new(
            &["key", "name"],
            (0..6).map(|key| vec![key, key + 10]).collect(),
        )];
        for name in ["a", "b"] {
            let rows = (0..6)
                .flat_map(|key| (0..random.u32(5..9)).map(move |value| vec![key, value + key]));
            parts.push(Model::new(&["key", name], rows.collect()));
        }
        assert_recovered(random, &parts, Options::new().shared(["key"]));
    });
}

#[test]
fn columns_that_depend_only_in_threes_stay_together() {
    for_seeds(20, |random| {
        let parts = [Model::xor("a"), Model::xor("b"), factor(random, "c")];
        assert_recovered(random, &parts, Options::new());
    });
}

#[test]
fn an_exact_split_is_never_lost_and_the_budget_holds() {
    let cells = |result: &Decomposition| -> usize {
        let tables = result
            .components()
            .iter()
            .chain(result.missing())
            .chain(result.extra());
        tables
            .map(|table| table.num_rows() * table.column_names().len())
            .sum()
    };
    for_seeds(300, |random| {
        let (a, b) = (random.usize(1..14), random.usize(1..6));
        let model = Model::random(random, "a", 3, a, 3)
            .join(&Model::random(random, "b", 2, b, 3))
            .shuffled(random);
        let options = Options::new().shared(random.bool().then_some("a0"));
        let budget = random.u64(..=model.rows.len() as u64);
        let (exact, near) = (
            model.decompose(&options),
            model.decompose(&options.clone().max_defect(Amount::Count(budget))),
        );
        assert!(defect(&near) as u64 <= budget);
        assert!(cells(&near) <= cells(&exact));
        assert!(near.components().len() >= exact.components().len());
    });
}

#[test]
fn a_mistyped_value_is_one_extra_row() {
    let scratch = Scratch::new();
    scratch
        .run("data/sweep.csv --max-defect 10% --out out")
        .ok()
        .says("47 rows = 3 × 4 × 4 − 2 missing + 1 extra");
    assert_eq!(
        scratch.read("out/extra.csv"),
        "optimizer,learning_rate,batch_size\nsdg,0.01,32\n"
    );
    assert_eq!(
        scratch.read("out/missing.csv"),
        "optimizer,learning_rate,batch_size\nsgd,0.01,32\nlion,0.01,64\n"
    );
    scratch.run("verify data/sweep.csv out").ok();
    scratch
        .run("data/sweep.csv --max-defect 2 --check")
        .exits(1)
        .says("No product with up to 2");
    scratch
        .run("data/sweep.csv --max-defect 0.5")
        .fails_with(&["2.5%"]);
}

#[test]
fn a_measurement_can_be_ignored() {
    let run = Scratch::new()
        .run("data/rainfall.csv --ignore rain_mm --max-defect 10% --json")
        .ok();
    assert_eq!(run.components(), ["station,region:6", "year:12"]);
    assert_eq!(run.json()["missing"]["rows"], 6);
}
