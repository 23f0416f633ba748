//! Where a key nearly determines a column.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::{around_difference, counted, printable, quoted};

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
    /// Those of them whose value is a [slip](Cause::Slip).
    #[serde(default)]
    pub slips: u64,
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
    /// What it is taken for. `None` where nothing has judged it, as in an engine.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Cause>,
    /// The reason for the verdict, in words that may change.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub why: String,
}

/// Why a key has a second value. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cause {
    /// A mistake, which a repair mends.
    Slip,
    /// It looks like a slip, but the evidence falls short.
    Suspect,
    /// A date orders the values, and they do not interleave.
    Change,
    /// Anything else, as when two things share a key.
    Clash,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Slip => "slip",
            Self::Suspect => "suspect",
            Self::Change => "change",
            Self::Clash => "clash",
        })
    }
}

impl Conflict {
    pub(crate) const FEW_EXAMPLES: usize = 5;

    /// Takes the counts of rows from the examples, which must be all the departures.
    pub(super) fn count_examples(&mut self) {
        let is_slip = |found: &&Departure| found.verdict == Some(Cause::Slip);
        self.rows = self.examples.iter().map(|found| found.rows).sum();
        self.slips = (self.examples.iter().filter(is_slip).map(|found| found.rows)).sum();
    }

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
        let (key, rows) = (self.key.join(" and "), counted(self.rows, "row"));
        let (key, column) = (printable(&key), printable(&self.column));
        match self.key.len() {
            1 if self.key[0] == self.column => {
                write!(f, "{column} has another spelling in {rows}")?
            }
            1 => write!(f, "{key} determines {column} except in {rows}")?,
            _ => write!(f, "{key} determine {column} except in {rows}")?,
        }
        let Some(example) = self.examples.first() else {
            return Ok(());
        };
        let [found, usual] = example.contrasted();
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

impl Departure {
    /// The value found and the usual one, in quotes. Long ones are cut to the part that differs.
    pub(crate) fn contrasted(&self) -> [String; 2] {
        let texts = [&self.found, &self.usual].map(Option::as_deref);
        let [found, usual] = around_difference(texts.map(Option::unwrap_or_default));
        [(texts[0], found), (texts[1], usual)]
            .map(|(text, part)| text.map_or("null".into(), |_| quoted(&part)))
    }
}
