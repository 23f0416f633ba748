//! How a cell writes a list: `a; b`, `["a", "b"]` or `{a,b}`.
//!
//! Folders rest on the printing, which must never change. The reading may be lenient, since a cell
//! that does not print back is kept as it was written.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::read::is_default;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Syntax {
    /// With the spaces that usually stand around it.
    pub separator: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub brackets: [String; 2],
    /// What stands on both sides of each item.
    #[serde(default, skip_serializing_if = "is_default")]
    pub quote: String,
}

impl Syntax {
    pub(super) fn plain(separator: &str) -> Self {
        Self {
            separator: separator.into(),
            ..Self::default()
        }
    }

    /// As a list that is no text is printed.
    pub(super) fn of_arrays() -> Self {
        Self {
            brackets: ["[".into(), "]".into()],
            ..Self::plain(", ")
        }
    }

    /// What stands before the first item, between two, and after the last.
    pub fn joints(&self) -> [String; 3] {
        let ([open, close], quote) = (&self.brackets, &self.quote);
        [
            format!("{open}{quote}"),
            format!("{quote}{}{quote}", self.separator),
            format!("{quote}{close}"),
        ]
    }

    pub(super) fn print(&self, items: &[impl AsRef<str>]) -> String {
        if items.is_empty() {
            return self.brackets.concat();
        }
        let [first, between, last] = self.joints();
        first + &Vec::from_iter(items.iter().map(AsRef::as_ref)).join(&between) + &last
    }

    /// The items of `cell` that are not empty, without their padding and quotes.
    pub(super) fn items<'a>(&self, cell: &'a str) -> Vec<Cow<'a, str>> {
        let [open, close] = &self.brackets;
        let inner = cell
            .trim()
            .strip_prefix(open)
            .and_then(|rest| rest.strip_suffix(close));
        let mark = Some(self.separator.trim_matches(' '))
            .filter(|mark| !mark.is_empty())
            .unwrap_or(" ");
        let (mut rest, mut items) = (inner.unwrap_or(cell), Vec::new());
        while !rest.is_empty() {
            let quoted = (!open.is_empty() || !self.quote.is_empty())
                .then(|| self.unquoted(rest.trim_start()))
                .flatten();
            let (item, after) = quoted
                .filter(|(_, after)| {
                    after.trim().is_empty() || after.trim_start().starts_with(mark)
                })
                .unzip();
            let (piece, after) = after
                .unwrap_or(rest)
                .split_once(mark)
                .unwrap_or((after.unwrap_or(rest), ""));
            items.extend(Some(item.unwrap_or(piece.trim().into())).filter(|item| !item.is_empty()));
            rest = after;
        }
        items
    }

    /// The item in quotes that starts `text`, and the text after it.
    fn unquoted<'a>(&self, text: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        let quote = text
            .chars()
            .next()
            .filter(|&c| matches!(c, '"' | '\'') || self.quote.starts_with(c))?;
        let (body, mut is_escaped) = (&text[quote.len_utf8()..], false);
        let end = body.find(|c| {
            let ends = c == quote && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            ends
        })?;
        let (item, after) = (&body[..end], &body[end + quote.len_utf8()..]);
        let unescaped = item
            .contains('\\')
            .then(|| serde_json::from_str::<String>(&format!("\"{item}\"")).ok());
        Some((unescaped.flatten().map_or(item.into(), Cow::Owned), after))
    }
}
