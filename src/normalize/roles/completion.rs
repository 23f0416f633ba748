//! Roles that the search left in the table above, as it may one that is mostly blank.
//!
//! A lookup of the same entity is the evidence that they lacked: columns that are named like its
//! own, and agree with it, get a lookup too. Uniting the two is left to the next stage.

use foldhash::HashSet;

use super::Obstacle;
use super::pairing::{Lookup, are_twins};
use super::tree::Tree;
use super::union::keyed;
use super::versions::Stack;
use crate::Result;
use crate::normalize::Draft;
use crate::normalize::rows::{find, null_counts, rebuilt, select};
use crate::search::Version;
use crate::table::Column;
use crate::text::{counted, quoted};

/// The share of its keys on which such a role may have several sets of values.
const MOST_WITH_VERSIONS: f64 = 0.05;

impl Draft {
    /// The `reserved` columns stay where they are.
    pub(super) fn complete_roles(&mut self, reserved: &[&String]) -> Result<()> {
        let tree = Tree::new(&self.split);
        for model in tree.lookups_from_leaves() {
            let (Some(holder), [key]) = (tree.link(model).parent, self.natural_key(model)) else {
                continue;
            };
            let (key, table) = (key.clone(), self.folded(&tree, model)?.0);
            let mut attributes = table.names();
            attributes.retain(|name| *name != key && !self.split.generated.contains(name));
            for twin_key in self.free_columns(holder, reserved) {
                self.split.options.progress.check()?;
                let types =
                    find(&table, &key).zip(find(&self.split.parts[holder].table, &twin_key));
                if self.split.options.not_keys.contains(&twin_key)
                    || !types.is_some_and(|(a, b)| {
                        a.dictionary().has_type_of(b.dictionary()) && overlap(a, b)
                    })
                {
                    continue;
                }
                let (mut twins, keys) = (
                    self.free_columns(holder, reserved),
                    [&key, &twin_key].map(std::slice::from_ref),
                );
                twins.retain(|name| {
                    *name != twin_key
                        && !self.split.parts[holder].key.contains(name)
                        && attributes.iter().any(|own| are_twins(keys, [own, name]))
                });
                if !twins.is_empty() && 2 * twins.len() >= attributes.len() {
                    twins.insert(0, twin_key);
                    self.attempt(|draft| draft.add_lookup(holder, &twins, model))?;
                }
            }
        }
        Ok(())
    }

    /// The input's columns that only `part` has.
    fn free_columns(&self, part: usize, reserved: &[&String]) -> Vec<String> {
        let parts = &self.split.parts;
        let others = (0..parts.len())
            .filter(|&other| other != part)
            .flat_map(|other| parts[other].table.names());
        let mut bound = HashSet::from_iter(others.chain(self.split.generated.iter().cloned()));
        bound.extend(reserved.iter().map(|&name| name.clone()));
        let mut names = parts[part].table.names();
        names.retain(|name| !bound.contains(name));
        names
    }

    /// Moves `columns` of `holder` to a lookup on the first of them, if that is the same entity as `model`.
    fn add_lookup(
        &mut self,
        holder: usize,
        columns: &[String],
        model: usize,
    ) -> Result<Option<Obstacle>> {
        let mut uses = select(&self.split.parts[holder].table, columns)?;
        let (stack, name) = (Stack::new(&uses, 1)?, self.table_names.fresh(&columns[0]));
        let repeated = stack.keys_with_versions();
        if null_counts(&stack.rows.project(&[0])).contains(&1)
            || repeated as f64 > MOST_WITH_VERSIONS * stack.rows.rows() as f64
        {
            return Ok(Some("the key does not determine the columns"));
        }
        let (mut key, mut numbers) = (columns[..1].to_vec(), None);
        if repeated > 0 {
            let column = self.column_names.fresh(&format!("{name}_version"));
            numbers = Some(stack.versions_by_frequency(&column)?);
            uses = rebuilt(&uses, |_| true, numbers.clone())?;
            key.push(column.clone());
            self.split.generated.push(column.clone());
            self.split.versions.push(Version {
                column,
                dates: None,
            });
            let (name, keys) = (quoted(&columns[0]), counted(repeated, "key"));
            self.split.notes.push(format!(
                "{name} has several sets of values for {keys}, and each is kept as a version"
            ));
        }
        let above = &mut self.split.parts[holder].table;
        *above = rebuilt(
            above,
            |name| !columns[1..].iter().any(|moved| moved == name),
            numbers,
        )?;
        let table = select(&uses, &[&key[..], &columns[1..]].concat())?.distinct()?;
        self.split.parts.push(keyed(table, key, &name)?);
        let (tree, part) = (Tree::new(&self.split), self.split.parts.len() - 1);
        let agrees = tree.is_lookup(part)
            && Lookup::new(self, &tree, model)?
                .pairs_with(&Lookup::new(self, &tree, part)?)
                .is_some();
        Ok((!agrees).then_some("it is another entity"))
    }
}

/// Whether a good share of the values of `other` are in `key`. It spares most columns the comparison of names.
fn overlap(key: &Column, other: &Column) -> bool {
    if other.distinct() > 4 * key.distinct() {
        return false;
    }
    let united = key.dictionary().union(other.dictionary());
    united.is_ok_and(|(all, _)| {
        4 * (key.distinct() + other.distinct() - all.len()) >= other.distinct().max(8)
    })
}
