//! From a folder's stored tables back to the parts that join on equal column names.

use crate::Result;
use crate::factor::Shape;
use crate::normalize::rows::with_nulls;
use crate::normalize::{Role, role_part};
use crate::table::Relation;
use crate::write::manifest::{Entry, Manifest};

/// The parts that [`parts`] will give.
pub(super) fn shapes(manifest: &Manifest) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for entry in &manifest.components {
        let shape = entry.shape();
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
    let mut parts = Vec::new();
    for (entry, table) in manifest.components.iter().zip(tables) {
        if entry.roles.is_empty() {
            parts.push(table.clone());
            continue;
        }
        let table = if is_csv {
            table.map_columns(with_nulls)?
        } else {
            table.clone()
        };
        for role in &entry.roles {
            let part = role_part(&table, identifier(entry), role)?;
            parts.push(if is_csv { part.to_text()? } else { part });
        }
    }
    Ok(parts)
}

fn identifier(entry: &Entry) -> &[String] {
    if entry.optional_key.is_empty() {
        &entry.key
    } else {
        &entry.optional_key
    }
}
