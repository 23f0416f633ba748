//! Absorption: in a DNF, `a | a & b` is `a`.

use super::terms::{TermList, Terms, holds};

/// The most comparisons of terms that multiplying out may cause.
pub(super) const MOST_COMPARISONS: usize = 1 << 30;

/// Drops each term that holds all the literals of another, unless that takes more
/// `comparisons` than are left.
pub(super) fn without_absorbed(
    terms: &Terms,
    literals: usize,
    comparisons: &mut usize,
) -> Option<Terms> {
    let counts = terms.occurrences(literals);
    let signature = |term: &[u32]| {
        term.iter()
            .fold(0_u64, |bits, literal| bits | 1 << (literal / 2 % 64))
    };
    let mut by_length: Vec<&[u32]> = terms.iter().collect();
    by_length.sort_by_key(|term| term.len());

    let mut kept = TermList::default();
    // A term can only absorb those that hold its rarest literal.
    let mut by_rarest = vec![Vec::<(u64, &[u32])>::new(); literals];
    for same_length in by_length.chunk_by(|a, b| a.len() == b.len()) {
        let rivals = same_length.iter().copied().flatten();
        let rivals = rivals.map(|&literal| by_rarest[literal as usize].len());
        *comparisons = comparisons.checked_sub(rivals.sum())?;
        let is_absorbed = |term: &[u32]| {
            let outside = !signature(term);
            let mut shorter = term
                .iter()
                .flat_map(|&literal| &by_rarest[literal as usize]);
            shorter.any(|&(bits, other)| {
                bits & outside == 0 && other.iter().all(|&literal| holds(term, literal))
            })
        };
        let survivors: Vec<&[u32]> = same_length
            .iter()
            .copied()
            .filter(|term| !is_absorbed(term))
            .collect();
        for term in survivors {
            kept.push(term.iter().copied());
            match term.iter().min_by_key(|&&literal| counts[literal as usize]) {
                Some(&rarest) => by_rarest[rarest as usize].push((signature(term), term)),
                // The constant true absorbs everything.
                None => return Some(kept.distinct()),
            }
        }
    }
    Some(kept.distinct())
}
