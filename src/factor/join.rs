//! Joining components back, a batch at a time.
//!
//! 1. Along each edge of the join tree, list the child's rows by key, and give each parent row its key.
//! 2. From the leaves up, count the joined rows under each row, and drop the rows that have none.
//! 3. Step through the combinations like an odometer, skipping `missing` and the rows that an
//!    earlier block of a union has given; then add `extra`.
//!
//! Invariant: only the components are in memory, never their join.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::odometer::{Level, Odometer};
use super::overlap::{Membership, is_first};
use super::tree::Link;
use crate::table::{
    ABSENT, Batch, Dictionary, Members, Relation, RowIndex, Stream, batch_rows, check_size,
};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// The rows still to be taken out of the join.
struct Missing {
    index: RowIndex,
    /// For each column, from the join's codes to those of the index.
    translations: Vec<Vec<u32>>,
    copies: Vec<u32>,
}

pub(crate) struct Join {
    levels: Vec<Level>,
    /// For each output column, its level and its position there.
    sources: Vec<(usize, usize)>,
    dictionaries: Vec<Dictionary>,
    joined_rows: u64,
    /// One for each level if the parts are a union whose blocks overlap, and otherwise none.
    overlap: Vec<Membership>,
    missing: Option<Missing>,
    missing_rows: u64,
    extra: Batch,
}

impl Join {
    /// `parts` together hold `columns`, and any others are dropped; `missing` and `extra` hold just `columns`, in order.
    pub fn new(
        columns: &[String],
        parts: &[Relation],
        links: &[Link],
        missing: Option<&Relation>,
        extra: Option<&Relation>,
    ) -> Result<Self> {
        let (levels, joined_rows) = index_levels(parts, links)?;
        let mut owners = IndexMap::new();
        for (index, level) in levels.iter().enumerate() {
            for (position, column) in level.table.columns().iter().enumerate() {
                owners.entry(column.name()).or_insert((index, position));
            }
        }
        let sources: Vec<(usize, usize)> =
            columns.iter().map(|name| owners[name.as_str()]).collect();
        let owned = |&(level, position): &(usize, usize)| {
            levels[level].table.column(position).dictionary().clone()
        };
        let mut dictionaries: Vec<Dictionary> = sources.iter().map(owned).collect();

        let missing_rows = missing.map_or(0, |table| table.rows() as u64);
        let missing = missing
            .map(|table| Missing::new(table, &dictionaries))
            .transpose()?;
        let mut extra_codes = vec![Vec::new(); columns.len()];
        let extra_columns = extra.into_iter().flat_map(Relation::columns);
        for ((column, dictionary), codes) in
            extra_columns.zip(&mut dictionaries).zip(&mut extra_codes)
        {
            let translation;
            (*dictionary, translation) = unite(dictionary, column.dictionary())?;
            codes.extend(
                (0..column.codes().len()).map(|row| translation[column.codes().get(row) as usize]),
            );
        }
        Ok(Self {
            levels,
            sources,
            dictionaries,
            joined_rows,
            overlap: Vec::new(),
            missing,
            missing_rows,
            extra: extra_codes,
        })
    }

    /// Gives a row once, however many values of `column`, which every part has, it joins with.
    ///
    /// That takes a pass to count the rows. A join that is sure to have more than `most_rows` is
    /// spared it, and stays as it is.
    pub fn unite_blocks(&mut self, column: &str, most_rows: u64) -> Result<()> {
        let position =
            |table: &Relation| Ok::<_, Error>(table.find_columns(&[column.into()], "join")?[0]);
        let root = &self.levels[0].table;
        let blocks = root.column(position(root)?).dictionary();
        if self.joined_rows / blocks.len().max(1) as u64 > most_rows {
            return Ok(());
        }
        let membership = |Level { table, .. }: &Level| {
            let column = position(table)?;
            let (_, numbers) = unite(blocks, table.column(column).dictionary())?;
            Ok(Membership::new(table, column, &numbers))
        };
        self.overlap = self.levels.iter().map(membership).collect::<Result<_>>()?;
        let mut odometer = Odometer::new(&self.levels, self.joined_rows);
        self.joined_rows = 0;
        while !odometer.is_done {
            self.joined_rows += u64::from(is_first(&self.overlap, &odometer.rows));
            odometer.advance(&self.levels);
        }
        Ok(())
    }

    /// Leaves the join of the components alone.
    pub fn forget_defect(&mut self) {
        (self.missing, self.missing_rows) = (None, 0);
        self.extra.iter_mut().for_each(Vec::clear);
        // The values of the extra rows must not decide a column's type.
        for (values, &(level, position)) in self.dictionaries.iter_mut().zip(&self.sources) {
            *values = self.levels[level]
                .table
                .column(position)
                .dictionary()
                .clone();
        }
    }

    /// The rows that the stream will have, if every missing row is in the join.
    pub fn rows(&self) -> u64 {
        (self.joined_rows.saturating_sub(self.missing_rows))
            .saturating_add(self.extra[0].len() as u64)
    }

    /// The join of the components alone, in memory.
    pub fn into_relation(self) -> Result<Relation> {
        check_size(self.joined_rows, 0)?;
        let mut odometer = Odometer::new(&self.levels, self.joined_rows);
        let rows = odometer.next_rows(&self.levels, self.joined_rows as usize, |_| true);
        let rows = rows.unwrap_or_else(|| vec![Vec::new(); self.levels.len()]);
        let column = |&(level, position): &(usize, usize)| {
            self.levels[level].table.column(position).take(&rows[level])
        };
        Relation::new(self.sources.par_iter().map(column).collect::<Result<_>>()?)
    }

    pub fn into_stream(mut self) -> Stream {
        let (rows, dictionaries) = (self.rows(), std::mem::take(&mut self.dictionaries));
        let step = batch_rows(&dictionaries);
        let extra = std::mem::take(&mut self.extra);
        let extra_batches = (0..extra[0].len()).step_by(step).map(move |start| {
            (extra
                .iter()
                .map(|codes| codes[start..codes.len().min(start + step)].to_vec()))
            .collect()
        });
        let mut odometer = Odometer::new(&self.levels, self.joined_rows);
        let joined = std::iter::from_fn(move || {
            let rows = match &self.overlap[..] {
                [] => odometer.next_rows(&self.levels, step, |_| true),
                overlap => odometer.next_rows(&self.levels, step, |rows| is_first(overlap, rows)),
            }?;
            let gather = |&(level, position): &(usize, usize)| {
                self.levels[level]
                    .table
                    .column(position)
                    .codes()
                    .at(&rows[level])
            };
            let mut batch: Batch = self.sources.iter().map(gather).collect();
            if let Some(missing) = &mut self.missing {
                missing.remove_from(&mut batch);
            }
            Some(batch)
        });
        Stream {
            dictionaries,
            rows,
            batches: Box::new(
                joined
                    .filter(|batch| !batch[0].is_empty())
                    .chain(extra_batches),
            ),
        }
    }
}

fn unite(ours: &Dictionary, theirs: &Dictionary) -> Result<(Dictionary, Vec<u32>)> {
    if !ours.has_type_of(theirs) {
        let cause = format!(
            "column {} is {} in one file and {} in another",
            quoted(ours.name()),
            ours.plain_type(),
            theirs.plain_type()
        );
        return Err(Error::new(ErrorKind::Folder, cause).remedy("split the table again"));
    }
    ours.union(theirs)
}

/// The levels, and the number of rows in their join.
fn index_levels(parts: &[Relation], links: &[Link]) -> Result<(Vec<Level>, u64)> {
    // For each row of each part, how many joined rows its subtree gives.
    let mut weights: Vec<Vec<u64>> = parts.iter().map(|part| vec![1; part.rows()]).collect();
    let mut levels = Vec::new();
    for link in links.iter().rev() {
        let table = parts[link.part].clone();
        let (keys, key_of_parent_row, key_count) = match link.parent {
            Some(parent) if !link.on.is_empty() => match_keys(&table, &parts[parent], &link.on)?,
            parent => (
                vec![0; table.rows()],
                vec![0; parent.map_or(1, |parent| parts[parent].rows())],
                1,
            ),
        };
        let weight = std::mem::take(&mut weights[link.part]);
        let mut totals = vec![0_u64; key_count];
        for (&key, &weight) in keys.iter().zip(&weight) {
            totals[key as usize] = totals[key as usize].saturating_add(weight);
        }
        let live_rows = keys
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(_, row)| weight[row as usize] > 0);
        levels.push(Level {
            table,
            parent: links
                .iter()
                .position(|other| Some(other.part) == link.parent)
                .unwrap_or(0),
            rows_by_key: Members::new(key_count, live_rows),
            key_of_parent_row,
        });
        let Some(parent) = link.parent else {
            levels.reverse();
            return Ok((levels, totals[0]));
        };
        for (weight, &key) in weights[parent]
            .iter_mut()
            .zip(&levels[levels.len() - 1].key_of_parent_row)
        {
            *weight = weight.saturating_mul(totals.get(key as usize).copied().unwrap_or(0));
        }
    }
    unreachable!("a join tree starts at its root")
}

/// The key of each row of `child`, that of each row of `parent`, and the number of keys.
fn match_keys(
    child: &Relation,
    parent: &Relation,
    on: &[String],
) -> Result<(Vec<u32>, Vec<u32>, usize)> {
    let child = child.project(&child.find_columns(on, "join")?);
    let parent = parent.project(&parent.find_columns(on, "join")?);
    let (index, keys) = RowIndex::new(&child);
    let pairs = child.columns().iter().zip(parent.columns());
    let translations =
        pairs.map(|(ours, theirs)| Ok(unite(ours.dictionary(), theirs.dictionary())?.1));
    let translations: Vec<Vec<u32>> = translations.collect::<Result<_>>()?;
    let parent_keys = parent
        .stream()
        .batches
        .flat_map(|batch| index.find_translated(&batch, &translations));
    Ok((keys, parent_keys.collect(), index.first_rows().len()))
}

impl Missing {
    fn new(table: &Relation, dictionaries: &[Dictionary]) -> Result<Self> {
        let (index, numbers) = RowIndex::new(table);
        let mut copies = vec![0; index.first_rows().len()];
        numbers
            .iter()
            .for_each(|&number| copies[number as usize] += 1);
        let pairs = table.columns().iter().zip(dictionaries);
        Ok(Self {
            translations: pairs
                .map(|(column, joined)| Ok(unite(column.dictionary(), joined)?.1))
                .collect::<Result<_>>()?,
            index,
            copies,
        })
    }

    fn remove_from(&mut self, batch: &mut Batch) {
        let is_kept = |number: u32| {
            let is_removed = number != ABSENT && self.copies[number as usize] > 0;
            if is_removed {
                self.copies[number as usize] -= 1;
            }
            !is_removed
        };
        let kept: Vec<bool> = self
            .index
            .find_translated(batch, &self.translations)
            .into_iter()
            .map(is_kept)
            .collect();
        for codes in batch {
            let mut kept = kept.iter();
            codes.retain(|_| kept.next() == Some(&true));
        }
    }
}
