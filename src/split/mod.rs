//! Splitting tables and joining them back. Nothing here knows about files.

mod auto;
mod certify;
mod decompose;
mod defect;
mod explain;
mod factor;
pub(crate) mod grid;
mod hint;
mod join;
mod kind;
mod lattice;
mod options;
mod partition;
mod tree;
mod weigh;
mod work;

pub(crate) use decompose::{Part, Split, decompose, prepare};
pub(crate) use explain::{ends_in_total, reasons, total_spoils_split};
pub(crate) use hint::{Hint, hints};
pub(crate) use join::Join;
pub use options::{Amount, Options};
pub(crate) use tree::{Link, Shape, join_tree};
