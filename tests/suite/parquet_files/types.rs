//! Types that Arrow's own reader or writer would change.

use std::sync::Arc;

use parquet::arrow::ArrowWriter;
use parquet::basic::{ColumnOrder, Compression, ConvertedType, LogicalType, Type as PhysicalType};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, Int96};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use serde_json::Value;
use tabdecomp::arrow::array::*;
use tabdecomp::arrow::buffer::OffsetBuffer;
use tabdecomp::arrow::datatypes::{DataType, Field, Int8Type, TimeUnit};

use super::{case, metadata, open, round_trip, write_plain};
use crate::harness::Scratch;

/// A file with one leaf, declared by `column`, and one row that holds each of `values`.
pub fn write_raw(scratch: &Scratch, name: &str, column: &str, values: &[&[u8]]) {
    let schema = Arc::new(parse_message_type(&format!("message m {{ {column} }}")).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let defined = vec![writer.schema_descr().column(0).max_def_level(); values.len()];
    let (defined, repeated) = (Some(&defined[..]), Some(&vec![0; values.len()][..]));
    let mut group = writer.next_row_group().unwrap();
    let mut leaf = group.next_column().unwrap().unwrap();
    let bytes = values.iter().map(|value| ByteArray::from(value.to_vec()));
    let words = |value: &&[u8]| {
        Vec::from_iter(
            value
                .as_chunks()
                .0
                .iter()
                .map(|word| u32::from_le_bytes(*word)),
        )
    };
    match leaf.untyped() {
        ColumnWriter::ByteArrayColumnWriter(leaf) => {
            leaf.write_batch(&Vec::from_iter(bytes), defined, repeated)
        }
        ColumnWriter::FixedLenByteArrayColumnWriter(leaf) => {
            leaf.write_batch(&Vec::from_iter(bytes.map(Into::into)), defined, repeated)
        }
        ColumnWriter::Int96ColumnWriter(leaf) => leaf.write_batch(
            &Vec::from_iter(values.iter().map(words).map(Int96::from)),
            defined,
            repeated,
        ),
        _ => unimplemented!(),
    }
    .unwrap();
    leaf.close().unwrap();
    group.close().unwrap();
    scratch.write(name, writer.into_inner().unwrap());
}

fn last_leaf(scratch: &Scratch, name: &str) -> (PhysicalType, ConvertedType, Option<LogicalType>) {
    let file = open(scratch, name);
    let leaf = file.parquet_schema().columns().last().unwrap();
    (
        leaf.physical_type(),
        leaf.converted_type(),
        leaf.logical_type_ref().cloned(),
    )
}

#[test]
fn the_listed_files_keep_their_types_and_print_their_values() {
    for (name, shown) in [
        ("interval.parquet", "2,12 mons\n1,3 days\n"),
        ("date64.parquet", "2021-02-03"),
        ("int96-seconds.parquet", "2,9999-"),
        ("zoned-seconds.parquet", "1970-01-01T01:00:01+01:00"),
        ("enum.parquet", "1,HEARTS\n"),
    ] {
        let scratch = case(name);
        let rows = round_trip(&scratch, name);
        assert!(rows.contains(shown), "{rows}");
        assert_eq!(
            last_leaf(&scratch, "back.parquet"),
            last_leaf(&scratch, name)
        );
    }
}

#[test]
fn a_zone_is_kept_though_the_unit_was_not() {
    let scratch = case("zoned-seconds.parquet");
    round_trip(&scratch, "zoned-seconds.parquet");
    let paris = DataType::Timestamp(TimeUnit::Millisecond, Some("Europe/Paris".into()));
    assert_eq!(
        open(&scratch, "back.parquet").schema().field(1).data_type(),
        &paris
    );
}

#[test]
fn annotations_survive_in_every_form_of_list() {
    let leaves: [(&str, &[u8], &str); 5] = [
        (
            "fixed_len_byte_array(12) x (INTERVAL)",
            b"\x01\0\0\0\x02\0\0\0\x03\0\0\0",
            "1 mons 2 days 0.003",
        ),
        (
            "fixed_len_byte_array(16) x (UUID)",
            b"0123456789abcdef",
            "30313233-3435-3637-3839-616263646566",
        ),
        ("binary x (ENUM)", b"HEARTS", "HEARTS"),
        ("binary x (BSON)", b"\x05\0\0\0\0", "0500000000"),
        (
            "int96 x",
            b"\x01\0\0\0\0\0\0\0\x8c\x3d\x25\0",
            "1970-01-01T00:00:00.000000001",
        ),
    ];
    let scratch = Scratch::new();
    for (leaf, value, shown) in leaves {
        for column in [
            format!("optional {leaf};"),
            format!("repeated {leaf};"),
            format!("optional group v (LIST) {{ repeated {leaf}; }}"),
            format!("optional group v (LIST) {{ repeated group array {{ required {leaf}; }} }}"),
            format!("required group v (LIST) {{ repeated group list {{ optional {leaf}; }} }}"),
        ] {
            write_raw(&scratch, "in.parquet", &column, &[value]);
            let rows = round_trip(&scratch, "in.parquet");
            assert!(rows.contains(shown), "{column}: {rows}");
            assert_eq!(
                last_leaf(&scratch, "back.parquet"),
                last_leaf(&scratch, "in.parquet")
            );
        }
    }
}

#[test]
fn verify_sees_an_interval_s_months() {
    let scratch = Scratch::new();
    let column = "required fixed_len_byte_array(12) span (INTERVAL);";
    write_raw(
        &scratch,
        "month.parquet",
        column,
        &[b"\x01\0\0\0\0\0\0\0\0\0\0\0"],
    );
    write_raw(
        &scratch,
        "year.parquet",
        column,
        &[b"\x0c\0\0\0\0\0\0\0\0\0\0\0"],
    );
    round_trip(&scratch, "month.parquet");
    scratch
        .run("verify year.parquet out")
        .exits(1)
        .says("12 mons");
}

#[test]
fn what_cannot_be_carried_whole_is_refused_by_name() {
    let scratch = Scratch::new();
    for (column, value, words) in [
        (
            "required binary wide (DECIMAL(90, 0));",
            &[1_u8; 1][..],
            ["\"wide\"", "DECIMAL of 90 digits"],
        ),
        (
            "required binary b; optional group hollow { }",
            &[1; 1],
            ["\"hollow\"", "without fields"],
        ),
        (
            "required binary liar (DECIMAL(5, 0));",
            &[1; 6],
            ["\"liar\"", "more digits"],
        ),
    ] {
        write_raw(&scratch, "in.parquet", column, &[value]);
        scratch.run("in.parquet --out out").fails_with(&words);
    }
}

#[test]
fn a_failed_checksum_names_the_page() {
    let run = case("bad-page.parquet").run("bad-page.parquet");
    assert!(!run.err.contains("encrypt"), "{}", run.err);
    run.fails_with(&["page 1 of column \"a\"", "row group 1", "checksum"]);
}

#[test]
fn a_key_that_duckdb_reads_more_coarsely_is_pointed_out() {
    let scratch = case("int96-key.parquet");
    scratch
        .run("int96-key.parquet --shared k")
        .ok()
        .notes("not rebuild.sql");
}

#[test]
fn the_footer_has_only_the_old_column_order_and_no_bounds_that_hide_a_nan() {
    let scratch = Scratch::new();
    let floats = |last: f64| Arc::new(Float64Array::from(vec![1.0, last])) as ArrayRef;
    write_plain(
        &scratch,
        "in.parquet",
        vec![("plain", floats(2.0)), ("odd", floats(f64::NAN))],
    );
    round_trip(&scratch, "in.parquet");
    let file = open(&scratch, "back.parquet");
    let orders = file.metadata().file_metadata().column_orders().unwrap();
    assert!(matches!(
        orders[..],
        [
            ColumnOrder::TYPE_DEFINED_ORDER(_),
            ColumnOrder::TYPE_DEFINED_ORDER(_)
        ]
    ));
    let chunks = file.metadata().row_group(0).columns().iter();
    assert!(
        chunks
            .map(|chunk| chunk.statistics().is_some())
            .eq([true, false])
    );
}

#[test]
fn each_file_has_its_share_of_pandas_and_sparks_metadata() {
    for (input, key, list) in [
        ("pandas-nullable.parquet", "pandas", "columns"),
        (
            "spark-partitioned",
            "org.apache.spark.sql.parquet.row.metadata",
            "fields",
        ),
        (
            "spark-nested-int96",
            "org.apache.spark.sql.parquet.row.metadata",
            "fields",
        ),
    ] {
        let scratch = case(input);
        for selection in ["", "--ignore k"] {
            scratch
                .run(&format!("{input} --out out --force {selection}"))
                .ok();
            scratch.run("join out --out back.parquet --force").ok();
            let components = scratch
                .list("out")
                .into_iter()
                .filter(|name| name.ends_with(".parquet"));
            for file in components
                .map(|name| format!("out/{name}"))
                .chain(["back.parquet".into()])
            {
                let share: Value =
                    serde_json::from_str(&metadata(&scratch, &file, key).unwrap()).unwrap();
                let described = share[list]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|entry| entry["name"].as_str().unwrap());
                let schema = Arc::clone(open(&scratch, &file).schema());
                assert!(
                    described.eq(schema.fields().iter().map(|field| field.name())),
                    "{file}: {share}"
                );
            }
        }
    }
}

#[test]
fn nested_int96_stays_int96() {
    let scratch = case("spark-nested-int96");
    assert!(round_trip(&scratch, "spark-nested-int96").contains("2020-01-02T10:00:00"));
    assert_eq!(last_leaf(&scratch, "back.parquet").0, PhysicalType::INT96);
}

#[test]
fn a_list_of_text_may_pass_two_gibibytes_in_one_row_group() {
    const ROWS: usize = 1 << 14;
    let text = Arc::new(StringArray::from(vec!["x".repeat((1 << 31) / ROWS + 1)]));
    let items = DictionaryArray::<Int8Type>::new(vec![0; ROWS].into(), text);
    let item = Arc::new(Field::new("element", items.data_type().clone(), true));
    let lists = ListArray::new(
        item,
        OffsetBuffer::from_repeated_length(1, ROWS),
        Arc::new(items),
        None,
    );
    let batch = RecordBatch::try_from_iter([("texts", Arc::new(lists) as ArrayRef)]).unwrap();
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .build();
    let options = parquet::arrow::arrow_writer::ArrowWriterOptions::new()
        .with_properties(properties)
        .with_skip_arrow_metadata(true);
    let mut writer =
        ArrowWriter::try_new_with_options(Vec::new(), batch.schema(), options).unwrap();
    writer.write(&batch).unwrap();
    let scratch = Scratch::new();
    scratch.write("in.parquet", writer.into_inner().unwrap());
    assert_eq!(scratch.run("in.parquet --json").ok().json()["rows"], ROWS);
}
