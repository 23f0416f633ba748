//! What it costs, in nats, to put a column in a table.

use super::claims::Owner;
use super::derived::is_copy;
use super::evidence::Evidence;

/// A column gains this for a name that starts like its table's key, and half as much again for being blank where the key is.
const KINSHIP: f64 = 3.0;
const NEW_TABLE: f64 = 2.5;

/// Of two tables that would hold the same columns, the one with a named key wins by this.
const UNNAMED: f64 = 0.1;

/// For a column that would need repair, and for one whose departures may be meant.
const DIRT: f64 = 0.3;
const DOUBT: f64 = 2.0;

/// Copies are sought among this many later columns.
const COPY_REACH: usize = 128;

/// What the order of the columns is taken to mean.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// For going back to a table that was left.
    pub returning: f64,
    /// For parting neighbours whose names start alike.
    pub parting: f64,
    /// For a key at the head of its own columns, whose owner is not the table just before.
    pub foreign_head: f64,
    /// For a table that starts with a flag or a constant. Most start with a name.
    pub dull_start: f64,
    /// For a column that stands before its table's key.
    before_key: f64,
    /// For a table inside another entity, besides [`NEW_TABLE`].
    nesting: f64,
    /// For a column in a lookup of which neither its values nor its name speak.
    silence: f64,
    /// What is left of the evidence for a column that a later one repeats. In an export it is a
    /// snapshot, as an order's address is of its customer's, and stays above.
    snapshot: f64,
}

/// Each table's columns stand together, as `SELECT *` leaves them.
pub(super) const EXPORT: Layout = Layout {
    returning: 6.0,
    parting: 1.0,
    foreign_head: 2.5,
    dull_start: 1.0,
    before_key: 5.5,
    nesting: 2.0,
    silence: 0.0,
    snapshot: -0.005,
};

/// The order says nothing.
pub(super) const ANY_ORDER: Layout = Layout {
    returning: 0.2,
    parting: 0.2,
    foreign_head: 0.0,
    dull_start: 0.0,
    before_key: 0.0,
    nesting: 0.0,
    silence: 1.0,
    snapshot: 0.2,
};

/// Related columns mostly stand together, so a constant can go with its neighbours.
pub(super) const GROUPED: Layout = Layout {
    returning: 0.5,
    silence: 0.0,
    ..ANY_ORDER
};

/// One way to place a column.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The table among whose columns it stands. For a key that may be its own table.
    pub run: usize,
    pub owner: usize,
    pub cost: f64,
    pub is_dull: bool,
}

impl Layout {
    pub fn opening(&self, owners: &[Owner], index: usize) -> f64 {
        let owner = &owners[index];
        // The bases exist in any case.
        if owner.base.is_some() {
            return 0.0;
        }
        let is_nested = owner
            .parent
            .is_some_and(|parent| !owners[parent].is_branch());
        NEW_TABLE
            + if is_nested { self.nesting } else { 0.0 }
            + if owner.is_unnamed { UNNAMED } else { 0.0 }
    }

    /// There is one for each owner that can hold the column, and as many again for a key.
    pub fn choices(&self, evidence: &Evidence, owners: &[Owner], column: usize) -> Vec<Choice> {
        let claims: Vec<_> = (0..owners.len())
            .filter_map(|index| Some((index, owners[index].claim(column)?)))
            .collect();
        let best = claims
            .iter()
            .map(|(_, claim)| claim.evidence)
            .fold(0.0, f64::max);
        let strongest = claims
            .iter()
            .map(|(_, claim)| claim.own)
            .fold(0.0, f64::max);
        let is_snapshot = claims.iter().any(|&(index, claim)| {
            claim.own > 0.0 && is_repeated_later(evidence, &owners[index], column)
        });
        let mut choices = Vec::new();
        for (index, claim) in claims {
            let owner = &owners[index];
            // Standing above its best owner is one surprise, however far above.
            let forgone = best - claim.evidence;
            let forgone = forgone.min(strongest + 0.1 * (forgone - strongest));
            let kinship = kinship(evidence, owner, column);
            let is_before_key =
                !owner.is_branch() && owner.namesakes.iter().any(|&key| column < key);
            let charges = [
                (claim.is_doubtful, DOUBT - DIRT),
                (claim.is_dirty, DIRT),
                (
                    is_before_key && !owner.namesakes.contains(&column),
                    self.before_key,
                ),
                (
                    claim.own == 0.0 && kinship == 0.0 && !owner.is_branch(),
                    self.silence,
                ),
            ];
            let charged: f64 = charges
                .into_iter()
                .filter(|&(applies, _)| applies)
                .map(|(_, cost)| cost)
                .sum();
            choices.push(Choice {
                run: index,
                owner: index,
                cost: forgone * if is_snapshot { self.snapshot } else { 1.0 } + charged
                    - KINSHIP * kinship,
                is_dull: !claim.is_telling && !owner.is_branch(),
            });
        }
        if let Some(run) = owners
            .iter()
            .position(|owner| owner.foreign_key().is_some_and(|key| key.contains(&column)))
        {
            let heads: Vec<Choice> = choices
                .iter()
                .map(|choice| Choice {
                    run,
                    is_dull: false,
                    ..*choice
                })
                .collect();
            choices.extend(heads);
        }
        choices
    }
}

fn kinship(evidence: &Evidence, owner: &Owner, column: usize) -> f64 {
    let (table, profiles) = (evidence.table, evidence.profiles);
    let keys = || owner.namesakes.iter().copied().filter(|&key| key != column);
    let likeness = keys().map(|key| profiles[column].name.likeness_to(&profiles[key].name));
    // An outer join leaves a table's columns blank together.
    let blank_rows = |column: usize| profiles[column].blank_rows(table.column(column)) as f64;
    let dirty_rows = 2.0 * evidence.leniency.dirt * table.rows() as f64;
    let is_blank_alike = keys()
        .map(blank_rows)
        .filter(|&rows| rows > 2.0 * dirty_rows)
        .any(|rows| (blank_rows(column) - rows).abs() < (0.02 * rows + dirty_rows).min(0.5 * rows));
    likeness.fold(0.0, f64::max) + if is_blank_alike { 1.5 } else { 0.0 }
}

fn is_repeated_later(evidence: &Evidence, owner: &Owner, column: usize) -> bool {
    let mut later =
        (column + 1..=column + COPY_REACH).filter(|other| owner.claims.contains_key(other));
    !owner.namesakes.contains(&column)
        && later.any(|other| is_copy(evidence.table, evidence.profiles, column, other))
}
