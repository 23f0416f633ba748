//! From a flat table to a typed database, in steps that can each be undone.
//!
//! 1. `types` reads text as numbers, dates and nulls.
//! 2. The schema search finds the tables, and the factorizer certifies them.
//!
//! Invariant: undoing the steps, last first, gives the input text for text.

mod types;

use self::types::Typing;
pub(crate) use self::types::{ColumnFormat, Formats, Respelling, TypeOptions, may_be_typed};
use crate::Result;
use crate::search::{self, Options, Split};
use crate::table::Relation;

/// What stands between a typed split and the input.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    /// The input after selection.
    pub input: Relation,
    pub formats: Formats,
}

/// `delimiter` is that of a text file. The split is of typed values.
pub(crate) fn normalize(
    input: &Relation,
    delimiter: Option<u8>,
    options: &Options,
    types: &TypeOptions,
) -> Result<(Split, Steps)> {
    let (mut notes, progress) = (Vec::new(), &options.progress);
    let (input, options) = search::prepare(input, options, &mut notes)?;
    let typing = progress.run("finding types", 0, || {
        Typing::new(&input, delimiter, types, progress)
    })?;
    let mut on_selection = options
        .clone()
        .select([""; 0])
        .ignore([""; 0])
        .distinct(false);
    on_selection
        .not_keys
        .retain(|name| input.names().contains(name));
    let mut split = search::decompose(&typing.text, &on_selection)?;

    let parts = split.parts.iter_mut().map(|part| &mut part.table);
    for table in parts
        .chain([&mut split.table])
        .chain(&mut split.missing)
        .chain(&mut split.extra)
    {
        *table = typing.typed(table)?;
    }
    split.notes = [notes, typing.notes, split.notes].concat();
    split.options = options;
    let formats = typing.formats;
    Ok((split, Steps { input, formats }))
}
