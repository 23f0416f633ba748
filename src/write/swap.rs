//! Putting a new folder in the place of an old one, without losing the user's own files in it.

use std::fs;
use std::io;
use std::path::Path;

/// Gives `from`, a file or a whole folder, a second name.
pub(super) fn link_tree(from: &Path, to: &Path) -> io::Result<()> {
    let metadata = from.symlink_metadata()?;
    if !metadata.is_dir() {
        // Some file systems have no hard links.
        let may_copy =
            |error: &io::Error| metadata.is_file() && error.kind() != io::ErrorKind::CrossesDevices;
        return fs::hard_link(from, to).or_else(|error| {
            if may_copy(&error) {
                fs::copy(from, to).map(drop)
            } else {
                Err(error)
            }
        });
    }
    fs::create_dir(to)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        if metadata.dev() != to.metadata()?.dev() {
            return Err(io::ErrorKind::CrossesDevices.into());
        }
    }
    for entry in from.read_dir()? {
        let name = entry?.file_name();
        link_tree(&from.join(&name), &to.join(&name))?;
    }
    fs::set_permissions(to, metadata.permissions())
}

/// Swaps two folders in one step, or returns `None` where the system cannot.
fn exchange_atomically(a: &Path, b: &Path) -> Option<io::Result<()>> {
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

/// Empties and removes `old`, the folder that `current` replaced. Other programs may have written
/// to it since it was linked, so nothing is deleted that `current` does not hold.
pub(super) fn retire(old: &Path, current: &Path) -> io::Result<()> {
    for entry in old.read_dir()? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            // The original goes back, for programs that are working inside it. If it cannot, its copy stays.
            let _ = exchange_atomically(&entry.path(), &current.join(entry.file_name()));
        }
    }
    merge(old, current)
}

fn merge(from: &Path, into: &Path) -> io::Result<()> {
    for entry in from.read_dir()? {
        let entry = entry?;
        let (ours, metadata, theirs) = (
            entry.path(),
            entry.metadata()?,
            into.join(entry.file_name()),
        );
        match theirs.symlink_metadata() {
            Ok(_) if metadata.is_dir() => merge(&ours, &theirs)?,
            Ok(kept) if kept.modified()? >= metadata.modified()? => fs::remove_file(ours)?,
            _ => fs::rename(ours, theirs)?,
        }
    }
    fs::remove_dir(from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_written_during_the_swap_survive() {
        let root = tempfile::tempdir().unwrap();
        let (target, staged) = (root.path().join("target"), root.path().join("staged"));
        fs::create_dir_all(target.join("sub")).unwrap();
        fs::write(target.join("sub/early"), "1").unwrap();
        link_tree(&target, &staged).unwrap();
        fs::write(target.join("late"), "2").unwrap();
        fs::write(target.join("sub/late"), "3").unwrap();

        exchange(&staged, &target).unwrap();
        retire(&staged, &target).unwrap();
        let contents = ["sub/early", "late", "sub/late"]
            .map(|name| fs::read_to_string(target.join(name)).unwrap());
        assert_eq!(contents, ["1", "2", "3"]);
        assert!(!staged.exists());
    }
}
