//! Each key's usual value in a column, and the rows that depart from it.

use std::cmp::Reverse;
use std::sync::Arc;

use super::kind::Profile;
use crate::table::{Code, Grouping, Relation, with_codes};

/// The rows, grouped by some columns.
#[derive(Clone, Debug)]
pub(super) struct Key {
    pub columns: Vec<usize>,
    pub groups: Arc<Grouping>,
    /// For each group, whether a column of the key is blank in it. Such a group is no entity.
    is_blank: Vec<bool>,
    /// The groups that are not blank, and their rows.
    pub count: usize,
    pub rows: usize,
}

impl Key {
    pub fn new(table: &Relation, profiles: &[Profile], columns: &[usize]) -> Self {
        let groups = table.group_by(columns);
        let mut is_blank = vec![false; groups.count()];
        for &column in columns
            .iter()
            .filter(|&&column| !profiles[column].blanks.is_empty())
        {
            let codes = table.column(column).codes();
            for (is_blank, &row) in is_blank.iter_mut().zip(groups.first_rows()) {
                *is_blank |= profiles[column].is_blank(codes.get(row as usize));
            }
        }
        let (mut count, mut rows) = (groups.count(), groups.rows());
        for group in (0..groups.count()).filter(|&group| is_blank[group]) {
            count -= 1;
            rows -= groups.sizes()[group] as usize;
        }
        Self {
            columns: columns.to_vec(),
            groups,
            is_blank,
            count,
            rows,
        }
    }

    pub fn is_blank(&self, group: u32) -> bool {
        self.is_blank[group as usize]
    }

    pub fn group_of(&self, row: u32) -> u32 {
        self.groups.codes().get(row as usize)
    }

    /// Whether `values` differ among rows that have the same blank key.
    pub fn lets_vary_where_blank(&self, values: &Grouping) -> bool {
        let first_rows = self.groups.first_rows();
        let differs = |row: u32| {
            let group = self.group_of(row);
            self.is_blank(group)
                && values.codes().get(row as usize)
                    != values.codes().get(first_rows[group as usize] as usize)
        };
        self.rows < self.groups.rows() && (0..self.groups.rows() as u32).any(differs)
    }

    /// The rows beyond the first of each group: only these can depart.
    pub fn repeats(&self) -> usize {
        self.rows - self.count
    }
}

/// A value that some rows of a group hold in place of the usual one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variant {
    pub group: u32,
    pub found: u32,
    pub rows: u32,
    pub first_row: u32,
    /// Whether the usual value has no more rows than this one.
    pub is_tie: bool,
}

pub(super) struct Votes {
    /// Each group's commonest code. Of equals, the first that is not blank.
    pub usual: Vec<u32>,
    /// The rows that hold another, in groups that are not blank.
    pub departing: Vec<u32>,
    pub variants: Vec<Variant>,
    /// The rows that hold another where the key is blank.
    pub departing_without_key: usize,
}

impl Votes {
    /// `None` once more than `most` rows with a key depart. Those without may do as they like.
    pub fn count(key: &Key, values: &Grouping, blanks: &[u32], most: usize) -> Option<Self> {
        let groups = &*key.groups;
        if groups.determines(values) {
            let usual = values.codes().at(groups.first_rows());
            return Some(Self {
                usual,
                departing: Vec::new(),
                variants: Vec::new(),
                departing_without_key: 0,
            });
        }
        let mut usual = majorities(groups, values);
        // Where a group has no majority, the candidate may be its rarest value.
        let mut departing = departures(
            groups,
            values,
            &usual,
            most.saturating_mul(4)
                .saturating_add(groups.rows() - key.rows),
        )?;
        if settle_pluralities(groups, values, blanks, &departing, &mut usual) {
            departing = departures(groups, values, &usual, usize::MAX)?;
        }
        let all = departing.len();
        departing.retain(|&row| !key.is_blank(key.group_of(row)));
        if departing.len() > most {
            return None;
        }
        let cell = |row: &u32| (key.group_of(*row), values.codes().get(*row as usize));
        departing.sort_by_cached_key(cell);
        let mut variants = Vec::new();
        for rows in departing.chunk_by(|a, b| cell(a).0 == cell(b).0) {
            let group = key.group_of(rows[0]);
            let agreeing = groups.sizes()[group as usize] as usize - rows.len();
            variants.extend(rows.chunk_by(|a, b| cell(a) == cell(b)).map(|run| Variant {
                group,
                found: cell(&run[0]).1,
                rows: run.len() as u32,
                first_row: run[0],
                is_tie: run.len() == agreeing,
            }));
        }
        Some(Self {
            usual,
            departing_without_key: all - departing.len(),
            departing,
            variants,
        })
    }
}

/// Each group's majority if it has one, by Boyer and Moore's vote.
fn majorities(groups: &Grouping, values: &Grouping) -> Vec<u32> {
    let mut leaders = vec![(0_u32, 0_u32); groups.count()];
    with_codes!(groups.codes(), groups => with_codes!(values.codes(), values => {
        for (group, value) in groups.iter().zip(values) {
            let (leader, lead) = &mut leaders[group.index()];
            if *lead == 0 {
                *leader = value.wide();
            }
            *lead = if *leader == value.wide() { *lead + 1 } else { *lead - 1 };
        }
    }));
    leaders.into_iter().map(|(leader, _)| leader).collect()
}

fn departures(
    groups: &Grouping,
    values: &Grouping,
    usual: &[u32],
    most: usize,
) -> Option<Vec<u32>> {
    let mut rows = Vec::new();
    with_codes!(groups.codes(), groups => with_codes!(values.codes(), values => {
        for (row, (group, value)) in (0..).zip(groups.iter().zip(values)) {
            if usual[group.index()] != value.wide() {
                if rows.len() == most {
                    return None;
                }
                rows.push(row);
            }
        }
    }));
    Some(rows)
}

/// Counts the groups without a majority in full. Returns whether there are any.
fn settle_pluralities(
    groups: &Grouping,
    values: &Grouping,
    blanks: &[u32],
    departing: &[u32],
    usual: &mut [u32],
) -> bool {
    let mut against = vec![0; groups.count()];
    departing
        .iter()
        .for_each(|&row| against[groups.codes().get(row as usize) as usize] += 2);
    let is_open: Vec<bool> = against
        .iter()
        .zip(groups.sizes())
        .map(|(against, size)| against >= size)
        .collect();
    if !is_open.contains(&true) {
        return false;
    }
    let cells = (0..groups.rows()).map(|row| (groups.codes().get(row), row));
    let mut cells: Vec<(u32, u32, usize)> = cells
        .filter(|&(group, _)| is_open[group as usize])
        .map(|(group, row)| (group, values.codes().get(row), row))
        .collect();
    cells.sort_unstable();
    for group in cells.chunk_by(|a, b| a.0 == b.0) {
        let runs = group.chunk_by(|a, b| a.1 == b.1);
        let best =
            runs.min_by_key(|run| (Reverse(run.len()), blanks.contains(&run[0].1), run[0].2));
        usual[group[0].0 as usize] = best.map_or(0, |run| run[0].1);
    }
    true
}
