//! An owner for each column: the cheapest path over the columns, from left to right.
//!
//! A column pays for the evidence that it forgoes, and the path for each table and each change of
//! owner. An export keeps each table's columns together and a hand-made file may not, so the path
//! is found under both assumptions, and the likelier one is believed.

use std::rc::Rc;

use super::claims::Owner;
use super::costs::{ANY_ORDER, Choice, EXPORT, GROUPED, Layout};
use super::evidence::Evidence;

/// The paths kept after each column.
const BEAM: usize = 96;

/// Tables tend to end, not to start, with their constants. This decides nothing but such ties.
const NUDGE: f64 = 0.05;

/// Leaving a dependency unused is the worse mistake, so an export must explain the order with room to spare.
const CREDIT_FOR_ORDER: f64 = 2.0 / 3.0;

#[derive(Clone, Default)]
struct Path {
    cost: f64,
    run: Option<usize>,
    /// Sorted.
    opened: Rc<Vec<usize>>,
    /// Its last step, in the list of all steps.
    step: Option<usize>,
}

pub(super) struct Placement {
    pub choices: Vec<Choice>,
    /// Whether each table's columns were taken to stand together.
    pub is_export: bool,
}

pub(super) fn place(evidence: &Evidence, owners: &[Owner]) -> Placement {
    let ((loose_cost, loose), (strict_cost, strict)) = rayon::join(
        || cheapest_path(evidence, owners, &ANY_ORDER),
        || cheapest_path(evidence, owners, &EXPORT),
    );
    // The lesser, so that an order is believed only for the tables that it really shows.
    let naming = naming(&loose, owners.len()).min(naming(&strict, owners.len()));
    let is_export = strict_cost < loose_cost + CREDIT_FOR_ORDER * naming;
    Placement {
        choices: match is_export {
            true => strict,
            false if is_grouped(&loose, evidence, owners.len()) => {
                cheapest_path(evidence, owners, &GROUPED).1
            }
            false => loose,
        },
        is_export,
    }
}

/// What it costs in any order to say, for each column, which table it is in. An export gets that for free.
fn naming(path: &[Choice], owners: usize) -> f64 {
    let mut sizes = vec![0.0_f64; owners];
    path.iter().for_each(|choice| sizes[choice.run] += 1.0);
    sizes
        .iter()
        .filter(|&&size| size > 0.0)
        .map(|size| size * (path.len() as f64 / size).ln())
        .sum()
}

/// Whether neighbours differ in their table a third less often than in a random order. Constants show nothing.
fn is_grouped(path: &[Choice], evidence: &Evidence, owners: usize) -> bool {
    let varying = path
        .iter()
        .zip(evidence.table.columns())
        .filter(|(_, column)| column.distinct() > 1);
    let runs: Vec<usize> = varying.map(|(choice, _)| choice.run).collect();
    let mut sizes = vec![0; owners];
    runs.iter().for_each(|&run| sizes[run] += 1);
    let by_chance: usize = sizes.iter().map(|size| size * (runs.len() - size)).sum();
    let changes = runs.windows(2).filter(|pair| pair[0] != pair[1]).count();
    3 * changes * runs.len() <= 2 * by_chance
}

impl Path {
    /// `is_joined` says that the column's name starts like that of the one before.
    fn extended(
        &self,
        choice: &Choice,
        is_joined: bool,
        owners: &[Owner],
        layout: &Layout,
    ) -> Self {
        let mut path = Self {
            cost: self.cost + choice.cost,
            run: Some(choice.run),
            ..self.clone()
        };
        let charge = |applies: bool, cost: f64| if applies { cost } else { 0.0 };
        if self.run != path.run {
            path.cost += charge(choice.is_dull, NUDGE) + charge(is_joined, layout.parting);
            match self.opened.binary_search(&choice.run) {
                Ok(_) => path.cost += layout.returning,
                Err(place) => {
                    Rc::make_mut(&mut path.opened).insert(place, choice.run);
                    path.cost += layout.opening(owners, choice.run)
                        + charge(choice.is_dull, layout.dull_start);
                }
            }
        }
        if choice.owner != choice.run && self.run.is_some_and(|run| run != choice.owner) {
            let is_new = !path.opened.contains(&choice.owner);
            path.cost += layout.foreign_head + charge(is_new, layout.opening(owners, choice.owner));
        }
        path
    }
}

fn cheapest_path(evidence: &Evidence, owners: &[Owner], layout: &Layout) -> (f64, Vec<Choice>) {
    let profiles = evidence.profiles;
    let mut steps: Vec<(Option<usize>, Choice)> = Vec::new();
    let mut paths = vec![Path::default()];
    for column in 0..profiles.len() {
        let is_joined = column > 0
            && profiles[column]
                .name
                .shares_prefix_with(&profiles[column - 1].name);
        let mut next: Vec<(Path, Choice)> = Vec::new();
        for choice in layout.choices(evidence, owners, column) {
            next.extend(
                paths
                    .iter()
                    .map(|path| (path.extended(&choice, is_joined, owners, layout), choice)),
            );
        }
        next.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        let mut seen = foldhash::HashSet::default();
        next.retain(|(path, _)| {
            seen.len() < BEAM && seen.insert((path.run, Rc::clone(&path.opened)))
        });
        paths.clear();
        for (path, choice) in next {
            steps.push((path.step, choice));
            paths.push(Path {
                step: Some(steps.len() - 1),
                ..path
            });
        }
    }
    let trail = std::iter::successors(paths[0].step, |&step| steps[step].0);
    let mut chosen: Vec<Choice> = trail.map(|step| steps[step].1).collect();
    chosen.reverse();
    (paths[0].cost, chosen)
}
