//! From a child table back to the columns of its parent. It trusts nothing in the manifest.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, LargeListArray, LargeStringArray};
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{DataType, Field};

use super::{ChildOf, List};
use crate::Result;
use crate::normalize::packed;
use crate::normalize::rows::{
    column, damaged, from_array, from_typed, matches, rebuilt, select, stacked, take_or_null,
};
use crate::table::types::column_error;
use crate::table::{Column, Relation};
use crate::text::quoted;

/// `parent` with the columns that `child` stands for. The child holds the columns of its lookups.
/// If `is_text`, lists that were no text are printed.
pub(crate) fn nested(
    parent: &Relation,
    child: &Relation,
    child_of: &ChildOf,
    is_text: bool,
) -> Result<Relation> {
    let positions = column(child, &child_of.position)?;
    let texts = positions.dictionary().spelled(false)?;
    let numbers: Option<Vec<i64>> = texts.iter().map(|text| text?.parse().ok()).collect();
    let numbers = numbers.ok_or_else(|| {
        damaged(format!(
            "column {} has a value that is no position",
            quoted(positions.name())
        ))
    })?;
    let owners = matches(
        &select(child, &child_of.on)?,
        &select(parent, &child_of.on)?,
    )?;
    // For each row of the parent, its children's positions and rows.
    let mut children = vec![Vec::new(); parent.rows()];
    for (row, owner) in (0_u32..).zip(owners) {
        if let Some(owner) = owner {
            children[owner as usize]
                .push((numbers[positions.codes().get(row as usize) as usize], row));
        }
    }
    children.iter_mut().for_each(|rows| rows.sort_unstable());

    let mut columns = Vec::new();
    for (item, slots) in &child_of.slots {
        if slots.len() != child_of.numbers.len() {
            return Err(damaged(format!(
                "the slots of {} do not match their numbers",
                quoted(item)
            )));
        }
        for (slot, number) in slots.iter().zip(&child_of.numbers) {
            let at_number = |rows: &Vec<(i64, u32)>| {
                Some(rows[rows.binary_search_by_key(number, |row| row.0).ok()?].1)
            };
            let rows = Vec::from_iter(children.iter().map(at_number));
            columns.push(take_or_null(column(child, item)?, &rows)?.renamed(slot));
        }
    }
    for list in &child_of.lists {
        let child = packed(child, list.fields.as_slice(), is_text)?;
        let items = column(&child, &list.item)?;
        let null = items.dictionary().null_code();
        let codes = |rows: &Vec<(i64, u32)>| {
            let codes = rows.iter().map(|&(_, row)| items.codes().get(row as usize));
            Vec::from_iter(codes.filter(|&code| Some(code) != null))
        };
        let cells = Vec::from_iter(children.iter().map(codes));
        let regular = match list.arrow_type.as_ref().filter(|_| !is_text) {
            Some(declared) => arrays(list, items, &cells, declared)?,
            None => {
                let texts = items.dictionary().spelled(false)?;
                let print = |codes: &Vec<u32>| {
                    let items =
                        Vec::from_iter(codes.iter().map(|&code| texts.value(code as usize)));
                    (!items.is_empty() || !list.empty_is_null)
                        .then(|| child_of.syntax.print(&items))
                };
                from_array(
                    &list.column,
                    &(Arc::new(LargeStringArray::from_iter(cells.iter().map(print))) as ArrayRef),
                )?
            }
        };
        columns.push(match &list.as_written {
            Some(name) => coalesced(column(parent, name)?, regular)?,
            None => regular,
        });
    }
    rebuilt(parent, |_| true, columns)
}

/// A column of lists of the `declared` type. `cells` has the codes of each row's items.
fn arrays(list: &List, items: &Column, cells: &[Vec<u32>], declared: &str) -> Result<Column> {
    let values = items.dictionary();
    let values = values.decode(&cells.concat(), values.values().data_type())?;
    let field = Arc::new(Field::new_list_field(values.data_type().clone(), true));
    let offsets = OffsetBuffer::from_lengths(cells.iter().map(Vec::len));
    let nulls = list
        .empty_is_null
        .then(|| cells.iter().map(|cell| !cell.is_empty()).collect());
    let failure = |error| column_error(&list.column, error);
    let lists = LargeListArray::try_new(field, offsets, values, nulls).map_err(failure)?;
    from_typed(
        &list.column,
        &lists as &dyn Array,
        &declared.parse::<DataType>().map_err(failure)?,
    )
}

/// The cells of `first`, and those of `second` where they are null. It has the name and type of `second`.
fn coalesced(first: &Column, second: Column) -> Result<Column> {
    let (rows, null) = (first.groups().rows() as u32, first.dictionary().null_code());
    let both = stacked(&[
        Relation::new(vec![second])?,
        Relation::new(vec![first.clone()])?,
    ])?;
    let source = |row: u32| {
        if Some(first.codes().get(row as usize)) == null {
            row
        } else {
            rows + row
        }
    };
    both.column(0).take(&Vec::from_iter((0..rows).map(source)))
}
