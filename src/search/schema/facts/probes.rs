//! Refuting a dependency on a few pairs of rows, before counting it on all.

use foldhash::HashMap;

use super::key::Key;
use crate::table::Relation;

const PAIRS: usize = 192;

/// Pairs of rows that share a key which is not blank.
pub(crate) fn probes(key: &Key) -> Vec<(u32, u32)> {
    let rows = key.groups.rows();
    // Not always the group's first row: if that one is dirty, every pair would differ.
    let mut last_seen = HashMap::default();
    let pair = |row: u32| {
        let group = key.group_of(row);
        let first = key.groups.first_row(group);
        (row != first && !key.is_blank(group))
            .then(|| (last_seen.insert(group, row).unwrap_or(first), row))
    };
    (0..rows as u32)
        .step_by((key.repeats() / PAIRS) | 1)
        .filter_map(pair)
        .take(2 * PAIRS)
        .collect()
}

/// Whether `column` differs in few enough of the `probes` to be worth counting, and how many were looked at.
pub(crate) fn may_follow(
    table: &Relation,
    column: usize,
    probes: &[(u32, u32)],
    share: f64,
) -> (bool, usize) {
    let (codes, mut differing) = (table.column(column).codes(), 0);
    for (seen, &(a, b)) in probes.iter().enumerate() {
        differing += usize::from(codes.get(a as usize) != codes.get(b as usize));
        // A dirty row spoils two pairs, and the rest is room for bad luck.
        if differing as f64 > 4.0 + 3.0 * share * seen as f64 {
            return (false, seen);
        }
    }
    (true, probes.len())
}
