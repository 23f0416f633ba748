//! Keys of several columns: listing them, and sampling their groups without grouping the table.

use foldhash::HashMap;

use crate::search::work::Work;
use crate::table::{Members, Relation};

const SAMPLE_ROWS: usize = 1024;

/// Every choice of `size` of the `columns`, those of the earliest columns first.
pub(crate) fn combinations(columns: &[usize], size: usize) -> impl Iterator<Item = Vec<usize>> {
    let next = move |last: &Vec<usize>| {
        let step = (0..size).find(|&index| {
            last[index] + 1 < last.get(index + 1).copied().unwrap_or(columns.len())
        })?;
        Some(
            (0..step)
                .chain([last[step] + 1])
                .chain(last[step + 1..].iter().copied())
                .collect(),
        )
    };
    let choices = std::iter::successors(
        (size <= columns.len()).then(|| Vec::from_iter(0..size)),
        next,
    );
    choices.map(|choice| {
        let mut chosen: Vec<usize> = choice.into_iter().map(|index| columns[index]).collect();
        chosen.sort_unstable();
        chosen
    })
}

pub(crate) fn count_combinations(columns: usize, size: usize) -> u128 {
    (0..size as u128).fold(1, |count: u128, taken| {
        count.saturating_mul((columns as u128).saturating_sub(taken)) / (taken + 1)
    })
}

pub(crate) struct Sampler<'a> {
    table: &'a Relation,
    /// For a column, the rows of some of its groups.
    samples: HashMap<usize, Vec<u32>>,
}

impl<'a> Sampler<'a> {
    pub fn new(table: &'a Relation) -> Self {
        Self {
            table,
            samples: HashMap::default(),
        }
    }

    /// Some whole groups of `key`, or `None` if the budget does not allow it.
    pub fn whole_groups(&mut self, key: &[usize], work: &mut Work) -> Option<Members> {
        self.groups(key, usize::MAX, work)
    }

    /// About a sixteenth of the rows, in whole groups of `key`.
    pub fn many_rows(&self, key: &[usize]) -> Vec<u32> {
        let lead = key
            .iter()
            .map(|&column| self.table.column(column))
            .max_by_key(|column| column.distinct());
        lead.map_or_else(Vec::new, |lead| {
            lead.groups().sampled_rows(self.table.rows() / 16 + 1)
        })
    }

    /// Rows from some groups of `key`, by group.
    pub fn rows_of_groups(&mut self, key: &[usize], work: &mut Work) -> Option<Members> {
        self.groups(key, 2 * SAMPLE_ROWS, work)
    }

    /// The column with the smallest groups leads: its whole groups are made of whole groups of the key.
    fn groups(&mut self, key: &[usize], most_rows: usize, work: &mut Work) -> Option<Members> {
        let table = self.table;
        let lead = *key
            .iter()
            .max_by_key(|&&column| table.column(column).distinct())?;
        if !self.samples.contains_key(&lead) && !work.afford(table.rows() as u64 / 4) {
            return None;
        }
        let sample = || {
            table
                .column(lead)
                .groups()
                .sample(SAMPLE_ROWS)
                .iter()
                .flatten()
                .copied()
                .collect()
        };
        let rows: &[u32] = self.samples.entry(lead).or_insert_with(sample);
        let mut rows = rows[..rows.len().min(most_rows)].to_vec();
        // Where even one group of the lead is large, one value of another column cuts it down.
        for &column in key {
            if rows.len() > 8 * SAMPLE_ROWS {
                let codes = table.column(column).codes();
                let kept = codes.get(rows[0] as usize);
                work.charge(rows.len() as u64);
                rows.retain(|&row| codes.get(row as usize) == kept);
            }
        }
        if !work.afford(4 * (key.len() * rows.len()) as u64) {
            return None;
        }
        let mut numbers = vec![0_u32; rows.len()];
        let mut known = HashMap::default();
        for &column in key {
            known.clear();
            for (number, code) in numbers
                .iter_mut()
                .zip(table.column(column).codes().at(&rows))
            {
                let next = known.len() as u32;
                *number = *known.entry((*number, code)).or_insert(next);
            }
        }
        Some(Members::new(
            known.len(),
            numbers.iter().copied().zip(rows.iter().copied()),
        ))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn combinations_use_up_the_earliest_columns_first() {
        let pairs: Vec<_> = super::combinations(&[0, 1, 2, 3], 2).collect();
        assert_eq!(pairs, [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]]);
        assert_eq!(super::count_combinations(4, 2), 6);
        assert_eq!(super::combinations(&[7], 2).count(), 0);
    }
}
