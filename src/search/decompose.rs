//! From a table and options to its components.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::options::Options;
use super::schema::{Conflict, Reasoning, Version};
use super::total::{TOTAL_NOTE, TotalSigns};
use super::work::Work;
use super::{defect, schema};
use crate::factor::{Link, Part, Piece, factor, links};
use crate::message::{Message, flag, message};
use crate::table::Relation;
use crate::text::{counted, quoted};
use crate::{Error, ErrorKind, Result};

/// How components hold a union of Cartesian products: each has a column with the block's number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Union {
    /// That column, which is generated.
    pub column: String,
    /// The number of blocks.
    pub blocks: u64,
    /// Whether several blocks hold the same row, which the table then has once.
    pub overlapping: bool,
}

/// Invariant: `table` is the natural join of `parts`, less `missing`, plus `extra`.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    /// The input after selection and `distinct`.
    pub table: Relation,
    /// The options, with columns under their exact names.
    pub options: Options,
    pub parts: Vec<Part>,
    pub missing: Option<Relation>,
    pub extra: Option<Relation>,
    /// The columns of the parts that the join drops.
    pub generated: Vec<String>,
    /// Those of them that belong to tables with versions.
    pub versions: Vec<Version>,
    /// If its blocks overlap, the join gives each row once.
    pub union: Option<Union>,
    pub conflicts: Vec<Conflict>,
    pub reasoning: Reasoning,
    /// What was dropped, and what a search did not try.
    pub notes: Vec<String>,
}

impl Split {
    /// The table, its parts and the defect.
    pub fn tables_mut(&mut self) -> impl Iterator<Item = &mut Relation> {
        let parts = self.parts.iter_mut().map(|part| &mut part.table);
        (parts.chain([&mut self.table]))
            .chain(&mut self.missing)
            .chain(&mut self.extra)
    }

    /// Whether the join gives some rows more often than the table has them.
    pub fn overlaps(&self) -> bool {
        self.union.as_ref().is_some_and(|union| union.overlapping)
    }

    /// The versions of `part`, if it has them. The table that refers to it has them outside its key.
    pub fn version_of(&self, part: &Part) -> Option<&Version> {
        (self.versions.iter()).find(|version| part.identifier().last() == Some(&version.column))
    }

    /// The order in which the parts join.
    pub fn links(&self) -> Vec<Link> {
        links(&self.parts)
    }

    /// Whether anything came apart besides constant columns.
    pub fn is_substantial(&self) -> bool {
        let is_constant = |part: &&Part| part.table.rows() <= 1 && self.options.shared.is_empty();
        self.parts.iter().filter(|part| !is_constant(part)).count() > 1
    }
}

/// Applies `select`, `ignore` and `distinct`, and gives the options their columns' exact names.
pub(crate) fn prepare(
    input: &Relation,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Relation, Options)> {
    let selected = input.find_columns(&options.select, flag("select"))?;
    let ignored = input.find_columns(&options.ignore, flag("ignore"))?;
    let shared = input.find_columns(&options.shared, flag("shared"))?;
    let mut kept = if selected.is_empty() {
        (0..input.width()).collect()
    } else {
        selected.clone()
    };
    kept.retain(|column| !ignored.contains(column));
    let usage = |cause: Message| Error::new(ErrorKind::Usage, cause);
    if kept.is_empty() {
        return Err(usage(message!("{} leaves no column", flag("ignore")))
            .remedy("keep at least one column"));
    }
    if let Some(&lost) = shared.iter().find(|column| !kept.contains(column)) {
        let name = quoted(input.column(lost).name());
        return Err(usage(message!(
            "the shared column {name} is left out by {} or {}",
            flag("select"),
            flag("ignore")
        ))
        .remedy("keep it, or do not share it"));
    }
    let exact = Options {
        select: input.names_of(&selected),
        ignore: input.names_of(&ignored),
        shared: input.names_of(&shared),
        not_keys: input.names_of(&input.find_columns(&options.not_keys, flag("not_keys"))?),
        tables: (options
            .tables
            .iter()
            .map(|key| Ok(input.names_of(&input.find_columns(key, flag("tables"))?))))
        .collect::<Result<_>>()?,
        ..options.clone()
    };
    let mut table = input.project(&kept);
    if options.distinct {
        table = table.distinct()?;
    }
    if table.rows() < input.rows() {
        notes.push(format!(
            "--distinct dropped {}",
            counted(input.rows() - table.rows(), "duplicate row")
        ));
    }
    Ok((table, exact))
}

pub(crate) fn decompose(input: &Relation, options: &Options) -> Result<Split> {
    options.progress.run("splitting", 0, || {
        let mut split = split(input, options)?;
        split.notes.extend(note_on_total(input, &split)?);
        Ok(split)
    })
}

/// A note, if the last row looks like a total that distorts the result.
fn note_on_total(input: &Relation, found: &Split) -> Result<Option<String>> {
    let signs = TotalSigns::of(input);
    if signs.is_clear() {
        return Ok(Some(TOTAL_NOTE.into()));
    }
    if found.options.wants_schema() || found.options.max_defect.is_some() || !signs.is_likely() {
        return Ok(None);
    }
    let body = input.take(&(0..input.rows() as u32 - 1).collect::<Vec<_>>())?;
    let parts = split(&body, &found.options)?.parts.len();
    Ok((parts > found.parts.len()).then(|| {
        format!(
            "{TOTAL_NOTE}, and the table splits into {}",
            counted(parts, "table")
        )
    }))
}

fn check_combination(options: &Options) -> Result<()> {
    let (has_design, extracts) = (options.schema.is_some(), !options.extract.is_empty());
    let (cause, remedy) = if has_design && (options.auto || extracts || !options.shared.is_empty())
    {
        (
            message!(
                "{} leaves nothing for {}, {} or {} to do",
                flag("schema"),
                flag("auto"),
                flag("shared"),
                flag("extract")
            ),
            "leave those out, and edit the schema instead".into(),
        )
    } else if extracts && !options.auto && !options.shared.is_empty() {
        (
            message!(
                "{} and {} need {} to work together",
                flag("extract"),
                flag("shared"),
                flag("auto")
            ),
            message!("add {}", flag("auto")),
        )
    } else if !options.tables.is_empty() && !options.auto {
        (
            message!("{} guides a search, and there is none", flag("tables")),
            message!("add {}, or write the table into the schema", flag("auto")),
        )
    } else if options.repair && !options.auto && !has_design {
        (
            message!("{} needs keys to repair by", flag("repair")),
            message!("add {} or {}", flag("auto"), flag("schema")),
        )
    } else if options.wants_schema() && options.max_defect.is_some() && !options.repair {
        (
            "in a schema, only a repair makes missing and extra rows".into(),
            message!(
                "leave out {}, or use it with {} and {}",
                flag("max_defect"),
                flag("auto"),
                flag("repair")
            ),
        )
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Usage, cause).remedy(remedy))
}

fn split(input: &Relation, options: &Options) -> Result<Split> {
    check_combination(options)?;
    let mut notes = Vec::new();
    let (table, options) = prepare(input, options, &mut notes)?;
    let mut split = Split {
        table: table.clone(),
        options: options.clone(),
        parts: Vec::new(),
        missing: None,
        extra: None,
        conflicts: Vec::new(),
        generated: Vec::new(),
        versions: Vec::new(),
        reasoning: Reasoning::default(),
        union: None,
        notes,
    };
    if options.wants_schema() {
        let mut found = match &options.schema {
            Some(design) => schema::split_by(&table, design, &options)?,
            None => schema::find(&table, &options)?,
        };
        split.notes.append(&mut found.notes);
        return Ok(Split {
            parts: found.parts,
            missing: found.missing,
            extra: found.extra,
            conflicts: found.conflicts,
            generated: found.generated,
            versions: found.versions,
            reasoning: found.reasoning,
            ..split
        });
    }

    let shared = table.find_columns(&options.shared, flag("shared"))?;
    let exact = factor(&table, &shared, options.algorithm)?;
    let group_count = exact.groups.count();
    let mut work =
        Work::scaled(1 << 30, 40, table.cells(), options.effort).watched_by(&options.progress);
    let near = (options.max_defect)
        .and_then(|most| defect::search(&table, &exact, most.of(table.rows() as u64), &mut work));
    if work.ran_out() {
        split.notes.push("the table is too wide to try every grouping of its columns as a near product; --effort 10 tries more".into());
    }
    let pieces = match near {
        Some(near) => {
            (split.missing, split.extra) = near.defect_tables(&table)?;
            near.into_pieces()
        }
        None => exact.into_pieces(),
    };
    let part = |piece: &Piece| {
        let is_lookup = piece.row_count(&table) == group_count;
        Ok(Part {
            table: piece.extract(&table, &shared)?,
            optional_key: Vec::new(),
            name: None,
            key: if is_lookup {
                options.shared.clone()
            } else {
                Vec::new()
            },
        })
    };
    split.parts = pieces.par_iter().map(part).collect::<Result<_>>()?;
    Ok(split)
}
