//! An output folder that appears whole or not at all.
//!
//! 1. Lock the target, and only then read which of its files may be replaced.
//! 2. Write everything into a hidden folder beside it, and force that to disk.
//! 3. Link into it whatever the old folder holds that its manifest does not list.
//! 4. Swap the two in one step, and retire the old one.
//!
//! Invariant: at every moment the target is the old folder or the new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::access::{copy_access, note_on};
use super::journal::Journal;
use super::refusal;
use super::swap::{exchange, sync_file, sync_folder};
use super::target::Target;
use super::workspace::Workspace;
use crate::output_files::SCHEMA_FILE;
use crate::write::checksum::{Summing, checksum_of};
use crate::write::{Cancellable, write_error};
use crate::{Error, Progress, Result};

pub(crate) struct Staging {
    target: Target,
    workspace: Workspace,
    progress: Progress,
    /// What the new folder cannot keep of the old one.
    pub note: Option<String>,
}

impl Staging {
    /// Refuses a target where something would be lost. `inputs` are never replaced.
    pub fn begin(
        path: &Path,
        force: bool,
        inputs: &[PathBuf],
        progress: &Progress,
    ) -> Result<Self> {
        let place = Target::check(path, force, inputs)?.resolved;
        let workspace = Workspace::lock(&place, path, progress)?;
        // Another run may have written it in the meantime.
        let target = Target::check(path, force, inputs)?;
        let failure = |error| Error::io("create it", error).in_file(path);
        fs::create_dir(workspace.staged()).map_err(failure)?;
        // Before any file, so that each inherits the folder's group and ACLs.
        let lost = match target.exists {
            true => copy_access(&target.resolved, &workspace.staged()).map_err(failure)?,
            false => Vec::new(),
        };
        Ok(Self {
            target,
            workspace,
            progress: progress.clone(),
            note: note_on(&lost, "folder"),
        })
    }

    /// Writes one file, and returns its checksum.
    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<String> {
        let write = || {
            let file = File::create_new(self.workspace.staged().join(name)).map_err(write_error)?;
            let mut out = Summing::new(BufWriter::new(Cancellable(&file, &self.progress)));
            fill(&mut out)?;
            out.flush()
                .and_then(|()| sync_file(&file))
                .map_err(write_error)?;
            Ok::<_, Error>(out.checksum())
        };
        write().map_err(|error| {
            self.progress
                .or_cancelled(error.in_file(self.target.given.join(name)))
        })
    }

    /// Where the files lie until the commit.
    pub fn path(&self) -> PathBuf {
        self.workspace.staged()
    }

    /// Forces to disk a file that another program wrote, and returns its checksum.
    pub fn adopt(&self, name: &str) -> Result<String> {
        let path = self.path().join(name);
        let adopt = || {
            sync_file(&File::options().write(true).open(&path)?)?;
            sync_folder(path.parent().unwrap_or(&path))?;
            checksum_of(&path)
        };
        adopt().map_err(|error| write_error(error).in_file(self.target.given.join(name)))
    }

    pub fn write_text(&self, name: &str, text: &str) -> Result<()> {
        self.write(name, |out| {
            out.write_all(text.as_bytes()).map_err(write_error)
        })
        .map(drop)
    }

    /// Where the folder that is being replaced has this name, if it does.
    pub fn earlier(&self, name: &str) -> Option<PathBuf> {
        let path = self.target.resolved.join(name);
        path.symlink_metadata().is_ok().then_some(path)
    }

    pub fn commit(self) -> Result<()> {
        self.prepare()?;
        self.progress.check()?;
        self.swap()?;
        if self.target.exists {
            Journal::restore_subfolders(&self.path(), &self.target.resolved, &self.target.replaced);
        }
        Ok(())
    }

    fn prepare(&self) -> Result<()> {
        let (target, new) = (&self.target, self.workspace.staged());
        let failure = |error| self.failure(error);
        if target.exists {
            let mut journal = Journal::new(&new, target.replaced.clone()).map_err(failure)?;
            for entry in target.resolved.read_dir().map_err(failure)? {
                let name = entry.map_err(failure)?.file_name();
                if name
                    .to_str()
                    .is_some_and(|name| target.replaced.contains(name))
                {
                    continue;
                }
                let given = target.given.join(&name);
                if new.join(&name).symlink_metadata().is_ok() {
                    if name == SCHEMA_FILE && hold_the_same(&new.join(&name), &given) {
                        // The schema that the split follows: the user's own file takes its place.
                        fs::remove_file(new.join(&name)).map_err(failure)?;
                    } else {
                        return Err(refusal(
                            &given,
                            "this file is in the way, and no earlier manifest lists it",
                            "move it, or name another folder",
                        ));
                    }
                }
                journal
                    .link(&target.resolved, &new, Path::new(&name))
                    .map_err(|error| {
                        Error::io("keep it in the new folder", error)
                            .in_file(&given)
                            .remedy("move it, or name another folder")
                    })?;
            }
            journal.save(&self.workspace.journal()).map_err(failure)?;
        }
        sync_folder(&new).map_err(failure)
    }

    fn swap(&self) -> Result<()> {
        let (new, place) = (self.workspace.staged(), &self.target.resolved);
        let swapped = match self.target.exists {
            true => exchange(&new, place),
            false => fs::rename(&new, place),
        };
        swapped.map_err(|error| self.failure(error))?;
        // The new folder is in place, so the job is done whatever this says.
        let _ = sync_folder(place.parent().unwrap_or(place));
        Ok(())
    }

    fn failure(&self, error: io::Error) -> Error {
        let is_mount = matches!(
            error.kind(),
            io::ErrorKind::ResourceBusy | io::ErrorKind::CrossesDevices
        );
        let error = Error::io("put the new folder in its place", error).in_file(&self.target.given);
        if is_mount {
            error.remedy("a mount point cannot be replaced: name a new folder inside it")
        } else {
            error
        }
    }
}

fn hold_the_same(one: &Path, other: &Path) -> bool {
    matches!((fs::read(one), fs::read(other)), (Ok(one), Ok(other)) if one == other)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// As editors save: a new file, renamed over the old one.
    fn save(path: &Path, text: &str) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path.with_extension("tmp"), text).unwrap();
        fs::rename(path.with_extension("tmp"), path).unwrap();
    }

    fn begin(out: &Path) -> Staging {
        let staging = Staging::begin(out, true, &[], &Progress::new()).unwrap();
        let manifest = r#"{"format_version": 1, "components": []}"#;
        staging.write_text("manifest.json", manifest).unwrap();
        staging
    }

    #[test]
    fn work_on_either_side_of_the_swap_survives_a_kill() {
        for is_killed in [false, true] {
            let root = tempfile::tempdir().unwrap();
            let out = root.path().join("out");
            for name in [
                "before",
                "after",
                "both",
                "deleted",
                "appended",
                "sub/before",
                "sub/kept",
            ] {
                save(&out.join(name), "old");
            }
            let staging = begin(&out);
            staging.prepare().unwrap();
            for name in ["before", "both", "added", "sub/before", "new/added"] {
                save(&out.join(name), "early");
            }
            fs::write(out.join("appended"), "in place").unwrap();
            staging.swap().unwrap();
            save(&out.join("after"), "late");
            save(&out.join("both"), "late");
            fs::remove_file(out.join("deleted")).unwrap();
            if is_killed {
                staging.workspace.abandon();
                begin(&out).commit().unwrap();
            } else {
                drop(staging);
            }

            let expected = [
                ("before", "early"),
                ("added", "early"),
                ("sub/before", "early"),
                ("new/added", "early"),
                ("sub/kept", "old"),
                ("appended", "in place"),
                ("after", "late"),
                ("both", "late"),
                ("both.recovered-1", "early"),
            ];
            for (name, text) in expected {
                assert_eq!(fs::read_to_string(out.join(name)).unwrap(), text, "{name}");
            }
            assert!(!out.join("deleted").exists());
            assert_eq!(root.path().read_dir().unwrap().count(), 1);
        }
    }

    #[test]
    fn a_kill_just_before_the_swap_leaves_nothing_of_the_new_output() {
        let root = tempfile::tempdir().unwrap();
        let out = root.path().join("out");
        save(&out.join("mine"), "old");
        let staging = begin(&out);
        staging.write_text("part.csv", "a\n").unwrap();
        staging.prepare().unwrap();
        staging.workspace.abandon();
        begin(&out).commit().unwrap();
        assert!(out.join("mine").exists() && !out.join("part.csv").exists());
        assert_eq!(root.path().read_dir().unwrap().count(), 1);
    }
}
