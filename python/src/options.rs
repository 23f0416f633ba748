//! Keyword arguments, which arrive as JSON, as the library's options.

use std::path::PathBuf;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tabdecomp::text::quoted;
use tabdecomp::{
    Algorithm, Amount, Decisions, Design, Folder, Format, GridOptions, NormalizeOptions, Options,
    Ragged, ReadOptions, SqlDialect, Table, WriteOptions,
};

use crate::error::{Failure, Result};

pub fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    let wrong =
        |what: &str, error: serde_json::Error| Failure::Usage(format!("{what} is wrong: {error}"));
    // Through a value, so that the message has no place in JSON that the user never saw.
    let given: Value = serde_json::from_str(json).map_err(|error| wrong("an option", error))?;
    T::deserialize(&given).map_err(|error| {
        let fails_alone = |(name, value): &(&String, &Value)| {
            T::deserialize(json!({})).is_ok() && T::deserialize(json!({ *name: value })).is_err()
        };
        match given.as_object().into_iter().flatten().find(fails_alone) {
            Some((name, _)) => wrong(&format!("`{name}`"), error),
            None => wrong("an option", error),
        }
    })
}

/// `options`, with `method` applied if a value was given.
pub fn set<O, T>(options: O, given: Option<T>, method: impl Fn(O, T) -> O) -> O {
    given.into_iter().fold(options, method)
}

fn amount(option: &str, text: &Option<String>) -> Result<Option<Amount>> {
    let parsed = text.as_deref().map(str::parse).transpose();
    parsed.map_err(|error| Failure::Usage(format!("`{option}`: {error}")))
}

fn design(path: &Option<PathBuf>, text: &Option<String>) -> Result<Option<Design>> {
    match path {
        Some(path) => Ok(Some(Design::read(path)?)),
        None => Ok(text.as_deref().map(str::parse).transpose()?),
    }
}

/// Of two switches that exclude each other, whether the first is on; `None` if neither is.
fn either([(first, is_first), (second, is_second)]: [(&str, bool); 2]) -> Result<Option<bool>> {
    if is_first && is_second {
        return Err(Failure::Usage(format!(
            "`{first}` and `{second}` contradict each other"
        )));
    }
    Ok((is_first || is_second).then_some(is_first))
}

pub fn algorithm(name: &str) -> Result<Algorithm> {
    match name {
        "modfd" => Ok(Algorithm::ModFd),
        "modfd-recursive" => Ok(Algorithm::ModFdRecursive),
        "fd" => Ok(Algorithm::Fd),
        "gcd" => Ok(Algorithm::Gcd),
        _ => Err(Failure::Usage(format!(
            "there is no algorithm {}\n  help: choose modfd, modfd-recursive, fd or gcd",
            quoted(name)
        ))),
    }
}

/// A list of exact names, or one text with commas as on the command line.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum Columns {
    List(Vec<String>),
    Text(String),
}

impl Default for Columns {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl Columns {
    pub fn of(&self, table: &Table) -> Vec<String> {
        match self {
            Self::List(names) => names.clone(),
            Self::Text(text) => table.split_names(std::slice::from_ref(text)),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    delimiter: Option<String>,
    quote: Option<String>,
    escape: Option<String>,
    comment: Option<String>,
    encoding: Option<String>,
    no_headers: Option<bool>,
    skip_rows: Option<usize>,
    skip_last: Option<usize>,
    ragged: Option<Ragged>,
    keep_empty_rows: Option<bool>,
    trim: Option<bool>,
    sheet: Option<String>,
    fill_down: Option<Columns>,
    source_column: Option<String>,
    union_by_name: Option<bool>,
}

/// One ASCII character, or none.
fn mark(option: &str, text: Option<String>) -> Result<Option<Option<u8>>> {
    let byte = |text: String| match text.as_bytes() {
        b"" | b"none" if option != "delimiter" => Ok(None),
        b"tab" => Ok(Some(b'\t')),
        &[byte] => Ok(Some(byte)),
        _ => Err(Failure::Usage(format!(
            "`{option}` must be one ASCII character, not {}",
            quoted(&text)
        ))),
    };
    text.map(byte).transpose()
}

pub fn delimiter(text: Option<String>) -> Result<Option<u8>> {
    Ok(mark("delimiter", text)?.flatten())
}

impl Reading {
    pub fn over(self, base: ReadOptions) -> Result<ReadOptions> {
        let fill_down = self.fill_down.map(|columns| match columns {
            Columns::List(names) => names,
            Columns::Text(text) => vec![text],
        });
        let mut options = set(base, delimiter(self.delimiter)?, ReadOptions::delimiter);
        options = set(options, mark("quote", self.quote)?, ReadOptions::quote);
        options = set(options, mark("escape", self.escape)?, ReadOptions::escape);
        options = set(
            options,
            mark("comment", self.comment)?,
            ReadOptions::comment,
        );
        options = set(options, self.encoding, ReadOptions::encoding);
        options = set(options, self.no_headers, ReadOptions::no_headers);
        options = set(options, self.skip_rows, ReadOptions::skip_rows);
        options = set(options, self.skip_last, ReadOptions::skip_last);
        options = set(options, self.ragged, ReadOptions::ragged);
        options = set(options, self.keep_empty_rows, ReadOptions::keep_empty_rows);
        options = set(options, self.trim, ReadOptions::trim);
        options = set(options, self.sheet, ReadOptions::sheet);
        options = set(options, self.source_column, ReadOptions::source_column);
        options = set(options, self.union_by_name, ReadOptions::union_by_name);
        Ok(set(options, fill_down, ReadOptions::fill_down))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Splitting {
    select: Columns,
    ignore: Columns,
    distinct: bool,
    shared: Columns,
    auto: bool,
    schema: Option<PathBuf>,
    schema_text: Option<String>,
    extract: Vec<Columns>,
    table: Vec<Columns>,
    explain: bool,
    repair: bool,
    max_defect: Option<String>,
    tolerance: Option<String>,
    max_key: Option<std::num::NonZeroU8>,
    not_key: Columns,
    min_saving: Option<String>,
    effort: Option<std::num::NonZeroU32>,
    algorithm: Option<String>,
}

impl Splitting {
    pub fn options(&self, table: &Table) -> Result<Options> {
        let design = design(&self.schema, &self.schema_text)?;
        let implies_repair = (self.auto || design.is_some()) && self.max_defect.is_some();
        let mut options = Options::new()
            .select(self.select.of(table))
            .ignore(self.ignore.of(table))
            .distinct(self.distinct)
            .shared(self.shared.of(table))
            .auto(self.auto)
            .explain(self.explain)
            .repair(self.repair || implies_repair)
            .not_keys(self.not_key.of(table));
        for columns in &self.extract {
            options = options.extract(columns.of(table));
        }
        for key in &self.table {
            options = options.table(key.of(table));
        }
        let algorithm = self.algorithm.as_deref().map(algorithm).transpose()?;
        let max_key = self.max_key.map(|columns| columns.get().into());
        options = set(options, design, Options::schema);
        options = set(options, algorithm, Options::algorithm);
        options = set(
            options,
            amount("max_defect", &self.max_defect)?,
            Options::max_defect,
        );
        options = set(
            options,
            amount("tolerance", &self.tolerance)?,
            Options::tolerance,
        );
        options = set(
            options,
            amount("min_saving", &self.min_saving)?,
            Options::min_saving,
        );
        options = set(options, max_key, Options::max_key);
        Ok(set(options, self.effort.map(Into::into), Options::effort))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Normalizing {
    select: Columns,
    ignore: Columns,
    distinct: bool,
    schema: Option<PathBuf>,
    schema_text: Option<String>,
    extract: Vec<Columns>,
    table: Vec<Columns>,
    explain: bool,
    list: Columns,
    no_list: Columns,
    text: Columns,
    day_first: bool,
    month_first: bool,
    decimal_point: bool,
    decimal_comma: bool,
    no_repair: bool,
    decisions: Option<PathBuf>,
    append: Option<PathBuf>,
    max_key: Option<std::num::NonZeroU8>,
    not_key: Columns,
    effort: Option<std::num::NonZeroU32>,
}

impl Normalizing {
    pub fn options(&self, table: &Table) -> Result<NormalizeOptions> {
        let mut options = NormalizeOptions::new()
            .select(self.select.of(table))
            .ignore(self.ignore.of(table))
            .distinct(self.distinct)
            .explain(self.explain)
            .list(self.list.of(table))
            .no_list(self.no_list.of(table))
            .text(self.text.of(table))
            .no_repair(self.no_repair)
            .not_keys(self.not_key.of(table));
        options = (self.extract.iter()).fold(options, |options, columns| {
            options.extract(columns.of(table))
        });
        options = (self.table.iter()).fold(options, |options, key| options.table(key.of(table)));
        let order = either([
            ("day_first", self.day_first),
            ("month_first", self.month_first),
        ])?;
        options = set(options, order, |options, is_first| {
            if is_first {
                options.day_first()
            } else {
                options.month_first()
            }
        });
        let mark = either([
            ("decimal_point", self.decimal_point),
            ("decimal_comma", self.decimal_comma),
        ])?;
        options = set(options, mark, |options, is_first| {
            if is_first {
                options.decimal_point()
            } else {
                options.decimal_comma()
            }
        });
        let decisions = self.decisions.as_ref().map(Decisions::read).transpose()?;
        let earlier = self.append.as_ref().map(Folder::open).transpose()?;
        options = set(
            options,
            design(&self.schema, &self.schema_text)?,
            NormalizeOptions::schema,
        );
        options = set(options, decisions, NormalizeOptions::decisions);
        options = set(options, earlier.as_ref(), NormalizeOptions::append);
        options = set(
            options,
            self.max_key.map(|columns| columns.get().into()),
            NormalizeOptions::max_key,
        );
        Ok(set(
            options,
            self.effort.map(Into::into),
            NormalizeOptions::effort,
        ))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Gridding {
    select: Columns,
    ignore: Columns,
    distinct: bool,
    axes: Columns,
    regular: Columns,
    span: Option<String>,
    day_first: bool,
    month_first: bool,
    max_missing: Option<String>,
    effort: Option<std::num::NonZeroU32>,
}

impl Gridding {
    pub fn options(self, table: &Table) -> Result<GridOptions> {
        let mut options = GridOptions::new()
            .select(self.select.of(table))
            .ignore(self.ignore.of(table))
            .distinct(self.distinct)
            .axes(self.axes.of(table))
            .regular(self.regular.of(table));
        let order = either([
            ("day_first", self.day_first),
            ("month_first", self.month_first),
        ])?;
        options = set(options, order, |options, is_first| {
            if is_first {
                options.day_first()
            } else {
                options.month_first()
            }
        });
        options = set(options, self.span, GridOptions::span);
        options = set(
            options,
            amount("max_missing", &self.max_missing)?,
            GridOptions::max_missing,
        );
        Ok(set(
            options,
            self.effort.map(Into::into),
            GridOptions::effort,
        ))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Writing {
    format: Option<Format>,
    force: bool,
    dialect: Option<Dialect>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Dialect {
    DuckDb,
    Postgres,
}

impl Writing {
    pub fn options(self) -> WriteOptions {
        let dialect = self.dialect.map(|dialect| match dialect {
            Dialect::DuckDb => SqlDialect::DuckDb,
            Dialect::Postgres => SqlDialect::Postgres,
        });
        let options = set(
            WriteOptions::new().force(self.force),
            dialect,
            WriteOptions::dialect,
        );
        set(options, self.format, WriteOptions::format)
    }
}
