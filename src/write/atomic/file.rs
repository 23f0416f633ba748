//! A single output file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::access::{copy_access, note_on};
use super::refusal;
use super::swap::{sync_file, sync_folder};
use super::workspace::Workspace;
use crate::write::{Cancellable, write_error};
use crate::{Progress, Result};

fn exists(path: &Path) -> crate::Error {
    refusal(
        path,
        "the file exists",
        "name another, or add --force to replace it",
    )
}

/// Refuses a path where something would be lost.
pub(crate) fn check_file(path: &Path, force: bool) -> Result<()> {
    match path.metadata() {
        Ok(existing) if existing.is_dir() => Err(refusal(
            path,
            "this is a folder, and the output is one file",
            "name a file",
        )),
        Ok(existing) if existing.is_file() && !force => Err(exists(path)),
        _ => Ok(()),
    }
}

/// Returns a note if the new file cannot keep the owner or the ACLs of the old one.
pub(crate) fn write_file(
    path: &Path,
    force: bool,
    progress: &Progress,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
) -> Result<Option<String>> {
    let buffered = |file: &File| {
        let mut out = BufWriter::new(Cancellable(file, progress));
        fill(&mut out)?;
        out.flush().map_err(write_error)
    };
    let write = || {
        check_file(path, force)?;
        // A pipe or a device holds nothing to lose, and must not be replaced.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            let device = File::options().write(true).open(path);
            return buffered(&device.map_err(write_error)?).map(|()| None);
        }
        let place = path
            .canonicalize()
            .or_else(|_| std::path::absolute(path))
            .map_err(write_error)?;
        let workspace = Workspace::lock(&place, path, progress)?;
        let staged = workspace.staged();
        let file = File::create_new(&staged).map_err(write_error)?;
        let lost = match place.exists() {
            true => copy_access(&place, &staged).map_err(write_error)?,
            false => Vec::new(),
        };
        buffered(&file)?;
        sync_file(&file).map_err(write_error)?;
        progress.check()?;
        put_in_place(&staged, &place, force).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(path),
            _ => write_error(error),
        })?;
        Ok(note_on(&lost, "file"))
    };
    write().map_err(|error| progress.or_cancelled(error.in_file(path)))
}

fn put_in_place(staged: &Path, place: &Path, force: bool) -> io::Result<()> {
    let staged = tempfile::TempPath::try_from_path(staged)?;
    let persisted = if force {
        staged.persist(place)
    } else {
        staged.persist_noclobber(place)
    };
    persisted.map_err(|error| error.error)?;
    // The file is in place, so the job is done whatever this says.
    let _ = sync_folder(place.parent().unwrap_or(place));
    Ok(())
}
