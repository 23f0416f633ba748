//! The rows of earlier loads, when a table is appended to. They come first, and nothing in them changes.

use foldhash::HashMap;

use super::conflict::Conflict;
use crate::table::{Column, Grouping, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// The default is that of a first load.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settled {
    pub rows: usize,
    /// Those of them that were mended, and what they became.
    pub repairs: Option<(Vec<u32>, Relation)>,
    /// The conflicts that list these repairs.
    pub conflicts: Vec<Conflict>,
    /// By the name of an id or a version, its value in each of the rows.
    pub numbers: HashMap<String, Column>,
    /// By the name of its id, each lookup of a list's items, in the order of the ids.
    pub item_lookups: HashMap<String, Relation>,
}

impl Settled {
    pub fn holds(&self, row: u32) -> bool {
        (row as usize) < self.rows
    }

    /// For each of `groups`, the number that the generated column `name` has given it.
    pub fn given(&self, name: &str, groups: &Grouping) -> Result<Vec<Option<i64>>> {
        let Some(column) = self.numbers.get(name) else {
            return Ok(vec![None; groups.count()]);
        };
        let first = |group: u32| groups.first_rows()[group as usize];
        let code = |row: u32| column.codes().get(row as usize);
        if (0..self.rows as u32)
            .any(|row| code(row) != code(first(groups.codes().get(row as usize))))
        {
            return Err(renumbered(name));
        }
        let numbers = column.dictionary().integers()?;
        let number = |&row: &u32| self.holds(row).then(|| numbers[code(row) as usize])?;
        Ok(groups.first_rows().iter().map(number).collect())
    }
}

/// The error for a schema under which the generated column `name` would mean other things than before.
pub(crate) fn renumbered(name: &str) -> Error {
    let cause = format!(
        "under this schema {} cannot keep the numbers that earlier loads gave out",
        quoted(name)
    );
    Error::new(ErrorKind::Usage, cause)
        .remedy("leave that table as the folder has it, or normalize all the inputs anew")
}
