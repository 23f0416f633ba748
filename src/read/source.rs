//! Streams of bytes, and their errors.

use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::progress::Progress;
use crate::{Error, ErrorKind, Result};

pub(super) type Bytes<'a> = Box<dyn Read + Send + 'a>;

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// How messages name an input.
pub(crate) fn display_name(path: &Path) -> &Path {
    if is_standard_input(path) {
        Path::new("standard input")
    } else {
        path
    }
}

pub(super) fn read_error(error: io::Error) -> Error {
    // A stream of ours passes its own error along inside an `io::Error`.
    let error = match error.downcast::<Error>() {
        Ok(ours) => return ours,
        Err(other) => other,
    };
    // Decompressors make their own errors; those of the system carry a code.
    if error.raw_os_error().is_some() {
        return Error::io("read it", error);
    }
    Error::new(
        ErrorKind::Input,
        format!("the compressed data is cut short or damaged ({error})"),
    )
    .remedy("copy or download the file again")
}

/// The first `length` bytes, which stay in the stream.
pub(super) fn peek(bytes: &mut Bytes<'_>, length: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    bytes
        .by_ref()
        .take(length)
        .read_to_end(&mut head)
        .map_err(read_error)?;
    let rest = std::mem::replace(bytes, Box::new(io::empty()));
    *bytes = Box::new(Cursor::new(head.clone()).chain(rest));
    Ok(head)
}

/// Counts bytes as progress, and fails once the job is cancelled.
pub(super) struct Counted<'a, R>(pub R, pub &'a Progress);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0
            .read(buffer)
            .inspect(|&count| self.1.advance(count as u64))
    }
}
