//! Whether lookups are one entity: their columns must pair off, and agree on the keys that they share.

use std::cmp::Reverse;

use arrow::array::LargeStringArray;
use foldhash::HashSet;
use indexmap::IndexMap;

use super::tree::Tree;
use crate::Result;
use crate::normalize::Draft;
use crate::normalize::names::{has_token, tokens};
use crate::normalize::rows::{attached, column, filled_rows, find, matches, select};
use crate::table::{Column, Relation};

/// The share of their common keys on which two columns must agree. The rest become versions.
const LEAST_AGREEMENT: f64 = 0.8;
/// Agreement on fewer distinct values may be chance, unless the columns are named alike.
const TELLING_VALUES: usize = 3;
const MOST_COMPARED_KEYS: usize = 500;

/// A table's values as text, so that columns of different types compare.
pub(super) struct Lookup {
    pub part: usize,
    key: Vec<String>,
    attributes: Vec<Values>,
    /// The rows of each key, which are several if it has versions.
    rows: IndexMap<Vec<String>, Vec<u32>>,
}

struct Values {
    column: Column,
    texts: LargeStringArray,
}

/// Parts that are one entity.
pub(super) struct Pairing {
    pub parts: Vec<usize>,
    /// For each column of the entity, its name in each part. The key comes first.
    pub columns: Vec<Vec<String>>,
}

impl Values {
    fn new(column: &Column) -> Result<Self> {
        let texts = column.dictionary().spelled(false)?;
        Ok(Self {
            column: column.clone(),
            texts,
        })
    }

    /// Empty for null. A number has no zeros at the end of its fraction.
    fn at(&self, row: u32) -> &str {
        let text = self
            .texts
            .value(self.column.codes().get(row as usize) as usize);
        match self.column.dictionary().plain_type().is_numeric() && text.contains('.') {
            true => text.trim_end_matches('0').trim_end_matches('.'),
            false => text,
        }
    }
}

impl Draft {
    /// A lookup with the columns of those below it that are no roles, and those lookups.
    pub(super) fn folded(&self, tree: &Tree, part: usize) -> Result<(Relation, Vec<usize>)> {
        let (mut table, mut folded) = (self.split.parts[part].table.clone(), Vec::new());
        for child in tree
            .children(part)
            .into_iter()
            .filter(|&child| self.role_of(child).is_none())
        {
            let (below, parts) = self.folded(tree, child)?;
            table = attached(&table, &below, &tree.link(child).on)?;
            folded.extend(parts.into_iter().chain([child]));
        }
        Ok((table, folded))
    }

    /// The key of a part, without its version.
    pub(super) fn natural_key(&self, part: usize) -> &[String] {
        let part = &self.split.parts[part];
        let key = part.identifier();
        &key[..key.len() - usize::from(self.split.version_of(part).is_some())]
    }
}

/// Whether two columns have the same name, but for the words in which the `keys` of their tables differ.
pub(super) fn are_twins(keys: [&[String]; 2], names: [&str; 2]) -> bool {
    let neutral = |side: usize| {
        let has = |side: usize, token| keys[side].iter().any(|key| has_token(key, token));
        let kept = tokens(names[side])
            .into_iter()
            .filter(|token| !has(side, token) || has(1 - side, token));
        Vec::from_iter(kept.map(str::to_lowercase))
    };
    neutral(0) == neutral(1)
}

impl Lookup {
    pub fn new(draft: &Draft, tree: &Tree, part: usize) -> Result<Self> {
        Self::of(draft, part, &draft.folded(tree, part)?.0)
    }

    fn of(draft: &Draft, part: usize, table: &Relation) -> Result<Self> {
        let key = draft.natural_key(part).to_vec();
        let key_values: Vec<Values> = (key.iter())
            .map(|name| Values::new(column(table, name)?))
            .collect::<Result<_>>()?;
        let mut rows = IndexMap::<Vec<String>, Vec<u32>>::new();
        for row in 0..table.rows() as u32 {
            let texts = Vec::from_iter(key_values.iter().map(|values| values.at(row).to_owned()));
            if !texts.iter().any(String::is_empty) {
                rows.entry(texts).or_default().push(row);
            }
        }
        let is_attribute = |column: &&Column| {
            !key.iter()
                .chain(&draft.split.generated)
                .any(|name| name == column.name())
        };
        let attributes = table.columns().iter().filter(is_attribute).map(Values::new);
        Ok(Self {
            part,
            attributes: attributes.collect::<Result<_>>()?,
            key,
            rows,
        })
    }

    /// For each attribute, that of `other` which it agrees with; or `None` if they are not one entity.
    pub fn pairs_with(&self, other: &Self) -> Option<Vec<Option<usize>>> {
        let shared = self
            .rows
            .iter()
            .filter_map(|(key, rows)| Some((rows, other.rows.get(key)?)));
        let shared = Vec::from_iter(shared.take(MOST_COMPARED_KEYS));
        if shared.len() < 2 {
            return None;
        }
        let most_differing = ((1.0 - LEAST_AGREEMENT) * shared.len() as f64 + 1e-9) as usize;
        let mut candidates = Vec::new();
        for (a, ours) in self.attributes.iter().enumerate() {
            for (b, theirs) in other.attributes.iter().enumerate() {
                let are_twins = are_twins(
                    [&self.key, &other.key],
                    [ours.column.name(), theirs.column.name()],
                );
                let (mut agreed, mut differing) = (Vec::new(), 0);
                for (our_rows, their_rows) in &shared {
                    if differing > most_differing {
                        break;
                    }
                    let mut filled = our_rows
                        .iter()
                        .map(|&row| ours.at(row))
                        .filter(|text| !text.is_empty());
                    let is_theirs =
                        |text: &&str| their_rows.iter().any(|&row| theirs.at(row) == *text);
                    match filled.find(is_theirs) {
                        Some(text) => agreed.push(text),
                        None => {
                            differing +=
                                usize::from(ours.at(our_rows[0]) != theirs.at(their_rows[0]))
                        }
                    }
                }
                let distinct = HashSet::from_iter(agreed.iter().copied()).len();
                if differing <= most_differing && (are_twins || distinct >= 2) {
                    let is_telling = distinct + usize::from(are_twins) >= TELLING_VALUES;
                    candidates.push((
                        Reverse(are_twins),
                        differing,
                        a.abs_diff(b),
                        a,
                        b,
                        is_telling,
                    ));
                } else if are_twins {
                    return None;
                }
            }
        }
        candidates.sort_unstable();
        let (mut pairs, mut is_telling) = (vec![None; self.attributes.len()], false);
        for (.., a, b, tells) in candidates {
            if pairs[a].is_none() && !pairs.contains(&Some(b)) {
                pairs[a] = Some(b);
                is_telling |= tells;
            }
        }
        is_telling.then_some(pairs)
    }
}

impl Pairing {
    /// `seed` and those of `others` that are the same entity, in the order of the `input`.
    /// At least half of the attributes of each must pair off.
    pub fn around<'a>(
        seed: &'a Lookup,
        others: impl Iterator<Item = &'a Lookup>,
        tree: &Tree,
        input: &Relation,
    ) -> Option<Self> {
        let mut members = vec![(seed, Vec::from_iter((0..seed.attributes.len()).map(Some)))];
        let mut common = Vec::from_iter(0..seed.attributes.len());
        for other in others {
            let is_apart = |(member, _): &(&Lookup, _)| {
                member.key.len() == other.key.len()
                    && !member.key.iter().any(|name| other.key.contains(name))
                    && !tree.is_below(member.part, other.part)
                    && !tree.is_below(other.part, member.part)
            };
            let Some(pairs) = members
                .iter()
                .all(is_apart)
                .then(|| seed.pairs_with(other))
                .flatten()
            else {
                continue;
            };
            let kept = Vec::from_iter(
                common
                    .iter()
                    .copied()
                    .filter(|&column| pairs[column].is_some()),
            );
            let widths = members.iter().map(|(member, _)| member.attributes.len());
            if 2 * kept.len() >= widths.fold(other.attributes.len(), usize::max) {
                common = kept;
                members.push((other, pairs));
            }
        }
        let names = input.names();
        members.sort_by_key(|(member, _)| names.iter().position(|name| *name == member.key[0]));
        let keys = (0..seed.key.len())
            .map(|at| Vec::from_iter(members.iter().map(|(member, _)| member.key[at].clone())));
        let attributes = common.iter().map(|&at| {
            let name = |(member, pairs): &(&Lookup, Vec<Option<usize>>)| {
                Some(member.attributes[pairs[at]?].column.name().to_owned())
            };
            members.iter().filter_map(name).collect()
        });
        (members.len() > 1).then(|| Self {
            parts: members.iter().map(|(member, _)| member.part).collect(),
            columns: keys.chain(attributes).collect(),
        })
    }
}

/// Each column of the lookup `part` after that of `host` which it agrees with, if all have one.
pub(super) fn contained(
    draft: &Draft,
    part: usize,
    host: usize,
) -> Result<Option<Vec<Vec<String>>>> {
    let [own, table] = [part, host].map(|part| &draft.split.parts[part].table);
    let (our_key, their_key) = (draft.natural_key(part), draft.natural_key(host));
    let is_alike = |(ours, theirs): (&String, &String)| {
        let types = find(own, ours).zip(find(table, theirs));
        ours != theirs && types.is_some_and(|(a, b)| a.dictionary().has_type_of(b.dictionary()))
    };
    if our_key.len() != their_key.len() || !our_key.iter().zip(their_key).all(is_alike) {
        return Ok(None);
    }
    // The host may be the largest table, so only the rows that count are read as text.
    let key = select(own, our_key)?;
    let rows = matches(&key.take(&filled_rows(&key))?, &select(table, their_key)?)?;
    let Some(rows) = rows.into_iter().collect::<Option<Vec<u32>>>() else {
        return Ok(None);
    };
    let (ours, theirs) = (
        Lookup::of(draft, part, own)?,
        Lookup::of(draft, host, &table.take(&rows)?)?,
    );
    let keys = their_key
        .iter()
        .zip(our_key)
        .map(|(a, b)| Some(vec![a.clone(), b.clone()]));
    let pair = |(values, other): (&Values, Option<usize>)| {
        Some(vec![
            theirs.attributes[other?].column.name().into(),
            values.column.name().into(),
        ])
    };
    Ok(ours.pairs_with(&theirs).and_then(|pairs| {
        keys.chain(ours.attributes.iter().zip(pairs).map(pair))
            .collect()
    }))
}
