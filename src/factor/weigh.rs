//! Table rows as monomials for ModFD. The variable tested for a column is its value in the first row.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::poly::field::{Point, Residue};
use crate::poly::modfd::Monomials;
use crate::table::{Code, Codes, Relation, with_codes};

/// Rows weighed at a time, few enough for their weights to stay in the fastest cache.
const RUN: usize = 2048;

/// The most entries in the table of a bundle of several columns.
const BUNDLE_VALUES: usize = 256;

/// Columns with so few values that one multiplication can stand for them all.
struct Bundle {
    columns: Vec<usize>,
    /// The product of their values, by their codes in mixed radix.
    values: Option<Vec<Residue>>,
}

/// Some rows of a table.
#[derive(Clone, Debug)]
pub(crate) enum Rows<'a> {
    Run(Range<usize>),
    Listed(&'a [u32]),
}

/// Runs `$body` with `$values` bound to an iterator over the codes of `$rows`, at their own width.
macro_rules! with_values {
    ($rows:expr, $codes:expr, $values:ident => $body:expr) => {
        with_codes!($codes, codes => match $rows {
            Rows::Run(run) => {
                let $values = codes[run.clone()].iter().copied();
                $body
            }
            Rows::Listed(rows) => {
                let $values = rows.iter().map(|&row| codes[row as usize]);
                $body
            }
        })
    };
}

impl Rows<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Run(run) => run.len(),
            Self::Listed(rows) => rows.len(),
        }
    }

    pub fn get(&self, index: usize) -> usize {
        match self {
            Self::Run(run) => run.start + index,
            Self::Listed(rows) => rows[index] as usize,
        }
    }

    fn part(&self, start: usize, most: usize) -> Self {
        let end = self.len().min(start + most);
        match self {
            Self::Run(run) => Self::Run(run.start + start..run.start + end),
            Self::Listed(rows) => Self::Listed(&rows[start..end]),
        }
    }

    /// The position of the first row whose code is not that of the first row.
    pub fn first_change(&self, codes: &Codes) -> Option<usize> {
        let first = codes.get(self.get(0));
        with_values!(self, codes, values => { values }.position(|code| code.wide() != first))
    }

    /// How many rows have the code of the first row.
    pub fn count_like_first(&self, codes: &Codes) -> u32 {
        let first = codes.get(self.get(0));
        with_values!(self, codes, values => values.map(|code| u32::from(code.wide() == first)).sum())
    }
}

/// Buffers that serve one group after another.
#[derive(Default)]
pub(super) struct Buffers {
    narrowed: Vec<u32>,
    weights: Vec<Residue>,
    sums: Vec<u128>,
}

pub(super) struct RowMonomials<'a> {
    variables: Variables<'a>,
    /// `None` once the rows are those in `buffers.narrowed`.
    rows: Option<Rows<'a>>,
    buffers: &'a mut Buffers,
}

#[derive(Clone, Copy)]
struct Variables<'a> {
    table: &'a Relation,
    columns: &'a [usize],
    reference_row: usize,
    point: Point,
}

impl<'a> RowMonomials<'a> {
    pub fn new(
        table: &'a Relation,
        columns: &'a [usize],
        rows: Rows<'a>,
        point: Point,
        buffers: &'a mut Buffers,
    ) -> Self {
        let variables = Variables {
            table,
            columns,
            reference_row: rows.get(0),
            point,
        };
        Self {
            variables,
            rows: Some(rows),
            buffers,
        }
    }
}

impl Monomials for RowMonomials<'_> {
    fn keep_holding(&mut self, column: usize) {
        let codes = self.variables.table.column(column).codes();
        let (wanted, narrowed) = (
            codes.get(self.variables.reference_row),
            &mut self.buffers.narrowed,
        );
        let Some(rows) = self.rows.take() else {
            return narrowed.retain(|&row| codes.get(row as usize) == wanted);
        };
        narrowed.clear();
        with_values!(&rows, codes, values => {
            let holding = values.enumerate().filter(|(_, code)| code.wide() == wanted);
            narrowed.extend(holding.map(|(index, _)| rows.get(index) as u32));
        });
    }

    fn weigh(&mut self, tested: &[usize], out: &mut Vec<Residue>) -> Residue {
        let Buffers {
            narrowed,
            weights,
            sums,
        } = &mut *self.buffers;
        let rows = self.rows.clone().unwrap_or(Rows::Listed(narrowed));
        let variables = self.variables;
        sums.clear();
        sums.resize(tested.len() + 1, 0);
        if rows.len() <= RUN {
            weights.clear();
            weights.resize(rows.len(), Residue::ONE);
            variables
                .columns
                .iter()
                .for_each(|&column| variables.multiply(&rows, column, weights));
            variables.add_sums(&rows, weights, tested, sums);
        } else {
            let bundles = variables.bundles(rows.len());
            let zeros = || vec![0; tested.len() + 1];
            *sums = (0..rows.len().div_ceil(RUN))
                .into_par_iter()
                .fold(zeros, |mut sums, run| {
                    variables.add_run(&rows.part(run * RUN, RUN), &bundles, tested, &mut sums);
                    sums
                })
                .reduce(zeros, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
        }
        out.extend(sums[1..].iter().map(|&sum| Residue::reduce(sum)));
        Residue::reduce(sums[0])
    }
}

impl Variables<'_> {
    #[inline]
    fn value(&self, column: usize, code: usize) -> Residue {
        self.point.value((column as u64) << 32 | code as u64)
    }

    /// The columns in bundles, each with a table of values, or alone where a table would not pay.
    fn bundles(&self, rows: usize) -> Vec<Bundle> {
        let mut bundles: Vec<Bundle> = Vec::new();
        for &column in self.columns {
            let distinct = self.table.column(column).distinct();
            let values = (0..distinct).map(|code| self.value(column, code));
            match bundles.last_mut() {
                Some(Bundle {
                    columns,
                    values: Some(table),
                }) if table.len() * distinct <= BUNDLE_VALUES => {
                    columns.push(column);
                    *table = table
                        .iter()
                        .flat_map(|&before| values.clone().map(move |value| before * value))
                        .collect();
                }
                _ => bundles.push(Bundle {
                    columns: vec![column],
                    values: (distinct <= (rows / 4).min(1 << 15)).then(|| values.collect()),
                }),
            }
        }
        bundles
    }

    #[inline(always)]
    fn multiply(&self, rows: &Rows, column: usize, weights: &mut [Residue]) {
        with_values!(rows, self.table.column(column).codes(), codes => {
            for (weight, code) in weights.iter_mut().zip(codes) {
                *weight = *weight * self.value(column, code.index());
            }
        });
    }

    /// As [`add_sums`](Self::add_sums), for one of many runs, with the widest vectors at hand.
    fn add_run(&self, rows: &Rows, bundles: &[Bundle], tested: &[usize], sums: &mut [u128]) {
        let weights = &mut [Residue::ONE; RUN][..rows.len()];
        dispatch!(Level::new(), _simd => {
            for bundle in bundles {
                let Some(values) = &bundle.values else {
                    self.multiply(rows, bundle.columns[0], weights);
                    continue;
                };
                let mut indices = [0_u16; RUN];
                for column in bundle.columns.iter().map(|&column| self.table.column(column)) {
                    let radix = column.distinct() as u16;
                    with_values!(rows, column.codes(), codes => for (index, code) in indices.iter_mut().zip(codes) {
                        *index = *index * radix + code.wide() as u16;
                    });
                }
                for (weight, &index) in weights.iter_mut().zip(&indices) {
                    *weight = *weight * values[usize::from(index)];
                }
            }
            self.add_sums(rows, weights, tested, sums);
        });
    }

    /// Adds the weight of `rows` to `sums[0]`, and that of those holding each tested variable to the rest.
    #[inline(always)]
    fn add_sums(&self, rows: &Rows, weights: &[Residue], tested: &[usize], sums: &mut [u128]) {
        sums[0] += weights
            .iter()
            .map(|weight| u128::from(weight.representative()))
            .sum::<u128>();
        for (sum, &column) in sums[1..].iter_mut().zip(tested) {
            let codes = self.table.column(column).codes();
            let wanted = codes.get(self.reference_row);
            *sum += with_values!(rows, codes, codes => sum_where(weights, codes, wanted));
        }
    }
}

/// Sums the halves of the weights apart, so that the loop has no carry and no branch.
#[inline(always)]
fn sum_where<C: Code>(weights: &[Residue], codes: impl Iterator<Item = C>, wanted: u32) -> u128 {
    let (mut low, mut high) = (0_u64, 0_u64);
    for (weight, code) in weights.iter().zip(codes) {
        let kept = weight.representative() & u64::from(code == C::narrow(wanted)).wrapping_neg();
        low += kept & u64::from(u32::MAX);
        high += kept >> 32;
    }
    u128::from(low) + (u128::from(high) << 32)
}
