//! A single output file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::access::{copy_access, note_on};
use super::refusal;
use super::swap::{sync_file, sync_folder};
use super::workspace::Workspace;
use crate::message::{flag, message};
use crate::write::{Cancellable, write_error};
use crate::{Progress, Result};

fn exists(path: &Path) -> crate::Error {
    refusal(
        path,
        "the file exists",
        message!("name another, or add {} to replace it", flag("force")),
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
    let write = || {
        check_file(path, force)?;
        // A pipe or a device holds nothing to lose, and must not be replaced.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            let device = File::options().write(true).open(path);
            return buffered(&device.map_err(write_error)?, progress, fill).map(|()| None);
        }
        let place = path
            .canonicalize()
            .or_else(|_| std::path::absolute(path))
            .map_err(write_error)?;
        let mut staged = StagedFile::begin(path, place, None, force, progress)?;
        staged.write(fill)?;
        progress.check()?;
        let note = staged.note.take();
        staged.commit().map(|()| note)
    };
    write().map_err(|error| progress.or_cancelled(error.in_file(path)))
}

fn buffered(
    file: &File,
    progress: &Progress,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(Cancellable(file, progress));
    fill(&mut out)?;
    out.flush().map_err(write_error)
}

/// A file that is being written under a hidden name. Dropped without a commit, it leaves nothing.
pub(crate) struct StagedFile {
    /// As the user gave it, for messages.
    given: PathBuf,
    place: PathBuf,
    force: bool,
    progress: Progress,
    file: File,
    workspace: Workspace,
    /// What the new file cannot keep of the old one.
    pub note: Option<String>,
}

impl StagedFile {
    /// `place` is `given` made absolute. It is prepared `beside` a folder that holds it, if that is to be swapped.
    pub fn begin(
        given: &Path,
        place: PathBuf,
        beside: Option<&Path>,
        force: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let locked = beside.map_or(place.clone(), |folder| {
            let inner = crc32fast::hash(place.as_os_str().as_encoded_bytes());
            folder.with_added_extension(format!("{inner:08x}"))
        });
        let workspace = Workspace::lock(&locked, given, progress)?;
        let failure = |error| write_error(error).in_file(given);
        let file = File::create_new(workspace.staged()).map_err(failure)?;
        let lost = match place.exists() {
            true => copy_access(&place, &workspace.staged()).map_err(failure)?,
            false => Vec::new(),
        };
        Ok(Self {
            given: given.into(),
            place,
            force,
            progress: progress.clone(),
            file,
            workspace,
            note: note_on(&lost, "file"),
        })
    }

    pub fn write(&self, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
        self.synced(buffered(&self.file, &self.progress, fill))
    }

    /// For a writer that opens the file itself, which a read-only mode would keep out.
    #[cfg(feature = "sqlite")]
    pub fn write_by_path(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let write = || {
            let mode = self.file.metadata().map_err(write_error)?.permissions();
            super::journal::make_writable(&self.workspace.staged());
            fill(&self.workspace.staged())?;
            self.file.set_permissions(mode).map_err(write_error)
        };
        self.synced(write())
    }

    fn synced(&self, written: Result<()>) -> Result<()> {
        let synced = written.and_then(|()| sync_file(&self.file).map_err(write_error));
        synced.map_err(|error| self.progress.or_cancelled(error.in_file(&self.given)))
    }

    pub fn commit(self) -> Result<()> {
        drop(self.file);
        let folder = self.place.parent().unwrap_or(&self.place);
        let placed = std::fs::create_dir_all(folder)
            .and_then(|()| put_in_place(&self.workspace.staged(), &self.place, self.force));
        placed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(&self.given),
            _ => write_error(error).in_file(&self.given),
        })
    }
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
