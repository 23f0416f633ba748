//! What to try next on a table that is no product, from a quick look.

use super::decompose::Split;
use super::options::Amount;
use super::work::Work;
use super::{defect, grid, schema};
use crate::factor::{cells, factor};
use crate::{Algorithm, Options, Result};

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
    /// Sharing a column would split it.
    #[non_exhaustive]
    Shared {
        /// The column.
        column: String,
        /// The number of components.
        tables: usize,
        /// Their cells.
        cells: u64,
    },
    /// A column determines all others, and the rows repeat.
    #[non_exhaustive]
    Repeats {
        /// The column.
        column: String,
    },
}

pub(crate) fn hints(split: &Split) -> Result<Vec<Hint>> {
    let table = &split.table;
    let work = || Work::for_hint(table.cells()).watched_by(&split.options.progress);
    let mut hints = Vec::new();
    if table.rows() < 3 {
        return Ok(hints);
    }
    let exact = factor(table, &[], Algorithm::ModFd)?;
    let near = defect::search(
        table,
        &exact,
        NEAR.of(table.rows() as u64).max(1),
        &mut work(),
    );
    if let Some(near) = near.filter(|near| {
        near.sizes().iter().filter(|&&rows| rows > 1).count() > 1
            && 4 * near.cells <= 3 * table.cells()
    }) {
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

    if let Some(key) = schema::best_single_key(table, &Options::new(), work())? {
        let column = table.column(key).name().into();
        let pieces = factor(table, &[key], Algorithm::ModFd)?.into_pieces();
        let cells = cells(table, 1, &pieces);
        hints.push(match cells < split.cells() {
            true => Hint::Shared {
                column,
                tables: pieces.len(),
                cells,
            },
            false => Hint::Repeats { column },
        });
    }
    Ok(hints)
}
