//! One table for an entity that the input has in several roles, such as winner and loser.
//!
//! 1. `completion` draws the lookups that the search missed, where another role shows the way.
//! 2. A lookup whose rows are all in a wider or higher table is a role of that table: an employee's manager.
//! 3. `pairing` finds the other lookups whose columns pair off and agree, from the leaves of the tree up.
//! 4. `union` makes one table of their rows, and `versions` numbers what differs under one key.
//! 5. `references` finds the columns that hold only the key of a table.
//!
//! Invariant: a role's part is some rows of its table under other names, and the table is unique
//! on the columns that the role joins on. So the other rows join with nothing.

mod completion;
mod naming;
mod pairing;
mod references;
mod tree;
mod union;
mod versions;

use self::pairing::{Lookup, Pairing};
pub(super) use self::references::{add_declared_references, find_references};
use self::tree::Tree;
use super::layout::{Home, Layout, Role, StoredTable};
use super::rows::{self, filled_rows, null_counts, null_row, select, stacked};
use super::{Draft, widen};
use crate::Result;
use crate::search::DeclaredEntity;
use crate::table::Relation;
use crate::text::{listed, quoted};

/// A table with roles.
#[derive(Clone)]
pub(super) struct Entity {
    /// `None` if the first role's part is the table itself.
    table: Option<StoredTable>,
    /// The name of each role's part, and the role.
    roles: Vec<(String, Role)>,
}

/// Why lookups cannot be one table.
type Obstacle = &'static str;

impl Draft {
    /// Whether a part is one of some roles whose rows are all in the first one's.
    pub(super) fn is_hosted(&self, part: usize) -> bool {
        (self.role_of(part)).is_some_and(|(entity, _)| self.entities[entity].table.is_none())
    }

    /// The entity and the role that a part is.
    fn role_of(&self, part: usize) -> Option<(usize, &Role)> {
        let name = self.part_name(part);
        self.entities
            .iter()
            .enumerate()
            .find_map(|(index, entity)| {
                let (_, role) = entity.roles.iter().find(|(part, _)| part == name)?;
                Some((index, role))
            })
    }

    fn part_name(&self, part: usize) -> &str {
        self.split.parts[part].name.as_deref().unwrap_or_default()
    }

    fn part_named(&self, name: &str) -> Option<usize> {
        (0..self.split.parts.len()).find(|&part| self.part_name(part) == name)
    }

    /// Makes a change whole or not at all.
    fn attempt(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<Option<Obstacle>>,
    ) -> Result<Option<Obstacle>> {
        let mut changed = self.clone();
        let obstacle = change(&mut changed)?;
        if obstacle.is_none() {
            *self = changed;
        }
        Ok(obstacle)
    }

    /// Unites the lookups that are one entity. It moves none of the `reserved` columns to a new lookup.
    pub(super) fn find_roles(&mut self, reserved: &[&String]) -> Result<()> {
        self.complete_roles(reserved)?;
        self.find_contained()?;
        let mut tried = Vec::<String>::new();
        // Folding a lookup into another changes the tree, so each union starts the round anew.
        'round: loop {
            let tree = Tree::new(&self.split);
            let mut free = tree.lookups_from_leaves();
            free.retain(|&part| self.role_of(part).is_none());
            if free.len() < 2 {
                return Ok(());
            }
            let lookups = free.iter().map(|&part| Lookup::new(self, &tree, part));
            let lookups: Vec<Lookup> = lookups.collect::<Result<_>>()?;
            for (index, seed) in lookups.iter().enumerate() {
                self.split.options.progress.check()?;
                let name = self.part_name(seed.part).to_owned();
                if tried.contains(&name) {
                    continue;
                }
                tried.push(name);
                let others = lookups[..index].iter().chain(&lookups[index + 1..]);
                let Some(pairing) = Pairing::around(seed, others, &tree, &self.split.table) else {
                    continue;
                };
                let names = Vec::from_iter(
                    pairing
                        .parts
                        .iter()
                        .map(|&part| self.part_name(part).to_owned()),
                );
                let Some(obstacle) = self.attempt(|draft| draft.unite(&pairing, None))? else {
                    continue 'round;
                };
                let note = format!(
                    "{} look like one entity, but stay apart: {obstacle}",
                    listed(&names, 8)
                );
                self.split.notes.push(note);
                tried.extend(names);
            }
            return Ok(());
        }
    }

    /// Makes each lookup a role of a table that has all its rows, and is wider or refers to it.
    fn find_contained(&mut self) -> Result<()> {
        let tree = Tree::new(&self.split);
        let mut leaves = tree.lookups_from_leaves();
        leaves.retain(|&part| tree.children(part).is_empty());
        let keyed = (0..self.split.parts.len())
            .filter(|&part| !self.split.parts[part].identifier().is_empty());
        let keyed = Vec::from_iter(keyed);
        for &part in &leaves {
            for &host in &keyed {
                let [ours, theirs] = [part, host].map(|part| &self.split.parts[part].table);
                let is_role = |part| {
                    let roles = self.entities.iter().flat_map(|entity| &entity.roles[1..]);
                    roles
                        .into_iter()
                        .any(|(name, _)| name == self.part_name(part))
                };
                let may_hold = theirs.rows() + 1 >= ours.rows()
                    && (theirs.width() > ours.width() || tree.is_below(part, host));
                if !may_hold || self.role_of(part).is_some() || is_role(host) {
                    continue;
                }
                if let Some(columns) = pairing::contained(self, part, host)? {
                    let name = naming::role_names(&[columns[0][0].clone(), columns[0][1].clone()])
                        .pop()
                        .flatten();
                    let name = name.unwrap_or_else(|| self.part_name(part).into());
                    self.attempt(|draft| draft.add_contained(host, part, name, &columns))?;
                }
            }
        }
        Ok(())
    }

    /// `columns` has pairs of a column of `host` and one of `part`, starting with their keys.
    fn add_contained(
        &mut self,
        host: usize,
        part: usize,
        name: String,
        columns: &[Vec<String>],
    ) -> Result<Option<Obstacle>> {
        let [ours, theirs] = [part, host].map(|part| self.split.parts[part].clone());
        if self
            .split
            .version_of(&ours)
            .or(self.split.version_of(&theirs))
            .is_some()
        {
            return Ok(Some("one of them has versions"));
        }
        let side = |side: usize| Vec::from_iter(columns.iter().map(|pair| pair[side].clone()));
        if ours.table.width() != columns.len() || !side(0).starts_with(theirs.identifier()) {
            return Ok(Some("their columns do not pair off"));
        }
        if let Some(obstacle) = self.give_one_type(columns)? {
            return Ok(Some(obstacle));
        }
        let rows = select(&self.split.parts[part].table, &side(1))?;
        let filled = rows.take(&filled_rows(&rows))?;
        let host_table = &self.split.parts[host].table;
        let (known, key) = (
            select(host_table, &side(0))?,
            select(host_table, theirs.identifier())?,
        );
        let own_key = select(&filled, ours.identifier())?;
        if [&key, &own_key].iter().any(|key| {
            !key.columns().iter().all(rows::can_be_key)
                || null_counts(key).iter().any(|&nulls| nulls > 0)
        }) || !rows::is_unique(&key)
        {
            return Ok(Some("some rows have a blank key"));
        }
        if rows::matches(&filled, &known)?.contains(&None) {
            return Ok(Some("one has rows that the other lacks"));
        }
        let role = Role {
            name,
            columns: side(0).into_iter().zip(side(1)).collect(),
            optional: filled.rows() < rows.rows(),
        };
        let index = self
            .role_of(host)
            .map_or(self.entities.len(), |(index, _)| index);
        if index == self.entities.len() {
            let name = self.part_name(host).to_owned();
            let own = Role {
                name: name.clone(),
                columns: Default::default(),
                optional: false,
            };
            self.entities.push(Entity {
                table: None,
                roles: vec![(name, own)],
            });
        }
        let part_name = self.part_name(part).to_owned();
        self.table_names.release(&part_name);
        let roles = &mut self.entities[index].roles;
        let mut taken = super::names::Taken::of(roles.iter().map(|(_, role)| role.name.clone()));
        roles.push((
            part_name,
            Role {
                name: taken.fresh(&role.name),
                ..role
            },
        ));
        Ok(None)
    }

    /// Widens each list of `columns` to one type.
    fn give_one_type(&mut self, columns: &[Vec<String>]) -> Result<Option<Obstacle>> {
        for names in columns {
            if names
                .iter()
                .any(|name| rows::find(&self.split.table, name).is_none())
            {
                return Ok(Some("one of them has a generated id"));
            }
            if !widen::widen(&mut self.split, names, &self.formats, &mut self.widened)? {
                return Ok(Some("their columns have different types"));
            }
        }
        Ok(None)
    }

    /// Unites the roles that a schema declares, or says why the data does not allow it.
    pub(super) fn follow_roles(&mut self, entities: &[DeclaredEntity]) -> Result<()> {
        let tree = Tree::new(&self.split);
        let parts_of = |entity: &DeclaredEntity| {
            Vec::from_iter(
                entity
                    .roles
                    .iter()
                    .filter_map(|role| self.part_named(&role.table)),
            )
        };
        let mut entities = Vec::from_iter(entities.iter().map(|entity| (entity, parts_of(entity))));
        entities.sort_by_key(|(_, parts)| parts.iter().map(|&part| tree.height(part)).max());
        for (entity, parts) in entities {
            let refusal = |obstacle| {
                entity.place.misfit(
                    format!(
                        "the roles of {} cannot be one table: {obstacle}",
                        quoted(&entity.name)
                    ),
                    "give the table a version if its values differ, or make a table of each role",
                )
            };
            let (first, others) = (&entity.roles[0], &entity.roles[1..]);
            let is_host = !tree.is_lookup(parts[0])
                || parts.iter().any(|&part| tree.is_below(part, parts[0]))
                || others
                    .iter()
                    .any(|role| role.columns.len() < first.columns.len());
            if parts[usize::from(is_host)..]
                .iter()
                .any(|&part| !tree.is_lookup(part))
            {
                return Err(refusal("no other table refers to the key of one of them"));
            }
            let obstacle = if is_host {
                self.follow_contained(entity, &parts)?
            } else {
                let paired = |name: &String| {
                    Vec::from_iter(entity.roles.iter().map(|role| role.columns[name].clone()))
                };
                let columns = first.columns.keys().map(paired).collect();
                self.unite(&Pairing { parts, columns }, Some(entity))?
            };
            obstacle.map_or(Ok(()), |obstacle| Err(refusal(obstacle)))?;
        }
        Ok(())
    }

    fn follow_contained(
        &mut self,
        entity: &DeclaredEntity,
        parts: &[usize],
    ) -> Result<Option<Obstacle>> {
        if entity.roles[0]
            .columns
            .iter()
            .any(|(stored, own)| stored != own)
        {
            return Ok(Some(
                "a table that holds its other roles must keep the input's names",
            ));
        }
        for (role, &part) in entity.roles.iter().zip(parts).skip(1) {
            let columns = Vec::from_iter(
                role.columns
                    .iter()
                    .map(|(stored, own)| vec![stored.clone(), own.clone()]),
            );
            if let Some(obstacle) =
                self.add_contained(parts[0], part, role.name.clone(), &columns)?
            {
                return Ok(Some(obstacle));
            }
        }
        Ok(None)
    }

    /// The stored tables, each where its first part stands.
    pub(super) fn layout(&self) -> Layout {
        let plain = Layout::plain(&self.split);
        let mut layout = Layout {
            tables: Vec::new(),
            homes: Vec::new(),
            generated: Vec::new(),
        };
        let mut places = vec![None; self.entities.len()];
        for (part, own) in plain.tables.iter().enumerate() {
            let Some((index, _)) = self.role_of(part) else {
                layout.homes.push(Home {
                    table: layout.tables.len(),
                    role: None,
                });
                layout.tables.push(own.clone());
                continue;
            };
            let entity = &self.entities[index];
            let table = *places[index].get_or_insert(layout.tables.len());
            let role = entity.roles.iter().position(|(name, _)| name == own.name());
            layout.homes.push(Home { table, role });
            if table < layout.tables.len() {
                continue;
            }
            let mut roles = Vec::from_iter(entity.roles.iter().map(|(_, role)| role.clone()));
            let table = entity.table.clone().unwrap_or_else(|| {
                let host = self.part_named(&entity.roles[0].0).unwrap_or(part);
                let names = plain.tables[host].part.table.names();
                roles[0].columns = names.iter().cloned().zip(names.clone()).collect();
                plain.tables[host].clone()
            });
            let version = entity.table.iter().flat_map(|table| &table.version);
            layout
                .generated
                .extend(version.flat_map(|version| version.generated().cloned()));
            layout.tables.push(StoredTable { roles, ..table });
        }
        layout
    }
}

/// The part that `role` makes of its `table`, whose key is `key`.
pub(crate) fn role_part(table: &Relation, key: &[String], role: &Role) -> Result<Relation> {
    let stored = select(table, &Vec::from_iter(role.columns.keys().cloned()))?;
    let pairs = stored.columns().iter().zip(role.columns.values());
    let part = Relation::new(pairs.map(|(column, name)| column.renamed(name)).collect())?;
    if !role.optional {
        return Ok(part);
    }
    // Another role may have values under the blank key, which in this role stands for nothing.
    let keyed = part.take(&filled_rows(&select(table, key)?))?;
    stacked(&[keyed, null_row(&part)?])
}
