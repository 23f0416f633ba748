//! From certified tables to components, each with its key and its name.

use foldhash::HashSet;
use rayon::prelude::*;

use super::draft::Draft;
use super::facts::profile::{Profile, blank_codes};
use super::naming::{identified_in, label_of, lookup_name, root_name, untaken};
use super::root_key::KeySearch;
use crate::factor::Part;
use crate::search::Options;
use crate::table::{Column, Relation};
use crate::value::letter_words;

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
    pub fn parts(
        &self,
        drafts: &[Draft],
        tables: &[Relation],
        mut lookups: Vec<Part>,
    ) -> Vec<Part> {
        let part = |(draft, table): (&Draft, &Relation)| {
            let mut positions = draft.all_columns();
            positions.sort_unstable();
            (self.part(drafts, draft, &positions, table), positions)
        };
        let mut parts: Vec<(Part, Vec<usize>)> = drafts.par_iter().zip(tables).map(part).collect();
        // The extracted lookups are named first and the roots last, so that each keeps the name that the user expects.
        let mut taken = HashSet::default();
        for part in &mut lookups {
            part.name = part.name.as_ref().map(|name| untaken(name, &mut taken));
        }
        let roots = drafts.iter().filter(|draft| draft.key.is_empty()).count();
        let root = parts
            .iter()
            .zip(drafts)
            .find(|(_, draft)| draft.key.is_empty());
        let rows_are = root.and_then(|((part, _), _)| identified_in(&part.table));
        let mut order = Vec::from_iter(0..drafts.len());
        order.sort_by_key(|&index| drafts[index].key.is_empty());
        for index in order {
            let (part, draft) = (&mut parts[index].0, &drafts[index]);
            let is_own =
                |&column: &usize| column < self.first_version && !self.is_foreign(drafts, column);
            let own = self.input.names_of(&Vec::from_iter(
                draft.columns.iter().copied().filter(is_own),
            ));
            let mut key = part.identifier().to_vec();
            key.retain(|name| {
                self.input.columns()[self.first_version..]
                    .iter()
                    .all(|version| version.name() != name)
            });
            let name = match draft.key.is_empty() {
                true => root_name(
                    &key,
                    &own,
                    &self.input.names_of(&Vec::from_iter(
                        draft
                            .columns
                            .iter()
                            .copied()
                            .filter(|column| !is_own(column)),
                    )),
                    (roots == 1 && !self.options.is_factor).then_some(&self.options.file_stem),
                    &taken,
                ),
                false => {
                    let natural = Vec::from_iter(
                        draft
                            .key
                            .iter()
                            .copied()
                            .filter(|&column| column < self.first_version),
                    );
                    let name = lookup_name(&key, &own, label_of(self.input, &natural, &own));
                    // Beside rows that each have a `match_id`, a lookup on `match_name` is not of matches.
                    match &key[..] {
                        [only] if rows_are.as_ref() == Some(&name) => letter_words(only).join("_"),
                        _ => name,
                    }
                }
            };
            part.name = Some(untaken(&name, &mut taken));
        }
        parts.sort_by_key(|(part, positions)| {
            (std::cmp::Reverse(part.table.rows()), positions.clone())
        });
        parts
            .into_iter()
            .map(|(part, _)| part)
            .chain(lookups)
            .collect()
    }

    fn is_foreign(&self, drafts: &[Draft], column: usize) -> bool {
        self.ids.contains(&column)
            || drafts.iter().filter(|other| other.holds(&[column])).count() > 1
    }

    fn part(&self, drafts: &[Draft], draft: &Draft, positions: &[usize], table: &Relation) -> Part {
        let is_foreign = Vec::from_iter(
            positions
                .iter()
                .map(|&column| self.is_foreign(drafts, column)),
        );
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
        keyed(table, &key, &is_foreign)
    }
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
