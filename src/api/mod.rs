//! The library's public face for tables: thin wrappers that keep the inner types free to change.

mod decomposition;
mod folder;
mod grid;
mod table;

pub use decomposition::{Decomposition, decompose};
pub use folder::{Folder, VerifyOptions, join, verify};
pub use grid::*;
pub use table::{Table, read_text};
