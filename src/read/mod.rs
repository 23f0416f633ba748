//! From files to a table. Whatever is skipped, renamed or guessed on the way leaves a note.

mod archive;
mod code_page;
mod compressed;
mod contents;
mod csv;
mod encoding;
mod files;
mod foreign;
mod input;
mod names;
mod options;
mod origin;
pub(crate) mod parquet;
mod parts;
mod recorded;
mod seekable;
mod source;

use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::contents::Contents;
use self::encoding::Decoded;
use self::files::InputFile;
use self::input::Input;
pub use self::options::{Format, Ragged, ReadOptions};
pub(crate) use self::origin::{Loaded, Origin};
pub(crate) use self::recorded::{RecordedReading, is_default};
use self::seekable::Seekable;
pub(crate) use self::source::display_name;
use self::source::read_error;
use crate::progress::Progress;
use crate::table::Column;
use crate::table::Relation;
use crate::text::counted;
use crate::text::line_breaks;
use crate::{Error, ErrorKind, Result};

/// Reads files and folders as one table. `-` is standard input.
pub(crate) fn read_table(
    inputs: &[PathBuf],
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Loaded> {
    options.check()?;
    let (files, notes) = files::list(inputs)?;
    progress.start("reading", files.iter().map(|file| file.bytes).sum());
    let read = |file: &InputFile| {
        read_file(&file.path, options, progress)
            .map_err(|error| error.in_file(display_name(&file.path)))
    };
    let parts: Vec<Loaded> = files
        .par_iter()
        .map(read)
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<_>>()?;
    let mut loaded = parts::stack(&files, parts, notes)?;
    loaded.origin.options = options.clone();
    Ok(loaded)
}

fn read_file(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Loaded> {
    let read = |input: &mut Input| {
        let mut notes = Vec::new();
        let mut loaded =
            contents::unwrap(
                input,
                path,
                progress,
                &mut notes,
                |contents| match contents {
                    Contents::Parquet(input) => parquet::read(&input, progress),
                    Contents::Workbook(..) => {
                        Err(Error::new(ErrorKind::Input, "this is a workbook")
                            .remedy("save the sheet as CSV"))
                    }
                    Contents::Text(bytes) => {
                        let mut text: source::Bytes = bytes;
                        foreign::check_opening(&source::peek(&mut text, 512)?)?;
                        csv::read(
                            Decoded::new(text, options.encoding.as_deref())?,
                            path,
                            options,
                        )
                    }
                },
            )?;
        loaded.origin.notes.append(&mut notes);
        Ok(loaded)
    };
    let mut loaded =
        Input::open(path)?.read_steadily(read, |a, b| is_same_table(&a.table, &b.table))?;
    if loaded.origin.format() == Format::Parquet && options.has_csv_options() {
        loaded
            .origin
            .notes
            .push("the input is Parquet, so the options for reading CSV have no effect".into());
    }
    if options.trim {
        loaded.table = loaded.table.map_columns(Column::trimmed)?;
    }
    if options.skip_last > 0 && loaded.origin.format() == Format::Parquet {
        let kept = loaded.table.rows().saturating_sub(options.skip_last);
        loaded.origin.notes.push(format!(
            "skipped the last {}",
            counted(loaded.table.rows() - kept, "row")
        ));
        loaded.table = loaded.table.take(&(0..kept as u32).collect::<Vec<_>>())?;
    }
    Ok(loaded)
}

/// Reads a file that this crate wrote: CSV if it has a `delimiter`, else Parquet. Nothing is guessed.
pub(crate) fn read_component(path: &Path, delimiter: Option<u8>) -> Result<Loaded> {
    let read = |input: &mut Input| match delimiter {
        Some(delimiter) => csv::read_exact(input.bytes(), delimiter),
        None => {
            let file = input
                .whole()
                .unwrap_or_else(|| Seekable::of_bytes(Vec::new()));
            parquet::read(&file, &Progress::default())
        }
    };
    Input::open(path)
        .and_then(|input| input.read_steadily(read, |a, b| is_same_table(&a.table, &b.table)))
        .map_err(|error| error.in_file(path))
}

/// Reads a whole text file, in any encoding or compression that a table could have.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let decode = |contents: Contents| {
        let Contents::Text(bytes) = contents else {
            let cause = format!("this is {}, not text", contents.kind());
            return Err(Error::new(ErrorKind::Input, cause)
                .remedy("to split a table, run tabdecomp on it without a command"));
        };
        let mut text =
            Vec::with_capacity(path.metadata().map_or(0, |file| file.len() as usize + 1));
        (Decoded::new(bytes, None)?.read_to_end(&mut text)).map_err(read_error)?;
        foreign::check_opening(&text)?;
        String::from_utf8(text).map_err(|error| {
            Error::new(ErrorKind::Input, "this line is not valid text")
                .at_line(1 + line_breaks(&error.as_bytes()[..error.utf8_error().valid_up_to()]))
                .remedy("save the file as UTF-8")
        })
    };
    let read = |input: &mut Input| {
        contents::unwrap(input, path, &Progress::default(), &mut Vec::new(), decode)
    };
    Input::open(path)
        .and_then(|input| input.read_steadily(read, String::eq))
        .map_err(|error| error.in_file(display_name(path)))
}

/// For two readings of one file, whose codes follow first appearance.
fn is_same_table(a: &Relation, b: &Relation) -> bool {
    let is_same = |(a, b): (&Column, &Column)| {
        a.codes() == b.codes() && a.dictionary().values() == b.dictionary().values()
    };
    a.names() == b.names() && a.columns().iter().zip(b.columns()).all(is_same)
}
