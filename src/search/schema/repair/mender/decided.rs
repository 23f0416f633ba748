//! The repairs that a person has asked for or forbidden.

use std::sync::Arc;

use arrow::array::{ArrayRef, LargeStringArray};
use foldhash::HashMap;
use indexmap::IndexMap;

use super::{Mender, cells_of};
use crate::Result;
use crate::search::schema::conflict::Cause;
use crate::search::schema::facts::profile::text_of;
use crate::search::schema::repair::decisions::{DECIDED, Decisions, Matched};
use crate::search::schema::repair::verdict::Ruling;

impl Mender<'_> {
    /// Makes the repairs that a person has asked for, and spares the cells that they want kept. Returns a note.
    pub fn follow(&mut self, decisions: &Decisions) -> Result<Option<String>> {
        let (matched, note) = decisions.matched(&self.table);
        let mut by_column = IndexMap::<(usize, Vec<usize>), Vec<Matched>>::new();
        for found in matched {
            by_column
                .entry((found.column, found.key.clone()))
                .or_default()
                .push(found);
        }
        let input = self.table.clone();
        for ((column, key), matched) in by_column {
            let values = input.column(column);
            let text_at = |row: u32| text_of(values, values.codes().get(row as usize));
            let mut repairs = IndexMap::<u32, &str>::new();
            for Matched { decision, rows, .. } in &matched {
                let holding = |text: &str| {
                    Vec::from_iter(rows.iter().copied().filter(|&row| text_at(row) == text))
                };
                if !decision.is_repaired {
                    self.spared
                        .entry(values.name().into())
                        .or_default()
                        .extend(holding(&decision.found));
                    continue;
                }
                // A `usual` that is the odd value itself, or a new one, is also meant for the key's usual rows.
                let is_new =
                    decision.usual == decision.found || holding(&decision.usual).is_empty();
                let others = rows
                    .iter()
                    .map(|&row| text_at(row))
                    .filter(|text| *text != decision.found);
                let replaced = crate::value::commonest(others)
                    .filter(|_| is_new && key != [column] && !self.profiles[column].is_key_named());
                let is_listed = |text: &String| {
                    matched.iter().any(|other| {
                        other.decision.key_value == decision.key_value
                            && other.decision.found == *text
                    })
                };
                for text in [decision.found.clone()]
                    .into_iter()
                    .chain(replaced.filter(|text| !is_listed(text)))
                {
                    let rows = holding(&text)
                        .into_iter()
                        .filter(|&row| text != decision.usual && !self.options.settled.holds(row))
                        .filter(|row| {
                            !self
                                .spared
                                .get(values.name())
                                .is_some_and(|rows| rows.contains(row))
                        });
                    repairs.extend(rows.map(|row| (row, &*decision.usual)));
                }
            }
            self.impose(&key, column, &repairs, decisions)?;
        }
        Ok(note)
    }

    /// Gives each row of `repairs` its text, which the column need not have yet.
    fn impose(
        &mut self,
        key: &[usize],
        column: usize,
        repairs: &IndexMap<u32, &str>,
        decisions: &Decisions,
    ) -> Result<()> {
        let values = self.table.column(column);
        let mut codes = HashMap::from_iter(
            (0..values.distinct() as u32).map(|code| (text_of(values, code), code)),
        );
        let (mut added, groups) = (Vec::new(), self.table.group_by(key));
        let mut rulings = IndexMap::<(u32, u32, u32), Vec<u32>>::new();
        for (&row, &text) in repairs {
            let usual = *codes.entry(text.into()).or_insert_with(|| {
                added.push(text);
                (values.distinct() + added.len() - 1) as u32
            });
            let [group, found] =
                [groups.codes(), values.codes()].map(|codes| codes.get(row as usize));
            rulings.entry((group, found, usual)).or_default().push(row);
        }
        let is_text =
            values.dictionary().values().data_type() == &arrow::datatypes::DataType::LargeUtf8;
        let mut refusals = decisions
            .repairs()
            .filter(|&(name, text, _)| !is_text && name == values.name() && added.contains(&text));
        if let Some((.., error)) = refusals.next() {
            return Err(error);
        }
        let extended =
            values.with_more_rows(&(Arc::new(LargeStringArray::from(added)) as ArrayRef))?;
        let ruling = |((_, found, usual), rows)| Ruling {
            rows,
            found,
            usual,
            is_tie: false,
            cause: Cause::Slip,
            why: DECIDED.into(),
        };
        let rulings = Vec::from_iter(rulings.into_iter().map(ruling));
        self.record(key, &extended, &rulings, true);
        self.change(column, &extended, cells_of(&rulings))
    }
}
