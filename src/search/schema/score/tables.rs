//! The terms of a lookup on one column.

use super::{Term, Terms, diminished, share};
use crate::search::schema::candidates::owner::Owner;
use crate::search::schema::facts::calendar::is_part_of;
use crate::search::schema::facts::derived::{is_computed, is_copy};
use crate::search::schema::facts::evidence::{Candidate, Evidence};
use crate::search::schema::facts::profile::Kind;

/// Formulas are sought among this many of a key's dependents, and dates among this many columns.
const MOST_TESTED: usize = 24;

/// More nats than this say no more.
pub(crate) const MOST_EVIDENCE: f64 = 200.0;

/// How much the file looks like the export of a database, from 0 to 1: the share of its columns
/// that named identifiers determine, if several of them do.
pub(crate) fn export_likeness(evidence: &Evidence) -> f64 {
    let (mut is_covered, mut keys) = (vec![false; evidence.table.width()], 0);
    for candidate in &evidence.candidates {
        let key = &candidate.key;
        if evidence.profiles[key.columns[0]].kind == Kind::Identifier && key.repeats() > 0 {
            let exact = candidate
                .dependents
                .iter()
                .filter(|(_, found)| found.values > 1 && found.is_only_dirty(evidence.leniency));
            keys += usize::from(exact.clone().next().is_some());
            exact.for_each(|(&column, _)| is_covered[column] = true);
        }
    }
    let covered = is_covered.iter().filter(|&&is_covered| is_covered).count();
    share(covered, is_covered.len()) * share(keys.min(3), 3)
}

/// The terms of `owner`, which is `candidate` as a table below `owners`, and the columns that describe it.
pub(crate) fn lookup_terms(
    evidence: &Evidence,
    candidate: &Candidate,
    owner: &Owner,
    owners: &[Owner],
    export: f64,
) -> (Terms, Vec<usize>) {
    let (table, profiles, key) = (evidence.table, evidence.profiles, &candidate.key);
    let (column, parent) = (key.columns[0], &owners[owner.parent.unwrap_or(0)]);
    let (profile, kind) = (&profiles[column], profiles[column].kind);
    let is_named = profile.is_key_named();

    let followers = Vec::from_iter(
        owner
            .claims
            .iter()
            .filter(|(_, claim)| claim.own > 0.0)
            .map(|(&column, _)| column),
    );
    let is_formula = |&other: &usize| {
        is_copy(table, profiles, column, other)
            || (!is_named && is_computed(table, profiles, column, other))
    };
    let formulas = Vec::from_iter(
        followers
            .iter()
            .copied()
            .take(MOST_TESTED)
            .filter(is_formula),
    );
    let described = Vec::from_iter(
        followers
            .iter()
            .copied()
            .filter(|other| !formulas.contains(other)),
    );
    let count =
        |test: &dyn Fn(usize) -> bool| described.iter().filter(|&&other| test(other)).count();
    let all =
        |test: &dyn Fn(usize) -> bool| !described.is_empty() && count(test) == described.len();

    let speaks_of =
        |other: usize, key: usize| profiles[other].name.likeness_to(&profiles[key].name) > 0.0;
    let terms = Terms::default()
        .with(Term::Lookup, 1.0)
        .with(Term::NamedCode, kind == Kind::NamedCode);
    let is_namesake = |&&other: &&usize| {
        profiles[other].name.starts_like(&profile.name)
            && profiles[other].kind != Kind::Identifier
            && !parent
                .namesakes
                .iter()
                .any(|&key| profiles[other].name.starts_like(&profiles[key].name))
    };
    if owner.repeats == 0 {
        let namesakes = Vec::from_iter(owner.claims.keys().filter(is_namesake).copied());
        let terms = terms
            .with(Term::OneToOne, 1.0)
            .with(
                Term::OneToOneRun,
                namesakes.len() > 1 && namesakes.iter().any(|&other| other > column),
            )
            .with(Term::OneToOneNamesakes, !namesakes.is_empty());
        return (terms, namesakes);
    }

    let total: f64 = described.iter().map(|other| owner.claims[other].own).sum();
    let has_label = count(&|other| owner.claims[&other].is_label) > 0;
    let is_ancestor = |other: &Owner| other.base.is_some() || other.claims.contains_key(&column);
    let is_contested = |column: usize| {
        let claims = |other: &Owner| {
            other
                .claims
                .get(&column)
                .is_some_and(|claim| claim.own > 0.0)
        };
        owners
            .iter()
            .any(|other| !is_ancestor(other) && claims(other))
    };
    let mut dates = (0..table.width())
        .filter(|&other| other != column && profiles[other].kind == Kind::Date)
        .take(MOST_TESTED);
    let is_part_of_date = !is_named
        && !described.is_empty()
        && dates.any(|dates| is_part_of(table.column(column), table.column(dates)));
    let has_only_namesakes = is_named
        && described.is_empty()
        && owner.claims.iter().any(|(other, claim)| {
            !claim.is_doubtful && is_namesake(&other) && !formulas.contains(other)
        });
    // In a long enough file, every attribute of an entity changes for some key.
    let is_exact =
        |other: usize| !owner.claims[&other].is_doubtful || owner.claims[&other].is_dated;
    let is_attribute = !parent.is_branch() && !is_named && !has_label;
    let terms = terms
        .with(Term::SerialKey, kind == Kind::Serial)
        .with(
            Term::PlaceKey,
            kind == Kind::Contact || (!is_named && profile.name.is_place()),
        )
        .with(
            Term::DateKey,
            matches!(kind, Kind::Date | Kind::CalendarPart),
        )
        .with(Term::PartOfDate, is_part_of_date)
        .with(Term::Dependents, diminished(described.len() as f64))
        .with(Term::ExactDependents, diminished(count(&is_exact) as f64))
        .with(
            Term::NoDependents,
            described.is_empty() && !has_only_namesakes,
        )
        .with(Term::Repetition, diminished(total.min(MOST_EVIDENCE)) / 2.0)
        .with(Term::Labelled, has_label)
        .with(Term::LabelledCode, has_label && kind <= Kind::Code)
        .with(
            Term::Namesakes,
            count(&|other| speaks_of(other, column)) > 0,
        )
        .with(Term::NamesakesAlone, has_only_namesakes)
        .with(
            Term::RoleOfParent,
            parent
                .namesakes
                .iter()
                .any(|&key| profile.name.is_role_of(&profiles[key].name)),
        )
        .with(Term::Formulas, share(formulas.len(), followers.len()))
        .with(Term::NextFollows, described.contains(&(column + 1)))
        .with(
            Term::PreviousFollows,
            described.contains(&column.wrapping_sub(1)),
        )
        .with(
            Term::OnlyFlags,
            all(&|other| owner.claims[&other].values <= 2),
        )
        .with(Term::OnlyOne, described.len() == 1 && !is_named)
        .with(
            Term::Contested,
            share(count(&is_contested), described.len()),
        )
        .with(
            Term::BlankKeys,
            share(table.rows() - key.rows, table.rows()),
        )
        .with(Term::ManyKeys, diminished(candidate.values as f64) / 5.0)
        .with(
            Term::RareRepeats,
            share(key.count, key.count + owner.repeats).powi(2),
        )
        .with(Term::Nested, !parent.is_branch())
        .with(
            Term::NestedAmongMany,
            if is_attribute {
                1.0 - share(followers.len() + 1, parent.claims.len()).min(1.0)
            } else {
                0.0
            },
        )
        .with(Term::UnnamedInExport, if is_named { 0.0 } else { export });
    (
        terms,
        if described.is_empty() {
            followers
        } else {
            described
        },
    )
}
