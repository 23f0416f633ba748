//! One input, opened once and watched while it is read.
//!
//! A file that is renamed, replaced or deleted meanwhile still gives the bytes that it had. One
//! that is written in place would give a mixture, so that is an error.

use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;
use std::time::SystemTime;

use super::seekable::Seekable;
use super::source::{Bytes, is_standard_input, read_error};
use crate::{Error, ErrorKind, Result};

/// A pipe that ends within this many bytes is kept, so that it can be read again as a file can.
const KEPT_PIPE_BYTES: u64 = 4 << 20;

pub(super) struct Input {
    /// `None` for a long pipe.
    whole: Option<Seekable>,
    pipe: Option<Bytes<'static>>,
    watched: Option<(File, Stamp)>,
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    contents: (u64, Option<SystemTime>),
    /// No program can set this time back, but a rename or a new link also moves it.
    status_time: (i64, i64),
}

impl Stamp {
    fn of(file: &Metadata) -> Self {
        #[cfg(unix)]
        let status_time = {
            use std::os::unix::fs::MetadataExt;
            (file.ctime(), file.ctime_nsec())
        };
        #[cfg(not(unix))]
        let status_time = (0, 0);
        Self {
            contents: (file.len(), file.modified().ok()),
            status_time,
        }
    }
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard_input(path) {
            return Self::of_standard_input().map_err(read_error);
        }
        let file = File::open(path).map_err(|error| Error::io("open it", error))?;
        let input = match watch(&file) {
            Some(watched) => Self::of_file(file, watched),
            None => Self::of_pipe(Box::new(file), None),
        };
        input.map_err(read_error)
    }

    fn of_standard_input() -> io::Result<Self> {
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
        let mut file = File::from(handle?);
        match watch(&file) {
            Some(watched) if file.stream_position()? == 0 => {
                // Whoever reads standard input next expects it to be used up.
                file.seek(io::SeekFrom::End(0))?;
                Self::of_file(file, watched)
            }
            watched => Self::of_pipe(Box::new(io::stdin()), watched),
        }
    }

    fn of_file(file: File, watched: (File, Stamp)) -> io::Result<Self> {
        Ok(Self {
            whole: Some(Seekable::of_file(file)?),
            pipe: None,
            watched: Some(watched),
        })
    }

    fn of_pipe(mut pipe: Bytes<'static>, watched: Option<(File, Stamp)>) -> io::Result<Self> {
        let mut head = Vec::new();
        pipe.by_ref().take(KEPT_PIPE_BYTES).read_to_end(&mut head)?;
        let (whole, pipe) = match (head.len() as u64) < KEPT_PIPE_BYTES {
            true => (Some(Seekable::of_bytes(head)), None),
            false => (None, Some(Box::new(Cursor::new(head).chain(pipe)) as Bytes)),
        };
        Ok(Self {
            whole,
            pipe,
            watched,
        })
    }

    /// All its bytes, if they can be read more than once.
    pub fn whole(&self) -> Option<Seekable> {
        self.whole.clone()
    }

    /// Its bytes from the start. A long pipe gives them only once.
    pub fn bytes(&mut self) -> Bytes<'static> {
        match self.whole() {
            Some(whole) => Box::new(whole),
            None => self.pipe.take().unwrap_or_else(|| Box::new(io::empty())),
        }
    }

    /// What `read` makes of it, unless it was written to meanwhile. That outranks any fault found.
    pub fn read_steadily<T>(
        mut self,
        mut read: impl FnMut(&mut Self) -> Result<T>,
        is_same: impl Fn(&T, &T) -> bool,
    ) -> Result<T> {
        let outcome = read(&mut self);
        // A writer may have restored the size and the date. Only a second reading tells that from a rename.
        if self.check_contents()? && self.whole.is_some() {
            let again = read(&mut self);
            self.check_contents()?;
            match (&outcome, &again) {
                (Ok(first), Ok(second)) if is_same(first, second) => {}
                (Err(_), Err(_)) => {}
                (_, Err(error)) if error.kind() == ErrorKind::Cancelled => return again,
                _ => return Err(changed()),
            }
        }
        outcome
    }

    /// Fails if the size or the date has changed. Returns whether anything else has.
    fn check_contents(&self) -> Result<bool> {
        let Some((file, before)) = &self.watched else {
            return Ok(false);
        };
        let now = Stamp::of(&file.metadata().map_err(read_error)?);
        match now.contents == before.contents {
            true => Ok(now != *before),
            false => Err(changed()),
        }
    }
}

/// `None` for a pipe or a device.
fn watch(file: &File) -> Option<(File, Stamp)> {
    let metadata = file.metadata().ok().filter(Metadata::is_file)?;
    Some((file.try_clone().ok()?, Stamp::of(&metadata)))
}

fn changed() -> Error {
    Error::new(ErrorKind::Input, "the file changed while it was being read")
        .remedy("try again when the program that writes it has finished, or read a copy")
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs;
    use std::io::Write;
    use std::os::unix::fs::MetadataExt;

    use super::*;

    /// Reads a file of eight bytes, and lets `meddle` act once, after the first four.
    fn read_during(meddle: impl FnOnce(&Path, File)) -> Result<Vec<u8>> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("in.csv");
        fs::write(&path, "abcdefgh").unwrap();
        let writer = File::options().write(true).open(&path).unwrap();
        writer.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        let mut meddle = Some(|| meddle(&path, writer));
        let read = |input: &mut Input| {
            let (mut bytes, mut read) = (input.bytes(), vec![0; 4]);
            bytes.read_exact(&mut read).unwrap();
            meddle.take().into_iter().for_each(|meddle| meddle());
            bytes.read_to_end(&mut read).unwrap();
            Ok(read)
        };
        Input::open(&path)?.read_steadily(read, Vec::eq)
    }

    #[test]
    fn a_file_that_is_written_in_place_is_refused() {
        let writers: [fn(&Path, File); 4] = [
            |_, mut file| file.write_all(b"ABCDEFGH").unwrap(),
            |_, mut file| file.write_all(b"abcdefghij").unwrap(),
            |_, file| file.set_len(6).unwrap(),
            |_, mut file| {
                let status_time = |file: &File| file.metadata().unwrap().ctime_nsec();
                let before = status_time(&file);
                file.write_all(b"ABCDEFGH").unwrap();
                // Until the file system's clock has ticked.
                while {
                    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
                    status_time(&file) == before
                } {}
            },
        ];
        for writer in writers {
            let error = read_during(writer).unwrap_err();
            assert!(error.to_string().contains("changed while"), "{error}");
        }
    }

    #[test]
    fn a_file_that_is_moved_replaced_or_deleted_reads_as_it_was() {
        let movers: [fn(&Path, File); 3] = [
            |path, _| fs::rename(path, path.with_extension("old")).unwrap(),
            |path, _| fs::remove_file(path).unwrap(),
            |path, _| {
                fs::write(path.with_extension("new"), "other").unwrap();
                fs::rename(path.with_extension("new"), path).unwrap();
            },
        ];
        for mover in movers {
            assert_eq!(read_during(mover).unwrap(), b"abcdefgh");
        }
    }
}
