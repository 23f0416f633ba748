//! Figures as the views show them.

use crate::text::number;

/// A share as a percentage that never rounds to all or nothing unless it is.
pub(super) fn percent(part: u128, whole: u128) -> String {
    let share = 100.0 * part as f64 / whole.max(1) as f64;
    match share {
        _ if part == 0 || part == whole => format!("{share:.0}%"),
        ..0.1 => "<0.1%".into(),
        99.9..100.0 => ">99.9%".into(),
        ..10.0 | 99.0..100.0 => format!("{share:.1}%"),
        _ => format!("{share:.0}%"),
    }
}

pub(super) fn product(sizes: impl Iterator<Item = usize>, sign: &str) -> String {
    sizes.map(number).collect::<Vec<_>>().join(sign)
}

pub(super) fn defect_terms(missing: u64, extra: u64) -> String {
    let terms = [("−", missing, "missing"), ("+", extra, "extra")]
        .into_iter()
        .filter(|&(_, rows, _)| rows > 0);
    terms
        .map(|(sign, rows, role)| format!(" {sign} {} {role}", number(rows)))
        .collect()
}
