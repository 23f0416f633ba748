//! Parts are read as one table where they mean the same, and refused where they do not.

use std::sync::Arc;

use parquet::arrow::ArrowWriter;
use parquet::file::metadata::KeyValue;
use serde_json::{Value, json};
use tabdecomp::arrow::array::*;
use tabdecomp::arrow::buffer::OffsetBuffer;
use tabdecomp::arrow::compute::cast;
use tabdecomp::arrow::datatypes::{DataType, Field, Int64Type};

use super::types::write_raw;
use super::{case, metadata, numbers, open, read, round_trip, write_plain};
use crate::harness::Scratch;

fn write_part(scratch: &Scratch, part: usize, values: ArrayRef, pairs: &[(&str, &str)]) {
    let batch = RecordBatch::try_from_iter([("v", values)]).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    for &(key, value) in pairs {
        writer.append_key_value_metadata(KeyValue::new(key.into(), value.to_owned()));
    }
    scratch.write(
        &format!("parts/{part}.parquet"),
        writer.into_inner().unwrap(),
    );
}

fn parts_of(values: [ArrayRef; 2]) -> Scratch {
    let scratch = Scratch::new();
    for (part, values) in values.into_iter().enumerate() {
        write_part(&scratch, part, values, &[]);
    }
    scratch
}

fn list_of(item: Field, values: ArrayRef) -> ArrayRef {
    let offsets = OffsetBuffer::from_lengths([values.len()]);
    Arc::new(ListArray::new(Arc::new(item), offsets, values, None))
}

fn instant(zone: &str) -> ArrayRef {
    Arc::new(TimestampMillisecondArray::from(vec![0]).with_timezone(zone))
}

#[test]
fn parts_that_differ_only_in_layout_are_one_table() {
    let scratch = case("list-child-names");
    assert_eq!(round_trip(&scratch, "list-child-names").lines().count(), 5);

    let item = |name| Field::new(name, DataType::Int32, true);
    let one = list_of(item("item").with_nullable(false), numbers(&[1]));
    let with_id = item("element").with_metadata([("PARQUET:field_id", "7")]);
    let null = list_of(with_id, Arc::new(Int32Array::new_null(1)));
    let laid_out = |layout| cast(&null, &layout).unwrap();
    let in_struct = |values: ArrayRef| {
        Arc::new(StructArray::try_from(vec![("x", values)]).unwrap()) as ArrayRef
    };
    let untyped = list_of(
        Field::new("item", DataType::Null, true),
        Arc::new(NullArray::new(1)),
    );
    for other in [
        Arc::clone(&null),
        laid_out(DataType::LargeList(Arc::new(item("x")))),
        laid_out(DataType::FixedSizeList(Arc::new(item("x")), 1)),
        untyped,
    ] {
        let pair = [other, Arc::clone(&one)];
        assert_eq!(
            round_trip(&parts_of(pair.clone()), "parts"),
            "v\n[null]\n[1]\n"
        );
        let [other, one] = pair.map(in_struct);
        assert_eq!(
            round_trip(&parts_of([one, other]), "parts"),
            "v\n{x: [1]}\n{x: [null]}\n"
        );
    }
    let rows = round_trip(&parts_of([instant("UTC"), instant("Etc/UTC")]), "parts");
    assert_eq!(rows, "v\n1970-01-01T00:00:00Z\n1970-01-01T00:00:00Z\n");
    parts_of([instant("UTC"), instant("Asia/Tokyo")])
        .run("parts")
        .fails_with(&["0.parquet", "1.parquet", "Asia/Tokyo"]);
}

#[test]
fn nested_int96_gets_one_unit_and_json_beside_text_is_text() {
    let scratch = Scratch::new();
    let column = "optional group v { required int96 at; }";
    write_raw(
        &scratch,
        "parts/0.parquet",
        column,
        &[b"\0\0\0\0\0\0\0\0\x8c\x3d\x25\0"],
    );
    write_raw(
        &scratch,
        "parts/1.parquet",
        column,
        &[b"\0\0\0\0\0\0\0\0\x2c\xfe\x51\0"],
    );
    assert_eq!(
        round_trip(&scratch, "parts"),
        "v\n{at: 1970-01-01T00:00:00}\n{at: 9999-12-31T00:00:00}\n"
    );

    write_raw(
        &scratch,
        "parts/0.parquet",
        "required binary v (JSON);",
        &[b"1"],
    );
    write_raw(
        &scratch,
        "parts/1.parquet",
        "required binary v (STRING);",
        &[b"one"],
    );
    round_trip(&scratch, "parts");
    assert_eq!(
        open(&scratch, "back.parquet")
            .parquet_schema()
            .column(0)
            .converted_type()
            .to_string(),
        "UTF8"
    );

    write_raw(
        &scratch,
        "parts/0.parquet",
        "required binary v (GEOMETRY);",
        &[b"1"],
    );
    write_raw(
        &scratch,
        "parts/1.parquet",
        "required binary v (GEOGRAPHY);",
        &[b"1"],
    );
    scratch
        .run("parts")
        .fails_with(&["0.parquet", "1.parquet", "GEOMETRY", "GEOGRAPHY"]);
}

#[test]
fn parts_in_two_calendars_or_coordinate_systems_are_refused() {
    case("spark-two-calendars")
        .run("spark-two-calendars")
        .fails_with(&["a=1", "a=2", "\"d\"", "calendar"]);
    case("two-crs")
        .run("two-crs")
        .fails_with(&["0.parquet", "1.parquet", "EPSG:3857"]);
}

#[test]
fn calendars_may_differ_where_no_value_depends_on_them() {
    let scratch = Scratch::new();
    let write = |day: i32, versions: [&str; 2]| {
        for (part, version) in versions.into_iter().enumerate() {
            write_part(
                &scratch,
                part,
                Arc::new(Date32Array::from(vec![day])),
                &[("org.apache.spark.version", version)],
            );
        }
    };
    write(-141_427, ["3.5.0", "2.4.8"]);
    assert!(round_trip(&scratch, "parts").contains("1582-10-15"));
    write(-141_428, ["3.5.0", "2.4.8"]);
    scratch.run("parts").fails_with(&["calendar"]);
    write(-141_428, ["2.4.7", "2.4.8"]);
    round_trip(&scratch, "parts");
    assert_eq!(
        metadata(&scratch, "back.parquet", "org.apache.spark.version").unwrap(),
        "2.4.7"
    );
}

#[test]
fn what_each_part_says_of_its_own_rows_is_merged_or_dropped() {
    let scratch = Scratch::new();
    let geo = |kinds: Value, bbox: Value| json!({"primary_column": "v", "columns": {"v": {"geometry_types": kinds, "bbox": bbox}}});
    let parts = [
        geo(json!(["Point"]), json!([0, 0, 1, 1])),
        geo(json!(["Polygon"]), json!([-1, 0.5, 0, 2])),
    ];
    for (part, geo) in parts.iter().enumerate() {
        let pairs = [
            ("geo", &*geo.to_string()),
            ("owner", "sales"),
            ("part", &part.to_string()),
        ];
        write_part(
            &scratch,
            part,
            Arc::new(BinaryArray::from_vec(vec![b"wkb"])),
            &pairs,
        );
    }
    scratch
        .run("parts")
        .ok()
        .notes("differ in their metadata \"part\"");
    round_trip(&scratch, "parts");
    let [merged, owner, part] =
        ["geo", "owner", "part"].map(|key| metadata(&scratch, "back.parquet", key));
    let both = geo(json!(["Point", "Polygon"]), json!([-1.0, 0.0, 1.0, 2.0]));
    assert_eq!(
        (merged, owner, part),
        (Some(both.to_string()), Some("sales".into()), None)
    );
}

#[test]
fn duckdbs_null_partition_is_null_and_other_writers_text_is_text() {
    let scratch = case("duckdb-null-partition");
    scratch
        .run("duckdb-null-partition")
        .ok()
        .notes("\"p=NULL\" for null");
    round_trip(&scratch, "duckdb-null-partition");
    let partition = Arc::clone(read(&scratch, "back.parquet").column(1));
    assert_eq!(
        partition.as_primitive::<Int64Type>(),
        &Int64Array::from(vec![Some(2020), None])
    );

    for name in ["NULL", "SMITH"] {
        write_plain(
            &scratch,
            &format!("people/name={name}/0.parquet"),
            vec![("n", numbers(&[1]))],
        );
    }
    assert_eq!(round_trip(&scratch, "people"), "n,name\n1,NULL\n1,SMITH\n");
}
