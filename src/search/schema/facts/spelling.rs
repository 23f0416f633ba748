//! How near two spellings are.

use unicode_normalization::UnicodeNormalization;

/// Edit distances take the product of the lengths.
const LONGEST: usize = 400;

/// In shorter text one letter makes another word or code, as in `CA` and `GA`.
const SHORTEST_WITH_TYPO: usize = 5;

/// Words up to this long often number or class things: `Block A`, `Henry VII`.
const LONGEST_TAG: usize = 3;

/// How a value differs from the usual one, from the likeliest mistake to the least likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    /// Only in case or spacing.
    Case,
    /// Also in punctuation or accents.
    Punctuation,
    /// In one or two letters of a word.
    Typo,
    /// In a few characters that may tell things apart, such as digits.
    NearMiss,
    /// One starts with the other.
    Prefix,
    Unlike,
}

fn cut(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST)]
}

/// Without the start and the end that they share.
fn differing<'a>(a: &'a str, b: &'a str) -> (&'a str, &'a str) {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs
            .take_while(|(x, y)| x == y)
            .map(|(x, _)| x.len_utf8())
            .sum()
    };
    let start = shared(&mut a.chars().zip(b.chars()));
    let (a, b) = (&a[start..], &b[start..]);
    let end = shared(&mut a.chars().rev().zip(b.chars().rev()));
    (&a[..a.len() - end], &b[..b.len() - end])
}

pub(crate) fn edits_between(a: &str, b: &str) -> usize {
    let (a, b) = differing(a, b);
    strsim::osa_distance(cut(a), cut(b)).max(a.len().abs_diff(b.len()) / 4)
}

/// In upper case, with no white space but that between digits.
pub(crate) fn without_case(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        if folded.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            folded.push(' ');
        }
        folded.extend(word.chars().flat_map(char::to_uppercase));
    }
    folded
}

/// As [`without_case`], and without accents or punctuation. Signs such as those of `C++`, `A-` and `1.5` stay.
pub(crate) fn without_punctuation(text: &str) -> String {
    let letters = Vec::from_iter(
        text.trim()
            .nfd()
            .filter(|c| !('\u{300}'..='\u{36f}').contains(c)),
    );
    let is_punctuation = |at: usize| {
        let (before, after) = (at.checked_sub(1).map(|at| letters[at]), letters.get(at + 1));
        let is_before_digit = after.is_some_and(|c| c.is_numeric());
        match letters[at] {
            '-' | '–' | '—' => {
                before.is_some()
                    && after.is_some()
                    && (!is_before_digit || before.is_some_and(char::is_alphabetic))
            }
            '.' | ',' | '/' | ':' => {
                !(is_before_digit && before.is_none_or(|c| !c.is_alphabetic()))
            }
            other => "'’‘`´\"“”;_()!®™".contains(other),
        }
    };
    let spaced = (0..letters.len()).map(|at| if is_punctuation(at) { ' ' } else { letters[at] });
    without_case(&String::from_iter(spaced))
}

pub(crate) fn likeness(usual: &str, found: &str) -> Likeness {
    if without_case(usual) == without_case(found) {
        return Likeness::Case;
    }
    let (a, b) = (without_punctuation(usual), without_punctuation(found));
    let has_letters = a.contains(char::is_alphabetic);
    if a == b && has_letters {
        return Likeness::Punctuation;
    }
    let (edits, length) = (edits_between(&a, &b).max(1), usual.chars().count());
    let (x, y) = differing(&a, &b);
    let is_in_letters = x.chars().chain(y.chars()).all(char::is_alphabetic);
    if has_letters
        && is_in_letters
        && length >= SHORTEST_WITH_TYPO
        && edits <= 2.min(length / 5)
        && !differs_in_tag(usual, found)
    {
        Likeness::Typo
    } else if edits <= length.div_ceil(4) {
        Likeness::NearMiss
    } else if a.starts_with(&b) || b.starts_with(&a) {
        Likeness::Prefix
    } else {
        Likeness::Unlike
    }
}

fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty()).map(str::to_uppercase))
}

/// The one word of letters, in upper case, that `found` has among several and `usual` lacks.
pub(crate) fn own_word(usual: &str, found: &str) -> Option<String> {
    let (usual, mut own) = (words(usual), words(found));
    let is_one_of_several = own.len() > 1;
    own.retain(|word| !usual.contains(word));
    let is_word = |word: &String| word.len() > 1 && word.chars().all(char::is_alphabetic);
    own.pop()
        .filter(|word| is_one_of_several && own.is_empty() && is_word(word))
}

/// Whether the words that only one of them has are short, or hold digits as a code does.
fn differs_in_tag(a: &str, b: &str) -> bool {
    let (a, b) = (words(a), words(b));
    let mut unshared = (a.iter().filter(|word| !b.contains(word)))
        .chain(b.iter().filter(|word| !a.contains(word)));
    unshared
        .clone()
        .all(|word| word.chars().count() <= LONGEST_TAG)
        || unshared.any(|word| word.contains(char::is_numeric))
}

/// Keys are short, so up to half of one may be wrong.
pub(crate) fn is_spelt_like(found: &str, meant: &str) -> bool {
    without_case(found) == without_case(meant)
        || edits_between(found, meant) <= meant.chars().count().div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::{Likeness, likeness};

    #[test]
    fn signs_digits_and_short_words_tell_things_apart() {
        let cases = [
            ("Wool rug", "WOOL  RUG ", Likeness::Case),
            ("Acme Ltd.", "ACME Ltd", Likeness::Punctuation),
            ("José-Luis", "Jose Luis", Likeness::Punctuation),
            ("Bo Park", "Bo Prak", Likeness::Typo),
            ("Room 101", "Room 102", Likeness::NearMiss),
            ("Tower Block A", "Tower Block B", Likeness::NearMiss),
            ("Vial 1.5 ml", "Vial 15 ml", Likeness::NearMiss),
            ("Grade A-", "Grade A", Likeness::NearMiss),
            ("-5", "5", Likeness::NearMiss),
            ("CA", "GA", Likeness::NearMiss),
            ("Kestrel Oil Limited", "Kestrel Oil", Likeness::Prefix),
            ("Lamp", "Floor lamp", Likeness::Unlike),
        ];
        for (usual, found, expected) in cases {
            assert_eq!(likeness(usual, found), expected, "{found}");
        }
    }
}
