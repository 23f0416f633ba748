//! From a flat table to a typed database, in steps that can each be undone.
//!
//! 1. `types` reads text as numbers, dates and nulls.
//! 2. The schema search finds the tables, mends slips and numbers versions. The factorizer certifies them.
//!
//! Invariant: undoing the steps, last first, gives the input text for text.

mod types;

use self::types::Typing;
pub(crate) use self::types::{ColumnFormat, Formats, Respelling, TypeOptions, may_be_typed};
use crate::search::{self, Options, Split};
use crate::table::Relation;
use crate::{Decisions, Result};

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
    for (column, value, refusal) in options.decisions.iter().flat_map(Decisions::repairs) {
        if !typing.admits(column, value) {
            return Err(refusal);
        }
    }
    let mut split = search::decompose(&typing.text, &on_selection)?;

    let dates = Vec::from_iter(
        split
            .versions
            .iter()
            .filter_map(|version| version.dates.clone()),
    );
    let source = |name: &str| {
        let dated = dates
            .iter()
            .find(|names| names[1..].iter().any(|end| end == name));
        dated.map_or(name, |names| &names[0]).to_owned()
    };
    let parts = split.parts.iter_mut().map(|part| &mut part.table);
    for table in parts
        .chain([&mut split.table])
        .chain(&mut split.missing)
        .chain(&mut split.extra)
    {
        *table = typing.typed(table, source)?;
    }
    split.notes = [notes, typing.notes, split.notes].concat();
    split.options = options;
    let formats = typing.formats;
    Ok((split, Steps { input, formats }))
}
