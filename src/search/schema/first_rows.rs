//! Exports that give an order's status only on its first line, and leave it blank below.

use super::evidence::{Candidate, Evidence};
use super::kind::Kind;

/// Fewer blank rows may be so by chance.
const FEWEST_REPEATS: usize = 4;

/// The columns that are filled in the first row of each value of some key, and nowhere else.
pub(super) fn filled_only_at_first(evidence: &Evidence) -> Vec<usize> {
    let table = evidence.table;
    let is_filled_at_first = |candidate: &Candidate, column: usize| {
        let (groups, profile, codes) = (
            &candidate.key.groups,
            &evidence.profiles[column],
            table.column(column).codes(),
        );
        let blank_rows = profile.blank_rows(table.column(column));
        let is_filled = |&row: &u32| !profile.is_blank(codes.get(row as usize));
        // Filling down is right only if each key's rows lie together.
        let lies_together =
            || (1..table.rows()).all(|row| groups.codes().get(row) >= groups.codes().get(row - 1));
        blank_rows + groups.count() == table.rows()
            && groups.first_rows().iter().all(is_filled)
            && lies_together()
    };
    let may_group = |candidate: &&Candidate| {
        let key = &candidate.key;
        key.count > 1
            && key.repeats() >= FEWEST_REPEATS
            && evidence.profiles[key.columns[0]].kind <= Kind::Label
    };
    let keys: Vec<&Candidate> = evidence.candidates.iter().filter(may_group).collect();
    let with_blanks =
        (0..table.width()).filter(|&column| !evidence.profiles[column].blanks.is_empty());
    with_blanks
        .filter(|&column| keys.iter().any(|key| is_filled_at_first(key, column)))
        .collect()
}
