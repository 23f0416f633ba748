//! A pass over an xls file's records, for what calamine does not tell or would lose.

use foldhash::HashMap;

use super::records::{
    BOF, BOUND_SHEET, CONTINUE, EOF, FILE_PASS, FORMAT, FORMULA, LABEL, MUL_RK, OLD_FORMULAS,
    OTHER_CELLS, Record, STRING, UNCALCED, XF, records, unicode_text,
};
use crate::Result;
use crate::read::foreign;
use crate::read::workbook::book::{damaged, locked};
use crate::read::workbook::number_format::NumberFormat;
use crate::read::workbook::sheet::{Position, check_extent};

#[derive(Default)]
pub(super) struct Survey {
    /// In the order of the file's list.
    pub sheets: Vec<SheetSurvey>,
    /// The number of each style's format.
    styles: Vec<u16>,
    formats: HashMap<u16, NumberFormat>,
}

#[derive(Default)]
pub(super) struct SheetSurvey {
    pub cells: Vec<Cell>,
    /// The rows and columns up to the last cell.
    pub extent: (u64, u64),
    /// Those that go on in further records, which calamine would cut.
    pub long_texts: HashMap<Position, String>,
    start: usize,
    end: usize,
    /// Where the formulas stand that calamine would pass over.
    old_formulas: Vec<usize>,
    is_marked_uncomputed: bool,
    has_real_result: bool,
}

pub(super) struct Cell {
    pub position: Position,
    pub style: u16,
    pub is_formula: bool,
}

impl Survey {
    pub fn of(stream: &[u8]) -> Result<Self> {
        let (mut survey, mut starts, mut is_unicode) = (Self::default(), Vec::new(), true);
        if records(stream, 0)
            .next()
            .is_some_and(|first| first.kind != BOF)
        {
            foreign::check_signature(stream)?;
        }
        for record in records(stream, 0).take_while(|record| record.kind != EOF) {
            match record.kind {
                // Excel 5 and 95 have text in a code page.
                BOF => {
                    is_unicode = !matches!(
                        (record.field(0), record.field(2)),
                        (0x0500, _) | (0, 0x1000)
                    )
                }
                FILE_PASS => return Err(locked()),
                FORMAT => {
                    let code = match is_unicode {
                        true => unicode_text(stream, record, 2),
                        // Only its ASCII letters can be codes.
                        false => {
                            let bytes = record
                                .data
                                .iter()
                                .skip(3)
                                .take((record.field(2) & 0xff).into());
                            bytes.copied().map(char::from).collect()
                        }
                    };
                    survey
                        .formats
                        .insert(record.field(0), NumberFormat::parse(&code));
                }
                XF => survey.styles.push(record.field(2)),
                BOUND_SHEET => {
                    starts.push(usize::from(record.field(0)) | usize::from(record.field(2)) << 16)
                }
                _ => {}
            }
        }
        let mut length = 0;
        for start in starts {
            let sheet = SheetSurvey::of(stream, start, is_unicode);
            length += sheet.end - start;
            // Sheets that share their records could take any amount of memory.
            if length > 2 * stream.len() {
                return Err(damaged("its sheets overlap"));
            }
            survey.sheets.push(sheet);
        }
        Ok(survey)
    }

    /// `None` for a built-in format, which calamine knows.
    pub fn number_format(&self, style: u16) -> Option<&NumberFormat> {
        self.formats.get(self.styles.get(usize::from(style))?)
    }

    /// Changes the types of the records that calamine would get wrong. Returns whether there are any.
    pub fn mend(&self, stream: &mut [u8]) -> bool {
        let mut changes = Vec::new();
        for sheet in &self.sheets {
            changes.extend(sheet.old_formulas.iter().map(|&start| (start, FORMULA)));
            // calamine lays out every sheet at once, so one that is too large is made to end at once.
            if check_extent("", sheet.extent.0, sheet.extent.1).is_err() {
                changes.push((sheet.start, EOF));
            }
        }
        for &(start, kind) in &changes {
            stream[start..start + 2].copy_from_slice(&kind.to_le_bytes());
        }
        !changes.is_empty()
    }
}

impl SheetSurvey {
    fn of(stream: &[u8], start: usize, is_unicode: bool) -> Self {
        let mut sheet = Self {
            start,
            end: start,
            ..Self::default()
        };
        // A chart on the sheet has records of its own, between a further BOF and its EOF.
        let (mut depth, mut formula) = (0, None);
        for record in records(stream, start) {
            sheet.end = record.end();
            let is_continued = || {
                is_unicode
                    && records(stream, record.end())
                        .next()
                        .is_some_and(|next| next.kind == CONTINUE)
            };
            match record.kind {
                BOF => depth += 1,
                EOF if depth <= 1 => break,
                EOF => depth -= 1,
                _ if depth > 1 => {}
                UNCALCED => sheet.is_marked_uncomputed = true,
                STRING if is_continued() => {
                    let text = unicode_text(stream, record, 0);
                    sheet
                        .long_texts
                        .extend(formula.map(|position| (position, text)));
                }
                LABEL => {
                    let position = sheet.add(record, 0, false);
                    if is_continued() {
                        sheet
                            .long_texts
                            .insert(position, unicode_text(stream, record, 6));
                    }
                }
                MUL_RK => {
                    for index in 0..record.data.len().saturating_sub(6) / 6 {
                        sheet.add(record, index, false);
                    }
                }
                kind if kind == FORMULA || OLD_FORMULAS.contains(&kind) => {
                    formula = Some(sheet.add(record, 0, true));
                    sheet
                        .old_formulas
                        .extend((kind != FORMULA).then_some(record.start));
                    sheet.has_real_result |= !has_placeholder(record);
                }
                kind if OTHER_CELLS.contains(&kind) && record.data.len() >= 8 => {
                    sheet.add(record, 0, false);
                }
                _ => {}
            }
        }
        sheet
    }

    /// Adds the cell at `index` of those in `record`.
    fn add(&mut self, record: Record, index: usize, is_formula: bool) -> Position {
        let (row, column) = (
            u32::from(record.field(0)),
            u32::from(record.field(2)) + index as u32,
        );
        self.extent.0 = self.extent.0.max(u64::from(row) + 1);
        self.extent.1 = self.extent.1.max(u64::from(column) + 1);
        self.cells.push(Cell {
            position: (row, column),
            style: record.field(4 + 6 * index),
            is_formula,
        });
        (row, column)
    }

    /// Whether the saved results of its formulas are in doubt.
    pub fn is_stale(&self) -> bool {
        self.is_marked_uncomputed || !self.has_real_result
    }
}

/// Whether a formula's result is what programs save that cannot compute it: empty text, or a zero
/// with the flag that asks for recalculation.
fn has_placeholder(formula: Record) -> bool {
    match [6, 8, 10, 12].map(|offset| formula.field(offset)) {
        [3, 0, 0, 0xffff] => true,
        [0, 0, 0, 0] => formula.field(14) & 3 != 0,
        _ => false,
    }
}
