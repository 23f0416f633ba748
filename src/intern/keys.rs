//! An open-addressing table from fixed-width keys to dense numbers.
//!
//! It differs from a general hash map in two ways. A small table is kept nearly empty, so that
//! the first probe hits and the branch predicts. A large one can be [warmed](Interner::warm)
//! for a batch of keys, so that their cache misses overlap instead of queueing.

use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;

use super::LOOKUP_BATCH;

/// Below this many slots the table fits the fastest caches.
const SMALL: usize = 1 << 15;

pub(crate) trait Key: Copy + Default + Eq {
    fn halves(self) -> (u64, u64);
}

impl Key for u64 {
    #[inline]
    fn halves(self) -> (u64, u64) {
        (self, 0)
    }
}

impl Key for u128 {
    #[inline]
    fn halves(self) -> (u64, u64) {
        (self as u64, (self >> 64) as u64)
    }
}

pub(crate) struct Interner<K> {
    keys: Vec<K>,
    /// Zero when free. Otherwise the number plus one in the bits that index this vector, and
    /// part of the hash in the bits above, which spares most wrong probes a look at `keys`.
    slots: Vec<u32>,
    null: Option<u32>,
    /// Random, so that no file is slow by design. Numbers do not depend on it.
    seeds: (u64, u64),
}

impl<K: Key> Default for Interner<K> {
    fn default() -> Self {
        let random = RandomState::new();
        Self {
            keys: Vec::new(),
            slots: vec![0; 128],
            null: None,
            seeds: (random.hash_one(0), random.hash_one(1)),
        }
    }
}

impl<K: Key> Interner<K> {
    pub fn with_room_for(keys: usize) -> Self {
        let mut interner = Self::default();
        interner
            .slots
            .resize((2 * keys).next_power_of_two().max(interner.slots.len()), 0);
        interner
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The keys by number, and the number of null, whose key means nothing.
    pub fn into_parts(self) -> (Vec<K>, Option<u32>) {
        (self.keys, self.null)
    }

    #[inline(always)]
    pub fn intern(&mut self, key: K) -> u32 {
        self.intern_if(key, |_| true)
    }

    /// For keys that are only digests: `confirm` says whether a number's value is the one meant.
    #[inline(always)]
    pub fn intern_if(&mut self, key: K, confirm: impl FnMut(u32) -> bool) -> u32 {
        match self.find_if(key, confirm) {
            Some(number) => number,
            None => self.insert(key),
        }
    }

    pub fn intern_null(&mut self) -> u32 {
        *self.null.get_or_insert_with(|| {
            self.keys.push(K::default());
            self.keys.len() as u32 - 1
        })
    }

    /// Pushes the number of each key onto `numbers`.
    pub fn intern_all(&mut self, mut keys: impl Iterator<Item = K>, numbers: &mut Vec<u32>) {
        if self.is_small() {
            numbers.extend(keys.map(|key| self.intern(key)));
            return;
        }
        let mut batch = Vec::with_capacity(LOOKUP_BATCH);
        loop {
            batch.clear();
            batch.extend(keys.by_ref().take(LOOKUP_BATCH));
            if batch.is_empty() {
                return;
            }
            self.warm(&batch);
            numbers.extend(batch.iter().map(|&key| self.intern(key)));
        }
    }

    #[inline(always)]
    pub fn find_if(&self, key: K, mut confirm: impl FnMut(u32) -> bool) -> Option<u32> {
        let mask = self.slots.len() - 1;
        let (mut position, tag) = self.home(key);
        loop {
            let slot = self.slots[position];
            if slot == 0 {
                return None;
            }
            let number = (slot ^ tag).wrapping_sub(1);
            if self.keys.get(number as usize) == Some(&key) && confirm(number) {
                return Some(number);
            }
            position = (position + 1) & mask;
        }
    }

    pub fn is_small(&self) -> bool {
        self.slots.len() <= SMALL
    }

    /// Draws into cache what looking up `keys` will read. The loops have no branch that depends
    /// on a load, so the processor runs many loads at once.
    pub fn warm(&self, keys: &[K]) {
        if self.is_small() || self.keys.is_empty() {
            return;
        }
        let mut numbers = [0; LOOKUP_BATCH];
        for (number, &key) in numbers.iter_mut().zip(keys) {
            let (position, tag) = self.home(key);
            let next = self.slots[(position + 1) & (self.slots.len() - 1)];
            *number =
                ((self.slots[position] ^ tag).wrapping_sub(1)).min((next ^ tag).wrapping_sub(1));
        }
        let last = self.keys.len() - 1;
        let touch = |sum, &number: &u32| sum ^ self.keys[last.min(number as usize)].halves().0;
        black_box(numbers[..keys.len()].iter().fold(0, touch));
    }

    /// The first slot to probe, and the tag.
    #[inline(always)]
    fn home(&self, key: K) -> (usize, u32) {
        let (low, high) = key.halves();
        let wide = u128::from(low ^ self.seeds.0) * u128::from(high ^ self.seeds.1);
        let hash = (wide as u64 ^ (wide >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mask = self.slots.len() - 1;
        ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
    }

    #[inline(never)]
    fn insert(&mut self, key: K) -> u32 {
        let number = self.keys.len() as u32;
        self.keys.push(key);
        let slots_per_key = if self.slots.len() < SMALL { 16 } else { 2 };
        if self.keys.len() * slots_per_key <= self.slots.len() {
            self.place(number);
        } else {
            self.grow();
        }
        number
    }

    #[inline]
    fn place(&mut self, number: u32) {
        let (mut position, tag) = self.home(self.keys[number as usize]);
        while self.slots[position] != 0 {
            position = (position + 1) & (self.slots.len() - 1);
        }
        self.slots[position] = tag | (number + 1);
    }

    #[cold]
    fn grow(&mut self) {
        let capacity = self.slots.len() * 2;
        // Writing the zeros faults each page in once; a read of a fresh page would fault twice.
        self.slots.clear();
        self.slots.resize(capacity, 0);
        for start in (0..self.keys.len()).step_by(LOOKUP_BATCH) {
            let batch = start..self.keys.len().min(start + LOOKUP_BATCH);
            let homes = self.keys[batch.clone()].iter();
            black_box(homes.fold(0, |sum, &key| sum ^ self.slots[self.home(key).0]));
            for number in batch.map(|number| number as u32) {
                if Some(number) != self.null {
                    self.place(number);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;

    #[test]
    fn numbers_keys_as_an_index_set_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut interner = Interner::<u64>::default();
        let mut expected = IndexSet::new();
        for round in 0..60 {
            let keys: Vec<u64> = (0..1000).map(|_| random.u64(..40_000)).collect();
            let mut numbers = Vec::new();
            interner.intern_all(keys.iter().copied(), &mut numbers);
            for (key, number) in keys.into_iter().zip(numbers) {
                assert_eq!(expected.insert_full(Some(key)).0, number as usize);
            }
            if round % 7 == 1 {
                assert_eq!(
                    expected.insert_full(None).0,
                    interner.intern_null() as usize
                );
            }
        }
        assert!(!interner.is_small());
    }

    #[test]
    fn equal_digests_of_different_values_stay_apart() {
        let mut interner = Interner::<u64>::default();
        assert_eq!(interner.intern(7), 0);
        assert_eq!(interner.intern_if(7, |number| number != 0), 1);
        assert_eq!(interner.intern_if(7, |number| number == 1), 1);
        assert_eq!(interner.intern(7), 0);
    }
}
