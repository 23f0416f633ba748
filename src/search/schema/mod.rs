//! Finding the shared columns, recursively.
//!
//! 1. Take out constant columns, and split any Cartesian product.
//! 2. Try single columns as keys; only if none will do, try pairs, and so on.
//! 3. Refute most keys on a sample of whole groups, and factor the others exactly.
//! 4. Take the best split that a person would accept, and go on with its components.
//!
//! Invariant: the columns of an earlier key are never separated, so the result is a join tree.

mod candidates;
mod judge;
mod keys;
mod proposal;

use rayon::prelude::*;

use self::candidates::Screen;
use self::judge::Judge;
use self::proposal::Proposal;
use super::options::Options;
use super::profile::{Kind, Rank, rank};
use super::work::Work;
use crate::Result;
use crate::factor::{Factoring, Part, Piece, factor};
use crate::table::Relation;
use crate::text::{counted, listed};

/// A table still to be searched.
struct Node {
    table: Relation,
    /// The position of each of its columns in the input.
    positions: Vec<usize>,
}

struct Search<'a> {
    options: &'a Options,
    input_cells: u64,
    constant_cells: u64,
    /// By position in the input.
    ranks: Vec<Rank>,
    /// The keys used so far, as positions in the input.
    used_keys: Vec<Vec<usize>>,
    /// Kept apart, so that wide keys in one table cannot starve single columns in the next.
    single_work: Work,
    wide_work: Work,
    notes: Vec<String>,
}

/// The tree of tables that grows from the split `first`. Adds to `notes` what was not tried.
pub(super) fn grow(
    table: &Relation,
    first: Factoring,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Part>> {
    let mut search = Search::new(
        table,
        options,
        Work::scaled(1 << 29, 60, table.cells(), options.effort),
    );
    let root = Node::root(table);
    let shared = first.shared.clone();
    let mut waiting = search.apply(&root, &shared, &first.into_pieces())?;
    let mut finished = Vec::new();
    while let Some(node) = waiting.pop() {
        match search.best_split(&node)? {
            Some(proposal) => {
                waiting.extend(search.apply(&node, &proposal.key, &proposal.pieces)?)
            }
            None => finished.push(node),
        }
    }
    finished.sort_by_key(|node| (std::cmp::Reverse(node.table.rows()), node.positions.clone()));
    let parts = finished
        .par_iter()
        .map(|node| keys::with_key_first(&node.table, &search.judge(node)));
    let parts = parts.collect();
    notes.append(&mut search.notes);
    Ok(parts)
}

/// The single column whose split saves the most cells, if a quick look finds a good one.
pub(super) fn best_single_key(
    table: &Relation,
    options: &Options,
    work: Work,
) -> Result<Option<usize>> {
    let mut search = Search::new(table, options, work);
    let varying: Vec<usize> = (0..table.width())
        .filter(|&column| table.column(column).distinct() > 1)
        .collect();
    if varying.is_empty() {
        return Ok(None);
    }
    let node = Node {
        table: table.project(&varying),
        positions: varying,
    };
    let best = search
        .proposals(&node, 1)?
        .into_iter()
        .min_by_key(|proposal| proposal.cells);
    Ok(best.map(|proposal| node.positions[proposal.key[0]]))
}

impl Node {
    fn root(table: &Relation) -> Self {
        Self {
            table: table.clone(),
            positions: (0..table.width()).collect(),
        }
    }
}

impl<'a> Search<'a> {
    fn new(table: &Relation, options: &'a Options, single_work: Work) -> Self {
        let constant_cells = (table
            .columns()
            .iter()
            .filter(|column| column.distinct() == 1)
            .count()
            * table.rows()) as u64;
        Self {
            options,
            input_cells: table.cells() - constant_cells,
            constant_cells,
            ranks: table.columns().par_iter().map(rank).collect(),
            used_keys: Vec::new(),
            single_work,
            wide_work: Work::scaled(1 << 28, 4, table.cells(), options.effort),
            notes: Vec::new(),
        }
    }

    fn apply(&mut self, node: &Node, key: &[usize], pieces: &[Piece]) -> Result<Vec<Node>> {
        let in_input = |columns: &[usize]| {
            columns
                .iter()
                .map(|&column| node.positions[column])
                .collect::<Vec<_>>()
        };
        if !key.is_empty() && pieces.len() > 1 {
            self.used_keys.push(in_input(key));
        }
        let child = |piece: &Piece| {
            Ok(Node {
                table: piece.extract(&node.table, key)?,
                positions: in_input(&piece.all_columns(key)),
            })
        };
        pieces.par_iter().map(child).collect()
    }

    fn judge(&self, node: &Node) -> Judge {
        let in_node = |key: &Vec<usize>| {
            key.iter()
                .map(|position| node.positions.binary_search(position).ok())
                .collect()
        };
        Judge {
            ranks: node
                .positions
                .iter()
                .map(|&position| self.ranks[position])
                .collect(),
            barred: (node.table.columns().iter())
                .map(|column| {
                    self.options
                        .not_keys
                        .iter()
                        .any(|name| name == column.name())
                })
                .collect(),
            used_keys: self.used_keys.iter().filter_map(in_node).collect(),
            min_saving: self.options.min_saving,
            input_cells: self.input_cells,
            constant_cells: self.constant_cells,
        }
    }

    fn best_split(&mut self, node: &Node) -> Result<Option<Proposal>> {
        let (table, judge) = (&node.table, self.judge(node));
        if table.rows() < 2 || table.width() < 2 {
            return Ok(None);
        }
        let product = Proposal::new(table, factor(table, &[], self.options.algorithm)?, &judge);
        if product.is_some() {
            return Ok(product);
        }
        // A measurement that happens to number the combinations of a wider key gives way to that key.
        let mut on_measurement: Option<Proposal> = None;
        for size in 1..=self.options.max_key.unwrap_or(2).min(table.width() - 1) {
            let is_wanted = |proposal: &Proposal| {
                on_measurement
                    .as_ref()
                    .is_none_or(|other| other.groups == proposal.groups)
            };
            let proposals = self.proposals(node, size)?.into_iter().filter(is_wanted);
            match proposals.min_by_key(|proposal| proposal.priority(table)) {
                Some(best) if judge.ranks[best.key[0]].kind == Kind::Measurement => {
                    on_measurement = Some(best)
                }
                Some(best) => return Ok(Some(best)),
                None => {}
            }
        }
        Ok(on_measurement)
    }

    /// Acceptable splits on keys of `size` columns, among them the best.
    fn proposals(&mut self, node: &Node, size: usize) -> Result<Vec<Proposal>> {
        let (table, judge) = (&node.table, self.judge(node));
        let work = if size == 1 {
            &mut self.single_work
        } else {
            &mut self.wide_work
        };
        let Screen {
            promising,
            mut untried,
        } = candidates::screen(table, &judge, size, work);
        let mut proposals: Vec<Proposal> = Vec::new();
        for candidate in promising {
            let fewest_cells = proposals
                .iter()
                .map(|proposal| proposal.cells)
                .min()
                .unwrap_or(u64::MAX);
            if candidate.least_cells > fewest_cells {
                break;
            }
            if !work.afford(candidate.steps) {
                untried += 1;
                continue;
            }
            proposals.extend(Proposal::new(
                table,
                factor(table, &candidate.key, self.options.algorithm)?,
                &judge,
            ));
        }
        if untried > 0 && proposals.is_empty() {
            self.notes.push(format!(
                "the table of {} is too wide to search in full: did not try {} of {}; --effort 10 tries more",
                listed(&table.names(), 3),
                counted(untried, "key"),
                counted(size, "column"),
            ));
        }
        Ok(proposals)
    }
}
