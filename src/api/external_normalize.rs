//! The library's share of `normalize` on a table that stays in an engine: every judgement, and the
//! folder's description. Only the Python binding uses this.

use arrow::array::AsArray;
use arrow::datatypes::Int64Type;
use serde::Deserialize;

use super::{EngineInput, ExternalSplit, Findings, FoundTable, NormalizeOptions, Table};
use crate::normalize::rows::{integers, select};
use crate::normalize::{
    ColumnwiseTyping, Home, Layout, Load, Reference, Role, Steps, StoredTable, propose,
};
use crate::read::Origin;
use crate::search::{self, Excerpt, Options, Version};
use crate::table::{Column, Relation};
use crate::text::json;
use crate::{Error, ErrorKind, Result};

/// Remembers the types from one step to the next.
#[doc(hidden)]
pub struct ExternalNormalizer {
    typing: ColumnwiseTyping,
    origin: Origin,
}

/// What an excerpt is of.
#[doc(hidden)]
#[derive(Deserialize)]
pub struct DepartingKeys {
    key: Vec<String>,
    columns: Vec<String>,
    unseen_repeats: usize,
    /// The key and the other columns of every lookup.
    lookups: Vec<[Vec<String>; 2]>,
}

/// What the engine has counted on all rows.
#[doc(hidden)]
#[derive(Deserialize)]
pub struct StoredFindings {
    /// Its components are a natural join, with one for each role.
    #[serde(flatten)]
    joined: Findings,
    versions: Vec<Version>,
    tables: Vec<FoundStored>,
    respelled_rows: u64,
}

#[derive(Deserialize)]
struct FoundStored {
    #[serde(flatten)]
    table: FoundTable,
    /// The components that it stands for, in the order of its `roles`.
    components: Vec<usize>,
    version: Option<Version>,
    roles: Vec<Role>,
    references: Vec<Reference>,
}

impl ExternalNormalizer {
    /// `sample` has the selected columns, as the input has them.
    ///
    /// # Errors
    /// If the options name a column that it lacks.
    pub fn new(
        sample: &Table,
        options: &NormalizeOptions,
        input: Option<&EngineInput>,
    ) -> Result<Self> {
        let given = input.map(|input| input.origin.clone()).unwrap_or_default();
        // The engine writes the files, and keeps none of the input's metadata.
        let origin = Origin {
            csv: given.csv,
            notes: given.notes,
            paths: given.paths,
            options: given.options,
            ..Origin::default()
        };
        let delimiter = origin.csv.as_ref().map(|csv| csv.delimiter);
        Ok(Self {
            typing: ColumnwiseTyping::new(&sample.relation, delimiter, &options.types)?,
            origin,
        })
    }

    /// The columns whose distinct values are worth reading.
    pub fn candidates(&self) -> Result<Vec<usize>> {
        self.typing.candidates()
    }

    /// From a column's distinct texts, commonest first: each text, its value, and whether it is a rarer spelling.
    pub fn read(
        &mut self,
        column: usize,
        distinct: &Table,
        has_times_of_day: bool,
    ) -> Result<Option<Table>> {
        let mapping = self
            .typing
            .read(column, &distinct.relation, has_times_of_day)?;
        Ok(mapping.map(Table::of))
    }

    /// The words for null in a text file's column that stays text.
    pub fn null_words(&self, column: usize) -> Result<Vec<String>> {
        self.typing.null_words(column)
    }

    /// Records those that it has, and empty text, commonest first.
    pub fn read_nulls(&mut self, column: usize, found: &[String]) -> Result<()> {
        self.typing.read_nulls(column, found)
    }

    fn search(&self, options: &NormalizeOptions) -> Options {
        let stem = self
            .origin
            .paths
            .first()
            .and_then(|path| path.file_prefix());
        options.for_search(stem.unwrap_or_default().to_string_lossy().into())
    }

    /// The tables that a typed sample shows, as JSON. `names` are those of all the input's columns.
    pub fn propose(
        &self,
        sample: &Table,
        names: Vec<String>,
        options: &NormalizeOptions,
    ) -> Result<String> {
        let search = Options {
            is_factor: sample.relation.width() < self.typing.width(),
            ..self.search(options)
        };
        let proposal = propose(&sample.relation, names, &search, &options.lists)?;
        Ok(json(&proposal))
    }

    /// The verdicts on `excerpt` as JSON, and a table of the slips to mend. Its last two columns say
    /// how often each row counts in a verdict, and for how many of the table's rows it stands.
    pub fn judge(
        &self,
        sample: &Table,
        excerpt: &Table,
        keys: &DepartingKeys,
        options: &NormalizeOptions,
    ) -> Result<(String, Table)> {
        let [columns @ .., copies, counts] = excerpt.relation.columns() else {
            return Err(Error::new(ErrorKind::Usage, "an excerpt needs its counts"));
        };
        let excerpt = Excerpt {
            table: Relation::new(columns.to_vec())?,
            key: &keys.key,
            columns: &keys.columns,
            copies: numbers(copies)?,
            counts: numbers(counts)?,
            unseen_repeats: keys.unseen_repeats,
        };
        let verdicts = excerpt.judge(&sample.relation, &keys.lookups, &self.search(options))?;
        let field = |(at, name): (usize, &str)| {
            integers(
                name,
                Vec::from_iter(verdicts.mends.iter().map(|mend| mend[at] as i64)),
            )
        };
        let mends = ["column", "found", "meant"]
            .into_iter()
            .enumerate()
            .map(field);
        let mends = Relation::new(mends.collect::<Result<_>>()?)?;
        Ok((json(&verdicts), Table::of(mends)))
    }

    /// `input` has the input's columns, and `typed` every column of the findings. Neither needs rows.
    ///
    /// # Errors
    /// As [`ExternalSplit::new`].
    pub fn finish(
        &self,
        [input, typed]: [&Table; 2],
        options: &NormalizeOptions,
        findings: StoredFindings,
    ) -> Result<ExternalSplit> {
        let (typed, (mut formats, notes)) = (typed.relation.take(&[])?, self.typing.finish()?);
        let mut split = search::decompose(&input.relation.take(&[])?, &self.search(options))?;
        let input = split.table.clone();
        split.table = select(&typed, &input.names())?;
        let repaired_rows = findings.joined.repaired_rows;
        let mut result = ExternalSplit::with_parts(split, &typed, findings.joined)?;
        let split = &mut result.split;
        split.notes.splice(..0, notes);
        split.generated = (findings
            .versions
            .iter()
            .flat_map(Version::generated)
            .cloned())
        .collect();
        split.versions = findings.versions;

        let mut layout = Layout::plain(split);
        layout.tables.clear();
        result.entry_rows.clear();
        for (table, found) in findings.tables.into_iter().enumerate() {
            for (place, &part) in found.components.iter().enumerate() {
                let role = (!found.roles.is_empty()).then_some(place);
                layout.homes[part] = Home { table, role };
            }
            let generated = found.version.iter().flat_map(Version::generated);
            let own = generated.filter(|name| !split.generated.contains(name));
            layout.generated.extend(own.cloned());
            result.entry_rows.push(found.table.rows);
            layout.tables.push(StoredTable {
                version: found.version,
                roles: found.roles,
                references: found.references,
                ..StoredTable::new(found.table.part(&typed)?)
            });
        }
        let side_rows = [repaired_rows, repaired_rows, findings.respelled_rows];
        (result.entry_rows).extend(side_rows.into_iter().filter(|&rows| rows > 0));
        formats.respelled = (findings.respelled_rows > 0).then(|| input.clone());
        result.steps = Some(Steps {
            flattened: input.clone(),
            input,
            structs: Vec::new(),
            formats,
            widened: Vec::new(),
            layout,
            loads: vec![Load::counted(result.rows, &self.origin)],
        });
        result.origin = self.origin.clone();
        Ok(result)
    }
}

fn numbers(column: &Column) -> Result<Vec<u64>> {
    let values = column.dictionary().values().as_primitive_opt::<Int64Type>();
    let values = values.ok_or_else(|| Error::new(ErrorKind::Usage, "counts must be integers"))?;
    let rows = 0..column.groups().rows();
    Ok((rows.map(|row| values.value(column.codes().get(row) as usize) as u64)).collect())
}
