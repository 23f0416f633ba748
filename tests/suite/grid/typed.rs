//! Regular axes of Arrow's types, which are Parquet's.

use std::sync::Arc;

use tabdecomp::arrow::array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
use tabdecomp::arrow::compute::cast;
use tabdecomp::arrow::datatypes::{DataType, Field, Schema, TimeUnit};
use tabdecomp::{GridOptions, Table, WriteOptions, grid};

use crate::harness::Scratch;
use crate::model::for_seeds;

fn array(values: &[&str], data_type: &DataType) -> ArrayRef {
    let mut array: ArrayRef = Arc::new(StringArray::from(values.to_vec()));
    if matches!(data_type, DataType::Duration(_)) {
        array = cast(&array, &DataType::Int64).unwrap();
    }
    let array = cast(&array, data_type).unwrap();
    assert_eq!(array.null_count(), 0);
    array
}

/// The missing values must be `absent`, of the same type, in memory and in the written list.
#[track_caller]
fn finds(data_type: DataType, present: &[&str], absent: &[&str]) {
    let batch = RecordBatch::try_from_iter([("x", array(present, &data_type))]).unwrap();
    let table = Table::from_batches(batch.schema(), [batch]).unwrap();
    let found = grid(&table, &GridOptions::new().regular(["x"])).unwrap();
    let scratch = Scratch::new();
    found
        .write(scratch.path("out"), &WriteOptions::new())
        .unwrap();
    for list in [
        found.missing(99),
        Table::read(scratch.path("out/missing.parquet")),
    ] {
        assert_eq!(
            list.unwrap().to_batches().unwrap()[0].column(0),
            &array(absent, &data_type)
        );
    }
}

#[test]
fn numbers() {
    finds(DataType::Int8, &["-128", "-64", "64"], &["0"]);
    finds(
        DataType::UInt64,
        &[
            "18446744073709551612",
            "18446744073709551613",
            "18446744073709551615",
        ],
        &["18446744073709551614"],
    );
    finds(
        DataType::Int32,
        &["20240227", "20240228", "20240301"],
        &["20240229"],
    );
    finds(DataType::Float32, &["0.1", "0.2", "0.4"], &["0.3"]);
    finds(DataType::Float64, &["1e-7", "2e-7", "4e-7"], &["3e-7"]);
    finds(
        DataType::Decimal128(9, 2),
        &["-0.25", "0", "0.5"],
        &["0.25"],
    );
    finds(
        DataType::Duration(TimeUnit::Millisecond),
        &["0", "500", "1500"],
        &["1000"],
    );
}

#[test]
fn dates_and_times() {
    let categories = DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8));
    for data_type in [
        DataType::Date32,
        DataType::Date64,
        DataType::Timestamp(TimeUnit::Nanosecond, None),
        categories,
    ] {
        finds(
            data_type,
            &["2023-12-31", "2024-01-31", "2024-03-31"],
            &["2024-02-29"],
        );
    }
    finds(
        DataType::Time64(TimeUnit::Microsecond),
        &["09:00:00", "09:30:00", "10:30:00"],
        &["10:00:00"],
    );
    finds(
        DataType::Timestamp(TimeUnit::Millisecond, None),
        &[
            "2024-01-01T00:00:00.5",
            "2024-01-01T00:00:01",
            "2024-01-01T00:00:02",
        ],
        &["2024-01-01T00:00:01.5"],
    );
}

#[test]
fn a_change_of_clocks_in_a_named_zone() {
    let paris = || DataType::Timestamp(TimeUnit::Microsecond, Some("Europe/Paris".into()));
    finds(
        paris(),
        &[
            "2024-10-26T23:00:00Z",
            "2024-10-27T00:00:00Z",
            "2024-10-27T02:00:00Z",
        ],
        &["2024-10-27T01:00:00Z"],
    );
    // Local midnights, of which one is 23 hours after the last.
    finds(
        paris(),
        &["2024-03-30", "2024-03-31", "2024-04-02", "2024-04-03"],
        &["2024-04-01"],
    );
    finds(
        paris(),
        &["2024-02-01", "2024-03-01", "2024-05-01", "2024-06-01"],
        &["2024-04-01"],
    );
    // Midnights in UTC.
    finds(
        paris(),
        &[
            "2024-03-30T00:00:00Z",
            "2024-03-31T00:00:00Z",
            "2024-04-01T00:00:00Z",
            "2024-04-03T00:00:00Z",
        ],
        &["2024-04-02T00:00:00Z"],
    );
}

#[test]
fn a_span_follows_the_order_of_categories() {
    let categories = array(&["before", "during", "after"], &DataType::Utf8);
    let phase: ArrayRef = Arc::new(DictionaryArray::new(
        Int32Array::from(vec![0, 2, 1]),
        categories,
    ));
    let schema = Arc::new(Schema::new(vec![
        Field::new("unit", DataType::Utf8, false),
        Field::new("phase", phase.data_type().clone(), false).with_dict_is_ordered(true),
    ]));
    let batch = RecordBatch::try_new(
        Arc::clone(&schema),
        vec![array(&["a", "a", "b"], &DataType::Utf8), phase],
    )
    .unwrap();
    let table = Table::from_batches(schema, [batch]).unwrap();
    let found = grid(
        &table,
        &GridOptions::new().axes(["unit", "phase"]).span("phase"),
    )
    .unwrap();
    assert_eq!(
        found.missing(9).unwrap().value_text(0, 1).as_deref(),
        Some("during")
    );
    assert_eq!(found.report().notes, [""; 0]);
}

#[test]
fn mangled_values_are_counted_or_refused() {
    const FORMS: [&str; 8] = [
        "2024-02-2#T09:00:00.5+01:00",
        "1#/0#/24 9:30 PM",
        "Q# 2024",
        "Mon #th Feb 0001",
        "-#.50e+3#",
        "9999123#",
        "2020-W5#",
        "é#,000%",
    ];
    let noise: Vec<char> = "0123456789999:-+./, TZQWé".chars().collect();
    for_seeds(400, |random| {
        let mut form: Vec<char> = FORMS[random.usize(..FORMS.len())].chars().collect();
        for _ in 0..random.usize(..3) {
            let at = random.usize(..form.len());
            form.splice(
                at..at + random.usize(..2),
                [noise[random.usize(..noise.len())]],
            );
        }
        let digit = |&c: &char| if c == '#' { random.digit(10) } else { c };
        let all: String = form.repeat(6).iter().map(digit).collect();
        let values: Vec<String> = Vec::from_iter(all.chars())
            .chunks(form.len())
            .map(String::from_iter)
            .collect();
        let column: ArrayRef = Arc::new(StringArray::from(values));
        let batch = RecordBatch::try_from_iter([("x", column)]).unwrap();
        let table = Table::from_batches(batch.schema(), [batch]).unwrap();
        match grid(&table, &GridOptions::new().axes(["x"]).regular(["x"])) {
            Ok(found) => assert_eq!(
                found.missing(50).unwrap().num_rows() as u128,
                found.report().missing.min(50)
            ),
            Err(error) => assert!(error.to_string().contains("has no step"), "{error}"),
        }
    });
}
