//! What the counts of a grid leave out, and which option would explain its gaps.

use super::axis::{Axis, Place};
use super::figures::{Skipped, Steps};
use super::gaps::Coverage;
use super::names::{name_of, suggested};
use super::request::Request;
use super::scale::{Scale, is_time_like};
use super::shape::Grid;
use super::units::{staggered_unit, within_spans};
use crate::search::work::Work;
use crate::table::Relation;
use crate::text::{counted, listed, number, quoted};
use crate::value::date::DateOrder;

/// The runs of skipped steps, or the stray values, that a note spells out.
const NOTED_RUNS: usize = 4;

fn text(grid: &Grid, axis: &Axis, place: Place) -> String {
    axis.text_at(&grid.table, place).unwrap_or_default()
}

pub(crate) fn notes_on(coverage: &Coverage) -> Vec<String> {
    let grid = coverage.grid();
    let mut notes: Vec<String> = (0..grid.axes.len())
        .flat_map(|axis| notes_on_axis(grid, axis))
        .collect();
    if coverage.missing() > 0 && grid.span.is_none() {
        notes.extend(merger(coverage).or_else(|| span(coverage)));
    }
    notes
}

fn notes_on_axis(grid: &Grid, index: usize) -> Vec<String> {
    let (axis, name, mut notes) = (&grid.axes[index], quoted(&grid.name(index)), Vec::new());
    let Some(scale) = &axis.scale else {
        let is_declared =
            |&column: &usize| grid.table.column(column).dictionary().order().is_some();
        if grid.span == Some(index)
            && axis.size() > 2
            && !axis.own_columns().iter().all(is_declared)
        {
            let [first, last] = [0, axis.size() - 1]
                .map(|position| quoted(&text(grid, axis, axis.place(position))));
            notes.push(format!("{name} holds neither numbers nor dates, so its order is a guess: from {first} to {last}"));
        }
        return notes;
    };
    notes.extend(scale.guessed_order.map(|order| {
        let (first, other) = match order {
            DateOrder::DayFirst => ("day", "--month-first"),
            DateOrder::MonthFirst => ("month", "--day-first"),
        };
        format!("{name} is ambiguous: day and month cannot be told apart. It is read with the {first} first; {other} reads it the other way")
    }));
    let Some(steps) = Steps::of(grid, index) else {
        return notes;
    };
    if steps.skipped > 0 {
        let them = if steps.skipped == 1 { "it" } else { "them" };
        let outcome = match axis.is_regular {
            true => format!("--regular counts {them} as missing"),
            false => format!(
                "{} would count {them} as missing",
                suggested("--regular", &grid.name(index))
            ),
        };
        notes.push(format!(
            "{name} goes in steps of {}, but skips {}; {outcome}",
            steps.step,
            skipped_steps(&steps)
        ));
    }
    if steps.off_step > 0 && (axis.is_regular || steps.skipped > 0) {
        let texts = axis
            .strays()
            .take(NOTED_RUNS)
            .map(|value| text(grid, axis, Place::Value(value)));
        notes.push(format!(
            "{name} has {} off its steps of {}, kept as typed: {}{}",
            counted(steps.off_step, "value"),
            steps.step,
            listed(&Vec::from_iter(texts), NOTED_RUNS),
            if steps.off_step > NOTED_RUNS {
                ", …"
            } else {
                ""
            }
        ));
    }
    let merged = axis.other_spellings();
    if merged > 0 {
        notes.push(format!(
            "{name} has {} of a value that it already has, which --regular counts as the same",
            counted(merged, "other spelling")
        ));
    }
    notes
}

fn skipped_steps(steps: &Steps) -> String {
    let shown = &steps.runs[..steps.runs.len().min(NOTED_RUNS)];
    let run = |Skipped { first, last, steps }: &Skipped| match steps {
        1 => quoted(first),
        2 => listed(&[first, last], 2),
        _ => format!(
            "{} to {} ({} steps)",
            quoted(first),
            quoted(last),
            number(steps)
        ),
    };
    let runs = Vec::from_iter(shown.iter().map(run)).join(", ");
    match steps.skipped - shown.iter().map(|run| run.steps).sum::<u128>() {
        0 => runs,
        more => format!("{runs} and {} more", number(more)),
    }
}

/// Axes that would be better as one, because most gaps are combinations of them that never occur.
fn merger(coverage: &Coverage) -> Option<String> {
    let (grid, missing) = (coverage.grid(), coverage.missing());
    let count = grid.axes.len();
    if grid.axes.iter().any(|axis| axis.is_regular) {
        return None;
    }
    let times: Vec<usize> = (0..count)
        .filter(|&axis| grid.axes[axis].is_time())
        .collect();
    let pairs =
        (0..count).flat_map(|first| (first + 1..count).map(move |second| vec![first, second]));
    let mut work = Work::for_hint(grid.table.cells());
    let explained = |set: Vec<usize>| {
        let product: u128 = set.iter().map(|&axis| grid.axes[axis].size()).product();
        let occurring = grid.group_by(|axis| set.contains(&axis)).count() as u128;
        ((product - occurring) * (grid.cells / product), set)
    };
    let (explained, set) = ([times].into_iter().chain(pairs))
        .filter(|set| (2..count).contains(&set.len()))
        .take_while(|_| work.afford(grid.table.rows() as u64 + 256))
        .map(explained)
        .min_by_key(|(explained, _)| missing - explained)?;
    let merged = Vec::from_iter(set.iter().map(|&axis| grid.name(axis))).join("+");
    let kept = (0..count).filter(|axis| !set[1..].contains(axis));
    let axes = Vec::from_iter(kept.map(|axis| {
        if axis == set[0] {
            merged.clone()
        } else {
            grid.name(axis)
        }
    }));
    (explained > missing / 2).then(|| {
        format!(
            "{} of the {} missing are at combinations of {} that no row has; {} leaves those out",
            number(explained),
            number(missing),
            listed(&Vec::from_iter(set.iter().map(|&axis| grid.name(axis))), 8),
            suggested("--axes", &axes.join(","))
        )
    })
}

/// The axis on which most gaps are late starts and early ends. Time comes before other numbers.
fn span(coverage: &Coverage) -> Option<String> {
    let (grid, missing) = (coverage.grid(), coverage.missing());
    let has_time = grid.axes.iter().any(Axis::is_time);
    let is_candidate = |&axis: &usize| {
        let axis = &grid.axes[axis];
        let is_ordered =
            axis.is_time() || (!has_time && axis.scale.as_ref().is_some_and(Scale::is_evident));
        is_ordered && axis.ordered() > 2
    };
    let outside = |axis: usize| {
        let (units, time) = (grid.group_by(|other| other != axis), &grid.axes[axis]);
        let all = (units.count() as u128).saturating_mul(time.ordered());
        (
            all.saturating_sub(within_spans(&units, time)).min(missing),
            axis,
        )
    };
    let (outside, axis) = (0..grid.axes.len())
        .filter(is_candidate)
        .map(outside)
        .max()?;
    (outside > missing / 2).then(|| {
        format!(
            "{} of the {} missing lie before a unit's first {} or after its last; {} counts only the gaps between",
            number(outside),
            number(missing),
            quoted(&grid.name(axis)),
            suggested("--span", &grid.name(axis))
        )
    })
}

/// A panel that is no grid only because its units come and go, if a quick look finds one.
pub(crate) fn notes_without_grid(table: &Relation, request: &Request) -> Option<String> {
    if request.span.is_some() {
        return None;
    }
    let mut work = Work::for_hint(table.cells());
    let timely: Vec<usize> = (0..table.width())
        .filter(|&column| is_time_like(table.column(column)))
        .collect();
    let mut times = (1..=3).flat_map(|width| timely.windows(width));
    let (time, unit) = times.find_map(|time| {
        let unit = staggered_unit(table, time, request.dates, &mut work)?;
        (!timely.contains(&unit)).then(|| (name_of(table, time), table.column(unit).name()))
    })?;
    Some(format!(
        "this may be a panel in which each {} has its own first and last {}; see {} {}",
        quoted(unit),
        quoted(&time),
        suggested("--axes", &format!("{unit},{time}")),
        suggested("--span", &time)
    ))
}
