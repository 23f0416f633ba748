//! `tabdecomp INPUT...`

use super::console::{Console, write_line};
use super::failure::Result;
use super::split_args::SplitArgs;
use super::{Exit, split_view};
use crate::{Design, ReadOptions, decompose};

pub(super) fn run(args: &SplitArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let writing = output.checked_options(&args.inputs, console)?;
    let design = args.schema.as_ref().map(Design::read).transpose()?;
    let table = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let mut options = args.options(&table).progress(&console.progress);
    if let Some(design) = design {
        options = options.schema(design);
    }
    let result = console.with_bar(|| decompose(&table, &options))?;
    let manifest = match &output.out {
        Some(out) => console.writing(|| result.write_and_describe(out, &writing))?,
        None => result.manifest(&writing),
    };
    console.notes(&manifest.notes[table.notes().len()..]);
    if output.json {
        write_line(&manifest.to_json())?;
    } else if !console.is_quiet() {
        split_view::show(&result, &manifest, args, console)?;
    }
    Ok(Exit::unless(args.check && result.components().len() < 2))
}
