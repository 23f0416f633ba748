//! An open workbook of any kind.

use std::fmt::Display;
use std::io::{self, BufReader};

use calamine::{
    Data, DataRef, Dimensions, Ods, OdsError, Range, Reader, SheetType, SheetVisible, Xls,
    XlsError, Xlsx, XlsxError,
};

use super::ods;
use super::sheet::Sheet;
use crate::progress::Progress;
use crate::read::archive::{Allowance, Archive};
use crate::read::contents::WorkbookKind;
use crate::read::seekable::Seekable;
use crate::read::source::{Counted, read_error};
use crate::{Error, ErrorKind, Result};

type File = BufReader<Seekable>;

pub(super) struct Book<'a> {
    decoder: Decoder,
    allowance: Allowance,
    progress: &'a Progress,
}

enum Decoder {
    Xlsx(Box<Xlsx<File>>),
    Xls(Xls<File>),
    /// With the merged ranges of each sheet.
    Ods(Ods<File>, Vec<Vec<Dimensions>>),
}

pub(super) fn damaged(detail: impl Display) -> Error {
    let cause = format!("this workbook is damaged, or is another kind of Office file ({detail})");
    Error::new(ErrorKind::Input, cause)
        .remedy("open it in a spreadsheet, and save the sheet as CSV")
}

fn locked() -> Error {
    Error::new(ErrorKind::Input, "this workbook is protected by a password")
        .remedy("save a copy without one")
}

impl<'a> Book<'a> {
    pub fn open(file: &Seekable, kind: WorkbookKind, progress: &'a Progress) -> Result<Self> {
        let allowance = Allowance::of(file);
        let reader = || BufReader::new(file.clone());
        let decoder = match kind {
            WorkbookKind::Xlsx => {
                checked_archive(file, progress)?;
                Decoder::Xlsx(Box::new(Xlsx::new(reader()).map_err(damaged)?))
            }
            WorkbookKind::Xls => Decoder::Xls(Xls::new(reader()).map_err(|error| match error {
                XlsError::Password => locked(),
                // An xlsx file with a password is wrapped in the container of xls.
                _ if matches!(Xlsx::new(reader()), Err(XlsxError::Password)) => locked(),
                other => damaged(other),
            })?),
            WorkbookKind::Ods => {
                let mut archive = checked_archive(file, progress)?;
                let content = archive
                    .position("content.xml")
                    .ok_or_else(|| damaged("it has no content"))?;
                let merged = ods::survey(Counted(archive.member(content)?, progress), allowance)?;
                let book = Ods::new(reader()).map_err(|error| match error {
                    OdsError::Password => locked(),
                    other => damaged(other),
                })?;
                Decoder::Ods(book, merged)
            }
        };
        Ok(Self {
            decoder,
            allowance,
            progress,
        })
    }

    /// The name of each sheet of cells, and whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = match &self.decoder {
            Decoder::Xlsx(book) => book.sheets_metadata(),
            Decoder::Xls(book) => book.sheets_metadata(),
            Decoder::Ods(book, _) => book.sheets_metadata(),
        };
        (sheets
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet))
        .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
        .collect()
    }

    pub fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let mut sheet = Sheet::new(name, self.allowance);
        match &mut self.decoder {
            // Cell by cell, so that the extent which the sheet claims costs nothing.
            Decoder::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    self.progress.check()?;
                    sheet.push(cell.pos, &cell.value, cell.formula.is_some())?;
                }
            }
            Decoder::Xls(book) => {
                push_range(&mut sheet, &book.worksheet_range(name).map_err(damaged)?)?
            }
            Decoder::Ods(book, _) => {
                push_range(&mut sheet, &book.worksheet_range(name).map_err(damaged)?)?
            }
        }
        self.progress.check()?;
        Ok(sheet.sorted())
    }

    pub fn merged_ranges(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        let position = self.sheets().iter().position(|(other, _)| other == name);
        match &mut self.decoder {
            Decoder::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
            Decoder::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
            Decoder::Ods(_, merged) => Ok(position
                .and_then(|position| merged.get(position))
                .cloned()
                .unwrap_or_default()),
        }
    }
}

/// Unpacks every member once, since calamine stops short of the checksum at a sheet's end.
fn checked_archive(file: &Seekable, progress: &Progress) -> Result<Archive> {
    let mut archive = Archive::open(file)?;
    let members = 0..archive.names().len();
    archive.check_sizes(members.clone())?;
    for member in members {
        let mut bytes = Counted(archive.member(member)?, progress);
        io::copy(&mut bytes, &mut io::sink()).map_err(read_error)?;
    }
    Ok(archive)
}

fn push_range(sheet: &mut Sheet, range: &Range<Data>) -> Result<()> {
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        let value = match value {
            Data::Int(whole) => DataRef::Int(*whole),
            Data::Float(float) => DataRef::Float(*float),
            Data::String(text) => DataRef::SharedString(text),
            Data::Bool(truth) => DataRef::Bool(*truth),
            Data::DateTime(serial) => DataRef::DateTime(*serial),
            Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
            Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
            Data::Error(error) => DataRef::Error(error.clone()),
            Data::Empty => DataRef::Empty,
        };
        sheet.push((top + row as u32, left + column as u32), &value, false)?;
    }
    Ok(())
}
