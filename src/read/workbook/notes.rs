//! Notes on cells that do not read as they look.

use std::ops::RangeInclusive;

use calamine::Dimensions;

use super::sheet::{Line, Sheet, address};
use super::value::Kind;
use crate::message::{Flag, Message, flag};
use crate::read::names::column_list;
use crate::read::options::ReadOptions;
use crate::table::Relation;
use crate::text::{counted, quoted};

/// An option for a message, with `value` only if a shell would take that as it stands.
pub(super) fn option_with(option: Flag, value: &str) -> Message {
    let word = quoted(value);
    let is_safe = word == format!("\"{value}\"") && !value.contains(['"', '$', '`', '\\', '!']);
    match is_safe && !value.starts_with('-') {
        true => option.with(word).into(),
        false => option.into(),
    }
}

pub(super) fn odd_cells(sheet: &Sheet, lines: &[Line]) -> impl Iterator<Item = String> {
    let of_kind = |kind: Kind| {
        let mut cells = (lines.iter().flat_map(|line| line.cells)).filter(|cell| cell.kind == kind);
        let first = cells.next()?;
        Some((
            1 + cells.count(),
            address(first.position),
            quoted(sheet.text(first)),
        ))
    };
    let errors = of_kind(Kind::Error).map(|(count, place, text)| {
        format!(
            "read {} as text, starting with {text} in {place}",
            counted(count, "error cell")
        )
    });
    let uncomputed = of_kind(Kind::Uncomputed).map(|(count, place, _)| {
        format!(
            "read {} without a saved result as blank, starting in {place}; a spreadsheet computes them when it saves the workbook",
            counted(count, "formula")
        )
    });
    errors.into_iter().chain(uncomputed)
}

/// A note on the formulas in the table's `rows` whose results are in doubt.
pub(super) fn stale_results(sheet: &Sheet, rows: &RangeInclusive<u32>) -> Option<String> {
    let stale = || sheet.stale.iter().filter(|(row, _)| rows.contains(row));
    Some(format!(
        "read the saved results of {}, starting in {}, which the workbook may never have computed; a spreadsheet does when it recalculates and saves it",
        counted(stale().count(), "formula"),
        address(*stale().min()?)
    ))
}

/// A note on the merged ranges in the table that `--fill-down` does not fill.
pub(super) fn merged_cells(
    merged: &[Dimensions],
    rows: &RangeInclusive<u32>,
    span: &RangeInclusive<u32>,
    table: &Relation,
    options: &ReadOptions,
) -> Option<String> {
    let filled = table.find_columns(&column_list(&options.fill_down, table), flag("fill_down"));
    let filled = filled.unwrap_or_default();
    let column = |range: &Dimensions| (range.start.1 - span.start()) as usize;
    let is_tall = |range: &Dimensions| range.end.0 > range.start.0;
    let is_inside =
        |range: &&Dimensions| rows.contains(&range.start.0) && span.contains(&range.start.1);
    let is_left =
        |range: &&Dimensions| range.end.1 > range.start.1 || !filled.contains(&column(range));
    let ranges: Vec<&Dimensions> = merged.iter().filter(is_inside).filter(is_left).collect();
    let first = ranges.iter().min()?;
    let mut note = format!(
        "found {} of merged cells, starting with {}:{}; only the first cell of each has the value",
        counted(ranges.len(), "range"),
        address(first.start),
        address(first.end)
    );
    let tall = ranges
        .iter()
        .filter(|range| is_tall(range))
        .map(|range| column(range));
    let tall: std::collections::BTreeSet<usize> =
        tall.filter(|&index| index < table.width()).collect();
    if !tall.is_empty() {
        let names = table.names_of(&Vec::from_iter(tall)).join(",");
        note += &format!(
            ", and {} repeats it below",
            option_with(flag("fill_down"), &names).for_command
        );
    }
    Some(note)
}
