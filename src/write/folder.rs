//! An output folder that appears whole or not at all.
//!
//! 1. Write everything into a hidden folder beside the target.
//! 2. Link into it whatever the old folder holds that its manifest does not list.
//! 3. Swap the two in one step, and delete the earlier output.
//!
//! Invariant: at every moment the target is the old folder or the new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use tempfile::TempDir;

use super::checksum::Summing;
use super::manifest::{FORMAT_VERSION, is_plain_name};
use super::swap::{exchange, link_tree, retire};
use super::write_error;
use crate::output_files::{MANIFEST_FILE, SQL_FILE};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

const STAGING_PREFIX: &str = ".tabdecomp-unfinished-";

/// A place that may be written.
pub(crate) struct Target {
    /// As the user gave it, for messages.
    given: PathBuf,
    resolved: PathBuf,
    exists: bool,
    /// The files of the earlier output.
    replaced: HashSet<String>,
}

pub(super) struct Staging {
    target: Target,
    folder: TempDir,
    /// Held while the folder is in use, so that a later run can tell a leftover from live work.
    _lock: Option<File>,
}

fn refusal(path: &Path, cause: impl Into<String>, remedy: &str) -> Error {
    Error::new(ErrorKind::Output, cause)
        .in_file(path)
        .remedy(remedy)
}

impl Target {
    /// Refuses a target where something would be lost. `inputs` are never replaced.
    pub fn check(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<Self> {
        let failure = |error| Error::io("use it as the output folder", error).in_file(path);
        let mut target = Self {
            given: path.into(),
            resolved: std::path::absolute(path).map_err(failure)?,
            exists: path.exists(),
            replaced: HashSet::default(),
        };
        if path.as_os_str() == "-" {
            return Err(refusal(
                path,
                "the output is a folder, which cannot go to standard output",
                "name a folder, or use --json for the manifest",
            ));
        }
        if !target.exists {
            return match path.is_symlink() {
                true => Err(refusal(
                    path,
                    "this is a link to nothing",
                    "name another folder",
                )),
                false => Ok(target),
            };
        }
        if !path.is_dir() {
            return Err(refusal(
                path,
                "this is a file, and the output is a folder",
                "name a new or empty folder",
            ));
        }
        target.resolved = path.canonicalize().map_err(failure)?;
        if std::env::current_dir()
            .and_then(fs::canonicalize)
            .is_ok_and(|current| current.starts_with(&target.resolved))
        {
            return Err(refusal(
                path,
                "the output folder is replaced in one step, so it cannot be or hold the current folder",
                "name a new folder inside it, such as --out parts",
            ));
        }
        if path.metadata().map_err(failure)?.permissions().readonly() {
            return Err(refusal(
                path,
                "the folder is read-only",
                "make it writable, or name another",
            ));
        }
        if !force && path.read_dir().map_err(failure)?.next().is_some() {
            return Err(refusal(
                path,
                "the folder is not empty",
                "name another, or add --force to replace an earlier output; other files stay",
            ));
        }
        target.replaced = earlier_output(path)?;
        for input in inputs.iter().filter_map(|input| {
            if input == "-" {
                Path::new("/dev/stdin")
            } else {
                input
            }
            .canonicalize()
            .ok()
        }) {
            let name = input.file_name().unwrap_or_default().to_string_lossy();
            if input.parent() == Some(&target.resolved) && target.replaced.contains(&*name) {
                return Err(refusal(
                    path,
                    format!(
                        "replacing this output would delete the input {}",
                        quoted(&name)
                    ),
                    "name another folder",
                ));
            }
        }
        Ok(target)
    }

    pub(super) fn stage(self) -> Result<Staging> {
        let failure = |error| Error::io("create it", error).in_file(&self.given);
        let parent = self.resolved.parent().unwrap_or(&self.resolved);
        fs::create_dir_all(parent).map_err(failure)?;
        let prefix = format!(
            "{STAGING_PREFIX}{:08x}-",
            crc32fast::hash(self.resolved.as_os_str().as_encoded_bytes())
        );
        remove_leftovers(parent, &prefix);
        let folder = tempfile::Builder::new()
            .prefix(&prefix)
            .tempdir_in(parent)
            .map_err(|error| failure(without_path(error)))?;
        Ok(Staging {
            _lock: File::open(folder.path())
                .ok()
                .filter(|lock| lock.try_lock().is_ok()),
            target: self,
            folder,
        })
    }
}

/// `tempfile` names its hidden path in errors, which means nothing to the user.
pub(super) fn without_path(error: io::Error) -> io::Error {
    error.kind().into()
}

/// The files that the manifest in `folder` lists, and the manifest itself.
fn earlier_output(folder: &Path) -> Result<HashSet<String>> {
    let path = folder.join(MANIFEST_FILE);
    if !path.is_file() {
        return Ok(HashSet::default());
    }
    let text = fs::read(&path).map_err(|error| Error::io("read it", error).in_file(&path))?;
    let manifest: serde_json::Value = serde_json::from_slice(&text).unwrap_or_default();
    let is_ours = manifest["components"].is_array() || manifest["axes"].is_array();
    if !is_ours
        || manifest["format_version"]
            .as_u64()
            .is_none_or(|version| version > FORMAT_VERSION)
    {
        return Err(refusal(
            &path,
            "this is not a manifest that this release can read, so it is unknown which files may be replaced",
            "name another folder, or remove this one yourself",
        ));
    }
    let list = |key: &str| manifest[key].as_array().into_iter().flatten();
    let tables = list("components")
        .chain([&manifest["missing"], &manifest["extra"]])
        .map(|entry| &entry["file"]);
    let listed = tables.chain(list("files")).filter_map(|name| name.as_str());
    let implied = [MANIFEST_FILE]
        .into_iter()
        .chain(manifest["components"].is_array().then_some(SQL_FILE));
    Ok(listed
        .chain(implied)
        .filter(|name| is_plain_name(name) && !folder.join(name).is_dir())
        .map(String::from)
        .collect())
}

/// Deletes what killed runs left for the same target: their own files, and second links to the user's.
fn remove_leftovers(parent: &Path, prefix: &str) {
    for entry in parent.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(prefix)
            && let Ok(lock) = File::open(entry.path())
            && lock.try_lock().is_ok()
        {
            // A leftover that cannot be removed does no harm.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

impl Staging {
    /// Writes one file, and returns its checksum.
    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<String> {
        let write = || {
            let file = File::create_new(self.folder.path().join(name)).map_err(write_error)?;
            let mut out = Summing::new(BufWriter::new(file));
            fill(&mut out)?;
            out.flush().map_err(write_error)?;
            Ok::<_, Error>(out.checksum())
        };
        write().map_err(|error| error.in_file(self.target.given.join(name)))
    }

    pub fn write_text(&self, name: &str, text: &str) -> Result<()> {
        self.write(name, |out| {
            out.write_all(text.as_bytes()).map_err(write_error)
        })
        .map(drop)
    }

    pub fn commit(self) -> Result<()> {
        let (target, new) = (&self.target, self.folder.path());
        let failure = |error: io::Error| {
            let is_mount = matches!(
                error.kind(),
                io::ErrorKind::ResourceBusy | io::ErrorKind::CrossesDevices
            );
            let error = Error::io("put the new folder in its place", error).in_file(&target.given);
            if is_mount {
                error.remedy("a mount point cannot be replaced: name a new folder inside it")
            } else {
                error
            }
        };
        if !target.exists {
            return fs::rename(new, &target.resolved).map_err(failure);
        }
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
                return Err(refusal(
                    &given,
                    "this file is in the way, and no earlier manifest lists it",
                    "move it, or name another folder",
                ));
            }
            link_tree(&target.resolved.join(&name), &new.join(&name)).map_err(|error| {
                Error::io("keep it in the new folder", error)
                    .in_file(&given)
                    .remedy("move it, or name another folder")
            })?;
        }
        fs::set_permissions(
            new,
            target.resolved.metadata().map_err(failure)?.permissions(),
        )
        .map_err(failure)?;
        exchange(new, &target.resolved).map_err(failure)?;

        let old = self.folder.keep();
        let unlisted = |error: io::Error| {
            if error.kind() == io::ErrorKind::NotFound {
                Ok(())
            } else {
                Err(error)
            }
        };
        let removed = target
            .replaced
            .iter()
            .try_for_each(|name| fs::remove_file(old.join(name)).or_else(unlisted));
        // The new folder is in place, so the job is done. What cannot be tidied now goes with the next run.
        let _ = removed.and_then(|()| retire(&old, &target.resolved));
        Ok(())
    }
}
