//! Looking up rows by their codes, for joining and comparing. The factorizer does not use it.

use super::relation::Relation;
use crate::intern::Interner;
use crate::poly::field::scramble;

/// The number of a row that is not in the index.
pub(crate) const ABSENT: u32 = u32::MAX;

/// The distinct rows of a table, numbered in order of first appearance.
pub(crate) struct RowIndex {
    table: Relation,
    interner: Interner<u64>,
    first_rows: Vec<u32>,
    /// Whether a key is the row itself in mixed radix. If not, it is a digest, and is confirmed.
    exact: bool,
}

impl RowIndex {
    /// The index, and the number of each row of `table`.
    pub fn new(table: &Relation) -> (Self, Vec<u32>) {
        let mut radices = table
            .columns()
            .iter()
            .map(|column| column.distinct() as u64 + 1);
        let mut index = Self {
            table: table.clone(),
            interner: Interner::default(),
            first_rows: Vec::new(),
            exact: radices.try_fold(1, u64::checked_mul).is_some(),
        };
        let mut numbers = Vec::with_capacity(table.rows());
        for batch in table.stream().batches {
            let keys = index.keys(&batch);
            for (offset, &key) in keys.iter().enumerate() {
                index.interner.look_ahead(&keys, offset);
                let number = index.interner.intern_if(key, |number| {
                    index.exact || is_row(table, index.first_rows[number as usize], &batch, offset)
                });
                if number as usize == index.first_rows.len() {
                    index.first_rows.push(numbers.len() as u32);
                }
                numbers.push(number);
            }
        }
        (index, numbers)
    }

    /// The first row with each number.
    pub fn first_rows(&self) -> &[u32] {
        &self.first_rows
    }

    /// The number of each row of `batch`, or [`ABSENT`]. Codes past a dictionary's end match nothing.
    pub fn find(&self, batch: &[Vec<u32>]) -> Vec<u32> {
        let keys = self.keys(batch);
        let find = |(offset, &key): (usize, &u64)| {
            self.interner.look_ahead(&keys, offset);
            let is_meant = |number: u32| {
                self.exact || is_row(&self.table, self.first_rows[number as usize], batch, offset)
            };
            self.interner.find_if(key, is_meant).unwrap_or(ABSENT)
        };
        keys.iter().enumerate().map(find).collect()
    }

    /// As [`find`](Self::find), for a batch whose codes `translations` turn into the index's.
    pub fn find_translated(&self, batch: &[Vec<u32>], translations: &[Vec<u32>]) -> Vec<u32> {
        let translate = |(codes, translation): (&Vec<u32>, &Vec<u32>)| {
            codes
                .iter()
                .map(|&code| translation[code as usize])
                .collect()
        };
        self.find(
            &batch
                .iter()
                .zip(translations)
                .map(translate)
                .collect::<Vec<Vec<u32>>>(),
        )
    }

    fn keys(&self, batch: &[Vec<u32>]) -> Vec<u64> {
        let mut keys = vec![0; batch[0].len()];
        for (column, codes) in self.table.columns().iter().zip(batch) {
            let unknown = column.distinct() as u64;
            for (key, &code) in keys.iter_mut().zip(codes) {
                *key = match self.exact {
                    true => *key * (unknown + 1) + u64::from(code).min(unknown),
                    false => scramble(*key ^ u64::from(code)),
                };
            }
        }
        keys
    }
}

fn is_row(table: &Relation, row: u32, batch: &[Vec<u32>], offset: usize) -> bool {
    (table.columns().iter().zip(batch))
        .all(|(column, codes)| column.codes().get(row as usize) == codes[offset])
}
