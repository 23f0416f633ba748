//! Fan-outs: each customer's phones combined with all of that customer's orders.
//!
//! 1. Keep the core: the columns that no key determines. Dirt in the others then hides nothing.
//! 2. Try each key as the hub, the coarsest first, since a finer one would hide it. A sample of
//!    whole groups refutes most; the others are factored exactly.
//! 3. Go on in each branch.

use super::subsets::{Sampler, combinations};
use crate::factor::{Factoring, Merger, Rows, factor};
use crate::poly::field::Point;
use crate::search::schema::facts::evidence::Evidence;
use crate::search::schema::facts::profile::Kind;
use crate::search::schema::reasoning::Reasoning;
use crate::search::schema::score::{Term, Terms, diminished};
use crate::search::work::Work;
use crate::table::Relation;
use crate::{Algorithm, Result};

/// Hubs of several columns are sought among this many of the best columns.
const MOST_HUB_PARTS: usize = 8;

/// A table before any lookup leaves it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Base {
    /// The columns that tell its rows apart.
    pub core: Vec<usize>,
    /// The columns on which it joins other bases.
    pub hubs: Vec<usize>,
    /// The key of a hub's own table; empty for a branch.
    pub key: Vec<usize>,
}

/// A hub, the columns that were factored on it, and their split.
struct Division {
    hub: Vec<usize>,
    columns: Vec<usize>,
    split: Factoring,
}

pub(crate) struct FanOuts<'a> {
    pub evidence: &'a Evidence<'a>,
    pub max_key: usize,
    pub algorithm: Algorithm,
    pub work: &'a mut Work,
    pub reasoning: &'a mut Reasoning,
}

impl FanOuts<'_> {
    /// The branches, then the hubs; none if nothing fans out. `shared` is tried first, if given.
    pub fn find(&mut self, shared: &[usize]) -> Result<Vec<Base>> {
        let (table, core) = (self.evidence.table, self.core());
        if core
            .iter()
            .any(|&column| table.column(column).groups().is_unique())
        {
            return Ok(Vec::new());
        }
        let core = core
            .into_iter()
            .filter(|column| !shared.contains(column))
            .chain(shared.iter().copied())
            .collect();
        let mut bases = Vec::new();
        let whole = Base {
            core,
            hubs: Vec::new(),
            key: Vec::new(),
        };
        self.divide(table, whole, shared, &mut bases)?;
        bases.sort_by_key(|base| !base.key.is_empty());
        Ok(if bases.len() > 1 { bases } else { Vec::new() })
    }

    fn core(&self) -> Vec<usize> {
        let (table, leniency) = (self.evidence.table, self.evidence.leniency);
        let mut is_core: Vec<bool> = table
            .columns()
            .iter()
            .map(|column| column.distinct() > 1)
            .collect();
        let mut has_spoken = vec![false; table.width()];
        for candidate in &self.evidence.candidates {
            has_spoken[candidate.key.columns[0]] = true;
            for (&column, found) in candidate
                .dependents
                .iter()
                .filter(|(column, _)| !has_spoken[**column])
            {
                is_core[column] &= found.varies_without_key || !found.is_only_dirty(leniency);
            }
        }
        (0..table.width())
            .filter(|&column| is_core[column])
            .collect()
    }

    /// `rows` has all the columns, and the rows of `base`.
    fn divide(
        &mut self,
        rows: &Relation,
        base: Base,
        shared: &[usize],
        bases: &mut Vec<Base>,
    ) -> Result<()> {
        let Some(Division {
            hub,
            columns,
            split,
        }) = self.best_hub(rows, &base, shared)?
        else {
            bases.push(base);
            return Ok(());
        };
        let in_table = |local: &[usize]| {
            local
                .iter()
                .map(|&index| columns[index])
                .collect::<Vec<_>>()
        };
        let with_hub = |own: Vec<usize>| {
            let hubs = own
                .iter()
                .copied()
                .filter(|column| base.hubs.contains(column))
                .chain(hub.clone())
                .collect();
            Base {
                core: [own, hub.clone()].concat(),
                hubs,
                key: Vec::new(),
            }
        };
        for block in &split.blocks {
            let branch = with_hub(in_table(&block.columns));
            match &block.rows {
                Some(kept) if block.columns.len() > 1 => {
                    self.divide(&rows.take(kept)?, branch, &[], bases)?
                }
                _ => bases.push(branch),
            }
        }
        if !hub.is_empty() {
            bases.push(Base {
                key: hub.clone(),
                ..with_hub(in_table(&split.determined))
            });
        }
        Ok(())
    }

    fn best_hub(
        &mut self,
        rows: &Relation,
        base: &Base,
        shared: &[usize],
    ) -> Result<Option<Division>> {
        if base.core.len() < 2 {
            return Ok(None);
        }
        let mut sampler = Sampler::new(rows);
        for hub in self.hubs(rows, base, shared) {
            let others: Vec<usize> = base
                .core
                .iter()
                .copied()
                .filter(|column| !hub.contains(column))
                .collect();
            let is_named = hub == shared
                || hub
                    .iter()
                    .all(|&column| self.evidence.profiles[column].kind <= Kind::NamedCode);
            if others.len() < 2 || !self.may_fan_out(rows, &hub, &others, is_named, &mut sampler) {
                continue;
            }
            let columns = [others.clone(), hub.clone()].concat();
            if !self.work.afford(2 * (columns.len() * rows.rows()) as u64) {
                continue;
            }
            let table = rows.project(&columns);
            let split = factor(
                &table,
                &Vec::from_iter(others.len()..columns.len()),
                self.algorithm,
            )?;
            // An earlier hub's columns must stay in one table.
            let holds_hub = |block: &[usize]| {
                block
                    .iter()
                    .any(|&index| base.hubs.contains(&columns[index]))
            };
            let homes = split
                .blocks
                .iter()
                .filter(|block| holds_hub(&block.columns))
                .count()
                + usize::from(holds_hub(&split.determined));
            let is_asked_for = !shared.is_empty() && hub == shared && split.blocks.len() > 1;
            let groups = multiplying_groups(&split);
            let terms = Terms::default()
                .with(Term::FanOut, 1.0)
                .with(Term::FanOutNamed, is_named)
                .with(Term::FanOutGroups, diminished(groups.min(100) as f64));
            let assessment = self.reasoning.assess(rows, &hub, &[], terms);
            // With no hub, this is an exact product.
            if homes <= 1
                && (is_asked_for || groups > 0)
                && (hub.is_empty() || self.reasoning.record(assessment, is_asked_for))
            {
                return Ok(Some(Division {
                    hub,
                    columns,
                    split,
                }));
            }
        }
        Ok(None)
    }

    fn hubs(&self, rows: &Relation, base: &Base, shared: &[usize]) -> Vec<Vec<usize>> {
        let evidence = self.evidence;
        let follows_base = |column: usize| {
            base.hubs.is_empty() || base.core.contains(&column) || {
                let mut keys = evidence
                    .candidates
                    .iter()
                    .filter(|key| base.core.contains(&key.key.columns[0]));
                keys.any(|key| {
                    key.dependents
                        .get(&column)
                        .is_some_and(|found| found.departing == 0)
                })
            }
        };
        let keys = evidence
            .candidates
            .iter()
            .map(|candidate| candidate.key.columns[0]);
        let mut columns: Vec<usize> = keys
            .filter(|&column| follows_base(column) && rows.column(column).distinct() > 1)
            .collect();
        columns.retain(|column| {
            !base.hubs.contains(column) && !rows.column(*column).groups().is_unique()
        });
        columns.sort_by_key(|&column| rows.column(column).distinct());
        let mut hubs: Vec<Vec<usize>> =
            Vec::from_iter(base.hubs.is_empty().then(|| shared.to_vec()));
        hubs.extend(columns.iter().map(|&column| vec![column]));
        columns.sort_by_key(|&column| evidence.profiles[column].kind);
        columns.retain(|column| base.core.contains(column));
        columns.truncate(MOST_HUB_PARTS);
        hubs.extend((2..=self.max_key).flat_map(|size| combinations(&columns, size)));
        hubs
    }

    fn may_fan_out(
        &mut self,
        rows: &Relation,
        hub: &[usize],
        others: &[usize],
        is_named: bool,
        sampler: &mut Sampler,
    ) -> bool {
        let mut merger = Merger::new(rows, others, Point::first());
        if hub.is_empty() {
            return true;
        }
        let Some(sample) = sampler.whole_groups(hub, self.work) else {
            return false;
        };
        for group in sample.iter() {
            merger.absorb(Rows::Listed(group));
            if merger.is_settled() {
                break;
            }
        }
        self.work.charge(merger.steps());
        merger.saw_product() || (is_named && hub.len() == 1 && !merger.is_settled())
    }
}

/// The fewest groups, over the blocks, in which that block and another both have several rows.
fn multiplying_groups(split: &Factoring) -> usize {
    let groups = &split.groups;
    let multiplying = |rows: &Vec<u32>| {
        let mut sizes = vec![0; groups.count()];
        rows.iter()
            .for_each(|&row| sizes[groups.codes().get(row as usize) as usize] += 1);
        sizes
            .iter()
            .zip(groups.sizes())
            .filter(|&(&own, &all)| own > 1 && own < all)
            .count()
    };
    let counts = split
        .blocks
        .iter()
        .map(|block| block.rows.as_ref().map_or(0, multiplying));
    counts.min().unwrap_or(0)
}
