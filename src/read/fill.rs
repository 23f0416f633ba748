//! `--fill-down`: a blank takes the value above it.

use arrow::array::{Array, AsArray};

use super::names::column_list;
use crate::Result;
use crate::message::flag;
use crate::table::{Column, Relation};
use crate::text::{counted, listed};

pub(super) fn fill_down(
    table: &Relation,
    lists: &[String],
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let chosen = table.find_columns(&column_list(lists, table), flag("fill_down"))?;
    let mut columns = table.columns().to_vec();
    let (mut filled, mut left) = (0, 0);
    for &index in &chosen {
        let column = table.column(index);
        let is_blank = blank_codes(column);
        let mut above = None;
        let source = |row: u32| {
            if !is_blank[column.codes().get(row as usize) as usize] {
                above = Some(row);
            } else if above.is_some() {
                filled += 1;
            } else {
                left += 1;
            }
            above.unwrap_or(row)
        };
        columns[index] = column.take(&Vec::from_iter((0..table.rows() as u32).map(source)))?;
    }
    let mut note = format!(
        "filled {} in {} from above",
        counted(filled, "blank"),
        listed(&table.names_of(&chosen), 8)
    );
    if left > 0 {
        note += &format!(", and left {} at the top", counted(left, "blank"));
    }
    notes.push(note);
    Relation::new(columns)
}

/// For each code, whether it is null, or text of only white space.
fn blank_codes(column: &Column) -> Vec<bool> {
    let values = column.dictionary().values();
    let (nulls, text) = (values.logical_nulls(), values.as_string_opt::<i64>());
    let is_blank = |code: usize| {
        nulls.as_ref().is_some_and(|nulls| nulls.is_null(code))
            || text.is_some_and(|text| text.value(code).trim().is_empty())
    };
    (0..values.len()).map(is_blank).collect()
}
