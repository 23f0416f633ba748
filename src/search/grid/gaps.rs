//! Which combinations of a grid are missing or repeated.
//!
//! Each combination has a mixed-radix number, in reading order. Only the numbers of the rows are
//! stored, so a very sparse grid costs no more than a full one.

use std::sync::Arc;

use arrow::array::{ArrayRef, UInt64Array};
use arrow::datatypes::{DataType, Field};
use rayon::prelude::*;

use super::Grid;
use crate::Result;
use crate::table::{Column, ColumnBuilder, Relation};

#[derive(Debug)]
pub(crate) struct Repeat {
    cell: u128,
    pub rows: u64,
}

#[derive(Debug)]
pub(crate) struct Coverage {
    grid: Grid,
    /// Sorted and distinct.
    present: Vec<u128>,
    pub repeats: Vec<Repeat>,
}

impl Coverage {
    pub fn new(grid: Grid) -> Self {
        let mut present = vec![0_u128; grid.table.rows()];
        for (index, axis) in grid.axes.iter().enumerate() {
            let mut position_of = vec![0; axis.values.len()];
            (0_u32..)
                .zip(&axis.values)
                .for_each(|(position, &code)| position_of[code as usize] = position);
            let codes = grid.lead(index).codes();
            (present.par_iter_mut().enumerate().with_min_len(1 << 14)).for_each(|(row, cell)| {
                *cell = *cell * axis.values.len() as u128
                    + u128::from(position_of[codes.get(row) as usize]);
            });
        }
        present.par_sort_unstable();
        let runs = present.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
        let repeats = runs
            .map(|run| Repeat {
                cell: run[0],
                rows: run.len() as u64,
            })
            .collect();
        present.dedup();
        Self {
            grid,
            present,
            repeats,
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn missing(&self) -> u128 {
        self.grid.cells() - self.present.len() as u128
    }

    /// The rows that repeat an earlier combination.
    pub fn surplus_rows(&self) -> usize {
        self.grid.table.rows() - self.present.len()
    }

    /// From a combination's number to its position on one axis.
    fn position_on(&self, axis: usize) -> impl Fn(u128) -> usize + use<> {
        let size = |axis: &super::Axis| axis.values.len() as u128;
        let stride: u128 = self.grid.axes[axis + 1..].iter().map(size).product();
        let size = size(&self.grid.axes[axis]);
        move |cell| (cell / stride % size) as usize
    }

    fn missing_cells(&self) -> impl Iterator<Item = u128> {
        let starts = [0]
            .into_iter()
            .chain(self.present.iter().map(|cell| cell + 1));
        starts
            .zip(self.present.iter().copied().chain([self.grid.cells()]))
            .flat_map(|(start, end)| start..end)
    }

    /// The missing combinations in each of some bins, which hold `capacities` combinations.
    /// Whichever of the missing and the present are fewer get counted.
    fn missing_by(
        &self,
        mut capacities: Vec<u128>,
        bin_of: impl Fn(u128) -> Option<usize>,
    ) -> Vec<u128> {
        if self.missing() < self.present.len() as u128 {
            capacities.fill(0);
            self.missing_cells()
                .filter_map(bin_of)
                .for_each(|bin| capacities[bin] += 1);
        } else {
            self.present
                .iter()
                .filter_map(|&cell| bin_of(cell))
                .for_each(|bin| capacities[bin] -= 1);
        }
        capacities
    }

    /// The missing combinations at each position of one axis.
    pub fn missing_along(&self, axis: usize) -> Vec<u128> {
        let (size, position) = (self.grid.axes[axis].values.len(), self.position_on(axis));
        self.missing_by(
            vec![self.grid.cells() / size.max(1) as u128; size],
            |cell| Some(position(cell)),
        )
    }

    /// For chosen `positions` of the axis `down`, the share that is missing in each run of `step`
    /// positions of the axis `across`.
    pub fn map(
        &self,
        down: usize,
        positions: &[usize],
        across: usize,
        step: usize,
    ) -> Vec<Vec<f64>> {
        let (height, length) = (
            self.grid.axes[down].values.len(),
            self.grid.axes[across].values.len(),
        );
        let depth = self.grid.cells() / height as u128 / length as u128;
        let line: Vec<u128> = (0..length)
            .step_by(step)
            .map(|start| depth * step.min(length - start) as u128)
            .collect();
        let (on_down, on_across) = (self.position_on(down), self.position_on(across));
        let missing = self.missing_by(line.repeat(positions.len()), |cell| {
            let position = on_down(cell);
            Some(
                positions.iter().position(|&chosen| chosen == position)? * line.len()
                    + on_across(cell) / step,
            )
        });
        let shares = |missing: &[u128]| {
            missing
                .iter()
                .zip(&line)
                .map(|(&missing, &all)| missing as f64 / all as f64)
                .collect()
        };
        missing.chunks(line.len()).map(shares).collect()
    }

    /// The first `most` missing combinations, with the columns that the axes determine.
    pub fn missing_table(&self, most: usize) -> Result<Relation> {
        Relation::new(self.axis_columns(&self.missing_cells().take(most).collect::<Vec<_>>())?)
    }

    /// The first `most` repeated combinations, each with its number of rows.
    pub fn repeated_table(&self, most: usize) -> Result<Relation> {
        let repeats = &self.repeats[..most.min(self.repeats.len())];
        let mut columns =
            self.axis_columns(&repeats.iter().map(|repeat| repeat.cell).collect::<Vec<_>>())?;
        let mut name = String::from("rows");
        while columns
            .iter()
            .any(|column| column.name().eq_ignore_ascii_case(&name))
        {
            name.insert(0, '_');
        }
        let mut counts = ColumnBuilder::new(Arc::new(Field::new(name, DataType::UInt64, false)));
        counts.push(
            &(Arc::new(UInt64Array::from_iter_values(
                repeats.iter().map(|repeat| repeat.rows),
            )) as ArrayRef),
        )?;
        columns.push(counts.finish()?);
        Relation::new(columns)
    }

    fn axis_columns(&self, cells: &[u128]) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        for (index, axis) in self.grid.axes.iter().enumerate() {
            let (position, first_rows) = (
                self.position_on(index),
                self.grid.lead(index).groups().first_rows(),
            );
            let rows: Vec<u32> = cells
                .iter()
                .map(|&cell| first_rows[axis.values[position(cell)] as usize])
                .collect();
            for &column in &axis.columns {
                columns.push(self.grid.table.column(column).take(&rows)?);
            }
        }
        Ok(columns)
    }
}
