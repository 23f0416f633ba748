//! The tables of a schema, as a tree.

use unicode_width::UnicodeWidthStr;

use super::console::Console;
use super::numbers::percent;
use super::preview::{clipped, padded, terminal_width, wrapped};
use crate::text::{number, printable};
use crate::{Decomposition, Link, Manifest};

/// One line a table, under the table that it joins.
pub(super) fn tree(result: &Decomposition, manifest: &Manifest, console: &Console) -> String {
    let flat_rows = manifest.rows as i128;
    let mut lines = vec![
        [
            "table", "joins on", "key", "rows", "columns", "saves", "repeated",
        ]
        .map(String::from),
    ];
    for (link, branch) in in_tree_order(result.joins()) {
        let entry = &manifest.components[link.part];
        let width = entry.columns.len();
        let saved =
            flat_rows * (width - link.on.len()) as i128 - i128::from(entry.rows) * width as i128;
        let repeats = entry.repeats.unwrap_or(1.0);
        let list = |names: &[String]| printable(&names.join(", ")).into_owned();
        lines.push([
            branch + &entry.file,
            if link.on.is_empty() && link.parent.is_some() {
                "×".into()
            } else {
                list(&link.on)
            },
            list(&entry.key),
            number(entry.rows),
            number(width),
            format!(
                "{}{}",
                if saved < 0 { "−" } else { "" },
                percent(
                    saved.unsigned_abs(),
                    flat_rows as u128 * manifest.columns.len() as u128
                )
            ),
            if repeats < 100.0 {
                format!("{repeats:.1}×")
            } else {
                format!("{}×", number(repeats.round()))
            },
        ]);
    }
    // A lookup joins on its key, so that column is shown only where it says something new.
    let mut shown: Vec<usize> = (0..7)
        .filter(|&column| {
            column != 1
                || lines[1..]
                    .iter()
                    .any(|line| !matches!(line[1].as_str(), "" | "×") && line[1] != line[2])
        })
        .collect();
    let mut widths: Vec<usize> = (0..7)
        .map(|column| {
            lines
                .iter()
                .map(|line| line[column].width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let room = terminal_width() + 2;
    let overflows = |shown: &[usize], widths: &[usize]| {
        shown
            .iter()
            .map(|&column| widths[column] + 2)
            .sum::<usize>()
            > room
    };
    // The names matter most. The count of columns goes first, then what the names already tell.
    for spare in [4, 1, 2] {
        if overflows(&shown, &widths) {
            shown.retain(|&column| column != spare);
        }
    }
    while overflows(&shown, &widths) {
        let Some(widest) = shown
            .iter()
            .copied()
            .filter(|&column| column < 3 && widths[column] > 8)
            .max_by_key(|&column| widths[column])
        else {
            break;
        };
        widths[widest] -= 1;
    }
    let render = |line: &[String; 7]| {
        let cell = |&column: &usize| match column {
            ..3 => padded(&clipped(&line[column], widths[column]), widths[column]),
            _ => format!("{:>1$}", line[column], widths[column]),
        };
        shown.iter().map(cell).collect::<Vec<_>>().join("  ")
    };
    let legend = "\"saves\" is a share of the input's cells. \"repeated\" is how often the flat file holds each row on average: a SUM over the flat file is inflated by about that much, and an AVG may be skewed.";
    let body: Vec<String> = lines[1..].iter().map(render).collect();
    format!(
        "{}\n{}\n\n{}",
        console.bold(&render(&lines[0])),
        body.join("\n"),
        console.dim(&wrapped(legend, ""))
    )
}

/// Each link after its parent and before its parent's next child, with the lines that lead to it.
fn in_tree_order(links: &[Link]) -> Vec<(&Link, String)> {
    let mut ordered = Vec::new();
    let mut waiting = vec![(&links[0], String::new(), String::new())];
    while let Some((link, branch, stem)) = waiting.pop() {
        ordered.push((link, branch));
        let children = links
            .iter()
            .rev()
            .filter(|child| child.parent == Some(link.part));
        for (from_last, child) in children.enumerate() {
            let (branch, below) = if from_last == 0 {
                ("└─ ", "   ")
            } else {
                ("├─ ", "│  ")
            };
            waiting.push((child, format!("{stem}{branch}"), format!("{stem}{below}")));
        }
    }
    ordered
}
