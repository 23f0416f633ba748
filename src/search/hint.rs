//! What to try next on a table that is no product, from a quick look.

use super::decompose::Split;
use super::options::Amount;
use super::work::Work;
use super::{cover, defect, grid, schema};
use crate::factor::{Link, Part, factor, links};
use crate::{Algorithm, Conflict, Options, Result};

/// A defect up to this size still counts as near.
const NEAR: Amount = Amount::Percent(10.0);

/// Something else to try on a table that is no product.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Hint {
    /// [`Options::max_defect`] would split it.
    #[non_exhaustive]
    NearProduct {
        /// The rows of each factor.
        sizes: Vec<usize>,
        /// The rows of their product that the table lacks.
        missing: u64,
        /// The rows of the table that their product lacks.
        extra: u64,
    },
    /// [`grid`](crate::grid) would find axes.
    #[non_exhaustive]
    Grid {
        /// Each axis's column, and its number of values.
        axes: Vec<(String, usize)>,
        /// The combinations without a row.
        missing: u64,
    },
    /// [`Options::auto`] would find tables.
    #[non_exhaustive]
    Schema {
        /// Those that a quick look finds. A full search may find more.
        tables: Vec<SchemaTable>,
        /// How they join.
        joins: Vec<Link>,
        /// The columns that would be in them but for a few rows.
        conflicts: Vec<Conflict>,
    },
    /// It is the join of several tables that multiply each other's rows, on one column.
    #[non_exhaustive]
    FanOut {
        /// The column to give to [`Options::shared`].
        column: String,
    },
    /// [`cover`](crate::cover) would write it as a union of a few products.
    #[non_exhaustive]
    Cover {
        /// The products that a quick look finds. A full search may find fewer.
        blocks: usize,
    },
}

/// A table of a schema, without its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SchemaTable {
    /// What its rows stand for.
    pub name: String,
    /// The columns that identify them where they are not blank; empty if none are known to.
    pub key: Vec<String>,
    /// All its columns.
    pub columns: Vec<String>,
    /// Its rows.
    pub rows: usize,
    /// After [`normalize`](crate::normalize), the type of each column in a word; otherwise empty.
    pub types: Vec<String>,
}

impl SchemaTable {
    /// The columns besides the key, each with its type unless that is text.
    pub fn attributes(&self) -> Vec<String> {
        let labelled = |(index, column): (usize, &String)| match self.types.get(index) {
            Some(kind) if kind != "text" => format!("{column} ({kind})"),
            _ => column.clone(),
        };
        let columns = self.columns.iter().enumerate();
        Vec::from_iter(
            columns
                .filter(|(_, column)| !self.key.contains(column))
                .map(labelled),
        )
    }

    /// `None` unless the part belongs to a schema.
    pub(crate) fn of(part: &Part) -> Option<Self> {
        Some(Self {
            name: part.name.clone()?,
            key: part.identifier().to_vec(),
            columns: part.table.names(),
            rows: part.table.rows(),
            types: Vec::new(),
        })
    }
}

pub(crate) fn hints(split: &Split) -> Result<Vec<Hint>> {
    let table = &split.table;
    let work = || Work::for_hint(table.cells()).watched_by(&split.options.progress);
    let mut hints = Vec::new();
    if table.rows() < 3 {
        return Ok(hints);
    }
    // The cells of the shortest description so far.
    let mut shortest = table.cells();
    let exact = factor(table, &[], Algorithm::ModFd)?;
    let near = defect::search(
        table,
        &exact,
        NEAR.of(table.rows() as u64).max(1),
        &mut work(),
    );
    if let Some(near) = near.filter(|near| {
        near.sizes().iter().filter(|&&rows| rows > 1).count() > 1
            && is_much_shorter(near.cells, shortest)
    }) {
        shortest = near.cells;
        hints.push(Hint::NearProduct {
            sizes: near.sizes(),
            missing: near.missing,
            extra: near.extra,
        });
    } else if let Some((axes, missing)) = grid::glimpse(table, &mut work()) {
        let axes = axes
            .iter()
            .map(|&axis| {
                (
                    table.column(axis).name().into(),
                    table.column(axis).distinct(),
                )
            })
            .collect();
        hints.push(Hint::Grid { axes, missing });
    }

    // A table that is nearly a product is best described as one.
    if !matches!(hints[..], [Hint::NearProduct { .. }]) {
        let options = Options {
            file_stem: split.options.file_stem.clone(),
            ..Options::new()
        };
        let options = options.auto(true).progress(&split.options.progress);
        let found = schema::find_within(table, &options, [work(), work()])?;
        if found.parts.len() > 1 || !found.conflicts.is_empty() {
            shortest = found.parts.iter().map(|part| part.table.cells()).sum();
            let joins = links(&found.parts);
            let fan_out = fan_out(&joins);
            hints.push(Hint::Schema {
                tables: found.parts.iter().filter_map(SchemaTable::of).collect(),
                joins,
                conflicts: found.conflicts,
            });
            hints.extend(fan_out);
        }
    }
    if let Some(union) = cover::glimpse(table, &split.options.progress)
        && is_much_shorter(union.cells(), shortest)
    {
        hints.push(Hint::Cover {
            blocks: union.blocks.len(),
        });
    }
    Ok(hints)
}

fn fan_out(joins: &[Link]) -> Option<Hint> {
    let link = (joins.iter())
        .filter(|link| !link.to_one && link.on.len() == 1)
        .find(|link| {
            let is_sibling =
                |other: &Link| other.part != link.part && other.on == link.on && !other.to_one;
            !link.from_one || joins.iter().any(is_sibling)
        })?;
    Some(Hint::FanOut {
        column: link.on[0].clone(),
    })
}

/// Whether a description in `cells` is enough of a gain over one in `before` to be worth a hint.
fn is_much_shorter(cells: u64, before: u64) -> bool {
    4 * cells <= 3 * before
}
