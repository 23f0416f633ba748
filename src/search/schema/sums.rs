//! Sums that the flat table inflates, by holding a row of a component several times.

use super::kind::{Kind, Profile, quantity_in, text_of};
use super::names::Meaning;
use crate::factor::Part;
use crate::table::{Column, Relation};

/// A column whose sum over the flat table is not its true sum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InflatedSum {
    /// The column.
    pub column: String,
    /// The position of its component.
    pub component: usize,
    /// Its sum over the input.
    pub flat: f64,
    /// Its sum over the component.
    pub actual: f64,
    /// The most digits that its values have after the point.
    pub decimals: usize,
}

/// Those named as amounts, or failing any, those that look like money. Identifiers, years, prices and rates are not additive.
pub(crate) fn inflated_sums(input: &Relation, parts: &[Part]) -> Vec<InflatedSum> {
    let mut sums = Vec::new();
    for (component, part) in parts
        .iter()
        .enumerate()
        .filter(|(_, part)| part.table.rows() < input.rows())
    {
        let is_foreign = |name: &str| {
            parts
                .iter()
                .any(|other| other.identifier().iter().any(|key| key == name))
        };
        for column in part
            .table
            .columns()
            .iter()
            .filter(|column| column.distinct() > 1 && !is_foreign(column.name()))
        {
            let profile = Profile::of(column);
            let is_named = profile.name.meaning == Meaning::Amount;
            let may_add = profile.kind == Kind::Measurement
                && (is_named || (profile.name.meaning == Meaning::Unknown && is_money(column)));
            let whole = input
                .columns()
                .iter()
                .find(|whole| whole.name() == column.name());
            let Some(whole) = whole.filter(|_| may_add) else {
                continue;
            };
            let ((flat, _), (actual, decimals)) = (sum(whole), sum(column));
            if (flat - actual).abs() > 1e-9 * actual.abs() {
                sums.push((
                    !is_named,
                    InflatedSum {
                        column: column.name().into(),
                        component,
                        flat,
                        actual,
                        decimals,
                    },
                ));
            }
        }
    }
    if sums.iter().any(|(is_guessed, _)| !is_guessed) {
        sums.retain(|(is_guessed, _)| !is_guessed);
    }
    sums.into_iter().map(|(_, sum)| sum).collect()
}

/// Without a name to go by, money is known by always having two decimals.
fn is_money(column: &Column) -> bool {
    let has_cents = |text: String| {
        text.is_empty()
            || text
                .trim_end_matches(|c: char| !c.is_ascii_digit())
                .rsplit_once(['.', ','])
                .is_some_and(|(_, cents)| cents.len() == 2)
    };
    (0..column.distinct().min(256) as u32)
        .map(|code| text_of(column, code))
        .all(has_cents)
}

fn sum(column: &Column) -> (f64, usize) {
    let (mut total, mut decimals) = (0.0, 0);
    for (code, &rows) in (0..).zip(column.groups().sizes()) {
        let text = text_of(column, code);
        if let Some(number) = quantity_in(&text) {
            total += number * f64::from(rows);
            let fraction = text
                .rsplit_once(['.', ','])
                .map_or("", |(_, fraction)| fraction);
            decimals = decimals.max(fraction.bytes().take_while(u8::is_ascii_digit).count());
        }
    }
    (total, decimals)
}
