//! Splitting a table, and what can be asked of the result.

use std::path::Path;
use std::sync::Arc;

use super::table::Table;
use crate::normalize::{Layout, Steps};
use crate::search::{self, Split};
use crate::write::{EarlierFolder, Plan, schema_text, write_exports, write_folder};
use crate::{
    Conflict, Description, Design, Error, Exports, Hint, InflatedSum, Link, Manifest, Options,
    Reason, Result, SchemaTable, WriteOptions,
};

/// Tables whose natural join, less [`missing`](Self::missing), plus [`extra`](Self::extra), is the input.
/// After [`normalize`](crate::normalize) they are typed, and their join is the input's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    split: Split,
    steps: Option<Steps>,
    layout: Layout,
    input: Table,
    components: Vec<Table>,
    links: Vec<Link>,
    missing: Option<Table>,
    extra: Option<Table>,
    earlier: Option<Arc<EarlierFolder>>,
}

impl Design {
    /// Reads a `schema.toml`. Mistakes in it are then reported with its path.
    ///
    /// # Errors
    /// If the file cannot be read, or is not a schema.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut design: Self = super::read_text(path)?
            .parse()
            .map_err(|error: Error| error.in_input(path))?;
        design.path = Some(crate::text::input_name(path).into());
        Ok(design)
    }
}

/// Splits a table into its finest components. One that does not split is its own only component.
///
/// The work runs on rayon's current thread pool, and the result does not depend on its size.
///
/// # Errors
/// If the options name an unknown column or contradict each other, if the data does not fit their
/// schema, or if an algorithm other than the default would pass its memory limit.
pub fn decompose(table: &Table, options: &Options) -> Result<Decomposition> {
    let options = Options {
        file_stem: table.file_stem(),
        source_column: table.origin.options.source_column.clone(),
        ..options.clone()
    };
    let split = search::decompose(&table.relation, &options).map_err(|error| table.blame(error))?;
    Ok(Decomposition::new(table, split, None))
}

impl Decomposition {
    pub(super) fn new(table: &Table, split: Split, steps: Option<Steps>) -> Self {
        let model = table.without_history();
        let model = if steps.is_some() {
            model.as_typed()
        } else {
            model
        };
        let layout =
            (steps.as_ref()).map_or_else(|| Layout::plain(&split), |steps| steps.layout.clone());
        Self {
            input: table.part(steps.as_ref().map_or(&split.table, |steps| &steps.input)),
            components: Vec::from_iter(
                layout
                    .tables
                    .iter()
                    .map(|table| model.part(&table.part.table)),
            ),
            links: layout.tree(&split.links()),
            missing: split.missing.as_ref().map(|rows| model.part(rows)),
            extra: split.extra.as_ref().map(|rows| model.part(rows)),
            split,
            steps,
            layout,
            earlier: None,
        }
    }

    pub(super) fn appended_to(mut self, folder: EarlierFolder, note: Option<String>) -> Self {
        self.split.notes.extend(note);
        self.earlier = Some(Arc::new(folder));
        self
    }

    /// The result in words.
    pub fn description(&self) -> Description {
        Description::new(&self.plan(&WriteOptions::new()))
    }

    /// The table that was split: the input after `select`, `ignore` and `distinct`.
    pub fn input(&self) -> &Table {
        &self.input
    }

    /// One or more tables. Columns of equal name join, and null equals null.
    /// After [`normalize`](crate::normalize) they are the stored tables, and the [`manifest`](Self::manifest) has their joins.
    pub fn components(&self) -> &[Table] {
        &self.components
    }

    /// The rows of the join that the input lacks, if a defect was allowed and there are any.
    pub fn missing(&self) -> Option<&Table> {
        self.missing.as_ref()
    }

    /// The rows of the input that the join lacks, if a defect was allowed and there are any.
    pub fn extra(&self) -> Option<&Table> {
        self.extra.as_ref()
    }

    /// What was dropped, and what a search left untried. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.split.notes
    }

    /// Columns known to identify the rows of the component at this position; empty if none are.
    pub fn key(&self, component: usize) -> &[String] {
        let table = self.layout.tables.get(component);
        table.map_or(&[], |table| &table.part.key)
    }

    /// The name, key and columns of each component, if they form a schema; otherwise none.
    pub fn schema_tables(&self) -> Vec<SchemaTable> {
        let parts = self.layout.tables.iter().map(|table| &table.part);
        parts.filter_map(SchemaTable::of).collect()
    }

    /// The text of the `schema.toml` that [`write`](Self::write) would give the folder, if it has one.
    pub fn schema_text(&self) -> Option<String> {
        (self.split.options.wants_schema()).then(|| schema_text(&self.plan(&WriteOptions::new())))
    }

    /// The columns that their keys nearly determine, repaired or not.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.split.conflicts
    }

    /// The additive columns whose sums the flat table inflates, the likeliest first.
    pub fn inflated_sums(&self) -> Vec<InflatedSum> {
        let filled = &self.input.origin.options.fill_down;
        self.layout.sums(search::inflated_sums(&self.split, filled))
    }

    /// The join tree: each component once, after the one that it joins.
    pub fn joins(&self) -> &[Link] {
        &self.links
    }

    /// The columns that [`Options::shared`] asked for, under their exact names.
    pub fn shared(&self) -> &[String] {
        &self.split.options.shared
    }

    /// The cells of the components and of the missing and extra rows.
    pub fn cells(&self) -> u64 {
        let parts = self.layout.tables.iter().map(|table| &table.part.table);
        let tables = parts.chain(&self.split.missing).chain(&self.split.extra);
        tables.map(|table| table.cells()).sum()
    }

    /// Whether anything came apart besides constant columns.
    pub fn is_substantial(&self) -> bool {
        self.split.is_substantial()
    }

    /// Why the table is no product, or no join on the shared columns. `None` if it splits.
    ///
    /// # Errors
    /// If the options' progress is cancelled.
    pub fn reason(&self) -> Result<Option<Reason>> {
        if self.is_substantial() || self.missing.is_some() || self.extra.is_some() {
            return Ok(None);
        }
        let progress = &self.split.options.progress;
        progress.run("explaining", 0, || search::reason(&self.split).map(Some))
    }

    /// What else a table that is no product may be, from a look that costs about as much as loading it.
    ///
    /// # Errors
    /// If the options' progress is cancelled.
    pub fn hints(&self) -> Result<Vec<Hint>> {
        let progress = &self.split.options.progress;
        progress.run("looking further", 0, || search::hints(&self.split))
    }

    /// The manifest that [`write`](Self::write) would give the folder, but for its checksums.
    pub fn manifest(&self, options: &WriteOptions) -> Manifest {
        self.plan(options).manifest
    }

    /// Writes the components, `manifest.json` and `rebuild.sql` as a folder, whole or not at all.
    ///
    /// # Errors
    /// If the folder is not empty, a conversion would merge two values, or a write fails.
    pub fn write(&self, folder: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        self.write_and_describe(folder, options).map(drop)
    }

    /// As [`write`](Self::write), and returns the manifest that was written.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_and_describe(
        &self,
        folder: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Manifest> {
        write_folder(&self.plan(options), folder.as_ref(), &self.writing(options))
    }

    /// Writes each of `exports`, whole or not at all, and returns the manifest with the notes on them.
    ///
    /// # Errors
    /// As [`Exports::check`] and [`write`](Self::write), and if the tables pass a limit of SQLite or Excel.
    pub fn export(&self, exports: &Exports, options: &WriteOptions) -> Result<Manifest> {
        write_exports(self.plan(options), exports, &self.writing(options))
    }

    /// After an append, the folder keeps its format and its dialect unless others are given.
    fn writing(&self, given: &WriteOptions) -> WriteOptions {
        let manifest = self.earlier.as_ref().map(|earlier| &earlier.manifest);
        WriteOptions {
            format: given.format.or(manifest.map(Manifest::format)),
            dialect: given
                .dialect
                .or(manifest.and_then(|manifest| manifest.options.dialect)),
            earlier: self.earlier.clone(),
            ..given.clone()
        }
    }

    fn plan(&self, options: &WriteOptions) -> Plan<'_> {
        let options = self.writing(options);
        let mut plan = Plan::new(&self.split, &self.input.origin, options.format);
        if let Some(steps) = &self.steps {
            plan.add_steps(steps);
            plan.manifest.options.dialect = options.dialect;
        }
        if let Some(earlier) = self
            .earlier
            .as_ref()
            .filter(|earlier| earlier.manifest.format() == plan.manifest.format())
        {
            plan.manifest.csv.clone_from(&earlier.manifest.csv);
        }
        if options.dialect.is_some() {
            plan.add_load_script();
        }
        plan
    }
}
