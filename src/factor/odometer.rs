//! Stepping through the rows of a join, one combination of its components' rows at a time.

use crate::table::{Members, Relation};

/// One component, in the order of the tree.
pub(super) struct Level {
    pub table: Relation,
    pub parent: usize,
    /// For each row of the parent, which of `rows_by_key` it meets.
    pub key_of_parent_row: Vec<u32>,
    pub rows_by_key: Members,
}

impl Level {
    fn rows_under(&self, parent_row: u32) -> &[u32] {
        self.rows_by_key
            .of(self.key_of_parent_row[parent_row as usize] as usize)
    }
}

/// The current row of each level, and its position among the rows under its parent's.
pub(super) struct Odometer {
    pub rows: Vec<u32>,
    positions: Vec<usize>,
    pub is_done: bool,
}

impl Odometer {
    pub fn new(levels: &[Level], joined_rows: u64) -> Self {
        let mut odometer = Self {
            rows: vec![0; levels.len()],
            positions: vec![0; levels.len()],
            is_done: joined_rows == 0,
        };
        if !odometer.is_done {
            odometer.rewind(levels, 0);
        }
        odometer
    }

    fn choices<'a>(&self, levels: &'a [Level], level: usize) -> &'a [u32] {
        levels[level].rows_under(if level == 0 {
            0
        } else {
            self.rows[levels[level].parent]
        })
    }

    fn rewind(&mut self, levels: &[Level], from: usize) {
        for level in from..levels.len() {
            self.positions[level] = 0;
            self.rows[level] = self.choices(levels, level)[0];
        }
    }

    pub fn advance(&mut self, levels: &[Level]) {
        for level in (0..levels.len()).rev() {
            self.positions[level] += 1;
            if let Some(&row) = self.choices(levels, level).get(self.positions[level]) {
                self.rows[level] = row;
                return self.rewind(levels, level + 1);
            }
        }
        self.is_done = true;
    }

    /// Up to `most` joined rows, as row numbers by level.
    pub fn next_rows(
        &mut self,
        levels: &[Level],
        most: usize,
        is_wanted: impl Fn(&[u32]) -> bool,
    ) -> Option<Vec<Vec<u32>>> {
        let mut by_level = vec![Vec::with_capacity(most); levels.len()];
        while !self.is_done && by_level[0].len() < most {
            if is_wanted(&self.rows) {
                by_level
                    .iter_mut()
                    .zip(&self.rows)
                    .for_each(|(rows, &row)| rows.push(row));
            }
            self.advance(levels);
        }
        (!by_level[0].is_empty()).then_some(by_level)
    }
}
