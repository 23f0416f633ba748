//! First guesses at how often each component holds each tuple. A fit can settle on a poor
//! answer, so with duplicates several guesses are tried.

use crate::factor::Block;
use crate::table::Grouping;

/// A tuple this many times rarer than the commonest is taken for a stray.
const STRAY: u32 = 12;

/// One copy of each tuple that is over half as frequent as that of a typical row in its group.
pub(super) fn common_tuples(groups: &Grouping, block: &Block) -> Vec<u32> {
    let sizes = block.tuples.sizes();
    let squares = block.totals(
        groups.count(),
        sizes.iter().map(|&size| u64::from(size).pow(2)),
    );
    let is_common = |(&size, &group): (&u32, &u32)| {
        2 * u64::from(size) * u64::from(groups.sizes()[group as usize]) > squares[group as usize]
    };
    sizes
        .iter()
        .zip(&*block.group_of)
        .map(is_common)
        .map(u32::from)
        .collect()
}

/// For components that hold duplicates: the counts along the lines through each
/// group's heaviest cell, which are proportional to the copies.
pub(super) fn copies_along_lines(
    groups: &Grouping,
    blocks: &[Block],
    duplicates: &Grouping,
    prefer_late: bool,
) -> Vec<Vec<u32>> {
    let tuple = |block: &Block, row: u32| block.tuples.codes().get(row as usize) as usize;
    let group = |row: u32| groups.codes().get(row as usize) as usize;
    let mut heaviest = vec![(-1.0, 0); groups.count()];
    for &row in duplicates.first_rows() {
        let weight: f64 = blocks
            .iter()
            .map(|block| f64::from(block.tuples.sizes()[tuple(block, row)]))
            .product();
        if weight > heaviest[group(row)].0 * if prefer_late { 0.9 } else { 1.0 } {
            heaviest[group(row)] = (weight.max(heaviest[group(row)].0), row);
        }
    }
    let mut copies: Vec<Vec<u32>> = blocks
        .iter()
        .map(|block| vec![0; block.tuples.count()])
        .collect();
    for (&row, &count) in duplicates.first_rows().iter().zip(duplicates.sizes()) {
        let differs = |block: &Block| tuple(block, row) != tuple(block, heaviest[group(row)].1);
        let differences = blocks.iter().filter(|block| differs(block)).count();
        for (block, copies) in blocks
            .iter()
            .zip(&mut copies)
            .filter(|(block, _)| differences == usize::from(differs(block)))
        {
            copies[tuple(block, row)] = count;
        }
    }
    for (block, copies) in blocks.iter().zip(&mut copies) {
        block.reduce(groups.count(), copies);
    }
    copies
}

/// For components that hold duplicates: each tuple's rows, in units of the rarest that is no stray.
pub(super) fn copies_by_frequency(groups: &Grouping, block: &Block) -> Vec<u32> {
    let tuples = || {
        block
            .group_of
            .iter()
            .map(|&group| group as usize)
            .zip(block.tuples.sizes().iter().copied())
    };
    let mut most = vec![0; groups.count()];
    tuples().for_each(|(group, size)| most[group] = most[group].max(size));
    let mut units = most.clone();
    for (group, size) in tuples().filter(|&(group, size)| size > 1 && size >= most[group] / STRAY) {
        units[group] = units[group].min(size);
    }
    tuples()
        .map(|(group, size)| (size + (units[group] - 1) / 2) / units[group])
        .collect()
}

/// For a component whose tuples all have many copies: the smallest whole numbers that are most
/// nearly proportional to their rows. The table must be one group.
pub(super) fn copies_by_proportion(block: &Block) -> Vec<u32> {
    const MOST_STEPS: usize = 1 << 22;
    let sizes = block.tuples.sizes();
    let most = sizes.iter().copied().max().unwrap_or(1);
    let scaled = |copies: u32| {
        sizes
            .iter()
            .map(move |&size| f64::from(size) * f64::from(copies) / f64::from(most))
    };
    // Strays round to no copy at any scale, and say nothing about it.
    let error = |copies: u32| -> f64 {
        let tuples = scaled(copies)
            .zip(sizes)
            .filter(|&(_, &size)| size > most / STRAY);
        tuples.map(|(exact, _)| (exact - exact.round()).abs()).sum()
    };
    let scales = (1..=(most / 8).max(1)).take(MOST_STEPS / sizes.len() + 1);
    let best = scales
        .map(|copies| (error(copies), copies))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    scaled(best.map_or(1, |(_, copies)| copies))
        .map(|exact| exact.round() as u32)
        .collect()
}
