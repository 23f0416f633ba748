//! Undo joins: find the smaller tables whose Cartesian product, or join on shared columns, is
//! exactly a given table.
//!
//! ```
//! use std::sync::Arc;
//! use tabdecomp::arrow::array::{ArrayRef, Int32Array, RecordBatch, StringArray};
//! use tabdecomp::{Options, Table, decompose};
//!
//! let colour: ArrayRef = Arc::new(StringArray::from(vec!["red", "red", "blue", "blue"]));
//! let size: ArrayRef = Arc::new(Int32Array::from(vec![38, 40, 38, 40]));
//! let batch = RecordBatch::try_from_iter([("colour", colour), ("size", size)])?;
//!
//! let table = Table::from_batches(batch.schema(), [batch])?;
//! let result = decompose(&table, &Options::new())?;
//!
//! let [colours, sizes] = result.components() else { panic!("expected two components") };
//! assert_eq!(colours.column_names(), ["colour"]);
//! assert_eq!(sizes.to_batches()?[0].num_rows(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Table::read`] loads CSV, Parquet or a workbook, [`Decomposition::write`] writes a folder, and
//! [`join`] streams the table back from one. [`verify`] compares a folder with a table, [`grid`]
//! finds what a panel lacks, [`cover`] writes a table as a union of products, and a [`Progress`]
//! watches or cancels any of these. The [`poly`] module factors Boolean polynomials.
//!
//! With `default-features = false` the command line's dependencies are left out.

mod api;
mod describe;
mod disjoint;
mod error;
mod factor;
mod intern;
mod message;
mod normalize;
mod output_files;
pub mod poly;
mod progress;
mod read;
mod rebuild;
mod schedule;
mod search;
mod table;
pub mod text;
mod value;
mod write;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

/// The release of Arrow whose batches this crate takes and gives.
pub use arrow;

pub use api::*;
pub use describe::{Description, Finding, Topic};
pub use error::{Error, ErrorKind, Result};
pub use factor::Link;
pub use poly::Algorithm;
pub use progress::{Progress, Stage};
pub use read::{Format, Ragged, ReadOptions};
pub use rebuild::{Difference, Fault, JoinOptions, Verdict};
pub use search::{
    Amount, Cause, Cell, Conflict, Decisions, Departure, Design, Hint, InflatedSum, Options,
    Reason, SchemaTable, Union,
};
pub use write::{Axis, Entry, Exports, GridReport, JoinEntry, Manifest, SqlDialect, WriteOptions};
