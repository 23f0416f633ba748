//! `normalize`: types, repairs and versions, the choice of tables, and the way back to the input.

mod append;
mod decisions;
mod declared_types;
mod round_trip;
mod tables;
mod types;
mod verdicts;

use serde_json::Value;

use crate::harness::{Run, Scratch, parse_csv, project_path};

/// With the file `name` of `tests/cases` as `in.csv`.
fn case(name: &str) -> Scratch {
    Scratch::with(std::fs::read(project_path(&format!("tests/cases/{name}.csv"))).unwrap())
}

impl Scratch {
    /// Normalizes `in.csv` into `out`, and checks that it comes back text for text.
    #[track_caller]
    fn normalized(&self, options: &str) -> Run {
        let run = self
            .run(&format!(
                "normalize in.csv --out out --force --json {options}"
            ))
            .ok();
        self.run("verify in.csv out").ok();
        assert_eq!(
            parse_csv(&self.run("join out").ok().out),
            parse_csv(&self.read("in.csv"))
        );
        run
    }
}

impl Run {
    #[track_caller]
    fn table(&self, name: &str) -> Value {
        let tables = self.json()["components"].clone();
        let found = tables
            .as_array()
            .unwrap()
            .iter()
            .find(|table| table["name"] == name);
        found
            .unwrap_or_else(|| panic!("no table {name} in {tables:#}"))
            .clone()
    }

    fn repaired_rows(&self) -> u64 {
        self.json()["extra"]["rows"].as_u64().unwrap_or(0)
    }
}

/// A CSV file in which every value has quotes.
fn csv_of<S: AsRef<str>>(header: &str, rows: impl IntoIterator<Item = Vec<S>>) -> String {
    let line = |row: Vec<S>| {
        Vec::from_iter(row.iter().map(|cell| format!("\"{}\"", cell.as_ref()))).join(",") + "\n"
    };
    format!(
        "{header}\n{}",
        String::from_iter(rows.into_iter().map(line))
    )
}
