//! Which columns go together, and so stay one factor.
//!
//! A column that another determines has one value in any block where the two are apart. Putting
//! them together therefore never takes more blocks.

use std::cmp::Reverse;

use indexmap::IndexMap;

use crate::search::work::Work;
use crate::table::Relation;

/// The columns of each factor.
pub(super) type Factors = Vec<Vec<usize>>;

/// Columns together where each determines the other.
pub(super) fn equivalent(table: &Relation) -> Factors {
    let mut by_codes = IndexMap::<_, Vec<usize>, foldhash::fast::RandomState>::default();
    for (index, column) in table.columns().iter().enumerate() {
        by_codes.entry(column.codes()).or_default().push(index);
    }
    by_codes.into_values().collect()
}

/// Each column also with one that determines it, but for the constant ones. `None` if that leaves
/// nothing to multiply, as when one column identifies the rows.
pub(super) fn dependent(table: &Relation, work: &mut Work) -> Option<Factors> {
    if table
        .columns()
        .iter()
        .any(|column| column.groups().is_unique())
    {
        return None;
    }
    let groups = |factor: &[usize]| table.column(factor[0]).groups();
    let (mut varying, constant): (Factors, Factors) =
        (equivalent(table).into_iter()).partition(|factor| groups(factor).count() > 1);
    varying.sort_by_key(|factor| Reverse(groups(factor).count()));
    let mut factors = Factors::new();
    for columns in varying {
        let ours = groups(&columns);
        let candidates = if work.afford(4 * factors.len() as u64) {
            &factors[..]
        } else {
            &[]
        };
        let owner = candidates.iter().rposition(|factor| {
            groups(factor).may_determine(ours)
                && work.afford(table.rows() as u64 / 4)
                && groups(factor).determines(ours)
        });
        match owner {
            Some(owner) => factors[owner].extend(columns),
            None => factors.push(columns),
        }
    }
    if factors.len() < 2 {
        return None;
    }
    factors.extend(constant);
    factors.iter_mut().for_each(|factor| factor.sort_unstable());
    factors.sort_unstable();
    Some(factors)
}
