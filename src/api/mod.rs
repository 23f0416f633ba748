//! The library's public face for tables: thin wrappers that keep the inner types free to change.

mod append;
mod cover;
mod decomposition;
mod external;
mod external_normalize;
mod folder;
mod grid;
mod handover;
mod normalize;
mod table;

pub use cover::{Block, Cover, CoverOptions, cover};
pub use decomposition::{Decomposition, decompose};
pub use external::{ExternalSplit, Findings, FoundTable, TableFiles};
pub use external_normalize::{DepartingKeys, ExternalNormalizer, StoredFindings};
pub use folder::{Folder, VerifyOptions, join, verify};
pub use grid::*;
pub use handover::{CopyFolder, EngineInput};
pub use normalize::{NormalizeOptions, normalize};
pub use table::{Table, read_text};
