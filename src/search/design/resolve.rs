//! Holding a schema against a table's columns.

use super::{Declared, Design, Named, mistake};
use crate::Result;
use crate::disjoint::DisjointSets;
use crate::factor::{Obstacle, Outline, peeling_order};
use crate::message::{flag, message};
use crate::table::Relation;
use crate::text::{listed, quoted, suggestion};

/// A schema with columns as positions. The generated columns follow those of the input.
pub(crate) struct Resolved {
    pub tables: Vec<ResolvedTable>,
    /// The name of each generated column, and the table that it numbers.
    pub generated: Vec<(String, usize)>,
    /// The tables, each after one that holds what it joins on.
    pub parents_first: Vec<usize>,
}

pub(crate) struct ResolvedTable {
    pub name: String,
    /// Its key or its id.
    pub key: Vec<usize>,
    pub columns: Vec<usize>,
    /// How many of the first `columns` are a key if they are unique.
    pub likely_key: usize,
    /// The name of the generated column that numbers its versions, and the date that orders them.
    pub version: Option<String>,
    pub dated_by: Option<usize>,
    pub is_role: bool,
}

impl ResolvedTable {
    pub fn outline(&self) -> Outline {
        Outline {
            columns: [&self.key[..], &self.columns].concat(),
            key: self.key.clone(),
        }
    }
}

impl Design {
    pub(crate) fn resolve(&self, input: &Relation) -> Result<Resolved> {
        self.resolve_tables(input)
            .map_err(|error| error.in_file(self.path.as_deref().unwrap_or("the schema".as_ref())))
    }

    fn resolve_tables(&self, input: &Relation) -> Result<Resolved> {
        if let Some(table) = self.tables.iter().find(|table| table.has_steps()) {
            return Err(mistake(
                table.name.line,
                format!(
                    "{} needs more than a join on equal column names",
                    quoted(&table.name.text)
                ),
                "use this schema with tabdecomp normalize",
            ));
        }
        let (mut names, mut generated) = (input.names(), Vec::new());
        for (index, id) in self
            .tables
            .iter()
            .enumerate()
            .filter_map(|(index, table)| Some((index, table.id.as_ref()?)))
        {
            if names
                .iter()
                .any(|name| name.to_lowercase() == id.text.to_lowercase())
            {
                let cause = format!(
                    "there already is a column {}, so it cannot be generated",
                    quoted(&id.text)
                );
                return Err(mistake(
                    id.line,
                    cause,
                    "give the id another name, or write key instead of id",
                ));
            }
            names.push(id.text.clone());
            generated.push((id.text.clone(), index));
        }
        let mut taken = names.clone();
        for version in self
            .tables
            .iter()
            .filter_map(|table| table.version.as_ref())
        {
            if taken
                .iter()
                .any(|name| name.to_lowercase() == version.text.to_lowercase())
            {
                let cause = format!(
                    "there already is a column {}, so it cannot be generated",
                    quoted(&version.text)
                );
                return Err(mistake(
                    version.line,
                    cause,
                    "give the version another name",
                ));
            }
            taken.push(version.text.clone());
        }
        let mut tables: Vec<ResolvedTable> = self
            .tables
            .iter()
            .map(|table| table.resolve(&names))
            .collect::<Result<_>>()?;
        self.place_the_rest(input, &mut tables)?;
        for (table, declared) in tables.iter().zip(&self.tables) {
            let (name, line) = (quoted(&table.name), declared.name.line);
            if table.columns.is_empty() && (table.key.is_empty() || declared.id.is_some()) {
                return Err(mistake(
                    line,
                    format!("{name} has no columns"),
                    "give it some, or remove it",
                ));
            }
            let holders = tables.iter().filter(|other| {
                table
                    .key
                    .iter()
                    .all(|id| other.key.contains(id) || other.columns.contains(id))
            });
            let is_whole_input = table.columns.len() >= input.width();
            if let Some(id) = declared.id.as_ref().filter(|_| {
                holders.count() < 2 && !is_whole_input && !joins_another(table, &tables)
            }) {
                let cause = format!("no other table refers to {}", quoted(&id.text));
                return Err(mistake(
                    id.line,
                    cause,
                    format!("add it to the columns of the table that {name} was taken from"),
                ));
            }
        }
        let order = peeling_order(&Vec::from_iter(tables.iter().map(ResolvedTable::outline))).map_err(|obstacle| {
            let cycle = if let Obstacle::Cycle(cycle) = obstacle { cycle } else { vec![0] };
            let names: Vec<&String> = cycle.iter().map(|&index| &tables[index].name).collect();
            mistake(
                self.tables[cycle[cycle.len() - 1]].name.line,
                format!("{} join in a cycle", listed(&names, 8)),
                "tables join on equal column names and must form a tree: take a shared column out of one of them",
            )
        })?;
        let parents_first = order.into_iter().rev().map(|(index, _)| index).collect();
        Ok(Resolved {
            tables,
            generated,
            parents_first,
        })
    }

    /// The rest also takes the key of each table that nothing else would join to it.
    fn place_the_rest(&self, input: &Relation, tables: &mut [ResolvedTable]) -> Result<()> {
        let holds = |table: &ResolvedTable, column: &usize| {
            table.key.contains(column) || table.columns.contains(column)
        };
        let unplaced: Vec<usize> = (0..input.width())
            .filter(|column| !tables.iter().any(|table| holds(table, column)))
            .collect();
        let Some(rest) = self.tables.iter().position(|table| table.rest.is_some()) else {
            if unplaced.is_empty() {
                return Ok(());
            }
            return Err(mistake(
                self.tables[0].name.line,
                format!("no table holds {}", listed(&input.names_of(&unplaced), 8)),
                message!(
                    "add each to a table's columns, give one table rest = true, or leave them out with {}",
                    flag("ignore")
                ),
            ));
        };
        tables[rest].columns.extend(unplaced);
        let mut joined = DisjointSets::new(tables.len());
        for (a, b) in (0..tables.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if tables[a]
                .outline()
                .columns
                .iter()
                .any(|column| holds(&tables[b], column))
            {
                joined.join(&[a, b]);
            }
        }
        for index in 0..tables.len() {
            let key = tables[index].key.clone();
            let is_referred_to = tables
                .iter()
                .filter(|table| key.iter().all(|column| holds(table, column)))
                .count()
                > 1;
            if !key.is_empty() && !is_referred_to && joined.join(&[rest, index]) > 0 {
                tables[rest].columns.extend(key);
            }
        }
        Ok(())
    }
}

/// Whether `table` refers to another, as the rows themselves do when they are given an id.
fn joins_another(table: &ResolvedTable, tables: &[ResolvedTable]) -> bool {
    tables.iter().any(|other| {
        other.name != table.name
            && other
                .outline()
                .columns
                .iter()
                .any(|column| table.columns.contains(column))
    })
}

impl Declared {
    fn resolve(&self, names: &[String]) -> Result<ResolvedTable> {
        let mut positions = Vec::new();
        let key: Vec<&Named> = self.key.iter().chain(&self.id).collect();
        let first = key.len() + self.likely_key.len();
        for (index, column) in key
            .iter()
            .copied()
            .chain(&self.likely_key)
            .chain(&self.columns)
            .enumerate()
        {
            let position = column.position_in(names)?;
            match positions.iter().position(|&earlier| earlier == position) {
                None => positions.push(position),
                // A key may be listed among the columns too.
                Some(earlier) if earlier < first && index >= first => {}
                Some(_) => {
                    let cause = format!(
                        "{} has {} twice",
                        quoted(&self.name.text),
                        quoted(&column.text)
                    );
                    return Err(mistake(column.line, cause, "remove one"));
                }
            }
        }
        let columns = positions.split_off(key.len());
        Ok(ResolvedTable {
            name: self.name.text.clone(),
            key: positions,
            is_role: self.is_role,
            likely_key: self.likely_key.len(),
            version: self.version.as_ref().map(|version| version.text.clone()),
            dated_by: self
                .dated_by
                .as_ref()
                .map(|date| date.position_in(names))
                .transpose()?,
            columns,
        })
    }
}

impl Named {
    /// As in options, case and padding do not matter where that is unambiguous.
    pub(super) fn position_in(&self, names: &[String]) -> Result<usize> {
        let alike = || Vec::from_iter((0..names.len()).filter(|&index| self.is(&names[index])));
        let exact = names.iter().position(|name| *name == self.text);
        exact
            .or_else(|| Some(<[usize; 1]>::try_from(alike()).ok()?[0]))
            .ok_or_else(|| {
                mistake(
                    self.line,
                    format!("there is no column {}", quoted(&self.text)),
                    suggestion(&self.text, names, "column"),
                )
            })
    }
}
