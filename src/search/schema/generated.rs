//! Columns that number the combinations of others, for a lookup where the data has no key.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, Int64Array};
use arrow::datatypes::Field;
use foldhash::HashSet;

use super::facts::profile::text_of;
use super::naming::{extracted_name, untaken};
use crate::factor::Part;
use crate::message::{flag, message};
use crate::table::{Column, ColumnBuilder, Grouping, Relation};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// 1, 2, 3, ... in order of first appearance.
pub(super) fn numbering(name: &str, groups: &Grouping) -> Result<Column> {
    by_group(
        name,
        Arc::new(Int64Array::from_iter_values(1..=groups.count() as i64)),
        groups,
    )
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
    /// If `has_nulls`, rows that are empty in all of a list's columns get no id.
    pub fn new(input: &Relation, lists: &[Vec<String>], has_nulls: bool) -> Result<Self> {
        let mut columns: Vec<Option<Column>> = input.columns().iter().cloned().map(Some).collect();
        let mut taken: HashSet<String> = input
            .names()
            .iter()
            .map(|name| name.to_lowercase())
            .collect();
        let (mut ids, mut lookups, mut extracted) = (Vec::new(), Vec::new(), HashSet::default());
        for list in lists.iter().filter(|list| !list.is_empty()) {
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
            let groups = input.group_by(&positions);
            let is_empty = |&row: &u32| {
                let mut values = positions.iter().map(|&position| input.column(position));
                has_nulls
                    && values
                        .all(|values| text_of(values, values.codes().get(row as usize)).is_empty())
            };
            let mut numbers = 1..;
            let number = |row| if is_empty(row) { None } else { numbers.next() };
            let numbers = Int64Array::from_iter(groups.first_rows().iter().map(number));
            let is_optional = numbers.null_count() > 0;
            let id = by_group(
                &untaken(&format!("{name}_id"), &mut taken),
                Arc::new(numbers),
                &groups,
            )?;
            let own = positions
                .iter()
                .map(|&position| input.column(position).clone());
            let table = Relation::new(std::iter::once(id.clone()).chain(own).collect())?
                .take(groups.first_rows())?;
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
