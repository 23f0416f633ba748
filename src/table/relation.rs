//! A table as a bag of rows over named columns.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, RecordBatch};
use arrow::datatypes::{FieldRef, Schema, SchemaRef};
use indexmap::IndexSet;
use rayon::prelude::*;

use super::builder::ColumnBuilder;
use super::codes::Codes;
use super::column::Column;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use super::order::{is_order_storable, lost_order_note};
use crate::message::{Message, message};
use crate::text::{listed, number, quoted, suggestion};
use crate::{Error, ErrorKind, Result};

/// Row numbers and codes must fit 31 bits.
const MOST_ROWS: u64 = 2_000_000_000;
pub(crate) const MOST_COLUMNS: usize = 100_000;

pub(crate) fn check_size(rows: u64, columns: usize) -> Result<()> {
    let past = |limit: u64, noun, remedy| {
        let cause = format!(
            "the table has more than {} {noun}, which is the limit",
            number(limit)
        );
        Err(Error::new(ErrorKind::Limit, cause).remedy(remedy))
    };
    if rows > MOST_ROWS {
        past(
            MOST_ROWS,
            "rows",
            "work on one part of it at a time, or use the DuckDB or Spark engine of the Python package",
        )
    } else if columns > MOST_COLUMNS {
        past(
            MOST_COLUMNS as u64,
            "columns",
            "check that its rows end in line breaks, or export fewer columns",
        )
    } else {
        Ok(())
    }
}

/// One or more columns of equal length. Cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    columns: Vec<Column>,
}

impl Relation {
    pub fn new(columns: Vec<Column>) -> Result<Self> {
        let Some(first) = columns.first() else {
            return Err(Error::new(ErrorKind::Input, "the table has no columns")
                .remedy("keep at least one column"));
        };
        assert!(
            columns
                .iter()
                .all(|column| column.groups.rows() == first.groups.rows())
        );
        Ok(Self { columns })
    }

    pub fn from_batches(
        schema: &Schema,
        mut batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Result<Self> {
        let mut builders: Vec<_> = schema
            .fields()
            .iter()
            .cloned()
            .map(ColumnBuilder::new)
            .collect();
        let mut category_lists: Vec<Vec<ArrayRef>> = vec![Vec::new(); builders.len()];
        let mut rows = 0;
        while let Some(batch) = batches.next() {
            let batch = batch?;
            if rows == 0 {
                let expected = batch
                    .num_rows()
                    .saturating_mul(batches.size_hint().0.saturating_add(1));
                builders
                    .iter_mut()
                    .for_each(|builder| builder.expect(expected));
            }
            let shape = |schema: &Schema| -> Vec<_> {
                (schema
                    .fields()
                    .iter()
                    .map(|field| (field.name().clone(), field.data_type().clone())))
                .collect()
            };
            if shape(batch.schema_ref()) != shape(schema) {
                let cause = format!(
                    "the batch after row {} has other columns or types than the schema",
                    number(rows)
                );
                return Err(
                    Error::new(ErrorKind::Input, cause).remedy("cast all batches to one schema")
                );
            }
            rows += batch.num_rows() as u64;
            check_size(rows, builders.len())?;
            (builders.par_iter_mut().zip(batch.columns()))
                .try_for_each(|(builder, array)| builder.push(array))?;
            let columns = schema.fields().iter().zip(batch.columns());
            for ((field, array), lists) in columns.zip(&mut category_lists) {
                if field.dict_is_ordered() == Some(true) {
                    let list = array.as_any_dictionary().values();
                    if lists
                        .last()
                        .is_none_or(|last| last.to_data() != list.to_data())
                    {
                        lists.push(Arc::clone(list));
                    }
                }
            }
        }
        let columns = builders.into_par_iter().zip(category_lists);
        let columns = columns.map(|(builder, lists)| builder.finish()?.ordered_by(&lists));
        Self::new(columns.collect::<Result<_>>()?)
    }

    /// A note on the columns that `fields` mark as ordered, but whose order could not be kept.
    pub fn note_on_order<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a FieldRef>,
    ) -> Option<String> {
        let is_lost = |field: &&FieldRef| {
            let is_unordered = |column: &Column| {
                let values = column.dictionary();
                column.name() == field.name()
                    && values.order().is_none()
                    && values.values().logical_null_count() < values.len()
            };
            !is_order_storable(field)
                || (field.dict_is_ordered() == Some(true) && self.columns.iter().any(is_unordered))
        };
        let lost = fields.into_iter().filter(is_lost).map(|field| field.name());
        lost_order_note(&Vec::from_iter(lost.collect::<IndexSet<_>>()))
    }

    /// The rows of `parts` in turn. They must have the same columns in the same order.
    pub fn concat(parts: &[Self]) -> Result<Self> {
        if let [only] = parts {
            return Ok(only.clone());
        }
        check_size(parts.iter().map(|part| part.rows() as u64).sum(), 0)?;
        let stacked = |index: usize| {
            let columns = parts.iter().map(|part| &part.columns[index]);
            let nullable = columns
                .clone()
                .any(|column| column.dictionary.field().is_nullable());
            let field = parts[0].columns[index].dictionary.field().as_ref().clone();
            let mut builder = ColumnBuilder::new(Arc::new(field.with_nullable(nullable)));
            let lists = Dictionary::category_lists(columns.clone().map(Column::dictionary));
            columns
                .into_iter()
                .try_for_each(|column| builder.push_column(column))?;
            builder.finish()?.ordered_by(&lists)
        };
        Self::new(
            (0..parts[0].width())
                .into_par_iter()
                .map(stacked)
                .collect::<Result<_>>()?,
        )
    }

    pub fn rows(&self) -> usize {
        self.columns[0].groups.rows()
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn cells(&self) -> u64 {
        self.rows() as u64 * self.width() as u64
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn column(&self, index: usize) -> &Column {
        &self.columns[index]
    }

    pub fn names(&self) -> Vec<String> {
        self.columns
            .iter()
            .map(|column| column.name().into())
            .collect()
    }

    pub fn names_of(&self, columns: &[usize]) -> Vec<String> {
        columns
            .iter()
            .map(|&index| self.columns[index].name().into())
            .collect()
    }

    pub fn schema(&self) -> SchemaRef {
        let fields = self
            .columns
            .iter()
            .map(|column| Arc::clone(column.dictionary.field()));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    /// Some of the columns, at least one, with all rows.
    pub fn project(&self, columns: &[usize]) -> Self {
        assert!(!columns.is_empty());
        Self {
            columns: columns
                .iter()
                .map(|&index| self.columns[index].clone())
                .collect(),
        }
    }

    pub fn take(&self, rows: &[u32]) -> Result<Self> {
        self.map_columns(|column| column.take(rows))
    }

    pub fn map_columns(
        &self,
        map: impl Fn(&Column) -> Result<Column> + Sync + Send,
    ) -> Result<Self> {
        // Collected first, so that the error is that of the leftmost column on any thread count.
        let mapped: Vec<_> = self.columns.par_iter().map(map).collect();
        Self::new(mapped.into_iter().collect::<Result<_>>()?)
    }

    /// The rows, grouped by their values in `columns`.
    pub fn group_by(&self, columns: &[usize]) -> Arc<Grouping> {
        Grouping::of(
            self.rows(),
            columns.iter().map(|&index| &self.columns[index].groups),
        )
    }

    /// `columns`, less each one that groups the rows as an earlier one does.
    pub fn without_equivalents(&self, mut columns: Vec<usize>) -> Vec<usize> {
        // Equal groupings have equal codes. Few others are alike in their last rows.
        let last_rows = self.rows().saturating_sub(256)..self.rows();
        let mut seen = foldhash::HashMap::<Vec<u32>, Vec<&Codes>>::default();
        columns.retain(|&column| {
            let (codes, mut last) = (self.columns[column].codes(), Vec::new());
            codes.read(last_rows.clone(), &mut last);
            let alike = seen.entry(last).or_default();
            let is_new = !alike.contains(&codes);
            alike.extend(is_new.then_some(codes));
            is_new
        });
        columns
    }

    /// The first of each set of equal rows.
    pub fn distinct(&self) -> Result<Self> {
        let equal_rows = Grouping::of(self.rows(), self.columns.iter().map(Column::groups));
        if equal_rows.is_unique() {
            Ok(self.clone())
        } else {
            self.take(equal_rows.first_rows())
        }
    }

    /// The positions of the columns that a user names in `option`, without repeats.
    pub fn find_columns(&self, names: &[String], option: impl Into<Message>) -> Result<Vec<usize>> {
        let option = option.into();
        let all: IndexSet<&str> = self.columns.iter().map(Column::name).collect();
        let mut found = IndexSet::new();
        for name in names {
            found.insert(match all.get_index_of(name.as_str()) {
                Some(index) => index,
                None => self.find_loosely(name, &option)?,
            });
        }
        Ok(found.into_iter().collect())
    }

    fn find_loosely(&self, name: &str, option: &Message) -> Result<usize> {
        let loose = |name: &str| name.trim().to_lowercase();
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.width())
                .filter(|&index| same(self.columns[index].name()))
                .collect()
        };
        let mut matches = matching(&|other| other.trim() == name.trim());
        if matches.is_empty() {
            matches = matching(&|other| loose(other) == loose(name));
        }
        let usage = |cause| Error::new(ErrorKind::Usage, cause);
        match matches[..] {
            [only] => Ok(only),
            [] => Err(usage(message!(
                "{}: there is no column {}",
                option.clone(),
                quoted(name)
            ))
            .remedy(suggestion(name, &self.names(), "column"))),
            _ => Err(usage(message!(
                "{}: {} could mean {}",
                option.clone(),
                quoted(name),
                listed(&self.names_of(&matches), 10)
            ))
            .remedy("write the name in its exact case")),
        }
    }
}
