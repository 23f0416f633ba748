//! The lookups of a child's items, such as the products of an order's lines. They are exact: nothing in them is mended.

use super::Wanted;
use crate::Result;
use crate::factor::Part;
use crate::normalize::Draft;
use crate::normalize::layout::{Layout, StoredTable};
use crate::normalize::rows::{
    can_be_key, filled_rows, find, integers, is_unique, matches, null_counts, rebuilt, select,
};
use crate::search::{self, ItemLookup, Options, renumbered};
use crate::table::Relation;
use crate::text::quoted;

impl Draft {
    /// For the child that `layout` has last, with the columns `items`.
    pub(super) fn add_lookups(
        &mut self,
        layout: &mut Layout,
        items: &[String],
        stem: &str,
        wanted: &Wanted,
    ) -> Result<()> {
        let child = layout.tables.len() - 1;
        let (name, mut flat) = (
            layout.tables[child].name().to_owned(),
            layout.tables[child].part.table.clone(),
        );
        let lookups = match wanted.declared {
            Some(declared) => declared.lookups.clone(),
            None if wanted.is_extracted => vec![ItemLookup {
                name: stem.into(),
                holder: name.clone(),
                key: vec![self.column_names.fresh(&format!("{stem}_id"))],
                columns: items.to_vec(),
                has_id: true,
            }],
            None => self.search_items(&select(&flat, items)?, &name)?,
        };
        let mut made = Vec::<(&ItemLookup, usize)>::new();
        for lookup in &lookups {
            if let Some(declared) = wanted.declared {
                let lacking = lookup
                    .columns
                    .iter()
                    .chain(lookup.key.iter().filter(|_| !lookup.has_id))
                    .find(|name| !items.contains(name));
                if let Some(lacking) = lacking {
                    let cause = format!("{} is no item of {}", quoted(lacking), quoted(&name));
                    return Err(declared
                        .place
                        .mistake(cause, "give a lookup only the child's lists or slots"));
                }
                if lookup.has_id && !self.column_names.take(&lookup.key[0]) {
                    return Err(declared.place.name_is_taken(&lookup.key[0]));
                }
            }
            if lookup.has_id {
                let values = select(&flat, &lookup.columns)?;
                let distinct = values.take(&filled_rows(&values))?.distinct()?;
                let distinct = self.in_order_of_ids(&distinct, &lookup.key[0])?;
                let ids = matches(&values, &distinct)?
                    .into_iter()
                    .map(|row| Some(i64::from(row?) + 1));
                flat = rebuilt(
                    &flat,
                    |_| true,
                    [integers(&lookup.key[0], Vec::from_iter(ids))?],
                )?;
                layout.generated.push(lookup.key[0].clone());
            }
            let above = made
                .iter()
                .find(|(other, _)| other.name == lookup.holder)
                .map(|&(_, table)| table);
            let holds_key = |&table: &usize| {
                lookup
                    .key
                    .iter()
                    .all(|name| find(&layout.tables[table].part.table, name).is_some())
            };
            let holder = above
                .filter(holds_key)
                .or((lookup.holder == name).then_some(child));
            let (Some(holder), Some(table)) = (holder, lookup_table(&flat, lookup)?) else {
                let Some(declared) = wanted.declared else {
                    continue;
                };
                let cause = format!(
                    "the items of {} do not follow the key of {}",
                    quoted(&name),
                    quoted(&lookup.name)
                );
                return Err(declared.place.misfit(
                    cause,
                    "correct the data, or take the columns out of the lookup",
                ));
            };
            let own_name = if wanted.declared.is_some() {
                lookup.name.clone()
            } else {
                self.table_names.fresh(&lookup.name)
            };
            let part = Part {
                table,
                key: lookup.key.clone(),
                optional_key: Vec::new(),
                name: Some(own_name),
            };
            made.push((lookup, layout.tables.len()));
            let lookup_of = Some(layout.tables[holder].name().into());
            layout.tables.push(StoredTable {
                lookup_of,
                ..StoredTable::new(part)
            });
        }
        let stays = |column: &str| {
            let has = |names: &[String]| names.iter().any(|name| name == column);
            made.iter().all(|(lookup, _)| !has(&lookup.columns))
                || made
                    .iter()
                    .any(|(lookup, _)| lookup.holder == name && has(&lookup.key))
        };
        layout.tables[child].part.table = rebuilt(&flat, stays, [])?;
        Ok(())
    }

    /// `items`, starting with those that an earlier load has numbered by `id`, in that order.
    fn in_order_of_ids(&self, items: &Relation, id: &str) -> Result<Relation> {
        let Some(earlier) = self.split.options.settled.item_lookups.get(id) else {
            return Ok(items.clone());
        };
        let earlier = select(earlier, &items.names()).map_err(|_| renumbered(id))?;
        let places = matches(&items.to_text()?, &earlier.to_text()?)?;
        if places.iter().flatten().count() != earlier.rows() {
            return Err(renumbered(id));
        }
        let mut rows = Vec::from_iter(0..items.rows() as u32);
        rows.sort_by_key(|&row| places[row as usize].unwrap_or(u32::MAX));
        items.take(&rows)
    }

    /// The lookups that the schema search finds, each after the one that refers to it.
    fn search_items(&self, items: &Relation, child: &str) -> Result<Vec<ItemLookup>> {
        if items.width() < 2 {
            return Ok(Vec::new());
        }
        // With a key of their own, the rows stay whole in one table.
        let id = self.column_names.clone().fresh("row_id");
        let numbers = integers(&id, Vec::from_iter(1..=items.rows() as i64))?;
        let table = Relation::new([&[numbers], items.columns()].concat())?;
        let given = &self.split.options;
        let options = Options {
            max_key: given.max_key,
            effort: given.effort,
            ..Options::new().auto(true).progress(&given.progress)
        };
        let found = search::decompose(&table, &options)?;
        let name = |part: &Part| match find(&part.table, &id) {
            Some(_) => child.to_owned(),
            None => part.name.clone().unwrap_or_default(),
        };
        let lookups = found.links().into_iter().filter_map(|link| {
            let (part, holder) = (&found.parts[link.part], &found.parts[link.parent?]);
            let mut columns = part.table.names();
            let are_items = columns.iter().all(|name| find(items, name).is_some());
            columns.retain(|name| !link.on.contains(name));
            (are_items && !link.on.is_empty() && name(part) != child).then(|| ItemLookup {
                name: name(part),
                holder: name(holder),
                key: link.on,
                columns,
                has_id: false,
            })
        });
        Ok(lookups.collect())
    }
}

/// The rows of a lookup, if its key identifies them all. Items that are null throughout need none.
fn lookup_table(flat: &Relation, lookup: &ItemLookup) -> Result<Option<Relation>> {
    let rows = select(flat, &[&lookup.key[..], &lookup.columns].concat())?.distinct()?;
    let rows = rows.take(&filled_rows(&rows))?;
    let key = select(&rows, &lookup.key)?;
    let is_key = is_unique(&key)
        && key.columns().iter().all(can_be_key)
        && null_counts(&key).iter().all(|&nulls| nulls == 0);
    Ok(is_key.then_some(rows))
}
