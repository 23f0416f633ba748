//! Columns that number the combinations of others, for a lookup where the data has no key.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, Int64Array};
use arrow::datatypes::Field;
use foldhash::HashSet;

use super::facts::profile::text_of;
use super::naming::{extracted_name, untaken};
use super::settled::renumbered;
use crate::factor::Part;
use crate::message::{flag, message};
use crate::table::{Column, ColumnBuilder, Grouping, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Options, Result};

/// Numbers the combinations of `columns` 1, 2, 3, ... in order of first appearance, or as an earlier load did.
/// In `normalize`, rows that are empty in all of them get no number.
pub(super) fn numbering(
    name: &str,
    table: &Relation,
    columns: &[usize],
    options: &Options,
) -> Result<Column> {
    let groups = table.group_by(columns);
    let is_empty = |row: u32| {
        let mut values = columns.iter().map(|&column| table.column(column));
        options.is_normalizing
            && values.all(|values| text_of(values, values.codes().get(row as usize)).is_empty())
    };
    let given = options.settled.given(name, &groups)?;
    if HashSet::from_iter(given.iter().flatten()).len() < given.iter().flatten().count() {
        return Err(renumbered(name));
    }
    let mut unused = given.iter().flatten().max().map_or(1, |last| last + 1)..;
    let number = |(&row, given): (&u32, &Option<i64>)| {
        given.or_else(|| (!is_empty(row)).then(|| unused.next())?)
    };
    let numbers = Int64Array::from_iter(groups.first_rows().iter().zip(&given).map(number));
    by_group(name, Arc::new(numbers), &groups)
}

/// A column in which each row has its group's entry of `values`.
pub(super) fn by_group(name: &str, values: ArrayRef, groups: &Grouping) -> Result<Column> {
    let field = Field::new(name, values.data_type().clone(), values.null_count() > 0);
    let mut builder = ColumnBuilder::new(Arc::new(field));
    builder.push(&values)?;
    let mut codes = Vec::new();
    groups.codes().read(0..groups.rows(), &mut codes);
    builder.finish()?.take(&codes)
}

/// A table with an id in the place of each list of columns, and the lookups of those ids.
pub(super) struct Extraction {
    pub table: Relation,
    pub ids: Vec<String>,
    pub lookups: Vec<Part>,
}

impl Extraction {
    pub fn new(input: &Relation, options: &Options) -> Result<Self> {
        let mut columns: Vec<Option<Column>> = input.columns().iter().cloned().map(Some).collect();
        let mut taken: HashSet<String> = input
            .names()
            .iter()
            .map(|name| name.to_lowercase())
            .collect();
        let (mut ids, mut lookups, mut extracted) = (Vec::new(), Vec::new(), HashSet::default());
        for list in options.extract.iter().filter(|list| !list.is_empty()) {
            let positions = input.find_columns(list, flag("extract"))?;
            if let Some(&twice) = positions
                .iter()
                .find(|&&position| !extracted.insert(position))
            {
                let cause = message!(
                    "{}: {} is in two lookups",
                    flag("extract"),
                    quoted(input.column(twice).name())
                );
                return Err(Error::new(ErrorKind::Usage, cause).remedy("name each column once"));
            }
            let name = extracted_name(&input.names_of(&positions));
            let id = numbering(
                &untaken(&format!("{name}_id"), &mut taken),
                input,
                &positions,
                options,
            )?;
            let is_optional = id.dictionary().null_code().is_some();
            let own = positions
                .iter()
                .map(|&position| input.column(position).clone());
            let table = Relation::new(std::iter::once(id.clone()).chain(own).collect())?
                .take(id.groups().first_rows())?;
            ids.push(id.name().to_owned());
            lookups.push(Part {
                table,
                key: vec![id.name().into()],
                optional_key: Vec::from_iter(is_optional.then(|| id.name().into())),
                name: Some(name),
            });
            positions
                .iter()
                .for_each(|&position| columns[position] = None);
            columns[positions[0]] = Some(id);
        }
        Ok(Self {
            table: Relation::new(columns.into_iter().flatten().collect())?,
            ids,
            lookups,
        })
    }
}
