//! Making a typed database of a flat table.

use std::path::Path;
use std::sync::Arc;

use super::decomposition::Decomposition;
use super::table::Table;
use crate::normalize::{Earlier, ListOptions, TypeOptions};
use crate::search::owned;
use crate::value::DecimalMark;
use crate::value::date::DateOrder;
use crate::{Decisions, Design, Folder, Options, Progress, Result, rebuild};

/// How to normalize a table. The default finds the types and the tables by itself.
///
/// Column names match regardless of case and padding where that is unambiguous.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct NormalizeOptions {
    pub(super) search: Options,
    pub(super) types: TypeOptions,
    pub(super) lists: ListOptions,
    pub(super) no_repair: bool,
    earlier: Option<Arc<rebuild::Folder>>,
}

impl NormalizeOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn for_search(&self, file_stem: String) -> Options {
        let search = Options {
            is_normalizing: true,
            file_stem,
            ..self.search.clone()
        };
        (search.auto(self.search.schema.is_none())).repair(!self.no_repair)
    }

    fn with(mut self, change: impl FnOnce(Options) -> Options) -> Self {
        self.search = change(self.search);
        self
    }

    /// Columns that stay text, whatever they look like.
    pub fn text(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.types.text = owned(columns);
        self
    }

    /// Reads `01/02/2024` as 1 February, where the column's other values leave that open.
    pub fn day_first(mut self) -> Self {
        self.types.date_order = Some(DateOrder::DayFirst);
        self
    }

    /// Reads `01/02/2024` as 2 January, where the column's other values leave that open.
    pub fn month_first(mut self) -> Self {
        self.types.date_order = Some(DateOrder::MonthFirst);
        self
    }

    /// Reads `1,200` as 1200 and `1.200` as 1.2, where the column's other values leave that open.
    pub fn decimal_point(mut self) -> Self {
        self.types.decimal_mark = Some(DecimalMark::Point);
        self
    }

    /// Reads `1,200` as 1.2 and `1.200` as 1200, where the column's other values leave that open.
    pub fn decimal_comma(mut self) -> Self {
        self.types.decimal_mark = Some(DecimalMark::Comma);
        self
    }

    /// Makes child tables of these columns: lists, or numbered columns by one of them or their common word.
    pub fn list(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lists.lists = owned(columns);
        self
    }

    /// Keeps these lists, numbered columns or structs as they are.
    pub fn no_list(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.lists.no_lists = owned(columns);
        self
    }

    /// Mends nothing. By default slips are mended and listed, and joining gives them back.
    pub fn no_repair(mut self, no_repair: bool) -> Self {
        self.no_repair = no_repair;
        self
    }

    /// A person's verdicts, which outrank those that would be found.
    pub fn decisions(mut self, decisions: Decisions) -> Self {
        self.search.decisions = Some(decisions);
        self
    }

    /// As [`Options::schema`]. Only slips are mended, and a table's `version` takes other departures.
    pub fn schema(self, design: Design) -> Self {
        self.with(|search| search.schema(design))
    }

    /// Adds the table's rows to those of `folder`, by its `schema.toml` or the [`schema`](Self::schema) given.
    /// Ids, version numbers and repairs stay as they are. The result has all the rows, and may be
    /// written over that folder and its exports without [`force`](crate::WriteOptions::force).
    pub fn append(mut self, folder: &Folder) -> Self {
        self.earlier = Some(Arc::new(folder.0.clone()));
        self
    }

    /// As [`Options::extract`].
    pub fn extract(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|search| search.extract(columns))
    }

    /// As [`Options::table`].
    pub fn table(self, key: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|search| search.table(key))
    }

    /// As [`Options::explain`].
    pub fn explain(self, explain: bool) -> Self {
        self.with(|search| search.explain(explain))
    }

    #[doc(hidden)]
    pub fn trial_weights(mut self, weights: &str) -> Result<Self> {
        self.search = self.search.trial_weights(weights)?;
        Ok(self)
    }

    /// As [`Options::not_keys`].
    pub fn not_keys(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|search| search.not_keys(columns))
    }

    /// As [`Options::max_key`].
    pub fn max_key(self, columns: usize) -> Self {
        self.with(|search| search.max_key(columns))
    }

    /// As [`Options::effort`].
    pub fn effort(self, times: u32) -> Self {
        self.with(|search| search.effort(times))
    }

    /// As [`Options::select`].
    pub fn select(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|search| search.select(columns))
    }

    /// As [`Options::ignore`].
    pub fn ignore(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|search| search.ignore(columns))
    }

    /// As [`Options::distinct`].
    pub fn distinct(self, distinct: bool) -> Self {
        self.with(|search| search.distinct(distinct))
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(self, progress: &Progress) -> Self {
        self.with(|search| search.progress(progress))
    }
}

impl Decisions {
    /// Reads a `conflicts.csv` in which `repaired` or `usual` may have been edited.
    ///
    /// # Errors
    /// If the file cannot be read, lacks a column, or has a malformed entry.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, table) = (path.as_ref(), Table::read(&path)?);
        let skipped = table.origin.csv.as_ref().map_or(0, |csv| csv.skipped_lines);
        Self::new(
            &table.relation,
            crate::text::input_name(path).into(),
            skipped + 2,
        )
    }
}

/// Finds the typed database behind a flat table. The components hold numbers, dates and nulls
/// where the input has text for them, and the folder that they are written to joins back to that text.
///
/// ```
/// use tabdecomp::arrow::datatypes::DataType;
/// use tabdecomp::{NormalizeOptions, Table, normalize};
///
/// let result = normalize(&Table::read("data/sales.csv")?, &NormalizeOptions::new())?;
/// let orders = result.components()[1].schema();
/// assert_eq!(orders.field_with_name("date")?.data_type(), &DataType::Date32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the options name an unknown column or contradict each other, or the data does not fit their schema.
pub fn normalize(table: &Table, options: &NormalizeOptions) -> Result<Decomposition> {
    match &options.earlier {
        Some(folder) => super::append::append(table, options, folder),
        None => normalize_after(None, table, options),
    }
}

pub(super) fn normalize_after(
    earlier: Option<Earlier>,
    table: &Table,
    options: &NormalizeOptions,
) -> Result<Decomposition> {
    let search = Options {
        source_column: table.origin.options.source_column.clone(),
        ..options.for_search(table.file_stem())
    };
    let (split, steps) = crate::normalize::normalize(
        &table.relation,
        &table.origin,
        earlier,
        &search,
        &options.types,
        &options.lists,
    )
    .map_err(|error| table.blame(error))?;
    Ok(Decomposition::new(table, split, Some(steps)))
}
