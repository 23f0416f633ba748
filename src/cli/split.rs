//! `tabdecomp INPUT...`

use std::path::PathBuf;

use clap::Args;

use super::algorithm::AlgorithmArg;
use super::console::Console;
use super::input::{OutputArgs, SelectArgs, column_list, parse_amount};
use super::read_args::ReadArgs;
use super::{Exit, split_view};
use crate::read::display_name;
use crate::search::{decompose, total_spoils_split};
use crate::table::Relation;
use crate::write::{Plan, Target, write_folder};
use crate::{Amount, Options, ReadOptions, Result};

#[derive(Args, Debug)]
pub(super) struct SplitArgs {
    /// CSV or Parquet files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Columns that every component keeps, so that the table is their join on these
    #[arg(long, value_name = "A,B")]
    shared: Vec<String>,

    /// Find the shared columns, recursively, and give a tree of tables
    #[arg(long)]
    auto: bool,

    /// Allow this many missing plus extra rows: a count, or a share of the input such as 2%
    #[arg(long, value_name = "ROWS", value_parser = parse_amount, conflicts_with = "auto")]
    max_defect: Option<Amount>,

    /// Exit with status 1 if the table does not split
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    algorithm: AlgorithmArg,

    #[command(flatten)]
    pub output: OutputArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    pub read: ReadArgs,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Searching")]
struct SearchArgs {
    /// With --auto: the most columns in a key [default: 2]
    #[arg(long, value_name = "N", requires = "auto", value_parser = clap::value_parser!(u8).range(1..=8))]
    max_key: Option<u8>,

    /// With --auto: columns that may not be part of a key
    #[arg(long, value_name = "A,B", requires = "auto")]
    not_key: Vec<String>,

    /// With --auto: the cells that a split must save, as a count or a share of its table [default: 2%]
    #[arg(long, value_name = "CELLS", requires = "auto", value_parser = parse_amount)]
    min_saving: Option<Amount>,

    /// Multiply the work that --auto or --max-defect may do on a very wide table [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,
}

impl SplitArgs {
    fn options(&self, table: &Relation) -> Options {
        Options {
            shared: column_list(&self.shared, table),
            algorithm: self.algorithm.chosen(),
            max_defect: self.max_defect,
            auto: self.auto,
            max_key: self.search.max_key.map(usize::from),
            not_keys: column_list(&self.search.not_key, table),
            min_saving: self.search.min_saving,
            effort: self.search.effort,
            ..self.select.options(table)
        }
    }
}

pub(super) fn run(args: &SplitArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    if let Some(out) = &output.out {
        // Before the long work, not after it.
        Target::check(out, output.force, &args.inputs)?;
    }
    let input = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let options = args.options(&input.table);
    let split = console.with_bar("splitting", |_| {
        let mut split = decompose(&input.table, &options)?;
        split
            .notes
            .extend(total_spoils_split(&input.table, &split)?);
        Ok::<_, crate::Error>(split)
    });
    let split = split.map_err(|error| error.in_file(display_name(&args.inputs[0])))?;

    let plan = Plan::new(&split, &input.origin, output.format.map(Into::into));
    plan.manifest.notes[input.origin.notes.len()..]
        .iter()
        .for_each(|note| console.note(note));
    let written = (output.out.as_ref())
        .map(|out| {
            console.with_bar("writing", |progress| {
                write_folder(&plan, out, output.force, progress)
            })
        })
        .transpose()?;
    if output.json {
        console.print_json(written.as_ref().unwrap_or(&plan.manifest))?;
    } else if !console.is_quiet() {
        split_view::show(&plan, args, console)?;
    }
    Ok(Exit::unless(args.check && split.parts.len() < 2))
}
