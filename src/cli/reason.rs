//! Why a table does not split, in its owner's terms.

use crate::text::{counted, listed, printable, quoted};
use crate::{Cell, Reason};

pub(super) fn sentences(reason: &Reason, shared: &[String]) -> Vec<String> {
    let key = listed(shared, 5);
    let if_shared = |text: String| {
        if shared.is_empty() {
            String::new()
        } else {
            text
        }
    };
    let sentence = match reason {
        Reason::NoRows => "It has no rows.".into(),
        Reason::OneRow => "It has only one row.".into(),
        Reason::OneColumn => "It has only one column.".into(),
        Reason::AllShared => "Every column is shared, so none is left to separate.".into(),
        Reason::AllDetermined { .. } if shared.is_empty() => "Every column is constant.".into(),
        Reason::AllDetermined { duplicates: 0, .. } => {
            format!("No two rows have the same {key}, so there is nothing to repeat or combine.")
        }
        Reason::AllDetermined { duplicates, .. } => format!(
            "All other columns follow from {key}, and the rest is {}, which --distinct drops.",
            counted(duplicates, "duplicate row")
        ),
        Reason::OneVaries { column, .. } => {
            format!(
                "Only {} varies{}.",
                quoted(column),
                if_shared(format!(" within {key}"))
            )
        }
        Reason::UniqueColumns {
            columns,
            others_split,
            ..
        } => return unique(columns, *others_split),
        Reason::Duplicates { rows, .. } => format!(
            "Only duplicates stand in the way: without its {} it splits. Add --distinct to drop them.",
            counted(rows, "duplicate row")
        ),
        Reason::WhiteSpace => {
            "Only white space around some values stands in the way. Add --trim to remove it.".into()
        }
        Reason::NeverTogether { pair, within, .. } => format!(
            "{} each occur{}, but never together.",
            equations(pair),
            if_shared(format!(" where {}", equations(within)))
        ),
        _ => format!(
            "Some combinations of values{} are absent, or more frequent than a product would make them.",
            if_shared(" within a group".into())
        ),
    };
    vec![sentence]
}

fn unique(columns: &[String], others_split: bool) -> Vec<String> {
    let (names, verb) = (
        listed(columns, 3),
        if columns.len() == 1 { "is" } else { "are" },
    );
    let reason =
        format!("{names} {verb} different in every row, and a product would repeat each value.");
    let way_out = others_split
        .then(|| format!("The other columns do split: leave out {names} with --ignore."));
    [reason].into_iter().chain(way_out).collect()
}

fn equations(cells: &[Cell]) -> String {
    let equation = |cell: &Cell| {
        let value = cell.value.as_deref().map_or("null".into(), quoted);
        format!("{} = {value}", printable(&cell.column))
    };
    cells.iter().map(equation).collect::<Vec<_>>().join(" and ")
}
