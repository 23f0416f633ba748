//! Wording for front ends, as in this crate's own messages: numbers, lists, and users' text made safe to print.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

/// `text` with the characters that a terminal would act on written as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(steers_terminal) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if steers_terminal(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// Control characters, and the marks that break a line or reverse its direction.
pub(crate) fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` in quotes, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// Two texts, without most of a long start that they share.
pub(crate) fn around_difference([a, b]: [&str; 2]) -> [String; 2] {
    const LONGEST_SHARED: usize = 30;
    const CONTEXT: usize = 16;
    let shared = a.chars().zip(b.chars()).take_while(|(x, y)| x == y).count();
    [a, b].map(|text| match shared > LONGEST_SHARED {
        true => String::from_iter(['…'].into_iter().chain(text.chars().skip(shared - CONTEXT))),
        false => text.into(),
    })
}

/// `text` as one word of a shell command.
pub fn shell_word(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_-./,:@%+".contains(c))
    {
        text.into()
    } else if printable(text) == text {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("$'{}'", text.as_bytes().escape_ascii())
    }
}

/// How messages name an input: by its path, or `-` as standard input.
pub fn input_name(path: &Path) -> &Path {
    if path.as_os_str() == "-" {
        Path::new("standard input")
    } else {
        path
    }
}

/// A whole number with commas between its thousands.
pub fn number(value: impl Display) -> String {
    let digits = value.to_string();
    let mut grouped = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// "1 row" or "1,200 rows".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = number(count);
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// A share as a percentage that never rounds to all or nothing unless it is.
pub fn percent(part: u128, whole: u128) -> String {
    let share = 100.0 * part as f64 / whole.max(1) as f64;
    match share {
        _ if part == 0 || part == whole => format!("{share:.0}%"),
        ..0.1 => "<0.1%".into(),
        99.9..100.0 => ">99.9%".into(),
        ..10.0 | 99.0..100.0 => format!("{share:.1}%"),
        _ => format!("{share:.0}%"),
    }
}

/// Sizes with `sign` between them, such as `2 × 3`, of the first few.
pub fn product(sizes: impl ExactSizeIterator<Item = impl Display>, sign: &str) -> String {
    const MOST_FACTORS: usize = 40;
    let more = (sizes.len() > MOST_FACTORS).then(|| "…".into());
    Vec::from_iter(sizes.take(MOST_FACTORS).map(number).chain(more)).join(sign)
}

/// What follows a product that has a defect, such as ` − 2 missing + 1 extra`.
pub fn defect_terms(missing: u64, extra: u64) -> String {
    let terms = [("−", missing, "missing"), ("+", extra, "extra")]
        .into_iter()
        .filter(|&(_, rows, _)| rows > 0);
    terms
        .map(|(sign, rows, role)| format!(" {sign} {} {role}", number(rows)))
        .collect()
}

/// Up to `most` names in quotes, and how many are left out.
pub fn listed<S: AsRef<str>>(names: &[S], most: usize) -> String {
    let shown = names.iter().take(most).map(|name| quoted(name.as_ref()));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {} more", number(more)),
    }
}

/// The way out of an unknown name: the nearest valid one, then the list of `noun`s.
pub(crate) fn suggestion<S: AsRef<str>>(unknown: &str, valid: &[S], noun: &str) -> String {
    let unknown = unknown.to_lowercase();
    let nearest = (valid.iter().map(AsRef::as_ref).rev())
        .map(|name| (strsim::jaro_winkler(&unknown, &name.to_lowercase()), name))
        .filter(|&(likeness, _)| likeness > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let all = listed(valid, 60);
    match nearest {
        Some((_, name)) => format!("did you mean {}? The {noun}s are {all}", quoted(name)),
        None => format!("the {noun}s are {all}"),
    }
}

/// Indented JSON that is also safe on a terminal: JSON itself escapes only some control characters.
pub(crate) fn json(value: &impl serde::Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("reports have string keys only");
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character != '\n' && steers_terminal(character) {
            escaped.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Orders names as people do: `x2` before `x10`.
pub(crate) fn natural_order(a: &str, b: &str) -> std::cmp::Ordering {
    fn runs(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = (text.as_bytes()).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            if run[0].is_ascii_digit() {
                let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
                (digits.len(), digits)
            } else {
                (usize::MAX, run)
            }
        })
    }
    runs(a).cmp(runs(b)).then_with(|| a.cmp(b))
}

/// The number of line breaks in `text`, whether LF, CRLF or CR.
pub(crate) fn line_breaks(text: &[u8]) -> u64 {
    let feeds = memchr::memchr_iter(b'\n', text).count();
    let returns = memchr::memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (feeds + returns.count()) as u64
}
