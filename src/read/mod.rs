//! From files to a table. Whatever is skipped, renamed or guessed on the way leaves a note.

mod archive;
mod code_page;
mod compressed;
mod contents;
mod csv;
mod encoding;
mod file;
mod files;
mod fill;
mod foreign;
pub(crate) mod handover;
mod input;
mod layout;
mod names;
mod options;
mod origin;
pub(crate) mod parquet;
mod parts;
mod recorded;
mod seekable;
mod several;
mod source;
#[cfg(feature = "workbooks")]
mod workbook;

use std::io::Read;
use std::path::{Path, PathBuf};

use self::contents::Contents;
use self::encoding::Decoded;
pub(crate) use self::files::list as list_files;
use self::input::Input;
pub(crate) use self::names::column_list;
pub use self::options::{Format, Ragged, ReadOptions};
pub(crate) use self::origin::{CsvForm, Loaded, Origin};
pub(crate) use self::recorded::{RecordedReading, is_default};
use self::seekable::Seekable;
pub(crate) use self::source::display_name;
use self::source::read_error;
use crate::progress::Progress;
use crate::text::line_breaks;
use crate::{Error, ErrorKind, Result};

/// Reads files and folders as one table. `-` is standard input.
pub(crate) fn read_table(
    inputs: &[PathBuf],
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Loaded> {
    options.check()?;
    let (mut files, mut notes) = files::list_for(inputs, options)?;
    let bytes = files.iter().map(|file| file.bytes).sum();
    progress.run("reading", bytes, || {
        let mut parts = several::read(&mut files, inputs, options, None, progress, &mut notes)?;
        if options.union_by_name {
            notes.extend(parts::unite_columns(&mut parts)?);
        }
        let mut loaded = parts::stack(&files, parts, options.source_column.as_deref(), notes)?;
        loaded.origin.options = options.clone();
        Ok(loaded)
    })
}

/// Reads the files of one table in an output folder.
pub(crate) fn read_parts(paths: &[PathBuf], delimiter: Option<u8>) -> Result<Loaded> {
    if let [only] = paths {
        return read_component(only, delimiter);
    }
    let file = |path: &PathBuf| files::InputFile {
        path: path.clone(),
        bytes: 0,
        partitions: Default::default(),
    };
    let parts = paths.iter().map(|path| read_component(path, delimiter));
    let files = Vec::from_iter(paths.iter().map(file));
    parts::stack(&files, parts.collect::<Result<_>>()?, None, Vec::new())
}

/// Reads a file that this crate wrote: CSV if it has a `delimiter`, else Parquet. Nothing is guessed.
pub(crate) fn read_component(path: &Path, delimiter: Option<u8>) -> Result<Loaded> {
    let read = |input: &mut Input| match delimiter {
        Some(delimiter) => csv::read_exact(input.bytes(), delimiter),
        None => {
            let file = input
                .whole()
                .unwrap_or_else(|| Seekable::of_bytes(Vec::new()));
            parquet::read(&file, &Progress::default()).and_then(with_stored_names)
        }
    };
    Input::open(path)
        .and_then(|input| input.read_steadily(read, |a, b| file::is_same_table(&a.table, &b.table)))
        .map_err(|error| error.in_file(path))
}

/// A frame's column may have an empty name, which the reader of other people's files replaces.
fn with_stored_names(Loaded { table, mut origin }: Loaded) -> Result<Loaded> {
    let types = std::mem::take(&mut origin.parquet_types).into_values();
    let types = Vec::from_iter(types.map(|node| (node.name().to_owned(), node)));
    let names = Vec::from_iter(types.iter().map(|(name, _)| name.clone()));
    origin.parquet_types.extend(types);
    let table = layout::named(table.columns(), &names)?;
    Ok(Loaded { table, origin })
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
