//! A slice of a table: the rows that pass a filter on each of a few columns.
//!
//! Invariant: a filter on one column thins one factor and leaves the others whole. So a slice keeps
//! every true split, where random rows would break it.

use std::cmp::Reverse;

use crate::poly::field::scramble;
use crate::table::Relation;

/// A filter keeps at least one value in this many, so that no one factor is thinned to nothing.
const WIDEST_STRIDE: usize = 16;

/// Filters stop cutting where the columns go together.
const MOST_FILTERS: usize = 24;

const SLICE_CELLS: usize = 1 << 21;

/// A small slice, or `None` if the table is small itself or filters on `columns` cannot cut it.
pub(super) fn slice(table: &Relation, columns: &[usize]) -> Option<Vec<u32>> {
    let most = (SLICE_CELLS / columns.len()).clamp(1 << 12, 1 << 14);
    if table.rows() <= 4 * most {
        return None;
    }
    let mut columns = columns.to_vec();
    // Neighbours tend to be of one factor, and the filters should spread over all.
    columns.sort_by_key(|&column| {
        (
            Reverse(table.column(column).distinct()),
            scramble(column as u64),
        )
    });
    columns.truncate(MOST_FILTERS);
    let mut kept: Option<Vec<u32>> = None;
    for column in columns.into_iter().map(|column| table.column(column)) {
        let rows = kept.as_ref().map_or(table.rows(), Vec::len);
        // A column must go on varying, or the slice says nothing of it.
        let stride = (rows.div_ceil(most).next_power_of_two())
            .min(WIDEST_STRIDE)
            .min(column.distinct().next_power_of_two() / 2);
        if stride < 2 {
            break;
        }
        match &mut kept {
            None => kept = Some(column.groups().rows_of_every(stride, 0)),
            Some(rows) => {
                let mask = stride as u32 - 1;
                rows.retain(|&row| column.codes().get(row as usize) & mask == 0);
            }
        }
    }
    kept
}
