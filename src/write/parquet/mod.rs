//! Writing Parquet with zstd, a row group at a time and its columns in parallel.

mod annotate;
mod categories;
mod chunk;
mod failure;
mod footer;
mod layout;

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use arrow::datatypes::{Field, Schema};
use parquet::arrow::add_encoded_arrow_schema_to_metadata;
use parquet::arrow::arrow_writer::ArrowRowGroupWriterFactory;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnPath, Type, TypePtr};
use rayon::prelude::*;

use self::failure::failure;
use self::footer::Gate;
use self::layout::Layout;
use super::parquet_style::ParquetStyle;
use crate::Result;
use crate::progress::Progress;
use crate::read::parquet::{metadata, schema};
use crate::schedule::largest_first;
use crate::table::{Codes, Dictionary, Stream};

/// A row group ends after this many rows, or this many cells.
const GROUP_ROWS: usize = 1 << 19;
const GROUP_CELLS: usize = 1 << 25;

pub(super) fn write(
    mut stream: Stream,
    style: &ParquetStyle,
    out: &mut (dyn Write + Send),
    progress: &Progress,
) -> Result<()> {
    let layout = |values: &Dictionary| Layout::new(values, style.types.get(values.name()));
    let layouts: Vec<_> = stream.dictionaries.par_iter().map(layout).collect();
    let layouts: Vec<Layout> = layouts.into_iter().collect::<Result<_>>()?;
    let root = root_of(layouts.iter().map(|layout| &layout.declared)).map_err(failure)?;
    let properties = Arc::new(described(&stream, &layouts, &root, style));
    let encoders = encoders(&layouts, Arc::clone(&properties)).map_err(failure)?;
    let mut file = SerializedFileWriter::new(Gate::new(out), root, properties).map_err(failure)?;

    for index in 0.. {
        let codes = next_group(&mut stream);
        if codes[0].len() == 0 {
            break;
        }
        let mut leaves: Vec<Vec<_>> = codes.iter().map(|_| Vec::new()).collect();
        let writers = encoders.create_column_writers(index).map_err(failure)?;
        for (leaf, writer) in writers.into_iter().enumerate() {
            let declared = file.schema_descr();
            leaves[declared.get_column_root_idx(leaf)].push((writer, declared.column(leaf)));
        }
        let encode = |(column, leaves): (usize, _)| {
            chunk::encode(
                &stream.dictionaries[column],
                &layouts[column],
                &codes[column],
                leaves,
            )
        };
        let size = |(column, _): &(usize, _)| {
            stream.dictionaries[*column]
                .values()
                .get_buffer_memory_size() as u64
        };
        let chunks = largest_first(leaves.into_iter().enumerate(), size, encode);
        let chunks: Vec<_> = chunks.into_iter().collect::<Result<_>>()?;
        let mut group = file.next_row_group().map_err(failure)?;
        for chunk in chunks.into_iter().flatten() {
            chunk.append_to(&mut group)?;
        }
        group.close().map_err(failure)?;
        progress.advance(codes[0].len() as u64);
    }
    footer::close(file).map_err(failure)
}

fn root_of<'a>(columns: impl Iterator<Item = &'a TypePtr>) -> Result<TypePtr, ParquetError> {
    let root = Type::group_type_builder("arrow_schema").with_fields(columns.cloned().collect());
    root.build().map(Arc::new)
}

/// The encoders take their schema from a file, so they get one that goes nowhere.
fn encoders(
    layouts: &[Layout],
    properties: Arc<WriterProperties>,
) -> Result<ArrowRowGroupWriterFactory, ParquetError> {
    let root = root_of(layouts.iter().map(|layout| &layout.encoded))?;
    let fields = layouts
        .iter()
        .map(|layout| Arc::clone(layout.values.field()));
    let file = SerializedFileWriter::new(std::io::sink(), root, properties)?;
    ArrowRowGroupWriterFactory::try_new(&file, Arc::new(Schema::new(fields.collect::<Vec<_>>())))
}

/// The properties, with the file's share of the metadata, and an Arrow schema if that adds anything.
fn described(
    stream: &Stream,
    layouts: &[Layout],
    root: &TypePtr,
    style: &ParquetStyle,
) -> WriterProperties {
    let embedded: Vec<Field> = layouts
        .iter()
        .map(|layout| layout.embedded.clone())
        .collect();
    let metadata = metadata::share(&style.metadata, &embedded, style.is_whole);
    let pair = |(key, value): (&String, &String)| KeyValue::new(key.clone(), value.clone());
    let mut properties = properties(stream, metadata.iter().map(pair).collect());
    // Without one, each reader makes of an ENUM or an INTERVAL what it made of the input's.
    if !schema::implies(root, stream.schema().fields()) {
        // Arrow's readers then look for the metadata in that schema, and others in the footer.
        let schema =
            Schema::new(embedded).with_metadata(metadata.into_iter().collect::<BTreeMap<_, _>>());
        add_encoded_arrow_schema_to_metadata(&schema, &mut properties);
    }
    properties
}

fn properties(stream: &Stream, metadata: Vec<KeyValue>) -> WriterProperties {
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_key_value_metadata((!metadata.is_empty()).then_some(metadata));
    // A dictionary only costs time where values hardly repeat.
    for values in stream
        .dictionaries
        .iter()
        .filter(|values| values.len() as u64 > (stream.rows / 2).min(1 << 16))
    {
        builder = builder.set_column_dictionary_enabled(ColumnPath::from(values.name()), false);
    }
    builder.build()
}

fn next_group(stream: &mut Stream) -> Vec<Codes> {
    let mut group = vec![Codes::default(); stream.dictionaries.len()];
    for batch in stream.batches.by_ref() {
        for ((all, codes), values) in group.iter_mut().zip(&batch).zip(&stream.dictionaries) {
            all.extend(codes, values.len());
        }
        if group[0].len() >= GROUP_ROWS.min(GROUP_CELLS / group.len()) {
            break;
        }
    }
    group
}
