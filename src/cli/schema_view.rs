//! What a schema shows about the data: the columns that depart from their keys, and the sums that a join inflated.

use super::preview::wrapped;
use super::shell::option;
use super::split_args::SplitArgs;
use crate::text::{counted, number, printable, quoted};
use crate::{Amount, Conflict, Decomposition, InflatedSum};

const MOST_CONFLICTS: usize = 8;
const MOST_SUMS: usize = 4;

pub(super) fn conflict_sentence(conflict: &Conflict) -> String {
    let value = |value: &Option<String>| value.as_deref().map_or("null".into(), quoted);
    let example = conflict.examples.first().map_or(String::new(), |example| {
        let usually = if example.tie {
            "in a tie with"
        } else {
            "usually"
        };
        let more = if conflict.rows > example.rows {
            ", and others"
        } else {
            ""
        };
        format!(
            ": {}, {usually} {}{more}",
            value(&example.found),
            value(&example.usual)
        )
    });
    let (key, verb) = (
        conflict.key.join(" and "),
        if conflict.key.len() == 1 {
            "determines"
        } else {
            "determine"
        },
    );
    format!(
        "{} {verb} {} except in {}{example}",
        printable(&key),
        printable(&conflict.column),
        counted(conflict.rows, "row")
    )
}

fn conflict_lines(conflicts: &[&Conflict]) -> Vec<String> {
    let shown = conflicts
        .iter()
        .take(MOST_CONFLICTS)
        .map(|conflict| wrapped(&conflict_sentence(conflict), "  "));
    let more = conflicts.len().saturating_sub(MOST_CONFLICTS);
    shown
        .chain((more > 0).then(|| {
            format!(
                "  … and {}; --json lists them",
                counted(more, "more column")
            )
        }))
        .collect()
}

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

/// Paragraphs on what was repaired, and on what could be.
pub(super) fn conflicts(result: &Decomposition, args: &SplitArgs) -> Vec<String> {
    let (repaired, left): (Vec<&Conflict>, Vec<&Conflict>) = result
        .conflicts()
        .iter()
        .partition(|conflict| conflict.repaired);
    let mut paragraphs = Vec::new();
    if !repaired.is_empty() {
        let cells = counted(
            repaired.iter().map(|conflict| conflict.rows).sum::<u64>(),
            "cell",
        );
        let rows = counted(result.extra().map_or(0, |rows| rows.num_rows()), "row");
        let list = if args.output.out.is_some() {
            "conflicts.csv lists them all"
        } else {
            "--out lists them all"
        };
        let title = wrapped(&format!("Repaired {cells} in {rows}; {list}:"), "");
        paragraphs.push([vec![title], conflict_lines(&repaired)].concat().join("\n"));
    }
    if !left.is_empty() {
        let (title, advice) = match args.repairs() {
            true => (
                "Not repaired, as that would pass the limit on rows:",
                "To repair these too:",
            ),
            false => (
                "Nothing was changed. A column that departs from its key stays with the parent table:",
                "To give each key its usual value, with every change listed and reversible:",
            ),
        };
        let all: Vec<&Conflict> = result.conflicts().iter().collect();
        let options = [
            args.search_words(),
            repair_options(&all, result.input().num_rows() as u64),
        ]
        .concat();
        let ending = vec![
            wrapped(advice, ""),
            format!("  {}", args.command(None, &options)),
        ];
        paragraphs.push(
            [vec![wrapped(title, "")], conflict_lines(&left), ending]
                .concat()
                .join("\n"),
        );
    }
    paragraphs
}

pub(super) fn sums(result: &Decomposition) -> Option<String> {
    let (sums, tables) = (result.inflated_sums(), result.schema_tables());
    let line = |sum: &InflatedSum| {
        let (column, table) = (
            printable(&sum.column),
            printable(&tables[sum.component].name),
        );
        let [flat, actual] =
            [sum.flat, sum.actual].map(|total| decimal(total, sum.decimals.min(4)));
        wrapped(
            &format!("{column}: {flat} in the flat table, {actual} in {table}"),
            "  ",
        )
    };
    let more = sums.len().saturating_sub(MOST_SUMS);
    let lines = sums
        .iter()
        .take(MOST_SUMS)
        .map(line)
        .chain((more > 0).then(|| format!("  … and {}", counted(more, "more column"))));
    let lines: Vec<String> = lines.collect();
    let title = wrapped("The flat table repeats rows, which inflates a SUM:", "");
    (!lines.is_empty()).then(|| format!("{title}\n{}", lines.join("\n")))
}

fn decimal(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    format!(
        "{}{}{fraction}",
        if value < 0.0 { "-" } else { "" },
        number(whole)
    )
}
