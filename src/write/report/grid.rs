//! The page for a grid.

use super::heat_map::{heat_map, label, worst};
use super::page::{Heading, Page, escaped, percent, short};
use crate::read::Origin;
use crate::search::grid::{Coverage, List};
use crate::text::product;
use crate::text::{counted, number};
use crate::{Axis, GridReport, Result};

const MOST_AXES: usize = 30;
const WORST_VALUES: usize = 4;
const FIRST_ROWS: usize = 15;

pub(crate) fn grid_page(
    report: &GridReport,
    coverage: Option<&Coverage>,
    origin: &Origin,
) -> Result<String> {
    let Some(coverage) = coverage else {
        let mut page = Page::new(origin, "No grid was found");
        page.aside("No columns identify the rows with few enough of their combinations missing.");
        return Ok(page.finish(&report.notes));
    };
    let names = escaped(
        &Vec::from_iter(report.axes.iter().map(Axis::name)).join(" × "),
        120,
    );
    let state = match (report.missing, report.repeated) {
        (0, 0) => "complete".into(),
        (missing, repeated) => {
            format!("{} missing, {} repeated", number(missing), number(repeated))
        }
    };
    let mut page = Page::new(origin, &format!("{names}: {state}"));
    let within = if report.spans.is_some() {
        " within the spans"
    } else {
        ""
    };
    page.figures(&[
        (number(report.rows), "rows in the input".into()),
        (
            number(report.combinations),
            format!(
                "combinations: {}",
                product(report.axes.iter().map(|axis| axis.size), " × ")
            ),
        ),
        (
            percent(report.missing, coverage.expected()),
            format!("of {}{within} are missing", number(coverage.expected())),
        ),
        (number(report.repeated), "with more than one row".into()),
    ]);
    heat_map(report, coverage, &mut page);
    axes(report, coverage, &mut page);

    let spans = report.spans.as_ref();
    let lists = [
        ("Missing", List::Missing, report.missing, "combination"),
        (
            "Repeated",
            List::Repeated,
            report.repeated as u128,
            "combination",
        ),
        (
            "Late starts",
            List::LateStarts,
            spans.map_or(0, |spans| spans.late_starts as u128),
            "unit",
        ),
        (
            "Early ends",
            List::EarlyEnds,
            spans.map_or(0, |spans| spans.early_ends as u128),
            "unit",
        ),
    ];
    for (title, list, count, noun) in lists.into_iter().filter(|&(_, _, count, _)| count > 0) {
        let cause =
            (report.distinguishing_column.as_deref()).filter(|_| matches!(list, List::Repeated));
        let cause = cause.map_or(String::new(), |column| {
            format!(
                " The column {} tells most of their rows apart.",
                short(column)
            )
        });
        page.section(title, &format!("{}.{cause}", counted(count, noun)));
        if page.has_room() {
            let rows = coverage.list(list, FIRST_ROWS)?;
            page.rows(&rows, FIRST_ROWS, |column| {
                Heading::text(short(rows.column(column).name()))
            });
            page.left_out(count, rows.rows(), noun);
        }
    }
    Ok(page.finish(&report.notes))
}

fn axes(report: &GridReport, coverage: &Coverage, page: &mut Page) {
    page.section("Axes", "");
    let row = |(index, axis): (usize, &Axis)| {
        let gaps = coverage.missing_along(index);
        let affected: u128 = gaps.iter().map(|(run, _)| run.end - run.start).sum();
        let value = |(position, missing)| {
            format!("{} ({})", label(coverage, index, position), number(missing))
        };
        let steps = report.steps.iter().find(|steps| steps.axis == axis.name());
        vec![
            short(&axis.name()),
            number(axis.size),
            number(affected),
            steps.map_or(String::new(), |steps| match steps.skipped {
                0 => short(&steps.step),
                skipped => format!("{}, {} skipped", short(&steps.step), number(skipped)),
            }),
            Vec::from_iter(worst(gaps, WORST_VALUES).map(value)).join(", "),
        ]
    };
    let headings = [
        Heading::text("Axis"),
        Heading::number("Values"),
        Heading::number("With gaps"),
        Heading::text("Step"),
        Heading::text("Most gaps"),
    ];
    page.table(
        &headings,
        report.axes.iter().enumerate().take(MOST_AXES).map(row),
    );
    page.left_out(report.axes.len() as u128, MOST_AXES, "line");
}
