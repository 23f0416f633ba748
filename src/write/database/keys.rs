//! The keys that a database can hold the components to, and what becomes of rows with a blank key.

use arrow::array::AsArray;
use arrow::datatypes::DataType;
use foldhash::HashMap;

use crate::Result;
use crate::factor::Link;
use crate::table::{Codes, Relation};
use crate::write::Plan;
use crate::write::field::Field;

/// What PostgreSQL allows in an entry of an index, less room for the entry's own header.
const MOST_KEY_COLUMNS: usize = 32;
const MOST_KEY_BYTES: usize = 2400;

/// A part's constraints. Columns are positions among the fields.
#[derive(Clone, Default)]
pub(super) struct Keys {
    /// Identifies the rows in which no part of it is blank.
    pub key: Vec<usize>,
    /// The parts whose keys it holds.
    pub references: Vec<usize>,
    /// The columns that it shares with its parent.
    pub on: Vec<usize>,
    /// Whether it and its parent have the same values of `on`.
    pub(super) is_matched: bool,
    /// The columns by which it is searched, besides its key.
    pub(super) indexes: Vec<Vec<usize>>,
    pub(super) blanks: Blanks,
}

/// What becomes of the rows with a blank key.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Blanks {
    /// There are none.
    #[default]
    Absent,
    /// They are what a left join pads with, so they are left out, and the view has a left join.
    Padding(Filter),
    /// There is one, blank throughout, which no join could pad with. The view adds it.
    Implied,
    /// Others refer to the table, so they go to a table of their own.
    Apart,
    /// They stay, and the key is unique but not primary.
    Kept,
}

/// Rows, chosen by which of these fields are blank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Filter {
    NoneBlank(Vec<usize>),
    SomeBlank(Vec<usize>),
    SomeFilled(Vec<usize>),
}

impl Filter {
    pub fn rows(&self, table: &Relation, fields: &[Field]) -> Vec<u32> {
        self.rows_where(true, table, fields)
    }

    fn rows_where(&self, passes: bool, table: &Relation, fields: &[Field]) -> Vec<u32> {
        let (Self::NoneBlank(tested) | Self::SomeBlank(tested) | Self::SomeFilled(tested)) = self;
        let tested = tested.iter().map(|&field| &fields[field]);
        let blank = |field: &Field| {
            let column = table.column(position(table, field));
            Some((column.codes(), field.blank_code(column)?))
        };
        let blanks: Vec<(&Codes, u32)> = tested.clone().filter_map(blank).collect();
        let test = |&row: &u32| {
            let is_blank = |(codes, blank): &&(&Codes, u32)| codes.get(row as usize) == *blank;
            let count = blanks.iter().filter(is_blank).count();
            passes
                == match self {
                    Self::NoneBlank(_) => count == 0,
                    Self::SomeBlank(_) => count > 0,
                    Self::SomeFilled(_) => count < tested.len(),
                }
        };
        (0..table.rows() as u32).filter(test).collect()
    }
}

impl Keys {
    /// The rows of the component that its table takes, unless it takes all.
    pub(super) fn filter(&self) -> Option<Filter> {
        match &self.blanks {
            Blanks::Absent | Blanks::Kept => None,
            Blanks::Padding(filter) => Some(filter.clone()),
            Blanks::Implied | Blanks::Apart => Some(Filter::NoneBlank(self.key.clone())),
        }
    }

    /// Whether a row of the parent meets one row at most, found by the key.
    pub(super) fn is_found_by_key(&self) -> bool {
        self.is_matched && is_within(&self.key, &self.on)
    }
}

fn is_within(key: &[usize], columns: &[usize]) -> bool {
    !key.is_empty() && key.iter().all(|field| columns.contains(field))
}

fn position(table: &Relation, field: &Field) -> usize {
    let mut columns = table.columns().iter();
    (columns.position(|column| column.name() == field.name())).expect("the table holds the field")
}

fn positions(table: &Relation, chosen: &[usize], fields: &[Field]) -> Vec<usize> {
    Vec::from_iter(chosen.iter().map(|&field| position(table, &fields[field])))
}

/// The constraints of each part of the split. Empty text in the fields that they use becomes null.
pub(super) fn key_layout(
    plan: &Plan,
    fields: &mut [Field],
    limits_indexes: bool,
) -> Result<Vec<Keys>> {
    let all = constraints(plan, fields, limits_indexes)?;
    for &field in all.iter().flat_map(|keys| keys.key.iter().chain(&keys.on)) {
        fields[field].empty_is_null = fields[field].blank_is_empty;
    }
    Ok(all)
}

fn constraints(plan: &Plan, fields: &[Field], limits_indexes: bool) -> Result<Vec<Keys>> {
    let parts = &plan.split.parts;
    let numbers: HashMap<&str, usize> = fields.iter().map(Field::name).zip(0..).collect();
    let numbered = |names: &[String]| Vec::from_iter(names.iter().map(|name| numbers[&**name]));
    let can_index = |columns: &[usize]| can_index(columns, fields, limits_indexes);
    let mut all = Vec::from_iter(parts.iter().map(|part| {
        let optional = Some(numbered(&part.optional_key))
            .filter(|key| plan.has_rows && can_index(key) && identifies(&part.table, key, fields));
        let key = optional.or_else(|| Some(numbered(&part.key)).filter(|key| can_index(key)));
        Keys {
            key: key.unwrap_or_default(),
            ..Keys::default()
        }
    }));
    for link in plan.links.iter().filter(|link| !link.on.is_empty()) {
        let (Some(parent), child, on) = (link.parent, link.part, numbered(&link.on)) else {
            continue;
        };
        let is_matched = is_matched(plan, link, parent, &on, fields)?;
        // Of two tables with one key, the lower one extends the upper.
        // A role cannot, since its table has other rows too.
        let reference = [(child, parent), (parent, child)]
            .into_iter()
            .skip(usize::from(plan.layout.role(child).is_some()))
            .find(|&(_, target)| is_matched && is_within(&all[target].key, &on));
        let (holder, index) = match reference {
            Some((holder, target)) => {
                all[holder].references.push(target);
                (holder, all[target].key.clone())
            }
            None => (child, on.clone()),
        };
        let keys = &mut all[holder];
        if can_index(&index) && !keys.key.starts_with(&index) && !keys.indexes.contains(&index) {
            keys.indexes.push(index);
        }
        (all[child].on, all[child].is_matched) = (on, is_matched);
    }
    for link in &plan.links {
        let (keys, table) = (&all[link.part], &parts[link.part].table);
        let mut own = numbered(&table.names());
        own.retain(|field| !keys.on.contains(field));
        let is_target = all
            .iter()
            .any(|other| other.references.contains(&link.part));
        let is_branch = link
            .parent
            .is_some_and(|parent| keys.references.contains(&parent));
        let is_never_blank = keys.key.is_empty() || parts[link.part].optional_key.is_empty();
        all[link.part].blanks = match plan.has_rows {
            _ if plan
                .layout
                .role(link.part)
                .is_some_and(|role| role.optional) =>
            {
                Blanks::Padding(Filter::NoneBlank(keys.on.clone()))
            }
            // Children refer to its rows by their number, so it keeps them all.
            _ if keys.key.is_empty()
                && plan
                    .layout
                    .children(plan.layout.homes[link.part].table)
                    .next()
                    .is_some() =>
            {
                Blanks::Absent
            }
            true => blanks(table, keys, own, is_target, is_branch, fields),
            // These hold whatever the rows with a blank key are like.
            false if is_never_blank => Blanks::Absent,
            false if is_target => Blanks::Apart,
            false => Blanks::Kept,
        };
    }
    Ok(all)
}

pub(super) fn can_index(columns: &[usize], fields: &[Field], is_limited: bool) -> bool {
    let chosen = || columns.iter().map(|&field| &fields[field]);
    let is_plain = |field: &Field| {
        !field.data_type.is_nested() && !matches!(field.data_type, DataType::Interval(_))
    };
    let longest = |field: &Field| {
        let values = field.whole.dictionary().values();
        let offsets = (values.as_string_opt::<i64>().map(|text| text.offsets()))
            .or(values.as_binary_opt::<i64>().map(|bytes| bytes.offsets()));
        offsets
            .and_then(|offsets| offsets.lengths().max())
            .unwrap_or(16)
    };
    let fits = || {
        columns.len() <= MOST_KEY_COLUMNS && chosen().map(longest).sum::<usize>() <= MOST_KEY_BYTES
    };
    !columns.is_empty() && chosen().all(is_plain) && (!is_limited || fits())
}

/// A placeholder such as `NA` is a value to a database, so an optional key may not do.
fn identifies(table: &Relation, key: &[usize], fields: &[Field]) -> bool {
    let rows = Filter::NoneBlank(key.into()).rows(table, fields);
    are_alone(table, &rows, key, fields)
}

/// Whether no other row agrees with one of `rows` in `columns`.
fn are_alone(table: &Relation, rows: &[u32], columns: &[usize], fields: &[Field]) -> bool {
    let groups = table.group_by(&positions(table, columns, fields));
    (rows.iter()).all(|&row| groups.sizes()[groups.codes().get(row as usize) as usize] == 1)
}

fn is_matched(
    plan: &Plan,
    link: &Link,
    parent: usize,
    on: &[usize],
    fields: &[Field],
) -> Result<bool> {
    let split = plan.split;
    // Other components are projections of one table.
    if split.options.wants_schema() || split.options.max_defect.is_none() {
        return Ok(true);
    }
    let shared = |part: usize| {
        let table = &split.parts[part].table;
        table.project(&positions(table, on, fields)).distinct()
    };
    let sides = [shared(parent)?, shared(link.part)?];
    let together = Relation::concat(&sides)?.distinct()?.rows();
    Ok(sides.iter().all(|side| side.rows() == together))
}

/// `own` are the columns that the table does not share with its parent.
fn blanks(
    table: &Relation,
    keys: &Keys,
    own: Vec<usize>,
    is_target: bool,
    is_branch: bool,
    fields: &[Field],
) -> Blanks {
    let filled = Filter::SomeFilled(own.clone());
    let filter = match keys.key.is_empty() {
        false => Filter::NoneBlank(keys.key.clone()),
        true if is_branch && !own.is_empty() => filled.clone(),
        true => return Blanks::Absent,
    };
    let rows = filter.rows_where(false, table, fields);
    if rows.is_empty() {
        return Blanks::Absent;
    }
    let unfilled = filled.rows_where(false, table, fields);
    let are_bare = rows.iter().all(|row| unfilled.binary_search(row).is_ok());
    if are_bare && keys.is_matched && are_alone(table, &rows, &keys.on, fields) {
        Blanks::Padding(filter)
    } else if are_bare && keys.on.is_empty() && rows.len() == 1 {
        Blanks::Implied
    } else if is_target {
        Blanks::Apart
    } else {
        Blanks::Kept
    }
}
