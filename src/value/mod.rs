//! What text means: a blank, a number, a date or a time, and the words of a column's name.
//!
//! This is the only place that parses them. It knows single values, and no tables.

mod blank;
pub(crate) mod date;
mod name;
mod numeral;
mod pattern;
mod quantity;
mod vocabulary;

pub(crate) use self::blank::{is_code_among, is_missing_mark, is_placeholder};
pub(crate) use self::name::{Meaning, Name, letter_words, singular};
pub(crate) use self::numeral::{Numeral, bare_number, has_figure_shape};
pub(crate) use self::pattern::NumberPattern;
pub(crate) use self::quantity::{DecimalMark, Quantity, quantity_in};

/// The item that makes up more than half of `items`, if one does; otherwise any of them.
pub(crate) fn majority<T: PartialEq>(items: impl Iterator<Item = T>) -> Option<T> {
    let (mut leader, mut lead) = (None, 0_usize);
    for item in items {
        if lead == 0 {
            (leader, lead) = (Some(item), 1);
        } else if leader.as_ref() == Some(&item) {
            lead += 1;
        } else {
            lead -= 1;
        }
    }
    leader
}

/// The item that occurs most often; of equals, the first.
pub(crate) fn commonest<T: std::hash::Hash + Eq>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = indexmap::IndexMap::<T, usize>::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let counted = counts.into_iter().rev();
    counted
        .max_by_key(|&(_, count)| count)
        .map(|(item, _)| item)
}
