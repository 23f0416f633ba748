//! xlsx files. calamine reads the cells, and their number formats are judged here.

mod survey;

use std::io::BufReader;

use calamine::{DataRef, Dimensions, Reader, Style, Xlsx};

use self::survey::{Survey, copy_keeping_spaces};
use super::book::{Book, damaged, package, worksheets};
use super::number_format::NumberFormat;
use super::sheet::Sheet;
use crate::Result;
use crate::progress::Progress;
use crate::read::archive::Allowance;
use crate::read::seekable::Seekable;
use crate::read::source::{Counted, read_error};

pub(super) struct XlsxBook<'a> {
    decoder: Xlsx<BufReader<Seekable>>,
    survey: Survey,
    allowance: Allowance,
    progress: &'a Progress,
}

impl<'a> XlsxBook<'a> {
    pub fn open(file: &Seekable, progress: &'a Progress) -> Result<Self> {
        let mut archive = package(file)?;
        let (mut survey, mut with_spaces) = (Survey::default(), Vec::new());
        // Every member is unpacked once, since calamine stops short of the checksum at a sheet's end.
        for member in 0..archive.names().len() {
            let is_xml = archive.names()[member]
                .to_ascii_lowercase()
                .ends_with(".xml");
            let mut bytes = Counted(archive.member(member)?, progress);
            if !is_xml {
                std::io::copy(&mut bytes, &mut std::io::sink()).map_err(read_error)?;
            } else if survey.add(bytes).map_err(read_error)? {
                with_spaces.push(member);
            }
        }
        // calamine refuses a member whose two headers differ, if only in the time.
        let readable = match with_spaces.is_empty() && archive.headers_agree() {
            true => file.clone(),
            false => archive.repacked(&with_spaces, |bytes, out| {
                copy_keeping_spaces(Counted(bytes, progress), out)
            })?,
        };
        Ok(Self {
            decoder: Xlsx::new(BufReader::new(readable)).map_err(damaged)?,
            survey,
            allowance: Allowance::of(file),
            progress,
        })
    }

    /// A second pass, as calamine gives a cell's style or its formula, but not both.
    fn add_formulas(&mut self, sheet: &mut Sheet) -> Result<()> {
        let mut cells = self
            .decoder
            .worksheet_cells_reader(&sheet.name)
            .map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            self.progress.check()?;
            match (cell.formula, cell.value) {
                (None, _) => {}
                (Some(_), DataRef::Empty) => sheet.push(cell.pos, &DataRef::Empty, true)?,
                (Some(_), _) if self.survey.asks_for_recalculation => sheet.stale.push(cell.pos),
                _ => {}
            }
        }
        Ok(())
    }
}

/// `None` leaves it to calamine, which also says `General` for the built-in dates of East Asia.
fn number_format(style: &Style) -> Option<NumberFormat> {
    let code = &style.number_format.as_ref()?.format_code;
    (code != "General").then(|| NumberFormat::parse(code))
}

impl Book for XlsxBook<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.decoder.sheets_metadata())
    }

    /// Cell by cell, so that the extent which the sheet claims costs nothing.
    fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let mut sheet = Sheet::new(name, self.allowance);
        let is_1904 = self.decoder.has_1904_epoch();
        let mut cells = self.decoder.worksheet_cells_reader(name).map_err(damaged)?;
        let formats = Vec::from_iter(cells.styles().iter().map(number_format));
        let mut has_empty_cells = false;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            self.progress.check()?;
            let (position, value) = (cell.get_position(), cell.get_value());
            has_empty_cells |= *value == DataRef::Empty;
            match formats.get(style).and_then(Option::as_ref) {
                Some(format) => {
                    sheet.push(position, &format.apply(value.clone(), is_1904), false)?
                }
                None => sheet.push(position, value, false)?,
            }
        }
        drop(cells);
        if self.survey.has_formulas && (has_empty_cells || self.survey.asks_for_recalculation) {
            self.add_formulas(&mut sheet)?;
        }
        Ok(sheet.sorted())
    }

    fn merged_ranges(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        self.decoder
            .merge_cells_by_sheet_name(name)
            .map_err(damaged)
    }
}
