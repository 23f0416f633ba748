//! A single output file that appears whole or not at all.

use std::fs::{File, OpenOptions};
use std::io::{BufWriter, Write};
use std::path::Path;

use super::folder::without_path;
use super::write_error;
use crate::{Error, ErrorKind, Result};

pub(crate) fn write_file(
    path: &Path,
    force: bool,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
) -> Result<()> {
    let buffered = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        out.flush().map_err(write_error)
    };
    let refusal = |cause, remedy| Err(Error::new(ErrorKind::Output, cause).remedy(remedy));
    let write = || {
        let existing = path.metadata().ok();
        match &existing {
            Some(existing) if existing.is_dir() => {
                return refusal(
                    "this is a folder, and the output is one file",
                    "name a file",
                );
            }
            // A pipe or a device holds nothing to lose, and must not be replaced.
            Some(existing) if !existing.is_file() => {
                return buffered(
                    &OpenOptions::new()
                        .write(true)
                        .open(path)
                        .map_err(write_error)?,
                );
            }
            Some(_) if !force => {
                return refusal(
                    "the file exists",
                    "name another, or add --force to replace it",
                );
            }
            _ => {}
        }
        let resolved = path
            .canonicalize()
            .or_else(|_| std::path::absolute(path))
            .map_err(write_error)?;
        let parent = resolved.parent().unwrap_or(&resolved);
        std::fs::create_dir_all(parent).map_err(write_error)?;
        let staged = tempfile::Builder::new()
            .prefix(".tabdecomp-unfinished-")
            .make_in(parent, |path| File::create_new(path));
        let staged = staged.map_err(|error| write_error(without_path(error)))?;
        if let Some(existing) = existing {
            staged
                .as_file()
                .set_permissions(existing.permissions())
                .map_err(write_error)?;
        }
        buffered(staged.as_file())?;
        let persisted = if force {
            staged.persist(&resolved)
        } else {
            staged.persist_noclobber(&resolved)
        };
        persisted
            .map(drop)
            .map_err(|error| write_error(error.error))
    };
    write().map_err(|error| error.in_file(path))
}
