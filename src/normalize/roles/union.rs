//! One table from the rows of several lookups.
//!
//! 1. The lookups below them must be roles of the same entities. Any others are folded in.
//! 2. A column that only some of them have moves to the table above.
//! 3. Their rows are stacked under neutral names, and equal rows become one.

use indexmap::IndexMap;

use super::pairing::Pairing;
use super::tree::Tree;
use super::versions::Stack;
use super::{Entity, Obstacle, naming};
use crate::Result;
use crate::factor::Part;
use crate::normalize::Draft;
use crate::normalize::layout::{Role, StoredTable};
use crate::normalize::names::Taken;
use crate::normalize::rows::{
    attached, can_be_key, column, filled_rows, find, is_unique, null_counts, rebuilt, select,
    stacked,
};
use crate::search::DeclaredEntity;
use crate::table::Relation;
use crate::text::{counted, quoted};

/// The names in each role of a column that refers to a lower entity, and that entity's name for it.
type Inherited = Vec<(Vec<String>, String)>;

/// An entity, one of its roles, and the key of that role.
type LowerRole<'a> = ((usize, &'a Role), &'a [String]);

impl Draft {
    pub(super) fn unite(
        &mut self,
        pairing: &Pairing,
        declared: Option<&DeclaredEntity>,
    ) -> Result<Option<Obstacle>> {
        let (tree, parts) = (Tree::new(&self.split), &pairing.parts);
        let key_width = self.natural_key(parts[0]).len();
        if let Some(obstacle) = self.give_one_type(&pairing.columns)? {
            return Ok(Some(obstacle));
        }
        let mut folded = Vec::new();
        for &part in parts {
            let (table, below) = self.folded(&tree, part)?;
            self.split.parts[part].table = table;
            folded.extend(below);
        }
        let inherited = self.inherited(&tree, pairing, &folded);
        let Some(inherited) = inherited.filter(|_| declared.is_none() || folded.is_empty()) else {
            return Ok(Some("they refer to different tables"));
        };
        let mut columns = pairing.columns.clone();
        let versions = inherited
            .iter()
            .filter(|(names, _)| !pairing.columns.contains(names));
        columns.extend(versions.map(|(names, _)| names.clone()));
        let own = |role: usize| Vec::from_iter(columns.iter().map(|names| names[role].clone()));

        let parents = Vec::from_iter(parts.iter().filter_map(|&part| tree.link(part).parent));
        let mut used = Vec::new();
        for (role, (&part, &parent)) in parts.iter().zip(&parents).enumerate() {
            if self
                .role_of(parent)
                .is_some_and(|(entity, _)| self.entities[entity].table.is_some())
            {
                return Ok(Some("the table above one of them has roles itself"));
            }
            let table = &self.split.parts[part].table;
            let joined = attached(&self.split.parts[parent].table, table, &tree.link(part).on)?;
            used.push(select(&joined, &own(role))?);
            let (above, generated) = (&self.split.parts[parent].table, &self.split.generated);
            let stays = |name: &str| {
                find(above, name).is_some()
                    || !own(role).iter().chain(generated).any(|other| other == name)
            };
            self.split.parts[parent].table = rebuilt(&joined, stays, [])?;
        }
        let keys_of = |table: &Relation| table.project(&Vec::from_iter(0..key_width));
        if !used
            .iter()
            .all(|rows| keys_of(rows).columns().iter().all(can_be_key))
        {
            return Ok(Some("a key has empty text or nested values"));
        }

        let is_nested = parents
            .iter()
            .any(|&parent| tree.link(parent).parent.is_some());
        let (name, role_names) = self.entity_names(pairing, declared);
        let mut names = Vec::new();
        for (at, paired) in columns.iter().enumerate() {
            let lower = inherited
                .iter()
                .find(|(names, _)| names == paired)
                .map(|(_, name)| name);
            let given = declared
                .and_then(|entity| Some((entity, entity.roles[0].columns.get_index(at)?.0)));
            names.push(match (given, lower) {
                (Some((entity, given)), _) => {
                    if lower != Some(given)
                        && !paired.contains(given)
                        && !self.column_names.take(given)
                    {
                        return Err(entity.place.name_is_taken(given));
                    }
                    given.clone()
                }
                (None, Some(lower)) if !names.contains(lower) => lower.clone(),
                _ => naming::column_name(
                    paired,
                    used[0].column(at),
                    &name,
                    is_nested && at < key_width,
                    &mut self.column_names,
                ),
            });
        }

        let stack = Stack::new(&stacked(&used)?, key_width)?;
        if stack.has_clashing_blanks() {
            return Ok(Some("they have different values for a blank key"));
        }
        let pairs = stack.rows.columns().iter().zip(&names);
        let mut table = Relation::new(pairs.map(|(column, name)| column.renamed(name)).collect())?;
        let mut mappings = Vec::from_iter(
            (0..parts.len()).map(|role| IndexMap::from_iter(names.iter().cloned().zip(own(role)))),
        );
        let had_versions = parts
            .iter()
            .any(|&part| self.split.version_of(&self.split.parts[part]).is_some());
        let (mut key, mut version) = (names[..key_width].to_vec(), None);
        if had_versions || !is_unique(&keys_of(&table)) {
            let wanted = match declared.map(|entity| &entity.version) {
                Some(None) => {
                    return Ok(Some(
                        "they differ on some keys, and the table has no version",
                    ));
                }
                Some(Some(given)) => given.clone(),
                None => format!("{name}_version"),
            };
            if !had_versions {
                let (name, keys) = (quoted(&name), counted(stack.keys_with_versions(), "key"));
                self.split.notes.push(format!("the roles of {name} differ on {keys}, so the table has a version for each set of values"));
            }
            let Some(numbered) =
                self.number_versions(&tree, parts, &role_names, &stack, &wanted)?
            else {
                return Ok(Some("other tables depend on their versions"));
            };
            for ((mapping, rows), numbers) in
                mappings.iter_mut().zip(&mut used).zip(numbered.of_roles)
            {
                mapping.shift_insert(
                    key_width,
                    numbered.version.column.clone(),
                    numbers.name().into(),
                );
                let mut columns = rows.columns().to_vec();
                columns.insert(key_width, numbers);
                *rows = Relation::new(columns)?;
            }
            let mut all = [table.columns(), &numbered.columns[1..]].concat();
            all.insert(key_width, numbered.columns[0].clone());
            table = Relation::new(all)?;
            key.push(numbered.version.column.clone());
            version = Some(numbered.version);
        }

        let mut roles = Vec::new();
        for (((&part, rows), name), columns) in parts.iter().zip(used).zip(role_names).zip(mappings)
        {
            let rows = rows.distinct()?;
            let optional = filled_rows(&rows).len() < rows.rows();
            roles.push((
                self.part_name(part).to_owned(),
                Role {
                    name,
                    columns,
                    optional,
                },
            ));
            let own_key = rows.names()[..key.len()].to_vec();
            self.split.parts[part] = keyed(rows, own_key, self.part_name(part))?;
        }
        let table = StoredTable {
            version,
            ..StoredTable::new(keyed(table, key, &name)?)
        };
        self.entities.push(Entity {
            table: Some(table),
            roles,
        });
        self.remove_parts(&folded);
        Ok(None)
    }

    /// The name of the entity, and of each role.
    fn entity_names(
        &mut self,
        pairing: &Pairing,
        declared: Option<&DeclaredEntity>,
    ) -> (String, Vec<String>) {
        if let Some(entity) = declared {
            return (
                entity.name.clone(),
                entity.roles.iter().map(|role| role.name.clone()).collect(),
            );
        }
        let (keys, mut taken) = (&pairing.columns[0], Taken::default());
        let mut roles = Vec::new();
        for (name, &part) in naming::role_names(keys).into_iter().zip(&pairing.parts) {
            let part_name = self.part_name(part).to_owned();
            self.table_names.release(&part_name);
            roles.push(taken.fresh(&name.unwrap_or(part_name)));
        }
        (
            self.table_names.fresh(&naming::entity_name(keys, &roles)),
            roles,
        )
    }

    /// The columns by which the parts refer to lower entities. `None` unless all do so alike.
    fn inherited(&self, tree: &Tree, pairing: &Pairing, folded: &[usize]) -> Option<Inherited> {
        let lower_roles = |&part: &usize| {
            let holders = folded
                .iter()
                .copied()
                .filter(|&lower| tree.is_below(lower, part))
                .chain([part]);
            let children = holders.flat_map(|holder| tree.children(holder));
            Vec::from_iter(children.filter_map(|child| {
                Some((self.role_of(child)?, self.split.parts[child].identifier()))
            }))
        };
        let lower = Vec::from_iter(pairing.parts.iter().map(lower_roles));
        if lower.iter().any(|roles| roles.len() != lower[0].len()) {
            return None;
        }
        let mut inherited = Inherited::new();
        for &((entity, role), key) in &lower[0] {
            let paired = pairing.columns.iter().find(|names| names[0] == key[0])?;
            let twin = |(roles, name): (&Vec<LowerRole>, &String)| {
                let found = roles
                    .iter()
                    .find(|((other, _), key)| *other == entity && key[0] == *name);
                found.map(|(_, key)| key.to_vec())
            };
            let keys: Vec<Vec<String>> =
                lower.iter().zip(paired).map(twin).collect::<Option<_>>()?;
            for (at, stored) in role.columns.keys().take(key.len()).enumerate() {
                let names = Vec::from_iter(keys.iter().map(|key| key[at].clone()));
                if self.entities[entity].table.is_none()
                    || !(pairing.columns.contains(&names)
                        || self.split.generated.contains(&names[0]))
                {
                    return None;
                }
                inherited.push((names, stored.clone()));
            }
        }
        Some(inherited)
    }

    /// Removes parts, and the generated columns that no part holds any more.
    fn remove_parts(&mut self, gone: &[usize]) {
        let split = &mut self.split;
        let kept = std::mem::take(&mut split.parts).into_iter().enumerate();
        split.parts = kept
            .filter(|(index, _)| !gone.contains(index))
            .map(|(_, part)| part)
            .collect();
        let is_held = |name: &String| {
            split
                .parts
                .iter()
                .any(|part| column(&part.table, name).is_ok())
        };
        split.generated.retain(is_held);
        split.versions.retain(|version| is_held(&version.column));
    }
}

pub(super) fn keyed(table: Relation, key: Vec<String>, name: &str) -> Result<Part> {
    let has_blanks = null_counts(&select(&table, &key)?)
        .iter()
        .any(|&nulls| nulls > 0);
    Ok(Part {
        optional_key: if has_blanks { key.clone() } else { Vec::new() },
        name: Some(name.into()),
        table,
        key,
    })
}
