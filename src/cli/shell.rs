//! Commands for the user to copy, with their text quoted for the shell.

use crate::text::shell_word;

pub(super) fn option(name: &str, value: &str) -> String {
    format!(
        "{name}{}{}",
        if value.starts_with('-') { '=' } else { ' ' },
        shell_word(value)
    )
}

/// A path as one word, which cannot be taken for an option.
pub(super) fn path_word(path: &std::path::Path) -> String {
    match path.to_string_lossy() {
        name if name.starts_with('-') && name != "-" => shell_word(&format!("./{name}")),
        name => shell_word(&name),
    }
}
