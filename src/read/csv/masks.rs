//! The structure of CSV text as bit masks, 64 bytes at a time.
//!
//! The running parity of the quotes tells which bytes are inside a quoted field. A quote in the
//! middle of a bare field is data, as in the `csv` crate, so such quotes are struck out first.

use fearless_simd::{Level, Simd, dispatch, prelude::*, u8x64};

/// One bit for each of 64 bytes.
pub(super) struct Word {
    /// Outside quotes.
    pub delimiters: u64,
    /// CR and LF outside quotes.
    pub line_breaks: u64,
    /// The first byte of each line break outside quotes.
    pub record_ends: u64,
}

/// What a pass saw of quotes.
#[derive(Clone, Copy, Default)]
pub(super) struct Quotes {
    pub are_used: bool,
    pub are_doubled: bool,
    /// Text follows a closing quote, or a quote never closes.
    pub are_irregular: bool,
}

/// Calls `visit` with the offset and the masks of each word. `text` must start at a record.
#[inline(always)]
pub(super) fn for_each_word(text: &[u8], delimiter: u8, visit: impl FnMut(usize, Word)) -> Quotes {
    dispatch!(Level::new(), simd => words(simd, text, delimiter, visit))
}

#[inline(always)]
fn words<S: Simd>(
    simd: S,
    text: &[u8],
    delimiter: u8,
    mut visit: impl FnMut(usize, Word),
) -> Quotes {
    let (whole, tail) = text.as_chunks::<64>();
    let mut padded = [0; 64];
    padded[..tail.len()].copy_from_slice(tail);
    let (mut used, mut doubled, mut irregular) = (0, 0, 0);
    // What the last byte of the word before was.
    let (mut was_inside, mut was_separator, mut was_closing, mut was_return) = (0_u64, 1, 0, 0);
    for index in 0..=whole.len() {
        let bytes = u8x64::from_slice(simd, whole.get(index).unwrap_or(&padded));
        let mut quotes = bytes.simd_eq(b'"').to_bitmask();
        let delimiters = bytes.simd_eq(delimiter).to_bitmask();
        let feeds = bytes.simd_eq(b'\n').to_bitmask();
        let returns = bytes.simd_eq(b'\r').to_bitmask();
        let separators = delimiters | feeds | returns;

        let mut inside = was_inside;
        if quotes | was_closing != 0 {
            let (opening, after_closing) = loop {
                inside = running_parity(quotes) ^ was_inside;
                let after_closing = (quotes & !inside) << 1 | was_closing;
                let field_starts = (separators & !inside) << 1 | was_separator;
                let strays = quotes & inside & !(field_starts | after_closing);
                if strays == 0 {
                    break (quotes & inside, after_closing);
                }
                quotes ^= strays & strays.wrapping_neg();
            };
            used |= quotes;
            doubled |= opening & after_closing;
            irregular |= after_closing & !(opening | separators);
            was_closing = (quotes & !inside) >> 63;
            was_inside = (inside >> 63).wrapping_neg();
        }
        let (returns, feeds) = (returns & !inside, feeds & !inside);
        let word = Word {
            delimiters: delimiters & !inside,
            line_breaks: returns | feeds,
            record_ends: returns | feeds & !(returns << 1 | was_return),
        };
        visit(index * 64, word);
        was_separator = (separators & !inside) >> 63;
        was_return = returns >> 63;
    }
    Quotes {
        are_used: used != 0,
        are_doubled: doubled != 0,
        are_irregular: irregular | was_inside != 0,
    }
}

#[inline(always)]
fn running_parity(mut bits: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        bits ^= bits << shift;
    }
    bits
}

/// The length of the whole records at the start of `text`.
pub(super) fn whole_records(text: &[u8], delimiter: u8) -> usize {
    // A final CR may be half of a CRLF.
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    if memchr::memchr(b'"', text).is_none() {
        return memchr::memrchr2(b'\n', b'\r', text).map_or(0, |last| last + 1);
    }
    let mut length = 0;
    for_each_word(
        text,
        delimiter,
        #[inline(always)]
        |offset, word| {
            if word.line_breaks != 0 {
                length = offset + 64 - word.line_breaks.leading_zeros() as usize;
            }
        },
    );
    length
}

/// Calls `visit` with the offset and the text of each record, blank lines included.
pub(super) fn for_each_record(text: &[u8], delimiter: u8, mut visit: impl FnMut(usize, &[u8])) {
    let mut start = 0;
    for_each_word(text, delimiter, |offset, mut word| {
        while word.record_ends != 0 {
            let end = offset + word.record_ends.trailing_zeros() as usize;
            visit(start, &text[start..end]);
            start = end + 1 + usize::from(text[end..].starts_with(b"\r\n"));
            word.record_ends &= word.record_ends - 1;
        }
    });
    if start < text.len() {
        visit(start, &text[start..]);
    }
}

/// The number of fields in each record, counted without storing them.
fn for_each_width(text: &[u8], delimiter: u8, mut visit: impl FnMut(usize)) {
    let mut fields = 1;
    for_each_word(text, delimiter, |_, mut word| {
        while word.record_ends != 0 {
            let through_end = word.record_ends ^ (word.record_ends - 1);
            visit(fields + (word.delimiters & through_end).count_ones() as usize);
            (fields, word.delimiters, word.record_ends) = (
                1,
                word.delimiters & !through_end,
                word.record_ends & !through_end,
            );
        }
        fields += word.delimiters.count_ones() as usize;
    });
    visit(fields);
}

pub(super) fn fields_in_first_record(text: &[u8], delimiter: u8) -> usize {
    let mut first = None;
    for_each_width(text, delimiter, |fields| first = first.or(Some(fields)));
    first.unwrap_or(1)
}

pub(super) fn fields_in_widest_record(text: &[u8], delimiter: u8) -> usize {
    let mut most = 1;
    for_each_width(text, delimiter, |fields| most = most.max(fields));
    most
}
