//! Opening one input, and telling from its first bytes what it holds.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use super::seekable::Seekable;
use crate::progress::Progress;
use crate::{Error, ErrorKind, Result};

pub(super) type Bytes<'a> = Box<dyn Read + Send + 'a>;

const EXPORT: &str = "export the table as CSV or Parquet";
const UNPACK: &str = "unpack it first; only gzip and zstd are read directly";

/// Files that people mistake for tables: where the signature stands, what it is, and the way out.
const FOREIGN: &[(usize, &[u8], &str, &str)] = &[
    (
        0,
        b"PK\x03\x04",
        "an Excel workbook or another zip archive",
        "save the sheet as CSV, or unzip the archive",
    ),
    (
        0,
        b"\xd0\xcf\x11\xe0",
        "an Excel workbook (.xls) or another Office file",
        "save the sheet as CSV",
    ),
    (0, b"%PDF-", "a PDF document", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    (0, b"ARROW1\0", "an Arrow IPC (Feather) file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x89PNG", "a picture", EXPORT),
    (0, b"\xff\xd8\xff", "a picture", EXPORT),
    (0, b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (4, b"1AY&SY", "a bzip2 archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"<?xml", "an XML document", EXPORT),
    (0, b"<!DOCTYPE", "a web page", EXPORT),
    (0, b"<!doctype", "a web page", EXPORT),
    (0, b"<html", "a web page", EXPORT),
];

pub(super) enum Source<'a> {
    Parquet(Seekable),
    /// Decompressed, but not yet decoded.
    Text(Bytes<'a>),
}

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

pub(super) fn open_file(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| Error::io("open it", error))
}

pub(super) fn read_error(error: io::Error) -> Error {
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

impl<'a> Source<'a> {
    pub fn open(path: &Path, progress: &'a Progress) -> Result<Self> {
        let mut seekable = None;
        let raw: Bytes = if is_standard_input(path) {
            Box::new(io::stdin())
        } else {
            let file = open_file(path)?;
            if file.metadata().is_ok_and(|file| file.is_file()) {
                Box::new(
                    seekable
                        .insert(Seekable::of_file(file).map_err(read_error)?)
                        .clone(),
                )
            } else {
                Box::new(file)
            }
        };
        let mut bytes: Bytes = Box::new(Counted(raw, progress));
        let mut head = peek(&mut bytes, 512)?;
        // Twice, since a web server may compress a compressed file.
        for _ in 0..2 {
            bytes = match head[..] {
                [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    let mut decoder = zstd::Decoder::new(bytes).map_err(read_error)?;
                    // Files made with `zstd --long` need more than the default window.
                    decoder.window_log_max(30).map_err(read_error)?;
                    Box::new(decoder)
                }
                _ => break,
            };
            seekable = None;
            head = peek(&mut bytes, 512)?;
        }

        // A CSV file may well start with a column named PAR1.
        let is_binary = head
            .iter()
            .take(16)
            .any(|&byte| byte < b' ' && !byte.is_ascii_whitespace());
        if is_binary && (head.starts_with(b"PAR1") || head.starts_with(b"PARE")) {
            if let Some(file) = seekable {
                return Ok(Self::Parquet(file));
            }
            let mut whole = Vec::new();
            bytes.read_to_end(&mut whole).map_err(read_error)?;
            return Ok(Self::Parquet(Seekable::of_bytes(whole)));
        }
        check_is_text(&head, path)?;
        Ok(Self::Text(bytes))
    }
}

fn check_is_text(head: &[u8], path: &Path) -> Result<()> {
    let refusal = |cause: String, remedy| Err(Error::new(ErrorKind::Input, cause).remedy(remedy));
    let has_signature = |offset: usize, signature: &[u8]| {
        head.get(offset..)
            .is_some_and(|rest| rest.starts_with(signature))
    };
    let is_plausible = |offset: usize| offset < 8 || head.contains(&0);
    if let Some((_, _, kind, remedy)) = FOREIGN
        .iter()
        .find(|(offset, signature, ..)| has_signature(*offset, signature) && is_plausible(*offset))
    {
        return refusal(
            format!("this is {kind}, not a CSV or Parquet table"),
            *remedy,
        );
    }
    let mut marks = head
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .copied();
    if matches!(
        [marks.next(), marks.next(), marks.next()],
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), Some(b'"')]
    ) {
        return refusal("this is JSON, not a CSV or Parquet table".into(), EXPORT);
    }
    if !head.is_empty()
        && path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("parquet"))
    {
        return refusal(
            "this is not a whole Parquet file, despite its name".into(),
            "copy the file again, or rename it if it is CSV",
        );
    }
    Ok(())
}

struct Counted<'a>(Bytes<'a>, &'a Progress);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&count| self.1.advance(count as u64))
    }
}
