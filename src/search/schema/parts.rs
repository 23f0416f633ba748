//! From certified tables to components, each with its key and its name.

use foldhash::HashSet;
use rayon::prelude::*;

use super::draft::Draft;
use super::keys::KeySearch;
use super::kind::{Profile, blank_codes};
use crate::factor::Part;
use crate::search::Options;
use crate::table::{Column, Relation};
use crate::value::Name;

pub(super) struct Finish<'a> {
    pub input: &'a Relation,
    pub profiles: &'a [Profile],
    pub options: &'a Options,
    /// The generated columns.
    pub ids: &'a [usize],
    /// From this position on, columns belong to versions.
    pub first_version: usize,
}

impl Finish<'_> {
    /// `tables` have the columns of `drafts`, in the input's order. The largest come first, and `lookups` last.
    pub fn parts(&self, drafts: &[Draft], tables: &[Relation], lookups: Vec<Part>) -> Vec<Part> {
        let part = |(draft, table): (&Draft, &Relation)| {
            let mut positions = draft.all_columns();
            positions.sort_unstable();
            (self.part(drafts, draft, &positions, table), positions)
        };
        let mut parts: Vec<(Part, Vec<usize>)> = drafts.par_iter().zip(tables).map(part).collect();
        parts.sort_by_key(|(part, positions)| {
            (std::cmp::Reverse(part.table.rows()), positions.clone())
        });
        let mut parts: Vec<Part> = parts
            .into_iter()
            .map(|(part, _)| part)
            .chain(lookups)
            .collect();
        // The lookups first, so that they keep the names that the user expects.
        let (found, lookups) = parts.split_at_mut(drafts.len());
        let mut taken = HashSet::default();
        for part in lookups.iter_mut().chain(found) {
            part.name = part.name.as_ref().map(|name| untaken(name, &mut taken));
        }
        parts
    }

    fn part(&self, drafts: &[Draft], draft: &Draft, positions: &[usize], table: &Relation) -> Part {
        let is_foreign = |column: &usize| {
            self.ids.contains(column)
                || drafts
                    .iter()
                    .filter(|other| other.holds(&[*column]))
                    .count()
                    > 1
        };
        let own: Vec<usize> = positions
            .iter()
            .copied()
            .filter(|column| !is_foreign(column) && *column < self.first_version)
            .collect();
        let is_foreign: Vec<bool> = positions.iter().map(is_foreign).collect();
        let key = if draft.key.is_empty() {
            let profile = |(&position, column): (&usize, &Column)| {
                self.profiles[position].for_codes_of(column)
            };
            let search = KeySearch {
                table,
                profiles: &Vec::from_iter(positions.iter().zip(table.columns()).map(profile)),
                is_barred: &Vec::from_iter((table.names().iter().zip(positions)).map(
                    |(name, &position)| {
                        self.options.not_keys.contains(name) || position >= self.first_version
                    },
                )),
                is_foreign: &is_foreign,
                max_key: self.options.widest_key(),
            };
            search.find().unwrap_or_default()
        } else {
            draft
                .key
                .iter()
                .filter_map(|column| positions.binary_search(column).ok())
                .collect()
        };
        let is_branch = drafts.iter().filter(|other| other.key.is_empty()).count() > 1;
        Part {
            name: Some(name_of(
                &table.names_of(&Vec::from_iter(
                    key.iter()
                        .copied()
                        .filter(|&at| positions[at] < self.first_version),
                )),
                &self.input.names_of(&own),
                is_branch,
            )),
            ..keyed(table, &key, &is_foreign)
        }
    }
}

/// `name`, numbered if another has it in any case.
pub(super) fn untaken(name: &str, taken: &mut HashSet<String>) -> String {
    let mut names =
        std::iter::once(name.to_owned()).chain((2_u64..).map(|number| format!("{name}_{number}")));
    names
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

/// The component with `key` first. The key identifies the rows in which it is not blank.
pub(super) fn keyed(table: &Relation, key: &[usize], is_foreign: &[bool]) -> Part {
    let others = (0..table.width()).filter(|column| !key.contains(column));
    let with_joins: Vec<usize> = key
        .iter()
        .copied()
        .chain(others.clone().filter(|&column| is_foreign[column]))
        .collect();
    let is_unique = |columns: &&[usize]| !key.is_empty() && table.group_by(columns).is_unique();
    let strict = [key, &with_joins]
        .into_iter()
        .find(is_unique)
        .unwrap_or(&[]);
    let is_optional = strict != key || key.iter().any(|&column| has_empty(table.column(column)));
    Part {
        table: table.project(&Vec::from_iter(key.iter().copied().chain(others))),
        key: table.names_of(strict),
        optional_key: if is_optional {
            table.names_of(key)
        } else {
            Vec::new()
        },
        name: None,
    }
}

fn has_empty(column: &Column) -> bool {
    let is_empty = |&code: &u32| {
        column
            .dictionary()
            .show(code)
            .is_none_or(|text| text.is_empty())
    };
    blank_codes(column).iter().any(is_empty)
}

/// What the key identifies. Failing that, the word that its own columns start with.
pub(super) fn name_of(key: &[String], own: &[String], is_branch: bool) -> String {
    let subjects = key.iter().map(|column| Name::new(column).subject());
    let subjects: Vec<String> = subjects.filter(|subject| !subject.is_empty()).collect();
    if !subjects.is_empty() {
        return subjects.join("_");
    }
    let names: Vec<Name> = own.iter().map(|column| Name::new(column)).collect();
    let mut starts = names.iter().filter_map(Name::first_word);
    let is_common = |word: &&str| {
        2 * names
            .iter()
            .filter(|name| name.first_word() == Some(word))
            .count()
            > names.len().max(2)
    };
    let word = starts
        .clone()
        .take(8)
        .find(is_common)
        .or(starts.next().filter(|_| is_branch));
    word.unwrap_or("main").into()
}
