//! A person's verdicts: a `conflicts.csv` in which `repaired` or `usual` may have been edited.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use crate::message::{Message, flag, message};
use crate::output_files::CONFLICTS_FILE;
use crate::search::schema::facts::profile::text_of;
use crate::table::Relation;
use crate::text::{line_breaks, listed, quoted};
use crate::{Conflict, Error, ErrorKind, Result};

const COLUMNS: [&str; 6] = ["key", "key_value", "column", "usual", "found", "repaired"];

/// What stands between the names, and the values, of a key's columns.
const JOINT: &str = ", ";

/// The reason of a repair that a person has asked for. An append knows their decisions by it, so it cannot be reworded.
pub(super) const DECIDED: &str = "--decisions says so";

/// Which departures to mend, and with what, whatever their verdicts. See [`Decisions::read`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decisions {
    pub(super) entries: Vec<Decision>,
    path: PathBuf,
}

#[derive(Clone, Debug)]
pub(super) struct Decision {
    pub line: u64,
    pub key: String,
    pub key_value: String,
    pub column: String,
    pub usual: String,
    pub found: String,
    pub is_repaired: bool,
}

/// A decision, held against a table.
pub(super) struct Matched<'a> {
    pub decision: &'a Decision,
    pub key: Vec<usize>,
    pub column: usize,
    /// The rows that have its key, or all that have its value if the column is its own key.
    pub rows: Vec<u32>,
}

impl Decisions {
    /// `first_line` is that of the table's first row in the file at `path`.
    pub(crate) fn new(table: &Relation, path: PathBuf, first_line: u64) -> Result<Self> {
        let mut decisions = Self {
            entries: Vec::new(),
            path,
        };
        let names = table.names();
        let position = |wanted: &&str| {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
        };
        let Some(columns) = COLUMNS.iter().map(position).collect::<Option<Vec<_>>>() else {
            let lacking =
                Vec::from_iter(COLUMNS.into_iter().filter(|name| position(name).is_none()));
            let cause = format!("it lacks the columns {}", listed(&lacking, COLUMNS.len()));
            return Err(decisions.mistake(
                first_line - 1,
                cause,
                message!(
                    "edit a copy of the conflicts.csv that {} wrote",
                    flag("out")
                ),
            ));
        };
        let (mut line, mut seen) = (first_line, HashMap::default());
        for row in 0..table.rows() {
            let cells = Vec::from_iter(table.show_row(row).map(Option::unwrap_or_default));
            let [key, key_value, column, usual, found, repaired] =
                std::array::from_fn(|index| cells[columns[index]].clone());
            let is_repaired = match &*repaired.trim().to_lowercase() {
                "true" | "yes" | "1" => true,
                "false" | "no" | "0" => false,
                _ => {
                    return Err(decisions.mistake(
                        line,
                        format!("repaired is {}", quoted(&repaired)),
                        "write true or false",
                    ));
                }
            };
            if key.is_empty() || column.is_empty() {
                return Err(decisions.mistake(
                    line,
                    "the key or the column is empty".into(),
                    "restore it, or delete the line",
                ));
            }
            let outcome = is_repaired.then(|| usual.clone());
            let place = [&key, &key_value, &column, &found].map(String::clone);
            if let Some((earlier, other)) = seen.insert(place, (line, outcome.clone()))
                && other != outcome
            {
                return Err(decisions.mistake(
                    line,
                    format!("it contradicts line {earlier}"),
                    "delete one of them",
                ));
            }
            decisions.entries.push(Decision {
                line,
                key,
                key_value,
                column,
                usual,
                found,
                is_repaired,
            });
            line += 1 + cells
                .iter()
                .map(|cell| line_breaks(cell.as_bytes()))
                .sum::<u64>();
        }
        Ok(decisions)
    }

    /// Those that led to some of these repairs, to be followed in new rows too.
    pub(in crate::search::schema) fn made_in(repairs: &[Conflict]) -> Self {
        let text = |value: &Option<String>| value.clone().unwrap_or_default();
        let mut entries = Vec::new();
        for conflict in repairs {
            entries.extend(
                conflict
                    .examples
                    .iter()
                    .filter(|found| found.why == DECIDED)
                    .map(|found| Decision {
                        line: 0,
                        key: conflict.key.join(JOINT),
                        key_value: Vec::from_iter(found.key.iter().map(text)).join(JOINT),
                        column: conflict.column.clone(),
                        usual: text(&found.usual),
                        found: text(&found.found),
                        is_repaired: true,
                    }),
            );
        }
        Self {
            entries,
            path: CONFLICTS_FILE.into(),
        }
    }

    pub(super) fn mistake(&self, line: u64, cause: String, remedy: impl Into<Message>) -> Error {
        Error::new(ErrorKind::Input, cause)
            .in_file(&self.path)
            .at_line(line)
            .remedy(remedy)
    }

    /// The columns that repairs go into, each with the line and the text of one.
    pub(crate) fn repairs(&self) -> impl Iterator<Item = (&str, &str, Error)> {
        self.entries
            .iter()
            .filter(|entry| entry.is_repaired)
            .map(|entry| {
                let cause = format!(
                    "{} is no value of the typed column {}",
                    quoted(&entry.usual),
                    quoted(&entry.column)
                );
                let remedy = message!(
                    "write one of its values as the input does, or keep the column as text with {}",
                    flag("text")
                );
                (
                    &*entry.column,
                    &*entry.usual,
                    self.mistake(entry.line, cause, remedy),
                )
            })
    }

    /// Those that name rows of `table` with their value, and a note on the others.
    pub(super) fn matched(&self, table: &Relation) -> (Vec<Matched<'_>>, Option<String>) {
        let names = table.names();
        let mut rows_by_key =
            HashMap::<&str, Option<(Vec<usize>, HashMap<String, Vec<u32>>)>>::default();
        let (mut matched, mut idle) = (Vec::new(), Vec::new());
        for decision in &self.entries {
            let grouped = rows_by_key.entry(&decision.key).or_insert_with(|| {
                let key = columns_in(&decision.key, &names)?;
                let wanted = self
                    .entries
                    .iter()
                    .filter(|other| other.key == decision.key)
                    .map(Decision::sought);
                let rows = rows_by_value(table, &key, &wanted.collect());
                Some((key, rows))
            });
            let found = grouped.as_ref().and_then(|(key, rows)| {
                let column = names.iter().position(|name| *name == decision.column)?;
                let (rows, values) = (rows.get(decision.sought())?.clone(), table.column(column));
                let has_it = |&row: &u32| {
                    text_of(values, values.codes().get(row as usize)) == decision.found
                };
                rows.iter().any(has_it).then(|| Matched {
                    decision,
                    key: key.clone(),
                    column,
                    rows,
                })
            });
            match found {
                Some(found) => matched.push(found),
                None => idle.push(decision.line.to_string()),
            }
        }
        let note = idle.first().map(|_| {
            let more = if idle.len() > 8 {
                format!(" and {} more", idle.len() - 8)
            } else {
                String::new()
            };
            let (noun, lines) = (
                if idle.len() == 1 { "line" } else { "lines" },
                idle[..idle.len().min(8)].join(", "),
            );
            format!(
                "{}: nothing in the table matches {noun} {lines}{more}",
                self.path.display()
            )
        });
        (matched, note)
    }
}

impl Decision {
    fn sought(&self) -> &str {
        if self.key == self.column {
            &self.found
        } else {
            &self.key_value
        }
    }
}

/// The columns whose names make up `list`.
fn columns_in(list: &str, names: &[String]) -> Option<Vec<usize>> {
    (0..names.len()).find_map(|column| match list.strip_prefix(&*names[column])? {
        "" => Some(vec![column]),
        rest => Some([vec![column], columns_in(rest.strip_prefix(JOINT)?, names)?].concat()),
    })
}

fn rows_by_value(
    table: &Relation,
    key: &[usize],
    wanted: &HashSet<&str>,
) -> HashMap<String, Vec<u32>> {
    let mut found = HashMap::<String, Vec<u32>>::default();
    for rows in table.group_by(key).members().iter() {
        let text = |&column: &usize| {
            text_of(
                table.column(column),
                table.column(column).codes().get(rows[0] as usize),
            )
        };
        let value = Vec::from_iter(key.iter().map(text)).join(JOINT);
        if wanted.contains(&*value) {
            found.entry(value).or_default().extend(rows);
        }
    }
    found
}
