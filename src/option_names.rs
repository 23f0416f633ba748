//! Messages are written once, with the command's flags. A library's caller gets its methods instead.

/// The words that stand after a flag as its value, besides numbers.
const VALUES: &[&str] = &["pad", "skip", "csv", "parquet", "none", "tab"];

/// `text` with `--skip-last 1` as `` `skip_last(1)` ``. Users' text, which is in quotes, stays.
pub(crate) fn flags_as_methods(text: &str) -> String {
    let (mut worded, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let starts_word = worded.is_empty() || worded.ends_with([' ', '(']);
        let kept = match next {
            '"' if starts_word => quotation_length(rest),
            '-' if starts_word && let Some((method, after)) = method_at(rest) => {
                worded += &method;
                rest = after;
                continue;
            }
            _ => next.len_utf8(),
        };
        worded += &rest[..kept];
        rest = &rest[kept..];
    }
    worded
}

/// The length of the quotation that starts `text`, or of the quote alone if it never closes.
fn quotation_length(text: &str) -> usize {
    let ends_word = |end: &usize| {
        text[*end..]
            .chars()
            .next()
            .is_none_or(|next| " ,.;:?)".contains(next))
    };
    text.match_indices('"')
        .skip(1)
        .map(|(at, _)| at + 1)
        .find(ends_word)
        .unwrap_or(1)
}

/// The method for the flag that starts `text`, and the text after the flag and its value.
fn method_at(text: &str) -> Option<(String, &str)> {
    fn word(text: &str) -> (&str, &str) {
        text.split_at(
            text.find(|c: char| !c.is_ascii_alphanumeric() && c != '-')
                .unwrap_or(text.len()),
        )
    }
    let (flag, rest) = word(text.strip_prefix("--")?);
    // Only a caller who chose an algorithm hears of --algorithm, and programs match that text.
    if !flag.starts_with(|c: char| c.is_ascii_lowercase()) || flag == "algorithm" {
        return None;
    }
    let name = if flag == "not-key" {
        "not_keys".into()
    } else {
        flag.replace('-', "_")
    };
    Some(match rest.strip_prefix(' ').map(word) {
        Some((value, rest)) if VALUES.contains(&value) || value.parse::<u64>().is_ok() => {
            (format!("`{name}({value})`"), rest)
        }
        _ => (format!("`{name}`"), rest),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn flags_change_and_users_text_stays() {
        let cases = [
            (
                "--shared: no column \"a --b\"",
                "`shared`: no column \"a --b\"",
            ),
            (
                "use --ragged pad, or --skip-last 1",
                "use `ragged(pad)`, or `skip_last(1)`",
            ),
            (
                "a \" never closes; --quote names one",
                "a \" never closes; `quote` names one",
            ),
            ("x--y -- ---", "x--y -- ---"),
        ];
        for (text, expected) in cases {
            assert_eq!(super::flags_as_methods(text), expected);
        }
    }
}
