//! Parquet's hybrid of repeated and bit-packed numbers, in which levels and dictionary indices are stored.
//!
//! The `parquet` crate keeps its decoder private, and hands out numbers only as the values that they stand for.

/// Numbers are packed in groups of this many, so that a group fills whole bytes.
const GROUP: usize = 8;
const WIDEST: usize = 32;

type Unpack = fn(&[u8], &mut [[u32; GROUP]]);

macro_rules! by_width {
    ($($width:literal)*) => { [$(unpack::<$width>),*] };
}

const UNPACKERS: [Unpack; WIDEST + 1] = by_width!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
);

enum Run {
    Repeated { number: u32, left: usize },
    Packed { groups: usize },
}

pub(super) struct Hybrid<'a> {
    bytes: &'a [u8],
    width: usize,
    run: Run,
    /// Those handed out last, then the rest of their last group, then room.
    numbers: Vec<u32>,
    taken: usize,
    decoded: usize,
}

impl<'a> Hybrid<'a> {
    pub fn new(bytes: &'a [u8], width: usize) -> Option<Self> {
        (width <= WIDEST).then_some(Self {
            bytes,
            width,
            run: Run::Packed { groups: 0 },
            numbers: Vec::new(),
            taken: 0,
            decoded: 0,
        })
    }

    /// Whether the next `count` numbers are one run of `number`. Ask before the first [`take`](Self::take).
    pub fn starts_with(&mut self, number: u32, count: usize) -> bool {
        self.next_run().is_some()
            && matches!(self.run, Run::Repeated { number: found, left } if found == number && left >= count)
    }

    /// The next `count` numbers, or `None` if the bytes end first.
    pub fn take(&mut self, count: usize) -> Option<&[u32]> {
        self.numbers.copy_within(self.taken..self.decoded, 0);
        (self.decoded, self.taken) = (self.decoded - self.taken, count);
        if self.numbers.len() < count + GROUP {
            self.numbers.resize(count + GROUP, 0);
        }
        while self.decoded < count {
            let (wanted, room) = (count - self.decoded, &mut self.numbers[self.decoded..]);
            match &mut self.run {
                Run::Repeated { left: 0, .. } | Run::Packed { groups: 0 } => self.next_run()?,
                Run::Repeated { number, left } => {
                    let length = wanted.min(*left);
                    room[..length].fill(*number);
                    *left -= length;
                    self.decoded += length;
                }
                Run::Packed { groups } => {
                    let length = wanted.div_ceil(GROUP).min(*groups);
                    // The last group may lack its padding.
                    let bytes = self.bytes.len().min(length * self.width);
                    if 8 * bytes < wanted.min(length * GROUP) * self.width {
                        return None;
                    }
                    UNPACKERS[self.width](self.bytes, &mut room.as_chunks_mut().0[..length]);
                    self.bytes = &self.bytes[bytes..];
                    *groups -= length;
                    self.decoded += (8 * bytes)
                        .checked_div(self.width)
                        .unwrap_or(length * GROUP);
                }
            }
        }
        Some(&self.numbers[..count])
    }

    /// A header is a number in groups of seven bits: the run's length, then one bit for its kind.
    fn next_run(&mut self) -> Option<()> {
        let length = 1 + self.bytes.iter().take(5).position(|&byte| byte < 0x80)?;
        let (header, rest) = self.bytes.split_at(length);
        let header =
            (header.iter().rev()).fold(0, |high, &byte| high << 7 | usize::from(byte & 0x7f));
        (self.run, self.bytes) = if header & 1 == 1 {
            (
                Run::Packed {
                    groups: header >> 1,
                },
                rest,
            )
        } else {
            let (bytes, rest) = rest.split_at_checked(self.width.div_ceil(8))?;
            let number = (bytes.iter().rev()).fold(0, |high, &byte| high << 8 | u32::from(byte));
            (
                Run::Repeated {
                    number,
                    left: header >> 1,
                },
                rest,
            )
        };
        Some(())
    }
}

/// Bytes past the end count as zeros.
fn unpack<const WIDTH: usize>(mut bytes: &[u8], groups: &mut [[u32; GROUP]]) {
    // Each number is read from eight bytes, which may reach past its group.
    let reach = WIDTH + 8;
    let mut padded = [0; WIDEST + 8];
    for group in groups {
        let window = bytes.get(..reach).unwrap_or_else(|| {
            padded[..bytes.len()].copy_from_slice(bytes);
            padded[bytes.len()..].fill(0);
            &padded[..reach]
        });
        for (index, number) in group.iter_mut().enumerate() {
            let (byte, bit) = (index * WIDTH / 8, index * WIDTH % 8);
            let word = window[byte..]
                .first_chunk()
                .map_or(0, |&word| u64::from_le_bytes(word));
            *number = (word >> bit & ((1 << WIDTH) - 1)) as u32;
        }
        bytes = bytes.get(WIDTH..).unwrap_or_default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of both kinds, written one bit at a time.
    fn encoded(random: &mut fastrand::Rng, width: usize) -> (Vec<u32>, Vec<u8>) {
        let (mut numbers, mut bytes) = (Vec::new(), Vec::new());
        for _ in 0..12 {
            let (length, is_packed) = (random.usize(1..100), random.bool());
            let header = length << 1 | usize::from(is_packed);
            bytes.extend([header as u8 | 0x80, (header >> 7) as u8]);
            let mut number = || random.u64(..1 << width) as u32;
            if is_packed {
                let run = Vec::from_iter((0..GROUP * length).map(|_| number()));
                let bit = |at: usize| (run[at / width] >> (at % width) & 1) as u8;
                let byte = |start: usize| (0..8).map(|at| bit(8 * start + at) << at).sum::<u8>();
                bytes.extend((0..length * width).map(byte));
                numbers.extend(run);
            } else {
                let number = number();
                bytes.extend(&number.to_le_bytes()[..width.div_ceil(8)]);
                numbers.extend(std::iter::repeat_n(number, length));
            }
        }
        (numbers, bytes)
    }

    #[test]
    fn every_width_reads_back_in_any_portions_and_no_further() {
        let mut random = fastrand::Rng::with_seed(3);
        for width in 0..=WIDEST {
            let (numbers, bytes) = encoded(&mut random, width);
            let (mut hybrid, mut left) = (Hybrid::new(&bytes, width).unwrap(), &numbers[..]);
            while !left.is_empty() {
                let (portion, rest) = left.split_at(random.usize(..200).min(left.len()));
                assert_eq!(hybrid.take(portion.len()), Some(portion), "{width} bits");
                left = rest;
            }
            assert_eq!(hybrid.take(1), None);

            let mut cut = Hybrid::new(&bytes[..bytes.len() - 1], width).unwrap();
            assert_eq!(cut.take(numbers.len()), None, "{width} bits");
        }
    }
}
