//! The search itself: from a table to the drafts of its schema. It changes and certifies nothing.

use super::candidates::composite::CompositeKeys;
use super::candidates::fan_out::FanOuts;
use super::candidates::lookups::Lookups;
use super::candidates::owner::Owner;
use super::draft::{Draft, fold_small_savings, from_placement, take_out_of_lookups};
use super::facts::evidence::Evidence;
use super::facts::profile::{Kind, Profile};
use super::reasoning::{Layout, Reasoning};
use super::repair::filled_only_at_first;
use super::score::placement::place;
use crate::Result;
use crate::factor::Factoring;
use crate::message::flag;
use crate::search::work::Work;
use crate::search::{Amount, Options};
use crate::table::Relation;
use crate::text::{counted, listed, shell_word};

/// The share of rows in which a column may depart from its key, unless the user allows more.
const LEAST_SHARE: f64 = 0.05;

pub(super) struct Search<'a> {
    pub options: &'a Options,
    pub shared: &'a [usize],
    /// The generated columns, which already have their tables.
    pub ids: &'a [String],
    pub allows_fan_outs: bool,
    /// Kept apart, so that wide keys cannot starve single columns.
    pub single_work: Work,
    pub wide_work: Work,
    /// Whether the search has found the table corrupt at large.
    pub is_noisy: bool,
    pub reasoning: Reasoning,
    pub notes: Vec<String>,
}

impl Search<'_> {
    /// `product` is the table's exact split without shared columns. Its factors are searched one
    /// by one, each in its own few rows.
    pub fn propose(
        &mut self,
        table: &Relation,
        profiles: &[Profile],
        product: Option<&Factoring>,
    ) -> Result<Vec<Draft>> {
        let Some(product) = product.filter(|product| product.blocks.len() > 1) else {
            return self.propose_for_factor(table, profiles, self.share(table.rows()));
        };
        let mut factors: Vec<Vec<usize>> = product
            .blocks
            .iter()
            .map(|block| block.columns.clone())
            .collect();
        for &constant in &product.determined {
            let distance = |columns: &Vec<usize>| {
                columns
                    .iter()
                    .map(|&other| (other.abs_diff(constant), other))
                    .min()
            };
            if let Some(neighbours) = factors.iter_mut().min_by_key(|columns| distance(columns)) {
                neighbours.push(constant);
            }
        }
        let mut drafts = Vec::new();
        for (mut positions, block) in factors.into_iter().zip(&product.blocks) {
            positions.sort_unstable();
            let factor = table
                .project(&positions)
                .take(block.rows.as_deref().unwrap_or(&[]))?;
            let profile = |(column, &position): (usize, &usize)| {
                profiles[position].for_codes_of(factor.column(column))
            };
            let profiles: Vec<Profile> = positions.iter().enumerate().map(profile).collect();
            let found = self.propose_for_factor(&factor, &profiles, self.share(table.rows()))?;
            drafts.extend(found.into_iter().map(|draft| draft.moved_to(&positions)));
        }
        Ok(drafts)
    }

    /// A tolerance below the default limits repairs, and does not blind the search.
    fn share(&self, rows: usize) -> f64 {
        let of = |amount: Amount| amount.of(rows as u64) as f64 / rows.max(1) as f64;
        self.options
            .tolerance
            .map_or(0.0, of)
            .clamp(LEAST_SHARE, 0.5)
    }

    fn propose_for_factor(
        &mut self,
        table: &Relation,
        profiles: &[Profile],
        share: f64,
    ) -> Result<Vec<Draft>> {
        let (options, shared) = (self.options, self.shared);
        let find = |key: &Vec<String>| table.find_columns(key, flag("tables")).ok();
        let mut asked = Vec::from_iter(options.tables.iter().filter_map(find));
        let first = Vec::from_iter(
            shared
                .iter()
                .chain(asked.iter().filter(|key| key.len() == 1).flatten())
                .copied(),
        );
        asked.extend((!shared.is_empty()).then(|| shared.to_vec()));
        let may_be_key = |column: usize| {
            let is_barred = options
                .not_keys
                .iter()
                .chain(self.ids)
                .any(|name| name == table.column(column).name());
            first.contains(&column) || (profiles[column].kind != Kind::Measurement && !is_barred)
        };
        let may_be_key: Vec<bool> = (0..table.width()).map(may_be_key).collect();
        let evidence = Evidence::gather(
            table,
            profiles,
            &may_be_key,
            &first,
            share,
            &mut self.single_work,
        );
        self.is_noisy |= evidence.leniency.noise > 0.0;
        let max_key = options.widest_key();

        let assessed = self.reasoning.tables.len();
        let mut fan_outs = FanOuts {
            evidence: &evidence,
            max_key,
            algorithm: options.algorithm,
            work: &mut self.single_work,
            reasoning: &mut self.reasoning,
        };
        let mut bases = if self.allows_fan_outs {
            fan_outs.find(shared)?
        } else {
            Vec::new()
        };
        if let Some(least) = options.min_saving.filter(|_| shared.is_empty()) {
            let cells = bases
                .iter()
                .map(|base| (table.group_by(&base.core).count() * table.width()) as u64);
            if table.cells().saturating_sub(cells.max().unwrap_or(0)) < least.of(table.cells()) {
                bases.clear();
            }
        }
        let mut owners = Lookups::find(&evidence, bases, &asked, &mut self.reasoning);
        // A dirty column may fit none of the branches.
        if !(0..table.width())
            .all(|column| owners.iter().any(|owner| owner.claim(column).is_some()))
        {
            self.reasoning.tables.truncate(assessed);
            owners = Lookups::find(&evidence, Vec::new(), &asked, &mut self.reasoning);
        }
        let placements = place(&evidence, &owners, &self.reasoning.weights);
        let drafts = from_placement(&evidence, &owners, &placements);
        if options.explain {
            let owner = |owner: &Owner| (table.names_of(owner.determinant()), owner.is_branch());
            self.reasoning.layouts.push(Layout {
                columns: table.names(),
                owners: owners.iter().map(owner).collect(),
                placements,
            });
        }

        let mut wide = CompositeKeys {
            evidence: &evidence,
            max_key,
            reasoning: &mut self.reasoning,
            work: &mut self.wide_work,
            untried: 0,
        };
        let mut drafts = wide.extract(drafts)?;
        // A row's file describes no entity, though few files make it look so.
        let is_source =
            |&column: &usize| Some(table.column(column).name()) == options.source_column.as_deref();
        if let Some(source) = (0..table.width()).find(is_source) {
            take_out_of_lookups(&mut drafts, source);
        }
        if let Some(least) = options.min_saving {
            fold_small_savings(table, &mut drafts, least, shared);
        }

        let untried = wide.untried.saturating_add(evidence.untried as u128);
        if untried > 0 {
            self.notes.push(format!(
                "the table of {} is too wide to search in full: did not try {}; --effort 10 tries more",
                listed(&table.names(), 3),
                counted(untried, "key"),
            ));
        }
        let unfilled = table.names_of(&Vec::from_iter(
            filled_only_at_first(table, profiles)
                .into_iter()
                .flat_map(|(_, columns)| columns),
        ));
        if !unfilled.is_empty() {
            self.notes.push(format!(
                "only the first row of each group has a value of {}; to give the group's table these columns, add --fill-down {}",
                listed(&unfilled, 5),
                shell_word(&unfilled.join(",")),
            ));
        }
        Ok(drafts)
    }
}
