//! Vectors over GF(2) that are cheap whether they are sparse or dense.

/// The words that are not zero, each with its place, in ascending order.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct SparseBits(Vec<(u32, u64)>);

impl SparseBits {
    pub fn new(ones: &[u32]) -> Self {
        let mut ones = ones.to_vec();
        ones.sort_unstable();
        let mut bits = Self::default();
        ones.into_iter().for_each(|one| bits.push(one));
        bits
    }

    /// Sets a bit above all that are set.
    pub fn push(&mut self, one: u32) {
        match self.0.last_mut() {
            Some((place, word)) if *place == one / 64 => *word |= 1 << (one % 64),
            _ => self.0.push((one / 64, 1 << (one % 64))),
        }
    }

    /// What an operation on it costs.
    pub fn words(&self) -> usize {
        self.0.len()
    }

    pub fn count(&self) -> usize {
        self.0
            .iter()
            .map(|(_, word)| word.count_ones() as usize)
            .sum()
    }

    pub fn highest(&self) -> Option<u32> {
        self.0.last().map(|(place, word)| place * 64 + word.ilog2())
    }

    pub fn ones(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(place, word)| {
            let without_lowest = |&word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(word), without_lowest)
                .map(move |rest| place * 64 + rest.trailing_zeros())
        })
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = Vec::with_capacity(self.words() + other.words());
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        while let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
            let (place, mut word) = (a.0.min(b.0), 0);
            if a.0 == place {
                (word, left) = (a.1, after_a);
            }
            if b.0 == place {
                (word, right) = (word ^ b.1, after_b);
            }
            if word != 0 {
                sum.push((place, word));
            }
        }
        sum.extend(left.iter().chain(right));
        Self(sum)
    }
}
