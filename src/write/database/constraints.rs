//! The constraints of the stored tables, from those of the parts that they stand for.

use foldhash::HashMap;

use super::keys::{Blanks, Filter, Keys, can_index, key_layout};
use crate::Result;
use crate::normalize::StoredJoin;
use crate::write::Plan;
use crate::write::field::Field;

/// Columns are positions among the fields.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::write) struct ForeignKey {
    pub columns: Vec<usize>,
    /// A component, and its columns.
    pub target: usize,
    pub key: Vec<usize>,
    /// Whether the target refers back to this table, so that neither can be filled first.
    pub(super) is_circular: bool,
}

#[derive(Default)]
pub(in crate::write) struct Constraints {
    /// Identifies the rows in which no part of it is blank.
    pub key: Vec<usize>,
    /// A generated column that identifies the rows too.
    pub(super) row_id: Option<usize>,
    pub foreign_keys: Vec<ForeignKey>,
    /// The columns by which it is searched, besides its key.
    pub(super) indexes: Vec<Vec<usize>>,
    pub(super) blanks: Blanks,
    /// The rows that the table takes, unless it takes all.
    pub(super) filter: Option<Filter>,
}

/// The constraints of each component, where no engine limits them.
pub(in crate::write) fn constraints_of(
    plan: &Plan,
    fields: &mut [Field],
) -> Result<Vec<Constraints>> {
    let parts = key_layout(plan, fields, false)?;
    Ok(stored_constraints(plan, &parts, fields, false))
}

pub(super) fn stored_constraints(
    plan: &Plan,
    parts: &[Keys],
    fields: &[Field],
    limits_indexes: bool,
) -> Vec<Constraints> {
    let layout = &plan.layout;
    let numbers: HashMap<&str, usize> = fields.iter().map(Field::name).zip(0..).collect();
    let numbered = |names: &[String]| Vec::from_iter(names.iter().map(|name| numbers[&**name]));
    let stored = |part: usize, columns: &[usize]| {
        Vec::from_iter(
            columns
                .iter()
                .map(|&field| numbers[layout.stored_name(part, fields[field].name())]),
        )
    };
    let mut all = Vec::from_iter(layout.tables.iter().map(|_| Constraints::default()));
    for (part, (keys, home)) in parts.iter().zip(&layout.homes).enumerate() {
        let (table, constraints) = (&layout.tables[home.table].part, &mut all[home.table]);
        constraints.key = stored(part, &keys.key);
        keys.indexes
            .iter()
            .for_each(|index| constraints.add_index(stored(part, index)));
        if home.role.is_none() {
            (constraints.blanks, constraints.filter) = (keys.blanks.clone(), keys.filter());
        } else if !table.optional_key.is_empty() && !keys.key.is_empty() {
            constraints.blanks = Blanks::Apart;
            constraints.filter = Some(Filter::NoneBlank(constraints.key.clone()));
        }
    }
    for (table, constraints) in layout.tables.iter().zip(&mut all) {
        let (id, key) = (
            table.row_id.as_ref().map(|id| numbers[&**id]),
            numbered(&table.part.key),
        );
        if table.child_of.is_some() || table.lookup_of.is_some() {
            constraints.key = Some(key)
                .filter(|key| can_index(key, fields, limits_indexes))
                .unwrap_or_default();
        } else if constraints.key.is_empty() {
            constraints.key.extend(id);
        } else {
            constraints.row_id = id;
        }
    }
    for (part, (keys, home)) in parts.iter().zip(&layout.homes).enumerate() {
        for &target in &keys.references {
            let key = &parts[target].key;
            add_foreign_key(
                &mut all,
                home.table,
                stored(part, key),
                layout.homes[target].table,
                stored(target, key),
            );
        }
    }
    for StoredJoin { link, part_columns } in layout.item_joins().chain(layout.references()) {
        let Some(parent) = link.parent else { continue };
        let mut ends = [
            (parent, numbered(&link.on)),
            (link.part, numbered(&part_columns)),
        ];
        ends.rotate_left(usize::from(link.from_one));
        let [(holder, columns), (target, key)] = ends;
        // Rows with a blank key may be in another table, where no foreign key finds them.
        let is_id = all[target].row_id.as_slice() == key && all[target].blanks != Blanks::Apart;
        if is_id || all[target].key == key {
            if can_index(&columns, fields, limits_indexes) {
                all[holder].add_index(columns.clone());
            }
            add_foreign_key(&mut all, holder, columns, target, key);
        }
    }
    all
}

impl Constraints {
    fn add_index(&mut self, columns: Vec<usize>) {
        if !self.key.starts_with(&columns) && !self.indexes.contains(&columns) {
            self.indexes.push(columns);
        }
    }

    /// The components that must be filled before this one.
    pub(super) fn targets(&self) -> impl Iterator<Item = usize> {
        let keys = self.foreign_keys.iter().filter(|key| !key.is_circular);
        keys.map(|key| key.target)
    }
}

fn add_foreign_key(
    all: &mut [Constraints],
    holder: usize,
    columns: Vec<usize>,
    target: usize,
    key: Vec<usize>,
) {
    let (mut reached, mut next) = (vec![target], 0);
    while let Some(&table) = reached.get(next) {
        let new = Vec::from_iter(
            all[table]
                .targets()
                .filter(|found| !reached.contains(found)),
        );
        reached.extend(new);
        next += 1;
    }
    let foreign = ForeignKey {
        columns,
        target,
        key,
        is_circular: reached.contains(&holder),
    };
    if !all[holder].foreign_keys.contains(&foreign) {
        all[holder].foreign_keys.push(foreign);
    }
}
