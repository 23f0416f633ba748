//! Taking lists and slots out of a stored table, into a child table of its own.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, LargeStringArray};
use arrow::datatypes::DataType;

use super::lists::{array_items, items};
use super::{ChildOf, List, Wanted};
use crate::factor::Part;
use crate::message::{flag, message};
use crate::normalize::layout::{Layout, StoredTable};
use crate::normalize::names::{common_part, singular, tokens};
use crate::normalize::rows::{
    self, can_be_key, filled_rows, find, from_array, integers, null_counts, rebuilt, select,
    stacked, take_or_null,
};
use crate::normalize::structs::flattened;
use crate::normalize::widen::widen;
use crate::normalize::{Draft, TypeName};
use crate::search::TypeSection;
use crate::table::{Column, Relation, check_size};
use crate::text::{listed, quoted};
use crate::{Error, ErrorKind, Result};

/// The rows of a child table.
#[derive(Default)]
struct Rows {
    /// For each, its parent's row.
    parents: Vec<u32>,
    positions: Vec<i64>,
    items: Vec<Column>,
}

fn refusal(wanted: &Wanted, obstacle: &str) -> Error {
    let cause = format!(
        "{} cannot become a child table: {obstacle}",
        quoted(&wanted.members[0][0])
    );
    match wanted.declared {
        Some(child) => child
            .place
            .misfit(cause, "change the child table, or remove it"),
        None => {
            Error::new(ErrorKind::Usage, cause).remedy(message!("leave it out of {}", flag("list")))
        }
    }
}

fn check_rows(rows: u64, wanted: &Wanted) -> Result<()> {
    check_size(rows, 0).map_err(|limit| {
        let cause = format!(
            "as a child table of {}, {}",
            quoted(&wanted.members[0][0]),
            limit.reason()
        );
        Error::new(ErrorKind::Limit, cause).remedy(message!(
            "keep the column as it is with {}",
            flag("no_list")
        ))
    })
}

fn snake_case(name: &str) -> String {
    Some(tokens(name).join("_").to_lowercase())
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| "item".into())
}

impl Draft {
    /// Gives the slots of each column of items one type, where they have one in common.
    pub(in crate::normalize) fn widen_slots(&mut self, wanted: &[Wanted]) -> Result<()> {
        for names in wanted.iter().flat_map(|wanted| &wanted.members) {
            widen(&mut self.split, names, &self.formats, &mut self.widened)?;
        }
        Ok(())
    }

    pub(in crate::normalize) fn add_child(
        &mut self,
        layout: &mut Layout,
        wanted: &Wanted,
    ) -> Result<()> {
        self.split.options.progress.check()?;
        let holds =
            |part: usize, name: &String| find(&self.split.parts[part].table, name).is_some();
        let holders = Vec::from_iter(
            (0..self.split.parts.len())
                .filter(|&part| wanted.columns().any(|name| holds(part, name))),
        );
        let (part, home) = (holders[0], layout.homes[holders[0]].table);
        let stored = |names: &Vec<String>| {
            Vec::from_iter(
                names
                    .iter()
                    .map(|name| layout.stored_name(part, name).to_owned()),
            )
        };
        let (members, parent) = (
            Vec::from_iter(wanted.members.iter().map(stored)),
            &layout.tables[home].part,
        );
        let columns = members.iter().map(|names| select(&parent.table, names));
        let obstacle = match columns.collect::<Result<Vec<_>>>() {
            _ if holders.len() > 1 => "several tables hold its columns",
            // Another role of the same table has brought the child about.
            Err(_) => return Ok(()),
            Ok(_)
                if members.iter().flatten().any(|name| {
                    parent.key.contains(name) || parent.optional_key.contains(name)
                }) =>
            {
                "it is part of a key"
            }
            Ok(columns) if columns.iter().any(|slots| stacked_slots(slots).is_err()) => {
                "its columns have different types"
            }
            Ok(columns) => return self.unnest(layout, home, &columns, wanted),
        };
        if wanted.is_required {
            return Err(refusal(wanted, obstacle));
        }
        let columns = listed(&Vec::from_iter(wanted.columns()), 4);
        self.split
            .notes
            .push(format!("there is no child table for {columns}: {obstacle}"));
        Ok(())
    }

    /// `members` has the parent's columns for each column of items.
    fn unnest(
        &mut self,
        layout: &mut Layout,
        home: usize,
        members: &[Relation],
        wanted: &Wanted,
    ) -> Result<()> {
        let all = Vec::from_iter(members.iter().flat_map(Relation::names));
        let is_list = wanted.numbers.is_empty();
        let stem = match is_list {
            true => snake_case(&singular(&all[0])),
            false => snake_case(
                &Some(common_part(&all))
                    .filter(|common| !common.is_empty())
                    .unwrap_or_else(|| common_part(&members[0].names())),
            ),
        };
        let mut names = Vec::new();
        for (index, member) in members.iter().enumerate() {
            names.push(self.item_name(&member.names(), wanted, index)?);
        }
        let mut child_of = ChildOf {
            table: layout.tables[home].name().into(),
            position: match wanted
                .declared
                .and_then(|child| Some((child, child.position.as_ref()?)))
            {
                Some((child, name)) if !self.column_names.take(name) => {
                    return Err(child.place.name_is_taken(name));
                }
                Some((_, name)) => name.clone(),
                None if wanted.numbers.first().is_some_and(|&first| first > 1) => {
                    self.column_names.fresh(&format!("{stem}_year"))
                }
                None => self.column_names.fresh(&format!("{stem}_position")),
            },
            syntax: wanted.syntax.clone(),
            numbers: wanted.numbers.clone(),
            ..ChildOf::default()
        };
        for part in (0..layout.homes.len()).filter(|&part| layout.homes[part].table == home) {
            child_of.columns.extend(
                all.iter()
                    .filter_map(|name| layout.part_name(part, name))
                    .map(String::from),
            );
        }
        let mut added = Vec::new();
        let rows = if is_list {
            self.list_rows(members, &names, wanted, &mut child_of.lists, &mut added)?
        } else {
            child_of.slots = names
                .iter()
                .cloned()
                .zip(members.iter().map(Relation::names))
                .collect();
            slot_rows(members, &names, wanted)?
        };

        let parent = &mut layout.tables[home];
        if parent.row_id.is_none() && !identifies(&parent.part, &rows.parents)? {
            let id = self
                .column_names
                .fresh(&format!("{}_row_id", snake_case(parent.name())));
            let numbers = integers(&id, Vec::from_iter(1..=parent.part.table.rows() as i64))?;
            let columns = parent.part.table.columns();
            let at = parent.part.identifier().len();
            parent.part.table =
                Relation::new([&columns[..at], &[numbers], &columns[at..]].concat())?;
            if at == 0 {
                parent.part.key = vec![id.clone()];
            }
            layout.generated.push(id.clone());
            parent.row_id = Some(id);
        }
        child_of.on = parent
            .row_id
            .clone()
            .map_or_else(|| parent.part.identifier().to_vec(), |id| vec![id]);
        layout.generated.extend(
            added
                .iter()
                .map(|column| column.name().to_owned())
                .chain([child_of.position.clone()]),
        );
        parent.part.table = rebuilt(
            &parent.part.table,
            |name| !all.iter().any(|own| own == name),
            added,
        )?;

        let names = Vec::from_iter(rows.items.iter().map(|item| item.name().to_owned()));
        let keys = select(&parent.part.table, &child_of.on)?.take(&rows.parents)?;
        let position = integers(&child_of.position, rows.positions)?;
        let name = match wanted.declared {
            Some(child) => child.name.clone(),
            None => self.table_names.fresh(&format!("{}_{stem}", parent.name())),
        };
        let part = Part {
            key: [&child_of.on[..], &[child_of.position.clone()]].concat(),
            table: rebuilt(&keys, |_| true, [position].into_iter().chain(rows.items))?,
            optional_key: Vec::new(),
            name: Some(name),
        };
        layout.tables.push(StoredTable {
            child_of: Some(child_of),
            ..StoredTable::new(part)
        });
        self.add_lookups(layout, &names, &stem, wanted)
    }

    /// A slot may lend its name. A list cannot, since its items are of another kind than its cells.
    fn item_name(&mut self, columns: &[String], wanted: &Wanted, index: usize) -> Result<String> {
        let is_own = |name: &String| !wanted.numbers.is_empty() && columns.contains(name);
        if let Some(child) = wanted.declared {
            let name = &child.items[index];
            return match is_own(name) || self.column_names.take(name) {
                true => Ok(name.clone()),
                false => Err(child.place.name_is_taken(name)),
            };
        }
        let name = match columns {
            [list] => singular(list),
            slots => Some(common_part(slots))
                .filter(|name| !name.is_empty())
                .unwrap_or_else(|| "value".into()),
        };
        Ok(match self.column_names.has(&name) {
            _ if is_own(&name) => name,
            true => self.column_names.fresh(&format!("{name}_item")),
            false => self.column_names.fresh(&name),
        })
    }

    /// The codes of the values of `column` that some repaired row has, in order.
    fn repaired_codes(&self, column: &Column) -> Result<Vec<u32>> {
        let mut codes = Vec::new();
        for other in self.split.missing.iter().flat_map(Relation::columns) {
            if other.dictionary().has_type_of(column.dictionary()) {
                codes.extend(column.dictionary().union(other.dictionary())?.1);
            }
        }
        codes.sort_unstable();
        Ok(codes)
    }

    fn item_types(&self) -> Option<&TypeSection> {
        let types = &self.split.options.schema.as_ref()?.types[1];
        (!types.columns.is_empty()).then_some(types)
    }

    /// The items of a list in text, as integers if the schema says so, or else if all are.
    fn typed_items(&self, items: &Column, wanted: &Wanted) -> Result<Column> {
        let exact = items.dictionary().exact_type().filter(DataType::is_integer);
        let Some(declared) = self.item_types().and_then(|types| types.get(items.name())) else {
            return items.typed_as(exact.as_ref());
        };
        let texts = (0..items.distinct() as u32).filter_map(|code| items.dictionary().show(code));
        let is_integer = |text: &String| {
            text.is_empty()
                || text
                    .parse::<i64>()
                    .is_ok_and(|number| number.to_string() == *text)
        };
        let strays = Vec::from_iter(texts.filter(|text| !is_integer(text)));
        match declared.name.data_type() {
            DataType::Utf8 => Ok(items.clone()),
            DataType::Int64 if strays.is_empty() => items.typed_as(Some(&DataType::Int64)),
            DataType::Int64 => Err(refusal(
                wanted,
                &format!("its items are integer, but it has {}", listed(&strays, 5)),
            )),
            _ => Err(refusal(
                wanted,
                "the items of a list in text are integer or text",
            )),
        }
    }

    /// The column for the cells of `list` that its items do not give back, if it needs one or the schema has it.
    fn as_written(&mut self, list: &Column, irregular: Option<usize>) -> Result<Option<String>> {
        let wanted = format!("{}_as_written", list.name());
        let name = self.column_names.clone().fresh(&wanted);
        match (
            self.item_types().map(|types| types.get(&name).is_some()),
            irregular,
        ) {
            (Some(false), Some(code)) => {
                let cell = quoted(&list.dictionary().show(code as u32).unwrap_or_default());
                let cause = format!(
                    "the data does not fit the schema: {} has {cell}, which its items would not give back",
                    quoted(list.name())
                );
                let remedy = format!(
                    "add {} = {} under [item_types], for a column that keeps such cells",
                    quoted(&name),
                    quoted(&TypeName::of(list).to_string())
                );
                Err(Error::new(ErrorKind::Misfit, cause).remedy(remedy))
            }
            (Some(true), _) | (None, Some(_)) => Ok(Some(self.column_names.fresh(&wanted))),
            _ => Ok(None),
        }
    }

    /// Also describes the `lists`, and gives the columns that the parent needs for irregular cells.
    fn list_rows(
        &mut self,
        members: &[Relation],
        names: &[String],
        wanted: &Wanted,
        lists: &mut Vec<List>,
        added: &mut Vec<Column>,
    ) -> Result<Rows> {
        let columns = Vec::from_iter(members.iter().map(|member| member.column(0)));
        let all: Vec<_> = columns
            .iter()
            .map(|column| items(column, &wanted.syntax))
            .collect::<Option<_>>()
            .ok_or_else(|| refusal(wanted, "it holds neither text nor lists of plain values"))?;
        let code = |list: usize, row: usize| columns[list].codes().get(row) as usize;
        let length = |row: usize| {
            (0..all.len())
                .map(|list| all[list][code(list, row)].len())
                .max()
                .unwrap_or(0)
        };
        let (count, mut rows) = (members[0].rows(), Rows::default());
        check_rows((0..count).map(|row| length(row) as u64).sum(), wanted)?;
        for row in 0..count {
            rows.parents
                .extend(std::iter::repeat_n(row as u32, length(row)));
            rows.positions.extend(1..=length(row) as i64);
        }
        for (list, (column, name)) in columns.iter().zip(names).enumerate() {
            // Each distinct cell is read once, and the rows point into its items.
            let (mut starts, mut texts) = (Vec::new(), Vec::new());
            for items in &all[list] {
                starts.push(texts.len());
                texts.extend(items.iter().map(|item| &**item));
            }
            let pool = from_array(name, &(Arc::new(LargeStringArray::from(texts)) as ArrayRef))?;
            let pool = match array_items(column)
                .filter(|all| !all.dictionary().values().data_type().is_string())
            {
                Some(all) => pool.translated(&all.dictionary().to_text()?, all.dictionary())?,
                None if column.dictionary().plain_type().is_nested() => pool,
                None => self.typed_items(&pool, wanted)?,
            };
            let kind = pool.dictionary().plain_type();
            // A view subtracts the repaired rows by their text, and engines spell other items in their own ways.
            let repaired = match kind.is_string() || kind.is_integer() {
                true => Vec::new(),
                false => self.repaired_codes(column)?,
            };
            let item = |(&row, &position): (&u32, &i64)| {
                let (code, index) = (code(list, row as usize), position as usize - 1);
                (index < all[list][code].len()).then(|| (starts[code] + index) as u32)
            };
            let chosen = Vec::from_iter(rows.parents.iter().zip(&rows.positions).map(item));
            let items = Relation::new(vec![take_or_null(&pool, &chosen)?])?;
            let (items, mut structs) = flattened(&items, |_| false, &mut self.column_names)?;
            rows.items.extend_from_slice(items.columns());

            let (values, cells) = (column.dictionary(), column.dictionary().spelled(false)?);
            let (null, arrays) = (values.null_code(), values.values().as_list_opt::<i64>());
            let is_regular = |(code, items): (usize, &Vec<_>)| {
                let is_whole =
                    arrays.is_none_or(|arrays| arrays.value_length(code) as usize == items.len());
                null == Some(code as u32)
                    || ((null.is_none() || !items.is_empty())
                        && is_whole
                        && repaired.binary_search(&(code as u32)).is_err()
                        && wanted.syntax.print(items) == cells.value(code))
            };
            let is_regular = Vec::from_iter(all[list].iter().enumerate().map(is_regular));
            let as_written = self.as_written(
                column,
                is_regular.iter().position(|&is_regular| !is_regular),
            )?;
            if let Some(name) = &as_written {
                let irregular = Vec::from_iter(
                    (0..count).map(|row| (!is_regular[code(list, row)]).then_some(row as u32)),
                );
                added.push(take_or_null(column, &irregular)?.renamed(name));
            }
            lists.push(List {
                column: column.name().into(),
                item: name.clone(),
                fields: structs.pop(),
                empty_is_null: null.is_some(),
                arrow_type: arrays.map(|_| rows::type_text(values.plain_type())),
                as_written,
            });
        }
        Ok(rows)
    }
}

/// The cells of the first slot, then those of the second, and so on.
fn stacked_slots(slots: &Relation) -> Result<Relation> {
    stacked(&Vec::from_iter(
        (0..slots.width()).map(|slot| slots.project(&[slot])),
    ))
}

fn slot_rows(members: &[Relation], names: &[String], wanted: &Wanted) -> Result<Rows> {
    let count = members[0].rows() as u32;
    check_rows(u64::from(count) * wanted.numbers.len() as u64, wanted)?;
    let column =
        |(slots, name): (&Relation, &String)| Ok(stacked_slots(slots)?.column(0).renamed(name));
    let all = Relation::new(
        members
            .iter()
            .zip(names)
            .map(column)
            .collect::<Result<_>>()?,
    )?;
    let mut filled = filled_rows(&all);
    filled.sort_by_key(|cell| cell % count);
    Ok(Rows {
        parents: filled.iter().map(|cell| cell % count).collect(),
        positions: filled
            .iter()
            .map(|cell| wanted.numbers[(cell / count) as usize])
            .collect(),
        items: all.take(&filled)?.columns().to_vec(),
    })
}

/// Whether a database can find each of `rows` by the key of `part`.
fn identifies(part: &Part, rows: &[u32]) -> Result<bool> {
    if part.identifier().is_empty() {
        return Ok(false);
    }
    let key = select(&part.table, part.identifier())?;
    let (groups, nulls) = (
        key.group_by(&Vec::from_iter(0..key.width())),
        null_counts(&key),
    );
    let is_alone = |row: usize| groups.sizes()[groups.codes().get(row) as usize] == 1;
    Ok(key.columns().iter().all(can_be_key)
        && (0..key.rows()).all(|row| nulls[row] > 0 || is_alone(row))
        && rows.iter().all(|&row| nulls[row as usize] == 0))
}
