//! What becomes of the cells that depart from their keys.
//!
//! 1. `verdict` says of each departure whether it is a slip, a suspect, a change or a clash. It asks
//!    how alike the two values are, whether a date orders them, and how much `dirt` the table has.
//!    The rest of the column breaks `ties`.
//! 2. `key_typos`, `labels` and `first_rows` find the slips that no majority within a key shows.
//! 3. `mender` mends the slips, unless a person's `decisions` say otherwise, and lists everything.
//! 4. `versions` lets a table keep the columns that still depart.
//!
//! An engine's table is judged by an `excerpt` of it.
//!
//! Invariant: no cell changes unless that was asked for, and every change is in a conflict.

mod decisions;
mod dirt;
mod excerpt;
mod first_rows;
mod key_typos;
mod labels;
mod mender;
mod ties;
mod verdict;
mod versions;

pub use self::decisions::Decisions;
pub(super) use self::dirt::noise;
pub(crate) use self::excerpt::{Excerpt, dates_in};
pub(super) use self::first_rows::{filled_once_per_key, filled_only_at_first};
pub(super) use self::mender::Mender;
pub(crate) use self::versions::Version;
pub(super) use self::versions::{VersionNames, add_versions};
