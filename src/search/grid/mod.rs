//! Grids: tables whose axis columns identify the rows and nearly fill their product.

mod gaps;
mod search;

use std::cmp::Reverse;

pub(crate) use self::gaps::Coverage;
use super::options::Amount;
use super::profile::{Kind, in_reading_order, rank};
use super::work::Work;
use crate::table::{Column, Relation};
use crate::{Error, ErrorKind, Progress, Result};

pub(crate) const DEFAULT_MISSING: Amount = Amount::Percent(10.0);

/// How sparse a grid may be and still be worth naming as the nearest.
const NEAREST_MISSING: Amount = Amount::Percent(40.0);

#[derive(Debug)]
pub(crate) struct Axis {
    /// The axis's own column, then those that it determines.
    pub columns: Vec<usize>,
    /// The codes of its values, sorted for reading.
    pub values: Vec<u32>,
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub table: Relation,
    pub axes: Vec<Axis>,
    pub measures: Vec<usize>,
}

/// The outcome of looking for axes.
pub(crate) struct Found {
    pub grid: Option<Grid>,
    pub was_cut_short: bool,
}

impl Grid {
    pub fn find(
        table: &Relation,
        max_missing: Amount,
        effort: Option<u32>,
        progress: &Progress,
    ) -> Found {
        let mut work = Work::scaled(1 << 29, 20, table.cells(), effort).watched_by(progress);
        let axes = search::find_axes(table, max_missing, &mut work);
        Found {
            grid: axes.map(|axes| Self::over(table, &axes.columns)),
            was_cut_short: work.ran_out(),
        }
    }

    /// A grid with more gaps than a search allows by default, if a quick look finds one.
    pub fn nearest(table: &Relation) -> Option<Self> {
        let axes = search::find_axes(table, NEAREST_MISSING, &mut Work::for_hint(table.cells()))?;
        Some(Self::over(table, &axes.columns))
    }

    pub fn with_axes(table: &Relation, names: &[String]) -> Result<Self> {
        let axes = table.find_columns(names, "--axes")?;
        if axes
            .iter()
            .try_fold(1_u128, |cells, &axis| {
                cells.checked_mul(table.column(axis).distinct() as u128)
            })
            .is_none()
        {
            return Err(Error::new(
                ErrorKind::Limit,
                "the axes have more than 10^38 combinations",
            )
            .remedy("name fewer --axes"));
        }
        Ok(Self::over(table, &axes))
    }

    fn over(table: &Relation, leads: &[usize]) -> Self {
        let axis = |&lead: &usize| Axis {
            columns: vec![lead],
            values: in_reading_order(table.column(lead)),
        };
        let mut axes: Vec<Axis> = leads.iter().map(axis).collect();
        let mut measures = Vec::new();
        for column in (0..table.width()).filter(|column| !leads.contains(column)) {
            let values = table.column(column).groups();
            // A constant belongs to no axis in particular, and a unique axis would claim every column.
            let owns = |axis: &&mut Axis| {
                let lead = table.column(axis.columns[0]).groups();
                values.count() > 1 && !lead.is_unique() && lead.determines(values)
            };
            match axes
                .iter_mut()
                .filter(owns)
                .min_by_key(|axis| axis.values.len())
            {
                Some(axis) => axis.columns.push(column),
                None => measures.push(column),
            }
        }
        Self {
            table: table.clone(),
            axes,
            measures,
        }
    }

    pub fn lead(&self, axis: usize) -> &Column {
        self.table.column(self.axes[axis].columns[0])
    }

    /// The number of combinations.
    pub fn cells(&self) -> u128 {
        self.axes
            .iter()
            .map(|axis| axis.values.len() as u128)
            .product()
    }

    /// The column that best tells repeated combinations apart, and how many rows still repeat with it.
    pub fn tiebreaker(&self) -> Option<(usize, usize)> {
        let leads: Vec<usize> = self.axes.iter().map(|axis| axis.columns[0]).collect();
        let combinations = self.table.group_by(&leads);
        let surplus = self.table.rows() - combinations.count();
        let with = |&column: &usize| {
            let finer = crate::table::Grouping::of(
                self.table.rows(),
                [&combinations, self.table.column(column).groups()],
            );
            (column, self.table.rows() - finer.count())
        };
        let helpful = self
            .measures
            .iter()
            .map(with)
            .filter(|&(_, left)| 2 * left <= surplus && surplus > 0);
        // A measurement tells nearly any rows apart, so a column that could be an axis comes first.
        helpful.min_by_key(|&(column, left)| {
            let column = self.table.column(column);
            let is_axis_like = rank(column).kind != Kind::Measurement
                && 2 * column.distinct() <= self.table.rows();
            (
                Reverse(is_axis_like && 10 * left <= surplus),
                left,
                column.distinct(),
            )
        })
    }
}

/// The sizes of the axes of `table`, with its missing combinations, if a quick look finds a grid.
pub(super) fn glimpse(table: &Relation, work: &mut Work) -> Option<(Vec<usize>, u64)> {
    search::find_axes(table, DEFAULT_MISSING, work).map(|axes| (axes.columns, axes.missing))
}
