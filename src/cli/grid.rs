//! `tabdecomp grid`

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::input::{OutputArgs, SelectArgs, column_list, parse_amount};
use super::read_args::ReadArgs;
use super::{Exit, grid_view};
use crate::read::display_name;
use crate::search::grid::{Coverage, DEFAULT_MISSING, Grid};
use crate::search::{ends_in_total, prepare};
use crate::table::Relation;
use crate::text::printable;
use crate::write::{GridReport, Target, write_grid};
use crate::{Amount, ReadOptions, Result};

#[derive(Args, Debug)]
pub(super) struct GridArgs {
    /// CSV or Parquet files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The axes, instead of finding them
    #[arg(long, value_name = "A,B")]
    axes: Vec<String>,

    /// Combinations that a found grid may lack: a count, or a share of them all [default: 10%]
    #[arg(long, value_name = "CELLS", value_parser = parse_amount, conflicts_with = "axes")]
    max_missing: Option<Amount>,

    /// Multiply the work that the search may do on a very wide table [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,

    /// Exit with status 1 unless there is a grid with nothing missing or repeated
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    read: ReadArgs,
}

pub(super) fn run(args: &GridArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let target = |inputs: &[PathBuf]| {
        output
            .out
            .as_ref()
            .map(|out| Target::check(out, output.force, inputs))
            .transpose()
    };
    // Before the long work, and again when the files in folders are known.
    target(&args.inputs)?;
    let input = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let target = target(&input.origin.paths)?;
    let mut notes = Vec::new();
    let found = console.with_bar("searching", |_| find(args, &input.table, &mut notes));
    let (table, grid) = found.map_err(|error| error.in_file(display_name(&args.inputs[0])))?;
    let coverage = grid
        .as_ref()
        .map(|grid| console.with_bar("counting", |_| Coverage::new(grid)));
    let is_complete = coverage
        .as_ref()
        .is_some_and(|coverage| coverage.missing() == 0 && coverage.repeats.is_empty());
    if !is_complete && ends_in_total(&input.table) {
        notes.push("the last row looks like a total; add --skip-last 1 to leave it out".into());
    }
    if grid.is_none() && target.is_some() {
        notes.push("with no grid there are no lists, so nothing was written".into());
    }
    notes.iter().for_each(|note| console.note(note));
    let notes = [input.origin.notes.clone(), notes].concat();
    let exit = Exit::unless(args.check && !is_complete);

    let (Some(grid), Some(coverage)) = (&grid, &coverage) else {
        match output.json {
            true => console.print_json(&GridReport::without_grid(&table, notes))?,
            false if console.is_quiet() => {}
            false => {
                grid_view::show_none(&table, args.max_missing.unwrap_or(DEFAULT_MISSING), console)?
            }
        }
        return Ok(exit);
    };
    let tiebreaker = if coverage.repeats.is_empty() {
        None
    } else {
        grid.tiebreaker()
    };
    let mut report = GridReport::new(grid, coverage, tiebreaker.map(|(column, _)| column), notes);
    if let Some(out) = &output.out {
        console.with_bar("writing", |_| {
            write_grid(
                &mut report,
                coverage,
                &input.origin,
                output.format.map(Into::into),
                out,
                output.force,
            )
        })?;
    }
    if output.json {
        console.print_json(&report)?;
    } else if !console.is_quiet() {
        grid_view::show(grid, coverage, tiebreaker, output.limit, console)?;
        if let Some(out) = &output.out {
            console.print(&format!(
                "\nWrote the full lists to {}",
                printable(&out.display().to_string())
            ))?;
        }
    }
    Ok(exit)
}

fn find(
    args: &GridArgs,
    input: &Relation,
    notes: &mut Vec<String>,
) -> Result<(Relation, Option<Grid>)> {
    let (table, _) = prepare(input, &args.select.options(input), notes)?;
    if !args.axes.is_empty() {
        let grid = Grid::with_axes(&table, &column_list(&args.axes, &table))?;
        return Ok((table, Some(grid)));
    }
    let found = Grid::find(
        &table,
        args.max_missing.unwrap_or(DEFAULT_MISSING),
        args.effort,
    );
    if found.was_cut_short {
        notes.push("the table is too wide to try every set of columns as axes; --effort 10 tries more, and --axes names them".into());
    }
    Ok((table, found.grid))
}
