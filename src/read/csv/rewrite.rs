//! Rewriting any dialect as ordinary CSV, so that one parser reads them all.
//!
//! Invariant: every line keeps its number, and a quote that never closes still never closes.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use super::dialect::{Dialect, Frame};
use super::fault::{Fault, MOST_RECORD_BYTES};
use super::frame;
use super::rules::{SKIPPED_LINE, row_count};
use crate::text::line_breaks;

const CHUNK_BYTES: usize = 256 << 10;

/// `text` as ordinary CSV. Unless it `is_whole`, a last record that may be unfinished is left out.
pub(super) fn rewritten(
    text: &[u8],
    is_whole: bool,
    delimiter: u8,
    dialect: Dialect,
) -> Cow<'_, [u8]> {
    if dialect == Dialect::ORDINARY {
        return text.into();
    }
    let mut rewriter = Rewriter::new(delimiter, dialect);
    rewriter.rewrite(text, is_whole);
    rewriter.out.into()
}

/// A stream as ordinary CSV.
pub(super) struct Rewritten<R> {
    stream: R,
    rewriter: Rewriter,
    /// Read from the stream, but not yet a whole record. It starts at `line`.
    pending: Vec<u8>,
    line: u64,
    ready: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl<R> Rewritten<R> {
    pub fn new(stream: R, line: u64, delimiter: u8, dialect: Dialect) -> Self {
        Self {
            stream,
            rewriter: Rewriter::new(delimiter, dialect),
            pending: Vec::new(),
            line,
            ready: Cursor::default(),
            has_ended: false,
        }
    }
}

impl<R: Read> Read for Rewritten<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.has_ended {
                return Ok(count);
            }
            if self.pending.len() > MOST_RECORD_BYTES {
                let error = Fault::record_too_long().into_error(self.line);
                return Err(io::Error::other(
                    error.remedy("check that every quote is closed"),
                ));
            }
            let wanted = CHUNK_BYTES.max(self.pending.len());
            let mut more = self.stream.by_ref().take(wanted as u64);
            self.has_ended = more.read_to_end(&mut self.pending)? < wanted;
            let length = self.rewriter.rewrite(&self.pending, self.has_ended);
            self.line += line_breaks(&self.pending[..length]);
            self.pending.drain(..length);
            self.ready = Cursor::new(std::mem::take(&mut self.rewriter.out));
        }
    }
}

struct Rewriter {
    delimiter: u8,
    dialect: Dialect,
    records: u64,
    /// Between the columns of an aligned table.
    gaps: Vec<usize>,
    out: Vec<u8>,
    /// The field at hand.
    value: Vec<u8>,
}

fn line_break_length(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

impl Rewriter {
    fn new(delimiter: u8, dialect: Dialect) -> Self {
        Self {
            delimiter,
            dialect,
            records: 0,
            gaps: Vec::new(),
            out: Vec::new(),
            value: Vec::new(),
        }
    }

    /// Adds the whole records of `text` to `out`, and returns their length.
    fn rewrite(&mut self, text: &[u8], is_whole: bool) -> usize {
        // A final CR may be half of a CRLF.
        let text = text
            .strip_suffix(b"\r")
            .filter(|_| !is_whole)
            .unwrap_or(text);
        if self.records == 0 && self.dialect.frame == Some(Frame::Aligned) {
            self.gaps = frame::gaps(text.split(|&byte| byte == b'\n').nth(1).unwrap_or_default());
        }
        let mut done = 0;
        while done < text.len() {
            let kept = self.out.len();
            let after = self.record(&text[done..]);
            if after.is_empty() && !is_whole {
                self.out.truncate(kept);
                break;
            }
            let (line_break, rest) = after.split_at(line_break_length(after));
            self.out.extend_from_slice(line_break);
            self.records += 1;
            done = text.len() - rest.len();
        }
        done
    }

    /// Writes the first record, and returns the text from its line break on.
    fn record<'a>(&mut self, mut text: &'a [u8]) -> &'a [u8] {
        let is_comment = text.first().copied() == self.dialect.comment;
        if is_comment || self.dialect.frame.is_some() {
            let end = memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len());
            match self.dialect.frame.filter(|_| !is_comment) {
                Some(frame) => self.drawn_line(&text[..end], frame),
                None => self.out.extend_from_slice(SKIPPED_LINE),
            }
            return &text[end..];
        }
        loop {
            text = self.field(text);
            match text.strip_prefix(&[self.delimiter]) {
                Some(rest) => text = self.after_spaces(rest),
                None => return text,
            }
            self.out.push(self.delimiter);
        }
    }

    fn drawn_line(&mut self, raw: &[u8], frame: Frame) {
        // Left as it is, a line that is not text is refused by the parser.
        let line = match std::str::from_utf8(raw) {
            Ok(line) if !line.is_empty() && row_count(raw).is_none() => line,
            _ => return self.out.extend_from_slice(raw),
        };
        if self.records == 1 || (self.records > 1 && frame::is_plain_ruler(line)) {
            return self.out.extend_from_slice(SKIPPED_LINE);
        }
        let cells = match frame {
            Frame::Bars { has_sides } => frame::cells(line, has_sides),
            // As one cell, a line that is out of step is refused as too short.
            Frame::Aligned => {
                frame::aligned_cells(line, &self.gaps).unwrap_or_else(|| vec![line.into()])
            }
        };
        // In quotes, even a row of empty cells is a row.
        for (position, cell) in cells.into_iter().enumerate() {
            self.out.extend((position > 0).then_some(self.delimiter));
            self.value = cell.into_bytes();
            self.write_quoted(true);
        }
    }

    fn after_spaces<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let is_skipped = |&&byte: &&u8| byte == b' ' && self.dialect.skips_spaces;
        &text[text.iter().take_while(is_skipped).count()..]
    }

    fn ends_field(&self, byte: u8) -> bool {
        byte == self.delimiter || matches!(byte, b'\n' | b'\r')
    }

    /// Writes the first field, and returns the text after it.
    fn field<'a>(&mut self, text: &'a [u8]) -> &'a [u8] {
        self.value.clear();
        let Some(inside) = self
            .dialect
            .quote
            .and_then(|quote| text.strip_prefix(&[quote]))
        else {
            let rest = self.take_bare(text);
            match self.can_stand_bare(&self.value) {
                true => self.out.extend_from_slice(&self.value),
                false => self.write_quoted(true),
            }
            return rest;
        };
        let Some(mut after) = self.take_quoted(inside) else {
            self.write_quoted(false);
            return &[];
        };
        if (self.after_spaces(after).first()).is_none_or(|&byte| self.ends_field(byte)) {
            after = self.after_spaces(after);
        }
        // Text after the closing quote stays there if it can, for the parser to judge.
        let quoted_length = self.value.len();
        let rest = self.take_bare(after);
        let tail = match self.can_stand_bare(&self.value[quoted_length..]) {
            true => self.value.split_off(quoted_length),
            false => Vec::new(),
        };
        self.write_quoted(true);
        self.out.extend(tail);
        rest
    }

    /// Adds the text up to the field's end to `value`, and returns the rest.
    fn take_bare<'a>(&mut self, mut text: &'a [u8]) -> &'a [u8] {
        while let Some(&byte) = text.first().filter(|&&byte| !self.ends_field(byte)) {
            text = self
                .take_escaped(text, self.dialect.escapes_anywhere)
                .unwrap_or_else(|| {
                    self.value.push(byte);
                    &text[1..]
                });
        }
        text
    }

    /// Adds the text up to the closing quote to `value`, and returns what follows, if it closes.
    fn take_quoted<'a>(&mut self, mut text: &'a [u8]) -> Option<&'a [u8]> {
        loop {
            if let Some(rest) = self.take_escaped(text, true) {
                text = rest;
                continue;
            }
            let (&byte, rest) = text.split_first()?;
            text = rest;
            if Some(byte) == self.dialect.quote {
                match rest.strip_prefix(&[byte]) {
                    Some(after_pair) => text = after_pair,
                    None => return Some(rest),
                }
            }
            self.value.push(byte);
        }
    }

    /// If `text` starts with an escape, adds what it protects to `value` and returns the rest. Before
    /// an ordinary character it is data, as in `C:\data` and `\N`.
    fn take_escaped<'a>(&mut self, text: &'a [u8], protects_all: bool) -> Option<&'a [u8]> {
        let rest = text.strip_prefix(&[self.dialect.escape?])?;
        let next = *rest.first()?;
        let is_protected = Some(next) == self.dialect.quote
            || next == b'"'
            || (protects_all && (next == text[0] || self.ends_field(next)));
        let (protected, rest) = rest.split_at(line_break_length(rest).max(1));
        is_protected.then(|| {
            self.value.extend_from_slice(protected);
            rest
        })
    }

    fn can_stand_bare(&self, value: &[u8]) -> bool {
        !value.starts_with(b"\"")
            && value != SKIPPED_LINE
            && !value.iter().any(|&byte| self.ends_field(byte))
    }

    fn write_quoted(&mut self, is_closed: bool) {
        self.out.push(b'"');
        for piece in self.value.split_inclusive(|&byte| byte == b'"') {
            self.out.extend_from_slice(piece);
            self.out.extend(piece.ends_with(b"\"").then_some(b'"'));
        }
        self.out.extend(is_closed.then_some(b'"'));
    }
}
