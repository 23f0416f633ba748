//! Where a grid's gaps lie, on its two largest axes.

use std::cmp::Reverse;
use std::ops::Range;

use super::page::{Page, escaped, percent, short};
use crate::GridReport;
use crate::search::grid::Coverage;
use crate::text::{counted, number};

const MOST_LINES: usize = 40;
const MOST_MARKS: usize = 96;
const MOST_TICKS: usize = 8;
const LONGEST_LABEL: usize = 24;

const SHADES: [&str; 5] = [
    "present",
    "under 10% missing",
    "under half",
    "half or more",
    "missing",
];

/// One line of the map: its label, and the share that is missing at each mark.
type Line = (String, Vec<Option<f64>>);

pub(super) fn label(coverage: &Coverage, axis: usize, position: u128) -> String {
    match coverage.grid().text_at(axis, position).as_deref() {
        None => "(null)".into(),
        Some("") => "(empty)".into(),
        Some(text) => escaped(text, LONGEST_LABEL),
    }
}

/// The positions with most gaps, and how many each has.
pub(super) fn worst(
    mut gaps: Vec<(Range<u128>, u128)>,
    most: usize,
) -> impl Iterator<Item = (u128, u128)> {
    gaps.sort_by_key(|&(_, missing)| Reverse(missing));
    (gaps
        .into_iter()
        .flat_map(|(run, missing)| run.zip(std::iter::repeat(missing))))
    .take(most)
}

fn shade(share: f64) -> usize {
    match share {
        0.0 => 0,
        ..0.1 => 1,
        ..0.5 => 2,
        ..1.0 => 3,
        _ => 4,
    }
}

pub(super) fn heat_map(report: &GridReport, coverage: &Coverage, page: &mut Page) {
    if report.combinations == 0 {
        return;
    }
    let (name, size) = (
        |axis: usize| report.axes[axis].name(),
        |axis: usize| report.axes[axis].size,
    );
    let is_span =
        |axis: usize| (report.spans.as_ref()).is_some_and(|spans| spans.axis == name(axis));
    let has_steps = |axis: usize| report.steps.iter().any(|steps| steps.axis == name(axis));
    let mut axes = Vec::from_iter(0..report.axes.len());
    axes.sort_by_key(|&axis| Reverse((is_span(axis), size(axis))));
    axes.truncate(2);
    // Time runs across, where neighbours can share a mark.
    axes.sort_by_key(|&axis| Reverse((is_span(axis), has_steps(axis), size(axis))));
    let across = axes[0];
    let step = size(across).div_ceil(MOST_MARKS as u128);
    let mut lead = format!("{} across", short(&name(across)));
    if step > 1 {
        lead += &format!(", {} to a mark", counted(step, "value"));
    }
    let lines = match axes.get(1) {
        None => vec![(String::new(), only_line(coverage, size(across), step))],
        Some(&down) => {
            let mut positions = Vec::from_iter(0..size(down).min(MOST_LINES as u128));
            lead += &format!("; {} down", short(&name(down)));
            if size(down) > MOST_LINES as u128 {
                let is_complete = report.missing == 0;
                if !is_complete {
                    positions = worst(coverage.missing_along(down), MOST_LINES)
                        .map(|(position, _)| position)
                        .collect();
                    positions.sort_unstable();
                }
                let choice = if is_complete {
                    "that come first"
                } else {
                    "with most gaps"
                };
                lead += &format!(
                    ": the {} of {} {choice}",
                    positions.len(),
                    number(size(down))
                );
            }
            let labels = positions
                .iter()
                .map(|&position| label(coverage, down, position));
            labels
                .zip(coverage.map(down, &positions, across, MOST_MARKS))
                .collect()
        }
    };
    page.section("Gaps", &format!("{lead}."));
    let starts = (0..size(across).div_ceil(step)).map(|mark| label(coverage, across, mark * step));
    draw(&lines, &Vec::from_iter(starts), step > 1, page);
}

/// The shares of a grid with one axis.
fn only_line(coverage: &Coverage, size: u128, step: u128) -> Vec<Option<f64>> {
    let gaps = coverage.missing_along(0);
    let share = |mark: u128| {
        let (start, end) = (mark * step, size.min((mark * step).saturating_add(step)));
        let overlaps = gaps
            .iter()
            .map(|(run, _)| run.end.min(end).saturating_sub(run.start.max(start)));
        Some(overlaps.sum::<u128>() as f64 / (end - start) as f64)
    };
    (0..size.div_ceil(step)).map(share).collect()
}

/// `starts` has the first value of each mark.
fn draw(lines: &[Line], starts: &[String], has_runs: bool, page: &mut Page) {
    let tick = |marks: &[String]| {
        format!(
            "<span style=\"flex:0 0 {:.3}%\">{}</span>",
            100.0 * marks.len() as f64 / starts.len() as f64,
            marks[0]
        )
    };
    let ticks = String::from_iter(starts.chunks(starts.len().div_ceil(MOST_TICKS)).map(tick));
    page.push(&format!(
        "<div class=\"card\"><div class=\"map\"><span></span><div class=\"ticks\">{ticks}</div>"
    ));
    let (from, mut is_used) = (if has_runs { "from " } else { "" }, [false; SHADES.len()]);
    for (label, shares) in lines {
        let mut mark = |(share, start): (&Option<f64>, &String)| {
            let Some(share) = *share else {
                return "<u></u>".into();
            };
            is_used[shade(share)] = true;
            format!(
                "<u class=\"heat{}\" title=\"{from}{start}: {} missing\"></u>",
                shade(share),
                percent((share * 1e9).ceil() as u128, 1_000_000_000)
            )
        };
        page.push(&format!(
            "<span>{label}</span><div>{}</div>",
            String::from_iter(shares.iter().zip(starts).map(&mut mark))
        ));
    }
    page.push("</div></div>");
    let used = SHADES
        .iter()
        .enumerate()
        .filter(|&(shade, _)| is_used[shade]);
    let mut legend =
        Vec::from_iter(used.map(|(shade, meaning)| {
            format!("<span><u class=\"heat{shade}\"></u>{meaning}</span>")
        }));
    let has_outside = lines.iter().any(|(_, shares)| shares.contains(&None));
    legend.extend(has_outside.then(|| "<span>blank: outside the span</span>".into()));
    page.push(&format!(
        "<p class=\"aside legend\">{}</p>",
        legend.join(" ")
    ));
}
