//! The child tables of a schema, and the lookups of their items.

use super::steps::Place;
use super::{Declared, Design, Named, mistake};
use crate::Result;
use crate::normalize::Syntax;
use crate::text::{quoted, suggestion};

pub(crate) struct DeclaredChild {
    pub name: String,
    pub position: Option<String>,
    /// Its columns for the items.
    pub items: Vec<String>,
    /// For each role of the parent and each of the `items`, the input's columns.
    pub members: Vec<Vec<Vec<String>>>,
    /// Empty for lists.
    pub numbers: Vec<i64>,
    pub syntax: Syntax,
    /// Each after the one that refers to it.
    pub lookups: Vec<ItemLookup>,
    pub place: Place,
}

/// A lookup of a child's items.
#[derive(Clone, Debug)]
pub(crate) struct ItemLookup {
    pub name: String,
    /// The child, or another of its lookups.
    pub holder: String,
    pub key: Vec<String>,
    pub columns: Vec<String>,
    /// Whether the key is generated.
    pub has_id: bool,
}

fn texts<'a>(names: impl IntoIterator<Item = &'a Named>) -> Vec<String> {
    names.into_iter().map(|name| name.text.clone()).collect()
}

impl Declared {
    /// Whether it holds some of the input's columns, and not the items of others.
    pub(super) fn is_part(&self) -> bool {
        self.steps.child_of.is_none() && self.steps.lookup_of.is_none()
    }

    /// For each column of items, the parent's columns.
    pub(super) fn members(&self) -> impl Iterator<Item = &(Named, Vec<Named>)> {
        self.steps.lists.iter().chain(&self.steps.slots)
    }
}

impl Design {
    /// Whether some table names the column `name`.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        let mut names = self.tables.iter().flat_map(|table| {
            table
                .key
                .iter()
                .chain(&table.likely_key)
                .chain(&table.columns)
        });
        names.any(|own| own.is(name))
    }

    /// The parent's columns that the children of `parent` replace.
    pub(super) fn replaced_in(&self, parent: &Declared) -> impl Iterator<Item = Named> {
        let is_child = |table: &&Declared| {
            (table.steps.child_of.as_ref()).is_some_and(|name| name.text == parent.name.text)
        };
        let members = self
            .tables
            .iter()
            .filter(is_child)
            .flat_map(Declared::members);
        members.flat_map(|(_, columns)| columns.clone())
    }

    /// `names` are the input's.
    pub(super) fn children(&self, names: &[String]) -> Result<Vec<DeclaredChild>> {
        let mut children = Vec::<DeclaredChild>::new();
        for table in &self.tables {
            let (steps, title) = (&table.steps, quoted(&table.name.text));
            let wrong = |cause: &str, remedy: &str| {
                Err(mistake(table.name.line, format!("{title} {cause}"), remedy))
            };
            let Some(parent) = &steps.child_of else {
                if table.members().next().is_some()
                    || steps.position.is_some()
                    || !steps.numbers.is_empty()
                    || steps.syntax != Syntax::default()
                {
                    return wrong(
                        "has the fields of a child table, but no parent",
                        "add a line such as child_of = \"orders\"",
                    );
                }
                continue;
            };
            let parts = || self.tables.iter().filter(|table| table.is_part());
            let Some(parent) = parts().find(|table| table.name.text == parent.text) else {
                let cause = format!(
                    "there is no table {} with columns of the input",
                    quoted(&parent.text)
                );
                return Err(mistake(
                    parent.line,
                    cause,
                    suggestion(
                        &parent.text,
                        &texts(parts().map(|table| &table.name)),
                        "table",
                    ),
                ));
            };
            if steps.lists.is_empty() == steps.slots.is_empty() {
                return wrong(
                    "needs either lists or slots",
                    "write lists.genre = \"genres\", or slots.phone = [\"phone1\", \"phone2\"]",
                );
            }
            if !table.key.is_empty()
                || !table.columns.is_empty()
                || table.id.is_some()
                || table.rest.is_some()
                || !steps.roles.is_empty()
                || steps.lookup_of.is_some()
            {
                return wrong(
                    "is a child table, whose key and columns follow from its lists or slots",
                    "remove its key, id, columns, rest, roles and lookup_of",
                );
            }
            let count = steps.slots.first().map_or(0, |(_, slots)| slots.len());
            let numbers = if steps.numbers.is_empty() {
                (1..).take(count).collect()
            } else {
                steps.numbers.clone()
            };
            if numbers.len() != count
                || !numbers.is_sorted_by(|a, b| a < b)
                || steps
                    .slots
                    .iter()
                    .any(|(_, slots)| slots.len() != count || count == 0)
            {
                return wrong(
                    "has slots that do not match",
                    "give every item as many slots, and each slot a number above the last",
                );
            }
            let mut members = Vec::new();
            for role in parent
                .steps
                .roles
                .iter()
                .map(Some)
                .chain(parent.steps.roles.is_empty().then_some(None))
            {
                let own = |name: &Named| match role {
                    Some((_, pairs)) => Some(
                        pairs
                            .iter()
                            .find(|(stored, _)| stored.text == name.text)?
                            .1
                            .clone(),
                    ),
                    None => Some(name.clone()),
                };
                let columns: Option<Vec<Vec<Named>>> = table
                    .members()
                    .map(|(_, columns)| columns.iter().map(own).collect())
                    .collect();
                let exact = |columns: &Vec<Named>| {
                    columns
                        .iter()
                        .map(|name| Ok(names[name.position_in(names)?].clone()))
                        .collect()
                };
                members.extend(
                    columns
                        .map(|columns| {
                            columns
                                .iter()
                                .map(exact)
                                .collect::<Result<Vec<Vec<String>>>>()
                        })
                        .transpose()?,
                );
            }
            children.push(DeclaredChild {
                name: table.name.text.clone(),
                position: steps.position.as_ref().map(|name| name.text.clone()),
                items: texts(table.members().map(|(item, _)| item)),
                syntax: steps.syntax.clone(),
                lookups: Vec::new(),
                place: self.place(&table.name),
                members,
                numbers,
            });
        }
        for table in &self.tables {
            let Some(holder) = &table.steps.lookup_of else {
                continue;
            };
            let holds = |child: &&mut DeclaredChild| {
                child.name == holder.text
                    || child.lookups.iter().any(|other| other.name == holder.text)
            };
            let Some(child) = children.iter_mut().find(holds) else {
                let cause = format!(
                    "{} is neither a child table nor an earlier lookup of one",
                    quoted(&holder.text)
                );
                return Err(mistake(
                    holder.line,
                    cause,
                    "name such a table, or remove lookup_of",
                ));
            };
            let key = texts(table.key.iter().chain(&table.id));
            let mut columns = texts(&table.columns);
            columns.retain(|name| !key.contains(name));
            let all = foldhash::HashSet::from_iter(key.iter().chain(&columns));
            if key.is_empty()
                || (columns.is_empty() && table.id.is_some())
                || all.len() < key.len() + columns.len()
                || table.version.is_some()
                || table.rest.is_some()
                || !table.steps.roles.is_empty()
            {
                let cause = format!("{} cannot be a lookup of items", quoted(&table.name.text));
                return Err(mistake(
                    table.name.line,
                    cause,
                    "give it a key or an id, each column once, and nothing else",
                ));
            }
            child.lookups.push(ItemLookup {
                name: table.name.text.clone(),
                holder: holder.text.clone(),
                has_id: table.id.is_some(),
                key,
                columns,
            });
        }
        Ok(children)
    }
}
