//! Verdicts on a table that stays in an engine, from the rows of the keys that have several values.
//!
//! Such rows say nothing of how dirty the table is, so that is measured in a fair sample.

use serde::Serialize;

use super::mender::Mender;
use crate::Result;
use crate::message::flag;
use crate::search::Options;
use crate::search::schema::conflict::Conflict;
use crate::search::schema::draft::Draft;
use crate::search::schema::facts::profile::profiles;
use crate::search::schema::facts::timeline::Timeline;
use crate::table::Relation;

/// The distinct rows of some keys of a lookup, with their dates.
pub(crate) struct Excerpt<'a> {
    pub table: Relation,
    pub key: &'a [String],
    /// The columns that depart from the key.
    pub columns: &'a [String],
    /// How often each row counts in a verdict. A very common value comes with fewer rows than it has.
    pub copies: Vec<u64>,
    /// For each row, a share of the whole table's rows. Those of one value add up to its true count.
    pub counts: Vec<u64>,
    /// The rows outside the excerpt that repeat a key and agree with it.
    pub unseen_repeats: usize,
}

#[derive(Serialize)]
pub(crate) struct Verdicts {
    conflicts: Vec<Conflict>,
    /// The date that orders the changes, if there are any.
    dated_by: Option<String>,
    /// For each slip to mend: its place among the `columns`, a row that has it, and one with the value meant.
    #[serde(skip)]
    pub mends: Vec<[usize; 3]>,
}

/// The columns that may put changes in order.
pub(crate) fn dates_in(table: &Relation) -> Vec<String> {
    table.names_of(&Timeline::new(table, &profiles(table)).columns())
}

impl Excerpt<'_> {
    /// `lookups` are the key and the other columns of each table that was drawn in `sample`.
    pub fn judge(
        &self,
        sample: &Relation,
        lookups: &[[Vec<String>; 2]],
        options: &Options,
    ) -> Result<Verdicts> {
        let find = |table: &Relation, names: &[String]| table.find_columns(names, flag("table"));
        let draft = |[key, columns]: &[Vec<String>; 2]| {
            Ok(Draft {
                key: find(sample, key)?,
                columns: find(sample, columns)?,
                ..Draft::default()
            })
        };
        let mut mender = Mender::new(sample, options);
        mender.expect(&lookups.iter().map(draft).collect::<Result<Vec<_>>>()?);

        let copies = (0..).zip(&self.copies);
        let sources = copies.flat_map(|(row, &copies)| std::iter::repeat_n(row, copies as usize));
        let sources: Vec<u32> = sources.collect();
        let table = self.table.take(&sources)?;
        let (key, columns) = (find(&table, self.key)?, find(&table, self.columns)?);
        let mut mender = mender.turned_to(&table, self.unseen_repeats);
        mender.mend(&mender.key(&key), &columns)?;

        let (mut conflicts, mut mends) = (std::mem::take(&mut mender.conflicts), Vec::new());
        for (place, &column) in columns.iter().enumerate() {
            let (before, after) = (table.column(column), mender.table.column(column));
            let earlier_codes = before.dictionary().union(after.dictionary())?.1;
            let variants = self.table.group_by(&[&key[..], &[column]].concat());
            let mut counts = vec![0; variants.count()];
            for (row, count) in self.counts.iter().enumerate() {
                counts[variants.codes().get(row) as usize] += count;
            }
            for conflict in conflicts
                .iter_mut()
                .filter(|found| found.column == before.name())
            {
                for departure in &mut conflict.examples {
                    // An engine's rows have no order.
                    let row = std::mem::take(&mut departure.first_row) as usize - 1;
                    departure.rows = counts[variants.codes().get(sources[row] as usize) as usize];
                    if conflict.repaired {
                        let meant = earlier_codes[after.codes().get(row) as usize];
                        let other = before.groups().first_rows()[meant as usize];
                        let [found, meant] = [row, other as usize].map(|row| sources[row] as usize);
                        mends.push([place, found, meant]);
                    }
                }
                conflict.count_examples();
            }
        }
        Ok(Verdicts {
            conflicts,
            dated_by: (mender.dated_by.get(&key)).map(|&date| table.column(date).name().into()),
            mends,
        })
    }
}
