//! A split as people read it: the answer in a line, the tree, the first rows, and what to try next.

use unicode_width::UnicodeWidthStr;

use super::console::Console;
use super::hint::hint_text;
use super::preview::{clipped, first_rows, padded, terminal_width, wrapped};
use super::split::SplitArgs;
use crate::Result;
use crate::factor::Link;
use crate::search::{Split, hints, reasons};
use crate::text::{counted, number, printable};
use crate::write::Plan;

pub(super) fn show(plan: &Plan, args: &SplitArgs, console: &Console) -> Result<()> {
    let (split, limit) = (plan.split, args.output.limit);
    console.print(&console.bold(&wrapped(&headline(split), "")))?;
    if !split.is_substantial() {
        for reason in console.with_bar("explaining", |_| explanation(split))? {
            console.print(&wrapped(&reason, ""))?;
        }
    }
    if split.options.auto && split.parts.len() > 1 {
        console.print(&format!("\n{}", tree(plan, console)))?;
    }
    let roles = split.parts.iter().map(|_| "").chain(
        split
            .missing
            .iter()
            .map(|_| " in the join but not in the input"),
    );
    let roles = roles.chain([" in the input but not in the join"]);
    for ((entry, table), role) in plan
        .manifest
        .entries()
        .zip(plan.tables())
        .zip(roles)
        .filter(|_| limit > 0)
    {
        let title = format!(
            "{}  {}",
            console.bold(&entry.file),
            console.dim(&(counted(entry.rows, "row") + role))
        );
        console.print(&format!(
            "\n{title}\n{}",
            first_rows(table, limit, entry.rows.into())
        ))?;
    }
    if let Some(out) = &args.output.out {
        let files = counted(plan.manifest.entries().count(), "table");
        console.print(&format!(
            "\nWrote {files} to {}",
            printable(&out.display().to_string())
        ))?;
    }
    let options = &split.options;
    if !split.is_substantial() && !options.auto && options.shared.is_empty() {
        for hint in console.with_bar("looking further", |_| hints(split))? {
            console.print(&format!(
                "\n{}",
                hint_text(&hint, plan, &args.inputs, &args.read)
            ))?;
        }
    }
    Ok(())
}

/// A share as a percentage that never rounds to all or nothing unless it is.
pub(super) fn percent(part: u128, whole: u128) -> String {
    let share = 100.0 * part as f64 / whole.max(1) as f64;
    match share {
        _ if part == 0 || part == whole => format!("{share:.0}%"),
        ..0.1 => "<0.1%".into(),
        99.9..100.0 => ">99.9%".into(),
        ..10.0 | 99.0..100.0 => format!("{share:.1}%"),
        _ => format!("{share:.0}%"),
    }
}

pub(super) fn product(sizes: impl Iterator<Item = usize>, sign: &str) -> String {
    sizes.map(number).collect::<Vec<_>>().join(sign)
}

pub(super) fn defect_terms(missing: u64, extra: u64) -> String {
    let terms = [("−", missing, "missing"), ("+", extra, "extra")]
        .into_iter()
        .filter(|&(_, rows, _)| rows > 0);
    terms
        .map(|(sign, rows, role)| format!(" {sign} {} {role}", number(rows)))
        .collect()
}

fn headline(split: &Split) -> String {
    let (table, shared) = (
        &split.table,
        printable(&split.options.shared.join(", ")).into_owned(),
    );
    let rows = counted(table.rows(), "row");
    let on = if shared.is_empty() {
        String::new()
    } else {
        format!(" on {shared}")
    };
    if split.parts.len() == 1 {
        return format!(
            "{rows}, {}: the table does not split{on}",
            counted(table.width(), "column")
        );
    }
    let sizes = split.parts.iter().map(|part| part.table.rows());
    let answer = match (
        split.links().iter().all(|link| link.on.is_empty()),
        split.options.auto,
    ) {
        (true, _) => product(sizes, " × "),
        (false, true) => format!("a join of {} tables", split.parts.len()),
        (false, false) => product(sizes, " ⋈ ") + &on,
    };
    let [missing, extra] = [&split.missing, &split.extra]
        .map(|table| table.as_ref().map_or(0, |table| table.rows() as u64));
    let (before, after) = (table.cells(), split.cells());
    format!(
        "{rows} = {answer}{}  ({} cells → {}, {})",
        defect_terms(missing, extra),
        number(before),
        number(after),
        percent(after.into(), before.into())
    )
}

fn explanation(split: &Split) -> Result<Vec<String>> {
    let mut sentences = Vec::new();
    if split.parts.len() > 1 {
        sentences.push("Only constant columns come apart; the rest does not split.".into());
    }
    let options = &split.options;
    if let Some(budget) = options.max_defect {
        let rows = number(budget.of(split.table.rows() as u64));
        sentences.push(format!(
            "No product with up to {rows} missing or extra rows was found that saves cells."
        ));
    }
    if options.auto && split.table.rows() > 1 && split.table.width() > 1 {
        let most = options.max_key.unwrap_or(2);
        sentences.push(format!("No key of up to {} gives a split worth making. --max-key and --min-saving widen the search.", counted(most, "column")));
    } else if split.extra.is_none() && split.missing.is_none() {
        sentences.extend(reasons(split)?);
    }
    Ok(sentences)
}

/// One line a table, under the table that it joins.
fn tree(plan: &Plan, console: &Console) -> String {
    let flat_rows = plan.split.table.rows() as i128;
    let mut lines = vec![
        [
            "table", "joins on", "key", "rows", "columns", "saves", "repeated",
        ]
        .map(String::from),
    ];
    for (link, branch) in in_tree_order(&plan.links) {
        let (entry, table) = (
            &plan.manifest.components[link.part],
            &plan.split.parts[link.part].table,
        );
        let saved = flat_rows * (table.width() - link.on.len()) as i128 - i128::from(table.cells());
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
            number(table.width()),
            format!(
                "{}{}",
                if saved < 0 { "−" } else { "" },
                percent(saved.unsigned_abs(), plan.split.table.cells().into())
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
