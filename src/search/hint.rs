//! What to try next on a table that is no product, from a quick look.

use super::decompose::Split;
use super::options::Amount;
use super::work::Work;
use super::{defect, grid, schema};
use crate::factor::{cells, factor};
use crate::{Algorithm, Options, Result};

/// A defect up to this size still counts as near.
const NEAR: Amount = Amount::Percent(10.0);

pub(crate) enum Hint {
    NearProduct {
        sizes: Vec<usize>,
        missing: u64,
        extra: u64,
    },
    Grid {
        axes: Vec<(String, usize)>,
        missing: u64,
    },
    /// Sharing `column` leaves this many cells.
    Shared {
        column: String,
        tables: usize,
        cells: u64,
    },
    /// `column` determines all others, and the rows repeat: only `--auto` separates the two facts.
    Repeats { column: String },
}

pub(crate) fn hints(split: &Split) -> Result<Vec<Hint>> {
    let table = &split.table;
    let work = || Work::for_hint(table.cells());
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
