//! The command that would repair a table's conflicts.

use super::preview::wrapped;
use super::shell::option;
use super::split_args::SplitArgs;
use crate::{Amount, Conflict, Decomposition};

/// The options that repair `conflicts` in a table of `rows`.
pub(super) fn repair_options(conflicts: &[&Conflict], rows: u64) -> Vec<String> {
    // Mending a key merges groups, where another row may then depart.
    let mends_key = conflicts.iter().any(|conflict| {
        conflicts
            .iter()
            .any(|other| other.key.contains(&conflict.column))
    });
    let most = u64::from(mends_key)
        + conflicts
            .iter()
            .map(|conflict| conflict.slips)
            .max()
            .unwrap_or(0);
    let tolerance =
        (most > Amount::Percent(5.0).of(rows)).then(|| option("--tolerance", &most.to_string()));
    ["--repair".into()].into_iter().chain(tolerance).collect()
}

pub(super) fn advice(result: &Decomposition, args: &SplitArgs) -> String {
    let conflicts = Vec::from_iter(result.conflicts());
    let left = conflicts.iter().filter(|conflict| !conflict.repaired);
    let (advice, command) = if left.clone().any(|conflict| conflict.slips > 0) {
        let options = [
            args.search_words(),
            repair_options(&conflicts, result.input().num_rows() as u64),
        ];
        let advice = match args.repairs() {
            true => "Some are slips, in more rows than may be repaired. To mend those too:",
            false => "To mend the slips, with every change listed and reversible:",
        };
        (advice, args.command(None, &options.concat()))
    } else {
        (
            "None is plainly a mistake. To keep both values as versions:",
            args.command(Some("normalize"), &[]),
        )
    };
    format!("{}\n  {command}", wrapped(advice, ""))
}
