//! A grid as people read it: its shape, its gaps and where they lie, and its repeats.

mod spread;

use self::spread::{Spread, map};
use super::console::Console;
use super::failure::Result;
use super::preview::{first_rows, wrapped};
use crate::text::percent;
use crate::text::{counted, listed, number, printable, quoted};
use crate::{Grid, GridReport, Repeats, Spans, Table};

fn axis_names(report: &GridReport) -> String {
    let names: Vec<String> = report.axes.iter().map(|axis| axis.name()).collect();
    printable(&names.join(" × ")).into()
}

/// The combinations that should have a row.
fn expected(report: &GridReport) -> u128 {
    report
        .spans
        .as_ref()
        .map_or(report.combinations, |spans| spans.within)
}

/// The end of a sentence about the nearest grid, if there is one.
fn nearest(grid: &Grid, console: &Console) -> Option<String> {
    let nearest = console.with_bar(|| grid.nearest())?;
    let (missing, all) = (nearest.report().missing, expected(nearest.report()));
    Some(format!(
        "nearest is {}, with {} missing: see it with --max-missing {}%.",
        axis_names(nearest.report()),
        percent(missing, all),
        (100 * missing).div_ceil(all.max(1))
    ))
}

pub(super) fn show_none(grid: &Grid, console: &Console) -> Result<()> {
    let max_missing = grid.max_missing();
    console.print(&console.bold("No grid found."))?;
    console.print(&wrapped(&format!("No two or more columns identify the rows with at most {max_missing} of their combinations missing."), ""))?;
    match nearest(grid, console) {
        Some(nearest) => console.print(&wrapped(&format!("The {nearest}"), "")),
        None => console.print("Name the axes with --axes, or allow more gaps with --max-missing."),
    }
}

fn headline(report: &GridReport) -> String {
    let (missing, repeated) = (report.missing, report.repeated);
    let gaps = format!(
        "{} missing ({})",
        number(missing),
        percent(missing, expected(report))
    );
    let state = match (missing, repeated) {
        (0, 0) => "complete".into(),
        (0, _) => format!("none missing, {} repeated", number(repeated)),
        (_, 0) => format!("{gaps}, none repeated"),
        _ => format!("{gaps}, {} repeated", number(repeated)),
    };
    let sizes: Vec<String> = report.axes.iter().map(|axis| number(axis.size)).collect();
    let within = (report.spans.as_ref()).map_or(String::new(), |spans| {
        format!(" {} within the spans,", number(spans.within))
    });
    format!(
        "{}: {} = {},{within} {state}",
        axis_names(report),
        sizes.join(" × "),
        counted(report.combinations, "combination")
    )
}

/// `was_found` is false if the user named the axes.
pub(super) fn show(grid: &Grid, was_found: bool, limit: usize, console: &Console) -> Result<()> {
    let report = grid.report();
    let say = |sentence: String| console.print(&wrapped(&sentence, ""));
    let list = |title: &str, table: Table, rows: u128| match limit.min(table.num_rows()) {
        0 => Ok(()),
        _ => console.print(&format!(
            "\n{}\n{}",
            console.bold(title),
            first_rows(&table, limit, rows)
        )),
    };
    console.print(&console.bold(&wrapped(&headline(report), "")))?;
    for axis in report
        .axes
        .iter()
        .filter(|axis| axis.columns.len() > axis.own_columns)
    {
        let determined = listed(&axis.columns[axis.own_columns..], 8);
        say(format!(
            "{} determines {determined}.",
            printable(&axis.name())
        ))?;
    }
    for steps in report.steps.iter().filter(|steps| steps.counted) {
        say(format!(
            "{} goes in steps of {}.",
            printable(&steps.axis),
            steps.step
        ))?;
    }
    if !report.measures.is_empty() {
        say(format!("Measurements: {}.", listed(&report.measures, 8)))?;
    }
    if let Some(spans) = &report.spans {
        say(outside(spans))?;
    }
    // A compound axis takes for granted whichever of its combinations never occur.
    let is_plain_search =
        was_found && report.spans.is_none() && report.steps.iter().all(|steps| !steps.counted);
    if is_plain_search
        && report.axes.iter().any(|axis| axis.own_columns > 1)
        && let Some(nearest) = nearest(grid, console)
    {
        say(format!("With one column to an axis, the {nearest}"))?;
    }

    if report.missing > 0 {
        list("Missing", grid.missing(limit)?, report.missing)?;
        let spreads: Vec<Spread> = (0..report.axes.len())
            .map(|axis| Spread::new(grid, axis))
            .collect();
        console.print(&format!("\n{}", console.bold("Most gaps")))?;
        for spread in &spreads {
            console.print(&wrapped(&spread.summary(), "  "))?;
        }
        if let Some(map) = map(grid, spreads, console) {
            console.print(&format!("\n{map}"))?;
        }
    }
    if let Some(spans) = &report.spans {
        list(
            "Late starts",
            grid.late_starts(limit)?,
            spans.late_starts as u128,
        )?;
        list(
            "Early ends",
            grid.early_ends(limit)?,
            spans.early_ends as u128,
        )?;
    }
    if report.repeated > 0 {
        list("Repeated", grid.repeated(limit)?, report.repeated as u128)?;
        say(repeat_advice(grid))?;
    }
    Ok(())
}

/// What the spans leave uncounted.
fn outside(spans: &Spans) -> String {
    let ends = [
        (spans.late_starts, "late start", spans.before),
        (spans.early_ends, "early end", spans.after),
    ];
    let mut parts: Vec<String> = (ends.into_iter().filter(|&(units, ..)| units > 0))
        .map(|(units, noun, cells)| {
            format!(
                "{} ({})",
                counted(units, noun),
                counted(cells, "combination")
            )
        })
        .collect();
    parts.extend(
        (spans.absent_units > 0)
            .then(|| format!("{} with no row", counted(spans.absent_units, "unit"))),
    );
    match parts.is_empty() {
        true => format!("Every unit spans the whole of {}.", printable(&spans.axis)),
        false => format!("Not counted as missing: {}.", parts.join(", ")),
    }
}

fn repeat_advice(grid: &Grid) -> String {
    match grid.repeats() {
        Some(Repeats::Column { name, left: 0, .. }) => {
            format!(
                "{} would tell the repeats apart; if it is an axis, add it to --axes.",
                quoted(&name)
            )
        }
        Some(Repeats::Column {
            name,
            surplus,
            left,
            ..
        }) => format!(
            "{} would tell apart all but {} of the {}; if it is an axis, add it to --axes.",
            quoted(&name),
            number(left),
            counted(surplus, "surplus row")
        ),
        Some(Repeats::Duplicates) => {
            "The repeats are exact duplicates, which --distinct drops.".into()
        }
        _ => "No single column tells the repeats apart.".into(),
    }
}
