//! The formula parsers, included by path so that fuzzing them needs no build of Arrow and Parquet.

#![allow(dead_code, unused_imports, reason = "the rest of the crate uses them")]

#[path = "../../src/disjoint.rs"]
mod disjoint;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/intern/mod.rs"]
mod intern;
#[path = "../../src/message.rs"]
mod message;
#[path = "../../src/poly/mod.rs"]
pub mod poly;
#[path = "../../src/text.rs"]
mod text;

mod check;

pub use check::check;
pub use error::{Error, ErrorKind, Result};
