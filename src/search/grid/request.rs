//! From what the user names to a grid.

use std::cmp::Reverse;

use super::axis::Axis;
use super::bounds::NEAREST_MISSING;
use super::names::{axis_with, columns_of, name_of, without_repeats};
use super::shape::Grid;
use super::{compound, search, units};
use crate::message::{Flag, flag, message};
use crate::search::options::Amount;
use crate::search::work::Work;
use crate::table::Relation;
use crate::text::{listed, quoted};
use crate::value::date::DateOrder;
use crate::{Error, ErrorKind, Options, Result};

pub(crate) const DEFAULT_MISSING: Amount = Amount::Percent(10.0);

/// The most columns that a search takes for the unit of a span.
const WIDEST_UNIT: usize = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub axes: Vec<String>,
    pub regular: Vec<String>,
    pub span: Option<String>,
    pub dates: Option<DateOrder>,
    pub max_missing: Option<Amount>,
}

/// The outcome of looking for axes.
pub(crate) struct Found {
    pub grid: Option<Grid>,
    pub was_cut_short: bool,
}

/// The columns that `--regular` and `--span` name.
struct Marked {
    regular: Vec<Vec<usize>>,
    span: Option<Vec<usize>>,
}

impl Marked {
    /// The axes that a found grid must have.
    fn axes(&self, table: &Relation) -> Result<Vec<Vec<usize>>> {
        let mut named: Vec<&Vec<usize>> = self.span.iter().chain(&self.regular).collect();
        named.sort_by_key(|columns| Reverse(columns.len()));
        let mut axes = Vec::new();
        for columns in named {
            if axis_with(&axes, columns).is_none() {
                axes.push(columns.clone());
            }
        }
        without_repeats(table, axes)
    }
}

fn singly(columns: Vec<usize>) -> Vec<Vec<usize>> {
    columns.into_iter().map(|column| vec![column]).collect()
}

/// `given` and `found` in the table's order.
fn together(given: &[Vec<usize>], mut found: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    found.extend_from_slice(given);
    found.sort_unstable();
    found
}

impl Request {
    pub fn grid(&self, table: &Relation, options: &Options) -> Result<Found> {
        let marked = self.marked(table)?;
        let (axes, was_cut_short) = if self.axes.is_empty() {
            self.search(table, &marked, options)?
        } else {
            let named = self
                .axes
                .iter()
                .map(|name| columns_of(table, name, flag("axes")));
            (
                Some(without_repeats(table, named.collect::<Result<_>>()?)?),
                false,
            )
        };
        let grid = axes
            .map(|axes| self.over(table, &axes, &marked))
            .transpose()?;
        Ok(Found {
            grid,
            was_cut_short,
        })
    }

    /// The axes, and whether the search was cut short. Compound axes hide gaps, so they come last.
    fn search(
        &self,
        table: &Relation,
        marked: &Marked,
        options: &Options,
    ) -> Result<(Option<Vec<Vec<usize>>>, bool)> {
        let budget = |passes| {
            Work::scaled(1 << 29, passes, table.cells(), options.effort)
                .watched_by(&options.progress)
        };
        let (given, max_missing) = (
            marked.axes(table)?,
            self.max_missing.unwrap_or(DEFAULT_MISSING),
        );
        let mut work = budget(20);
        let simple = self.simple_axes(table, marked, &given, max_missing, &mut work);
        if simple.is_some() || work.ran_out() {
            return Ok((simple, work.ran_out()));
        }
        let mut work = budget(100);
        let mut around = |given: &[Vec<usize>]| {
            Some(together(
                given,
                compound::find_axes(table, given, max_missing, &mut work)?,
            ))
        };
        let mut axes = around(&given);
        if axes.is_none() && !given.is_empty() {
            // One column of a compound axis names it too.
            axes = around(&[]).filter(|axes| {
                given
                    .iter()
                    .all(|columns| axis_with(axes, columns).is_some())
            });
        }
        let was_cut_short = axes.is_none() && work.ran_out();
        Ok((axes, was_cut_short))
    }

    /// A grid with more gaps than a search allows by default, if a quick look finds one.
    /// As in the search, no skipped step counts.
    pub fn nearest(&self, table: &Relation) -> Option<Grid> {
        let (marked, mut work) = (self.marked(table).ok()?, Work::for_hint(table.cells()));
        let axes = self.simple_axes(
            table,
            &marked,
            &marked.axes(table).ok()?,
            NEAREST_MISSING,
            &mut work,
        )?;
        self.over(
            table,
            &axes,
            &Marked {
                regular: Vec::new(),
                ..marked
            },
        )
        .ok()
    }

    fn marked(&self, table: &Relation) -> Result<Marked> {
        let regular = self
            .regular
            .iter()
            .map(|name| columns_of(table, name, flag("regular")));
        let span = self
            .span
            .as_ref()
            .map(|name| columns_of(table, name, flag("span")));
        Ok(Marked {
            regular: regular.collect::<Result<_>>()?,
            span: span.transpose()?,
        })
    }

    /// The `given` axes, and others of one column each.
    fn simple_axes(
        &self,
        table: &Relation,
        marked: &Marked,
        given: &[Vec<usize>],
        max_missing: Amount,
        work: &mut Work,
    ) -> Option<Vec<Vec<usize>>> {
        let found = search::find_axes(table, given, max_missing, work)
            .map(|axes| axes.columns)
            .or_else(|| {
                let time = &given[axis_with(given, marked.span.as_ref()?)?];
                let others = Vec::from_iter(
                    given
                        .concat()
                        .into_iter()
                        .filter(|column| !time.contains(column)),
                );
                units::find_units(
                    table,
                    &Axis::new(table, time, self.dates),
                    &others,
                    WIDEST_UNIT,
                    max_missing,
                    work,
                )
            })?;
        Some(together(given, singly(found)))
    }

    fn over(&self, table: &Relation, columns: &[Vec<usize>], marked: &Marked) -> Result<Grid> {
        let index_of = |named: &Vec<usize>, option: Flag| {
            axis_with(columns, named).ok_or_else(|| {
                let names: Vec<String> = columns.iter().map(|axis| name_of(table, axis)).collect();
                Error::new(
                    ErrorKind::Usage,
                    message!(
                        "{}: {} is not an axis",
                        option,
                        quoted(&name_of(table, named))
                    ),
                )
                .remedy(message!(
                    "add it to {}, or name one of {}",
                    flag("axes"),
                    listed(&names, 10)
                ))
            })
        };
        let mut axes: Vec<Axis> = columns
            .iter()
            .map(|columns| Axis::new(table, columns, self.dates))
            .collect();
        for named in &marked.regular {
            let axis = &mut axes[index_of(named, flag("regular"))?];
            if !axis.is_regular {
                axis.make_regular();
            }
            if !axis.is_regular && axis.ordered() > 1 {
                return Err(without_steps(table, axis));
            }
        }
        let span = marked
            .span
            .as_ref()
            .map(|named| index_of(named, flag("span")));
        Grid::new(table, axes, span.transpose()?)
    }
}

fn without_steps(table: &Relation, axis: &Axis) -> Error {
    let (what, remedy) = match (&axis.scale, axis.own_columns()) {
        (Some(_), _) => (
            "are not evenly spaced",
            message!(
                "round them to their steps, or leave the axis out of {}",
                flag("regular")
            ),
        ),
        (None, [_]) => (
            "are not all numbers, or all dates or times of one kind",
            message!("leave the axis out of {}", flag("regular")),
        ),
        (None, _) => (
            "do not make dates or times",
            "name its columns after their parts, such as year and month, or make each an axis of its own".into(),
        ),
    };
    let text = |position| {
        axis.text_at(table, axis.place(position))
            .unwrap_or_default()
    };
    let cause = message!(
        "{}: {} has no step, as its values {what}: {}",
        flag("regular"),
        quoted(&name_of(table, axis.own_columns())),
        listed(&Vec::from_iter((0..axis.size().min(4)).map(text)), 4)
            + if axis.size() > 4 { ", …" } else { "" }
    );
    Error::new(ErrorKind::Input, cause).remedy(remedy)
}
