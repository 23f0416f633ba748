//! What a schema shows about the data: the conflicts, and the sums that the flat table inflates.

use super::page::{Heading, Page, short, value};
use crate::search::inflated_sums;
use crate::text::number;
use crate::write::Plan;
use crate::write::names::title;
use crate::{Conflict, Departure, InflatedSum};

const MOST_CONFLICTS: usize = 100;
const MOST_SUMS: usize = 10;

pub(super) fn conflicts(conflicts: &[Conflict], page: &mut Page) {
    if conflicts.is_empty() {
        return;
    }
    page.section(
        "Conflicts",
        "Values that differ from what the other rows of their key have.",
    );
    let each = (MOST_CONFLICTS / conflicts.len()).clamp(1, 10);
    let examples = conflicts.iter().flat_map(|conflict| {
        conflict
            .examples
            .iter()
            .take(each)
            .map(move |found| (conflict, found))
    });
    let examples = Vec::from_iter(examples.take(MOST_CONFLICTS));
    let row = |&(conflict, found): &(&Conflict, &Departure)| {
        let key = Vec::from_iter(
            found
                .key
                .iter()
                .map(|value| value.as_deref().unwrap_or("null")),
        );
        vec![
            short(&conflict.column),
            format!(
                "{} = {}",
                short(&conflict.key.join(", ")),
                short(&key.join(", "))
            ),
            format!(
                "<span class=\"found\">{}</span>",
                value(found.found.as_deref())
            ),
            format!(
                "<span class=\"usual\">{}</span>{}",
                value(found.usual.as_deref()),
                if found.tie { " <i>in a tie</i>" } else { "" }
            ),
            number(found.rows),
            number(found.first_row),
            if conflict.repaired {
                "repaired"
            } else {
                "left as it is"
            }
            .into(),
        ]
    };
    let headings = ["Column", "Key", "Found", "Usual"]
        .map(Heading::text)
        .into_iter();
    let headings = headings
        .chain(["Rows", "First row"].map(Heading::number))
        .chain([Heading::text("Outcome")]);
    page.table(&Vec::from_iter(headings), examples.iter().map(row));
    let shown: u64 = examples.iter().map(|(_, found)| found.rows).sum();
    page.left_out(
        conflicts
            .iter()
            .map(|conflict| u128::from(conflict.rows))
            .sum(),
        shown as usize,
        "cell",
    );
}

pub(super) fn sums(plan: &Plan, page: &mut Page) {
    let sums = match plan.split.options.wants_schema() {
        true => inflated_sums(&plan.split.table, &plan.split.parts),
        false => Vec::new(),
    };
    if sums.is_empty() {
        return;
    }
    page.section(
        "Inflated sums",
        "The flat table repeats these values, so a SUM over it is wrong.",
    );
    let row = |sum: &InflatedSum| {
        let figure = |total: f64| {
            let text = format!("{:.*}", sum.decimals.min(6), total.abs());
            let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
            format!(
                "{}{}{fraction}",
                if total < 0.0 { "−" } else { "" },
                number(whole)
            )
        };
        let table = title(&plan.manifest.components[sum.component]);
        vec![
            short(&sum.column),
            short(&table),
            figure(sum.flat),
            figure(sum.actual),
        ]
    };
    let headings = [
        Heading::text("Column"),
        Heading::text("Table"),
        Heading::number("Sum in the flat table"),
        Heading::number("Sum in its own table"),
    ];
    page.table(&headings, sums.iter().take(MOST_SUMS).map(row));
    page.left_out(sums.len() as u128, MOST_SUMS, "column");
}
