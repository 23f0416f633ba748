//! Cutting a stream into blocks of whole records.

use std::io::{Cursor, ErrorKind as IoErrorKind, Read};

use super::buffer::Buffer;
use super::fault::{Fault, MOST_RECORD_BYTES};
use super::masks;
use super::records::{check_records, unclosed_quote};
use super::rules::Rules;
use crate::Result;
use crate::read::source::read_error;
use crate::text::line_breaks;

pub(super) struct Blocks<'a> {
    stream: &'a mut (dyn Read + Send),
    /// Read from the stream, but not yet handed out.
    pending: Buffer,
    block_bytes: usize,
    has_ended: bool,
    /// The line at which `pending` starts, until the first block is handed out.
    line: u64,
    /// Whether the last block was handed out, and had no line break at its end.
    pub ends_in_open_line: bool,
    /// How many records at the end were not handed out.
    pub dropped_records: usize,
}

impl<'a> Blocks<'a> {
    pub fn new(stream: &'a mut (dyn Read + Send), block_bytes: usize) -> Self {
        Self {
            stream,
            pending: Buffer::default(),
            block_bytes,
            has_ended: false,
            line: 1,
            ends_in_open_line: false,
            dropped_records: 0,
        }
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// The rest of the stream, and the line at which it starts.
    pub fn into_rest(self) -> (impl Read + Send + 'a, u64) {
        let pending = Cursor::new(self.pending.text().to_vec());
        (pending.chain(self.stream), self.line)
    }

    pub fn starting_at(self, line: u64) -> Self {
        Self { line, ..self }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// At least `length` bytes, unless the stream ends first.
    pub fn head(&mut self, length: usize) -> Result<&[u8]> {
        let mut pending = std::mem::take(&mut self.pending);
        self.fill(&mut pending, length)?;
        self.pending = pending;
        Ok(self.pending.text())
    }

    pub fn consume(&mut self, length: usize) {
        self.line += line_breaks(&self.pending.text()[..length]);
        self.pending.text_mut().copy_within(length.., 0);
        self.pending.len -= length;
    }

    /// One or more whole records, which stay in the stream.
    pub fn whole_records(&mut self, delimiter: u8) -> Result<&[u8]> {
        let mut pending = std::mem::take(&mut self.pending);
        let length = self
            .fill_records(&mut pending, delimiter)
            .map_err(|fault| fault.into_error(self.line))?;
        self.pending = pending;
        Ok(&self.pending.text()[..length])
    }

    /// Replaces `block` with the next one, which ends in a line break, or is empty at the end.
    pub fn next(&mut self, block: &mut Buffer, rules: &Rules) -> Result<(), Fault> {
        block.clear();
        block.push(self.pending.text());
        self.pending.clear();
        let mut length = self.fill_records(block, rules.delimiter)?;
        if rules.skip_last > 0 {
            length = self.hold_back_footer(block, length, rules)?;
        }
        if !self.has_ended {
            self.pending.push(&block.text()[length..]);
        }
        block.len = length;
        if !matches!(block.text().last(), None | Some(b'\n' | b'\r')) {
            self.ends_in_open_line = true;
            block.push(b"\n");
        }
        Ok(())
    }

    /// The length of `block` without the records that may be the footer. They need not fit the table.
    fn hold_back_footer(
        &mut self,
        block: &mut Buffer,
        mut length: usize,
        rules: &Rules,
    ) -> Result<usize, Fault> {
        let delimiter = rules.delimiter;
        loop {
            let starts = rules.row_starts(&block.text()[..length]);
            let body_records = starts.len().saturating_sub(rules.skip_last);
            let body = starts.get(body_records).copied().unwrap_or(length);
            if self.has_ended {
                self.dropped_records += starts.len() - body_records;
                // An open quote would make one record of many rows.
                return check_records(block.text(), body, delimiter).map(|()| body);
            }
            if body > 0 {
                return Ok(body);
            }
            if block.len - length > MOST_RECORD_BYTES {
                return Err(Fault::record_too_long());
            }
            self.fill(block, 2 * block.len).map_err(Fault::of_file)?;
            length = self.fill_records(block, delimiter)?;
        }
    }

    /// Reads until `buffer` starts with whole records, and returns their length.
    fn fill_records(&mut self, buffer: &mut Buffer, delimiter: u8) -> Result<usize, Fault> {
        let mut wanted = self.block_bytes;
        loop {
            self.fill(buffer, wanted).map_err(Fault::of_file)?;
            let length = if self.has_ended {
                buffer.len
            } else {
                masks::whole_records(buffer.text(), delimiter)
            };
            if length > 0 || self.has_ended {
                return Ok(length);
            }
            if buffer.len > MOST_RECORD_BYTES {
                return Err(
                    unclosed_quote(buffer.text(), delimiter).unwrap_or_else(Fault::record_too_long)
                );
            }
            wanted = (2 * buffer.len).min(MOST_RECORD_BYTES + 2);
        }
    }

    fn fill(&mut self, buffer: &mut Buffer, length: usize) -> Result<()> {
        while buffer.len < length && !self.has_ended {
            match self.stream.read(buffer.room(length)) {
                Ok(0) => self.has_ended = true,
                Ok(count) => buffer.len += count,
                Err(error) if error.kind() == IoErrorKind::Interrupted => {}
                Err(error) => return Err(read_error(error)),
            }
        }
        Ok(())
    }
}
