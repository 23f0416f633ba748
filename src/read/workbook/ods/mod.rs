//! ods files. calamine would join the text of shapes to that of cells, and store every copy of a
//! repeated cell on every sheet, so the XML is read here.
//!
//! One short tag can repeat a cell billions of times. So cells are kept as runs, and a sheet is
//! spelled out only when it is asked for, and known to be within the limits.

mod cell;
mod content;
mod xml;

use std::io::Read;

use calamine::Dimensions;

use self::content::{Run, Table};
use super::book::{Book, damaged, locked, package};
use super::sheet::{Sheet, check_extent};
use crate::Result;
use crate::progress::Progress;
use crate::read::archive::Allowance;
use crate::read::seekable::Seekable;
use crate::read::source::{Counted, read_error};

/// What a cell takes in memory besides its text, roughly.
const CELL_BYTES: u64 = 32;

pub(super) struct OdsBook<'a> {
    tables: Vec<Table>,
    allowance: Allowance,
    /// The bytes of the sheets that were spelled out so far.
    spent: u64,
    progress: &'a Progress,
}

impl<'a> OdsBook<'a> {
    pub fn open(file: &Seekable, progress: &'a Progress) -> Result<Self> {
        let (mut archive, allowance) = (package(file)?, Allowance::of(file));
        if let Some(member) = archive.position("META-INF/manifest.xml") {
            let mut manifest = Vec::new();
            archive
                .member(member)?
                .read_to_end(&mut manifest)
                .map_err(read_error)?;
            if memchr::memmem::find(&manifest, b":encryption-data").is_some() {
                return Err(locked());
            }
        }
        let content = archive
            .position("content.xml")
            .ok_or_else(|| damaged("it has no content"))?;
        let tables = content::read(Counted(archive.member(content)?, progress), allowance)?;
        Ok(Self {
            tables,
            allowance,
            spent: 0,
            progress,
        })
    }

    fn table(&self, name: &str) -> Result<&Table> {
        (self.tables.iter().find(|table| table.name == name))
            .ok_or_else(|| damaged("its list of sheets is broken"))
    }
}

impl Book for OdsBook<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        (self.tables.iter())
            .map(|table| (table.name.clone(), table.is_visible))
            .collect()
    }

    fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let runs = &self.table(name)?.runs;
        let reach = |end: fn(&Run) -> u64| runs.iter().map(end).max().unwrap_or(0);
        check_extent(
            name,
            reach(|run| run.rows.end),
            reach(|run| run.columns.end),
        )?;
        let bytes = |run: &Run| {
            let copies = (run.rows.end - run.rows.start) * (run.columns.end - run.columns.start);
            copies * (CELL_BYTES + run.content.text_length())
        };
        let spent = runs.iter().map(bytes).fold(self.spent, u64::saturating_add);
        self.allowance.check(spent)?;
        let mut sheet = Sheet::new(name, self.allowance);
        for Run {
            rows,
            columns,
            content,
        } in runs
        {
            for row in rows.clone() {
                self.progress.check()?;
                for column in columns.clone() {
                    sheet.push(
                        (row as u32, column as u32),
                        &content.value,
                        content.is_uncomputed,
                    )?;
                }
            }
        }
        self.spent = spent;
        Ok(sheet.sorted())
    }

    fn merged_ranges(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        Ok(self.table(name)?.merged.clone())
    }
}
