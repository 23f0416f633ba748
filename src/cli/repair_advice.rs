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
            .map(|conflict| conflict.rows)
            .max()
            .unwrap_or(0);
    let tolerance =
        (most > Amount::Percent(5.0).of(rows)).then(|| option("--tolerance", &most.to_string()));
    ["--repair".into()].into_iter().chain(tolerance).collect()
}

pub(super) fn advice(result: &Decomposition, args: &SplitArgs) -> String {
    let advice = match args.repairs() {
        true => "To repair these too:",
        false => "To give each key its usual value, with every change listed and reversible:",
    };
    let conflicts = Vec::from_iter(result.conflicts());
    let options = [
        args.search_words(),
        repair_options(&conflicts, result.input().num_rows() as u64),
    ];
    format!(
        "{}\n  {}",
        wrapped(advice, ""),
        args.command(None, &options.concat())
    )
}
