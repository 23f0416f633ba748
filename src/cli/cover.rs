//! `tabdecomp cover`

use std::path::PathBuf;

use clap::Args;

use super::console::{Console, write_line};
use super::failure::Result;
use super::input::{OutputArgs, SelectArgs};
use super::read_args::ReadArgs;
use super::{Exit, cover_view};
use crate::text::{counted, printable};
use crate::{CoverOptions, ReadOptions, Table, cover};

#[derive(Args, Debug)]
#[command(mut_arg("limit", |limit| limit.help(
    "Values to show of each factor, in every block [default: 12, in the first 30 blocks]"
).hide_default_value(true)))]
pub(super) struct CoverArgs {
    /// CSV, Parquet or Excel files with the same columns, or a folder of parts; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Put each row in exactly one block; this also keeps duplicate rows
    #[arg(long)]
    disjoint: bool,

    /// Give up on a table that needs more blocks than this [default: 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_blocks: Option<u32>,

    /// Multiply the work that the search may do [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,

    #[command(flatten)]
    pub output: OutputArgs,

    #[command(flatten)]
    select: SelectArgs,

    #[command(flatten)]
    read: ReadArgs,
}

impl CoverArgs {
    fn options(&self, table: &Table) -> CoverOptions {
        let mut options = CoverOptions::new()
            .select(table.split_names(&self.select.select))
            .ignore(table.split_names(&self.select.ignore))
            .distinct(self.select.distinct)
            .disjoint(self.disjoint);
        if let Some(blocks) = self.max_blocks {
            options = options.max_blocks(blocks as usize);
        }
        if let Some(times) = self.effort {
            options = options.effort(times);
        }
        options
    }
}

pub(super) fn run(args: &CoverArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let writing = output.checked_options(&args.inputs, console)?;
    let table = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let options = args.options(&table).progress(&console.progress);
    let result = console.with_bar(|| cover(&table, &options))?;
    let manifest = (output.out.as_ref())
        .map(|out| console.writing(|| result.write(out, &writing)))
        .transpose()?;
    let notes = manifest
        .as_ref()
        .map_or(result.notes(), |manifest| &manifest.notes);
    console.notes(&notes[table.notes().len()..]);
    if output.json {
        write_line(&result.to_json())?;
    } else if !console.is_quiet() {
        cover_view::show(
            &result,
            output.is_limit_given.then_some(output.limit),
            console,
        )?;
        if let Some((out, manifest)) = output.out.as_ref().zip(manifest) {
            let what = match manifest.union {
                Some(_) => counted(manifest.components.len(), "table"),
                None => "the table as it is".into(),
            };
            let out = out.display().to_string();
            console.print(&format!("\nWrote {what} to {}", printable(&out)))?;
        }
    }
    Ok(Exit::Done)
}
