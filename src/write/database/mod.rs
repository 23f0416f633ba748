//! A split as a database: tables with keys, and a view that is the flat table.
//!
//! 1. `keys` gives each component the key that a database can hold it to, and each join that
//!    meets a whole key a foreign key.
//! 2. A primary key is never null, so it also decides what becomes of rows with a blank key.
//!    `constraints` carries both over to the stored tables, which may stand for several parts.
//! 3. `names` makes the names legal and distinct for one engine.
//! 4. `statements` and `view` say it all in SQL, and a module for each engine adds types and rows.
//!
//! Invariant: the view `flat` is the input, as a bag of rows.

mod children;
mod constraints;
mod duckdb;
mod keys;
mod names;
mod postgres;
#[cfg(feature = "sqlite")]
pub(super) mod sqlite;
mod statements;
mod view;

use std::io::Write;

use foldhash::HashMap;

use self::constraints::stored_constraints;
pub(super) use self::constraints::{Constraints, constraints_of};
use self::keys::{Blanks, Filter, Keys, key_layout};
use self::names::Names;
use super::conflicts::conflict_table;
use super::field::Field;
use super::{Manifest, Plan, SqlDialect};
use crate::message::{flag, message};
use crate::output_files::CONFLICTS_FILE;
use crate::table::Relation;
use crate::text::{counted, listed, quoted};
use crate::{Error, ErrorKind, Progress, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Engine {
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
    Sqlite,
    DuckDb,
    Postgres,
}

impl Engine {
    fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "SQLite",
            Self::DuckDb => "DuckDB",
            Self::Postgres => "PostgreSQL",
        }
    }
}

struct Table {
    /// Quoted for SQL.
    name: String,
    /// The file in the folder that has its rows.
    file: String,
    rows: Relation,
    /// Its columns, as positions among the database's fields.
    fields: Vec<usize>,
    /// Which of `rows` it takes.
    filter: Option<Filter>,
    /// The component that it stands for.
    part: Option<usize>,
    /// Whether it has the rows of that component whose key is blank.
    is_unkeyed: bool,
}

struct Database<'a> {
    plan: &'a Plan<'a>,
    engine: Engine,
    fields: Vec<Field>,
    /// Each field's name, quoted for SQL.
    columns: Vec<String>,
    /// The position of each field but those of the conflicts.
    positions: HashMap<String, usize>,
    /// For each part of the split.
    keys: Vec<Keys>,
    /// For each component.
    constraints: Vec<Constraints>,
    /// The components in their order, then the others.
    tables: Vec<Table>,
    missing: Option<usize>,
    extra: Option<usize>,
    flat_view: String,
    repaired_view: Option<String>,
    notes: Vec<String>,
}

/// Writes `load.sql`, and returns notes on it. `tables` are those of the folder's files.
pub(super) fn write_load_script(
    plan: &Plan,
    manifest: &Manifest,
    tables: &[Relation],
    dialect: SqlDialect,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<Vec<String>> {
    let has_conflicts = plan.split.options.lists_conflicts();
    match dialect {
        SqlDialect::DuckDb => {
            let database = Database::new(plan, Engine::DuckDb, has_conflicts)?;
            duckdb::write(database, manifest, tables, out)
        }
        SqlDialect::Postgres => {
            let database = Database::new(plan, Engine::Postgres, has_conflicts)?;
            postgres::write(database, out, progress)
        }
    }
}

impl<'a> Database<'a> {
    fn new(plan: &'a Plan<'a>, engine: Engine, has_conflicts: bool) -> Result<Self> {
        let (split, manifest) = (plan.split, &plan.manifest);
        let mut fields = Field::all(plan)?;
        let keys = key_layout(plan, &mut fields, engine == Engine::Postgres)?;
        let constraints = stored_constraints(plan, &keys, &fields, engine == Engine::Postgres);
        let positions: HashMap<String, usize> = fields
            .iter()
            .map(|field| field.name().into())
            .zip(0..)
            .collect();
        let table = |name: String, file: &str, rows: &Relation, part| Table {
            name,
            file: file.into(),
            fields: (rows.columns().iter().map(|column| positions[column.name()])).collect(),
            rows: rows.clone(),
            filter: None,
            part,
            is_unkeyed: false,
        };
        let entries = manifest.entries().zip(plan.tables()).enumerate();
        let mut tables = Vec::from_iter(entries.map(|(index, (entry, rows))| {
            let part = (index < constraints.len()).then_some(index);
            Table {
                filter: part.and_then(|part| constraints[part].filter.clone()),
                ..table(entry.title(), &entry.file, rows, part)
            }
        }));
        let missing = split.missing.as_ref().map(|_| constraints.len());
        let extra = split.extra.as_ref().map(|_| tables.len() - 1);
        let mut notes = Vec::new();
        for (part, keys) in constraints.iter().enumerate() {
            if keys.blanks == Blanks::Apart {
                let keyed = &tables[part];
                let name = format!("{}_without_key", keyed.name);
                notes.push(format!(
                    "in {}, the rows of {} that have a blank key{} are in {}",
                    engine.name(),
                    quoted(&keyed.name),
                    if plan.has_rows {
                        " and other values"
                    } else {
                        ""
                    },
                    quoted(&name)
                ));
                tables.push(Table {
                    filter: Some(Filter::SomeBlank(keys.key.clone())),
                    is_unkeyed: true,
                    ..table(name, &keyed.file, &keyed.rows, Some(part))
                });
            }
        }
        if engine == Engine::DuckDb {
            let keys = constraints.iter().flat_map(|table| &table.foreign_keys);
            let circular = keys
                .filter(|key| key.is_circular)
                .map(|key| fields[key.columns[0]].name());
            let circular = Vec::from_iter(circular);
            notes.extend((!circular.is_empty()).then(|| {
                let names = listed(&circular, 8);
                format!("DuckDB cannot load tables that refer to themselves, so there is no foreign key on {names}")
            }));
        }
        let mut names = Names::new(engine);
        let mut columns = names.columns(fields.iter().map(Field::name));
        if has_conflicts {
            let (rows, first) = (conflict_table(&split.conflicts)?, fields.len());
            fields.extend(Field::of_conflicts(&rows));
            columns.extend(names.columns(fields[first..].iter().map(Field::name)));
            tables.push(Table {
                name: "conflicts".into(),
                file: CONFLICTS_FILE.into(),
                rows,
                fields: (first..fields.len()).collect(),
                filter: None,
                part: None,
                is_unkeyed: false,
            });
        }
        let has_repaired = split.options.repair || missing.or(extra).is_some();
        let views = ["flat"]
            .into_iter()
            .chain(has_repaired.then_some("flat_repaired"));
        let mut legal =
            (names.tables(tables.iter().map(|table| &*table.name).chain(views))).into_iter();
        for (table, name) in tables.iter_mut().zip(&mut legal) {
            table.name = name;
        }
        notes.extend(names.note());
        Ok(Self {
            plan,
            engine,
            fields,
            columns,
            positions,
            keys,
            constraints,
            tables,
            missing,
            extra,
            flat_view: legal.next().unwrap_or_default(),
            repaired_view: legal.next(),
            notes,
        })
    }

    /// Each table after those that it refers to.
    fn in_dependency_order(&self) -> Vec<&Table> {
        // References follow a tree, so a table's rank can be one more than that of its targets.
        let mut ranks = vec![0_i64; self.keys.len()];
        for link in &self.plan.links {
            if let Some(parent) = link.parent {
                let refers_up = self.keys[link.part].references.contains(&parent);
                ranks[link.part] = ranks[parent] + if refers_up { 1 } else { -1 };
            }
        }
        let mut places = vec![i64::MAX; self.constraints.len()];
        for (home, rank) in self.plan.layout.homes.iter().zip(ranks) {
            places[home.table] = rank;
        }
        // Roles and references are not part of that tree, and may put a table later.
        let lowest = places.iter().copied().min().unwrap_or(0);
        places
            .iter_mut()
            .filter(|place| **place == i64::MAX)
            .for_each(|place| *place = lowest);
        let is_early = |places: &[i64]| {
            self.constraints
                .iter()
                .enumerate()
                .find_map(|(table, constraints)| {
                    let last = constraints.targets().map(|target| places[target]).max()?;
                    (places[table] <= last).then_some((table, last + 1))
                })
        };
        while let Some((table, place)) = is_early(&places) {
            places[table] = place;
        }
        let mut tables = Vec::from_iter(&self.tables);
        tables.sort_by_key(|table| table.part.map_or(i64::MAX, |part| places[part]));
        tables
    }

    /// The rows that `table` takes.
    fn rows_of(&self, table: &Table) -> Vec<u32> {
        match &table.filter {
            Some(filter) => filter.rows(&table.rows, &self.fields),
            None => (0..table.rows.rows() as u32).collect(),
        }
    }

    /// Whether the view or a key tells this field's values apart.
    fn compares(&self, field: usize) -> bool {
        let holds = |keys: &Keys| keys.key.contains(&field) || keys.on.contains(&field);
        self.missing.is_some() || self.fields[field].is_shared || self.keys.iter().any(holds)
    }

    /// Refuses a table with more columns than the engine allows.
    fn check_width(&self, most: usize) -> Result<()> {
        let widths = self.tables.iter().map(|table| table.fields.len());
        let width = widths.fold(self.plan.split.table.width(), usize::max);
        if width <= most {
            return Ok(());
        }
        let cause = format!(
            "the table has {}, and {} allows {}",
            counted(width, "column"),
            self.engine.name(),
            counted(most, "column")
        );
        Err(Error::new(ErrorKind::Limit, cause).remedy(message!(
            "choose fewer with {} or {}",
            flag("select"),
            flag("ignore")
        )))
    }

    /// Notes the fields that lose their type, and refuses one whose text the view could not tell apart.
    fn admit_as_text(&mut self, is_printed: impl Fn(usize) -> bool) -> Result<()> {
        let printed = Vec::from_iter((0..self.fields.len()).filter(|&field| is_printed(field)));
        let engine = self.engine.name();
        for &index in printed.iter().filter(|&&field| self.compares(field)) {
            let (field, mut seen) = (&self.fields[index], foldhash::HashSet::default());
            let texts = field.texts(&field.whole);
            if let Some(value) = texts.iter().flatten().find(|value| !seen.insert(*value)) {
                let cause = format!(
                    "column {} goes into {engine} as text, where two different values would both become {}",
                    quoted(field.name()),
                    quoted(value)
                );
                return Err(Error::new(ErrorKind::Output, cause)
                    .remedy(message!("leave it out with {}", flag("ignore"))));
            }
        }
        let names = Vec::from_iter(printed.iter().map(|&field| self.fields[field].name()));
        self.notes.extend((!names.is_empty()).then(|| {
            let names = listed(&names, 8);
            format!("values that {engine} has no exact type for go in as text, in {names}")
        }));
        Ok(())
    }
}
