//! `tabdecomp grid`

use std::path::PathBuf;

use clap::Args;

use super::console::{Console, write_line};
use super::export::show_written;
use super::failure::Result;
use super::input::{OutputArgs, SelectArgs, parse_amount};
use super::read_args::ReadArgs;
use super::{Exit, grid_view};
use crate::text::printable;
use crate::{Amount, GridOptions, ReadOptions, Table, grid};

#[derive(Args, Debug)]
pub(super) struct GridArgs {
    /// CSV, Parquet or Excel files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The axes, instead of finding them; + makes one axis of several columns, as in store,year+month
    #[arg(long, value_name = "A,B")]
    axes: Vec<String>,

    /// Count the steps that no row has on this axis, such as a whole day, as missing
    #[arg(long, value_name = "AXIS")]
    regular: Vec<String>,

    /// Count gaps only between each unit's first and last value on this axis
    #[arg(long, value_name = "AXIS")]
    span: Option<String>,

    /// Read 01/02/2024 as the first of February [default: as the values show]
    #[arg(long)]
    day_first: bool,

    /// Read 01/02/2024 as the second of January
    #[arg(long, conflicts_with = "day_first")]
    month_first: bool,

    /// Combinations that a found grid may lack: a count, or a share of them all [default: 10%]
    #[arg(long, value_name = "CELLS", value_parser = parse_amount, conflicts_with = "axes")]
    max_missing: Option<Amount>,

    /// Multiply the work that the search may do on a very wide table [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,

    /// Exit with status 1 unless there is a grid with nothing missing or repeated
    #[arg(long)]
    check: bool,

    /// Write an HTML page with a heat map of the gaps
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    read: ReadArgs,
}

impl GridArgs {
    fn options(&self, table: &Table) -> GridOptions {
        let mut options = GridOptions::new()
            .select(table.split_names(&self.select.select))
            .ignore(table.split_names(&self.select.ignore))
            .distinct(self.select.distinct)
            .axes(table.split_names(&self.axes))
            .regular(table.split_names(&self.regular));
        if let Some(axis) = &self.span {
            options = options.span(axis);
        }
        if self.day_first {
            options = options.day_first();
        } else if self.month_first {
            options = options.month_first();
        }
        if let Some(combinations) = self.max_missing {
            options = options.max_missing(combinations);
        }
        if let Some(times) = self.effort {
            options = options.effort(times);
        }
        options
    }
}

pub(super) fn run(args: &GridArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let writing = output.checked_options(&args.inputs, console)?;
    let mut exports = output.exports();
    if let Some(file) = &args.report {
        exports = exports.report(file);
    }
    exports.check(&args.inputs, &writing)?;
    let table = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let options = args.options(&table).progress(&console.progress);
    let found = console.with_bar(|| grid(&table, &options))?;
    let report = console.writing(|| found.export(&exports, &writing))?;
    let is_found = !report.axes.is_empty();
    console.notes(&report.notes[table.notes().len()..]);
    if output.json {
        write_line(&report.to_json())?;
    } else if !console.is_quiet() && !is_found {
        grid_view::show_none(&found, console)?;
    } else if !console.is_quiet() {
        grid_view::show(&found, args.axes.is_empty(), output.limit, console)?;
        if let Some(out) = &output.out {
            console.print(&format!(
                "\nWrote the full lists to {}",
                printable(&out.display().to_string())
            ))?;
        }
    }
    if !output.json {
        show_written(
            &Vec::from_iter(&args.report),
            is_found && output.out.is_some(),
            console,
        )?;
    }
    Ok(Exit::unless(args.check && !found.is_complete()))
}
