//! What the distinct values of a text column are, taken together.

use arrow::array::{Array, LargeStringArray};

use super::Choices;
use super::declared::ColumnType;
use super::value_type::{Value, ValueType};
use super::{dates, numbers};
use crate::value::date::DateOrder;
use crate::value::{DecimalMark, Name, is_missing_mark};

const SAMPLE: usize = 256;

/// A column with up to this many unreadable values, or this share of them, is worth a note.
const FEW_STRAYS: usize = 3;
const VALUES_PER_STRAY: usize = 10;

/// How to take what a column's own values leave open.
#[derive(Clone, Debug, Default)]
pub(super) struct Conventions {
    /// As the user gave them.
    pub given_order: Option<DateOrder>,
    pub given_mark: Option<DecimalMark>,
    /// As the table's columns show them: the order for each mark between the parts of a date.
    pub orders: Vec<(char, DateOrder)>,
    pub marks: Vec<DecimalMark>,
    /// Whether the file's fields are parted by semicolons, as where the comma is the decimal mark.
    pub has_semicolons: bool,
}

/// The only item, if all are equal.
pub(super) fn unanimous<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|item| item == first).then_some(first)
}

/// A column's values that are not missing.
pub(super) struct Texts<'a> {
    pub name: Name,
    pub filled: Vec<&'a str>,
}

/// Values of one type, in the order of [`Texts::filled`].
pub(super) struct Typed {
    pub choices: Choices,
    pub value_type: ValueType,
    pub format: String,
    pub offset: i32,
    pub values: Vec<Value>,
    /// Whether other programs would read the text as the same values.
    pub is_plain: bool,
}

/// Why a column that looks like numbers or dates stays text.
#[derive(Clone)]
pub(super) enum Doubt {
    Identifier,
    /// With a value that shows it.
    DateOrder(String),
    DecimalMark(String),
    Century(String),
    /// Two values that are not of one kind, such as amounts in two currencies.
    Mixed([String; 2]),
    /// What most values are, and those that are not.
    Strays(&'static str, Vec<String>),
}

/// Why a column cannot have its declared type. Positions are among [`Texts::filled`].
pub(super) enum Unfit {
    Strays(Vec<usize>),
    /// A text has two readings, and this field of a declaration would choose one.
    Open(usize, &'static str),
}

pub(super) enum Reading {
    Text,
    Doubtful(Doubt),
    Typed(Typed),
}

pub(super) fn is_missing(text: Option<&str>) -> bool {
    text.is_none_or(is_missing_mark)
}

impl<'a> Texts<'a> {
    pub fn all(name: &str, texts: &'a LargeStringArray) -> Self {
        Self {
            name: Name::new(name),
            filled: Vec::from_iter(texts.iter().filter(|&text| !is_missing(text)).flatten()),
        }
    }

    /// Evenly spaced values.
    pub fn sample(name: &str, texts: &'a LargeStringArray) -> Self {
        let codes = (0..texts.len()).step_by(texts.len().div_ceil(SAMPLE).max(1));
        let texts = codes.map(|code| texts.is_valid(code).then(|| texts.value(code)));
        Self {
            name: Name::new(name),
            filled: Vec::from_iter(texts.filter(|&text| !is_missing(text)).flatten()),
        }
    }

    pub fn spaced(&self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        let step = self.filled.len().div_ceil(SAMPLE).max(1);
        self.filled.iter().copied().enumerate().step_by(step)
    }

    /// Whether at least half of a sample passes `test`.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        let passing = self.spaced().filter(|(_, text)| test(text)).count();
        passing > 0 && 2 * passing >= self.spaced().count()
    }

    /// The reading of a column in which the values at `positions` are not `kind`.
    pub fn with_strays(
        &self,
        kind: &'static str,
        positions: impl Iterator<Item = usize>,
    ) -> Reading {
        let strays = Vec::from_iter(positions.map(|position| self.filled[position].to_owned()));
        let few = FEW_STRAYS.max(self.filled.len() / VALUES_PER_STRAY);
        match strays.len() <= few && 2 * strays.len() < self.filled.len() {
            true => Reading::Doubtful(Doubt::Strays(kind, strays)),
            false => Reading::Text,
        }
    }

    pub fn read(&self, conventions: &Conventions) -> Reading {
        let truths = self.truth_values().ok().filter(|_| !self.filled.is_empty());
        (truths.map(Reading::Typed))
            .or_else(|| dates::read(self, conventions))
            .or_else(|| numbers::read(self, conventions))
            .unwrap_or(Reading::Text)
    }

    /// The values as a type other than text.
    pub fn read_as(
        &self,
        value_type: ValueType,
        declared: &ColumnType,
        earlier: &Choices,
        conventions: &Conventions,
    ) -> Result<Typed, Unfit> {
        match value_type {
            ValueType::Text | ValueType::Boolean => self.truth_values().map_err(|first| {
                let strays =
                    (first..self.filled.len()).filter(|&at| truth_value(self.filled[at]).is_none());
                Unfit::Strays(strays.collect())
            }),
            ValueType::Integer | ValueType::Decimal { .. } | ValueType::Double => numbers::read_as(
                self,
                value_type,
                declared.decimal_mark.or(earlier.decimal_mark()),
                conventions,
            ),
            _ => dates::read_as(self, value_type, declared.date_order, earlier, conventions),
        }
    }

    /// The error is the position of the first text that is none.
    fn truth_values(&self) -> Result<Typed, usize> {
        let values = (0_usize..)
            .zip(&self.filled)
            .map(|(at, text)| truth_value(text).ok_or(at));
        let format = match self.filled.first().map(|text| text.trim()) {
            Some("TRUE" | "FALSE") => "TRUE/FALSE",
            Some("True" | "False") => "True/False",
            _ => "true/false",
        };
        Ok(Typed {
            choices: Choices::default(),
            value_type: ValueType::Boolean,
            format: format.into(),
            offset: 0,
            values: values.collect::<Result<_, _>>()?,
            is_plain: true,
        })
    }
}

fn truth_value(text: &str) -> Option<Value> {
    let is_it = |word: &&str| text.trim().eq_ignore_ascii_case(word);
    Some(["false", "true"].iter().position(is_it)? as Value)
}

/// All the `items`, or else the positions of those that are `None`.
pub(super) fn all_or_strays<T>(items: impl Iterator<Item = Option<T>>) -> Result<Vec<T>, Unfit> {
    let (mut all, mut strays) = (Vec::new(), Vec::new());
    for (position, item) in items.enumerate() {
        strays.extend(item.is_none().then_some(position));
        all.extend(item);
    }
    strays
        .is_empty()
        .then_some(all)
        .ok_or(Unfit::Strays(strays))
}
