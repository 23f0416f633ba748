//! The views: the flat table, and the join of the components alone.

use super::keys::Blanks;
use super::{Database, Engine};
use crate::normalize::rows::find;

/// SQLite joins 64 tables at most.
const MOST_JOINED: usize = 60;
/// PostgreSQL cuts names at 63 bytes.
const LONGEST_ALIAS: usize = 40;

impl Database<'_> {
    /// `shown` gives the value that a view shows for a field, from the value that is stored.
    pub(super) fn create_views(&self, shown: impl Fn(usize, String) -> String) -> Vec<String> {
        let width = self.plan.split.table.width();
        let select = |values: &[String]| {
            let column = |(field, value): (usize, &String)| {
                let value = match self.restores_empty(field) {
                    true => format!("coalesce({value}, '')"),
                    false => shown(field, value.clone()),
                };
                format!("{value} AS {}", self.columns[field])
            };
            let columns = Vec::from_iter(values[..width].iter().enumerate().map(column));
            format!("SELECT\n  {}", columns.join(",\n  "))
        };
        let (values, from) = self.join();
        let joined = format!("{}\n{from}", select(&values));
        let flat = match self.missing.or(self.extra) {
            None => joined.clone(),
            Some(_) => {
                let inner = Vec::from_iter((0..width).map(inner_name));
                let rows = self.with_defect(&values[..width], &from);
                format!("{}\nFROM (\n{rows}\n) AS input", select(&inner))
            }
        };
        let views = [
            (Some(&self.flat_view), flat),
            (self.repaired_view.as_ref(), joined),
        ];
        let create = |(name, query): (Option<&String>, String)| {
            Some(format!("CREATE VIEW {} AS\n{query};\n", name?))
        };
        views.into_iter().filter_map(create).collect()
    }

    /// Whether typed input has empty text where the join has null.
    fn restores_empty(&self, index: usize) -> bool {
        let field = &self.fields[index];
        let pads = || {
            self.keys
                .iter()
                .zip(&self.plan.split.parts)
                .any(|(keys, part)| {
                    matches!(keys.blanks, Blanks::Padding(_) | Blanks::Implied)
                        && find(&part.table, field.name()).is_some()
                })
        };
        field.blank_is_empty && !field.is_from_text && (field.empty_is_null || pads())
    }

    /// The value of each field, and the `FROM` clause. A field comes from the highest table that has it.
    fn join(&self) -> (Vec<String>, String) {
        let mut values = vec![String::new(); self.fields.len()];
        let (layout, mut from, mut aliases) = (&self.plan.layout, String::new(), Vec::new());
        for (count, link) in self.plan.links.iter().enumerate() {
            if self.engine == Engine::Sqlite && count > 0 && count % MOST_JOINED == 0 {
                let alias = self.alias("joined", &aliases);
                from = self.as_subquery(&mut values, &from, &alias);
                aliases = vec![alias];
            }
            let (table, keys) = (
                &self.tables[layout.homes[link.part].table],
                &self.keys[link.part],
            );
            let role = layout.role(link.part);
            let alias = match role {
                Some(role) => self.alias(&role.name, &aliases),
                None => table.name.clone(),
            };
            let ours = |field: usize| {
                let stored = layout.stored_name(link.part, self.fields[field].name());
                let nested = self.child_value(link.part, &alias, stored);
                nested.unwrap_or_else(|| self.column_of(&alias, stored))
            };
            let is_padded = matches!(keys.blanks, Blanks::Padding(_));
            let by_key = keys.is_found_by_key() && (is_padded || keys.blanks == Blanks::Absent);
            let condition = |&field: &usize| {
                let (ours, theirs) = (ours(field), &values[field]);
                let column = &self.fields[field];
                let is_never_blank =
                    self.plan.has_rows && column.blank_code(&column.whole).is_none();
                match self.engine {
                    _ if by_key || is_never_blank || role.is_some_and(|role| role.optional) => {
                        format!("{ours} = {theirs}")
                    }
                    Engine::Sqlite => format!("{ours} IS {theirs}"),
                    Engine::DuckDb => format!("{ours} IS NOT DISTINCT FROM {theirs}"),
                    // Null equals null here too, and unlike IS NOT DISTINCT FROM this can be hashed.
                    Engine::Postgres => format!("ARRAY[{ours}] = ARRAY[{theirs}]"),
                }
            };
            let compared = if by_key { &keys.key } else { &keys.on };
            let conditions = Vec::from_iter(compared.iter().map(condition)).join(" AND ");
            let source = self.source(link.part, &alias);
            from += &match link.parent {
                None => format!("FROM {source}"),
                Some(_) if conditions.is_empty() => format!("\nCROSS JOIN {source}"),
                Some(_) if is_padded => format!("\nLEFT JOIN {source} ON {conditions}"),
                Some(_) => format!("\nJOIN {source} ON {conditions}"),
            };
            for column in self.plan.split.parts[link.part].table.columns() {
                let field = self.positions[column.name()];
                if values[field].is_empty() {
                    values[field] = ours(field);
                }
            }
            aliases.push(alias);
        }
        (values, from)
    }

    /// A part with the rows that its table leaves out, unless a left join brings them back.
    fn source(&self, part: usize, alias: &str) -> String {
        let (home, blanks) = (self.plan.layout.homes[part].table, &self.keys[part].blanks);
        let table = &self.tables[home];
        let mut unkeyed =
            (self.tables.iter()).filter(|other| other.is_unkeyed && *blanks == Blanks::Apart);
        let others = match unkeyed.find(|other| other.part == Some(home)) {
            Some(other) => format!("* FROM {}", other.name),
            None if *blanks == Blanks::Implied => vec!["NULL"; table.fields.len()].join(", "),
            None if alias == table.name => return table.name.clone(),
            None => return format!("{} AS {alias}", table.name),
        };
        format!(
            "(SELECT * FROM {} UNION ALL SELECT {others}) AS {alias}",
            table.name
        )
    }

    /// A quoted name like `wanted` that no table has, and none of `taken`.
    fn alias(&self, wanted: &str, taken: &[String]) -> String {
        let word = wanted
            .chars()
            .filter(|c| c.is_ascii_alphanumeric() || *c == '_');
        let word = String::from_iter(word.take(LONGEST_ALIAS));
        let names = || self.tables.iter().map(|table| &table.name).chain(taken);
        let (mut alias, mut number) = (format!("\"{word}\""), 0);
        while alias.len() == 2 || names().any(|name| name.eq_ignore_ascii_case(&alias)) {
            number += 1;
            alias = format!("\"{word}_{number}\"");
        }
        alias
    }

    /// The join so far as one table. The offset keeps SQLite from merging it into the outer join.
    fn as_subquery(&self, values: &mut [String], from: &str, alias: &str) -> String {
        let mut columns = Vec::new();
        for (field, value) in values
            .iter_mut()
            .enumerate()
            .filter(|(_, value)| !value.is_empty())
        {
            columns.push(format!("{value} AS {}", inner_name(field)));
            *value = format!("{alias}.{}", inner_name(field));
        }
        format!(
            "FROM (SELECT {}\n{from}\nLIMIT -1 OFFSET 0) AS {alias}",
            columns.join(", ")
        )
    }

    /// The join less the missing rows plus the extra ones, as bags, with columns named by position.
    fn with_defect(&self, values: &[String], from: &str) -> String {
        let inner = Vec::from_iter((0..values.len()).map(inner_name)).join(", ");
        let named = values.iter().enumerate().map(|(field, value)| {
            // The missing rows keep the empty text that a left join does not bring back.
            let is_padded = self.restores_empty(field) && !self.fields[field].empty_is_null;
            match is_padded {
                true => format!("coalesce({value}, '') AS {}", inner_name(field)),
                false => format!("{value} AS {}", inner_name(field)),
            }
        });
        let named = Vec::from_iter(named).join(", ");
        let mut rows = match self.missing.map(|table| &self.tables[table].name) {
            None => format!("SELECT {named}\n{from}"),
            // SQLite has no EXCEPT ALL. Among equal rows the missing ones come first, and each cancels one more.
            Some(missing) if self.engine == Engine::Sqlite => format!(
                "SELECT {inner} FROM (\n\
                 SELECT *, row_number() OVER equal AS place, sum(is_missing) OVER equal AS cancelled FROM (\n\
                 SELECT {named}, 0 AS is_missing\n{from}\n\
                 UNION ALL SELECT *, 1 FROM {missing}\n\
                 ) WINDOW equal AS (PARTITION BY {inner} ORDER BY is_missing DESC)\n\
                 ) WHERE place > 2 * cancelled"
            ),
            Some(missing) => format!("SELECT {named}\n{from}\nEXCEPT ALL SELECT * FROM {missing}"),
        };
        if let Some(extra) = self.extra {
            rows += &format!("\nUNION ALL SELECT * FROM {}", self.tables[extra].name);
        }
        rows
    }
}

fn inner_name(field: usize) -> String {
    format!("c{}", field + 1)
}
