//! Guessing a legacy code page.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1252};

const EVERYDAY: &str = "àáâãäåæçèéêëíîïñóôõöøùúûüßÀÁÂÄÅÆÇÈÉÊÍÑÓÔÖØÚÜ€£¥°µ§©®™±½¼²×–—‘’“”…•«»\u{a0}";

/// Czech and Slovak, Hungarian, Romanian, Polish, and Croatian and Slovene.
const CENTRAL_ALPHABETS: [&str; 5] = [
    "áäčďéěíĺľňóôŕřšťúůýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "ąćęłńóśźż",
    "čćđšž",
];

/// A few accents and signs fit many code pages, and the detector then picks almost at random. So
/// the commonest code page wins if it reads them as Western languages spell, and loses to the
/// Central European one if it mostly does not.
pub(super) fn guess(window: &[u8], is_last: bool) -> &'static Encoding {
    let (western, _) = WINDOWS_1252.decode_without_bom_handling(window);
    let kinds = accented(western.chars());
    if window.split(u8::is_ascii).all(|run| run.len() <= 2)
        && kinds.len() <= 6
        && kinds.iter().all(|&kind| EVERYDAY.contains(kind))
        && spellings(&western).all(|is_western| is_western)
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(window, is_last);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let balance = |is_western: bool| if is_western { 1 } else { -1 };
    if guess == WINDOWS_1252
        && spellings(&western).map(balance).sum::<i64>() < 0
        && is_central(window)
    {
        return WINDOWS_1250;
    }
    guess
}

fn accented(text: impl Iterator<Item = char>) -> foldhash::HashSet<char> {
    text.filter(|c| !c.is_ascii()).collect()
}

/// Whether Windows-1250 gives several letters, all of one alphabet.
fn is_central(window: &[u8]) -> bool {
    let (text, _) = WINDOWS_1250.decode_without_bom_handling(window);
    let letters = accented(
        text.chars()
            .filter(|c| c.is_alphabetic())
            .flat_map(char::to_lowercase),
    );
    let is_within = |alphabet: &str| letters.iter().all(|&letter| alphabet.contains(letter));
    // Estonian has õ anywhere in a word.
    letters.len() > 1 && CENTRAL_ALPHABETS.into_iter().any(is_within) && !is_within("őöüäšž")
}

/// For each letter that tells, whether it stands where Western languages have it.
fn spellings(text: &str) -> impl Iterator<Item = bool> {
    let letters = || text.chars().flat_map(char::to_lowercase);
    let before = std::iter::once(' ').chain(letters());
    let after = letters().skip(1).chain([' ']);
    (before.zip(letters()).zip(after))
        .filter_map(|((before, letter), after)| is_western_spelling(before, letter, after))
}

/// `None` unless the byte of `letter` is another common letter further east.
fn is_western_spelling(before: char, letter: char, after: char) -> Option<bool> {
    let is_vowel = |c: char| "aeiouáéíóú".contains(c);
    Some(match letter {
        // ř, ć and ń
        'ø' | 'æ' => !is_vowel(before) && !is_vowel(after),
        'ñ' => is_vowel(after),
        // č and ę
        'è' | 'ê' => !"aeoáéíóú".contains(before) && !is_vowel(after),
        // ă, ő and ű
        'ã' => "oe".contains(after) || (!after.is_alphabetic() && "çhm".contains(before)),
        'õ' => after == 'e',
        'û' => "trlnc".contains(after),
        // ů and Ł
        'ù' | '£' => !after.is_alphabetic(),
        _ => return None,
    })
}
