//! The first rows of a table, fitted to the terminal.

use comfy_table::presets::UTF8_FULL_CONDENSED;
use comfy_table::{CellAlignment, Table};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::{counted, printable};

const WIDTH_WITHOUT_TERMINAL: usize = 100;

/// The limits on a cell's width to try, until all columns fit.
const CELL_WIDTHS: [usize; 3] = [48, 28, 18];

/// The border and padding that each column adds.
const FRAME: usize = 3;

pub(super) fn terminal_width() -> usize {
    let from_environment = || std::env::var("COLUMNS").ok()?.parse().ok();
    let measured = Table::new()
        .width()
        .map(usize::from)
        .filter(|&width| width > 0);
    measured
        .or_else(from_environment)
        .unwrap_or(WIDTH_WITHOUT_TERMINAL)
        .max(20)
}

/// A value with its invisible parts shown: `∅` for null, `·` for a space at either end.
pub(super) fn visible(value: Option<&str>) -> String {
    let Some(value) = value else {
        return "∅".into();
    };
    let value = printable(&value[..value.floor_char_boundary(1024)]);
    let core = value.trim();
    let (before, after) = value.split_at(value.len() - value.trim_start().len());
    let dots = |spaces: &str| "·".repeat(spaces.chars().count());
    format!("{}{core}{}", dots(before), dots(&after[core.len()..]))
}

pub(super) fn clipped(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

pub(super) fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// Fills lines of the terminal's width with the words of `text`.
pub(super) fn wrapped(text: &str, indent: &str) -> String {
    let (mut lines, width) = (vec![String::from(indent)], terminal_width());
    // Without a terminal a sentence stays on one line, for grep.
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdout());
    for word in text.split_inclusive(' ') {
        match lines.last_mut() {
            Some(line)
                if !is_terminal
                    || line.len() == indent.len()
                    || line.width() + word.trim_end().width() <= width =>
            {
                line.push_str(word)
            }
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines
        .iter()
        .map(|line| line.trim_end())
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn first_rows(table: &crate::Table, limit: usize, total_rows: u128) -> String {
    let names: Vec<String> = table.column_names().into_iter().map(String::from).collect();
    // No terminal has room for more columns than this.
    let width = names.len().min(terminal_width() / FRAME);
    let row = |row| {
        (0..width)
            .map(|column| table.value_text(row, column))
            .collect()
    };
    let rows: Vec<Vec<Option<String>>> = (0..table.num_rows().min(limit)).map(row).collect();
    rows_table(&names, &rows, total_rows)
}

/// `rows` under `names`, with a line on the rows and columns that are left out.
pub(super) fn rows_table(
    names: &[String],
    rows: &[Vec<Option<String>>],
    total_rows: u128,
) -> String {
    let available = rows.first().map_or(names.len(), Vec::len);
    let column = |index: usize| {
        [visible(Some(&names[index]))]
            .into_iter()
            .chain(rows.iter().map(|row| visible(row[index].as_deref())))
            .collect()
    };
    let columns: Vec<Vec<String>> = (0..available).map(column).collect();
    let room = terminal_width() - 1;
    let fitting = |cell_width: usize| {
        let widths = columns.iter().map(|cells| {
            FRAME
                + cells
                    .iter()
                    .map(|cell| cell.width())
                    .max()
                    .unwrap_or(0)
                    .clamp(1, cell_width)
        });
        widths
            .scan(0, |used, width| {
                Some(std::mem::replace(used, *used + width) + width)
            })
            .take_while(|&used| used <= room)
            .count()
    };
    let cell_width = CELL_WIDTHS
        .into_iter()
        .find(|&width| fitting(width) == names.len())
        .unwrap_or(CELL_WIDTHS[2])
        .min(room - FRAME);
    let columns = &columns[..fitting(cell_width)];

    let mut table = Table::new();
    table.load_style(UTF8_FULL_CONDENSED);
    let line = |index: usize| {
        columns
            .iter()
            .map(move |cells| clipped(&cells[index], cell_width))
    };
    table
        .set_header(line(0))
        .add_rows((1..=rows.len()).map(line));
    for (column, cells) in table.column_iter_mut().zip(columns) {
        if !rows.is_empty()
            && cells[1..]
                .iter()
                .all(|cell| matches!(cell.as_str(), "" | "∅") || cell.parse::<f64>().is_ok())
        {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    let left_out = [
        (total_rows - rows.len() as u128, "more row"),
        ((names.len() - columns.len()) as u128, "more column"),
    ];
    let left_out: Vec<String> = left_out
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    if left_out.is_empty() {
        table.to_string()
    } else {
        format!("{table}\n… {}", left_out.join(", "))
    }
}
