//! `--append`: more rows, and nothing that was there changes.

use std::process::Child;

use fastrand::Rng;

use super::csv_of;
use crate::harness::{Scratch, parse_csv, project_path};
use crate::model::for_seeds;

const HEADER: &str = "order_id,ordered,customer_id,customer,city";
const SCHEMA: &str = r#"
[tables.order]
key = ["order_id"]
columns = ["ordered", "customer_id"]

[tables.customer]
key = ["customer_id"]
columns = ["customer", "city"]
"#;

/// Orders from `first` on, one a day, each by the customer of its entry.
fn orders(first: usize, customers: &[&str]) -> String {
    let row = |(id, customer): (usize, &&str)| format!("{id},2026-03-{id:02},{customer}\n");
    format!(
        "{HEADER}\n{}",
        String::from_iter((first..).zip(customers).map(row))
    )
}

/// The folder `db` has eight orders of two customers.
fn shop() -> Scratch {
    let scratch = Scratch::with(orders(
        1,
        &["C1,Ann Leeson,Leeds", "C2,Bo Parker,York"].repeat(4),
    ));
    scratch.write("shop.toml", SCHEMA);
    scratch
        .run("normalize in.csv --schema shop.toml --out db --sqlite shop.db")
        .ok();
    scratch
}

impl Scratch {
    fn append(&self, name: &str, contents: String, options: &str) -> crate::harness::Run {
        self.write(name, contents);
        self.run(&format!(
            "normalize {name} --out db --append --json {options}"
        ))
    }
}

#[test]
fn ids_that_were_given_out_stay() {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/loads/votes"), "votes");
    scratch
        .run("normalize votes/north.csv --extract candidate,party --source-column county --out db")
        .ok();
    let before = scratch.read("db/candidate.csv");
    let run = scratch
        .run("normalize votes/south.csv --out db --append --json")
        .ok();
    assert_eq!(
        scratch.read("db/candidate.csv"),
        before + "4,Ines Stroud,Teal\n"
    );
    assert_eq!(run.json()["loads"][1]["inputs"][0], "south.csv");
    scratch.run("join db").ok().says("57,south.csv");
    scratch.run("verify votes db").ok();
    scratch.run("verify votes/north.csv db").exits(1);
}

#[test]
fn new_values_need_versions_and_follow_the_earlier_ones() {
    let scratch = shop();
    let (before, moved) = (
        scratch.snapshot("db"),
        orders(20, &["C1,Ann Leeson,Hull"; 9]),
    );
    let run = scratch.append("b.csv", moved.clone(), "").exits(1);
    run.notes(
        "add version = \"customer_version\" and dated_by = \"ordered\" under [tables.customer]",
    )
    .notes("row 1: customer_id");
    assert_eq!(scratch.snapshot("db"), before);

    scratch.edit(
        "db/schema.toml",
        "[tables.customer]\n",
        "[tables.customer]\nversion = \"customer_version\"\ndated_by = \"ordered\"\n",
    );
    scratch.append("b.csv", moved, "").ok();
    // By their dates these would come between the two, and by their number last.
    scratch
        .append("c.csv", orders(10, &["C1,Ann Leeson,Bath"; 2]), "")
        .ok();
    let versions = scratch.read("db/customer.csv");
    for row in [
        "C1,1,Ann Leeson,Leeds",
        "C1,2,Ann Leeson,Hull",
        "C1,3,Ann Leeson,Bath",
    ] {
        assert!(versions.contains(row), "{versions}");
    }
    scratch.run("verify in.csv b.csv c.csv db").ok();

    scratch.edit("db/schema.toml", "\"customer_version\"", "\"revision\"");
    scratch
        .append("d.csv", orders(30, &["C2,Bo Parker,York"]), "")
        .fails_with(&["\"customer_version\" cannot keep the numbers"]);
}

#[test]
fn a_slip_is_judged_by_the_earlier_rows_and_decisions_hold() {
    let scratch = shop();
    let run = scratch
        .append(
            "b.csv",
            format!(
                "{HEADER}\n{}",
                String::from_iter((9..15).map(|id| format!("{id},2026-03-09,C2,BO PARKER,York\n")))
            ),
            "",
        )
        .ok();
    assert_eq!(run.repaired_rows(), 6);

    scratch.write(
        "decisions.csv",
        "key,key_value,column,usual,found,repaired\ncustomer_id,C1,city,Leeds,LS1,true\n",
    );
    scratch
        .append("c.csv", orders(20, &["C1,Ann Leeson,LS1"]), "")
        .exits(1);
    scratch
        .append(
            "c.csv",
            orders(20, &["C1,Ann Leeson,LS1"]),
            "--decisions decisions.csv",
        )
        .ok();
    let run = scratch
        .append("d.csv", orders(21, &["C1,Ann Leeson,LS1"]), "")
        .ok();
    assert_eq!(run.repaired_rows(), 8);
    assert_eq!(
        scratch.read("db/customer.csv"),
        "customer_id,customer,city\nC1,Ann Leeson,Leeds\nC2,Bo Parker,York\n"
    );
    assert!(
        scratch
            .read("db/conflicts.csv")
            .contains("Bo Parker,BO PARKER,6,")
    );
    scratch.run("verify in.csv b.csv c.csv d.csv db").ok();
}

#[test]
fn a_slip_that_lasts_into_the_next_load_is_not_mended_again() {
    let (scratch, renamed) = (shop(), "C1,Ann Leesom,Leeds");
    scratch.append("b.csv", orders(10, &[renamed]), "").ok();
    // The usual value has come back, so these are slips.
    let mixed = orders(11, &["C1,Ann Leeson,Leeds", renamed]);
    assert_eq!(scratch.append("c.csv", mixed, "").ok().repaired_rows(), 2);

    scratch.append("d.csv", orders(13, &[renamed]), "").exits(1);
    scratch.edit(
        "db/schema.toml",
        "[tables.customer]\n",
        "[tables.customer]\nversion = \"v\"\n",
    );
    scratch.append("d.csv", orders(13, &[renamed]), "").ok();
    scratch.append("e.csv", orders(14, &[renamed]), "").ok();
    assert!(scratch.read("db/customer.csv").contains("C1,2,Ann Leesom"));
    assert!(scratch.read("db/order.csv").ends_with("C1,2\n"));
    scratch.run("verify in.csv b.csv c.csv d.csv e.csv db").ok();
}

#[test]
fn one_order_with_fields_on_its_first_line_is_filled_as_earlier_ones_were() {
    let lines = |orders: std::ops::Range<usize>| {
        let order = |id| format!("{id},2026-03-{id:02},tea\n{id},,ham\n{id},,jam\n");
        format!(
            "order_id,ordered,item\n{}",
            String::from_iter(orders.map(order))
        )
    };
    let scratch = Scratch::with(lines(1..20));
    scratch
        .run("normalize in.csv --table order_id --out db")
        .ok();
    scratch.append("b.csv", lines(20..21), "").ok();
    assert!(scratch.read("db/order.csv").ends_with("\n20,2026-03-20\n"));
    scratch.run("verify in.csv b.csv db").ok();
}

#[test]
fn the_source_column_stays_out_of_lookups_and_hides_no_repeated_row() {
    let sales = |days: std::ops::Range<usize>| {
        let row = |at: usize| format!("{at}.25,C{},Name {}\n", at % 7, at % 7);
        format!(
            "amount,customer_id,customer\n{}",
            String::from_iter(days.map(row))
        )
    };
    let scratch = Scratch::with(sales(0..60));
    // It starts like the lookup's columns, and comes right after them.
    scratch
        .run("normalize in.csv --source-column customer_file --out db")
        .ok();
    assert!(
        scratch
            .read("db/customer.csv")
            .starts_with("customer_id,customer\n")
    );
    let run = scratch.append("b.csv", sales(58..64), "--distinct").ok();
    assert!(
        run.json()["notes"]
            .to_string()
            .contains("of this input already")
    );
}

#[test]
fn the_same_input_and_known_keys_are_refused() {
    let scratch = shop();
    let before = scratch.snapshot("db");
    scratch
        .append("copy.csv", scratch.read("in.csv"), "")
        .fails_with(&["\"copy.csv\" already, from load 1"]);
    let overlapping = orders(8, &["C2,Bo Parker,York"; 3]);
    scratch
        .append("b.csv", overlapping.clone(), "")
        .exits(1)
        .notes("row 1: order_id = \"8\"");
    assert_eq!(scratch.snapshot("db"), before);
    let run = scratch
        .append("b.csv", overlapping, "--distinct")
        .ok()
        .notes("dropped 1 duplicate row");
    assert_eq!(run.json()["rows"], 10);
    scratch
        .run("normalize in.csv --out nowhere --append")
        .fails_with(&["leave out --append"]);
}

#[test]
fn earlier_numbers_and_dates_are_never_read_in_another_way() {
    let scratch =
        Scratch::with("weight,seen\n1.500,2026-01-05\n2.250,2026-01-06\n3.125,03/04/2026\n");
    scratch
        .run("normalize in.csv --out db --decimal-point --month-first")
        .ok();
    let table = format!(
        "db/{}",
        scratch.run("normalize in.csv --json").ok().json()["components"][0]["file"]
            .as_str()
            .unwrap()
    );
    let before = scratch.read(&table);
    assert!(before.ends_with("2026-03-04,3.125\n"), "{before}");
    scratch
        .append("b.csv", "weight,seen\n4.750,25/04/2026\n".into(), "")
        .exits(1)
        .notes("\"25/04/2026\"");
    scratch
        .append(
            "b.csv",
            "weight,seen\n4.750,01.02.2026\n5.250,01.03.2026\n".into(),
            "--decimal-comma",
        )
        .ok()
        .notes("read \"weight\" as the earlier loads did");
    assert_eq!(
        scratch.read(&table),
        before + "2026-02-01,4.750\n2026-03-01,5.250\n"
    );

    scratch.write(
        "edited.toml",
        scratch.read("db/schema.toml").replace(
            "weight = \"decimal(18,3)\"",
            "weight = { type = \"decimal(18,3)\", decimal_mark = \",\" }",
        ),
    );
    scratch
        .append(
            "c.csv",
            "weight,seen\n6.125,\n".into(),
            "--schema edited.toml",
        )
        .fails_with(&["the earlier rows of \"weight\" other values"]);
}

#[test]
fn rows_are_neither_doubled_nor_dropped_unasked() {
    let scratch = Scratch::new();
    for (name, rows) in [
        ("mon", "tea,1\nham,2\n"),
        ("tue", "jam,1\n"),
        ("wed", "egg,1\negg,1\n"),
    ] {
        std::fs::create_dir(scratch.path(name)).unwrap();
        scratch.write(&format!("{name}/x.csv"), format!("item,count\n{rows}"));
    }
    scratch.write(
        "one.toml",
        "[tables.sale]\ncolumns = [\"item\", \"count\", \"file\"]\n",
    );
    scratch.run("normalize mon/x.csv tue/x.csv --schema one.toml --source-column file --distinct --out db").ok();
    let append = |arguments: &str| scratch.run(&format!("normalize {arguments} --out db --append"));
    append("tue/x.csv").fails_with(&["already, from load 1"]);
    append("wed/x.csv wed/x.csv --distinct").fails_with(&["given twice"]);
    append("wed/x.csv").exits(1).notes("1 duplicate row");
    append("wed/x.csv --distinct").ok();
    scratch.run("verify mon/x.csv tue/x.csv wed/x.csv db").ok();

    scratch.write("thu.csv", "item\nfig\n");
    append("thu.csv").exits(1).notes("lacks \"count\"");
    append("thu.csv --union-by-name").ok();
    scratch.run("join db").ok().says("fig,,thu.csv");
}

#[test]
fn the_record_of_earlier_repairs_cannot_be_lost() {
    let scratch = shop();
    scratch
        .append("b.csv", orders(9, &["C2,BO PARKER,York"]), "")
        .ok();
    scratch.write(
        "db/conflicts.csv",
        scratch
            .read("db/conflicts.csv")
            .replace(",true,", ",false,"),
    );
    scratch
        .append("c.csv", orders(10, &["C2,Bo Parker,York"]), "")
        .fails_with(&["no longer lists all the repairs"]);
}

#[test]
fn only_the_folders_own_exports_are_replaced_unasked() {
    let scratch = shop();
    scratch.write("other.db", "mine");
    let new = orders(9, &["C3,Cy Dunn,Hull"]);
    scratch
        .append("b.csv", new.clone(), "--sqlite other.db")
        .fails_with(&["other.db", "--force"]);
    scratch.append("b.csv", new, "--sqlite shop.db").ok();
    let database = rusqlite::Connection::open(scratch.path("shop.db")).unwrap();
    assert_eq!(
        database.query_row("select count(*) from flat", [], |row| row.get(0)),
        Ok(9)
    );
}

#[test]
fn appends_at_once_both_land() {
    let scratch = shop();
    let start = |first: usize| {
        scratch.write(
            &format!("{first}.csv"),
            orders(first, &["C1,Ann Leeson,Leeds"; 3]),
        );
        let arguments = format!("normalize {first}.csv --out db --append -q");
        scratch.binary().args(arguments.split(' ')).spawn().unwrap()
    };
    let children: [Child; 4] = [10, 15, 20, 25].map(start);
    for child in children {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    scratch
        .run("verify in.csv 10.csv 15.csv 20.csv 25.csv db")
        .ok();
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_folder_as_it_was() {
    let scratch = shop();
    let before = scratch.snapshot("db");
    let row = |id: usize| format!("{id},2026-04-01,C1,Ann Leeson,Leeds\n");
    scratch.write(
        "b.csv",
        format!("{HEADER}\n{}", String::from_iter((9..2000).map(row))),
    );
    scratch
        .shell("trap '' XFSZ; ulimit -f 8; tabdecomp normalize b.csv --out db --append")
        .exits(2);
    assert_eq!(scratch.snapshot("db"), before);
    scratch.run("normalize b.csv --out db --append").ok();
}

const MATCHES: &str = r#"
[tables.match]
columns = ["played", "fee", "home_id", "away_id", "ground_id"]

[tables.team]
key = ["id"]
version = "team_version"
dated_by = "played"
columns = ["name"]
roles.home = { id = "home_id", name = "home_name" }
roles.away = { id = "away_id", name = "away_name" }

[tables.ground]
id = "ground_id"
columns = ["ground"]

[tables.match_tag]
child_of = "match"
lists.tag = "tags"
separator = ";"

[tables.tags]
lookup_of = "match_tag"
id = "tag_id"
columns = ["tag"]

[types]
played = "date"
fee = "decimal(18,2)"
home_id = "text"
home_name = "text"
away_id = "text"
away_name = "text"
ground = "text"
tags = "text"
"#;

/// Teams change their names and have slips in them, and fees have two spellings.
fn random_match(random: &mut Rng, serial: usize) -> Vec<String> {
    let mut team = || {
        let id = random.usize(..6);
        let name = format!(
            "{} {}",
            ["Albion", "Rovers", "Wanderers"][random.usize(..12).saturating_sub(9)],
            id
        );
        [
            format!("T{id}"),
            if random.u8(..12) == 0 {
                name.to_uppercase()
            } else {
                name
            },
        ]
    };
    let teams = [team(), team()].concat();
    let tags = Vec::from_iter((0..random.usize(..4)).map(|_| format!("tag {}", random.u8(..20))));
    let played = format!("2026-{:02}-{:02}", random.u8(1..=12), random.u8(1..=28));
    let fee = format!("{serial}.5{}", ["", "0"][random.usize(..2)]);
    [
        vec![played, fee],
        teams,
        vec![format!("Ground {}", random.u8(..15)), tags.join(";")],
    ]
    .concat()
}

#[test]
fn loading_in_pieces_joins_back_as_loading_at_once_and_changes_no_stored_row() {
    for_seeds(12, |random| {
        let header = "played,fee,home_id,home_name,away_id,away_name,ground,tags";
        let rows =
            Vec::from_iter((0..random.usize(8..120)).map(|serial| random_match(random, serial)));
        let scratch = Scratch::with(csv_of(header, rows.clone()));
        scratch.write("matches.toml", MATCHES);
        let format = random.choice(["csv", "parquet"]).unwrap();
        scratch
            .run(&format!(
                "normalize in.csv --schema matches.toml --out whole --format {format}"
            ))
            .ok();

        let (mut start, mut stored, mut mended) =
            (0, Vec::<(&str, Vec<String>)>::new(), Vec::new());
        while start < rows.len() {
            let end = rows.len().min(start + random.usize(1..60));
            scratch.write("piece.csv", csv_of(header, rows[start..end].to_vec()));
            let first = format!("--schema matches.toml --format {format}");
            scratch
                .run(&format!(
                    "normalize piece.csv --out db {}",
                    if start == 0 { &first } else { "--append" }
                ))
                .ok();
            let now = parse_csv(&scratch.run("join db --repaired").ok().out);
            assert!(
                mended.iter().all(|row| now.contains(row)),
                "an earlier row is mended otherwise"
            );
            (start, mended) = (end, now);

            // A version's first and last date may move, and are left out.
            let tables = [
                ("match", 9),
                ("team", 3),
                ("ground", 2),
                ("match_tag", 3),
                ("tags", 2),
            ];
            let mut now = Vec::new();
            for (table, width) in tables {
                let as_csv = format!("db/{table}.{format} --out table --format csv --force -q");
                scratch.run(&as_csv).ok();
                let rows = parse_csv(&scratch.run("join table").ok().out).into_iter();
                now.extend(rows.map(|row| (table, Vec::from_iter(row.into_iter().take(width)))));
            }
            assert_eq!(stored.iter().find(|row| !now.contains(row)), None);
            stored = now;
        }
        let [pieces, whole] = ["db", "whole"]
            .map(|folder| parse_csv(&scratch.run(&format!("join {folder}")).ok().out));
        assert_eq!(pieces, whole);
        assert_eq!(pieces, parse_csv(&scratch.read("in.csv")));
    });
}
