//! One column in the place of several, so that the search keeps them together and draws no lookup for each slot.

use std::sync::Arc;

use arrow::array::{ArrayRef, LargeStringArray};
use foldhash::HashSet;

use super::Wanted;
use crate::message::{flag, message};
use crate::normalize::rows::{from_array, matches, select};
use crate::table::{Column, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

struct StandIn {
    /// Named after the first of the columns, with all their values as its text.
    column: Column,
    /// The distinct rows of the columns, and the stand-in for each.
    rows: Relation,
    texts: Relation,
}

pub(in crate::normalize) struct StandIns(Vec<StandIn>);

impl StandIn {
    fn new(columns: &Relation) -> Result<Self> {
        let groups = columns.group_by(&Vec::from_iter(0..columns.width()));
        let rows = columns.take(groups.first_rows())?;
        let values: Vec<_> = rows
            .columns()
            .iter()
            .map(|column| column.dictionary().spelled(false))
            .collect::<Result<_>>()?;
        let mut seen = HashSet::default();
        let text = |row: usize| {
            let cells = rows.columns().iter().zip(&values);
            let mut cells = Vec::from_iter(
                cells.map(|(column, texts)| texts.value(column.codes().get(row) as usize)),
            );
            cells.truncate(
                cells
                    .iter()
                    .rposition(|cell| !cell.is_empty())
                    .map_or(0, |last| last + 1),
            );
            let text = cells.join(" | ");
            let mut texts = std::iter::once(text.clone())
                .chain((row..).map(|number| format!("{text} ({number})")));
            texts
                .find(|text| seen.insert(text.clone()))
                .unwrap_or_default()
        };
        let texts: ArrayRef = Arc::new(LargeStringArray::from_iter_values(
            (0..rows.rows()).map(text),
        ));
        let (texts, mut codes) = (from_array(columns.column(0).name(), &texts)?, Vec::new());
        groups.codes().read(0..columns.rows(), &mut codes);
        Ok(Self {
            column: texts.take(&codes)?,
            texts: Relation::new(vec![texts])?,
            rows,
        })
    }

    fn expanded(&self, column: &Column) -> Result<Relation> {
        let rows = matches(&Relation::new(vec![column.clone()])?, &self.texts)?;
        let rows: Vec<u32> = rows.into_iter().collect::<Option<_>>().ok_or_else(|| {
            let cause = format!(
                "{} and the columns that repeat it can only be given values that some row has",
                quoted(column.name())
            );
            Error::new(ErrorKind::Usage, cause).remedy(message!(
                "choose such a value, or keep the columns apart with {}",
                flag("no_list")
            ))
        })?;
        self.rows.take(&rows)
    }
}

impl StandIns {
    pub fn new(table: &Relation, wanted: &[Wanted]) -> Result<Self> {
        let sets = wanted.iter().filter(|wanted| wanted.declared.is_none());
        let sets = sets
            .map(|wanted| Vec::from_iter(wanted.columns().cloned()))
            .filter(|names| names.len() > 1);
        sets.map(|names| StandIn::new(&select(table, &names)?))
            .collect::<Result<_>>()
            .map(Self)
    }

    fn named(&self, name: &str) -> Option<&StandIn> {
        self.0
            .iter()
            .find(|stand_in| stand_in.column.name() == name)
    }

    /// The table that the stand-ins were made of, with them in the place of their columns.
    pub fn put_in(&self, table: &Relation) -> Result<Relation> {
        let hidden = HashSet::from_iter(self.0.iter().flat_map(|stand_in| stand_in.rows.names()));
        let shown = table
            .columns()
            .iter()
            .filter_map(|column| match self.named(column.name()) {
                Some(stand_in) => Some(stand_in.column.clone()),
                None => (!hidden.contains(column.name())).then(|| column.clone()),
            });
        Relation::new(shown.collect())
    }

    /// `table` with the columns that its stand-ins stand for.
    pub fn take_out(&self, table: &Relation) -> Result<Relation> {
        let mut columns = Vec::new();
        for column in table.columns() {
            match self.named(column.name()) {
                Some(stand_in) => columns.extend_from_slice(stand_in.expanded(column)?.columns()),
                None => columns.push(column.clone()),
            }
        }
        Relation::new(columns)
    }
}
