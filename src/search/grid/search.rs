//! Finding axes of one column each.
//!
//! A depth-first search over sets of columns, most distinct values first. Any subset of true axes
//! fills its own product at least as well as the whole grid does, and none of its combinations
//! has more rows than the remaining axes have room for. Measurements fail both tests early.

use std::cmp::Reverse;
use std::sync::Arc;

use super::bounds::{Bounds, combinations};
use super::rank::{Kind, rank};
use crate::search::options::Amount;
use crate::search::work::Work;
use crate::table::{Grouping, Relation};

pub(super) struct Axes {
    /// Those that the search chose, in the table's order.
    pub columns: Vec<usize>,
    pub missing: u64,
    repeats: u64,
}

struct Search<'a> {
    table: &'a Relation,
    bounds: Bounds,
    /// How many axes were given.
    given: usize,
    candidates: Vec<usize>,
    kinds: Vec<Kind>,
    /// The product of the sizes of the candidates from each position on.
    reach: Vec<u64>,
    chosen: Vec<usize>,
    sets_tried: u64,
    best: Option<Axes>,
    work: &'a mut Work,
}

/// The single columns that make a grid together with the `given` axes, of which there may be none.
pub(super) fn find_axes(
    table: &Relation,
    given: &[Vec<usize>],
    max_missing: Amount,
    work: &mut Work,
) -> Option<Axes> {
    let bounds = Bounds::new(table, max_missing);
    let (groups, cells) = (table.group_by(&given.concat()), combinations(table, given));
    if !given.is_empty() && bounds.repeats(&groups) <= bounds.most_repeats {
        return bounds.could_be_axes(&groups, cells).then(|| Axes {
            columns: Vec::new(),
            missing: cells - groups.count() as u64,
            repeats: bounds.repeats(&groups),
        });
    }
    let mut search = Search {
        table,
        bounds,
        given: given.len(),
        candidates: Vec::new(),
        kinds: table
            .columns()
            .iter()
            .map(|column| rank(column).kind)
            .collect(),
        reach: Vec::new(),
        chosen: Vec::new(),
        sets_tried: 0,
        best: None,
        work,
    };
    search.list_candidates();
    search.extend(&groups, cells, 0);
    let tried = search.sets_tried;
    search
        .best
        .filter(|axes| !bounds.may_be_luck(axes.missing, axes.repeats, tried))
}

impl Search<'_> {
    fn size(&self, column: usize) -> u64 {
        self.table.column(column).distinct() as u64
    }

    fn list_candidates(&mut self) {
        let mut columns: Vec<usize> = (0..self.table.width()).collect();
        columns.retain(|&column| {
            self.size(column) > 1
                && self
                    .bounds
                    .could_be_axes(self.table.column(column).groups(), self.size(column))
        });
        columns.sort_by_key(|&column| {
            (
                Reverse(self.size(column)),
                self.kinds[column] >= Kind::Number,
            )
        });
        self.candidates = self.table.without_equivalents(columns);
        self.reach = vec![1; self.candidates.len() + 1];
        for position in (0..self.candidates.len()).rev() {
            self.reach[position] =
                self.reach[position + 1].saturating_mul(self.size(self.candidates[position]));
        }
    }

    /// Whether candidates from `from` on can multiply `cells` into the bounds. Arithmetic alone.
    fn can_complete(&mut self, cells: u64, from: usize) -> bool {
        if cells >= self.bounds.least_cells
            || cells.saturating_mul(self.reach[from]) < self.bounds.least_cells
        {
            return (self.bounds.least_cells..=self.bounds.most_cells).contains(&cells);
        }
        let mut last_size = 0;
        for position in from..self.candidates.len() {
            let size = self.size(self.candidates[position]);
            if !self.work.afford(2) {
                break;
            }
            if std::mem::replace(&mut last_size, size) != size
                && self.can_complete(cells.saturating_mul(size), position + 1)
            {
                return true;
            }
        }
        false
    }

    fn extend(&mut self, groups: &Arc<Grouping>, cells: u64, from: usize) {
        let rows = self.table.rows();
        for position in from..self.candidates.len() {
            let column = self.candidates[position];
            let cells = cells.saturating_mul(self.size(column));
            if !self.work.afford(1) || self.work.ran_out() {
                return;
            }
            if !self.can_complete(cells, position + 1) || !self.work.afford(3 * rows as u64 + 256) {
                continue;
            }
            self.sets_tried += 1;
            let finer = Grouping::of(rows, [groups, self.table.column(column).groups()]);
            if !self.bounds.could_be_axes(&finer, cells) {
                continue;
            }
            self.chosen.push(column);
            let repeats = (rows - finer.count()) as u64;
            if repeats > self.bounds.most_repeats {
                self.extend(&finer, cells, position + 1);
            } else if self.given + self.chosen.len() > 1 {
                self.consider(cells - finer.count() as u64, repeats);
            }
            self.chosen.pop();
        }
    }

    fn consider(&mut self, missing: u64, repeats: u64) {
        if self.bounds.is_like_chance(missing, repeats) {
            return;
        }
        let mut columns = self.chosen.clone();
        columns.sort_unstable();
        let found = Axes {
            columns,
            missing,
            repeats,
        };
        let order = |axes: &Axes| {
            let measurements = axes
                .columns
                .iter()
                .filter(|&&column| self.kinds[column] == Kind::Measurement)
                .count();
            (
                axes.repeats,
                axes.missing,
                Reverse(axes.columns.len()),
                measurements,
                axes.columns.clone(),
            )
        };
        if self
            .best
            .as_ref()
            .is_none_or(|best| order(&found) < order(best))
        {
            self.best = Some(found);
        }
    }
}
