//! An open workbook of any kind.

use std::fmt::Display;

use calamine::{Dimensions, SheetType, SheetVisible};

use super::sheet::Sheet;
use crate::read::archive::Archive;
use crate::read::seekable::Seekable;
use crate::{Error, ErrorKind, Result};

pub(super) trait Book {
    /// The name of each sheet of cells, and whether it is visible.
    fn sheets(&self) -> Vec<(String, bool)>;

    /// `name` is one of [`sheets`](Self::sheets).
    fn sheet(&mut self, name: &str) -> Result<Sheet>;

    fn merged_ranges(&mut self, name: &str) -> Result<Vec<Dimensions>>;
}

pub(super) fn damaged(detail: impl Display) -> Error {
    let cause = format!("this workbook is damaged, or is another kind of Office file ({detail})");
    Error::new(ErrorKind::Input, cause)
        .remedy("open it in a spreadsheet, and save the sheet as CSV")
}

pub(super) fn locked() -> Error {
    Error::new(ErrorKind::Input, "this workbook is protected by a password")
        .remedy("save a copy without one")
}

/// [`Book::sheets`], from calamine's list.
pub(super) fn worksheets(sheets: &[calamine::Sheet]) -> Vec<(String, bool)> {
    (sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet))
    .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
    .collect()
}

/// The zip archive of an xlsx or ods file, if its size is within the limits.
pub(super) fn package(file: &Seekable) -> Result<Archive> {
    let archive = Archive::open(file)?;
    archive.check_sizes(0..archive.names().len())?;
    match archive.has_duplicate_names() {
        true => Err(damaged("two of its parts have the same name")),
        false => Ok(archive),
    }
}
