//! A split as people read it: the answer in a line, the tree, the first rows, and what to try next.

use super::console::Console;
use super::failure::Result;
use super::hint::hint_text;
use super::numbers::{defect_terms, percent, product};
use super::preview::{first_rows, wrapped};
use super::reason::sentences;
use super::schema_view;
use super::split_args::SplitArgs;
use super::tree_view::{Detail, tree};
use crate::text::{counted, number, printable};
use crate::{Decomposition, Manifest, Table};

pub(super) fn show(
    result: &Decomposition,
    manifest: &Manifest,
    args: &SplitArgs,
    console: &Console,
) -> Result<()> {
    console.print(&console.bold(&wrapped(&headline(result, manifest, args), "")))?;
    let tables = result.schema_tables();
    let is_plain = tables.is_empty() && result.shared().is_empty();
    let hints = match is_plain && !result.is_substantial() {
        true => console.with_bar(|| result.hints())?,
        false => Vec::new(),
    };
    if !result.is_substantial() && tables.len() < 2 && args.schema.is_none() {
        for reason in console.with_bar(|| explanation(result, args))? {
            console.print(&wrapped(&reason, ""))?;
        }
    }
    let tree = (tables.len() > 1).then(|| tree(&tables, result.joins(), Detail::Full, console));
    let sums = tree.as_ref().and_then(|_| schema_view::sums(result));
    let hinted = hints
        .iter()
        .filter_map(|hint| hint_text(hint, manifest.rows, args, console));
    for paragraph in tree
        .into_iter()
        .chain(sums)
        .chain(schema_view::conflicts(result, args))
        .chain(hinted)
    {
        console.print(&format!("\n{paragraph}"))?;
    }
    // Where there is a tree or a hint to read, rows are shown only on request.
    let has_answer = tables.len() > 1 || !hints.is_empty() || !result.conflicts().is_empty();
    let limit = if has_answer && !args.output.is_limit_given {
        0
    } else {
        args.output.limit
    };
    previews(result, manifest, limit, console)?;
    if let Some(out) = &args.output.out {
        let files = counted(
            if tables.is_empty() {
                manifest.entries().count()
            } else {
                tables.len()
            },
            "table",
        );
        console.print(&format!(
            "\nWrote {files} to {}",
            printable(&out.display().to_string())
        ))?;
    }
    Ok(())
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

fn headline(result: &Decomposition, manifest: &Manifest, args: &SplitArgs) -> String {
    let (rows, width) = (counted(manifest.rows, "row"), manifest.columns.len());
    let on = match result.shared() {
        [] => String::new(),
        shared => format!(" on {}", printable(&shared.join(", "))),
    };
    let components = result.components();
    if components.len() == 1 && args.schema.is_some() {
        return format!(
            "{rows}, {}: the table fits the schema",
            counted(width, "column")
        );
    }
    if components.len() == 1 {
        return format!(
            "{rows}, {}: the table does not split{on}",
            counted(width, "column")
        );
    }
    let sizes = components.iter().map(Table::num_rows);
    let answer = match (
        result.joins().iter().all(|link| link.on.is_empty()),
        components.len() == result.schema_tables().len(),
    ) {
        (true, _) => product(sizes, " × "),
        (false, true) => format!("a join of {} tables", components.len()),
        (false, false) => product(sizes, " ⋈ ") + &on,
    };
    let [missing, extra] = [&manifest.missing, &manifest.extra]
        .map(|entry| entry.as_ref().map_or(0, |entry| entry.rows));
    // A repaired row is both missing and extra, and the paragraph on repairs counts it.
    let defect = if args.repairs() {
        String::new()
    } else {
        defect_terms(missing, extra)
    };
    let (before, after) = (manifest.rows * width as u64, result.cells());
    format!(
        "{rows} = {answer}{defect}  ({} cells → {}, {})",
        number(before),
        number(after),
        percent(after.into(), before.into())
    )
}

fn explanation(result: &Decomposition, args: &SplitArgs) -> Result<Vec<String>> {
    let (input, mut said) = (result.input(), Vec::new());
    if result.components().len() > 1 {
        said.push("Only constant columns come apart; the rest does not split.".into());
    }
    if let Some(budget) = args.max_defect.filter(|_| !args.auto) {
        let rows = number(budget.of(input.num_rows() as u64));
        said.push(format!(
            "No product with up to {rows} missing or extra rows was found that saves cells."
        ));
    }
    if args.auto && input.num_rows() > 1 && input.column_names().len() > 1 {
        let most = args.search.max_key.unwrap_or(2);
        said.push(format!("No key of up to {} gives a split worth making. --max-key and --min-saving widen the search.", counted(most, "column")));
    } else if let Some(reason) = result.reason()? {
        said.extend(sentences(&reason, result.shared()));
    }
    Ok(said)
}
