//! The heuristic searches. They only propose: `factor` certifies what they find.

pub(crate) mod cover;
mod decompose;
mod defect;
mod design;
pub(crate) mod grid;
mod hint;
mod options;
mod profile;
mod reasons;
mod schema;
mod total;
mod work;

pub use decompose::Union;
pub(crate) use decompose::{Split, decompose, prepare};
pub use design::Design;
pub(crate) use design::{
    DeclaredChild, DeclaredEntity, DeclaredReference, DeclaredSteps, ItemLookup, ORDER_NAMES,
    TYPE_SECTIONS, TypeSection, role_version,
};
pub(crate) use hint::hints;
pub use hint::{Hint, SchemaTable};
pub(crate) use options::owned;
pub use options::{Amount, Options};
pub(crate) use reasons::reason;
pub use reasons::{Cell, Reason};
pub(crate) use schema::inflated_sums;
pub use schema::{Cause, Conflict, Decisions, Departure, InflatedSum};
pub(crate) use schema::{
    Excerpt, Settled, Version, dates_in, explain, misfit, renumbered, row_place,
};
pub(crate) use total::{TOTAL_NOTE, TotalSigns};
