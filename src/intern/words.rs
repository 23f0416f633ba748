//! A shortcut for a dictionary of a few short values, such as flags, grades or answers on a scale.
//! Each value and its number fit one word, in a slot of their own, so a lookup is one comparison.

use super::Span;

const SLOT_BITS: u32 = 7;

/// With more, few multipliers give each value its own slot.
const MOST_VALUES: usize = 24;

const MULTIPLIERS_TRIED: usize = 64;

/// For each length, the bits that hold a value. Its length is in the byte above, and its number in the top one.
const VALUE_BITS: [u64; 7] = [
    0,
    0xff,
    0xffff,
    0xff_ffff,
    (1 << 32) - 1,
    (1 << 40) - 1,
    (1 << 48) - 1,
];

/// No value has this length.
const FREE: u64 = u64::MAX;

pub(super) struct Words {
    multiplier: u64,
    slots: [u64; 1 << SLOT_BITS],
}

impl Words {
    /// `None` unless the numbered values are few and short.
    pub fn of<'a>(values: impl Iterator<Item = (u32, &'a [u8])>) -> Option<Box<Self>> {
        let entry = |(number, value): (u32, &[u8])| {
            let mut window = [0; 8];
            window.get_mut(..value.len())?.copy_from_slice(value);
            let word = word(&window, (0, value.len()))?;
            ((number as usize) < MOST_VALUES).then_some((word, u64::from(number)))
        };
        let entries: Vec<(u64, u64)> = values.map(entry).collect::<Option<_>>()?;
        let step = 0x9e37_79b9_7f4a_7c15_u64;
        let multipliers = std::iter::successors(Some(step), |last| Some(last.wrapping_mul(step)));
        multipliers.take(MULTIPLIERS_TRIED).find_map(|multiplier| {
            let mut slots = [FREE; 1 << SLOT_BITS];
            let are_apart = entries.iter().all(|&(word, number)| {
                std::mem::replace(&mut slots[slot(word, multiplier)], word | number << 56) == FREE
            });
            are_apart.then(|| Box::new(Self { multiplier, slots }))
        })
    }

    /// Numbers spans of `buffer` until it does not know one, and returns that one.
    #[inline(never)]
    pub fn find_until_unknown<'a>(
        &self,
        buffer: &[u8],
        waiting: &mut impl Iterator<Item = (&'a mut u32, Span)>,
    ) -> Option<(&'a mut u32, Span)> {
        for (number, span) in waiting {
            let found =
                word(buffer, span).map(|word| word ^ self.slots[slot(word, self.multiplier)]);
            match found {
                Some(difference) if difference << 8 == 0 => *number = (difference >> 56) as u32,
                _ => return Some((number, span)),
            }
        }
        None
    }
}

/// `None` for a long value, and at the very end of `buffer`.
#[inline(always)]
fn word(buffer: &[u8], (start, end): Span) -> Option<u64> {
    let value_bits = VALUE_BITS.get(end - start)?;
    let window = buffer.get(start..)?.first_chunk()?;
    Some(u64::from_le_bytes(*window) & value_bits | ((end - start) as u64) << 48)
}

#[inline(always)]
fn slot(word: u64, multiplier: u64) -> usize {
    (word.wrapping_mul(multiplier) >> (64 - SLOT_BITS)) as usize
}
