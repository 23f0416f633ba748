//! A partition of the rows: by one column's values, or by the tuples of several.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::codes::{Code, Codes, with_codes};
use crate::intern::Interner;

/// Rows handled at a time, few enough for their buffers to stay in cache.
const RUN: usize = 4096;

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
                joint = joint.crossed_with(part);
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

    /// Calls `visit` with each run of rows as pairs of codes, packed as `a * other.count + b`.
    fn for_each_pair_run(&self, other: &Self, rows: Range<usize>, mut visit: impl FnMut(&[u64])) {
        let mut pairs = Vec::with_capacity(RUN.min(rows.len()));
        for start in rows.clone().step_by(RUN) {
            let run = start..rows.end.min(start + RUN);
            pairs.clear();
            with_codes!(&self.codes, a => with_codes!(&other.codes, b => {
                let both = a[run.clone()].iter().zip(&b[run]);
                pairs.extend(both.map(|(a, b)| u64::from(a.wide()) * u64::from(other.count as u32) + u64::from(b.wide())));
            }));
            visit(&pairs);
        }
    }

    fn crossed_with(&self, other: &Self) -> Arc<Self> {
        let (mut codes, mut run, mut count) = (Codes::default(), Vec::new(), 0);
        let possible = self.count as u64 * other.count as u64;
        if possible <= 4 * self.rows() as u64 {
            let mut numbers = vec![u32::MAX; possible as usize];
            self.for_each_pair_run(other, 0..self.rows(), |pairs| {
                run.clear();
                run.extend(pairs.iter().map(|&pair| {
                    let number = &mut numbers[pair as usize];
                    *number = (*number).min(count as u32);
                    count += usize::from(*number as usize == count);
                    *number
                }));
                codes.extend(&run, count);
            });
        } else {
            let mut interner = Interner::default();
            self.for_each_pair_run(other, 0..self.rows(), |pairs| {
                run.clear();
                interner.intern_all(pairs.iter().copied(), &mut run);
                codes.extend(&run, interner.len());
            });
            count = interner.len();
        }
        Self::new(codes, count)
    }

    /// Calls `visit` with each pair of groups that meet, and the number of rows they share.
    pub fn for_each_meeting(&self, other: &Self, mut visit: impl FnMut(usize, usize, u32)) {
        let possible = self.count as u64 * other.count as u64;
        if possible <= self.rows() as u64 {
            let mut sizes = vec![0; possible as usize];
            self.for_each_pair_run(other, 0..self.rows(), |pairs| {
                pairs.iter().for_each(|&pair| sizes[pair as usize] += 1);
            });
            for (pair, size) in sizes.into_iter().enumerate().filter(|&(_, size)| size > 0) {
                visit(pair / other.count, pair % other.count, size);
            }
        } else {
            let joint = self.crossed_with(other);
            for (&row, &size) in joint.first_rows().iter().zip(joint.sizes()) {
                let code = |grouping: &Self| grouping.codes.get(row as usize) as usize;
                visit(code(self), code(other), size);
            }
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

/// Items listed by group, in one allocation.
pub(crate) struct Members {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Members {
    /// From pairs of a group and an item. Each group keeps its items in the order given.
    pub fn new(groups: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; groups + 2];
        pairs
            .clone()
            .for_each(|(group, _)| starts[group as usize + 2] += 1);
        for group in 1..starts.len() {
            starts[group] += starts[group - 1];
        }
        let mut items = vec![0; starts[groups + 1] as usize];
        for (group, item) in pairs {
            let next = &mut starts[group as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    pub fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all groups.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn of(&self, group: usize) -> &[u32] {
        &self.items[self.starts[group] as usize..self.starts[group + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.groups()).map(|group| self.of(group))
    }
}
