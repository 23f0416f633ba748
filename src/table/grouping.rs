//! A partition of the rows: by one column's values, or by the tuples of several.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::codes::{Code, Codes, with_codes};
use super::members::Members;
use crate::intern::Interner;

/// Rows worth a task of their own.
const TASK: usize = 1 << 16;

/// Each row's group. Groups are numbered from zero in order of first appearance, so equal
/// partitions have equal codes.
#[derive(Debug)]
pub(crate) struct Grouping {
    codes: Codes,
    count: usize,
    first_rows: OnceLock<Vec<u32>>,
    sizes: OnceLock<Vec<u32>>,
}

impl Grouping {
    /// `codes` must use each number below `count`, in order of first appearance.
    pub(super) fn new(codes: Codes, count: usize) -> Arc<Self> {
        Arc::new(Self {
            codes,
            count,
            first_rows: OnceLock::new(),
            sizes: OnceLock::new(),
        })
    }

    /// All rows in one group.
    pub fn whole(rows: usize) -> Arc<Self> {
        Self::new(Codes::U8(vec![0; rows]), rows.min(1))
    }

    /// The coarsest grouping that refines all of `parts`.
    pub fn of<'a>(rows: usize, parts: impl IntoIterator<Item = &'a Arc<Self>>) -> Arc<Self> {
        let mut parts: Vec<&Arc<Self>> = parts.into_iter().collect();
        parts.sort_by_key(|part| Reverse(part.count));
        let Some((&lead, rest)) = parts.split_first() else {
            return Self::whole(rows);
        };
        // Usually a few parts determine the others, which then need only a parallel check.
        let mut joint = Arc::clone(lead);
        let mut unchecked = Vec::new();
        for &part in rest {
            if joint.may_determine(part) {
                unchecked.push(part);
            } else {
                joint = joint.crossed_with(part);
            }
        }
        let undetermined: Vec<_> = unchecked
            .into_par_iter()
            .filter(|part| !joint.determines(part))
            .collect();
        for part in undetermined {
            if !joint.determines(part) {
                joint = joint.crossed_with_near_function(part);
            }
        }
        joint
    }

    pub fn codes(&self) -> &Codes {
        &self.codes
    }

    pub fn rows(&self) -> usize {
        self.codes.len()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether every row is alone in its group.
    pub fn is_unique(&self) -> bool {
        self.count == self.rows()
    }

    /// Each group's first row, in increasing order.
    pub fn first_rows(&self) -> &[u32] {
        self.first_rows.get_or_init(|| {
            let mut first_rows = vec![0; self.count];
            let mut next = 0;
            with_codes!(&self.codes, codes => for (row, code) in codes.iter().enumerate() {
                let Some(first) = first_rows.get_mut(next) else { break };
                *first = row as u32;
                next += usize::from(code.index() == next);
            });
            first_rows
        })
    }

    /// Each group's number of rows.
    pub fn sizes(&self) -> &[u32] {
        self.sizes.get_or_init(|| {
            if self.count == 1 {
                return vec![self.rows() as u32];
            }
            let mut sizes = vec![0; self.count];
            with_codes!(&self.codes, codes => codes.iter().for_each(|code| sizes[code.index()] += 1));
            sizes
        })
    }

    /// Whether `other` is constant within every group.
    pub fn determines(&self, other: &Self) -> bool {
        if other.count <= 1 || self.is_unique() {
            return true;
        }
        if self.count == other.count {
            return self.codes == other.codes;
        }
        self.may_determine(other)
            && with_codes!(&self.codes, groups => with_codes!(&other.codes, values => {
                is_function(groups, values, self.first_rows())
            }))
    }

    /// A quick test, on a few rows, that [`determines`](Self::determines) must pass.
    pub fn may_determine(&self, other: &Self) -> bool {
        const PROBES: usize = 256;
        if other.count <= 1 || self.is_unique() {
            return true;
        }
        self.count >= other.count && {
            let first_rows = self.first_rows();
            // Late rows are the likeliest not to be the first of their group.
            (0..self.rows())
                .rev()
                .step_by((self.rows() / PROBES) | 1)
                .all(|row| {
                    let first = first_rows[self.codes.get(row) as usize];
                    other.codes.get(first as usize) == other.codes.get(row)
                })
        }
    }

    /// The grouping of `rows` alone, and the old number of each new group unless all are the same.
    pub fn take(&self, rows: &[u32]) -> (Arc<Self>, Option<Vec<u32>>) {
        let mut taken = self.codes.at(rows);
        let mut next = 0;
        let in_order = taken.iter().all(|&code| {
            next += u32::from(code == next);
            code < next
        });
        let old_numbers = (!in_order || next as usize != self.count).then(|| {
            let mut interner = Interner::<u64>::default();
            taken
                .iter_mut()
                .for_each(|code| *code = interner.intern(u64::from(*code)));
            interner
                .into_parts()
                .0
                .into_iter()
                .map(|old| old as u32)
                .collect::<Vec<_>>()
        });
        let count = old_numbers.as_ref().map_or(self.count, Vec::len);
        let mut codes = Codes::default();
        codes.extend(&taken, count);
        (Self::new(codes, count), old_numbers)
    }

    /// The rows of every group.
    pub fn members(&self) -> Members {
        Members::new(
            self.count,
            (0..self.rows()).map(|row| (self.codes.get(row), row as u32)),
        )
    }

    /// Whole groups that hold about `rows` rows together, or one group if all are larger.
    pub fn sample(&self, rows: usize) -> Members {
        let stride = (self.rows() / rows).next_power_of_two();
        if stride == 1 {
            return self.members();
        }
        // Counting back from the last group favours small ones, which appear late.
        let (mask, wanted) = (
            stride as u32 - 1,
            (self.count - 1) as u32 & (stride as u32 - 1),
        );
        let mut chosen = Vec::new();
        with_codes!(&self.codes, codes => for (start, run) in (0..).step_by(32).zip(codes.chunks(32)) {
            if run.iter().fold(false, |any, code| any | (code.wide() & mask == wanted)) {
                let found = (start..).zip(run).filter(|(_, code)| code.wide() & mask == wanted);
                chosen.extend(found.map(|(row, code)| (code.wide() >> stride.ilog2(), row)));
            }
        });
        Members::new(self.count.div_ceil(stride), chosen.iter().copied())
    }
}

fn is_function<G: Code, V: Code>(groups: &[G], values: &[V], first_rows: &[u32]) -> bool {
    let expected: Vec<V> = first_rows.iter().map(|&row| values[row as usize]).collect();
    (groups.par_chunks(TASK).zip(values.par_chunks(TASK))).all(|(groups, values)| {
        (groups.iter().zip(values)).all(|(group, &value)| expected[group.index()] == value)
    })
}
