//! Recognising a total under the last row of a table.

use crate::table::Relation;
use crate::value::quantity_in;

const LABELS: &[&str] = &[
    "total",
    "totals",
    "totale",
    "totaal",
    "totalt",
    "totaux",
    "sum",
    "summe",
    "suma",
    "gesamt",
    "insgesamt",
    "overall",
    "razem",
    "итого",
    "合計",
    "合计",
];

pub(crate) const TOTAL_NOTE: &str =
    "the last row looks like a total; add --skip-last 1 to leave it out";

/// What the last row has that no row above it has.
#[derive(Default)]
pub(crate) struct TotalSigns {
    has_label: bool,
    has_blank: bool,
    has_sum: bool,
}

impl TotalSigns {
    pub fn of(table: &Relation) -> Self {
        let mut signs = Self::default();
        let Some(last) = table.rows().checked_sub(1).filter(|&last| last >= 2) else {
            return signs;
        };
        for column in table.columns() {
            let code = column.codes().get(last);
            if code as usize + 1 < column.distinct()
                || column.groups().first_row(code) as usize != last
            {
                continue;
            }
            let text_of = |code| column.dictionary().show(code).unwrap_or_default();
            let text = text_of(code).to_lowercase();
            signs.has_label |= text
                .split(|c: char| !c.is_alphabetic())
                .any(|word| LABELS.contains(&word));
            signs.has_blank |= text.trim().is_empty();
            if let Some(total) = quantity_in(&text).filter(|_| column.distinct() <= 1 << 16) {
                let amount = |(code, &rows): (u32, &u32)| {
                    quantity_in(&text_of(code)).unwrap_or(0.0) * f64::from(rows)
                };
                let sum: f64 = (0..code).zip(column.groups().sizes()).map(amount).sum();
                signs.has_sum |= (sum - total).abs() <= 1e-6 * total.abs();
            }
        }
        signs
    }

    /// Enough to mention where the row also spoils the answer.
    pub fn is_likely(&self) -> bool {
        self.has_label || (self.has_blank && self.has_sum)
    }

    /// Enough to mention in any case: a label alone may be a word in a comment.
    pub fn is_clear(&self) -> bool {
        self.is_likely() && (self.has_blank || self.has_sum)
    }
}
