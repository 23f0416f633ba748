//! Finding a dialect that reads some text better than the one at hand.
//!
//! Ordinary CSV wins unless it meets trouble: a broken quote, a row of the wrong length, or lines
//! joined that each look like a row. So `"C:\a\"` and a line break in a quoted value stay as they
//! are. A rival must have no broken quote, and less trouble.

use std::cmp::Reverse;

use csv::ByteRecord;
use indexmap::IndexMap;
use memchr::memmem;

use super::dialect::Dialect;
use super::records::{Records, check_quotes};
use super::rewrite::rewritten;
use super::rules::{SKIPPED_LINE, is_plain_comment, spans_whole_rows};
use crate::read::options::ReadOptions;
use crate::text::line_breaks;

pub(super) struct Contest<'a> {
    pub options: &'a ReadOptions,
    pub delimiter: u8,
    /// `None` for text from the top of the file, where it is not yet known.
    pub width: Option<usize>,
    /// Whether the text ends where a record must.
    pub is_whole: bool,
}

/// How well ordinary CSV reads some text. Trouble is counted in lines.
#[derive(Default)]
struct Fit {
    broken: u64,
    joined: u64,
    misfits: u64,
    /// Whether a misfit lies between rows that fit, where it is no title or footer.
    has_inner_misfit: bool,
    /// Whether quotes do something that no accident would.
    has_purposeful_quotes: bool,
    has_quote_after_space: bool,
    /// The first record with several fields.
    header: ByteRecord,
}

impl Contest<'_> {
    /// `text` is in the dialect `base`.
    pub fn winner(&self, text: &[u8], base: Dialect) -> Option<Dialect> {
        let rivals = self.rivals(text, base);
        if rivals.is_empty() {
            return None;
        }
        let fit = |dialect| self.fit(&rewritten(text, self.is_whole, self.delimiter, dialect));
        let held = fit(base);
        let mut winners = rivals.into_iter().filter_map(|rival| {
            let fit = fit(rival);
            self.beats(&fit, rival, &held, base)
                .then_some((fit.misfits, rival))
        });
        let first = winners.next()?;
        let better =
            |best: (u64, Dialect), next: (u64, Dialect)| if next.0 < best.0 { next } else { best };
        Some(winners.fold(first, better).1)
    }

    /// The dialects that `text` has any sign of and the user leaves open, simplest first.
    fn rivals(&self, text: &[u8], base: Dialect) -> Vec<Dialect> {
        let (options, delimiter) = (self.options, self.delimiter);
        let has = |bytes: &[u8]| memmem::find(text, bytes).is_some();
        let mut quotings = vec![base];
        if options.quote.is_none() && (has(&[delimiter, b'\'']) || has(&[b'\'', delimiter])) {
            quotings.push(Dialect {
                quote: Some(b'\''),
                ..base
            });
        }
        let mut rivals = Vec::new();
        for quoting in quotings {
            let mut forms = vec![quoting];
            if options.escape.is_none() && delimiter != b'\\' && has(b"\\") {
                let escaped = Dialect {
                    escape: Some(b'\\'),
                    ..quoting
                };
                forms.extend(
                    quoting
                        .quote
                        .filter(|&quote| has(&[b'\\', quote]))
                        .map(|_| escaped),
                );
                if has(&[b'\\', delimiter]) || has(b"\\\n") {
                    forms.push(Dialect {
                        escapes_anywhere: true,
                        ..escaped
                    });
                }
            }
            rivals.extend(&forms);
            let is_spaced = |quote| has(&[delimiter, b' ', quote]) || has(&[b' ', b' ', quote]);
            if delimiter != b' ' && quoting.quote.is_some_and(is_spaced) {
                rivals.extend(forms.iter().map(|&form| Dialect {
                    skips_spaces: true,
                    ..form
                }));
            }
        }
        if base.quote == Some(b'\'') || (options.quote.is_none() && has(&[delimiter, b' ', b'\'']))
        {
            rivals.push(Dialect {
                quote: Some(b'\''),
                skips_spaces: true,
                ..base
            });
        }
        // Programs that part values by tabs or bars often quote nothing. With commas, an open quote is a fault.
        if options.quote.is_none()
            && !b",; ".contains(&delimiter)
            && has(&[delimiter])
            && has(b"\"")
        {
            rivals.push(Dialect {
                quote: None,
                ..base
            });
        }
        let lines = text.split(|byte| matches!(byte, b'\n' | b'\r'));
        let mut hashed = lines.filter(|line| line.starts_with(b"#"));
        if options.comment.is_none()
            && has(b"#")
            && hashed.clone().any(|line| line.contains(&b'"'))
            && hashed.all(is_plain_comment)
        {
            rivals.push(Dialect {
                comment: Some(b'#'),
                ..base
            });
        }
        rivals.retain(|&rival| rival != base);
        rivals
    }

    fn beats(&self, fit: &Fit, rival: Dialect, held: &Fit, base: Dialect) -> bool {
        let trouble = held.broken + held.misfits;
        if fit.broken > 0
            || (self.width.is_none() && fit.header.is_empty() && !held.header.is_empty())
        {
            return false;
        }
        if rival.quote.is_none() && base.quote.is_some() {
            return !held.has_purposeful_quotes
                && !fit.has_inner_misfit
                && fit.misfits < trouble + held.joined;
        }
        if fit.misfits < trouble {
            return held.broken > 0 || !fit.has_inner_misfit;
        }
        // Without trouble, the header alone may show spaces or single quotes beyond doubt.
        let names = || held.header.iter();
        let is_spaced = names().skip(1).all(|name| name.starts_with(b" "));
        let is_single_quoted = names().all(|name| matches!(name.trim_ascii(), [b'\'', .., b'\'']));
        self.width.is_none()
            && fit.misfits == trouble
            && !held.header.is_empty()
            && (rival.escape, rival.comment) == (base.escape, base.comment)
            && rival.skips_spaces == is_spaced
            && match rival.quote == base.quote {
                true => held.has_quote_after_space || base.quote != Some(b'"'),
                false => is_single_quoted,
            }
    }

    fn fit(&self, text: &[u8]) -> Fit {
        let mut fit = Fit::default();
        let (mut records, mut shapes) = (Records::new(text, self.delimiter), Vec::new());
        while let Some(record) = records.advance() {
            let (raw, fields) = (&text[record.span.clone()], records.fields());
            if !self.is_whole && record.span.end + 2 >= text.len() {
                break;
            }
            let lines = 1 + line_breaks(raw);
            if !matches!(check_quotes(text, &record.span, self.delimiter), Ok(None)) {
                fit.broken += lines;
                continue;
            }
            let is_void = raw
                .iter()
                .all(|&byte| byte == self.delimiter || byte == b' ');
            if is_void || fields[0] == *SKIPPED_LINE || (lines == 1 && is_plain_comment(raw)) {
                continue;
            }
            // Parsing takes two quotes from a quoted value, and one more for each that is doubled.
            let is_quoted = raw.len() + 1 > fields.as_slice().len() + fields.len();
            let is_header = fit.header.is_empty() && fields.len() > 1;
            let has_doubled_quote =
                memmem::find(raw, b"\"\"").is_some() && fields.as_slice().contains(&b'"');
            fit.has_purposeful_quotes |= is_quoted
                && lines == 1
                && (has_doubled_quote || (is_header && self.width.is_none()));
            fit.has_quote_after_space |= (fields.iter())
                .any(|field| field.starts_with(b" ") && field.trim_ascii().starts_with(b"\""));
            if is_header {
                fit.header = fields.clone();
            }
            shapes.push((fields.len(), lines, raw));
        }

        let width = self.width.unwrap_or_else(|| {
            let mut counts = IndexMap::<usize, usize>::new();
            shapes
                .iter()
                .for_each(|(fields, ..)| *counts.entry(*fields).or_default() += 1);
            let commonest = counts
                .iter()
                .min_by_key(|&(&fields, &count)| (fields == 1, Reverse(count)));
            commonest.map_or(1, |(&fields, _)| fields)
        });
        let (mut has_fitted, mut has_misfit_since) = (self.width.is_some(), false);
        for (fields, lines, raw) in shapes {
            if fields != width {
                fit.misfits += lines;
                has_misfit_since = has_fitted;
                continue;
            }
            (has_fitted, fit.has_inner_misfit) = (true, has_misfit_since);
            match spans_whole_rows(raw, self.delimiter, width) {
                Some(true) => fit.joined += lines,
                Some(false) => fit.has_purposeful_quotes = true,
                None => {}
            }
        }
        fit
    }
}
