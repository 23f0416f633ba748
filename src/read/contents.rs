//! Telling from an input's first bytes what it holds, through any wrapping.

use std::io::Read;
use std::path::Path;

use parquet::file::reader::Length;

use super::archive::{Allowance, Archive, MOST_UNPACKED_BYTES};
use super::compressed::Codec;
use super::foreign;
use super::input::Input;
use super::seekable::Seekable;
use super::source::{Bytes, Counted, peek, read_error};
use crate::progress::Progress;
use crate::{Error, ErrorKind, Result};

/// A web server may compress a compressed file, which may be a workbook.
const MOST_WRAPPINGS: usize = 3;

pub(super) enum Contents<'a> {
    Parquet(Seekable),
    #[cfg_attr(not(feature = "workbooks"), expect(dead_code))]
    Workbook(Seekable, WorkbookKind),
    /// Unpacked, but not yet decoded.
    Text(Bytes<'a>),
}

#[derive(Clone, Copy)]
pub(super) enum WorkbookKind {
    Xlsx,
    Xls,
    Ods,
}

impl Contents<'_> {
    /// As messages call it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Parquet(_) => "a Parquet file",
            Self::Workbook(..) => "a workbook",
            Self::Text(_) => "text",
        }
    }
}

/// Gives `read` what `input` holds. `path` is its name.
pub(super) fn unwrap<T>(
    input: &mut Input,
    path: &Path,
    progress: &Progress,
    notes: &mut Vec<String>,
    read: impl FnOnce(Contents) -> Result<T>,
) -> Result<T> {
    let layer = Layer {
        bytes: Box::new(Counted(input.bytes(), progress)),
        whole: input.whole(),
        depth: 0,
        is_from_zip: false,
    };
    layer.unwrap(path, progress, notes, read)
}

struct Layer<'a> {
    bytes: Bytes<'a>,
    /// The same bytes, if they can be read in any order.
    whole: Option<Seekable>,
    depth: usize,
    is_from_zip: bool,
}

impl Layer<'_> {
    fn unwrap<T>(
        mut self,
        path: &Path,
        progress: &Progress,
        notes: &mut Vec<String>,
        read: impl FnOnce(Contents) -> Result<T>,
    ) -> Result<T> {
        let head = peek(&mut self.bytes, 512)?;
        if self.depth > MOST_WRAPPINGS {
            return Err(nested());
        }
        if let Some(codec) = Codec::of(&head) {
            self.bytes = codec.unpack(self.bytes).map_err(read_error)?;
            (self.whole, self.depth) = (None, self.depth + 1);
            return self.unwrap(path, progress, notes, read);
        }
        if head.starts_with(b"\xd0\xcf\x11\xe0") {
            return read(Contents::Workbook(self.into_package()?, WorkbookKind::Xls));
        }
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            let (depth, is_from_zip) = (self.depth + 1, self.is_from_zip);
            let file = self.into_package()?;
            let mut archive = Archive::open(&file)?;
            if let Some(kind) = workbook_kind(&mut archive)? {
                return read(Contents::Workbook(file, kind));
            }
            // Each level would multiply the limit on its size.
            if is_from_zip {
                return Err(nested());
            }
            let (table, note) = archive.only_table()?;
            notes.extend(note);
            archive.check_sizes([table])?;
            progress.start("reading", 0);
            let layer = Layer {
                bytes: Box::new(Counted(archive.member(table)?, progress)),
                whole: None,
                depth,
                is_from_zip: true,
            };
            return layer.unwrap(path, progress, notes, read);
        }

        // A CSV file may well start with a column named PAR1.
        let is_binary =
            (head.iter().take(16)).any(|&byte| byte < b' ' && !byte.is_ascii_whitespace());
        if is_binary && (head.starts_with(b"PAR1") || head.starts_with(b"PARE")) {
            return read(Contents::Parquet(self.into_seekable(u64::MAX)?));
        }
        foreign::check_signature(&head)?;
        let has_parquet_name =
            (path.extension()).is_some_and(|last| last.eq_ignore_ascii_case("parquet"));
        if has_parquet_name && !head.is_empty() {
            foreign::check_opening(&head)?;
            let cause = "this is not a whole Parquet file, despite its name";
            return Err(Error::new(ErrorKind::Input, cause)
                .remedy("copy the file again, or rename it if it is CSV"));
        }
        read(Contents::Text(self.bytes))
    }

    fn into_seekable(self, most_bytes: u64) -> Result<Seekable> {
        if let Some(whole) = self.whole {
            return Ok(whole);
        }
        let mut whole = Vec::new();
        (self.bytes.take(most_bytes).read_to_end(&mut whole)).map_err(read_error)?;
        Ok(Seekable::of_bytes(whole))
    }

    /// A workbook or a zip archive, which is held in memory unless it is a plain file.
    fn into_package(self) -> Result<Seekable> {
        let file = self.into_seekable(MOST_UNPACKED_BYTES + 1)?;
        if file.is_in_memory() {
            Allowance::of(&file).check(file.len())?;
        }
        Ok(file)
    }
}

fn nested() -> Error {
    Error::new(ErrorKind::Input, "this is an archive inside an archive").remedy("unpack it first")
}

fn workbook_kind(archive: &mut Archive) -> Result<Option<WorkbookKind>> {
    let has = |ending: &str| {
        (archive.names().iter()).any(|name| name.to_ascii_lowercase().ends_with(ending))
    };
    let other = |what: &str| {
        Err(Error::new(ErrorKind::Input, format!("this is {what}"))
            .remedy("save the table as xlsx or as CSV"))
    };
    if archive.position("[Content_Types].xml").is_some() {
        return match () {
            () if has("workbook.bin") => other("a binary workbook (.xlsb), which is not read"),
            () if has("word/document.xml") || has("ppt/presentation.xml") => {
                other("an Office document, but not a workbook")
            }
            () => Ok(Some(WorkbookKind::Xlsx)),
        };
    }
    match (archive.position("mimetype"), has("content.xml")) {
        (Some(member), true) => match peek(&mut archive.member(member)?, 64)? {
            kind if kind.starts_with(b"application/vnd.oasis.opendocument.spreadsheet") => {
                Ok(Some(WorkbookKind::Ods))
            }
            _ => other("an OpenDocument file, but not a workbook"),
        },
        _ => Ok(None),
    }
}
