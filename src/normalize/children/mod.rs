//! Child tables: a row for each item of a list, or for each filled slot of numbered columns.
//!
//! 1. Before the search, `lists` and `slots` find the columns. None of them may become a key, and
//!    `stand_in` shows the search one column for each set, so that the set stays together.
//! 2. After it, `unnest` takes them out of the table that they landed in, be that a lookup.
//! 3. `lookups` searches the items for tables of their own.
//!
//! Invariant: [`nested`] gives the parent its columns back, cell for cell.

mod choice;
mod lists;
mod lookups;
mod nest;
mod slots;
mod stand_in;
mod syntax;
mod unnest;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub(crate) use self::choice::ListOptions;
pub(super) use self::choice::{Wanted, choose, declared};
pub(crate) use self::nest::nested;
pub(super) use self::stand_in::StandIns;
pub(crate) use self::syntax::Syntax;
use super::Struct;
use crate::read::is_default;

/// How a child table stands for columns of its parent. Columns have the names that the stored tables give them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ChildOf {
    pub table: String,
    /// The input's columns that the child replaces.
    pub columns: Vec<String>,
    /// The parent's key, which the child holds too.
    pub on: Vec<String>,
    pub position: String,
    /// How a cell of the `lists` writes its items.
    #[serde(default, skip_serializing_if = "is_default")]
    pub syntax: Syntax,
    /// Several lists run in parallel, and share their rows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lists: Vec<List>,
    /// For each of the child's columns, the parent's at each of the `numbers`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub slots: IndexMap<String, Vec<String>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub numbers: Vec<i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct List {
    pub column: String,
    /// The child's column for its items.
    pub item: String,
    /// If the items are structs, the columns that the child has in the place of `item`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fields: Option<Struct>,
    /// Whether a row with no items has null, and not an empty list.
    pub empty_is_null: bool,
    /// A generated column of the parent, with the cells that are not written as the syntax has it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub as_written: Option<String>,
    /// The type of a column that holds lists, and not their text.
    #[serde(default, skip_serializing_if = "is_default")]
    pub arrow_type: Option<String>,
}

impl ChildOf {
    /// The columns that its parent has lost.
    pub fn replaced(&self) -> impl Iterator<Item = &String> {
        let lists = self.lists.iter().map(|list| &list.column);
        lists.chain(self.slots.values().flatten())
    }
}
