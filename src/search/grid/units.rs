//! Finding the units of a panel in which each has its own span of time.
//!
//! Such a panel may fill little of its grid, so only the gaps inside the spans are held against it.

use std::sync::Arc;

use super::axis::Axis;
use super::bounds::{Bounds, NEAREST_MISSING};
use super::scale::Scale;
use crate::search::options::Amount;
use crate::search::work::Work;
use crate::table::{Grouping, Relation};
use crate::value::date::DateOrder;

/// The combinations from each unit's first value on `time` to its last.
pub(super) fn within_spans(units: &Grouping, time: &Axis) -> u128 {
    let (mut spans, mut unordered) = (vec![(u128::MAX, 0); units.count()], 0);
    for row in 0..units.rows() {
        let (position, span) = (
            time.position_of_row(row),
            &mut spans[units.codes().get(row) as usize],
        );
        if position < time.ordered() {
            *span = (span.0.min(position), span.1.max(position + 1));
        } else {
            unordered += 1;
        }
    }
    let lengths = spans.iter().map(|&(start, end)| end.saturating_sub(start));
    lengths.fold(unordered, u128::saturating_add)
}

/// The fewest columns, up to `widest`, that identify the rows together with `time` and the `given` columns.
pub(super) fn find_units(
    table: &Relation,
    time: &Axis,
    given: &[usize],
    widest: usize,
    max_missing: Amount,
    work: &mut Work,
) -> Option<Vec<usize>> {
    let (rows, bounds) = (table.rows(), Bounds::new(table, max_missing));
    // A measurement is a unit of one row.
    let has_histories = |units: &Grouping| 2 * units.count() <= rows;
    let is_candidate = |&column: &usize| {
        let values = table.column(column).groups();
        has_histories(values) && !time.groups().determines(values)
    };
    let candidates = table.without_equivalents((0..table.width()).filter(is_candidate).collect());
    let flaws = |units: &Arc<Grouping>| {
        let taken = Grouping::of(rows, [units, time.groups()]);
        let repeats =
            Some(bounds.repeats(&taken)).filter(|&repeats| repeats <= bounds.most_repeats)?;
        let cells = u64::try_from(within_spans(units, time)).ok()?;
        let missing = cells - taken.count() as u64;
        (bounds.allows_gaps(&taken, cells) && !bounds.is_like_chance(missing, repeats))
            .then_some((missing, repeats))
    };

    let (mut sets, mut tried) = (vec![Vec::new()], 0);
    for _ in 0..=widest {
        let (mut found, mut open) = (Vec::new(), Vec::new());
        for set in sets {
            if !work.afford((4 + 3 * set.len() as u64) * rows as u64 + 256) {
                break;
            }
            tried += 1;
            let units = table.group_by(&[given, &set].concat());
            if has_histories(&units) {
                found.extend(flaws(&units).map(|flaws| (flaws, set.clone())));
                open.push(set);
            }
        }
        if let Some(((missing, repeats), set)) = found
            .into_iter()
            .min_by_key(|((missing, repeats), _)| missing + repeats)
        {
            return (!bounds.may_be_luck(missing, repeats, tried)).then_some(set);
        }
        sets = Vec::new();
        for set in open.iter().take_while(|set| set.len() < widest) {
            let later = candidates
                .iter()
                .filter(|&column| set.last() < Some(column));
            sets.extend(
                later
                    .take_while(|_| work.afford(256))
                    .map(|&column| [&set[..], &[column]].concat()),
            );
        }
    }
    None
}

/// The column whose values come and go along the `columns` of a time, if that explains most of their gaps.
pub(super) fn staggered_unit(
    table: &Relation,
    columns: &[usize],
    dates: Option<DateOrder>,
    work: &mut Work,
) -> Option<usize> {
    const STEPS_TO_READ_A_VALUE: u64 = 256;
    let rows = table.rows();
    let values =
        (work.afford((columns.len() * rows) as u64)).then(|| table.group_by(columns).count())?;
    if !(3..rows).contains(&values) || !work.afford(STEPS_TO_READ_A_VALUE * values as u64) {
        return None;
    }
    let time = Axis::new(table, columns, dates);
    if !time.is_time() || !time.scale.as_ref().is_some_and(Scale::is_evident) {
        return None;
    }
    let [unit] = find_units(table, &time, &[], 1, NEAREST_MISSING, work)?[..] else {
        return None;
    };
    let (units, bounds) = (
        table.column(unit).groups(),
        Bounds::new(table, NEAREST_MISSING),
    );
    let (taken, within) = (
        Grouping::of(rows, [units, time.groups()]),
        within_spans(units, &time) as u64,
    );
    let (inside, outside) = (
        within - taken.count() as u64,
        (units.count() as u64 * values as u64).saturating_sub(within),
    );
    // Nobody asked, so it must not be luck among the pairs of columns.
    let is_luck = bounds.may_be_luck_among(
        inside,
        bounds.repeats(&taken),
        (table.width() - 2).pow(2) as f64,
    );
    (outside > inside && !is_luck).then_some(unit)
}
