//! Records as the `csv` crate reads them, and the faults that it lets pass.

use std::io::{Chain, Read};
use std::ops::Range;

use csv::ByteRecord;

use super::fault::Fault;
use crate::message::{flag, message};
use crate::text::line_breaks;
use crate::{Error, ErrorKind};

pub(super) const CLOSE_IT: &str =
    "close it; a quote inside a quoted value is written twice, as in \"5\"\" disk\"";

pub(super) struct Record {
    /// Its text, without the line break.
    pub span: Range<usize>,
    pub blank_lines_before: u64,
}

pub(super) struct Records<'a> {
    text: &'a [u8],
    reader: csv::Reader<Chain<&'static [u8], &'a [u8]>>,
    fields: ByteRecord,
    /// Where the last record ended.
    end: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a [u8], delimiter: u8) -> Self {
        // The crate drops a byte-order mark at the very start, where a block may have one as data.
        let padded = (&b"\n"[..]).chain(text);
        Self {
            text,
            reader: csv::ReaderBuilder::new()
                .delimiter(delimiter)
                .has_headers(false)
                .flexible(true)
                .from_reader(padded),
            fields: ByteRecord::new(),
            end: 0,
        }
    }

    pub fn fields(&self) -> &ByteRecord {
        &self.fields
    }

    pub fn advance(&mut self) -> Option<Record> {
        // Reading from memory, with any number of fields allowed, cannot fail.
        if !self
            .reader
            .read_byte_record(&mut self.fields)
            .unwrap_or(false)
        {
            return None;
        }
        let (start, blank_lines_before) = self.gap();
        let end = self.reader.position().byte() as usize - 1;
        self.end = end - usize::from(matches!(self.text[end - 1], b'\n' | b'\r'));
        Some(Record {
            span: start..self.end,
            blank_lines_before,
        })
    }

    /// Where the line breaks after the last record end, and the blank lines among them.
    pub fn gap(&self) -> (usize, u64) {
        let rest = &self.text[self.end..];
        let length = rest
            .iter()
            .take_while(|byte| matches!(byte, b'\n' | b'\r'))
            .count();
        (
            self.end + length,
            line_breaks(&rest[..length]).saturating_sub((self.end > 0).into()),
        )
    }
}

pub(super) fn check_text(text: &[u8]) -> Result<(), Fault> {
    simdutf8::compat::from_utf8(text).map(drop).map_err(|invalid| {
        let error = Error::new(ErrorKind::Input, "this line is not valid in the encoding of the text before it, so the file is damaged or mixes encodings")
            .remedy(message!("mend the line, or name the encoding with {}, such as windows-1252", flag("encoding")));
        Fault::at(text, invalid.valid_up_to(), error)
    })
}

/// Where text first follows a closing quote. A field that does so after a line break was never closed:
/// the quote that seems to end it opens a later one.
pub(super) fn check_quotes(
    text: &[u8],
    record: &Range<usize>,
    delimiter: u8,
) -> Result<Option<usize>, Fault> {
    let (mut at, mut text_after_quote) = (record.start, None);
    while at < record.end {
        if text[at] == b'"' {
            let opening = at;
            let unclosed = || Fault::at(text, opening, unclosed_error());
            while text.get(at) == Some(&b'"') {
                at += 2 + memchr::memchr(b'"', &text[at + 1..record.end]).ok_or_else(unclosed)?;
            }
            if at < record.end && text[at] != delimiter {
                if memchr::memchr2(b'\n', b'\r', &text[opening..at]).is_some() {
                    return Err(unclosed());
                }
                text_after_quote.get_or_insert(at);
            }
        }
        at += 1 + memchr::memchr(delimiter, &text[at..record.end]).unwrap_or(record.end - at);
    }
    Ok(text_after_quote)
}

/// Checks the quotes of the records of `text` from offset `start` on.
pub(super) fn check_records(text: &[u8], start: usize, delimiter: u8) -> Result<(), Fault> {
    let mut records = Records::new(&text[start..], delimiter);
    while let Some(Record { span, .. }) = records.advance() {
        check_quotes(text, &(start + span.start..start + span.end), delimiter)?;
    }
    Ok(())
}

/// The fault of a record that has no end because a quote is still open.
pub(super) fn unclosed_quote(text: &[u8], delimiter: u8) -> Option<Fault> {
    memchr::memchr2(b'\n', b'\r', text)
        .and_then(|_| check_quotes(text, &(0..text.len()), delimiter).err())
}

fn unclosed_error() -> Error {
    let cause = "a quote opens on this line and is never closed";
    Error::new(ErrorKind::Input, cause).remedy(message!(
        "{CLOSE_IT}; if quotes are data, give {}",
        flag("quote").with("none")
    ))
}
