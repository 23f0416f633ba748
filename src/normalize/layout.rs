//! The tables that are stored, and how they stand for the parts of a split.
//!
//! The parts are a natural join in the input's columns, with one part for each role of an entity.
//! The layout stores the roles of an entity as one table, and lists as child tables, which no part stands for.
//!
//! Invariant: undoing the layout gives parts with the same join. They may have more rows, which join with nothing.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::ChildOf;
use crate::InflatedSum;
use crate::factor::{Link, Part};
use crate::read::is_default;
use crate::search::{Split, Version};

/// One use of a table: its columns under other names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Role {
    pub name: String,
    /// From the table's names to the input's.
    pub columns: IndexMap<String, String>,
    /// Whether some rows of the input have nothing in this role.
    #[serde(default, skip_serializing_if = "is_default")]
    pub optional: bool,
}

/// A foreign key that the join does not follow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub column: String,
    /// The table whose key has all its values.
    pub table: String,
}

#[derive(Clone, Debug)]
pub(crate) struct StoredTable {
    pub part: Part,
    pub version: Option<Version>,
    pub roles: Vec<Role>,
    pub references: Vec<Reference>,
    pub child_of: Option<ChildOf>,
    /// The child table, or the lookup of one, that refers to it.
    pub lookup_of: Option<String>,
    /// A generated column that numbers its rows, if its children have no other key to refer to.
    pub row_id: Option<String>,
}

/// Where a part of the split is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Home {
    pub table: usize,
    pub role: Option<usize>,
}

/// A join of two stored tables. The link has the parent's names for the columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StoredJoin {
    pub link: Link,
    /// The same columns, as the other table names them.
    pub part_columns: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub tables: Vec<StoredTable>,
    /// For each part.
    pub homes: Vec<Home>,
    /// The generated columns that no part has.
    pub generated: Vec<String>,
}

impl StoredTable {
    pub fn new(part: Part) -> Self {
        Self {
            part,
            version: None,
            roles: Vec::new(),
            references: Vec::new(),
            child_of: None,
            lookup_of: None,
            row_id: None,
        }
    }

    pub fn name(&self) -> &str {
        self.part.name.as_deref().unwrap_or_default()
    }
}

impl Layout {
    /// Each part as it is.
    pub fn plain(split: &Split) -> Self {
        let table = |part: &Part| StoredTable {
            version: split.version_of(part).cloned(),
            ..StoredTable::new(part.clone())
        };
        let home = |table| Home { table, role: None };
        Self {
            tables: split.parts.iter().map(table).collect(),
            homes: (0..split.parts.len()).map(home).collect(),
            generated: Vec::new(),
        }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.tables.iter().position(|table| table.name() == name)
    }

    pub fn children(&self, parent: usize) -> impl Iterator<Item = (usize, &ChildOf)> {
        let tables = self.tables.iter().enumerate();
        let children = tables.filter_map(|(index, table)| Some((index, table.child_of.as_ref()?)));
        children.filter(move |(_, child_of)| child_of.table == self.tables[parent].name())
    }

    /// The lookups of items that `holder` refers to.
    pub fn lookups(&self, holder: usize) -> impl Iterator<Item = usize> {
        let name = Some(self.tables[holder].name());
        (0..self.tables.len()).filter(move |&index| self.tables[index].lookup_of.as_deref() == name)
    }

    /// The joins of the child tables and their lookups.
    pub fn item_joins(&self) -> impl Iterator<Item = StoredJoin> {
        self.tables.iter().enumerate().filter_map(|(part, table)| {
            let (parent, on) = match &table.child_of {
                Some(child_of) => (&child_of.table, &child_of.on),
                None => (table.lookup_of.as_ref()?, &table.part.key),
            };
            let is_child = table.child_of.is_some();
            Some(StoredJoin {
                link: Link {
                    part,
                    parent: self.position(parent),
                    on: on.clone(),
                    to_one: !is_child,
                    from_one: is_child,
                },
                part_columns: on.clone(),
            })
        })
    }

    pub fn role(&self, part: usize) -> Option<&Role> {
        let home = self.homes[part];
        Some(&self.tables[home.table].roles[home.role?])
    }

    /// What its stored table calls a column of a part.
    pub fn stored_name<'a>(&'a self, part: usize, name: &'a str) -> &'a str {
        let mut renamed = self.role(part).into_iter().flat_map(|role| &role.columns);
        renamed
            .find(|(_, own)| *own == name)
            .map_or(name, |(stored, _)| stored)
    }

    /// What a part calls a column of its stored table, if it has it.
    pub fn part_name<'a>(&'a self, part: usize, stored: &'a str) -> Option<&'a str> {
        match self.role(part) {
            Some(role) => role.columns.get(stored).map(|name| &**name),
            None => Some(stored),
        }
    }

    /// Pairs of columns that hold values of one kind, so that a database must give them one type.
    pub fn alike_columns(&self) -> Vec<[&str; 2]> {
        let mut pairs = Vec::new();
        for table in &self.tables {
            let renamed = table.roles.iter().flat_map(|role| &role.columns);
            pairs.extend(renamed.map(|(stored, own)| [&**stored, &**own]));
            if let Some(child_of) = &table.child_of {
                let slots = child_of.slots.iter();
                pairs
                    .extend(slots.flat_map(|(item, slots)| {
                        slots.iter().map(move |slot| [&**item, &**slot])
                    }));
                pairs.extend(
                    (child_of.lists.iter())
                        .filter_map(|list| Some([&*list.column, list.as_written.as_deref()?])),
                );
            }
            pairs.extend(table.references.iter().filter_map(|reference| {
                let target = &self.tables[self.position(&reference.table)?];
                Some([&*reference.column, &**target.part.identifier().first()?])
            }));
        }
        pairs.retain(|[a, b]| a != b);
        pairs
    }

    /// Every join and foreign key. `links` are those of the parts.
    pub fn joins(&self, links: &[Link]) -> Vec<StoredJoin> {
        let mut joins = Vec::new();
        for (link, parent) in links.iter().filter_map(|link| Some((link, link.parent?))) {
            let names_in = |part| {
                Vec::from_iter(
                    link.on
                        .iter()
                        .map(|name| self.stored_name(part, name).into()),
                )
            };
            let is_role = self.role(link.part).is_some();
            let join = StoredJoin {
                link: Link {
                    part: self.homes[link.part].table,
                    parent: Some(self.homes[parent].table),
                    on: names_in(parent),
                    to_one: link.to_one,
                    from_one: link.from_one && !is_role,
                },
                part_columns: names_in(link.part),
            };
            let is_new = self.role(parent).is_none() || !joins.contains(&join);
            joins.extend(is_new.then_some(join));
        }
        joins.extend(self.item_joins().chain(self.references()));
        joins
    }

    /// The foreign keys that the join does not follow.
    pub fn references(&self) -> impl Iterator<Item = StoredJoin> {
        let holders = self.tables.iter().enumerate();
        holders.flat_map(move |(holder, table)| {
            table.references.iter().filter_map(move |reference| {
                let part = self.position(&reference.table)?;
                Some(StoredJoin {
                    link: Link {
                        part,
                        parent: Some(holder),
                        on: vec![reference.column.clone()],
                        to_one: true,
                        from_one: false,
                    },
                    part_columns: self.tables[part].part.identifier().to_vec(),
                })
            })
        })
    }

    /// Each stored table once, after one that it joins. It joins on the columns of all its roles there.
    pub fn tree(&self, links: &[Link]) -> Vec<Link> {
        let mut tree = vec![Link {
            part: self.homes[links[0].part].table,
            ..links[0].clone()
        }];
        let mut places = vec![None; self.tables.len()];
        places[tree[0].part] = Some(0);
        for StoredJoin { link, .. } in self.joins(links) {
            match places[link.part] {
                Some(place) if tree[place].parent == link.parent => tree[place].on.extend(link.on),
                Some(_) => {}
                None => {
                    places[link.part] = Some(tree.len());
                    tree.push(link);
                }
            }
        }
        tree
    }

    /// `sums` of the parts, for the stored tables that hold those columns as the parts do.
    pub fn sums(&self, mut sums: Vec<InflatedSum>) -> Vec<InflatedSum> {
        sums.retain_mut(|sum| {
            let home = self.homes[sum.component];
            sum.component = home.table;
            let table = &self.tables[home.table].part.table;
            home.role.is_none() && super::rows::find(table, &sum.column).is_some()
        });
        sums
    }
}
