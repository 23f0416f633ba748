//! From columns of text and a header to a table.

use super::header;
use crate::Result;
use crate::read::names::{distinct_names, positional};
use crate::table::{Column, Relation};
use crate::text::counted;

/// Drops empty columns at the end, names the others, and notes any doubt about the header.
pub(in crate::read) fn finish(
    mut columns: Vec<Column>,
    header: &[String],
    no_headers: bool,
    notes: &mut Vec<String>,
) -> Result<Relation> {
    let is_empty = |column: &Column| {
        column
            .dictionary()
            .as_text()
            .is_some_and(|text| text.value_data().is_empty())
    };
    let kept = 1
        + (1..columns.len())
            .rfind(|&index| !header[index].trim().is_empty() || !is_empty(&columns[index]))
            .unwrap_or(0);
    if kept < columns.len() {
        notes.push(format!(
            "dropped {} at the end, without name or values",
            counted(columns.len() - kept, "empty column")
        ));
        columns.truncate(kept);
    }
    let names = match no_headers {
        true => (0..kept).map(positional).collect(),
        false => distinct_names(
            &header[..kept]
                .iter()
                .map(|name| header::cleaned(name))
                .collect::<Vec<_>>(),
            header,
            notes,
        ),
    };
    let table = named(&columns, &names)?;
    if !no_headers {
        notes.extend(header::doubts(header, &table));
    }
    Ok(table)
}

pub(in crate::read) fn named(columns: &[Column], names: &[String]) -> Result<Relation> {
    Relation::new(
        columns
            .iter()
            .zip(names)
            .map(|(column, name)| column.with_dictionary(column.dictionary().renamed(name)))
            .collect(),
    )
}
