//! Reading one file, of whatever kind, and the options that apply to every kind.

use std::path::Path;

use super::contents::{self, Contents};
use super::csv::{self, Attempt, Dialect};
use super::encoding::Decoded;
use super::fill::fill_down;
use super::handover::Handover;
use super::input::Input;
use super::options::ReadOptions;
use super::origin::Loaded;
use super::parquet;
use super::seekable::Seekable;
use crate::progress::Progress;
use crate::table::{Column, Relation};
use crate::text::counted;
use crate::{Error, Result};

pub(super) struct Part {
    /// `None` if the file is empty.
    pub loaded: Option<Loaded>,
    /// How it was read, if it is text.
    pub dialect: Option<Dialect>,
}

/// With a `dialect`, text is read in that one or not at all.
pub(super) fn read(
    path: &Path,
    options: &ReadOptions,
    dialect: Option<Dialect>,
    handover: Option<&Handover>,
    progress: &Progress,
) -> Result<Part> {
    let file = Reader {
        path,
        options,
        handover,
        progress,
    };
    let is_same = |a: &Part, b: &Part| match (&a.loaded, &b.loaded) {
        (Some(a), Some(b)) => is_same_table(&a.table, &b.table),
        (a, b) => a.is_none() && b.is_none(),
    };
    let mut part =
        Input::open(path)?.read_steadily(|input| file.in_best_dialect(input, dialect), is_same)?;
    if let Some(Loaded { table, origin }) = &mut part.loaded {
        if options.trim {
            *table = table.map_columns(Column::trimmed)?;
        }
        if !options.fill_down.is_empty() {
            *table = fill_down(table, &options.fill_down, &mut origin.notes)?;
        }
    }
    if let (Some(handover), Some(loaded)) = (handover, &mut part.loaded) {
        handover.finish(path, loaded)?;
    }
    Ok(part)
}

/// For two readings of one file, whose codes follow first appearance.
pub(super) fn is_same_table(a: &Relation, b: &Relation) -> bool {
    let is_same = |(a, b): (&Column, &Column)| {
        a.codes() == b.codes() && a.dictionary().values() == b.dictionary().values()
    };
    a.names() == b.names() && a.columns().iter().zip(b.columns()).all(is_same)
}

struct Reader<'a> {
    path: &'a Path,
    options: &'a ReadOptions,
    /// Takes the rows, if they are for another program.
    handover: Option<&'a Handover<'a>>,
    progress: &'a Progress,
}

impl Reader<'_> {
    /// Text may show its dialect only far down, and is then read again.
    fn in_best_dialect(&self, input: &mut Input, dialect: Option<Dialect>) -> Result<Part> {
        let mut first = Attempt::new(dialect);
        let mut outcome = self.once(input, &mut first);
        if input.whole().is_none() {
            return outcome;
        }
        let mut failures = Vec::new();
        for dialect in first.alternatives(self.options) {
            let Err(failure) = outcome else { break };
            failures.push(failure);
            outcome = self.once(input, &mut Attempt::new(Some(dialect)));
        }
        // The reading that came furthest is the likeliest.
        outcome.map_err(|last| {
            let further = |a: Error, b: Error| if b.line() > a.line() { b } else { a };
            match last.line() {
                Some(_) => failures.into_iter().fold(last, further),
                None => last,
            }
        })
    }

    fn once(&self, input: &mut Input, attempt: &mut Attempt) -> Result<Part> {
        let options = self.options;
        let (mut notes, mut idle) = (Vec::new(), Vec::new());
        let read = |contents: Contents| {
            if options.sheet.is_some() && !matches!(contents, Contents::Workbook(..)) {
                idle.push(format!(
                    "the input is {}, so --sheet has no effect",
                    contents.kind()
                ));
            }
            match contents {
                Contents::Parquet(file) => self.parquet(&file).map(Some),
                #[cfg(feature = "workbooks")]
                Contents::Workbook(file, kind) => {
                    super::workbook::read(&file, kind, options, self.progress).map(Some)
                }
                #[cfg(not(feature = "workbooks"))]
                Contents::Workbook(..) => Err(Error::new(
                    crate::ErrorKind::Input,
                    "this is a workbook, and this build of tabdecomp reads none",
                )
                .remedy("save the sheet as CSV, or build with the feature \"workbooks\"")),
                Contents::Text(bytes) => {
                    let text = Decoded::new(bytes, options.encoding.as_deref())?;
                    match self.handover {
                        Some(handover) => handover.text(text, self.path, options, attempt),
                        None => csv::read(text, self.path, options, attempt),
                    }
                }
            }
        };
        let mut loaded = contents::unwrap(input, self.path, self.progress, &mut notes, read)?;
        if let Some(loaded) = &mut loaded {
            loaded.origin.notes.splice(..0, notes);
            loaded.origin.notes.append(&mut idle);
        }
        Ok(Part {
            loaded,
            dialect: attempt.dialect(),
        })
    }

    fn parquet(&self, file: &Seekable) -> Result<Loaded> {
        let Loaded {
            mut table,
            mut origin,
        } = match self.handover {
            Some(handover) => handover.parquet(file, self.path, self.progress)?,
            None => parquet::read(file, self.progress)?,
        };
        if self.options.has_text_options() || self.options.has_layout_options() {
            let note = "the input is Parquet, so the options for reading CSV have no effect";
            origin.notes.push(note.into());
        }
        if self.options.skip_last > 0 {
            let kept = table.rows().saturating_sub(self.options.skip_last);
            let skipped = counted(table.rows() - kept, "row");
            origin.notes.push(format!("skipped the last {skipped}"));
            table = table.take(&Vec::from_iter(0..kept as u32))?;
        }
        Ok(Loaded { table, origin })
    }
}
