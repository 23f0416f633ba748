//! The library counts runs of gaps by arithmetic. Here every combination is visited instead.

use std::collections::BTreeSet;

use tabdecomp::{GridOptions, Table, grid};

use super::scratch_with;
use crate::model::{Model, for_seeds};

const NAMES: [&str; 3] = ["a", "b", "c"];

#[test]
fn counts_lists_and_maps_agree_with_a_visit_to_every_combination() {
    for_seeds(200, |random| {
        // These two make the step 1.
        let mut rows = BTreeSet::from([vec![0; 3], vec![1; 3]]);
        let size = random.u32(2..6);
        rows.extend(
            (0..random.usize(..40)).map(|_| Vec::from_iter((0..3).map(|_| random.u32(..size)))),
        );
        let (regular, span) = (
            random.usize(..4),
            Some(random.usize(..4)).filter(|&axis| axis < 3),
        );
        let values = [0, 1, 2].map(|axis| {
            let occurring: BTreeSet<u32> = rows.iter().map(|row| row[axis]).collect();
            Vec::from_iter(
                (0..=*occurring.last().unwrap())
                    .filter(|value| axis == regular || occurring.contains(value)),
            )
        });
        let is_expected = |cell: &Vec<u32>| {
            let Some(span) = span else { return true };
            let unit = rows
                .iter()
                .filter(|row| (0..3).all(|axis| axis == span || row[axis] == cell[axis]));
            unit.clone().any(|row| row[span] <= cell[span])
                && unit.clone().any(|row| row[span] >= cell[span])
        };
        let lines = (0..3).map(|axis| {
            Model::new(
                &NAMES[axis..=axis],
                values[axis].iter().map(|&value| vec![value]).collect(),
            )
        });
        let expected: Vec<Vec<u32>> = lines
            .reduce(|product, line| product.join(&line))
            .unwrap()
            .rows
            .into_iter()
            .filter(is_expected)
            .collect();
        let missing: BTreeSet<Vec<u32>> = expected
            .iter()
            .filter(|cell| !rows.contains(*cell))
            .cloned()
            .collect();

        let scratch = scratch_with(&Model::new(&NAMES, rows.iter().cloned().collect()));
        let mut options = GridOptions::new()
            .axes(NAMES)
            .regular(NAMES.get(regular).copied());
        if let Some(span) = span {
            options = options.span(NAMES[span]);
        }
        let found = grid(&Table::read(scratch.path("in.csv")).unwrap(), &options).unwrap();
        let (report, list) = (found.report(), found.missing(usize::MAX).unwrap());
        let listed = |row| {
            Vec::from_iter(
                (0..3).map(|axis| list.value_text(row, axis).unwrap().parse::<u32>().unwrap()),
            )
        };
        assert_eq!(
            BTreeSet::from_iter((0..list.num_rows()).map(listed)),
            missing
        );
        assert_eq!(report.missing, missing.len() as u128);
        if let (Some(spans), Some(span)) = (&report.spans, span) {
            let absent = spans.absent_units * report.axes[span].size;
            assert_eq!(spans.within, expected.len() as u128);
            assert_eq!(
                spans.within + spans.before + spans.after + absent,
                report.combinations
            );
        }

        for (down, across) in [(0, 1), (1, 2), (2, 0)] {
            let gaps = found.missing_along(down);
            let step = values[across].len().div_ceil(2);
            for (position, &value) in (0..).zip(&values[down]) {
                let counted = gaps.iter().find(|gaps| gaps.positions.contains(&position));
                let visited = missing.iter().filter(|cell| cell[down] == value).count();
                assert_eq!(counted.map_or(0, |gaps| gaps.missing), visited as u128);
                let share = |run: &[u32]| {
                    let is_in =
                        |cell: &&Vec<u32>| cell[down] == value && run.contains(&cell[across]);
                    let all = expected.iter().filter(is_in).count();
                    (all > 0).then(|| missing.iter().filter(is_in).count() as f64 / all as f64)
                };
                assert_eq!(
                    found.map(down, &[position], across, 2),
                    [Vec::from_iter(values[across].chunks(step).map(share))]
                );
            }
        }
    });
}
