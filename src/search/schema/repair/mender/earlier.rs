//! What the repairs of earlier loads mean for this one.

use super::Mender;
use crate::Result;
use crate::search::schema::conflict::{Cause, Conflict};
use crate::search::schema::facts::key::Key;
use crate::search::schema::repair::first_rows::ONLY_ON_FIRST_ROW;
use crate::search::schema::repair::verdict::Ruling;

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

    /// Each key with a column that stood only on its first rows. A short file cannot show that by itself.
    pub(super) fn filled_in_earlier_loads(&self) -> Vec<(usize, Vec<usize>)> {
        let names = self.table.names();
        let position = |name: &String| names.iter().position(|own| own == name);
        let filled = |conflict: &Conflict| {
            let mut examples = conflict.examples.iter();
            examples.find(|found| found.why == ONLY_ON_FIRST_ROW)?;
            Some((
                position(conflict.key.first()?)?,
                vec![position(&conflict.column)?],
            ))
        };
        Vec::from_iter(self.options.settled.conflicts.iter().filter_map(filled))
    }

    /// A value is no slip if its key's last earlier row had it too, before it was mended, and no new row has another.
    pub(super) fn doubt_lasting_slips(&self, key: &Key, column: usize, rulings: &mut [Ruling]) {
        let settled = &self.options.settled;
        if settled.repairs.is_none() {
            return;
        }
        let (mut last_rows, mut new_rows) =
            (vec![None; key.groups.count()], key.groups.sizes().to_vec());
        for row in 0..settled.rows as u32 {
            let group = key.group_of(row) as usize;
            last_rows[group] = Some(row);
            new_rows[group] -= 1;
        }
        let code = |row: u32| self.unmended.column(column).codes().get(row as usize);
        for ruling in rulings {
            let (row, group) = (ruling.rows[0], key.group_of(ruling.rows[0]) as usize);
            if ruling.cause == Cause::Slip
                && !settled.holds(row)
                && ruling.rows.len() == new_rows[group] as usize
                && last_rows[group].map(code) == Some(code(row))
                && !self.dirt().is_at_large()
            {
                ruling.cause = Cause::Suspect;
                ruling.why = "it looks like a slip, but it has lasted since an earlier load".into();
            }
        }
    }
}
