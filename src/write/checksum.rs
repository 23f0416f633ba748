//! A file's length and CRC-32, which show that it was cut or edited.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::Path;

/// Passes bytes on, and sums them.
pub(super) struct Summing<W> {
    out: W,
    hasher: crc32fast::Hasher,
    bytes: u64,
}

impl<W> Summing<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            hasher: crc32fast::Hasher::new(),
            bytes: 0,
        }
    }

    /// As the manifest records it.
    pub fn checksum(self) -> String {
        format!("{} bytes, crc32 {:08x}", self.bytes, self.hasher.finalize())
    }
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        self.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(crate) fn checksum_of_bytes(bytes: &[u8]) -> String {
    let mut summing = Summing::new(io::sink());
    summing.write_all(bytes).expect("a sink takes every byte");
    summing.checksum()
}

pub(crate) fn checksum_of(path: &Path) -> io::Result<String> {
    let mut summing = Summing::new(io::sink());
    io::copy(
        &mut BufReader::with_capacity(1 << 18, File::open(path)?),
        &mut summing,
    )?;
    Ok(summing.checksum())
}
