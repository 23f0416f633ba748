//! Where a key nearly determines a column.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::{counted, printable, quoted};

/// A column that departs from its key in some rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The columns that should determine it.
    pub key: Vec<String>,
    /// The column.
    pub column: String,
    /// The rows that depart.
    pub rows: u64,
    /// The keys that have such rows.
    pub keys: u64,
    /// Whether those rows were given the usual value.
    pub repaired: bool,
    /// The departures in order of their first rows: all of them if a repair was asked for, and
    /// otherwise, or in a manifest, the first few.
    pub examples: Vec<Departure>,
}

/// A value that some rows of one key hold in place of the usual one. Values are text, and `None` is null.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Departure {
    /// The key's values.
    pub key: Vec<Option<String>>,
    /// What most rows of this key hold.
    pub usual: Option<String>,
    /// What these rows hold.
    pub found: Option<String>,
    /// How many they are.
    pub rows: u64,
    /// The first of them, counted from 1 below the header.
    #[serde(default)]
    pub first_row: u64,
    /// Whether they are as many as the usual value's. That is then the first which is not blank.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tie: bool,
}

impl Conflict {
    pub(crate) const FEW_EXAMPLES: usize = 5;

    pub(crate) fn in_brief(&self) -> Self {
        let examples = self
            .examples
            .iter()
            .take(Self::FEW_EXAMPLES)
            .cloned()
            .collect();
        Self {
            key: self.key.clone(),
            column: self.column.clone(),
            examples,
            ..*self
        }
    }
}

/// A sentence with the first departure. Its wording may change.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.key.len() == 1 {
            "determines"
        } else {
            "determine"
        };
        let (key, rows) = (self.key.join(" and "), counted(self.rows, "row"));
        write!(
            f,
            "{} {verb} {} except in {rows}",
            printable(&key),
            printable(&self.column)
        )?;
        let Some(example) = self.examples.first() else {
            return Ok(());
        };
        let [found, usual] = [&example.found, &example.usual]
            .map(|value| value.as_deref().map_or("null".into(), quoted));
        let usually = if example.tie {
            "in a tie with"
        } else {
            "usually"
        };
        let more = if self.rows > example.rows {
            ", and others"
        } else {
            ""
        };
        write!(f, ": {found}, {usually} {usual}{more}")
    }
}
