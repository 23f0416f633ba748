//! Finding the table on a sheet.

use std::ops::RangeInclusive;

use calamine::Dimensions;

use super::notes::{merged_cells, odd_cells, stale_results};
use super::sheet::{Cell, Line, Sheet};
use super::value::Kind;
use crate::message::{flag, message};
use crate::read::layout::{self, Row, SAMPLE_ROWS, SecondTable};
use crate::read::options::ReadOptions;
use crate::read::origin::{CsvForm, Loaded, Origin};
use crate::table::{Column, TextBuilder};
use crate::text::{counted, quoted};
use crate::{Error, ErrorKind, Result};

pub(super) fn read(
    sheet: &Sheet,
    merged: &[Dimensions],
    options: &ReadOptions,
    mut notes: Vec<String>,
) -> Result<Loaded> {
    let mut lines = lines_in_use(sheet, options)?;
    let footer = options
        .skip_last
        .min(lines.len() - usize::from(!options.no_headers));
    let all = lines.len();
    lines.truncate(all - footer);
    let titles = find_header(sheet, &lines, merged, options, footer, &mut notes)?;
    let top = lines.get(titles).map_or(0, |line| line.row);
    if top > 0 {
        let first = (lines[..titles].iter().flat_map(|line| line.cells).next()).map(|cell| {
            format!(
                ", starting with {}; --skip-rows sets how many",
                quoted(sheet.text(cell))
            )
        });
        notes.push(format!(
            "skipped {} above the header{}",
            counted(top, "row"),
            first.unwrap_or_default()
        ));
    }
    notes.extend((footer > 0).then(|| format!("skipped the last {}", counted(footer, "row"))));
    lines.drain(..titles);
    remove_gaps(sheet, &mut lines, options, &mut notes);

    let span = columns_in_use(&lines);
    let (header, body) = match lines.split_first() {
        Some((header, body)) if !options.no_headers => (texts(sheet, header, &span), body),
        _ => (vec![String::new(); span.clone().count()], &lines[..]),
    };
    let table = layout::finish(
        columns(sheet, body, &span)?,
        &header,
        options.no_headers,
        &mut notes,
    )?;
    notes.extend(odd_cells(sheet, &lines));
    let rows = top..=lines.last().map_or(top, |line| line.row);
    notes.extend(stale_results(sheet, &rows));
    notes.extend(merged_cells(merged, &rows, &span, &table, options));
    let csv = CsvForm {
        delimiter: b',',
        encoding: encoding_rs::UTF_8.name(),
        skipped_lines: top.into(),
        suggests_excel: true,
    };
    let origin = Origin {
        csv: Some(csv),
        notes,
        ..Origin::default()
    };
    Ok(Loaded { table, origin })
}

/// The rows after `--skip-rows` that have a value, and on request the empty ones between them.
fn lines_in_use<'a>(sheet: &'a Sheet, options: &ReadOptions) -> Result<Vec<Line<'a>>> {
    let mut lines = Vec::<Line>::new();
    for cells in sheet.rows() {
        let row = cells[0].position.0;
        if (row as usize) < options.skip_rows.unwrap_or(0) {
            continue;
        }
        let gap = lines.last().map_or(row, |last| last.row + 1)..row;
        lines.extend(
            gap.filter(|_| options.keep_empty_rows)
                .map(|row| Line { row, cells: &[] }),
        );
        lines.push(Line { row, cells });
    }
    match (lines.is_empty(), sheet.rows().next()) {
        (false, _) => Ok(lines),
        (true, Some(_)) => Err(Error::new(
            ErrorKind::Usage,
            message!("{} skips more rows than the sheet has", flag("skip_rows")),
        )
        .remedy("give the number of rows above the header")),
        (true, None) => Err(Error::new(
            ErrorKind::Input,
            format!("the sheet {} is empty", quoted(&sheet.name)),
        )
        .remedy(message!("leave {} out, or name another", flag("sheet")))),
    }
}

fn columns_in_use(lines: &[Line]) -> RangeInclusive<u32> {
    let columns = || {
        lines
            .iter()
            .flat_map(|line| line.cells)
            .map(|cell| cell.position.1)
    };
    columns().min().unwrap_or(0)..=columns().max().unwrap_or(0)
}

fn texts(sheet: &Sheet, line: &Line, span: &RangeInclusive<u32>) -> Vec<String> {
    let mut texts = vec![String::new(); span.clone().count()];
    for cell in line.cells {
        texts[(cell.position.1 - span.start()) as usize] = sheet.text(cell).into();
    }
    texts
}

fn is_comment(sheet: &Sheet, line: &Line, options: &ReadOptions) -> bool {
    let first = line.cells.first().map_or("", |cell| sheet.text(cell));
    (options.comment.flatten()).is_some_and(|mark| first.starts_with(char::from(mark)))
}

/// The number of `lines` above the header. `footer` more were cut from their end.
fn find_header(
    sheet: &Sheet,
    lines: &[Line],
    merged: &[Dimensions],
    options: &ReadOptions,
    footer: usize,
    notes: &mut Vec<String>,
) -> Result<usize> {
    let sample = &lines[..lines.len().min(SAMPLE_ROWS)];
    let span = columns_in_use(sample);
    let mut rows = Vec::new();
    for (position, line) in sample.iter().enumerate() {
        if line.cells.is_empty() || is_comment(sheet, line, options) {
            continue;
        }
        let is_banner = |range: &Dimensions| {
            range.start == line.cells[0].position && range.end.1 > range.start.1
        };
        let above = position.checked_sub(1).map(|above| &sample[above]);
        rows.push(Row {
            start: position,
            line: u64::from(line.row) + 1,
            // One value across several columns is as a line without delimiters.
            cells: match line.cells {
                [only] if merged.iter().any(is_banner) => vec![sheet.text(only).into()],
                _ => texts(sheet, line, &span),
            },
            follows_gap: above
                .is_some_and(|above| above.cells.is_empty() || above.row + 1 < line.row),
        });
    }
    let header = match options.skip_rows {
        Some(_) => 0,
        None => layout::header_position(&rows, !options.no_headers),
    };
    if !options.no_headers {
        if let Some(second) =
            SecondTable::find(&rows, header).filter(|_| options.skip_rows != Some(0))
        {
            let last_rows = lines.len() + footer - rows[second.after_first - 1].start - 1;
            notes.push(second.report(Some(last_rows), "row")?);
        }
        notes.extend(layout::more_header_rows(&rows[header..], "row"));
    }
    Ok(rows.get(header).map_or(0, |header| header.start))
}

/// Removes comments from below the first line, and notes them and the blank rows.
fn remove_gaps(
    sheet: &Sheet,
    lines: &mut Vec<Line>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) {
    let mut note = |rows: Vec<u32>, noun: &str, rest: &str| {
        let first = if rows.len() > 1 { "the first is " } else { "" };
        let things = counted(rows.len(), noun);
        notes.extend(
            rows.first()
                .map(|row| format!("skipped {things} ({first}row {}){rest}", row + 1)),
        );
    };
    let blank = lines
        .windows(2)
        .flat_map(|pair| pair[0].row + 1..pair[1].row);
    note(
        blank.collect(),
        "blank row",
        "; --keep-empty-rows keeps such rows",
    );
    let comments = lines.extract_if(.., |line| is_comment(sheet, line, options));
    note(comments.map(|line| line.row).collect(), "comment", "");
}

fn columns(sheet: &Sheet, body: &[Line], span: &RangeInclusive<u32>) -> Result<Vec<Column>> {
    // The cells of each row that are not yet in a column.
    let mut rest: Vec<&[Cell]> = body.iter().map(|line| line.cells).collect();
    let column = |column: u32| {
        let cells = rest.iter_mut().map(|cells| {
            let count = cells
                .iter()
                .take_while(|cell| cell.position.1 == column)
                .count();
            cells.split_off(..count)?.last()
        });
        let cells: Vec<Option<&Cell>> = cells.collect();
        let has_times = cells
            .iter()
            .flatten()
            .any(|cell| cell.kind == Kind::DateTime);
        let mut builder = TextBuilder::default();
        for cell in cells {
            match cell {
                Some(cell) if has_times && cell.kind == Kind::Date => {
                    builder.push(&format!("{} 00:00:00", sheet.text(cell)))
                }
                Some(cell) => builder.push(sheet.text(cell)),
                None => builder.push(""),
            }
        }
        builder
    };
    TextBuilder::finish_all(span.clone().map(column).collect())
}
