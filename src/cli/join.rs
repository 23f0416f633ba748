//! `tabdecomp join`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;

use super::Exit;
use super::console::Console;
use super::failure::{Failure, Result};
use super::input::FormatName;
use super::read_args::parse_delimiter;
use crate::text::counted;
use crate::{Folder, JoinOptions};

#[derive(Args, Debug)]
pub(super) struct JoinArgs {
    /// A folder that --out wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Join the components alone: after --repair, the mended table
    #[arg(long)]
    repaired: bool,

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
    let mut options = JoinOptions::new()
        .repaired(args.repaired)
        .no_headers(args.no_headers)
        .force(args.force)
        .progress(&console.progress);
    if let Some(format) = args.format {
        options = options.format(format.into());
    }
    if let Some(delimiter) = args.delimiter {
        options = options.delimiter(delimiter);
    }
    let is_file = |out: &&PathBuf| {
        ["-", "/dev/stdout", "/dev/fd/1"]
            .iter()
            .all(|name| out.as_os_str() != *name)
    };
    if let Some(path) = args.out.as_ref().filter(is_file) {
        console.notes(&console.writing(|| folder.join_to_file(path, &options))?);
        let manifest = folder.manifest();
        let [missing, extra] = [&manifest.missing, &manifest.extra].map(|entry| {
            entry
                .as_ref()
                .filter(|_| args.repaired)
                .map_or(0, |entry| entry.rows)
        });
        let rows = counted(manifest.rows + missing - extra, "row");
        console.note(&format!("wrote {rows} to {}", path.display()));
        return Ok(Exit::Done);
    }
    let is_terminal = std::io::stdout().is_terminal();
    if is_terminal && matches!(args.format, Some(FormatName::Parquet)) {
        return Err(Failure::new(
            "Parquet is not for a terminal",
            "name a file with --out",
        ));
    }
    let notes = folder.join_to_writer(std::io::stdout(), &options.escape_controls(is_terminal));
    console.notes(&notes.map_err(|error| error.in_input("standard output"))?);
    Ok(Exit::Done)
}
