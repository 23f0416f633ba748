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

/// Whether `text` is `NA` among codes of two capitals, where it means Namibia or North America.
pub(crate) fn is_code_among<'a>(text: &str, values: impl Iterator<Item = &'a str> + Clone) -> bool {
    let is_code =
        |text: &&str| text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_uppercase());
    let others = values.filter(|text| !matches!(*text, "" | "NA"));
    let codes = || others.clone().filter(is_code).count();
    text == "NA" && 2 * codes() >= others.clone().count().max(1)
}
