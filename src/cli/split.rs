//! `tabdecomp INPUT...`

use super::console::{Console, write_line};
use super::export::show_written;
use super::failure::Result;
use super::split_args::SplitArgs;
use super::{Exit, split_view};
use crate::{Design, ReadOptions, decompose};

pub(super) fn run(args: &SplitArgs, console: &Console) -> Result<Exit> {
    let output = &args.output;
    let (exports, writing) = args.export.checked(output, &args.inputs, console)?;
    let design = args.schema.as_ref().map(Design::read).transpose()?;
    let table = args.read.load(&args.inputs, ReadOptions::new(), console)?;
    let mut options = args.options(&table).progress(&console.progress);
    if let Some(design) = design {
        options = options.schema(design);
    }
    let result = console.with_bar(|| decompose(&table, &options))?;
    let manifest = console.writing(|| result.export(&exports, &writing))?;
    console.notes(&manifest.notes[table.notes().len()..]);
    if output.json {
        write_line(&manifest.to_json())?;
    } else if !console.is_quiet() {
        split_view::show(&result, &manifest, args, console)?;
        show_written(&args.export.files(), output.out.is_some(), console)?;
    }
    Ok(Exit::unless(args.check && result.components().len() < 2))
}
