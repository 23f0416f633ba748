//! A certified schema, with the rows that were repaired on the way.

use super::conflict::Conflict;
use super::reasoning::Reasoning;
use super::repair::{Mender, Version};
use crate::Result;
use crate::factor::Part;
use crate::table::{Column, Relation};

/// Invariant: the input is the join of `parts` without the `generated` columns, less `missing`, plus `extra`.
pub(crate) struct Schema {
    pub parts: Vec<Part>,
    pub generated: Vec<String>,
    pub versions: Vec<Version>,
    /// The repaired rows, and the same rows as the input has them.
    pub missing: Option<Relation>,
    pub extra: Option<Relation>,
    pub conflicts: Vec<Conflict>,
    pub notes: Vec<String>,
    pub reasoning: Reasoning,
}

impl Schema {
    /// `prepared` has the columns of `input` that the mender lacks, as far as they were mended.
    pub(super) fn new(
        [input, prepared]: [&Relation; 2],
        mender: Mender,
        parts: Vec<Part>,
        mut generated: Vec<String>,
        versions: Vec<Version>,
        notes: Vec<String>,
    ) -> Result<Self> {
        generated.extend(versions.iter().flat_map(Version::generated).cloned());
        let rows = mender.changed_rows();
        let mended = |column: &Column| {
            let mut columns = mender.table.columns().iter();
            columns
                .find(|mended| mended.name() == column.name())
                .unwrap_or(column)
                .take(&rows)
        };
        let is_changed = !rows.is_empty();
        Ok(Self {
            parts,
            generated,
            versions,
            missing: is_changed
                .then(|| prepared.map_columns(mended))
                .transpose()?,
            extra: is_changed.then(|| input.take(&rows)).transpose()?,
            conflicts: mender.conflicts,
            notes,
            reasoning: Reasoning::default(),
        })
    }
}
