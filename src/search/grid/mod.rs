//! Grids: tables whose axis columns identify the rows and nearly fill their product.
//!
//! `search`, `compound` and `units` choose the axes, `scale` reads their values, `gaps` counts,
//! and `advice` says what the counts leave out.

mod advice;
mod axis;
mod bounds;
mod compound;
mod figures;
mod gaps;
mod lists;
mod names;
mod rank;
mod request;
mod scale;
mod search;
mod shape;
mod spread;
mod units;
mod values;

pub(crate) use self::advice::{notes_on, notes_without_grid};
pub use self::figures::{Skipped, Spans, Steps};
pub(crate) use self::gaps::Coverage;
pub(crate) use self::lists::List;
pub(crate) use self::request::{DEFAULT_MISSING, Request};
use super::work::Work;
use crate::table::Relation;

/// The axes of `table`, of one column each, with its missing combinations, if a quick look finds a grid.
pub(super) fn glimpse(table: &Relation, work: &mut Work) -> Option<(Vec<usize>, u64)> {
    search::find_axes(table, &[], DEFAULT_MISSING, work).map(|axes| (axes.columns, axes.missing))
}
