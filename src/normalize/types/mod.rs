//! Giving text its types, in a way that can be undone.
//!
//! 1. `reading` takes each column's distinct values for numbers, dates or truth values, if all are.
//!    What a column leaves open, the user or the other columns may settle. Otherwise it stays text.
//!    A type that a schema has `declared` is not sought: the values fit it, or the run stops.
//! 2. The column gets a `format`, which prints most values as the input has them.
//! 3. `spellings` lists the other values' texts. Where a value has several, the commonest stands
//!    for it, and the rows with another are kept aside as they were.
//!
//! Invariant: [`Respelling`] turns the typed table back into the input, text for text.

mod choices;
mod columnwise;
mod dates;
mod declared;
mod format;
mod notes;
mod numbers;
mod reading;
mod respell;
mod spellings;
mod value_type;

use arrow::array::{Array, AsArray, LargeStringArray};
use rayon::prelude::*;

use self::choices::Choices;
pub(crate) use self::columnwise::ColumnwiseTyping;
pub(crate) use self::declared::{ColumnType, TypeName};
pub(crate) use self::format::ColumnFormat;
use self::notes::Notes;
use self::reading::{Conventions, Reading, Texts, Unfit, is_missing};
pub(crate) use self::respell::Respelling;
use self::spellings::TypedColumn;
pub(crate) use self::value_type::ValueType;
use crate::message::flag;
use crate::table::{Column, Relation};
use crate::text::listed;
use crate::value::date::DateOrder;
use crate::value::{DecimalMark, is_code_among, is_placeholder};
use crate::{Progress, Result};

/// What the user says about types.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeOptions {
    pub text: Vec<String>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub declared: Vec<ColumnType>,
    /// The first rows, which are those of earlier loads.
    pub earlier_rows: usize,
    pub earlier_formats: Vec<ColumnFormat>,
}

impl TypeOptions {
    fn note_if_overruled(&self) -> Option<String> {
        let formats = self.earlier_formats.iter();
        let overruling = formats.filter(|format| {
            format
                .choices
                .contradict(self.decimal_mark, self.date_order)
        });
        let names = Vec::from_iter(overruling.map(|format| &format.column));
        (!names.is_empty()).then(|| format!("read {} as the earlier loads did, and not with the decimal mark or date order that was given", listed(&names, 5)))
    }
}

/// What it takes to give the input's text back.
#[derive(Clone, Debug)]
pub(crate) struct Formats {
    pub columns: Vec<ColumnFormat>,
    /// Texts that their column's format does not print: `column`, `value` and `text`.
    pub spellings: Option<Relation>,
    /// The input's rows that hold a value in another spelling than its commonest.
    pub respelled: Option<Relation>,
}

/// A table in two forms, with the same codes.
pub(super) struct Typing {
    /// Each value in its commonest spelling, and null as empty text. The search works on this.
    pub text: Relation,
    typed: Relation,
    pub formats: Formats,
    pub notes: Vec<String>,
}

fn texts_of(column: &Column) -> Option<&LargeStringArray> {
    // JSON and the like are text with a type of their own.
    let values = column.dictionary();
    let is_plain = values.field().extension_type_name().is_none() && values.order().is_none();
    values.values().as_string_opt().filter(|_| is_plain)
}

/// Whether `normalize` would make numbers or dates of this text column, by a sample of its values.
pub(crate) fn may_be_typed(column: &Column) -> bool {
    let read = |texts| Texts::sample(column.name(), texts).read(&Conventions::default());
    match texts_of(column).map(read) {
        Some(Reading::Typed(typed)) => typed.value_type != ValueType::Boolean,
        Some(Reading::Doubtful(doubt)) => {
            matches!(
                doubt,
                reading::Doubt::DateOrder(_) | reading::Doubt::DecimalMark(_)
            )
        }
        _ => false,
    }
}

impl Typing {
    /// `delimiter` is that of a text file, which has no null of its own.
    pub fn new(
        input: &Relation,
        delimiter: Option<u8>,
        options: &TypeOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let texts = open_texts(input, options)?;
        let conventions = conventions(input, &texts, delimiter, options);
        let declared =
            foldhash::HashMap::from_iter(options.declared.iter().map(|own| (&*own.column, own)));
        let read = |(column, texts): (&Column, &Option<&LargeStringArray>)| {
            progress.check()?;
            if let Some(declared) = declared.get(column.name()) {
                return Ok((
                    read_declared(column, declared, &conventions, options)?,
                    None,
                ));
            }
            let reading = texts.map(|texts| read_column(column.name(), texts, &conventions));
            Ok(match reading {
                Some(Reading::Typed(typed)) => (Some(TypedColumn::new(column, typed)?), None),
                Some(Reading::Doubtful(doubt)) => (None, Some((column.name().into(), doubt))),
                _ => (None, None),
            })
        };
        let found: Result<Vec<_>> = input.columns().par_iter().zip(&texts).map(read).collect();
        let (mut columns, doubts): (Vec<_>, Vec<_>) = found?.into_iter().unzip();

        let notes = Notes::new(&columns, doubts.into_iter().flatten().collect());
        for (index, column) in columns.iter_mut().enumerate() {
            if column.is_none() && delimiter.is_some() {
                let words = match declared.get(input.column(index).name()) {
                    Some(declared) => Vec::from_iter(declared.nulls.iter().map(|word| &**word)),
                    None => null_words(&notes.nulls, texts[index]),
                };
                *column = Some(TypedColumn::of_text(input.column(index), &words)?);
            }
        }
        let form = |pick: fn(&TypedColumn) -> &Column| {
            let pairs = columns.iter().zip(input.columns());
            Relation::new(
                pairs
                    .map(|(typed, given)| typed.as_ref().map_or(given, pick).clone())
                    .collect(),
            )
        };
        Ok(Self {
            text: form(|column| &column.text)?,
            typed: form(|column| &column.typed)?,
            formats: spellings::formats(input, &columns)?,
            notes: [notes.worded(), Vec::from_iter(options.note_if_overruled())].concat(),
        })
    }

    /// Some rows and columns of [`text`](Self::text), with their types. `source` names the column
    /// whose values one has. Those with none stay as they are.
    pub fn typed(
        &self,
        table: &Relation,
        source: impl Fn(&str) -> String + Sync,
    ) -> Result<Relation> {
        let positions =
            foldhash::HashMap::from_iter(self.text.columns().iter().map(Column::name).zip(0..));
        let formats = self
            .formats
            .columns
            .iter()
            .map(|format| (&*format.column, format.value_type));
        let types = foldhash::HashMap::from_iter(formats);
        table.map_columns(|column| {
            let name = source(column.name());
            match types.get(&*name) {
                None => Ok(column.clone()),
                Some(ValueType::Text) => Ok(spellings::with_null(column)),
                Some(_) => {
                    let forms = [&self.text, &self.typed]
                        .map(|form| form.column(positions[&*name]).dictionary());
                    column.translated(forms[0], forms[1])
                }
            }
        })
    }

    /// `rows`, which have the columns and the texts of `input`, as [`text`](Self::text) would have them.
    pub fn as_searched(&self, rows: &Relation, input: &Relation) -> Result<Relation> {
        let columns = rows
            .columns()
            .iter()
            .zip(input.columns().iter().zip(self.text.columns()));
        let respelled = |(own, (given, searched)): (&Column, (&Column, &Column))| {
            let (Some(texts), Some(usual)) = (texts_of(own), texts_of(searched)) else {
                return Ok(own.clone());
            };
            let codes = given.dictionary().union(own.dictionary())?.1;
            let text = |(text, code): (_, u32)| match given.groups().first_rows().get(code as usize)
            {
                Some(&row) => {
                    let code = searched.codes().get(row as usize) as usize;
                    usual.is_valid(code).then(|| usual.value(code))
                }
                None => text,
            };
            own.with_texts(texts.iter().zip(codes).map(text).collect())
        };
        Relation::new(columns.map(respelled).collect::<Result<_>>()?)
    }

    /// Whether a column of [`text`](Self::text) could be given `value`. A typed one takes only what it has.
    pub fn admits(&self, name: &str, value: &str) -> bool {
        let is_typed =
            |format: &ColumnFormat| format.column == name && format.value_type != ValueType::Text;
        let mut columns = self
            .text
            .columns()
            .iter()
            .filter(|column| column.name() == name);
        !self.formats.columns.iter().any(is_typed)
            || columns.any(|column| {
                texts_of(column).is_some_and(|texts| texts.iter().any(|text| text == Some(value)))
            })
    }
}

/// Those of `nulls` that are null in a column of `texts`. A program that writes NA among numbers writes it among words too.
fn null_words<'a>(nulls: &'a [String], texts: Option<&LargeStringArray>) -> Vec<&'a str> {
    let is_null = |word: &&str| {
        is_placeholder(word)
            && texts.is_some_and(|texts| !is_code_among(word, texts.iter().flatten()))
    };
    nulls.iter().map(|word| &**word).filter(is_null).collect()
}

/// The texts of each column that may be given a type.
fn open_texts<'a>(
    input: &'a Relation,
    options: &TypeOptions,
) -> Result<Vec<Option<&'a LargeStringArray>>> {
    let kept = input.find_columns(&options.text, flag("text"))?;
    let columns = input.columns().iter().enumerate();
    Ok(Vec::from_iter(columns.map(|(index, column)| {
        texts_of(column).filter(|_| !kept.contains(&index))
    })))
}

/// `None` if the column has the type already.
fn read_declared(
    column: &Column,
    declared: &ColumnType,
    conventions: &Conventions,
    options: &TypeOptions,
) -> Result<Option<TypedColumn>> {
    const REMEDY: &str =
        "correct the input, or give the column another type under [types] in the schema";
    let (earlier_rows, mut formats) = (options.earlier_rows, options.earlier_formats.iter());
    let earlier = formats.find(|format| format.column == column.name());
    let earlier = earlier.map_or_else(Choices::default, |format| format.choices.clone());
    earlier.check(declared)?;
    let (texts, value_type) = match (texts_of(column), &declared.name) {
        (_, name) if name.is_that_of(column) => return Ok(None),
        (Some(texts), &TypeName::Value(value_type)) => (texts, value_type),
        _ => {
            return Err(declared.misfit(
                column,
                &Vec::from_iter(0..column.distinct() as u32),
                earlier_rows,
                REMEDY,
            ));
        }
    };
    let (positions, remedy) = match Texts::all(column.name(), texts).read_as(
        value_type,
        declared,
        &earlier,
        conventions,
    ) {
        Ok(typed) => return TypedColumn::new(column, typed).map(Some),
        Err(Unfit::Strays(positions)) => (positions, REMEDY.into()),
        Err(Unfit::Open(position, field)) => (
            vec![position],
            format!(
                "it can be read in two ways: say which in the schema, as in {{ type = \"{value_type}\", {field} }}"
            ),
        ),
    };
    let filled = Vec::from_iter(
        (0..)
            .zip(texts)
            .filter(|&(_, text)| !is_missing(text))
            .map(|(code, _)| code),
    );
    let codes = Vec::from_iter(positions.into_iter().map(|position| filled[position]));
    Err(declared.misfit(column, &codes, earlier_rows, &remedy))
}

/// A sample spares a column of words the reading of all its values.
fn read_column(name: &str, texts: &LargeStringArray, conventions: &Conventions) -> Reading {
    let sample = Texts::sample(name, texts);
    match sample.mostly(|text| text.len() <= 64) || sample.filled.is_empty() {
        true => Texts::all(name, texts).read(conventions),
        false => Reading::Text,
    }
}

fn conventions(
    input: &Relation,
    texts: &[Option<&LargeStringArray>],
    delimiter: Option<u8>,
    options: &TypeOptions,
) -> Conventions {
    let shown = |(column, texts): (&Column, &Option<&LargeStringArray>)| {
        let sample = Texts::sample(column.name(), (*texts)?);
        Some((
            dates::evident_orders(&sample),
            numbers::evident_mark(&sample),
        ))
    };
    let (orders, marks): (Vec<_>, Vec<_>) = input
        .columns()
        .par_iter()
        .zip(texts)
        .filter_map(shown)
        .unzip();
    Conventions {
        given_order: options.date_order,
        given_mark: options.decimal_mark,
        orders: orders.concat(),
        marks: marks.into_iter().flatten().collect(),
        has_semicolons: delimiter == Some(b';'),
    }
}
