//! Reading delimited text.
//!
//! 1. `sniff` finds the delimiter, the dialect and the header from the first lines, and
//!    `short_rows` whether rows leave out their last fields.
//! 2. `rewrite` turns any other dialect into ordinary CSV, which itself passes untouched.
//! 3. `blocks` cuts the stream at record ends, following quotes exactly.
//! 4. `scan` finds a regular block's fields with vector instructions; any other block goes
//!    through the `csv` crate in `parse`, which also reports faults.
//! 5. `load` interns the fields, on all threads. If `other_dialects` finds a better dialect for a troubled
//!    block, it stops, and the caller makes another `Attempt`.
//!
//! Invariant: the values are those that the `csv` crate reads, at any block size or thread count.

mod advice;
mod attempt;
mod block_order;
mod blocks;
mod buffer;
mod dialect;
mod fault;
mod frame;
mod load;
mod masks;
mod other_dialects;
mod parse;
mod pieces;
mod preamble;
mod reading;
mod records;
mod rewrite;
mod rules;
mod scan;
mod short_rows;
mod sniff;
mod table;
mod tally;
#[cfg(test)]
mod tests;

pub(super) use attempt::Attempt;
pub(super) use dialect::Dialect;
pub(super) use pieces::{read_exact_in_pieces, read_in_pieces};
pub(super) use table::{empty_file, read, read_exact};
