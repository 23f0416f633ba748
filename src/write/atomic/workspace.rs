//! The hidden folder beside a target, in which one run at a time prepares its output.
//!
//! ```text
//! .tabdecomp-unfinished-1a2b3c4d/
//!     lock      held by the run; the system frees it after a kill
//!     staged    the new output; after a swap, the old one
//!     journal   written just before a swap
//! ```
//!
//! Tidying is the same whether the run ends, fails, or was killed and is followed by another.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::journal::{Journal, inode, make_writable};
use super::refusal;
use crate::{Error, Progress, Result};

const PREFIX: &str = ".tabdecomp-unfinished-";
const LOCK: &str = "lock";

/// How long a run waits for another to finish with the same target.
const PATIENCE: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(10);

pub(super) struct Workspace {
    folder: PathBuf,
    target: PathBuf,
    lock: Option<File>,
}

impl Workspace {
    /// Locks `target`, an absolute path, and tidies what a killed run left. `given` is for messages.
    pub fn lock(target: &Path, given: &Path, progress: &Progress) -> Result<Self> {
        let parent = target.parent().unwrap_or(target);
        let name = target.file_name().unwrap_or_default().as_encoded_bytes();
        let folder = parent.join(format!("{PREFIX}{:08x}", crc32fast::hash(name)));
        let in_parent = |error| {
            let action = format!(
                "write in this folder, where the output {} is prepared",
                crate::text::quoted(&String::from_utf8_lossy(name))
            );
            Error::io(&action, error).in_file(parent)
        };
        fs::create_dir_all(parent)
            .map_err(|error| Error::io("create it", error).in_file(parent))?;
        let start = Instant::now();
        let lock = loop {
            if let Some(lock) = try_lock(&folder).map_err(in_parent)? {
                break lock;
            }
            progress.check()?;
            if start.elapsed() > PATIENCE {
                return Err(refusal(
                    given,
                    "another run is writing it",
                    "wait for that run to end, or name another place",
                ));
            }
            std::thread::sleep(PAUSE);
        };
        let workspace = Self {
            folder,
            target: target.into(),
            lock: Some(lock),
        };
        workspace.tidy().map_err(|error| {
            Error::io("tidy what an earlier run left here", error)
                .in_file(&workspace.folder)
                .remedy("move out any files of your own, and remove this folder")
        })?;
        Ok(workspace)
    }

    pub fn staged(&self) -> PathBuf {
        self.folder.join("staged")
    }

    pub fn journal(&self) -> PathBuf {
        self.folder.join("journal")
    }

    fn tidy(&self) -> io::Result<()> {
        let staged = self.staged();
        if let Ok(metadata) = staged.symlink_metadata() {
            match Journal::load(&self.journal())? {
                Some(journal) if !journal.is_new_folder(&metadata) => {
                    journal.retire(&staged, &self.target)?
                }
                _ => remove(&staged)?,
            }
        }
        match fs::remove_file(self.journal()) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }

    /// Leaves everything as a kill would.
    #[cfg(test)]
    pub fn abandon(mut self) {
        self.lock = None;
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // What cannot be tidied now is tried again by the next run.
        if self.lock.is_some() && self.tidy().is_ok() {
            let _ = fs::remove_file(self.folder.join(LOCK));
            self.lock = None;
            let _ = fs::remove_dir(&self.folder);
        }
    }
}

/// `None` if another run holds the lock, or has just removed it.
fn try_lock(folder: &Path) -> io::Result<Option<File>> {
    match fs::create_dir(folder) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
        // Through a link, tidying would delete files somewhere else.
        _ if folder.is_symlink() => return Err(io::ErrorKind::AlreadyExists.into()),
        _ => {}
    }
    let path = folder.join(LOCK);
    let lock = match File::options()
        .create(true)
        .append(true)
        .read(true)
        .open(&path)
    {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    // On a file system without locks, a run must still be able to write.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        return Ok(None);
    }
    let held = inode(&lock.metadata()?);
    Ok(path
        .metadata()
        .is_ok_and(|named| inode(&named) == held)
        .then_some(lock))
}

/// Removes an unfinished output: the run's own files, and second names of the user's.
fn remove(path: &Path) -> io::Result<()> {
    if !path.symlink_metadata()?.is_dir() {
        return fs::remove_file(path);
    }
    make_writable(path);
    for entry in path.read_dir()? {
        remove(&entry?.path())?;
    }
    fs::remove_dir(path)
}
