//! The order of an ordered categorical, which codes in order of appearance cannot hold.
//!
//! Each batch, row group or part lists some categories in order. The lists are merged, and the
//! order is kept only if they allow exactly one: none is ever made up.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, UInt32Array, make_array};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field};
use arrow::error::ArrowError;
use indexmap::IndexSet;

use super::nested::{Converted, leaves};
use super::types::{exact_cast, stored_type};
use super::values::Values;
use crate::text::listed;

#[derive(Clone, Debug)]
pub(crate) struct Order {
    /// From first to last, with those that no row has.
    categories: ArrayRef,
    /// The position of each code's category; `None` for null.
    ranks: Arc<[Option<u32>]>,
}

impl Order {
    /// `None` if `lists` contradict each other, leave the order open, or lack one of `values`.
    pub(super) fn new(lists: &[ArrayRef], values: &ArrayRef) -> Result<Option<Self>, ArrowError> {
        let mut all = Values::for_type(values.data_type())?;
        let mut codes_of = |array: &ArrayRef| -> Result<Vec<Option<u32>>, ArrowError> {
            let codes = all.intern(&exact_cast(array, values.data_type())?)?;
            let unless_null = |(index, code)| array.is_valid(index).then_some(code);
            Ok(codes.into_iter().enumerate().map(unless_null).collect())
        };
        let mut chains = Vec::new();
        for list in lists {
            chains.push(codes_of(list)?.into_iter().flatten().collect());
        }
        let codes = codes_of(values)?;
        let Some(sequence) = only_sequence(&chains, all.len()) else {
            return Ok(None);
        };
        let rank = |code: Option<u32>| match code {
            Some(code) => sequence.get_index_of(&code).map(|rank| Some(rank as u32)),
            None => Some(None),
        };
        let Some(ranks) = codes.into_iter().map(rank).collect() else {
            return Ok(None);
        };
        let categories = take(
            &all.into_array()?,
            &UInt32Array::from_iter_values(sequence),
            None,
        )?;
        let categories = exact_cast(&categories, values.data_type())?;
        Ok(Some(Self { categories, ranks }))
    }

    pub fn categories(&self) -> &ArrayRef {
        &self.categories
    }

    /// The position of the category with `code`, or `None` for null.
    pub fn rank(&self, code: u32) -> Option<u32> {
        self.ranks[code as usize]
    }

    pub(super) fn subset(&self, codes: &[u32]) -> Self {
        Self {
            categories: Arc::clone(&self.categories),
            ranks: codes.iter().map(|&code| self.rank(code)).collect(),
        }
    }

    /// The values of `codes` as an array of the dictionary type `target`, with all the categories.
    pub(super) fn decode(&self, codes: &[u32], target: &DataType) -> Converted {
        let DataType::Dictionary(key_type, value_type) = target else {
            return Err(ArrowError::CastError(format!("{target} has no categories")));
        };
        let ranks: UInt32Array = codes.iter().map(|&code| self.rank(code)).collect();
        let data = (exact_cast(&ranks, key_type)?.to_data().into_builder())
            .data_type(target.clone())
            .child_data(vec![exact_cast(&self.categories, value_type)?.to_data()]);
        data.build().map(make_array)
    }
}

/// The one sequence that has every chain in it in order. The codes lie below `count`.
fn only_sequence(chains: &[IndexSet<u32>], count: usize) -> Option<IndexSet<u32>> {
    let (mut followers, mut waiting) = (vec![Vec::new(); count], vec![0_usize; count]);
    for chain in chains {
        for (&earlier, &later) in chain.iter().zip(chain.iter().skip(1)) {
            followers[earlier as usize].push(later);
            waiting[later as usize] += 1;
        }
    }
    let members: IndexSet<u32> = chains.iter().flatten().copied().collect();
    let mut ready = Vec::from_iter(members.iter().copied());
    ready.retain(|&code| waiting[code as usize] == 0);
    let mut sequence = IndexSet::new();
    while let [next] = ready[..] {
        ready.clear();
        sequence.insert(next);
        for &later in &followers[next as usize] {
            waiting[later as usize] -= 1;
            ready.extend((waiting[later as usize] == 0).then_some(later));
        }
    }
    (sequence.len() == members.len()).then_some(sequence)
}

/// `field`, with wider keys if it is an Arrow dictionary whose own cannot number `count` entries.
pub(super) fn with_keys_for(count: usize, field: Field) -> Field {
    let DataType::Dictionary(keys, values) = field.data_type() else {
        return field;
    };
    let bits =
        8 * keys.primitive_width().unwrap_or(4).min(4) - usize::from(keys.is_signed_integer());
    if count as u64 <= 1 << bits {
        return field;
    }
    let wider = DataType::Dictionary(Box::new(DataType::Int32), values.clone());
    field.with_data_type(wider)
}

/// Whether any order that `field` claims can go into a Parquet file: that of a whole column of text or bytes.
pub(super) fn is_order_storable(field: &Field) -> bool {
    matches!(
        stored_type(field.data_type()),
        DataType::LargeUtf8 | DataType::LargeBinary
    ) || leaves(field)
        .iter()
        .all(|leaf| leaf.dict_is_ordered() != Some(true))
}

pub(super) fn lost_order_note(names: &[&String]) -> Option<String> {
    (!names.is_empty()).then(|| {
        format!(
            "the order of the categories of {} cannot be kept, so Parquet output does not mark them as ordered",
            listed(names, 5)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_merge_only_into_the_one_order_that_they_allow() {
        let merged = |chains: &[&[u32]]| {
            let chains = chains.iter().map(|chain| chain.iter().copied().collect());
            only_sequence(&chains.collect::<Vec<_>>(), 4).map(Vec::from_iter)
        };
        assert_eq!(
            merged(&[&[2, 0], &[2, 1, 0], &[0, 3]]),
            Some(vec![2, 1, 0, 3])
        );
        assert_eq!(merged(&[&[0, 1], &[1, 0]]), None);
        assert_eq!(merged(&[&[0, 1], &[0, 2]]), None);
    }
}
