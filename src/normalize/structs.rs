//! The fields of a struct as columns, so that the search can place each by itself.
//!
//! Invariant: [`packed`] undoes [`flattened`], both for typed values and for the text that CSV holds.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, LargeStringArray, StructArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::{DataType, Fields};
use serde::{Deserialize, Serialize};

use super::names::Taken;
use super::rows::{damaged, filled_rows, find, from_array, from_typed, rebuilt, select, type_text};
use crate::read::is_default;
use crate::table::nested::leaves;
use crate::table::types::column_error;
use crate::table::{Column, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Struct {
    pub column: String,
    /// The column of each field.
    pub fields: Vec<String>,
    arrow_type: String,
    /// Whether a row that is null in every field is null itself.
    empty_is_null: bool,
    /// The `fields` that have empty text, which CSV cannot tell from null.
    #[serde(default, skip_serializing_if = "is_default")]
    with_empty_text: Vec<String>,
}

/// `input` with the fields of each struct in its place, unless `is_kept` holds for its name.
pub(super) fn flattened(
    input: &Relation,
    is_kept: impl Fn(&str) -> bool,
    taken: &mut Taken,
) -> Result<(Relation, Vec<Struct>)> {
    let (mut columns, mut structs, mut at) = (input.columns().to_vec(), Vec::new(), 0);
    while let Some(column) = columns.get(at) {
        match (!is_kept(column.name()))
            .then(|| fields_of(column, taken))
            .transpose()?
            .flatten()
        {
            Some((fields, found)) => {
                columns.splice(at..=at, fields);
                structs.push(found);
            }
            None => at += 1,
        }
    }
    Ok((Relation::new(columns)?, structs))
}

/// `None` unless the column is a plain struct that its fields can give back.
fn fields_of(column: &Column, taken: &mut Taken) -> Result<Option<(Vec<Column>, Struct)>> {
    let values = column.dictionary();
    let (DataType::Struct(fields), Some(array)) =
        (values.plain_type(), values.values().as_struct_opt())
    else {
        return Ok(None);
    };
    let arrow_type = type_text(values.plain_type());
    let mut all = leaves(values.field())
        .into_iter()
        .chain(fields.iter().map(|field| &**field))
        .chain([&**values.field()]);
    let is_plain = all.all(|field| {
        field.extension_type_name().is_none()
            && !matches!(field.data_type(), DataType::Dictionary(..))
    });
    let reads_back = arrow_type.parse::<DataType>().is_ok_and(|read| {
        read.equals_datatype(values.plain_type()) && type_text(&read) == arrow_type
    });
    if fields.is_empty() || !is_plain || !reads_back {
        return Ok(None);
    }
    let present = UInt32Array::from_iter(
        (0..array.len()).map(|code| array.is_valid(code).then_some(code as u32)),
    );
    let mut distinct = Vec::new();
    for (field, child) in fields.iter().zip(array.columns()) {
        let child =
            take(child, &present, None).map_err(|error| column_error(column.name(), error))?;
        let name = taken.fresh(&format!("{}_{}", column.name(), field.name()));
        distinct.push(from_typed(&name, &child, field.data_type())?);
    }
    let distinct = Relation::new(distinct)?;
    // Both null and a struct of nulls would become a row of nulls.
    if filled_rows(&distinct).len() + 1 < distinct.rows() {
        return Ok(None);
    }
    let has_empty_text = |field: &&Column| {
        let (texts, null) = (
            field.dictionary().spelled(false),
            field.dictionary().null_code(),
        );
        texts.is_ok_and(|texts| {
            (0..)
                .zip(texts.offsets().lengths())
                .any(|(code, length)| length == 0 && Some(code) != null)
        })
    };
    let found = Struct {
        column: column.name().into(),
        fields: distinct.names(),
        empty_is_null: values.null_code().is_some(),
        with_empty_text: distinct
            .columns()
            .iter()
            .filter(has_empty_text)
            .map(|field| field.name().into())
            .collect(),
        arrow_type,
    };
    let mut codes = Vec::new();
    column.codes().read(0..column.groups().rows(), &mut codes);
    Ok(Some((distinct.take(&codes)?.columns().to_vec(), found)))
}

/// Makes the `structs` of some `new` rows give back the `old` rows too, which had the `earlier` ones.
pub(super) fn agree_with_earlier(
    structs: &mut [Struct],
    new: &Relation,
    earlier: &[Struct],
    old: &Relation,
) -> Result<()> {
    for theirs in earlier {
        let refusal = || {
            let cause = format!(
                "{} is null in some rows and a struct of nulls in others, which its fields cannot tell apart",
                quoted(&theirs.column)
            );
            Err(Error::new(ErrorKind::Misfit, cause)
                .remedy("write both alike, or normalize all the inputs anew"))
        };
        let Some(ours) = structs.iter_mut().find(|ours| ours.column == theirs.column) else {
            match find(new, &theirs.column) {
                Some(whole) if type_text(whole.dictionary().plain_type()) == theirs.arrow_type => {
                    return refusal();
                }
                _ => continue,
            }
        };
        if ours.empty_is_null != theirs.empty_is_null {
            let never_null = if ours.empty_is_null { old } else { new };
            let fields = select(never_null, &flattened_names(&theirs.fields, earlier));
            if fields.is_ok_and(|fields| filled_rows(&fields).len() < fields.rows()) {
                return refusal();
            }
            ours.empty_is_null = true;
        }
        ours.with_empty_text
            .retain(|name| !theirs.with_empty_text.contains(name));
        ours.with_empty_text
            .extend_from_slice(&theirs.with_empty_text);
    }
    Ok(())
}

/// `columns` with the fields of the `structs` in their places.
pub(crate) fn flattened_names(columns: &[String], structs: &[Struct]) -> Vec<String> {
    let mut names = columns.to_vec();
    for found in structs {
        if let Some(at) = names.iter().position(|name| *name == found.column) {
            names.splice(at..=at, found.fields.iter().cloned());
        }
    }
    names
}

/// `table` with the `structs` after its other columns. If `is_text`, they are printed.
pub(crate) fn packed(table: &Relation, structs: &[Struct], is_text: bool) -> Result<Relation> {
    let mut table = table.clone();
    for found in structs.iter().rev() {
        let fields = select(&table, &found.fields)?;
        let (groups, mut codes) = (
            fields.group_by(&Vec::from_iter(0..fields.width())),
            Vec::new(),
        );
        groups.codes().read(0..table.rows(), &mut codes);
        let column = found
            .values(&fields.take(groups.first_rows())?, is_text)?
            .take(&codes)?;
        table = rebuilt(
            &table,
            |name| !found.fields.iter().any(|field| field == name),
            [column],
        )?;
    }
    Ok(table)
}

impl Struct {
    /// The fields as the struct has them; none if its type is damaged.
    pub fn members(&self) -> Fields {
        match self.arrow_type.parse() {
            Ok(DataType::Struct(members)) => members,
            _ => Fields::empty(),
        }
    }

    /// The struct of each row of `fields`.
    fn values(&self, fields: &Relation, is_text: bool) -> Result<Column> {
        let members = &self.members();
        if members.len() != fields.width() {
            return Err(damaged(format!(
                "the type of {} does not have its fields",
                quoted(&self.column)
            )));
        }
        if is_text {
            let print = |row: usize| {
                let cells = fields.show_row(row).zip(&self.fields);
                let cells = Vec::from_iter(cells.map(|(cell, name)| {
                    cell.filter(|cell| !cell.is_empty() || self.with_empty_text.contains(name))
                }));
                if self.empty_is_null && cells.iter().all(Option::is_none) {
                    return String::new();
                }
                let pairs = members.iter().zip(&cells).map(|(member, cell)| {
                    format!("{}: {}", member.name(), cell.as_deref().unwrap_or("null"))
                });
                format!("{{{}}}", Vec::from_iter(pairs).join(", "))
            };
            return from_array(
                &self.column,
                &(Arc::new(LargeStringArray::from_iter_values(
                    (0..fields.rows()).map(print),
                )) as ArrayRef),
            );
        }
        let mut arrays = Vec::new();
        for (field, member) in fields.columns().iter().zip(members) {
            let mut codes = Vec::new();
            field.codes().read(0..fields.rows(), &mut codes);
            arrays.push(field.dictionary().decode(&codes, member.data_type())?);
        }
        let filled = filled_rows(fields);
        let nulls = self.empty_is_null.then(|| {
            (0..fields.rows() as u32)
                .map(|row| filled.binary_search(&row).is_ok())
                .collect()
        });
        let array = StructArray::try_new(members.clone(), arrays, nulls)
            .map_err(|error| column_error(&self.column, error))?;
        from_array(&self.column, &(Arc::new(array) as ArrayRef))
    }
}
