//! A partition of the rows: by one column's values, or by the tuples of several.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::codes::{Code, Codes, with_codes};
use super::select::positions_of;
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
    later_rows: OnceLock<Vec<[u32; 2]>>,
    apart_from_commonest: OnceLock<Option<(u32, Vec<u32>)>>,
}

impl Grouping {
    /// `codes` must use each number below `count`, in order of first appearance.
    pub(super) fn new(codes: Codes, count: usize) -> Arc<Self> {
        Arc::new(Self {
            codes,
            count,
            first_rows: OnceLock::new(),
            sizes: OnceLock::new(),
            later_rows: OnceLock::new(),
            apart_from_commonest: OnceLock::new(),
        })
    }

    /// All rows in one group.
    pub fn whole(rows: usize) -> Arc<Self> {
        Self::new(Codes::U8(vec![0; rows]), rows.min(1))
    }

    /// Each row alone in its group.
    pub fn unique(rows: usize) -> Arc<Self> {
        let mut codes = Codes::default();
        codes.extend_with(0..rows as u32, rows);
        Self::new(codes, rows)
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
            } else if joint.is_nearly_unique() {
                joint = joint.crossed_with_near_function(part);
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

    fn is_nearly_unique(&self) -> bool {
        self.rows() - self.count <= self.rows() / 8
    }

    /// Each row that is not the first of its group, with that first row.
    fn later_rows(&self) -> &[[u32; 2]] {
        self.later_rows.get_or_init(|| {
            let mut rows = Vec::new();
            with_codes!(&self.codes, codes => for (row, code) in codes.iter().enumerate() {
                if code.index() + rows.len() != row {
                    rows.push([row as u32, 0]);
                }
            });
            for index in 0..rows.len() {
                rows[index][1] = first_row_given(&rows, self.codes.get(rows[index][0] as usize));
            }
            rows
        })
    }

    /// One of [`first_rows`](Self::first_rows), without listing them where nearly every row is one.
    pub fn first_row(&self, group: u32) -> u32 {
        match self.first_rows.get() {
            None if self.is_nearly_unique() => first_row_given(self.later_rows(), group),
            _ => self.first_rows()[group as usize],
        }
    }

    /// If one group has nearly all rows: that group, and the rows of the others.
    pub fn rows_apart_from_commonest(&self) -> Option<(u32, &[u32])> {
        let found = self.apart_from_commonest.get_or_init(|| {
            let is_large = |&size: &u32| self.rows() - size as usize <= self.rows() / 8;
            let sizes = if self.count <= 1 + self.rows() / 8 { self.sizes() } else { &[] };
            let group = sizes.iter().position(is_large)?;
            let rows = with_codes!(&self.codes, codes => positions_of(codes.iter().map(|code| code.index() != group)));
            Some((group as u32, rows))
        });
        found.as_ref().map(|(group, rows)| (*group, &rows[..]))
    }

    /// Each group's first row, in increasing order.
    pub fn first_rows(&self) -> &[u32] {
        if let (Codes::U32(codes), true) = (&self.codes, self.is_unique()) {
            return codes;
        }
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
        if self.is_nearly_unique() {
            return other.keeps_together(self.later_rows());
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
        if self.is_nearly_unique() {
            return other
                .keeps_together(&self.later_rows()[..PROBES.min(self.rows() - self.count)]);
        }
        self.count >= other.count && {
            // Late rows are the likeliest not to be the first of their group.
            (0..self.rows())
                .rev()
                .step_by((self.rows() / PROBES) | 1)
                .all(|row| self.agrees_with_first(other, row))
        }
    }

    fn keeps_together(&self, pairs: &[[u32; 2]]) -> bool {
        with_codes!(&self.codes, codes => pairs.iter().all(|&[a, b]| codes[a as usize] == codes[b as usize]))
    }

    /// Whether `row` is in the same group of `other` as the first row of its group here.
    #[inline]
    pub fn agrees_with_first(&self, other: &Self, row: usize) -> bool {
        let first = self.first_rows()[self.codes.get(row) as usize];
        other.codes.get(first as usize) == other.codes.get(row)
    }

    /// The grouping of `rows` alone, and the old number of each new group unless all are the same.
    pub fn take(&self, rows: &[u32]) -> (Arc<Self>, Option<Vec<u32>>) {
        let mut taken = self.codes.at(rows);
        let mut next = 0;
        let in_order = taken.iter().all(|&code| {
            next += u32::from(code == next);
            code < next
        });
        let old_numbers =
            (!in_order || next as usize != self.count).then(|| renumber(&mut taken, self.count));
        let count = old_numbers.as_ref().map_or(self.count, Vec::len);
        let mut codes = Codes::default();
        codes.extend(&taken, count);
        (Self::new(codes, count), old_numbers)
    }
}

/// A group's first row is its number, plus the later rows of earlier groups that come before it.
fn first_row_given(later_rows: &[[u32; 2]], group: u32) -> u32 {
    let (mut low, mut high) = (0, later_rows.len() as u32);
    while low < high {
        let middle = low.midpoint(high);
        let groups_before = later_rows[middle as usize][0] - middle;
        (low, high) = if groups_before <= group {
            (middle + 1, high)
        } else {
            (low, middle)
        };
    }
    group + low
}

/// Numbers `codes`, which are below `count`, in order of first appearance. Returns the old number of each.
fn renumber(codes: &mut [u32], count: usize) -> Vec<u32> {
    if count > 16 * codes.len() {
        let mut interner = Interner::<u64>::default();
        codes
            .iter_mut()
            .for_each(|code| *code = interner.intern(u64::from(*code)));
        return Vec::from_iter(interner.into_parts().0.into_iter().map(|old| old as u32));
    }
    let (mut new_numbers, mut old_numbers) = (vec![u32::MAX; count], Vec::new());
    for code in codes {
        let number = &mut new_numbers[*code as usize];
        if *number == u32::MAX {
            *number = old_numbers.len() as u32;
            old_numbers.push(*code);
        }
        *code = *number;
    }
    old_numbers
}

fn is_function<G: Code, V: Code>(groups: &[G], values: &[V], first_rows: &[u32]) -> bool {
    let expected: Vec<V> = first_rows.iter().map(|&row| values[row as usize]).collect();
    (groups.par_chunks(TASK).zip(values.par_chunks(TASK))).all(|(groups, values)| {
        (groups.iter().zip(values)).all(|(group, &value)| expected[group.index()] == value)
    })
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;

    fn grouping(values: &[u32]) -> Arc<Grouping> {
        let (mut seen, mut codes) = (IndexSet::new(), Codes::default());
        let numbers = Vec::from_iter(values.iter().map(|value| seen.insert_full(value).0 as u32));
        codes.extend(&numbers, seen.len());
        Grouping::new(codes, seen.len())
    }

    #[test]
    fn shortcuts_for_nearly_unique_rows_agree_with_the_definitions() {
        let mut random = fastrand::Rng::with_seed(2);
        for spread in [50, 2000, 10_000, 1_000_000] {
            let values = Vec::from_iter((0..1000).map(|_| random.u32(..spread)));
            let ours = grouping(&values);
            let firsts =
                Vec::from_iter((0..ours.count() as u32).map(|group| ours.first_row(group)));
            assert_eq!(firsts, ours.first_rows());

            let mut others = Vec::from_iter(values.iter().map(|value| value % 7));
            assert!(ours.determines(&grouping(&others)));
            let row = ours.later_rows().last().map_or(0, |[row, _]| *row);
            others[row as usize] += 1;
            let theirs = grouping(&others);
            assert_eq!(ours.determines(&theirs), ours.is_unique());
            let pairs = Vec::from_iter(values.iter().zip(&others).map(|(a, b)| 8 * a + b));
            assert_eq!(
                Grouping::of(1000, [&ours, &theirs]).codes(),
                grouping(&pairs).codes()
            );
        }
    }
}
