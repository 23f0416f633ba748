//! What the user is told of the types: what was read from an unusual spelling, and what stays text.

use indexmap::IndexSet;

use super::reading::Doubt;
use super::spellings::TypedColumn;
use crate::text::{listed, number, printable, quoted};

const MOST_NAMED: usize = 6;
const MOST_EXAMPLES: usize = 4;

pub(super) struct Notes {
    /// A column, one of its texts, and that text's value.
    unusual: Vec<[String; 3]>,
    /// The words that became null.
    pub nulls: Vec<String>,
    doubts: Vec<(String, Doubt)>,
}

impl Notes {
    pub fn new(columns: &[Option<TypedColumn>], doubts: Vec<(String, Doubt)>) -> Self {
        let typed = || columns.iter().flatten();
        let nulls = IndexSet::<_>::from_iter(typed().flat_map(|column| column.null_words.clone()));
        Self {
            unusual: typed()
                .filter_map(|column| column.example.clone())
                .collect(),
            nulls: nulls.into_iter().collect(),
            doubts,
        }
    }

    pub fn worded(self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.on_spellings());
        let mut identifiers = Vec::new();
        // Columns in the same doubt share a note, with the first one's example.
        let (mut orders, mut marks, mut centuries) = (Vec::new(), Vec::new(), Vec::new());
        for (column, doubt) in &self.doubts {
            let name = quoted(column);
            match doubt {
                Doubt::Identifier => identifiers.push(column),
                Doubt::DateOrder(text) => orders.push((column, text)),
                Doubt::DecimalMark(text) => marks.push((column, text)),
                Doubt::Century(text) => centuries.push((column, text)),
                Doubt::Mixed([one, other]) => notes.push(format!(
                    "{name} stays text, as {} and {} are not of one kind",
                    quoted(one),
                    quoted(other)
                )),
                Doubt::Strays(kind, strays) => notes.push(format!(
                    "{name} stays text: it holds {kind}, but also {}",
                    listed(strays, MOST_EXAMPLES)
                )),
            }
        }
        let staying = |columns: &[&String]| {
            let verb = if columns.len() == 1 { "stays" } else { "stay" };
            format!("{} {verb} text", listed(columns, MOST_NAMED))
        };
        for (doubts, question) in [
            (
                orders,
                "can be read as two dates; say which with --day-first or --month-first",
            ),
            (
                marks,
                "can be read in two ways; say which with --decimal-point or --decimal-comma",
            ),
            (centuries, "does not show its century"),
        ] {
            if let Some((_, example)) = doubts.first() {
                let columns = Vec::from_iter(doubts.iter().map(|&(column, _)| column));
                notes.push(format!(
                    "{}, as {} {question}",
                    staying(&columns),
                    quoted(example)
                ));
            }
        }
        if !identifiers.is_empty() {
            notes.push(format!(
                "{}, as identifiers and codes do",
                staying(&identifiers)
            ));
        }
        notes
    }

    fn on_spellings(&self) -> Option<String> {
        let example = |[column, text, value]: &[String; 3]| {
            format!("{} as {value} in {}", quoted(text), printable(column))
        };
        let mut parts = Vec::from_iter(self.unusual.iter().take(MOST_EXAMPLES).map(example));
        let more = Vec::from_iter(
            self.unusual
                .iter()
                .skip(MOST_EXAMPLES)
                .map(|[column, ..]| column),
        );
        match more.len() {
            0 => {}
            1..=MOST_NAMED => parts.push(format!("likewise {}", listed(&more, MOST_NAMED))),
            count => parts.push(format!("likewise {} more columns", number(count))),
        }
        if !self.nulls.is_empty() {
            parts.push(format!("{} as null", listed(&self.nulls, MOST_NAMED)));
        }
        (!parts.is_empty())
            .then(|| format!("read {}; --text keeps a column as it is", parts.join(", ")))
    }
}
