//! Exact splitting and joining. Nothing here guesses, and nothing knows about files or wording.
//!
//! 1. `partition` learns which columns must stay together, from the identities that `weigh` tests,
//!    on a `slice` of the rows where that is enough.
//! 2. `certify` proves a partition lossless by counting its rows on a `lattice`.
//! 3. `finest` repeats the two until the proof holds.
//! 4. `given` does the same for a tree of tables that a search or a user proposes.
//! 5. `tree` arranges the components, and `join` puts them back together.
//! 6. `union` proves that some Cartesian products add up to a table.
//!
//! Invariant: a search may propose anything; only what is certified here becomes a result.

mod certify;
mod finest;
mod given;
mod join;
mod lattice;
mod odometer;
mod overlap;
mod partition;
mod slice;
mod tree;
mod union;
mod weigh;

pub(crate) use finest::{Factoring, Piece, cells, factor};
pub(crate) use given::{Obstacle, Outline, peeling_order, split_into};
pub(crate) use join::Join;
pub(crate) use lattice::{Block, Lattice, join_size};
pub(crate) use partition::Merger;
pub use tree::Link;
pub(crate) use tree::{Part, Shape, join_tree, links};
pub(crate) use union::{Fit, Product, certify_union, volume};
pub(crate) use weigh::Rows;
