//! The `[types]` of a `schema.toml`.

use super::{bare, string};
use crate::Design;
use crate::normalize::{ColumnType, Steps};
use crate::search::{ORDER_NAMES, TYPE_SECTIONS};

const HEADS: [&str; 2] = [
    "# The input's columns. A run stops if one is missing, new or of another type.",
    "# The columns that are taken out of its lists and structs.",
];

/// `text`, which is that of `design` if there is one, with the types that it does not declare yet.
pub(super) fn with_types(text: &str, design: Option<&Design>, steps: &Steps) -> String {
    let (mut appended, mut insertions) = (String::new(), Vec::new());
    for (index, columns) in steps.column_types().into_iter().enumerate() {
        let section = design.map(|design| &design.types[index]);
        let is_new = |own: &&ColumnType| {
            section
                .is_none_or(|section| section.end.is_none() || section.get(&own.column).is_none())
        };
        let lines = String::from_iter(columns.iter().filter(is_new).map(line));
        match section.and_then(|section| section.end) {
            _ if lines.is_empty() => {}
            Some(end) => insertions.push((
                text[end..]
                    .find(['\r', '\n'])
                    .map_or(text.len(), |rest| end + rest),
                lines,
            )),
            None => appended += &format!("\n{}\n[{}]{lines}\n", HEADS[index], TYPE_SECTIONS[index]),
        }
    }
    let mut whole = text.to_owned();
    insertions.sort();
    insertions
        .iter()
        .rev()
        .for_each(|(at, lines)| whole.insert_str(*at, lines));
    whole += &appended;
    // TOML has ways to write a section that no line can be added to.
    match design.is_some() && whole.parse::<Design>().is_err() {
        true => text.into(),
        false => whole,
    }
}

/// It starts with its line break.
fn line(declared: &ColumnType) -> String {
    let mut fields = Vec::new();
    fields.extend(
        declared
            .date_order
            .map(|order| format!("order = {}", string(ORDER_NAMES[order as usize]))),
    );
    fields.extend(
        declared
            .decimal_mark
            .map(|mark| format!("decimal_mark = \"{}\"", mark.character())),
    );
    let nulls = Vec::from_iter(declared.nulls.iter().map(|word| string(word)));
    fields.extend((!nulls.is_empty()).then(|| format!("nulls = [{}]", nulls.join(", "))));
    let (column, name) = (bare(&declared.column), string(&declared.name.to_string()));
    match fields.is_empty() {
        true => format!("\n{column} = {name}"),
        false => format!("\n{column} = {{ type = {name}, {} }}", fields.join(", ")),
    }
}
