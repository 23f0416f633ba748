//! A candidate key: its groups of rows, and which of them are blank.

use std::sync::{Arc, OnceLock};

use super::profile::Profile;
use crate::table::{Grouping, Members, Relation};

/// The rows, grouped by some columns.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub columns: Vec<usize>,
    pub groups: Arc<Grouping>,
    /// For each group, whether a column of the key is blank in it. Such a group is no entity.
    is_blank: Vec<bool>,
    blank_groups: OnceLock<Members>,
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
            blank_groups: OnceLock::new(),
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
        let differs = |&row: &u32| !self.groups.agrees_with_first(values, row as usize);
        self.blank_groups().iter().flatten().any(differs)
    }

    /// The rows of each blank group.
    pub fn blank_groups(&self) -> &Members {
        self.blank_groups
            .get_or_init(|| match self.rows < self.groups.rows() {
                true => self.groups.members_where(&self.is_blank),
                false => Members::new(0, std::iter::empty()),
            })
    }

    /// The rows beyond the first of each group: only these can depart.
    pub fn repeats(&self) -> usize {
        self.rows - self.count
    }
}
