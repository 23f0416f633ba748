//! The folder that a result has appended to, which it may replace unasked, along with its exports.

use std::path::{Path, PathBuf};

use super::atomic::{Staging, refusal};
use super::checksum::checksum_of;
use super::exports::resolved;
use super::{Manifest, WriteOptions};
use crate::Result;
use crate::output_files::MANIFEST_FILE;

#[derive(Clone, Debug)]
pub(crate) struct EarlierFolder {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// Of the manifest's file, when it was read.
    pub checksum: String,
}

/// The way from `folder` to `file`, so that the two can move together.
pub(super) fn path_from(folder: &Path, file: &Path) -> String {
    let [folder, file] = [folder, file].map(resolved);
    let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".into());
    Vec::from_iter(up.chain(file.iter().skip(shared).map(|step| step.to_string_lossy()))).join("/")
}

impl WriteOptions {
    fn appended_at(&self, folder: &Path) -> Option<&EarlierFolder> {
        self.earlier
            .as_deref()
            .filter(|earlier| resolved(&earlier.path) == resolved(folder))
    }

    pub(super) fn replaces_folder(&self, folder: &Path) -> bool {
        self.force || self.appended_at(folder).is_some()
    }

    pub(super) fn replaces_file(&self, file: &Path) -> bool {
        let has_exported = |earlier: &EarlierFolder| {
            let (path, mut loads) = (
                path_from(&earlier.path, file),
                earlier.manifest.loads.iter(),
            );
            loads.any(|load| load.exports.contains(&path))
        };
        self.force || self.earlier.as_deref().is_some_and(has_exported)
    }

    /// Refuses to replace a folder that has gained rows since it was read. `staging` holds its lock.
    pub(super) fn check_is_current(&self, staging: &Staging, folder: &Path) -> Result<()> {
        let now = || checksum_of(&staging.earlier(MANIFEST_FILE)?).ok();
        match self.appended_at(folder) {
            Some(earlier) if now().as_ref() != Some(&earlier.checksum) => Err(refusal(
                folder,
                "another run has changed it since it was read",
                "append again",
            )),
            _ => Ok(()),
        }
    }
}
