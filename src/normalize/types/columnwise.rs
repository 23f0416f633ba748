//! Types for a table that stays in an engine, which hands over one column's distinct values at a time.
//!
//! The values come commonest first, since of equals the first spelling stands for the others.
//! What one column shows of another's conventions is taken from a sample.

use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray};

use super::notes::Notes;
use super::reading::{Conventions, Doubt, Reading, Texts};
use super::spellings::{self, TypedColumn};
use super::{Formats, TypeOptions, ValueType, null_words, open_texts, read_column, texts_of};
use crate::Result;
use crate::normalize::rows::from_array;
use crate::table::Relation;
use crate::text::quoted;

pub(crate) struct ColumnwiseTyping {
    sample: Relation,
    options: TypeOptions,
    conventions: Conventions,
    /// For each column of the sample that has been read, its type without its values.
    columns: Vec<Option<TypedColumn>>,
    doubts: Vec<(String, Doubt)>,
    notes: Vec<String>,
}

impl ColumnwiseTyping {
    /// `delimiter` is that of a text file.
    pub fn new(sample: &Relation, delimiter: Option<u8>, options: &TypeOptions) -> Result<Self> {
        let texts = open_texts(sample, options)?;
        Ok(Self {
            conventions: super::conventions(sample, &texts, delimiter, options),
            columns: texts.iter().map(|_| None).collect(),
            sample: sample.clone(),
            options: options.clone(),
            doubts: Vec::new(),
            notes: Vec::new(),
        })
    }

    pub fn width(&self) -> usize {
        self.sample.width()
    }

    /// The columns that the sample does not show to be text.
    pub fn candidates(&self) -> Result<Vec<usize>> {
        let texts = open_texts(&self.sample, &self.options)?;
        let is_open = |&index: &usize| {
            let name = self.sample.column(index).name();
            texts[index].is_some_and(|texts| {
                Texts::all(name, texts).filled.is_empty()
                    || !matches!(read_column(name, texts, &self.conventions), Reading::Text)
            })
        };
        Ok((0..texts.len()).filter(is_open).collect())
    }

    /// For each of a column's `distinct` texts: the text, its value, and whether another spelling
    /// stands for it. `None` if the column stays text.
    pub fn read(
        &mut self,
        index: usize,
        distinct: &Relation,
        has_times_of_day: bool,
    ) -> Result<Option<Relation>> {
        let name = self.sample.column(index).name();
        let column = distinct.column(0).renamed(name);
        let typed = match texts_of(&column).map(|texts| read_column(name, texts, &self.conventions))
        {
            Some(Reading::Typed(typed)) => typed,
            Some(Reading::Doubtful(doubt)) => {
                self.doubts.push((name.into(), doubt));
                return Ok(None);
            }
            _ => return Ok(None),
        };
        if typed.value_type == ValueType::Time && !has_times_of_day {
            let note = "stays text, as the engine has no type for times of day";
            self.notes.push(format!("{} {note}", quoted(name)));
            return Ok(None);
        }
        let mut typed = TypedColumn::new(&column, typed)?;
        let mut is_rare = std::mem::take(&mut typed.is_rare);
        is_rare.resize(column.distinct(), false);
        let is_rare: ArrayRef = Arc::new(BooleanArray::from(is_rare));
        let mapping = Relation::new(vec![
            column.renamed("text"),
            typed.typed.renamed("value"),
            from_array("is_rare", &is_rare)?,
        ])?;
        (typed.text, typed.typed) = (typed.text.take(&[])?, typed.typed.take(&[])?);
        self.columns[index] = Some(typed);
        Ok(Some(mapping))
    }

    /// The words for null in a text file's column that stays text. All candidates must have been read.
    pub fn null_words(&self, index: usize) -> Result<Vec<String>> {
        let nulls = Notes::new(&self.columns, Vec::new()).nulls;
        let words = null_words(&nulls, open_texts(&self.sample, &self.options)?[index]);
        Ok(words.into_iter().map(String::from).collect())
    }

    /// Records which of those words, or empty text, the column has.
    pub fn read_nulls(&mut self, index: usize, found: &[String]) -> Result<()> {
        let (name, words) = (self.sample.column(index).name(), self.null_words(index)?);
        let found = Relation::from_texts([(name, found.iter().map(Some).collect())].into_iter())?;
        let words = Vec::from_iter(words.iter().map(|word| &**word));
        self.columns[index] = Some(TypedColumn::of_text(found.column(0), &words)?);
        Ok(())
    }

    /// The formats, without the respelled rows; and notes.
    pub fn finish(&self) -> Result<(Formats, Vec<String>)> {
        let notes = Notes::new(&self.columns, self.doubts.clone()).worded();
        Ok((
            spellings::formats(&self.sample.take(&[])?, &self.columns)?,
            [notes, self.notes.clone()].concat(),
        ))
    }
}
