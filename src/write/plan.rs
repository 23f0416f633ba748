//! What an output folder will hold, worked out before anything is written.

use arrow::datatypes::DataType;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::csv::Dialect;
use super::manifest::{
    CsvEntry, Entry, FIRST_VERSION, InputEntry, JoinEntry, Manifest, NEWEST_VERSION,
    RecordedOptions, SECOND_VERSION,
};
use super::names::FileNames;
use super::parquet_style::ParquetStyle;
use super::{Encoding, UNTYPED_NOTE, sql};
use crate::Result;
use crate::factor::Link;
use crate::normalize::{Layout, Steps, StoredJoin, StoredTable};
use crate::output_files::{
    CONFLICTS_FILE, DIAGRAM_FILE, EXTRA_STEM, LOAD_FILE, MISSING_STEM, RESPELLED_STEM, SCHEMA_FILE,
    SPELLINGS_STEM, SQL_FILE,
};
use crate::read::{Format, Origin};
use crate::search::explain::explanation;
use crate::search::{Conflict, Split};
use crate::table::{Column, Relation};

pub(crate) struct Plan<'a> {
    pub split: &'a Split,
    pub origin: &'a Origin,
    /// If the split is of typed values, and not of the input itself.
    pub steps: Option<&'a Steps>,
    /// The components, and how they stand for the parts of the split.
    pub layout: Layout,
    /// How the parts of the split join.
    pub links: Vec<Link>,
    /// Complete but for the checksums.
    pub manifest: Manifest,
    /// False if the rows are in another program, so that nothing may be read off the values.
    pub has_rows: bool,
}

impl<'a> Plan<'a> {
    pub fn new(split: &'a Split, origin: &'a Origin, format: Option<Format>) -> Self {
        let (format, options) = (format.unwrap_or(origin.format()), &split.options);
        let is_schema = options.wants_schema();
        let mut names = FileNames::new(format);
        if split.options.lists_conflicts() {
            names.reserve(CONFLICTS_FILE);
        }
        let mut component = |table: &StoredTable| {
            let part = &table.part;
            let name = match (&part.name, part.identifier(), part.table.names()) {
                (Some(name), ..) if !options.auto => vec![name.clone()],
                (Some(_), [], columns) if columns.len() > 4 => {
                    [&columns[..3], &["etc".into()]].concat()
                }
                (Some(_), key @ [_, ..], _) => key.to_vec(),
                (_, _, columns) => columns,
            };
            entry_of(split, table, names.next(&name))
        };
        let layout = Layout::plain(split);
        let components: Vec<Entry> = layout.tables.iter().map(&mut component).collect();
        let defect = |table: &Option<Relation>, stem| {
            table
                .as_ref()
                .map(|table| Entry::new(table, format!("{stem}.{}", format.extension())))
        };

        let links = split.links();
        let csv = origin.csv.as_ref();
        let mut notes = [&origin.notes[..], &split.notes].concat();
        if format == Format::Csv && csv.is_none() {
            notes.push(UNTYPED_NOTE.into());
        }
        if format == Format::Parquet {
            notes.extend(sql::caveats(split, &links));
        }
        let manifest = Manifest {
            format_version: if split.generated.is_empty() {
                FIRST_VERSION
            } else {
                SECOND_VERSION
            },
            generated: split.generated.clone(),
            structs: Vec::new(),
            types: Vec::new(),
            widened: Vec::new(),
            spellings: None,
            respelled: None,
            loads: Vec::new(),
            union: split.union.clone(),
            columns: split.table.names(),
            rows: split.table.rows() as u64,
            csv: (format == Format::Csv).then(|| CsvEntry {
                delimiter: csv.map_or(',', |csv| csv.delimiter.into()),
                bom: csv.is_some_and(|csv| csv.suggests_excel),
            }),
            joins: join_entries(&components, &layout.joins(&links)),
            missing: defect(&split.missing, MISSING_STEM),
            extra: defect(&split.extra, EXTRA_STEM),
            components,
            conflicts: split.conflicts.iter().map(Conflict::in_brief).collect(),
            options: RecordedOptions::new(&split.options, &origin.options),
            input: InputEntry {
                format: Some(origin.format()),
                delimiter: csv.map(|csv| csv.delimiter.into()),
                encoding: csv.map(|csv| csv.encoding.into()),
                skipped_lines: csv.map_or(0, |csv| csv.skipped_lines),
                parquet_metadata: origin.parquet_metadata.clone(),
            },
            notes,
            explanation: match options.explain {
                true => explanation(split)
                    .into_iter()
                    .flat_map(|(table, columns)| [vec![table], columns].concat())
                    .collect(),
                false => Vec::new(),
            },
            terms: serde_json::json!(options.weights.as_ref().map(|_| &split.reasoning)),
            files: [SQL_FILE]
                .into_iter()
                .chain(
                    [DIAGRAM_FILE, SCHEMA_FILE, LOAD_FILE]
                        .into_iter()
                        .filter(|_| is_schema),
                )
                .chain(split.options.lists_conflicts().then_some(CONFLICTS_FILE))
                .map(String::from)
                .collect(),
            checksums: IndexMap::new(),
        };
        Self {
            split,
            origin,
            steps: None,
            layout,
            links,
            manifest,
            has_rows: true,
        }
    }

    /// Makes it the folder of `normalize`: files are named after their tables, and hold typed values.
    pub fn add_steps(&mut self, steps: &'a Steps) {
        let (manifest, formats) = (&mut self.manifest, &steps.formats);
        let format = manifest.format();
        let mut names = FileNames::new(format);
        [CONFLICTS_FILE, SPELLINGS_STEM, RESPELLED_STEM]
            .into_iter()
            .for_each(|file| names.reserve(file));
        self.layout = steps.layout.clone();
        let component =
            |table: &StoredTable| entry_of(self.split, table, names.next(&[table.name().into()]));
        manifest.components = self.layout.tables.iter().map(component).collect();
        manifest.joins = join_entries(&manifest.components, &self.layout.joins(&self.links));
        manifest.generated.extend_from_slice(&self.layout.generated);
        manifest.columns = steps.input.names();
        manifest.structs.clone_from(&steps.structs);
        manifest.widened.clone_from(&steps.widened);
        manifest.loads.clone_from(&steps.loads);
        manifest.format_version = NEWEST_VERSION;
        manifest.types.clone_from(&formats.columns);
        let entry = |table: &Option<Relation>, stem| {
            Some(Entry::new(
                table.as_ref()?,
                format!("{stem}.{}", format.extension()),
            ))
        };
        manifest.spellings = entry(&formats.spellings, SPELLINGS_STEM);
        manifest.respelled = entry(&formats.respelled, RESPELLED_STEM);
        // The view in load.sql takes its place.
        manifest.files.retain(|file| file != SQL_FILE);
        manifest.notes.retain(|note| !note.ends_with(SQL_FILE));
        self.steps = Some(steps);
    }

    /// Whether the tables hold the text of a file, which has no types and no null.
    pub fn is_from_text(&self) -> bool {
        self.origin.csv.is_some() && self.steps.is_none()
    }

    /// The tables of the manifest's stored entries, after those of its entries.
    pub(super) fn text_tables(&self) -> Result<Vec<Relation>> {
        let formats = self.steps.iter().map(|steps| &steps.formats);
        let tables = formats.flat_map(|formats| formats.spellings.iter().chain(&formats.respelled));
        tables
            .map(|table| match self.manifest.csv {
                Some(_) => table.to_text(),
                None => Ok(table.clone()),
            })
            .collect()
    }

    /// Adds `load.sql`, which only a schema has unasked.
    pub fn add_load_script(&mut self) {
        if !self.manifest.files.iter().any(|file| file == LOAD_FILE) {
            self.manifest.files.push(LOAD_FILE.into());
        }
    }

    /// The tables, in the order of the manifest's entries.
    pub fn tables(&self) -> impl Iterator<Item = &Relation> {
        let split = self.split;
        (self.layout.tables.iter().map(|table| &table.part.table))
            .chain(&split.missing)
            .chain(&split.extra)
    }

    /// Each component once, after one that it joins.
    pub fn tree(&self) -> Vec<Link> {
        self.layout.tree(&self.links)
    }

    pub(super) fn encoding(&self) -> Encoding {
        match &self.manifest.csv {
            Some(csv) => Encoding::Csv(Dialect::new(csv.delimiter as u8, csv.bom)),
            None => {
                Encoding::Parquet(ParquetStyle::for_part(self.origin).without(&self.manifest.types))
            }
        }
    }

    /// The tables in the output's types. Each column is judged on all its values, so that it has
    /// one type in every file, and values that land in different files cannot merge either.
    pub(super) fn converted_tables(&self) -> Result<Vec<Relation>> {
        let whole = &self.split.table;
        match (self.is_from_text(), self.manifest.csv.is_some()) {
            (true, false) => {
                let exact_type =
                    |column: &'a Column| Some((column.name(), column.dictionary().exact_type()?));
                let types: IndexMap<&str, DataType> = whole
                    .columns()
                    .par_iter()
                    .filter_map(exact_type)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .collect();
                let typed = |column: &Column| column.typed_as(types.get(column.name()));
                self.tables()
                    .map(|table| table.map_columns(typed))
                    .collect()
            }
            (false, true) => {
                if self.origin.csv.is_none() {
                    self.steps.map_or(whole, |steps| &steps.input).to_text()?;
                    for steps in self.steps.iter().filter(|steps| !steps.structs.is_empty()) {
                        steps.flattened.to_text()?;
                    }
                }
                self.tables().map(Relation::to_text).collect()
            }
            _ => Ok(self.tables().cloned().collect()),
        }
    }
}

fn entry_of(split: &Split, table: &StoredTable, file: String) -> Entry {
    let part = &table.part;
    Entry {
        name: part.name.clone(),
        optional_key: part.optional_key.clone(),
        key: part.key.clone(),
        version: table.version.as_ref().map(|version| version.column.clone()),
        repeats: (split.options.wants_schema()
            && table.child_of.is_none()
            && table.lookup_of.is_none())
        .then(|| repeats(split.table.rows() as u64, part.table.rows() as u64)),
        roles: table.roles.clone(),
        references: table.references.clone(),
        child_of: table.child_of.clone(),
        lookup_of: table.lookup_of.clone(),
        ..Entry::new(&part.table, file)
    }
}

/// How often a table of `whole` rows repeats each of a component's, to two decimals.
pub(super) fn repeats(whole: u64, rows: u64) -> f64 {
    (100.0 * whole as f64 / rows.max(1) as f64).round() / 100.0
}

pub(super) fn join_entries(components: &[Entry], joins: &[StoredJoin]) -> Vec<JoinEntry> {
    let join = |StoredJoin { link, part_columns }: &StoredJoin| {
        let side = |is_one| if is_one { "one" } else { "many" };
        Some(JoinEntry {
            left: components[link.parent?].file.clone(),
            right: components[link.part].file.clone(),
            on: link.on.clone(),
            right_on: if *part_columns == link.on {
                Vec::new()
            } else {
                part_columns.clone()
            },
            kind: if link.on.is_empty() {
                "cross".into()
            } else {
                format!("{}-to-{}", side(link.from_one), side(link.to_one))
            },
        })
    };
    joins.iter().filter_map(join).collect()
}
