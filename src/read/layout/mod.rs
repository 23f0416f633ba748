//! Where the table lies among the rows of a text file or a sheet, and what its columns are called.

mod columns;
mod header;
mod row;
mod tables;
mod titles;

pub(super) use columns::{finish, named};
pub(super) use header::more_header_rows;
pub(super) use row::{Row, SAMPLE_ROWS};
pub(super) use tables::{SecondTable, two_tables};
pub(super) use titles::header_position;
