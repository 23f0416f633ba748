//! Numbering distinct values in order of first appearance: the hot loop of every reader.

mod bytes;
mod keys;

pub(crate) use bytes::BytesInterner;
pub(crate) use keys::{Interner, Key};

/// How many lookups overlap their cache misses.
pub(crate) const LOOKUP_BATCH: usize = 128;
