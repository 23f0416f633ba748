//! Bytes that any thread can read at any place: a file that is opened once, or a copy in memory.
//!
//! Opening the path again for each reader could meet another file, if one is renamed over it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};

/// Clones share the bytes, and each has a position of its own.
#[derive(Clone)]
pub(super) struct Seekable {
    store: Store,
    length: u64,
    position: u64,
}

#[derive(Clone)]
enum Store {
    File(Arc<File>),
    Memory(Bytes),
}

impl Seekable {
    pub fn of_file(file: File) -> io::Result<Self> {
        Ok(Self {
            length: file.metadata()?.len(),
            store: Store::File(Arc::new(file)),
            position: 0,
        })
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        Self {
            length: bytes.len() as u64,
            store: Store::Memory(bytes.into()),
            position: 0,
        }
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(self.store, Store::Memory(_))
    }

    fn at(&self, position: u64) -> Self {
        Self {
            position,
            ..self.clone()
        }
    }
}

impl Read for Seekable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &self.store {
            #[cfg(unix)]
            Store::File(file) => {
                std::os::unix::fs::FileExt::read_at(&**file, buffer, self.position)
            }
            #[cfg(windows)]
            Store::File(file) => {
                std::os::windows::fs::FileExt::seek_read(&**file, buffer, self.position)
            }
            Store::Memory(bytes) => {
                (&bytes[self.position.min(self.length) as usize..]).read(buffer)
            }
        }?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Seekable {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl Length for Seekable {
    fn len(&self) -> u64 {
        self.length
    }
}

impl ChunkReader for Seekable {
    type T = BufReader<Self>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(self.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        // Before allocating: a damaged file may claim any length.
        if start.saturating_add(length as u64) > self.length {
            return Err(ParquetError::EOF(format!(
                "{length} bytes at {start} lie past the end"
            )));
        }
        if let Store::Memory(bytes) = &self.store {
            return Ok(bytes.slice(start as usize..start as usize + length));
        }
        let mut bytes = vec![0; length];
        self.at(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}
