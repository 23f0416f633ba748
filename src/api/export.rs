//! Writing a result as a database, a workbook or a page.

pub use crate::write::{Exports, SqlDialect};
