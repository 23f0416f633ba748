//! Small tables as plain vectors, with brute-force answers to hold the library against.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use tabdecomp::arrow::array::{ArrayRef, AsArray, RecordBatch, UInt32Array};
use tabdecomp::arrow::datatypes::UInt32Type;
use tabdecomp::{Decomposition, Options, Table, decompose};

use crate::harness::sorted;

/// Stands for null.
pub const NULL: u32 = 0;

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub names: Vec<String>,
    pub rows: Vec<Vec<u32>>,
}

impl Model {
    pub fn new(names: &[&str], rows: Vec<Vec<u32>>) -> Self {
        Self {
            names: names.iter().map(|&name| name.into()).collect(),
            rows,
        }
    }

    /// Columns `{prefix}0`, `{prefix}1`, ... of values below `values`, duplicates possible.
    pub fn random(
        random: &mut Rng,
        prefix: &str,
        columns: usize,
        rows: usize,
        values: u32,
    ) -> Self {
        Self {
            names: (0..columns)
                .map(|column| format!("{prefix}{column}"))
                .collect(),
            rows: (0..rows)
                .map(|_| (0..columns).map(|_| random.u32(..values)).collect())
                .collect(),
        }
    }

    /// Three columns that are independent in pairs only.
    pub fn xor(prefix: &str) -> Self {
        Self {
            names: (0..3).map(|column| format!("{prefix}{column}")).collect(),
            rows: (0..4)
                .map(|bits| vec![bits & 1, bits >> 1, (bits & 1) ^ (bits >> 1)])
                .collect(),
        }
    }

    pub fn distinct(mut self) -> Self {
        self.rows = BTreeSet::from_iter(self.rows).into_iter().collect();
        self
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    pub fn project(&self, names: &[String]) -> Self {
        let positions: Vec<usize> = names
            .iter()
            .map(|name| self.position(name).unwrap())
            .collect();
        Self {
            names: names.to_vec(),
            rows: self
                .rows
                .iter()
                .map(|row| positions.iter().map(|&position| row[position]).collect())
                .collect(),
        }
    }

    /// The natural join, which is the product where no name is shared.
    pub fn join(&self, other: &Self) -> Self {
        let (shared, added): (Vec<String>, Vec<String>) = other
            .names
            .iter()
            .cloned()
            .partition(|name| self.names.contains(name));
        let mut by_key = BTreeMap::<_, Vec<_>>::new();
        for (key, values) in other
            .project(&shared)
            .rows
            .into_iter()
            .zip(other.project(&added).rows)
        {
            by_key.entry(key).or_default().push(values);
        }
        let mut rows = Vec::new();
        for (row, key) in self.rows.iter().zip(self.project(&shared).rows) {
            rows.extend(
                by_key
                    .get(&key)
                    .into_iter()
                    .flatten()
                    .map(|values| [&row[..], values].concat()),
            );
        }
        Self {
            names: [self.names.clone(), added].concat(),
            rows,
        }
    }

    pub fn join_all(mut parts: Vec<Self>) -> Self {
        let mut joined = parts.remove(0);
        while let Some(next) = (0..parts.len()).max_by_key(|&part| {
            parts[part]
                .names
                .iter()
                .filter(|name| joined.names.contains(name))
                .count()
        }) {
            joined = joined.join(&parts.remove(next));
        }
        joined
    }

    pub fn shuffled(&self, random: &mut Rng) -> Self {
        let mut names = self.names.clone();
        random.shuffle(&mut names);
        let mut shuffled = self.project(&names);
        random.shuffle(&mut shuffled.rows);
        shuffled
    }

    pub fn table(&self) -> Table {
        let column = |position: usize| {
            let values: UInt32Array = self
                .rows
                .iter()
                .map(|row| Some(row[position]).filter(|&value| value != NULL))
                .collect();
            (&self.names[position], Arc::new(values) as ArrayRef, true)
        };
        let batch =
            RecordBatch::try_from_iter_with_nullable((0..self.names.len()).map(column)).unwrap();
        Table::from_batches(batch.schema(), [batch]).unwrap()
    }

    pub fn of(table: &Table) -> Self {
        Self::new(&table.column_names(), rows_of(table.to_batches().unwrap()))
    }

    /// Decomposes the table, and checks that nothing is lost.
    #[track_caller]
    pub fn decompose(&self, options: &Options) -> Decomposition {
        let result = decompose(&self.table(), options).unwrap();
        let joined =
            Self::join_all(result.components().iter().map(Self::of).collect()).project(&self.names);
        let rows =
            |table: Option<&Table>| table.map(|table| Self::of(table).rows).unwrap_or_default();
        let (made, given) = (
            [joined.rows, rows(result.extra())].concat(),
            [self.rows.clone(), rows(result.missing())].concat(),
        );
        assert!(sorted(made) == sorted(given), "rows lost in {self:?}");
        result
    }

    /// For each row, how many rows agree with it in the columns of `set`.
    fn counts(&self, set: u32) -> Vec<usize> {
        let key = |row: &Vec<u32>| {
            (0..row.len())
                .filter(|column| set >> column & 1 == 1)
                .map(|column| row[column])
                .collect::<Vec<_>>()
        };
        let mut counts = BTreeMap::<_, usize>::new();
        self.rows
            .iter()
            .for_each(|row| *counts.entry(key(row)).or_default() += 1);
        self.rows.iter().map(|row| counts[&key(row)]).collect()
    }

    /// The column sets of the finest split, by trying every subset of the columns.
    pub fn finest(&self, shared: &[&str]) -> Vec<Vec<String>> {
        let all = (1 << self.names.len()) - 1;
        let key: u32 = shared
            .iter()
            .map(|name| 1 << self.position(name).unwrap())
            .sum();
        let counts: Vec<Vec<usize>> = (0..=all).map(|set| self.counts(set)).collect();
        let of = |set: u32| &counts[(set | key) as usize];
        let splits_off = |&set: &u32| {
            (0..self.rows.len())
                .all(|row| of(all)[row] * of(0)[row] == of(set)[row] * of(all & !set)[row])
        };
        let sets: Vec<u32> = (0..=all).filter(splits_off).collect();
        let free = (0..self.names.len())
            .map(|column| 1 << column)
            .filter(|bit| key & bit == 0);
        let determined: u32 = free.clone().filter(|&bit| of(bit) == of(0)).sum();
        let block = |bit: u32| {
            if determined & bit != 0 {
                determined
            } else {
                sets.iter()
                    .filter(|&set| set & bit != 0)
                    .fold(all, |block, set| block & set)
            }
        };
        let names = |set: u32| {
            sorted(
                (0..self.names.len())
                    .filter(|column| (set | key) >> column & 1 == 1)
                    .map(|column| self.names[column].clone()),
            )
        };
        free.map(block)
            .map(names)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }
}

pub fn rows_of(batches: impl IntoIterator<Item = RecordBatch>) -> Vec<Vec<u32>> {
    let mut rows = Vec::new();
    for batch in batches {
        let columns: Vec<Vec<u32>> = batch
            .columns()
            .iter()
            .map(|column| {
                column
                    .as_primitive::<UInt32Type>()
                    .iter()
                    .map(|value| value.unwrap_or(NULL))
                    .collect()
            })
            .collect();
        rows.extend(
            (0..batch.num_rows())
                .map(|row| columns.iter().map(|column| column[row]).collect::<Vec<_>>()),
        );
    }
    rows
}

pub fn column_sets(result: &Decomposition) -> Vec<Vec<String>> {
    sorted(
        result
            .components()
            .iter()
            .map(|table| sorted(table.column_names().into_iter().map(String::from))),
    )
}

pub fn planted_sets(parts: &[Model]) -> Vec<Vec<String>> {
    sorted(parts.iter().map(|part| sorted(part.names.clone())))
}

/// Runs `test` once for each seed, or `MORE_SEEDS` times as many, and names the seeds that fail.
pub fn for_seeds(seeds: u64, test: impl Fn(&mut Rng)) {
    let times: u64 = std::env::var("MORE_SEEDS").map_or(1, |times| times.parse().unwrap());
    let fails = |&seed: &u64| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            test(&mut Rng::with_seed(seed))
        }))
        .is_err()
    };
    let failed: Vec<u64> = (0..seeds * times).filter(fails).take(20).collect();
    assert!(failed.is_empty(), "failed with seeds {failed:?}");
}
