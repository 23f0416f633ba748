//! How a folder compares with a table.

use std::fmt;

use serde_json::json;

use crate::text::{counted, listed, quoted};

/// The outcome of [`verify`](crate::verify).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// The rows of the table that were compared.
    pub rows: u64,
    /// What is wrong besides differing rows.
    pub faults: Vec<Fault>,
    /// The rows that the folder's join lacks.
    pub only_in_input: Difference,
    /// The rows that the table lacks.
    pub only_in_folder: Difference,
}

/// Rows that one side has and the other lacks.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// How many.
    pub rows: u64,
    /// The first few, by column, with `None` for null.
    pub examples: Vec<Vec<Option<String>>>,
}

/// A way in which a folder fails to match. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// This file's bytes are not those that were written.
    Edited(String),
    /// The two have different columns.
    #[non_exhaustive]
    Columns {
        /// Those of the table.
        input: Vec<String>,
        /// Those of the folder.
        folder: Vec<String>,
    },
    /// A column has different types.
    #[non_exhaustive]
    Type {
        /// The column.
        column: String,
        /// Its type in the table.
        input: String,
        /// Its type in the folder.
        folder: String,
    },
    /// The join is far too long to compare.
    #[non_exhaustive]
    TooLong {
        /// The rows of the join.
        joined: u64,
        /// The rows of the table.
        input: u64,
    },
    /// The manifest has another number of rows than the join.
    #[non_exhaustive]
    Miscounted {
        /// The rows of the join.
        joined: u64,
        /// The rows that the manifest states.
        recorded: u64,
    },
}

impl Verdict {
    /// Whether the folder joins back to the table.
    pub fn matches(&self) -> bool {
        self.faults.is_empty() && self.only_in_input.rows == 0 && self.only_in_folder.rows == 0
    }

    /// As `verify --json` prints it.
    pub fn to_json(&self) -> String {
        let faults: Vec<String> = self.faults.iter().map(Fault::to_string).collect();
        crate::text::json(&json!({
            "matches": self.matches(),
            "faults": faults,
            "only_in_input": self.only_in_input,
            "only_in_folder": self.only_in_folder,
        }))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edited(file) => write!(
                f,
                "{} was cut or edited after it was written.",
                quoted(file)
            ),
            Self::Columns { input, folder } => {
                let (input, folder) = (listed(input, 20), listed(folder, 20));
                write!(
                    f,
                    "The input has the columns {input}, and the folder {folder}."
                )
            }
            Self::Type {
                column,
                input,
                folder,
            } => {
                let (column, types) =
                    (quoted(column), format!("{input} in the input and {folder}"));
                write!(
                    f,
                    "Column {column} is {} in the folder.",
                    crate::text::printable(&types)
                )
            }
            Self::TooLong { joined, input } => {
                let (joined, input) = (counted(joined, "row"), counted(input, "row"));
                write!(
                    f,
                    "The folder joins to {joined}, and the input has {input}."
                )
            }
            Self::Miscounted { joined, recorded } => {
                let joined = counted(joined, "row");
                write!(
                    f,
                    "The folder joins to {joined}, but its manifest says {recorded}."
                )
            }
        }
    }
}
