//! The description of a result, laid out for a terminal.

use super::console::Console;
use super::failure::Result;
use super::input::OutputArgs;
use super::preview::{first_rows, wrapped};
use super::tree_view::{self, Detail};
use crate::text::{counted, printable};
use crate::{Decomposition, Description, Manifest, Topic};

pub(super) fn headline(description: &Description, console: &Console) -> Result<()> {
    let saving =
        (description.saving.as_ref()).map_or(String::new(), |saving| format!("  ({saving})"));
    console.print(&console.bold(&wrapped(&format!("{}{saving}", description.answer), "")))
}

pub(super) fn tree(description: &Description, console: &Console) -> Result<()> {
    let tree = tree_view::tree(
        &description.tables,
        &description.joins,
        Detail::Full,
        console,
    );
    console.print(&format!("\n{tree}"))
}

/// `advice` gives what the command adds below a finding.
pub(super) fn findings(
    description: &Description,
    output: &OutputArgs,
    console: &Console,
    advice: impl Fn(Topic) -> Option<String>,
) -> Result<()> {
    for finding in &description.findings {
        let list = match (finding.topic, &output.out) {
            (Topic::Repairs, Some(_)) => "; conflicts.csv lists them all",
            (Topic::Repairs, None) => "; --out lists them all",
            _ => "",
        };
        let mut lines = vec![wrapped(&format!("{}{list}:", finding.title), "")];
        lines.extend(finding.lines.iter().map(|line| wrapped(line, "  ")));
        lines.extend(advice(finding.topic));
        console.print(&format!("\n{}", lines.join("\n")))?;
    }
    Ok(())
}

/// Where there is an answer to read, such as a tree, rows are shown only on request.
pub(super) fn rows_and_folder(
    result: &Decomposition,
    manifest: &Manifest,
    has_answer: bool,
    output: &OutputArgs,
    console: &Console,
) -> Result<()> {
    if !has_answer || output.is_limit_given {
        previews(result, manifest, output.limit, console)?;
    }
    let Some(out) = &output.out else {
        return Ok(());
    };
    let tables = match manifest.components[0].name {
        Some(_) => manifest.components.len(),
        None => manifest.entries().count(),
    };
    let folder = out.display().to_string();
    console.print(&format!(
        "\nWrote {} to {}",
        counted(tables, "table"),
        printable(&folder)
    ))
}

fn previews(
    result: &Decomposition,
    manifest: &Manifest,
    limit: usize,
    console: &Console,
) -> Result<()> {
    let tables = (result.components().iter().map(|table| (table, "")))
        .chain(
            result
                .missing()
                .map(|rows| (rows, " in the join but not in the input")),
        )
        .chain(
            result
                .extra()
                .map(|rows| (rows, " in the input but not in the join")),
        );
    for (entry, (table, role)) in manifest.entries().zip(tables).filter(|_| limit > 0) {
        let size = console.dim(&(counted(entry.rows, "row") + role));
        let rows = first_rows(table, limit, entry.rows.into());
        let title = match &entry.name {
            Some(name) if manifest.entries().count() > 1 => printable(name),
            _ if manifest.entries().count() == 1 => "The table".into(),
            _ => entry.file.as_str().into(),
        };
        console.print(&format!("\n{}  {size}\n{rows}", console.bold(&title)))?;
    }
    Ok(())
}
