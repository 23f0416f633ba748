//! `tabdecomp verify`

use std::path::PathBuf;

use clap::Args;

use super::Exit;
use super::console::{Console, write_line};
use super::failure::Result;
use super::preview::{rows_table, wrapped};
use super::read_args::ReadArgs;
use crate::text::{counted, input_name, printable};
use crate::{Folder, Verdict, VerifyOptions, verify};

#[derive(Args, Debug)]
pub(super) struct VerifyArgs {
    /// The table, as it was given to the split
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The folder that --out wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Print the result as JSON and nothing else
    #[arg(long)]
    json: bool,

    /// Differing rows to show from each side
    #[arg(short, long, value_name = "N", default_value_t = 5)]
    limit: usize,

    #[command(flatten)]
    read: ReadArgs,
}

pub(super) fn run(args: &VerifyArgs, console: &Console) -> Result<Exit> {
    let folder = Folder::open(&args.folder)?;
    let input = args
        .read
        .load(&args.inputs, folder.read_options(), console)?;
    let options = VerifyOptions::new()
        .examples(args.limit)
        .progress(&console.progress);
    let verdict = console.with_bar(|| verify(&input, &folder, &options))?;
    if args.json {
        write_line(&verdict.to_json())?;
    } else {
        show(&verdict, args, &folder.manifest().columns, console)?;
    }
    Ok(Exit::unless(!verdict.matches()))
}

fn show(verdict: &Verdict, args: &VerifyArgs, columns: &[String], console: &Console) -> Result<()> {
    let input = match &args.inputs[..] {
        [only] => input_name(only).display().to_string(),
        several => counted(several.len(), "input"),
    };
    let folder = args.folder.display();
    let answer = match verdict.matches() {
        true => format!(
            "OK: {folder} joins back to {input}, all {}.",
            counted(verdict.rows, "row")
        ),
        false => format!("Mismatch: {folder} is not a faithful split of {input}."),
    };
    console.print(&console.bold(&printable(&answer)))?;
    verdict
        .faults
        .iter()
        .try_for_each(|fault| console.print(&wrapped(&fault.to_string(), "")))?;
    for (side, place) in [
        (&verdict.only_in_input, "the input"),
        (&verdict.only_in_folder, "the folder's join"),
    ] {
        if side.rows > 0 {
            let title = console.bold(&format!("{} only in {place}", counted(side.rows, "row")));
            console.print(&format!(
                "\n{title}\n{}",
                rows_table(columns, &side.examples, side.rows.into())
            ))?;
        }
    }
    Ok(())
}
