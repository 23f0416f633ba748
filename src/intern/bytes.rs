//! Interning byte strings.
//!
//! A value of up to 15 bytes is its own key: the bytes, then the length in the top byte. A longer
//! one is keyed by its hash, with the top byte set to 255, and is confirmed against the stored bytes.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::keys::prefetch;
use super::words::Words;
use super::{Interner, LOOKUP_BATCH, Span};

const INLINE_BYTES: usize = 15;

/// After so many lookups without a new value, a shortcut is likely to repay its making.
const SETTLED: usize = 1 << 10;

/// For each length, the bits that hold the value and the bits that mark the length.
const LAYOUTS: [(u128, u128); INLINE_BYTES + 1] = {
    let mut layouts = [(0, 0); INLINE_BYTES + 1];
    let mut length = 0;
    while length <= INLINE_BYTES {
        layouts[length] = ((1 << (8 * length)) - 1, (length as u128) << 120);
        length += 1;
    }
    layouts
};

pub(crate) struct BytesInterner {
    interner: Interner<u128>,
    bytes: Vec<u8>,
    offsets: Vec<i64>,
    hasher: RandomState,
    has_long: bool,
    /// Lookups in a small dictionary since its last new value.
    quiet: usize,
    words: Option<Box<Words>>,
}

impl Default for BytesInterner {
    fn default() -> Self {
        Self {
            interner: Interner::default(),
            bytes: Vec::new(),
            offsets: vec![0],
            hasher: RandomState::default(),
            has_long: false,
            quiet: 0,
            words: None,
        }
    }
}

impl BytesInterner {
    pub fn len(&self) -> usize {
        self.interner.len()
    }

    pub fn get(&self, number: u32) -> &[u8] {
        stored(&self.bytes, &self.offsets, number)
    }

    /// All values end to end, their offsets, and the number of null.
    pub fn into_parts(self) -> (Vec<u8>, Vec<i64>, Option<u32>) {
        (self.bytes, self.offsets, self.interner.into_parts().1)
    }

    #[inline(always)]
    pub fn intern(&mut self, buffer: &[u8], span: Span) -> u32 {
        self.intern_keyed(self.key(buffer, span), buffer, span)
    }

    pub fn intern_null(&mut self) -> u32 {
        let number = self.interner.intern_null();
        self.offsets.resize(self.len() + 1, self.bytes.len() as i64);
        number
    }

    /// Pushes the number of each span of `buffer` onto `numbers`.
    #[inline]
    pub fn intern_all(
        &mut self,
        buffer: &[u8],
        spans: impl ExactSizeIterator<Item = Span>,
        numbers: &mut Vec<u32>,
    ) {
        if self.has_long || !self.interner.is_small() {
            return self.intern_in_batches(buffer, spans, numbers);
        }
        let (start, count) = (numbers.len(), spans.len());
        numbers.resize(start + count, 0);
        let mut waiting = numbers[start..].iter_mut().zip(spans);
        if let Some(words) = &self.words {
            let Some((number, span)) = words.find_until_unknown(buffer, &mut waiting) else {
                return;
            };
            *number = self.intern(buffer, span);
        }
        let key = |span| short_key(buffer, span);
        while let Some((number, span)) = self.interner.find_until_new(&mut waiting, key) {
            *number = self.intern(buffer, span);
        }
        if self.quiet < SETTLED && self.quiet + count >= SETTLED {
            let known = (0..self.len() as u32).filter(|&at| Some(at) != self.interner.null());
            self.words = Words::of(known.map(|number| (number, self.get(number))));
        }
        self.quiet += count;
    }

    fn intern_in_batches(
        &mut self,
        buffer: &[u8],
        mut spans: impl Iterator<Item = Span>,
        numbers: &mut Vec<u32>,
    ) {
        let (mut batch, mut keys, mut guesses) =
            ([(0, 0); LOOKUP_BATCH], [0; LOOKUP_BATCH], [0; LOOKUP_BATCH]);
        loop {
            let (mut count, mut has_long) = (0, false);
            for ((place, key), span) in batch.iter_mut().zip(&mut keys).zip(&mut spans) {
                (*place, *key) = (span, self.key(buffer, span));
                has_long |= span.1 - span.0 > INLINE_BYTES;
                count += 1;
            }
            if count == 0 {
                return;
            }
            let keys = &keys[..count];
            if has_long {
                self.interner
                    .guess(keys, &mut guesses, |number| prefetch(&self.offsets[number]));
                guesses[..count]
                    .iter()
                    .for_each(|&guess| self.prefetch_value(guess));
            } else {
                self.interner.guess(keys, &mut guesses, |number| {
                    self.interner.prefetch_key(number)
                });
            }
            numbers.extend(
                keys.iter()
                    .zip(&batch)
                    .zip(&guesses)
                    .map(|((&key, &span), &guess)| {
                        let is_right = match has_long {
                            true => self.has_value(guess, &buffer[span.0..span.1]),
                            false => self.interner.has(guess, key),
                        };
                        if is_right {
                            guess
                        } else {
                            self.intern_keyed(key, buffer, span)
                        }
                    }),
            );
        }
    }

    #[inline(always)]
    fn has_value(&self, number: u32, value: &[u8]) -> bool {
        (number as usize) < self.len() && self.get(number) == value
    }

    #[inline(always)]
    fn prefetch_value(&self, number: u32) {
        if (number as usize) < self.len() {
            let value = self.get(number);
            value
                .first()
                .into_iter()
                .chain(value.last())
                .for_each(prefetch);
        }
    }

    #[inline(always)]
    fn key(&self, buffer: &[u8], (start, end): Span) -> u128 {
        match short_key(buffer, (start, end)) {
            Some(key) => key,
            None => u128::from(self.hasher.hash_one(&buffer[start..end])) | 0xff << 120,
        }
    }

    #[inline(always)]
    fn intern_keyed(&mut self, key: u128, buffer: &[u8], (start, end): Span) -> u32 {
        let (bytes, offsets) = (&self.bytes, &self.offsets);
        let number = self.interner.intern_if(key, |number| {
            end - start <= INLINE_BYTES || stored(bytes, offsets, number) == &buffer[start..end]
        });
        if number as usize + 1 == self.offsets.len() {
            self.store(&buffer[start..end]);
        }
        number
    }

    #[inline(never)]
    fn store(&mut self, value: &[u8]) {
        self.has_long |= value.len() > INLINE_BYTES;
        (self.quiet, self.words) = (0, None);
        self.bytes.extend_from_slice(value);
        self.offsets.push(self.bytes.len() as i64);
    }
}

#[inline(always)]
fn short_key(buffer: &[u8], (start, end): Span) -> Option<u128> {
    let &(value_bits, length_bits) = LAYOUTS.get(end - start)?;
    let window = match buffer[start..].first_chunk() {
        Some(window) => *window,
        None => padded(&buffer[start..]),
    };
    Some(u128::from_le_bytes(window) & value_bits | length_bits)
}

#[inline]
pub(super) fn stored<'a>(bytes: &'a [u8], offsets: &[i64], number: u32) -> &'a [u8] {
    &bytes[offsets[number as usize] as usize..offsets[number as usize + 1] as usize]
}

#[cold]
fn padded(tail: &[u8]) -> [u8; 16] {
    let mut window = [0; 16];
    window[..tail.len()].copy_from_slice(tail);
    window
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;

    #[test]
    fn a_few_short_values_keep_their_numbers_as_more_turn_up() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut shortcuts = 0;
        for _ in 0..40 {
            let (mut interner, mut expected) = (BytesInterner::default(), IndexSet::new());
            let mut values = Vec::new();
            for round in 0..30 {
                if round == 3 {
                    assert_eq!(
                        interner.intern_null() as usize,
                        expected.insert_full(None).0
                    );
                }
                let length = random.usize(..7 + round / 10);
                let byte = |_| [0, 1, 0xff][random.usize(..3)];
                values.push(Vec::from_iter((0..length).map(byte)));
                let (mut buffer, mut spans, mut wanted) = (Vec::new(), Vec::new(), Vec::new());
                for _ in 0..SETTLED {
                    let value = &values[random.usize(..values.len())];
                    spans.push((buffer.len(), buffer.len() + value.len()));
                    buffer.extend(value);
                    wanted.push(expected.insert_full(Some(value.clone())).0 as u32);
                }
                for _ in 0..2 {
                    let mut numbers = Vec::new();
                    interner.intern_all(&buffer, spans.iter().copied(), &mut numbers);
                    assert_eq!(numbers, wanted);
                }
                shortcuts += usize::from(interner.words.is_some());
            }
        }
        assert!(shortcuts > 400);
    }

    #[test]
    fn values_that_differ_only_in_length_stay_apart() {
        let zeros = [0; 40];
        let mut interner = BytesInterner::default();
        for length in 0..=20 {
            assert_eq!(interner.intern(&zeros, (0, length)) as usize, length);
            assert_eq!(interner.intern(&zeros, (40 - length, 40)) as usize, length);
            assert_eq!(interner.get(length as u32).len(), length);
        }
        assert_eq!(interner.intern_null(), 21);
    }
}
