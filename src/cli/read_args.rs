//! The options that say how to read a table.

use clap::{Args, ValueEnum};

use super::shell::option;
use crate::{Ragged, ReadOptions};

#[derive(Args, Debug)]
#[command(next_help_heading = "Reading")]
pub(super) struct ReadArgs {
    /// The character between fields, or 'tab' [default: detected]
    #[arg(short, long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// The character around values, or 'none' if quotes are data [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_mark)]
    quote: Option<Mark>,

    /// The character before a quote inside a value, such as \, or 'none' [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_mark)]
    escape: Option<Mark>,

    /// The character that starts a line to skip, or 'none' [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_mark)]
    comment: Option<Mark>,

    /// The first row is data; name the columns column_1, column_2, ...
    #[arg(short, long)]
    no_headers: bool,

    /// Text encoding, such as windows-1252 or utf-16le [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Lines above the header [default: detected]
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,

    /// Rows to leave out at the end of each file, such as a total
    #[arg(long, value_name = "N")]
    skip_last: Option<usize>,

    /// What to do with a row that has too few or too many fields [default: error, or pad if short rows are common]
    #[arg(long, value_name = "ACTION")]
    ragged: Option<RaggedName>,

    /// Keep rows of only delimiters, as rows of empty values
    #[arg(long)]
    keep_empty_rows: bool,

    /// Remove white space around text values
    #[arg(long)]
    trim: bool,

    /// The sheet of a workbook [default: the only one with a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// Give each blank in these columns the value above it
    #[arg(long, value_name = "A,B")]
    fill_down: Vec<String>,

    /// Add a column with the name of each row's file
    #[arg(long, value_name = "NAME")]
    source_column: Option<String>,

    /// Take files whose columns differ; a column is empty where a file lacks it
    #[arg(long)]
    union_by_name: bool,
}

/// A character, or none.
type Mark = Option<u8>;

fn parse_mark(text: &str) -> Result<Mark, &'static str> {
    match *text.as_bytes() {
        _ if text.is_empty() || text.eq_ignore_ascii_case("none") => Ok(None),
        [b'\\', b'\\'] => Ok(Some(b'\\')),
        [byte] => Ok(Some(byte)),
        _ => Err("give one ASCII character, or 'none'"),
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum RaggedName {
    Error,
    Pad,
    Skip,
}

pub(super) fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok(b'\t'),
        "comma" => Ok(b','),
        "semicolon" => Ok(b';'),
        "pipe" => Ok(b'|'),
        "space" => Ok(b' '),
        _ => match *text.as_bytes() {
            [byte] if ReadOptions::new().delimiter(byte).check().is_ok() => Ok(byte),
            _ => Err("give one ASCII character other than a quote or a line break, or 'tab'"),
        },
    }
}

impl ReadArgs {
    /// `base`, overridden by the options that were given.
    pub fn over(&self, base: ReadOptions) -> ReadOptions {
        fn set<T>(
            options: ReadOptions,
            given: Option<T>,
            method: fn(ReadOptions, T) -> ReadOptions,
        ) -> ReadOptions {
            given.into_iter().fold(options, method)
        }
        let on = |flag: bool| flag.then_some(true);
        let ragged = self.ragged.map(|name| match name {
            RaggedName::Error => Ragged::Error,
            RaggedName::Pad => Ragged::Pad,
            RaggedName::Skip => Ragged::Skip,
        });
        let mut options = set(base, self.delimiter, ReadOptions::delimiter);
        options = set(options, self.quote, ReadOptions::quote);
        options = set(options, self.escape, ReadOptions::escape);
        options = set(options, self.comment, ReadOptions::comment);
        options = set(options, self.sheet.clone(), ReadOptions::sheet);
        let columns = Some(self.fill_down.clone()).filter(|lists| !lists.is_empty());
        options = set(options, columns, ReadOptions::fill_down);
        options = set(
            options,
            self.source_column.clone(),
            ReadOptions::source_column,
        );
        options = set(options, on(self.union_by_name), ReadOptions::union_by_name);
        options = set(options, self.encoding.clone(), ReadOptions::encoding);
        options = set(options, on(self.no_headers), ReadOptions::no_headers);
        options = set(options, self.skip_rows, ReadOptions::skip_rows);
        options = set(options, self.skip_last, ReadOptions::skip_last);
        options = set(options, ragged, ReadOptions::ragged);
        options = set(
            options,
            on(self.keep_empty_rows),
            ReadOptions::keep_empty_rows,
        );
        set(options, on(self.trim), ReadOptions::trim)
    }

    /// The options that were given, as words of a command that reads the same table.
    pub fn words(&self) -> Vec<String> {
        let flag = |is_set: bool, name: &str| is_set.then(|| name.to_owned());
        let mark = |given: Option<Mark>, name: &str| {
            let text = given?.map_or("none".into(), |byte| char::from(byte).to_string());
            Some(option(name, &text))
        };
        let words = [
            self.delimiter.map(|byte| match byte {
                b'\t' => option("--delimiter", "tab"),
                _ => option("--delimiter", &char::from(byte).to_string()),
            }),
            mark(self.quote, "--quote"),
            mark(self.escape, "--escape"),
            mark(self.comment, "--comment"),
            self.encoding
                .as_ref()
                .map(|name| option("--encoding", name)),
            flag(self.no_headers, "--no-headers"),
            self.skip_rows.map(|lines| format!("--skip-rows {lines}")),
            self.skip_last.map(|rows| format!("--skip-last {rows}")),
            flag(matches!(self.ragged, Some(RaggedName::Pad)), "--ragged pad"),
            flag(
                matches!(self.ragged, Some(RaggedName::Skip)),
                "--ragged skip",
            ),
            flag(self.keep_empty_rows, "--keep-empty-rows"),
            flag(self.trim, "--trim"),
            flag(self.union_by_name, "--union-by-name"),
            self.source_column
                .as_ref()
                .map(|name| option("--source-column", name)),
            self.sheet.as_ref().map(|name| option("--sheet", name)),
        ];
        let lists = self
            .fill_down
            .iter()
            .map(|list| option("--fill-down", list));
        words.into_iter().flatten().chain(lists).collect()
    }
}
