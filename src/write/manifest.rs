//! `manifest.json`. Every field that version 1 may lack has a default, and unknown ones are ignored.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::SqlDialect;
use crate::factor::Shape;
use crate::normalize::{ChildOf, ColumnFormat, Load, Reference, Role, Struct, flattened_names};
use crate::read::{Format, ReadOptions, RecordedReading, is_default};
use crate::search::{Conflict, Options, Union};

/// A folder has the first version unless it needs more, so that older releases can open it.
pub(crate) const FIRST_VERSION: u64 = 1;
/// With generated columns, or tables in several files.
pub(crate) const SECOND_VERSION: u64 = 2;
/// With the steps of `normalize`.
pub(crate) const NEWEST_VERSION: u64 = 3;

/// The description of an output folder. docs/output.md has its JSON form.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of the folder's format.
    pub format_version: u64,
    /// The columns of the table.
    pub columns: Vec<String>,
    /// The rows of the table.
    pub rows: u64,
    pub(crate) csv: Option<CsvEntry>,
    /// The tables to join.
    pub components: Vec<Entry>,
    /// The rows of their join that the table lacks.
    pub missing: Option<Entry>,
    /// The rows of the table that their join lacks.
    pub extra: Option<Entry>,
    /// The join tree.
    #[serde(default)]
    pub joins: Vec<JoinEntry>,
    /// The columns of the components that the table lacks, and the join drops.
    #[serde(default)]
    pub generated: Vec<String>,
    /// How the components hold a union of products, if they do.
    #[serde(default, skip_serializing_if = "is_default")]
    pub union: Option<Union>,
    /// The columns whose fields the tables hold in their place.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) structs: Vec<Struct>,
    /// How the input wrote each column that `normalize` read from text.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) types: Vec<ColumnFormat>,
    /// The columns that are stored in a wider type than that, to share a table's column with others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) widened: Vec<String>,
    /// The texts that those formats do not print.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spellings: Option<Entry>,
    /// The input's rows that hold a value in another spelling than its commonest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) respelled: Option<Entry>,
    /// The runs of `normalize` that gave it its rows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) loads: Vec<Load>,
    /// The columns that depart from their keys, each with a few examples.
    #[serde(default)]
    pub conflicts: Vec<Conflict>,
    #[serde(default)]
    pub(crate) options: RecordedOptions,
    #[serde(default)]
    pub(crate) input: InputEntry,
    /// What was skipped, renamed, guessed or not tried.
    #[serde(default)]
    pub notes: Vec<String>,
    /// If an explanation was asked for, its sentences.
    #[serde(default, skip_serializing_if = "is_default")]
    pub explanation: Vec<String>,
    /// Under trial weights, every candidate's terms.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) terms: serde_json::Value,
    /// The folder's files besides the tables and the manifest.
    #[serde(default)]
    pub files: Vec<String>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(crate) checksums: IndexMap<String, String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CsvEntry {
    pub delimiter: char,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bom: bool,
}

/// A table in a [`Manifest`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its name, in a schema.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// Its file in the folder, or its folder of `parts`.
    pub file: String,
    /// The files inside `file`, if that is a folder.
    #[serde(default, skip_serializing_if = "is_default")]
    pub parts: Vec<String>,
    /// Its columns.
    pub columns: Vec<String>,
    /// Its rows.
    pub rows: u64,
    /// Columns known to identify its rows; empty if none are.
    #[serde(default, skip_serializing_if = "is_default")]
    pub key: Vec<String>,
    /// A key that is blank in some rows, and identifies the others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub optional_key: Vec<String>,
    /// The generated column of its key that numbers its versions, if it has them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub version: Option<String>,
    /// How often the flat table repeats each of its rows, on average.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeats: Option<f64>,
    /// If it has any, the join takes the table once for each, with the columns renamed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) roles: Vec<Role>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) references: Vec<Reference>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) child_of: Option<ChildOf>,
    /// The child table, or the lookup of one, that refers to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) lookup_of: Option<String>,
}

/// A join in a [`Manifest`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JoinEntry {
    /// The file nearer to the root of the tree.
    pub left: String,
    /// The other file.
    pub right: String,
    /// The columns in common.
    pub on: Vec<String>,
    /// What the other file calls them, if they have other names there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub right_on: Vec<String>,
    /// Such as `many-to-one` or `cross`.
    pub kind: String,
}

/// What the user asked for, so that `verify` can ask the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RecordedOptions {
    pub select: Vec<String>,
    pub ignore: Vec<String>,
    pub distinct: bool,
    pub shared: Vec<String>,
    pub auto: bool,
    pub max_defect: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub extract: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    pub schema: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub repair: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub tolerance: Option<String>,
    /// Only `normalize` records it, for the loads that follow.
    #[serde(skip_serializing_if = "is_default")]
    pub dialect: Option<SqlDialect>,
    #[serde(flatten)]
    pub read: RecordedReading,
}

/// How the input was found to be written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct InputEntry {
    pub format: Option<Format>,
    #[serde(skip_serializing_if = "is_default")]
    pub delimiter: Option<char>,
    #[serde(skip_serializing_if = "is_default")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub skipped_lines: u64,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub parquet_metadata: IndexMap<String, String>,
}

impl Entry {
    pub(super) fn new(table: &crate::table::Relation, file: String) -> Self {
        Self {
            name: None,
            optional_key: Vec::new(),
            file,
            parts: Vec::new(),
            columns: table.names(),
            rows: table.rows() as u64,
            key: Vec::new(),
            repeats: None,
            version: None,
            roles: Vec::new(),
            references: Vec::new(),
            child_of: None,
            lookup_of: None,
        }
    }

    /// What people call the table: its name in a schema, or else its file's.
    pub(crate) fn title(&self) -> String {
        let stem = || {
            self.file
                .rsplit_once('.')
                .map_or(&*self.file, |(stem, _)| stem)
        };
        self.name.as_deref().unwrap_or_else(stem).into()
    }

    /// The files that hold its rows, from the output folder, with `/` between names.
    pub fn files(&self) -> Vec<String> {
        match &self.parts[..] {
            [] => vec![self.file.clone()],
            parts => Vec::from_iter(parts.iter().map(|part| format!("{}/{part}", self.file))),
        }
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape {
            columns: self.columns.clone(),
            rows: self.rows,
            key: self.key.clone(),
        }
    }
}

impl Manifest {
    /// The entries that hold rows of the table, or parts of them.
    pub(super) fn entries_with_rows_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        (self.components.iter_mut())
            .chain(&mut self.missing)
            .chain(&mut self.extra)
            .chain(&mut self.respelled)
    }

    /// The format of the tables' files.
    pub(crate) fn format(&self) -> Format {
        if self.csv.is_some() {
            Format::Csv
        } else {
            Format::Parquet
        }
    }

    /// The components, then the missing and the extra rows.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.components
            .iter()
            .chain(&self.missing)
            .chain(&self.extra)
    }

    /// The [`entries`](Self::entries), then the tables that only give the input's text back.
    pub(crate) fn stored_entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries().chain(&self.spellings).chain(&self.respelled)
    }

    /// The columns of the join: those of the table, with a struct's fields in its place.
    pub(crate) fn joined_columns(&self) -> Vec<String> {
        flattened_names(&self.columns, &self.structs)
    }

    /// The column that numbers the blocks of a union, if the join must give their common rows once.
    pub(crate) fn overlapping_blocks(&self) -> Option<&str> {
        let union = self.union.as_ref()?;
        union.overlapping.then_some(&union.column)
    }

    /// As `manifest.json` holds it, without the last line break.
    pub fn to_json(&self) -> String {
        crate::text::json(self)
    }
}

impl RecordedOptions {
    pub fn new(split: &Options, read: &ReadOptions) -> Self {
        Self {
            select: split.select.clone(),
            ignore: split.ignore.clone(),
            distinct: split.distinct,
            shared: split.shared.clone(),
            auto: split.auto,
            max_defect: split.max_defect.map(|amount| amount.to_string()),
            extract: split.extract.clone(),
            schema: split.schema.is_some(),
            repair: split.repair,
            tolerance: split.tolerance.map(|amount| amount.to_string()),
            dialect: None,
            read: read.into(),
        }
    }
}

/// Whether `name` is a file directly inside a folder, on any system.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..") && !name.contains(['/', '\\', ':', '\0'])
}
