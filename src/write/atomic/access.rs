//! Giving a new file or folder the owner, group, mode and ACLs of the one that it replaces.

use std::fs;
use std::path::Path;

/// Copies what the system allows, and returns the names of what it does not.
pub(super) fn copy_access(from: &Path, to: &Path) -> std::io::Result<Vec<&'static str>> {
    let model = from.metadata()?;
    #[allow(unused_mut, reason = "only Unix has owners and ACLs to lose")]
    let mut lost = Vec::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        let ours = to.metadata()?;
        if ours.gid() != model.gid() && chown(to, None, Some(model.gid())).is_err() {
            lost.push("group");
        }
        if ours.uid() != model.uid() && chown(to, Some(model.uid()), None).is_err() {
            lost.push("owner");
        }
    }
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    if !attributes::copy(from, to) {
        lost.push("ACLs or extended attributes");
    }
    // Last, since a change of owner clears the set-group-id bit.
    fs::set_permissions(to, model.permissions())?;
    Ok(lost)
}

/// The sentence for what [`copy_access`] could not keep.
pub(super) fn note_on(lost: &[&str], what: &str) -> Option<String> {
    let lost = (!lost.is_empty()).then(|| lost.join(" and "))?;
    Some(format!(
        "this user may not give the new {what} the {lost} of the old one"
    ))
}

/// Extended attributes, which on Linux hold the ACLs.
#[cfg(any(target_os = "linux", target_os = "macos"))]
mod attributes {
    use std::path::Path;

    use rustix::fs::{XattrFlags, getxattr, listxattr, removexattr, setxattr};

    /// The most that Linux allows for a list or a value.
    const LONGEST: usize = 1 << 16;

    fn names(path: &Path) -> Vec<Vec<u8>> {
        let mut list = vec![0; LONGEST];
        // A file system without attributes has none to lose.
        let length = listxattr(path, &mut list[..]).unwrap_or(0);
        let names = list[..length].split(|&byte| byte == 0);
        names
            .filter(|name| !name.is_empty())
            .map(Vec::from)
            .collect()
    }

    fn value(path: &Path, name: &[u8]) -> Option<Vec<u8>> {
        let mut value = vec![0; LONGEST];
        let length = getxattr(path, name, &mut value[..]).ok()?;
        value.truncate(length);
        Some(value)
    }

    /// Returns whether all were copied.
    pub fn copy(from: &Path, to: &Path) -> bool {
        let wanted = names(from);
        let mut is_whole = true;
        for name in names(to) {
            // An ACL inherited from the parent would let in people whom the old one kept out.
            if name.starts_with(b"system.posix_acl") && !wanted.contains(&name) {
                is_whole &= removexattr(to, &name[..]).is_ok();
            }
        }
        for name in &wanted {
            is_whole &= value(from, name).is_some_and(|wanted| {
                value(to, name).as_ref() == Some(&wanted)
                    || setxattr(to, &name[..], &wanted, XattrFlags::empty()).is_ok()
            });
        }
        is_whole
    }
}
