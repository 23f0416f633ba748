//! What to look for.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::design::Design;
use super::schema::{Settled, Weights};
use crate::text::quoted;
use crate::{Algorithm, Decisions, Error, ErrorKind, Progress, Result};

/// A number of rows or cells: absolute, or as a share of a table. Parses from `25` or `2%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// This many.
    Count(u64),
    /// This many in a hundred, rounded down.
    Percent(f64),
}

impl Amount {
    /// How many that is out of `whole`.
    pub fn of(self, whole: u64) -> u64 {
        match self {
            Self::Count(count) => count,
            // The nudge keeps 0.7% of 1,000 from rounding down to 6.
            Self::Percent(percent) => (percent * whole as f64 / 100.0 + 1e-6) as u64,
        }
    }
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let amount = match text.trim().strip_suffix('%') {
            Some(share) => (share.trim().parse().ok())
                .filter(|share| (0.0..=100.0).contains(share))
                .map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Count),
        };
        amount.ok_or_else(|| {
            Error::new(
                ErrorKind::Usage,
                format!("{} is neither a count nor a percentage", quoted(text)),
            )
            .remedy("write a whole number such as 25, or a share from 0% to 100% such as 2.5%")
        })
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

/// How to decompose a table. The default looks for an exact Cartesian product.
///
/// Column names match regardless of case and padding where that is unambiguous.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Options {
    pub(crate) shared: Vec<String>,
    pub(crate) select: Vec<String>,
    pub(crate) ignore: Vec<String>,
    pub(crate) distinct: bool,
    pub(crate) algorithm: Algorithm,
    pub(crate) max_defect: Option<Amount>,
    pub(crate) auto: bool,
    pub(crate) schema: Option<Design>,
    pub(crate) extract: Vec<Vec<String>>,
    pub(crate) repair: bool,
    pub(crate) tolerance: Option<Amount>,
    pub(crate) max_key: Option<usize>,
    pub(crate) not_keys: Vec<String>,
    pub(crate) min_saving: Option<Amount>,
    pub(crate) effort: Option<u32>,
    /// Whether the search serves `normalize`, which has versions and mends more kinds of slip.
    pub(crate) is_normalizing: bool,
    /// Whether the table is a sample. Then no key is mended, since its other rows may be missing.
    pub(crate) is_sample: bool,
    /// Whether the table is one factor of the input, which the file's name does not describe.
    pub(crate) is_factor: bool,
    pub(crate) tables: Vec<Vec<String>>,
    pub(crate) explain: bool,
    pub(crate) weights: Option<Weights>,
    /// The name of the input's file without its extensions, which may name the root table.
    pub(crate) file_stem: String,
    /// The column that names each row's file.
    pub(crate) source_column: Option<String>,
    pub(crate) decisions: Option<Decisions>,
    pub(crate) settled: Arc<Settled>,
    pub(crate) progress: Progress,
}

pub(crate) fn owned(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Columns that every component keeps, so that the table is their join on these.
    pub fn shared(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.shared = owned(columns);
        self
    }

    /// Works on these columns only, in this order.
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.select = owned(columns);
        self
    }

    /// Works on all columns but these.
    pub fn ignore(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ignore = owned(columns);
        self
    }

    /// Drops duplicate rows first. By default they are kept exactly.
    pub fn distinct(mut self, distinct: bool) -> Self {
        self.distinct = distinct;
        self
    }

    /// Chooses the factorization algorithm. The answer is the same.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Allows this many missing plus extra rows. With [`auto`](Self::auto) it needs
    /// [`repair`](Self::repair), and caps the total: each repaired row is both missing and extra.
    pub fn max_defect(mut self, rows: Amount) -> Self {
        self.max_defect = Some(rows);
        self
    }

    /// Finds the schema behind a flat table: a tree of named tables with their keys.
    pub fn auto(mut self, auto: bool) -> Self {
        self.auto = auto;
        self
    }

    /// Splits into these tables, with no search. If the data does not allow that, the error is
    /// [`ErrorKind::Misfit`].
    pub fn schema(mut self, design: Design) -> Self {
        self.schema = Some(design);
        self
    }

    /// Moves the distinct combinations of these columns to a lookup with a generated id. Each call adds a lookup.
    pub fn extract(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.extract.push(owned(columns));
        self
    }

    /// With [`auto`](Self::auto): draws a table on this key. Each call adds a table.
    pub fn table(mut self, key: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.tables.push(owned(key));
        self
    }

    /// With [`auto`](Self::auto): the [description](crate::Decomposition::description) also says why each
    /// table was drawn and each column placed.
    pub fn explain(mut self, explain: bool) -> Self {
        self.explain = explain;
        self
    }

    /// For fitting the weights: searches with these, and adds every candidate's terms to the manifest.
    #[doc(hidden)]
    pub fn trial_weights(mut self, weights: &str) -> Result<Self> {
        self.weights = Some(weights.parse()?);
        Ok(self.explain(true))
    }

    /// Whether the result is a tree of named tables.
    pub(crate) fn wants_schema(&self) -> bool {
        self.auto || self.schema.is_some() || !self.extract.is_empty()
    }

    /// Whether every departure is listed, and written as a table.
    pub(crate) fn lists_conflicts(&self) -> bool {
        self.repair || self.is_normalizing
    }

    /// Where a key nearly determines a column, gives departing cells its usual value: with
    /// [`auto`](Self::auto) those that are [slips](crate::Cause::Slip), and with a [`schema`](Self::schema) all.
    /// The rows that this changes become missing and extra rows.
    pub fn repair(mut self, repair: bool) -> Self {
        self.repair = repair;
        self
    }

    /// The rows in which one column may depart from its key and be repaired. The default is 5%,
    /// and with a [`schema`](Self::schema) all.
    pub fn tolerance(mut self, rows: Amount) -> Self {
        self.tolerance = Some(rows);
        self
    }

    pub(crate) fn widest_key(&self) -> usize {
        self.max_key.unwrap_or(2)
    }

    /// With [`auto`](Self::auto): the most columns in a key. The default is 2.
    pub fn max_key(mut self, columns: usize) -> Self {
        self.max_key = Some(columns);
        self
    }

    /// With [`auto`](Self::auto): columns that may not be part of a key.
    pub fn not_keys(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.not_keys = owned(columns);
        self
    }

    /// With [`auto`](Self::auto): the cells that a split must save, out of the table it splits.
    /// By default an entity gets its table whatever that saves. Setting it also admits doubtful lookups.
    pub fn min_saving(mut self, cells: Amount) -> Self {
        self.min_saving = Some(cells);
        self
    }

    /// Multiplies the work that a search may do on a very wide table. The default is 1.
    pub fn effort(mut self, times: u32) -> Self {
        self.effort = Some(times);
        self
    }

    /// Reports to `progress`, and stops when it is cancelled.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }
}
