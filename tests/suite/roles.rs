//! One table for an entity in several roles, and foreign keys that no join follows.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Scratch, parse_csv, project_path};
use crate::model::for_seeds;

pub fn case(name: &str) -> Scratch {
    Scratch::with(std::fs::read(project_path("tests/cases/steps").join(name)).unwrap())
}

pub fn table(header: &str, rows: impl Iterator<Item = String>) -> Scratch {
    Scratch::with(format!("{header}\n{}\n", Vec::from_iter(rows).join("\n")))
}

/// Normalizes `in.csv` into `out`, checks that it joins back text for text, and returns the components.
#[track_caller]
pub fn normalized(scratch: &Scratch, options: &str) -> Vec<Value> {
    let run =
        scratch.run(format!("normalize in.csv --out out --force --json {options}").trim_end());
    let manifest = run.ok().json();
    scratch.run("verify in.csv out").ok();
    let joined = scratch.run("join out").ok().out;
    assert_eq!(parse_csv(&joined), parse_csv(&scratch.read("in.csv")));
    manifest["components"].as_array().unwrap().clone()
}

/// As [`normalized`], and the schema that it wrote gives the same tables again.
#[track_caller]
pub fn normalized_twice(scratch: &Scratch, options: &str) -> Vec<Value> {
    let found = normalized(scratch, options);
    scratch.write("found.toml", scratch.read("out/schema.toml"));
    let outline = |components: &[Value]| {
        let fields = |entry: &Value| {
            ["name", "rows", "key", "roles", "child_of", "references"]
                .map(|field| entry[field].to_string())
        };
        crate::harness::sorted(components.iter().map(fields))
    };
    assert_eq!(
        outline(&normalized(scratch, "--schema found.toml")),
        outline(&found)
    );
    found
}

pub fn having<'a>(components: &'a [Value], field: &str) -> Vec<&'a Value> {
    Vec::from_iter(components.iter().filter(|entry| !entry[field].is_null()))
}

const NAMES: [&str; 8] = ["Ada", "Bo", "Cleo", "Dev", "Esme", "Finn", "Gita", "Hugo"];

/// 64 matches. `side` gives the cells of a team, from the match, the side and the team.
fn matches(header: &str, side: impl Fn(usize, usize, usize) -> String) -> Scratch {
    let of = |role: &str| {
        Vec::from_iter(header.split(',').map(|name| format!("{role}_team_{name}"))).join(",")
    };
    let row = |game: usize| {
        format!(
            "{game},{},{}",
            side(game, 0, game % 8),
            side(game, 1, game / 8)
        )
    };
    table(
        &format!("match_id,{},{}", of("home"), of("away")),
        (0..64).map(row),
    )
}

const TEAMS: &str = r#"
[tables.match]
key = ["match_id"]
columns = ["home_team_id", "away_team_id"]

[tables.team]
key = ["id"]
columns = ["name"]
roles.home = { id = "home_team_id", name = "home_team_name" }
roles.away = { id = "away_team_id", name = "away_team_name" }
"#;

#[test]
fn winner_and_loser_are_one_table() {
    let scratch = case("winner-loser.csv");
    let components = normalized_twice(&scratch, "");
    let [players] = having(&components, "roles")[..] else {
        panic!("{components:?}")
    };
    assert_eq!(players["rows"], 10);
    assert_eq!(
        players["columns"],
        json!(["id", "name", "hand", "height", "country"])
    );
    assert_eq!(players["roles"][0]["name"], "winner");
    assert_eq!(players["roles"][1]["columns"]["height"], "loser_height");
    let diagram = scratch.read("out/schema.mmd");
    assert!(
        diagram.contains("winner_id FK") && diagram.contains("loser_id FK"),
        "{diagram}"
    );
    scratch.run("normalize in.csv").ok().says("as loser");
}

#[test]
fn a_blank_id_is_reported_with_the_id_that_its_name_has_elsewhere() {
    let scratch = case("blank-id.csv");
    assert_eq!(having(&normalized(&scratch, ""), "roles").len(), 1);
    scratch.run("normalize in.csv").ok().says("\"107\"");
}

#[test]
fn lookups_that_only_look_alike_stay_apart() {
    let scratch = matches("id,name", |_, side, team| {
        format!("{team},{}", NAMES[(team + 3 * side) % 8])
    });
    let components = normalized(&scratch, "");
    assert_eq!(
        (components.len(), having(&components, "roles").len()),
        (3, 0)
    );
    scratch.write("teams.toml", TEAMS);
    let refused = scratch.run("normalize in.csv --schema teams.toml").exits(1);
    assert!(
        refused.err.contains("teams.toml") && refused.err.contains("no version"),
        "{}",
        refused.err
    );
}

#[test]
fn versions_are_numbered_over_all_roles() {
    let name = |side, team| {
        if (side, team) == (1, 2) {
            "Rovers"
        } else {
            NAMES[team]
        }
    };
    let scratch = matches("id,name", |_, side, team| {
        format!("{team},{}", name(side, team))
    });
    let components = normalized_twice(&scratch, "");
    let teams = having(&components, "roles")[0];
    assert_eq!(
        (&teams["rows"], &teams["version"]),
        (&json!(9), &json!("team_version"))
    );
    let rows = scratch.read("out/team.csv");
    assert!(
        rows.contains("2,1,Cleo\n") && rows.contains("2,2,Rovers\n"),
        "{rows}"
    );
}

#[test]
fn roles_of_different_types_share_the_wider() {
    let fee = |side, team| {
        if (side, team) == (1, 7) {
            "8,Ines,2.5".into()
        } else {
            format!("{team},{},{}", NAMES[team], 100 + team)
        }
    };
    let scratch = matches("id,name,rating", |_, side, team| fee(side, team));
    for format in ["", "--format parquet"] {
        assert_eq!(having(&normalized(&scratch, format), "roles")[0]["rows"], 9);
    }
}

#[test]
fn a_role_that_is_mostly_blank_joins_the_others() {
    let team = |team: usize| format!("{team},{}", NAMES[team]);
    let third = |game: usize| {
        if game.is_multiple_of(11) {
            team(game / 11)
        } else {
            ",".into()
        }
    };
    let rows = (0..64).map(|game| format!("{game},{},{}", team(game % 8), third(game)));
    let scratch = table("match_id,host_id,host_name,guest_id,guest_name", rows);
    let components = normalized_twice(&scratch, "");
    assert_eq!(
        having(&components, "roles")[0]["roles"][1]["optional"],
        true
    );
    assert_eq!(components.len(), 2);
}

#[test]
fn a_column_that_one_role_lacks_moves_to_the_table_above() {
    let team = |team: usize| format!("{team},{},{}C", NAMES[team], &NAMES[team][..2]);
    let rows = (0..64).map(|game| {
        format!(
            "{game},{},Park {},{}",
            team(game % 7),
            NAMES[game % 7],
            team(game / 8)
        )
    });
    let header = "match_id,home_id,home_name,home_code,home_ground,away_id,away_name,away_code";
    let components = normalized_twice(&table(header, rows), "");
    assert_eq!(
        components[0]["columns"],
        json!(["match_id", "home_id", "away_id", "home_ground"])
    );
    assert_eq!(components[1]["columns"], json!(["id", "name", "code"]));
}

#[test]
fn a_manager_is_an_employee() {
    let name = |id: usize| format!("{} {}son", NAMES[id % 8], NAMES[id / 8]);
    let manager = |id: usize| {
        if id == 0 {
            ",".into()
        } else {
            format!("{},{}", 100 + id / 7, name(id / 7))
        }
    };
    let rows = (0..40).map(|id| format!("{},{},{}", 100 + id, name(id), manager(id)));
    let scratch = table("employee_id,employee_name,manager_id,manager_name", rows);
    let components = normalized_twice(&scratch, "");
    assert_eq!(components.len(), 1);
    assert_eq!(
        components[0]["columns"],
        json!(["employee_id", "employee_name", "manager_id"])
    );

    let components = normalized_twice(
        &table(
            "employee_id,manager_id,store_id",
            (1..40).map(|id| format!("{id},{},{}", 1 + id / 7, 1 + id % 4)),
        ),
        "",
    );
    assert_eq!(
        components[0]["references"],
        json!([{"column": "manager_id", "table": components[0]["name"]}])
    );
}

#[test]
fn mistakes_in_a_schema_are_named() {
    let scratch = matches("id,name", |_, _, team| format!("{team},{}", NAMES[team]));
    let mistakes = [
        (
            "\"away_team_name\"",
            "\"away_name\"",
            "there is no column \"away_name\"",
        ),
        (
            "id = \"away_team_id\", ",
            "",
            "the role \"away\" lacks \"id\"",
        ),
        (
            "name = \"home",
            "title = \"home",
            "\"team\" has no column \"title\"",
        ),
        (
            "roles.away = {",
            "roles.away = 3 # {",
            "roles has the wrong kind of value",
        ),
        (
            "[tables.team]",
            "references.match_id = \"cup\"\n[tables.team]",
            "\"cup\" is not a table",
        ),
    ];
    for (old, new, message) in mistakes {
        scratch.write("teams.toml", TEAMS.replace(old, new));
        scratch
            .run("normalize in.csv --schema teams.toml")
            .fails_with(&["teams.toml", "line", message]);
    }
    scratch.write("teams.toml", TEAMS);
    scratch
        .run("in.csv --schema teams.toml")
        .fails_with(&["tabdecomp normalize"]);
}

/// Removes or replaces each value of the manifest's steps in turn. Joining may fail, but never by a fault of its own.
pub fn survives_damage(scratch: &Scratch) {
    fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
        match value {
            Value::Array(items) => (items.iter().zip(0..2))
                .for_each(|(item, index)| pointers(item, format!("{at}/{index}"), all)),
            Value::Object(fields) => fields
                .iter()
                .for_each(|(name, item)| pointers(item, format!("{at}/{name}"), all)),
            _ => {}
        }
        all.push(at);
    }
    let (manifest, mut all): (Value, _) = (
        serde_json::from_str(&scratch.read("out/manifest.json")).unwrap(),
        Vec::new(),
    );
    for index in 0..manifest["components"].as_array().unwrap().len() {
        for field in ["roles", "child_of", "lookup_of", "key"] {
            pointers(
                &manifest["components"][index][field],
                format!("/components/{index}/{field}"),
                &mut all,
            );
        }
    }
    pointers(&manifest["structs"], "/structs".into(), &mut all);
    let mut refusals = 0;
    for pointer in all
        .iter()
        .filter(|pointer| manifest.pointer(pointer).is_some())
    {
        for damage in [json!([]), json!({}), manifest["columns"][0].clone()] {
            let mut damaged = manifest.clone();
            *damaged.pointer_mut(pointer).unwrap() = damage;
            scratch.write("out/manifest.json", damaged.to_string());
            let run = scratch.run("join out --out back.parquet --force");
            assert!(
                !run.err.contains("internal fault"),
                "{pointer}: {}",
                run.err
            );
            refusals += usize::from(run.err.contains("error"));
        }
    }
    assert!(refusals > 5);
}

#[test]
fn a_damaged_manifest_is_refused() {
    let scratch = case("winner-loser.csv");
    normalized(&scratch, "");
    survives_damage(&scratch);
}

#[test]
fn any_values_come_back_through_declared_roles() {
    let values = [
        "",
        "NA",
        "7",
        "7.0",
        "07",
        "2.50",
        "Ada",
        "ada ",
        "2024-01-31",
    ];
    for_seeds(25, |random: &mut Rng| {
        let pools = [(); 2].map(|()| random.choose_multiple(values, 3));
        let cells = Vec::from_iter((0..128).map(|at| pools[at % 2][random.usize(..3)]));
        let absent = random.usize(..12);
        let side = |game: usize, side, team| {
            if team == absent {
                ",".into()
            } else {
                format!("{team},{}", cells[2 * game + side])
            }
        };
        let scratch = matches("id,name", side);
        scratch.write("teams.toml", format!("{TEAMS}version = \"team_version\""));
        let format = ["csv", "parquet"][random.usize(..2)];
        let components = normalized(&scratch, &format!("--schema teams.toml --format {format}"));
        assert_eq!(having(&components, "roles").len(), 1);
    });
}
