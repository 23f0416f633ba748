//! Commands for the user to copy, with their text quoted for the shell.

use crate::text::printable;

pub(super) fn option(name: &str, value: &str) -> String {
    format!(
        "{name}{}{}",
        if value.starts_with('-') { '=' } else { ' ' },
        shell_word(value)
    )
}

/// `text` as one word of a shell command.
pub(super) fn shell_word(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_-./,:@%+".contains(c))
    {
        text.into()
    } else if printable(text) == text {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("$'{}'", text.as_bytes().escape_ascii())
    }
}

/// A path as one word, which cannot be taken for an option.
pub(super) fn path_word(path: &std::path::Path) -> String {
    match path.to_string_lossy() {
        name if name.starts_with('-') && name != "-" => shell_word(&format!("./{name}")),
        name => shell_word(&name),
    }
}
