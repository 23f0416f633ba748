//! The statements that all engines share.

use super::constraints::ForeignKey;
use super::keys::{Blanks, Filter};
use super::{Database, Engine, Table};

impl Database<'_> {
    pub(super) fn column_list(&self, fields: &[usize]) -> String {
        Vec::from_iter(fields.iter().map(|&field| &*self.columns[field])).join(", ")
    }

    /// `types` has the type of each field.
    pub(super) fn create_table(&self, table: &Table, types: &[impl AsRef<str>]) -> String {
        let keys = table.part.map(|part| &self.constraints[part]);
        let keyed = keys.filter(|keys| !table.is_unkeyed && !keys.key.is_empty());
        let primary = keyed.filter(|keys| keys.blanks != Blanks::Kept);
        let column = |field: &usize| {
            // SQLite would let a null into a primary key.
            let is_required = primary.is_some_and(|keys| keys.key.contains(field));
            let required = if is_required { " NOT NULL" } else { "" };
            format!(
                "{} {}{required}",
                self.columns[*field],
                types[*field].as_ref()
            )
        };
        let mut lines = Vec::from_iter(table.fields.iter().map(column));
        lines.extend(keyed.map(|keys| {
            let kind = primary.map_or("UNIQUE", |_| "PRIMARY KEY");
            format!("{kind} ({})", self.column_list(&keys.key))
        }));
        let row_id = keys.and_then(|keys| keys.row_id);
        lines.extend(row_id.map(|id| format!("UNIQUE ({})", self.columns[id])));
        let foreign_keys = keys.iter().flat_map(|keys| &keys.foreign_keys);
        let is_declared = |key: &&ForeignKey| !key.is_circular || self.engine == Engine::Sqlite;
        lines.extend(
            foreign_keys
                .filter(is_declared)
                .map(|key| self.foreign_key(key)),
        );
        format!(
            "CREATE TABLE {} (\n  {}\n);\n",
            table.name,
            lines.join(",\n  ")
        )
    }

    fn foreign_key(&self, foreign: &ForeignKey) -> String {
        let [columns, key] =
            [&foreign.columns, &foreign.key].map(|fields| self.column_list(fields));
        let target = &self.tables[foreign.target].name;
        format!("FOREIGN KEY ({columns}) REFERENCES {target} ({key})")
    }

    /// The foreign keys that can only be added once all tables are filled.
    pub(super) fn add_circular_keys(&self) -> Vec<String> {
        let mut statements = Vec::new();
        for table in &self.tables {
            let keys = table
                .part
                .iter()
                .flat_map(|&part| &self.constraints[part].foreign_keys);
            let add = |key| {
                format!(
                    "ALTER TABLE {} ADD {};\n",
                    table.name,
                    self.foreign_key(key)
                )
            };
            statements.extend(keys.filter(|key| key.is_circular).map(add));
        }
        statements
    }

    /// Indexes on the foreign keys. DuckDB makes its own.
    pub(super) fn create_indexes(&self) -> Vec<String> {
        let bare = |name: &str| name.replace('"', "");
        let names = self
            .tables
            .iter()
            .map(|table| &table.name)
            .chain([&self.flat_view])
            .chain(&self.repaired_view);
        let mut taken = foldhash::HashSet::from_iter(names.map(|name| bare(name).to_lowercase()));
        let mut statements = Vec::new();
        for (table, keys) in self.tables.iter().zip(&self.constraints) {
            for index in &keys.indexes {
                let columns = self.column_list(index);
                let mut name = format!(
                    "{}_by_{}",
                    bare(&table.name),
                    bare(&columns).replace(", ", "_")
                );
                if name.to_lowercase().starts_with("sqlite_") {
                    name.insert(0, '_');
                }
                while !taken.insert(name.to_lowercase()) {
                    name.push('_');
                }
                // PostgreSQL finds a name that fits its limit.
                let name = match self.engine {
                    Engine::Postgres => String::new(),
                    _ => format!("\"{name}\" "),
                };
                statements.push(format!(
                    "CREATE INDEX {name}ON {} ({columns});\n",
                    table.name
                ));
            }
        }
        statements
    }

    /// The clause that picks a table's rows from its file, if it needs one. `value` reads a field.
    pub(super) fn where_clause(
        &self,
        table: &Table,
        value: impl Fn(usize) -> String,
    ) -> Option<String> {
        let (fields, wants_blank, joint) = match table.filter.as_ref()? {
            Filter::NoneBlank(fields) => (fields, false, " AND "),
            Filter::SomeBlank(fields) => (fields, true, " OR "),
            Filter::SomeFilled(fields) => (fields, false, " OR "),
        };
        let test = |&index: &usize| {
            let field = &self.fields[index];
            let test = match (field.blank_is_empty && !field.empty_is_null, wants_blank) {
                (true, true) => "= ''",
                (true, false) => "<> ''",
                (false, true) => "IS NULL",
                (false, false) => "IS NOT NULL",
            };
            format!("{} {test}", value(index))
        };
        Some(format!(
            "WHERE {}",
            Vec::from_iter(fields.iter().map(test)).join(joint)
        ))
    }
}
