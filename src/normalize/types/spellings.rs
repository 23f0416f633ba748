//! From text to typed values: one spelling stands for each value, and the others are recorded.

use std::cmp::Reverse;
use std::sync::Arc;

use arrow::array::{Array, AsArray, LargeStringArray};
use arrow::datatypes::DataType;
use foldhash::HashMap;

use super::Choices;
use super::Formats;
use super::format::{ColumnFormat, Printer};
use super::reading::{Typed, is_missing};
use super::value_type::{Value, ValueType};
use crate::Result;
use crate::table::{Column, Relation};

pub(super) const SPELLINGS_COLUMNS: [&str; 3] = ["column", "value", "text"];

pub(super) struct TypedColumn {
    /// With the same codes, one for each value.
    pub text: Column,
    pub typed: Column,
    format: ColumnFormat,
    /// A value as CSV holds it, and a text of it. The first text of a value is its commonest.
    spellings: Vec<[Option<String>; 2]>,
    /// For each of the input's codes, whether another spelling stands for it. Empty if none does.
    pub is_rare: Vec<bool>,
    /// The words that became null.
    pub null_words: Vec<String>,
    /// The column, a text and its value, if the spelling is unusual.
    pub example: Option<[String; 3]>,
}

fn text_at(texts: &LargeStringArray, code: u32) -> Option<&str> {
    texts
        .is_valid(code as usize)
        .then(|| texts.value(code as usize))
}

/// A column in which the commonest of equal values' spellings stands for them all.
struct Merged {
    column: Column,
    /// For each of its codes, the input's.
    sources: Vec<u32>,
    /// The input's codes that are gone, each after the one that stands for it.
    rarer: Vec<[u32; 2]>,
}

impl Merged {
    /// Each of `classes` has the codes of one value, and more than one.
    fn new(column: &Column, classes: impl Iterator<Item = Vec<u32>>) -> Result<Self> {
        let (groups, mut rarer) = (column.groups(), Vec::new());
        for mut class in classes {
            class.sort_by_key(|&code| (Reverse(groups.sizes()[code as usize]), code));
            rarer.extend(class[1..].iter().map(|&code| [class[0], code]));
        }
        let mut usual = Vec::from_iter(0..column.distinct() as u32);
        if rarer.is_empty() {
            return Ok(Self {
                column: column.clone(),
                sources: usual,
                rarer,
            });
        }
        rarer.sort_unstable();
        rarer
            .iter()
            .for_each(|&[kept, gone]| usual[gone as usize] = kept);
        let usual_at = |row: usize| usual[column.codes().get(row) as usize];
        let rows = (0..groups.rows()).map(|row| groups.first_rows()[usual_at(row) as usize]);
        let merged = column.take(&Vec::from_iter(rows))?;
        let sources = merged
            .groups()
            .first_rows()
            .iter()
            .map(|&row| usual_at(row as usize));
        Ok(Self {
            sources: sources.collect(),
            column: merged,
            rarer,
        })
    }

    fn is_rare(&self, codes: usize) -> Vec<bool> {
        let mut is_rare = vec![false; if self.rarer.is_empty() { 0 } else { codes }];
        self.rarer
            .iter()
            .for_each(|&[_, gone]| is_rare[gone as usize] = true);
        is_rare
    }

    /// The column with empty text at the code `null`.
    fn with_empty(&self, null: Option<usize>) -> Column {
        let values = self.column.dictionary();
        let texts: &LargeStringArray = values.values().as_string();
        let Some(null) = null.filter(|&null| text_at(texts, null as u32) != Some("")) else {
            return self.column.clone();
        };
        let text = |code| if code == null { "" } else { texts.value(code) };
        let texts = LargeStringArray::from_iter_values((0..texts.len()).map(text));
        (self.column).with_dictionary(values.with_values(DataType::Utf8, Arc::new(texts)))
    }
}

/// The codes of each value that has several.
fn classes_of(values: &[Option<Value>]) -> impl Iterator<Item = Vec<u32>> {
    let (mut first, mut classes) = (HashMap::default(), HashMap::<u32, Vec<u32>>::default());
    first.reserve(values.len());
    for (code, value) in (0..).zip(values) {
        let first = *first.entry(value).or_insert(code);
        if first != code {
            classes
                .entry(first)
                .or_insert_with(|| vec![first])
                .push(code);
        }
    }
    classes.into_values()
}

impl TypedColumn {
    pub fn new(column: &Column, typed: Typed) -> Result<Self> {
        let texts: &LargeStringArray = column.dictionary().values().as_string();
        let mut filled = typed.values.into_iter();
        let values = Vec::from_iter(
            texts
                .iter()
                .map(|text| (!is_missing(text)).then(|| filled.next())?),
        );
        let printer = Printer::new(typed.value_type, &typed.format, typed.offset);
        let (printer, mut printed) = (
            printer.expect("the format was made for the type"),
            String::new(),
        );
        let is_regular = Vec::from_iter(values.iter().zip(texts).map(|(value, text)| {
            value
                .inspect(|&value| printer.print(value, &mut printed))
                .is_some()
                && text == Some(&printed)
        }));
        // A value has one regular text, so equal values need an irregular one.
        let may_repeat = is_regular.iter().filter(|&&is_regular| !is_regular).count() > 1
            || values
                .iter()
                .zip(&is_regular)
                .any(|(value, is_regular)| value.is_some() && !is_regular);
        let merged = Merged::new(column, classes_of(if may_repeat { &values } else { &[] }))?;

        let kept = Vec::from_iter(merged.sources.iter().map(|&code| values[code as usize]));
        let null = kept.iter().position(Option::is_none);
        let dictionary = (merged.column.dictionary())
            .with_values(typed.value_type.data_type(), typed.value_type.array(&kept));
        let owned = |code: u32| text_at(texts, code).map(String::from);
        let irregular = merged.sources.iter().copied();
        let mut listed = Vec::from_iter(
            irregular.filter(|&code| !is_regular[code as usize] && values[code as usize].is_some()),
        );
        listed.extend(merged.rarer.iter().map(|&[usual, _]| usual));
        listed.sort_unstable();
        listed.dedup();
        listed.extend(merged.rarer.iter().map(|&[_, rare]| rare));
        let listed_values = Vec::from_iter(listed.iter().map(|&code| values[code as usize]));
        let shown = (dictionary.with_values(
            typed.value_type.data_type(),
            typed.value_type.array(&listed_values),
        ))
        .spelled(false)?;
        let spellings = (shown.iter().zip(&listed))
            .map(|(value, &code)| [value.map(String::from), owned(code)]);

        // The longest text shows the most of the format.
        let shown_codes = (0..kept.len().min(1 << 12))
            .rev()
            .filter(|&code| kept[code].is_some());
        let longest =
            shown_codes.max_by_key(|&code| texts.value(merged.sources[code] as usize).len());
        let example = longest.filter(|_| !typed.is_plain).and_then(|code| {
            Some([
                column.name().into(),
                owned(merged.sources[code])?,
                dictionary.show(code as u32)?,
            ])
        });
        let words = (0..).zip(&values).filter(|(_, value)| value.is_none());
        Ok(Self {
            spellings: spellings.collect(),
            text: merged.with_empty(null),
            typed: merged.column.with_dictionary(dictionary),
            format: ColumnFormat {
                column: column.name().into(),
                value_type: typed.value_type,
                format: typed.format,
                offset: typed.offset,
                null: null.map_or(Some(String::new()), |null| owned(merged.sources[null])),
                null_words: Vec::new(),
                choices: typed.choices,
            },
            is_rare: merged.is_rare(column.distinct()),
            null_words: words
                .filter_map(|(code, _)| owned(code))
                .filter(|word| !word.trim().is_empty())
                .collect(),
            example,
        })
    }

    /// A column of a text file that stays text. Empty text and the `placeholders` become null.
    pub fn of_text(column: &Column, placeholders: &[&str]) -> Result<Self> {
        let texts: &LargeStringArray = column.dictionary().values().as_string();
        let is_null = |text: &str| text.is_empty() || placeholders.contains(&text);
        let nulls = Vec::from_iter(
            (0..texts.len() as u32).filter(|&code| is_null(texts.value(code as usize))),
        );
        let merged = Merged::new(column, (nulls.len() > 1).then(|| nulls.clone()).into_iter())?;
        let null = merged.sources.iter().position(|code| nulls.contains(code));
        let text = merged.with_empty(null);
        let owned = |code: u32| text_at(texts, code).map(String::from);
        let usual = null.map(|null| merged.sources[null]);
        let listed = usual
            .filter(|_| nulls.len() > 1)
            .into_iter()
            .chain(merged.rarer.iter().map(|&[_, rare]| rare));
        Ok(Self {
            typed: with_null(&text),
            text,
            format: ColumnFormat {
                column: column.name().into(),
                value_type: ValueType::Text,
                format: String::new(),
                offset: 0,
                null: usual.map_or(Some(String::new()), owned),
                null_words: placeholders.iter().map(|&word| word.into()).collect(),
                choices: Choices::default(),
            },
            spellings: listed
                .map(|code| [Some(String::new()), owned(code)])
                .collect(),
            is_rare: merged.is_rare(column.distinct()),
            null_words: Vec::new(),
            example: None,
        })
    }
}

/// A column of text, with null for empty text.
pub(super) fn with_null(column: &Column) -> Column {
    let texts: &LargeStringArray = column.dictionary().values().as_string();
    let Some(null) = texts.offsets().lengths().position(|length| length == 0) else {
        return column.clone();
    };
    let (offsets, bytes, _) = texts.clone().into_parts();
    let validity = (0..texts.len()).map(|code| code != null).collect();
    let texts = Arc::new(LargeStringArray::new(offsets, bytes, Some(validity)));
    column.with_dictionary(column.dictionary().with_values(DataType::Utf8, texts))
}

/// `columns` has an entry for each of the input's, unless that keeps the type that it had.
pub(super) fn formats(input: &Relation, columns: &[Option<TypedColumn>]) -> Result<Formats> {
    let typed = || columns.iter().flatten();
    let entries = typed().flat_map(|column| {
        let name = Some(&*column.format.column);
        (column.spellings.iter())
            .map(move |[value, text]| [name, value.as_deref(), text.as_deref()])
    });
    let field = |index: usize| {
        (
            SPELLINGS_COLUMNS[index],
            LargeStringArray::from_iter(entries.clone().map(|entry| entry[index])),
        )
    };
    let spellings = Relation::from_texts((0..SPELLINGS_COLUMNS.len()).map(field))?;

    let with_rare = (columns.iter().zip(input.columns()))
        .filter_map(|(typed, given)| Some((&typed.as_ref()?.is_rare, given.codes())));
    let with_rare = Vec::from_iter(with_rare.filter(|(is_rare, _)| !is_rare.is_empty()));
    let is_respelled = |&row: &u32| {
        (with_rare.iter()).any(|(is_rare, codes)| is_rare[codes.get(row as usize) as usize])
    };
    let rows = Vec::from_iter((0..input.rows() as u32).filter(is_respelled));
    Ok(Formats {
        columns: typed().map(|column| column.format.clone()).collect(),
        spellings: (spellings.rows() > 0).then_some(spellings),
        respelled: (!rows.is_empty()).then(|| input.take(&rows)).transpose()?,
    })
}
