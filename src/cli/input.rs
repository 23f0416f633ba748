//! The options that say how to read a table and where to write, shared by several commands.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use crate::read::{Loaded, read_table};
use crate::table::Relation;
use crate::{Amount, Format, Options, Ragged, ReadOptions, Result};

#[derive(Args, Debug)]
#[command(next_help_heading = "Reading")]
pub(super) struct ReadArgs {
    /// The character between fields, or 'tab' [default: detected]
    #[arg(short, long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// The first row is data; name the columns column_1, column_2, ...
    #[arg(short, long)]
    no_headers: bool,

    /// Text encoding, such as windows-1252 or utf-16le [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Lines above the header [default: detected]
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,

    /// Rows to leave out at the end of each file, such as a total
    #[arg(long, value_name = "N")]
    skip_last: Option<usize>,

    /// What to do with a row that has too few or too many fields [default: error]
    #[arg(long, value_name = "ACTION")]
    ragged: Option<RaggedName>,

    /// Keep rows of only delimiters, as rows of empty values
    #[arg(long)]
    keep_empty_rows: bool,

    /// Remove white space around text values
    #[arg(long)]
    trim: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum RaggedName {
    Error,
    Pad,
    Skip,
}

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

pub(super) fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok(b'\t'),
        "comma" => Ok(b','),
        "semicolon" => Ok(b';'),
        "pipe" => Ok(b'|'),
        "space" => Ok(b' '),
        _ if text.len() == 1 && ReadOptions::is_delimiter(text.as_bytes()[0]) => {
            Ok(text.as_bytes()[0])
        }
        _ => Err("give one ASCII character other than a quote or a line break, or 'tab'"),
    }
}

pub(super) fn parse_amount(text: &str) -> Result<Amount, &'static str> {
    text.parse()
        .map_err(|_| "give a whole number such as 25, or a share from 0% to 100% such as 2.5%")
}

impl ReadArgs {
    /// `base`, overridden by the options that were given.
    pub fn over(&self, base: ReadOptions) -> ReadOptions {
        ReadOptions {
            delimiter: self.delimiter.or(base.delimiter),
            encoding: self.encoding.clone().or(base.encoding),
            no_headers: self.no_headers || base.no_headers,
            skip_rows: self.skip_rows.or(base.skip_rows),
            skip_last: self.skip_last.unwrap_or(base.skip_last),
            ragged: self.ragged.map_or(base.ragged, |name| match name {
                RaggedName::Error => Ragged::Error,
                RaggedName::Pad => Ragged::Pad,
                RaggedName::Skip => Ragged::Skip,
            }),
            keep_empty_rows: self.keep_empty_rows || base.keep_empty_rows,
            trim: self.trim || base.trim,
        }
    }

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
