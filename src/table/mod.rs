//! Tables in memory: interned columns, and grouping and projection over them.
//!
//! ```text
//! city     Grouping (one narrow code a row)     Dictionary (one value a code)
//! Oslo     0                                    0  Oslo
//! Lima     1                                    1  Lima
//! Oslo     0
//! ```
//!
//! A variable of the table's polynomial is a pair (column, code). Codes are numbered in order of
//! first appearance, so nothing downstream depends on hashing or on threads.

mod batch;
mod builder;
mod codes;
mod column;
mod convert;
mod cross;
mod dictionary;
mod grouping;
mod index;
mod members;
pub(crate) mod nested;
mod order;
mod print;
mod relation;
mod select;
mod text_builder;
mod translation;
pub(crate) mod types;
mod values;
mod views;

pub(crate) use batch::{Batch, Stream, batch_rows};
pub(crate) use builder::ColumnBuilder;
pub(crate) use codes::{Code, Codes, with_codes};
pub(crate) use column::Column;
pub(crate) use dictionary::Dictionary;
pub(crate) use grouping::Grouping;
pub(crate) use index::{ABSENT, RowIndex};
pub(crate) use members::Members;
pub(crate) use order::Order;
pub(crate) use relation::{MOST_COLUMNS, Relation, check_size};
pub(crate) use select::positions_of;
pub(crate) use text_builder::TextBuilder;
pub(crate) use translation::Translation;
