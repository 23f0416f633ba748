//! Zip archives: which member is the table, and how much may be unpacked.

use std::io::BufReader;

use parquet::file::reader::Length;
use zip::ZipArchive;
use zip::result::ZipError;

use super::seekable::Seekable;
use super::source::{Bytes, read_error};
use crate::text::{listed, number, quoted};
use crate::{Error, ErrorKind, Result};

pub(super) const MOST_UNPACKED_BYTES: u64 = 4 << 30;

/// Real files shrink far less than this; those made to exhaust memory shrink by about 1,000.
const MOST_RATIO: u64 = 300;

/// Up to this size the ratio does not matter.
const HARMLESS_BYTES: u64 = 100 << 20;

const TABLE_EXTENSIONS: &[&str] = &[
    "csv", "tsv", "tab", "psv", "parquet", "xlsx", "xlsm", "xls", "ods", "gz", "zst",
];
const DOCUMENT_EXTENSIONS: &[&str] = &[
    "md", "pdf", "html", "json", "xml", "rels", "yml", "yaml", "log", "crc", "docx", "png", "jpg",
];

/// The bytes that a packed file may grow to.
#[derive(Clone, Copy)]
pub(super) struct Allowance(u64);

impl Allowance {
    pub fn of(file: &Seekable) -> Self {
        Self((file.len().saturating_mul(MOST_RATIO)).clamp(HARMLESS_BYTES, MOST_UNPACKED_BYTES))
    }

    pub fn check(self, bytes: u64) -> Result<()> {
        if bytes <= self.0 {
            return Ok(());
        }
        let cause = format!(
            "it unpacks to more than {} MiB, which is the limit for a file of its size",
            number(self.0 >> 20)
        );
        Err(Error::new(ErrorKind::Limit, cause)
            .remedy("if you trust it, unzip the archive or save the sheet as CSV, and read that"))
    }
}

pub(super) struct Archive {
    zip: ZipArchive<BufReader<Seekable>>,
    allowance: Allowance,
    names: Vec<String>,
}

impl Archive {
    pub fn open(file: &Seekable) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(file.clone())).map_err(zip_error)?;
        let names = zip.file_names_raw().map(String::from_utf8_lossy);
        Ok(Self {
            names: names.map(|name| name.replace('\\', "/")).collect(),
            allowance: Allowance::of(file),
            zip,
        })
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        (self.names.iter()).position(|other| other.eq_ignore_ascii_case(name))
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Refuses members that say they are too large, before any is unpacked.
    pub fn check_sizes(&self, members: impl IntoIterator<Item = usize>) -> Result<()> {
        let mut total = 0_u64;
        for member in members {
            total = total.saturating_add(self.zip.by_index_data(member).map_err(zip_error)?.size());
        }
        self.allowance.check(total)
    }

    /// A member's bytes, which fail rather than outgrow the size that it states.
    pub fn member(&mut self, index: usize) -> Result<Bytes<'_>> {
        Ok(Box::new(self.zip.by_index(index).map_err(zip_error)?))
    }

    /// The one member that is a table, and a note on those passed over.
    pub fn only_table(&self) -> Result<(usize, Option<String>)> {
        let base_name = |index: usize| {
            let name = self.names[index].rsplit('/').next();
            name.unwrap_or_default().to_ascii_lowercase()
        };
        let is_one_of = |index: usize, extensions: &[&str]| {
            (base_name(index).rsplit_once('.')).is_some_and(|(_, last)| extensions.contains(&last))
        };
        let is_file = |&index: &usize| {
            let name = base_name(index);
            !(name.is_empty() || name.starts_with('.') || name == "_success")
        };
        let files: Vec<usize> = (0..self.names.len()).filter(is_file).collect();
        let is_document = |index: usize| {
            is_one_of(index, DOCUMENT_EXTENSIONS)
                || (!is_one_of(index, TABLE_EXTENSIONS)
                    && ["readme", "licen"]
                        .iter()
                        .any(|word| base_name(index).starts_with(word)))
        };
        let mut tables = files.clone();
        tables.retain(|&index| files.len() == 1 || !is_document(index));
        if tables
            .iter()
            .any(|&index| is_one_of(index, TABLE_EXTENSIONS))
        {
            tables.retain(|&index| is_one_of(index, TABLE_EXTENSIONS));
        }
        let list = |indexes: &[usize]| {
            listed(
                &Vec::from_iter(indexes.iter().map(|&index| &self.names[index])),
                8,
            )
        };
        let refusal = |cause: String, remedy| Error::new(ErrorKind::Input, cause).remedy(remedy);
        match (&tables[..], self.zip.has_duplicate_names()) {
            (&[table], false) => {
                let others = Vec::from_iter(files.into_iter().filter(|&index| index != table));
                let note = format!(
                    "read {} from the archive, and passed over {}",
                    quoted(&self.names[table]),
                    list(&others)
                );
                Ok((table, (!others.is_empty()).then_some(note)))
            }
            ([], _) => Err(refusal(
                "the zip archive holds no CSV file, Parquet file or workbook".into(),
                "export the table as CSV or Parquet",
            )),
            _ => Err(refusal(
                format!("the zip archive holds several tables: {}", list(&tables)),
                "unzip it, and name one file, or the folder if they are parts of one table",
            )),
        }
    }
}

#[cfg(feature = "workbooks")]
impl Archive {
    pub fn has_duplicate_names(&self) -> bool {
        self.zip.has_duplicate_names()
    }

    /// Whether the header before each member says the same as the archive's directory.
    pub fn headers_agree(&mut self) -> bool {
        let strict = zip::ZipReadOptions::new().enforce_header_consistency(true);
        (0..self.names.len()).all(|index| {
            self.zip
                .by_index_with_options(index, strict.clone())
                .is_ok()
        })
    }

    /// A copy in memory with headers that agree. The `changed` members pass through `rewrite`.
    pub fn repacked(
        &mut self,
        changed: &[usize],
        rewrite: impl Fn(Bytes, &mut dyn std::io::Write) -> std::io::Result<()>,
    ) -> Result<Seekable> {
        use std::io::{BufWriter, Cursor, Write};

        let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let quickly = zip::write::SimpleFileOptions::default()
            .compression_level(Some(1))
            .large_file(true);
        for index in 0..self.names.len() {
            if changed.contains(&index) {
                copy.start_file(&self.names[index], quickly)
                    .map_err(zip_error)?;
                let mut out = BufWriter::new(&mut copy);
                (rewrite(self.member(index)?, &mut out).and_then(|()| out.flush()))
                    .map_err(read_error)?;
            } else {
                let member = self.zip.by_index_raw(index).map_err(zip_error)?;
                copy.raw_copy_file(member).map_err(zip_error)?;
            }
        }
        Ok(Seekable::of_bytes(
            copy.finish().map_err(zip_error)?.into_inner(),
        ))
    }
}

fn zip_error(error: ZipError) -> Error {
    let (cause, remedy) = match error {
        ZipError::Io(error) if error.raw_os_error().is_some() => return read_error(error),
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => (
            "the zip archive is protected by a password".into(),
            "unzip it first",
        ),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => (
            format!("the zip archive is packed in a way that is not read ({error})"),
            "unzip it first",
        ),
        _ => (
            format!("this workbook or zip archive is cut short or damaged ({error})"),
            "copy or download the file again, or save the sheet as CSV",
        ),
    };
    Error::new(ErrorKind::Input, cause).remedy(remedy)
}
