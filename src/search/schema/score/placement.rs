//! A table for each column: the best path over the columns, from left to right.
//!
//! A column scores in each table that determines it. It also scores for standing among that table's
//! other columns, as far as the file keeps each table's columns together. A key may stand either
//! among the columns of the table that holds it, or at the head of its own.

use serde::Serialize;

use super::{Term, Terms, Weights, diminished};
use crate::search::schema::candidates::owner::{Claim, Owner};
use crate::search::schema::facts::derived::is_copy;
use crate::search::schema::facts::evidence::Evidence;
use crate::search::schema::facts::profile::Kind;

/// Copies are sought among this many later columns.
const COPY_REACH: usize = 128;

/// A column keeps this many of its best places.
const MOST_PLACES: usize = 24;

/// One way to place a column.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Place {
    /// The table that holds it.
    pub owner: usize,
    /// The table among whose columns it stands.
    pub run: usize,
    terms: Terms,
    /// What is added if the column before stands in another run, and in another than the owner's.
    after_other_run: Terms,
    after_other_than_owner: Terms,
}

/// A column's places, and the one that it gets.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Placement {
    pub places: Vec<Place>,
    pub chosen: usize,
    /// The best place in another table, and how much less the whole would score with it.
    pub runner_up: Option<(usize, f64)>,
}

impl Place {
    /// All its terms, where the column before stands in `run`.
    pub fn terms_after(&self, run: Option<usize>) -> Terms {
        let [other_run, other_owner] = self.breaks(run);
        self.terms
            .clone()
            .plus(other_run, &self.after_other_run)
            .plus(other_owner, &self.after_other_than_owner)
    }

    fn breaks(&self, run: Option<usize>) -> [f64; 2] {
        [self.run, self.owner].map(|own| f64::from(run.is_some_and(|run| run != own)))
    }
}

pub(crate) fn place(evidence: &Evidence, owners: &[Owner], weights: &Weights) -> Vec<Placement> {
    let order = orderliness(evidence, owners);
    let all = Vec::from_iter((0..evidence.table.width()).map(|column| {
        let mut places = places(evidence, owners, column, order);
        places.sort_by(|a, b| b.terms.score(weights).total_cmp(&a.terms.score(weights)));
        places.truncate(MOST_PLACES);
        places
    }));
    let scores = |place: &Place| {
        [
            &place.terms,
            &place.after_other_run,
            &place.after_other_than_owner,
        ]
        .map(|terms| terms.score(weights))
    };
    let scores = Vec::from_iter(
        all.iter()
            .map(|places| Vec::from_iter(places.iter().map(scores))),
    );
    let step = |column: usize, from: Option<usize>, to: usize| {
        let ([own, after_run, after_owner], run) = (
            scores[column][to],
            from.map(|from| all[column - 1][from].run),
        );
        let [other_run, other_owner] = all[column][to].breaks(run);
        own + other_run * after_run + other_owner * after_owner
    };
    let best = |scores: &mut dyn Iterator<Item = (usize, f64)>| {
        scores.reduce(|a, b| if b.1 > a.1 { b } else { a })
    };

    // The best score of the columns after each place, and then of those up to it.
    let mut after = Vec::from_iter(all.iter().map(|places| vec![0.0; places.len()]));
    for column in (1..all.len()).rev() {
        for from in 0..all[column - 1].len() {
            let onward =
                (0..all[column].len()).map(|to| step(column, Some(from), to) + after[column][to]);
            after[column - 1][from] = onward.fold(f64::MIN, f64::max);
        }
    }
    let (mut before, mut chosen, mut choices) = (Vec::<f64>::new(), None, Vec::new());
    for (column, places) in all.iter().enumerate() {
        before = Vec::from_iter((0..places.len()).map(|to| {
            let paths = (0..before.len()).map(|from| before[from] + step(column, Some(from), to));
            paths
                .reduce(f64::max)
                .unwrap_or_else(|| step(column, None, to))
        }));
        let onward =
            &mut (0..places.len()).map(|to| (to, step(column, chosen, to) + after[column][to]));
        let (own, _) = best(onward).expect("some table can hold every column");
        let whole = |to: usize| before[to] + after[column][to];
        let others = (0..places.len()).filter(|&to| places[to].owner != places[own].owner);
        choices.push((
            own,
            best(&mut others.map(|to| (to, whole(to)))).map(|(to, score)| (to, whole(own) - score)),
        ));
        chosen = Some(own);
    }
    Vec::from_iter(
        all.into_iter()
            .zip(choices)
            .map(|(places, (chosen, runner_up))| Placement {
                places,
                chosen,
                runner_up,
            }),
    )
}

/// How far each table's columns stand together, from 0 as in a random order to 1 as after `SELECT *`.
fn orderliness(evidence: &Evidence, owners: &[Owner]) -> f64 {
    let is_key = |column: &usize| {
        owners
            .iter()
            .filter_map(Owner::foreign_key)
            .any(|key| key.contains(column))
    };
    let likeliest = |column: usize| {
        let claims = (0..owners.len())
            .rev()
            .filter_map(|index| Some((index, owners[index].claim(column)?.follows)));
        claims
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    };
    let varying =
        (0..evidence.table.width()).filter(|&column| evidence.table.column(column).distinct() > 1);
    let runs = Vec::from_iter(
        varying
            .filter(|column| !is_key(column))
            .filter_map(likeliest),
    );
    let mut sizes = vec![0; owners.len()];
    runs.iter().for_each(|&run| sizes[run] += 1);
    let fewest = sizes
        .iter()
        .filter(|&&size| size > 0)
        .count()
        .saturating_sub(1) as f64;
    let by_chance = sizes
        .iter()
        .map(|size| size * (runs.len() - size))
        .sum::<usize>() as f64
        / runs.len().max(1) as f64;
    let breaks = runs.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64;
    // Some columns stand together by chance, so a standard deviation of the breaks is allowed for.
    let usual = by_chance - (by_chance * (1.0 - by_chance / runs.len().max(1) as f64)).sqrt();
    // Where the columns are too few to tell, a file is half taken to be in order.
    let usual = usual.max(fewest);
    ((usual - breaks + 0.5) / (usual - fewest + 1.0)).clamp(0.0, 1.0)
}

fn places(evidence: &Evidence, owners: &[Owner], column: usize, order: f64) -> Vec<Place> {
    let (table, profiles) = (evidence.table, evidence.profiles);
    let mut claims: Vec<(usize, Claim)> = (0..owners.len())
        .filter_map(|index| Some((index, owners[index].claim(column)?)))
        .collect();
    // A table that was asked for takes what follows its key, unless a table inside it does.
    let asked = claims
        .iter()
        .rfind(|(index, claim)| owners[*index].is_asked_for && claim.values > 1);
    if let Some(&(asked, _)) = asked {
        claims.retain(|&(index, _)| {
            index == asked || (index > asked && owners[index].parent == Some(asked))
        });
    }
    let best = claims
        .iter()
        .map(|(_, claim)| claim.follows)
        .fold(0.0, f64::max);
    let is_repeated = |owner: &Owner| {
        let mut later =
            (column + 1..=column + COPY_REACH).filter(|other| owner.claims.contains_key(other));
        !owner.namesakes.contains(&column)
            && later.any(|other| is_copy(table, profiles, column, other))
    };
    let is_copied = claims
        .iter()
        .any(|&(index, claim)| claim.own > 0.0 && is_repeated(&owners[index]));
    // Which of two copies comes first says something only where the columns are in order.
    let copied = if is_copied { order.sqrt() } else { 0.0 };
    let own_table = owners
        .iter()
        .position(|owner| owner.foreign_key().is_some_and(|key| key.contains(&column)));
    let is_named_alike = column > 0
        && profiles[column]
            .name
            .shares_prefix_with(&profiles[column - 1].name);
    let breaking = |is_dull: bool| {
        Terms::default()
            .with(Term::Break, order.sqrt())
            .with(Term::BreakInOrder, order)
            .with(Term::BreakInExport, order.powi(4))
            .with(Term::BreakInNames, is_named_alike)
            .with(Term::DullStart, if is_dull { order } else { 0.0 })
    };

    let mut places = Vec::new();
    for (index, claim) in claims {
        let owner = &owners[index];
        let keys = || owner.namesakes.iter().copied().filter(|&key| key != column);
        let named_after = keys()
            .map(|key| profiles[column].name.likeness_to(&profiles[key].name))
            .fold(0.0, f64::max);
        let is_constant = table.column(column).distinct() == 1;
        let is_unsupported = !owner.is_branch() && claim.own == 0.0 && named_after == 0.0;
        let is_before_key = !owner.is_branch()
            && !owner.namesakes.contains(&column)
            && keys().any(|key| column < key);
        let is_nested = owner
            .parent
            .is_some_and(|parent| !owners[parent].is_branch());
        let is_named = keys().any(|key| profiles[key].is_key_named());
        let is_named_after = |&key: &usize| {
            key != column && profiles[column].name.likeness_to(&profiles[key].name) > 0.0
        };
        let terms = Terms::default()
            .with(Term::Follows, claim.follows / 2.0)
            .with(
                Term::FollowsInDisorder,
                if claim.is_dirty {
                    0.0
                } else {
                    (1.0 - order) * diminished(claim.own) / 2.0
                },
            )
            .with(Term::Finest, best > 0.0 && claim.follows == best)
            .with(Term::Label, claim.is_label && claim.own > 0.0)
            .with(Term::NamedAfter, named_after)
            .with(
                Term::NamedAfterPair,
                owner.is_branch()
                    && owner.determinant().len() == 2
                    && owner.determinant().iter().all(is_named_after),
            )
            .with(
                Term::NameAfterCode,
                is_named
                    && claim.own > 0.0
                    && profiles[column].name.is_label()
                    && keys().any(|key| key + 1 == column),
            )
            .with(
                Term::ReferenceFollows,
                if own_table.is_some() && !claim.is_doubtful && !is_nested {
                    claim.follows_surely
                } else {
                    0.0
                },
            )
            .with(
                Term::IdentifierVaries,
                claim.is_doubtful && !claim.is_label && profiles[column].kind == Kind::Identifier,
            )
            .with(
                Term::AmountInNested,
                if is_nested && named_after == 0.0 && profiles[column].name.is_quantity() {
                    claim.follows / 2.0
                } else {
                    0.0
                },
            )
            .with(Term::Varies, claim.is_doubtful)
            .with(
                Term::DepartsOften,
                if claim.is_doubtful && !claim.is_dated {
                    diminished(100.0 * claim.departing.min(0.2))
                } else {
                    0.0
                },
            )
            .with(
                Term::DepartsInNested,
                claim.is_dirty && claim.is_exact_above,
            )
            .with(
                Term::NamesakeChanges,
                claim.is_history && (claim.is_label || named_after > 0.0),
            )
            .with(
                Term::DepartsFromNamed,
                claim.is_dirty && is_named && claim.own > 0.0,
            )
            .with(
                Term::OnlyDependent,
                claim.own > 0.0 && owner.dependents == 1,
            )
            .with(
                Term::LabelBeforeKey,
                if is_before_key && claim.is_label {
                    order
                } else {
                    0.0
                },
            )
            .with(
                Term::BesideKey,
                claim.own > 0.0 && keys().any(|key| key.abs_diff(column) == 1),
            )
            .with(Term::InNested, is_nested)
            .with(Term::CopiedInNested, if is_nested { copied } else { 0.0 })
            .with(Term::VariesWithoutKey, claim.varies_without_key)
            .with(
                Term::FillsReference,
                claim.fills_blanks && own_table.is_some(),
            )
            .with(Term::Unsupported, is_unsupported && !is_constant)
            .with(Term::Constant, is_unsupported && is_constant)
            .with(Term::Copied, copied * claim.follows_surely)
            .with(Term::BeforeKey, if is_before_key { order } else { 0.0 });
        places.extend(own_table.map(|run| Place {
            owner: index,
            run,
            terms: terms.clone().with(Term::HeadsOwnColumns, 1.0),
            after_other_run: breaking(false),
            after_other_than_owner: Terms::default().with(Term::AwayFromHolder, order),
        }));
        places.push(Place {
            owner: index,
            run: index,
            terms,
            after_other_run: breaking(!owner.is_branch() && claim.values <= 2 && !claim.is_label),
            after_other_than_owner: Terms::default(),
        });
    }
    places
}
