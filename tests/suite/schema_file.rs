//! `schema.toml`, `--schema` and generated ids.

use serde_json::json;

use crate::auto::cases::{case, tables};
use crate::harness::{Run, Scratch, parse_csv};

const CUSTOMERS: &str = "[tables.rows]\nrest = true\n\n[tables.customers]\nkey = [\"customer_id\"]\ncolumns = [\"customer_name\"]\n";

fn by_schema(scratch: &Scratch, schema: &str, options: &str) -> Run {
    scratch.write("schema.toml", schema);
    scratch.run(&format!("in.csv --schema schema.toml {options}"))
}

fn sales() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.csv", scratch.read("data/sales.csv"));
    scratch
}

#[test]
fn a_proposal_replays_to_the_same_tables_under_their_names() {
    let customers = Scratch::new();
    customers.write("in.csv", customers.read("data/customers.csv"));
    let cases = [
        (sales(), "--auto", ""),
        (sales(), "--auto --extract payment --extract category", ""),
        (customers, "--auto", ""),
        (case("null-key-blocks"), "--auto", ""),
        (
            case("typo-steals-key"),
            "--auto --repair --tolerance 1",
            "--repair",
        ),
    ];
    for (scratch, proposing, replaying) in cases {
        let proposed = scratch.round_trip(proposing).0.json();
        let replayed = by_schema(
            &scratch,
            &scratch.read("out/schema.toml"),
            &format!("{replaying} --out again --json"),
        )
        .ok()
        .json();
        let components =
            |manifest: &serde_json::Value| manifest["components"].as_array().unwrap().clone();
        assert_eq!(components(&proposed).len(), components(&replayed).len());
        for (first, second) in components(&proposed).iter().zip(components(&replayed)) {
            assert_eq!(
                second["file"],
                format!("{}.csv", first["name"].as_str().unwrap())
            );
            let read = |folder: &str, entry: &serde_json::Value| {
                scratch.read(&format!("{folder}/{}", entry["file"].as_str().unwrap()))
            };
            assert_eq!(read("out", first), read("again", &second));
        }
        scratch.run("verify in.csv again").ok();
    }
}

#[test]
fn an_edited_schema_is_followed_and_kept_as_written() {
    let scratch = sales();
    scratch.run("in.csv --auto --out out").ok();
    scratch.edit(
        "out/schema.toml",
        "[tables.store]",
        "# ours\n[tables.\"shop / café\"]",
    );
    scratch.edit("out/schema.toml", ", \"postcode\"", "");
    scratch.edit(
        "out/schema.toml",
        "\"payment\"",
        "\"payment\", \"POSTCODE\"",
    );
    let edited = scratch.read("out/schema.toml");
    let run = scratch.round_trip("--schema out/schema.toml").0;
    assert!(tables(&run).contains(&"order_id -> date,payment,postcode,store_id".into()));
    assert_eq!(run.json()["components"][3]["file"], "shop_café.csv");
    assert_eq!(scratch.read("out/schema.toml"), edited);
}

#[test]
fn a_schema_tests_a_dependency() {
    by_schema(&case("fd-holds"), CUSTOMERS, "").ok();
    let broken = case("fd-broken");
    by_schema(&broken, CUSTOMERS, "--out out")
        .exits(1)
        .notes("row 4: customer_id = \"2\" has \"Bob\", in a tie with \"Bo\"");
    assert_eq!(broken.list(""), ["data", "in.csv", "schema.toml"]);
    by_schema(&broken, CUSTOMERS, "--repair --tolerance 0")
        .exits(1)
        .notes("raise --tolerance");
    assert_eq!(
        broken
            .round_trip("--schema schema.toml --repair")
            .0
            .components()[1],
        "customer_id,customer_name:2"
    );
}

#[test]
fn a_repeated_key_and_a_broken_fan_out_are_refused_with_their_rows() {
    let only_customers = CUSTOMERS.split_once("\n\n").unwrap().1;
    by_schema(&case("fd-holds"), only_customers, "")
        .exits(1)
        .notes("row 2: customer_id = \"1\"");
    by_schema(&case("fd-holds"), only_customers, "--distinct")
        .ok()
        .says("fits the schema");
    let fan_out = "[tables.x]\ncolumns = ['k', 'a']\n[tables.y]\ncolumns = ['k', 'b']\n";
    let rows = "k,a,b\n1,p,u\n2,p,u\n2,p,v\n2,q,u\n";
    by_schema(&Scratch::with(rows), fan_out, "")
        .exits(1)
        .notes("where k = \"2\"")
        .notes("row 4: ");
    by_schema(&Scratch::with(format!("{rows}2,q,v\n")), fan_out, "").ok();
}

#[test]
fn duplicates_go_to_the_table_without_a_key() {
    let scratch = Scratch::with("k,order,phone,a,b\n1,7,x,0,0\n1,7,x,0,0\n1,8,x,0,0\n1,8,x,0,0\n");
    scratch.write("schema.toml", "[tables.phones]\ncolumns = ['k', 'phone', 'a', 'b']\n[tables.orders]\nkey = 'order'\ncolumns = ['k']\n");
    assert_eq!(
        scratch.round_trip("--schema schema.toml").0.components(),
        ["k,phone,a,b:2", "order,k:2"]
    );
}

#[test]
fn each_mistake_gets_its_line_and_a_remedy() {
    let scratch = Scratch::with("a,b,city\n1,2,3\n");
    let cases: [(&str, &[&str]); 11] = [
        (
            "[tables.t]\ncolumns = ['a',\n 'b', 'citty']",
            &["line 3", "did you mean \"city\""],
        ),
        (
            "\n[tables.t]\ncolumns = ['a', 'b']",
            &["line 2", "no table holds \"city\"", "rest = true"],
        ),
        (
            "[tables.x]\ncolumns = ['a', 'b']\n[tables.y]\ncolumns = ['b', 'city']\n[tables.z]\ncolumns = ['city', 'a']",
            &["line 5", "cycle"],
        ),
        (
            "[tables.t]\ncolums = ['a']",
            &["line 2", "did you mean \"columns\""],
        ),
        ("[tables.t]\ncolumns = [a]", &["line 2", "not valid TOML"]),
        ("[tables.t]\nrest = 'yes'", &["line 2", "rest = true"]),
        ("[table.t]\nrest = true", &["line 1", "[tables.orders]"]),
        (
            "[tables.t]\nrest = true\n[tables.u]\nrest = true",
            &["line 4", "a second table"],
        ),
        (
            "[tables.t]\nrest = true\nid = 'A'",
            &["line 3", "already is a column"],
        ),
        (
            "[tables.t]\ncolumns = ['a', 'b']\n[tables.u]\nid = 'n'\ncolumns = ['city']",
            &["line 4", "no other table refers"],
        ),
        ("", &["no tables"]),
    ];
    for (schema, parts) in cases {
        by_schema(&scratch, schema, "").fails_with(&[parts, &["schema.toml", "help: "]].concat());
    }
}

#[test]
fn extracting_makes_a_lookup_whose_id_the_join_drops() {
    let scratch = case("extract-column");
    for format in ["csv", "parquet"] {
        let (run, rows) = scratch.round_trip(&format!("--extract species --format {format}"));
        assert_eq!(
            run.components(),
            ["tree_id,species_id:6", "species_id,species:2"]
        );
        assert_eq!(
            (&run.json()["format_version"], &run.json()["generated"]),
            (&json!(2), &json!(["species_id"]))
        );
        assert_eq!(rows, parse_csv(&scratch.read("in.csv")));
    }
    assert_eq!(scratch.round_trip("--auto").0.json()["format_version"], 1);
    scratch.round_trip("--extract species");
    assert_eq!(
        scratch.read("out/species.csv"),
        "species_id,species\n1,Coast live oak\n2,London plane\n"
    );
    scratch
        .run("in.csv --extract species --extract SPECIES")
        .fails_with(&["two lookups"]);
}

#[test]
fn generated_ids_nest_and_are_numbered_after_the_repair() {
    let scratch = case("typo-steals-key");
    let schema = "[tables.orders]\nrest = true\n[tables.customers]\nkey = ['customer_id']\ncolumns = ['person', 'tier']\n\
        [tables.people]\nid = 'person'\ncolumns = ['customer_name', 'place']\n[tables.places]\nid = 'place'\ncolumns = ['city']\n";
    by_schema(&scratch, schema, "").exits(1).notes("Bo Prak");
    let (_, rows) = scratch.round_trip("--schema schema.toml --repair");
    assert_eq!(rows, parse_csv(&scratch.read("in.csv")));
    assert_eq!(
        scratch.read("out/people.csv"),
        "person,customer_name,place\n1,Ann Lee,1\n2,Bo Park,2\n3,Cy Diaz,3\n"
    );
}

#[test]
fn force_keeps_a_schema_that_a_person_wrote() {
    let scratch = Scratch::new();
    scratch.write("in.csv", scratch.read("data/orders.csv"));
    let mine = CUSTOMERS.replace("customer_name", "city");
    let earlier = || {
        let mut names = scratch.list("out");
        names.retain(|name| name.contains("earlier"));
        names
    };
    scratch.run("in.csv --auto --out out").ok();
    scratch.run("in.csv --auto --out out --force").ok();
    scratch.write("out/schema.toml", &mine);
    let replay = "in.csv --schema out/schema.toml --out out --force";
    scratch.run(replay).ok();
    assert!(earlier().is_empty());

    let again = scratch.run("in.csv --auto --out out --force");
    again.notes("kept as schema.earlier-1.toml");
    scratch.write("out/schema.toml", "# mine");
    scratch.run("in.csv --out out --force").ok();
    assert_eq!(scratch.read("out/schema.earlier-1.toml"), mine);
    assert_eq!(scratch.read("out/schema.earlier-2.toml"), "# mine");

    // No manifest lists this one, and it is not in the way of its own copy.
    scratch.write("out/schema.toml", &mine);
    scratch.run(replay).ok();
    assert_eq!(scratch.read("out/schema.toml"), mine);
    assert_eq!(earlier().len(), 2);
}
