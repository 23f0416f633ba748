//! What a set of columns must meet to count as the axes of a grid.

use crate::search::options::Amount;
use crate::table::{Grouping, Relation};

/// How sparse a grid may be and still be worth naming as the nearest.
pub(super) const NEAREST_MISSING: Amount = Amount::Percent(40.0);

/// At most one row in this many may repeat an earlier combination.
const ROWS_PER_REPEAT: u64 = 10;

/// Up to this many sets of columns, a search is too short to get lucky.
const FEW_SETS: u64 = 200;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub rows: u64,
    pub max_missing: Amount,
    /// The bounds on the number of combinations.
    pub least_cells: u64,
    pub most_cells: u64,
    pub most_repeats: u64,
}

/// The size of the grid over `axes`, each of some columns.
pub(super) fn combinations(table: &Relation, axes: &[Vec<usize>]) -> u64 {
    let sizes = axes.iter().map(|axis| table.group_by(axis).count() as u64);
    sizes.fold(1, u64::saturating_mul)
}

impl Bounds {
    pub fn new(table: &Relation, max_missing: Amount) -> Self {
        let rows = table.rows() as u64;
        let most_repeats = rows / ROWS_PER_REPEAT;
        Self {
            rows,
            max_missing,
            least_cells: rows - most_repeats,
            most_cells: match max_missing {
                Amount::Percent(percent) => (rows as f64 / (1.0 - percent / 100.0) + 1e-6) as u64,
                Amount::Count(count) => rows.saturating_add(count),
            },
            most_repeats,
        }
    }

    /// The rows that repeat an earlier one of their group.
    pub fn repeats(&self, groups: &Grouping) -> u64 {
        self.rows - groups.count() as u64
    }

    pub fn allows_gaps(&self, groups: &Grouping, cells: u64) -> bool {
        cells.saturating_sub(groups.count() as u64) <= self.max_missing.of(cells)
    }

    /// Whether columns with `cells` combinations, which group the rows as `groups`, fill their
    /// product, and leave no group more rows than further axes have room for.
    pub fn could_be_axes(&self, groups: &Grouping, cells: u64) -> bool {
        let room = self.most_cells / cells.max(1);
        let surplus = |&size: &u32| u64::from(size).saturating_sub(room);
        self.allows_gaps(groups, cells)
            && groups.sizes().iter().map(surplus).sum::<u64>() <= self.most_repeats
    }

    /// How many rows would repeat a combination if they fell on the same grid at random.
    fn chance_repeats(&self, missing: u64, repeats: u64) -> f64 {
        let rows = self.rows as f64;
        let cells = rows + missing as f64 - repeats as f64;
        rows + cells * (-rows / cells).exp_m1()
    }

    /// Whether unrelated columns would repeat about as seldom. A grid repeats far less.
    pub fn is_like_chance(&self, missing: u64, repeats: u64) -> bool {
        missing + repeats > 0 && self.chance_repeats(missing, repeats) < 1.5 + 2.5 * repeats as f64
    }

    /// Among very many sets of columns, some fill their product by luck.
    pub fn may_be_luck(&self, missing: u64, repeats: u64, sets_tried: u64) -> bool {
        sets_tried > FEW_SETS && self.may_be_luck_among(missing, repeats, sets_tried as f64)
    }

    pub fn may_be_luck_among(&self, missing: u64, repeats: u64, sets: f64) -> bool {
        // Chernoff's bound on the probability of so few repeats.
        let (seen, expected) = (repeats as f64, self.chance_repeats(missing, repeats));
        sets * (seen - expected + seen * (expected / seen.max(1.0)).ln()).exp() >= 0.1
    }
}
