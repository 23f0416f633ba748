//! Only mistakes are mended. What changed, or shares a key, is kept as versions.

use fastrand::Rng;
use serde_json::json;

use super::{case, csv_of};
use crate::harness::{Scratch, parse_csv};
use crate::model::for_seeds;

#[test]
fn changes_and_clashes_become_versions_and_nothing_is_repaired() {
    for (file, table, key, verdict) in [
        ("id-of-two-products", "product", "Product ID", "clash"),
        ("moved", "customer", "customer_id", "change"),
        ("snapshots", "product", "sku", "change"),
    ] {
        let scratch = case(&format!("change/{file}"));
        let run = scratch.normalized("");
        let (found, version) = (run.table(table), format!("{table}_version"));
        assert_eq!(
            (&found["rows"], &found["key"], &found["version"]),
            (&json!(7), &json!([key, version]), &json!(version))
        );
        assert_eq!(run.repaired_rows(), 0);
        assert!(
            scratch
                .read("out/conflicts.csv")
                .contains(&format!("false,{verdict},"))
        );

        scratch.write("kept.toml", scratch.read("out/schema.toml"));
        assert_eq!(scratch.normalized("--schema kept.toml").table(table), found);
        let auto = scratch.run("in.csv --auto").ok();
        assert!(!auto.out.contains("--repair") && auto.out.contains("tabdecomp normalize in.csv"));
        assert_eq!(scratch.round_trip("--auto --repair").0.repaired_rows(), 0);
    }
}

#[test]
fn versions_are_numbered_and_dated_in_order_of_time() {
    let scratch = case("change/snapshots");
    scratch.normalized("");
    let versions = scratch.read("out/product.csv");
    assert!(
        versions.contains("\nA2,1,Lamp,living,Lumo,39.00,2024-01-01,2024-01-13\n"),
        "{versions}"
    );
    assert!(versions.contains("\nA2,2,Floor lamp,living,Lumo,39.00,2024-01-14,2024-01-14\n"));
}

/// Forty employees for twelve months. `fields` gives the name, title and country of one in a month.
fn payroll(fields: impl Fn(usize, usize) -> Option<&'static str>) -> Scratch {
    let mut csv = String::from("employee_id,name,title,country,paid,hours\n");
    let mut random = Rng::with_seed(1);
    let names = Vec::from_iter((0..40).map(|_| word(&mut random)));
    for (month, id) in (1..=12).flat_map(|month| (0..40).map(move |id| (month, id))) {
        let title = ["Analyst", "Clerk", "Driver"][id % 3];
        let country = ["Ireland", "Peru", "Chad", "Fiji"][id % 4];
        let usual = format!("{},{title},{country}", names[id]);
        let own = fields(id, month).unwrap_or(&usual);
        csv += &format!(
            "E{id:03},{own},2025-{month:02}-28,{}\n",
            random.u32(100..200)
        );
    }
    Scratch::with(csv)
}

#[test]
fn an_entity_keeps_its_table_though_every_column_changes_for_some_key() {
    let scratch = payroll(|id, month| match (id, month) {
        (5, ..9) => Some("Ann Lee,Clerk,Peru"),
        (5, _) => Some("Ann Moss,Clerk,Peru"),
        (6, ..5) => Some("Bo Park,Clerk,Chad"),
        (6, _) => Some("Bo Park,Analyst,Fiji"),
        _ => None,
    });
    let run = scratch.normalized("");
    let employees = run.table("employee");
    assert_eq!(employees["key"], json!(["employee_id", "employee_version"]));
    assert_eq!(employees["rows"], 42);
}

#[test]
fn a_keys_newest_value_is_no_typo_where_others_have_just_changed() {
    let scratch = payroll(|id, month| match (id, month) {
        (5, ..12) => Some("Ann Lee,Clerk,Ireland"),
        (5, _) => Some("Ann Lee,Clerk,Iceland"),
        (6, ..12) => Some("Bo Park,Clerk,Chad"),
        (6, _) => Some("Bo Park,Clerk,Norway"),
        _ => None,
    });
    assert_eq!(scratch.normalized("").repaired_rows(), 0);
    assert!(scratch.read("out/employee.csv").contains("Iceland"));
}

#[test]
fn a_schema_without_versions_does_not_fit_a_change() {
    let scratch = case("change/moved");
    scratch.write("s.toml", "[tables.invoice]\nrest = true\n[tables.customer]\nkey = \"customer_id\"\ncolumns = [\"street\"]");
    scratch
        .run("normalize in.csv --schema s.toml")
        .exits(1)
        .notes("version =");
    // The user has stated the rule, so the older command takes its vote.
    assert_eq!(
        scratch
            .round_trip("--schema s.toml --repair")
            .0
            .repaired_rows(),
        2
    );
}

#[test]
fn variants_of_a_name_are_merged_or_listed() {
    for (file, columns, companies, suspects) in [
        ("name-only", "company", 7, 2),
        ("name-country-2000", "company,company_country", 67, 7),
    ] {
        let scratch = case(&format!("variants/{file}"));
        let run = scratch.normalized(&format!("--extract {columns}"));
        assert_eq!(run.table("company")["rows"], companies);
        let conflicts = scratch.read("out/conflicts.csv");
        assert_eq!(conflicts.matches(",false,suspect,").count(), suspects);
        scratch.write(
            "decided.csv",
            conflicts.replace(",false,suspect,", ",true,suspect,"),
        );
        let decided = scratch.normalized(&format!("--extract {columns} --decisions decided.csv"));
        assert_eq!(decided.table("company")["rows"], companies - suspects);
    }
}

#[test]
fn a_few_rare_cases_of_a_name_are_slips_but_a_habit_is_not() {
    let scratch = case("variants/name-country-2000");
    assert_eq!(scratch.normalized("").table("company")["rows"], 67);

    let shouted = |(at, line): (usize, &str)| match at % 7 {
        6 => format!(
            "{}\n",
            line.replace("Mining", "MINING")
                .replace("Oil", "OIL")
                .replace("Ltd", "LTD")
        ),
        _ => format!("{line}\n"),
    };
    scratch.write(
        "in.csv",
        String::from_iter(scratch.read("in.csv").lines().enumerate().map(shouted)),
    );
    assert_eq!(scratch.normalized("").repaired_rows(), 0);
}

#[test]
fn a_blank_id_is_reported_with_the_id_that_its_name_has() {
    let scratch = case("variants/blank-id");
    scratch.normalized("");
    assert!(
        scratch
            .read("out/conflicts.csv")
            .contains("loser_name,Mina Noor,loser_id,107,,1,21,")
    );
}

#[test]
fn fields_on_an_orders_first_line_go_to_the_order() {
    let line = |n: usize| {
        let order = n / 3;
        let own = [
            format!("buyer{order}@example.org"),
            format!("{}.90", 4 + order * 7 % 5),
        ];
        let own = own.map(|text| {
            if n.is_multiple_of(3) {
                text
            } else {
                String::new()
            }
        });
        [
            vec![format!("#{}", 1000 + order)],
            own.into(),
            vec![format!("item {}", n * 5 % 7)],
        ]
        .concat()
    };
    let scratch = Scratch::with(csv_of("order_no,email,shipping,item", (0..36).map(line)));
    assert_eq!(
        scratch.normalized("").table("order")["columns"],
        json!(["order_no", "email", "shipping"])
    );
    assert_eq!(
        scratch
            .normalized("--no-repair")
            .notes("--fill-down")
            .repaired_rows(),
        0
    );
}

fn word(random: &mut Rng) -> String {
    let syllables = [
        "bar", "cel", "dor", "fen", "gal", "hum", "kin", "lor", "mav", "nis", "pol", "ruk",
    ];
    let word = String::from_iter((0..3).map(|_| random.choice(syllables).unwrap()));
    word[..1].to_uppercase() + &word[1..]
}

const HEADER: &str =
    "sale_id,sold,units,customer_id,customer_name,street,phone,product_id,product_name,maker,price";

/// 900 sales in order of date, to 30 customers, of 20 products.
fn sales(random: &mut Rng) -> Vec<Vec<String>> {
    let customers = Vec::from_iter((0..30).map(|n| {
        let name = format!("{} {}", word(random), word(random));
        [
            format!("C{n:03}"),
            name,
            format!("{} {} Road", n + 1, word(random)),
            format!("555-{:04}", random.u32(..10_000)),
        ]
    }));
    let products = Vec::from_iter((0..20).map(|n| {
        [
            format!("P{n:03}"),
            word(random) + " kit",
            word(random),
            format!("{}.{:02}", random.u32(2..90), random.u32(..100)),
        ]
    }));
    let sale = |n: usize| {
        let own = [
            n.to_string(),
            format!("2024-{:02}-{:02}", 1 + n / 75, 1 + n % 75 / 3),
            random.u32(1..9).to_string(),
        ];
        [
            &own[..],
            random.choice(&customers).unwrap(),
            random.choice(&products).unwrap(),
        ]
        .concat()
    };
    (0..900).map(sale).collect()
}

#[test]
fn nothing_is_mended_in_histories_or_reused_ids() {
    for_seeds(12, |random| {
        let mut rows = sales(random);
        for customer in (0..30).filter(|_| random.u32(..3) == 0).collect::<Vec<_>>() {
            let (from, way, street) = (random.usize(250..650), random.u32(..4), word(random));
            for row in rows[from..]
                .iter_mut()
                .filter(|row| row[3] == format!("C{customer:03}"))
            {
                match way {
                    0 => row[5] = format!("9 {street} Lane"),
                    1 => row[5].insert(0, '1'),
                    2 => row[4].push('e'),
                    _ => row[4] = row[4].to_uppercase(),
                }
            }
        }
        let other = [word(random) + " set", word(random), "7.25".into()];
        for row in rows
            .iter_mut()
            .filter(|row| row[7] == "P003")
            .step_by(random.usize(2..30))
        {
            row[8..].clone_from_slice(&other);
        }
        let scratch = Scratch::with(csv_of(HEADER, rows));
        let run = scratch.normalized("");
        assert_eq!(
            run.repaired_rows(),
            0,
            "{}",
            scratch.read("out/conflicts.csv")
        );
        assert_eq!(run.table("product")["rows"], 21);
        let root = json!(["sale_id", "sold", "units", "customer_id", "product_id"]);
        assert_eq!(
            run.table("sale")["columns"].as_array().unwrap()[..5],
            root.as_array().unwrap()[..]
        );
        assert_eq!(scratch.round_trip("--auto --repair").0.repaired_rows(), 0);
    });
}

#[test]
fn slips_in_a_column_do_not_hide_its_changes() {
    for_seeds(6, |random| {
        let mut rows = sales(random);
        for customer in 0..10 {
            let (id, street) = (format!("C{customer:03}"), word(random) + " Lane");
            let later = rows[random.usize(300..600)..].iter_mut();
            for row in later.filter(|row| row[3] == id) {
                row[5].clone_from(&street);
            }
        }
        for row in rows.iter_mut().skip(random.usize(..100)).step_by(100) {
            row[5] = row[5].to_uppercase();
        }
        let scratch = Scratch::with(csv_of(HEADER, rows));
        let run = scratch.normalized("");
        assert_eq!(run.repaired_rows(), 9);
        assert_eq!(run.table("customer")["rows"], 40);
    });
}

#[test]
fn a_suspect_on_one_line_of_an_order_leaves_the_column_with_its_entity() {
    let mut rows = sales(&mut Rng::with_seed(1));
    for first in (0..rows.len()).step_by(3) {
        let order = rows[first].clone();
        for line in &mut rows[first..first + 3] {
            line[..2].clone_from_slice(&order[..2]);
            line[3..7].clone_from_slice(&order[3..7]);
        }
    }
    rows[400][5].insert(0, '1');
    let scratch = Scratch::with(csv_of(&HEADER.replace("sale_id", "order_id"), rows));
    let run = scratch.normalized("");
    assert_eq!(run.repaired_rows(), 0);
    let rows = ["customer", "order"].map(|name| run.table(name)["rows"].clone());
    assert_eq!(rows, [31, 301]);
    assert!(scratch.read("out/customer.csv").contains("street"));
    scratch
        .run("normalize in.csv --schema out/schema.toml")
        .ok();
}

#[test]
fn a_table_that_is_corrupt_in_every_column_splits_and_is_mostly_mended() {
    for_seeds(8, |random| {
        let (clean, share) = (sales(random), 0.05 + 0.05 * random.f64());
        let mut dirty = clean.clone();
        for (row, column) in
            (0..dirty.len()).flat_map(|row| (1..11).map(move |column| (row, column)))
        {
            if random.f64() >= share {
                continue;
            }
            let cell = &mut dirty[row][column];
            let at = random.usize(..cell.len().max(1));
            match random.u32(..5) {
                0 => cell.clear(),
                1 if *cell != cell.to_uppercase() => *cell = cell.to_uppercase(),
                2 => dirty[row].swap(column, random.usize(1..11)),
                _ if cell.is_empty() => {}
                _ => cell.replace_range(at..=at, &random.lowercase().to_string()),
            }
        }
        let scratch = Scratch::with(csv_of(HEADER, dirty.clone()));
        for command in ["normalize in.csv", "in.csv --auto --repair"] {
            let run = scratch
                .run(&format!("{command} --out out --force --json"))
                .ok();
            scratch.run("verify in.csv out").ok();
            let (mut spoiled, mut mended, mut harmed) = (0, 0, 0);
            for row in &parse_csv(&scratch.run("join out --repaired").ok().out)[1..] {
                let number: usize = row[0].parse().unwrap();
                for column in 3..11 {
                    let (was_right, is_right) = (
                        dirty[number][column] == clean[number][column],
                        row[column] == clean[number][column],
                    );
                    spoiled += usize::from(!was_right);
                    mended += usize::from(!was_right && is_right);
                    harmed += usize::from(was_right && !is_right);
                }
            }
            assert!(
                10 * mended >= 7 * spoiled && 20 * harmed <= mended,
                "{command}: {mended} of {spoiled}, {harmed} harmed"
            );
            if command.starts_with("normalize") {
                assert!(
                    run.table("customer")["columns"]
                        .to_string()
                        .contains("customer_name")
                );
                assert!(
                    run.table("product")["columns"]
                        .to_string()
                        .contains("product_name")
                );
            }
        }
    });
}

#[test]
fn long_values_are_shown_where_they_differ() {
    let name = |n: usize| {
        format!(
            "A very long name that fills more than the room of one line, of product {} in Walnut",
            n % 4
        )
    };
    let row = |n: usize| {
        vec![
            n.to_string(),
            format!("P{}", n % 4),
            if n == 9 {
                name(n).replace("Walnut", "Wlanut")
            } else {
                name(n)
            },
        ]
    };
    let scratch = Scratch::with(csv_of("sale_id,product_id,product_name", (0..40).map(row)));
    scratch
        .run("normalize in.csv --report r.html")
        .ok()
        .says("1 in Wlanut\", usually \"…");
    assert!(scratch.read("r.html").contains("1 in Wlanut</span>"));
}
