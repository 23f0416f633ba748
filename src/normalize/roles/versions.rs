//! Versions over the union of an entity's roles, so that one number means one row in every role.

use std::cmp::Reverse;

use arrow::compute::rank;

use super::tree::Tree;
use crate::Result;
use crate::normalize::Draft;
use crate::normalize::rows::{
    attached, filled_rows, find, integers, null_counts, rebuilt, stacked, take_or_null,
};
use crate::search::Version;
use crate::table::types::column_error;
use crate::table::{Column, Relation};

/// The distinct rows of an entity, and their uses: the rows of the tables that refer to its roles, in turn.
pub(super) struct Stack {
    pub rows: Relation,
    /// For each use, its row; `None` if it is null throughout.
    uses: Vec<Option<u32>>,
    /// For each row, a number for its key, and whether a part of that is null.
    keys: Vec<(u32, bool)>,
}

/// The uses with the first and the last date, each after the rank of that date.
type Span = [(u32, u32); 2];

pub(super) struct Numbered {
    pub version: Version,
    /// The entity's generated columns.
    pub columns: Vec<Column>,
    /// For each role, the version of each use.
    pub of_roles: Vec<Column>,
}

impl Stack {
    pub fn new(uses: &Relation, key_width: usize) -> Result<Self> {
        let groups = uses.group_by(&Vec::from_iter(0..uses.width()));
        let distinct = uses.take(groups.first_rows())?;
        let filled = filled_rows(&distinct);
        let mut places = vec![None; distinct.rows()];
        (0..)
            .zip(&filled)
            .for_each(|(place, &row)| places[row as usize] = Some(place));
        let (rows, key) = (distinct.take(&filled)?, Vec::from_iter(0..key_width));
        let (keys, nulls) = (rows.group_by(&key), null_counts(&rows.project(&key)));
        Ok(Self {
            uses: Vec::from_iter(
                (0..uses.rows()).map(|row| places[groups.codes().get(row) as usize]),
            ),
            keys: Vec::from_iter(
                (0..rows.rows()).map(|row| (keys.codes().get(row), nulls[row] > 0)),
            ),
            rows,
        })
    }

    /// The keys that have several rows.
    fn repeated_keys(&self) -> Vec<(u32, bool)> {
        let mut keys = self.keys.clone();
        keys.sort_unstable();
        let runs = keys.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
        runs.map(|run| run[0]).collect()
    }

    pub fn keys_with_versions(&self) -> usize {
        self.repeated_keys().len()
    }

    /// A blank key has no versions, so it can stand for one row only.
    pub fn has_clashing_blanks(&self) -> bool {
        self.repeated_keys().iter().any(|&(_, is_blank)| is_blank)
    }

    /// For each row, the span of its `dates`.
    fn spans(&self, dates: &Column) -> Result<Vec<Option<Span>>> {
        let values = dates.dictionary();
        let ranks =
            rank(values.values(), None).map_err(|error| column_error(dates.name(), error))?;
        let (mut spans, null) = (vec![None::<Span>; self.rows.rows()], values.null_code());
        for (at, row) in (0..).zip(&self.uses) {
            let code = dates.codes().get(at as usize);
            if let Some(row) = row.filter(|&row| Some(code) != null && !self.keys[row as usize].1) {
                let dated = (ranks[code as usize], at);
                let span = spans[row as usize].get_or_insert([dated; 2]);
                *span = [span[0].min(dated), span[1].max(dated)];
            }
        }
        Ok(spans)
    }

    /// The version of each use.
    pub fn versions_by_frequency(&self, name: &str) -> Result<Column> {
        let numbers = self.numbers(|_| 0);
        integers(
            name,
            Vec::from_iter(self.uses.iter().map(|row| numbers[(*row)? as usize])),
        )
    }

    /// 1, 2, 3 within each key, in order of `place` or else of frequency.
    fn numbers<Place: Ord>(&self, place: impl Fn(usize) -> Place) -> Vec<Option<i64>> {
        let mut counts = vec![0_u32; self.rows.rows()];
        self.uses
            .iter()
            .flatten()
            .for_each(|&row| counts[row as usize] += 1);
        let mut order = Vec::from_iter((0..counts.len()).filter(|&row| !self.keys[row].1));
        order.sort_by_key(|&row| (self.keys[row], place(row), Reverse(counts[row])));
        let mut numbers = vec![None; counts.len()];
        for rows in order.chunk_by(|&a, &b| self.keys[a] == self.keys[b]) {
            (1..)
                .zip(rows)
                .for_each(|(number, &row)| numbers[row] = Some(number));
        }
        numbers
    }
}

impl Draft {
    /// Replaces the versions of `parts` by those of their union, in the tables that refer to them.
    /// `None` if an old version is also a part of something else.
    pub(super) fn number_versions(
        &mut self,
        tree: &Tree,
        parts: &[usize],
        roles: &[String],
        stack: &Stack,
        wanted: &str,
    ) -> Result<Option<Numbered>> {
        let split = &self.split;
        let old = Vec::from_iter(
            parts
                .iter()
                .map(|&part| split.version_of(&split.parts[part]).cloned()),
        );
        let parents = Vec::from_iter(parts.iter().filter_map(|&part| tree.link(part).parent));
        for (version, &parent) in old
            .iter()
            .zip(&parents)
            .filter_map(|(old, parent)| Some((old.as_ref()?, parent)))
        {
            let holders = split
                .parts
                .iter()
                .filter(|part| find(&part.table, &version.column).is_some());
            if holders.count() > 2 || split.parts[parent].key.contains(&version.column) {
                return Ok(None);
            }
        }
        let date = old
            .iter()
            .flatten()
            .find_map(|version| Some(version.dates.as_ref()?[0].clone()));
        let dates = date
            .as_ref()
            .map(|date| self.dates_of_uses(tree, &parents, date))
            .transpose()?
            .flatten();
        let spans = dates.as_ref().map(|dates| stack.spans(dates)).transpose()?;
        let given = self.given_versions(stack, &old, &parents)?;
        let first_date = |row: usize| Some(spans.as_ref()?[row]?[0].0);
        let numbers = stack.numbers(|row| {
            (
                given[row].unwrap_or(i64::MAX),
                first_date(row).unwrap_or(u32::MAX),
            )
        });

        old.iter()
            .flatten()
            .flat_map(Version::generated)
            .for_each(|name| self.column_names.release(name));
        let mut columns = vec![integers(&self.column_names.fresh(wanted), numbers.clone())?];
        let subject = wanted
            .strip_suffix("version")
            .map_or_else(|| format!("{wanted}_"), String::from);
        for (end, word) in ["first", "last"].into_iter().enumerate() {
            if let Some((dates, spans)) = dates.as_ref().zip(spans.as_ref()) {
                let uses = Vec::from_iter(spans.iter().map(|span| Some((*span)?[end].1)));
                let name = self.column_names.fresh(&format!("{subject}{word}_date"));
                columns.push(take_or_null(dates, &uses)?.renamed(&name));
            }
        }
        let is_old = |name: &str| {
            old.iter()
                .flatten()
                .flat_map(Version::generated)
                .any(|own| own == name)
        };
        for &parent in &parents {
            let table = &mut self.split.parts[parent].table;
            *table = rebuilt(table, |name| !is_old(name), [])?;
        }
        self.split.generated.retain(|name| !is_old(name));
        self.split
            .versions
            .retain(|version| !is_old(&version.column));
        let (mut uses, mut of_roles) = (stack.uses.iter(), Vec::new());
        for (role, &parent) in roles.iter().zip(&parents) {
            let (column, table) = (
                self.column_names.fresh(&format!("{role}_version")),
                &mut self.split.parts[parent].table,
            );
            let own = uses
                .by_ref()
                .take(table.rows())
                .map(|row| numbers[(*row)? as usize]);
            of_roles.push(integers(&column, Vec::from_iter(own))?);
            *table = rebuilt(table, |_| true, of_roles.last().cloned())?;
            self.split.generated.push(column.clone());
            self.split.versions.push(Version {
                column,
                dates: None,
            });
        }
        let name = |index: usize| columns[index].name().to_owned();
        let version = Version {
            column: name(0),
            dates: date
                .filter(|_| dates.is_some())
                .map(|date| [date, name(1), name(2)]),
        };
        Ok(Some(Numbered {
            version,
            columns,
            of_roles,
        }))
    }

    /// For each row of `stack`, the number that an earlier load gave it.
    fn given_versions(
        &self,
        stack: &Stack,
        old: &[Option<Version>],
        parents: &[usize],
    ) -> Result<Vec<Option<i64>>> {
        let (mut given, mut uses) = (vec![None; stack.rows.rows()], stack.uses.iter());
        for (version, &parent) in old
            .iter()
            .zip(parents)
            .filter(|_| self.split.options.settled.rows > 0)
        {
            let table = &self.split.parts[parent].table;
            let Some(column) = version
                .as_ref()
                .and_then(|version| find(table, &version.column))
            else {
                break;
            };
            let numbers = column.dictionary().integers()?;
            for (at, row) in uses.by_ref().take(table.rows()).enumerate() {
                let number = numbers[column.codes().get(at) as usize].filter(|&number| number > 0);
                row.zip(number)
                    .into_iter()
                    .for_each(|(row, number)| given[row as usize] = Some(number));
            }
        }
        Ok(given)
    }

    /// The `date` of each row of the `parents` in turn, if they or their lookups have it, in a type that orders it.
    fn dates_of_uses(&self, tree: &Tree, parents: &[usize], date: &str) -> Result<Option<Column>> {
        let parts = &self.split.parts;
        let mut all = Vec::new();
        for &parent in parents {
            let (mut table, mut at) = (parts[parent].table.clone(), parent);
            while find(&table, date).is_none() {
                let has_date = |part: usize| find(&parts[part].table, date).is_some();
                let leads_there = |&child: &usize| {
                    tree.link(child).to_one
                        && (0..parts.len()).any(|part| {
                            has_date(part) && (part == child || tree.is_below(part, child))
                        })
                };
                let Some(child) = tree.children(at).into_iter().find(leads_there) else {
                    return Ok(None);
                };
                (table, at) = (
                    attached(&table, &parts[child].table, &tree.link(child).on)?,
                    child,
                );
            }
            all.push(rebuilt(&table, |name| name == date, [])?);
        }
        let dates = stacked(&all)?.column(0).clone();
        let kind = dates.dictionary().plain_type();
        Ok((kind.is_temporal() || kind.is_numeric()).then(|| dates.clone()))
    }
}
