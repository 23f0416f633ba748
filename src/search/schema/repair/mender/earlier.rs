//! What the repairs of earlier loads mean for this one.

use super::Mender;
use crate::Result;

impl Mender<'_> {
    /// Gives the rows of earlier loads the repairs that they had.
    pub fn restore_settled(&mut self) -> Result<()> {
        let settled = &self.options.settled;
        self.conflicts.clone_from(&settled.conflicts);
        let Some((rows, mended)) = &settled.repairs else {
            return Ok(());
        };
        for (column, mended) in mended.columns().iter().enumerate() {
            let values = self.table.column(column).clone();
            let (all, codes) = values.dictionary().union(mended.dictionary())?;
            let cells = rows
                .iter()
                .enumerate()
                .map(|(at, &row)| (row, codes[mended.codes().get(at) as usize]));
            let cells = Vec::from_iter(
                cells.filter(|&(row, code)| values.codes().get(row as usize) != code),
            );
            let new = all
                .values()
                .slice(values.distinct(), all.len() - values.distinct());
            self.change(column, &values.with_more_rows(&new)?, cells.into_iter())?;
        }
        Ok(())
    }
}
