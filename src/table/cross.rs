//! Crossing two groupings: numbering or counting the pairs of groups that meet.

use std::sync::Arc;

use super::codes::{Code, Codes, with_codes};
use super::grouping::Grouping;
use crate::intern::Interner;

/// Rows handled at a time, few enough for their buffers to stay in cache.
const RUN: usize = 4096;

/// Up to this many rows, a hash table with room for all is cheaper than growing one.
const PRESIZED_ROWS: usize = 1 << 20;

impl Grouping {
    fn possible_pairs(&self, other: &Self) -> u64 {
        self.count() as u64 * other.count() as u64
    }

    /// Builds a grouping from `number`, which pushes the numbers of a run of pairs of codes and
    /// returns how many numbers there are so far.
    fn numbering_pairs(
        &self,
        other: &Self,
        mut number: impl FnMut(&[u32], &[u32], &mut Vec<u32>) -> usize,
    ) -> Arc<Self> {
        let (mut codes, mut count) = (Codes::default(), 0);
        let (mut ours, mut theirs, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for start in (0..self.rows()).step_by(RUN) {
            let run = start..self.rows().min(start + RUN);
            self.codes().read(run.clone(), &mut ours);
            other.codes().read(run, &mut theirs);
            numbers.clear();
            count = number(&ours, &theirs, &mut numbers);
            codes.extend(&numbers, count);
        }
        Self::new(codes, count)
    }

    pub(super) fn crossed_with(&self, other: &Self) -> Arc<Self> {
        if self.possible_pairs(other) > 4 * self.rows() as u64 {
            let mut interner = Interner::with_room_for(self.rows().min(PRESIZED_ROWS));
            return self.numbering_pairs(other, |ours, theirs, numbers| {
                interner.intern_all(
                    ours.iter().zip(theirs).map(|(&a, &b)| packed(a, b)),
                    numbers,
                );
                interner.len()
            });
        }
        let (mut known, mut count) = (vec![u32::MAX; self.possible_pairs(other) as usize], 0);
        self.numbering_pairs(other, |ours, theirs, numbers| {
            numbers.extend(ours.iter().zip(theirs).map(|(&a, &b)| {
                let number = &mut known[a as usize * other.count() + b as usize];
                if *number == u32::MAX {
                    *number = count;
                    count += 1;
                }
                *number
            }));
            count as usize
        })
    }

    /// As [`crossed_with`](Self::crossed_with), where most groups meet only one of `other`. That
    /// one is looked up directly, and only the exceptions are hashed.
    pub(super) fn crossed_with_near_function(&self, other: &Self) -> Arc<Self> {
        // For each group, its first partner and the number of that pair.
        let mut firsts: Vec<(u32, u32)> = Vec::with_capacity(self.count());
        let (mut exceptions, mut exception_numbers, mut count) =
            (Interner::default(), Vec::new(), 0);
        self.numbering_pairs(other, |ours, theirs, numbers| {
            numbers.extend(ours.iter().zip(theirs).map(|(&a, &b)| {
                let number = match firsts.get(a as usize) {
                    Some(&(partner, number)) if partner == b => return number,
                    Some(_) => {
                        let exception = exceptions.intern(packed(a, b)) as usize;
                        exception_numbers.resize(exceptions.len(), count);
                        exception_numbers[exception]
                    }
                    None => {
                        firsts.push((b, count));
                        count
                    }
                };
                count += u32::from(number == count);
                number
            }));
            count as usize
        })
    }

    /// The cost of [`for_each_meeting`](Self::for_each_meeting), in looks at a cell.
    pub fn meeting_steps(&self, other: &Self) -> u64 {
        let rows = self.rows() as u64;
        128 + if self.possible_pairs(other) > rows {
            12 * rows
        } else {
            rows
        }
    }

    /// Calls `visit` with each pair of groups that meet, and the number of rows they share.
    pub fn for_each_meeting(&self, other: &Self, mut visit: impl FnMut(usize, usize, u32)) {
        if self.possible_pairs(other) > self.rows() as u64 {
            let joint = self.crossed_with(other);
            for (&row, &size) in joint.first_rows().iter().zip(joint.sizes()) {
                let code = |grouping: &Self| grouping.codes().get(row as usize) as usize;
                visit(code(self), code(other), size);
            }
            return;
        }
        let (mut sizes, stride) = (vec![0; self.possible_pairs(other) as usize], other.count());
        with_codes!(self.codes(), ours => with_codes!(other.codes(), theirs => {
            ours.iter().zip(theirs).for_each(|(a, b)| sizes[a.index() * stride + b.index()] += 1);
        }));
        for (pair, size) in sizes.into_iter().enumerate().filter(|&(_, size)| size > 0) {
            visit(pair / stride, pair % stride, size);
        }
    }
}

#[inline]
fn packed(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}
