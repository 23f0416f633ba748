//! Reading Parquet, with the columns spread over the threads.

mod columns;
mod errors;
mod footer;
mod hybrid;
mod indices;
pub(crate) mod int96;
pub(crate) mod interval;
pub(crate) mod metadata;
mod pages;
pub(crate) mod schema;
pub(crate) mod survey;
pub(crate) mod tree;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use arrow::datatypes::{Field, FieldRef, Schema};
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::file::metadata::ParquetMetaData;

use self::columns::{quickest_form, read_columns};
use self::errors::{damaged, encrypted};
use self::schema::Description;
use super::names::distinct_names;
use super::origin::{Loaded, Origin};
use super::seekable::Seekable;
use crate::progress::Progress;
use crate::schedule::largest_first;
use crate::table::nested::{leaves, map_leaves};
use crate::table::{Column, Relation};
use crate::{Error, Result};

/// Each reader costs a pass over the schema, so the columns of a wide file share readers.
const MOST_READERS: usize = 128;

pub(super) fn read(input: &Seekable, progress: &Progress) -> Result<Loaded> {
    // Bytes in memory were counted as they came in.
    let uncounted = Progress::default();
    let progress = if input.is_in_memory() {
        &uncounted
    } else {
        progress
    };
    guarded(input, || {
        read_table(input, footer::read_metadata(input)?, progress)
    })
}

/// The decoders trust parts of a file, and may panic on a damaged one.
fn guarded<T>(input: &Seekable, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(read));
    let outcome =
        outcome.unwrap_or_else(|_| Err(damaged("its data does not match its description")));
    outcome.map_err(|error| {
        if footer::is_encrypted(input) {
            encrypted()
        } else {
            error
        }
    })
}

/// The columns of a file, without its rows.
pub(crate) fn read_header(path: &Path) -> Result<Loaded> {
    let input = File::open(path)
        .and_then(Seekable::of_file)
        .map_err(|error| Error::io("read it", error))?;
    read_table(
        &input,
        footer::without_rows(&footer::read_metadata(&input)?),
        &Progress::default(),
    )
}

fn read_table(input: &Seekable, metadata: ParquetMetaData, progress: &Progress) -> Result<Loaded> {
    let footer = metadata.file_metadata().clone();
    let root = footer.schema_descr().root_schema_ptr();
    let mut notes = Vec::new();
    let description = Description::new(Arc::clone(&root), footer.key_value_metadata(), &mut notes)?;
    let metadata = Arc::new(footer::with_schema(
        metadata,
        Arc::clone(&description.decodable),
    ));

    let (mut fields, mut spans, mut leaf) = (Vec::new(), Vec::new(), 0);
    for field in description.decoded.fields() {
        fields.push(with_exact_units(field, input, &metadata, leaf, &mut notes)?);
        let count = leaves(field).len();
        spans.push(leaf..leaf + count);
        leaf += count;
    }
    let forms = (fields.iter().zip(&spans))
        .map(|(field, span)| quickest_form(field, &metadata, span.start));
    let options =
        ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(forms.collect::<Vec<_>>())));
    let reader = ArrowReaderMetadata::try_new(Arc::clone(&metadata), options).map_err(damaged)?;

    let written: Vec<String> = fields.iter().map(|field| field.name().clone()).collect();
    let names: Vec<&str> = written.iter().map(String::as_str).collect();
    let names = distinct_names(&names, &written, &mut notes);
    let fields: Vec<FieldRef> = (fields.into_iter().zip(&names))
        .map(|(field, name)| Arc::new(field.with_name(name)))
        .collect();

    let finish = |(position, column): (usize, Column)| {
        if column.codes().len() as i64 != footer.num_rows() {
            return Err(damaged("its columns differ in length"));
        }
        let lists = match fields[position].dict_is_ordered() {
            Some(true) => pages::category_lists(input, &metadata, spans[position].start)?,
            _ => Vec::new(),
        };
        description.refine(position, column)?.ordered_by(&lists)
    };
    let share = fields.len().div_ceil(MOST_READERS).max(1);
    let read_share = |(index, fields): (usize, &[FieldRef])| {
        let columns = read_columns(input, &reader, index * share, fields, &spans, progress)?;
        (index * share..).zip(columns).map(finish).collect()
    };
    let bytes = |&(index, fields): &(usize, &[FieldRef])| {
        let leaves = spans[index * share].start..spans[index * share + fields.len() - 1].end;
        let chunks =
            (metadata.row_groups().iter()).flat_map(|group| &group.columns()[leaves.clone()]);
        chunks
            .map(|chunk| chunk.uncompressed_size() as u64)
            .fold(0, u64::saturating_add)
    };
    let shares: Vec<Result<Vec<Column>>> =
        largest_first(fields.chunks(share).enumerate(), bytes, read_share);
    let table = Relation::new(shares.into_iter().collect::<Result<Vec<_>>>()?.concat())?;
    notes.extend(table.note_on_order(&fields));

    let origin = Origin {
        parquet_types: names
            .into_iter()
            .zip(root.get_fields().iter().cloned())
            .collect(),
        parquet_metadata: metadata::of_file(&footer, &description.decoded, &mut notes),
        parquet_writer: footer.created_by().map(String::from),
        notes,
        ..Origin::default()
    };
    Ok(Loaded { table, origin })
}

/// `field`, whose leaves start at `first_leaf`, with a unit for each INT96 that keeps its values.
fn with_exact_units(
    field: &Field,
    input: &Seekable,
    metadata: &ParquetMetaData,
    first_leaf: usize,
    notes: &mut Vec<String>,
) -> Result<Field> {
    let declared = &metadata.file_metadata().schema_descr().columns()[first_leaf..];
    let mut units = Vec::new();
    for (index, leaf) in leaves(field).into_iter().enumerate() {
        let named = int96::unit_of(leaf).filter(|_| int96::is_int96(declared[index].self_type()));
        let exact = |named| int96::exact_unit(input, metadata, first_leaf + index, named, notes);
        units.push(named.map(exact).transpose()?);
    }
    Ok(map_leaves(field, |index, leaf| match units[index] {
        Some(unit) => int96::in_unit(leaf, unit),
        None => leaf,
    }))
}
