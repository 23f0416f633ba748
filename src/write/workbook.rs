//! An Excel workbook: a sheet for each table. A value is typed only where Excel gives it back unchanged.

use std::io::Write;

use arrow::datatypes::DataType;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::conflicts::{are_wanted, conflict_table};
use super::field::{Field, empty_code};
use super::names::distinct;
use super::{Plan, write_error};
use crate::message::{flag, message};
use crate::table::Relation;
use crate::table::types::digits;
use crate::text::{counted, listed, number, quoted};
use crate::{Error, ErrorKind, Progress, Result};

/// Below the header.
const MOST_ROWS: usize = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;
/// Excel counts both in UTF-16.
const LONGEST_TEXT: usize = 32_767;
const LONGEST_NAME: usize = 31;

/// A larger sheet goes through a temporary file, and not through memory.
const MOST_CELLS_IN_MEMORY: u64 = 100_000;
const WIDEST_COLUMN: usize = 50;

#[derive(Clone, PartialEq)]
enum Kind {
    Text,
    /// As text, for want of a type.
    Printed,
    Boolean,
    /// With its number format.
    Number(String),
    Moment(&'static str),
}

impl Kind {
    fn of(field: &Field) -> Self {
        let is_plain_float = |value: &str| {
            let is_plain = |real: f64| real.is_normal() || real.to_bits() == 0;
            field.double(value).is_some_and(is_plain)
        };
        let are_moments = || field.all_values(|value| serial(value).is_some());
        match (&field.data_type, digits(&field.data_type)) {
            _ if field.is_text() => Self::Text,
            (DataType::Null, _) => Self::Text,
            (DataType::Boolean, _) => Self::Boolean,
            (DataType::Date32, _) if are_moments() => Self::Moment("yyyy-mm-dd"),
            (DataType::Date64 | DataType::Timestamp(_, None), _) if are_moments() => {
                Self::Moment("yyyy-mm-dd hh:mm:ss")
            }
            (DataType::Time32(_) | DataType::Time64(_), _)
                if !field.keeps_spelling && are_moments() =>
            {
                Self::Moment("hh:mm:ss")
            }
            (DataType::Timestamp(_, Some(zone)), _)
                if !field.keeps_spelling && &**zone == "UTC" && are_moments() =>
            {
                Self::Moment("yyyy-mm-dd hh:mm:ss \"UTC\"")
            }
            (other, _) if other.is_integer() && field.fits_doubles() => Self::Number("0".into()),
            // Excel would show fewer digits than the file's text has.
            (other, _) if other.is_floating() && field.is_from_text && !field.fits_doubles() => {
                Self::Printed
            }
            (other, _) if other.is_floating() && field.all_values(is_plain_float) => {
                Self::Number("General".into())
            }
            (_, Some((_, scale @ 0..=30))) if field.fits_doubles() => {
                Self::Number(format!("{:.*}", scale as usize, 0.0))
            }
            _ => Self::Printed,
        }
    }

    fn format(&self) -> Format {
        Format::new().set_num_format(match self {
            // So that a cell stays text when someone edits it.
            Self::Text | Self::Printed => "@",
            Self::Boolean => "General",
            Self::Number(format) => format,
            Self::Moment(format) => format,
        })
    }
}

/// A date or a time in whole seconds as Excel counts it, from the day after its false leap day.
fn serial(text: &str) -> Option<f64> {
    let midnight = |date: NaiveDate| date.and_time(NaiveTime::MIN);
    if let Ok(time) = text.parse::<NaiveTime>() {
        return (time.nanosecond() == 0)
            .then(|| f64::from(time.num_seconds_from_midnight()) / 86_400.0);
    }
    let text = text.strip_suffix('Z').unwrap_or(text);
    let moment: NaiveDateTime = text.parse().or_else(|_| text.parse().map(midnight)).ok()?;
    let seconds = (moment - midnight(NaiveDate::from_ymd_opt(1899, 12, 30)?)).num_seconds();
    let days = seconds as f64 / 86_400.0;
    (moment.nanosecond() == 0 && (61.0..2_958_466.0).contains(&days)).then_some(days)
}

struct Sheet {
    name: String,
    rows: Relation,
    /// Its columns, as positions among the fields.
    fields: Vec<usize>,
}

/// A workbook that is known to fit Excel's limits.
pub(super) struct Sheets {
    fields: Vec<Field>,
    kinds: Vec<Kind>,
    sheets: Vec<Sheet>,
    pub notes: Vec<String>,
}

impl Sheets {
    pub fn new(plan: &Plan) -> Result<Self> {
        let mut fields = Field::all(plan)?;
        let positions: foldhash::HashMap<&str, usize> =
            fields.iter().map(Field::name).zip(0..).collect();
        let mut sheets = Vec::from_iter(plan.manifest.entries().zip(plan.tables()).map(
            |(entry, rows)| {
                Sheet {
                    name: entry.title(),
                    rows: rows.clone(),
                    fields: rows
                        .columns()
                        .iter()
                        .map(|column| positions[column.name()])
                        .collect(),
                }
            },
        ));
        if are_wanted(plan.split) {
            let (rows, first) = (conflict_table(&plan.split.conflicts)?, fields.len());
            fields.extend(Field::of_conflicts(&rows));
            sheets.push(Sheet {
                name: "conflicts".into(),
                rows,
                fields: (first..fields.len()).collect(),
            });
        }
        sheets.iter().try_for_each(check_size)?;
        fields.iter().try_for_each(check_length)?;
        let wanted = Vec::from_iter(sheets.iter().map(|sheet| &*sheet.name));
        let names = distinct(&wanted, sheet_name, str::to_lowercase);
        sheets
            .iter_mut()
            .zip(names)
            .for_each(|(sheet, name)| sheet.name = name);

        let kinds = Vec::from_iter(fields.iter().map(Kind::of));
        let note = |opening: &str, applies: &dyn Fn(usize) -> bool| {
            let is_written =
                |field: &usize| sheets.iter().any(|sheet| sheet.fields.contains(field));
            let names = (0..fields.len()).filter(|&field| applies(field) && is_written(&field));
            let names = Vec::from_iter(names.map(|field| fields[field].name()));
            (!names.is_empty()).then(|| format!("{opening}, in {}", listed(&names, 8)))
        };
        let notes = [
            note(
                "values that Excel has no exact type for go in as text",
                &|field| kinds[field] == Kind::Printed,
            ),
            note(
                "the workbook has empty cells for both null and empty text",
                &|field| {
                    !fields[field].blank_is_empty && empty_code(&fields[field].whole).is_some()
                },
            ),
        ];
        Ok(Self {
            notes: notes.into_iter().flatten().collect(),
            fields,
            kinds,
            sheets,
        })
    }

    pub fn write(&self, out: &mut (dyn Write + Send), progress: &Progress) -> Result<()> {
        progress.start(
            "writing the workbook",
            self.sheets
                .iter()
                .map(|sheet| sheet.rows.rows() as u64)
                .sum(),
        );
        let mut workbook = Workbook::new();
        // The present time would make each run's bytes differ.
        let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failure)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for sheet in &self.sheets {
            let worksheet = match sheet.rows.cells() > MOST_CELLS_IN_MEMORY {
                true => workbook
                    .add_worksheet_with_constant_memory()
                    .map_err(failure)?,
                false => workbook.add_worksheet(),
            };
            self.fill(worksheet, sheet, progress).map_err(failure)?;
            progress.check()?;
        }
        workbook.save_to_writer(out).map_err(failure)
    }

    fn fill(
        &self,
        worksheet: &mut Worksheet,
        sheet: &Sheet,
        progress: &Progress,
    ) -> Result<(), XlsxError> {
        let (rows, heading) = (sheet.rows.rows() as u32, Kind::Text.format().set_bold());
        worksheet.set_name(&sheet.name)?.set_freeze_panes(1, 0)?;
        let mut columns = Vec::new();
        for (position, (&index, column)) in (0..).zip(sheet.fields.iter().zip(sheet.rows.columns()))
        {
            let (field, kind) = (&self.fields[index], &self.kinds[index]);
            let texts = field.texts(column);
            let longest = texts
                .offsets()
                .lengths()
                .fold(field.name().len() + 2, usize::max);
            worksheet.set_column_width(position, (longest.min(WIDEST_COLUMN) + 2) as f64)?;
            worksheet.write_string_with_format(0, position, field.name(), &heading)?;
            columns.push((field, kind, kind.format(), column.codes(), texts));
        }
        worksheet.autofilter(0, 0, rows, columns.len() as u16 - 1)?;
        for row in (1..=rows).take_while(|_| progress.check().is_ok()) {
            for (position, (field, kind, format, codes, texts)) in (0..).zip(&columns) {
                let text = texts.value(codes.get(row as usize - 1) as usize);
                let number = match kind {
                    Kind::Number(_) => field.double(text),
                    Kind::Moment(_) => serial(text),
                    _ => None,
                };
                match number {
                    Some(number) => {
                        worksheet.write_number_with_format(row, position, number, format)?
                    }
                    // A formatted blank keeps a row of blanks from vanishing.
                    None if text.is_empty() => worksheet.write_blank(row, position, format)?,
                    None if **kind == Kind::Boolean => {
                        worksheet.write_boolean(row, position, text == "true")?
                    }
                    None => worksheet.write_string_with_format(row, position, text, format)?,
                };
            }
            progress.advance(1);
        }
        Ok(())
    }
}

fn past_limit(cause: String) -> Error {
    Error::new(ErrorKind::Limit, cause).remedy(message!(
        "write {} or {} instead, which hold more",
        flag("sqlite"),
        flag("out")
    ))
}

fn check_size(sheet: &Sheet) -> Result<()> {
    let sizes = [
        (sheet.rows.rows(), MOST_ROWS, "row"),
        (sheet.rows.width(), MOST_COLUMNS, "column"),
    ];
    match sizes.into_iter().find(|(size, most, _)| size > most) {
        None => Ok(()),
        Some((size, most, noun)) => Err(past_limit(format!(
            "table {} has {}, and a sheet of Excel holds {}",
            quoted(&sheet.name),
            counted(size, noun),
            number(most)
        ))),
    }
}

fn check_length(field: &Field) -> Result<()> {
    let fits =
        |text: &str| text.len() <= LONGEST_TEXT || text.encode_utf16().count() <= LONGEST_TEXT;
    if fits(field.name()) && field.all_values(fits) {
        return Ok(());
    }
    Err(past_limit(format!(
        "column {} has a longer text than the {} characters that a cell of Excel holds",
        quoted(field.name()),
        number(LONGEST_TEXT)
    )))
}

fn sheet_name(name: &str, suffix: &str) -> String {
    let mut length = suffix.len();
    let legal = name.replace(|c: char| c.is_control() || "[]:*?/\\'".contains(c), "_");
    let name = String::from_iter(legal.chars().take_while(|c| {
        length += c.len_utf16();
        length <= LONGEST_NAME
    }));
    let is_reserved = name.is_empty() || name.eq_ignore_ascii_case("history");
    format!("{name}{}{suffix}", if is_reserved { "_" } else { "" })
}

fn failure(error: XlsxError) -> Error {
    match error {
        XlsxError::IoError(error) => write_error(error),
        other => write_error(std::io::Error::other(other.to_string())),
    }
}
