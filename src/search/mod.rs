//! The heuristic searches. They only propose: `factor` certifies what they find.

mod decompose;
mod defect;
pub(crate) mod grid;
mod hint;
mod options;
mod profile;
mod reasons;
mod schema;
mod work;

pub(crate) use decompose::{Split, decompose, prepare};
pub(crate) use hint::{Hint, hints};
pub use options::{Amount, Options};
pub(crate) use reasons::{ends_in_total, reasons, total_spoils_split};
