//! Choices that look random, and are the same on every run.

use crate::poly::field::scramble;

#[derive(Default)]
pub(super) struct Dice(u64);

impl Dice {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 += 1;
        (scramble(self.0) % end as u64) as usize
    }

    /// One of `items`, which must not be empty.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The numbers below `end`, shuffled.
    pub fn order(&mut self, end: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..end).collect();
        (1..end).for_each(|last| order.swap(last, self.below(last + 1)));
        order
    }
}
