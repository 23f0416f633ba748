//! Errors for bad rows. Each looks at the rest of its block, to suggest first what will work.

use csv::ByteRecord;

use super::fault::Fault;
use super::records::{CLOSE_IT, Records};
use super::rules::Rules;
use crate::message::{Message, flag, message};
use crate::read::layout::two_tables;
use crate::read::options::Ragged;
use crate::text::{counted, line_breaks};
use crate::value::has_figure_shape;
use crate::{Error, ErrorKind};

fn skip_them() -> Message {
    message!("leave such rows out with {}", flag("ragged").with("skip"))
}

/// Where a block or a row lies in its file.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub is_first: bool,
    pub is_last: bool,
    /// Whether the file ends with it, and without a line break.
    pub ends_in_open_line: bool,
}

/// A record from the bad one on.
struct Shape {
    start: usize,
    fields: usize,
    is_misfit: bool,
    loses_values: bool,
    has_number: bool,
}

pub(super) fn loses_values(fields: &ByteRecord, rules: &Rules) -> bool {
    (fields.iter().skip(rules.width)).any(|field| !field.is_empty())
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    (text.split(|byte| matches!(byte, b'\n' | b'\r'))).filter(|line| !line.is_empty())
}

fn fits_without_quotes(line: &[u8], rules: &Rules) -> bool {
    memchr::memchr_iter(rules.delimiter, line).count() + 1 == rules.width
}

pub(super) fn unclosed_quote(fault: Fault, text: &[u8], rules: &Rules) -> Fault {
    fault.remedy(
        match lines(text).all(|line| fits_without_quotes(line, rules)) {
            true => message!(
                "if quotes are data, give {}; otherwise {CLOSE_IT}",
                flag("quote").with("none")
            ),
            false => CLOSE_IT.into(),
        },
    )
}

pub(super) fn unclear_backslash() -> Error {
    let cause =
        "a backslash seems to escape a quote here, but the file does not read that way throughout";
    Error::new(ErrorKind::Input, cause).remedy(message!(
        "give {} to keep backslashes as data, or mend the file so that {} fits every line",
        flag("escape").with("none"),
        flag("escape").with("'\\'")
    ))
}

/// The fault of the record at `start`, which has the wrong number of fields.
pub(super) fn ragged_row(text: &[u8], start: usize, rules: &Rules, place: Place) -> Fault {
    let rest = shapes(text, start, rules);
    let last_rows = place.is_last.then_some(rest.len() + rules.skip_last);
    let follows_gap = follows_gap(&text[..start], rules.delimiter) && !place.is_first;
    let titles = rest.iter().take_while(|row| row.fields == 1).count();
    if let [header, row, ..] = &rest[titles..]
        && follows_gap
        && header.is_misfit
        && !header.has_number
        && header.fields == row.fields
    {
        let error = move |line| two_tables(line, last_rows, "line");
        return Fault::worded(text, header.start, error);
    }

    let bad = &rest[0];
    let cause = format!(
        "this row has {}, but the table has {}",
        counted(bad.fields, "field"),
        counted(rules.width, "column")
    );
    let error = Error::new(ErrorKind::Input, cause);
    let are_all_alike = rest.iter().all(|row| row.fields == bad.fields);
    let footer = last_rows.filter(|_| !place.is_first && rest.iter().all(|row| row.is_misfit));
    let remedy = if rules.pads_short_rows && bad.fields < rules.width {
        message!(
            "the file ends in this row, so it may be cut short: copy it again; if it is whole, give {}",
            flag("ragged").with("pad")
        )
    } else if rules.pads_short_rows && bad.loses_values {
        message!(
            "mend it: a value that holds the delimiter needs quotes; {} would leave out the file's short rows too",
            flag("ragged").with("skip")
        )
    } else if let Some(mark) = comment_mark(text, &rest, rules) {
        message!(
            "if such lines are comments, give {}; otherwise {}",
            flag("comment").with(format!("'{mark}'")),
            skip_them()
        )
    } else if let Some(rows) = footer.filter(|_| bad.fields == 1 || follows_gap) {
        message!(
            "if this starts a footer, leave it out with {}; otherwise fill short rows with {}, or {}",
            flag("skip_last").with(rows),
            flag("ragged").with("pad"),
            skip_them()
        )
    } else if rules.width == 1 && rules.delimiter != b'\t' && !text.contains(&b'\t') {
        message!(
            "to read each line as one value, give {}; if the first line is a title, give {}",
            flag("delimiter").with("tab"),
            flag("skip_rows")
        )
    } else if place.is_first && are_all_alike && bad.loses_values {
        return Fault::worded(text, start, |line| {
            let above = line - 1;
            error.remedy(message!("if the line above is a title, give {}; if it is a header that lacks a name, add one, or give {} {}", flag("skip_rows").with(above), flag("skip_rows").with(above), flag("no_headers")))
        });
    } else if rules.ragged == Ragged::Error && !rest.iter().any(|row| row.loses_values) {
        message!(
            "fill such rows with empty values with {}, or {}; if this is a footer, use {}",
            flag("ragged").with("pad"),
            skip_them(),
            flag("skip_last")
        )
    } else {
        message!(
            "{}, or mend them: a value that holds the delimiter needs quotes; if the delimiter is wrong, give {}",
            skip_them(),
            flag("delimiter")
        )
    };
    Fault::at(text, start, error.remedy(remedy))
}

/// The records that count for `--skip-last`, from that at `start` on.
fn shapes(text: &[u8], start: usize, rules: &Rules) -> Vec<Shape> {
    let (mut records, mut shapes) = (Records::new(&text[start..], rules.delimiter), Vec::new());
    while let Some(record) = records.advance() {
        let (raw, fields) = (&text[start..][record.span.clone()], records.fields());
        if rules.is_void(raw) {
            continue;
        }
        let is_aside = rules.aside(raw, fields.len()).is_some();
        shapes.push(Shape {
            start: start + record.span.start,
            fields: fields.len(),
            is_misfit: fields.len() != rules.width,
            loses_values: !is_aside && loses_values(fields, rules),
            has_number: (fields.iter())
                .any(|field| has_figure_shape(&String::from_utf8_lossy(field))),
        });
    }
    shapes
}

/// Whether `above` ends in a blank line, or a row of only delimiters.
fn follows_gap(above: &[u8], delimiter: u8) -> bool {
    let is_void = |&&byte: &&u8| byte == delimiter || matches!(byte, b'\n' | b'\r' | b' ');
    let void = above.iter().rev().take_while(is_void).count();
    line_breaks(&above[above.len() - void..]) > 1
}

/// The mark that starts every line that does not fit, and no line that does.
fn comment_mark(text: &[u8], rest: &[Shape], rules: &Rules) -> Option<char> {
    let mark = text[rest[0].start];
    let starts_a_row = |line: &[u8]| line[0] == mark && fits_without_quotes(line, rules);
    let is_clear = b"#%;/!*-".contains(&mark)
        && mark != rules.delimiter
        && !rules.has_skipped_lines
        && rest
            .iter()
            .all(|row| !row.is_misfit || text[row.start] == mark)
        && !lines(text).any(starts_a_row);
    is_clear.then_some(mark.into())
}
