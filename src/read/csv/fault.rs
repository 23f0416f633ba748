//! Errors whose line is known only relative to their block.

use crate::message::Message;
use crate::text::line_breaks;
use crate::{Error, ErrorKind};

/// The longest record.
pub(super) const MOST_RECORD_BYTES: usize = 64 << 20;

pub(super) struct Fault {
    lines_into_block: Option<u64>,
    /// Takes the line in the file.
    error: Box<dyn FnOnce(u64) -> Error + Send>,
}

impl Fault {
    pub fn at(text: &[u8], offset: usize, error: Error) -> Self {
        Self::worded(text, offset, |_| error)
    }

    /// For an error whose words depend on its line.
    pub fn worded(
        text: &[u8],
        offset: usize,
        error: impl FnOnce(u64) -> Error + Send + 'static,
    ) -> Self {
        Self {
            lines_into_block: Some(line_breaks(&text[..offset])),
            error: Box::new(error),
        }
    }

    pub fn of_file(error: Error) -> Self {
        Self {
            lines_into_block: None,
            error: Box::new(|_| error),
        }
    }

    pub fn record_too_long() -> Self {
        let cause = format!(
            "this record is longer than the limit of {} MiB",
            MOST_RECORD_BYTES >> 20
        );
        let remedy = "check that the file is CSV, with a line break after each row";
        Self::at(&[], 0, Error::new(ErrorKind::Limit, cause).remedy(remedy))
    }

    /// `None` if the fault is the whole file's.
    pub fn lines_into_block(&self) -> Option<u64> {
        self.lines_into_block
    }

    pub fn remedy(self, remedy: Message) -> Self {
        Self {
            error: Box::new(|line| (self.error)(line).remedy(remedy)),
            ..self
        }
    }

    pub fn into_error(self, first_line: u64) -> Error {
        match self.lines_into_block {
            Some(lines) => (self.error)(first_line + lines).at_line(first_line + lines),
            None => (self.error)(first_line),
        }
    }
}
