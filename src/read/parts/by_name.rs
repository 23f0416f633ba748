//! Parts whose columns differ: each gets those that only others have, with nothing in them.

use indexmap::{IndexMap, IndexSet};

use crate::Result;
use crate::read::origin::Loaded;
use crate::table::{Column, Relation};
use crate::text::listed;

/// Gives all `parts` the same columns, and returns notes. Names that differ only in case are one.
pub(in crate::read) fn unite_columns(parts: &mut [Loaded]) -> Result<Vec<String>> {
    let (mut all, mut respelled) = (IndexMap::<String, Column>::new(), IndexSet::new());
    for part in parts.iter_mut() {
        let (ours, theirs) = (
            by_lower_case(part.table.names()),
            by_lower_case(all.keys().cloned()),
        );
        let mut columns = Vec::new();
        for column in part.table.columns() {
            let lower = column.name().to_lowercase();
            let is_unambiguous = !all.contains_key(column.name()) && ours[&lower].len() == 1;
            columns.push(
                match theirs
                    .get(&lower)
                    .filter(|_| is_unambiguous)
                    .and_then(|names| names.first())
                {
                    Some(name) => {
                        respelled.insert(name.clone());
                        column.renamed(name)
                    }
                    None => column.clone(),
                },
            );
        }
        for column in &columns {
            all.entry(column.name().into())
                .or_insert_with(|| column.clone());
        }
        part.table = Relation::new(columns)?;
    }

    let mut filled = IndexSet::new();
    for part in parts {
        let own = IndexMap::<&str, &Column>::from_iter(
            part.table
                .columns()
                .iter()
                .map(|column| (column.name(), column)),
        );
        let column = |(name, model): (&String, &Column)| match own.get(&**name) {
            Some(&column) => Ok(column.clone()),
            None => {
                filled.insert(name.clone());
                model.blank(part.table.rows(), part.origin.csv.is_some())
            }
        };
        part.table = Relation::new(all.iter().map(column).collect::<Result<_>>()?)?;
    }
    let notes = [
        (filled, "some parts lack", "and have nulls there"),
        (respelled, "some parts spell", "in another case"),
    ];
    let notes = notes.into_iter().filter(|(names, ..)| !names.is_empty());
    Ok(Vec::from_iter(notes.map(|(names, start, end)| {
        format!("{start} {}, {end}", listed(&Vec::from_iter(names), 5))
    })))
}

fn by_lower_case(names: impl IntoIterator<Item = String>) -> IndexMap<String, Vec<String>> {
    let mut spellings = IndexMap::<_, Vec<_>>::new();
    for name in names {
        spellings.entry(name.to_lowercase()).or_default().push(name);
    }
    spellings
}
