//! Comparing a folder with a table: join the files, and tick off each row against the table's.
//!
//! Nothing of the factorizer or its certificate is used.

use arrow::array::LargeStringArray;
use rayon::prelude::*;

use super::folder::{Folder, longest_plausible};
use super::verdict::{Difference, Fault, Verdict};
use crate::Result;
use crate::normalize::position_of;
use crate::normalize::rows::from_typed;
use crate::progress::Progress;
use crate::read::Origin;
use crate::table::{ABSENT, Column, Dictionary, Relation, RowIndex, Stream};
use crate::write::manifest::SECOND_VERSION;

pub(crate) fn verify(
    input: &Relation,
    origin: &Origin,
    folder: &Folder,
    examples: usize,
    progress: &Progress,
) -> Result<Verdict> {
    let manifest = &folder.manifest;
    let mut verdict = Verdict::default();
    verdict
        .faults
        .extend(folder.changed_files()?.into_iter().map(Fault::Edited));
    let mut stream = folder.load(false, false)?.join.into_stream();
    let mut table = match selected(input, folder) {
        Ok(table) => table,
        Err(fault) => {
            verdict.faults.push(fault);
            return Ok(verdict);
        }
    };
    if origin.csv.is_some() || manifest.csv.is_some() {
        table = table.to_text()?;
        stream.dictionaries = stream
            .dictionaries
            .iter()
            .map(Dictionary::to_text)
            .collect::<Result<_>>()?;
    }
    if let Some(source) = origin
        .options
        .source_column
        .as_ref()
        .filter(|_| manifest.loads.len() > 1)
    {
        table = table.map_columns(|column| {
            match stream
                .dictionaries
                .iter()
                .find(|values| values.name() == source)
            {
                Some(stored) if column.name() == source => named_as_loaded(column, stored),
                _ => Ok(column.clone()),
            }
        })?;
    }
    let mut pairs = table
        .columns()
        .iter()
        .map(Column::dictionary)
        .zip(&stream.dictionaries);
    if let Some((ours, theirs)) = pairs.find(|(ours, theirs)| !ours.has_type_of(theirs)) {
        verdict.faults.push(Fault::Type {
            column: ours.name().into(),
            input: ours.plain_type().to_string(),
            folder: theirs.plain_type().to_string(),
        });
    } else if stream.rows > longest_plausible(table.rows() as u64) {
        verdict.faults.push(Fault::TooLong {
            joined: stream.rows,
            input: table.rows() as u64,
        });
    } else {
        if stream.rows != manifest.rows && verdict.faults.is_empty() {
            verdict.faults.push(Fault::Miscounted {
                joined: stream.rows,
                recorded: manifest.rows,
            });
        }
        progress.start("comparing", stream.rows);
        compare(
            &table,
            manifest.options.distinct,
            stream,
            examples,
            &mut verdict,
            progress,
        )?;
    }
    Ok(verdict)
}

/// The `sources` cut to the names that are `stored`. A file that came alone needed no folder to tell it apart.
fn named_as_loaded(sources: &Column, stored: &Dictionary) -> Result<Column> {
    let stored =
        foldhash::HashSet::from_iter((0..stored.len() as u32).filter_map(|code| stored.show(code)));
    let name = |code: u32| {
        let path = sources.dictionary().show(code).unwrap_or_default();
        let starts = [0]
            .into_iter()
            .chain(path.match_indices('/').map(|(at, _)| at + 1));
        let known = starts
            .map(|start| &path[start..])
            .find(|end| stored.contains(*end));
        known.unwrap_or(&path).to_owned()
    };
    let names = LargeStringArray::from_iter_values((0..sources.distinct() as u32).map(name));
    let names = from_typed(sources.name(), &names, sources.dictionary().plain_type())?;
    let mut codes = Vec::new();
    sources.codes().read(0..sources.groups().rows(), &mut codes);
    names.take(&codes)
}

/// The input's columns after the recorded `--select` and `--ignore`, if they are the folder's.
fn selected(input: &Relation, folder: &Folder) -> Result<Relation, Fault> {
    let (manifest, names) = (&folder.manifest, input.names());
    let mut kept: Vec<&String> = match manifest.options.select.is_empty() {
        true => names.iter().collect(),
        false => manifest
            .options
            .select
            .iter()
            .filter(|name| names.contains(name))
            .collect(),
    };
    kept.retain(|name| !manifest.options.ignore.contains(name));
    // `normalize` gives the columns the order and the spelling of its schema.
    if manifest.format_version > SECOND_VERSION
        && manifest.options.schema
        && kept.len() == manifest.columns.len()
    {
        let own = |name: &String| {
            Some(input.column(position_of(input, name)?))
                .filter(|column| kept.iter().any(|kept| *kept == column.name()))
        };
        let columns = manifest
            .columns
            .iter()
            .map(|name| Some(own(name)?.renamed(name)));
        if let Some(Ok(table)) = columns.collect::<Option<_>>().map(Relation::new) {
            return Ok(table);
        }
    }
    let columns = input.find_columns(&manifest.columns, "verify").ok();
    match columns.filter(|_| kept.iter().copied().eq(&manifest.columns)) {
        Some(columns) => Ok(input.project(&columns)),
        None => Err(Fault::Columns {
            input: kept.into_iter().cloned().collect(),
            folder: manifest.columns.clone(),
        }),
    }
}

fn compare(
    table: &Relation,
    distinct: bool,
    stream: Stream,
    examples: usize,
    verdict: &mut Verdict,
    progress: &Progress,
) -> Result<()> {
    let (index, numbers) = RowIndex::new(table);
    let mut unmatched = vec![u32::from(distinct); index.first_rows().len()];
    if !distinct {
        numbers
            .iter()
            .for_each(|&number| unmatched[number as usize] += 1);
    }
    drop(numbers);
    verdict.rows = unmatched.iter().map(|&count| u64::from(count)).sum();

    let pairs = table.columns().par_iter().zip(&stream.dictionaries);
    let translations: Vec<Vec<u32>> = pairs
        .map(|(ours, theirs)| Ok(ours.dictionary().union(theirs)?.1))
        .collect::<Result<_>>()?;
    for batch in stream.batches {
        progress.check()?;
        progress.advance(batch[0].len() as u64);
        for (row, number) in index
            .find_translated(&batch, &translations)
            .into_iter()
            .enumerate()
        {
            if number != ABSENT && unmatched[number as usize] > 0 {
                unmatched[number as usize] -= 1;
                continue;
            }
            let values = stream
                .dictionaries
                .iter()
                .zip(&batch)
                .map(|(values, codes)| values.show(codes[row]));
            verdict.only_in_folder.add(1, examples, values);
        }
    }
    for (&row, &count) in index
        .first_rows()
        .iter()
        .zip(&unmatched)
        .filter(|(_, count)| **count > 0)
    {
        verdict
            .only_in_input
            .add(count, examples, table.show_row(row as usize));
    }
    Ok(())
}

impl Difference {
    fn add(
        &mut self,
        rows: u32,
        most_examples: usize,
        values: impl Iterator<Item = Option<String>>,
    ) {
        self.rows += u64::from(rows);
        if self.examples.len() < most_examples {
            self.examples.push(values.collect());
        }
    }
}
