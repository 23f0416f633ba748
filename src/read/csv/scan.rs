//! The fast parser: where each field of a regular block lies.

use super::buffer::Buffer;
use super::masks::{Quotes, for_each_word};
use crate::intern::Span;
use crate::table::TextBuilder;

/// A block's text, and the offset of the separator after each field.
#[derive(Default)]
pub(super) struct Fields {
    pub text: Buffer,
    /// Longer than `count`, so that it is written without a check for room.
    ends: Vec<u32>,
    count: usize,
    quotes: Quotes,
    /// Whether two bytes may stand between records.
    may_have_crlf: bool,
}

impl Fields {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn has_quotes(&self) -> bool {
        self.quotes.are_used
    }

    pub fn has_doubled_quotes(&self) -> bool {
        self.quotes.are_doubled
    }

    /// The offset and the text of each record that was scanned.
    pub fn records(&self, width: usize) -> impl Iterator<Item = (usize, &[u8])> {
        let (text, mut next) = (self.text.text(), 0);
        self.ends[..self.count]
            .chunks_exact(width)
            .map(move |ends| {
                let end = ends[width - 1] as usize;
                let start = std::mem::replace(&mut next, after_line_break(text, end));
                (start, &text[start..end])
            })
    }

    /// Finds the fields of `text`. Returns false unless every record has `width` fields, regular
    /// quotes, and something besides delimiters.
    pub fn scan(&mut self, delimiter: u8, width: usize) -> bool {
        let (text, ends) = (self.text.text(), &mut self.ends);
        let (mut count, mut records) = (0, 0);
        self.quotes = for_each_word(
            text,
            delimiter,
            #[inline(always)]
            |offset, word| {
                if ends.len() < count + 64 {
                    ends.resize(2 * count + 64, 0);
                }
                let mut bits = word.delimiters | word.record_ends;
                let found = bits.count_ones() as usize;
                // Eight at a time, whether or not there are that many, to spare a branch for each.
                for eight in ends[count..count + 64]
                    .as_chunks_mut::<8>()
                    .0
                    .iter_mut()
                    .take(found.div_ceil(8))
                {
                    for end in eight {
                        *end = offset as u32 + bits.trailing_zeros();
                        bits &= bits.wrapping_sub(1);
                    }
                }
                count += found;
                records += word.record_ends.count_ones() as usize;
            },
        );
        (self.count, self.may_have_crlf) = (count, true);
        let mut start = 0;
        let is_regular = |record: &[u32]| {
            let end = record[width - 1] as usize;
            let length = end - std::mem::replace(&mut start, after_line_break(text, end));
            text[end] != delimiter && length >= width
        };
        !self.quotes.are_irregular
            && count == records * width
            && self.ends[..count].chunks_exact(width).all(is_regular)
    }

    /// Starts a block of values that are already unquoted.
    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        (self.count, self.quotes, self.may_have_crlf) = (0, Quotes::default(), false);
    }

    pub fn push(&mut self, value: &[u8]) {
        self.text.push(value);
        self.ends.push(self.text.text().len() as u32);
        self.text.push(b",");
        self.count += 1;
    }

    /// Gives `builder` each value in one column.
    pub fn intern_column(&self, column: usize, width: usize, builder: &mut TextBuilder) {
        let records = self.ends[..self.count].chunks_exact(width);
        let text = self.text.text();
        if column > 0 && !self.quotes.are_used {
            let spans = records.map(|ends| (ends[column - 1] as usize + 1, ends[column] as usize));
            return builder.push_all(text, spans);
        }
        let (mut record_start, may_have_crlf, has_quotes) =
            (0, self.may_have_crlf, self.quotes.are_used);
        let spans = records.map(
            #[inline(always)]
            |ends| {
                let (end, last) = (ends[column] as usize, ends[width - 1] as usize);
                let start = match column {
                    0 => std::mem::replace(
                        &mut record_start,
                        if may_have_crlf {
                            after_line_break(text, last)
                        } else {
                            last + 1
                        },
                    ),
                    _ => ends[column - 1] as usize + 1,
                };
                let quote = usize::from(has_quotes && text[start] == b'"');
                (start + quote, end - quote)
            },
        );
        if !self.quotes.are_doubled {
            return builder.push_all(text, spans);
        }
        let mut unescaped = Vec::new();
        let unescape = |(start, end): Span| {
            let (value, first) = (&text[start..end], unescaped.len());
            if start == 0 || text[start - 1] != b'"' || !value.contains(&b'"') {
                unescaped.extend_from_slice(value);
            } else {
                let mut keep_quote = true;
                unescaped.extend(value.iter().filter(|&&byte| {
                    keep_quote ^= byte == b'"';
                    byte != b'"' || keep_quote
                }));
            }
            (first, unescaped.len())
        };
        let spans = Vec::from_iter(spans.map(unescape));
        builder.push_all(&unescaped, spans.into_iter());
    }
}

#[inline]
fn after_line_break(text: &[u8], at: usize) -> usize {
    at + 1 + usize::from(text[at..].starts_with(b"\r\n"))
}
