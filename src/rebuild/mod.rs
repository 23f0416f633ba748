//! From an output folder back to its table.

mod folder;
mod verify;

pub(crate) use folder::Folder;
pub(crate) use verify::{Difference, Verdict, verify};
