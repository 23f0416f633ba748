//! Where a variable's name ends.

/// Whether a byte is an ASCII letter, a digit or an underscore.
const IS_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[inline(always)]
pub(super) fn ascii_word_end(bytes: &[u8], mut end: usize) -> usize {
    while end < bytes.len() && IS_WORD[bytes[end] as usize] {
        end += 1;
    }
    end
}

/// The end of the letters, digits and underscores from `start` on.
#[inline]
pub(super) fn word_end(text: &str, start: usize) -> usize {
    let bytes = text.as_bytes();
    let mut end = ascii_word_end(bytes, start);
    if bytes.get(end).is_some_and(|byte| !byte.is_ascii()) {
        end += run_length(&text[end..], is_word);
    }
    end
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// The end of the first letter from `start` on, with its number: `x`, `x12` or `x_12`.
pub(super) fn letter_end(text: &str, start: usize) -> usize {
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    end + run_length(&text[end..], |c| c.is_numeric() || c == '_')
}

/// The end of the indices and members that follow a word: `[0, 1]`, `(0)`, `<0>` and `.a`.
pub(super) fn suffix_end(text: &str, mut end: usize) -> usize {
    while let Some(length) = suffix_length(&text[end..]) {
        end += length;
    }
    end
}

fn suffix_length(text: &str) -> Option<usize> {
    let close = match text.bytes().next()? {
        b'.' => return Some(word_end(text, 1)).filter(|&end| end > 1),
        b'[' => ']',
        b'(' => ')',
        b'<' => '>',
        _ => return None,
    };
    // Only a number can be an index in parentheses: `x(y)` may be meant as a product.
    let is_index = |c: char| c.is_ascii_digit() || close == ']' && (is_word(c) || c == '-');
    let end = 1 + run_length(&text[1..], |c| is_index(c) || c == ',' || c == ' ');
    let is_one_index = |part: &str| !part.trim().is_empty() && !part.trim().contains(' ');
    (text[end..].starts_with(close) && text[1..end].split(',').all(is_one_index)).then_some(end + 1)
}

/// Whether all of `text` is read as one name, and printed the same.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| is_word(c) && !c.is_ascii_digit())
        && suffix_end(text, word_end(text, 0)) == text.len()
}

/// The numbered letters that `name` consists of, such as `x0` and `x2`, if there are several.
pub(super) fn numbered_letters(name: &str) -> Option<Vec<&str>> {
    let (mut parts, mut start) = (Vec::new(), 0);
    while start < name.len() {
        let end = letter_end(name, start);
        let part = &name[start..end];
        let is_numbered = part.starts_with(char::is_alphabetic) && part.ends_with(char::is_numeric);
        if !is_numbered || (start, end) == (0, name.len()) {
            return None;
        }
        parts.push(part);
        start = end;
    }
    Some(parts)
}
