//! Seeded snowflake schemas, joined flat and then spoiled.

use fastrand::Rng;

use crate::harness::{Scratch, parse_csv, sorted};
use crate::model::for_seeds;

const SUBJECTS: [&str; 6] = ["sale", "kunde", "produit", "tienda", "region", "vendor"];

struct Entity {
    names: Vec<String>,
    /// The first column is the key.
    rows: Vec<Vec<String>>,
    /// The entity that refers to it, and for each of that one's rows, the row referred to.
    parent: Option<(usize, Vec<usize>)>,
}

fn word(random: &mut Rng) -> String {
    (0..random.usize(7..12))
        .map(|_| random.lowercase())
        .collect()
}

fn entity(random: &mut Rng, subject: &str, rows: usize) -> Entity {
    let mut names = vec![
        format!("{subject}_id"),
        format!("{subject}_name"),
        format!("{subject}_weight"),
        format!("{subject}_note"),
    ];
    names.truncate(random.usize(3..5));
    let row = |id: usize| {
        let cells = [
            (id + 1).to_string(),
            word(random),
            format!("{:.3}", 900.0 * random.f64()),
            word(random),
        ];
        cells[..names.len()].to_vec()
    };
    Entity {
        rows: (0..rows).map(row).collect(),
        names,
        parent: None,
    }
}

fn snowflake(random: &mut Rng) -> Vec<Entity> {
    let mut entities = vec![entity(random, SUBJECTS[0], 900)];
    for subject in &SUBJECTS[1..random.usize(2..=SUBJECTS.len())] {
        let roomy: Vec<usize> = (0..entities.len())
            .filter(|&index| entities[index].rows.len() >= 30)
            .collect();
        let parent = roomy[random.usize(..roomy.len())];
        let above = entities[parent].rows.len();
        let size = random.usize(4..=above / 6);
        // Every row is referred to several times, so each key has a majority.
        let mut references: Vec<usize> = (0..above).map(|row| row % size).collect();
        random.shuffle(&mut references);
        entities.push(Entity {
            parent: Some((parent, references)),
            ..entity(random, subject, size)
        });
    }
    entities
}

/// The header, then the rows.
fn flat(entities: &[Entity]) -> Vec<Vec<String>> {
    let row = |fact: usize| {
        let mut rows: Vec<usize> = Vec::new();
        for entity in entities {
            rows.push(
                entity
                    .parent
                    .as_ref()
                    .map_or(fact, |(parent, references)| references[rows[*parent]]),
            );
        }
        entities
            .iter()
            .zip(rows)
            .flat_map(|(entity, row)| entity.rows[row].clone())
            .collect()
    };
    let header = entities
        .iter()
        .flat_map(|entity| entity.names.clone())
        .collect();
    std::iter::once(header)
        .chain((0..entities[0].rows.len()).map(row))
        .collect()
}

/// Spoils at most one cell of each lookup's row, and returns how many.
fn spoil(random: &mut Rng, entities: &[Entity], table: &mut [Vec<String>]) -> usize {
    let (mut key, mut count) = (entities[0].names.len(), 0);
    for entity in &entities[1..] {
        let mut spoilt = std::collections::BTreeSet::new();
        for attempt in 0..6 {
            let row = &mut table[random.usize(1..=900)];
            // The first is a misspelt name, which shows that the table is dirty at all.
            let column = key
                + if attempt == 0 {
                    1
                } else {
                    random.usize(1..entity.names.len())
                };
            if spoilt.insert(row[key].clone()) {
                let is_text = row[column].starts_with(char::is_alphabetic);
                row[column] = match random.u8(if attempt == 0 { 1..3 } else { 0..3 }) {
                    1 if is_text => row[column].to_uppercase(),
                    2 if is_text => row[column].clone() + "x",
                    _ => String::new(),
                };
                count += 1;
            }
        }
        key += entity.names.len();
    }
    count
}

fn planted(entities: &[Entity]) -> Vec<Vec<String>> {
    let columns = |(index, entity): (usize, &Entity)| {
        let children = entities.iter().filter(|child| {
            child
                .parent
                .as_ref()
                .is_some_and(|(parent, _)| *parent == index)
        });
        sorted(
            entity
                .names
                .iter()
                .cloned()
                .chain(children.map(|child| child.names[0].clone())),
        )
    };
    sorted(entities.iter().enumerate().map(columns))
}

#[test]
fn planted_dirt_is_reported_and_repaired_in_any_order_of_columns() {
    for_seeds(12, |random| {
        let entities = snowflake(random);
        let (clean, mut dirty) = (flat(&entities), flat(&entities));
        let spoilt = spoil(random, &entities, &mut dirty);
        let mut order = Vec::from_iter(0..clean[0].len());
        if random.bool() {
            random.shuffle(&mut order);
        }
        let line = |row: &Vec<String>| {
            Vec::from_iter(order.iter().map(|&column| &*row[column])).join(",") + "\n"
        };
        let [clean, dirty] = [clean, dirty].map(|table| table.iter().map(line).collect::<String>());
        let scratch = Scratch::with(&dirty);

        for options in ["--auto", "--auto --repair"] {
            let (run, rows) = scratch.round_trip(options);
            assert_eq!(rows, parse_csv(&dirty));
            let manifest = run.json();
            let departing = manifest["conflicts"]
                .as_array()
                .unwrap()
                .iter()
                .map(|conflict| conflict["rows"].as_u64().unwrap());
            assert_eq!(departing.sum::<u64>(), spoilt as u64);
            assert_eq!(manifest["extra"].is_null(), options == "--auto");
        }
        let manifest: serde_json::Value =
            serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
        let columns = |entry: &serde_json::Value| {
            sorted(serde_json::from_value::<Vec<String>>(entry["columns"].clone()).unwrap())
        };
        assert_eq!(
            sorted(
                manifest["components"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(columns)
            ),
            planted(&entities)
        );
        assert_eq!(
            parse_csv(&scratch.run("join out --repaired").ok().out),
            parse_csv(&clean)
        );
    });
}
