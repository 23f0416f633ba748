//! A table with its axes chosen.

use std::cmp::Reverse;

use super::axis::Axis;
use super::names::name_of;
use super::rank::{Kind, rank};
use crate::message::{flag, message};
use crate::table::{Grouping, Relation};
use crate::{Error, ErrorKind, Result};

#[derive(Debug)]
pub(crate) struct Grid {
    pub table: Relation,
    pub axes: Vec<Axis>,
    pub measures: Vec<usize>,
    /// The axis on which only each unit's own range counts.
    pub span: Option<usize>,
    /// The number of combinations.
    pub cells: u128,
}

impl Grid {
    /// Gives each other column to the smallest axis that determines it, or to the measures.
    pub(super) fn new(table: &Relation, mut axes: Vec<Axis>, span: Option<usize>) -> Result<Self> {
        let cells = (axes
            .iter()
            .try_fold(1_u128, |cells, axis| cells.checked_mul(axis.size())))
        .ok_or_else(|| {
            Error::new(
                ErrorKind::Limit,
                "the axes have more than 10^38 combinations",
            )
            .remedy(message!("name fewer {}", flag("axes")))
        })?;
        let own: Vec<usize> = axes.iter().flat_map(Axis::own_columns).copied().collect();
        let mut measures = Vec::new();
        for column in (0..table.width()).filter(|column| !own.contains(column)) {
            let values = table.column(column).groups();
            // A constant belongs to no axis in particular, and a unique axis would claim every column.
            let owns = |axis: &&mut Axis| {
                values.count() > 1 && !axis.groups().is_unique() && axis.groups().determines(values)
            };
            match axes
                .iter_mut()
                .filter(owns)
                .min_by_key(|axis| axis.groups().count())
            {
                Some(axis) => axis.columns.push(column),
                None => measures.push(column),
            }
        }
        Ok(Self {
            table: table.clone(),
            axes,
            measures,
            span,
            cells,
        })
    }

    /// As `--axes` would name it.
    pub fn name(&self, axis: usize) -> String {
        name_of(&self.table, self.axes[axis].own_columns())
    }

    /// The value at a position of an axis for people to read, or `None` for null.
    pub fn text_at(&self, axis: usize, position: u128) -> Option<String> {
        let axis = self.axes.get(axis).filter(|axis| position < axis.size())?;
        axis.text_at(&self.table, axis.place(position))
    }

    /// The rows, grouped by their values on the axes that `is_wanted` picks.
    pub(super) fn group_by(&self, is_wanted: impl Fn(usize) -> bool) -> std::sync::Arc<Grouping> {
        let wanted = (0..self.axes.len()).filter(|&axis| is_wanted(axis));
        Grouping::of(
            self.table.rows(),
            wanted.map(|axis| self.axes[axis].groups()),
        )
    }

    /// The column that best tells repeated combinations apart, and how many rows still repeat with it.
    pub fn tiebreaker(&self) -> Option<(usize, usize)> {
        let combinations = self.group_by(|_| true);
        let surplus = self.table.rows() - combinations.count();
        let with = |&column: &usize| {
            let finer = Grouping::of(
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
