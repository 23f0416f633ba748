//! Reading one sheet of an xlsx, xls or ods workbook.
//!
//! 1. `xlsx`, `xls` or `ods` opens the file as a `Book`, once its size is known to be within the limits.
//! 2. `number_format` tells Excel's dates from its numbers.
//! 3. `value` turns each cell into the text of its value, whatever its format shows.
//! 4. `table` finds the table on the sheet, by the rules that CSV has.

mod book;
mod notes;
mod number_format;
mod ods;
mod sheet;
mod table;
mod value;
mod xls;
mod xlsx;

use std::panic::{AssertUnwindSafe, catch_unwind};

use self::book::{Book, damaged};
use self::notes::option_with;
use self::sheet::{Shape, Sheet};
use super::contents::WorkbookKind;
use super::options::ReadOptions;
use super::origin::Loaded;
use super::seekable::Seekable;
use crate::message::{flag, message};
use crate::progress::Progress;
use crate::text::{listed, quoted, suggestion};
use crate::{Error, ErrorKind, Result};

pub(super) fn read(
    file: &Seekable,
    kind: WorkbookKind,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Loaded> {
    let mut notes = Vec::new();
    progress.start("reading", 0);
    // A damaged file can panic its decoder.
    let opened = catch_unwind(AssertUnwindSafe(|| {
        let mut book: Box<dyn Book> = match kind {
            WorkbookKind::Xlsx => Box::new(xlsx::XlsxBook::open(file, progress)?),
            WorkbookKind::Xls => Box::new(xls::XlsBook::open(file, progress)?),
            WorkbookKind::Ods => Box::new(ods::OdsBook::open(file, progress)?),
        };
        let sheet = match &options.sheet {
            Some(name) => named_sheet(&mut *book, name)?,
            None => only_table(&mut *book, &mut notes)?,
        };
        Ok((book.merged_ranges(&sheet.name)?, sheet))
    }));
    let (merged, sheet) = opened.unwrap_or_else(|_| Err(damaged("its decoder gave up")))?;
    if options.has_text_options() {
        notes.push("the input is a workbook, so the options for delimiters, quotes, encodings and ragged rows have no effect".into());
    }
    table::read(&sheet, &merged, options, notes)
}

fn named_sheet(book: &mut dyn Book, name: &str) -> Result<Sheet> {
    let names: Vec<String> = book.sheets().into_iter().map(|(name, _)| name).collect();
    let loose = |name: &str| name.trim().to_lowercase();
    let found = (names.iter().find(|other| *other == name))
        .or_else(|| names.iter().find(|other| loose(other) == loose(name)));
    let Some(found) = found else {
        let cause = message!("{}: there is no sheet {}", flag("sheet"), quoted(name));
        return Err(Error::new(ErrorKind::Usage, cause).remedy(suggestion(name, &names, "sheet")));
    };
    book.sheet(found)
}

/// The sheet that is most like a table, if there is just one. A hidden sheet yields to a visible
/// table, and one that cannot be read yields to any sheet.
fn only_table(book: &mut dyn Book, notes: &mut Vec<String>) -> Result<Sheet> {
    let (mut best, mut ranks) = (None::<((Shape, bool), Sheet)>, Vec::new());
    let (mut sheets, mut unread) = (book.sheets(), Vec::new());
    // The limit on size may be for all sheets together.
    sheets.sort_by_key(|(_, is_visible)| !is_visible);
    for (name, is_visible) in sheets {
        let sheet = match book.sheet(&name) {
            Err(error)
                if !is_visible && matches!(error.kind(), ErrorKind::Limit | ErrorKind::Input) =>
            {
                unread.push((name, error));
                continue;
            }
            sheet => sheet?,
        };
        let rank = (sheet.shape(), is_visible);
        if rank.0 == Shape::Empty {
            continue;
        }
        ranks.push((rank, name));
        if best.as_ref().is_none_or(|(best, _)| rank > *best) {
            best = Some((rank, sheet));
        }
    }
    let Some((rank, sheet)) = best else {
        let empty = Error::new(
            ErrorKind::Input,
            "the workbook is empty: no sheet has a value",
        )
        .remedy("check the export that made it");
        return Err(unread.pop().map_or(empty, |(_, error)| error));
    };
    let names = |is_best: bool| {
        let chosen = ranks
            .iter()
            .filter(|(other, _)| (*other == rank) == is_best);
        Vec::from_iter(chosen.map(|(_, name)| name))
    };
    let (tables, mut others) = (names(true), names(false));
    others.extend(unread.iter().map(|(name, _)| name));
    if tables.len() > 1 {
        let cause = format!("several sheets hold a table: {}", listed(&tables, 20));
        return Err(Error::new(ErrorKind::Input, cause).remedy(message!(
            "choose one with {}",
            option_with(flag("sheet"), tables[0])
        )));
    }
    if !others.is_empty() {
        notes.push(format!(
            "read the sheet {}, and passed over {}; --sheet chooses another",
            quoted(&sheet.name),
            listed(&others, 8)
        ));
    }
    Ok(sheet)
}
