//! What counts as a row.

use super::masks;
use crate::read::options::Ragged;

/// What a comment or a ruler is rewritten to, so that lines keep their numbers.
pub(super) const SKIPPED_LINE: &[u8] = b"\x1e";

pub(super) struct Rules {
    pub delimiter: u8,
    pub width: usize,
    pub ragged: Ragged,
    /// Whether short rows are a habit of the file, and so no error.
    pub pads_short_rows: bool,
    pub keep_empty_rows: bool,
    pub skip_last: usize,
    /// Whether the text may hold [`SKIPPED_LINE`].
    pub has_skipped_lines: bool,
    /// Whether a line that does not fit may be a `#` comment or a count of rows.
    pub detects_asides: bool,
    /// Whether a database's console printed the table.
    pub is_printed: bool,
    /// Whether the user has left open what quotes mean, and what backslashes do.
    pub doubts_quotes: bool,
    pub doubts_backslashes: bool,
}

/// A line that is not a row.
pub(super) enum Aside {
    Skipped,
    Comment,
    /// Such as `#7,Oslo`, which is a comment only if no row starts that way.
    CommentOrRow,
    RowCount(u64),
}

impl Rules {
    /// Every record is a row.
    pub fn exact(delimiter: u8, width: usize) -> Self {
        Self {
            delimiter,
            width,
            ragged: Ragged::Error,
            pads_short_rows: false,
            keep_empty_rows: true,
            skip_last: 0,
            has_skipped_lines: false,
            detects_asides: false,
            is_printed: false,
            doubts_quotes: false,
            doubts_backslashes: false,
        }
    }

    /// Whether a line that is not a row can have a row's number of fields.
    pub fn asides_may_fit(&self) -> bool {
        self.width == 1 && (self.has_skipped_lines || self.is_printed)
    }

    /// What a record with the text `raw` and this many `fields` is, if not a row.
    pub fn aside(&self, raw: &[u8], fields: usize) -> Option<Aside> {
        if self.has_skipped_lines && raw == SKIPPED_LINE {
            return Some(Aside::Skipped);
        }
        let fits = fields == self.width;
        if !self.detects_asides || (fits && !(fields == 1 && self.is_printed)) {
            return None;
        }
        // Text that is copied from a chat may end in Markdown's fence.
        if !fits && (is_plain_comment(raw) || raw == b"```") {
            return Some(Aside::Comment);
        }
        if !fits && raw.starts_with(b"#") && self.ragged == Ragged::Error {
            return Some(Aside::CommentOrRow);
        }
        row_count(raw).map(Aside::RowCount)
    }

    /// Whether a record is skipped for having no values, and so does not count for `--skip-last`.
    pub fn is_void(&self, raw: &[u8]) -> bool {
        if raw.iter().all(|&byte| byte == self.delimiter) {
            return !self.keep_empty_rows || (raw.is_empty() && self.width > 1);
        }
        // 0x1A is the end-of-file mark of DOS.
        let is_space = |&byte: &u8| byte != self.delimiter && matches!(byte, b' ' | b'\t' | 0x1a);
        (self.width > 1 && raw.iter().all(is_space))
            || (self.has_skipped_lines && raw == SKIPPED_LINE)
    }

    /// Where each record starts that counts for `--skip-last`.
    pub fn row_starts(&self, text: &[u8]) -> Vec<usize> {
        let mut starts = Vec::new();
        masks::for_each_record(text, self.delimiter, |start, raw| {
            starts.extend((!self.is_void(raw)).then_some(start));
        });
        starts
    }
}

/// Whether a line starts as a comment does and as a value hardly does.
pub(super) fn is_plain_comment(line: &[u8]) -> bool {
    matches!(line, [b'#'] | [b'#', b' ' | b'#' | b'-' | b'=', ..])
}

/// The number in a console's last line, such as `(4 rows affected)` or `4 rows in set (0.01 sec)`.
pub(super) fn row_count(line: &[u8]) -> Option<u64> {
    let line = std::str::from_utf8(line).ok()?.trim();
    let bracketed = line
        .strip_prefix('(')
        .and_then(|line| line.strip_suffix(')'));
    let (count, rest) = bracketed.unwrap_or(line).split_once(' ')?;
    let rest = ["row(s)", "rows", "row"]
        .iter()
        .find_map(|noun| rest.strip_prefix(noun))?;
    let is_count = match bracketed {
        Some(_) => matches!(rest, "" | " affected"),
        None => rest == " selected." || rest.starts_with(" in set"),
    };
    count.parse().ok().filter(|_| is_count)
}

/// Whether `record` spans lines, and if so whether each has the delimiters of a whole row. It
/// then may be several rows, joined by quotes that are data.
pub(super) fn spans_whole_rows(record: &[u8], delimiter: u8, width: usize) -> Option<bool> {
    memchr::memchr2(b'\n', b'\r', record)?;
    let mut lines =
        (record.split(|byte| matches!(byte, b'\n' | b'\r'))).filter(|line| !line.is_empty());
    Some(width > 1 && lines.all(|line| memchr::memchr_iter(delimiter, line).count() == width - 1))
}
