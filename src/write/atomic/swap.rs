//! Putting one folder in the place of another, and making that last.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// Swaps two folders in one step, or returns `None` where the system cannot.
pub(super) fn exchange_atomically(a: &Path, b: &Path) -> Option<io::Result<()>> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;
        match renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => None,
            outcome => Some(outcome.map_err(Into::into)),
        }
    }
    #[cfg(not(any(target_os = "linux", target_os = "macos")))]
    {
        let _ = (a, b);
        None
    }
}

/// Swaps two folders, in one step where the system can.
pub(super) fn exchange(new: &Path, old: &Path) -> io::Result<()> {
    if let Some(outcome) = exchange_atomically(new, old) {
        return outcome;
    }
    // A kill between these renames leaves the old folder whole under this name, which no later
    // run deletes.
    let aside = old.with_added_extension(format!("replaced-{}", std::process::id()));
    fs::rename(old, &aside)?;
    if let Err(error) = fs::rename(new, old) {
        fs::rename(&aside, old)?;
        return Err(error);
    }
    fs::rename(&aside, new)
}

/// Forces a file to disk. A file system that cannot is no failure; one that is full or broken is.
pub(super) fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error)
            if matches!(
                error.kind(),
                io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
            ) =>
        {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Forces a folder's entries to disk, where folders can be opened at all.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| sync_file(&folder))
}
