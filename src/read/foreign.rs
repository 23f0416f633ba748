//! Files that people mistake for tables.

use crate::{Error, ErrorKind, Result};

const EXPORT: &str = "export the table as CSV or Parquet";
const UNPACK: &str = "unpack it first; only gzip, zstd and zip are read directly";
const RESAVE: &str =
    "open it in a spreadsheet, and save it as xlsx or CSV; xls is read from Excel 5 on";
const BARE_SHEET: &str = "Excel data without the container of an xls file";

/// Where the signature stands, what it is, and the way out.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"%PDF-", "a PDF document", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    (0, b"ARROW1\0", "an Arrow IPC (Feather) file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x09\0\x04\0", "an Excel 2 file", RESAVE),
    (0, b"\x09\x02\x06\0", "an Excel 3 file", RESAVE),
    (0, b"\x09\x04\x06\0", "an Excel 4 file", RESAVE),
    (0, b"\x09\x08\x08\0", BARE_SHEET, RESAVE),
    (0, b"\x09\x08\x10\0", BARE_SHEET, RESAVE),
    (0, b"\x89PNG", "a picture", EXPORT),
    (0, b"\xff\xd8\xff", "a picture", EXPORT),
    (0, b"\xfd7zXZ\0", "an xz archive", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (4, b"1AY&SY", "a bzip2 archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
];

/// How other kinds of text begin, in lower case and without white space.
const OPENINGS: &[(&str, &str)] = &[
    ("{\"", "JSON"),
    ("[{\"", "JSON"),
    ("[[\"", "JSON"),
    ("[\"", "JSON"),
    ("<?xml", "an XML document"),
    ("<!doctype", "a web page"),
    ("<html", "a web page"),
    ("<table", "a web page"),
];

fn refusal(kind: &str, remedy: &str) -> Error {
    let cause = format!("this is {kind}, not a CSV or Parquet table");
    Error::new(ErrorKind::Input, cause).remedy(remedy)
}

/// Judges a file's first bytes.
pub(super) fn check_signature(head: &[u8]) -> Result<()> {
    for &(offset, signature, kind, remedy) in SIGNATURES {
        let is_plausible = offset < 8 || head.contains(&0);
        if is_plausible && (head.get(offset..)).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(refusal(kind, remedy));
        }
    }
    Ok(())
}

/// Judges a file's first characters, which a byte-order mark or UTF-16 hides until they are decoded.
pub(super) fn check_opening(text: &[u8]) -> Result<()> {
    let marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let marks: Vec<u8> = marks.take(16).map(u8::to_ascii_lowercase).collect();
    match (OPENINGS.iter()).find(|(opening, _)| marks.starts_with(opening.as_bytes())) {
        Some((_, kind)) => Err(refusal(kind, EXPORT)),
        None => Ok(()),
    }
}
