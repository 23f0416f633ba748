//! What a schema shows about the data: the findings of its description, and the conflicts one by one.

use super::page::{Heading, LONGEST_NOTE, Page, escaped, short, value};
use crate::text::{around_difference, number};
use crate::{Conflict, Departure, Description};

const MOST_CONFLICTS: usize = 100;

pub(super) fn findings(description: &Description, all: &[Conflict], page: &mut Page) {
    if !description.findings.is_empty() {
        page.section("Findings", "");
    }
    for finding in &description.findings {
        let item = |line: &String| format!("<li>{}</li>", escaped(line, LONGEST_NOTE));
        let (title, items) = (
            escaped(&finding.title, LONGEST_NOTE),
            String::from_iter(finding.lines.iter().map(item)),
        );
        page.push(&format!("<p>{title}:</p>\n<ul>{items}</ul>"));
    }
    conflicts(all, page);
}

fn conflicts(conflicts: &[Conflict], page: &mut Page) {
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
        let texts = [&found.found, &found.usual].map(Option::as_deref);
        let parts = around_difference(texts.map(Option::unwrap_or_default));
        let [odd, usual] = [0, 1].map(|side| value(texts[side].map(|_| &*parts[side])));
        vec![
            short(&conflict.column),
            format!(
                "{} = {}",
                short(&conflict.key.join(", ")),
                short(&key.join(", "))
            ),
            format!("<span class=\"found\">{}</span>", odd),
            format!(
                "<span class=\"usual\">{}</span>{}",
                usual,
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
            found.verdict.map_or(String::new(), |cause| {
                format!("<b>{cause}</b>: {}", escaped(&found.why, LONGEST_NOTE))
            }),
        ]
    };
    let headings = ["Column", "Key", "Found", "Usual"]
        .map(Heading::text)
        .into_iter();
    let headings = headings
        .chain(["Rows", "First row"].map(Heading::number))
        .chain(["Outcome", "Verdict"].map(Heading::text));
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
