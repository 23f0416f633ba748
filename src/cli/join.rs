//! `tabdecomp join`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Exit;
use super::console::Console;
use super::input::FormatName;
use super::read_args::parse_delimiter;
use crate::progress::Progress;
use crate::rebuild::Folder;
use crate::table::{Dictionary, Stream};
use crate::text::{counted, printable};
use crate::write::{Dialect, Encoding, UNTYPED_NOTE, write_file};
use crate::{Error, ErrorKind, Format, ReadOptions, Result};

#[derive(Args, Debug)]
pub(super) struct JoinArgs {
    /// A folder that --out wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Replace that file if it exists
    #[arg(long)]
    force: bool,

    /// Format of the table [default: by the file's extension, else CSV]
    #[arg(long)]
    format: Option<FormatName>,

    /// The character between fields, or 'tab' [default: as the components]
    #[arg(short, long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// Write no header row
    #[arg(short, long)]
    no_headers: bool,
}

pub(super) fn run(args: &JoinArgs, console: &Console) -> Result<Exit> {
    let folder = Folder::open(&args.folder)?;
    let out = args.out.as_deref().filter(|out| {
        ["-", "/dev/stdout", "/dev/fd/1"]
            .iter()
            .all(|name| out != name)
    });
    let extension = out
        .and_then(Path::extension)
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .unwrap_or_default();
    let by_extension = if matches!(extension.as_str(), "parquet" | "pq" | "parq") {
        Format::Parquet
    } else {
        Format::Csv
    };
    let format = args.format.map_or(by_extension, Into::into);
    check_destination(out, &extension, format, &folder)?;

    let (mut stream, style) = console.with_bar("reading", |_| folder.stream())?;
    let manifest = &folder.manifest;
    let encoding = if format == Format::Parquet {
        if manifest.csv.is_some() {
            stream.dictionaries = stream
                .dictionaries
                .iter()
                .map(|values| values.typed_as(values.exact_type().as_ref()))
                .collect::<Result<_>>()?;
        }
        Encoding::Parquet(style)
    } else {
        if manifest.input.format == Some(Format::Parquet) && manifest.csv.is_none() {
            console.note(UNTYPED_NOTE);
        }
        let recorded = manifest
            .csv
            .as_ref()
            .map(|csv| csv.delimiter)
            .or(manifest.input.delimiter);
        let recorded = recorded
            .and_then(|delimiter| u8::try_from(delimiter).ok())
            .filter(|&byte| ReadOptions::is_delimiter(byte));
        let delimiter = args
            .delimiter
            .or((extension == "tsv").then_some(b'\t'))
            .or(recorded)
            .unwrap_or(b',');
        let mut dialect = Dialect::new(
            delimiter,
            out.is_some() && manifest.csv.as_ref().is_some_and(|csv| csv.bom),
        );
        dialect.has_header = !args.no_headers;
        Encoding::Csv(dialect)
    };

    let rows = stream.rows;
    match out {
        Some(path) => {
            console
                .with_bar("joining", |progress| {
                    progress.start("joining", rows);
                    write_file(path, args.force, progress, |out| {
                        encoding.write(stream, out, progress)
                    })
                })?
                .iter()
                .for_each(|note| console.note(note));
            console.note(&format!(
                "wrote {} to {}",
                counted(rows, "row"),
                path.display()
            ));
        }
        None => to_standard_output(stream, &encoding)
            .map_err(|error| error.in_file("standard output"))?,
    }
    Ok(Exit::Done)
}

fn check_destination(
    out: Option<&Path>,
    extension: &str,
    format: Format,
    folder: &Folder,
) -> Result<()> {
    let refusal = |cause: &str, remedy: &str| Error::new(ErrorKind::Usage, cause).remedy(remedy);
    match out {
        None if format == Format::Parquet && std::io::stdout().is_terminal() => Err(refusal(
            "Parquet is not for a terminal",
            "name a file with --out",
        )),
        Some(path) if folder.owns(path) => Err(refusal(
            "this file is part of the folder being joined",
            "name another",
        )
        .in_file(path)),
        Some(path) if matches!(extension, "gz" | "zst" | "zip" | "xlsx" | "json") => Err(refusal(
            "join writes only plain CSV and Parquet, which this name would misdescribe",
            "name a .csv or .parquet file, or pipe the output to a compressor",
        )
        .in_file(path)),
        _ => Ok(()),
    }
}

fn to_standard_output(mut stream: Stream, encoding: &Encoding) -> Result<()> {
    if std::io::stdout().is_terminal() {
        let escaped = |values: &Dictionary| {
            Ok(values
                .to_text()?
                .map_text(printable)
                .renamed(&printable(values.name())))
        };
        stream.dictionaries = stream
            .dictionaries
            .iter()
            .map(escaped)
            .collect::<Result<_>>()?;
    }
    encoding.write(stream, &mut std::io::stdout(), &Progress::default())
}
