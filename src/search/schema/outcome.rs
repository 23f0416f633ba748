//! A certified schema, and how much it may repair on the way.

use super::conflict::Conflict;
use super::mend::{Allowance, Mender};
use crate::Result;
use crate::factor::Part;
use crate::search::{Amount, Options};
use crate::table::{Column, Relation};

/// The percentage of rows in which a column may depart from its key.
pub(super) const DEFAULT_TOLERANCE: f64 = 5.0;

/// Invariant: the input is the join of `parts` without the `generated` columns, less `missing`, plus `extra`.
pub(crate) struct Schema {
    pub parts: Vec<Part>,
    pub generated: Vec<String>,
    /// The repaired rows, and the same rows as the input has them.
    pub missing: Option<Relation>,
    pub extra: Option<Relation>,
    pub conflicts: Vec<Conflict>,
    pub notes: Vec<String>,
}

impl Schema {
    pub(super) fn new(
        input: &Relation,
        mender: Mender,
        parts: Vec<Part>,
        generated: Vec<String>,
        notes: Vec<String>,
    ) -> Result<Self> {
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
            missing: is_changed.then(|| input.map_columns(mended)).transpose()?,
            extra: is_changed.then(|| input.take(&rows)).transpose()?,
            conflicts: mender.conflicts,
            notes,
        })
    }
}

/// What `options` allow to be repaired. A repaired row is both missing and extra.
pub(super) fn allowance(options: &Options, rows: usize, default: Amount) -> Option<Allowance> {
    options.repair.then(|| Allowance {
        per_column: options.tolerance.unwrap_or(default).of(rows as u64) as usize,
        in_all: options
            .max_defect
            .map_or(usize::MAX, |most| most.of(rows as u64) as usize / 2),
    })
}
