//! From files to a table. Whatever is skipped, renamed or guessed on the way leaves a note.

mod code_page;
mod csv;
mod encoding;
mod files;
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

use self::encoding::Decoded;
use self::files::InputFile;
pub use self::options::{Format, Ragged, ReadOptions};
pub(crate) use self::origin::{Loaded, Origin};
pub(crate) use self::recorded::{RecordedReading, is_default};
use self::seekable::Seekable;
use self::source::Source;
pub(crate) use self::source::display_name;
use crate::progress::Progress;
use crate::table::Column;
use crate::text::counted;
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
    let mut loaded = match Source::open(path, progress)? {
        Source::Parquet(input) => parquet::read(&input, progress)?,
        Source::Text(bytes) => csv::read(
            Decoded::new(bytes, options.encoding.as_deref())?,
            path,
            options,
        )?,
    };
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
    let read = || match delimiter {
        Some(delimiter) => csv::read_exact(source::open_file(path)?, delimiter),
        None => {
            let file = Seekable::of_file(source::open_file(path)?).map_err(source::read_error)?;
            parquet::read(&file, &Progress::default())
        }
    };
    read().map_err(|error| error.in_file(path))
}

/// Reads a whole text file, in any encoding or compression that a table could have.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let progress = Progress::default();
        let Source::Text(bytes) = Source::open(path, &progress)? else {
            return Err(
                Error::new(ErrorKind::Input, "this is a Parquet file, not text")
                    .remedy("to split a table, run tabdecomp on it without a command"),
            );
        };
        let mut text =
            Vec::with_capacity(path.metadata().map_or(0, |file| file.len() as usize + 1));
        Decoded::new(bytes, None)?
            .read_to_end(&mut text)
            .map_err(source::read_error)?;
        String::from_utf8(text).map_err(|error| {
            let line =
                1 + crate::text::line_breaks(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            Error::new(ErrorKind::Input, "this line is not valid text")
                .at_line(line)
                .remedy("save the file as UTF-8")
        })
    };
    read().map_err(|error| error.in_file(display_name(path)))
}
