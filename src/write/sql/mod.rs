//! `rebuild.sql`, for DuckDB.
//!
//! Inside the query, columns go by position (`c1`, `c2`, ...): DuckDB ignores case in names, and
//! this way users' text appears only once, as a quoted alias.

mod caveats;

use arrow::datatypes::DataType;
use indexmap::IndexSet;

pub(super) use self::caveats::caveats;
use super::manifest::{Entry, Manifest};
use crate::factor::Link;
use crate::table::{Column, Relation};

/// DuckDB's own limit on a line of CSV, unless it is told a larger one.
const DEFAULT_LINE_BYTES: usize = 2_000_000;

pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The argument of `read_parquet`: a file, or a list of parts.
fn parquet_files(entry: &Entry) -> String {
    match &Vec::from_iter(entry.files().iter().map(|file| literal(file)))[..] {
        [only] => only.clone(),
        parts => format!("[{}]", parts.join(", ")),
    }
}

/// A name cannot be empty or hold a NUL in DuckDB.
fn identifier(name: &str) -> String {
    format!(
        "\"{}\"",
        if name.is_empty() {
            " ".into()
        } else {
            name.replace('"', "\"\"").replace('\0', "\\0")
        }
    )
}

/// `tables` are in the order of the manifest's entries.
pub(super) fn rebuild_query(manifest: &Manifest, links: &[Link], tables: &[Relation]) -> String {
    let columns: IndexSet<&String> = manifest.columns.iter().chain(&manifest.generated).collect();
    let inner = |name: &String| {
        format!(
            "c{}",
            columns.get_index_of(name).map_or(0, |index| index + 1)
        )
    };
    let mut sources = manifest.entries().zip(tables).map(|(entry, table)| {
        source(
            manifest,
            entry,
            table,
            &entry.columns.iter().map(inner).collect::<Vec<_>>(),
        )
    });
    let components: Vec<String> = sources.by_ref().take(manifest.components.len()).collect();

    let mut from = String::new();
    let mut owners = vec![None; columns.len()];
    for link in links {
        let (table, alias) = (&tables[link.part], link.part + 1);
        let source = format!(
            "{} AS t{alias}({})",
            components[link.part],
            table
                .names()
                .iter()
                .map(inner)
                .collect::<Vec<_>>()
                .join(", ")
        );
        let mut conditions = Vec::new();
        for column in table.columns() {
            let Some(index) = columns.get_index_of(&column.name().to_owned()) else {
                continue;
            };
            let ours = format!("t{alias}.c{}", index + 1);
            if let Some(theirs) = &owners[index] {
                conditions.push(format!("{ours} IS NOT DISTINCT FROM {theirs}"));
                // SQL takes 0.0 and -0.0 for equal; the split does not.
                if manifest.csv.is_none()
                    && matches!(
                        column.dictionary().plain_type(),
                        DataType::Float16 | DataType::Float32 | DataType::Float64
                    )
                {
                    conditions.push(format!(
                        "signbit({ours}) IS NOT DISTINCT FROM signbit({theirs})"
                    ));
                }
            }
            owners[index].get_or_insert(ours);
        }
        from += &match (link.parent, conditions.is_empty()) {
            (None, _) => format!("FROM {source}\n"),
            (_, true) => format!("CROSS JOIN {source}\n"),
            (_, false) => format!("JOIN {source}\n  ON {}\n", conditions.join("\n  AND ")),
        };
    }

    let selected: Vec<String> = owners
        .iter()
        .flatten()
        .zip(&manifest.columns)
        .map(|(owner, name)| format!("  {owner} AS {}", identifier(name)))
        .collect();
    let distinct = manifest.overlapping_blocks().map_or("", |_| " DISTINCT");
    let mut query = format!(
        "-- Rebuilds the table. Run it with DuckDB from inside this folder.\nSELECT{distinct}\n{}\n{from}",
        selected.join(",\n")
    );
    let operators = [
        (&manifest.missing, "EXCEPT ALL"),
        (&manifest.extra, "UNION ALL"),
    ];
    for ((_, operator), source) in operators
        .iter()
        .filter(|(entry, _)| entry.is_some())
        .zip(sources)
    {
        query += &format!("{operator}\nSELECT * FROM {source}\n");
    }
    format!("{};\n", query.trim_end())
}

pub(super) fn source(
    manifest: &Manifest,
    entry: &Entry,
    table: &Relation,
    inner_names: &[String],
) -> String {
    let Some(csv) = &manifest.csv else {
        return format!(
            "read_parquet({}, hive_partitioning = false)",
            parquet_files(entry)
        );
    };
    let columns: Vec<String> = inner_names
        .iter()
        .map(|name| format!("{name}: 'VARCHAR'"))
        .collect();
    let longest = |column: &Column| {
        let lengths = column
            .dictionary()
            .as_text()
            .into_iter()
            .flat_map(|text| text.offsets().lengths());
        2 * lengths.max().unwrap_or(0).max(column.name().len()) + 4
    };
    let line_bytes: usize = table.columns().iter().map(longest).sum();
    let limit = if line_bytes > DEFAULT_LINE_BYTES {
        format!(", max_line_size = {line_bytes}")
    } else {
        String::new()
    };
    format!(
        "read_csv({}, header = true, auto_detect = false, delim = {}, quote = '\"', escape = '\"', new_line = '\\n'{limit},\n    columns = {{{}}})",
        literal(&entry.file),
        literal(&csv.delimiter.to_string()),
        columns.join(", ")
    )
}
