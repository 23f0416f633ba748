//! Hints as sentences, each with a command to copy.

use std::path::PathBuf;

use super::preview::wrapped;
use super::read_args::ReadArgs;
use super::shell::{option, shell_word};
use super::split_view::{defect_terms, percent, product};
use crate::search::Hint;
use crate::text::{counted, number, printable, quoted};
use crate::write::Plan;

pub(super) fn hint_text(hint: &Hint, plan: &Plan, inputs: &[PathBuf], read: &ReadArgs) -> String {
    let (sentence, command, option) = match hint {
        Hint::NearProduct {
            sizes,
            missing,
            extra,
        } => (
            format!(
                "It is nearly a product: {}{}.",
                product(sizes.iter().copied(), " × "),
                defect_terms(*missing, *extra)
            ),
            None,
            option("--max-defect", &(missing + extra).to_string()),
        ),
        Hint::Grid { axes, missing } => {
            let axes: Vec<String> = axes
                .iter()
                .map(|(name, size)| format!("{} ({})", printable(name), number(*size)))
                .collect();
            let gaps = if *missing == 0 {
                "no combination".into()
            } else {
                counted(missing, "combination")
            };
            (
                format!("It is a grid of {}, with {gaps} missing.", axes.join(" × ")),
                Some("grid"),
                String::new(),
            )
        }
        Hint::Shared {
            column,
            tables,
            cells,
        } => {
            let share = percent((*cells).into(), plan.split.table.cells().into());
            let sentence = format!(
                "It is a join on {}: {tables} tables with {share} of the cells. --auto looks for more.",
                quoted(column)
            );
            (sentence, None, option("--shared", column))
        }
        Hint::Repeats { column } => (
            format!(
                "{} determines all other columns, which fit a lookup table.",
                quoted(column)
            ),
            None,
            "--auto".into(),
        ),
    };
    let path = |path: &PathBuf| match path.to_string_lossy() {
        name if name.starts_with('-') && name != "-" => shell_word(&format!("./{name}")),
        name => shell_word(&name),
    };
    let words = ["tabdecomp"]
        .into_iter()
        .chain(command)
        .map(String::from)
        .chain(inputs.iter().map(path));
    let words: Vec<String> = words
        .chain(read.words())
        .chain(carried_options(plan))
        .chain([option])
        .filter(|word| !word.is_empty())
        .collect();
    format!("{}\n  {}", wrapped(&sentence, ""), words.join(" "))
}

/// The options that make the next command see the same table.
fn carried_options(plan: &Plan) -> Vec<String> {
    let split = &plan.split.options;
    let flag = |is_set: bool, name: &str| is_set.then(|| name.to_owned());
    let single = [
        (!split.select.is_empty()).then(|| option("--select", &split.select.join(","))),
        (!split.ignore.is_empty()).then(|| option("--ignore", &split.ignore.join(","))),
        flag(split.distinct, "--distinct"),
    ];
    single.into_iter().flatten().collect()
}
