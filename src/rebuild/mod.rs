//! From an output folder back to its table.

mod earlier;
mod folder;
mod output;
mod parts;
mod verdict;
mod verify;

pub(crate) use folder::Folder;
pub use output::JoinOptions;
pub(crate) use output::{join_to_file, join_to_writer};
pub use verdict::{Difference, Fault, Verdict};
pub(crate) use verify::verify;
