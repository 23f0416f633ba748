//! The careful parser: the `csv` crate, with the rules for odd rows and the faults of bad ones.

use std::io::{Chain, Read};
use std::ops::Range;

use csv::ByteRecord;

use super::blocks::MOST_RECORD_BYTES;
use super::scan::Fields;
use crate::read::options::Ragged;
use crate::text::{counted, line_breaks};
use crate::{Error, ErrorKind, Result};

pub(super) struct Rules {
    pub delimiter: u8,
    pub width: usize,
    pub ragged: Ragged,
    pub keep_empty_rows: bool,
}

/// An error whose line is known only relative to its block.
pub(super) struct Fault {
    lines_into_block: Option<u64>,
    error: Error,
}

impl Fault {
    pub fn at(text: &[u8], offset: usize, error: Error) -> Self {
        Self {
            lines_into_block: Some(line_breaks(&text[..offset])),
            error,
        }
    }

    pub fn of_file(error: Error) -> Self {
        Self {
            lines_into_block: None,
            error,
        }
    }

    pub fn record_too_long() -> Self {
        let cause = format!(
            "this record is longer than the limit of {} MiB",
            MOST_RECORD_BYTES >> 20
        );
        Self::at(
            &[],
            0,
            Error::new(ErrorKind::Limit, cause)
                .remedy("check that the file is CSV, with a line break after each row"),
        )
    }

    pub fn into_error(self, first_line: u64) -> Error {
        match self.lines_into_block {
            Some(lines) => self.error.at_line(first_line + lines),
            None => self.error,
        }
    }
}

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
    fn gap(&self) -> (usize, u64) {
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

/// How often something happened, and on which line first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Count {
    times: u64,
    first_line: u64,
}

/// The odd rows of a block or a file.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Tally {
    blank: Count,
    empty: Count,
    ragged: Count,
    text_after_quote: Count,
}

impl Count {
    fn add(&mut self, times: u64, line: impl FnOnce() -> u64) {
        if self.times == 0 && times > 0 {
            self.first_line = line();
        }
        self.times += times;
    }
}

impl Tally {
    pub fn add_block(&mut self, block: &Self, first_line: u64) {
        let ours = [
            &mut self.blank,
            &mut self.empty,
            &mut self.ragged,
            &mut self.text_after_quote,
        ];
        for (ours, theirs) in ours.into_iter().zip([
            block.blank,
            block.empty,
            block.ragged,
            block.text_after_quote,
        ]) {
            ours.add(theirs.times, || first_line + theirs.first_line);
        }
    }

    pub fn notes(&self, ragged: Ragged) -> Vec<String> {
        let note = |count: Count, verb: &str, noun: &str, rest: &str| {
            let first = if count.times > 1 { "the first on " } else { "" };
            (count.times > 0).then(|| {
                format!(
                    "{verb} {} ({first}line {}){rest}",
                    counted(count.times, noun),
                    count.first_line
                )
            })
        };
        let notes = [
            note(self.blank, "skipped", "blank line", ""),
            note(
                self.empty,
                "skipped",
                "row",
                " of only delimiters; --keep-empty-rows keeps such rows",
            ),
            note(
                self.ragged,
                if ragged == Ragged::Pad {
                    "padded"
                } else {
                    "skipped"
                },
                "row",
                " with the wrong number of fields",
            ),
            note(
                self.text_after_quote,
                "found text after a closing quote in",
                "row",
                "; the value is both parts, without the quotes",
            ),
        ];
        notes.into_iter().flatten().collect()
    }
}

pub(super) fn check_text(text: &[u8]) -> Result<(), Fault> {
    simdutf8::compat::from_utf8(text).map(drop).map_err(|invalid| {
        let error = Error::new(ErrorKind::Input, "this line is not valid in the encoding of the text before it, so the file is damaged or mixes encodings")
            .remedy("mend the line, or name the encoding with --encoding, such as windows-1252");
        Fault::at(text, invalid.valid_up_to(), error)
    })
}

/// Whether text follows a closing quote. A field that does so after a line break was never closed:
/// the quote that seems to end it opens a later one.
pub(super) fn check_quotes(
    text: &[u8],
    record: &Range<usize>,
    delimiter: u8,
) -> Result<bool, Fault> {
    let (mut at, mut has_text_after_quote) = (record.start, false);
    while at < record.end {
        if text[at] == b'"' {
            let opening = at;
            let unclosed = || {
                let error = Error::new(ErrorKind::Input, "a quote opens on this line and is never closed")
                    .remedy("close it; a quote inside a quoted value is written twice, as in \"5\"\" disk\"");
                Fault::at(text, opening, error)
            };
            while text.get(at) == Some(&b'"') {
                at += 2 + memchr::memchr(b'"', &text[at + 1..record.end]).ok_or_else(unclosed)?;
            }
            if at < record.end && text[at] != delimiter {
                if memchr::memchr2(b'\n', b'\r', &text[opening..at]).is_some() {
                    return Err(unclosed());
                }
                has_text_after_quote = true;
            }
        }
        at += 1 + memchr::memchr(delimiter, &text[at..record.end]).unwrap_or(record.end - at);
    }
    Ok(has_text_after_quote)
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

/// Parses any block into `out`.
pub(super) fn parse(text: &[u8], rules: &Rules, out: &mut Fields) -> Result<Tally, Fault> {
    let mut tally = Tally::default();
    let mut records = Records::new(text, rules.delimiter);
    out.clear();
    loop {
        let record = records.advance();
        let (start, blank_lines) = record.as_ref().map_or_else(
            || records.gap(),
            |record| (record.span.start, record.blank_lines_before),
        );
        let line = || line_breaks(&text[..start]);
        if rules.keep_empty_rows && rules.width == 1 {
            (0..blank_lines).for_each(|_| out.push(b""));
        } else {
            tally.blank.add(blank_lines, || line() - blank_lines);
        }
        let Some(Record { span, .. }) = record else {
            return Ok(tally);
        };
        let (fields, raw) = (records.fields(), &text[span.clone()]);
        if memchr::memchr(b'"', raw).is_some() {
            tally
                .text_after_quote
                .add(check_quotes(text, &span, rules.delimiter)?.into(), line);
        }
        if raw.iter().all(|&byte| byte == rules.delimiter) && !rules.keep_empty_rows {
            tally.empty.add(1, line);
            continue;
        }
        if fields.len() != rules.width {
            // 0x1A is the end-of-file mark of DOS.
            if fields.len() == 1 && raw.iter().all(|byte| matches!(byte, b' ' | b'\t' | 0x1a)) {
                tally.blank.add(1, line);
                continue;
            }
            let loses_values = fields
                .iter()
                .skip(rules.width)
                .any(|field| !field.is_empty());
            if rules.ragged == Ragged::Error || (rules.ragged == Ragged::Pad && loses_values) {
                return Err(Fault::at(
                    text,
                    start,
                    ragged_row(fields, loses_values, rules),
                ));
            }
            tally.ragged.add(1, line);
            if rules.ragged == Ragged::Skip {
                continue;
            }
        }
        (0..rules.width).for_each(|index| out.push(fields.get(index).unwrap_or_default()));
    }
}

fn ragged_row(fields: &ByteRecord, loses_values: bool, rules: &Rules) -> Error {
    let cause = format!(
        "this row has {}, but the table has {}",
        counted(fields.len(), "field"),
        counted(rules.width, "column")
    );
    let remedy = if !loses_values {
        "fill such rows with empty values with --ragged pad, or leave them out with --ragged skip; if this is a footer, use --skip-last"
    } else if fields.iter().any(|field| field.starts_with(b" \"")) {
        "a quote counts only right after the delimiter: remove the spaces between them, or leave such rows out with --ragged skip"
    } else {
        "quote values that hold the delimiter, or leave such rows out with --ragged skip; if the first line is a title, give --skip-rows; if the header lacks a name, as above R's row names, add one; if the delimiter is wrong, give --delimiter"
    };
    Error::new(ErrorKind::Input, cause).remedy(remedy)
}
