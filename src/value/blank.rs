//! Text that stands for no value.

/// What programs write for a missing value, in a column of any kind.
const PLACEHOLDERS: &[&str] = &[
    "", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "\\N",
];

/// These may be real values among words, but not among numbers or dates.
const MARKS: &[&str] = &[
    "none", "nat", "n.a.", "n/d", "-", "--", "–", "—", "?", ".", "..",
];

pub(crate) fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.contains(&text.trim())
}

/// Whether `text` says "missing" where a number or a date is expected.
pub(crate) fn is_missing_mark(text: &str) -> bool {
    let text = text.trim();
    text.len() <= 4
        && (PLACEHOLDERS.iter().chain(MARKS)).any(|mark| text.eq_ignore_ascii_case(mark))
}
