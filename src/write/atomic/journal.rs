//! Carrying the user's own files across a swap.
//!
//! They are linked into the new folder before the swap, and others may save, add or delete files at
//! any time. So the journal records each version that was linked, and whoever tidies the old folder,
//! this run or the one after a kill, can tell a stale copy from later work.
//!
//! Invariant: a file is deleted only if the earlier manifest lists it, if it is a second name of a
//! file in the target, or if its user has replaced or deleted that very version.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::Path;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::access::copy_access;
use super::swap::{exchange_atomically, sync_file, sync_folder};

#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    /// Tells the new folder from the old one, which has its name after the swap.
    new_folder: Option<u64>,
    /// The files of the earlier output.
    replaced: HashSet<String>,
    /// The [`version`] of everything that is in both folders.
    linked: HashSet<String>,
}

pub(super) fn inode(metadata: &Metadata) -> Option<u64> {
    #[cfg(unix)]
    return Some(std::os::unix::fs::MetadataExt::ino(metadata));
    #[cfg(not(unix))]
    return None;
}

/// Changes whenever the file at `relative` is edited or replaced.
fn version(relative: &Path, metadata: &Metadata) -> String {
    if metadata.is_dir() {
        return format!("{relative:?}");
    }
    let modified = metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    let (inode, nanoseconds) = (
        inode(metadata).unwrap_or(0),
        modified.unwrap_or_default().as_nanos(),
    );
    format!("{relative:?} {inode} {} {nanoseconds}", metadata.len())
}

impl Journal {
    pub fn new(new: &Path, replaced: HashSet<String>) -> io::Result<Self> {
        Ok(Self {
            new_folder: inode(&new.metadata()?),
            replaced,
            linked: HashSet::default(),
        })
    }

    /// A journal that was cut short is none: the swap comes only after it is on disk.
    pub fn load(path: &Path) -> io::Result<Option<Self>> {
        match fs::read(path) {
            Ok(text) => Ok(serde_json::from_slice(&text).ok()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn save(&self, path: &Path) -> io::Result<()> {
        let mut file = fs::File::create(path)?;
        file.write_all(&serde_json::to_vec(self)?)?;
        sync_file(&file)?;
        sync_folder(path.parent().unwrap_or(path))
    }

    /// Whether `folder` is the one that the run wrote, so that the swap has not happened.
    pub fn is_new_folder(&self, folder: &Metadata) -> bool {
        inode(folder) == self.new_folder
    }

    /// Gives `relative`, a file or a whole folder in `old`, a second name in `new`.
    pub fn link(&mut self, old: &Path, new: &Path, relative: &Path) -> io::Result<()> {
        let (from, to) = (old.join(relative), new.join(relative));
        match self.link_entry(old, new, relative) {
            // Editors' temporary files come and go.
            Err(_) if from.symlink_metadata().is_err() && !to.is_dir() => Ok(()),
            outcome => outcome,
        }
    }

    fn link_entry(&mut self, old: &Path, new: &Path, relative: &Path) -> io::Result<()> {
        let (from, to) = (old.join(relative), new.join(relative));
        let metadata = from.symlink_metadata()?;
        if metadata.is_dir() {
            fs::create_dir(&to)?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::MetadataExt;
                if metadata.dev() != to.metadata()?.dev() {
                    return Err(io::ErrorKind::CrossesDevices.into());
                }
            }
            for entry in from.read_dir()? {
                self.link(old, new, &relative.join(entry?.file_name()))?;
            }
            copy_access(&from, &to)?;
            sync_folder(&to)?;
        } else if let Err(error) = fs::hard_link(&from, &to) {
            // Some file systems have no hard links.
            if !metadata.is_file() || error.kind() == io::ErrorKind::CrossesDevices {
                return Err(error);
            }
            fs::copy(&from, &to)?;
            sync_file(&fs::File::open(&to)?)?;
            copy_access(&from, &to)?;
        }
        let versions = [metadata, to.symlink_metadata()?].map(|either| version(relative, &either));
        self.linked.extend(versions);
        Ok(())
    }

    /// Right after the swap, puts the user's original subfolders back, for programs that are
    /// working inside them. Where that cannot be done, their copies stay.
    pub fn restore_subfolders(old: &Path, target: &Path, replaced: &HashSet<String>) {
        for entry in old.read_dir().into_iter().flatten().flatten() {
            let copy = target.join(entry.file_name());
            let is_ours = entry
                .file_name()
                .to_str()
                .is_some_and(|name| replaced.contains(name));
            if !is_ours && entry.file_type().is_ok_and(|kind| kind.is_dir()) && copy.is_dir() {
                let _ = exchange_atomically(&entry.path(), &copy);
            }
        }
    }

    /// Empties and removes `old`, moving to `target` whatever was saved in it too late to be linked.
    pub fn retire(&self, old: &Path, target: &Path) -> io::Result<()> {
        self.retire_folder(old, target, Path::new(""))
    }

    fn retire_folder(&self, old: &Path, target: &Path, folder: &Path) -> io::Result<()> {
        make_writable(&old.join(folder));
        for entry in old.join(folder).read_dir()? {
            let entry = entry?;
            let (relative, ours) = (folder.join(entry.file_name()), entry.metadata()?);
            let (from, to) = (entry.path(), target.join(&relative));
            let theirs = to.symlink_metadata().ok();
            let was_linked =
                |metadata: &Metadata| self.linked.contains(&version(&relative, metadata));
            let is_listed = relative
                .to_str()
                .is_some_and(|name| self.replaced.contains(name));
            let is_same = theirs
                .as_ref()
                .is_some_and(|theirs| inode(&ours).is_some() && inode(&ours) == inode(theirs));

            if ours.is_dir()
                && (is_listed || theirs.as_ref().map_or(was_linked(&ours), Metadata::is_dir))
            {
                self.retire_folder(old, target, &relative)?;
            } else if !ours.is_dir() && (is_listed || is_same || was_linked(&ours)) {
                fs::remove_file(from)?;
            } else {
                fs::create_dir_all(target.join(folder))?;
                let is_stale =
                    |theirs: &Metadata| !theirs.is_dir() && !ours.is_dir() && was_linked(theirs);
                match theirs.as_ref().is_none_or(is_stale) {
                    true => fs::rename(from, to)?,
                    false => keep_both(&from, &to)?,
                }
            }
        }
        fs::remove_dir(old.join(folder))
    }
}

/// Both sides of the swap have new work under one name.
fn keep_both(from: &Path, taken: &Path) -> io::Result<()> {
    let mut names =
        (1_u64..).map(|number| taken.with_added_extension(format!("recovered-{number}")));
    let free = names.find(|name| name.symlink_metadata().is_err());
    fs::rename(from, free.ok_or(io::ErrorKind::AlreadyExists)?)
}

/// Lets a copy of a read-only folder be emptied. If it cannot be, the removal says so.
pub(super) fn make_writable(folder: &Path) {
    #[cfg(unix)]
    if let Ok(metadata) = folder.metadata() {
        use std::os::unix::fs::PermissionsExt;
        let mode = metadata.permissions().mode() | 0o700;
        let _ = fs::set_permissions(folder, fs::Permissions::from_mode(mode));
    }
}
