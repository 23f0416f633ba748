//! A result in words. The terminal, the report and the notebook all show this one description.

mod steps;

use std::fmt;

use arrow::datatypes::DataType;

use crate::search::explain::{self, Offer};
use crate::search::{Split, inflated_sums};
use crate::table::Dictionary;
use crate::table::types::{is_uuid, stored_type};
use crate::text::{counted, defect_terms, number, percent, printable, product, shell_word};
use crate::write::Plan;
use crate::{Cause, Conflict, Departure, InflatedSum, Link, SchemaTable};

const MOST_CONFLICTS: usize = 8;
const MOST_SUMS: usize = 4;

/// A result in words, for a front end to lay out. Users' text in its sentences is safe to print.
/// The wording may change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The result in one line, such as `67 rows = a join of 4 tables`.
    pub answer: String,
    /// The cells before and after, if the table splits.
    pub saving: Option<String>,
    /// The components.
    pub tables: Vec<SchemaTable>,
    /// How they join.
    pub joins: Vec<Link>,
    /// What else there is to know about the data.
    pub findings: Vec<Finding>,
}

/// A paragraph of a [`Description`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub topic: Topic,
    /// A sentence that leads to the lines.
    pub title: String,
    /// One line for each column concerned, up to a few.
    pub lines: Vec<String>,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// Sums that the flat table inflates.
    Sums,
    /// Cells that were repaired.
    Repairs,
    /// Columns that depart from their keys, and were left so.
    Departures,
    /// Values that changed or clash, and are kept.
    Versions,
    /// Values that may be mistakes, for a person to decide.
    Suspects,
    /// Tables that stand for several sets of the input's columns, and columns that refer to a table.
    Roles,
    /// Lists and numbered columns that became rows.
    ChildTables,
    /// Tables that were nearly drawn.
    Offers,
    /// Why one table was drawn, and its columns placed.
    Explanation,
}

impl Description {
    pub(crate) fn new(plan: &Plan) -> Self {
        let manifest = &plan.manifest;
        let table = |(entry, part): (&crate::Entry, &crate::factor::Part)| SchemaTable {
            name: entry.title(),
            key: part.identifier().to_vec(),
            columns: entry.columns.clone(),
            rows: entry.rows as usize,
            types: match plan.steps {
                Some(_) => Vec::from_iter(part.table.columns().iter().map(|column| {
                    type_name(column.dictionary(), column.dictionary().plain_type()).into()
                })),
                None => Vec::new(),
            },
        };
        let parts = plan.layout.tables.iter().map(|table| &table.part);
        let tables = Vec::from_iter(manifest.components.iter().zip(parts).map(table));
        let before = manifest.rows * manifest.columns.len() as u64;
        let after: u64 = manifest
            .entries()
            .map(|entry| entry.rows * entry.columns.len() as u64)
            .sum();
        Self {
            answer: answer(plan),
            saving: (tables.len() > 1).then(|| {
                format!(
                    "{} cells → {}, {}",
                    number(before),
                    number(after),
                    percent(after.into(), before.into())
                )
            }),
            findings: steps::findings(&plan.layout)
                .chain(sums(plan, &tables))
                .chain(conflicts(plan))
                .chain(reasons(plan.split))
                .collect(),
            tables,
            joins: plan.tree(),
        }
    }
}

/// The kind of the values that `column` has as `data_type`, in a word.
pub(crate) fn type_name(column: &Dictionary, data_type: &DataType) -> &'static str {
    match stored_type(data_type) {
        DataType::LargeUtf8 => "text",
        _ if is_uuid(column.field()) => "uuid",
        DataType::LargeBinary => "binary",
        DataType::Boolean => "boolean",
        DataType::Date32 | DataType::Date64 => "date",
        DataType::Timestamp(..) => "timestamp",
        DataType::Time32(_) | DataType::Time64(_) => "time",
        DataType::Null => "null",
        other if other.is_integer() => "integer",
        other if other.is_floating() => "float",
        other if other.is_decimal() => "decimal",
        other if other.is_nested() => "nested",
        _ => "interval",
    }
}

fn answer(plan: &Plan) -> String {
    let (options, manifest) = (&plan.split.options, &plan.manifest);
    let rows = counted(manifest.rows, "row");
    let on = match &options.shared[..] {
        [] => String::new(),
        shared => format!(" on {}", printable(&shared.join(", "))),
    };
    let columns = counted(manifest.columns.len(), "column");
    let sizes = manifest.components.iter().map(|entry| entry.rows);
    let answer = match manifest.components.len() {
        1 if options.schema.is_some() => {
            return format!("{rows}, {columns}: the table fits the schema");
        }
        1 if plan.links.len() > 1 => "one table, joined with itself".into(),
        1 => return format!("{rows}, {columns}: the table does not split{on}"),
        _ if plan.tree().iter().all(|link| link.on.is_empty()) => product(sizes, " × "),
        tables if options.wants_schema() => format!("a join of {tables} tables"),
        _ => product(sizes, " ⋈ ") + &on,
    };
    // A repaired row is both missing and extra, and the finding on repairs counts it.
    let [missing, extra] = [&manifest.missing, &manifest.extra].map(|entry| {
        entry
            .as_ref()
            .filter(|_| !options.repair)
            .map_or(0, |entry| entry.rows)
    });
    format!("{rows} = {answer}{}", defect_terms(missing, extra))
}

/// The first `most` of `lines`, and how many columns are left out.
fn first_of(lines: impl ExactSizeIterator<Item = String>, most: usize) -> Vec<String> {
    let more = lines.len().saturating_sub(most);
    let more = (more > 0).then(|| format!("… and {}", counted(more, "more column")));
    lines.take(most).chain(more).collect()
}

fn sums(plan: &Plan, tables: &[SchemaTable]) -> Option<Finding> {
    let sums = match plan.split.options.wants_schema() && plan.has_rows {
        true => (plan.layout).sums(inflated_sums(plan.split, &plan.origin.options.fill_down)),
        false => Vec::new(),
    };
    let line = |sum: &InflatedSum| {
        let [flat, actual] =
            [sum.flat, sum.actual].map(|total| decimal(total, sum.decimals.min(4)));
        let (column, table) = (
            printable(&sum.column),
            printable(&tables[sum.component].name),
        );
        format!("{column}: {flat} in the flat table, {actual} in {table}")
    };
    (!sums.is_empty()).then(|| Finding {
        topic: Topic::Sums,
        title: "The flat table repeats rows, which inflates a SUM".into(),
        lines: first_of(sums.iter().map(line), MOST_SUMS),
    })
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

/// A column's departures of one kind, with the first as an example, and the reason for its verdict.
fn conflict_line(conflict: &Conflict, examples: &[&Departure]) -> String {
    let is_whole = examples.len() == conflict.examples.len();
    let part = Conflict {
        rows: if is_whole {
            conflict.rows
        } else {
            examples.iter().map(|found| found.rows).sum()
        },
        examples: Vec::from_iter(examples.first().map(|&found| found.clone())),
        key: conflict.key.clone(),
        column: conflict.column.clone(),
        ..*conflict
    };
    match examples
        .first()
        .and_then(|found| Some((found.verdict?, printable(&found.why))))
    {
        Some((cause, why)) => format!("{part} ({cause}: {why})"),
        None => part.to_string(),
    }
}

fn conflicts(plan: &Plan) -> Vec<Finding> {
    let (split, is_normalizing) = (plan.split, plan.split.options.is_normalizing);
    let repaired = split.conflicts.iter().filter(|conflict| conflict.repaired);
    let cells = counted(repaired.map(|conflict| conflict.rows).sum::<u64>(), "cell");
    let rows = counted(
        plan.manifest.extra.as_ref().map_or(0, |entry| entry.rows),
        "row",
    );
    let topic_of = |conflict: &Conflict, found: &Departure| match found.verdict {
        _ if conflict.repaired => Topic::Repairs,
        _ if !is_normalizing && split.versions.is_empty() => Topic::Departures,
        Some(Cause::Slip | Cause::Suspect) => Topic::Suspects,
        _ => Topic::Versions,
    };
    let left = match split.options.repair {
        true => "Not repaired. A column that departs from its key stays with the parent table",
        false => {
            "Nothing was changed. A column that departs from its key stays with the parent table"
        }
    };
    let kept = match split.versions.is_empty() {
        true => "These look true, and are kept in the table above",
        false => "These look true, so a key has a row for each version of its values",
    };
    let titles = [
        (Topic::Repairs, format!("Repaired {cells} in {rows}")),
        (Topic::Departures, left.into()),
        (Topic::Versions, kept.into()),
        (
            Topic::Suspects,
            "These may be mistakes, and are kept as they are".into(),
        ),
    ];
    let finding = |(topic, title): (Topic, String)| {
        let line = |conflict: &Conflict| {
            let examples = Vec::from_iter(
                conflict
                    .examples
                    .iter()
                    .filter(|found| topic_of(conflict, found) == topic),
            );
            (!examples.is_empty()).then(|| conflict_line(conflict, &examples))
        };
        let lines = Vec::from_iter(split.conflicts.iter().filter_map(line));
        (!lines.is_empty()).then(|| Finding {
            topic,
            title,
            lines: first_of(lines.into_iter(), MOST_CONFLICTS),
        })
    };
    titles.into_iter().filter_map(finding).collect()
}

fn reasons(split: &Split) -> Vec<Finding> {
    let drawing = |offer: &Offer| format!("--table {}", shell_word(&offer.key.join(",")));
    let offers = explain::offers(split);
    let offered =
        match explain::nearest(split).filter(|_| split.parts.len() == 1 && offers.is_empty()) {
            Some((offer, why)) => Some((
                "The nearest to a table",
                format!("{offer}, but {why}; {} draws it", drawing(&offer)),
            )),
            None => (!offers.is_empty()).then(|| {
                let offers = Vec::from_iter(
                    offers
                        .iter()
                        .map(|offer| format!("{offer} with {}", drawing(offer))),
                );
                ("Nearly drawn", offers.join("; "))
            }),
        };
    let offered = offered.map(|(title, line)| Finding {
        topic: Topic::Offers,
        title: title.into(),
        lines: vec![line],
    });
    let explained = split
        .options
        .explain
        .then(|| explain::explanation(split))
        .into_iter()
        .flatten();
    let explained = explained.map(|(title, lines)| Finding {
        topic: Topic::Explanation,
        title,
        lines,
    });
    offered.into_iter().chain(explained).collect()
}

/// As plain text, with no regard for the width of a line.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.answer)?;
        if let Some(saving) = &self.saving {
            write!(f, "  ({saving})")?;
        }
        for table in self.joins.iter().map(|link| &self.tables[link.part]) {
            write!(
                f,
                "\n{}  {}",
                printable(&table.name),
                counted(table.rows, "row")
            )?;
            if !table.key.is_empty() {
                write!(f, "  key {}", printable(&table.key.join(", ")))?;
            }
            if !table.attributes().is_empty() {
                write!(f, "\n  {}", printable(&table.attributes().join(", ")))?;
            }
        }
        for finding in &self.findings {
            write!(f, "\n{}:\n  {}", finding.title, finding.lines.join("\n  "))?;
        }
        Ok(())
    }
}
