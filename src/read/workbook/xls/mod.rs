//! xls files of Excel 5 to 2003. calamine reads the values, and a survey of the records tells
//! which cells there must be, and how each is formatted.

mod records;
mod survey;

use std::io::{self, BufReader, Cursor, Read, Write};

use calamine::{Data, DataRef, Dimensions, Reader, Xls};
use cfb::CompoundFile;

use self::survey::{SheetSurvey, Survey};
use super::book::{Book, damaged, locked, worksheets};
use super::sheet::{Sheet, address, check_extent};
use crate::Result;
use crate::progress::Progress;
use crate::read::archive::Allowance;
use crate::read::seekable::Seekable;
use crate::text::quoted;

pub(super) struct XlsBook<'a> {
    decoder: Xls<BufReader<Seekable>>,
    survey: Survey,
    allowance: Allowance,
    progress: &'a Progress,
}

impl<'a> XlsBook<'a> {
    pub fn open(file: &Seekable, progress: &'a Progress) -> Result<Self> {
        let mut stream = workbook_stream(file)?;
        let survey = Survey::of(&stream)?;
        let readable = match survey.mend(&mut stream) {
            true => container_of(&stream).map_err(damaged)?,
            false => file.clone(),
        };
        drop(stream);
        Ok(Self {
            decoder: Xls::new(BufReader::new(readable)).map_err(damaged)?,
            survey,
            allowance: Allowance::of(file),
            progress,
        })
    }

    fn surveyed(&self, name: &str) -> Result<&SheetSurvey> {
        let sheets = self.decoder.sheets_metadata();
        (sheets.iter().rposition(|sheet| sheet.name == name))
            .and_then(|position| self.survey.sheets.get(position))
            .ok_or_else(|| damaged("its list of sheets is broken"))
    }
}

fn workbook_stream(file: &Seekable) -> Result<Vec<u8>> {
    let mut container = CompoundFile::open(BufReader::new(file.clone())).map_err(damaged)?;
    // An xlsx file with a password is wrapped in the container of xls.
    if container.exists("EncryptedPackage") {
        return Err(locked());
    }
    let name = ["Workbook", "Book"]
        .into_iter()
        .find(|name| container.is_stream(name));
    let name = name.ok_or_else(|| damaged("it has no sheets"))?;
    let mut stream = Vec::new();
    (container.open_stream(name))
        .and_then(|mut bytes| bytes.read_to_end(&mut stream))
        .map_err(damaged)?;
    Ok(stream)
}

fn container_of(stream: &[u8]) -> io::Result<Seekable> {
    let mut container = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut workbook = container.create_stream("Workbook")?;
    workbook.write_all(stream)?;
    workbook.flush()?;
    drop(workbook);
    Ok(Seekable::of_bytes(container.into_inner().into_inner()))
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(whole) => DataRef::Int(*whole),
        Data::Float(float) => DataRef::Float(*float),
        Data::String(text) => DataRef::SharedString(text),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(serial) => DataRef::DateTime(*serial),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

impl Book for XlsBook<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.decoder.sheets_metadata())
    }

    fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let values = self.decoder.worksheet_range(name).map_err(damaged)?;
        let (surveyed, is_1904) = (self.surveyed(name)?, self.decoder.has_1904_epoch());
        check_extent(name, surveyed.extent.0, surveyed.extent.1)?;
        let mut sheet = Sheet::new(name, self.allowance);
        for cell in &surveyed.cells {
            let value = match surveyed.long_texts.get(&cell.position) {
                Some(text) => DataRef::SharedString(text),
                None => values
                    .get_value(cell.position)
                    .map_or(DataRef::Empty, borrowed),
            };
            if value == DataRef::Empty && !cell.is_formula {
                let (place, name) = (address(cell.position), quoted(name));
                return Err(damaged(format!(
                    "cell {place} of the sheet {name} cannot be read"
                )));
            }
            if cell.is_formula && value != DataRef::Empty && surveyed.is_stale() {
                sheet.stale.push(cell.position);
            }
            let value = match self.survey.number_format(cell.style) {
                Some(format) => format.apply(value, is_1904),
                None => value,
            };
            sheet.push(cell.position, &value, cell.is_formula)?;
        }
        self.progress.check()?;
        Ok(sheet.sorted())
    }

    fn merged_ranges(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        self.decoder
            .merge_cells_by_sheet_name(name)
            .map_err(damaged)
    }
}
