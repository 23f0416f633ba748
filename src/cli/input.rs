//! The options that say how to read a table and where to write, shared by several commands.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use super::read_args::ReadArgs;
use crate::read::{Loaded, read_table};
use crate::table::Relation;
use crate::{Amount, Format, Options, ReadOptions, Result};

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
    pub fn load(&self, inputs: &[PathBuf], base: ReadOptions, console: &Console) -> Result<Loaded> {
        let loaded = console.with_bar("reading", |progress| {
            read_table(inputs, &self.over(base), progress)
        })?;
        loaded
            .origin
            .notes
            .iter()
            .for_each(|note| console.note(note));
        Ok(loaded)
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Columns and rows")]
pub(super) struct SelectArgs {
    /// Work on these columns only
    #[arg(long, value_name = "A,B")]
    select: Vec<String>,

    /// Work on all columns but these
    #[arg(long, value_name = "A,B")]
    ignore: Vec<String>,

    /// Drop duplicate rows first; by default they are kept exactly
    #[arg(long)]
    distinct: bool,
}

impl SelectArgs {
    pub fn options(&self, table: &Relation) -> Options {
        Options::new()
            .select(column_list(&self.select, table))
            .ignore(column_list(&self.ignore, table))
            .distinct(self.distinct)
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// The folder to write; without it, the result is only shown
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Replace an earlier output in that folder; other files stay
    #[arg(long)]
    pub force: bool,

    /// Format of the files [default: as the input]
    #[arg(long)]
    pub format: Option<FormatName>,

    /// Print the result as JSON and nothing else
    #[arg(long)]
    pub json: bool,

    /// Rows to show of each table
    #[arg(short, long, value_name = "N", default_value_t = 5)]
    pub limit: usize,
}

/// Splits lists of names at their commas, but not at one inside the name of a column.
pub(super) fn column_list(lists: &[String], table: &Relation) -> Vec<String> {
    let with_commas: Vec<String> = table
        .names()
        .into_iter()
        .filter(|name| name.contains(','))
        .map(|name| name.to_lowercase())
        .collect();
    let mut names = Vec::new();
    for list in lists {
        let mut pieces = &list.split(',').collect::<Vec<_>>()[..];
        while !pieces.is_empty() {
            let joined = |count: usize| pieces[..count].join(",");
            let is_column = |&count: &usize| {
                with_commas.contains(&joined(count).trim().trim_matches('"').to_lowercase())
            };
            let count = (2..=pieces.len())
                .take_while(|_| !with_commas.is_empty())
                .filter(is_column)
                .last()
                .unwrap_or(1);
            let name = joined(count);
            let is_quoted = name.len() > 1
                && name.starts_with('"')
                && name.ends_with('"')
                && table.columns().iter().all(|column| column.name() != name);
            names.push(if is_quoted {
                name[1..name.len() - 1].replace("\"\"", "\"")
            } else {
                name
            });
            pieces = &pieces[count..];
        }
    }
    names
}
