//! The columns that child tables replace, as a view computes them.

use super::{Database, Engine};
use crate::normalize::{ChildOf, List};
use crate::write::sql::literal;

impl Database<'_> {
    /// The value of the column `name` for a row of `part`, if a child table holds it.
    pub(super) fn child_value(&self, part: usize, alias: &str, name: &str) -> Option<String> {
        let parent = self.plan.layout.homes[part].table;
        let (child, child_of) = (self.plan.layout.children(parent))
            .find(|(_, child_of)| child_of.replaced().any(|own| own == name))?;
        let own = |name: &String| self.column_of(&self.tables[child].name, name);
        let is_owner = child_of
            .on
            .iter()
            .map(|key| format!("{} = {}", own(key), self.column_of(alias, key)));
        let is_owner = Vec::from_iter(is_owner).join(" AND ");
        if let Some(list) = child_of.lists.iter().find(|list| list.column == name) {
            let (item, from) = self.item(child, &list.item)?;
            let rows = format!("FROM {from} WHERE {is_owner} AND {item} IS NOT NULL");
            let values = list
                .as_written
                .iter()
                .map(|name| self.column_of(alias, name));
            let values = Vec::from_iter(values.chain(self.list_values(
                child_of,
                list,
                &item,
                &own(&child_of.position),
                &rows,
            )));
            let value = match &values[..] {
                [only] => only.clone(),
                _ => format!("coalesce({})", values.join(", ")),
            };
            // Where a left join finds no row there is no list, and not an empty one.
            let is_optional = self
                .plan
                .layout
                .role(part)
                .is_some_and(|role| role.optional);
            let key = self.column_of(alias, &child_of.on[0]);
            return Some(match is_optional && !list.empty_is_null {
                true => format!("CASE WHEN {key} IS NOT NULL THEN {value} END"),
                false => value,
            });
        }
        let (item, slot) = (child_of.slots.iter())
            .find_map(|(item, slots)| Some((item, slots.iter().position(|slot| slot == name)?)))?;
        let ((item, from), position) = (self.item(child, item)?, own(&child_of.position));
        Some(format!(
            "(SELECT {item} FROM {from} WHERE {is_owner} AND {position} = {})",
            child_of.numbers[slot]
        ))
    }

    pub(super) fn column_of(&self, alias: &str, name: &str) -> String {
        format!("{alias}.{}", self.columns[self.positions[name]])
    }

    /// The column `name` of a component or of one of its lookups, and the tables that it takes to reach it.
    fn item(&self, table: usize, name: &str) -> Option<(String, String)> {
        let (layout, own) = (&self.plan.layout, &self.tables[table]);
        if own.fields.contains(&self.positions[name]) {
            return Some((self.column_of(&own.name, name), own.name.clone()));
        }
        layout.lookups(table).find_map(|lookup| {
            let (item, from) = self.item(lookup, name)?;
            let other = &self.tables[lookup].name;
            let key = layout.tables[lookup].part.key.iter();
            let on = key.map(|key| {
                format!(
                    "{} = {}",
                    self.column_of(other, key),
                    self.column_of(&own.name, key)
                )
            });
            let further = from.strip_prefix(other)?;
            Some((
                item,
                format!(
                    "{} JOIN {other} ON {}{further}",
                    own.name,
                    Vec::from_iter(on).join(" AND ")
                ),
            ))
        })
    }

    /// The list of the `rows`, which is null if there are none; and then the empty list, if the column has that for null.
    fn list_values(
        &self,
        child_of: &ChildOf,
        list: &List,
        item: &str,
        position: &str,
        rows: &str,
    ) -> Vec<String> {
        let [first, between, last] = child_of.syntax.joints().map(|joint| literal(&joint));
        let is_array = self.engine == Engine::DuckDb
            && self.plan.manifest.csv.is_none()
            && list.arrow_type.is_some();
        let joined = match self.engine {
            _ if is_array => format!("(SELECT list({item} ORDER BY {position}) {rows})"),
            // Before 3.44 an aggregate has no order of its own, but takes that of a subquery.
            Engine::Sqlite => format!(
                "(SELECT group_concat(item, {between}) FROM (SELECT {item} AS item {rows} ORDER BY {position}))"
            ),
            _ => format!(
                "(SELECT string_agg(CAST({item} AS text), {between} ORDER BY {position}) {rows})"
            ),
        };
        let (filled, empty) = match is_array {
            true => (joined, "[]".into()),
            false if first == "''" && last == "''" => (joined, first),
            false => (
                format!("{first} || {joined} || {last}"),
                literal(&child_of.syntax.brackets.concat()),
            ),
        };
        [filled]
            .into_iter()
            .chain((!list.empty_is_null).then_some(empty))
            .collect()
    }
}
