//! The careful parser, for a block with anything odd in it.

use super::advice::{self, Place};
use super::fault::Fault;
use super::records::{Record, Records, check_quotes};
use super::rules::{Aside, Rules};
use super::scan::Fields;
use super::tally::Tally;
use crate::read::options::Ragged;
use crate::text::line_breaks;

/// Parses any block into `out`.
pub(super) fn parse(
    text: &[u8],
    rules: &Rules,
    place: Place,
    out: &mut Fields,
) -> Result<Tally, Fault> {
    let mut tally = Tally::default();
    let mut records = Records::new(text, rules.delimiter);
    out.clear();
    loop {
        let record = records.advance();
        let (start, blank_lines) = record.as_ref().map_or_else(
            || records.gap(),
            |record| (record.span.start, record.blank_lines_before),
        );
        let line = || line_breaks(&text[..start]);
        if rules.keep_empty_rows && rules.width == 1 {
            (0..blank_lines).for_each(|_| out.push(b""));
        } else {
            tally.blank.add(blank_lines, || line() - blank_lines);
        }
        let Some(Record { span, .. }) = record else {
            return Ok(tally);
        };
        let (fields, raw) = (records.fields(), &text[span.clone()]);
        if memchr::memchr(b'"', raw).is_some() {
            let text_after_quote = check_quotes(text, &span, rules.delimiter)
                .map_err(|fault| advice::unclosed_quote(fault, text, rules))?;
            if let Some(offset) = text_after_quote {
                if rules.doubts_backslashes && text[..offset].ends_with(b"\\\"") {
                    return Err(Fault::at(text, offset, advice::unclear_backslash()));
                }
                tally.text_after_quote.add(1, line);
            }
            tally.add_quoted(raw, rules, line);
        }
        if raw.iter().all(|&byte| byte == rules.delimiter) && !rules.keep_empty_rows {
            tally.empty.add(1, line);
            continue;
        }
        // A comment whose quotes span lines may have swallowed rows.
        let aside = rules.aside(raw, fields.len());
        if let Some(aside) = aside.filter(|_| memchr::memchr2(b'\n', b'\r', raw).is_none()) {
            match aside {
                Aside::Skipped if rules.is_printed => {}
                Aside::Skipped | Aside::Comment => tally.comments.add(1, line),
                Aside::CommentOrRow => {
                    tally.comments.add(1, line);
                    tally.unclear_comments.add(1, line);
                }
                Aside::RowCount(rows) => {
                    tally.row_counts.add(1, line);
                    tally.stated_rows = rows;
                }
            }
            continue;
        }
        if fields.len() != rules.width {
            if rules.is_void(raw) {
                tally.blank.add(1, line);
                continue;
            }
            let may_be_cut = place.ends_in_open_line && span.end + 1 == text.len();
            let is_allowed = match rules.ragged {
                Ragged::Error => rules.pads_short_rows && fields.len() < rules.width && !may_be_cut,
                Ragged::Pad => !advice::loses_values(fields, rules),
                Ragged::Skip => true,
            };
            if !is_allowed {
                let is_first = place.is_first && out.count() == 0;
                return Err(advice::ragged_row(
                    text,
                    start,
                    rules,
                    Place { is_first, ..place },
                ));
            }
            tally.ragged.add(1, line);
            if rules.ragged == Ragged::Skip {
                continue;
            }
        }
        (0..rules.width).for_each(|index| out.push(fields.get(index).unwrap_or_default()));
    }
}
