//! How few blocks `cover` finds: against planted unions, and against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use tabdecomp::{Cover, CoverOptions, cover};

use crate::harness::sorted;
use crate::model::{Model, for_seeds};

fn product(sets: &[Vec<u32>]) -> Vec<Vec<u32>> {
    sets.iter().fold(vec![Vec::new()], |rows, set| {
        let longer = rows
            .iter()
            .flat_map(|row| set.iter().map(|&value| [&row[..], &[value]].concat()));
        longer.collect()
    })
}

fn model(width: usize, rows: Vec<Vec<u32>>) -> Model {
    let names = (0..width).map(|column| format!("c{column}")).collect();
    Model { names, rows }
}

/// Covers the table, and multiplies the blocks out again.
#[track_caller]
fn covered(table: &Model, is_disjoint: bool) -> Cover {
    let result = cover(&table.table(), &CoverOptions::new().disjoint(is_disjoint)).unwrap();
    let mut rows = Vec::new();
    for block in result.blocks() {
        let joined = Model::join_all(block.factors.iter().map(Model::of).collect());
        assert_eq!(joined.rows.len() as u64, block.rows);
        rows.extend(joined.project(&table.names).rows);
    }
    rows.sort();
    assert_eq!(result.is_overlapping(), rows.len() > table.rows.len());
    if !is_disjoint {
        rows.dedup();
    }
    assert!(
        rows == sorted(table.rows.clone()),
        "the blocks are not the table"
    );
    assert!(result.lower_bound() <= result.blocks().len());
    result
}

/// Blocks of up to some thousand rows, each of which shares a row with an earlier one. Columns
/// have up to 300 values, or so few that the blocks overlap all over.
fn planted(random: &mut Rng, blocks: usize) -> Model {
    let width = random.usize(2..=8);
    let side = 2000_f64.powf(1.0 / width as f64).ceil() as usize;
    let values = if random.bool() {
        random.usize(3 * side..=300)
    } else {
        random.usize(2 * side..=4 * side)
    };
    let mut rows: Vec<Vec<u32>> = Vec::new();
    for _ in 0..blocks {
        let shared = random.choice(&rows).cloned();
        let set = |column: usize| {
            let size = random.usize(side.div_ceil(3)..=side);
            let mut set = random.choose_multiple(0..values as u32, size);
            set.extend(shared.as_ref().map(|row| row[column]));
            Vec::from_iter(BTreeSet::from_iter(set))
        };
        rows.extend(product(&Vec::from_iter((0..width).map(set))));
    }
    model(width, rows).distinct().shuffled(random)
}

#[test]
fn nine_of_ten_planted_unions_take_no_more_blocks() {
    let seeds = 20 * std::env::var("MORE_SEEDS").map_or(1, |times| times.parse().unwrap());
    let (mut missed, mut proved) = (Vec::new(), 0);
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let blocks = random.usize(5..=20);
        let table = planted(&mut random, blocks);
        let result = cover(&table.table(), &CoverOptions::new()).unwrap();
        assert!(
            result.is_found() && result.lower_bound() <= blocks,
            "seed {seed}"
        );
        missed.extend((result.blocks().len() > blocks).then_some(seed));
        proved += usize::from(result.is_fewest());
    }
    println!("of {seeds} unions, {proved} were proved the fewest, and these took more: {missed:?}");
    assert!(
        10 * missed.len() as u64 <= seeds,
        "more blocks with seeds {missed:?}"
    );
}

#[test]
fn planted_unions_multiply_back_with_and_without_overlaps() {
    for_seeds(4, |random| {
        let table = planted(random, 4);
        assert!(covered(&table, false).blocks().len() <= covered(&table, true).blocks().len());
    });
}

/// The fewest blocks for a set of `cells`, by trying every block on every set of covered cells.
fn optimum(sizes: &[u32], cells: &[Vec<u32>], is_disjoint: bool) -> usize {
    let subsets: Vec<Vec<u32>> = sizes.iter().map(|size| (1..1 << size).collect()).collect();
    let bits = |masks: Vec<u32>| {
        let set = |mask: &u32| {
            (0..u32::BITS)
                .filter(|value| mask >> value & 1 == 1)
                .collect()
        };
        let block = product(&Vec::from_iter(masks.iter().map(set)));
        let bit = |row| Some(1 << cells.iter().position(|cell| cell == row)?);
        block.iter().map(bit).sum::<Option<usize>>()
    };
    let blocks: Vec<usize> = product(&subsets).into_iter().filter_map(bits).collect();
    let mut fewest = vec![0; 1 << cells.len()];
    for left in 1..fewest.len() {
        let first = 1 << left.trailing_zeros();
        let usable = blocks
            .iter()
            .filter(|&&block| block & first != 0 && !(is_disjoint && block & !left != 0));
        fewest[left] = 1 + usable.map(|block| fewest[left & !block]).min().unwrap();
    }
    fewest[fewest.len() - 1]
}

#[test]
fn tiny_tables_get_the_optimum() {
    for_seeds(150, |random| {
        let shapes: [&[u32]; 5] = [&[4, 4], &[4, 5], &[3, 3, 2], &[3, 3, 3], &[2, 2, 2, 2]];
        let sizes = random.choice(shapes).unwrap();
        let all = product(&Vec::from_iter(
            sizes.iter().map(|&size| (0..size).collect()),
        ));
        let count = random.usize(3..=14);
        let table = model(sizes.len(), random.choose_multiple(all, count));
        for is_disjoint in [false, true] {
            let (result, best) = (
                covered(&table, is_disjoint),
                optimum(sizes, &table.rows, is_disjoint),
            );
            assert!(result.is_fewest());
            // Columns that stay together can only save blocks.
            match result.blocks()[0].factors.len() == sizes.len() {
                true => assert_eq!(result.blocks().len(), best),
                false => assert!(result.blocks().len() <= best),
            }
        }
    });
}

#[test]
fn disjoint_blocks_hold_every_copy_of_a_row() {
    for_seeds(40, |random| {
        let (columns, rows) = (random.usize(1..=3), random.usize(1..60));
        covered(&Model::random(random, "c", columns, rows, 4), true);
    });
}
