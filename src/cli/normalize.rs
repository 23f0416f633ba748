//! `tabdecomp normalize INPUT...`

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{Console, write_line};
use super::export::{ExportArgs, show_written};
use super::failure::{Failure, Result};
use super::input::{OutputArgs, SelectArgs};
use super::preview::wrapped;
use super::read_args::ReadArgs;
use super::{Exit, result_view};
use crate::text::printable;
use crate::{Decisions, Design, Folder, NormalizeOptions, Table, Topic, normalize, read_text};

const DECIDING: &str = "To mend one, set its repaired to true in the conflicts.csv of --out, and pass that file to --decisions.";

#[derive(Args, Debug)]
pub(super) struct NormalizeArgs {
    /// CSV, Parquet or Excel files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    pub output: OutputArgs,

    /// Add the rows to the folder that --out names, by its schema; ids and repairs stay as they are
    #[arg(long, requires = "out", help_heading = "Output")]
    append: bool,

    #[command(flatten)]
    export: ExportArgs,

    #[command(flatten)]
    tables: TableArgs,

    #[command(flatten)]
    types: TypeArgs,

    #[command(flatten)]
    repairs: RepairArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Tables")]
struct TableArgs {
    /// Make the tables of this schema.toml, with no search; exit with 1 if the data does not fit
    #[arg(long, value_name = "FILE", conflicts_with_all = ["extract", "table", "not_key", "max_key"])]
    schema: Option<PathBuf>,

    /// Draw a table on this key; repeat it for more tables
    #[arg(long, value_name = "A,B")]
    table: Vec<String>,

    /// Say why each table was drawn and each column placed, and what came second
    #[arg(long)]
    explain: bool,

    /// Search with these weights, and add every candidate's terms to the manifest
    #[arg(long, value_name = "FILE", hide = true)]
    weights: Option<PathBuf>,

    /// Move these columns to a lookup with a generated id; repeat it for more lookups
    #[arg(long, value_name = "A,B")]
    extract: Vec<String>,

    /// Make a child table of this list or numbered group; may be repeated
    #[arg(long, value_name = "COLUMN")]
    list: Vec<String>,

    /// Keep this list, numbered group or struct as it is; may be repeated
    #[arg(long, value_name = "COLUMN")]
    no_list: Vec<String>,

    /// Columns that may not be part of a key
    #[arg(long, value_name = "A,B")]
    not_key: Vec<String>,

    /// The most columns in a key [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
    max_key: Option<u8>,

    /// Multiply the work that the search may do on a very wide table [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Types")]
struct TypeArgs {
    /// Columns that stay text
    #[arg(long, value_name = "A,B")]
    text: Vec<String>,

    /// Read 01/02/2024 as 1 February, where the values leave that open
    #[arg(long, conflicts_with = "month_first")]
    day_first: bool,

    /// Read 01/02/2024 as 2 January, where the values leave that open
    #[arg(long)]
    month_first: bool,

    /// Read 1,200 as 1200, where the values leave that open
    #[arg(long, conflicts_with = "decimal_comma")]
    decimal_point: bool,

    /// Read 1,200 as 1.2, where the values leave that open
    #[arg(long)]
    decimal_comma: bool,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Repairs")]
struct RepairArgs {
    /// Mend nothing; by default slips are mended, listed, and given back by join
    #[arg(long)]
    no_repair: bool,

    /// A conflicts.csv in which you have edited repaired or usual; it outranks the verdicts
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
}

impl NormalizeArgs {
    fn options(&self, table: &Table) -> NormalizeOptions {
        let (tables, types) = (&self.tables, &self.types);
        let mut options = NormalizeOptions::new()
            .select(table.split_names(&self.select.select))
            .ignore(table.split_names(&self.select.ignore))
            .explain(tables.explain)
            .no_repair(self.repairs.no_repair)
            .distinct(self.select.distinct)
            .text(table.split_names(&types.text))
            .list(table.split_names(&tables.list))
            .no_list(table.split_names(&tables.no_list))
            .not_keys(table.split_names(&tables.not_key));
        for key in &tables.table {
            options = options.table(table.split_names(std::slice::from_ref(key)));
        }
        for list in &tables.extract {
            options = options.extract(table.split_names(std::slice::from_ref(list)));
        }
        type Switch = fn(NormalizeOptions) -> NormalizeOptions;
        let switches: [(bool, Switch); 4] = [
            (types.day_first, NormalizeOptions::day_first),
            (types.month_first, NormalizeOptions::month_first),
            (types.decimal_point, NormalizeOptions::decimal_point),
            (types.decimal_comma, NormalizeOptions::decimal_comma),
        ];
        for (_, switch) in switches.into_iter().filter(|&(is_on, _)| is_on) {
            options = switch(options);
        }
        let max_key = tables.max_key.map(usize::from);
        options = max_key.into_iter().fold(options, NormalizeOptions::max_key);
        tables
            .effort
            .into_iter()
            .fold(options, NormalizeOptions::effort)
    }
}

fn open_earlier(folder: &Path) -> Result<Folder> {
    if !folder.join("manifest.json").exists() {
        let cause = format!(
            "{}: there is no earlier output to append to",
            printable(&folder.display().to_string())
        );
        return Err(Failure::new(
            &cause,
            "leave out --append for the first load",
        ));
    }
    Ok(Folder::open(folder)?)
}

pub(super) fn run(args: &NormalizeArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let out = output.out.as_ref().filter(|_| args.append);
    let mut earlier = out.map(|out| open_earlier(out)).transpose()?;
    let (exports, writing) = match earlier {
        Some(_) => args.export.unchecked(output, console),
        None => args.export.checked(output, &args.inputs, console)?,
    };
    let design = args.tables.schema.as_ref().map(Design::read).transpose()?;
    let decisions = args
        .repairs
        .decisions
        .as_ref()
        .map(Decisions::read)
        .transpose()?;
    let reading = earlier
        .as_ref()
        .map(|folder| folder.read_options().union_by_name(false));
    let table = args
        .read
        .load(&args.inputs, reading.unwrap_or_default(), console)?;
    let options = args.options(&table).progress(&console.progress);
    let options = design.into_iter().fold(options, NormalizeOptions::schema);
    let options = decisions
        .into_iter()
        .fold(options, NormalizeOptions::decisions);
    let options = match &args.tables.weights {
        Some(file) => options.trial_weights(&read_text(file)?)?,
        None => options,
    };
    let attempt = |earlier: Option<&Folder>| {
        let options = earlier
            .into_iter()
            .fold(options.clone(), NormalizeOptions::append);
        let result = console.with_bar(|| normalize(&table, &options))?;
        let manifest = console.writing(|| result.export(&exports, &writing))?;
        Ok((result, manifest))
    };
    let (result, manifest) = loop {
        let outcome: Result<_> = attempt(earlier.as_ref());
        // If another append has come first, this one follows it.
        let now = out
            .filter(|_| outcome.is_err())
            .and_then(|out| Folder::open(out).ok());
        match earlier.zip(now) {
            Some((then, now)) if then.manifest().to_json() != now.manifest().to_json() => {
                earlier = Some(now)
            }
            _ => break outcome?,
        }
    };
    console.notes(&manifest.notes[table.notes().len()..]);
    if output.json {
        write_line(&manifest.to_json())?;
    } else if !console.is_quiet() {
        let description = result.description();
        result_view::headline(&description, console)?;
        result_view::tree(&description, console)?;
        let advice = |topic| (topic == Topic::Suspects).then(|| wrapped(DECIDING, ""));
        result_view::findings(&description, output, console, advice)?;
        result_view::rows_and_folder(&result, &manifest, true, output, console)?;
        show_written(&args.export.files(), output.out.is_some(), console)?;
    }
    Ok(Exit::Done)
}
