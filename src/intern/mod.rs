//! Numbering distinct values in order of first appearance: the hot loop of every reader.

mod bytes;
mod keys;

pub(crate) use bytes::BytesInterner;
pub(crate) use keys::{Interner, Key};

/// How many keys are gathered, so that lookups can see what comes next.
const LOOKUP_BATCH: usize = 2048;
