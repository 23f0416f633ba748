//! A grid as people read it: its shape, its gaps and where they lie, and its repeats.

use std::borrow::Cow;
use std::cmp::Reverse;

use unicode_width::UnicodeWidthStr;

use super::console::Console;
use super::failure::Result;
use super::numbers::{percent, product};
use super::preview::{clipped, first_rows, padded, terminal_width, visible, wrapped};
use crate::text::{counted, listed, number, printable, quoted};
use crate::{Grid, Repeats};

const MAP_LINES: usize = 12;
const LABEL_WIDTH: usize = 24;
const WORST_VALUES: usize = 4;

fn axis_names(grid: &Grid) -> Vec<Cow<'_, str>> {
    grid.report()
        .axes
        .iter()
        .map(|axis| printable(&axis.columns[0]))
        .collect()
}

pub(super) fn show_none(grid: &Grid, console: &Console) -> Result<()> {
    let max_missing = grid.max_missing();
    console.print(&console.bold("No grid found."))?;
    console.print(&wrapped(&format!("No two or more columns identify the rows with at most {max_missing} of their combinations missing."), ""))?;
    let Some(nearest) = console.with_bar(|| grid.nearest()) else {
        return console.print("Name the axes with --axes, or allow more gaps with --max-missing.");
    };
    let names = axis_names(&nearest);
    let (missing, all) = (nearest.report().missing, nearest.report().combinations);
    let (share, allowance) = (percent(missing, all), (100 * missing).div_ceil(all));
    console.print(&wrapped(
        &format!(
            "The nearest is {}, with {share} missing: see it with --max-missing {allowance}%.",
            names.join(" × ")
        ),
        "",
    ))
}

pub(super) fn show(grid: &Grid, limit: usize, console: &Console) -> Result<()> {
    let report = grid.report();
    let (missing, repeated) = (report.missing, report.repeated);
    let names = axis_names(grid);
    let state = match (missing, repeated) {
        (0, 0) => "complete".into(),
        (0, _) => format!("none missing, {} repeated", number(repeated)),
        (_, 0) => format!(
            "{} missing ({}), none repeated",
            number(missing),
            percent(missing, report.combinations)
        ),
        _ => format!(
            "{} missing ({}), {} repeated",
            number(missing),
            percent(missing, report.combinations),
            number(repeated)
        ),
    };
    let sizes = product(report.axes.iter().map(|axis| axis.size), " × ");
    console.print(&console.bold(&wrapped(
        &format!(
            "{}: {sizes} = {}, {state}",
            names.join(" × "),
            counted(report.combinations, "combination")
        ),
        "",
    )))?;
    for (axis, name) in report
        .axes
        .iter()
        .zip(&names)
        .filter(|(axis, _)| axis.columns.len() > 1)
    {
        console.print(&wrapped(
            &format!("{name} determines {}.", listed(&axis.columns[1..], 8)),
            "",
        ))?;
    }
    if !report.measures.is_empty() {
        console.print(&wrapped(
            &format!("Measurements: {}.", listed(&report.measures, 8)),
            "",
        ))?;
    }

    if missing > 0 {
        if limit > 0 {
            console.print(&format!(
                "\n{}\n{}",
                console.bold("Missing"),
                first_rows(&grid.missing(limit)?, limit, missing)
            ))?;
        }
        let gaps: Vec<Gaps> = (0..report.axes.len())
            .map(|axis| Gaps::new(grid, axis))
            .collect();
        console.print(&format!("\n{}", console.bold("Most gaps")))?;
        gaps.iter()
            .try_for_each(|gaps| console.print(&wrapped(&gaps.summary(missing), "  ")))?;
        if let Some(map) = map(grid, gaps, console) {
            console.print(&format!("\n{map}"))?;
        }
    }
    if repeated > 0 {
        if limit > 0 {
            console.print(&format!(
                "\n{}\n{}",
                console.bold("Repeated"),
                first_rows(&grid.repeated(limit)?, limit, repeated as u128)
            ))?;
        }
        console.print(&wrapped(&repeat_advice(grid), ""))?;
    }
    Ok(())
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

/// How the missing combinations spread over one axis.
struct Gaps<'a> {
    grid: &'a Grid,
    axis: usize,
    by_position: Vec<u128>,
    /// The positions that have gaps, most first.
    worst: Vec<usize>,
}

impl<'a> Gaps<'a> {
    fn new(grid: &'a Grid, axis: usize) -> Self {
        let by_position = grid.missing_along(axis);
        let mut worst: Vec<usize> = (0..by_position.len())
            .filter(|&position| by_position[position] > 0)
            .collect();
        worst.sort_by_key(|&position| Reverse(by_position[position]));
        Self {
            grid,
            axis,
            by_position,
            worst,
        }
    }

    fn name(&self) -> String {
        visible(Some(&self.grid.report().axes[self.axis].columns[0]))
    }

    fn label(&self, position: usize) -> String {
        let value = self.grid.value_text(self.axis, position);
        clipped(
            &if value.as_deref() == Some("") {
                "\"\"".into()
            } else {
                visible(value.as_deref())
            },
            LABEL_WIDTH,
        )
    }

    fn summary(&self, missing: u128) -> String {
        let top = &self.worst[..self.worst.len().min(WORST_VALUES)];
        let values: Vec<String> = top
            .iter()
            .map(|&position| {
                format!(
                    "{} ({})",
                    self.label(position),
                    number(self.by_position[position])
                )
            })
            .collect();
        let share = percent(
            top.iter().map(|&position| self.by_position[position]).sum(),
            missing,
        );
        let (affected, size) = (
            number(self.worst.len()),
            counted(self.by_position.len(), "value"),
        );
        format!(
            "{} ({affected} of {size} affected): {share} are at {}",
            self.name(),
            values.join(", ")
        )
    }
}

/// The two largest axes: down, the values with most gaps; across, all values, in runs if need be.
fn map(grid: &Grid, mut gaps: Vec<Gaps>, console: &Console) -> Option<String> {
    gaps.sort_by_key(|gaps| Reverse(gaps.by_position.len()));
    gaps.truncate(2);
    // Only the axis down has labels, which years and doses can do without. Otherwise the one
    // whose gaps are the more concentrated loses least by being cut to a few lines.
    gaps.sort_by_key(|gaps| {
        (
            gaps.label(0).starts_with(|c: char| c.is_ascii_digit()),
            1000 * gaps.worst.len() / gaps.by_position.len(),
        )
    });
    let [down, across] = &gaps[..] else {
        return None;
    };
    let mut positions: Vec<usize> = match down.by_position.len() <= MAP_LINES {
        true => (0..down.by_position.len()).collect(),
        false => down.worst.iter().copied().take(MAP_LINES).collect(),
    };
    positions.sort_unstable();
    let labels: Vec<String> = positions
        .iter()
        .map(|&position| down.label(position))
        .collect();
    let label_width = labels
        .iter()
        .map(|label| label.width())
        .max()?
        .min(terminal_width() / 2);
    let length = across.by_position.len();
    let step = length.div_ceil((terminal_width() - label_width - 4).min(64));

    let glyph = |&share: &f64| match share {
        0.0 => '·',
        1.0 => '█',
        ..0.5 => '░',
        _ => '▒',
    };
    let runs = if step > 1 {
        format!(", {step} to a mark")
    } else {
        String::new()
    };
    let title = format!(
        "Map: {} down, {} across ({} to {}{runs})",
        down.name(),
        across.name(),
        across.label(0),
        across.label(length - 1)
    );
    let mut lines = vec![console.bold(&wrapped(&title, ""))];
    for (label, shares) in labels
        .iter()
        .zip(grid.map(down.axis, &positions, across.axis, step))
    {
        lines.push(format!(
            "  {}  {}",
            padded(&clipped(label, label_width), label_width),
            shares.iter().map(glyph).collect::<String>()
        ));
    }
    let unshown = down.worst.len().saturating_sub(MAP_LINES);
    lines.extend((unshown > 0).then(|| format!("  … {} more with gaps", number(unshown))));
    lines.push(console.dim(&wrapped(
        "█ missing  ▒ half or more  ░ some  · present",
        "  ",
    )));
    Some(lines.join("\n"))
}
