//! Comparing a folder with a table: join the files, and tick off each row against the table's.
//!
//! Nothing of the factorizer or its certificate is used.

use rayon::prelude::*;

use super::folder::Folder;
use crate::Result;
use crate::progress::Progress;
use crate::read::Loaded;
use crate::table::{ABSENT, Column, Dictionary, Relation, RowIndex, Stream};
use crate::text::{counted, listed, quoted};

/// Rows that one side has and the other lacks.
#[derive(Default)]
pub(crate) struct Difference {
    pub rows: u64,
    /// The first few, by column, with `None` for null.
    pub examples: Vec<Vec<Option<String>>>,
}

#[derive(Default)]
pub(crate) struct Verdict {
    pub rows: u64,
    /// Faults other than differing rows, as sentences.
    pub faults: Vec<String>,
    pub only_in_input: Difference,
    pub only_in_folder: Difference,
}

impl Verdict {
    pub fn matches(&self) -> bool {
        self.faults.is_empty() && self.only_in_input.rows == 0 && self.only_in_folder.rows == 0
    }
}

pub(crate) fn verify(
    input: &Loaded,
    folder: &Folder,
    examples: usize,
    progress: &Progress,
) -> Result<Verdict> {
    let manifest = &folder.manifest;
    let mut verdict = Verdict::default();
    verdict.faults.extend(
        folder
            .changed_files()?
            .iter()
            .map(|file| format!("{} was cut or edited after it was written.", quoted(file))),
    );
    let mut stream = folder.load(false)?.join.into_stream();
    let mut table = match selected(&input.table, folder) {
        Ok(table) => table,
        Err(fault) => {
            verdict.faults.push(fault);
            return Ok(verdict);
        }
    };
    if input.origin.csv.is_some() || manifest.csv.is_some() {
        table = table.to_text()?;
        stream.dictionaries = stream
            .dictionaries
            .iter()
            .map(Dictionary::to_text)
            .collect::<Result<_>>()?;
    }
    let mut pairs = table
        .columns()
        .iter()
        .map(Column::dictionary)
        .zip(&stream.dictionaries);
    if let Some((ours, theirs)) = pairs.find(|(ours, theirs)| !ours.has_type_of(theirs)) {
        verdict.faults.push(format!(
            "Column {} is {} in the input and {} in the folder.",
            quoted(ours.name()),
            ours.plain_type(),
            theirs.plain_type()
        ));
    } else if stream.rows > 16 * (table.rows() as u64 + (1 << 16)) {
        // An edit can make the join astronomically long.
        verdict.faults.push(format!(
            "The folder joins to {}, and the input has {}.",
            counted(stream.rows, "row"),
            counted(table.rows(), "row")
        ));
    } else {
        if stream.rows != manifest.rows && verdict.faults.is_empty() {
            verdict.faults.push(format!(
                "The folder joins to {}, but its manifest says {}.",
                counted(stream.rows, "row"),
                manifest.rows
            ));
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

/// The input's columns after the recorded `--select` and `--ignore`, if they are the folder's.
fn selected(input: &Relation, folder: &Folder) -> Result<Relation, String> {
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
    if !kept.iter().copied().eq(&manifest.columns) {
        return Err(format!(
            "The input has the columns {}, and the folder {}.",
            listed(&kept, 20),
            listed(&manifest.columns, 20)
        ));
    }
    input
        .find_columns(&manifest.columns, "verify")
        .map(|columns| input.project(&columns))
        .map_err(|error| error.to_string())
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
