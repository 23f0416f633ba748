//! From a flat table to a typed database, in steps that can each be undone.
//!
//! 1. `structs` makes columns of a struct's fields.
//! 2. `types` reads text as numbers, dates and nulls.
//! 3. The schema search finds the tables, mends slips and numbers versions. The factorizer certifies them.
//! 4. `roles` stores the lookups that are one entity as one table.
//! 5. `children` stores lists and numbered columns as rows. `layout` describes what these two leave.
//!
//! With a schema, `conform` first holds the columns against it. `append` puts a folder's rows before the input's.
//! For a table that stays in an engine, `proposal` takes steps 3 and 4 on a sample.
//!
//! Invariant: undoing the steps, last first, gives the input text for text.

mod append;
mod children;
mod conform;
mod layout;
mod loads;
mod names;
mod proposal;
mod roles;
pub(crate) mod rows;
mod structs;
mod types;
mod widen;

use self::append::Addition;
pub(crate) use self::append::Earlier;
pub(crate) use self::children::{ChildOf, List, ListOptions, Syntax, nested};
use self::children::{StandIns, Wanted};
pub(crate) use self::conform::position_of;
pub(crate) use self::layout::{Home, Layout, Reference, Role, StoredJoin, StoredTable};
pub(crate) use self::loads::Load;
use self::names::Taken;
pub(crate) use self::proposal::propose;
pub(crate) use self::roles::role_part;
pub(crate) use self::structs::{Struct, flattened_names, packed};
use self::types::Typing;
pub(crate) use self::types::{
    ColumnFormat, ColumnType, ColumnwiseTyping, Formats, Respelling, TypeName, TypeOptions,
    may_be_typed,
};
pub(crate) use self::widen::narrow;
use crate::message::{flag, message};
use crate::read::Origin;
use crate::search::{self, DeclaredSteps, Options, Settled, Split};
use crate::table::{Column, Relation};
use crate::text::quoted;
use crate::{Decisions, Error, ErrorKind, Result};

/// What stands between a typed split and the input.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    /// The input after selection.
    pub input: Relation,
    /// The same, with the fields of the `structs` as columns.
    pub flattened: Relation,
    pub structs: Vec<Struct>,
    pub formats: Formats,
    /// The columns whose type is wider than their format's, since they are stored with others.
    pub widened: Vec<String>,
    pub layout: Layout,
    pub loads: Vec<Load>,
}

impl Steps {
    /// What a schema declares for the input's columns, and for those taken out of its structs and lists.
    pub fn column_types(&self) -> [Vec<ColumnType>; 2] {
        let formats = foldhash::HashMap::from_iter(
            self.formats
                .columns
                .iter()
                .map(|format| (&*format.column, format)),
        );
        let own_type = |column: &Column| ColumnType::new(column.name(), TypeName::of(column));
        let declared = |column: &Column| {
            formats
                .get(column.name())
                .map_or_else(|| own_type(column), |format| ColumnType::of(format))
        };
        let fields = self.structs.iter().flat_map(|found| &found.fields);
        let tables = || self.layout.tables.iter();
        let lists = tables()
            .flat_map(|table| &table.child_of)
            .flat_map(|child_of| &child_of.lists);
        let items = lists.flat_map(|list| [&list.item].into_iter().chain(&list.as_written));
        let stored =
            items.filter_map(|name| tables().find_map(|table| rows::find(&table.part.table, name)));
        let inner = fields
            .filter_map(|name| rows::find(&self.flattened, name))
            .map(declared);
        [
            self.input.columns().iter().map(declared).collect(),
            inner.chain(stored.map(own_type)).collect(),
        ]
    }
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

/// The split is of typed values. With `earlier` rows, `options` have a schema.
pub(crate) fn normalize(
    input: &Relation,
    origin: &Origin,
    earlier: Option<Earlier>,
    options: &Options,
    types: &TypeOptions,
    lists: &ListOptions,
) -> Result<(Split, Steps)> {
    let (mut notes, progress) = (Vec::new(), &options.progress);
    if options.schema.is_some() && !(lists.lists.is_empty() && lists.no_lists.is_empty()) {
        let refusal = Error::new(
            ErrorKind::Usage,
            message!(
                "{} leaves nothing for {} or {} to do",
                flag("schema"),
                flag("list"),
                flag("no_list")
            ),
        );
        return Err(refusal.remedy("leave those out, and edit the schema instead"));
    }
    // A name that the input lacks may be that of a struct's field, so the search checks it.
    let (known, unknown): (Vec<_>, Vec<_>) = (options.not_keys.iter().cloned())
        .partition(|name| input.find_columns(std::slice::from_ref(name), "").is_ok());
    let (mut load, file_rows) = (Load::of(input, origin), loads::file_rows(input, origin));
    let (delimiter, distinct) = (
        origin.csv.as_ref().map(|csv| csv.delimiter),
        options.distinct,
    );
    let first = options
        .clone()
        .not_keys(known)
        .distinct(distinct && earlier.is_none());
    let (selected, options) = search::prepare(input, &first, &mut notes)?;
    let mut options = options.distinct(distinct);
    let fills_columns = earlier.is_some() && origin.options.union_by_name;
    let selected = match options.schema.as_ref().filter(|_| fills_columns) {
        Some(design) => {
            conform::with_lacking_columns(&selected, design, delimiter.is_some(), &mut notes)?
        }
        None => selected,
    };
    let mut selected = match &options.schema {
        Some(design) => conform::conformed(&selected, design, earlier.is_some(), &mut notes)?,
        None => selected,
    };
    let mut column_names = Taken::of([input.names(), selected.names()].concat());
    let named = Taken::of(
        [
            &lists.no_lists[..],
            &options.not_keys,
            &options.extract.concat(),
        ]
        .concat(),
    );
    let is_kept = |name: &str| {
        named.has(name)
            || options
                .schema
                .as_ref()
                .is_some_and(|design| design.mentions(name))
    };
    let (mut input, mut structs) = structs::flattened(&selected, is_kept, &mut column_names)?;
    let (mut loads, mut settled) = (Vec::new(), Settled::default());
    let mut types = types.clone();
    if let Some(earlier) = earlier {
        structs::agree_with_earlier(&mut structs, &input, &earlier.structs, &earlier.rows)?;
        types.earlier_formats.clone_from(&earlier.formats);
        let new = Addition {
            table: &input,
            load: &load,
            file_rows,
            is_csv: delimiter.is_some(),
            drops_duplicates: distinct,
            source_column: origin.options.source_column.as_deref(),
        };
        loads.clone_from(&earlier.loads);
        (input, settled) = earlier.followed_by(&new, &mut notes)?;
        selected = packed(&input, &structs, false)?;
    }
    load.rows = (input.rows() - settled.rows) as u64;
    loads.push(load);

    let mut on_selection = options
        .clone()
        .select([""; 0])
        .ignore([""; 0])
        .distinct(false);
    let design = options
        .schema
        .as_ref()
        .map(|design| design.without_steps(&input));
    let declared;
    (on_selection.schema, declared) = design.transpose()?.unzip();
    types.earlier_rows = settled.rows;
    let sections = options.schema.iter().flat_map(|design| &design.types);
    types.declared = sections
        .flat_map(|section| section.columns.clone())
        .collect();
    for column in input.names_of(&input.find_columns(&types.text, flag("text"))?) {
        let is_typed = |own: &ColumnType| own.column == column && !own.name.data_type().is_string();
        if types.declared.iter().any(is_typed) {
            let cause = message!(
                "{}: the schema gives {} another type",
                flag("text"),
                quoted(&column)
            );
            return Err(
                Error::new(ErrorKind::Usage, cause).remedy("change it under [types] instead")
            );
        }
    }
    types.text.extend(lists.text_columns(&input));
    types
        .text
        .extend(declared.iter().flat_map(DeclaredSteps::lists));
    let typing = progress.run("finding types", 0, || {
        Typing::new(&input, delimiter, &types, progress)
    })?;
    if let Some((_, mended)) = &mut settled.repairs {
        *mended = typing.as_searched(mended, &input)?;
    }
    options.settled = settled.into();
    on_selection.settled.clone_from(&options.settled);
    for (column, value, refusal) in options.decisions.iter().flat_map(Decisions::repairs) {
        if !typing.admits(column, value) {
            return Err(refusal);
        }
    }
    let (typed, mut offers) = (typing.typed(&typing.text, str::to_owned)?, Vec::new());
    let wanted = match &declared {
        Some(declared) => children::declared(&typed, &declared.children)?,
        None => progress.run("finding lists", 0, || {
            children::choose(&typed, lists, &mut on_selection, &mut offers)
        })?,
    };
    let stand_ins = StandIns::new(&typing.text, &wanted)?;
    let searched = stand_ins.put_in(&typing.text)?;
    let barred = wanted.iter().flat_map(Wanted::columns).cloned();
    on_selection.not_keys.extend(barred);
    (on_selection.not_keys).retain(|name| rows::find(&searched, name).is_some());
    on_selection.not_keys.extend(unknown);
    let mut split = search::decompose(&searched, &on_selection)?;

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
        *table = typing.typed(&stand_ins.take_out(table)?, source)?;
    }
    for table in [&mut split.table]
        .into_iter()
        .chain(&mut split.missing)
        .chain(&mut split.extra)
    {
        *table = rows::select(table, &input.names())?;
    }
    split.notes = [notes, typing.notes, split.notes, offers].concat();
    split.options = options;

    let mut draft = Draft::new(split, column_names, typing.formats.columns.clone());
    let layout = progress.run("storing", 0, || draft.store(&wanted, declared.as_ref()))?;
    let given = &draft.split.options.settled;
    let generated = [&draft.split.generated[..], &layout.generated].concat();
    let is_kept = |name: &&String| {
        generated.contains(name)
            || generated
                .iter()
                .any(|own| name.starts_with(&search::role_version(own, "")))
    };
    if let Some(lost) = given.numbers.keys().filter(|name| !is_kept(name)).min() {
        return Err(search::renumbered(lost));
    }
    let steps = Steps {
        input: selected,
        flattened: input,
        structs,
        formats: typing.formats,
        widened: draft.widened,
        layout,
        loads,
    };
    Ok((draft.split, steps))
}

impl Draft {
    fn new(split: Split, mut column_names: Taken, formats: Vec<ColumnFormat>) -> Self {
        for name in &split.generated {
            column_names.take(name);
        }
        Self {
            column_names,
            table_names: Taken::of(split.parts.iter().filter_map(|part| part.name.clone())),
            formats,
            widened: Vec::new(),
            entities: Vec::new(),
            split,
        }
    }

    /// The stored tables, with the roles and references that are `declared`, or else those that are found.
    fn store(&mut self, children: &[Wanted], declared: Option<&DeclaredSteps>) -> Result<Layout> {
        self.widen_slots(children)?;
        match declared {
            Some(declared) => self.follow_roles(&declared.entities)?,
            None => self.find_roles(&Vec::from_iter(children.iter().flat_map(Wanted::columns)))?,
        }
        let mut layout = self.layout();
        for child in children {
            self.add_child(&mut layout, child)?;
        }
        match declared {
            Some(declared) => roles::add_declared_references(&mut layout, &declared.references)?,
            None => roles::find_references(&mut layout, &self.split)?,
        }
        Ok(layout)
    }
}
