//! A split as people read it: the answer in a line, the tree, the first rows, and what to try next.

use super::console::Console;
use super::failure::Result;
use super::hint::hint_text;
use super::preview::wrapped;
use super::reason::sentences;
use super::split_args::SplitArgs;
use super::{repair_advice, result_view};
use crate::text::{counted, number};
use crate::{Decomposition, Manifest, Topic};

pub(super) fn show(
    result: &Decomposition,
    manifest: &Manifest,
    args: &SplitArgs,
    console: &Console,
) -> Result<()> {
    let description = result.description();
    result_view::headline(&description, console)?;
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
    if tables.len() > 1 {
        result_view::tree(&description, console)?;
    }
    let advice = |topic| (topic == Topic::Departures).then(|| repair_advice::advice(result, args));
    result_view::findings(&description, &args.output, console, advice)?;
    for hint in &hints {
        if let Some(paragraph) = hint_text(hint, manifest.rows, args, console) {
            console.print(&format!("\n{paragraph}"))?;
        }
    }
    let has_answer = tables.len() > 1 || !hints.is_empty() || !result.conflicts().is_empty();
    result_view::rows_and_folder(result, manifest, has_answer, &args.output, console)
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
        said.push(format!("No key of up to {} gives a table that a modeller would draw. --table draws one, and --max-key widens the search.", counted(most, "column")));
    } else if let Some(reason) = result.reason()? {
        said.extend(sentences(&reason, result.shared()));
    }
    Ok(said)
}
