//! Finding axes of several columns: the table's Cartesian factors, once its measurements are set aside.
//!
//! In a grid, every combination on some of the axes has about as many rows as any other. That holds
//! for no measurement.
//!
//! 1. A *seed* is a column, or a pair, whose values have even numbers of rows.
//! 2. The other side takes in each column that stays evenly spread over the seed's values, until
//!    the two sides identify the rows.
//! 3. The sides of the best seed are halved for as long as the grid has gaps to spare.

use std::cmp::Reverse;
use std::sync::Arc;

use super::axis::Axis;
use super::bounds::{Bounds, combinations};
use crate::search::options::Amount;
use crate::search::work::Work;
use crate::table::{Grouping, Relation};

/// More columns than this are a list of attributes, not an axis.
const WIDEST_AXIS: usize = 4;

/// Every way to halve a side is tried, so it has at most this many columns.
const WIDEST_SIDE: usize = 8;

/// Enough values to show whether some columns make dates.
const CALENDAR_SAMPLE: usize = 1024;

struct Sides {
    /// Missing combinations, and repeats.
    flaws: (u64, u64),
    seed: Vec<usize>,
    other: Vec<usize>,
}

struct Search<'a> {
    table: &'a Relation,
    bounds: Bounds,
    candidates: Vec<usize>,
    work: &'a mut Work,
}

/// The axes that make a grid together with the `given` ones, of which there may be none.
pub(super) fn find_axes(
    table: &Relation,
    given: &[Vec<usize>],
    max_missing: Amount,
    work: &mut Work,
) -> Option<Vec<Vec<usize>>> {
    let bounds = Bounds::new(table, max_missing);
    let is_candidate = |&column: &usize| {
        (2..=bounds.most_cells / 2).contains(&(table.column(column).distinct() as u64))
    };
    let candidates = table.without_equivalents((0..table.width()).filter(is_candidate).collect());
    let mut search = Search {
        table,
        bounds,
        candidates: candidates.clone(),
        work,
    };
    let singles = candidates.iter().map(|&column| vec![column]);
    let pairs = (candidates.iter().enumerate()).flat_map(|(at, &first)| {
        candidates[at + 1..]
            .iter()
            .map(move |&second| vec![first, second])
    });
    let sides = match given {
        [] => search
            .best(singles, false)
            .or_else(|| search.best(pairs, false))?,
        _ => search.best([given.concat()].into_iter(), true)?,
    };

    let mut axes = vec![sides.other];
    axes.extend(given.is_empty().then_some(sides.seed));
    let all = table.group_by(&[axes.concat(), given.concat()].concat());
    let fits = |axes: &[Vec<usize>]| {
        bounds.allows_gaps(
            &all,
            combinations(table, axes).saturating_mul(combinations(table, given)),
        )
    };
    while let Some(finer) = halved(table, &axes).filter(|finer| fits(finer)) {
        axes = finer;
    }
    // Any set of as many columns might have been the lucky one.
    let columns = axes.concat().len();
    let sets: f64 = (0..columns)
        .map(|taken| (candidates.len() - taken) as f64 / (taken + 1) as f64)
        .product();
    let widest = axes.iter().map(Vec::len).max()?;
    let is_sound = fits(&axes) && !bounds.may_be_luck_among(sides.flaws.0, sides.flaws.1, sets);
    (is_sound && (2..=WIDEST_AXIS).contains(&widest)).then_some(axes)
}

impl Search<'_> {
    fn joint(&mut self, first: &Arc<Grouping>, second: &Arc<Grouping>) -> Option<Arc<Grouping>> {
        let rows = self.table.rows();
        (self.work.afford(4 * rows as u64 + 256)).then(|| Grouping::of(rows, [first, second]))
    }

    fn best(&mut self, seeds: impl Iterator<Item = Vec<usize>>, is_given: bool) -> Option<Sides> {
        let mut finest_first = self.candidates.clone();
        finest_first.sort_by_key(|&column| Reverse(self.table.column(column).distinct()));
        let mut found: Vec<Sides> = Vec::new();
        for seed in seeds {
            let looks = if seed.len() > 1 {
                4 * self.bounds.rows
            } else {
                0
            };
            let is_perfect = found.last().is_some_and(|sides| sides.flaws == (0, 0));
            if is_perfect || self.work.ran_out() || !self.work.afford(looks + 256) {
                break;
            }
            let groups = self.table.group_by(&seed);
            let is_needed = |&column: &usize| self.table.column(column).distinct() < groups.count();
            // Of a pair that fills its own product, either column is a seed.
            let sizes = seed
                .iter()
                .map(|&column| self.table.column(column).distinct() as u64);
            let is_ragged = !self
                .bounds
                .allows_gaps(&groups, sizes.fold(1, u64::saturating_mul));
            if (seed.len() == 1 || is_given || (is_ragged && seed.iter().all(is_needed)))
                && 2 * groups.count() as u64 <= self.bounds.most_cells
                && self.bounds.could_be_axes(&groups, groups.count() as u64)
            {
                // A coarse measurement may look even, and shut out a true column. Keys tend to be fine, or first.
                let orders = [finest_first.clone(), self.candidates.clone()];
                found.extend(
                    orders
                        .iter()
                        .find_map(|order| self.grow(&seed, &groups, order)),
                );
            }
        }
        found.into_iter().min_by_key(|sides| {
            let rightmost = sides.seed.iter().chain(&sides.other).copied().max();
            (sides.flaws.0 + sides.flaws.1, rightmost)
        })
    }

    fn grow(
        &mut self,
        seed: &[usize],
        seed_groups: &Arc<Grouping>,
        order: &[usize],
    ) -> Option<Sides> {
        let (table, bounds, size) = (self.table, self.bounds, seed_groups.count() as u64);
        let mut other = Grouping::whole(table.rows());
        let mut flaws = (0, bounds.repeats(seed_groups));
        for &column in order.iter().filter(|column| !seed.contains(column)) {
            let column = table.column(column).groups();
            if flaws.1 == 0 || size * column.count() as u64 > bounds.most_cells {
                continue;
            }
            let finer = self.joint(&other, column)?;
            let cells = size * finer.count() as u64;
            if finer.count() == other.count() || cells > bounds.most_cells {
                continue;
            }
            let both = self.joint(seed_groups, &finer)?;
            let new = (cells - both.count() as u64, bounds.repeats(&both));
            // A measurement that is nearly constant would turn a repeat into several gaps.
            if new.0 + new.1 < flaws.0 + flaws.1
                && bounds.allows_gaps(&both, cells)
                && self.is_even(&both, seed_groups, &finer)
                && !is_noise(&both, seed_groups, &finer)
            {
                (other, flaws) = (finer, new);
            }
        }
        if flaws.1 > bounds.most_repeats || bounds.is_like_chance(flaws.0, flaws.1) {
            return None;
        }
        let other = self.leftmost_key(&other)?;
        (1..=WIDEST_SIDE).contains(&other.len()).then(|| Sides {
            flaws,
            seed: seed.to_vec(),
            other,
        })
    }

    /// Whether each group of `other` has about as many rows at every value of the seed.
    fn is_even(&self, both: &Grouping, seed: &Grouping, other: &Grouping) -> bool {
        let other_of = |&row: &u32| other.codes().get(row as usize) as usize;
        let mean = |row: &u32| f64::from(other.sizes()[other_of(row)]) / seed.count() as f64;
        let above = |(row, &size): (&u32, &u32)| (f64::from(size) - mean(row)).max(0.0);
        let excess: f64 = both.first_rows().iter().zip(both.sizes()).map(above).sum();
        // Each gap or repeat adds less than one.
        excess <= (self.bounds.most_cells - self.bounds.least_cells) as f64
    }

    /// The leftmost columns that group the rows as `groups` does, with none to spare.
    fn leftmost_key(&mut self, groups: &Arc<Grouping>) -> Option<Vec<usize>> {
        let (mut key, mut joint) = (Vec::new(), Grouping::whole(self.table.rows()));
        for column in self.candidates.clone() {
            let values = self.table.column(column).groups();
            if joint.count() < groups.count()
                && groups.determines(values)
                && !joint.determines(values)
            {
                joint = self.joint(&joint, values)?;
                key.push(column);
            }
        }
        for at in (0..key.len()).rev() {
            let others = [&key[..at], &key[at + 1..]].concat();
            self.work.charge(self.bounds.rows * others.len() as u64);
            if self.table.group_by(&others).count() == groups.count() {
                key = others;
            }
        }
        Some(key)
    }
}

/// Whether two groupings cross as if by chance. Large counts then look even, but those of a grid are
/// far more even, unless its gaps have a pattern, which makes them far less so.
fn is_noise(both: &Grouping, first: &Grouping, second: &Grouping) -> bool {
    let term = |(&row, &size): (&u32, &u32)| {
        let rows_in = |groups: &Grouping| {
            f64::from(groups.sizes()[groups.codes().get(row as usize) as usize])
        };
        f64::from(size).powi(2) / (rows_in(first) * rows_in(second))
    };
    let sum: f64 = both.first_rows().iter().zip(both.sizes()).map(term).sum();
    let chi_square = both.rows() as f64 * (sum - 1.0);
    let freedom = (first.count() - 1) as f64 * (second.count() - 1) as f64;
    (chi_square - freedom).abs() < (4.0 * (2.0 * freedom).sqrt()).min(freedom / 2.0)
}

/// `axes` with the one halved that adds the least share of gaps. A calendar is halved only if that adds none.
fn halved(table: &Relation, axes: &[Vec<usize>]) -> Option<Vec<Vec<usize>>> {
    let mut best: Option<(f64, Vec<Vec<usize>>)> = None;
    for (index, axis) in axes.iter().enumerate().filter(|(_, axis)| axis.len() > 1) {
        let values = table.project(axis).distinct().ok()?;
        let sample = values
            .take(&Vec::from_iter(
                0..values.rows().min(CALENDAR_SAMPLE) as u32,
            ))
            .ok()?;
        let subset =
            |mask: usize| Vec::from_iter((0..axis.len()).filter(|bit| mask >> bit & 1 == 1));
        let is_calendar = |&mask: &usize| {
            mask.count_ones() > 1 && Axis::new(&sample, &subset(mask), None).is_calendar()
        };
        let calendars: Vec<usize> = (1..1 << axis.len())
            .filter(|mask: &usize| mask.count_ones() as usize <= WIDEST_AXIS)
            .filter(is_calendar)
            .collect();
        for mask in 1..1 << (axis.len() - 1) {
            let halves = [subset(mask), subset(!mask)];
            let growth = combinations(&values, &halves) as f64 / values.rows() as f64;
            let cuts = |calendar: &usize| calendar & mask != 0 && calendar & !mask != 0;
            if (growth == 1.0 || !calendars.iter().any(cuts))
                && best.as_ref().is_none_or(|best| growth < best.0)
            {
                let mut finer = axes.to_vec();
                finer.splice(
                    index..=index,
                    halves.map(|half| half.iter().map(|&at| axis[at]).collect()),
                );
                best = Some((growth, finer));
            }
        }
    }
    best.map(|(_, finer)| finer)
}
