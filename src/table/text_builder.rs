//! Building a column of text from spans of a reader's buffer.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use arrow::array::LargeStringArray;
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{DataType, Field};
use rayon::prelude::*;

use super::codes::Codes;
use super::column::Column;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use super::types::column_error;
use crate::Result;
use crate::intern::{Backlog, BytesInterner, Repeat, Span};

/// A smaller dictionary is cheap, however distinct its values are.
const LARGE_DICTIONARY: usize = 1 << 18;

#[derive(Default)]
pub(crate) struct TextBuilder {
    values: BytesInterner,
    codes: Codes,
    /// While the values are nearly all distinct: those so far, how many they were, then each later row.
    backlog: Option<(Backlog, usize)>,
    numbers: Vec<u32>,
}

impl TextBuilder {
    #[cfg(feature = "workbooks")]
    pub fn push(&mut self, value: &str) {
        self.push_all(value.as_bytes(), [(0, value.len())].into_iter());
    }

    /// Adds a row for each span of `buffer`.
    #[inline]
    pub fn push_all(&mut self, buffer: &[u8], spans: impl ExactSizeIterator<Item = Span>) {
        if let Some((backlog, _)) = &mut self.backlog {
            backlog.push_all(buffer, spans);
        } else {
            self.numbers.clear();
            self.values.intern_all(buffer, spans, &mut self.numbers);
            self.codes.extend(&self.numbers, self.values.len());
        }
        self.reconsider();
    }

    /// The two bounds lie apart, so that a column does not go to and fro.
    fn reconsider(&mut self) {
        let distinct = self.values.len();
        if let Some((backlog, known)) = self
            .backlog
            .take_if(|(backlog, _)| backlog.has_many_repeats())
        {
            let (values, numbers) = backlog.into_interner();
            self.codes.extend(&numbers[known..], values.len());
            self.values = values;
        } else if distinct >= LARGE_DICTIONARY && 16 * distinct >= 15 * self.codes.len() {
            self.backlog = Some((Backlog::after(std::mem::take(&mut self.values)), distinct));
        }
    }

    /// The unnamed columns of `builders`, which have the same number of rows.
    pub fn finish_all(builders: Vec<Self>) -> Result<Vec<Column>> {
        // In two steps, so that the tables that find repeats are gone before the codes take room.
        let settled: Vec<Settled> = builders
            .into_par_iter()
            .with_max_len(1)
            .map(Self::settle)
            .collect();
        let unique = OnceLock::new();
        settled
            .into_par_iter()
            .map(|column| column.finish(&unique))
            .collect()
    }

    fn settle(self) -> Settled {
        let (bytes, offsets, repeats, waiting) = match self.backlog {
            Some((backlog, known)) => {
                let waiting = known as u32..backlog.len() as u32;
                let (bytes, offsets, repeats) = backlog.into_distinct();
                (bytes, offsets, repeats, waiting)
            }
            None => {
                let (bytes, offsets, _) = self.values.into_parts();
                (bytes, offsets, Vec::new(), 0..0)
            }
        };
        Settled {
            bytes,
            offsets,
            codes: self.codes,
            waiting,
            repeats,
        }
    }
}

/// The distinct values, and the codes of the first rows.
struct Settled {
    bytes: Vec<u8>,
    offsets: Vec<i64>,
    codes: Codes,
    /// The other rows, as entries of the backlog.
    waiting: Range<u32>,
    repeats: Vec<Repeat>,
}

impl Settled {
    /// Columns without repeats share their codes through `unique`.
    fn finish(self, unique: &OnceLock<Arc<Grouping>>) -> Result<Column> {
        let Self {
            bytes,
            offsets,
            mut codes,
            waiting,
            repeats,
        } = self;
        let distinct = offsets.len() - 1;
        let groups = if distinct == codes.len() + waiting.len() {
            Arc::clone(unique.get_or_init(|| Grouping::unique(distinct)))
        } else {
            let mut passed = 0;
            let code = |entry: u32| match repeats.get(passed) {
                Some(&(repeat, number)) if repeat == entry => {
                    passed += 1;
                    number
                }
                _ => entry - passed as u32,
            };
            codes.extend_with(waiting.map(code), distinct);
            Grouping::new(codes, distinct)
        };
        let values =
            LargeStringArray::try_new(OffsetBuffer::new(offsets.into()), bytes.into(), None);
        let values = values.map_err(|error| column_error("", error))?;
        Ok(Column {
            groups,
            dictionary: Dictionary::new(
                Arc::new(Field::new("", DataType::Utf8, true)),
                Arc::new(values),
            ),
        })
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;

    #[test]
    fn values_are_numbered_as_they_appear_however_many_repeat() {
        // The share of repeats after a distinct start, and whether the dictionary is then left out.
        for (share, is_left_out) in [(0.0, true), (0.03, true), (0.9, false)] {
            let mut random = fastrand::Rng::with_seed(5);
            let (mut builder, mut expected, mut codes) =
                (TextBuilder::default(), IndexSet::new(), Vec::new());
            for block in 0..12 {
                let (mut text, mut spans) = (String::new(), Vec::new());
                for _ in 0..LARGE_DICTIONARY / 4 {
                    let is_repeat = block > 4 && random.f64() < share;
                    let number = if is_repeat {
                        random.usize(..expected.len())
                    } else {
                        expected.len()
                    };
                    let value = number.to_string().repeat(number.min(1)) + &"é".repeat(number % 13);
                    spans.push((text.len(), text.len() + value.len()));
                    text += &value;
                    codes.push(expected.insert_full(value).0 as u32);
                }
                builder.push_all(text.as_bytes(), spans.into_iter());
                assert!(block != 4 || builder.backlog.is_some());
            }
            assert_eq!(builder.backlog.is_some(), is_left_out);

            let column = &TextBuilder::finish_all(vec![builder]).unwrap()[0];
            let values = column.dictionary().as_text().unwrap().iter().flatten();
            assert!(values.eq(expected.iter().map(String::as_str)));
            assert!(
                (0..column.codes().len())
                    .map(|row| column.codes().get(row))
                    .eq(codes)
            );
        }
    }
}
