//! From a flat table to a typed database, in steps that can each be undone.
//!
//! 1. `types` reads text as numbers, dates and nulls.
//! 2. The schema search finds the tables, mends slips and numbers versions. The factorizer certifies them.
//! 3. `roles` stores the lookups that are one entity as one table. `layout` describes what is stored.
//!
//! Invariant: undoing the steps, last first, gives the input text for text.

mod layout;
mod names;
mod roles;
pub(crate) mod rows;
mod types;
mod widen;

pub(crate) use self::layout::{Layout, Reference, Role, StoredJoin, StoredTable};
use self::names::Taken;
pub(crate) use self::roles::role_part;
use self::types::Typing;
pub(crate) use self::types::{ColumnFormat, Formats, Respelling, TypeOptions, may_be_typed};
pub(crate) use self::widen::narrow;
use crate::search::{self, Options, Split};
use crate::table::Relation;
use crate::{Decisions, Result};

/// What stands between a typed split and the input.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    /// The input after selection.
    pub input: Relation,
    pub formats: Formats,
    /// The columns whose type is wider than their format's, since they are stored with others.
    pub widened: Vec<String>,
    pub layout: Layout,
}

/// A typed split on its way to the stored tables.
#[derive(Clone)]
struct Draft {
    split: Split,
    formats: Vec<ColumnFormat>,
    widened: Vec<String>,
    entities: Vec<roles::Entity>,
    column_names: Taken,
    table_names: Taken,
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
    let design = options
        .schema
        .as_ref()
        .map(|design| design.without_steps(&input));
    let declared;
    (on_selection.schema, declared) = design.transpose()?.unzip();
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
    for table in split.tables_mut() {
        *table = typing.typed(table, source)?;
    }
    split.notes = [notes, typing.notes, split.notes].concat();
    split.options = options;
    let formats = typing.formats;
    let mut draft = Draft {
        column_names: Taken::of([input.names(), split.generated.clone()].concat()),
        table_names: Taken::of(split.parts.iter().filter_map(|part| part.name.clone())),
        formats: formats.columns.clone(),
        widened: Vec::new(),
        entities: Vec::new(),
        split,
    };
    match &declared {
        Some(declared) => draft.follow_roles(&declared.entities)?,
        None => draft.find_roles()?,
    }
    let mut layout = draft.layout();
    let Draft { split, widened, .. } = draft;
    match &declared {
        Some(declared) => roles::add_declared_references(&mut layout, &declared.references)?,
        None => roles::find_references(&mut layout, &split)?,
    }
    Ok((
        split,
        Steps {
            input,
            formats,
            widened,
            layout,
        },
    ))
}
