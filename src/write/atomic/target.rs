//! Whether a folder may be written, and which of its files an earlier output owns.

use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::{input_file, refusal};
use crate::message::{flag, message};
use crate::output_files::{MANIFEST_FILE, SQL_FILE};
use crate::text::quoted;
use crate::write::manifest::{NEWEST_VERSION, is_plain_name};
use crate::{Error, Result};

/// A place that may be written.
pub(crate) struct Target {
    /// As the user gave it, for messages.
    pub(super) given: PathBuf,
    pub(super) resolved: PathBuf,
    pub(super) exists: bool,
    /// The files of the earlier output.
    pub(super) replaced: HashSet<String>,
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
                "name a folder",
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
                "name a new folder inside it, such as ./parts",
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
                message!(
                    "name another, or add {} to replace an earlier output; other files stay",
                    flag("force")
                ),
            ));
        }
        target.replaced = earlier_output(path)?;
        for input in inputs
            .iter()
            .filter_map(|input| input_file(input).canonicalize().ok())
        {
            let name = input
                .strip_prefix(&target.resolved)
                .unwrap_or(&input)
                .to_string_lossy();
            if target.replaced.contains(&*name) {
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
            .is_none_or(|version| version > NEWEST_VERSION)
    {
        return Err(refusal(
            &path,
            "this is not a manifest that this release can read, so it is unknown which files may be replaced",
            "name another folder, or remove this one yourself",
        ));
    }
    let list = |key: &str| manifest[key].as_array().into_iter().flatten();
    let others = ["missing", "extra", "spellings", "respelled"].map(|key| &manifest[key]);
    let entries = || list("components").chain(others);
    let mut parts = Vec::new();
    for entry in entries() {
        parts.extend(folder_of_parts(folder, entry)?);
    }
    let tables = entries().map(|entry| &entry["file"]);
    let listed = tables.chain(list("files")).filter_map(|name| name.as_str());
    let implied = [MANIFEST_FILE]
        .into_iter()
        .chain(manifest["components"].is_array().then_some(SQL_FILE));
    Ok(listed
        .chain(implied)
        .filter(|name| is_plain_name(name) && !folder.join(name).is_dir())
        .map(String::from)
        .chain(parts)
        .collect())
}

/// The folder of an entry that has parts, and its files. It is replaced whole, so it must hold nothing else.
fn folder_of_parts(output: &Path, entry: &serde_json::Value) -> Result<Vec<String>> {
    let (Some(name), Some(parts)) = (entry["file"].as_str(), entry["parts"].as_array()) else {
        return Ok(Vec::new());
    };
    let folder = output.join(name);
    if !is_plain_name(name) || folder.is_symlink() || !folder.is_dir() {
        return Ok(Vec::new());
    }
    let failure = |error| Error::io("read it", error).in_file(&folder);
    let mut owned = vec![name.to_owned()];
    for found in folder.read_dir().map_err(failure)? {
        let found = found.map_err(failure)?;
        let file = found.file_name().to_string_lossy().into_owned();
        if !parts.iter().any(|part| *part == file) || found.path().is_dir() {
            return Err(refusal(
                &found.path(),
                "this lies among the parts of a table, and no earlier manifest lists it",
                "move it, or name another folder",
            ));
        }
        owned.push(Path::new(name).join(file).to_string_lossy().into_owned());
    }
    Ok(owned)
}
