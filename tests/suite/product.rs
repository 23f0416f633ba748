//! Exact splits against brute force over all column subsets, by every algorithm.

use fastrand::Rng;
use tabdecomp::{Algorithm, ErrorKind, Options, decompose};

use crate::model::{Model, column_sets, for_seeds, planted_sets};

pub const ALGORITHMS: [Algorithm; 4] = [
    Algorithm::ModFd,
    Algorithm::ModFdRecursive,
    Algorithm::Fd,
    Algorithm::Gcd,
];

#[track_caller]
fn assert_finest(model: &Model, shared: &[&str]) {
    let expected = model.finest(shared);
    for algorithm in ALGORITHMS {
        let result = model.decompose(
            &Options::new()
                .shared(shared.iter().copied())
                .algorithm(algorithm),
        );
        assert_eq!(column_sets(&result), expected, "{algorithm:?} on {model:?}");
    }
}

/// Its factors hold nulls, and often duplicates and constants.
fn planted(random: &mut Rng) -> Model {
    let mut factor = |prefix| {
        let (columns, rows) = (random.usize(1..=2), random.usize(1..=4));
        Model::random(random, prefix, columns, rows, 3)
    };
    Model::join_all(vec![factor("a"), factor("b"), factor("c")]).shuffled(random)
}

#[test]
fn planted_products_with_nulls_and_duplicates() {
    for_seeds(150, |random| assert_finest(&planted(random), &[]));
}

#[test]
fn planted_products_without_duplicates() {
    for_seeds(100, |random| {
        assert_finest(&planted(random).distinct(), &[])
    });
}

#[test]
fn one_row_removed_or_repeated() {
    for_seeds(150, |random| {
        let mut model = planted(random);
        if random.bool() && model.rows.len() > 1 {
            model.rows.pop();
        } else {
            model.rows.push(model.rows[0].clone());
        }
        assert_finest(&model, &[]);
    });
}

#[test]
fn every_row_repeated() {
    for_seeds(50, |random| {
        let mut model = planted(random);
        model.rows = vec![model.rows; random.usize(2..4)].concat();
        assert_finest(&model, &[]);
    });
}

#[test]
fn xor_blocks_stay_whole() {
    for_seeds(20, |random| {
        let model = Model::join_all(vec![
            Model::xor("a"),
            Model::xor("b"),
            Model::random(random, "c", 1, 3, 4),
        ])
        .shuffled(random);
        assert_finest(&model, &[]);
        assert_eq!(model.finest(&[]).len(), 3);
    });
}

#[test]
fn groups_that_split_differently() {
    for_seeds(150, |random| {
        let names: Vec<String> = ["key", "p", "q", "r", "s", "t"].map(String::from).into();
        let mut rows = Vec::new();
        for key in 0..random.u32(1..4) {
            let mut free = names[1..].to_vec();
            if random.u8(..3) == 0 {
                random.shuffle(&mut free);
            }
            let mut parts = vec![Model::new(&["key"], vec![vec![key]; random.usize(1..3)])];
            for names in free.chunks(random.usize(1..3)) {
                let rows = random.usize(1..3);
                parts.push(Model {
                    names: names.to_vec(),
                    ..Model::random(random, "", names.len(), rows, 3)
                });
            }
            rows.extend(Model::join_all(parts).project(&names).rows);
        }
        let model = Model { names, rows }.shuffled(random);
        assert_finest(&model, &["key"]);
        assert_finest(&model, &["key", "p"]);
    });
}

#[test]
fn one_odd_group_among_thousands_is_not_missed() {
    let square = |key| [[key, 1, 1], [key, 1, 2], [key, 2, 1], [key, 2, 2]].map(Vec::from);
    let mut model = Model::new(&["key", "a", "b"], (1..20_000).flat_map(square).collect());
    let options = Options::new().shared(["key"]);
    assert_eq!(model.decompose(&options).components().len(), 2);
    // Of two neighbouring groups, a sample holds at most one.
    for row in [40_000, 40_004] {
        let removed = model.rows.remove(row);
        assert_eq!(model.decompose(&options).components().len(), 1);
        model.rows.insert(row, removed);
    }
}

#[test]
fn codes_of_every_width() {
    let wide = Model::new(
        &["a", "b"],
        (0..70_000).map(|value| vec![value, value % 300]).collect(),
    );
    let model = wide.join(&Model::new(&["c"], vec![vec![1], vec![2]]));
    assert_eq!(
        column_sets(&model.decompose(&Options::new())),
        [vec!["a", "b"], vec!["c"]]
    );
}

#[test]
fn the_explicit_product_refuses_what_would_exhaust_memory() {
    let random = &mut Rng::with_seed(0);
    let model =
        Model::random(random, "a", 20, 200, 2).join(&Model::random(random, "b", 20, 200, 2));
    let error = decompose(&model.table(), &Options::new().algorithm(Algorithm::Fd)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains("--algorithm modfd"));
}

/// Large enough to be learnt from a slice, which may hide a gap, or a column's other values.
#[test]
fn a_large_product_is_judged_on_all_its_rows() {
    for_seeds(2, |random| {
        let factor = |name: &str, rows: u32| {
            let rows = (0..rows).map(|row| vec![row, u32::from(row == 7)]);
            Model::new(&[name, &format!("{name}_flag")], rows.collect())
        };
        let parts = [factor("a", 50), factor("b", 45), factor("c", 40)];
        let mut model = Model::join_all(parts.to_vec()).shuffled(random);
        let split =
            |model: &Model| column_sets(&decompose(&model.table(), &Options::new()).unwrap());
        assert_eq!(split(&model), planted_sets(&parts));

        let gap = model.rows.pop().unwrap();
        assert_eq!(split(&model).len(), 1);

        let [a, b] =
            ["a", "b"].map(|name| model.names.iter().position(|other| other == name).unwrap());
        model
            .rows
            .retain(|row| (row[a], row[b]) != (gap[a], gap[b]));
        assert_eq!(split(&model).len(), 2);
    });
}
