//! What only `normalize` can follow in a schema: roles, references and child tables.
//!
//! The schema becomes a plain one, with a table for each role, and a list of the steps to take after it.

use std::path::PathBuf;

use indexmap::IndexMap;

use super::{Declared, DeclaredChild, Design, Named, mistake};
use crate::normalize::Syntax;
use crate::table::Relation;
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// Names, each with a value.
pub(super) type Pairs<T> = Vec<(Named, T)>;

/// The fields of a table that are about steps.
#[derive(Clone, Debug, Default)]
pub(super) struct StepFields {
    pub roles: Pairs<Pairs<Named>>,
    pub references: Pairs<Named>,
    pub child_of: Option<Named>,
    pub lookup_of: Option<Named>,
    pub position: Option<Named>,
    /// Each with one column.
    pub lists: Pairs<Vec<Named>>,
    pub syntax: Syntax,
    pub slots: Pairs<Vec<Named>>,
    pub numbers: Vec<i64>,
}

/// A line of a schema, for errors that only the data shows.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    path: PathBuf,
    line: u64,
}

pub(crate) struct DeclaredEntity {
    pub name: String,
    pub version: Option<String>,
    pub roles: Vec<DeclaredRole>,
    pub place: Place,
}

pub(crate) struct DeclaredRole {
    pub name: String,
    /// Its table in the plain schema.
    pub table: String,
    /// From the entity's names to the input's, starting with the key.
    pub columns: IndexMap<String, String>,
}

pub(crate) struct DeclaredReference {
    pub holder: String,
    pub column: String,
    pub table: String,
    pub place: Place,
}

#[derive(Default)]
pub(crate) struct DeclaredSteps {
    pub entities: Vec<DeclaredEntity>,
    pub references: Vec<DeclaredReference>,
    pub children: Vec<DeclaredChild>,
}

/// The column that numbers a table's versions in one role, until the roles are united.
pub(crate) fn role_version(version: &str, role: &str) -> String {
    format!("{version} of {role}")
}

impl DeclaredSteps {
    /// The input's columns that hold lists.
    pub fn lists(&self) -> impl Iterator<Item = String> {
        let lists = self
            .children
            .iter()
            .filter(|child| child.numbers.is_empty());
        lists.flat_map(|child| child.members.concat().concat())
    }
}

impl Place {
    /// The schema is at fault.
    pub fn mistake(&self, cause: String, remedy: &str) -> Error {
        mistake(self.line, cause, remedy).in_file(&self.path)
    }

    /// The data does not fit the schema.
    pub fn misfit(&self, cause: String, remedy: &str) -> Error {
        let error = Error::new(ErrorKind::Misfit, cause).remedy(remedy);
        error.at_line(self.line).in_file(&self.path)
    }

    pub fn name_is_taken(&self, name: &str) -> Error {
        let cause = format!("there already is a column {}", quoted(name));
        self.mistake(
            cause,
            "choose another name, since columns of equal name join",
        )
    }
}

impl Declared {
    pub(super) fn has_steps(&self) -> bool {
        !self.is_part()
            || self.members().next().is_some()
            || !self.steps.roles.is_empty()
            || !self.steps.references.is_empty()
    }
}

impl Design {
    pub(super) fn place(&self, name: &Named) -> Place {
        Place {
            path: self.path.clone().unwrap_or_else(|| "the schema".into()),
            line: name.line,
        }
    }

    /// The plain schema of the input's columns, and the steps that follow it.
    pub(crate) fn without_steps(&self, input: &Relation) -> Result<(Self, DeclaredSteps)> {
        self.expanded(&input.names())
            .map_err(|error| error.in_file(self.place(&self.tables[0].name).path))
    }

    fn expanded(&self, names: &[String]) -> Result<(Self, DeclaredSteps)> {
        let (mut tables, mut role_tables, mut steps) =
            (Vec::new(), Vec::new(), DeclaredSteps::default());
        steps.children = self.children(names)?;
        for table in &self.tables {
            steps
                .references
                .extend(
                    table
                        .steps
                        .references
                        .iter()
                        .map(|(column, target)| DeclaredReference {
                            holder: table.name.text.clone(),
                            column: column.text.clone(),
                            table: target.text.clone(),
                            place: self.place(column),
                        }),
                );
            if !table.is_part() {
                continue;
            }
            let mut table = table.clone();
            let replaced = Vec::from_iter(self.replaced_in(&table));
            table.columns.extend(replaced);
            let table = &table;
            let plain = Declared {
                steps: StepFields::default(),
                ..table.clone()
            };
            if table.steps.roles.is_empty() {
                tables.push(plain);
                continue;
            }
            let (entity, mut expanded) = self.entity(table, &plain, names)?;
            steps.entities.push(entity);
            // Of tables with as many rows the first is the root, which a lookup must not be.
            role_tables.extend(expanded.split_off(1));
            match expanded[0]
                .key
                .iter()
                .zip(&table.key)
                .all(|(a, b)| a.text == b.text)
            {
                true => tables.extend(expanded),
                false => role_tables.extend(expanded),
            }
        }
        tables.extend(role_tables);
        Ok((
            Self {
                tables,
                ..self.clone()
            },
            steps,
        ))
    }

    /// A table with roles, and a plain table for each of them.
    fn entity(
        &self,
        table: &Declared,
        plain: &Declared,
        names: &[String],
    ) -> Result<(DeclaredEntity, Vec<Declared>)> {
        let title = quoted(&table.name.text);
        if table.key.is_empty() || table.rest.is_some() || table.steps.roles.len() < 2 {
            let remedy = "give it a key, list its columns, and name at least two roles";
            return Err(mistake(
                table.name.line,
                format!("{title} cannot have these roles"),
                remedy,
            ));
        }
        let mut stored = IndexMap::<&String, &Named>::new();
        stored.extend(
            table
                .key
                .iter()
                .chain(&table.columns)
                .map(|name| (&name.text, name)),
        );
        let (mut roles, mut tables) = (Vec::<DeclaredRole>::new(), Vec::new());
        for (index, (role, pairs)) in table.steps.roles.iter().enumerate() {
            if let Some((unknown, _)) = pairs
                .iter()
                .find(|(name, _)| !stored.contains_key(&name.text))
            {
                let cause = format!("{title} has no column {}", quoted(&unknown.text));
                return Err(mistake(
                    unknown.line,
                    cause,
                    "add it to the table's columns, or take it out of the role",
                ));
            }
            let (mut columns, mut own) = (IndexMap::new(), Vec::new());
            for (at, &name) in stored.keys().enumerate() {
                let Some((_, given)) = pairs.iter().find(|(stored, _)| stored.text == *name) else {
                    if index > 0 && at >= table.key.len() {
                        continue;
                    }
                    let cause = format!("the role {} lacks {}", quoted(&role.text), quoted(name));
                    return Err(mistake(
                        role.line,
                        cause,
                        "name the key in every role, and every column in the first",
                    ));
                };
                // A generated id is no column of the input.
                let is_id = self
                    .tables
                    .iter()
                    .any(|other| other.id.as_ref().is_some_and(|id| id.text == given.text));
                let exact = if is_id {
                    given.text.clone()
                } else {
                    names[given.position_in(names)?].clone()
                };
                columns.insert(name.clone(), exact);
                own.push(given.clone());
            }
            let renamed = |name: &Named, text: String| Named {
                text,
                line: name.line,
            };
            // The first role keeps the table's name, which it needs if it is the table itself.
            let suffix = if index == 0 {
                String::new()
            } else {
                format!(" as {}", role.text)
            };
            let name = renamed(role, format!("{}{suffix}", table.name.text));
            roles.push(DeclaredRole {
                name: role.text.clone(),
                table: name.text.clone(),
                columns,
            });
            tables.push(Declared {
                name,
                columns: own.split_off(table.key.len()),
                key: own,
                version: table
                    .version
                    .as_ref()
                    .map(|version| renamed(version, role_version(&version.text, &role.text))),
                is_role: true,
                ..plain.clone()
            });
        }
        let entity = DeclaredEntity {
            name: table.name.text.clone(),
            version: table.version.as_ref().map(|version| version.text.clone()),
            place: self.place(&table.name),
            roles,
        };
        Ok((entity, tables))
    }
}
