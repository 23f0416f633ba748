//! Reading a column's values as a person does.

use crate::table::Column;
use crate::text::natural_order;
use crate::value::bare_number;

/// The codes of a column: numbers by size, and dates by time. Other text stays in order of appearance, which suits
/// months and weekdays, unless it holds digits.
pub(super) fn in_reading_order(column: &Column) -> Vec<u32> {
    let mut codes: Vec<u32> = (0..column.distinct() as u32).collect();
    let texts: Vec<String> = codes
        .iter()
        .map(|&code| column.dictionary().show(code).unwrap_or_default())
        .collect();
    let numbers: Option<Vec<f64>> = texts
        .iter()
        .map(|text| {
            if text.is_empty() {
                Some(f64::INFINITY)
            } else {
                bare_number(text)
            }
        })
        .collect();
    if let Some(numbers) = numbers {
        codes.sort_by(|&a, &b| numbers[a as usize].total_cmp(&numbers[b as usize]));
    } else if texts
        .iter()
        .all(|text| text.is_empty() || text.contains(|c: char| c.is_ascii_digit()))
    {
        codes.sort_by(|&a, &b| natural_order(&texts[a as usize], &texts[b as usize]));
    }
    codes
}
