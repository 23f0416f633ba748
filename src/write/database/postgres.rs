//! `load.sql` for PostgreSQL's psql. It copies from the folder's CSV files, and itself holds the rows
//! that PostgreSQL could not read from a file.

use std::io::Write;

use arrow::datatypes::DataType;

use super::{Database, Table};
use crate::message::{flag, message};
use crate::table::types::digits;
use crate::text::{number, printable, quoted};
use crate::write::field::{Field, empty_code};
use crate::write::{sql, write_error};
use crate::{Error, ErrorKind, Progress, Result};

const MOST_COLUMNS: usize = 1600;

/// A row must fit one page. A longer value than the second size moves out, and leaves a pointer of the third.
const MOST_ROW_BYTES: usize = 8160;
const LONGEST_INLINE: usize = 24;
const POINTER_BYTES: usize = 18;
const ROW_HEADER_BYTES: usize = 23;

const HEAD: &str = "\
-- Creates the tables with their keys, loads them, and adds the flat table as a view.
-- From inside this folder: psql -d my_database -f load.sql
\\set ON_ERROR_STOP on
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
BEGIN;
";

pub(super) fn write(
    mut database: Database,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<Vec<String>> {
    database.check_width(MOST_COLUMNS)?;
    database.fields.iter().try_for_each(check_text)?;
    let exact = |(index, field): (usize, &Field)| {
        column_type(field).filter(|_| !(database.compares(index) && field.has_floats_alike()))
    };
    let types = Vec::from_iter(database.fields.iter().enumerate().map(exact));
    database.admit_as_text(|field| types[field].is_none())?;
    let types = Vec::from_iter(types.iter().map(|found| found.as_deref().unwrap_or("text")));
    (database.tables.iter()).try_for_each(|table| check_row_size(&database, table, &types))?;
    let delimiter = database.plan.manifest.csv.as_ref().map(|csv| csv.delimiter);
    if delimiter.is_none() {
        let note = "PostgreSQL cannot read Parquet, so load.sql holds the rows itself; with --format csv it reads the files";
        database.notes.push(note.into());
    }

    out.write_all(HEAD.as_bytes()).map_err(write_error)?;
    let tables = database.in_dependency_order();
    // All tables first, so that the names which PostgreSQL gives its indexes take none of theirs.
    for table in &tables {
        write!(out, "\n{}", database.create_table(table, &types)).map_err(write_error)?;
    }
    for table in &tables {
        progress.check()?;
        let is_readable = |&field: &usize| is_readable(&database.fields[field]);
        match delimiter.filter(|_| table.fields.iter().all(is_readable)) {
            Some(delimiter) => write!(out, "\n{}", copy_file(&database, table, delimiter)),
            None => copy_rows(&database, table, out),
        }
        .map_err(write_error)?;
    }
    // Without statistics, the view's first plan can be slower by orders of magnitude.
    let names = Vec::from_iter(tables.iter().map(|table| &*table.name)).join(", ");
    let (indexes, views) = (
        [database.add_circular_keys(), database.create_indexes()].concat(),
        database.create_views(|_, value| value),
    );
    write!(
        out,
        "\n\n{}ANALYZE {names};\n\n{}\nCOMMIT;\n",
        indexes.concat(),
        views.join("\n")
    )
    .map_err(write_error)?;
    Ok(database.notes)
}

fn check_text(field: &Field) -> Result<()> {
    if !(field.is_text() || field.data_type.is_nested())
        || field.all_values(|value| !value.contains('\0'))
    {
        return Ok(());
    }
    let cause = format!(
        "column {} holds a NUL character, which PostgreSQL cannot store",
        quoted(field.name())
    );
    Err(Error::new(ErrorKind::Output, cause).remedy(message!(
        "leave it out with {}, or use {}",
        flag("ignore"),
        flag("dialect").with("duckdb")
    )))
}

/// The alignment of a value of `column_type`, and the bytes that it takes in a full row at most.
fn stored_size(column_type: &str, text: &str) -> (usize, usize) {
    let varying = |bytes: usize| match bytes {
        // A value that is compressed in place is aligned.
        LONGEST_INLINE.. => (4, LONGEST_INLINE),
        _ if bytes + 4 > LONGEST_INLINE => (1, POINTER_BYTES.max(bytes + 1)),
        _ => (1, bytes + 1),
    };
    match column_type {
        "boolean" => (1, 1),
        "smallint" => (2, 2),
        "integer" | "real" | "date" => (4, 4),
        "uuid" => (1, 16),
        "text" => varying(text.len()),
        "bytea" => varying(text.len() / 2),
        // Two bytes of header, and two for every four digits on either side of the point.
        _ if column_type.starts_with("numeric") => {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            let digits = [
                whole.trim_start_matches(['-', '0']),
                fraction.trim_end_matches('0'),
            ];
            varying(
                2 + digits
                    .iter()
                    .map(|digits| 2 * digits.len().div_ceil(4))
                    .sum::<usize>(),
            )
        }
        _ => (8, 8),
    }
}

/// Refuses a table with a row that would not fit a page.
fn check_row_size(database: &Database, table: &Table, types: &[&str]) -> Result<()> {
    let width = table.fields.len();
    if (ROW_HEADER_BYTES + width.div_ceil(8) + 8) + width * (LONGEST_INLINE + 3) <= MOST_ROW_BYTES {
        return Ok(());
    }
    let columns = Vec::from_iter(table.fields.iter().zip(table.rows.columns()).map(
        |(&field, column)| {
            let texts = database.fields[field].texts(column);
            let sizes = texts
                .iter()
                .map(|text| Some(stored_size(types[field], text?)));
            (column.codes(), Vec::from_iter(sizes))
        },
    ));
    let row_bytes = |row: u32| {
        let values = columns
            .iter()
            .filter_map(|(codes, sizes)| sizes[codes.get(row as usize) as usize]);
        let null_flags = if values.clone().count() < width {
            width.div_ceil(8)
        } else {
            0
        };
        let header = (ROW_HEADER_BYTES + null_flags).next_multiple_of(8);
        values.fold(header, |end: usize, (alignment, bytes)| {
            end.next_multiple_of(alignment) + bytes
        })
    };
    match database.rows_of(table).into_iter().map(row_bytes).max() {
        Some(bytes) if bytes > MOST_ROW_BYTES => {
            let cause = format!(
                "a row of table {} would take {} bytes, and PostgreSQL allows {}",
                printable(&table.name),
                number(bytes),
                number(MOST_ROW_BYTES)
            );
            Err(Error::new(ErrorKind::Limit, cause).remedy(message!(
                "choose fewer columns with {} or {}, or use {}",
                flag("select"),
                flag("ignore"),
                flag("dialect").with("duckdb")
            )))
        }
        _ => Ok(()),
    }
}

/// Bytes need a prefix, and psql takes a line of `\.` for the end of the data, even inside quotes.
fn is_readable(field: &Field) -> bool {
    let has_end_mark = |text: &str| text.split(['\n', '\r']).any(|line| line == "\\.");
    let may_have_lines = field.is_text() || field.data_type.is_nested();
    !field.is_binary()
        && !has_end_mark(field.name())
        && (!may_have_lines || field.all_values(|value| !has_end_mark(value)))
}

fn copy_file(database: &Database, table: &Table, delimiter: char) -> String {
    let keeps_empty = |&field: &usize| {
        let field = &database.fields[field];
        !field.empty_is_null && empty_code(&field.whole).is_some()
    };
    let (kept, nulled): (Vec<usize>, Vec<usize>) =
        table.fields.iter().copied().partition(keeps_empty);
    let mut options = format!(
        "FORMAT csv, HEADER, DELIMITER {}",
        sql::literal(&delimiter.to_string())
    );
    for (option, fields) in [("FORCE_NULL", nulled), ("FORCE_NOT_NULL", kept)] {
        if !fields.is_empty() {
            options += &format!(", {option} ({})", database.column_list(&fields));
        }
    }
    let filter = database.where_clause(table, |field| database.columns[field].clone());
    let filter = filter.map_or(String::new(), |filter| format!(" {filter}"));
    format!(
        "\\copy {} FROM {} WITH ({options}){filter}",
        table.name,
        sql::literal(&table.file)
    )
}

/// As pg_dump writes a table.
fn copy_rows(database: &Database, table: &Table, out: &mut dyn Write) -> std::io::Result<()> {
    let columns = table.fields.iter().zip(table.rows.columns());
    let columns = Vec::from_iter(columns.map(|(&field, column)| {
        let field = &database.fields[field];
        let cell = |value: Option<&str>| match value {
            None => "\\N".into(),
            Some(hex) if field.is_binary() => format!("\\\\x{hex}"),
            Some(text) => (text
                .replace('\\', "\\\\")
                .replace('\t', "\\t")
                .replace('\n', "\\n"))
            .replace('\r', "\\r"),
        };
        (
            column.codes(),
            Vec::from_iter(field.texts(column).iter().map(cell)),
        )
    }));
    write!(out, "\nCOPY {} FROM stdin;", table.name)?;
    for row in database.rows_of(table) {
        for (position, (codes, cells)) in columns.iter().enumerate() {
            out.write_all(if position == 0 { b"\n" } else { b"\t" })?;
            out.write_all(cells[codes.get(row as usize) as usize].as_bytes())?;
        }
    }
    out.write_all(b"\n\\.\n")
}

/// `None` if the values go in as text.
fn column_type(field: &Field) -> Option<String> {
    use DataType as Arrow;
    // PostgreSQL has no year 0, and spells those before it and after 9999 in its own way.
    let is_plain = |value: &str| !value.starts_with(['+', '-']) && !value.starts_with("0000");
    let has_plain_years = || field.all_values(|value| is_plain(value) || value == "-infinity");
    let name = match &field.data_type {
        _ if field.is_uuid() => "uuid",
        _ if field.is_binary() => "bytea",
        _ if field.is_text() => "text",
        Arrow::Null => "text",
        Arrow::Boolean => "boolean",
        Arrow::Int8 | Arrow::Int16 | Arrow::UInt8 => "smallint",
        Arrow::Int32 | Arrow::UInt16 => "integer",
        Arrow::Int64 | Arrow::UInt32 => "bigint",
        Arrow::UInt64 => "numeric(20)",
        Arrow::Float16 | Arrow::Float32 => "real",
        Arrow::Float64 => "double precision",
        Arrow::Date32 if has_plain_years() => "date",
        Arrow::Time32(_) | Arrow::Time64(_)
            if field.fits_micros() && field.all_values(is_plain) =>
        {
            "time"
        }
        Arrow::Date64 | Arrow::Timestamp(_, None) if has_plain_years() && field.fits_micros() => {
            "timestamp"
        }
        Arrow::Timestamp(_, Some(_)) if has_plain_years() && field.fits_micros() => "timestamptz",
        other => {
            let (precision, scale) = digits(other).filter(|&(_, scale)| scale >= 0)?;
            return Some(format!("numeric({precision}, {scale})"));
        }
    };
    Some(name.into())
}
