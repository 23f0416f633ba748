//! Where the gaps of a grid lie: a line for each axis, and a map.

use std::cmp::Reverse;

use unicode_width::UnicodeWidthStr;

use super::super::console::Console;
use super::super::preview::{clipped, padded, terminal_width, visible, wrapped};
use crate::text::percent;
use crate::text::{counted, number};
use crate::{Axis, Gaps, Grid};

const MAP_LINES: usize = 12;
const MAP_WIDTH: usize = 64;
const LABEL_WIDTH: usize = 25;
const WORST_VALUES: usize = 4;

/// How the missing combinations spread over one axis.
pub(super) struct Spread<'a> {
    grid: &'a Grid,
    index: usize,
    axis: &'a Axis,
    /// Most first.
    gaps: Vec<Gaps>,
}

impl<'a> Spread<'a> {
    pub fn new(grid: &'a Grid, index: usize) -> Self {
        let mut gaps = grid.missing_along(index);
        gaps.sort_by_key(|gaps| Reverse(gaps.missing));
        Self {
            grid,
            index,
            axis: &grid.report().axes[index],
            gaps,
        }
    }

    fn name(&self) -> String {
        visible(Some(&self.axis.name()))
    }

    fn label(&self, position: u128) -> String {
        match self.grid.value_text(self.index, position).as_deref() {
            Some("") => "\"\"".into(),
            value => clipped(&visible(value), LABEL_WIDTH),
        }
    }

    /// The number of positions that have gaps.
    fn affected(&self) -> u128 {
        self.gaps
            .iter()
            .map(|gaps| gaps.positions.end - gaps.positions.start)
            .sum()
    }

    /// The positions with most gaps, and how many each has.
    fn worst(&self, most: usize) -> impl Iterator<Item = (u128, u128)> {
        let each = |gaps: &Gaps| gaps.positions.clone().zip(std::iter::repeat(gaps.missing));
        self.gaps.iter().flat_map(each).take(most)
    }

    pub fn summary(&self) -> String {
        let value = |(position, missing)| format!("{} ({})", self.label(position), number(missing));
        let missing = self.worst(WORST_VALUES).map(|(_, missing)| missing).sum();
        format!(
            "{} ({} of {} affected): {} are at {}",
            self.name(),
            number(self.affected()),
            counted(self.axis.size, "value"),
            percent(missing, self.grid.report().missing),
            Vec::from_iter(self.worst(WORST_VALUES).map(value)).join(", ")
        )
    }

    fn has_spans(&self) -> bool {
        (self.grid.report().spans.as_ref()).is_some_and(|spans| spans.axis == self.axis.name())
    }
}

fn glyph(share: &Option<f64>) -> char {
    match share {
        None => ' ',
        Some(0.0) => '·',
        Some(1.0) => '█',
        Some(..0.5) => '░',
        _ => '▒',
    }
}

/// The two largest axes: down, the values with most gaps; across, all values, in runs if need be.
pub(super) fn map(grid: &Grid, mut spreads: Vec<Spread>, console: &Console) -> Option<String> {
    spreads.sort_by_key(|spread| Reverse((spread.has_spans(), spread.axis.size)));
    spreads.truncate(2);
    // Only the axis down has labels, which years and doses can do without. Otherwise the one
    // whose gaps are the more concentrated loses least by being cut to a few lines.
    spreads.sort_by_key(|spread| {
        let steps = grid
            .report()
            .steps
            .iter()
            .find(|steps| steps.axis == spread.axis.name());
        (
            spread.has_spans(),
            steps.is_some_and(|steps| steps.counted),
            steps.is_some() || spread.label(0).starts_with(|c: char| c.is_ascii_digit()),
            spread.affected().saturating_mul(1000) / spread.axis.size,
        )
    });
    let [down, across] = &spreads[..] else {
        return None;
    };
    let mut positions: Vec<u128> = match down.axis.size <= MAP_LINES as u128 {
        true => (0..down.axis.size).collect(),
        false => down
            .worst(MAP_LINES)
            .map(|(position, _)| position)
            .collect(),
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
    let width = (terminal_width() - label_width - 4).min(MAP_WIDTH);
    let runs = match across.axis.size.div_ceil(width as u128) {
        1 => String::new(),
        step => format!(", {} to a mark", number(step)),
    };
    let title = format!(
        "Map: {} down, {} across ({} to {}{runs})",
        down.name(),
        across.name(),
        across.label(0),
        across.label(across.axis.size - 1)
    );
    let mut lines = vec![console.bold(&wrapped(&title, ""))];
    for (label, shares) in labels
        .iter()
        .zip(grid.map(down.index, &positions, across.index, width))
    {
        let (label, marks) = (
            clipped(label, label_width),
            String::from_iter(shares.iter().map(glyph)),
        );
        lines.push(format!(
            "  {}  {}",
            padded(&label, label_width),
            marks.trim_end()
        ));
    }
    let unshown = down.affected().saturating_sub(MAP_LINES as u128);
    lines.extend((unshown > 0).then(|| format!("  … {} more with gaps", number(unshown))));
    let outside = if across.has_spans() {
        "  blank: outside the span"
    } else {
        ""
    };
    let legend = format!("█ missing  ▒ half or more  ░ some  · present{outside}");
    lines.push(console.dim(&wrapped(&legend, "  ")));
    Some(lines.join("\n"))
}
