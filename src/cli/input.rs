//! The options that say how to read a table and where to write, shared by several commands.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use super::failure::Result;
use super::read_args::ReadArgs;
use super::shell::option;
use crate::{Amount, Exports, Format, ReadOptions, Table, WriteOptions};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum FormatName {
    Csv,
    Parquet,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Csv => Self::Csv,
            FormatName::Parquet => Self::Parquet,
        }
    }
}

pub(super) fn parse_amount(text: &str) -> Result<Amount, &'static str> {
    text.parse()
        .map_err(|_| "give a whole number such as 25, or a share from 0% to 100% such as 2.5%")
}

impl ReadArgs {
    /// Reads the inputs, and prints the notes on them.
    pub fn load(&self, inputs: &[PathBuf], base: ReadOptions, console: &Console) -> Result<Table> {
        let options = self.over(base).progress(&console.progress);
        let table = console.with_bar(|| Table::read_with(inputs, &options))?;
        console.notes(table.notes());
        Ok(table)
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Columns and rows")]
pub(super) struct SelectArgs {
    /// Work on these columns only
    #[arg(long, value_name = "A,B")]
    pub select: Vec<String>,

    /// Work on all columns but these
    #[arg(long, value_name = "A,B")]
    pub ignore: Vec<String>,

    /// Drop duplicate rows first; by default they are kept exactly
    #[arg(long)]
    pub distinct: bool,
}

impl SelectArgs {
    /// The options that were given, as words of a command that works on the same table.
    pub fn words(&self) -> Vec<String> {
        let select = self.select.iter().map(|list| option("--select", list));
        let ignore = self.ignore.iter().map(|list| option("--ignore", list));
        select
            .chain(ignore)
            .chain(self.distinct.then(|| "--distinct".into()))
            .collect()
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// The folder to write; without it, the result is only shown
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Replace an exported file, or an earlier output in the folder; other files stay
    #[arg(long)]
    pub force: bool,

    /// Format of the files [default: as the input]
    #[arg(long)]
    pub format: Option<FormatName>,

    /// Print the result as JSON and nothing else
    #[arg(long)]
    pub json: bool,

    /// Rows to show of each table; beside a tree, none unless this is given
    #[arg(short, long, value_name = "N", default_value_t = 5)]
    pub limit: usize,

    #[arg(skip)]
    pub is_limit_given: bool,
}

impl OutputArgs {
    /// The folder alone, if there is one.
    pub fn exports(&self) -> Exports {
        self.out.iter().fold(Exports::new(), Exports::folder)
    }

    pub fn options(&self, console: &Console) -> WriteOptions {
        let options = WriteOptions::new()
            .force(self.force)
            .progress(&console.progress);
        self.format
            .map(Format::from)
            .into_iter()
            .fold(options, WriteOptions::format)
    }

    /// Refuses the folder now, rather than after the long work.
    pub fn checked_options(&self, inputs: &[PathBuf], console: &Console) -> Result<WriteOptions> {
        let options = self.options(console);
        if let Some(out) = &self.out {
            options.check(out, inputs)?;
        }
        Ok(options)
    }
}
