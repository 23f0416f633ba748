//! Text in Arrow's view layout, which is Polars'. Equal views of one array are equal values, so a
//! view is a key that needs no look at the text.

use std::ops::Range;

use arrow::array::{Array, ArrayRef, AsArray, UInt32Array};
use arrow::compute::take;
use arrow::error::ArrowError;

use crate::intern::Interner;

/// Past this many, the views of a value probably all differ, or the values hardly repeat.
const MOST_VIEWS: usize = 1 << 12;

pub(super) struct Views<'a> {
    array: &'a ArrayRef,
    views: &'a [u128],
    seen: Interner<u128>,
    /// The code of each view seen.
    codes: Vec<u32>,
}

impl<'a> Views<'a> {
    /// `None` for another layout, or with nulls, whose views may be anything.
    pub fn of(array: &'a ArrayRef) -> Option<Self> {
        let views = (array.as_string_view_opt().map(|text| text.views()))
            .or(array.as_binary_view_opt().map(|bytes| bytes.views()))?;
        (array.null_count() == 0).then(|| Self {
            array,
            views,
            seen: Interner::default(),
            codes: Vec::new(),
        })
    }

    /// The codes of `rows`, or `None` once views have shown themselves of no use. `intern` gets the new values.
    pub fn codes(
        &mut self,
        rows: Range<usize>,
        intern: impl FnOnce(&ArrayRef) -> Result<Vec<u32>, ArrowError>,
    ) -> Result<Option<Vec<u32>>, ArrowError> {
        if self.seen.len() > MOST_VIEWS {
            return Ok(None);
        }
        let mut numbers = Vec::new();
        self.seen
            .intern_all(self.views[rows.clone()].iter().copied(), &mut numbers);
        if self.codes.len() < self.seen.len() {
            let mut firsts = Vec::new();
            for (offset, &number) in (0..).zip(&numbers) {
                if number as usize == self.codes.len() + firsts.len() {
                    firsts.push(offset);
                }
            }
            let run = self.array.slice(rows.start, rows.len());
            self.codes
                .extend(intern(&take(&run, &UInt32Array::from(firsts), None)?)?);
        }
        numbers
            .iter_mut()
            .for_each(|number| *number = self.codes[*number as usize]);
        Ok(Some(numbers))
    }
}
