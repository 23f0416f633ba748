//! Sums that the flat table inflates, by holding a row of a component several times.

use super::facts::profile::{Kind, Profile, text_of};
use crate::message::flag;
use crate::read::column_list;
use crate::search::Split;
use crate::table::Column;
use crate::value::{DecimalMark, Meaning, Quantity, is_placeholder};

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
/// The lists `filled` name columns that were filled down, whose repeats the user's table never had.
pub(crate) fn inflated_sums(split: &Split, filled: &[String]) -> Vec<InflatedSum> {
    let (input, parts) = (&split.table, &split.parts);
    let find = |name: String| {
        input
            .find_columns(&[name], flag("fill_down"))
            .unwrap_or_default()
    };
    let filled = input.names_of(&Vec::from_iter(
        column_list(filled, input).into_iter().flat_map(find),
    ));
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
                && !filled.iter().any(|name| name == column.name())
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
    let texts =
        Vec::from_iter((0..column.distinct().min(256) as u32).map(|code| text_of(column, code)));
    let mark = DecimalMark::likeliest(texts.iter().map(String::as_str));
    let has_cents =
        |text: &String| Quantity::read(text, mark).is_some_and(|amount| amount.decimals == 2);
    texts
        .iter()
        .all(|text| is_placeholder(text) || has_cents(text))
}

/// The sum, and the most decimals that a value has.
fn sum(column: &Column) -> (f64, usize) {
    let Ok(texts) = column.dictionary().spelled(false) else {
        return (0.0, 0);
    };
    let mark = DecimalMark::likeliest(texts.iter().flatten());
    let (mut total, mut decimals) = (0.0, 0);
    for (text, &rows) in texts.iter().flatten().zip(column.groups().sizes()) {
        if let Some(amount) = Quantity::read(text, mark) {
            total += amount.to_f64() * f64::from(rows);
            decimals = decimals.max(amount.decimals);
        }
    }
    (total, decimals as usize)
}
