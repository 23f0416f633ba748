//! An open-addressing table from fixed-width keys to dense numbers.
//!
//! It differs from a general hash map in two ways. A small table is kept nearly empty, so that
//! the first probe hits and the branch predicts. A large one takes a batch of keys a step at a
//! time, so that their cache misses overlap.

use std::hash::{BuildHasher, RandomState};

use super::LOOKUP_BATCH;

/// Up to this many slots, the tables of many columns fit the fastest cache together.
const SMALL: usize = 1 << 10;

/// Up to this many, room is cheaper than collisions.
const MEDIUM: usize = 1 << 15;

/// How many lookups before its use a line of memory is asked for.
const LEAD: usize = 12;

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

    pub fn null(&self) -> Option<u32> {
        self.null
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
    pub fn intern_all(
        &mut self,
        mut keys: impl ExactSizeIterator<Item = K>,
        numbers: &mut Vec<u32>,
    ) {
        if self.slots.len() < MEDIUM {
            let start = numbers.len();
            numbers.resize(start + keys.len(), 0);
            let mut waiting = numbers[start..].iter_mut().zip(keys);
            while let Some((number, key)) = self.find_until_new(&mut waiting, Some) {
                *number = self.intern(key);
            }
            return;
        }
        let (mut batch, mut guesses) = (Vec::with_capacity(LOOKUP_BATCH), [0; LOOKUP_BATCH]);
        loop {
            batch.clear();
            batch.extend(keys.by_ref().take(LOOKUP_BATCH));
            if batch.is_empty() {
                return;
            }
            self.guess(&batch, &mut guesses, |number| self.prefetch_key(number));
            let number = |(&key, &guess)| {
                if self.has(guess, key) {
                    guess
                } else {
                    self.intern(key)
                }
            };
            numbers.extend(batch.iter().zip(&guesses).map(number));
        }
    }

    /// Numbers items until one has a new key, or none, and returns that one. It changes nothing
    /// here, so the loop keeps the table's fields in registers.
    #[inline(never)]
    pub(super) fn find_until_new<'a, T: Copy>(
        &self,
        waiting: &mut impl Iterator<Item = (&'a mut u32, T)>,
        key: impl Fn(T) -> Option<K>,
    ) -> Option<(&'a mut u32, T)> {
        for (number, item) in waiting {
            match key(item).and_then(|key| self.find_if(key, |_| true)) {
                Some(found) => *number = found,
                None => return Some((number, item)),
            }
        }
        None
    }

    /// A likely number for each of a batch of keys, for the caller to confirm. `ask_for` hears each
    /// at once, and can start loading what that needs. Short loops let many loads overlap.
    #[inline(always)]
    pub(super) fn guess(
        &self,
        keys: &[K],
        guesses: &mut [u32; LOOKUP_BATCH],
        ask_for: impl Fn(usize),
    ) {
        let mut positions = [0; LOOKUP_BATCH];
        for ((&key, position), tag) in keys.iter().zip(&mut positions).zip(&mut *guesses) {
            (*position, *tag) = self.home(key);
            prefetch(&self.slots[*position]);
        }
        for (&position, guess) in positions[..keys.len()].iter().zip(guesses) {
            // A free slot, or another tag, gives a number past the last.
            let near = self.slots[position..].first_chunk::<4>().unwrap_or(&[0; 4]);
            *guess = near.iter().fold(u32::MAX, |least, slot| {
                least.min((slot ^ *guess).wrapping_sub(1))
            });
            ask_for((*guess as usize).min(self.keys.len().saturating_sub(1)));
        }
    }

    #[inline(always)]
    pub(super) fn prefetch_key(&self, number: usize) {
        self.keys.get(number).inspect(|key| prefetch(*key));
    }

    #[inline(always)]
    pub(super) fn has(&self, number: u32, key: K) -> bool {
        self.keys.get(number as usize) == Some(&key)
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

    /// Call before looking up `keys[index]`. Asks memory for the slot of a key far ahead, and for
    /// the stored key of a nearer one, whose slot has arrived by now.
    #[inline(always)]
    pub fn look_ahead(&self, keys: &[K], index: usize) {
        if let Some(&far) = keys.get(index + 2 * LEAD) {
            prefetch(&self.slots[self.home(far).0]);
        }
        if let (Some(&near), Some(last)) = (keys.get(index + LEAD), self.keys.len().checked_sub(1))
        {
            let (position, tag) = self.home(near);
            let number = |position: usize| {
                (self.slots[position & (self.slots.len() - 1)] ^ tag).wrapping_sub(1)
            };
            prefetch(&self.keys[last.min(number(position).min(number(position + 1)) as usize)]);
        }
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
        let slots_per_key = match self.slots.len() {
            ..SMALL => 16,
            SMALL..MEDIUM => 4,
            _ => 2,
        };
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
        for number in 0..self.keys.len() as u32 {
            if let Some(&far) = self.keys.get(number as usize + 2 * LEAD) {
                prefetch(&self.slots[self.home(far).0]);
            }
            if Some(number) != self.null {
                self.place(number);
            }
        }
    }
}

/// Starts loading `item` into cache, without waiting for it. Against ordinary loads made early,
/// this takes about 15% off the whole `fanout` benchmark.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T: Copy>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the instruction needs only SSE, which every x86-64 processor has, and reads nothing
    // into the program.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*item);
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
