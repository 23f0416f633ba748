//! How a column's texts were read where they could be read in two ways.
//!
//! Invariant: an append makes the same choices, so no earlier row gets another value.

use serde::{Deserialize, Serialize};

use super::ColumnType;
use crate::read::is_default;
use crate::text::quoted;
use crate::value::DecimalMark;
use crate::value::date::DateOrder;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Choices {
    #[serde(skip_serializing_if = "is_default")]
    decimal_mark: Option<char>,
    /// The separators of the dates that start with their day.
    #[serde(skip_serializing_if = "is_default")]
    day_first: String,
    #[serde(skip_serializing_if = "is_default")]
    month_first: String,
}

impl Choices {
    pub(super) fn of_number(mark: Option<DecimalMark>) -> Self {
        Self {
            decimal_mark: mark.map(DecimalMark::character),
            ..Self::default()
        }
    }

    pub(super) fn of_dates(orders: impl Iterator<Item = (char, DateOrder)>) -> Self {
        let mut choices = Self::default();
        for (separator, order) in orders {
            match order {
                DateOrder::DayFirst => choices.day_first.push(separator),
                DateOrder::MonthFirst => choices.month_first.push(separator),
            }
        }
        choices
    }

    pub(super) fn decimal_mark(&self) -> Option<DecimalMark> {
        (DecimalMark::BOTH.into_iter()).find(|mark| self.decimal_mark == Some(mark.character()))
    }

    pub(super) fn orders(&self) -> impl Iterator<Item = (char, DateOrder)> {
        let separators = [&self.day_first, &self.month_first].into_iter();
        (separators.zip([DateOrder::DayFirst, DateOrder::MonthFirst]))
            .flat_map(|(separators, order)| separators.chars().map(move |own| (own, order)))
    }

    pub(super) fn contradict(&self, mark: Option<DecimalMark>, order: Option<DateOrder>) -> bool {
        let lacks = |order| self.orders().count() > 0 && self.orders().all(|own| own.1 != order);
        order.is_some_and(lacks) || mark.zip(self.decimal_mark()).is_some_and(|(a, b)| a != b)
    }

    /// Refuses a schema that would read the earlier rows in another way.
    pub(super) fn check(&self, declared: &ColumnType) -> Result<()> {
        if !self.contradict(declared.decimal_mark, declared.date_order) {
            return Ok(());
        }
        let cause = format!(
            "the schema would give the earlier rows of {} other values",
            quoted(&declared.column)
        );
        Err(Error::new(ErrorKind::Usage, cause)
            .remedy("undo the edit under [types], or normalize all the inputs anew"))
    }
}
