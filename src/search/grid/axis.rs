//! One axis: its values in order, and among them any skipped steps that count.
//!
//! ```text
//! position   0      1      2       3      4
//! place      2001   2002   (2003)  2004   blank
//! ```
//!
//! Only the values are stored. A run of skipped steps is the distance between two positions.

use std::sync::Arc;

use indexmap::IndexSet;

use super::scale::Scale;
use super::values::{scale_of, typed, unknown};
use crate::Result;
use crate::search::profile::in_reading_order;
use crate::table::{Column, ColumnBuilder, Grouping, Relation};
use crate::value::date::DateOrder;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// A group of rows.
    Value(u32),
    /// A step of the scale.
    Skipped(u128),
}

#[derive(Debug)]
struct Stop {
    position: u128,
    value: u32,
    steps_before: u128,
}

#[derive(Debug)]
pub(crate) struct Axis {
    /// The axis's own columns, then those that it determines.
    pub columns: Vec<usize>,
    own: usize,
    groups: Arc<Grouping>,
    pub(super) scale: Option<Scale>,
    /// The columns that the scale spells.
    scale_columns: Vec<usize>,
    /// Whether skipped steps have positions.
    pub is_regular: bool,
    /// In order of position.
    stops: Vec<Stop>,
    /// By value.
    positions: Vec<u128>,
    ordered: u128,
}

impl Axis {
    /// The axis of the values that occur in `columns`.
    pub(super) fn new(table: &Relation, columns: &[usize], dates: Option<DateOrder>) -> Self {
        let groups = table.group_by(columns);
        let (scale, scale_columns) = scale_of(table, columns, &groups, dates);
        let mut order: Vec<u32> = (0..groups.count() as u32).collect();
        let mut ordered = order.len();
        if let Some(scale) = &scale {
            order.sort_by_key(|&value| scale.key(value).unwrap_or(i128::MAX));
            ordered = order.partition_point(|&value| scale.key(value).is_some());
        } else {
            for column in columns.iter().rev().map(|&column| table.column(column)) {
                let (ranks, codes) = (
                    positions_in(in_order(column)),
                    column.codes().at(groups.first_rows()),
                );
                order.sort_by_key(|&value| ranks[codes[value as usize] as usize]);
            }
        }
        let stop = |(position, &value)| Stop {
            position,
            value,
            steps_before: 0,
        };
        Self {
            columns: columns.to_vec(),
            own: columns.len(),
            groups,
            scale,
            scale_columns,
            is_regular: false,
            stops: (0..).zip(&order).map(stop).collect(),
            positions: positions_in(order),
            ordered: ordered as u128,
        }
    }

    /// Gives each skipped step a position, and two spellings of one value the same position.
    pub(super) fn make_regular(&mut self) {
        let Some(scale) = self.scale.as_ref().filter(|scale| scale.has_steps()) else {
            return;
        };
        let (mut stops, mut steps_passed) = (Vec::<Stop>::new(), 0);
        for &Stop { value, .. } in &self.stops {
            let footing = scale.footing(value);
            if stops
                .last()
                .is_none_or(|last| footing.is_none() || scale.key(last.value) != scale.key(value))
            {
                let steps_before = footing
                    .as_ref()
                    .map_or(steps_passed, |footing| footing.steps_before);
                let position = stops.last().map_or(0, |last| last.position + 1)
                    + (steps_before - steps_passed);
                stops.push(Stop {
                    position,
                    value,
                    steps_before,
                });
                if let Some(footing) = footing {
                    steps_passed = steps_before + u128::from(footing.is_on_step);
                    self.ordered = position + 1;
                }
            }
            self.positions[value as usize] = stops[stops.len() - 1].position;
        }
        (self.stops, self.is_regular) = (stops, true);
    }

    pub fn own_columns(&self) -> &[usize] {
        &self.columns[..self.own]
    }

    /// The rows, grouped by value.
    pub(super) fn groups(&self) -> &Arc<Grouping> {
        &self.groups
    }

    /// The number of positions.
    pub fn size(&self) -> u128 {
        self.stops.last().map_or(0, |last| last.position + 1)
    }

    /// The positions from this one on hold blanks and words, which are neither early nor late.
    pub(super) fn ordered(&self) -> u128 {
        self.ordered
    }

    pub(super) fn is_calendar(&self) -> bool {
        self.scale.as_ref().is_some_and(Scale::is_calendar)
    }

    pub(super) fn is_time(&self) -> bool {
        self.scale.as_ref().is_some_and(|scale| scale.is_time)
    }

    /// The values that are on no step, in order.
    pub(super) fn strays(&self) -> impl Iterator<Item = u32> {
        let footing = |value| self.scale.as_ref()?.footing(value);
        let values = self.stops.iter().map(|stop| stop.value);
        values.filter(move |&value| footing(value).is_none_or(|footing| !footing.is_on_step))
    }

    /// The number of values that share the position of another.
    pub(super) fn other_spellings(&self) -> usize {
        self.groups.count() - self.stops.len()
    }

    pub(super) fn position_of_row(&self, row: usize) -> u128 {
        self.positions[self.groups.codes().get(row) as usize]
    }

    pub(super) fn place(&self, position: u128) -> Place {
        let next = &self.stops[self.stops.partition_point(|stop| stop.position < position)];
        match next.position - position {
            0 => Place::Value(next.value),
            distance => Place::Skipped(next.steps_before - distance),
        }
    }

    /// The axis's columns, with a row for each of `places`.
    pub(super) fn columns_at(
        &self,
        table: &Relation,
        places: impl IntoIterator<Item = Place>,
    ) -> Result<Vec<Column>> {
        let mut distinct = IndexSet::<Place, foldhash::fast::RandomState>::default();
        let mut picks: Vec<u32> = places
            .into_iter()
            .map(|place| distinct.insert_full(place).0 as u32)
            .collect();
        // The values that rows have come first, then those that are spelt.
        let values = distinct
            .iter()
            .filter(|place| matches!(place, Place::Value(_)))
            .count();
        let (mut rows, mut spelt, mut slots) = (Vec::new(), Vec::new(), Vec::new());
        for place in distinct {
            match place {
                Place::Value(value) => {
                    slots.push(rows.len());
                    rows.push(self.groups.first_rows()[value as usize]);
                }
                Place::Skipped(step) => {
                    slots.push(values + spelt.len());
                    spelt.extend(self.scale.as_ref().map(|scale| scale.spell(step)));
                }
            }
        }
        picks
            .iter_mut()
            .for_each(|pick| *pick = slots[*pick as usize] as u32);
        let column_at = |&index: &usize| {
            let column = table.column(index);
            if spelt.is_empty() {
                return column.take(&rows)?.take(&picks);
            }
            let mut field = Arc::clone(column.dictionary().field());
            let new = match self.scale_columns.iter().position(|&other| other == index) {
                Some(part) => typed(column, spelt.iter().map(|texts| &texts[part]))?,
                None => {
                    field = Arc::clone(column.dictionary().nulls(0).field());
                    unknown(column, spelt.len())
                }
            };
            let mut builder = ColumnBuilder::new(field);
            builder.push_column(&column.take(&rows)?)?;
            builder.push(&new)?;
            builder.finish()?.take(&picks)
        };
        self.columns.iter().map(column_at).collect()
    }

    /// The value at `place` for people to read, or `None` for null.
    pub(super) fn text_at(&self, table: &Relation, place: Place) -> Option<String> {
        let columns = self.columns_at(table, [place]).ok()?;
        let mut texts: Vec<_> = columns[..self.own]
            .iter()
            .map(|column| column.dictionary().show(0))
            .collect();
        match texts.len() {
            1 => texts.pop()?,
            _ => Some(Vec::from_iter(texts.into_iter().map(Option::unwrap_or_default)).join(" ")),
        }
    }
}

/// The codes of a column, in the order that it declares or else in reading order.
fn in_order(column: &Column) -> Vec<u32> {
    let mut codes = in_reading_order(column);
    if let Some(order) = column.dictionary().order() {
        codes.sort_by_key(|&code| order.rank(code).unwrap_or(u32::MAX));
    }
    codes
}

/// For each item, its position in `order`.
fn positions_in(order: Vec<u32>) -> Vec<u128> {
    let mut positions = vec![0; order.len()];
    (0..)
        .zip(order)
        .for_each(|(position, item)| positions[item as usize] = position);
    positions
}
