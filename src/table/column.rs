//! A column: a code for each row, and a value for each code.

use std::sync::Arc;

use arrow::array::{ArrayRef, LargeStringArray, new_null_array};

use super::builder::ColumnBuilder;
use super::codes::Codes;
use super::dictionary::Dictionary;
use super::grouping::Grouping;
use crate::Result;

/// Cheap to clone. Every value of the dictionary occurs.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(super) dictionary: Dictionary,
    pub(super) groups: Arc<Grouping>,
}

impl Column {
    pub fn name(&self) -> &str {
        self.dictionary.name()
    }

    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// The rows, grouped by this column's value.
    pub fn groups(&self) -> &Arc<Grouping> {
        &self.groups
    }

    pub fn codes(&self) -> &Codes {
        self.groups.codes()
    }

    /// The number of distinct values.
    pub fn distinct(&self) -> usize {
        self.groups.count()
    }

    /// The same rows under another name or type. `dictionary` has one value for each old one.
    pub fn with_dictionary(&self, dictionary: Dictionary) -> Self {
        assert_eq!(dictionary.len(), self.distinct());
        Self {
            dictionary,
            groups: Arc::clone(&self.groups),
        }
    }

    pub fn renamed(&self, name: &str) -> Self {
        self.with_dictionary(self.dictionary.renamed(name))
    }

    /// A column of this name and type with nothing in it: null, or empty text if it `is_csv`.
    pub fn blank(&self, rows: usize, is_csv: bool) -> Result<Self> {
        let field = Arc::clone(self.dictionary.nulls(0).field());
        let value: ArrayRef = match is_csv {
            true => Arc::new(LargeStringArray::from(vec![""])),
            false => new_null_array(field.data_type(), 1),
        };
        let mut builder = ColumnBuilder::new(field);
        builder.push(&value)?;
        builder.finish()?.take(&vec![0; rows])
    }

    /// As [`Dictionary::ordered_by`].
    pub fn ordered_by(self, lists: &[ArrayRef]) -> Result<Self> {
        Ok(Self {
            dictionary: self.dictionary.ordered_by(lists)?,
            groups: self.groups,
        })
    }

    /// The same rows and codes, followed by a row for each of `values`.
    pub fn with_more_rows(&self, values: &ArrayRef) -> Result<Self> {
        if values.is_empty() {
            return Ok(self.clone());
        }
        let mut builder = ColumnBuilder::new(Arc::clone(self.dictionary.field()));
        builder.push_column(self)?;
        builder.push(values)?;
        builder.finish()
    }

    pub fn take(&self, rows: &[u32]) -> Result<Self> {
        let (groups, old_codes) = self.groups.take(rows);
        let dictionary = match old_codes {
            Some(codes) => self.dictionary.subset(&codes)?,
            None => self.dictionary.clone(),
        };
        Ok(Self { dictionary, groups })
    }
}
