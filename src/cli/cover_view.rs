//! A union as a person would write it: `{pods, jobs, nodes} × {get, list}`.

use super::console::Console;
use super::failure::Result;
use super::preview::{clipped, visible, wrapped};
use crate::text::percent;
use crate::text::{counted, number};
use crate::{Block, Cover, Table};

/// What is shown without `--limit`.
const VALUES: usize = 12;
const BLOCKS: usize = 30;
const BLOCKS_WITHOUT_STRUCTURE: usize = 5;

const VALUE_WIDTH: usize = 48;

pub(super) fn show(cover: &Cover, limit: Option<usize>, console: &Console) -> Result<()> {
    let (headline, remark) = summary(cover);
    console.print(&console.bold(&wrapped(&headline, "")))?;
    if let Some(remark) = remark {
        console.print(&wrapped(&remark, ""))?;
    }
    let blocks = cover.blocks();
    let Some(first) = blocks.first().filter(|_| limit != Some(0)) else {
        return Ok(());
    };
    let names = |factor: &Table| {
        tuple(
            factor
                .column_names()
                .into_iter()
                .map(|name| word(Some(name))),
        )
    };
    let names: Vec<String> = first.factors.iter().map(names).collect();
    console.print(&format!(
        "\n{}",
        console.bold(&wrapped(&names.join(" × "), "  "))
    ))?;
    let shown = match limit {
        Some(_) => blocks.len(),
        None if cover.is_compact() => BLOCKS,
        None => BLOCKS_WITHOUT_STRUCTURE,
    };
    for (index, block) in blocks.iter().take(shown).enumerate() {
        let line = wrapped(&product(block, limit.unwrap_or(VALUES)), "  ");
        let sign = if index == 0 { ' ' } else { '∪' };
        let size = console.dim(&counted(block.rows, "row"));
        console.print(&format!("{sign}{}  {size}", &line[1..]))?;
    }
    if blocks.len() > shown {
        let more = counted(blocks.len() - shown, "more block");
        console.print(&format!("… {more}; --limit {VALUES} or --json shows all"))?;
    }
    Ok(())
}

/// The answer in a line, and how good it is.
fn summary(cover: &Cover) -> (String, Option<String>) {
    let (input, bound) = (cover.input(), cover.lower_bound());
    let (rows, width) = (counted(input.num_rows(), "row"), input.column_names().len());
    let no_structure = format!(
        "{rows}, {}: the table is no union of a few products",
        counted(width, "column")
    );
    if !cover.is_found() {
        let most = counted(cover.max_blocks(), "block");
        let finding = match bound > cover.max_blocks() {
            true => format!("It needs more than {most}"),
            false => format!("No union of up to {most} was found"),
        };
        let advice = "Leave out ids and measurements with --ignore, or raise --max-blocks.";
        return (no_structure, Some(format!("{finding}. {advice}")));
    }
    if cover.blocks().is_empty() {
        return (format!("{rows}: there is nothing to cover"), None);
    }
    if cover.blocks()[0].factors.len() == 1 {
        let reason = "There is only one factor, so there is nothing to multiply.";
        return (no_structure, Some(reason.into()));
    }
    let (before, after) = ((input.num_rows() * width) as u64, cover.cells());
    let kind = if cover.is_overlapping() {
        "overlapping block"
    } else {
        "block"
    };
    let blocks = format!(
        "{}  ({} cells → {}, {})",
        counted(cover.blocks().len(), kind),
        number(before),
        number(after),
        percent(after.into(), before.into())
    );
    let quality = match cover.is_fewest() {
        true => "No union has fewer blocks.".into(),
        false => format!("Any union needs at least {}.", counted(bound, "block")),
    };
    match (cover.blocks().len(), cover.is_compact()) {
        (1, _) => (format!("{rows} = {blocks}"), None),
        (_, true) => (format!("{rows} = a union of {blocks}"), Some(quality)),
        (_, false) => (
            no_structure,
            Some(format!("The best found saves little: {blocks}. {quality}")),
        ),
    }
}

fn product(block: &Block, limit: usize) -> String {
    let sets: Vec<String> = (block.factors.iter())
        .map(|factor| set(factor, block.copies as usize, limit))
        .collect();
    match block.copies {
        1 => sets.join(" × "),
        copies => format!("{}, {} times", sets.join(" × "), number(copies)),
    }
}

/// The distinct rows of a factor, which may list each of them `copies` times in a row.
fn set(factor: &Table, copies: usize, limit: usize) -> String {
    let (rows, width) = (factor.num_rows(), factor.column_names().len());
    let values = |row| (0..width).map(move |column| factor.value_text(row, column));
    let step = if rows >= copies && values(0).eq(values(copies - 1)) {
        copies
    } else {
        1
    };
    let mut items: Vec<String> = ((0..rows).step_by(step).take(limit))
        .map(|row| tuple(values(row).map(|value| word(value.as_deref()))))
        .collect();
    if rows / step > limit {
        items.push(format!("… {} more", number(rows / step - limit)));
    }
    format!("{{{}}}", items.join(", "))
}

fn tuple(words: impl Iterator<Item = String>) -> String {
    match &words.collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}

/// A value, in quotes if it could be taken for a part of the notation.
fn word(value: Option<&str>) -> String {
    let text = clipped(&visible(value), VALUE_WIDTH);
    let is_notation = |value: &str| {
        value.is_empty() || value.contains([',', '{', '}', '(', ')', '"', '×', '∪', '∅', '…'])
    };
    match value.is_some_and(is_notation) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
