//! The `[types]` of a schema: the input's columns, in their order. `[item_types]` has those that
//! are taken out of its lists and structs.

use super::parse::{Parser, Value};
use super::{Design, Named, mistake};
use crate::Result;
use crate::normalize::ColumnType;
use crate::text::{quoted, suggestion};
use crate::value::DecimalMark;
use crate::value::date::DateOrder;

pub(crate) const TYPE_SECTIONS: [&str; 2] = ["types", "item_types"];

/// For each of [`DateOrder::BOTH`].
pub(crate) const ORDER_NAMES: [&str; 2] = ["day-first", "month-first"];

const FIELDS: [&str; 4] = ["type", "order", "decimal_mark", "nulls"];
const KNOWN: &str =
    "write text, integer, decimal(18,2), double, boolean, date, time, timestamp or timestamptz";

#[derive(Clone, Debug, Default)]
pub(crate) struct TypeSection {
    pub columns: Vec<ColumnType>,
    /// The offset in the schema's text at which its last entry ends, if the schema has the section.
    pub end: Option<usize>,
}

impl TypeSection {
    pub fn get(&self, column: &str) -> Option<&ColumnType> {
        self.columns
            .iter()
            .find(|declared| declared.column == column)
    }
}

impl Design {
    pub(crate) fn has_rest(&self) -> bool {
        self.tables.iter().any(|table| table.rest.is_some())
    }

    /// Whether a table, a role or a child table names the input's column `name`.
    pub(crate) fn places(&self, name: &str) -> bool {
        let steps = self.tables.iter().flat_map(|table| {
            let roles = table.steps.roles.iter().flat_map(|(_, pairs)| pairs);
            roles
                .map(|(_, own)| own)
                .chain(table.members().flat_map(|(_, columns)| columns))
        });
        self.mentions(name) || steps.into_iter().any(|own| own.is(name))
    }
}

impl Parser<'_> {
    pub(super) fn type_section(
        &self,
        entries: Vec<(Named, &Value)>,
        start: usize,
    ) -> Result<TypeSection> {
        let ends = entries.iter().map(|(_, value)| value.span().end);
        let end = Some(ends.fold(start, usize::max));
        let columns = entries
            .iter()
            .map(|(column, value)| self.column_type(column, value));
        Ok(TypeSection {
            columns: columns.collect::<Result<_>>()?,
            end,
        })
    }

    /// `"date"`, or `{ type = "date", order = "day-first" }`.
    fn column_type(&self, column: &Named, value: &Value) -> Result<ColumnType> {
        let fields = value
            .get_ref()
            .as_table()
            .map(|fields| self.entries(fields));
        let field = |name: &str| {
            Some(
                fields
                    .iter()
                    .flatten()
                    .find(|(field, _)| field.text == name)?
                    .1,
            )
        };
        let Some(name) = self.name(field("type").unwrap_or(value)) else {
            let cause = format!("{} has no type", quoted(&column.text));
            return Err(mistake(column.line, cause, format!("{KNOWN}, in quotes")));
        };
        let parsed = name
            .text
            .parse()
            .map_err(|cause| mistake(name.line, cause, KNOWN))?;
        let mut declared = ColumnType::new(&column.text, parsed);
        for (field, value) in fields.iter().flatten() {
            let wrong = |examples: &str| {
                mistake(
                    field.line,
                    format!("{} has a wrong value", field.text),
                    format!("write {examples}"),
                )
            };
            let choice = |names: [&str; 2]| {
                let position = self
                    .name(value)
                    .and_then(|given| names.iter().position(|name| *name == given.text));
                position.ok_or_else(|| wrong(&names.map(quoted).join(" or ")))
            };
            match &*field.text {
                "type" => {}
                "order" => declared.date_order = Some(DateOrder::BOTH[choice(ORDER_NAMES)?]),
                "decimal_mark" => {
                    declared.decimal_mark = Some(DecimalMark::BOTH[choice([".", ","])?])
                }
                "nulls" => {
                    let words = self.names(value).ok_or_else(|| wrong("[\"NA\"]"))?;
                    declared.nulls = words.into_iter().map(|word| word.text).collect();
                }
                other => {
                    let cause = format!("a type has no field {}", quoted(other));
                    return Err(mistake(
                        field.line,
                        cause,
                        suggestion(other, &FIELDS, "field"),
                    ));
                }
            }
        }
        Ok(declared)
    }
}
