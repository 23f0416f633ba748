//! From a folder's stored tables back to the parts that join on equal column names.
//!
//! The items get the columns of their lookups, the parents those of their children, and then each role its names.

use crate::Result;
use crate::factor::Shape;
use crate::normalize::rows::{attached, with_nulls};
use crate::normalize::{ChildOf, Role, nested, role_part};
use crate::table::Relation;
use crate::write::manifest::{Entry, Manifest};

/// The components that stand for parts, and not for their items.
fn parents(manifest: &Manifest) -> impl Iterator<Item = (usize, &Entry)> {
    let entries = manifest.components.iter().enumerate();
    entries.filter(|(_, entry)| entry.child_of.is_none() && entry.lookup_of.is_none())
}

fn children<'a>(
    manifest: &'a Manifest,
    parent: &'a Entry,
) -> impl Iterator<Item = (usize, &'a ChildOf)> {
    let entries = manifest.components.iter().enumerate();
    let children = entries.filter_map(|(index, entry)| Some((index, entry.child_of.as_ref()?)));
    children.filter(|(_, child_of)| parent.name.as_ref() == Some(&child_of.table))
}

/// The parts that [`parts`] will give.
pub(super) fn shapes(manifest: &Manifest) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for (_, entry) in parents(manifest) {
        let mut shape = entry.shape();
        let replaced = children(manifest, entry).flat_map(|(_, child_of)| child_of.replaced());
        shape.columns.extend(replaced.cloned());
        let of_role = |role: &Role| Shape {
            columns: role.columns.values().cloned().collect(),
            key: Vec::from_iter(
                shape
                    .key
                    .iter()
                    .filter_map(|name| role.columns.get(name).cloned()),
            ),
            rows: shape.rows,
        };
        shapes.extend(entry.roles.iter().map(of_role));
        shapes.extend(entry.roles.is_empty().then_some(shape));
    }
    shapes
}

/// `tables` are those of the components.
pub(super) fn parts(manifest: &Manifest, tables: &[Relation]) -> Result<Vec<Relation>> {
    let is_csv = manifest.csv.is_some();
    let read = |index: usize| match is_csv {
        true => tables[index].map_columns(with_nulls),
        false => Ok(tables[index].clone()),
    };
    let mut parts = Vec::new();
    for (index, entry) in parents(manifest) {
        if entry.roles.is_empty() && children(manifest, entry).next().is_none() {
            parts.push(tables[index].clone());
            continue;
        }
        let mut table = read(index)?;
        for (child, child_of) in children(manifest, entry) {
            // A lookup stands after the table that refers to it.
            let (mut items, mut holders) = (read(child)?, vec![&manifest.components[child].name]);
            for (lookup, entry) in manifest.components.iter().enumerate().skip(child + 1) {
                if entry.lookup_of.is_some() && holders.contains(&&entry.lookup_of) {
                    items = attached(&items, &read(lookup)?, &entry.key)?;
                    holders.push(&entry.name);
                }
            }
            table = nested(&table, &items, child_of, is_csv)?;
        }
        let roles = entry
            .roles
            .iter()
            .map(|role| role_part(&table, &entry.key, role));
        for part in roles.chain(entry.roles.is_empty().then(|| Ok(table.clone()))) {
            parts.push(if is_csv { part?.to_text()? } else { part? });
        }
    }
    Ok(parts)
}
