//! Byte strings that are nearly all distinct. A dictionary of them would be several times their
//! size, so they are only stored, and their few repeats are found at the end.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::RandomState;

use super::bytes::stored;
use super::keys::prefetch;
use super::{BytesInterner, LOOKUP_BATCH, Span};

/// One distinct value in this many is remembered, by its hash, to estimate how many there are.
const WATCHED: u64 = 64;

/// An entry that repeats an earlier one, and the number of their value.
pub(crate) type Repeat = (u32, u32);

pub(crate) struct Backlog {
    bytes: Vec<u8>,
    offsets: Vec<i64>,
    hasher: RandomState,
    watched: HashSet<u64>,
}

impl Backlog {
    /// Its first entries are the values of `interner`, none of which may be null.
    pub fn after(interner: BytesInterner) -> Self {
        let (bytes, offsets, _) = interner.into_parts();
        let mut backlog = Self {
            bytes,
            offsets,
            hasher: RandomState::default(),
            watched: HashSet::default(),
        };
        backlog.watch_from(0);
        backlog
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn push_all(&mut self, buffer: &[u8], spans: impl Iterator<Item = Span>) {
        let first = self.len();
        for (start, end) in spans {
            self.bytes.extend_from_slice(&buffer[start..end]);
            self.offsets.push(self.bytes.len() as i64);
        }
        self.watch_from(first);
    }

    fn hash(&self, entry: usize) -> u64 {
        self.hasher
            .hash_one(stored(&self.bytes, &self.offsets, entry as u32))
    }

    fn watch_from(&mut self, first: usize) {
        for entry in first..self.len() {
            let hash = self.hash(entry);
            self.watched
                .extend(hash.is_multiple_of(WATCHED).then_some(hash));
        }
    }

    /// Whether about a quarter of the entries are repeats, so that a dictionary pays after all.
    pub fn has_many_repeats(&self) -> bool {
        4 * WATCHED as usize * self.watched.len() < 3 * self.len()
    }

    /// A dictionary of the entries, and the number of each.
    pub fn into_interner(self) -> (BytesInterner, Vec<u32>) {
        let (mut interner, mut numbers) = (BytesInterner::default(), Vec::new());
        // In parts, since the interner chooses its method once for each call.
        for start in (0..self.len()).step_by(1 << 12) {
            let ends = &self.offsets[start..=self.len().min(start + (1 << 12))];
            let spans = ends
                .windows(2)
                .map(|ends| (ends[0] as usize, ends[1] as usize));
            interner.intern_all(&self.bytes, spans, &mut numbers);
        }
        (interner, numbers)
    }

    /// The distinct values end to end, their offsets, and the repeats in order. It works in place.
    pub fn into_distinct(mut self) -> (Vec<u8>, Vec<i64>, Vec<Repeat>) {
        let entries = self.len();
        // A slot is zero, or a number plus one under `mask` and part of its hash above.
        let mut slots = vec![0_u32];
        // Not allocated as zeros, since a fresh page that is read first faults twice.
        slots.resize(entries + entries / 3 + 1, 0);
        let mask = ((entries + 1).next_power_of_two() - 1) as u32;
        let (mut repeats, mut homes) = (Vec::new(), Vec::new());
        for start in (0..entries).step_by(LOOKUP_BATCH) {
            homes.clear();
            homes.extend((start..entries.min(start + LOOKUP_BATCH)).map(|entry| {
                let hash = self.hash(entry);
                let position = (((hash >> 32) * slots.len() as u64) >> 32) as usize;
                prefetch(&slots[position]);
                (position, hash as u32 & !mask)
            }));
            for (entry, &(mut position, tag)) in (start as u32..).zip(&homes) {
                let value = |number| stored(&self.bytes, &self.offsets, number);
                while slots[position] != 0
                    && (slots[position] & !mask != tag
                        || value((slots[position] & mask) - 1) != value(entry))
                {
                    position = if position + 1 == slots.len() {
                        0
                    } else {
                        position + 1
                    };
                }
                if slots[position] == 0 {
                    let number = entry - repeats.len() as u32;
                    slots[position] = tag | (number + 1);
                    self.move_back(entry as usize, number as usize);
                } else {
                    repeats.push((entry, (slots[position] & mask) - 1));
                }
            }
        }
        self.offsets.truncate(entries + 1 - repeats.len());
        self.bytes.truncate(self.offsets[self.len()] as usize);
        self.offsets.shrink_to_fit();
        self.bytes.shrink_to_fit();
        (self.bytes, self.offsets, repeats)
    }

    /// Later entries keep their bytes and offsets.
    fn move_back(&mut self, entry: usize, number: usize) {
        if number < entry {
            let (start, end) = (self.offsets[entry], self.offsets[entry + 1]);
            self.bytes
                .copy_within(start as usize..end as usize, self.offsets[number] as usize);
            self.offsets[number + 1] = self.offsets[number] + end - start;
        }
    }
}
