//! Every layout of pages gives the values that were written.

use std::sync::Arc;

use fastrand::Rng;
use parquet::arrow::ArrowWriter;
use parquet::file::properties::{WriterProperties, WriterVersion};
use tabdecomp::Table;
use tabdecomp::arrow::array::*;
use tabdecomp::arrow::compute::concat_batches;

use crate::harness::Scratch;
use crate::model::for_seeds;

/// Runs of equal numbers among scattered ones, with no nulls, some, or little else.
fn numbers(random: &mut Rng, rows: usize) -> Vec<Option<i64>> {
    let (spread, nulls) = (
        1_i64 << random.u32(..14),
        [0.0, 0.1, 0.99][random.usize(..3)],
    );
    let mut numbers = Vec::new();
    while numbers.len() < rows {
        let number = (random.f64() >= nulls).then(|| random.i64(-spread..spread));
        let run = if random.u8(..50) == 0 {
            random.usize(..300)
        } else {
            1
        };
        numbers.extend(std::iter::repeat_n(number, run));
    }
    numbers.truncate(rows);
    numbers
}

fn table(random: &mut Rng) -> RecordBatch {
    let rows = random.usize(1..12_000);
    let mut next = || numbers(random, rows).into_iter();
    let decimals = Decimal128Array::from_iter(next().map(|n| Some(i128::from(n?) << 64)));
    let columns: [(&str, ArrayRef); 7] = [
        ("long", Arc::new(Int64Array::from_iter(next()))),
        (
            "unsigned",
            Arc::new(UInt32Array::from_iter(next().map(|n| Some(n? as u32)))),
        ),
        (
            "short",
            Arc::new(Int16Array::from_iter(next().map(|n| Some(n? as i16)))),
        ),
        (
            "float",
            Arc::new(Float32Array::from_iter(
                next().map(|n| Some(n? as f32 / 8.0)),
            )),
        ),
        (
            "decimal",
            Arc::new(decimals.with_precision_and_scale(30, 2).unwrap()),
        ),
        (
            "text",
            Arc::new(StringArray::from_iter(
                next().map(|n| Some(format!("é{}", n?))),
            )),
        ),
        (
            "bytes",
            Arc::new(BinaryArray::from_iter(
                next().map(|n| Some(n?.to_le_bytes())),
            )),
        ),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn dictionaries_that_fill_up_midway_and_pages_of_both_versions() {
    for_seeds(30, |random| {
        let (batch, scratch) = (table(random), Scratch::new());
        let versions = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0];
        let properties = WriterProperties::builder()
            .set_writer_version(versions[random.usize(..2)])
            .set_dictionary_page_size_limit(1 << random.u32(8..20))
            .set_write_batch_size(97)
            .set_data_page_row_count_limit(random.usize(100..10_000))
            .set_max_row_group_row_count(Some(random.usize(1000..12_000)));
        let mut writer =
            ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties.build())).unwrap();
        writer.write(&batch).unwrap();
        scratch.write("t.parquet", writer.into_inner().unwrap());

        let read = Table::read(scratch.path("t.parquet"))
            .unwrap()
            .to_batches()
            .unwrap();
        let read = concat_batches(&read[0].schema(), &read).unwrap();
        assert!(read.columns() == batch.columns());
    });
}
