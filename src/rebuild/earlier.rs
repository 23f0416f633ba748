//! What a folder of `normalize` holds, for a run that appends to it.

use foldhash::HashMap;

use super::folder::Folder;
use crate::factor::Join;
use crate::normalize::Earlier;
use crate::normalize::rows::find;
use crate::output_files::CONFLICTS_FILE;
use crate::read::{ReadOptions, read_table};
use crate::search::{Settled, renumbered, role_version};
use crate::table::{ABSENT, Column, Relation, RowIndex};
use crate::write::repairs_in;
use crate::{Conflict, Progress, Result};

impl Folder {
    pub fn earlier(&self, may_drop_duplicates: bool) -> Result<Earlier> {
        self.check_is_unchanged()?;
        let (manifest, spelled) = (&self.manifest, self.spelled(true, false)?);
        let is_held = |name: &&String| spelled.parts.iter().any(|part| find(part, name).is_some());
        let mut columns = manifest.joined_columns();
        let width = columns.len();
        let numberings = self.numberings();
        columns.extend(
            numberings
                .iter()
                .map(|(_, column)| column)
                .filter(is_held)
                .cloned(),
        );
        columns.extend(self.row_ids().filter(is_held).cloned());
        let join = Join::new(&columns, &spelled.parts, &self.links, None, None)
            .map_err(|error| error.in_file(&self.path))?;
        self.check_rows(&join)?;
        let mut all = join.into_relation()?;
        for name in self.row_ids() {
            all = in_order_of(all, name)?;
        }
        // Row ids number a table's rows as they first appear, and one order of the rows may not serve two tables.
        if let Some(name) = self.row_ids().find(|name| !counts_up(&all, name)) {
            return Err(renumbered(name));
        }

        let rows = all.project(&Vec::from_iter(0..width));
        let number = |(name, column): (String, String)| Some((name, find(&all, &column)?.clone()));
        let lookups = manifest.components.iter().zip(&spelled.loaded);
        let item_lookups = lookups
            .filter(|(entry, _)| entry.lookup_of.is_some())
            .filter_map(|(entry, loaded)| Some((entry.key.first()?.clone(), loaded.table.clone())));
        Ok(Earlier {
            originals: match spelled.defect {
                [Some(mended), Some(originals)] => {
                    Some((self.rows_equal_to(&rows, &mended)?, originals))
                }
                _ => None,
            },
            settled: Settled {
                rows: rows.rows(),
                repairs: None,
                conflicts: self.repairs()?,
                numbers: numberings.into_iter().filter_map(number).collect(),
                item_lookups: HashMap::from_iter(item_lookups),
            },
            loads: manifest.loads.clone(),
            formats: manifest.types.clone(),
            structs: manifest.structs.clone(),
            refuses_duplicates: manifest.options.distinct && !may_drop_duplicates,
            rows,
        })
    }

    /// Each id and version as a run by the schema names it, and its column in the join.
    fn numberings(&self) -> Vec<(String, String)> {
        let (manifest, mut found) = (&self.manifest, Vec::new());
        for entry in &manifest.components {
            let id = entry.key.first().filter(|id| {
                entry.key.len() == 1
                    && manifest.generated.contains(id)
                    && !self.row_ids().any(|other| other == *id)
            });
            let version = entry.version.as_ref();
            found.extend(
                id.into_iter()
                    .chain(version.filter(|_| entry.roles.is_empty()))
                    .map(|name| (name.clone(), name.clone())),
            );
            found.extend(entry.roles.iter().filter_map(|role| {
                Some((
                    role_version(version?, &role.name),
                    role.columns.get(version?)?.clone(),
                ))
            }));
        }
        found
    }

    /// The generated columns by which child tables refer to a parent that has no key of its own.
    fn row_ids(&self) -> impl Iterator<Item = &String> {
        let children = self
            .manifest
            .components
            .iter()
            .flat_map(|entry| &entry.child_of);
        let ids = children.filter_map(|child_of| child_of.on.first());
        ids.filter(|id| id.contains("_row_id") && self.manifest.generated.contains(id))
    }

    /// For each of `wanted`, a row of `table` that equals it, and none twice.
    fn rows_equal_to(&self, table: &Relation, wanted: &Relation) -> Result<Vec<u32>> {
        let (index, numbers) = RowIndex::new(wanted);
        let mut waiting = vec![Vec::new(); index.first_rows().len()];
        (numbers.iter().enumerate().rev())
            .for_each(|(at, &number)| waiting[number as usize].push(at));
        let translation = |(ours, theirs): (&Column, &Column)| {
            Ok(ours.dictionary().union(theirs.dictionary())?.1)
        };
        let translations: Vec<_> = wanted
            .columns()
            .iter()
            .zip(table.columns())
            .map(translation)
            .collect::<Result<_>>()?;
        let found = table
            .stream()
            .batches
            .flat_map(|batch| index.find_translated(&batch, &translations));
        let mut rows = vec![None; wanted.rows()];
        for (row, number) in (0..).zip(found).filter(|&(_, number)| number != ABSENT) {
            waiting[number as usize]
                .pop()
                .into_iter()
                .for_each(|at| rows[at] = Some(row));
        }
        let rows = rows.into_iter().collect::<Option<_>>();
        rows.ok_or_else(|| {
            super::folder::damaged(&self.path, "its tables lack a row that it says was mended")
        })
    }

    /// The earlier repairs, from `conflicts.csv`. The manifest keeps only examples.
    fn repairs(&self) -> Result<Vec<Conflict>> {
        if !self
            .manifest
            .conflicts
            .iter()
            .any(|conflict| conflict.repaired)
        {
            return Ok(Vec::new());
        }
        let delimiter = self
            .manifest
            .csv
            .as_ref()
            .map_or(b',', |csv| csv.delimiter as u8);
        let reading = ReadOptions::new()
            .delimiter(delimiter)
            .skip_rows(0)
            .comment(None)
            .escape(None);
        let listed = read_table(
            &[self.path.join(CONFLICTS_FILE)],
            &reading,
            &Progress::new(),
        )?;
        let path = self.path.join(CONFLICTS_FILE);
        let repairs = repairs_in(&listed.table, &self.manifest.conflicts)
            .map_err(|error| error.in_file(&path))?;
        let mended = |conflicts: &[Conflict]| -> u64 {
            conflicts
                .iter()
                .filter(|conflict| conflict.repaired)
                .map(|conflict| conflict.rows)
                .sum()
        };
        if mended(&repairs) < mended(&self.manifest.conflicts) {
            return Err(super::folder::damaged(&path, "it no longer lists all the repairs that the folder's rows have had")
                .remedy("undo the edit, and give your decisions in a copy; to take a repair back, normalize all the inputs anew"));
        }
        Ok(repairs)
    }
}

/// Whether the values of the column `name` first appear in the order 1, 2, 3.
fn counts_up(table: &Relation, name: &str) -> bool {
    let numbers = find(table, name).and_then(|column| column.dictionary().integers().ok());
    numbers.is_none_or(|numbers| numbers.is_sorted())
}

fn in_order_of(table: Relation, name: &str) -> Result<Relation> {
    let Some(column) = find(&table, name).filter(|_| !counts_up(&table, name)) else {
        return Ok(table);
    };
    let (numbers, mut rows) = (
        column.dictionary().integers()?,
        Vec::from_iter(0..table.rows() as u32),
    );
    rows.sort_by_key(|&row| numbers[column.codes().get(row as usize) as usize]);
    table.take(&rows)
}
