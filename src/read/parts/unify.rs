//! Giving each column one type in all the parts of a table, without changing a value.

use arrow::datatypes::{DataType, Field, TimeUnit};
use indexmap::{IndexMap, IndexSet};
use parquet::schema::types::TypePtr;

use super::{annotations, fields};
use crate::read::origin::Loaded;
use crate::read::parquet::{int96, tree};
use crate::table::nested::{leaves, map_leaves};
use crate::table::types::{plain_type, reversible_cast};
use crate::table::{Column, Dictionary, Relation};
use crate::text::quoted;
use crate::{Error, Result};

/// How the part at one position differs from that at another.
pub(super) struct Clash {
    pub part: usize,
    pub other: usize,
    pub how: String,
}

/// Converts `parts`, whose columns are in the same order. Returns each column's Parquet type.
pub(super) fn unify(
    parts: &mut [Loaded],
    refusal: impl Fn(Clash) -> Error,
) -> Result<IndexMap<String, TypePtr>> {
    let mut types = IndexMap::new();
    let mut tables = vec![Vec::new(); parts.len()];
    for (position, name) in parts[0].table.names().into_iter().enumerate() {
        let clash = |(part, other, [there, here]): Refused| {
            let how = format!("column {} is {here} here and {there} there", quoted(&name));
            refusal(Clash { part, other, how })
        };
        let mut columns: Vec<Column> = parts
            .iter()
            .map(|part| part.table.column(position).clone())
            .collect();
        let declared = parts
            .iter()
            .map(|part| part.origin.parquet_types.get(&name).cloned());
        let declared: Option<Vec<TypePtr>> = declared.collect();
        if columns
            .iter()
            .any(|column| field(column) != field(&columns[0]))
        {
            if let Some(declared) = &declared {
                agree_on_int96(&mut columns, declared)?;
            }
            let all: Vec<Field> = columns.iter().map(|column| field(column).clone()).collect();
            let merge = |ours: &Field, theirs: &Field| {
                fields::merged(ours, theirs).ok_or_else(|| [ours, theirs].map(fields::described))
            };
            let merged = merge_all(&all, merge).map_err(clash)?;
            for column in &mut columns {
                *column = converted(column, merged.clone())?;
            }
        }
        if let Some(declared) = declared {
            let merged = merge_all(&declared, annotations::merged).map_err(clash)?;
            types.insert(name, merged);
        }
        tables
            .iter_mut()
            .zip(columns)
            .for_each(|(table, column)| table.push(column));
    }
    for (part, columns) in parts.iter_mut().zip(tables) {
        part.table = Relation::new(columns)?;
    }
    Ok(types)
}

fn field(column: &Column) -> &Field {
    column.dictionary().field()
}

/// The first item that does not fit, an earlier one that it contradicts, and both in words, the earlier first.
type Refused = (usize, usize, [String; 2]);

fn merge_all<T: Clone + PartialEq>(
    items: &[T],
    merge: impl Fn(&T, &T) -> Result<T, [String; 2]>,
) -> Result<T, Refused> {
    let mut all = items[0].clone();
    for (index, item) in items
        .iter()
        .enumerate()
        .filter(|(_, item)| **item != items[0])
    {
        all = merge(&all, item).map_err(|words| {
            let contradicted = |other| Some((index, other, merge(&items[other], item).err()?));
            (0..index)
                .find_map(contradicted)
                .unwrap_or((index, 0, words))
        })?;
    }
    Ok(all)
}

/// Fails where another unit of time would change a value.
fn converted(column: &Column, field: Field) -> Result<Column> {
    let values = column.dictionary();
    let targets = leaves(&field)
        .into_iter()
        .map(|leaf| plain_type(leaf.data_type()).clone());
    let targets: Vec<DataType> = targets.collect();
    let has_same_leaves = leaves(values.field()).len() == targets.len();
    let converted = values.converted(field, |leaf, array| match array.data_type() {
        DataType::Timestamp(..) if has_same_leaves => reversible_cast(&array, &targets[leaf]),
        _ => Ok(array),
    })?;
    column
        .with_dictionary(converted)
        .ordered_by(&Dictionary::category_lists([values]))
}

/// Each part chose a unit for its INT96 timestamps by its own values. Finds one that suits all.
fn agree_on_int96(columns: &mut [Column], declared: &[TypePtr]) -> Result<()> {
    let unit_at = |column: &Column, declared: &TypePtr, leaf: usize| {
        let is_int96 = int96::is_int96(tree::leaves(declared).get(leaf)?);
        int96::unit_of(leaves(field(column)).get(leaf)?).filter(|_| is_int96)
    };
    let most_leaves = declared.iter().map(|node| tree::leaves(node).len()).max();
    for leaf in 0..most_leaves.unwrap_or(0) {
        let parts = || columns.iter().zip(declared);
        let units: IndexSet<_> = parts()
            .filter_map(|(column, node)| unit_at(column, node, leaf))
            .collect();
        if units.len() < 2 {
            continue;
        }
        let in_unit = |unit| {
            let convert = |(column, node): (&Column, &TypePtr)| match unit_at(column, node, leaf) {
                Some(_) => {
                    let change = |index, field| {
                        if index == leaf {
                            int96::in_unit(field, unit)
                        } else {
                            field
                        }
                    };
                    converted(column, map_leaves(field(column), change)).ok()
                }
                None => Some(column.clone()),
            };
            parts().map(convert).collect::<Option<Vec<_>>>()
        };
        let agreed = in_unit(TimeUnit::Microsecond).or_else(|| in_unit(TimeUnit::Nanosecond));
        let agreed = agreed.ok_or_else(|| int96::too_wide(columns[0].name()))?;
        columns.clone_from_slice(&agreed);
    }
    Ok(())
}
