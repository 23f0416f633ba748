//! Writing a folder's table as one CSV or Parquet file.

use std::io::Write;
use std::path::Path;

use super::folder::Folder;
use crate::table::{Dictionary, Stream};
use crate::text::printable;
use crate::write::{Cancellable, Dialect, Encoding, UNTYPED_NOTE, write_file};
use crate::{Error, ErrorKind, Format, Progress, ReadOptions, Result};

/// How to write the table of an output folder.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct JoinOptions {
    format: Option<Format>,
    delimiter: Option<u8>,
    no_headers: bool,
    escape_controls: bool,
    repaired: bool,
    force: bool,
    progress: Progress,
}

impl JoinOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format. The default follows a file's extension, and is otherwise CSV.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// The ASCII character between fields. The default is that of the components.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Leaves out the header of a CSV file.
    pub fn no_headers(mut self, no_headers: bool) -> Self {
        self.no_headers = no_headers;
        self
    }

    /// Writes control characters in CSV as escapes, for a terminal. The table is then not exact.
    pub fn escape_controls(mut self, escape: bool) -> Self {
        self.escape_controls = escape;
        self
    }

    /// Writes the join of the components alone: after a repair, the mended table.
    pub fn repaired(mut self, repaired: bool) -> Self {
        self.repaired = repaired;
        self
    }

    /// Replaces a file that exists.
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }
}

/// Returns notes on what the file could not keep.
pub(crate) fn join_to_file(
    folder: &Folder,
    path: &Path,
    options: &JoinOptions,
) -> Result<Vec<String>> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let refusal = |cause, remedy| {
        Err(Error::new(ErrorKind::Usage, cause)
            .remedy(remedy)
            .in_file(path))
    };
    if folder.owns(path) {
        return refusal(
            "this file is part of the folder being joined",
            "name another",
        );
    }
    let mut options = options.clone();
    match extension.as_str() {
        "gz" | "zst" | "zip" | "xlsx" | "json" => {
            return refusal(
                "join writes only plain CSV and Parquet, which this name would misdescribe",
                "name a .csv or .parquet file, or pipe the output to a compressor",
            );
        }
        "parquet" | "pq" | "parq" => options.format = options.format.or(Some(Format::Parquet)),
        "tsv" => options.delimiter = options.delimiter.or(Some(b'\t')),
        _ => {}
    }
    let (stream, encoding, mut notes) = encoded(folder, &options, true)?;
    let progress = &options.progress;
    notes.extend(write_file(path, options.force, progress, |out| {
        encoding.write(stream, out, progress)
    })?);
    Ok(notes)
}

pub(crate) fn join_to_writer(
    folder: &Folder,
    out: &mut (dyn Write + Send),
    options: &JoinOptions,
) -> Result<Vec<String>> {
    let (stream, encoding, notes) = encoded(folder, options, false)?;
    let progress = &options.progress;
    let written = encoding.write(stream, &mut Cancellable(out, progress), progress);
    written
        .map(|()| notes)
        .map_err(|error| progress.or_cancelled(error))
}

/// The rows in the output's types, how to write them, and notes. Only a file gets a byte-order mark.
fn encoded(
    folder: &Folder,
    options: &JoinOptions,
    is_file: bool,
) -> Result<(Stream, Encoding, Vec<String>)> {
    options.delimiter.map_or(Ok(()), |delimiter| {
        ReadOptions::new().delimiter(delimiter).check()
    })?;
    let manifest = &folder.manifest;
    let (mut stream, style) = options
        .progress
        .run("reading", 0, || folder.stream(options.repaired))?;
    options.progress.start("joining", stream.rows);
    let mut convert = |convert: fn(&Dictionary) -> Result<Dictionary>| {
        stream.dictionaries = stream
            .dictionaries
            .iter()
            .map(convert)
            .collect::<Result<_>>()?;
        Ok::<_, Error>(())
    };
    if options.format == Some(Format::Parquet) {
        if manifest.csv.is_some() {
            convert(|values| values.typed_as(values.exact_type().as_ref()))?;
        }
        return Ok((stream, Encoding::Parquet(style), Vec::new()));
    }
    if options.escape_controls {
        convert(|values| {
            Ok(values
                .to_text()?
                .map_text(printable)
                .renamed(&printable(values.name())))
        })?;
    }
    let recorded = manifest
        .csv
        .as_ref()
        .map(|csv| csv.delimiter)
        .or(manifest.input.delimiter);
    let recorded = recorded
        .and_then(|delimiter| u8::try_from(delimiter).ok())
        .filter(|&byte| ReadOptions::is_delimiter(byte));
    let has_mark = is_file && manifest.csv.as_ref().is_some_and(|csv| csv.bom);
    let mut dialect = Dialect::new(options.delimiter.or(recorded).unwrap_or(b','), has_mark);
    dialect.has_header = !options.no_headers;
    let loses_types = manifest.input.format == Some(Format::Parquet) && manifest.csv.is_none();
    let notes = Vec::from_iter(loses_types.then(|| UNTYPED_NOTE.to_owned()));
    Ok((stream, Encoding::Csv(dialect), notes))
}
