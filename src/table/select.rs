//! Choosing rows by their group: all groups, some, or a sample of whole ones.

use fearless_simd::{Level, dispatch};

use super::codes::{Code, with_codes};
use super::grouping::Grouping;
use super::members::Members;

impl Grouping {
    /// The rows of every group.
    pub fn members(&self) -> Members {
        Members::new(
            self.count(),
            (0..self.rows()).map(|row| (self.codes().get(row), row as u32)),
        )
    }

    /// The rows of those groups that are `chosen`, which are numbered anew.
    pub fn members_where(&self, chosen: &[bool]) -> Members {
        let rows = with_codes!(self.codes(), codes => positions_of(codes.iter().map(|group| chosen[group.index()])));
        let mut count = 0;
        let number = |&is_chosen: &bool| {
            count += u32::from(is_chosen);
            count.saturating_sub(1)
        };
        let numbers = Vec::from_iter(chosen.iter().map(number));
        let member = |&row: &u32| (numbers[self.codes().get(row as usize) as usize], row);
        Members::new(count as usize, rows.iter().map(member))
    }

    /// Whole groups that hold about `rows` rows together, or one group if all are larger.
    pub fn sample(&self, rows: usize) -> Members {
        let (stride, rows) = (self.stride_for(rows), self.sampled_rows(rows));
        let member = |&row: &u32| (self.codes().get(row as usize) >> stride.ilog2(), row);
        Members::new(self.count().div_ceil(stride), rows.iter().map(member))
    }

    /// The rows of [`sample`](Self::sample), in the table's order.
    pub fn sampled_rows(&self, rows: usize) -> Vec<u32> {
        let stride = self.stride_for(rows);
        // Counting back from the last group favours small ones, which appear late.
        self.rows_of_every(stride, self.count().saturating_sub(1) % stride)
    }

    fn stride_for(&self, rows: usize) -> usize {
        (self.rows() / rows).next_power_of_two()
    }

    /// The rows of group `first`, and of every `stride`-th after it. `stride` is a power of two.
    pub fn rows_of_every(&self, stride: usize, first: usize) -> Vec<u32> {
        with_codes!(self.codes(), codes => rows_where(codes, stride as u32 - 1, first as u32))
    }
}

/// The rows whose code has the bits `wanted` under `mask`.
fn rows_where<C: Code>(codes: &[C], mask: u32, wanted: u32) -> Vec<u32> {
    let (mask, wanted, mut rows) = (C::narrow(mask), C::narrow(wanted), Vec::new());
    // A bit for each of 64 rows is one vector comparison, and no branch to mispredict.
    dispatch!(Level::new(), _simd => for (start, run) in (0_u32..).step_by(64).zip(codes.chunks(64)) {
        let bit = |(offset, &code): (usize, &C)| u64::from(code & mask == wanted) << offset;
        let mut bits = match <&[C; 64]>::try_from(run) {
            Ok(whole) => whole.iter().enumerate().map(bit).fold(0, |all, bit| all | bit),
            Err(_) => run.iter().enumerate().map(bit).sum(),
        };
        while bits != 0 {
            rows.push(start + bits.trailing_zeros());
            bits &= bits - 1;
        }
    });
    rows
}

/// The positions of the true ones, with no branch to mispredict.
#[inline(always)]
pub(crate) fn positions_of(mut flags: impl ExactSizeIterator<Item = bool>) -> Vec<u32> {
    const RUN: usize = 2048;
    let (mut positions, mut found) = (Vec::new(), [0; RUN]);
    for start in (0..flags.len() as u32).step_by(RUN) {
        let mut count = 0;
        for (position, flag) in (start..start + RUN as u32).zip(&mut flags) {
            found[count % RUN] = position;
            count += usize::from(flag);
        }
        positions.extend_from_slice(&found[..count]);
    }
    positions
}
