//! Names that an engine accepts and tells apart.

use super::Engine;
use crate::text::{number, quoted};
use crate::write::names::distinct;

const POSTGRES_BYTES: usize = 63;
const POSTGRES_COLUMNS: [&str; 6] = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
const MOST_NOTED: usize = 8;

pub(super) struct Names {
    engine: Engine,
    changes: Vec<String>,
}

impl Names {
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            changes: Vec::new(),
        }
    }

    /// Quoted for SQL.
    pub fn columns<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        let is_postgres = self.engine == Engine::Postgres;
        self.legal(names, |name| {
            is_postgres && POSTGRES_COLUMNS.contains(&name)
        })
    }

    /// Quoted for SQL. Views are named with the tables.
    pub fn tables<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        let prefix = match self.engine {
            Engine::Sqlite => "sqlite_",
            Engine::DuckDb => "duckdb_",
            Engine::Postgres => "pg_",
        };
        self.legal(names, |name| name.to_ascii_lowercase().starts_with(prefix))
    }

    fn legal<'a>(
        &mut self,
        names: impl Iterator<Item = &'a str>,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let is_postgres = self.engine == Engine::Postgres;
        // A command of psql ends with its line.
        let is_barred = |c: char| c == '\0' || (is_postgres && matches!(c, '\n' | '\r'));
        let spell = |name: &str, suffix: &str| {
            let mark = if name.is_empty() || is_reserved(name) {
                "_"
            } else {
                ""
            };
            let mut name = format!("{mark}{}", name.replace(is_barred, " "));
            if is_postgres {
                name.truncate(name.floor_char_boundary(POSTGRES_BYTES - suffix.len()));
            }
            name + suffix
        };
        let fold = |name: &str| match is_postgres {
            true => name.to_owned(),
            false => name.to_ascii_lowercase(),
        };
        let wanted = Vec::from_iter(names);
        let given = distinct(&wanted, spell, fold);
        for (old, new) in wanted.iter().zip(&given).filter(|(old, new)| *old != new) {
            self.changes
                .push(format!("{} is {}", quoted(old), quoted(new)));
        }
        let quote = |name: &String| format!("\"{}\"", name.replace('"', "\"\""));
        given.iter().map(quote).collect()
    }

    pub fn note(&self) -> Option<String> {
        let shown = &self.changes[..self.changes.len().min(MOST_NOTED)];
        let more = match self.changes.len() - shown.len() {
            0 => String::new(),
            more => format!(", and {} more", number(more)),
        };
        (!shown.is_empty()).then(|| {
            let (engine, shown) = (self.engine.name(), shown.join(", "));
            format!("some names are taken or not allowed in {engine}, so there {shown}{more}")
        })
    }
}
