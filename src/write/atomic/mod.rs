//! Outputs that appear whole or not at all, and cost nobody a file of their own.

mod access;
mod file;
mod folder;
mod journal;
mod swap;
mod target;
mod workspace;

pub(crate) use file::{StagedFile, check_file, write_file};
pub(crate) use folder::Staging;
pub(crate) use target::Target;

use std::path::Path;

use crate::message::Message;
use crate::{Error, ErrorKind};

pub(super) fn refusal(path: &Path, cause: impl Into<Message>, remedy: impl Into<Message>) -> Error {
    Error::new(ErrorKind::Output, cause)
        .in_file(path)
        .remedy(remedy)
}

/// The file behind an input's path. Standard input may be redirected from one that an output would replace.
pub(super) fn input_file(path: &Path) -> &Path {
    if path == "-" {
        Path::new("/dev/stdin")
    } else {
        path
    }
}
