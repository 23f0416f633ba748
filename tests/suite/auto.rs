//! `--auto` on planted join trees, on noise, and on the command line.

pub mod cases;
mod dirt;
mod snowflakes;

use fastrand::Rng;
use tabdecomp::Options;

use crate::harness::Scratch;
use crate::model::{Model, column_sets, for_seeds, planted_sets};

/// A table keyed 0, 1, ... (0 is null), whose attributes are no keys themselves.
fn entity(random: &mut Rng, key: &str, rows: u32) -> Model {
    let mut model = Model::random(
        random,
        &format!("{key}_attribute"),
        2,
        rows as usize,
        1_000_000,
    );
    model.names.push(key.into());
    (0..)
        .zip(&mut model.rows)
        .for_each(|(key, row)| row.push(key));
    model
}

fn refer(random: &mut Rng, from: &mut Model, key: &str, rows: u32) {
    from.names.push(key.into());
    from.rows
        .iter_mut()
        .for_each(|row| row.push(random.u32(..rows)));
}

#[track_caller]
fn assert_recovered(random: &mut Rng, parts: &[Model]) {
    let flat = Model::join_all(parts.to_vec()).shuffled(random);
    assert_eq!(
        column_sets(&flat.decompose(&Options::new().auto(true))),
        planted_sets(parts)
    );
}

#[test]
fn planted_snowflakes_with_null_keys_and_duplicates_come_back() {
    for_seeds(40, |random| {
        let mut parts = vec![Model::random(random, "measure", 2, 1500, 1_000_000)];
        let suffix = if random.bool() { "_id" } else { "" };
        for table in 0..random.usize(1..5) {
            let parents: Vec<usize> = (0..parts.len())
                // Inside a lookup, a number without the name of an id may pass for an attribute.
                .filter(|&part| parts[part].rows.len() >= 40 && (part == 0 || !suffix.is_empty()))
                .collect();
            let parent = parents[random.usize(..parents.len())];
            let most = parts[parent].rows.len() as u32 / 6;
            let (key, rows) = (format!("k{table}{suffix}"), random.u32(5..most));
            refer(random, &mut parts[parent], &key, rows);
            parts.push(entity(random, &key, rows));
        }
        let repeated = parts[0].rows[..random.usize(..100)].to_vec();
        parts[0].rows.extend(repeated);
        assert_recovered(random, &parts);
    });
}

#[test]
fn planted_fan_outs_with_lookups_below_them_come_back() {
    for_seeds(20, |random| {
        let mut parts = vec![entity(random, "customer_id", 60)];
        for branch in ["phone", "order", "visit"]
            .into_iter()
            .take(random.usize(2..4))
        {
            let mut many = Model::random(random, branch, 2, 200, 1_000_000);
            refer(random, &mut many, "customer_id", 60);
            parts.push(many);
        }
        refer(random, &mut parts[2], "product_id", 12);
        parts.push(entity(random, "product_id", 12));
        assert_recovered(random, &parts);
    });
}

#[test]
fn a_lone_attribute_gets_a_table_unless_it_is_computed_from_the_key() {
    let components = |attribute: fn(u32) -> u32| {
        let random = &mut Rng::with_seed(0);
        let mut facts = Model::random(random, "measure", 12, 1000, 1_000_000);
        refer(random, &mut facts, "shop", 50);
        let lookup = Model::new(
            &["shop", "zone"],
            (0..50).map(|shop| vec![shop, attribute(shop)]).collect(),
        );
        facts
            .join(&lookup)
            .decompose(&Options::new().auto(true))
            .components()
            .len()
    };
    assert_eq!(components(|shop| 100 + shop * 7 % 5), 2);
    assert_eq!(
        components(|shop| if shop == 0 { 104 } else { 100 + shop / 10 }),
        1
    );
}

#[test]
fn wider_keys_are_found_when_allowed() {
    for size in [2, 3] {
        let random = &mut Rng::with_seed(size as u64);
        let keys = Model::random(random, "key", size, 3000, 6);
        let mut lookup = keys.clone().distinct();
        for name in ["price", "cost"] {
            refer(random, &mut lookup, name, 1_000_000);
        }
        let mut facts = keys;
        refer(random, &mut facts, "sold", 1_000_000);
        let flat = lookup.join(&facts);
        assert_eq!(
            flat.decompose(
                &Options::new()
                    .auto(true)
                    .max_key(size - 1)
                    .not_keys(["price", "cost"])
            )
            .components()
            .len(),
            1
        );
        assert_eq!(
            column_sets(&flat.decompose(&Options::new().auto(true).max_key(size))),
            planted_sets(&[facts, lookup])
        );
    }
}

#[test]
fn sparse_independent_columns_stay_whole() {
    for_seeds(100, |random| {
        let rows = random.usize(20..600);
        let mut model = Model::random(random, "noise", 3, rows, 40);
        for column in 0..random.usize(1..6) {
            let values = [2, 3, 10, 100, 1000][random.usize(..5)];
            refer(random, &mut model, &format!("more{column}"), values);
        }
        assert_eq!(
            model
                .decompose(&Options::new().auto(true))
                .components()
                .len(),
            1
        );
    });
}

#[test]
fn any_small_table_survives_the_search() {
    for_seeds(300, |random| {
        let (columns, rows, values) = (random.usize(1..7), random.usize(..30), random.u32(1..4));
        let model = Model::random(random, "id", columns, rows, values);
        let result = model.decompose(&Options::new().auto(true).min_saving("1".parse().unwrap()));
        assert!(!result.components().is_empty());
    });
}

#[test]
fn any_dirty_join_is_exact_and_its_keys_identify_its_rows() {
    for_seeds(150, |random| {
        let (keys, rows) = (random.u32(2..9), random.usize(4..40));
        let mut parts = vec![entity(random, "hub_id", keys), entity(random, "item_id", 4)];
        for branch in ["a", "b"].into_iter().take(random.usize(1..3)) {
            let values = random.u32(2..9);
            let mut many = Model::random(random, branch, 2, rows, values);
            refer(random, &mut many, "hub_id", keys);
            parts.push(many);
        }
        refer(random, &mut parts[2], "item_id", 4);
        let mut flat = Model::join_all(parts).shuffled(random);
        for _ in 0..random.usize(..4).min(flat.rows.len()) {
            let (row, column) = (
                random.usize(..flat.rows.len()),
                random.usize(..flat.names.len()),
            );
            flat.rows[row][column] = random.u32(..3);
        }
        let options = Options::new()
            .auto(true)
            .repair(random.bool())
            .max_key(random.usize(1..4));
        let options = match random.u8(..4) {
            0 => options.shared(flat.names.iter().take(random.usize(1..3))),
            1 => options.tolerance("40%".parse().unwrap()),
            _ => options,
        };
        let result = flat.decompose(&options);
        for (index, table) in result
            .components()
            .iter()
            .enumerate()
            .filter(|(index, _)| !result.key(*index).is_empty())
        {
            assert_eq!(
                Model::of(table)
                    .project(result.key(index))
                    .distinct()
                    .rows
                    .len(),
                table.num_rows()
            );
        }
    });
}

#[test]
fn lookups_are_keyed_and_named_as_a_person_would() {
    let scratch = Scratch::new();
    let run = scratch.run("data/sales.csv --auto --out out --json").ok();
    let expected = [
        "order_id,line,product_id,quantity:119",
        "order_id,date,payment,store_id:40",
        "product_id,product,category,unit_price:6",
        "store_id,store_name,postcode:4",
    ];
    assert_eq!(run.components(), expected);
    let manifest = run.json();
    assert_eq!(manifest["components"][3]["file"], "store_id.csv");
    assert_eq!(manifest["components"][3]["repeats"], 29.75);
    let join = serde_json::json!({"left": "order_id.csv", "right": "store_id.csv", "on": ["store_id"], "kind": "many-to-one"});
    assert!(manifest["joins"].as_array().unwrap().contains(&join));
    assert!(
        scratch
            .read("out/schema.mmd")
            .contains(r#""order_id.csv" }|--|| "store_id.csv" : "store_id""#)
    );
    scratch.run("verify data/sales.csv out").ok();
}

#[test]
fn options_steer_the_search() {
    let scratch = Scratch::new();
    let components = |options: &str| {
        scratch
            .run(&format!("data/sales.csv --auto --json {options}"))
            .ok()
            .components()
    };
    assert!(components("--not-key store_id").contains(&"store_name,store_id,postcode:4".into()));
    assert_eq!(components("--min-saving 90%").len(), 1);
    assert!(components("--shared store_name").contains(&"store_name,store_id,postcode:4".into()));
    scratch
        .run("data/sales.csv --max-key 3")
        .fails_with(&["--auto"]);
}

#[test]
fn a_very_wide_table_says_what_was_not_tried() {
    let model = Model::random(&mut Rng::with_seed(0), "c", 600, 400, 3);
    let result = model.decompose(&Options::new().auto(true));
    assert!(
        result.notes()[0].contains("did not try"),
        "{:?}",
        result.notes()
    );
}
