//! What is dirt and what is not, and the limits on repairing it.

use serde_json::json;

use super::cases::tables;
use crate::harness::Scratch;

const NAMES: [&str; 8] = [
    "Walnut desk",
    "Brass lamp",
    "Wool rug",
    "Oak stool",
    "Linen throw",
    "Clay vase",
    "Steel shelf",
    "Cork board",
];

/// 400 sales of 8 products. `change` may edit each row's product id, name and price.
fn sales(change: impl Fn(usize, &mut [String; 3])) -> Scratch {
    let row = |n: usize| {
        let product = n % 8;
        let mut cells = [
            format!("{}", 5010 + 10 * product),
            NAMES[product].into(),
            format!("{}.50", 12 + 7 * product),
        ];
        change(n, &mut cells);
        format!("{n},{},{}\n", n * 7 % 13, cells.join(","))
    };
    Scratch::with(
        "sale_id,units,product_id,product_name,price\n".to_owned()
            + &(0..400).map(row).collect::<String>(),
    )
}

fn misspell(n: usize, cells: &mut [String; 3]) {
    if n % 100 == 9 {
        cells[1].replace_range(2..3, "x");
    }
}

#[test]
fn a_price_that_really_varies_is_not_dirt() {
    let rises = sales(|n, cells| {
        misspell(n, cells);
        if n > 320 && n % 8 == 0 {
            cells[2] = "13.50".into();
        }
    });
    let discounts = sales(|n, cells| {
        misspell(n, cells);
        if n % 50 == 3 {
            cells[2] = format!("{}.{}9", n % 9, n % 7);
        }
    });
    for scratch in [rises, discounts] {
        let run = scratch.round_trip("--auto --repair").0;
        assert_eq!(
            tables(&run),
            [
                "product_id -> product_name",
                "sale_id -> units,product_id,price"
            ]
        );
        assert_eq!(run.json()["extra"]["rows"], 4);
    }
}

#[test]
fn a_typo_in_a_key_is_mended_but_a_rare_key_is_not() {
    let scratch = sales(|n, cells| match n {
        17 => cells[0] = "5O20".into(),
        18 => *cells = ["5031", "Wool mat", "26.50"].map(String::from),
        _ => {}
    });
    let run = scratch.round_trip("--auto --repair").0;
    assert_eq!(run.components()[1], "product_id,product_name,price:9");
    assert_eq!(
        scratch.run("join out --repaired").ok().out,
        scratch.read("in.csv").replace("5O20", "5020")
    );
}

#[test]
fn rows_with_a_blank_key_are_never_repaired() {
    let scratch = sales(|n, cells| {
        misspell(n, cells);
        if n % 40 == 0 {
            *cells = [
                "",
                if n == 0 { "Gift wrap" } else { "Postage" },
                if n == 0 { "2.00" } else { "4.90" },
            ]
            .map(String::from);
        }
    });
    let run = scratch
        .round_trip("--auto --repair")
        .0
        .notes("in both tables");
    assert_eq!(
        tables(&run),
        [
            "product_id -> product_name,price",
            "sale_id -> units,product_id,product_name,price"
        ]
    );
    assert_eq!(run.json()["extra"]["rows"], 4);
    scratch
        .run("join out --repaired")
        .ok()
        .says(",,Gift wrap,2.00");
}

#[test]
fn tolerance_and_max_defect_limit_a_repair() {
    let scratch = sales(misspell);
    for (options, is_repaired) in [
        ("--repair --tolerance 3", false),
        ("--repair --tolerance 1%", true),
        ("--max-defect 7", false),
        ("--max-defect 8", true),
    ] {
        let manifest = scratch.round_trip(&format!("--auto {options}")).0.json();
        assert_eq!(
            manifest["conflicts"][0]["repaired"],
            json!(is_repaired),
            "{options}"
        );
        assert_eq!(manifest["missing"].is_null(), !is_repaired);
    }
    scratch.run("in.csv --repair").fails_with(&["--auto"]);
}

#[test]
fn a_tie_takes_the_first_value_and_says_so() {
    let scratch = sales(|n, cells| match n {
        0 => *cells = ["7000", "Teak bench", "80.50"].map(String::from),
        8 => *cells = ["7000", "Teak banch", "80.50"].map(String::from),
        _ => {}
    });
    scratch
        .run("in.csv --auto --repair")
        .ok()
        .says("\"Teak banch\", in a tie with \"Teak bench\"");
}

#[test]
fn a_namesake_with_a_well_formed_key_is_no_typo() {
    let scratch = sales(|n, cells| {
        if n == 17 {
            *cells = ["5021", NAMES[1], "44.00"].map(String::from);
        }
    });
    assert_eq!(
        scratch.round_trip("--auto --repair").0.json()["conflicts"],
        json!([])
    );
}

#[test]
fn many_rows_without_a_key_do_not_hand_it_to_the_name() {
    let scratch = sales(|n, cells| {
        misspell(n, cells);
        if n % 5 == 0 {
            *cells = [
                String::new(),
                format!("Special no. {n}"),
                format!("{}.25", n % 31),
            ];
        }
    });
    let run = scratch.round_trip("--auto --repair").0;
    assert_eq!(tables(&run)[0], "product_id -> product_name,price");
    assert_eq!(run.json()["extra"]["rows"], 4);
}

#[test]
fn a_keys_only_known_value_is_not_erased() {
    let scratch = sales(|n, cells| {
        if n % 8 == 3 && n != 11 {
            cells[1].clear();
        }
    });
    let run = scratch.round_trip("--auto --repair").0;
    assert_eq!(
        (&*tables(&run)[0], &run.json()["extra"]),
        ("product_id -> price", &json!(null))
    );
}

/// Parts with three columns of text, each ordered `copies` times. One cell in sixty of these is spoiled.
fn corrupt_orders(copies: usize, change: impl Fn(usize, &mut [String; 5])) -> Scratch {
    let row = |n: usize| {
        let part = n % (900 / copies);
        let [name, maker, shelf] =
            [1, 3, 5].map(|step| format!("{} {}", NAMES[part * step % 8], NAMES[part / step % 7]));
        let mut cells = [
            format!("P{part}"),
            name,
            maker,
            shelf,
            format!("{}", 100_003 + part * 7919),
        ];
        if n % 21 < 3 && n % 63 < 21 && n >= 450 {
            cells[1 + n % 21].replace_range(2..3, "q");
        }
        change(n, &mut cells);
        format!("{n},{}\n", cells.join(","))
    };
    Scratch::with(
        "order_id,part_id,name,maker,shelf,weight\n".to_owned()
            + &(0..900).map(row).collect::<String>(),
    )
}

#[test]
fn in_a_corrupt_table_the_column_breaks_a_tie_of_words_but_not_of_numbers() {
    let scratch = corrupt_orders(2, |n, cells| match n {
        7 => cells[1].replace_range(1..2, "z"),
        9 => cells[4].replace_range(3..4, "0"),
        _ => {}
    });
    let run = scratch.round_trip("--auto --repair").0;
    assert_eq!(
        run.components()[..2],
        [
            "order_id,part_id,weight:900",
            "part_id,name,maker,shelf:450"
        ]
    );
    assert!(
        !scratch
            .run("join out --repaired")
            .ok()
            .out
            .contains(['q', 'z'])
    );
}

#[test]
fn slips_that_meet_in_a_row_of_a_corrupt_table_are_mended() {
    let scratch = corrupt_orders(6, |n, cells| {
        if n == 9 {
            cells[2].replace_range(1..2, "z");
            cells[4].replace_range(3..4, "0");
        }
    });
    let run = scratch.round_trip("--auto --repair").0;
    assert_eq!(run.components()[0], "order_id,part_id:900");
}

#[test]
fn a_word_that_another_cell_of_the_row_has_is_no_slip() {
    let row = |n: usize| {
        let branch = if n == 17 { "Hampden" } else { "Hampton" };
        format!("{n},{branch},T{0},{branch} {1}\n", n % 8, NAMES[n % 8])
    };
    let scratch = Scratch::with(
        "sale_id,branch,till_id,till\n".to_owned() + &(0..200).map(row).collect::<String>(),
    );
    let run = scratch.round_trip("--auto --repair --table till_id").0;
    assert_eq!(run.json()["extra"], json!(null));
}
