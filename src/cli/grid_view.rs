//! A grid as people read it: its shape, its gaps and where they lie, and its repeats.

use std::borrow::Cow;
use std::cmp::Reverse;

use unicode_width::UnicodeWidthStr;

use super::console::Console;
use super::preview::{clipped, first_rows, padded, terminal_width, visible, wrapped};
use super::split_view::{percent, product};
use crate::search::grid::{Coverage, Grid};
use crate::table::Relation;
use crate::text::{counted, listed, number, printable, quoted};
use crate::{Amount, Result};

const MAP_LINES: usize = 12;
const LABEL_WIDTH: usize = 24;
const WORST_VALUES: usize = 4;

fn axis_names(grid: &Grid) -> Vec<Cow<'_, str>> {
    (0..grid.axes.len())
        .map(|axis| printable(grid.lead(axis).name()))
        .collect()
}

pub(super) fn show_none(table: &Relation, max_missing: Amount, console: &Console) -> Result<()> {
    console.print(&console.bold("No grid found."))?;
    console.print(&wrapped(&format!("No two or more columns identify the rows with at most {max_missing} of their combinations missing."), ""))?;
    let Some(nearest) = console.with_bar("looking further", |_| Grid::nearest(table)) else {
        return console.print("Name the axes with --axes, or allow more gaps with --max-missing.");
    };
    let names = axis_names(&nearest);
    let missing = Coverage::new(&nearest).missing();
    let (share, allowance) = (
        percent(missing, nearest.cells()),
        (100 * missing).div_ceil(nearest.cells()),
    );
    console.print(&wrapped(
        &format!(
            "The nearest is {}, with {share} missing: see it with --max-missing {allowance}%.",
            names.join(" × ")
        ),
        "",
    ))
}

pub(super) fn show(
    grid: &Grid,
    coverage: &Coverage,
    tiebreaker: Option<(usize, usize)>,
    limit: usize,
    console: &Console,
) -> Result<()> {
    let (missing, repeated) = (coverage.missing(), coverage.repeats.len());
    let names = axis_names(grid);
    let state = match (missing, repeated) {
        (0, 0) => "complete".into(),
        (0, _) => format!("none missing, {} repeated", number(repeated)),
        (_, 0) => format!(
            "{} missing ({}), none repeated",
            number(missing),
            percent(missing, grid.cells())
        ),
        _ => format!(
            "{} missing ({}), {} repeated",
            number(missing),
            percent(missing, grid.cells()),
            number(repeated)
        ),
    };
    let sizes = product(grid.axes.iter().map(|axis| axis.values.len()), " × ");
    console.print(&console.bold(&wrapped(
        &format!(
            "{}: {sizes} = {}, {state}",
            names.join(" × "),
            counted(grid.cells(), "combination")
        ),
        "",
    )))?;
    for (axis, name) in grid
        .axes
        .iter()
        .zip(&names)
        .filter(|(axis, _)| axis.columns.len() > 1)
    {
        console.print(&wrapped(
            &format!(
                "{name} determines {}.",
                listed(&grid.table.names_of(&axis.columns[1..]), 8)
            ),
            "",
        ))?;
    }
    if !grid.measures.is_empty() {
        console.print(&wrapped(
            &format!(
                "Measurements: {}.",
                listed(&grid.table.names_of(&grid.measures), 8)
            ),
            "",
        ))?;
    }

    if missing > 0 {
        if limit > 0 {
            console.print(&format!(
                "\n{}\n{}",
                console.bold("Missing"),
                first_rows(&coverage.missing_table(limit)?, limit, missing)
            ))?;
        }
        let gaps: Vec<Gaps> = (0..grid.axes.len())
            .map(|axis| Gaps::new(grid, coverage, axis))
            .collect();
        console.print(&format!("\n{}", console.bold("Most gaps")))?;
        gaps.iter()
            .try_for_each(|gaps| console.print(&wrapped(&gaps.summary(missing), "  ")))?;
        if let Some(map) = map(coverage, gaps, console) {
            console.print(&format!("\n{map}"))?;
        }
    }
    if repeated > 0 {
        if limit > 0 {
            console.print(&format!(
                "\n{}\n{}",
                console.bold("Repeated"),
                first_rows(&coverage.repeated_table(limit)?, limit, repeated as u128)
            ))?;
        }
        console.print(&wrapped(&repeat_advice(grid, coverage, tiebreaker)?, ""))?;
    }
    Ok(())
}

fn repeat_advice(
    grid: &Grid,
    coverage: &Coverage,
    tiebreaker: Option<(usize, usize)>,
) -> Result<String> {
    let surplus = coverage.surplus_rows();
    Ok(
        match tiebreaker.map(|(column, left)| (quoted(grid.table.column(column).name()), left)) {
            Some((name, 0)) => {
                format!("{name} would tell the repeats apart; if it is an axis, add it to --axes.")
            }
            Some((name, left)) => format!(
                "{name} would tell apart all but {} of the {}; if it is an axis, add it to --axes.",
                number(left),
                counted(surplus, "surplus row")
            ),
            None if grid.table.rows() - grid.table.distinct()?.rows() == surplus => {
                "The repeats are exact duplicates, which --distinct drops.".into()
            }
            None => "No single column tells the repeats apart.".into(),
        },
    )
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
    fn new(grid: &'a Grid, coverage: &Coverage, axis: usize) -> Self {
        let by_position = coverage.missing_along(axis);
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
        visible(Some(self.grid.lead(self.axis).name()))
    }

    fn label(&self, position: usize) -> String {
        let value = self
            .grid
            .lead(self.axis)
            .dictionary()
            .show(self.grid.axes[self.axis].values[position]);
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
fn map(coverage: &Coverage, mut gaps: Vec<Gaps>, console: &Console) -> Option<String> {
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
        .zip(coverage.map(down.axis, &positions, across.axis, step))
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
