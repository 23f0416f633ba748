//! How to look for a grid.

use crate::search::grid::Request;
use crate::search::owned;
use crate::value::date::DateOrder;
use crate::{Amount, Options, Progress};

/// How to look for a grid.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct GridOptions {
    pub(super) common: Options,
    pub(super) request: Request,
}

impl GridOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the axes, instead of finding them. `"year+month"` is one axis of two columns, unless a column has that name.
    pub fn axes(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.request.axes = owned(columns);
        self
    }

    /// On these axes, the steps that no row has count as missing.
    pub fn regular(mut self, axes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.request.regular = owned(axes);
        self
    }

    /// Counts only the gaps between each unit's first and last value on this axis.
    /// A unit is a combination of the other axes.
    pub fn span(mut self, axis: impl Into<String>) -> Self {
        self.request.span = Some(axis.into());
        self
    }

    /// Reads 01/02/2024 as the first of February. By default the values decide.
    pub fn day_first(mut self) -> Self {
        self.request.dates = Some(DateOrder::DayFirst);
        self
    }

    /// Reads 01/02/2024 as the second of January. By default the values decide.
    pub fn month_first(mut self) -> Self {
        self.request.dates = Some(DateOrder::MonthFirst);
        self
    }

    /// The combinations that a found grid may lack. The default is 10%.
    pub fn max_missing(mut self, combinations: Amount) -> Self {
        self.request.max_missing = Some(combinations);
        self
    }

    /// As [`Options::select`].
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.select(columns);
        self
    }

    /// As [`Options::ignore`].
    pub fn ignore(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.common = self.common.ignore(columns);
        self
    }

    /// As [`Options::distinct`].
    pub fn distinct(mut self, distinct: bool) -> Self {
        self.common = self.common.distinct(distinct);
        self
    }

    /// As [`Options::effort`].
    pub fn effort(mut self, times: u32) -> Self {
        self.common = self.common.effort(times);
        self
    }

    /// As [`Options::progress`].
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.common = self.common.progress(progress);
        self
    }
}
