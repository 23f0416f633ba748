//! An SQLite file.

use std::cmp::Ordering;
use std::path::Path;

use arrow::array::{AsArray, LargeStringArray};
use arrow::datatypes::DataType;
use rayon::prelude::*;
use rusqlite::Connection;
use rusqlite::types::ValueRef;

use super::{Database, Engine, Table};
use crate::message::{flag, message};
use crate::table::Column;
use crate::table::types::{digits, exact_cast};
use crate::text::listed;
use crate::write::Plan;
use crate::write::conflicts::are_wanted;
use crate::write::field::Field;
use crate::{Error, ErrorKind, Progress, Result};

const MOST_COLUMNS: usize = 2000;
const ROWS_BETWEEN_CHECKS: usize = 4096;

/// Nobody sees the file before it is whole and on disk, so it needs no journal.
const SETTINGS: &str =
    "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF;
    PRAGMA cache_size = -65536; BEGIN;";

/// How a field's values are stored. Each is chosen so that the column's affinity changes none.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Storage {
    Integer,
    Boolean,
    Real,
    /// A real whose trailing zeros the views print again, up to this scale.
    Decimal(i8),
    Date,
    /// As SQLite's own functions write them, so that the two compare; in UTC if they have a zone.
    Time,
    Timestamp,
    Text,
    /// As text, for want of a type.
    Printed,
    Blob,
}

impl Storage {
    fn of(field: &Field) -> Self {
        let is_whole = || field.all_values(|value| value.parse::<i64>().is_ok());
        match (&field.data_type, digits(&field.data_type)) {
            _ if field.is_text() => Self::Text,
            _ if field.is_binary() => Self::Blob,
            (DataType::Null, _) => Self::Text,
            (DataType::Boolean, _) => Self::Boolean,
            (DataType::Date32, _) => Self::Date,
            (DataType::Time32(_) | DataType::Time64(_), _) if !field.keeps_spelling => Self::Time,
            (DataType::Date64 | DataType::Timestamp(..), _) if !field.keeps_spelling => {
                Self::Timestamp
            }
            (DataType::UInt64, _) | (_, Some((_, ..=0))) if is_whole() => Self::Integer,
            (DataType::UInt64, _) => Self::Printed,
            (other, _) if other.is_integer() => Self::Integer,
            // A real column drops the sign of a zero.
            (other, _) if other.is_floating() => {
                match field.all_values(|value| !matches!(value, "-0.0" | "-0")) {
                    true => Self::Real,
                    false => Self::Printed,
                }
            }
            (_, Some((_, scale @ 1..))) if field.fits_doubles() => Self::Decimal(scale),
            _ => Self::Printed,
        }
    }

    fn declared(self) -> &'static str {
        match self {
            Self::Integer => "INTEGER",
            Self::Boolean => "BOOLEAN",
            Self::Real | Self::Decimal(_) => "REAL",
            // Without TEXT the affinity is numeric, and a date would compare wrongly with '2027'.
            Self::Date => "DATE TEXT",
            Self::Time => "TIME TEXT",
            Self::Timestamp => "TIMESTAMP TEXT",
            Self::Text | Self::Printed => "TEXT",
            Self::Blob => "BLOB",
        }
    }

    /// The scale to which the views print a decimal, if some of its values end in a zero.
    fn padding(self, field: &Field) -> Option<i8> {
        let Self::Decimal(scale) = self else {
            return None;
        };
        (field.keeps_spelling && !field.all_values(|value| !value.ends_with('0'))).then_some(scale)
    }

    /// The values of `column` as text, by code.
    fn texts(self, field: &Field, column: &Column) -> LargeStringArray {
        if self != Self::Timestamp {
            return field.texts(column);
        }
        let in_utc = match &field.data_type {
            DataType::Timestamp(unit, Some(_)) => {
                let (values, plain) = (column.dictionary(), DataType::Timestamp(*unit, None));
                let cast = exact_cast(values.values(), &plain).ok();
                cast.map(|times| column.with_dictionary(values.with_values(plain, times)))
            }
            _ => None,
        };
        let texts = field.texts(in_utc.as_ref().unwrap_or(column));
        texts
            .iter()
            .map(|text| Some(text?.replacen('T', " ", 1)))
            .collect()
    }

    /// The stored `value` as the input has it.
    fn shown(self, field: &Field, value: String) -> String {
        match self {
            _ if let Some(scale) = self.padding(field) => {
                format!("CASE WHEN {value} IS NOT NULL THEN printf('%.{scale}f', {value}) END")
            }
            Self::Boolean if field.is_from_text => {
                format!("CASE {value} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END")
            }
            _ => value,
        }
    }

    /// The values of `column` by code. `texts` are the same as text.
    fn values<'a>(
        self,
        field: &Field,
        column: &'a Column,
        texts: &'a LargeStringArray,
    ) -> Vec<ValueRef<'a>> {
        let value = |(code, text): (usize, Option<&'a str>)| {
            let Some(text) = text else {
                return ValueRef::Null;
            };
            let typed = match self {
                Self::Integer => text.parse().ok().map(ValueRef::Integer),
                Self::Boolean => Some(ValueRef::Integer((text == "true").into())),
                // SQLite would store a NaN as null.
                Self::Real | Self::Decimal(_) => field
                    .double(text)
                    .filter(|real| !real.is_nan())
                    .map(ValueRef::Real),
                Self::Blob => Some(ValueRef::Blob(
                    column.dictionary().values().as_binary::<i64>().value(code),
                )),
                Self::Date | Self::Time | Self::Timestamp | Self::Text | Self::Printed => None,
            };
            typed.unwrap_or(ValueRef::Text(text.as_bytes()))
        };
        texts.iter().enumerate().map(value).collect()
    }
}

/// A database that is known to fit SQLite's limits.
pub(in crate::write) struct Sqlite<'a> {
    database: Database<'a>,
    storages: Vec<Storage>,
    /// The tables and the views.
    definitions: String,
}

impl<'a> Sqlite<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Result<Self> {
        let mut database = Database::new(plan, Engine::Sqlite, are_wanted(plan.split))?;
        database.check_width(MOST_COLUMNS)?;
        let storages: Vec<Storage> = database.fields.par_iter().map(Storage::of).collect();
        database.admit_as_text(|field| storages[field] == Storage::Printed)?;
        let with_nan = (database.fields.iter().zip(&storages)).filter(|(field, storage)| {
            **storage == Storage::Real && !field.all_values(|value| value != "NaN")
        });
        let with_nan = Vec::from_iter(with_nan.map(|(field, _)| field.name()));
        let note = (!with_nan.is_empty()).then(|| {
            format!(
                "SQLite has no NaN, so it goes in as text, in {}",
                listed(&with_nan, 8)
            )
        });
        database.notes.extend(note);
        let padded = (database.fields.iter().zip(&storages))
            .filter(|(field, storage)| storage.padding(field).is_some());
        let padded = Vec::from_iter(padded.map(|(field, _)| field.name()));
        let note = (!padded.is_empty()).then(|| {
            let names = listed(&padded, 8);
            format!("to keep their trailing zeros, SQLite's views give text for {names}; compute on the tables, or use tabdecomp normalize")
        });
        database.notes.extend(note);

        let types = Vec::from_iter(storages.iter().map(|storage| storage.declared()));
        let tables = database.in_dependency_order().into_iter();
        let mut definitions =
            String::from_iter(tables.map(|table| database.create_table(table, &types)));
        definitions
            .extend(database.create_views(|field, value| {
                storages[field].shown(&database.fields[field], value)
            }));
        // SQLite takes any view, and only refuses one that is too large when it is read.
        let trial = Connection::open_in_memory().and_then(|trial| {
            trial.execute_batch(&definitions)?;
            trial
                .prepare(&format!("SELECT * FROM {}", database.flat_view))
                .map(drop)
        });
        trial.map_err(|error| {
            Error::new(
                ErrorKind::Limit,
                format!(
                    "SQLite cannot hold the flat table as a view: {}",
                    cause(&error)
                ),
            )
            .remedy(message!(
                "choose fewer columns with {} or {}",
                flag("select"),
                flag("ignore")
            ))
        })?;
        Ok(Self {
            database,
            storages,
            definitions,
        })
    }

    pub fn notes(&self) -> &[String] {
        &self.database.notes
    }

    /// Fills the empty file at `path`.
    pub fn write(&self, path: &Path, progress: &Progress) -> Result<()> {
        let tables = self.database.in_dependency_order();
        progress.start(
            "writing SQLite",
            tables.iter().map(|table| table.rows.rows() as u64).sum(),
        );
        let connection = Connection::open(path).map_err(failure)?;
        let run = |statements: &str| connection.execute_batch(statements).map_err(failure);
        run(SETTINGS)?;
        run(&self.definitions)?;
        for table in tables {
            self.insert(&connection, table, progress)?;
        }
        for index in self.database.create_indexes() {
            progress.check()?;
            run(&index)?;
        }
        run("COMMIT;")?;
        connection.close().map_err(|(_, error)| failure(error))
    }

    fn insert(&self, connection: &Connection, table: &Table, progress: &Progress) -> Result<()> {
        let (fields, columns) = (&self.database.fields, table.rows.columns());
        let with_fields = || table.fields.par_iter().zip(columns);
        let texts: Vec<_> = with_fields()
            .map(|(&field, column)| self.storages[field].texts(&fields[field], column))
            .collect();
        let values: Vec<Vec<ValueRef>> = (with_fields().zip(&texts))
            .map(|((&field, column), texts)| {
                self.storages[field].values(&fields[field], column, texts)
            })
            .collect();
        let value = |column: usize, row: u32| {
            values[column][columns[column].codes().get(row as usize) as usize]
        };

        // In the order of the key, each row goes at the end of its tree.
        let key = table
            .part
            .iter()
            .flat_map(|&part| &self.database.constraints[part].key);
        let key = Vec::from_iter(
            key.filter_map(|field| table.fields.iter().position(|held| held == field)),
        );
        let mut rows = self.database.rows_of(table);
        rows.par_sort_by(|&a, &b| {
            let mut orders = key
                .iter()
                .map(|&column| order(value(column, a), value(column, b)));
            orders
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        });

        let marks = vec!["?"; columns.len()].join(", ");
        let insert = format!("INSERT INTO {} VALUES ({marks})", table.name);
        let mut insert = connection.prepare(&insert).map_err(failure)?;
        let mut block = Vec::new();
        for rows in rows.chunks(ROWS_BETWEEN_CHECKS) {
            progress.check()?;
            // Gathered apart from the inserts, the scattered reads overlap.
            block.clear();
            block.extend(
                rows.iter()
                    .flat_map(|&row| (0..columns.len()).map(move |column| value(column, row))),
            );
            for row in block.chunks(columns.len()) {
                for (position, &value) in (1_usize..).zip(row) {
                    insert
                        .raw_bind_parameter(position, value)
                        .map_err(failure)?;
                }
                insert.raw_execute().map_err(failure)?;
            }
            progress.advance(rows.len() as u64);
        }
        Ok(())
    }
}

/// As SQLite orders values.
fn order(a: ValueRef, b: ValueRef) -> Ordering {
    match (a, b) {
        (ValueRef::Integer(a), ValueRef::Integer(b)) => a.cmp(&b),
        (ValueRef::Real(a), ValueRef::Real(b)) => a.total_cmp(&b),
        (ValueRef::Text(a), ValueRef::Text(b)) | (ValueRef::Blob(a), ValueRef::Blob(b)) => a.cmp(b),
        _ => (a.data_type() as u8).cmp(&(b.data_type() as u8)),
    }
}

/// Without the statement, which some errors quote in full.
fn cause(error: &rusqlite::Error) -> String {
    match error {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    }
}

fn failure(error: rusqlite::Error) -> Error {
    let kind = match error.sqlite_error_code() {
        Some(rusqlite::ErrorCode::DiskFull) => std::io::ErrorKind::StorageFull,
        _ => std::io::ErrorKind::Other,
    };
    Error::io("write it", std::io::Error::new(kind, cause(&error)))
}
