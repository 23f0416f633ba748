//! How much a column looks like an axis. Which grid is found rests on this, and exit statuses on
//! that, so it does not follow the vocabulary of the schema search.

use crate::table::Column;
use crate::value::{bare_number, is_placeholder, letter_words};

const SAMPLE: usize = 128;

const IDENTIFIER_WORDS: &[&str] = &[
    "id", "key", "code", "sku", "uuid", "guid", "pk", "fk", "isbn", "ean", "upc", "fips", "iso",
    "zip",
];

/// These end an identifier's name (`order_no`), but start a count's (`num_orders`).
const IDENTIFIER_ENDINGS: &[&str] = &["no", "nr", "num", "number"];

const MEASUREMENT_WORDS: &[&str] = &[
    "amount",
    "price",
    "cost",
    "total",
    "sum",
    "count",
    "quantity",
    "qty",
    "weight",
    "height",
    "score",
    "salary",
    "revenue",
    "balance",
    "population",
    "pop",
    "value",
    "freq",
    "frequency",
    "mean",
    "avg",
    "percent",
    "pct",
    "rate",
    "n",
    "distance",
];

/// Ordered from the best key to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// Named like an identifier.
    Identifier,
    /// Serial numbers, or short text without spaces.
    Code,
    /// Other text.
    Label,
    /// Scattered whole numbers.
    Number,
    /// Fractions, or numbers named like a measurement.
    Measurement,
}

/// Lower is a better key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub kind: Kind,
    is_named_as_text: bool,
    mean_length: usize,
}

pub(super) fn rank(column: &Column) -> Rank {
    let stride = column.distinct().div_ceil(SAMPLE).max(1);
    let sample: Vec<String> = (0..column.distinct() as u32)
        .step_by(stride)
        .map(|code| column.dictionary().show(code).unwrap_or_default())
        .collect();
    let values: Vec<&str> = sample
        .iter()
        .map(|value| value.trim())
        .filter(|value| !is_placeholder(value))
        .collect();
    let mean_length = values.iter().map(|value| value.len()).sum::<usize>() / values.len().max(1);
    let numbers: Option<Vec<f64>> = values.iter().map(|value| bare_number(value)).collect();

    let words = letter_words(column.name());
    let is_named = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let kind = match numbers.filter(|numbers| !numbers.is_empty()) {
        Some(numbers) if numbers.iter().any(|number| number.fract() != 0.0) => Kind::Measurement,
        _ if is_named_as_identifier(&words) => Kind::Identifier,
        Some(_) if is_named(MEASUREMENT_WORDS) => Kind::Measurement,
        Some(numbers) => {
            let (least, most) = numbers
                .iter()
                .fold((f64::MAX, f64::MIN), |(least, most), &n| {
                    (least.min(n), most.max(n))
                });
            // Two values are a flag, not a numbering.
            let is_serial = column.distinct() > 2
                && least >= 0.0
                && most - least < 3.0 * column.distinct() as f64;
            let is_padded = values
                .iter()
                .any(|value| value.starts_with('0') && !value.contains('.') && value.len() > 1);
            let has_fixed_width = (is_padded || mean_length >= 8)
                && values.iter().all(|value| value.len() == mean_length);
            if is_serial || has_fixed_width {
                Kind::Code
            } else {
                Kind::Number
            }
        }
        None if mean_length <= 12 && !values.iter().any(|value| value.contains(' ')) => Kind::Code,
        None => Kind::Label,
    };
    Rank {
        kind,
        is_named_as_text: is_named(&["name", "label", "title", "description", "desc", "comment"]),
        mean_length,
    }
}

fn is_named_as_identifier(words: &[String]) -> bool {
    let Some(last) = words.last() else {
        return false;
    };
    let ends_in = |ending: &str| last.len() >= ending.len() + 3 && last.ends_with(ending);
    let is_ordinary_word = [
        "humid", "valid", "paid", "liquid", "solid", "fluid", "hybrid", "lipid", "rapid", "oid",
        "acid", "caid",
    ]
    .iter()
    .any(|word| last.ends_with(word));
    IDENTIFIER_WORDS.contains(&last.as_str())
        || IDENTIFIER_ENDINGS.contains(&last.as_str())
        || words[0] == "id"
        || ["key", "code", "num"].into_iter().any(ends_in)
        || (ends_in("id") && !is_ordinary_word)
}
