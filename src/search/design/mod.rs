//! A schema as a person writes it: `schema.toml`.

mod children;
mod parse;
mod resolve;
mod steps;
mod types;

use std::path::PathBuf;

pub(crate) use self::children::{DeclaredChild, ItemLookup};
pub(crate) use self::resolve::{Resolved, ResolvedTable};
use self::steps::StepFields;
pub(crate) use self::steps::{DeclaredEntity, DeclaredReference, DeclaredSteps, role_version};
pub(crate) use self::types::{ORDER_NAMES, TYPE_SECTIONS, TypeSection};
use crate::message::Message;
use crate::{Error, ErrorKind};

/// The tables to split into, with their keys and columns. It parses from the text of a `schema.toml`.
///
/// ```
/// let design: tabdecomp::Design = r#"
///     [tables.sightings]
///     rest = true
///
///     [tables.sites]
///     key = ["site_id"]
///     columns = ["site", "county"]
/// "#.parse()?;
/// let options = tabdecomp::Options::new().schema(design);
/// # Ok::<(), tabdecomp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    tables: Vec<Declared>,
    /// For each of the [`TYPE_SECTIONS`].
    pub(crate) types: [TypeSection; 2],
    /// As it was written, comments and all.
    pub(crate) text: String,
    /// The file, for errors to name.
    pub(crate) path: Option<PathBuf>,
}

/// A name, and the line on which it stands.
#[derive(Clone, Debug)]
struct Named {
    text: String,
    line: u64,
}

impl Named {
    /// Case and padding aside.
    fn is(&self, name: &str) -> bool {
        self.text.trim().to_lowercase() == name.trim().to_lowercase()
    }
}

#[derive(Clone, Debug)]
struct Declared {
    name: Named,
    key: Vec<Named>,
    /// Columns that are its key for as long as no two rows share them.
    likely_key: Vec<Named>,
    id: Option<Named>,
    version: Option<Named>,
    dated_by: Option<Named>,
    columns: Vec<Named>,
    /// The line of `rest = true`.
    rest: Option<u64>,
    steps: StepFields,
    /// Whether it stands for one role of a table.
    is_role: bool,
}

fn mistake(line: u64, cause: impl Into<Message>, remedy: impl Into<Message>) -> Error {
    Error::new(ErrorKind::Usage, cause)
        .at_line(line)
        .remedy(remedy)
}
