//! The options that also write a database, a workbook or a page.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use super::failure::Result;
use super::input::OutputArgs;
use crate::text::printable;
use crate::{Exports, SqlDialect, WriteOptions};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DialectName {
    Duckdb,
    Postgres,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Exports")]
pub(super) struct ExportArgs {
    /// Write an SQLite database, with keys and a view of the flat table
    #[arg(long, value_name = "FILE")]
    sqlite: Option<PathBuf>,

    /// Write an Excel workbook, with a sheet for each table
    #[arg(long, value_name = "FILE")]
    xlsx: Option<PathBuf>,

    /// Write an HTML page with a diagram, the first rows and the conflicts
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// The database that the folder's load.sql is for [default: duckdb]
    #[arg(long, requires = "out")]
    dialect: Option<DialectName>,
}

impl ExportArgs {
    /// Refuses an output now, rather than after the long work.
    pub fn checked(
        &self,
        output: &OutputArgs,
        inputs: &[PathBuf],
        console: &Console,
    ) -> Result<(Exports, WriteOptions)> {
        let (exports, writing) = self.unchecked(output, console);
        exports.check(inputs, &writing)?;
        Ok((exports, writing))
    }

    pub fn unchecked(&self, output: &OutputArgs, console: &Console) -> (Exports, WriteOptions) {
        let writing = output.options(console);
        let writing = self
            .dialect()
            .into_iter()
            .fold(writing, WriteOptions::dialect);
        let exports = self.sqlite.iter().fold(output.exports(), Exports::sqlite);
        let exports = self.xlsx.iter().fold(exports, Exports::xlsx);
        let exports = self.report.iter().fold(exports, Exports::report);
        (exports, writing)
    }

    pub fn files(&self) -> Vec<&PathBuf> {
        [&self.sqlite, &self.xlsx, &self.report]
            .into_iter()
            .flatten()
            .collect()
    }

    fn dialect(&self) -> Option<SqlDialect> {
        self.dialect.map(|name| match name {
            DialectName::Duckdb => SqlDialect::DuckDb,
            DialectName::Postgres => SqlDialect::Postgres,
        })
    }
}

/// Names the files that were written, in the paragraph of the folder if there is one.
pub(super) fn show_written(files: &[&PathBuf], has_folder: bool, console: &Console) -> Result<()> {
    for (position, file) in files.iter().enumerate() {
        let gap = if position == 0 && !has_folder {
            "\n"
        } else {
            ""
        };
        console.print(&format!(
            "{gap}Wrote {}",
            printable(&file.display().to_string())
        ))?;
    }
    Ok(())
}
