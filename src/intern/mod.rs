//! Numbering distinct values in order of first appearance: the hot loop of every reader.

mod backlog;
mod bytes;
mod keys;
mod words;

pub(crate) use backlog::{Backlog, Repeat};
pub(crate) use bytes::BytesInterner;
pub(crate) use keys::{Interner, Key, prefetch};

/// How many keys are gathered, so that their lookups overlap.
const LOOKUP_BATCH: usize = 128;

/// Where a value starts and ends in a buffer.
pub(crate) type Span = (usize, usize);
