//! Adding rows to those of an earlier folder.
//!
//! 1. The folder's rows, as its inputs had them, go before the new ones.
//! 2. All are normalized by the schema, as one table. The first rows are [`Settled`]: they get their
//!    earlier repairs and no others, and keep their ids and version numbers.
//!
//! Invariant: the result joins back to the rows of all the loads.

use std::ops::Range;

use arrow::datatypes::DataType;

use super::loads::Load;
use super::rows::find;
use super::{ColumnFormat, ColumnType, Struct, TypeName, position_of};
use crate::message::{flag, message};
use crate::search::Settled;
use crate::table::{Column, Relation};
use crate::text::{counted, listed, quoted};
use crate::{Error, ErrorKind, Result};

/// What a folder holds, in the text of its inputs and with the fields of structs as columns.
pub(crate) struct Earlier {
    /// As they were mended, and with each value in its commonest spelling.
    pub rows: Relation,
    /// Those of them that an input had otherwise, and how.
    pub originals: Option<(Vec<u32>, Relation)>,
    /// Its `repairs` are `None` until [`followed_by`](Self::followed_by) fills them.
    pub settled: Settled,
    pub loads: Vec<Load>,
    pub formats: Vec<ColumnFormat>,
    pub structs: Vec<Struct>,
    /// The folder holds each row once, but this run has not asked for duplicates to be dropped.
    pub refuses_duplicates: bool,
}

/// The rows to add.
pub(super) struct Addition<'a> {
    pub table: &'a Relation,
    pub load: &'a Load,
    pub file_rows: Vec<Range<usize>>,
    pub is_csv: bool,
    pub drops_duplicates: bool,
    pub source_column: Option<&'a str>,
}

impl Earlier {
    /// All the rows as the inputs have them, and what is settled of them. The repairs are in the inputs' text.
    pub(super) fn followed_by(
        self,
        new: &Addition,
        notes: &mut Vec<String>,
    ) -> Result<(Relation, Settled)> {
        let (count, old) = (self.rows.rows(), in_columns_of(&self.rows, new)?);
        let (mut table, mut repairs) = (None, None);
        if let Some((rows, originals)) = &self.originals {
            let all = Relation::concat(&[
                old.clone(),
                new.table.clone(),
                in_columns_of(originals, new)?,
            ])?;
            let mut sources = Vec::from_iter(0..(count + new.table.rows()) as u32);
            for (&row, original) in rows.iter().zip(sources.len() as u32..) {
                sources[row as usize] = original;
            }
            (table, repairs) = (
                Some(all.take(&sources)?),
                Some((rows.clone(), old.take(rows)?)),
            );
        }
        let table = table.map_or_else(|| Relation::concat(&[old, new.table.clone()]), Ok)?;
        let table = self.without_refused_repeats(table, new, notes)?;
        let earlier = counted(self.loads.len(), "earlier load");
        notes.push(format!(
            "added {} to the {} of {earlier}",
            counted(table.rows() - count, "row"),
            counted(count, "row")
        ));
        Ok((
            table,
            Settled {
                repairs,
                ..self.settled
            },
        ))
    }

    /// Refuses a file that was loaded before, and drops or counts the other rows that were.
    fn without_refused_repeats(
        &self,
        table: Relation,
        new: &Addition,
        notes: &mut Vec<String>,
    ) -> Result<Relation> {
        // A file's name depends on the files beside it, and does not make its rows new.
        let mut columns = Vec::from_iter(0..table.width());
        columns.retain(|&at| Some(table.column(at).name()) != new.source_column);
        let (count, equal) = (self.rows.rows(), table.group_by(&columns));
        let is_known = |row: usize| {
            (equal.first_rows()[equal.codes().get(count + row) as usize] as usize) < count
        };
        for (file, (rows, checksum)) in new.file_rows.iter().zip(&new.load.checksums).enumerate() {
            let earlier = self
                .loads
                .iter()
                .position(|load| load.checksums.is_empty() || load.checksums.contains(checksum));
            if let Some(earlier) =
                earlier.filter(|_| !rows.is_empty() && rows.clone().all(is_known))
            {
                let name = new
                    .load
                    .inputs
                    .get(file)
                    .map_or("this table".into(), |name| quoted(name));
                let cause = format!(
                    "the folder has the rows of {name} already, from load {}",
                    earlier + 1
                );
                return Err(Error::new(ErrorKind::Input, cause)
                    .remedy("append only the files that are new"));
            }
        }
        if new.drops_duplicates {
            let equal = table.group_by(&Vec::from_iter(0..table.width()));
            if equal
                .first_rows()
                .partition_point(|&row| (row as usize) < count)
                < count
            {
                let cause = message!(
                    "{} would drop duplicates that the folder has kept",
                    flag("distinct")
                );
                return Err(Error::new(ErrorKind::Usage, cause)
                    .remedy("leave it out, or normalize all the inputs anew"));
            }
            let dropped = table.rows() - equal.count();
            if dropped > 0 && self.refuses_duplicates {
                let cause = message!(
                    "the folder holds each row once, since a load had {}, and this input has {}",
                    flag("distinct"),
                    counted(dropped, "duplicate row")
                );
                return Err(Error::new(ErrorKind::Misfit, cause).remedy(message!(
                    "drop them with {}, or normalize all the inputs anew",
                    flag("distinct")
                )));
            }
            notes.extend(
                (dropped > 0)
                    .then(|| format!("--distinct dropped {}", counted(dropped, "duplicate row"))),
            );
            let kept = equal.first_rows()[count..].iter();
            let known = kept.filter(|&&row| is_known(row as usize - count)).count();
            notes.extend(new.source_column.filter(|_| known > 0).map(|source| {
                format!(
                    "{}; --distinct keeps them, since their {} differs",
                    had_already(known),
                    quoted(source)
                )
            }));
            return table.take(equal.first_rows());
        }
        let known = (0..new.table.rows()).filter(|&row| is_known(row)).count();
        let remedy = new.source_column.map_or("; --distinct drops them", |_| "");
        notes.extend((known > 0).then(|| had_already(known) + remedy));
        Ok(table)
    }
}

fn had_already(rows: usize) -> String {
    format!(
        "the folder had {} of this input already, and now has each again",
        counted(rows, "row")
    )
}

/// `old` with the columns of the new rows. Those that it lacks are blank.
fn in_columns_of(old: &Relation, new: &Addition) -> Result<Relation> {
    let mut lacking = old.names();
    lacking.retain(|name| position_of(new.table, name).is_none());
    if !lacking.is_empty() {
        let cause = format!(
            "the data does not fit the folder: it lacks {}",
            listed(&lacking, 8)
        );
        return Err(Error::new(ErrorKind::Misfit, cause)
            .remedy("add the column to the input, if need be empty"));
    }
    new.table.map_columns(|column: &Column| {
        let alike = || {
            position_of(old, column.name())
                .map(|at| old.column(at))
                .filter(|own| find(new.table, own.name()).is_none())
        };
        match find(old, column.name()).or_else(alike) {
            None => column.blank(old.rows(), new.is_csv),
            Some(own) if own.dictionary().has_type_of(column.dictionary()) => {
                Ok(own.renamed(column.name()))
            }
            Some(own) if *own.dictionary().plain_type() == DataType::Null => {
                column.blank(old.rows(), new.is_csv)
            }
            Some(own) => {
                let (earlier, codes) = (
                    ColumnType::new(column.name(), TypeName::of(own)),
                    Vec::from_iter(0..column.distinct() as u32),
                );
                Err(earlier.misfit(
                    column,
                    &codes,
                    0,
                    "write the column with the type that the earlier inputs had",
                ))
            }
        }
    })
}
