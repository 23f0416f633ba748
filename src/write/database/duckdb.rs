//! `load.sql` for DuckDB, which reads the folder's files whatever their format.

use std::io::Write;

use arrow::array::Array;
use arrow::datatypes::{DataType, Field as ArrowField, TimeUnit};
use parquet::basic::{LogicalType, Type as PhysicalType};
use parquet::schema::types::TypePtr;

use super::{Database, Table};
use crate::Result;
use crate::read::parquet::tree::{self, annotation};
use crate::table::Relation;
use crate::table::nested::children;
use crate::table::types::{digits, is_uuid, plain_type, stored_type};
use crate::write::field::{Field, empty_code};
use crate::write::manifest::CsvEntry;
use crate::write::{Manifest, sql, write_error};

const HEAD: &str = "\
-- Creates the tables with their keys, loads them, and adds the flat table as a view.
-- From inside this folder: duckdb my.duckdb < load.sql
BEGIN;
";

pub(super) fn write(
    mut database: Database,
    manifest: &Manifest,
    files: &[Relation],
    out: &mut dyn Write,
) -> Result<Vec<String>> {
    let is_csv = manifest.csv.is_some();
    let exact = |(index, field): (usize, &Field)| {
        // SQL takes a month for 30 days.
        let is_confused =
            || matches!(field.data_type, DataType::Interval(_)) || field.has_floats_alike();
        let is_plain = !field.data_type.is_nested();
        let stored = database.plan.origin.parquet_types.get(field.name());
        if let Some(stored) = stored.filter(|stored| tree::any(stored, is_variant)) {
            // SQL compares variants by value, and not by their bytes.
            let is_exact = !is_csv && is_variant(stored) && !database.compares(index);
            return is_exact.then(|| "VARIANT".into());
        }
        column_type(field, is_csv)
            .filter(|_| !(is_plain && database.compares(index) && is_confused()))
    };
    let types = Vec::from_iter(database.fields.iter().enumerate().map(exact));
    database.admit_as_text(|field| types[field].is_none())?;
    let is_misread = |(field, found): (&Field, &Option<String>)| {
        let stored = database.plan.origin.parquet_types.get(field.name());
        let is_int96 = stored.is_some_and(|stored| {
            stored.is_primitive() && stored.get_physical_type() == PhysicalType::INT96
        });
        !is_csv && (found.is_none() || (is_int96 && !field.fits_micros()))
    };
    let is_listed = Vec::from_iter(database.fields.iter().zip(&types).map(is_misread));
    let types = Vec::from_iter(
        types
            .iter()
            .map(|found| found.as_deref().unwrap_or("VARCHAR")),
    );

    let mut statements = vec![HEAD.to_owned()];
    for table in database.in_dependency_order() {
        let listed = listed_values(&database, table, &is_listed);
        let value = |field: usize| match is_listed[field] && !listed.is_empty() {
            true => format!("exact.{}", database.columns[field]),
            false => value(&database.fields[field], &database.columns[field], is_csv),
        };
        let values = Vec::from_iter(table.fields.iter().map(|&field| value(field))).join(", ");
        let is_plain = values == database.column_list(&table.fields);
        let filter = database.where_clause(table, value);
        statements.push(format!(
            "{}INSERT INTO {} SELECT {}\nFROM {}{listed}{};\n",
            database.create_table(table, &types),
            table.name,
            if is_plain { "*" } else { &values },
            source(&database, table, manifest, files),
            filter.map_or(String::new(), |filter| format!("\n{filter}"))
        ));
    }
    statements.extend(database.create_views(|_, value| value));
    statements.push("COMMIT;\n".into());
    out.write_all(statements.join("\n").as_bytes())
        .map_err(write_error)?;
    Ok(database.notes)
}

fn is_variant(stored: &TypePtr) -> bool {
    matches!(annotation(stored), Some(LogicalType::Variant(_)))
}

/// A table's file, with the columns under their names in the database.
fn source(database: &Database, table: &Table, manifest: &Manifest, files: &[Relation]) -> String {
    let names = Vec::from_iter(
        table
            .fields
            .iter()
            .map(|&field| database.columns[field].clone()),
    );
    let mut entries = manifest.entries().zip(files);
    match entries.find(|(entry, _)| entry.file == table.file) {
        Some((entry, rows)) if manifest.csv.is_some() => sql::source(manifest, entry, rows, &names),
        Some((entry, rows)) => {
            let file = sql::source(manifest, entry, rows, &names);
            format!("{file} AS file({})", names.join(", "))
        }
        // The conflicts are CSV in any folder, and have no entry.
        None => {
            let (mut folder, mut entry) = (manifest.clone(), manifest.components[0].clone());
            folder.csv.get_or_insert(CsvEntry {
                delimiter: ',',
                bom: false,
            });
            entry.file.clone_from(&table.file);
            sql::source(&folder, &entry, &table.rows, &names)
        }
    }
}

/// A join that sets beside each row of a file, as text, the values that DuckDB would misread there.
fn listed_values(database: &Database, table: &Table, is_listed: &[bool]) -> String {
    let columns = table.fields.iter().zip(table.rows.columns());
    let (fields, columns): (Vec<usize>, Vec<_>) = (columns.filter(|&(&field, _)| is_listed[field]))
        .map(|(&field, column)| {
            let texts = database.fields[field].texts(column);
            let literals = texts
                .iter()
                .map(|text| text.map_or("NULL".into(), sql::literal));
            (field, (column.codes(), Vec::from_iter(literals)))
        })
        .unzip();
    if fields.is_empty() || table.rows.rows() == 0 {
        return String::new();
    }
    let row = |row| {
        let values = columns
            .iter()
            .map(|(codes, literals)| &*literals[codes.get(row) as usize]);
        format!("({})", Vec::from_iter(values).join(", "))
    };
    let rows = Vec::from_iter((0..table.rows.rows()).map(row)).join(",\n  ");
    format!(
        "\nPOSITIONAL JOIN (VALUES\n  {rows}\n) AS exact({})",
        database.column_list(&fields)
    )
}

/// The value to store, from the one that DuckDB reads. It reads an empty field of CSV as null.
fn value(field: &Field, name: &str, is_csv: bool) -> String {
    let has_null = field.whole.dictionary().values().logical_null_count() > 0;
    match is_csv {
        true if field.is_binary() && has_null => format!("unhex({name})"),
        true if field.is_binary() => format!("unhex(coalesce({name}, ''))"),
        true if !field.empty_is_null && empty_code(&field.whole).is_some() => {
            format!("coalesce({name}, '')")
        }
        false if field.empty_is_null && field.is_text() => format!("nullif({name}, '')"),
        _ => name.into(),
    }
}

/// `None` if the values go in as text.
fn column_type(field: &Field, is_csv: bool) -> Option<String> {
    use DataType::{Date64, Duration, Interval, Timestamp};
    let has_plain_years = || field.all_values(|value| !value.starts_with(['+', '-']));
    let is_lost = match &field.data_type {
        Timestamp(TimeUnit::Nanosecond, Some(_)) => !field.fits_micros(),
        Date64 | Duration(_) | Interval(_) => is_csv,
        other => is_csv && (other.is_nested() || (other.is_temporal() && !has_plain_years())),
    };
    if is_lost {
        return None;
    }
    let declared = field.whole.dictionary().field().as_ref().clone();
    type_of(&declared.with_data_type(field.data_type.clone()))
}

/// The type that DuckDB gives a field of a Parquet file.
fn type_of(field: &ArrowField) -> Option<String> {
    use DataType as Arrow;
    let data_type = plain_type(field.data_type());
    let inner = children(data_type);
    let name = match data_type {
        _ if is_uuid(field) => "UUID",
        Arrow::Boolean => "BOOLEAN",
        Arrow::Int8 => "TINYINT",
        Arrow::Int16 => "SMALLINT",
        Arrow::Int32 | Arrow::Null => "INTEGER",
        Arrow::Int64 | Arrow::Duration(_) => "BIGINT",
        Arrow::UInt8 => "UTINYINT",
        Arrow::UInt16 => "USMALLINT",
        Arrow::UInt32 => "UINTEGER",
        Arrow::UInt64 => "UBIGINT",
        Arrow::Float16 | Arrow::Float32 => "FLOAT",
        Arrow::Float64 => "DOUBLE",
        Arrow::Date32 | Arrow::Date64 => "DATE",
        Arrow::Time64(TimeUnit::Nanosecond) => "TIME_NS",
        Arrow::Time32(_) | Arrow::Time64(_) => "TIME",
        Arrow::Timestamp(_, Some(_)) => "TIMESTAMPTZ",
        Arrow::Timestamp(TimeUnit::Nanosecond, None) => "TIMESTAMP_NS",
        Arrow::Timestamp(..) => "TIMESTAMP",
        Arrow::Interval(_) => "INTERVAL",
        Arrow::Struct(members) => {
            let member = |member: &ArrowField| {
                Some(format!(
                    "\"{}\" {}",
                    member.name().replace('"', "\"\""),
                    type_of(member)?
                ))
            };
            let names = foldhash::HashSet::from_iter(
                members.iter().map(|member| member.name().to_lowercase()),
            );
            let are_legal = names.len() == members.len()
                && names
                    .iter()
                    .all(|name| !name.is_empty() && !name.contains('\0'));
            let members: Vec<String> = members
                .iter()
                .map(|field| member(field))
                .collect::<Option<_>>()?;
            return are_legal.then(|| format!("STRUCT({})", members.join(", ")));
        }
        Arrow::Map(entries, _) => {
            let pair = children(entries.data_type());
            return Some(format!(
                "MAP({}, {})",
                type_of(pair.first()?)?,
                type_of(pair.get(1)?)?
            ));
        }
        other => match (digits(other), stored_type(other)) {
            (Some((precision @ ..=38, scale @ 0..)), _) => {
                return Some(format!("DECIMAL({precision}, {scale})"));
            }
            (_, Arrow::LargeUtf8) => "VARCHAR",
            (_, Arrow::LargeBinary) => "BLOB",
            (_, Arrow::LargeList(_) | Arrow::FixedSizeList(..)) => {
                return Some(format!("{}[]", type_of(inner.first()?)?));
            }
            _ => return None,
        },
    };
    Some(name.into())
}
