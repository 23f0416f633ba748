//! Finding the axes of a grid.
//!
//! A depth-first search over sets of columns, most distinct values first. Any subset of true axes
//! fills its own product at least as well as the whole grid does, and none of its combinations
//! has more rows than the remaining axes have room for. Measurements fail both tests early.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::search::options::Amount;
use crate::search::profile::{Kind, rank};
use crate::search::work::Work;
use crate::table::{Grouping, Relation};

/// At most one row in this many may repeat an earlier combination.
const ROWS_PER_REPEAT: u64 = 10;

/// Up to this many sets of columns, a search is too short to get lucky.
const FEW_SETS: f64 = 200.0;

pub(super) struct Axes {
    /// In the table's order.
    pub columns: Vec<usize>,
    pub missing: u64,
    repeats: u64,
}

struct Search<'a> {
    table: &'a Relation,
    max_missing: Amount,
    /// The bounds on the number of combinations.
    least_cells: u64,
    most_cells: u64,
    most_repeats: u64,
    candidates: Vec<usize>,
    kinds: Vec<Kind>,
    /// The product of the sizes of the candidates from each position on.
    reach: Vec<u64>,
    chosen: Vec<usize>,
    sets_tried: u64,
    best: Option<Axes>,
    work: &'a mut Work,
}

pub(super) fn find_axes(table: &Relation, max_missing: Amount, work: &mut Work) -> Option<Axes> {
    let rows = table.rows() as u64;
    let most_repeats = rows / ROWS_PER_REPEAT;
    let mut search = Search {
        table,
        max_missing,
        least_cells: rows - most_repeats,
        most_cells: match max_missing {
            Amount::Percent(percent) => (rows as f64 / (1.0 - percent / 100.0) + 1e-6) as u64,
            Amount::Count(count) => rows.saturating_add(count),
        },
        most_repeats,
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
    search.extend(&Grouping::whole(table.rows()), 1, 0);
    // Among very many sets of columns, some fill their product by luck.
    let (rows, tried) = (rows as f64, search.sets_tried as f64);
    search.best.filter(|axes| {
        tried <= FEW_SETS
            || tried
                * chance_of_so_few(
                    axes.repeats,
                    chance_repeats(rows, rows + axes.missing as f64 - axes.repeats as f64),
                )
                < 0.1
    })
}

/// How many of `rows` rows would repeat a combination if they fell on `cells` at random.
fn chance_repeats(rows: f64, cells: f64) -> f64 {
    rows + cells * (-rows / cells).exp_m1()
}

/// An upper bound (Chernoff's) on the probability of at most `seen` events, where `expected` are usual.
fn chance_of_so_few(seen: u64, expected: f64) -> f64 {
    let seen = seen as f64;
    (seen - expected + seen * (expected / seen.max(1.0)).ln()).exp()
}

impl Search<'_> {
    fn size(&self, column: usize) -> u64 {
        self.table.column(column).distinct() as u64
    }

    fn list_candidates(&mut self) {
        let mut columns: Vec<usize> = (0..self.table.width()).collect();
        columns.retain(|&column| {
            self.size(column) > 1
                && self.could_be_axes(self.table.column(column).groups(), self.size(column))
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

    /// Whether columns with `cells` combinations, which group the rows as `groups`, pass both tests.
    fn could_be_axes(&self, groups: &Grouping, cells: u64) -> bool {
        let room = self.most_cells / cells;
        cells - groups.count() as u64 <= self.max_missing.of(cells)
            && groups
                .sizes()
                .iter()
                .map(|&size| u64::from(size).saturating_sub(room))
                .sum::<u64>()
                <= self.most_repeats
    }

    /// Whether candidates from `from` on can multiply `cells` into the bounds. Arithmetic alone.
    fn can_complete(&mut self, cells: u64, from: usize) -> bool {
        if cells >= self.least_cells || cells.saturating_mul(self.reach[from]) < self.least_cells {
            return (self.least_cells..=self.most_cells).contains(&cells);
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
            if !self.could_be_axes(&finer, cells) {
                continue;
            }
            self.chosen.push(column);
            let repeats = (rows - finer.count()) as u64;
            if repeats > self.most_repeats {
                self.extend(&finer, cells, position + 1);
            } else if self.chosen.len() > 1 {
                self.consider(cells - finer.count() as u64, repeats, cells);
            }
            self.chosen.pop();
        }
    }

    fn consider(&mut self, missing: u64, repeats: u64, cells: u64) {
        // Unrelated columns would repeat about this often by chance; a grid repeats far less.
        let by_chance = chance_repeats(self.table.rows() as f64, cells as f64);
        if missing + repeats > 0 && by_chance < 1.5 + 2.5 * repeats as f64 {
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
