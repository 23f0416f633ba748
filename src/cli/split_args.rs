//! The options of the split.

use std::path::PathBuf;

use clap::Args;

use super::algorithm::AlgorithmArg;
use super::export::ExportArgs;
use super::input::{OutputArgs, SelectArgs, parse_amount};
use super::read_args::ReadArgs;
use super::shell::{option, path_word};
use crate::{Amount, Options, Table};

#[derive(Args, Debug)]
pub(super) struct SplitArgs {
    /// CSV, Parquet or Excel files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Find the schema behind a flat export: its tables and their keys
    #[arg(long, group = "design")]
    pub auto: bool,

    /// With --auto: mend slips; with --schema: give each key its usual values. Each change is listed
    #[arg(long, requires = "design")]
    repair: bool,

    /// Columns that every component keeps, so that the table is their join on these
    #[arg(long, value_name = "A,B")]
    shared: Vec<String>,

    /// Split into the tables of this schema.toml, with no search; exit with 1 if the data does not fit
    #[arg(long, value_name = "FILE", group = "design", conflicts_with_all = ["shared", "extract"])]
    pub schema: Option<PathBuf>,

    /// Move these columns to a lookup with a generated id; repeat it for more lookups
    #[arg(long, value_name = "A,B")]
    extract: Vec<String>,

    /// Allow this many missing plus extra rows: a count, or a share of the input such as 2%
    #[arg(long, value_name = "ROWS", value_parser = parse_amount)]
    pub max_defect: Option<Amount>,

    /// Exit with status 1 if the table does not split
    #[arg(long)]
    pub check: bool,

    #[command(flatten)]
    algorithm: AlgorithmArg,

    #[command(flatten)]
    pub output: OutputArgs,

    #[command(flatten)]
    pub export: ExportArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    pub search: SearchArgs,

    #[command(flatten)]
    pub read: ReadArgs,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Searching")]
pub(super) struct SearchArgs {
    /// With --repair: the rows in which one column may depart from its key [default: 5%; with --schema, all]
    #[arg(long, value_name = "ROWS", requires = "design", value_parser = parse_amount)]
    tolerance: Option<Amount>,

    /// With --auto: draw a table on this key; repeat it for more tables
    #[arg(long, value_name = "A,B", requires = "auto")]
    table: Vec<String>,

    /// With --auto: say why each table was drawn and each column placed, and what came second
    #[arg(long, requires = "auto")]
    explain: bool,

    /// With --auto: the most columns in a key [default: 2]
    #[arg(long, value_name = "N", requires = "auto", value_parser = clap::value_parser!(u8).range(1..=8))]
    pub max_key: Option<u8>,

    /// With --auto: columns that may not be part of a key
    #[arg(long, value_name = "A,B", requires = "auto")]
    not_key: Vec<String>,

    /// With --auto: the cells that a split must save, as a count or a share of its table
    #[arg(long, value_name = "CELLS", requires = "auto", value_parser = parse_amount)]
    min_saving: Option<Amount>,

    /// Multiply the work that --auto or --max-defect may do on a very wide table [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,
}

impl SplitArgs {
    pub fn options(&self, table: &Table) -> Options {
        let search = &self.search;
        let mut options = Options::new()
            .select(table.split_names(&self.select.select))
            .ignore(table.split_names(&self.select.ignore))
            .distinct(self.select.distinct)
            .shared(table.split_names(&self.shared))
            .algorithm(self.algorithm.chosen())
            .auto(self.auto)
            .explain(search.explain)
            .repair(self.repairs())
            .not_keys(table.split_names(&search.not_key));
        for list in &self.extract {
            options = options.extract(table.split_names(std::slice::from_ref(list)));
        }
        for key in &search.table {
            options = options.table(table.split_names(std::slice::from_ref(key)));
        }
        if let Some(rows) = self.max_defect {
            options = options.max_defect(rows);
        }
        if let Some(rows) = search.tolerance {
            options = options.tolerance(rows);
        }
        if let Some(columns) = search.max_key {
            options = options.max_key(columns.into());
        }
        if let Some(cells) = search.min_saving {
            options = options.min_saving(cells);
        }
        if let Some(times) = search.effort {
            options = options.effort(times);
        }
        options
    }

    pub fn repairs(&self) -> bool {
        self.repair || ((self.auto || self.schema.is_some()) && self.max_defect.is_some())
    }

    /// The options that make another command find the same schema.
    pub fn search_words(&self) -> Vec<String> {
        let search = &self.search;
        let lists = [
            ("--shared", &self.shared),
            ("--extract", &self.extract),
            ("--table", &search.table),
            ("--not-key", &search.not_key),
        ];
        let lists = lists
            .into_iter()
            .flat_map(|(flag, lists)| lists.iter().map(move |list| option(flag, list)));
        let single = [
            search.max_key.map(|columns| format!("--max-key {columns}")),
            search
                .min_saving
                .map(|cells| format!("--min-saving {cells}")),
            search.effort.map(|times| format!("--effort {times}")),
        ];
        ["--auto".into()]
            .into_iter()
            .chain(lists)
            .chain(single.into_iter().flatten())
            .collect()
    }

    /// A command line that sees the same table, with `more` options.
    pub fn command(&self, subcommand: Option<&str>, more: &[String]) -> String {
        let start = ["tabdecomp"]
            .into_iter()
            .chain(subcommand)
            .map(String::from);
        let inputs = self.inputs.iter().map(|path| path_word(path));
        let words: Vec<String> = start
            .chain(inputs)
            .chain(self.read.words())
            .chain(self.select.words())
            .chain(more.to_vec())
            .collect();
        words.join(" ")
    }
}
