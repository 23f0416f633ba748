//! The columns that child tables replace, as a view computes them.

use super::{Database, Engine};
use crate::normalize::{ChildOf, List, Struct};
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
            let columns = list
                .fields
                .as_ref()
                .map_or(std::slice::from_ref(&list.item), |found| &found.fields);
            let (values, from) = self.items(child, columns)?;
            let (item, rows) = match &list.fields {
                Some(found) => (
                    self.struct_value(found, &values),
                    format!("FROM {from} WHERE {is_owner}"),
                ),
                None => (
                    values[0].clone(),
                    format!("FROM {from} WHERE {is_owner} AND {} IS NOT NULL", values[0]),
                ),
            };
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
        let (values, from) = self.items(child, std::slice::from_ref(item))?;
        let (item, position) = (&values[0], own(&child_of.position));
        Some(format!(
            "(SELECT {item} FROM {from} WHERE {is_owner} AND {position} = {})",
            child_of.numbers[slot]
        ))
    }

    pub(super) fn column_of(&self, alias: &str, name: &str) -> String {
        format!("{alias}.{}", self.columns[self.positions[name]])
    }

    /// Some columns of a child table or its lookups, and the tables that it takes to reach them.
    fn items(&self, child: usize, names: &[String]) -> Option<(Vec<String>, String)> {
        let (layout, mut joined) = (&self.plan.layout, vec![child]);
        let mut from = self.tables[child].name.clone();
        let value = |joined: &[usize], name: &String| {
            let mut tables = joined.iter().map(|&table| &self.tables[table]);
            Some(
                self.column_of(
                    &tables
                        .find(|table| table.fields.contains(&self.positions[name]))?
                        .name,
                    name,
                ),
            )
        };
        for next in 0.. {
            if names.iter().all(|name| value(&joined, name).is_some()) {
                break;
            }
            let holder = *joined.get(next)?;
            for lookup in layout.lookups(holder) {
                let [ours, theirs] = [lookup, holder].map(|table| &self.tables[table].name);
                let key = layout.tables[lookup].part.key.iter();
                let on = key.map(|key| {
                    format!(
                        "{} = {}",
                        self.column_of(ours, key),
                        self.column_of(theirs, key)
                    )
                });
                from += &format!(" LEFT JOIN {ours} ON {}", Vec::from_iter(on).join(" AND "));
                joined.push(lookup);
            }
        }
        Some((
            names
                .iter()
                .filter_map(|name| value(&joined, name))
                .collect(),
            from,
        ))
    }

    /// Whether nested values keep their types. Elsewhere they are text.
    fn has_nested_types(&self) -> bool {
        self.engine == Engine::DuckDb && self.plan.manifest.csv.is_none()
    }

    fn struct_value(&self, found: &Struct, values: &[String]) -> String {
        let members = found.members();
        let pairs = members.iter().map(|member| member.name()).zip(values);
        if self.has_nested_types() {
            let pairs = pairs.map(|(name, value)| format!("{}: {value}", literal(name)));
            return format!("{{{}}}", Vec::from_iter(pairs).join(", "));
        }
        let pairs = pairs.map(|(name, value)| {
            format!(
                "{} || coalesce(CAST({value} AS text), 'null')",
                literal(&format!("{name}: "))
            )
        });
        format!(
            "('{{' || {} || '}}')",
            Vec::from_iter(pairs).join(" || ', ' || ")
        )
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
        let is_array = self.has_nested_types() && list.arrow_type.is_some();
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
