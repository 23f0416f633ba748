//! How near two spellings are.

/// Edit distances take the product of the lengths.
fn cut(text: &str) -> &str {
    &text[..text.floor_char_boundary(400)]
}

pub(super) fn is_same_but_for_case(a: &str, b: &str) -> bool {
    let folded = |text: &str| {
        text.split_whitespace()
            .flat_map(str::chars)
            .flat_map(char::to_uppercase)
            .collect::<String>()
    };
    folded(a) == folded(b)
}

/// Whether `found` is `usual` with a few letters wrong. Digits that differ make another number.
pub(super) fn is_misspelling(usual: &str, found: &str) -> bool {
    let letters = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphabetic())
            .collect::<String>()
    };
    let length = usual.chars().count();
    // Long texts that differ only past the cut are alike too.
    let distance = strsim::osa_distance(cut(usual), cut(found));
    length >= 4
        && distance <= length.div_ceil(4).min(1 + length / 5)
        && letters(usual) != letters(found)
}

pub(super) fn is_one_edit_from(usual: &str, found: &str) -> bool {
    strsim::osa_distance(cut(usual), cut(found)) == 1
}

/// Keys are short, so up to half of one may be wrong.
pub(super) fn is_spelt_like(found: &str, meant: &str) -> bool {
    let length = meant.chars().count();
    is_same_but_for_case(found, meant)
        || strsim::osa_distance(cut(found), cut(meant)) <= length.div_ceil(2)
}
