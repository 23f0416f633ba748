//! The entries of an Arrow or Parquet dictionary, and the code of each that has been used.

use arrow::array::{Array, ArrayRef, UInt32Array};
use arrow::compute::take;
use arrow::error::ArrowError;

const UNSEEN: u32 = u32::MAX;

pub(crate) struct Translation {
    entries: ArrayRef,
    /// Null acts as one more entry.
    codes: Vec<u32>,
    unseen: usize,
}

impl Translation {
    pub fn new(entries: ArrayRef) -> Self {
        Self {
            codes: vec![UNSEEN; entries.len() + 1],
            unseen: entries.len() + 1,
            entries,
        }
    }

    /// The index that stands for null.
    pub fn null(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn is_of(&self, entries: &ArrayRef) -> bool {
        self.entries.to_data().ptr_eq(&entries.to_data())
    }

    /// The code of each entry, which is right for all of `indices`. `intern` gets the new entries.
    pub(super) fn covering(
        &mut self,
        indices: &[u32],
        intern: impl FnOnce(&ArrayRef) -> Result<Vec<u32>, ArrowError>,
    ) -> Result<&[u32], ArrowError> {
        let (found, null) = (self.discover(indices), self.null());
        if !found.is_empty() {
            let positions = found.iter().map(|&index| (index != null).then_some(index));
            let values = take(&self.entries, &UInt32Array::from_iter(positions), None)?;
            for (index, code) in found.into_iter().zip(intern(&values)?) {
                self.codes[index as usize] = code;
            }
        }
        Ok(&self.codes)
    }

    /// Those of `indices` that are new, in order of first appearance.
    fn discover(&mut self, indices: &[u32]) -> Vec<u32> {
        let (null, mut found) = (self.null(), Vec::new());
        let lacks_only_null = self.unseen == 1 && self.codes[null as usize] == UNSEEN;
        if self.unseen == 0 || (lacks_only_null && !indices.contains(&null)) {
            return found;
        }
        for &index in indices {
            if self.codes[index as usize] == UNSEEN {
                self.codes[index as usize] = 0;
                found.push(index);
            }
        }
        self.unseen -= found.len();
        found
    }
}
